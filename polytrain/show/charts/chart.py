"""A chart in plain SI numbers, which becomes a plotly figure in a reader's units."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape
from typing import Any, NamedTuple

from polytrain.quantities import Quantity
from polytrain.quantities.display import UnitSystem, rounded
from polytrain.show.charts.labels import Label, placed
from polytrain.show.lettering import FONT, text_width, wrapped
from polytrain.show.sheet import printable

WIDE, HALF = 960, 472
# Okabe and Ito's colours, which readers with colour blindness can tell apart, and then some darker ones.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
INK, GREY, PALE = "#22303c", "#7b8794", "#c3cad1"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, "#5d3a9b", "#8c6d31", GREY, "#117733")
_LEFT, _RIGHT, _TOP, _BOTTOM, _GAP, _LEGEND_ROW = 72, 20, 12, 48, 22, 20
_LONGEST_NAME = 40

Value = float | str | datetime | None


class Axis(NamedTuple):
    """`kind` is "number", "percent" (of a ratio), "names", "time", "plain" (a count, money) or "bare"."""

    name: str
    quantity: Quantity | None = None
    kind: str = "number"
    share: float = 1.0  # of the chart's height, against the other panels
    from_zero: bool = False
    lead: float = 0.0  # room for labels before the first value, over the span of the values


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def literal(text: str) -> str:
    """Text that plotly reads neither as markup nor as a formula."""
    return escape(printable(text), quote=False).replace("$", "&#36;")


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    """Both ends are kept, since long names often differ only at one of them."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def short_names(names: Iterable[str]) -> list[str]:
    """Names that fit beside an axis and still differ."""
    short = [shortened(name, 24) for name in names]
    return [f"{name} ({index + 1})" if short.count(name) > 1 else name for index, name in enumerate(short)]


class Chart:
    """Panels above one another on one x axis. With `to_scale`, a length is the same along both axes."""

    def __init__(
        self,
        system: UnitSystem,
        x: Axis,
        *ys: Axis,
        width: int = HALF,
        height: int = 340,
        to_scale: bool = False,
    ):
        self.system, self.width, self._height, self._to_scale = system, width, height, to_scale
        self._x, self._ys = x, ys
        self._traces: list[tuple[int, dict[str, Any]]] = []
        self._labels: list[tuple[int, Label]] = []
        self._legend: list[str] = []

    def _shown(self, axis: Axis, value: Value) -> Any:
        if value is None or isinstance(value, datetime):
            return value and value.isoformat(" ")
        if axis.kind == "names" or isinstance(value, str):
            return literal(str(value))
        return 100 * value if axis.kind == "percent" else self.system.convert(value, axis.quantity)

    def _add(self, xs: Iterable[Value], ys: Iterable[Value], name: str, panel: int, **style: Any) -> None:
        listed = bool(name) and name not in self._legend
        self._legend += [name] * listed
        trace = {
            "x": [self._shown(self._x, x) for x in xs],
            "y": [self._shown(self._ys[panel], y) for y in ys],
            "name": literal(shortened(name)),
            "legendgroup": literal(name),
            "showlegend": listed,
            "yaxis": _y_name(panel),
        }
        self._traces.append((panel, trace | style))

    def line(
        self,
        xs: Iterable[Value],
        ys: Iterable[Value],
        name: str = "",
        colour: str = BLUE,
        *,
        panel: int = 0,
        dash: str = "solid",
        width: float = 2,
        dots: bool = False,
        fill: str | None = None,
    ) -> None:
        """None breaks the line. Traces of one name share an entry in the legend."""
        style: dict[str, Any] = {"line": {"color": colour, "dash": dash, "width": width}}
        style |= {"fill": "toself", "fillcolor": fill} if fill else {}
        self._add(xs, ys, name, panel, type="scatter", mode="lines+markers" if dots else "lines", **style)

    def points(
        self,
        xs: Iterable[Value],
        ys: Iterable[Value],
        name: str = "",
        colour: str = INK,
        *,
        panel: int = 0,
        symbol: str = "circle",
        size: float = 9,
        errors: Sequence[float] = (),
    ) -> None:
        style: dict[str, Any] = {"marker": {"color": colour, "symbol": symbol, "size": size}}
        if errors:
            axis = self._ys[panel]
            spans = [self._shown(axis, error) - self._shown(axis, 0.0) for error in errors]
            style["error_y"] = {"array": spans, "color": colour, "thickness": 1}
        self._add(xs, ys, name, panel, type="scatter", mode="markers", **style)

    def bars(
        self,
        names: Sequence[str],
        values: Sequence[float | None],
        name: str = "",
        colour: str = BLUE,
        *,
        panel: int = 0,
        bases: Sequence[float] = (),
        texts: Sequence[str] = (),
    ) -> None:
        """Bars of one name stack. They lie level if the names are on the y axis."""
        level = self._ys[panel].kind == "names"
        style: dict[str, Any] = {
            "type": "bar",
            "orientation": "h" if level else "v",
            "marker": {"color": colour},
        }
        if bases:
            style["base"] = [self._shown(self._x if level else self._ys[panel], base) for base in bases]
        if texts:
            style |= {"text": list(map(literal, texts)), "textposition": "outside", "constraintext": "none"}
            style |= {"cliponaxis": False}
        self._add(values if level else names, names if level else values, name, panel, **style)

    def order(self, names: Sequence[str]) -> None:
        """Fix the order of the names on their axis; call it before anything is drawn."""
        level = self._ys[0].kind == "names"
        blank = [None] * len(names)
        self._add(blank if level else names, names if level else blank, "", 0, type="scatter", mode="markers")

    def label(
        self, x: float, y: float, text: str, colour: str = INK, *, panel: int = 0, side: str = "n"
    ) -> None:
        """Text by a point, if possible on this side of the compass; left out where it would cover another."""
        point = self._shown(self._x, x), self._shown(self._ys[panel], y)
        self._labels.append((panel, Label(*point, shortened(text, 24), colour, side)))

    def arrow(self, tail: tuple[float, float], tip: tuple[float, float], name: str, colour: str) -> None:
        marker = {"symbol": "arrow", "angleref": "previous", "size": [0, 12], "color": colour}
        xs, ys = zip(tail, tip, strict=True)
        self._add(
            xs, ys, name, 0, type="scatter", mode="lines+markers", marker=marker, line={"color": colour}
        )

    def number(self, value: float, quantity: Quantity | None) -> str:
        return rounded(self.system.convert(value, quantity), 4)

    def _values(self, key: str, panel: int | None) -> list[Any]:
        """All that an axis must hold, with the ends of stacked bars and of error bars."""
        values: list[Any] = []
        stacks: dict[tuple[str, bool], float] = {}
        for trace in (trace for own, trace in self._traces if panel in (own, None)):
            if trace.get("orientation") != ("h" if key == "x" else "v"):
                values += trace[key]
                spans = trace.get(f"error_{key}", {}).get("array", ())
                values += [v + sign * e for v, e in zip(trace[key], spans, strict=False) for sign in (-1, 1)]
                continue
            for index, (name, size) in enumerate(
                zip(trace["y" if key == "x" else "x"], trace[key], strict=True)
            ):
                if size is not None:
                    base = trace["base"][index] if "base" in trace else stacks.get((name, size > 0), 0.0)
                    stacks[name, size > 0] = base + size
                    values += [0.0, base + size]
        return [value for value in values if value is not None]

    def _range(self, axis: Axis, key: str, panel: int | None) -> list[float]:
        values = self._values(key, panel) + [0.0] * axis.from_zero or [0.0]
        low, high = min(values), max(values)
        # A constant must look like one, not like the solver's last digits.
        spare = max(0.002 * max(abs(low), abs(high)) - (high - low), 0.0) / 2 or float(low == high)
        written = any("text" in t and t["orientation"] == "hv"[key == "y"] for _, t in self._traces)
        spare += (high - low) * (0.2 if written and key == "x" else 0.1 if written or self._labels else 0.06)
        return [low - spare - axis.lead * (high - low) if low or not axis.from_zero else 0.0, high + spare]

    def _axis(self, axis: Axis, key: str, panel: int | None, room: float) -> dict[str, Any]:
        unit = {"percent": "%", "number": self.system.unit(axis.quantity) or "–"}.get(axis.kind)
        lines = wrapped(shortened(axis.name, 60) + (f" [{unit}]" if unit else ""), 12, max(room, 90))
        layout: dict[str, Any] = {
            "title": {"text": "<br>".join(map(literal, lines)), "font": {"size": 12}, "standoff": 8},
            "showline": True,
            "linecolor": GREY,
            "ticks": "outside",
            "ticklen": 4,
            "tickcolor": GREY,
            "gridcolor": "#e8ebee",
            "zerolinecolor": PALE,
            "automargin": True,
        }
        if axis.kind == "time":
            return layout | {"type": "date"}
        if axis.kind != "names":
            limits = self._range(axis, key, panel)
            if axis.kind == "bare":
                layout |= {"showticklabels": False, "ticks": "", "showgrid": False, "zeroline": False}
            return layout | {
                "type": "linear",
                "range": limits,
                "exponentformat": "none",
                "separatethousands": True,
                "hoverformat": ".5~g",
            }
        names = list(dict.fromkeys(self._values(key, panel)))
        ends = [-0.6, len(names) - 0.4]
        layout |= {"type": "category", "categoryarray": names, "showgrid": False}
        layout |= {"range": ends if key == "x" else ends[::-1]}
        return layout | ({"dtick": 1} if len(names) <= 60 else {})

    def to_dict(self) -> dict[str, Any]:
        """The figure as plotly's JSON."""
        across = self.width - _LEFT - _RIGHT
        entries = [text_width(shortened(name), 12) + 48 for name in self._legend]
        per_row = len(entries) if sum(entries) <= across else max(int(across // max(entries)), 1)
        top = _TOP + _LEGEND_ROW * -(-len(entries) // max(per_row, 1))
        tall = self._height - _TOP - _BOTTOM
        layout: dict[str, Any] = {
            "width": self.width,
            "height": tall + top + _BOTTOM,
            "template": {},
            "barmode": "relative",
            "paper_bgcolor": "#fff",
            "plot_bgcolor": "#fff",
            "bargap": 0.35,
            "showlegend": bool(entries),
            "font": {"family": FONT, "size": 12, "color": INK},
            "margin": {"l": _LEFT, "r": _RIGHT, "t": top, "b": _BOTTOM},
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
            "xaxis": self._axis(self._x, "x", None, across) | {"anchor": _y_name(len(self._ys) - 1)},
            "annotations": [],
        }
        per_share, upper = (tall - _GAP * (len(self._ys) - 1)) / sum(y.share for y in self._ys), float(tall)
        sizes = [(layout["xaxis"], float(across))]
        for panel, axis in enumerate(self._ys):
            room = axis.share * per_share
            own = self._axis(axis, "y", panel, room) | {"domain": [max(upper - room, 0) / tall, upper / tall]}
            own |= {"scaleanchor": "x", "scaleratio": 1} if self._to_scale else {}
            layout[_y_name(panel).replace("y", "yaxis")], upper = own, upper - room - _GAP
            sizes.append((own, room))
        if self._to_scale:
            _equalise(sizes)
        for panel, (own, room) in enumerate(sizes[1:]):
            if labels := [label for where, label in self._labels if where == panel]:
                traces = [
                    (t["x"], t["y"], "lines" in t["mode"]) for where, t in self._traces if where == panel
                ]
                for note in placed(labels, traces, layout["xaxis"]["range"], own["range"], across, room):
                    layout["annotations"].append(
                        note | {"text": literal(note["text"]), "yref": _y_name(panel)}
                    )
        return {"data": [trace for _, trace in self._traces], "layout": layout}


def _y_name(panel: int) -> str:
    return f"y{panel + 1}" if panel else "y"


def _equalise(axes: Sequence[tuple[dict[str, Any], float]]) -> None:
    """Widen the ranges of axes of these lengths until a pixel is worth the same on all."""
    per_pixel = max((axis["range"][1] - axis["range"][0]) / pixels for axis, pixels in axes)
    for axis, pixels in axes:
        middle = sum(axis["range"]) / 2
        axis["range"] = [middle - per_pixel * pixels / 2, middle + per_pixel * pixels / 2]
