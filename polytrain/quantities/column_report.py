"""How the columns of a table were taken, for the reader of a result to check."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.quantities.kinds import MOLAR_FLOW, PRESSURE, VOLUME_FLOW, Quantity
from polytrain.quantities.table import LARGEST_FRACTION, Column, Table

_MOST_LISTED = 12


class Use(NamedTuple):
    """One column: what it stands for, and in which unit and on which basis."""

    column: str
    meaning: str
    unit: str = ""

    def text(self) -> str:
        named = self.column if self.column == self.meaning else f"{self.column} as {self.meaning}"
        return f"{named} ({self.unit})" if self.unit else named


class ColumnReport(NamedTuple):
    name: str
    file: Path | None
    rows: int
    used: tuple[Use, ...]
    unused: tuple[str, ...]
    comments: tuple[int, ...] = ()  # lines that hold numbers behind a comment mark
    fate: str = "Not used"  # of the unused columns

    def text(self) -> str:
        parts = [f"Read {self.name}, {self.rows} row{'s' * (self.rows != 1)}: "]
        parts += ["; ".join(use.text() for use in self.used), "."]
        if self.unused:
            parts.append(f" {self.fate}: {_listed(self.unused)}.")
        if self.comments:
            parts.append(f" Lines left out as comments: {_listed(self.comments)}.")
        return "".join(parts)

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "rows": self.rows,
            "used": [use._asdict() for use in self.used],
            "unused": list(self.unused),
            "comment_lines": list(self.comments),
        }


def _listed(items: Sequence[object]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(map(str, items[:_MOST_LISTED])) + (f" and {more} more" if more > 0 else "")


def unit_taken(table: Table, column: Column, quantity: Quantity, unit: str | None = None) -> str:
    """A column's unit, with the basis that was taken for a pressure or a flow by volume."""
    try:
        found = table.conversion(column, quantity, unit)
    except InputError:
        found = None
    if found is None:
        return ""
    basis = {
        PRESSURE: "gauge" if found.gauge else "absolute",
        VOLUME_FLOW: "actual",
        MOLAR_FLOW: "" if "mol" in (spelling := unit or column.spelt_unit) else "standard",
    }.get(found.quantity)
    return ", ".join(filter(None, (spelling.strip("-"), basis)))


def fraction_unit(column: Column, unit: str | None = None) -> str:
    """Whether a column such as an efficiency was taken as fractions or as percentages."""
    plain = [cell for cell in column.cells if not isinstance(cell, str)]
    is_scaled = not plain or median_low(plain) > LARGEST_FRACTION
    return (unit or column.spelt_unit or ("%" if is_scaled else "-")).replace("-", "fraction")
