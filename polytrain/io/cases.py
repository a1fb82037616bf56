"""A data sheet's table of operating cases: which cells are labels, units, names of cases and values."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import load
from polytrain.io.tables.grid import Row, gathered, too_large
from polytrain.io.tables.numerals import DecimalMark, is_numeral, read_numbers
from polytrain.io.tables.reader import file_rows
from polytrain.kit.parameters import NO_EFFECT
from polytrain.progress import Callback, cancellable
from polytrain.quantities.headings import is_unit, name_key
from polytrain.quantities.table import Cell, Column, Table
from polytrain.studies.rating import cases
from polytrain.studies.rating.cases import CaseTable, OperatingCases
from polytrain.studies.rating.cases.labels import component_of, label_of, meaning_of

MOST_CASES, MOST_LINES = 200, 1000
_LEFTMOST = 4  # columns among which that of the labels is looked for
_UNITS = ("unit", "units", "uom", "engunits", "unitofmeasure", "dimension", "einheit", "单位")
_ASIDE = re.compile(
    r"(remark|note|comment|source|reference|symbol|tag)s?|rev(ision)?|mw|mol(ecular)?w(eigh)?t"
)
_CORNER = re.compile(
    r"(operating)?(case|condition|point)s?(name|no)?|parameter|description|quantity|property|"
)
_PATH = re.compile(r"\w+\.[a-z][\w.]+")
_BLANK = re.compile(r"[-–—*/?]*|n/?\.?a\.?|tb[acd]|nil|none|traces?|by (vendor|supplier)", re.IGNORECASE)
_DITTO = re.compile(r"[\"″〃←]|''|<-+|ditto|same|idem", re.IGNORECASE)
_FOOTNOTE = re.compile(r" ?(\((note )?\d\)|\*+)$", re.IGNORECASE)


@cancellable
def operating_cases(
    train: Flowsheet | str | PathLike[str],
    table: Any,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    callback: Callback | None = None,
) -> OperatingCases:
    """Solve a train for each operating case of a data sheet, and fill the sheet in with the model's figures.

    Parameters
    ----------
    train : Flowsheet or path
        The train, or its case file.
    table : path, Table or DataFrame
        The data sheet, with a column for each case and the units in the rows' labels.
    sheet, encoding, separator, decimal, header_line : optional
        How to read a file, as for `read_table`.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    OperatingCases
        `cases[name]` is one case's `Result`. `table` is the filled sheet as a DataFrame in SI, and
        `row(label)` one row with its stated and modelled values. Its `difference(name)` is the model's
        less the stated. A case that fails is kept in `errors`.

    Examples
    --------
    >>> import polytrain
    >>> cases = polytrain.operating_cases("gas-cases.toml", "gas-cases.csv")
    >>> cases.names
    ('Rated', 'Normal', 'Summer', 'Start of run', 'End of run')
    """
    train = load(train) if isinstance(train, str | PathLike) else train
    if not isinstance(train, Flowsheet):
        raise InputError(
            f"train: expected a Flowsheet or the path of a case file, not a {type(train).__name__}"
        )
    options: dict[str, Any] = {
        "sheet": sheet,
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
    }
    if isinstance(table, str | PathLike):
        with InputError.placed(table):
            rows, mark, notes = file_rows(table, **options, spreads_numbers=True)
            origin = Table((), source=Path(table).name, file=Path(table).absolute(), notes=tuple(notes))
            turned = _turned(rows, header_line, mark, origin)
    elif header_line is not None or any(value is not None for value in options.values()):
        raise InputError("sheet, encoding, separator, decimal and header_line are for a file; leave them out")
    else:
        origin = table if isinstance(table, Table) else _of_frame(table)
        headings = [column.heading for column in origin.columns]
        lines = origin.lines or range(2, len(origin) + 2)
        body = zip(lines, zip(*(column.cells for column in origin.columns), strict=True), strict=True)
        rows = gathered([(0, headings), *body])
        turned = _turned(rows, 0, DecimalMark(), origin)
    return cases.operating_cases(train, turned)


@contextmanager
def leading_to_cases(table: Path | None) -> Iterator[None]:
    """Where a table is refused that has a data sheet's layout, say so in place of that fault."""
    try:
        yield
    except InputError:
        if table is None or not _is_by_case(table):
            raise
        raise InputError(
            f"{table}: it has a row for each quantity and a column for each case, as a data sheet has; run "
            f"`polytrain cases CASE {table}`"
        ) from None


def _is_by_case(path: Path) -> bool:
    try:
        rows = file_rows(path)[0][:MOST_LINES]
    except InputError:
        return False
    labels = _label_column(rows) if rows else 0
    names = (label_of(_text(_cell(row, labels))[:200], None).name for row in rows)
    # Gases may also name the points of a sweep, so they do not count.
    return len({name for name in names if meaning_of(name, None) or _PATH.fullmatch(name)}) > 1


def _of_frame(frame: Any) -> Table:
    if not hasattr(frame, "itertuples"):
        raise InputError(
            f"table: expected a file's path, a Table or a DataFrame, not a {type(frame).__name__}"
        )
    if any(isinstance(label, str | tuple) for label in frame.index):
        frame = frame.reset_index()
    return Table.from_rows(list(map(str, frame.columns)), frame.itertuples(index=False))


def _cell(row: Row, index: int) -> Cell:
    return row.cells[index] if index < len(row.cells) else ""


def _text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _is_known(row: Row, index: int) -> bool:
    """Whether a cell reads as the label of a row."""
    name = label_of(_text(_cell(row, index))[:200], None).name
    return bool(name) and bool(meaning_of(name, None) or component_of(name) or _PATH.fullmatch(name))


def _turned(rows: list[Row], header_line: int | None, mark: DecimalMark, origin: Table) -> CaseTable:
    """The sheet with a column for each of its lines."""
    if not rows:
        raise InputError("it is empty")
    if len(rows) > MOST_LINES:
        raise too_large("rows", MOST_LINES)
    labels = _label_column(rows)
    first, last = _heading_rows(rows, labels, header_line)
    heads, body, notes = rows[first : last + 1], rows[last + 1 :], list(origin.notes)
    names = [
        " ".join(dict.fromkeys(text for row in heads if (text := _text(_cell(row, index))).strip("-")))
        for index in range(max(len(row.cells) for row in rows[first:]))
    ]
    units = _unit_column(names, body, labels)
    places = _case_columns(names, body, labels, units, notes)
    lines = list(_lines(body, labels, units, places, [names[index] for index in places], notes))
    if not lines:
        raise InputError("it has headings but no rows")
    for row in rows[:first]:
        if row.filled > 1 and any(map(is_numeral, row.cells[1:])):
            notes.append(
                NO_EFFECT("line {line} stands above the names of the cases, and is not used", line=row.line)
            )
    doubts: list[str] = []
    values = read_numbers([column.cells for _, column in lines], mark, doubts)
    columns = tuple(column._replace(cells=cells) for (_, column), cells in zip(lines, values, strict=True))
    table = Table(columns, source=origin.source, file=origin.file, notes=(*notes, *doubts[:1]))
    return CaseTable(tuple(names[index] for index in places), table, tuple(line for line, _ in lines))


def _label_column(rows: Sequence[Row]) -> int:
    margin = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows)
    return max(range(margin, margin + _LEFTMOST), key=lambda index: _label_count(rows, index))


def _label_count(rows: Sequence[Row], index: int) -> tuple[int, int]:
    named = [row for row in rows if _cell(row, index) != "" and not is_numeral(_cell(row, index))]
    named = [row for row in named if any(map(is_numeral, row.cells[index + 1 :]))]
    # A unit of flow may be a label, but does not make its column that of the labels.
    known = {text for row in named if not is_unit(text := _text(_cell(row, index))) and _is_known(row, index)}
    return len(known), -index


def _heading_rows(rows: Sequence[Row], labels: int, header_line: int | None) -> tuple[int, int]:
    """The first and last of the rows that name the cases: the widest above the first known label."""
    if header_line is not None:
        for index, row in enumerate(rows):
            if row.line == header_line:
                return index, index
        raise InputError(f"header_line {header_line} is blank or beyond the end of the file")

    def width(row: Row) -> int:
        return sum(cell != "" for cell in row.cells[labels + 1 :])

    def is_corner(row: Row) -> bool:
        return _CORNER.fullmatch(name_key(_text(_cell(row, labels)))) is not None

    def has_units(row: Row) -> bool:
        return any(name_key(_text(cell)) in _UNITS for cell in row.cells)

    known = (
        i for i, row in enumerate(rows) if _is_known(row, labels) and any(map(is_numeral, row.cells[labels:]))
    )
    start = next(known, len(rows))
    above = [
        i
        for i, row in enumerate(rows[:start])
        if width(row) and (has_units(row) or not _is_known(row, labels))
    ]
    if not above:
        raise InputError(
            "no row above its figures names the cases; add one such as 'Case, Unit, Rated, Summer'"
        )
    first = last = max(above, key=lambda i: (has_units(rows[i]), is_corner(rows[i]), width(rows[i]), -i))

    def goes_on(index: int) -> bool:
        """A name may take two rows, as "Other conditions" above A and B."""
        row = rows[index]
        is_unlabelled = _text(_cell(row, labels))[:1] in ("", "(")
        return index in above and is_unlabelled and not any(map(is_numeral, row.cells[labels:]))

    while goes_on(first - 1) and rows[first - 1].line == rows[first].line - 1 and width(rows[first - 1]) > 1:
        first -= 1
    while last + 1 < len(rows) and goes_on(last + 1):
        last += 1
    return first, last


def _unit_column(names: Sequence[str], body: Sequence[Row], labels: int) -> int | None:
    """The one headed so, or else the one that holds more units than figures."""
    for index in range(labels + 1, len(names)):
        if name_key(names[index]) in _UNITS:
            return index
    for index in range(labels + 1, len(names)):
        cells = [cell for row in body if (cell := _cell(row, index)) not in ("", "-")]
        units = sum(not is_numeral(c) and is_unit(label_of("x", _text(c)).unit or "?") for c in cells)
        if units > sum(map(is_numeral, cells)) or (units and not names[index]):
            return index
    return None


def _case_columns(
    names: list[str], body: Sequence[Row], labels: int, units: int | None, notes: list[str]
) -> list[int]:
    places: list[int] = []
    for index in range(labels + 1, len(names)):
        filled = [
            row
            for row in body
            if not _BLANK.fullmatch(text := _text(_cell(row, index))) and text != names[index]
        ]
        if index == units or not (filled or names[index]):
            continue
        name = names[index] or _text(_cell(filled[0], index))
        figures = [row for row in filled if is_numeral(_cell(row, index))]
        if not filled or _ASIDE.fullmatch(name_key(name)) or not (names[index] or figures):
            why = "it is no operating case" if filled else "it is blank"
            notes.append(NO_EFFECT("column {name!r} is not used: {why}", name=name[:60], why=why))
        elif not names[index]:
            raise InputError(
                f"line {figures[0].line} has a figure in column {index + 1}, which has no case's name above "
                "it; name it, quote any cell that holds a comma, or set header_line"
            )
        elif names[index] in (names[other] for other in places):
            raise InputError(f"two cases are named {names[index]!r}; rename one")
        else:
            places.append(index)
        if len(places) > MOST_CASES:
            raise too_large("cases", MOST_CASES)
    if not places:
        raise InputError("it has no column of figures to the right of its labels")
    return places


def _lines(
    body: Sequence[Row], labels: int, units: int | None, places: list[int], names: list[str], notes: list[str]
) -> Iterator[tuple[int, Column]]:
    """Each line with its label, unit and cells. A text to the left of the labels is a heading of its own."""
    blank, group = ("",) * len(places), ""
    for row in body:
        label, unit = _text(_cell(row, labels)), "" if units is None else _text(_cell(row, units))
        texts = [_text(_cell(row, index)) for index in places]
        if row.is_comment:
            if any(map(is_numeral, row.cells[1:])):
                notes.append(NO_EFFECT("line {line} is a comment, and is not used", line=row.line))
            continue
        before = [cell for cell in row.cells[:labels] if cell != "" and not is_numeral(cell)]
        if before and (heading := _text(before[-1])) != group:
            yield row.line, Column(group := heading, None, blank)
        if sorted(texts) == sorted(names) and not any(map(is_numeral, names)):  # as above a gas analysis
            if texts != names:
                raise InputError(f"line {row.line} has the cases in another order; keep one order")
            texts, unit = (
                list(blank),
                "" if name_key(unit) in _UNITS or _ASIDE.fullmatch(name_key(unit)) else unit,
            )
            cells: list[Cell] = list(blank)
        elif label and set(texts) <= {label, ""}:  # a heading that is merged across the table
            cells, unit = list(blank), "" if unit == label else unit
        else:
            cells = _values([_cell(row, index) for index in places])
        if is_numeral(unit) and unit != "1" and component_of(label):
            unit = ""  # the form's column of molecular weights
        if label or any(cell != "" for cell in cells):
            yield row.line, Column(label or "(no label)", unit or None, tuple(cells))


def _values(given: Sequence[Cell]) -> list[Cell]:
    """With what stands for "none" left blank, and a ditto mark replaced by the value to its left."""
    cells: list[Cell] = []
    for cell in given:
        if isinstance(cell, str) and _DITTO.fullmatch(cell) and cells:
            cell = cells[-1]
        elif isinstance(cell, str):
            bare = _FOOTNOTE.sub("", cell)
            cell = "" if _BLANK.fullmatch(cell) else bare if is_numeral(bare) else cell
        cells.append(cell)
    return cells
