"""Maps of a stage and of a train, with surge line, choke line and operating point."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.kit.stream import STREAM_OUTPUTS
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREY, HALF, INK, ORANGE, RED, WIDE, Axis, Chart, colour
from polytrain.studies.rating.stage_curves import stage_curves

if TYPE_CHECKING:
    from polytrain.studies.rating.train_map import StagePoint, TrainMap, TrainPoint

Row = Sequence[float | None]  # the flow, then a value for each panel
_FLOW, _RATIO = Axis("Suction volume flow", q.VOLUME_FLOW, lead=0.2), Axis("Pressure ratio", q.RATIO, share=2)
_EFFICIENCY = Axis("Polytropic efficiency", kind="percent")
FLOW_NAMES = {
    "mass_flow": "Mass flow",
    "molar_flow": "Molar flow",
    "volume_flow": "Volume flow",
    "dry_mass_flow": "Dry mass flow",
    "dry_molar_flow": "Dry molar flow",
}


class _Line(NamedTuple):
    label: str
    colour: str
    rows: Sequence[Row]
    surges: bool
    chokes: bool
    family: object = None  # a limit joins the lines of one family only


def _draw(
    chart: Chart, lines: Sequence[_Line], point: Row | None, whose: str = "", labelled: bool = True
) -> Chart:
    """Lines are named in the legend as well where each has a colour of its own."""
    listed = len({line.colour for line in lines}) == len(lines) and all(line.colour != GREY for line in lines)
    for line in lines:
        flows, *panels = zip(*line.rows, strict=True)
        for panel, values in enumerate(panels):
            width = 1.3 if line.colour == GREY else 2
            chart.line(flows, values, line.label * listed, line.colour, panel=panel, width=width)
        if line.label and (labelled or not listed):
            chart.label(flows[0], panels[0][0], line.label, line.colour, side="w")
    for family in dict.fromkeys(line.family for line in lines):
        own = [line for line in lines if line.family == family]
        for name, paint, ends in (
            (f"{whose}surge".capitalize(), RED, [line.rows[0] for line in own if line.surges]),
            (f"{whose}choke".capitalize(), ORANGE, [line.rows[-1] for line in own if line.chokes]),
        ):
            if ends:
                chart.line(
                    [end[0] for end in ends], [end[1] for end in ends], name, paint, dash="dash", dots=True
                )
    flow, *own_values = point or [None]
    for panel, value in enumerate(own_values):
        chart.points([flow], [value], "Operating point", INK, panel=panel, symbol="diamond", size=11)
    return chart


def stage_map(result: Result, name: str, system: UnitSystem) -> Chart:
    """At the stage's own suction state."""

    def label(speed: float | None, angle: float | None) -> str:
        return f"{angle:.3g}°" if angle is not None else f"{speed:.0f} rpm" if speed else ""

    curves = stage_curves(result, name)
    panels = (
        [_RATIO, _EFFICIENCY] if curves[0].surges else [_RATIO]
    )  # the efficiency is otherwise a given one
    lines = [
        _Line(
            label(curve.speed, curve.angle),
            BLUE if curve.running else GREY,
            [point[: 1 + len(panels)] for point in curve.points],
            curve.surges,
            True,
        )
        for curve in curves
    ]
    keys = ("inlet.volume_flow", "pressure_ratio", "polytropic_efficiency")[: 1 + len(panels)]
    chart = Chart(system, _FLOW, *panels, height=160 + 110 * len(panels))
    return _draw(chart, lines, [result[f"{name}.{key}"] for key in keys])


def _train_lines(curves: "TrainMap", rows: Sequence[Sequence[Row]]) -> list[_Line]:
    several_speeds = len({line.speed_fraction for line in curves.lines}) > 1
    paints = [paint for paint in map(colour, range(10)) if paint not in (RED, ORANGE, GREY)]
    return [
        _Line(
            line.label if several_speeds else line.label.rpartition(", ")[2],
            paints[index % len(paints)],
            own,
            line.surge is not None,
            line.choke is not None,
            line.guide_vane_angle if several_speeds else None,
        )
        for index, (line, own) in enumerate(zip(curves.lines, rows, strict=True))
    ]


def train_chart(curves: "TrainMap", system: UnitSystem) -> Chart:
    def row(point: "TrainPoint") -> Row:
        return (
            getattr(point, curves.flow_key),
            point.discharge_pressure,
            point.shaft_power,
            point.isothermal_efficiency,
        )

    basis = STREAM_OUTPUTS[curves.flow_key].quantity
    chart = Chart(
        system,
        Axis(f"{FLOW_NAMES[curves.flow_key]} at the suction", basis, lead=0.05),
        Axis("Discharge pressure", q.PRESSURE, share=2.4),
        Axis("Shaft power", q.POWER, share=1.2),
        Axis("Isothermal efficiency", kind="percent"),
        width=WIDE,
        height=680,
    )
    lines = _train_lines(curves, [list(map(row, line.points)) for line in curves.lines])
    return _draw(chart, lines, row(curves.operating_point) if curves.operating_point else None)


def stage_in_train(curves: "TrainMap", name: str, system: UnitSystem) -> Chart:
    """The part of a stage's range that the train's lines use. Its limits are the train's."""

    def row(point: "StagePoint") -> Row:
        return point.volume_flow, point.pressure_ratio, point.polytropic_efficiency

    lines = _train_lines(
        curves, [[row(point.stages[name]) for point in line.points] for line in curves.lines]
    )
    point = row(curves.operating_point.stages[name]) if curves.operating_point else None
    return _draw(
        Chart(system, _FLOW, _RATIO, _EFFICIENCY, width=HALF, height=380),
        lines,
        point,
        "train's ",
        labelled=False,
    )
