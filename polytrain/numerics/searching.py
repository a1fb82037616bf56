"""Searches along one variable: a root, the edge of what can be solved, and a fixed point.

scipy's root finders are not used, since importing them costs more than a whole solve.
"""

from collections.abc import Callable
from math import copysign, exp, inf, log, sqrt
from typing import Final, NamedTuple

_MOST_STEPS: Final = 120
_STRIDE: Final = 0.3  # in ln(x), while a root is not yet bracketed
_PATIENCE: Final = 10  # secant steps, after which every other one is a bisection
_NEAR: Final = 0.05  # in ln(x): how far a root is followed from where it last lay; assumed
_LEAST_SLOPE: Final = 0.05  # of a secant step towards a fixed point; assumed


def root_between(
    miss: Callable[[float], float], first: float, second: float, tolerance: float = 1e-12
) -> float:
    """Find where `miss` is zero, to this share of the bracket; the better end if it keeps its sign.

    The method of Anderson and Björck (1973).

    >>> round(root_between(lambda x: x * x - 2, 0.0, 2.0), 9), root_between(lambda x: x, 1.0, 2.0)
    (1.414213562, 1.0)
    """
    old, new, old_miss, new_miss = first, second, miss(first), miss(second)
    if old_miss * new_miss >= 0:
        return old if abs(old_miss) < abs(new_miss) else new
    narrow = tolerance * abs(second - first)
    for _ in range(_MOST_STEPS):
        trial = new - new_miss * (new - old) / (new_miss - old_miss)
        if abs(trial - new) <= narrow or not (found := miss(trial)):
            return trial
        if found * new_miss < 0:
            old, old_miss = new, new_miss
        else:
            shrink = 1 - found / new_miss
            old_miss *= shrink if shrink > 0 else 0.5
        new, new_miss = trial, found
    return new


def root_from(excess: Callable[[float], float], start: float) -> tuple[float, float] | None:
    """Find the positive x at which `excess` passes zero, and its slope over ln(x) there; None if it does not.

    `excess` must rise at a slope of about 1. Where it jumps, the answer is the jump's lower side, and the
    slope is 0.

    >>> [round(value, 4) for value in root_from(lambda x: log(x / 7), 1.0)]
    [7.0, 1.0]
    """
    x, value = log(start), min(excess(start), 1.0)
    low, high, step, slope = -inf, inf, -value, 0.0
    for count in range(_MOST_STEPS):
        if abs(value) < 1e-13 or (abs(value) < 1e-9 and 0 < abs(step) < 1e-10):
            return exp(x + step) if abs(step) < 1e-10 else exp(x), slope
        low, high = (x, high) if value < 0 else (low, x)
        if high - low < 1e-12:
            return exp(low), 0.0
        trial = x + max(-_STRIDE, min(step, _STRIDE))
        if not low < trial < high or (count > _PATIENCE and count % 2):
            trial = (low + high) / 2 if high - low < inf else x + copysign(_STRIDE, -value)
        new = min(excess(exp(trial)), 1.0)
        slope = (new - value) / (trial - x)
        x, value, step = trial, new, -new / slope if slope > 0 else 0.0
    return None


def root_near(
    excess: Callable[[float], float], start: float, slope: float, last_step: float
) -> tuple[float, float] | None:
    """Do as `root_from` from a close x and slope; None unless plain secant steps close in at once.

    Their error is about the product of the last two, so a step below `last_step` may need no check.

    >>> [round(value, 4) for value in root_near(lambda x: x / 2 - 1, 2.01, 0.9, 1e-10)]
    [2.0, 1.0]
    >>> root_near(lambda x: x / 2 - 1, 3.0, 0.9, 1e-10) is None
    True
    """
    x, value, before = log(start), excess(start), _NEAR
    for count in range(6):
        step = -value / slope
        if not abs(step) < before:
            break
        if abs(step) < 1e-11 or (count and abs(step) < last_step and abs(step) * before < 1e-12):
            return exp(x + step), slope
        x, before = x + step, abs(step)
        new = excess(exp(x))
        slope, value = (new - value) / step, new
        if not slope > 0:
            break
    return None


def edge_between(
    is_inside: Callable[[float], bool], inside: float, outside: float, tolerance: float
) -> tuple[float, float]:
    """Bisect to the last value inside a region and the first outside it, at most `tolerance` apart.

    >>> edge_between(lambda x: x < 0.3, 0.0, 1.0, 0.1)
    (0.25, 0.3125)
    """
    while abs(outside - inside) > tolerance and (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if is_inside(middle) else (inside, middle)
    return inside, outside


class Edge(NamedTuple):
    """Where a search ended. `outside` is the nearest value beyond; 0 if the distance ran out before any."""

    inside: float
    outside: float


def edge_from(
    distance: Callable[[float], float | None],
    start: float,
    side: int,
    tolerance: float,
    first_stride: float = 0.25,
    caution: float = 0.0,
) -> Edge | None:
    """Find the last positive x inside a limit, which lies above for `side` +1 and below for −1.

    `distance` is positive inside, infinite if it has no measure there, and None where nothing can be solved.
    Secant steps over ln(x) go on until it, or the bracket, is below `tolerance`. `caution` is the most of the
    remaining distance that a step keeps, for where a failure costs more than a step. A start outside is left
    backwards; the answer is None if that leads to no inside.

    >>> round(edge_from(lambda x: 1 - x / 3 if x < 2 else None, 1.0, 1, 1e-6).inside, 5)
    2.0
    >>> round(edge_from(lambda x: 1 - 2 / x, 1.5, -1, 1e-9).inside, 8)
    2.0
    """
    longest, inside, outside, x, beyond = max(first_stride, 0.25), 0.0, inf, start, 0.0
    while (left := distance(x)) is None or left < 0:
        if inside < -4 * longest:
            return None
        outside, beyond, inside = inside, x, inside - min(max(-inside, first_stride), longest)
        x = start * exp(side * inside)
    last, last_value, slope = inside, left, -1.0
    for _ in range(_MOST_STEPS):
        if left < tolerance:
            return Edge(x, 0.0)
        if outside - inside < tolerance:
            return Edge(x, beyond)
        aim = max(tolerance / 2, left * min(caution, sqrt(left)))
        stride = min(max(abs(inside), first_stride), longest)
        trial = last - (last_value - aim) / slope if slope < 0 and left < inf else inf
        trial = min(trial, inside + stride)
        if not inside < trial < outside:
            trial = (inside + min(outside, inside + stride)) / 2
        value = distance(moved := start * exp(side * trial))
        if value is None:
            outside, beyond, slope = trial, moved, 0.0
            continue
        slope, last, last_value = (value - last_value) / (trial - last), trial, value
        if value < 0:
            outside, beyond = trial, moved
        else:
            inside, x, left = trial, moved, value
    return Edge(x, beyond)


def fixed_point(
    improve: Callable[[float], float], start: float, tolerance: float = 1e-12, slope: float = 1.0
) -> tuple[float, float, bool]:
    """Find the positive x = improve(x) by secant steps. The last call of `improve` is at the answer.

    `slope` estimates that of x − improve(x). Returns x, a better slope, and whether x has settled.

    >>> x, _, settled = fixed_point(lambda x: 1 + 1 / x, 1.0)
    >>> round(x, 9), settled
    (1.618033989, True)
    """
    x, last, last_miss = start, 0.0, 0.0
    for count in range(60):
        miss = improve(x) - x
        if abs(miss) <= tolerance * x:
            return x, slope, True
        if count:
            slope = (last_miss - miss) / (x - last) if x != last else 1.0
        last, last_miss = x, miss
        x = min(max(x + miss / max(slope, _LEAST_SLOPE), x / 2), 2 * x)
    return x, slope, False
