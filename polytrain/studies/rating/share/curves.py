"""What each machine takes to deliver a flow at the header's pressure."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from polytrain.correlations.monotone import interpolated
from polytrain.errors import ChokeError
from polytrain.flowsheet.flowsheet import Result
from polytrain.kit.limits import CHOKE, POWER
from polytrain.numerics.searching import edge_between
from polytrain.studies.rating.share.station import Member, Station
from polytrain.studies.rating.train_map.machine import anti_surge_valves, starting_flow, surge_reserve
from polytrain.studies.rating.train_map.tracing import Tracer, nearest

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
        self.member, self.points = member, points
        flows, self._values, self._settings = zip(*points, strict=True)
        self.unrecycled, self.most = flows[0], flows[-1]
        self.least = 0.1 * flows[0] if recycles else flows[0]
        self._flows = flows

    def value(self, flow: float) -> float:
        return interpolated(self._flows, self._values, float(min(max(flow, self.unrecycled), self.most)))

    def setting(self, flow: float) -> float:
        return interpolated(self._flows, self._settings, float(min(max(flow, self.unrecycled), self.most)))


def _of_specs(station: Station, result: Result, side: int) -> Iterator[float]:
    for goal in station.limits:
        is_idle = goal.path.partition(".")[0] in result.flowsheet.layout.idle
        if goal.side == side and not is_idle and (value := result.get(goal.path)) is not None:
            yield goal.distance(value)


def to_full_load(station: Station, result: Result) -> float:
    """Return the distance to the nearest limit on the load."""
    return min([nearest(result, POWER, CHOKE).distance, *_of_specs(station, result, 1)])


def to_least_load(station: Station, result: Result, margin: float) -> float:
    """Return the distance to surge, less the margin that is to be kept, or to a floor of a specification."""
    reserve = surge_reserve(result, anti_surge_valves(result.flowsheet), margin)
    return min([reserve, *_of_specs(station, result, -1)])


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
    tracer = Tracer(held, {train.layout.main_line[0]: 1.0}, _NEAR_ENOUGH)

    def excess(result: Result) -> float:
        return float(result[f"{station.demand}.pressure"] / terms.pressure - 1)

    def below(result: Result) -> float:
        return min(
            to_least_load(station, result, terms.margin), -excess(result) if excess(result) > _HELD else 1.0
        )

    def above(result: Result) -> float:
        return min(to_full_load(station, result), excess(result) if excess(result) < -_HELD else 1.0)

    def side(flow: float) -> int | None:
        """−1 where the flow is too small, +1 too large, 0 within all limits; None if that cannot be told."""
        if not isinstance(found := tracer.at(flow), Result):
            return 1 if isinstance(found, ChokeError) else None
        return 1 if above(found) <= 0 else -1 if below(found) <= 0 else 0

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
