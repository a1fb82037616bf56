"""Numbers in the unit system that a reader has chosen."""

import math
from collections.abc import Mapping
from enum import StrEnum

from polytrain.notices import in_units
from polytrain.quantities.kinds import (
    ANGLE,
    FORCE,
    LENGTH,
    POWER,
    RATIO,
    SHARE,
    SPEED,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Quantity,
)
from polytrain.quantities.text import in_unit

_NOTHING = 1e-3  # W or N: what a specification leaves of a power or thrust that it brings to zero
_DECIMALS = {SHARE: 2, ANGLE: 2, TEMPERATURE: 1, TEMPERATURE_DIFFERENCE: 2}
_DIGITS = 4  # no model here is better than a part in a thousand
_LONGEST_WHOLE = 1e5  # from here on, the last digits of a whole number are rounded away too


class UnitSystem(StrEnum):
    """SI (kPa, K, kg/s), metric (bar, °C, Nm3/h) or US (psia, °F, lb/h)."""

    SI = "SI"
    METRIC = "metric"
    US = "US"

    def unit(self, quantity: Quantity | None) -> str:
        if quantity is None:
            return ""
        return vars(self).get("own", {}).get(quantity) or quantity.shown_in[list(UnitSystem).index(self)]

    def with_units(self, own: Mapping[Quantity, str]) -> "UnitSystem":
        """Return this system with other units for some quantities. It is no new member, and equals this one.

        >>> UnitSystem.METRIC.with_units({POWER: "MW"}).text(6.5e6, POWER)
        '6.500 MW'
        """
        system = str.__new__(UnitSystem, self.value)
        vars(system).update(_name_=self.name, _value_=self.value, own=dict(own))
        return system

    def convert(self, value: float, quantity: Quantity | None) -> float:
        return value if quantity is None else in_unit(value, quantity, self.unit(quantity))

    def number(self, value: float | str | None, quantity: Quantity | None, digits: int | None = None) -> str:
        """The value without its unit, for a column whose heading has it; blank for None.

        >>> [UnitSystem.SI.number(value, RATIO) for value in (6.11894, 0.99972, 17.0, 414837.2, 4481814.3)]
        ['6.119', '0.9997', '17', '414800', '4.482e6']
        """
        if value is None or isinstance(value, str):
            return in_units(value or "", self)
        shown, is_plain = self.convert(value, quantity), quantity in (None, RATIO)
        if quantity in _DECIMALS:  # a zero to the solver's tolerance reads as one
            return f"{round(shown, _DECIMALS[quantity]) + 0.0:.{_DECIMALS[quantity]}f}"
        if (quantity is POWER or quantity is FORCE) and abs(value) < _NOTHING:
            return "0"
        if is_plain and 1e6 <= abs(shown) < math.inf:
            return f"{shown:.{_DIGITS - 1}e}".replace("e+0", "e").replace("e+", "e")
        is_count = is_plain and float(shown).is_integer() and abs(shown) < _LONGEST_WHOLE
        if is_count or (quantity is SPEED and abs(shown) >= 100):
            return f"{shown + 0.0:.0f}"
        # Dimensions are finer than a model's results, and near 1 a factor's first digit says nothing.
        return rounded(shown, digits or _DIGITS + (quantity is LENGTH or abs(shown) < 1.1))

    def text(self, value: float | str | None, quantity: Quantity | None, digits: int | None = None) -> str:
        """The value with its unit.

        >>> from polytrain.quantities import PRESSURE
        >>> UnitSystem.METRIC.text(706596.0, PRESSURE)
        '7.066 bar'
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
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    if abs(value) >= _LONGEST_WHOLE:
        return f"{round(value, digits - 1 - magnitude):.0f}"
    return f"{value:.{max(digits - 1 - (magnitude if magnitude >= 0 else min(magnitude + 2, 0)), 0)}f}"
