"""Test points as curves over the flow coefficient, which hold at any similar condition."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from polytrain.correlations.monotone import interpolated
from polytrain.kit.stream import Stream
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.performance import SectionPoint, TrainPoint, similarity_numbers

T = TypeVar("T")
_SAME_SPEED = 1.03  # in tip Mach number
_SAME_FLOW = 1.01  # repeated points are averaged, since their scatter is no slope
LOSS_EXPONENT = 2.5  # of mechanical losses on speed (ASME PTC 10)


class Traits(NamedTuple):
    """What conversion takes from a section's test. Speeds are in rpm."""

    head: float  # of the rotor, over speed²
    efficiency: float
    pressure_ratio: float
    volume_ratio: float
    sigma: float  # ln ε/ln(T2/T1)
    flow_work: float  # p v at the rotor's inlet, over speed²
    drum: float  # leakage over `leak_drive`
    seal: float
    resistance: float  # Δp ρ/ṁ² of the cooler ahead
    side_share: float
    gearing: float
    mach_number: float  # 0 where the dimensions are not given
    reynolds_number: float


_SLOPED = 4  # the leading traits keep their slope beyond the last point; the others keep their value


class Curve:
    """Several values over one variable: shape-preserving between the points, and straight beyond them."""

    def __init__(self, points: Sequence[tuple[float, Sequence[float]]], sloped: int):
        self.tested = sorted(x for x, _ in points)
        self.span = self.tested[-1] - self.tested[0]
        groups = _clusters([(x, *values) for x, values in points], lambda row: row[0], _SAME_FLOW)
        means = [[sum(column) / len(group) for column in zip(*group, strict=True)] for group in groups]
        (self._x, *self._columns), self._sloped = zip(*means, strict=True), sloped
        self.has_slope = len(groups) > 1

    def place_of(self, x: float) -> float:
        """Return where x lies in the tested range: 0 at its start, 1 at its end."""
        return (x - self.tested[0]) / self.span if self.span else 0.0

    def beyond(self, x: float) -> float:
        """How far x lies outside the tested range, as a share of itself."""
        return max(self.tested[0] - x, x - self.tested[-1], 0.0) / x

    def at(self, x: float, through: tuple[float, Sequence[float]] | None = None) -> list[float]:
        """The values at x; `through` shifts the curve so that it passes through one point."""
        if through is not None:
            here, there = self.at(x), self.at(through[0])
            return [a + own - b for a, b, own in zip(here, there, through[1], strict=True)]
        inside, inner = min(max(x, self._x[0]), self._x[-1]), 1 if x < self._x[0] else -2
        values = [interpolated(self._x, column, inside) for column in self._columns]
        reach = (x - inside) / (inside - self._x[inner]) if self.has_slope and x != inside else 0.0
        for index, column in enumerate(self._columns[: self._sloped] if reach else ()):
            values[index] += reach * (values[index] - column[inner])
        return values


def _clusters(items: Sequence[T], size: Callable[[T], float], span: float) -> list[list[T]]:
    groups: list[list[T]] = []
    for item in sorted(items, key=size):
        if groups and size(item) <= span * size(groups[-1][0]):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def leak_drive(high: Stream, low_pressure: float) -> float:
    """√(ρ (p² − p_low²)/p), to which a labyrinth's flow is proportional."""
    return math.sqrt(high.state.density * max(high.pressure**2 - low_pressure**2, 0.0) / high.pressure)


def flow_number(point: SectionPoint) -> float:
    """The flow coefficient but for its constant: the rotor's volume flow over speed."""
    return point.rotor.volume_flow / point.speed


def traits_of(test: ShopTest, point: TrainPoint, name: str) -> tuple[float, Traits]:
    """A section's flow number and traits at a tested point."""
    names, own = list(point.sections), point.sections[name]
    inlet, rotor, outlet = own.inlet, own.rotor, own.outlet
    ahead = point.sections[names[names.index(name) - 1]].outlet if name != names[0] else inlet
    numbers = similarity_numbers(test.sections[name], own.speed, rotor.state)
    ratio = outlet.pressure / inlet.pressure
    drives = (
        leak_drive(outlet, point.sections[test.returns_to(name)].inlet.pressure),
        leak_drive(outlet, min(float(test.ambient.pressure), inlet.pressure)),
    )
    return flow_number(own), Traits(
        own.rotor_head / own.speed**2,
        own.rotor_efficiency,
        ratio,
        outlet.state.density / rotor.state.density,
        math.log(ratio) / math.log(outlet.temperature / rotor.temperature),
        rotor.pressure / rotor.state.density / own.speed**2,
        own.drum_leakage / drives[0] if drives[0] else 0.0,
        own.seal_loss / drives[1],
        (ahead.pressure - inlet.pressure) * inlet.state.density / ahead.mass_flow**2,
        own.side_flow / (inlet.mass_flow - own.side_flow),
        own.speed / point.speed,
        numbers.get("mach_number", 0.0),
        numbers.get("reynolds_number", 0.0),
    )


class SpeedLine:
    """The points of one speed, with a curve for each section."""

    def __init__(self, test: ShopTest, points: Mapping[int, TrainPoint]):
        self.points = points
        self.curves = {
            name: Curve([traits_of(test, point, name) for point in points.values()], _SLOPED)
            for name in test.sections
        }
        self.mach = sum(map(_mach, points.values())) / len(points)
        self.mechanical_loss = sum(p.mechanical_loss / p.speed**LOSS_EXPONENT for p in points.values()) / len(
            points
        )


def _mach(point: TrainPoint) -> float:
    return point.speed / point.first.inlet.state.speed_of_sound


def speed_lines(test: ShopTest, points: Mapping[int, TrainPoint]) -> list[SpeedLine]:
    groups = _clusters(list(points.items()), lambda item: _mach(item[1]), _SAME_SPEED)
    return [SpeedLine(test, dict(group)) for group in groups]
