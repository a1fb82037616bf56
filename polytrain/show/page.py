"""One page that holds everything it needs, so that it opens offline."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from importlib.resources import files
from itertools import groupby
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.files import write_text
from polytrain.notices import in_units
from polytrain.quantities.display import UnitSystem
from polytrain.show.assumptions import assumed_sheets
from polytrain.show.charts.chart import HALF, Chart
from polytrain.show.column_reports import column_reports
from polytrain.show.markup import ALL_ROWS, answer, element, table, warning_list
from polytrain.show.record import Origin, record
from polytrain.show.view import Exhibit, View

# The browser itself then refuses any request that the page might make.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_MOST_PER_TOPIC = 40


def check_page_name(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page; give it a name that ends in .html")


def write_page(
    path: Path, view: View, system: UnitSystem, origin: Origin, inputs: Iterable[Path | None] = ()
) -> list[str]:
    """Write the report, and tell which figures could not be drawn."""
    check_page_name(path)
    failures: list[str] = []
    write_text(path, _page(view, system, origin, failures), inputs)
    return failures


def _page(view: View, system: UnitSystem, origin: Origin, failures: list[str]) -> str:
    body = page_body(view, system, failures)
    title, made = view.title or view.kind, f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=1000"><link rel="icon" href="data:,">',
        element("title", title),
        f"<style>{_asset('page.css')}</style></head><body>",
        element("p", f"polytrain · {view.kind} · {system} units · {made}", "kind"),
        element("h1", title),
        body,
        "<h2>To repeat it</h2>",
        *record(view, origin),
    ]
    if 'class="chart"' in body:
        from plotly.offline import get_plotlyjs

        parts += [f"<script>{get_plotlyjs()}</script>", f"<script>{_asset('page.js')}</script>"]
    return "\n".join([*parts, "</body></html>\n"])


def page_body(view: View, system: UnitSystem, failures: list[str], all_rows: str = ALL_ROWS) -> str:
    """Return the answer, warnings, figures and tables as HTML, for a report or for the app.

    `failures` gains the figures that cannot be drawn, and `all_rows` says where a long table is whole.
    """
    figures = "\n".join(_topics(view, system, failures))
    sheets = (*view.sheets, *assumed_sheets(view.assumptions, system))
    tables = [table(sheet, system, all_rows) for sheet in sheets]
    first = tables.pop(0) if view.answer_is_table else ""
    parts = [
        answer(view.headline, system),
        first,
        warning_list([*view.warnings, *failures], system) or element("p", "No warnings.", "remark"),
        *(
            element("p", in_units(remark, system), "remark")
            for remark in filter(
                None, (view.reason, view.footnote, *(each.text() for each in column_reports(view)))
            )
        ),
        figures,
        *(["<h2>Tables</h2>", *tables] if tables else []),
    ]
    return "\n".join(parts)


def chart_markup(chart: Chart) -> str:
    """Return the place of a chart, and its data for the page's script."""
    data = json.dumps(chart.to_dict(), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<div class="chart"></div><script type="application/json">{data}</script>'


def _asset(name: str) -> str:
    return files("polytrain.show").joinpath(name).read_text(encoding="utf-8")


def _topics(view: View, system: UnitSystem, failures: list[str]) -> Iterator[str]:
    for topic, group in groupby(view.exhibits(), key=lambda exhibit: exhibit.topic):
        exhibits = list(group)
        yield f'<section>{element("h2", topic)}<div class="figures">'
        yield from (_figure(exhibit, system, failures) for exhibit in exhibits[:_MOST_PER_TOPIC])
        yield "</div>"
        if left_out := len(exhibits[_MOST_PER_TOPIC:]):
            yield element(
                "p", f"{left_out} more are left out; polytrain.plots.figures gives each.", "missing"
            )
        yield "</section>"


def _figure(exhibit: Exhibit, system: UnitSystem, failures: list[str]) -> str:
    size = "wide"
    try:
        drawn = exhibit.draw(system)
        if isinstance(drawn, Chart):
            size = "half" if drawn.width <= HALF else size
            body = chart_markup(drawn)
        else:
            body = drawn.svg
    except Exception as error:  # whatever stops one figure, the rest of the report is still worth having
        failures.append(f"the figure {exhibit.key} could not be drawn: {str(error) or type(error).__name__}")
        body = element("p", f"Not drawn: {error}", "missing")
    caption = element("figcaption", exhibit.title) if exhibit.title else ""
    note = element("p", exhibit.note, "note") if exhibit.note else ""
    body = answer(exhibit.facts(), system) + body
    if exhibit.anchor:
        summary, opened = element("summary", exhibit.title), " open" * (not exhibit.folded)
        figure = f'<figure class="{size}" id="{exhibit.anchor}">{body}{note}</figure>'
        return f"<details{opened}>{summary}{figure}</details>"
    return f'<figure class="{size}">{caption}{body}{note}</figure>'
