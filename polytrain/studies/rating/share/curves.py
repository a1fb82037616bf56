"""What each machine takes to deliver a flow at the header's pressure."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from polytrain.errors import ChokeError
from polytrain.flowsheet.result import Result
from polytrain.kit.compressor import Compressor
from polytrain.numerics.searching import edge_between
from polytrain.studies.rating.share.station import Member, Station
from polytrain.studies.rating.train_map.machine import anti_surge_valves, starting_flow
from polytrain.studies.rating.train_map.tracing import Tracer

_POINTS = 9
_NEAR_ENOUGH = 2e-4  # of a flow at the end of a machine's range
_HELD = 1e-6  # of the header's pressure
_FOOTHOLDS = (1.0, 0.9, 1.1, 0.8, 1.2, 0.7, 1.35, 0.6, 1.5, 0.5, 0.4)


class Terms(NamedTuple):
    """What is asked of every machine."""

    pressure: float
    objective: str  # a path
    basis: str  # a stream's flow
    margin: float  # to surge, where no anti-surge valve sets one


class Curve:
    """From its least flow without recycle to its greatest. Below that, an open valve keeps it as it is."""

    def __init__(self, member: Member, points: list[tuple[float, float, float]], recycles: bool):
        from scipy.interpolate import PchipInterpolator

        self.member, self.points = member, points
        flows, values, settings = zip(*points, strict=True)
        self.unrecycled, self.most = flows[0], flows[-1]
        self.least = 0.1 * flows[0] if recycles else flows[0]
        self._value, self._setting = (PchipInterpolator(flows, column) for column in (values, settings))

    def value(self, flow: float) -> float:
        return float(self._value(min(max(flow, self.unrecycled), self.most)))

    def setting(self, flow: float) -> float:
        return float(self._setting(min(max(flow, self.unrecycled), self.most)))


def rooms(station: Station, result: Result) -> Iterator[float]:
    """The share that is left of each limit on the load."""
    train = result.flowsheet
    for name, unit in train.parts.items():
        if name in train.layout.idle:
            continue
        if name in train.layout.drivers:
            yield 1 - result.get(f"{name}.load", 0.0)
        elif name in train.layout.drives and (limit := getattr(unit, "power_limit", None)):
            yield 1 - result[f"{name}.power"] / limit
        elif isinstance(unit, Compressor) and "choke_flow" in unit.outputs:
            yield 1 - result[f"{name}.inlet.mass_flow"] / result[f"{name}.choke_flow"]
    for goal in station.limits:
        if (value := result.get(goal.path)) is not None and goal.side > 0:
            yield (goal.value - value) / (abs(goal.value) or 1.0)


def surge_room(station: Station, result: Result, margin: float) -> float:
    """The least margin of a stage beyond what its valve, or else `margin`, asks for."""
    train, wanted = result.flowsheet, dict[str, float]()
    for name, valve in anti_surge_valves(train).items():
        wanted |= {f"{name[: name.rfind('.') + 1]}{stage}.": valve.margin for stage in valve.protects}
    spare = [
        found - next((m for prefix, m in wanted.items() if f"{step.name}.".startswith(prefix)), margin)
        for step in train.layout.steps
        if (found := result.get(f"{step.name}.surge_margin")) is not None
    ]
    floors = [
        (goal, result.get(goal.path))
        for goal in station.limits
        if goal.side < 0 and goal.path.partition(".")[0] not in train.layout.idle
    ]
    return float(
        min(
            [*spare, *((v - g.value) / (abs(g.value) or 1.0) for g, v in floors if v is not None)],
            default=math.inf,
        )
    )


def _foothold(side: Callable[[float], int | None], nominal: float) -> float | None:
    sides: dict[float, int | None] = {}
    for flow in (nominal * factor for factor in _FOOTHOLDS):
        if sides.setdefault(flow, side(flow)) == 0:
            return flow
    low = max((flow for flow, found in sides.items() if found == -1), default=math.inf)
    high = min((flow for flow, found in sides.items() if found == 1 and flow > low), default=0.0)
    if low < high:  # a narrow range lies between two of those
        edge_between(lambda flow: sides.setdefault(flow, side(flow)) == -1, low, high, _NEAR_ENOUGH * low)
    return next((flow for flow, found in sides.items() if found == 0), None)


def curve_of(station: Station, member: Member, terms: Terms) -> Curve | None:
    """None if it cannot hold the pressure within its limits at any flow."""
    train = station.running([member])
    valves = [name for name, valve in anti_surge_valves(train).items() if valve.enabled]
    train = train.changed({f"{name}.enabled": False for name in valves})
    held = train.with_specs([member.meeting(f"{station.demand}.pressure", terms.pressure)])
    tracer = Tracer(held, [], {train.layout.main_line[0]: 1.0}, _NEAR_ENOUGH)

    def excess(result: Result) -> float:
        return float(result[f"{station.demand}.pressure"] / terms.pressure - 1)

    def below(result: Result) -> tuple[float, str]:
        return min(
            surge_room(station, result, terms.margin), -excess(result) if excess(result) > _HELD else 1.0
        ), ""

    def above(result: Result) -> tuple[float, str]:
        return min([*rooms(station, result), excess(result) if excess(result) < -_HELD else 1.0]), ""

    def side(flow: float) -> int | None:
        """−1 where the flow is too small, +1 too large, 0 within all limits; None if that cannot be told."""
        if not isinstance(found := tracer.at(flow), Result):
            return 1 if isinstance(found, ChokeError) else None
        return 1 if above(found)[0] <= 0 else -1 if below(found)[0] <= 0 else 0

    if (start := _foothold(side, starting_flow(train))) is None:
        return None
    least, most = tracer.end(start, -1, below).flow, tracer.end(start, 1, above).flow
    solved = [
        found
        for flow in np.linspace(least, most, _POINTS)
        if isinstance(found := tracer.at(float(flow)), Result)
    ]
    points = [(r[f"{station.demand}.{terms.basis}"], r[terms.objective], r[member.control]) for r in solved]
    return Curve(member, points, bool(valves)) if most > least and len(points) > 1 else None
