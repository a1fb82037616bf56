"""A sheet of an xlsx workbook to rows of cells."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.io.tables.grid import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Row, gathered, too_large
from polytrain.io.tables.numerals import is_numeral
from polytrain.notices import Code
from polytrain.quantities.dates import looks_like_time
from polytrain.quantities.headings import is_unit
from polytrain.quantities.table import Cell

HIDDEN_ROWS_READ = Code(
    "hidden_rows_read", "A workbook's sheet has hidden rows, which are read with the rest."
)

_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")
_HIDDEN = re.compile(rb'<(?:\w+:)?row [^<>]*\bhidden="(?:1|true)"[^<>]*>')
_MOST_UNPACKED = 4 * MOST_BYTES
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_WIDEST_GROUP = 6  # columns under one heading; a wider cell is a title or a remark; assumed


def sheet_rows(data: bytes, sheet: str | None, notes: list[str], spreads_numbers: bool = False) -> list[Row]:
    """The named sheet, or the only visible one that holds numbers. Remarks on it are added to `notes`."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                raise too_large("bytes when unpacked", _MOST_UNPACKED)
            data = _transitional(archive) or data
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _read(data, sheet, notes, spreads_numbers)
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in the zip, XML and workbook readers
        raise InputError("it is not a readable xlsx workbook; save it again as xlsx or CSV") from None


def _transitional(archive: zipfile.ZipFile) -> bytes | None:
    """A Strict Open XML workbook under the usual namespaces, which alone openpyxl knows."""
    names = archive.namelist()
    if "xl/workbook.bin" in names or "content.xml" in names:
        kind = "a binary (xlsb)" if "xl/workbook.bin" in names else "an OpenDocument"
        raise InputError(f"it is {kind} workbook; save it as xlsx or CSV")
    if "_rels/.rels" not in names or not _STRICT.search(archive.read("_rels/.rels")):
        return None
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
        for name in names:
            usual.writestr(name, _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return copy.getvalue()


def _read(data: bytes, name: str | None, notes: list[str], spreads_numbers: bool) -> list[Row]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
    if name is None:
        visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
        with_data = [title for title in visible if _holds_numbers(sheets[title])] or visible[:1]
        if len(with_data) > 1:
            raise InputError(
                f"the sheets {', '.join(map(repr, with_data))} all hold numbers; set sheet to one"
            )
        title = with_data[0]
    else:
        title = next((title for title in sheets if title.casefold() == name.casefold()), name)
        if title not in sheets:
            raise unknown_name("sheet", name, sheets)
    formulas = load_workbook(io.BytesIO(data), read_only=True)[title]
    with sheets[
        title
    ]._get_source() as source:  # openpyxl offers these only for a workbook that it holds whole
        xml = source.read()
    rows = gathered(_unmerged(_rows(sheets[title], formulas), _merged_ranges(xml), spreads_numbers))
    hidden = {int(line[1]) for tag in _HIDDEN.findall(xml) if (line := re.search(rb' r="(\d+)"', tag))}
    if lines := [row.line for row in rows if row.line in hidden]:
        notes.append(
            HIDDEN_ROWS_READ(
                "rows that a filter or the like hides were read with the rest: {count}, from line {line}; to "
                "leave them out, copy the visible rows to a new sheet",
                count=len(lines),
                line=lines[0],
            )
        )
    return rows


def _merged_ranges(xml: bytes) -> dict[int, list[tuple[int, int, int]]]:
    """By their first line: their first and last columns, from 0, and their last line."""
    from openpyxl.utils import range_boundaries

    ranges: dict[int, list[tuple[int, int, int]]] = {}
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference.decode()))
        ranges.setdefault(top, []).append((left - 1, min(right, MOST_COLUMNS) - 1, bottom))
    return ranges


def _unmerged(
    rows: Iterator[tuple[int, list[Cell]]],
    ranges: dict[int, list[tuple[int, int, int]]],
    spreads_numbers: bool,
) -> Iterator[tuple[int, list[Cell]]]:
    """A merged cell's value in each cell that it covers; a title stays one cell, and a heading one row."""
    above: list[tuple[int, int, Cell]] = []  # column, last line and value
    for line, cells in rows:
        above = [merged for merged in above if merged[1] >= line]
        covered = {}
        if above and any(is_numeral(cell) or looks_like_time(str(cell)) for cell in cells):
            covered = {column: value for column, _, value in above}
        for left, right, bottom in ranges.get(line, ()):
            value = cells[left] if left < len(cells) else ""
            above.append((left, bottom, value))
            is_title = left == 0 and cells.count("") == len(cells) - 1
            is_heading = not is_title and (right - left < _WIDEST_GROUP or is_unit(str(value)))
            if spreads_numbers if is_numeral(value) else is_heading:
                covered |= dict.fromkeys(range(left, right + 1), value)
        cells += [""] * (max(covered, default=0) + 1 - len(cells))
        yield line, [covered.get(index, cell) for index, cell in enumerate(cells)] if covered else cells


def _holds_numbers(sheet: Any) -> bool:
    """Whether some row has two numbers, or three rows have one: more than a cover sheet's revision."""
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_row=200, max_col=200)
    counts = [sum(is_numeral(_cell(cell)) for cell in row) for row in rows]
    return max(counts, default=0) > 1 or sum(counts) > 2


def _rows(sheet: Any, formulas: Any) -> Iterator[tuple[int, list[Cell]]]:
    sheet.reset_dimensions()  # some writers state a wrong size
    formulas.reset_dimensions()
    written = enumerate(formulas.iter_rows(values_only=True), 1)
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > 2 * MOST_ROWS:
            raise too_large("rows", MOST_ROWS)
        # An empty cell that is present in the file may be a formula that no program has worked out.
        if any(cell.value is None and hasattr(cell, "row") and cell.data_type == "n" for cell in row):
            texts = next(values for number, values in written if number == line)
            if any(
                cell.value is None and cell.data_type == "n" and text
                for cell, text in zip(row, texts, strict=False)
            ):
                raise InputError(f"line {line}: a formula has no saved value; open the workbook and save it")
        yield line, [_cell(cell) for cell in row]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        shown_as = cell.number_format or ""
        is_percent = "%" in shown_as and '"%' not in shown_as.replace(" ", "") and "\\%" not in shown_as
        return f"{100 * value:.15g} %" if is_percent else float(value)
    if isinstance(value, datetime):  # days as floats carry rounding noise
        rounded = value + timedelta(microseconds=5000)
        value = rounded.replace(microsecond=rounded.microsecond // 10000 * 10000)
    return "" if value is None else str(value)
