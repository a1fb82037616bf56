"""The sheet for one point: inputs, results, margins, and a chart of any result against any input."""

import math
import textwrap

import numpy as np

from polytrain.io.export import about
from polytrain.io.export.workbook.layout import ALARM, ENTRY, HEADING, HINT, TITLE, TRUTH, Layout
from polytrain.io.export.workbook.page import NOT_AVAILABLE, Page, letters
from polytrain.io.export.workbook.working import FIRST_ROW, Working
from polytrain.quantities.display import rounded

_FIRST_INPUT = 5
_POINTS = 61  # of the chart; the working sheet has them below the point itself
_X, _Y, _CHOSEN, _INPUTS = range(4)  # the working sheet's first columns
_WIDTHS, _LINE = (13, 11, 12, 12, 36), 15  # in characters, and in points


def fill_point(page: Page, working_page: Page, layout: Layout) -> None:
    model, count = layout.model, len(layout.inputs)
    page.put(1, 0, about.title_of(model), **TITLE)
    page.put(2, 0, "Change the yellow cells. Outside a range or past a limit, the results read #N/A.", **HINT)
    _inputs(page, layout)
    sources = [
        f"{letters(column)}{FIRST_ROW}:{letters(column)}{FIRST_ROW + _POINTS}"
        for column in range(_INPUTS, _INPUTS + count)
    ]
    working = Working(working_page, model, layout.inputs, sources, _POINTS + 1, _INPUTS + count)
    results = [
        working.add(shown.heading, working.result(each.value, shown), shown.of(working.values[each.value]))
        for each, shown in zip(model.outputs, layout.outputs, strict=True)
    ]
    verdict = _FIRST_INPUT + count + 1
    first_result = verdict + 4
    choices = first_result + len(results) + 2
    _results(page, working_page.name, working, layout, results, verdict)
    _margins(page, working_page.name, working, layout, choices + 3)
    _chart(page, working_page, working, layout, results, first_result, choices)
    labels = [*(each.path for each in (*layout.inputs, *layout.outputs)), *(m.name for m in model.margins)]
    for column, width in enumerate((min(max(*map(len, labels), 18) + 2, 60), *_WIDTHS, 2)):
        page.sheet.set_column(column, column, width)
    page.sheet.hide_gridlines(2)
    page.sheet.fit_to_pages(1, 0)
    page.sheet.set_selection(_FIRST_INPUT - 1, 1, _FIRST_INPUT - 1, 1)


def _headings(page: Page, row: int, words: list[str], numbers: tuple[int, ...] = (1,)) -> None:
    for column, word in enumerate(words + [""] * (len(_WIDTHS) + 1 - len(words))):
        side = {"align": "right"} if column in numbers else {"indent": 1} if column else {}
        page.put(row, column, word, **HEADING, **side)


def _inputs(page: Page, layout: Layout) -> None:
    _headings(page, _FIRST_INPUT - 1, ["Input", "Value", "Unit", "Low", "High", "Meaning"], (1, 3, 4))
    for row, (each, shown) in enumerate(zip(layout.model.inputs, layout.inputs, strict=True), _FIRST_INPUT):
        page.put(row, 0, each.path)
        # Typed into a plain cell, 70% would look right and count as 0.7 %.
        style = {"num_format": 'General" %"'} if shown.unit == "%" else {}
        page.put(row, 1, shown.tidy(each.start), **ENTRY, **style)
        page.put(row, 2, shown.unit, indent=1)
        page.line(row, [shown.tidy(each.low), shown.tidy(each.high)], 3, **HINT)
        page.put(row, 5, shown.meaning, indent=1, text_wrap=True, **HINT)
        page.sheet.set_row(row - 1, _LINE * min(len(textwrap.wrap(shown.meaning, _WIDTHS[-1] - 2)), 6))


def _results(page: Page, source: str, working: Working, layout: Layout, results: list[int], row: int) -> None:
    model, code = layout.model, f"'{source}'!{letters(working.code)}{FIRST_ROW}"
    page.put(row, 0, "valid", bold=True)
    page.formula(row, 1, f"{code}=0", not working.start_code, bold=True, **TRUTH)
    page.put(row + 1, 0, "cause", bold=True)
    page.formula(row + 1, 1, layout.cause(code), model.causes[working.start_code])
    alarm = {"type": "formula", "criteria": f"=NOT($B${row})", "format": page.style(ALARM)}
    page.sheet.conditional_format(row - 1, 0, row, len(_WIDTHS), alarm)
    _headings(page, row + 3, ["Result", "Value", "Unit", "Worst error", "RMS error"], (1, 3, 4))
    for at, (each, shown, column) in enumerate(
        zip(model.outputs, layout.outputs, results, strict=True), row + 4
    ):
        value = working.values[each.value]
        page.put(at, 0, each.path)
        text = f"IF({code}=0,'{source}'!{letters(column)}{FIRST_ROW},NA())"
        cached = NOT_AVAILABLE if working.start_code else shown.of(value)
        page.formula(at, 1, text, cached, bold=True, align="right", **shown.style(value, each.scale))
        page.put(at, 2, shown.unit, indent=1)
        errors = [
            error if math.isfinite(error) else "unknown" for error in (each.worst_error, each.rms_error)
        ]
        page.line(at, [*errors], 3, num_format="0.000%")
        if about.is_missed(each):
            page.put(at, 5, "the wanted error is not met", indent=1, **ALARM)
        elif each.scale:
            size = f"{rounded(each.scale / shown.factor, 4)} {shown.unit}".strip()
            page.put(at, 5, f"of {size}, or the result if more", indent=1, **HINT)


def _margins(page: Page, source: str, working: Working, layout: Layout, row: int) -> None:
    if layout.model.margins:
        _headings(page, row, ["Margin", "Value", "Negative where"])
    for at, margin in enumerate(layout.model.margins, row + 1):
        inside = f"'{source}'!{letters(working.range_code)}{FIRST_ROW}=0"
        first = working.result(margin.value, outside=True).partition(":")[0]
        page.put(at, 0, margin.name)
        value = working.values[margin.value]
        page.formula(at, 1, f"IF({inside},{first},NA())", value, num_format="0.0000", align="right")
        page.put(at, 2, margin.cause, indent=1, **HINT)
        alarm = {"type": "cell", "criteria": "<", "value": 0, "format": page.style(ALARM)}
        page.sheet.conditional_format(at - 1, 1, at - 1, 1, alarm)


def _chart(
    page: Page, table: Page, working: Working, layout: Layout, results: list[int], first_result: int, row: int
) -> None:
    """Two lists choose the axes. The other inputs stay as they are typed."""
    _headings(page, row - 1, ["Chart"])
    table.line(FIRST_ROW - 1, ["chart's input", "chart's result", "chosen"], bold=True, valign="top")
    lists = (("show", layout.outputs, first_result), ("against", layout.inputs, _FIRST_INPUT))
    names = []
    for offset, (word, entries, first) in enumerate(lists):
        labels, units = (f"${c}${first}:${c}${first + len(entries) - 1}" for c in "AC")
        page.put(row + offset, 0, word)
        page.merge(row + offset, 1, 4, entries[0].path, num_format="@", **ENTRY)
        page.sheet.data_validation(f"B{row + offset}", {"validate": "list", "source": f"={labels}"})
        # A plain MATCH would take a star in a path for any text.
        text = f"MATCH(1,1*EXACT({page.name}!{labels},{page.name}!$B${row + offset}),0)"
        table.formula(FIRST_ROW + offset, _CHOSEN, text, 1, rows=1)
        unit = f"INDEX({page.name}!{units},{_chosen(offset)})"
        names.append(f'{page.name}!$B${row + offset}&IF({unit}="",""," ["&{unit}&"]")')
    name = f"{layout.outputs[0].heading} against {layout.inputs[0].heading}"
    table.formula(FIRST_ROW + 2, _CHOSEN, '&" against "&'.join(names), name)
    xs, ys = _chart_rows(page.name, table, working, layout, results)
    _draw(page, table, name, xs, ys)


def _chosen(offset: int) -> str:
    """The cell with the chosen result's position, or below it the input's."""
    return f"${letters(_CHOSEN)}${FIRST_ROW + offset}"


def _chart_rows(
    source: str, table: Page, working: Working, layout: Layout, results: list[int]
) -> tuple[list[float], list[float | str]]:
    """Write each row's inputs and its place in the chart, and return the places as they stand."""
    model, last = layout.model, _INPUTS + len(layout.inputs) - 1
    swept, shares = model.inputs[0], np.linspace(0, 1, _POINTS)
    along = [swept.start, *(float(swept.low) + 2 * swept.half_range * shares)]
    found = model.evaluate({each.path: each.start for each in model.inputs} | {swept.path: along})
    xs = [layout.inputs[0].of(x) for x in along]
    ys = [NOT_AVAILABLE if math.isnan(y) else layout.outputs[0].of(y) for y in found[model.outputs[0].path]]
    for index, (each, shown) in enumerate(zip(model.inputs, layout.inputs, strict=True)):
        table.put(FIRST_ROW - 1, _INPUTS + index, shown.heading, bold=True, text_wrap=True, valign="top")
        typed, low, high = (f"{source}!${column}${_FIRST_INPUT + index}" for column in "BDE")
        held = f'IF(ISNUMBER({typed}),{typed},"")'
        table.formula(FIRST_ROW, _INPUTS + index, held, shown.of(each.start))
        for step in range(_POINTS):
            text = f"IF({_chosen(1)}={index + 1},{low}+({high}-{low})*{step}/{_POINTS - 1},{held})"
            value = shown.of(each.start) if index else xs[step + 1]
            table.formula(FIRST_ROW + 1 + step, _INPUTS + index, text, value)
    for row, (x, y) in enumerate(zip(xs, ys, strict=True), FIRST_ROW):
        own = f"INDEX({letters(_INPUTS)}{row}:{letters(last)}{row},1,{_chosen(1)})"
        table.formula(row, _X, f"IF(ISNUMBER({own}),{own},NA())", x)
        own = f"INDEX({letters(results[0])}{row}:{letters(results[-1])}{row},1,{_chosen(0)})"
        table.formula(row, _Y, f"IF({letters(working.code)}{row}=0,{own},NA())", y)
    return xs, ys


def _draw(page: Page, table: Page, name: str, xs: list[float], ys: list[float | str]) -> None:
    """Dots, since Excel 2016 draws a line across invalid points. Only a legend follows a cell everywhere."""
    chart, top = page.book.add_chart({"type": "scatter"}), FIRST_ROW - 1
    curve = ([table.name, top + 2, _CHOSEN], 1, _POINTS, "circle", 4, "#1F5FA8")
    for label, first, last, shape, size, colour in (curve, ("this point", 0, 0, "diamond", 10, "#D9661F")):
        marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
        chart.add_series(
            {
                "name": label,
                "name_data": [name],
                "categories": [table.name, top + first, _X, top + last, _X],
                "categories_data": xs[first : last + 1],
                "values": [table.name, top + first, _Y, top + last, _Y],
                "values_data": [None if y == NOT_AVAILABLE else y for y in ys[first : last + 1]],
                "marker": marker,
            }
        )
    axis = {"num_format": "General", "crossing": "min"}
    grid = {"major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}}}
    chart.set_x_axis(axis | grid)
    chart.set_y_axis(axis | grid)
    chart.set_title({"none": True})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 620, "height": 400})
    page.sheet.insert_chart(_FIRST_INPUT - 2, len(_WIDTHS) + 2, chart)
