"""Values as cells of a CSV file or a workbook, where text must stay text."""

import re

from polytrain.notices import in_units
from polytrain.quantities import RATIO, SHARE, Quantity
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Column

Cell = float | str | None
_FORMULA_STARTS = ("=", "+", "-", "@")
_LONGEST_TEXT = 32_767
# What XML cannot hold, and text that a spreadsheet would take for the code of such a character.
_TO_ENCODE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def in_files(quantity: Quantity | None) -> Quantity | None:
    """Programs read these files too, so a share stays a fraction."""
    return RATIO if quantity is SHARE else quantity


def heading(column: Column, system: UnitSystem) -> str:
    unit = system.unit(in_files(column.quantity))
    return f"{column.heading} [{unit}]" if unit else column.heading


def converted(value: Cell, quantity: Quantity | None, system: UnitSystem) -> Cell:
    if isinstance(value, str):
        return str(in_units(value, system))
    if quantity is None or value is None:
        return value
    # Twelve digits are more than a solve has, and drop the dust that a change of unit leaves.
    return float(f"{system.convert(value, in_files(quantity)):.12g}")


def csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
    return "" if cell is None else f"{cell:.15g}"


def workbook_text(text: str) -> str:
    return _TO_ENCODE.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_LONGEST_TEXT])
