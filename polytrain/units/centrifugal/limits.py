"""The flows at which a speed line ends, and how it is carried on past them for the solver."""

from collections.abc import Callable
from math import copysign, exp, inf, log, tanh
from typing import Final

from polytrain.errors import SolveError

# Of the surge flow. Below it the gas all but circles in the diffuser, and a mean line has no answer; assumed.
DEEP_SURGE: Final = 0.3
_STRIDE: Final = 0.3  # in ln(flow), while the limit is not yet bracketed
_PATIENCE: Final = 10  # secant steps, after which every other one is a bisection
_NEAR: Final = 0.05  # in ln(flow): how far a limit is followed from where it last lay; assumed
_STALLED_DEPTH, _STALLED_LIFT, _CHOKED_SLOPE = 0.15, 0.5, 3.0


def beyond_surge(flow: float, surge_flow: float) -> tuple[float, float]:
    """The flow at which to rate the stage, and a factor on its work.

    That is the flow itself down to deep surge. From there the losses would take all the head, so the rated
    flow levels off and the work rises, with no step in slope.

    >>> beyond_surge(4.0, 10.0), [round(value, 2) for value in beyond_surge(0.0, 10.0)]
    ((4.0, 1.0), [2.55, 1.5])
    """
    deep = DEEP_SURGE * surge_flow
    depth = 1 - flow / deep
    if depth <= 0:
        return flow, 1.0
    return deep * (1 - _STALLED_DEPTH * tanh(depth / _STALLED_DEPTH)), 1 + _STALLED_LIFT * depth * depth


def beyond_choke(flow: float, choke_flow: float) -> float:
    """A factor on the discharge pressure at choke, which falls steadily with the flow."""
    return 1 / (1 + _CHOKED_SLOPE * log(flow / choke_flow))


def crossing(excess: Callable[[float], float], start: float) -> float:
    """The flow at which `excess`, a rising function of about unit slope over ln(flow), passes zero.

    Where it jumps, as it can when a passage chokes abruptly, the answer is the jump's lower side. Secant
    steps inside a bracket; scipy's import alone costs more than a whole solve.
    """
    return crossing_with_slope(excess, start)[0]


def crossing_with_slope(excess: Callable[[float], float], start: float) -> tuple[float, float]:
    """The same with the function's slope there, which is 0 at a jump."""
    x, value = log(start), min(excess(start), 1.0)
    low, high, step, slope = -inf, inf, -value, 0.0
    for count in range(120):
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
    raise SolveError("its speed line has no end at this speed and suction; check the geometry and the speed")


def followed(
    excess: Callable[[float], float], start: float, slope: float, last_step: float
) -> tuple[float, float] | None:
    """The same from a close flow and slope; None unless plain secant steps close in on it at once.

    Their error is about the product of the last two, so a step below `last_step` may need no check.

    >>> [round(value, 4) for value in followed(lambda flow: flow / 2 - 1, 2.01, 0.9, 1e-10)]
    [2.0, 1.0]
    >>> followed(lambda flow: flow / 2 - 1, 3.0, 0.9, 1e-10) is None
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
