"""The flows at which a speed line ends, and how it is carried on past them for the solver."""

from math import log, tanh
from typing import Final

# Of the surge flow. Below it the gas all but circles in the diffuser, and a mean line has no answer; assumed.
DEEP_SURGE: Final = 0.3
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
