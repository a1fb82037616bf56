"""The numbers that loggers and historians write in place of a reading.

A code is a number such as -9999, 999.9, 8888 or 32767 that lies outside its column's other readings, and
more than 10 % from them; 999 must be a factor of two away.
"""

import re
from bisect import bisect_left
from collections.abc import Sequence

from polytrain.quantities.column import Cell

# Runs of one digit, as in -9999 and 999.9; a well log's null; and the ends of 16 and 32 bits.
_RUN = re.compile(r"9{3,}(\.9+)?|8{4,}(\.8+)?|7{4,}(\.7+)?")
_OTHERS = (999.25, 32767, 32768, 65535, 65536, 2**31 - 1, 2**31, 2**32 - 1)
_LEAST = 999
# The factor within which an ordinary reading of the column shows that such a number is a reading too. Three
# nines are more often a real value than four are. Both are assumed.
_NEAR, _NEAR_SHORT = 1.1, 2.0


def fault_codes(cells: Sequence[Cell]) -> set[float]:
    """The column's numbers that look like codes and are far from all its other numbers.

    >>> fault_codes([1180.0, -9999.0, 1175.0]), fault_codes([9950.0, 9999.0, 10020.0])
    ({-9999.0}, set())
    """
    numbers = {cell for cell in cells if not isinstance(cell, str)}
    suspects = {
        number
        for number in numbers
        if abs(number) >= _LEAST and (abs(number) in _OTHERS or _RUN.fullmatch(f"{abs(number):.15g}"))
    }
    others = sorted(numbers - suspects)

    def is_alone(number: float) -> bool:
        if not others:
            return number < 0
        near = _NEAR_SHORT if 0 < number < 1000 else _NEAR
        at = bisect_left(others, number)
        is_amid = 0 < at < len(others) and number > 0
        return not is_amid and not any(
            1 / near < other / number < near for other in others[max(at - 1, 0) : at + 1]
        )

    return set(filter(is_alone, suspects))
