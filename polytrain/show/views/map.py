"""A train's map as its operating point, its two limits and a table for each line."""

from collections.abc import Iterator, Sequence
from functools import partial

from polytrain import quantities as q
from polytrain.kit.stream import STREAM_OUTPUTS
from polytrain.show.charts import maps
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.studies.rating.train_map import Edge, Line, TrainMap, TrainPoint

_COLUMNS = {
    **{key: Column(name, STREAM_OUTPUTS[key].quantity) for key, name in maps.FLOW_NAMES.items()},
    "pressure_ratio": Column("Ratio", q.RATIO),
    "discharge_pressure": Column("Discharge", q.PRESSURE),
    "power": Column("Gas power", q.POWER),
    "shaft_power": Column("Shaft power", q.POWER),
    "isothermal_efficiency": Column("Isothermal", q.SHARE),
    "surge_margin": Column("Margin", q.SHARE),
}
_OF_AN_EDGE = ("mass_flow", "volume_flow", "pressure_ratio", "power")
_OF_A_LINE = tuple(key for key in _COLUMNS if not key.startswith("dry"))
_SPOKEN = {"Isothermal": "Isoth. eff.", "Margin": "Surge margin"}
_HEADLINE = {
    "mass_flow": "Operating flow",
    "discharge_pressure": "Discharge pressure",
    "pressure_ratio": "Pressure ratio",
    "power": "Gas power",
}


@registered_view.register
def view(curves: TrainMap) -> View:
    return View(
        "Map",
        curves.flowsheet.title,
        _headline(curves),
        curves.warnings,
        list(_sheets(curves)),
        {"Case": curves.flowsheet},
        partial(_exhibits, curves),
        assumptions=curves.assumptions,
    )


def _headline(curves: TrainMap) -> list[Figure]:
    """The operating point, with each input that a specification found for it."""
    point, result = curves.operating_point, curves.result
    if point is None or result is None:
        return [Figure("Operating point", "none")]
    figures = [
        Figure(label, getattr(point, key), _COLUMNS[key].quantity)
        for key, label in _HEADLINE.items()
        if getattr(point, key) is not None
    ]
    if (key := curves.flow_key) != "mass_flow":
        label, basis = _COLUMNS[key]
        figures.insert(1, Figure(f"Operating {label.lower()}", getattr(point, key), basis))
    margin = {"Least surge margin of a stage": "total.surge_margin"}
    return figures + run.figures_at(result, run.RANGE | margin) + run.found_inputs(result)


def _sheets(curves: TrainMap) -> Iterator[Sheet]:
    """People read the flow on the case's basis and the actual one; files keep their columns."""

    def as_given(keys: Sequence[str]) -> list[str]:
        return list(
            dict.fromkeys(
                [curves.flow_key, "volume_flow", *(key for key in keys if key not in maps.FLOW_NAMES)]
            )
        )

    read = _tables(curves, as_given(_OF_AN_EDGE), as_given(_OF_A_LINE))
    for sheet, filed in zip(read, _tables(curves, _OF_AN_EDGE, _OF_A_LINE), strict=True):
        yield sheet._replace(filed=filed).relabelled(_SPOKEN)


def _tables(curves: TrainMap, of_an_edge: Sequence[str], of_a_line: Sequence[str]) -> Iterator[Sheet]:
    for title, edges in (("Surge line", curves.surge_line), ("Choke line", curves.choke_line)):
        if edges:
            columns = [Column("Line"), *(_COLUMNS[key] for key in of_an_edge), Column("Set by")]
            yield Sheet(title, columns, [_edge_row(*edge, of_an_edge) for edge in edges])
    for line in curves.lines:
        keys = [key for key in of_a_line if getattr(line.points[0], key) is not None]
        rows = [[str(i), *(_value(point, key) for key in keys)] for i, point in enumerate(line.points, 1)]
        yield Sheet(f"At {line.label}", [Column("#"), *(_COLUMNS[key] for key in keys)], rows)


def _value(point: TrainPoint, key: str) -> float | None:
    value: float | None = getattr(point, key)
    return round(value, 5) + 0.0 if key == "surge_margin" and value else value  # the surge point reads 0


def _edge_row(line: Line, point: TrainPoint, edge: Edge, keys: Sequence[str]) -> list[float | str | None]:
    cause = edge.stage if edge.component is None else f"{edge.stage}, {edge.component}"
    return [line.label, *(_value(point, key) for key in keys), cause]


def _exhibits(curves: TrainMap) -> Iterator[Exhibit]:
    yield Exhibit("map", "Map of the train", "", partial(maps.train_chart, curves))
    for name in curves.lines[0].points[0].stages:
        topic = "Each stage between the train's surge and choke"
        yield Exhibit(f"map.{name}", topic, name, partial(maps.stage_in_train, curves, name))
    yield run.flow_diagram(curves.flowsheet if curves.result is None else curves.result)
