"""The units in which a workbook takes inputs and gives results."""

import math
from typing import Any, NamedTuple

from polytrain.io.export.about import meaning_of, one_line
from polytrain.quantities import PRESSURE, Quantity, conversion
from polytrain.quantities.display import UnitSystem
from polytrain.studies.rating.reduced.formulas import Formulas, Input

_DIGITS = 5


class Shown(NamedTuple):
    """A value in SI is `factor` times the number in its cell, plus `offset`."""

    path: str
    unit: str
    factor: float
    offset: float
    meaning: str = ""

    @property
    def heading(self) -> str:
        return one_line(f"{self.path} [{self.unit}]" if self.unit else self.path)

    def of(self, value: float) -> float:
        return (float(value) - self.offset) / self.factor

    def tidy(self, value: float) -> float:
        """Return the number for a cell that people read, without the dust that a change of unit leaves."""
        return float(f"{self.of(value):.14g}") if abs(value - self.offset) > 1e-14 * abs(value) else 0.0

    def style(self, usual: float, scale: float) -> dict[str, Any]:
        """Return the number format for a result near `usual`, or as large as `scale`. Both are in SI."""
        size = max(abs(self.of(usual)), scale / self.factor) or 1.0
        decimals = min(max(_DIGITS - 1 - math.floor(math.log10(size)), 0), _DIGITS + 3)
        return {"num_format": f"0.{'0' * decimals}".rstrip(".")}


def shown_output(path: str, quantity: Quantity, system: UnitSystem) -> Shown:
    unit = system.unit(quantity)
    _, factor, offset, _ = conversion(unit, quantity)
    return Shown(path, unit, factor, offset)


def shown_input(each: Input, model: Formulas, system: UnitSystem) -> Shown:
    unit = each.unit or system.unit(each.quantity)
    _, factor, offset, is_gauge = conversion(unit, each.quantity)
    if not is_gauge:
        return Shown(each.path, unit, factor, offset, meaning_of(each))
    kind = f"gauge pressure, above a fixed {system.text(model.ambient_pressure, PRESSURE, 6)}"
    return Shown(each.path, unit, factor, offset + model.ambient_pressure, meaning_of(each, kind))
