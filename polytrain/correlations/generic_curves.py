"""The curves of a centrifugal stage of which only the design point is known.

As in Casey and Robinson (2013, J. Turbomach. 135, 021034), work is linear in the flow coefficient, efficiency
is a peak between surge and choke, and all three move with the tip Mach number. The equations are simpler
than theirs. The coefficients were fitted once, together, to the four maps and seven measured stages of
docs/validation.md. Those of the guide vanes follow this package's loss model: no measured map was at hand.
"""

import math
from typing import Final, NamedTuple

USUAL_WORK_COEFFICIENT: Final = 0.6
_SHUT_OFF_WORK: Final = 0.95  # the work coefficient at no flow
_LEAST_SLOPE: Final = 0.03  # of radial blades; assumed
_COMPRESSION: Final = 0.144  # (k − 1) × reaction × head coefficient of a usual stage
# Each flow coefficient moves with this power of the impeller's density ratio.
_WORK_SHIFT, _PEAK_SHIFT, _SURGE_SHIFT, _CHOKE_SHIFT = 0.42, 0.25, 0.88, 0.25
_PEAK_LOSS, _PEAK_OFFSET = 0.65, 0.07
_CHOKE_LOSS, _CHOKE_WIDTH = 0.1, 0.15
_CHOKE_ROOM, _CHOKE_PER_SURGE_ROOM = 0.15, 1.5
_SURGE_ROOM, _SURGE_ROOM_PER_MACH = 0.38, 0.16  # where no surge flow is known; assumed
_VANE_WORK, _VANE_FLOW, _VANE_LOSS = 0.27, 0.2, 0.03  # each times the tangent of the vanes' angle
_LEAST_WORK: Final = 0.02  # far beyond choke, where only a solver's trials go
_NARROWEST, _BLEND = 0.98, 60  # surge stays below this share of choke, by a smooth minimum of this power


class Shape(NamedTuple):
    """One stage's curves. Flows are flow coefficients over that of the design point."""

    mach: float  # at the design point
    surge: float
    choke: float
    work_slope: float  # the share of work lost per share of flow gained
    peak_sharpness: float = 1.0
    vane_authority: float = 1.0


def usual_surge(mach: float) -> float:
    """The surge flow over the design flow.

    >>> round(usual_surge(1.0), 2)
    0.78
    """
    return 1 - _SURGE_ROOM + _SURGE_ROOM_PER_MACH * min(mach, 1.8)


def usual_choke(surge: float) -> float:
    """The choke flow over the design flow: a stage that is narrow on one side is so on the other."""
    return 1 + _CHOKE_ROOM + _CHOKE_PER_SURGE_ROOM * (1 - surge)


def usual_work_slope(work_coefficient: float) -> float:
    """By Euler's equation, work falls on a straight line from its shut-off value to the design point.

    >>> round(usual_work_slope(0.475), 6)
    1.0
    """
    return max(_SHUT_OFF_WORK / work_coefficient - 1, _LEAST_SLOPE)


def _density_gain(shape: Shape, mach: float) -> float:
    return math.pow((1 + _COMPRESSION * mach**2) / (1 + _COMPRESSION * shape.mach**2), 2.5)


def _swirl(shape: Shape, angle: float) -> float:
    return shape.vane_authority * math.tan(math.radians(angle))


def limits(shape: Shape, mach: float, angle: float) -> tuple[float, float]:
    """The flows at surge and at choke, for a tip Mach number and a vane angle in degrees."""
    gain, narrowing = _density_gain(shape, mach), 1 + _VANE_FLOW * _swirl(shape, angle)
    surge, choke = shape.surge * math.pow(gain, _SURGE_SHIFT), shape.choke * math.pow(gain, _CHOKE_SHIFT)
    surge /= math.pow(1 + math.pow(surge / (_NARROWEST * choke), _BLEND), 1 / _BLEND)
    return surge / narrowing, choke / narrowing


def _loss(shape: Shape, from_peak: float, from_choke: float) -> float:
    peak = 1 - _PEAK_OFFSET * (1 - shape.surge)
    near = (from_choke - 1) / (_CHOKE_WIDTH * (1 - 1 / shape.choke))
    choking = math.exp(near) if near < 0 else 1 + near
    return shape.peak_sharpness * _PEAK_LOSS * (from_peak / peak - 1) ** 2 + _CHOKE_LOSS * choking


def performance(shape: Shape, flow: float, mach: float, angle: float) -> tuple[float, float]:
    """The work coefficient and the polytropic efficiency, each over that of the design point.

    Below surge the efficiency stays as it is there, so that head goes on rising and a solver finds its way.

    >>> performance(Shape(0.9, 0.75, 1.4, 0.6), 1.0, 0.9, 0.0)
    (1.0, 1.0)
    """
    gain, swirl = _density_gain(shape, mach), _swirl(shape, angle)
    work = 1 + shape.work_slope * (1 - flow / math.pow(gain, _WORK_SHIFT)) - _VANE_WORK * swirl * flow
    surge, choke = limits(shape, mach, angle)
    stable = max(flow, surge)
    from_peak = stable * (1 + _VANE_FLOW * swirl) / math.pow(gain, _PEAK_SHIFT)
    loss = _loss(shape, from_peak, stable / choke) + _VANE_LOSS * (swirl * stable) ** 2
    return max(work, _LEAST_WORK), (1 + _loss(shape, 1.0, 1 / shape.choke)) / (1 + loss)
