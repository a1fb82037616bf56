"""What is said where another value stands in for a missing reading."""

from bisect import bisect_left
from collections.abc import Sequence

from polytrain.notices import Code, Notice

READING_FILLED_IN = Code("reading_filled_in", "A reading is missing, and a value from other rows stands in.")

_MOST_NAMED = 5


def nearest(having: Sequence[int], index: int) -> int:
    """Return the nearest of some rows, which are in order; the earlier of two.

    >>> nearest([2, 6], 4), nearest([2, 6], 5), nearest([2, 6], 9)
    (2, 6, 6)
    """
    at = bisect_left(having, index)
    return min(having[max(at - 1, 0) : at + 1], key=lambda other: abs(other - index))


def places(kind: str, names: Sequence[object]) -> str:
    """Name some points or lines.

    >>> places("point", "AB"), places("line", range(2, 9))
    ('points A, B', 'lines 2, 3, 4, 5, 6 and 2 more')
    """
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{kind}{'s' * (len(names) > 1)} {', '.join(map(str, names[:_MOST_NAMED]))}{more}"


def filled_in(path: str, where: str, how: str) -> Notice:
    return READING_FILLED_IN("{path} is not read at {where}; it is {how}", path=path, where=where, how=how)
