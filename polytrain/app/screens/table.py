"""A weather table or a plant log: how its columns were read, and its run."""

from collections.abc import Iterator, Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from polytrain.app import widgets as w
from polytrain.app.downloads import REPORT, WORKBOOK, written
from polytrain.app.fields import FormError, refusing, text_of
from polytrain.app.open_case import OpenCase, Texts, time_limit
from polytrain.app.runs import Run, Task, conditions_task, log_task
from polytrain.app.screens import operate
from polytrain.app.store import Store
from polytrain.app.uploaded_table import READING, UploadedTable, meanings
from polytrain.app.uploads import Bundle
from polytrain.errors import PolytrainError
from polytrain.notices import in_units
from polytrain.quantities.display import UnitSystem
from polytrain.show.markup import element, warning_list
from polytrain.show.views import view_of

FORM = "reading"
_KINDS = {"conditions": "Weather or other conditions to solve", "log": "Plant log to compare with the model"}
_MEANINGS, _COLUMN_UNITS = {"meaning": ALL}, {"column_unit": ALL}
_POLL_MILLISECONDS = 400
_CELLS_SHOWN = 3


def layout() -> list[Any]:
    return [
        html.H1("A weather table or a plant log"),
        html.P(id="table-case", className="remark"),
        html.Div(
            [
                w.drop_zone("table-files", "Drop a CSV or xlsx file here, or choose it"),
                html.Div(
                    [
                        dcc.Dropdown(id="table-name", clearable=False, placeholder="No table yet"),
                        dcc.RadioItems(_KINDS, "conditions", id="table-kind", className="switch"),
                    ],
                    className="actions",
                ),
                *w.form(FORM, READING, kept=False, live=True),
                w.error_box(FORM),
                html.Div(id="columns", className="scrolling"),
                w.error_box("binding"),
                html.Div(id="column-report"),
                html.Div(
                    [
                        html.Button("Run", id="run", className="chief", disabled=True),
                        html.Button("Cancel", id="cancel", disabled=True),
                        html.Progress(id="progress", value="0", max="1", hidden=True),
                        html.Span(id="count"),
                    ],
                    className="actions",
                ),
            ],
            id="table-tools",
        ),
        html.Div(id="outcome"),
        dcc.Store("tables"),
        dcc.Store("tabled"),
        dcc.Store("task"),
        dcc.Store("running", storage_type="session"),
        dcc.Store("finished"),
        dcc.Interval("poll", _POLL_MILLISECONDS),
    ]


def _columns(uploaded: UploadedTable, offered: Mapping[str, str]) -> Any:
    """A choice outlasts a change in how the file is read."""

    def rows() -> Iterator[Any]:
        for index, column in enumerate(uploaded.table.columns):
            kept = w.KEPT | {"persistence": f"{uploaded.key} {column.heading}"}
            cells = [
                column.name,
                "; ".join(text_of(cell)[:20] for cell in column.cells[:_CELLS_SHOWN]),
                dcc.Input(id={"column_unit": index}, placeholder=column.unit or "", debounce=True, **kept),
                dcc.Dropdown(dict(offered), id={"meaning": index}, placeholder="automatic", **kept),
                html.Span(id={"read_as": index}),
            ]
            yield html.Tr([html.Td(cell, className="text") for cell in cells], **{"data-column": column.name})

    headings = ("Column", "First rows", "Unit", "Stands for", "Read as")
    head = html.Thead(html.Tr([html.Th(heading, className="text") for heading in headings]))
    return html.Table([head, html.Tbody(list(rows()))])


def _register_reading(app: Dash, store: Store) -> None:
    @w.on(
        app,
        Output("table-case", "children"),
        Output("table-tools", "hidden"),
        Output("tables", "data"),
        Output("table-name", "options"),
        Output("table-name", "value"),
        Output("table-kind", "value"),
        Output("table-files", "contents"),
        Input("case", "data"),
        Input("table-files", "contents"),
        State("table-files", "filename"),
        State("tables", "data"),
        at_start=True,
    )
    def offer(case: str | None, contents: list[str] | None, names: list[str], kept: str | None) -> list[Any]:
        if (open_case := store.find(OpenCase, case)) is None:
            return [operate.NO_CASE, True, None, [], None, no_update, None]
        own, kind = open_case.case.files, "log" if open_case.case.log else "conditions"
        name = open_case.case.log_source.get("file")
        if ctx.triggered_id == "table-files" and contents:
            own, name, kind = (
                (store.find(Bundle, kept) or own).with_uploads(names, contents),
                names[0],
                no_update,
            )
        words = (
            f"It runs on “{open_case.case.train.title or 'the open case'}”, with your changes under Operate."
        )
        return [
            words,
            False,
            store.put(own),
            list(dict.fromkeys([*own.tables, *filter(None, [name])])),
            name,
            kind,
            None,
        ]

    @w.on(
        app,
        Output("tabled", "data"),
        Output("columns", "children"),
        *w.errors_of(FORM),
        Input("tables", "data"),
        Input("table-name", "value"),
        Input("table-kind", "value"),
        Input(w.texts_of(FORM), "value"),
        State("case", "data"),
        w.UNITS,
    )
    def read(files: str, name: str | None, kind: str, typed: Texts, case: str, units: str) -> list[Any]:
        if name is None:
            return [None, [], *w.error_texts(READING, {}, units)]
        open_case = store.get(OpenCase, case)
        try:
            uploaded = UploadedTable.read(
                store.get(Bundle, files), name, typed, open_case.case, f"{case} {kind} {name}"
            )
        except FormError as fault:
            return [None, [], *w.error_texts(READING, fault.errors, units)]
        columns = _columns(uploaded, meanings(open_case, with_results=kind == "log"))
        return [store.put(uploaded), columns, *w.error_texts(READING, {}, units)]

    @w.on(
        app,
        Output("task", "data"),
        Output("binding-error", "children"),
        Output("column-report", "children"),
        Output({"read_as": ALL}, "children"),
        Input("tabled", "data"),
        Input(_MEANINGS, "value"),
        Input(_COLUMN_UNITS, "value"),
        Input("screen", "value"),
        State("table-kind", "value"),
        State(w.texts_of(operate.FORM), "value"),
        State("case", "data"),
        w.UNITS,
    )
    def bind(
        kept: str | None,
        chosen: Texts,
        spelt: Texts,
        screen: str,
        kind: str,
        inputs: Texts,
        case: str,
        units: str,
    ) -> list[Any]:
        """Anew on each visit, since the inputs may have moved."""
        blanks, system = [""] * len(chosen), UnitSystem(units)
        if kept is None or screen != "table":
            return [None, "", [], blanks]
        open_case, uploaded = store.get(OpenCase, case), store.get(UploadedTable, kept)
        try:
            with refusing():
                train = open_case.train(inputs or [None] * len(open_case.fields))
            table, columns = uploaded.with_units(spelt), uploaded.columns(chosen, open_case)
            with time_limit():
                task = (
                    log_task(train, table, columns, uploaded.described)
                    if kind == "log"
                    else conditions_task(train, table, columns)
                )
        except PolytrainError as error:
            return [None, error.notice.in_units(system), [], blanks]
        column_report = w.markup(
            element("p", f"{uploaded.summary(task.column_report)} {task.remark}", "remark"),
            warning_list(task.notes, system),
        )
        return [store.put(task), "", column_report, uploaded.read_as(task.column_report)]


def _state_of(run: Run) -> str:
    if run.thread.is_alive():
        return "Cancelling…" if run.cancelled else f"{run.done} of {run.size} rows"
    if run.cancelled and run.done < run.size:
        return f"Cancelled after {run.done} of {run.size} rows"
    return "Failed" if run.error else "Cancelled" if run.outcome is None else f"Finished {run.size} rows"


def register(app: Dash, store: Store) -> None:
    _register_reading(app, store)
    running = State("running", "data")

    @w.on(app, Output("running", "data"), Input("run", "n_clicks"), State("task", "data"), running)
    def start(_: int, task: str | None, earlier: str | None) -> str:
        if (run := store.find(Run, earlier)) is not None and run.thread.is_alive():
            raise PreventUpdate
        return store.put(Run(store.get(Task, task)))

    @w.on(app, Input("cancel", "n_clicks"), running)
    def cancel(_: int, kept: str) -> None:
        store.get(Run, kept).cancelled = True

    @w.on(
        app,
        *(Output(name, "disabled") for name in ("run", "cancel", "poll")),
        Output("progress", "hidden"),
        Output("progress", "value"),
        Output("count", "children"),
        Output("finished", "data"),
        Input("running", "data"),
        Input("task", "data"),
        Input("poll", "n_intervals"),
        State("finished", "data"),
        at_start=True,
    )
    def watch(kept: str | None, task: str | None, _: int, shown: str | None) -> list[Any]:
        run = store.find(Run, kept)
        busy = run is not None and run.thread.is_alive()
        finished = None if busy or run is None else kept
        progress = ["0", ""] if run is None else [str(run.done / run.size), _state_of(run)]
        buttons = [busy or task is None, not busy, not busy, not busy]
        return [*buttons, *progress, no_update if finished == shown else finished]

    @w.on(app, Output("outcome", "children"), Input("finished", "data"), Input("units", "value"))
    def show(kept: str | None, units: str) -> Any:
        run, system = store.find(Run, kept), UnitSystem(units)
        if run is None or run.outcome is None:
            return html.Div(in_units(run.error, system) if run else "", className="error")
        view = view_of(run.outcome)
        files = w.buttons("run", {REPORT: "Report", WORKBOOK: "Workbook"})
        title = html.H1(": ".join(filter(None, (view.title, run.name))))
        heading = html.Div([title, html.Span("Download", className="apart"), *files], className="actions")
        return [heading, *w.whole_view(view, system)]

    @w.on(app, w.also("download", "data"), w.clicks("run"), State("finished", "data"), w.UNITS)
    def hand_out(_: object, kept: str, units: str) -> dict[str, Any]:
        kind, run = w.clicked(), store.get(Run, kept)
        return written(kind, run.outcome, f"{run.name.rpartition('.')[0]} results", UnitSystem(units))
