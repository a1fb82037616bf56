"""Values as cells of a CSV file or a workbook, where text must stay text."""

import re
from datetime import date, datetime, time

from polytrain.notices import in_units
from polytrain.quantities import RATIO, SHARE, Quantity
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Column

Cell = float | str | None
_FORMULA_STARTS = ("=", "+", "-", "@")
# As the table reader spells a workbook's dates. A spreadsheet has no time zones.
_MOMENT = re.compile(
    r"(?:19[1-9]|2\d\d)\d-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,3}0{0,3})?)?)?|\d\d:\d\d:\d\d", re.ASCII
)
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


def as_moment(text: str) -> datetime | date | time | None:
    """Return the date or the time of day that a workbook's cell should hold for this text, if it is one."""
    if not _MOMENT.fullmatch(text):
        return None
    try:
        if text[2] == ":":
            return time.fromisoformat(text)
        return datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    except ValueError:
        return None


def workbook_text(text: str) -> str:
    return _TO_ENCODE.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_LONGEST_TEXT])
