"""Numbers in the unit system that a reader has chosen."""

import math
from enum import StrEnum

from polytrain.notices import in_units
from polytrain.quantities.kinds import ANGLE, FORCE, POWER, SHARE, Quantity
from polytrain.quantities.text import in_unit

_NOTHING = 1e-3  # W or N: what a specification leaves of a power or thrust that it brings to zero


class UnitSystem(StrEnum):
    """SI (kPa, K, kg/s), metric (bar, °C, Nm3/h) or US (psia, °F, lb/h)."""

    SI = "SI"
    METRIC = "metric"
    US = "US"

    def unit(self, quantity: Quantity | None) -> str:
        return "" if quantity is None else quantity.shown_in[list(UnitSystem).index(self)]

    def convert(self, value: float, quantity: Quantity | None) -> float:
        return value if quantity is None else in_unit(value, quantity, self.unit(quantity))

    def number(self, value: float | str | None, quantity: Quantity | None, digits: int = 5) -> str:
        """The value without its unit, for a column whose heading has it; blank for None."""
        if value is None or isinstance(value, str):
            return in_units(value or "", self)
        if quantity is SHARE or quantity is ANGLE:  # a zero to the solver's tolerance reads as one
            return f"{round(self.convert(value, quantity), 2) + 0.0:.2f}"
        if (quantity is POWER or quantity is FORCE) and abs(value) < _NOTHING:
            return "0"
        return rounded(self.convert(value, quantity), digits)

    def text(self, value: float | str | None, quantity: Quantity | None, digits: int = 5) -> str:
        """The value with its unit.

        >>> from polytrain.quantities import PRESSURE
        >>> UnitSystem.METRIC.text(706596.0, PRESSURE)
        '7.0660 bar'
        """
        return (
            "" if value is None else f"{self.number(value, quantity, digits)} {self.unit(quantity)}".strip()
        )


def rounded(value: float, digits: int = 5) -> str:
    """So many significant digits, in fixed notation wherever that stays short.

    >>> rounded(2349.234), rounded(0.81), rounded(1.5e-12), rounded(0.0), rounded(22)
    ('2349.2', '0.8100', '1.5e-12', '0', '22')
    """
    if value == 0 or isinstance(value, int) or not math.isfinite(value):
        return f"{value + 0:g}"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.2g}"
    magnitude = math.floor(math.log10(abs(value)))
    return f"{value:.{max(digits - 1 - (magnitude if magnitude >= 0 else min(magnitude + 2, 0)), 0)}f}"
