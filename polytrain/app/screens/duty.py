"""A duty, and its staging options compared."""

from typing import Any

import tomli_w
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from polytrain.app import widgets as w
from polytrain.app.downloads import REPORT, WORKBOOK, download, written
from polytrain.app.fields import FormError, placing
from polytrain.app.forms import DUTY, duty_of
from polytrain.app.open_case import OpenCase, Texts
from polytrain.app.store import Store
from polytrain.app.uploads import Bundle, Case
from polytrain.io.case import case_text
from polytrain.io.documents import FORMAT
from polytrain.quantities.display import UnitSystem
from polytrain.show.views import view_of
from polytrain.studies.sizing.design.study import design
from polytrain.studies.sizing.staging import Staging, staging

FORM = "duty"
_FILES = {"duty": "Duty file", "case": "Case file", REPORT: "Report", WORKBOOK: "Workbook"}


def layout() -> list[Any]:
    entries = [
        html.H1("Staging for a duty"),
        html.P("Write each figure with its unit. Those marked * are needed.", className="remark"),
        *w.form(FORM, DUTY),
        html.Div(
            [
                html.Button("Compare staging options", id="compare", className="chief"),
                html.Button("Fill in made-up figures", id="duty-sample"),
                w.error_box(FORM),
            ],
            className="actions foot",
        ),
    ]
    return [html.Div(entries), dcc.Store("staging", storage_type="session"), html.Div(id="options")]


def _options(study: Staging, system: UnitSystem) -> list[Any]:
    counts = [option.sections for option in study.options]
    return [
        html.H2(f"Options for {study.duty.title or 'this duty'}"),
        html.Div(
            [
                html.Span("Sections"),
                dcc.RadioItems(counts, study.selected.sections, id="sections", className="switch"),
                *w.buttons(
                    "take", {"option": "Operate this option", "design": "Design it, and operate that"}
                ),
                html.Span("Download", className="apart"),
                *w.buttons(FORM, _FILES),
            ],
            className="actions",
        ),
        *w.whole_view(view_of(study), system, leading=2),
    ]


def register(app: Dash, store: Store) -> None:
    texts, ticket = State(w.texts_of(FORM), "value"), State("staging", "data")
    w.offer_examples(app, FORM, DUTY)
    app.clientside_callback(ClientsideFunction("polytrain", "showOptions"), Input("options", "children"))

    @w.on(app, w.also("staging", "data"), *w.errors_of(FORM), Input("compare", "n_clicks"), texts, w.UNITS)
    def compare(_: int, typed: Texts, units: str) -> list[Any]:
        try:
            with placing(DUTY):
                return [store.put(staging(duty_of(typed))), *w.error_texts(DUTY, {}, units)]
        except FormError as fault:
            return [None, *w.error_texts(DUTY, fault.errors, units)]

    @w.on(
        app, Output("options", "children"), Input("staging", "data"), Input("units", "value"), at_start=True
    )
    def show(kept: str | None, units: str) -> list[Any]:
        study = store.find(Staging, kept)
        return [] if study is None else _options(study, UnitSystem(units))

    @w.on(app, w.also("staging", "data"), Input("sections", "value"), ticket)
    def select(sections: int, kept: str) -> Any:
        study = store.get(Staging, kept)
        if sections == study.selected.sections:
            return no_update
        return store.put(staging(study.duty, {"staging.sections": sections}))

    @w.on(app, *w.TO_OPERATE, w.clicks("take"), ticket)
    def operate(_: object, kept: str) -> Any:
        kind, study = w.clicked(), store.get(Staging, kept)
        train = study.flowsheet
        if kind == "design":
            train = design(study.duty, {"staging.sections": study.selected.sections}).flowsheet
        return store.put(OpenCase(Case(train, train.title, Bundle()))), "operate"

    @w.on(app, w.also("download", "data"), w.clicks(FORM), ticket, w.UNITS)
    def hand_out(_: object, kept: str, units: str) -> dict[str, Any]:
        kind, study = w.clicked(), store.get(Staging, kept)
        name = study.duty.title or "duty"
        if kind == "duty":
            return download(
                name, ".toml", tomli_w.dumps({"format": FORMAT, **study.duty.to_table()}).encode()
            )
        if kind == "case":
            return download(f"{name} case", ".toml", case_text(study.flowsheet).encode())
        return written(kind, study, name, UnitSystem(units))
