"""A map in similarity terms, interpolated and continued smoothly past its edges.

With N the speed in rpm and a the suction's speed of sound, `mach` is N/a, `flow` is the suction volume flow
over N and `head` the polytropic head over N². For one machine they are proportional to the tip Mach number
and the flow and head coefficients. `position` runs along a line from 0 at surge to 1 at its end.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from polytrain.correlations.monotone import hermite, interpolated, knot_slope

_FADE = 0.1  # the length, in position, over which a curve's end slope gives way to its trend
# Relative growth per unit of position before a curve's start and after its end. They give a solver a
# slope that leads back to the map, and are not a prediction.
FLOW_TREND, HEAD_TREND, NO_TREND = (-2.0, 0.5), (0.4, -2.0), (0.0, 0.0)


class Curve(NamedTuple):
    """A positive value along a line."""

    positions: tuple[float, ...]
    values: tuple[float, ...]
    slopes: tuple[float, ...]
    trend: tuple[float, float]

    @classmethod
    def through(
        cls, positions: Sequence[float], values: Sequence[float], trend: tuple[float, float] = NO_TREND
    ) -> "Curve":
        slopes = tuple(knot_slope(positions, values, index) for index in range(len(values)))
        return cls(tuple(positions), tuple(values), slopes, trend)

    def at(self, position: float) -> float:
        xs, ys, slopes, trend = self
        i = bisect_right(xs, position)
        if position == xs[i - 1]:  # as at both ends of a line, which every pass asks for
            return ys[i - 1]
        if 0 < i < len(xs):
            return hermite(position, xs[i - 1], xs[i], ys[i - 1], ys[i], slopes[i - 1], slopes[i])
        end = -1 if i else 0
        beyond, rate = position - xs[end], slopes[end] / ys[end]
        fade = _FADE / math.hypot(1, rate * _FADE)  # a vertical end changes the value by a factor e at most
        growth = abs(trend[end]) * beyond * beyond / (abs(beyond) + _FADE)
        faded = ys[end] * math.exp(rate * fade * math.tanh(beyond / fade))
        return faded * (1 + math.log1p(growth)) if trend[end] > 0 else faded / (1 + growth)

    def times(self, factor: float) -> "Curve":
        values, slopes = (tuple(factor * y for y in ys) for ys in (self.values, self.slopes))
        return self._replace(values=values, slopes=slopes)


class Line(NamedTuple):
    """One speed line at one angle of the vanes."""

    angle: float
    mach: float
    flow: Curve
    head: Curve
    efficiency: Curve


_FLOW, _HEAD, _EFFICIENCY = attrgetter("flow"), attrgetter("head"), attrgetter("efficiency")


def _window(xs: Sequence[float], x: float) -> slice:
    """The points that interpolation at x depends on."""
    i = bisect_right(xs, x, 1, len(xs) - 1)
    return slice(i - 2 if i > 2 else 0, i + 2)


class Section:
    """The line at one Mach number and angle, blended from its neighbours at equal position."""

    __slots__ = ("_angles", "_families", "angle", "mach")

    def __init__(self, chart: "Chart", mach: float, angle: float):
        self.mach, self.angle = mach, angle
        near = _window(chart.angles, angle)
        self._angles, self._families = chart.angles[near], []
        for machs, lines in chart.families[near]:
            around = _window(machs, mach)
            self._families.append((machs[around], lines[around]))

    def _blend(self, curve_of: Callable[[Line], Curve], position: float) -> float:
        logarithms = []
        for machs, lines in self._families:
            values = []
            for line in lines:  # a comprehension would cost more than its two to four items
                values.append(math.log(curve_of(line).at(position)))
            logarithms.append(interpolated(machs, values, self.mach))
        if len(logarithms) == 1:
            return math.exp(logarithms[0])
        return math.exp(interpolated(self._angles, logarithms, self.angle))

    def flow(self, position: float) -> float:
        return self._blend(_FLOW, position)

    def head(self, position: float) -> float:
        return self._blend(_HEAD, position)

    def efficiency(self, position: float) -> float:
        return self._blend(_EFFICIENCY, position)


@dataclass(frozen=True, eq=False)
class Chart:
    """Speed lines, in families of one angle each."""

    angles: tuple[float, ...]
    families: tuple[tuple[tuple[float, ...], tuple[Line, ...]], ...]  # Mach numbers and their lines
    best_efficiency: float
    notes: tuple[str, ...] = ()  # warnings about the data

    @classmethod
    def of(cls, lines: Sequence[Line], notes: Sequence[str] = ()) -> "Chart":
        angles = tuple(sorted({line.angle for line in lines}))
        ordered = sorted(lines, key=lambda line: line.mach)
        families = [tuple(line for line in ordered if line.angle == angle) for angle in angles]
        return cls(
            angles,
            tuple((tuple(line.mach for line in family), family) for family in families),
            max(max(line.efficiency.values) for line in lines),
            tuple(notes),
        )

    @property
    def lines(self) -> list[Line]:
        return [line for _, family in self.families for line in family]

    def mach_range(self, angle: float) -> tuple[float, float]:
        """The range that the families on both sides of an angle cover."""
        above = bisect_right(self.angles, angle)
        on_a_family = above > 0 and self.angles[above - 1] == angle
        sides = self.families[max(above - 1, 0) : above if on_a_family else above + 1]
        return max(machs[0] for machs, _ in sides), min(machs[-1] for machs, _ in sides)
