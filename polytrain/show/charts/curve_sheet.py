"""A maker's curve sheet, with the fitted machine's lines on its day and on the case's."""

from collections.abc import Callable, Sequence

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.kit.stream import FLOW_KEYS, Stream
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import GREY, INK, RED, WIDE, Axis, Chart, colour
from polytrain.show.charts.maps import FLOW_NAMES
from polytrain.units.datasheet import Datasheet
from polytrain.units.datasheet.columns import BLOW_OFF, SURGE
from polytrain.units.datasheet.guarantees import QUANTITIES
from polytrain.units.datasheet.lines import SheetLine, Traced

_AXES = {"outlet_pressure": "Discharge pressure", "shaft_power": "Coupling power", "power": "Gas power"}
_LIMITS = {SURGE: ("Maker's surge line", RED), BLOW_OFF: ("Maker's blow-off line", GREY)}


def _name(key: str) -> str:
    return _AXES.get(key, key.replace("_", " ").capitalize())


def _lines(unit: Datasheet, number: int) -> list[SheetLine]:
    return [line for line in unit.sheet_lines if line.placed.drawn.number == number]


def _flow_axis(line: SheetLine) -> tuple[Axis, Callable[[Stream], float]]:
    """On the sheet's own basis."""
    basis = line.placed.drawn.flow_basis
    return Axis(FLOW_NAMES[FLOW_KEYS[basis]], basis), lambda inlet: float(getattr(inlet, FLOW_KEYS[basis]))


def _keys(lines: Sequence[SheetLine]) -> tuple[str, str]:
    drawn = [each.placed.line for each in lines]
    return drawn[0].rise.key, next((line.work.key for line in drawn if line.work), "shaft_power")


def sheet_chart(result: Result, name: str, number: int, system: UnitSystem) -> Chart:
    unit = result.flowsheet.parts[name]
    assert isinstance(unit, Datasheet)
    lines = _lines(unit, number)
    (axis, flow_of), keys = _flow_axis(lines[0]), _keys(lines)
    panels = (
        Axis(_name(key), QUANTITIES[key], share=share) for key, share in zip(keys, (1.4, 1), strict=True)
    )
    chart = Chart(system, axis._replace(lead=0.04), *panels, width=WIDE, height=680)
    inlet = None if name in result.flowsheet.layout.idle else result.stream(f"{name}.inlet")

    def draw(traced: Sequence[Traced], label: str, dash: str, width: float) -> None:
        chart.line([None], [None], label, INK, dash=dash, width=width)
        for index, own in enumerate(traced):
            for panel, values in enumerate((own.rises, own.works)):
                along = map(flow_of, own.inlets)
                chart.line(along, values, "", colour(index), panel=panel, dash=dash, width=width)
        starts = [own for own in traced if own.inlets]
        flows, rises = (flow_of(own.inlets[0]) for own in starts), (own.rises[0] for own in starts)
        chart.line(flows, rises, "", RED, dash=dash, width=1)

    draw([line.as_drawn(keys[1]) for line in lines], "Model, on the sheet's day", "solid", 1.8)
    if inlet is not None:
        draw(
            [line.today(unit.inner_units(), inlet.state, keys[1]) for line in lines],
            "Model, today",
            "dash",
            1.2,
        )
    for index, line in enumerate(lines):
        placed, label = line.placed, line.label or "Maker's points"
        for panel, curve in enumerate((placed.line.rise, placed.line.work)):
            if curve is not None:
                flows = [flow_of(placed.inlet(flow)) for flow in curve.flows]
                size = 7 if len(flows) < 25 else 4
                chart.points(flows, curve.values, label, colour(index), panel=panel, size=size)
    for key, limit in lines[0].placed.drawn.limits.items():
        flows = [flow_of(lines[0].placed.inlet(flow)) for flow in limit.flows]
        chart.points(flows, limit.values, *_LIMITS[key], symbol="x", size=7)
    if inlet is not None:
        paths = {"outlet_pressure": "outlet.pressure", "isothermal_efficiency": "total.isothermal_efficiency"}
        for panel, key in enumerate(keys):
            if (value := result.get(f"{name}.{paths.get(key, key)}")) is not None:
                flow = flow_of(inlet._replace(mass_flow=result[f"{name}.K1.inlet.mass_flow"]))
                chart.points([flow], [value], "Operating point", INK, panel=panel, symbol="star", size=13)
    return chart


def residual_chart(unit: Datasheet, number: int, system: UnitSystem) -> Chart:
    lines = _lines(unit, number)
    axis, flow_of = _flow_axis(lines[0])
    rows = [each for each in unit.residuals if each.sheet == number]
    keys = list(dict.fromkeys(each.key for each in rows))
    panels = (Axis(_name(key), q.RATIO, "percent") for key in keys)
    chart = Chart(system, axis, *panels, width=WIDE, height=380)
    for index, line in enumerate(lines):
        for panel, key in enumerate(keys):
            own = [each for each in rows if (each.line, each.key) == (line.placed.line.name, key)]
            flows = [flow_of(line.placed.inlet(each.mass_flow)) for each in own]
            chart.points(flows, [each.miss for each in own], line.label, colour(index), panel=panel, size=6)
    return chart
