"""Numbers written with a decimal point or a decimal comma, with or without thousands separators.

Where no cell settles it, 12.000 is twelve: silently between commas, and with a warning between tabs or
spaces. Between semicolons it is refused. An unquoted 1,250 between commas gives a warning if it makes its
row longer than the others, or has a form like 25,000.
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.notices import Code
from polytrain.quantities.headings import is_unit
from polytrain.quantities.table import Cell

NUMBER_IN_DOUBT = Code("number_in_doubt", "A mark in a table's number may be for decimals or for thousands.")

_TYPOGRAPHIC = str.maketrans("−–０１２３４５６７８９．\u00a0\u202f\u2009’", "--0123456789.   '")
_NUMERAL = re.compile(r"([-+]?[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}))*(?:[eE][-+]?[0-9]+)?) ?(.*)", re.DOTALL)
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?")  # most cells, and never in doubt
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"  # lakhs
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_CODED = re.compile(r"(?:[-+]0\d{3}|\+9999),\w")
_LONGEST = 60
_LIKE_SIZE = 10.0  # factor within which the values of one column lie; assumed

Readings = dict[str, Cell]  # decimal mark -> the cell as read with it


def _readings(text: str) -> Readings:
    """What a cell may mean. One with a unit stays text, in the form that `parse` reads."""
    match = _NUMERAL.fullmatch(text.translate(_TYPOGRAPHIC)) if len(text) <= _LONGEST else None
    if match is None or (match[2] and not is_unit(match[2])):
        return {}
    figures, unit = match.groups()
    found: Readings = {}
    for mark, other in (".,", ",."):
        if _FORMS[mark].fullmatch(figures) and figures.count(mark) <= 1:
            plain = re.sub(f"[{other} ']", "", figures).replace(mark, ".")
            if math.isfinite(number := float(plain)):
                found[mark] = f"{plain} {unit}" if unit else number
    return found


def is_numeral(cell: Cell) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return not isinstance(cell, str) or (bool(_readings(cell.strip())) and not cell.endswith(","))


class DecimalMark(NamedTuple):
    """The decimal mark that the user named, and the file's separator; a workbook has none."""

    named: str | None = None
    separator: str | None = ","


def read_numbers(
    columns: Iterable[Sequence[Cell]], decimal: DecimalMark, notes: list[str]
) -> list[tuple[Cell, ...]]:
    """The columns with their numerals read. A cell such as 1,250 follows its column, or else the table.

    >>> read_numbers([["1,250", "0,5", "Bad"], ["12.000", "1.234,5", "85,5 %"]], DecimalMark(), [])
    [(1.25, 0.5, 'Bad'), (12000.0, 1234.5, '85.5 %')]
    """
    surveyed = [
        (list[Cell | _Doubtful](cells), set[str]())
        if _are_coded(cells, decimal)
        else _survey(cells, decimal.named)
        for cells in columns
    ]
    anywhere = set().union(*(marks for _, marks in surveyed))
    read = []
    for cells, marks in surveyed:
        shown = {decimal.named} if decimal.named else marks
        if not shown and (doubtful := [cell for cell in cells if isinstance(cell, _Doubtful)]):
            by_size = _mark_by_size(cells, doubtful)
            shown = anywhere or by_size
            # Between commas a point is a decimal mark by custom; elsewhere it may as well mark thousands.
            if (by_size and by_size != shown) or (not shown and decimal.separator != ","):
                notes.append(
                    NUMBER_IN_DOUBT(
                        '{text!r} is read as {value}, which is in doubt; set decimal to "." or ","',
                        text=doubtful[0].text,
                        value=doubtful[0].settled(shown, decimal),
                    )
                )
        read.append(tuple(c.settled(shown, decimal) if isinstance(c, _Doubtful) else c for c in cells))
    return read


def _are_coded(cells: Sequence[Cell], decimal: DecimalMark) -> bool:
    """NOAA writes 8.0 °C as +0080,1, in tenths and with a mark of quality."""
    filled = (cell for cell in cells if cell != "")
    return decimal.named is None and all(isinstance(c, str) and _CODED.fullmatch(c) for c in filled)


class _Doubtful(NamedTuple):
    text: str
    with_point: Cell
    with_comma: Cell

    def settled(self, shown: set[str], decimal: DecimalMark) -> Cell:
        if len(shown) == 1:
            return self.with_point if "." in shown else self.with_comma
        # Semicolons are written where the comma is the decimal mark, and the point may mark thousands.
        if not shown and "." in self.text and decimal.separator != ";":
            return self.with_point
        raise InputError(
            f"{self.text!r} may be {self.with_comma} or {self.with_point}, and the other cells do not settle "
            'it; set decimal to "," or "."'
        )


def _mark_by_size(cells: Sequence[Cell | _Doubtful], doubtful: Sequence[_Doubtful]) -> set[str]:
    """The mark that makes the doubtful cells as large as the column's others: 1.250 beside 950 is 1250."""
    sure = [abs(cell) for cell in cells if isinstance(cell, float) and cell]
    least, most = min(sure, default=math.inf) / _LIKE_SIZE, max(sure, default=0.0) * _LIKE_SIZE
    readings = {".": [cell.with_point for cell in doubtful], ",": [cell.with_comma for cell in doubtful]}
    fitting = {
        mark
        for mark, values in readings.items()
        if all(isinstance(value, float) and least <= abs(value) <= most for value in values)
    }
    return fitting if len(fitting) == 1 else set()


def _survey(cells: Sequence[Cell], named: str | None) -> tuple[list[Cell | _Doubtful], set[str]]:
    """The cells, read where they have one meaning, and the decimal marks that those show."""
    read: list[Cell | _Doubtful] = []
    marks = set()
    for cell in cells:
        if not isinstance(cell, str):
            read.append(cell)
        elif named != "," and _PLAIN.fullmatch(cell):
            read.append(float(cell))
            if "." in cell:
                marks.add(".")
        elif len(readings := _readings(cell)) == 1:
            ((mark, value),) = readings.items()
            if named not in (None, mark):
                raise InputError(f"{cell!r} does not fit decimal = {named!r}; correct the cell or the option")
            marks.add(mark)
            read.append(value)
        elif readings and readings["."] != readings[","]:
            read.append(_Doubtful(cell, readings["."], readings[","]))
        else:
            read.append(readings.get(".", cell))
    return read, marks
