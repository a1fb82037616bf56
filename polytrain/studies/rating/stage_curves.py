"""One stage's own curves, at the suction state that it has in a solved train."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit.dynamic import DynamicCompressor
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream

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


def stage_curves(result: Result, name: str, speeds: Sequence[float] | None = None) -> list[Curve]:
    """Return the running line and its neighbours; those of a machine on a map stay within that map.

    `speeds` are shares of the running speed, to take in place of those neighbours, on the map or off it.
    """
    train, inlet = result.flowsheet, result.stream(f"{name}.inlet")
    if not isinstance(unit := train.parts[name], DynamicCompressor):
        raise InputError(f"{name} has no curves of its own")
    speed = result.get(f"{beside(name, unit.driver)}.speed" if unit.driver else f"{name}.speed")
    own = unit.speed_line(inlet.state, Context(train.ambient, speed))
    lowest, highest = own.speed_shares
    shares = {min(max(share, lowest), highest) for share in _SPEEDS} if speed else set()
    shares = {round(share, 3) for share in shares if abs(share - 1) > 0.02 and highest > 1.01 * lowest}
    shares = set(speeds) - {1.0} if speeds and speed else shares
    others = [angle for angle in own.vane_angles if abs(angle - unit.vanes) > 1]
    settings: list[tuple[float, float | None]] = [(share, None) for share in sorted({1.0, *shares})]
    if len(own.vane_angles) > 1 and not shares:
        settings = [(1.0, angle) for angle in sorted({unit.vanes, *others})]
    curves = []
    for share, angle in settings:
        stage = unit if angle is None else unit.changed({unit.vane_input: angle})
        context, is_own = (
            Context(train.ambient, speed and speed * share),
            share == 1 and stage.vanes == unit.vanes,
        )
        try:
            points = list(_points(stage, Stream(inlet.state, share * inlet.mass_flow), context))
        except SolveError:
            if is_own:
                raise
        else:
            curves.append(Curve(context.speed, angle, is_own, own.surge_flow is not None, points))
    return curves


def _points(stage: DynamicCompressor, inlet: Stream, context: Context) -> Iterator[CurvePoint]:
    """Yield them from surge, closing up towards choke, where a line is steep."""
    suction, line = inlet.state, stage.speed_line(inlet.state, context)
    first = 0.0
    if line.surge_flow is None:
        first = min(_WITHOUT_SURGE_LINE * line.nominal_flow(), inlet.mass_flow) / line.choke_flow
    if line.flow_at(first) >= line.choke_flow:
        raise SolveError("it is still in surge at the flow where it chokes")
    for step in range(_POINTS):
        position = 1 - (1 - first) * (1 - step / (_POINTS - 1)) ** 1.5
        context.unknowns, flow = [position], line.flow_at(position)
        found = stage.evaluate(Stream(suction, flow), context).results
        yield CurvePoint(flow / suction.density, found["pressure_ratio"], found["polytropic_efficiency"])
