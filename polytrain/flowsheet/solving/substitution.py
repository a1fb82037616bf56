"""Sequential passes, accelerated by Broyden's method without a matrix.

Leaks and recycles mostly settle this way within a few passes, at a cost linear in their number.
Plain lists serve, since numpy is slow on vectors as short as most are.
"""

import math
from collections.abc import Callable
from operator import mul, sub
from typing import Generic, NamedTuple, TypeVar

from polytrain.errors import SolveError

Payload = TypeVar("Payload")
# A fall of the residual, and by how much the step that brought it exceeded it.
Secant = tuple[list[float], list[float]]

TOLERANCE = 1e-10
TRACE_TOLERANCE = 5e-10
_MAX_PASSES = 25
_ALIGNED = 0.995  # cosine between two passes' changes from which they are one drift; assumed
_FIRST_STRIDE = 4.0  # passes; assumed
_FILLED = 1e-7  # change in a pass from which faster steps may take over; assumed
_CLEAR_CHANGE = 1e-9  # well above a pass's rounding
_LEAST_NEW = 0.03  # share of a change that must be in a new direction; assumed
_MOST_SECANTS = 6  # assumed


class Iterate(NamedTuple, Generic[Payload]):
    """Scaled unknowns, their scaled residuals, and the pass that gave these."""

    x: list[float]
    residual: list[float]
    payload: Payload
    trace_error: float = 0.0  # the worst residual of a component's flow, against that component's supply

    @property
    def converged(self) -> bool:
        return math.hypot(*self.residual) < TOLERANCE and self.trace_error < TRACE_TOLERANCE


def broyden_passes(
    evaluate: Callable[[list[float]], Iterate[Payload]], start: Iterate[Payload], known: list[Secant]
) -> tuple[Iterate[Payload], list[Secant]]:
    """The fixed point, or the best point met before the passes stopped gaining; and the slopes met.

    `known` are those of a like train, which put the first step near the root.
    """
    met: list[Secant] = []
    known = _orthonormal(known)
    point = best = start
    least, idle = math.hypot(*start.residual), 0
    steps: list[tuple[list[float], float]] = []
    while not best.converged and idle < 3 and len(steps) < _MAX_PASSES:
        # The inverse Jacobian is the known one times one rank-one factor per earlier step (Kelley 1995).
        step, before = _corrected(point.residual, known), point
        for index, (earlier, size) in enumerate(steps):
            share = sum(map(mul, earlier, step)) / size
            if index + 1 < len(steps):
                step = _plus(step, share, steps[index + 1][0])
            elif abs(1 - share) < 1e-6:
                return best, []
            else:
                step = [part / (1 - share) for part in step]
        steps.append((step, sum(map(mul, step, step)) or 1.0))
        try:
            point = evaluate(_plus(point.x, 1.0, step))
        except SolveError:
            break
        norm, idle = math.hypot(*point.residual), idle + 1
        if not math.isfinite(norm):
            break
        change = list(map(sub, before.residual, point.residual))
        if math.hypot(*change) > _CLEAR_CHANGE:
            met.append((change, list(map(sub, step, change))))
        if norm < least:
            best, least, idle = point, norm, 0
    return best, [*reversed(met), *known][:_MOST_SECANTS]


def _orthonormal(secants: list[Secant]) -> list[Secant]:
    """The same slopes along orthogonal changes of unit length; the earlier in the list prevail."""
    kept: list[Secant] = []
    for change, excess in secants:
        if len(kept) == len(change):
            break
        whole = math.hypot(*change)
        for direction, along in kept:
            share: float = sum(map(mul, direction, change))
            change, excess = _plus(change, -share, direction), _plus(excess, -share, along)
        if (size := math.hypot(*change)) > _LEAST_NEW * whole:
            kept.append(([part / size for part in change], [part / size for part in excess]))
    return kept


def _corrected(residual: list[float], secants: list[Secant]) -> list[float]:
    step = residual
    for direction, excess in secants:
        step = _plus(step, sum(map(mul, direction, residual)), excess)
    return step


def _plus(vector: list[float], factor: float, other: list[float]) -> list[float]:
    return [part + factor * added for part, added in zip(vector, other, strict=True)]


def plain_passes(
    evaluate: Callable[[list[float]], Iterate[Payload]], point: Iterate[Payload], free: int, count: int
) -> Iterate[Payload]:
    """After plain passes, as in a plant that fills: a liquid recycle's residual may grow before it falls.

    A component trapped between two scrubbers drifts by the same amount in each pass, which no slope
    can tell the end of. Such a drift is followed in ever longer strides.
    """
    last: list[float] = []
    longest = _FIRST_STRIDE
    for _ in range(count):
        changes, stride = [0.0] * free + point.residual[free:], 1.0
        if (size := math.hypot(*changes)) < _FILLED:
            break
        if last and sum(map(mul, changes, last)) > _ALIGNED * size * math.hypot(*last):
            emptying = [-x / d for x, d in zip(point.x, changes, strict=True) if x * d < 0]
            fading = max(1 - size / math.hypot(*last), 1 / longest)
            stride, longest = max(min([1 / fading, *emptying]), 1.0), 2 * longest
        last = changes if stride == 1 else []
        try:
            point = evaluate(_plus(point.x, stride, changes))
        except SolveError:
            break
    return point
