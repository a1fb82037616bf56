"""Test points as curves over the flow coefficient, which hold at any similar condition."""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple, TypeVar

from polytrain.correlations.monotone import interpolated
from polytrain.errors import InputError
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.leaks import Leak
from polytrain.studies.measured.shop.performance import SectionPoint, TrainPoint, similarity_numbers
from polytrain.studies.measured.shop.points import LOSS_EXPONENT

T = TypeVar("T")
_SAME_SPEED = 1.03  # in tip Mach number
_SAME_RUN = 1.1  # the same in separate runs, whose speed is set anew for each point; assumed
_SAME_FLOW = 1.01  # repeated points are averaged, since their scatter is no slope
_SAME_GEAR = 1.005  # the most by which tachometers make a fixed ratio of speeds scatter; assumed


class Traits(NamedTuple):
    """What conversion takes from a section's test. Speeds are in rpm."""

    head: float  # of the rotor, over speed²
    efficiency: float
    pressure_ratio: float
    volume_ratio: float
    sigma: float  # ln ε/ln(T2/T1)
    flow_work: float  # p v at the rotor's inlet, over speed²
    resistance: float  # Δp ρ/ṁ² of the cooler ahead
    side_share: float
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


def flow_number(point: SectionPoint) -> float:
    """The flow coefficient but for its constant: the rotor's volume flow over speed."""
    return point.rotor.volume_flow / point.speed


def traits_of(test: ShopTest, point: TrainPoint, name: str) -> tuple[float, Traits]:
    """A section's flow number and traits at a tested point."""
    names, own = list(point.sections), point.sections[name]
    inlet, rotor, rotor_exit = own.inlet, own.rotor, own.rotor_exit
    is_alone = name == names[0] or test.separate_runs
    ahead = inlet if is_alone else point.sections[names[names.index(name) - 1]].outlet
    numbers = similarity_numbers(test.sections[name], own.speed, rotor.state)
    ratio = rotor_exit.pressure / inlet.pressure
    return flow_number(own), Traits(
        own.rotor_head / own.speed**2,
        own.rotor_efficiency,
        ratio,
        rotor_exit.density / rotor.state.density,
        math.log(ratio) / math.log(rotor_exit.temperature / rotor.temperature),
        rotor.pressure / rotor.state.density / own.speed**2,
        (ahead.pressure - inlet.pressure) * inlet.state.density / ahead.mass_flow**2,
        own.side_flow / (inlet.mass_flow - own.side_flow),
        numbers.get("mach_number", 0.0),
        numbers.get("reynolds_number", 0.0),
    )


def speed_ratios(points: Mapping[int, TrainPoint], name: str) -> list[float]:
    """List a section's speed over the train's, at each point that tests it."""
    return [point.sections[name].speed / point.speed for point in points.values() if name in point.sections]


def is_geared(ratios: Sequence[float]) -> bool:
    """Tell whether ratios of speeds are as steady as a gear keeps them."""
    return max(ratios) <= _SAME_GEAR * min(ratios)


class SpeedLine:
    """The points of one speed, with a curve for each section. `every` holds all points of the test."""

    def __init__(
        self, test: ShopTest, runs: Mapping[str, Mapping[int, TrainPoint]], every: Mapping[int, TrainPoint]
    ):
        self.runs, self.points = runs, next(iter(runs.values()))
        self.curves = {
            name: Curve([traits_of(test, point, name) for point in own.values()], _SLOPED)
            for name, own in runs.items()
        }
        self.mach = fmean(map(_mach, self.points.values()))
        used = {index: point for own in runs.values() for index, point in own.items()}
        self.mechanical_loss = fmean(p.mechanical_loss / p.speed**LOSS_EXPONENT for p in used.values())
        # Sections whose ratio of speeds varies were each run at their own, and share one shaft.
        ratios = {name: speed_ratios(every, name) for name in runs}
        self.gearing = {name: fmean(own) if is_geared(own) else 1.0 for name, own in ratios.items()}
        leaks = dict.fromkeys(leak for point in every.values() for leak in point.leaks)
        self.leaks = {leak: _leak_curve(test, leak, every if test.separate_runs else used) for leak in leaks}


def leak_trait(test: ShopTest, point: TrainPoint, leak: Leak) -> tuple[float, list[float]] | None:
    """Return the flow number of the section that a leak leaves, and its coefficient, if the point has one."""
    if leak not in point.leaks or (coefficient := point.leaks[leak].coefficient) is None:
        return None
    # Separate runs show a leak beside different sections, so there it has one mean coefficient.
    return 1.0 if test.separate_runs else flow_number(point.sections[leak.source.section]), [coefficient]


def _leak_curve(test: ShopTest, leak: Leak, points: Mapping[int, TrainPoint]) -> Curve:
    traits = [trait for point in points.values() if (trait := leak_trait(test, point, leak))]
    if not traits:
        raise InputError(
            f"no point has {leak.reading} with the state at {leak.source} and a lower pressure at "
            f"{leak.target}, so the leak cannot be converted"
        )
    return Curve(traits, sloped=0)


def _mach(point: TrainPoint) -> float:
    return point.speed / point.first.inlet.state.speed_of_sound


def section_mach(point: SectionPoint) -> float:
    """The tip Mach number but for its constant."""
    return point.speed / point.inlet.state.speed_of_sound


def speed_lines(test: ShopTest, points: Mapping[int, TrainPoint]) -> list[SpeedLine]:
    groups = _clusters(list(points.items()), lambda item: _mach(item[1]), _SAME_SPEED)
    return [SpeedLine(test, {name: dict(group) for name in test.sections}, points) for group in groups]


def runs_of(name: str, points: Mapping[int, TrainPoint]) -> dict[float, dict[int, TrainPoint]]:
    """Group the separate runs of a section into speed lines, by their mean `section_mach`."""
    machs = {index: section_mach(p.sections[name]) for index, p in points.items() if name in p.sections}
    if not machs:
        raise InputError(f"no good point tests {name}")
    groups = _clusters(list(machs), machs.__getitem__, _SAME_RUN)
    return {fmean(machs[i] for i in group): {i: points[i] for i in group} for group in groups}
