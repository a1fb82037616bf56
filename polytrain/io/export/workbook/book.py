"""The workbook's sheets, and the one that describes the model."""

import io

from polytrain.io.export import about
from polytrain.io.export.workbook.layout import HEADING, TITLE, Layout
from polytrain.io.export.workbook.page import Page
from polytrain.io.export.workbook.point import fill_point
from polytrain.io.export.workbook.shown import shown_input, shown_output
from polytrain.io.export.workbook.working import in_cells
from polytrain.io.export.workbook.year import fill_year
from polytrain.quantities.display import UnitSystem
from polytrain.studies.rating.reduced.formulas import Formulas

_SHEETS = ("Point", "Year", "About", "Point working", "Year working")


def workbook(model: Formulas, system: UnitSystem) -> bytes:
    """Return the file's content."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    model, content = in_cells(model), io.BytesIO()
    book = xlsxwriter.Workbook(content, {"constant_memory": True})
    book.set_properties({"title": about.title_of(model), "comments": about.one_line(about.origin(model))})
    point, year, described, point_working, year_working = pages = [Page(book, name) for name in _SHEETS]
    inputs = [shown_input(each, model, system) for each in model.inputs]
    outputs = [shown_output(each.path, each.quantity, system) for each in model.outputs]
    layout = Layout(model, inputs, outputs, _describe(described, model))
    fill_point(point, point_working, layout)
    fill_year(year, year_working, layout)
    for page in (point_working, year_working):
        page.sheet.set_column(0, len(model.steps) + 100, 18)
        page.sheet.set_tab_color("#999999")
        page.sheet.print_area("A1:F30")  # or printing the workbook would take thousands of pages
    for page in pages:
        page.sheet.set_landscape()
        page.close()
    try:
        book.close()
    except FileCreateError as error:  # its sheets pass through temporary files
        raise error.args[0] from None
    return content.getvalue()


def _describe(page: Page, model: Formulas) -> str:
    """Fill the page, and return the ranges of the codes and of their causes, as LOOKUP takes them."""
    page.put(1, 0, about.title_of(model), **TITLE)
    lines = about.wrapped(
        ["The sheet Point has these ranges in your units; here they are in SI.", *about.summary(model)[1:]]
    )
    for row, line in enumerate(lines, 2):
        page.put(row, 0, line)
    first = len(lines) + 4
    page.line(first - 1, ["Code", "Cause"], **HEADING)
    for code, cause in enumerate(model.causes):
        page.line(first + code, [code, cause or "valid"], align="left")
    page.sheet.set_column(1, 1, 100)
    page.sheet.hide_gridlines(2)
    page.sheet.fit_to_pages(1, 0)
    last = first + len(model.causes) - 1
    return f"{page.name}!$A${first}:$A${last},{page.name}!$B${first}:$B${last}"
