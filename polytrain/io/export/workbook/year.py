"""The sheet that takes a pasted year of rows."""

from typing import Any

from polytrain.io.export.workbook.layout import ALARM, ENTRY, HEADING, HINT, TRUTH, Layout
from polytrain.io.export.workbook.page import NOT_AVAILABLE, Page, letters
from polytrain.io.export.workbook.working import FIRST_ROW, Working

ROWS = 8784  # the hours of a leap year
_LAST_ROW, _SHEETS_END = FIRST_ROW + ROWS - 1, 1_048_576


def fill_year(page: Page, working_page: Page, layout: Layout) -> None:
    model, count = layout.model, len(layout.inputs)
    hint = f"Paste values from row {FIRST_ROW} on, in the units of the yellow headings: up to {ROWS:,} rows."
    if any(shown.unit == "%" for shown in layout.inputs):
        hint += " 70 % is the number 70."
    page.put(1, 0, f"{hint} The time is optional.", **HINT)
    head: dict[str, Any] = HEADING | {"text_wrap": True, "valign": "top", "align": "right"}
    page.put(FIRST_ROW - 1, 0, "time", **dict(head, **ENTRY, align="left"))
    page.line(FIRST_ROW - 1, [shown.heading for shown in layout.inputs], 1, **dict(head, **ENTRY))
    page.line(FIRST_ROW - 1, [*(shown.heading for shown in layout.outputs), "valid"], count + 1, **head)
    page.put(FIRST_ROW - 1, count + len(layout.outputs) + 2, "cause", **dict(head, align="left", indent=1))
    for column, (entry, shown) in enumerate(zip(model.inputs, layout.inputs, strict=True), 1):
        page.put(FIRST_ROW, column, shown.tidy(entry.start))
    given = [f"{page.name}!{_cells(column)}" for column in range(count + 1)]
    working = Working(working_page, model, layout.inputs, given[1:], ROWS)
    blanks = "*".join(f'IFERROR({cells}="",FALSE)' for cells in given)
    empty = working.cells(working.add("the row is empty", f"1*{blanks}", 0), outside=True)
    code, valid = working.cells(working.code, outside=True), count + 1 + len(model.outputs)

    page.put(FIRST_ROW - 2, 0, "mean of valid rows", bold=True)
    page.sheet.set_column(0, 0, 18, page.style({"num_format": "yyyy-mm-dd hh:mm", "align": "left"}))
    for column, shown in enumerate(layout.inputs, 1):
        page.sheet.set_column(
            column, column, _width(shown.path), page.style({"font_color": ENTRY["font_color"]})
        )
    for column, (each, shown) in enumerate(zip(model.outputs, layout.outputs, strict=True), count + 1):
        value = working.values[each.value]
        style, cached = (
            shown.style(value, each.scale),
            NOT_AVAILABLE if working.start_code else shown.of(value),
        )
        text = f'IF({empty}=1,"",IF({code}=0,{working.result(each.value, shown, outside=True)},NA()))'
        page.formula(FIRST_ROW, column, text, cached, ROWS, **style)
        mean = f"IFERROR(AVERAGEIF({code},0,{_cells(column)}),NA())"
        page.formula(FIRST_ROW - 2, column, mean, cached, bold=True, **style)
        page.sheet.set_column(column, column, _width(shown.path), page.style(style))
    page.formula(FIRST_ROW, valid, f'IF({empty}=1,"",{code}=0)', not working.start_code, ROWS, **TRUTH)
    cause = model.causes[working.start_code]
    page.formula(FIRST_ROW, valid + 1, f'IF({empty}=1,"",{layout.cause(code)})', cause, ROWS, indent=1)
    page.sheet.set_column(valid, valid, 9, page.style(TRUTH))
    page.sheet.set_column(valid + 1, valid + 1, 50, page.style({"indent": 1}))

    used, beyond = f"COUNTIF({empty},0)", f"COUNTA(A{_LAST_ROW + 1}:{letters(count)}{_SHEETS_END})"
    text = f'"Rows: "&{used}&". Not valid: "&({used}-COUNTIF({code},0))&"."'
    text += f'&IF({beyond}>0," The rows below row {_LAST_ROW} are NOT calculated.","")'
    page.formula(2, 0, text, f"Rows: 1. Not valid: {int(working.start_code > 0)}.", bold=True)
    alarm = {"type": "formula", "format": page.style(ALARM)}
    page.sheet.conditional_format(1, 0, 1, valid + 1, alarm | {"criteria": '=RIGHT($A$2,4)<>": 0."'})
    is_bad = {"criteria": f'=${letters(valid + 1)}{FIRST_ROW}<>""'}
    page.sheet.conditional_format(FIRST_ROW - 1, count + 1, _LAST_ROW - 1, valid + 1, alarm | is_bad)
    page.sheet.set_row(FIRST_ROW - 2, 32)
    page.sheet.freeze_panes(FIRST_ROW - 1, 0)
    page.sheet.repeat_rows(FIRST_ROW - 2)
    page.sheet.fit_to_pages(1, 0)


def _cells(column: int) -> str:
    return f"{letters(column)}{FIRST_ROW}:{letters(column)}{_LAST_ROW}"


def _width(path: str) -> int:
    return min(max(len(path) + 2, 14), 40)
