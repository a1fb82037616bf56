"""A generic stage with the small smooth correction by which a machine reproduces its curve sheets."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.characteristic import Characteristic, StagePoint
from polytrain.kit.declarations import number, series
from polytrain.kit.dynamic import Operation
from polytrain.kit.parameters import Groups, Parameters, group
from polytrain.numerics.differences import Vector
from polytrain.properties import State
from polytrain.units.generic_stage import GENERIC_EXTRAPOLATED, GenericStage

MOST_CORRECTION = 0.5  # the height of one bell, as a natural logarithm
_OVERLAP = 0.9  # the width of a bell along its line, over their spacing
_MACH_SLACK = 0.05  # this close to a sheet's line is not called extrapolation; assumed
_MOST_SURGE = 0.995  # of the choke flow


def _height(help: str) -> Any:
    return number(q.RATIO, help, default=0.0, at_least=-MOST_CORRECTION, at_most=MOST_CORRECTION)


def _heights(help: str) -> Any:
    return series(q.RATIO, help, default=(), at_least=-MOST_CORRECTION, at_most=MOST_CORRECTION)


def swirl_angle(angle: float, curvature: float) -> float:
    """Return the angle of usual vanes that act as these do. It rises with theirs for any curvature below 2.

    >>> round(swirl_angle(1.0, math.log(2)), 2), round(swirl_angle(85.0, math.log(2)), 1)
    (2.0, 85.0)
    """
    if not curvature:
        return angle
    turned = math.radians(angle)
    return math.degrees(math.atan(math.tan(turned) * math.exp(curvature * math.cos(turned) ** 2)))


class CorrectedLine(Parameters):
    """The correction about one line of a sheet: Gaussian bells, evenly spaced along it."""

    guide_vane_angle: float = number(q.ANGLE, "of the line", default=0.0)
    tip_mach: float = number(q.RATIO, "of the line", above=0)
    vane_width: float = number(
        q.ANGLE, "width of this line's bell curves in vane angle", default=45.0, at_least=0.1
    )
    mach_width: float = number(
        q.RATIO, "their width in the logarithm of the tip Mach number", default=0.3, at_least=1e-3
    )
    flow_coefficients: tuple[float, ...] = series(
        q.RATIO, "flow coefficients at the centres of its first and last bell curve", default=(), above=0
    )
    head: tuple[float, ...] = _heights("height of each bell curve, added to the logarithm of the head")
    work: tuple[float, ...] = _heights("height of each bell curve, added to the logarithm of the work")
    surge: float = _height("height of one bell curve, added to the logarithm of the surge flow")

    def check(self) -> None:
        ends, count = self.flow_coefficients, len(self.head)
        if count != len(self.work) or (count and not (count > 1 and len(ends) == 2 and ends[0] < ends[1])):
            raise InputError(
                "head and work need equally many bells, two or more, and two rising flow_coefficients"
            )


class _Bells(NamedTuple):
    line: Vector  # the index of each one's line
    centre: Vector
    width: Vector
    heights: Vector  # a row for the head, and one for the work


class Correction(Parameters):
    """Factors on a stage's curves, which fade to 1 away from the lines that they were fitted to."""

    lines: tuple[CorrectedLine, ...] = Groups(  # type: ignore[assignment]
        item=group(CorrectedLine, ""), help="one for each line of the sheets"
    )
    surge: float = _height("adds to the logarithm of the surge flow everywhere")
    vane_curvature: float = number(
        q.RATIO, "logarithm of a factor on the swirl at small angles", default=0.0, at_least=-2, at_most=1.8
    )

    @cached_property
    def _bells(self) -> _Bells:
        rows = [
            (index, centre, _OVERLAP * np.ptp(line.flow_coefficients) / (len(line.head) - 1), head, work)
            for index, line in enumerate(self.lines)
            if line.head
            for centre, head, work in zip(
                np.linspace(line.flow_coefficients[0], line.flow_coefficients[1], len(line.head)),
                line.head,
                line.work,
                strict=True,
            )
        ]
        columns = np.array(rows, dtype=float).reshape(-1, 5).T
        return _Bells(columns[0].astype(int), columns[1], columns[2], columns[3:])

    @cached_property
    def _settings(self) -> list[tuple[float, ...]]:
        return [
            (float(each.guide_vane_angle), float(each.vane_width), math.log(each.tip_mach), each.mach_width)
            for each in self.lines
        ]

    @cached_property
    def has_effect(self) -> bool:
        return bool(self._bells.heights.any()) or any(line.surge for line in self.lines)

    def nearness(self, mach: float, angle: float) -> list[float]:
        """Return the weight of each line at this setting: 1 on it, and 0 far from it."""
        speed = math.log(max(mach, 1e-9))
        return [
            math.exp(-0.5 * (((angle - vanes) / wide) ** 2 + ((speed - own) / broad) ** 2))
            for vanes, wide, own, broad in self._settings
        ]

    def bells(self, nearness: list[float], flow_coefficient: float) -> Vector:
        """Return the value of each bell, at a height of 1."""
        line, centre, width, _ = self._bells
        return np.asarray(np.take(nearness, line) * np.exp(-0.5 * ((flow_coefficient - centre) / width) ** 2))

    def on_head_and_work(self, nearness: list[float], flow_coefficient: float) -> list[float]:
        """Return the logarithms of the two factors."""
        heights = self._bells.heights
        if not heights.size:
            return [0.0, 0.0]
        return (heights @ self.bells(nearness, flow_coefficient)).tolist()  # type: ignore[no-any-return]

    def on_surge(self, nearness: list[float]) -> float:
        return sum(
            [weight * line.surge for weight, line in zip(nearness, self.lines, strict=True)], self.surge
        )


class _CorrectedCharacteristic(Characteristic):
    def __init__(self, plain: Any, stage: "FittedStage", vanes: float):
        self.__dict__.update(plain.__dict__)
        self._plain, self._correction = plain, stage.correction
        self._nearness = stage.correction.nearness(plain.mach, vanes)
        self._per_flow = stage.design_flow_coefficient / plain.design_flow
        moved = plain.surge_flow * math.exp(stage.correction.on_surge(self._nearness))
        self.surge_flow = min(moved, _MOST_SURGE * plain.choke_flow)

    def at(self, flow: float) -> StagePoint:
        point: StagePoint = self._plain.at(flow)
        head, work = self._correction.on_head_and_work(self._nearness, flow * self._per_flow)
        return StagePoint(point[0] * math.exp(work), point[1] * math.exp(head - work), *point[2:])

    def nominal_flow(self) -> float:
        return float(self._plain.nominal_flow())


class FittedStage(GenericStage):
    """A generic stage of a datasheet with curve sheets, as `unfold` writes it."""

    type_name = "fitted_stage"

    correction: Correction = group(
        Correction, "a fitted correction to the generic curves, as a sum of bell curves; do not edit it"
    )

    def characteristic(self, suction: State, speed: float, vanes: float) -> Characteristic:
        plain = super().characteristic(suction, speed, swirl_angle(vanes, self.correction.vane_curvature))
        return _CorrectedCharacteristic(plain, self, vanes)

    @property
    def stated_efficiency(self) -> float:
        """Sheets tell the efficiency of the whole machine, which its datasheet checks, and not of a stage."""
        return 1.0 if self.efficiency_factor <= 1 else super().stated_efficiency

    def own_warnings(self, at: Operation) -> Iterator[str]:
        known = [line.tip_mach for line in self.correction.lines] or [self.design_tip_mach]
        is_drawn = (1 - _MACH_SLACK) * min(known) <= at.line.mach <= (1 + _MACH_SLACK) * max(known)
        for warning in super().own_warnings(at):
            if not (is_drawn and getattr(warning, "code", None) == GENERIC_EXTRAPOLATED):
                yield warning


def curvature_of(stage: GenericStage) -> float:
    return stage.correction.vane_curvature if isinstance(stage, FittedStage) else 0.0
