"""The point on its map, beside the base case's."""

from polytrain import quantities as q
from polytrain.app.comparison import open_valves
from polytrain.app.open_case import OperatingPoint
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit.stream import flow_key
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREEN, INK, ORANGE, PALE, RED, Axis, Chart
from polytrain.studies.rating.train_map import TrainMap, TrainPoint
from polytrain.studies.rating.train_map.machine import anti_surge_valves, recycled, stages_with_curves
from polytrain.units.datasheet import Datasheet

BASES = {
    "volume_flow": "Actual flow",
    "molar_flow": "Standard flow",
    "dry_molar_flow": "Dry standard flow",
    "mass_flow": "Mass flow",
    "dry_mass_flow": "Dry mass flow",
}
_PANELS = ("discharge_pressure", "shaft_power")
_WIDTH, _HEIGHT = 500, 420


def given_basis(train: Flowsheet) -> str:
    ends = (train.parts[train.layout.main_line[end]] for end in (0, -1))
    return flow_key(next((end.given["flow"] for end in ends if "flow" in end.given), 0.0))


def _per_mass(result: Result, basis: str) -> float:
    feed = result.stream(result.flowsheet.layout.main_line[0])
    return float(getattr(feed._replace(mass_flow=1.0), basis))


def _lines(chart: Chart, curves: TrainMap, per_mass: float, is_base: bool) -> None:
    name, paint, width = ("Base case's lines", PALE, 1.3) if is_base else ("Lines now", BLUE, 1.8)
    several_speeds = len({line.speed_fraction for line in curves.lines}) > 1
    for line in curves.lines:
        flows = [per_mass * point.mass_flow for point in line.points]
        for panel, key in enumerate(_PANELS):
            chart.line(flows, [getattr(p, key) for p in line.points], name, paint, panel=panel, width=width)
        if not is_base:
            label = line.label if several_speeds else line.label.rpartition(", ")[2]
            chart.label(flows[0], line.points[0].discharge_pressure, label, BLUE, side="w")
    for limit, colour, ends in (("Surge", RED, curves.surge_line), ("Choke", ORANGE, curves.choke_line)):
        if ends:
            flows = [per_mass * point.mass_flow for _, point, _ in ends]
            pressures = [point.discharge_pressure for _, point, _ in ends]
            style = (name, PALE) if is_base else (limit, colour)
            chart.line(flows, pressures, *style, dash="dash", width=width)


def _guarantees(chart: Chart, train: Flowsheet, basis: str) -> None:
    """Draw the further points of a datasheet that is the whole line, each at its own suction."""
    own = [unit for unit in train.parts.values() if isinstance(unit, Datasheet)]
    for unit in own if len(own) == 1 and len(train.units) - len(train.layout.tariffs) == 3 else ():
        for number, point in enumerate(unit.points, 1):
            inlet = point.inlet(unit.rated)
            flow, pressure = float(getattr(inlet, basis)), point.discharge(inlet.pressure)
            for panel, value in enumerate((pressure, point.shaft_power)):
                if value is not None:
                    chart.points(
                        [flow], [value], "Guarantee points", GREEN, panel=panel, symbol="square", size=8
                    )
            if pressure is not None:
                chart.label(flow, pressure, f"point {number}", GREEN, side="s")


def is_on_one_map(result: Result) -> bool:
    """Tell whether all stages pass what the anti-surge valves do, as the lines of one map need."""
    stages, valves = stages_with_curves(result.flowsheet), anti_surge_valves(result.flowsheet)
    line = [name for name in stages if name in result.flowsheet.layout.main_line]
    return all(
        any(f"{stage}.".startswith(f"{beside(name, unit)}.") for unit in valves[name].protects)
        for name in open_valves(result)
        for stage in line
    )


def map_chart(
    base: OperatingPoint | None, now: OperatingPoint, machine: str, basis: str, system: UnitSystem
) -> Chart:
    """With such lines as are traced so far. Each point has its own, since they move with the day."""
    result = now.as_its_wheels_see(machine)
    quantity = result.quantity(f"{result.flowsheet.layout.main_line[0]}.{basis}")
    chart = Chart(
        system,
        Axis(f"{BASES[basis]} at the suction", quantity, lead=0.1),
        Axis("Discharge pressure", q.PRESSURE, share=2),
        Axis("Shaft power", q.POWER),
        width=_WIDTH,
        height=_HEIGHT,
    )
    shown = [now] if base is None or base is now else [base, now]
    for point in (point for point in shown if machine in point.maps):
        _lines(
            chart, point.maps[machine], _per_mass(point.as_its_wheels_see(machine), basis), point is not now
        )
    _guarantees(chart, result.flowsheet, basis)
    for point in shown:
        own = point.as_its_wheels_see(machine)
        at = TrainPoint.of(own, recycled(own, stages_with_curves(own.flowsheet)[0]))
        name, symbol, size = ("Now", "diamond", 10) if point is now else ("Base case", "circle-open", 15)
        for panel, key in enumerate(_PANELS):
            flow = at.mass_flow * _per_mass(own, basis)
            chart.points([flow], [getattr(at, key)], name, INK, panel=panel, symbol=symbol, size=size)
    return chart
