"""Fields, buttons and views as Dash components."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, TypeVar

from dash import ALL, ClientsideFunction, Input, Output, State, ctx, dcc, html
from dash.exceptions import PreventUpdate

from polytrain.app.fields import WHOLE_FORM, Field
from polytrain.errors import PolytrainError
from polytrain.notices import in_units
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import HALF, Chart
from polytrain.show.markup import answer, element, table, warning_list
from polytrain.show.view import Exhibit, View

Function = TypeVar("Function", bound=Callable[..., Any])
KEPT = {"persistence": True, "persistence_type": "session"}  # through a reload of the page
UNITS = State("units", "value")
_PAUSE = 0.3  # seconds without a key, after which a live field counts as typed; assumed
_MARKS = {"\t": "tab", " ": "blank", ",": "comma", ";": "semicolon", ".": "point"}
_TOOLS = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    "doubleClick": "reset",
}


def on(app: Any, *wires: Any, at_start: bool = False) -> Callable[[Function], Function]:
    """`app.callback`, with types."""
    decorator: Callable[[Function], Function] = app.callback(
        *wires, prevent_initial_call="initial_duplicate" if at_start else True
    )
    return decorator


def also(target: Any, part: str) -> Any:
    """An output that other callbacks write too."""
    return Output(target, part, allow_duplicate=True)


def texts_of(form: str) -> dict[str, Any]:
    return {"form": form, "field": ALL}


def errors_of(form: str) -> list[Any]:
    """The outputs that `error_texts` fills."""
    return [also({"errors": form, "field": ALL}, "children"), also(f"{form}-error", "children")]


def error_texts(fields: Sequence[Field], errors: Mapping[str, str], units: str) -> list[Any]:
    texts = {path: in_units(error, UnitSystem(units)) for path, error in errors.items()}
    faulty = [field.label + f" ({field.heading})" * field.folded for field in fields if field.path in texts]
    summary = texts.get(WHOLE_FORM, f"See the note at: {'; '.join(faulty)}." if faulty else "")
    return [[texts.get(field.path, "") for field in fields], summary]


def clicks(group: str) -> Any:
    return Input({"buttons": group, "does": ALL}, "n_clicks")


def clicked() -> str:
    """Which of a group of buttons was pressed; their mere appearance also calls back."""
    if not any(event["value"] for event in ctx.triggered):
        raise PreventUpdate
    return str(ctx.triggered_id["does"])


def buttons(group: str, labels: Mapping[str, str]) -> list[Any]:
    return [html.Button(label, id={"buttons": group, "does": does}) for does, label in labels.items()]


def error_box(name: str) -> Any:
    return html.Div(id=f"{name}-error", className="error", role="alert")


def drop_zone(name: str, words: str) -> Any:
    return dcc.Upload(html.Button(words), id=name, multiple=True, className="drop")


def _field(form: str, index: int, field: Field, kept: object, live: bool) -> Any:
    common: dict[str, Any] = {"id": {"form": form, "field": index}, "placeholder": field.text or field.hint}
    common |= KEPT | {"persistence": kept}
    if field.options and field.text:
        del common["placeholder"]
        entry = dcc.RadioItems(list(field.options), field.text, className="switch", **common)
    elif field.options:
        options = {option: _MARKS.get(option, option.replace("_", " ")) for option in field.options}
        entry = dcc.Dropdown(options, searchable=False, **common)
    else:
        entry = dcc.Input(value=field.text, debounce=live and _PAUSE, autoComplete="off", **common)
    name = html.Span(field.label + " *" * field.required, className="name")
    parts = [
        (html.Div if field.options else html.Label)([name, entry], className="entry"),
        html.Div(id={"errors": form, "field": index}, className="error", role="alert"),
        html.Small(field.help),
    ]
    return html.Div(parts, className="field", **{"data-path": field.path})


def form(name: str, fields: Sequence[Field], kept: object = True, live: bool = False) -> list[Any]:
    """What is typed is remembered for as long as `kept` is the same."""
    groups = []
    for (heading, folded), own in groupby(enumerate(fields), lambda pair: (pair[1].heading, pair[1].folded)):
        grid = html.Div([_field(name, index, field, kept, live) for index, field in own], className="fields")
        groups.append(
            html.Details([html.Summary(heading), grid]) if folded else html.Section([html.H3(heading), grid])
        )
    return groups


def markup(*parts: str) -> dict[str, Any]:
    """HTML from `show.markup` or a drawing, and from nowhere else: those escape users' text."""
    return {"namespace": "polytrain", "type": "Markup", "props": {"markup": "".join(parts)}}


def scrolling(part: str) -> str:
    return f'<div class="scrolling">{part}</div>'


def graph(chart: Chart) -> Any:
    """As wide as its place allows."""
    figure = chart.to_dict()
    size = {"maxWidth": figure["layout"].pop("width") * 1.2, "height": figure["layout"].pop("height")}
    return dcc.Graph(figure=figure, config=_TOOLS, responsive=True, style=size)


def exhibits(listed: Iterable[Exhibit], system: UnitSystem) -> list[Any]:
    sections = []
    for topic, group in groupby(listed, lambda exhibit: exhibit.topic):
        figures = html.Div([_figure(exhibit, system) for exhibit in group], className="gallery")
        sections.append(html.Section([html.H2(topic), figures]))
    return sections


def _figure(exhibit: Exhibit, system: UnitSystem) -> Any:
    try:
        drawn = exhibit.draw(system)
    except PolytrainError as error:
        return html.P(f"{exhibit.title} is not drawn: {error.notice.in_units(system)}", className="missing")
    body = graph(drawn) if isinstance(drawn, Chart) else markup(scrolling(drawn.svg))
    note = html.P(exhibit.note, className="note")
    if exhibit.anchor:
        parts = [html.Summary(exhibit.title), html.Figure([body, note], id=exhibit.anchor)]
        return html.Details(parts, open=not exhibit.folded, className="whole")
    is_half = isinstance(drawn, Chart) and drawn.width <= HALF
    return html.Figure([html.Figcaption(exhibit.title), body, note], className="" if is_half else "whole")


def whole_view(view: View, system: UnitSystem, leading: int = 0) -> list[Any]:
    """As a report has it, with so many of its tables ahead of the charts. Drawings are left to Operate."""
    tables = [scrolling(table(sheet, system)) for sheet in view.sheets]
    remarks = [
        element("p", in_units(text, system), "remark") for text in (view.reason, view.footnote) if text
    ]
    charts = list(view.exhibits())
    drawings = next((i for i, exhibit in enumerate(charts) if exhibit.key == "flowsheet"), len(charts))
    return [
        markup(
            answer(view.headline, system), *remarks, warning_list(view.warnings, system), *tables[:leading]
        ),
        *exhibits(charts[:drawings], system),
        html.Details([html.Summary("Tables"), markup(*tables[leading:])]),
    ]


def entries(fields: Sequence[Field], texts: Sequence[str]) -> list[str | None]:
    """The texts as the controls hold them: a list of options takes a blank for a choice."""
    return [text or (None if field.options else "") for field, text in zip(fields, texts, strict=True)]


def offer_examples(app: Any, name: str, fields: Sequence[Field]) -> None:
    """Made-up figures go only into an empty form, where they can neither replace nor join real ones."""
    texts = texts_of(name)

    @on(app, also(texts, "value"), Input(f"{name}-sample", "n_clicks"))
    def fill(_: int) -> list[str | None]:
        return entries(fields, [field.example for field in fields])

    app.clientside_callback(
        ClientsideFunction("polytrain", "anyTyped"), Output(f"{name}-sample", "hidden"), Input(texts, "value")
    )


TO_OPERATE = (also("case", "data"), also("screen", "value"))
