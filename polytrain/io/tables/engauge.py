"""The curves that Engauge Digitizer exports."""

import re
from collections.abc import Sequence

from polytrain.errors import InputError
from polytrain.io.tables.grid import Row
from polytrain.io.tables.numerals import DecimalMark, is_numeral, read_numbers
from polytrain.quantities.table import Cell, Column, Table


def _starts_curves(row: Row) -> bool:
    return len(row.cells) > 1 and str(row.cells[0]).lstrip("# ") in ("x", "X")


def is_engauge(rows: Sequence[Row]) -> bool:
    starts = [row for row in rows[:5000] if _starts_curves(row)]
    others = [
        row for row in rows[:5000] if len(row.cells) > 1 and not (row.is_comment or _starts_curves(row))
    ]
    if starts and 2 * sum(is_numeral(row.cells[0]) for row in others) < len(others):
        return False  # the rows have names, and one of them is X
    numbered = bool(starts) and all(re.search(r"\d", str(cell)) for cell in starts[0].cells[1:])
    return numbered or len({tuple(row.cells) for row in starts}) > 1


def engauge_table(rows: Sequence[Row], decimal: DecimalMark) -> Table:
    """Engauge Digitizer's blocks, each under a row "x, NAME, ...", as the columns curve, x and y."""
    names: list[Cell] = []
    points, lines = [], []
    for row in rows:
        if _starts_curves(row):
            names = row.cells[1:]
        elif names and not row.is_comment and (len(row.cells) > 1 or is_numeral(row.cells[0])):
            if len(row.cells) > len(names) + 1:
                raise InputError(
                    f"line {row.line} has {len(row.cells)} cells where {len(names) + 1} are expected; if it "
                    "has decimal commas, quote the numbers or separate them with semicolons"
                )
            for name, value in zip(names, row.cells[1:] or [""], strict=False):
                if value != "" or len(names) == 1:
                    points.append((name, row.cells[0], value))
                    lines.append(row.line)
    if not points:
        raise InputError("it names curves but has no points")
    notes: list[str] = []
    columns = zip(("curve", "x", "y"), read_numbers(zip(*points, strict=True), decimal, notes), strict=True)
    return Table(
        tuple(Column(name, None, cells) for name, cells in columns), tuple(lines), notes=tuple(notes)
    )
