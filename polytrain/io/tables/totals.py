"""The rows of totals and means that spreadsheets keep under their data.

A row at the foot is left out if it is named Total or Sum, or if it holds the sum, or the named average,
minimum or maximum, of three or more rows above it. Among named rows, a lone Min or Max is kept as a case of
its own, and so is a Sum that adds up nothing.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from polytrain.notices import Code
from polytrain.quantities.dates import looks_like_time
from polytrain.quantities.headings import name_key
from polytrain.quantities.table import Cell, Table

TOTALS_ROW_LEFT_OUT = Code("totals_row_left_out", "A row of a table sums up other rows, and is left out.")
TOTALS_ROW_KEPT = Code("totals_row_kept", "A row of a table is used, though it may sum up other rows.")

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "итого", "всего", "合计", "总计")
_STATISTICS: dict[Callable[[Sequence[float]], float], tuple[str, ...]] = {
    lambda values: sum(values) / len(values): (
        "mean",
        "average",
        "avg",
        "mittelwert",
        "среднее",
        "平均",
        "平均值",
    ),
    min: ("min", "minimum", "最小值"),
    max: ("max", "maximum", "最大值"),
}
_BY_LABEL = {label: statistic for statistic, labels in _STATISTICS.items() for label in labels}
_FEWEST_ROWS = 3
_ROUNDED_SUM = 0.01  # how far a sum of rounded cells may be from theirs; assumed


def without_totals(table: Table) -> Table:
    """The table without the rows at its foot that sum up the others, and with a note on each."""
    end = len(table)
    while end > 1 and _label(table, end - 1):
        end -= 1
    left_out = {row for row in range(end, len(table)) if _sums_up(table, row, end)}
    if len(left_out) == 1 and _may_be_a_case(table, row := min(left_out), end):
        if _BY_LABEL.get(_label(table, row) or "") is None or _repeats_a_row(table, row):
            return table
        doubt = "line {line} is kept as a row of its own, though it may sum up the others"
        return replace(table, notes=(*table.notes, TOTALS_ROW_KEPT(doubt, line=table.lines[row])))
    if end == len(table) and _is_bare_sum(table):
        left_out = {end - 1}
    if not left_out:
        return table
    kept = [row for row in range(len(table)) if row not in left_out]
    return replace(
        table,
        columns=tuple(c._replace(cells=tuple(c.cells[row] for row in kept)) for c in table.columns),
        lines=tuple(table.lines[row] for row in kept),
        written={index: tuple(cells[row] for row in kept) for index, cells in table.written.items()},
        notes=table.notes
        + tuple(
            TOTALS_ROW_LEFT_OUT("line {line} is left out: it sums up other rows", line=table.lines[row])
            for row in sorted(left_out)
        ),
    )


def _label(table: Table, row: int) -> str | None:
    words = (name_key(cell) for column in table.columns if isinstance(cell := column.cells[row], str))
    return next((word for word in words if word in _TOTALS or word in _BY_LABEL), None)


def _sums_up(table: Table, row: int, end: int) -> bool:
    """An operating case may be named Average or Maximum too, so such a row must bear its name out."""
    statistic = _BY_LABEL.get(_label(table, row) or "")
    return statistic is None or _agrees(table, row, end, statistic)


def _may_be_a_case(table: Table, row: int, end: int) -> bool:
    """Among named rows, a lone Max may be the highest load, and a Sum that adds up nothing the summer."""
    label = _label(table, row)
    names = next(c.cells for c in table.columns if name_key(str(c.cells[row])) == label)[:end]
    if not all(isinstance(name, str) and name and not looks_like_time(name) for name in names):
        return False
    if label in _BY_LABEL:
        return _BY_LABEL[label] in (min, max)
    filled = all(column.cells[row] != "" for column in table.columns if column.cells[0] != "")
    return (
        label == "sum"
        and filled
        and all(
            not math.isclose(cell, sum(above), rel_tol=_ROUNDED_SUM)
            for column in table.columns
            if isinstance(cell := column.cells[row], float)
            and (above := [other for other in column.cells[:end] if isinstance(other, float)])
        )
    )


def _repeats_a_row(table: Table, row: int) -> bool:
    figures = list(zip(*(c.cells for c in table.columns if isinstance(c.cells[row], float)), strict=True))
    return bool(figures) and figures[row] in figures[:row]


def _is_bare_sum(table: Table) -> bool:
    last: list[Cell] = [column.cells[-1] for column in table.columns]
    figures = sum(isinstance(cell, float) and cell != 0 for cell in last)
    return "" in last and figures > 1 and _agrees(table, len(table) - 1, len(table) - 1, sum)


def _agrees(table: Table, row: int, end: int, statistic: Callable[[Sequence[float]], float]) -> bool:
    """Whether each number of a row is, but for rounding, this statistic of its column's rows up to `end`."""
    for column in table.columns:
        if isinstance(cell := column.cells[row], float):
            above = [other for other in column.cells[:end] if isinstance(other, float)]
            decimals = len(f"{cell:.6f}".rstrip("0").partition(".")[2])
            if len(above) < _FEWEST_ROWS or not math.isclose(
                cell, statistic(above), rel_tol=1e-3, abs_tol=0.51 / 10**decimals
            ):
                return False
    return True
