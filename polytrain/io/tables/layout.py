"""Which rows are titles, headings, units and data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

from polytrain.errors import InputError
from polytrain.io.tables.engauge import engauge_table, is_engauge
from polytrain.io.tables.grid import Label, Row
from polytrain.io.tables.numerals import DecimalMark, is_numeral, read_numbers
from polytrain.io.tables.totals import without_totals
from polytrain.quantities.dates import looks_like_time
from polytrain.quantities.headings import bare_unit, is_unit, name_key, split_heading
from polytrain.quantities.table import Cell, Column, Table
from polytrain.quantities.wide import split_setting

_TOP = 200  # rows in which the headings are looked for
_LABEL = re.compile(r"#[^\s#]|# \d{1,3}$")
_NO_VALUE = re.compile(
    r"bad.*|nan|n/?a|null|none|no (good )?(data|result|sample)|i/o timeout|error|shutdown|configure"
    r"|(\w+ )?fail(ed|ure)?|invalid|missing|offline|scan off|intf shut|(over|under) ?range"
    r"|#[\w/]+[!?]?|[-?*]+",
    re.I,
)


def arranged(rows: list[Row], header_line: int | None, decimal: DecimalMark) -> Table:
    """The table that these rows hold."""
    if not rows:
        raise InputError("it is empty")
    margin = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows)
    rows = [Row(line, cells[margin:]) for line, cells in rows] if margin else rows
    if header_line is None and is_engauge(rows):
        return engauge_table(rows, decimal)
    rows = _with_labels(rows)
    rows, settings = _without_settings(rows)
    if header_line is None:
        top = rows[:_TOP]
        first, last = _heading_rows(list(map(_uncommented, top)), [row.is_comment for row in top])
    else:
        first = last = next((i for i, row in enumerate(rows) if row.line == header_line), -1)
        if first < 0:
            raise InputError(f"header_line {header_line} is blank or beyond the end of the file")
    headings = [_uncommented(row) for row in rows[first : last + 1]] if first >= 0 else []
    body, titles = rows[last + 1 :], rows[: max(first, 0)]
    qualifiers: list[Row] = []
    if headings and header_line is None:
        width, top_line = max(len(row.cells) for row in headings), headings[0].line
        while titles and titles[-1].line == top_line - 1 and _qualifies(titles[-1], width):
            top_line -= 1
            qualifiers.append(_spread(titles.pop(), width))
        if len(body) > 1 and body[0].line == headings[-1].line + 1 and _qualifies(body[0], width):
            qualifiers.append(body.pop(0))
    qualifiers += [_spread(row, max(len(each.cells) for each in body or [row])) for row in settings]
    units = next(filter(_is_units, headings[:-1]), None)
    headings = [row for row in headings if row is not units]
    if headings and body and _is_units(_uncommented(body[0])):
        units = _uncommented(body.pop(0))
    repeats = [row.cells for row in (*headings, units) if row]
    comments = tuple(row.line for row in body if row.is_comment and any(map(is_numeral, row.cells[1:])))
    body = [row for row in body if row.cells not in repeats and not row.is_comment]
    while len(body) > 1 and len(body[-1].cells) == 1 < len(body[0].cells) and not _is_data(body[-1]):
        body.pop()  # a footnote
    if not body:
        raise InputError("it has headings but no rows of data")
    table = _table(headings, qualifiers, units, body, decimal)
    _refuse_second_table(table)
    title = " ".join(str(cell) for row in titles for cell in row.cells if cell != "")
    return without_totals(replace(table, title=title, comments=comments))


def _without_settings(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Part from the rest those rows beside the headings that give each column's speed or vane angle."""
    settings: list[Row] = []
    is_headed = False
    for row in rows[:_TOP]:
        if (found := _as_settings(row)) is not None:
            settings.append(found)
        elif _is_data(row) and row.filled > 2 and not row.is_comment:
            break
        else:
            is_headed = is_headed or row.filled > 1
    lines = {row.line for row in settings}
    return (
        ([row for row in rows if row.line not in lines], settings) if settings and is_headed else (rows, [])
    )


def _as_settings(row: Row) -> Row | None:
    """The row, if it holds several settings and nothing else. Its first cell may say what its numbers are."""
    label, *rest = (_text(row, index) for index in range(len(row.cells)))
    if label and not split_setting(label)[1]:
        if label.endswith("%") or not split_setting(f"{label} 100")[1]:
            return None
        label, rest = "", [cell and f"{label} {cell}" for cell in rest]
    split = [split_setting(cell) for cell in (label, *rest) if cell]
    is_bare = row.cells[0] != "" and "" not in row.cells and all(cell.endswith("%") for cell in rest)
    if is_bare or any(name or not setting for name, setting in split):
        return None
    return Row(row.line, [label, *rest]) if len({str(setting) for _, setting in split}) > 1 else None


def _qualifies(row: Row, width: int) -> bool:
    """Whether a row beside the headings adds to some of them. A title starts in the first column."""
    return row.cells[0] == "" and len(row.cells) <= width and not (_is_data(row) or _is_units(row))


def _spread(row: Row, width: int) -> Row:
    """A heading over a group of columns is written above the first of them alone."""
    cells = row.cells + [""] * (width - len(row.cells))
    if len(set(row.cells) - {""}) == row.filled:  # where one is repeated, each stands where it holds
        for index in range(1, width):
            if cells[index] == "" and split_heading(str(cells[index - 1]))[1] is None:
                cells[index] = cells[index - 1]
    return Row(row.line, cells)


def _with_labels(rows: list[Row]) -> list[Row]:
    """Where no row starts with a number or a date, "#1" or "#A" before numbers is a name, not a comment."""
    marked = [i for i, row in enumerate(rows) if row.is_comment and _LABEL.match(str(row.cells[0]))]
    plain = (i for i, row in enumerate(rows) if not row.is_comment and row.filled > 1)
    start = next(plain, -1) if marked else 0  # above the headings, "#speed,9000" is a comment
    named = {i for i in marked if i > start and any(map(_is_value, rows[i].cells[1:]))}
    widths = {len(rows[i].cells) for i in named}
    if not named or any(len(row.cells) in widths and _is_value(row.cells[0]) for row in rows):
        return rows
    return [
        Row(line, [Label(cells[0]), *cells[1:]] if i in named else cells)
        for i, (line, cells) in enumerate(rows)
    ]


def _uncommented(row: Row) -> Row:
    return Row(row.line, [str(row.cells[0]).lstrip("#/ "), *row.cells[1:]]) if row.is_comment else row


def _is_value(cell: Cell) -> bool:
    return is_numeral(cell) or looks_like_time(str(cell))


def _is_data(row: Row) -> bool:
    if _is_units(row):
        return False
    faults = sum(bool(_NO_VALUE.fullmatch(str(cell))) for cell in row.cells)
    return any(map(_is_value, row.cells)) or faults > row.filled / 2


def _is_units(row: Row) -> bool:
    cells = [str(cell) for cell in row.cells if cell != ""]
    if any(_is_value(cell) for cell in row.cells if cell not in ("1", "1/min")) or set(cells) <= {"1"}:
        return False
    # A lone letter is as likely a symbol, such as T or N, as a unit.
    sure = sum((is_unit(cell) and (len(cell) > 1 or cell in "%-°℃")) or cell[0] in "[(" for cell in cells)
    known = sum(is_unit(cell) or cell[0] in "[(" or "/" in cell for cell in cells)
    if all(_NO_VALUE.fullmatch(cell) and cell != "-" for cell in cells):
        return False
    return (sure > 0 and known >= len(cells) / 2) or set(cells) == {"K"}


def _heading_rows(top: Sequence[Row], commented: Sequence[bool]) -> tuple[int, int]:
    """The first and last of the rows of headings; (-1, -1) if there are none."""
    is_data = [not comment and _is_data(row) for row, comment in zip(top, commented, strict=True)]
    data = [row for row, found in zip(top, is_data, strict=True) if found]
    if not data:
        widest = max(range(len(top)), key=lambda i: (not commented[i], top[i].filled, -i))
        return widest, widest
    width = median_high(row.filled for row in data[len(data) // 3 :])
    # "Speed, 9000" above the headings is a title, though it holds a number.
    start = next(
        (i for i, found in enumerate(is_data) if found and _starts_data(top, is_data, i, width)), None
    )
    start = is_data.index(True) if start is None else start
    above = [i for i in range(start) if not is_data[i] and not any(map(_is_value, top[i].cells))]
    named = [i for i in above if not _is_units(top[i])] or above[:1]
    wide = [i for i in named if top[i].filled >= max(width - 1, min(width, 2))]
    wide = [i for i in wide if not commented[i]] or wide
    if not wide:
        if [_is_value(row.cells[0]) for row in top[start : start + 2]] == [False, True]:
            return start, start  # headings that are numbers, such as speeds
        narrow = [i for i in named if not commented[i]]
        return (narrow[-1], narrow[-1]) if narrow else (-1, -1)
    first = last = wide[-1]
    block = wide + [i for i in above if _is_units(top[i]) and top[i].filled > 1]
    while first - 1 in block and top[first - 1].line == top[first].line - 1:
        first -= 1
    return first, last


def _starts_data(top: Sequence[Row], is_data: Sequence[bool], index: int, width: int) -> bool:
    row = top[index]
    values, hints = (
        list(map(_is_value, row.cells)),
        _is_value(row.cells[0]) and row.filled > min(1, width - 1),
    )
    is_headed = any(not is_data[i] and top[i].filled >= width - 1 for i in range(index))
    usual = next(list(map(_is_value, top[i].cells)) for i in reversed(range(len(top))) if is_data[i])
    if (hints and sum(values) > 1) or (is_headed and values == usual):
        return True
    headings_follow = any(
        not found and later.filled >= max(width, row.filled) and later.cells != top[index - 1].cells
        for later, found in zip(top[index + 1 : index + 30], is_data[index + 1 : index + 30], strict=True)
    )
    return (hints or row.filled > width / 2) and not headings_follow


def _table(
    headings: Sequence[Row],
    qualifiers: Sequence[Row],
    units: Row | None,
    body: Sequence[Row],
    decimal: DecimalMark,
) -> Table:
    width = max(len(row.cells) for row in (*(headings or body), *qualifiers))
    for row in body:
        if any(map(is_numeral, row.cells[width:])):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under {width} headings; if it has decimal "
                "commas, quote the numbers or separate them with semicolons; or set header_line or separator"
            )
    padded = (row.cells[:width] + [""] * (width - len(row.cells)) for row in body)
    columns: list[Column] = []
    notes: list[str] = []
    given, written = list(zip(*padded, strict=True)), {}
    for index, cells in enumerate(read_numbers(given, decimal, notes)):
        rows = (*reversed(headings), *qualifiers)
        texts = [split_heading(text) for row in rows if (text := _text(row, index))]
        if index == 0:
            cells = tuple(str(cell) if isinstance(cell, Label) else cell for cell in cells)
        if not texts and not any(cell != "" for cell in cells):
            continue
        name, *aliases = [name for name, _ in texts] or [f"column {index + 1}"]
        unit = next((unit for _, unit in texts if unit), None)
        if units is not None and (below := bare_unit(_text(units, index))) and (below != "-" or not unit):
            if unit and unit.casefold() != below.casefold() and is_unit(unit):
                raise InputError(
                    f"column {name!r} is in {unit} by its heading and in {below} by the row below"
                )
            unit = below
        if unit is None and any(map(_is_respelt, given[index], cells)):
            written[len(columns)] = tuple(_text(row, index) for row in body)
        columns.append(Column(name, unit, cells, tuple(aliases)))
    return Table(tuple(columns), tuple(row.line for row in body), notes=tuple(notes[:1]), written=written)


def _is_respelt(given: Cell, cell: Cell) -> bool:
    return isinstance(given, str) and given != (cell if isinstance(cell, str) else f"{cell:.15g}")


def _refuse_second_table(table: Table) -> None:
    """The rows under other headings or other units would be read as if they stood under the first."""
    own = [(name_key(column.name), (column.unit or "-").casefold()) for column in table.columns]
    names = {name for name, _ in own}
    for line, *cells in zip(table.lines, *(column.cells for column in table.columns), strict=True):
        if float in map(type, cells):
            continue
        row = Row(line, cells)
        if row.filled > 1 and _is_units(row):
            given = [(name, bare_unit(cell)) for (name, _), cell in zip(own, cells, strict=True)]
        else:
            given = [(name_key(name), unit or "") for name, unit in map(split_heading, cells)]
        if sum(name in names for name, _ in given) > len(own) / 2 and any(
            name in names and (name != its_name or unit.casefold() not in ("", "-", its_unit))
            for (name, unit), (its_name, its_unit) in zip(given, own, strict=True)
        ):
            raise InputError(
                f"line {line} starts a second table, with other units or another order of columns; keep one "
                "table in a file, or write both alike"
            )


def _text(row: Row, index: int) -> str:
    cell = row.cells[index] if index < len(row.cells) else ""
    return str(cell) if isinstance(cell, str) else f"{cell:.15g}"
