"""Bounded Broyden and Newton steps on one scaled vector.

The vector holds the free unknowns first, then the iterated flows, whose residual is what a pass
finds less what it assumed. The first `paired` unknowns each answer for the equation of the same
index, which is given up while its unknown rests on a bound.
"""

import math
from collections.abc import Callable, Container
from typing import Generic

import numpy as np

from polytrain.errors import SolveError
from polytrain.flowsheet.solving.substitution import TOLERANCE, TRACE_TOLERANCE, Iterate, Payload
from polytrain.numerics.differences import Vector
from polytrain.numerics.differences import jacobian as differences

_NOISE_FLOOR = 1e-9  # accepted once Newton steps gain nothing more; the balances still close to 1e-8
_DIFFERENCE = 1e-6
_SUSPECT, _SINGULAR = 1e-2, 2e-5  # least singular values: of estimated slopes, and of measured ones
_INVOLVED = 0.05  # share of an unknown in a direction; assumed
_FLAT = 1e-7  # a slope below it is rounding
_NO_FLOW = 1e-12  # what rounding leaves of a scaled flow that steps have taken to zero
_LINEAR = 1e-3  # residual below which the slopes are taken as constant; assumed
_LEAST_NEW = 0.1  # share of a step that must be in a new direction; assumed
_SNAP = 1e-13
_MAX_STEPS = 120
_CORRECTING_PASSES = 3
_PATIENCE = 5  # Newton steps in a row that each gain under 3 %
_IDLE_SHARE = 0.97  # of the residual, left by a step that gains nothing; assumed
_SHORTER_STEPS = (0.4, 0.15, 0.04, 0.01, 1e-3)  # shares of a Newton step; assumed
_NO_JACOBIAN = np.zeros((0, 0))
_DAMPINGS = (0.0, 1e-4, 1e-2, 1.0)  # assumed


class RootFinder(Generic[Payload]):
    """One search for a root. Afterwards `point` is the root, or the nearest point reached."""

    def __init__(
        self,
        evaluate: Callable[[list[float]], Iterate[Payload]],
        start: Iterate[Payload],
        bounds: tuple[list[float], list[float]],
        paired: int,
        vanishing: Container[int] = (),
    ):
        self._vanishing = vanishing  # flows that a step may take to zero, without being shortened for that
        self._evaluate, self.point, self._paired = evaluate, start, paired
        self._lower, self._upper = bounds
        self._free = len(self._lower)
        self.jacobian: Vector = _NO_JACOBIAN
        self.pinned: list[int] = []
        self._directions: list[Vector] = []  # of the latest steps, orthonormal
        self.refusal: SolveError | None = None  # why a trial of the latest line search had no value

    def run(self, inherited: Vector | None) -> bool:
        """Whether a root was found, apart from the equations of pinned unknowns."""
        if inherited is None:
            self._pass_sequentially()
        # With no free unknown, plain passes have been tried and have failed.
        self.jacobian = (
            self.measured_jacobian(self._free or len(self.point.x)) if inherited is None else inherited
        )
        fresh, idle, recent = inherited is None and self._free in (0, len(self.point.x)), 0, []
        may_flush = 0 < self._free < len(self.point.x)
        stops: list[list[tuple[int, float]]] = []
        for _ in range(_MAX_STEPS):
            step = self._step(self.jacobian)
            if self._norm(self.point) < _NOISE_FLOOR and self.point.trace_error >= TRACE_TOLERANCE:
                # A trace is lost in the norm's noise, but a plain pass settles it.
                self.point = self._substituted(self.point) or self.point
                step = self._step(self.jacobian)
            before = self._norm(self.point)
            recent.append(before)
            if self._error(self.point) < TOLERANCE:
                # Fresh slopes must confirm a stop at a bound, unless they have led back to it before.
                stop = [(index, self.point.x[index]) for index in self.pinned]
                if fresh or not stop or stop in stops:
                    return True
                stops.append(stop)
            elif fresh:
                moved = self._newton(step, self.jacobian)
                idle = idle + 1 if self._norm(self.point) > _IDLE_SHARE * before else 0
                if not moved or idle >= _PATIENCE or (idle and self._error(self.point) < _NOISE_FLOOR):
                    if self._error(self.point) < _NOISE_FLOOR or not may_flush or before > _LINEAR:
                        return self._error(self.point) < _NOISE_FLOOR
                    self._flush()
                    may_flush, idle = False, 1
                fresh, recent = False, []
                if not idle:
                    continue
            elif (len(recent) < 5 or before < 0.5 * recent[-5]) and self._broyden(step, max(recent[-2:])):
                if self._error(self.point) < TOLERANCE and not self.pinned:
                    return True
                continue
            self.jacobian, fresh = self.measured_jacobian(len(self.point.x)), True
        return False

    def loose(self, is_past_a_switch: bool) -> list[int]:
        """At a root: the free unknowns, or else the iterated flows, along which no equation changes.

        Past a valve's switch, the estimated Jacobian may still be that of the other side.
        """
        free = [index for index in range(self._free) if index not in self.pinned]
        is_trusted = len(self.jacobian) and not is_past_a_switch
        if is_trusted and not _null_direction(self._reduced(self.jacobian, free), _SUSPECT).any():
            return []
        jacobian = self.measured_jacobian(len(self.point.x))
        # A blow-off's flow does not fix itself, and cannot be eliminated; then only the whole can tell.
        whole = [*free, *range(self._free, len(jacobian))]
        if not (anywhere := _null_direction(jacobian[np.ix_(whole, whole)], _SINGULAR)).any():
            return []
        direction = _null_direction(self._reduced(jacobian, free), _SINGULAR)
        among, shares = (free, direction) if direction.any() else (whole[len(free) :], anywhere[len(free) :])
        return [index for index, share in zip(among, shares, strict=True) if abs(share) > _INVOLVED]

    def _reduced(self, jacobian: Vector, free: list[int]) -> Vector:
        """The slopes among the free unknowns, with the iterated flows following them."""
        own: Vector = jacobian[np.ix_(free, free)]
        if self._free == len(jacobian):
            return own
        following = np.linalg.lstsq(
            jacobian[self._free :, self._free :], jacobian[self._free :, free], rcond=None
        )[0]
        return own - jacobian[free, self._free :] @ following

    def passes_go_on(self) -> bool:
        """Whether plain passes from the nearest point have values, so that only a Newton step was refused."""
        point: Iterate[Payload] | None = self.point
        for _ in range(_CORRECTING_PASSES):
            point = point and self._substituted(point)
        return point is not None

    def _open(self, point: Iterate[Payload]) -> list[float]:
        return (
            [r for i, r in enumerate(point.residual) if i not in self.pinned]
            if self.pinned
            else point.residual
        )

    def _error(self, point: Iterate[Payload]) -> float:
        return max([point.trace_error * TOLERANCE / TRACE_TOLERANCE, *map(abs, self._open(point))])

    def _norm(self, point: Iterate[Payload]) -> float:
        return math.hypot(*self._open(point))

    def _try(self, x: Vector) -> Iterate[Payload] | None:
        try:
            point = self._evaluate(x.tolist())
        except SolveError as error:
            self.refusal = error
            return None
        return point if math.isfinite(sum(point.residual)) else None

    def _pass_sequentially(self) -> None:
        """Let the iterated flows settle a little, so that the first slopes are taken near the answer."""
        for _ in range(2 if 0 < self._free < len(self.point.x) else 0):
            self.point = self._substituted(self.point) or self.point

    def _flush(self) -> None:
        """Let plain passes take a vanishing trace to exactly none, which Newton steps never do.

        A pure gas and its mixture with a mere trace differ in their gas constants, so no slope leads there.
        """
        for _ in range(_CORRECTING_PASSES):
            self.point = self._substituted(self.point) or self.point

    def _substituted(self, point: Iterate[Payload]) -> Iterate[Payload] | None:
        x = np.array(point.x)
        x[self._free :] += point.residual[self._free :]
        return self._try(x)

    def measured_jacobian(
        self, columns: int, function: Callable[[Vector], Vector] | None = None, value: Vector | None = None
    ) -> Vector:
        """Take differences for the leading columns; the rest are those of plain substitution.

        `function` may stand in for the residuals, and have further rows after them; `value` is its own.
        """
        x, residual, steps = self.point.x, self.point.residual, [0.0] * len(self.point.x)
        for index in range(columns):
            is_flow = index >= self._free
            # A shut valve, or a component that this flow does not carry, needs no pass.
            if not (is_flow and abs(x[index]) < _NO_FLOW and residual[index] == -x[index]):
                steps[index] = (
                    _DIFFERENCE * max(abs(x[index]), 1e-2) * (-1 if is_flow and x[index] < 0 else 1)
                )
        value = np.array(residual) if value is None else value
        upper = np.array(self._upper + [math.inf] * (len(x) - self._free))
        found = differences(function or self._residual, np.array(x), value, steps, (-math.inf, upper))
        return np.where(np.isnan(found), -np.eye(len(value), len(x)), found)

    def _residual(self, x: Vector) -> Vector:
        if (point := self._try(x)) is None:
            raise SolveError("no value")
        return np.array(point.residual)

    def _step(self, jacobian: Vector) -> Vector:
        """The Newton step, with each paired unknown that it would push past its bound held there."""
        x, residual = self.point.x, np.array(self.point.residual)
        step = _solve(jacobian, residual)
        self.pinned = [
            i
            for i in range(self._paired)
            if (step[i] < 0 and x[i] <= self._lower[i]) or (step[i] > 0 and x[i] >= self._upper[i])
        ]
        if self.pinned:
            kept = np.delete(np.arange(len(x)), self.pinned)
            step = np.zeros(len(x))
            step[kept] = _solve(jacobian[np.ix_(kept, kept)], residual[kept])
        return step

    def _reach(self, newton: Vector) -> Vector:
        """Where the step leads, shortened so that no free unknown halves, doubles or leaves its bounds."""
        x, free, share = self.point.x, self._free, 1.0
        step: list[float] = newton.tolist()
        for i in range(free):
            if step[i] < 0 and i in self._vanishing:
                continue
            size = max(abs(x[i]), 0.05 if self._lower[i] >= 0 else 1.0)
            room = min(size, self._upper[i] - x[i]) if step[i] > 0 else min(size / 2, x[i] - self._lower[i])
            if i >= self._paired and room < size / 2:
                room *= 0.9
            if abs(step[i]) * share > room > 1e-9 * size:
                share = room / abs(step[i])
        target = [x[i] + share * step[i] for i in range(len(x))]
        for i in range(free):  # snapping makes a bound that was aimed at count as reached
            if target[i] < self._lower[i] + _SNAP:
                target[i] = self._lower[i]
            elif target[i] > self._upper[i] - _SNAP:
                target[i] = self._upper[i]
        return np.array(target)

    def _learn(self, trial: Iterate[Payload]) -> None:
        change = np.subtract(trial.x, self.point.x)
        if (size := change @ change) > 0:
            miss = np.subtract(trial.residual, self.point.residual) - self.jacobian @ change
            direction = self._new_part(change / math.sqrt(size))
            self.jacobian = self.jacobian + miss[:, None] * (direction / (direction @ change))

    def _new_part(self, direction: Vector) -> Vector:
        """Near the root an update spares the slopes along the last steps."""
        part = direction
        for earlier in self._directions:
            part = part - (part @ earlier) * earlier
        if (size := math.sqrt(part @ part)) < _LEAST_NEW:
            self._directions, part, size = [], direction, 1.0
        is_near = self._norm(self.point) < _LINEAR
        self._directions = [*self._directions, part / size] if is_near else []
        return part

    def _broyden(self, step: Vector, ceiling: float) -> bool:
        """A step on estimated slopes; a poor one still improves them for a second try."""
        for _ in range(2):
            trial = self._try(self._reach(step))
            if trial is None:
                return False
            self._learn(trial)
            if self._norm(trial) < ceiling:
                self.point = trial
                return True
            step = self._step(self.jacobian)
        return False

    def _corrected(self, trial: Iterate[Payload] | None, ceiling: float) -> Iterate[Payload] | None:
        """A trial that only its iterated flows spoil, after passes that let those catch up."""
        for _ in range(_CORRECTING_PASSES):
            if trial is None or self._norm(trial) < ceiling or not self._free:
                break
            own = self._open(trial)[: self._free - len(self.pinned)]
            if math.hypot(*own) >= ceiling:
                break
            trial = self._substituted(trial)
        return trial

    def _newton(self, step: Vector, jacobian: Vector) -> bool:
        """A line search along the Newton step, then along ever more damped ones."""
        self.refusal = None
        before, x = self._norm(self.point), np.array(self.point.x)
        whole = self._reach(step) - x
        trials = [self._reach(step)] + [x + share * whole for share in _SHORTER_STEPS]
        kept = np.delete(np.arange(len(x)), self.pinned)
        active = jacobian[np.ix_(kept, kept)]
        for damping in _DAMPINGS:
            if damping:
                damped = np.zeros_like(x)
                normal = active.T @ active + damping * np.eye(len(kept))
                damped[kept] = _solve(normal, active.T @ np.array(self._open(self.point)))
                trials = [self._reach(damped)]
            for target in trials:
                trial = self._corrected(self._try(target), before)
                if trial is not None and self._norm(trial) < before:
                    self._learn(trial)
                    self.point = trial
                    return True
        return False


def _solve(matrix: Vector, residual: Vector) -> Vector:
    try:
        return np.linalg.solve(matrix, -residual)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(matrix, -residual, rcond=None)[0]


def _null_direction(jacobian: Vector, threshold: float) -> Vector:
    """The direction in which rows of equal size hardly change; zeros if there is none."""
    if not len(jacobian):
        return np.zeros(0)
    scaled = np.where(abs(jacobian) < _FLAT, 0.0, jacobian)
    for axis in (1, 0):
        scaled = scaled / np.maximum(abs(scaled).max(axis=axis, keepdims=True), _FLAT)
    _, sizes, directions = np.linalg.svd(scaled)
    return directions[-1] if sizes[-1] < threshold else np.zeros(len(jacobian))
