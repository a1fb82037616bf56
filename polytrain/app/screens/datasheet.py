"""A machine from its datasheet."""

from typing import Any

from dash import Dash, Input, State, html, no_update

from polytrain.app import widgets as w
from polytrain.app.fields import FormError, placing
from polytrain.app.forms import DATASHEET, datasheet_case
from polytrain.app.open_case import OpenCase, Texts
from polytrain.app.store import Store
from polytrain.app.uploads import Bundle, Case

FORM = "datasheet"


def layout() -> list[Any]:
    return [
        html.H1("A machine from its datasheet"),
        html.P(
            "Write each figure with its unit: 6 bar, 5 barg, 86 degF, 50000 Nm3/h dry, 70 %. Besides those "
            "marked *, give the outlet pressure and the power. What you leave out is assumed, and listed.",
            className="remark",
        ),
        *w.form(FORM, DATASHEET),
        html.Div(
            [
                html.Button("Rate this machine", id="rate", className="chief"),
                html.Button("Fill in made-up figures", id="datasheet-sample"),
                w.error_box(FORM),
            ],
            className="actions foot",
        ),
    ]


def register(app: Dash, store: Store) -> None:
    texts = w.texts_of(FORM)
    w.offer_examples(app, FORM, DATASHEET)

    @w.on(app, *w.TO_OPERATE, *w.errors_of(FORM), Input("rate", "n_clicks"), State(texts, "value"), w.UNITS)
    def rate(_: int, typed: Texts, units: str) -> list[Any]:
        try:
            train = datasheet_case(typed)
            with placing(DATASHEET):
                open_case = OpenCase(Case(train, train.title, Bundle()))
        except FormError as fault:
            return [no_update, no_update, *w.error_texts(DATASHEET, fault.errors, units)]
        return [store.put(open_case), "operate", *w.error_texts(DATASHEET, {}, units)]
