"""One stage's own curves, at the suction state that it has in a solved train."""

from collections.abc import Iterator
from typing import NamedTuple

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.result import Result
from polytrain.kit.roles import Context, InLine
from polytrain.kit.stream import Stream
from polytrain.properties import State
from polytrain.units.mapped.machine import OnMap

_SPEEDS = (0.8, 0.9, 1.0, 1.1)  # over the running speed
_POINTS = 25
_WITHOUT_SURGE_LINE = 0.6  # of the flow that suits the stage


class CurvePoint(NamedTuple):
    volume_flow: float
    pressure_ratio: float
    polytropic_efficiency: float


class Curve(NamedTuple):
    """From surge, if the stage has a surge limit, to choke."""

    speed: float | None
    angle: float | None  # only where the curves differ by it
    running: bool
    surges: bool
    points: list[CurvePoint]


def stage_curves(result: Result, name: str) -> list[Curve]:
    """The running line and its neighbours; those of a machine on a map stay within that map."""
    train = result.flowsheet
    unit, suction = train.parts[name], result.stream(f"{name}.inlet").state
    speed = None if unit.driver is None else result.get(f"{beside(name, unit.driver)}.speed")
    if isinstance(unit, OnMap):
        return list(_from_map(unit, suction, Context(train.ambient, speed or result.get(f"{name}.speed"))))
    if not isinstance(unit, InLine) or unit.unknowns():
        raise InputError(f"{name} cannot be rated apart from its train")
    curves = []
    for share in _SPEEDS if speed else (1.0,):
        try:
            context = Context(train.ambient, speed and speed * share)
            curves.append(_rated(unit, result.stream(f"{name}.inlet"), context, share))
        except SolveError:
            if share == 1:
                raise
    return curves


def _shares() -> list[float]:
    """Closing up towards choke, where a line is steep."""
    return [1 - (1 - step / (_POINTS - 1)) ** 1.5 for step in range(_POINTS)]


def _rated(unit: InLine, inlet: Stream, context: Context, share: float) -> Curve:
    suction = inlet.state
    usual = unit.nominal_flow(suction, context) or inlet.mass_flow * share
    outcome = unit.evaluate(Stream(suction, usual), context)
    limits = outcome.results | (outcome.details() if outcome.details else {})
    low = limits.get("surge_flow", min(_WITHOUT_SURGE_LINE * usual, inlet.mass_flow * share))
    if low >= limits["choke_flow"]:
        raise SolveError("it is still in surge at the flow where it chokes")
    points = []
    for flow in (low + along * (limits["choke_flow"] - low) for along in _shares()):
        found = unit.evaluate(Stream(suction, flow), context).results
        points.append(
            CurvePoint(flow / suction.density, found["pressure_ratio"], found["polytropic_efficiency"])
        )
    return Curve(context.speed, None, share == 1, "surge_flow" in limits, points)


def _from_map(unit: OnMap, suction: State, context: Context) -> Iterator[Curve]:
    own = unit.speed_line(suction, context)
    chart, angle = own.chart, own.section.angle
    lowest, highest = (mach / own.section.mach for mach in chart.mach_range(angle))
    shares = {min(max(share, lowest), highest) for share in _SPEEDS} if context.speed else set()
    shares = {round(share, 3) for share in shares if abs(share - 1) > 0.02 and highest > 1.01 * lowest}
    settings = [(share, angle) for share in sorted({1.0, *shares})]
    by_angle = not shares and len(chart.angles) > 1
    if by_angle:
        others = (other for other in chart.angles if abs(other - angle) > 1)
        settings = [(1.0, other) for other in sorted({angle, *others})]
    for share, vanes in settings:
        machine = unit.changed({unit.angle_input: vanes}) if by_angle else unit
        speed = context.speed and context.speed * share
        running, points = machine.speed_line(suction, Context(context.ambient, speed)), []
        for position in _shares():
            discharge, efficiency = running.compress(suction, position)
            flow = running.flow_scale * running.section.flow(position) / suction.density
            points.append(CurvePoint(flow, discharge.pressure / suction.pressure, efficiency))
        yield Curve(speed, vanes if by_angle else None, (share, vanes) == (1.0, angle), True, points)
