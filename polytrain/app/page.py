"""The page: a bar, and all the screens. Hidden ones stay in place, so nothing typed is lost."""

import traceback
from importlib.resources import files
from pathlib import Path

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html, set_props

from polytrain.app.screens import datasheet, duty, opening, operate, table
from polytrain.app.store import Store
from polytrain.app.widgets import KEPT
from polytrain.errors import PolytrainError
from polytrain.quantities.display import UnitSystem

_SCREENS = {
    "datasheet": ("Datasheet", datasheet),
    "duty": ("Duty and staging", duty),
    "open": ("Examples and files", opening),
    "operate": ("Operate", operate),
    "table": ("Weather or log", table),
}
_INDEX = """<!DOCTYPE html>
<html lang="en"><head>{%metas%}<title>{%title%}</title><link rel="icon" href="data:,">
<style>REPORT</style>{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body></html>"""


def _tell(error: Exception) -> None:
    """What no screen has a place for."""
    text = str(error)
    if not isinstance(error, PolytrainError):
        traceback.print_exception(error)
        text = f"polytrain failed here, and the figures may be out of date ({type(error).__name__}: {error})"
    set_props("trouble", {"children": text})


def build() -> Dash:
    report_style = files("polytrain.show").joinpath("page.css").read_text(encoding="utf-8")
    app = Dash(
        __name__,
        title="polytrain",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        index_string=_INDEX.replace("REPORT", report_style),
        serve_locally=True,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        on_error=_tell,
    )
    app.renderer = ""  # app.js starts it, so that the page needs no inline script
    tabs = {name: label for name, (label, _) in _SCREENS.items()}
    systems = [str(system) for system in UnitSystem]
    app.layout = html.Div(
        [
            html.Header(
                [
                    html.B("polytrain"),
                    dcc.RadioItems(tabs, "datasheet", id="screen", className="tabs", **KEPT),
                    dcc.RadioItems(systems, str(UnitSystem.METRIC), id="units", className="switch", **KEPT),
                ]
            ),
            html.Div(id="trouble", className="error", role="alert"),
            *(
                html.Main(module.layout(), id={"screen": name}, className=name, hidden=True)
                for name, (_, module) in _SCREENS.items()
            ),
            dcc.Store("case", storage_type="session"),
            dcc.Download("download"),
        ]
    )
    app.clientside_callback(
        ClientsideFunction("polytrain", "showScreen"),
        Output({"screen": ALL}, "hidden"),
        Input("screen", "value"),
    )
    store = Store()
    for _, module in _SCREENS.values():
        module.register(app, store)
    return app
