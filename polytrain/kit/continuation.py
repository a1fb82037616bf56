"""A speed line carried on through surge, reverse flow, choke and standstill, for transients.

The shapes are assumed, and the same for every stage, so results on them are qualitative.
"""

from typing import NamedTuple

from polytrain import quantities as q
from polytrain.kit.cavities import WheelFaces
from polytrain.kit.declarations import number
from polytrain.kit.parameters import Parameters

USUAL_SHUT_OFF = 0.7  # of the pressure rise at surge, at no flow
_CHURNING = 0.3  # of the power at surge, at no flow
_PAST_CHOKE = 1.8  # a quarter more flow than at choke then costs the whole rise at surge
_AT_REST = 0.3  # of the rise at surge, lost in proportion to the flow over the surge flow, at standstill
_IN_THE_WHEEL = 0.6  # of a change in the stage's pressure rise, the share that the impeller's tip sees
_SLOWEST_CAVITY = 0.05  # of the rated tip speed; the side cavities' model needs a turning disc
_DEEPEST_EYE = 0.4  # of the suction pressure, by which the eye's may lie below it


class Duct(Parameters):
    """The gas that a stage has to speed up: in its own passages, and its piping up to the next volumes."""

    for_transients = ("length", "area")

    length: float | None = number(q.LENGTH, "5 m if unset", default=None, at_least=0.01, at_most=1e4)
    area: float | None = number(
        q.AREA, "for 30 m/s at its steady suction if unset", default=None, at_least=1e-6, at_most=1e3
    )


class LinePoint(NamedTuple):
    """A point of a speed line."""

    flow: float
    rise: float  # in pressure
    work: float


class Continued(NamedTuple):
    """What a stage does off its line."""

    rise: float
    work: float  # on each kilogram that passes, either way
    churning: float = 0.0  # further power, which heats the casing


def below_surge(flow: float, surge: LinePoint, slowing: float, shut_off: float) -> Continued:
    """Follow the cubic of Moore and Greitzer down to no flow, and a parabola in reverse flow.

    `slowing` is the speed over that of the line which `surge` lies on.

    >>> [round(below_surge(flow, LinePoint(2.0, 1e5, 6e4), 1.0, 0.7).rise) for flow in (2, 1, 0, -1)]
    [100000, 85000, 70000, 92500]
    """
    x, square = flow / surge.flow, slowing * slowing
    bend = x * x * (3 - 2 * max(x, 0.0) / slowing)
    stalled = max(slowing - abs(x), 0.0)
    return Continued(
        surge.rise * (shut_off * square + (1 - shut_off) * bend),
        surge.work * square,
        _CHURNING * surge.flow * surge.work * slowing * stalled * stalled,
    )


def beyond_choke(flow: float, choke: LinePoint, surge_rise: float, slowing: float) -> Continued:
    """Lose pressure with the square of the flow, at the power of the line's end.

    >>> round(beyond_choke(5.0, LinePoint(4.0, 5e4, 4e4), 1e5, 1.0).rise)
    -51250
    """
    z, square = flow / choke.flow, slowing * slowing
    return Continued(
        choke.rise * square - _PAST_CHOKE * surge_rise * (z * z - square), choke.work * square * slowing / z
    )


def friction_at_rest(flow: float, surge: LinePoint, slowing: float) -> float:
    """Return a loss of pressure that grows as the stage stops, so that its gas comes to rest too."""
    return _AT_REST * (1 - slowing) * surge.rise * flow / surge.flow


def faces_at(
    rated: WheelFaces, point: LinePoint, suction: float, flow: float, rise: float, slowing: float
) -> WheelFaces:
    """Return a wheel's faces at any flow and pressure rise, from those at a point of its line."""
    square, through = slowing * slowing, (flow / point.flow) ** 2
    lowest = (1 - _DEEPEST_EYE) * min(suction, suction + rise)
    tip = suction + square * (rated.pressure - suction) + _IN_THE_WHEEL * (rise - square * point.rise)
    tip = max(tip, min(lowest, rated.pressure))
    return rated._replace(
        tip_speed=rated.tip_speed * max(slowing, _SLOWEST_CAVITY),
        pressure=tip,
        density=rated.density * tip / rated.pressure,
        eye_pressure=max(suction - through * (suction - rated.eye_pressure), min(lowest, rated.eye_pressure)),
        momentum=rated.momentum * through,
    )
