"""The inputs of a case, and what follows from them.

Three answers come in turn: the solve, then the range, then the map's lines, which take many more solves.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from polytrain.app import widgets as w
from polytrain.app.comparison import quick_figures, range_figures, side_by_side
from polytrain.app.downloads import REPORT, WORKBOOK, download, written
from polytrain.app.fields import FormError, refusing
from polytrain.app.map_chart import BASES, given_basis, map_chart
from polytrain.app.open_case import OpenCase, OperatingPoint, Texts
from polytrain.app.store import Store
from polytrain.errors import CancelledError, PolytrainError
from polytrain.flowsheet.flowsheet import Result
from polytrain.io.case import case_text
from polytrain.notices import in_units
from polytrain.progress import (
    Progress,
    watched,
)
from polytrain.quantities.display import UnitSystem
from polytrain.show.assumptions import assumed_sheets
from polytrain.show.markup import element, table, warning_list
from polytrain.show.view import Exhibit
from polytrain.show.views import run

FORM = "inputs"
NO_CASE = "No case is open. Start from a datasheet, a duty, an example or your own files."
_FILES = {"case": "Case file", REPORT: "Report", WORKBOOK: "Workbook"}


def layout() -> list[Any]:
    return [html.Div(id="open-case")]


def _screen(open_case: OpenCase, ticket: str) -> list[Any]:
    basis = given_basis(open_case.case.train)
    bases = {key: BASES[key] for key in (basis, "volume_flow", "mass_flow")}
    machines, kept = open_case.machines or [""], w.KEPT | {"persistence": ticket}
    choices = [
        html.Div(
            dcc.RadioItems(machines, machines[0], id="machine", className="switch", **kept),
            hidden=not open_case.machines,
        ),
        dcc.RadioItems(bases, basis, id="basis", className="switch", **kept),
    ]
    results = [
        html.Div(
            [
                html.Div(
                    [html.Div(id="figures"), html.Div(id="range"), html.Div(id="warnings")],
                    className="beside",
                ),
                html.Div([html.Div(choices, className="actions"), html.Div(id="map")]),
            ],
            className="pair",
        ),
        html.Div(id="drawings"),
        html.Div(id="details"),
    ]
    title = [
        html.H1(open_case.case.train.title or open_case.case.name or "The case"),
        html.Span("Download", className="apart"),
        *w.buttons(FORM, _FILES),
    ]
    inputs = [
        *w.form(FORM, open_case.fields, ticket, live=True),
        html.Button("Back to the base case", id="reset"),
    ]
    return [
        html.Div(title, className="actions"),
        html.Div(
            [html.Aside(inputs), html.Div([w.error_box(FORM), html.Div(results, id="results")])],
            className="workplace",
        ),
        dcc.Store("solved"),
        dcc.Store("ranged"),
    ]


def _base_on(open_case: OpenCase, machine: str) -> OperatingPoint | None:
    return (
        None
        if open_case.base is None or machine in open_case.base.result.flowsheet.layout.idle
        else open_case.base
    )


def _range(open_case: OpenCase, now: OperatingPoint, machine: str, system: UnitSystem) -> Any:
    title, base = f"Range of {machine}" if machine else "Range", _base_on(open_case, machine)
    if machine not in now.ranged:
        return w.markup(element("p", f"{title}: being found…", "remark waiting"))
    before = [] if base is None else range_figures(base.result, machine)
    sheet = side_by_side(title, before, range_figures(now.result, machine), system)
    return w.markup(table(sheet, system) if sheet.rows else "")


def _map(
    open_case: OpenCase,
    now: OperatingPoint,
    machine: str,
    basis: str,
    system: UnitSystem,
    trace: bool = False,
) -> Any:
    base = _base_on(open_case, machine)
    try:
        if trace:
            now.trace(machine)
            with suppress(PolytrainError):  # the base case's point is then shown without its lines
                (base or now).trace(machine)
        chart = w.graph(map_chart(base, now, machine, basis, system))
    except PolytrainError as error:
        return html.P(f"No map: {error.notice.in_units(system)}.", className="remark no-map")
    if machine not in now.maps:
        return [chart, html.P("The lines for these conditions are being traced…", className="note waiting")]
    own = [text for text in now.maps[machine].warnings if text not in now.of(machine).warnings]
    return [chart, html.Div([html.P(in_units(text, system), className="note") for text in own])]


def _drawings(result: Result) -> list[Exhibit]:
    """A lone machine between its feed and product is shown by its inside alone."""
    train, whole, insides = result.flowsheet, run.flow_diagram(result), list(run.machine_sections(result))
    if len(insides) == 1 and len(train.units) == 3:
        return [whole._replace(draw=insides[0].draw)]
    return [whole, *insides]


@contextmanager
def _while_wanted(open_case: OpenCase, asked: list[Any] | None) -> Iterator[None]:
    """Work is dropped, and not shown, once the inputs have moved on."""

    def check(_: Progress) -> None:
        if asked != open_case.wanted:
            raise StopIteration

    if asked is not None and asked == open_case.wanted:
        with suppress(CancelledError), watched(check):
            yield
            if asked == open_case.wanted:
                return
    raise PreventUpdate


def register(app: Dash, store: Store) -> None:
    texts, ticket = w.texts_of(FORM), State("case", "data")

    @w.on(app, Output("open-case", "children"), Input("case", "data"), at_start=True)
    def show(kept: str) -> Any:
        open_case = store.find(OpenCase, kept)
        return (
            html.P(NO_CASE, className="remark")
            if open_case is None
            else html.Div(_screen(open_case, kept), key=kept)
        )

    @w.on(app, w.also(texts, "value"), Input("reset", "n_clicks"), ticket)
    def reset(presses: int | None, kept: str) -> list[str]:
        if not presses:
            raise PreventUpdate
        return [field.text for field in store.get(OpenCase, kept).fields]

    @w.on(
        app,
        *w.errors_of(FORM),
        Output("results", "className"),
        Output("solved", "data"),
        w.also("details", "className"),
        *(w.also(part, "children") for part in ("figures", "warnings", "range", "map", "drawings")),
        Input(texts, "value"),
        Input("machine", "value"),
        Input("basis", "value"),
        Input("units", "value"),
        ticket,
        at_start=True,
    )
    def solve(typed: Texts, machine: str, basis: str, units: str, kept: str) -> list[Any]:
        open_case, system = store.get(OpenCase, kept), UnitSystem(units)
        asked = open_case.wanted = [typed, machine, basis, units]
        try:
            with _while_wanted(open_case, asked):
                now = open_case.point(typed)
        except FormError as fault:
            return [*w.error_texts(open_case.fields, fault.errors, units), "stale", *[no_update] * 7]
        before, after = (
            quick_figures(p.result, open_case.machines, now.result) if p else []
            for p in (open_case.base, now)
        )
        sheet = side_by_side("Operating point", before, after, system)
        warnings = w.markup(warning_list(now.result.warnings, system))
        return [
            *w.error_texts(open_case.fields, {}, units),
            "",
            asked,
            "earlier",
            w.markup(table(sheet, system)),
            warnings,
            _range(open_case, now, machine, system),
            _map(open_case, now, machine, basis, system),
            w.exhibits(_drawings(now.result), system),
        ]

    @w.on(app, w.also("range", "children"), Output("ranged", "data"), Input("solved", "data"), ticket)
    def find_range(asked: list[Any], kept: str) -> list[Any]:
        open_case = store.get(OpenCase, kept)
        with _while_wanted(open_case, asked):
            typed, machine, _, units = asked
            now = open_case.point(typed)
            range_figures(now.result, machine)  # only once it is whole may a quick answer count on it
            now.ranged.add(machine)
            return [_range(open_case, now, machine, UnitSystem(units)), asked]

    @w.on(
        app,
        w.also("map", "children"),
        Output("details", "children"),
        w.also("details", "className"),
        Input("ranged", "data"),
        ticket,
    )
    def trace(asked: list[Any], kept: str) -> list[Any]:
        open_case = store.get(OpenCase, kept)
        with _while_wanted(open_case, asked):
            typed, machine, basis, units = asked
            now = open_case.point(typed)
            system, result = UnitSystem(units), now.result
            sheets = [*assumed_sheets(result.assumptions, system), *run.sheets(result)]
            tables = [w.scrolling(table(sheet, system)) for sheet in sheets]
            details = [
                *w.exhibits(run.thrust_exhibits(result), system),
                html.H2("Tables"),
                w.markup(*tables),
            ]
            return [_map(open_case, now, machine, basis, system, trace=True), details, ""]

    @w.on(app, w.also("download", "data"), w.clicks(FORM), State(texts, "value"), ticket, w.UNITS)
    def hand_out(_: object, typed: Texts, kept: str, units: str) -> Any:
        kind, open_case = w.clicked(), store.get(OpenCase, kept)
        with refusing():
            if kind == "case":
                return download(
                    open_case.case.name, ".toml", case_text(open_case.train_to_save(typed)).encode()
                )
            return written(
                kind,
                open_case.point(typed).result,
                open_case.case.name,
                UnitSystem(units),
                open_case.case.digests,
            )
