"""Sequential passes, accelerated by Broyden's method without a matrix.

Leaks and recycles mostly settle this way within a few passes, at a cost linear in their number.
Plain lists serve, since numpy is slow on vectors as short as most are.
"""

import math
from collections.abc import Callable
from operator import mul
from typing import Generic, NamedTuple, TypeVar

from polytrain.errors import SolveError

Payload = TypeVar("Payload")

TOLERANCE = 1e-10
TRACE_TOLERANCE = 5e-10
_MAX_PASSES = 25
_ALIGNED = 0.995  # cosine between two passes' changes from which they are one drift; assumed
_FIRST_STRIDE = 4.0  # passes; assumed
_FILLED = 1e-7  # change in a pass from which faster steps may take over; assumed


class Point(NamedTuple, Generic[Payload]):
    """Scaled unknowns, their scaled residuals, and the pass that gave these."""

    x: list[float]
    residual: list[float]
    payload: Payload
    trace_error: float = 0.0  # the worst residual of a component's flow, against that component's supply

    @property
    def converged(self) -> bool:
        return math.hypot(*self.residual) < TOLERANCE and self.trace_error < TRACE_TOLERANCE


def settle(evaluate: Callable[[list[float]], Point[Payload]], start: Point[Payload]) -> Point[Payload]:
    """The fixed point, or the best point met before the passes stopped gaining."""
    point = best = start
    least, idle = math.hypot(*start.residual), 0
    steps: list[tuple[list[float], float]] = []
    while not best.converged and idle < 3 and len(steps) < _MAX_PASSES:
        # The inverse Jacobian is −I times one rank-one factor per earlier step (Kelley 1995).
        step = point.residual
        for index, (earlier, size) in enumerate(steps):
            share = sum(map(mul, earlier, step)) / size
            if index + 1 < len(steps):
                step = [part + share * later for part, later in zip(step, steps[index + 1][0], strict=True)]
            elif abs(1 - share) < 1e-6:
                return best
            else:
                step = [part / (1 - share) for part in step]
        steps.append((step, sum(map(mul, step, step)) or 1.0))
        try:
            point = evaluate([x + part for x, part in zip(point.x, step, strict=True)])
        except SolveError:
            break
        norm, idle = math.hypot(*point.residual), idle + 1
        if not math.isfinite(norm):
            break
        if norm < least:
            best, least, idle = point, norm, 0
    return best


def passed(
    evaluate: Callable[[list[float]], Point[Payload]], point: Point[Payload], free: int, count: int
) -> Point[Payload]:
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
            point = evaluate([x + stride * change for x, change in zip(point.x, changes, strict=True)])
        except SolveError:
            break
    return point
