"""An example, or an uploaded case with its tables."""

from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from polytrain.app import widgets as w
from polytrain.app.fields import texts_in
from polytrain.app.forms import DUTY
from polytrain.app.open_case import OpenCase
from polytrain.app.screens import duty
from polytrain.app.store import Store
from polytrain.app.uploads import Bundle, Case, examples
from polytrain.errors import InputError, PolytrainError
from polytrain.studies.sizing.staging import staging


def layout() -> list[Any]:
    listed = [
        html.Button([html.B(name), html.Span(title)], id={"buttons": "example", "does": name}, name=name)
        for name, title in examples().items()
    ]
    return [
        html.H1("Your files, or an example"),
        html.P(
            "Upload a case, a duty or a file of plant data, with every table and case that it names. "
            "They stay on this computer.",
            className="remark",
        ),
        w.drop_zone("files", "Drop files here, or choose them"),
        dcc.Store("bundle"),
        html.Div(
            [
                html.P(id="uploaded", className="remark"),
                html.Div(
                    [
                        dcc.Dropdown(id="document", clearable=False, placeholder="No TOML file yet"),
                        html.Button("Open", id="open", className="chief"),
                        html.Button("Forget these files", id="forget"),
                    ],
                    className="actions",
                ),
            ],
            id="chooser",
            hidden=True,
        ),
        w.error_box("open"),
        html.H2("Examples"),
        html.Div(listed, className="examples"),
    ]


def register(app: Dash, store: Store) -> None:
    error = w.also("open-error", "children")

    @w.on(
        app,
        Output("bundle", "data"),
        Output("files", "contents"),
        error,
        Input("files", "contents"),
        Input("forget", "n_clicks"),
        State("files", "filename"),
        State("bundle", "data"),
    )
    def take(contents: list[str] | None, _: int, names: list[str], kept: str | None) -> list[Any]:
        """Files add up, so that a forgotten table can follow. Emptied, the zone takes a file again."""
        if ctx.triggered_id == "forget":
            return [None, None, ""]
        try:
            bundle = (store.find(Bundle, kept) or Bundle()).with_uploads(names, contents or [])
        except InputError as fault:
            return [no_update, None, str(fault)]
        return [store.put(bundle), None, ""]

    @w.on(
        app,
        Output("chooser", "hidden"),
        Output("uploaded", "children"),
        Output("document", "options"),
        Output("document", "value"),
        Input("bundle", "data"),
    )
    def list_files(kept: str | None) -> list[Any]:
        bundle = store.find(Bundle, kept) or Bundle()
        names = bundle.documents
        return [
            not bundle.contents,
            f"Uploaded: {', '.join(bundle.contents)}",
            names,
            next(iter(names), None),
        ]

    @w.on(
        app,
        *w.TO_OPERATE,
        w.also(w.texts_of(duty.FORM), "value"),
        w.also("staging", "data"),
        error,
        Input("open", "n_clicks"),
        w.clicks("example"),
        State("bundle", "data"),
        State("document", "value"),
    )
    def open_file(_: int, __: object, kept: str | None, name: str | None) -> list[Any]:
        as_typed = [no_update] * len(DUTY)
        try:
            if ctx.triggered_id != "open":
                opened = Bundle.of_example(w.clicked()).open(f"{w.clicked()}.toml")
            elif name is None:
                raise InputError("upload the case too: a file whose name ends in .toml")
            else:
                opened = store.get(Bundle, kept).open(name)
            if isinstance(opened, Case):
                return [
                    store.put(OpenCase(opened)),
                    "table" if opened.log else "operate",
                    as_typed,
                    no_update,
                    "",
                ]
            return [
                no_update,
                "duty",
                w.entries(DUTY, texts_in(opened.to_table(), DUTY)),
                store.put(staging(opened)),
                "",
            ]
        except PolytrainError as fault:
            return [no_update, no_update, as_typed, no_update, str(fault)]
