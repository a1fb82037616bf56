"""Tables with their units, as a workbook with a sheet for each or as one CSV file."""

import csv
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from polytrain.io.files import replacing
from polytrain.quantities import Quantity
from polytrain.quantities.display import UnitSystem
from polytrain.show.assumptions import assumed_sheets
from polytrain.show.cells import Cell, as_moment, converted, csv_cell, heading, in_files, workbook_text
from polytrain.show.column_reports import column_reports
from polytrain.show.rows import check_suffix
from polytrain.show.sheet import Amount, Column, Sheet, warning_text
from polytrain.show.view import View

_LONGEST_TAB, _WIDEST_COLUMN = 31, 60


def write_tables(path: Path, view: View, system: UnitSystem, inputs: Iterable[Path | None] = ()) -> None:
    check_suffix(path)
    sheets = [
        _summary(view, system),
        *view.sheets,
        *view.appendix(),
        *assumed_sheets(view.assumptions, system),
    ]
    tables = [(sheet.title, list(_cells(sheet.filed or sheet, system))) for sheet in sheets]
    with replacing(path, inputs) as partial:
        (_write_workbook if path.suffix.lower() == ".xlsx" else _write_csv)(partial, tables)


def _summary(view: View, system: UnitSystem) -> Sheet:
    rows: list[tuple[object, ...]] = [("Title", view.title, None)]
    rows += [(label, Amount(value, quantity), quantity) for label, value, quantity in view.headline]
    rows += [("Warning", warning_text(text, system), None) for text in view.warnings]
    rows += [("Note", text, None) for text in filter(None, (view.reason, view.footnote))]
    rows += [("Table", column_report.text(), None) for column_report in column_reports(view)]
    return Sheet("Summary", [Column("Result"), Column("Value"), Column("Unit")], rows)


def _cells(sheet: Sheet, system: UnitSystem) -> Iterator[list[Cell]]:
    """The headings, then the rows."""
    yield [heading(column, system) for column in sheet.columns]
    rows = [[in_files(cell) if isinstance(cell, Quantity) else cell for cell in row] for row in sheet.rows]
    for row in sheet._replace(rows=rows).amounts(system):
        yield [converted(value, quantity, system) for value, quantity in row]


def _write_csv(path: Path, tables: list[tuple[str, list[list[Cell]]]]) -> None:
    # The mark makes spreadsheets read the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        for title, rows in tables:
            lines: list[list[Cell]] = [[title], *rows, []]
            csv.writer(file).writerows([csv_cell(cell) for cell in line] for line in lines)


def _write_workbook(path: Path, tables: list[tuple[str, list[list[Cell]]]]) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in tables:
        sheet = book.create_sheet(_tab_name(title, book.sheetnames))
        for number, row in enumerate(rows, 1):
            for index, value in enumerate(row, 1):
                if isinstance(value, str) and number > 1 and (moment := as_moment(value)) is not None:
                    sheet.cell(number, index, moment)
                elif isinstance(value, str) and value:
                    sheet.cell(
                        number, index, workbook_text(value)
                    ).data_type = "s"  # even if it starts with =
                elif value != "":
                    sheet.cell(number, index, value)
        for index, cells in enumerate(zip(*rows, strict=True), 1):
            longest = max(len(cell) if isinstance(cell, str) else 12 for cell in cells)
            sheet.column_dimensions[get_column_letter(index)].width = min(longest + 2, _WIDEST_COLUMN)
            sheet.cell(1, index).font = Font(bold=True)
            if not any(isinstance(cell, str) for cell in cells[1:]):
                sheet.cell(1, index).alignment = Alignment(horizontal="right")
        sheet.freeze_panes = "B2"
        if sheet.title != title:  # the tab's name had no room for it
            sheet.cell(len(rows) + 2, 1, workbook_text(title)).data_type = "s"
    # After a failed write, `book.save` would leave its archive open, to fail again when it is collected.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        ExcelWriter(book, archive).write_data()


def _tab_name(title: str, taken: list[str]) -> str:
    """Spreadsheets allow few characters in it, and no two that differ by letter case alone."""
    stem = " ".join(re.sub(r"[^\w %°,.;()-]", " ", title).split()) or "Table"
    name, count = stem[:_LONGEST_TAB].strip(), 1
    while name.casefold() in (other.casefold() for other in taken):
        count += 1
        name = f"{stem[: _LONGEST_TAB - 5].strip()} {count}"
    return name
