"""The curves of a centrifugal stage of which only the design point is known.

As in Casey and Robinson (2013, J. Turbomach. 135, 021034), work is linear in the flow coefficient, efficiency
is a peak between surge and choke, and all three move with the tip Mach number. The equations are simpler
than theirs. For every `Shape`, head rises all the way to surge, and closing the vanes lowers the head and
both limits of flow. docs/validation.md says what the coefficients were fitted to.
"""

import math
from typing import Final, NamedTuple

USUAL_WORK_COEFFICIENT: Final = 0.6
_SHUT_OFF_WORK = 0.95  # the work coefficient at no flow
_LEAST_SLOPE: Final = 0.03  # of radial blades; assumed
_COMPRESSION: Final = 0.144  # (k − 1) × reaction × head coefficient of a usual stage
# Each flow coefficient moves with this power of the impeller's density ratio.
_WORK_SHIFT, _PEAK_SHIFT, _SURGE_SHIFT, _CHOKE_SHIFT = 0.42, 0.25, 0.88, 0.25
_PEAK_LOSS, _PEAK_OFFSET = 0.65, 0.07
_CHOKE_LOSS, _CHOKE_WIDTH = 0.1, 0.15
_CHOKE_ROOM, _CHOKE_ROOM_PER_MACH = 0.72, 0.24
_SURGE_ROOM, _SURGE_ROOM_PER_MACH = 0.38, 0.16  # where no surge flow is known; assumed
_VANE_WORK, _VANE_FLOW, _VANE_LOSS = 0.1, 0.25, 0.12  # each times the tangent of the vanes' angle
_IDLE_WORK = 0.05  # the share of the work that disc friction, leakage and recirculation take at any flow

# These keep every shape valid and smooth.
_NARROWEST, _BLEND = 0.98, 60  # surge stays below this share of choke, by a smooth minimum of this power
_MOST_DROOP: Final = 0.9  # the share of the work's rise that lost efficiency may take back at surge
_STALL_WIDTH: Final = 0.03  # of the surge flow, over which the efficiency levels off below it
_LOW_WORK: Final = 0.2  # below it work fades out instead of turning negative
_MOST_OPENING: Final = 0.25  # the share by which counter-swirl can widen the stage; assumed


class Shape(NamedTuple):
    """One stage's curves. Flows are flow coefficients over that of the design point."""

    mach: float  # at the design point
    surge: float
    choke: float
    work_slope: float  # the share of work lost per share of flow gained
    peak: float = 1.0  # the flow of least incidence, near that of best efficiency
    # The rest multiply their usual values.
    peak_sharpness: float = 1.0
    surge_shift: float = 1.0
    vane_work: float = 1.0
    vane_flow: float = 1.0
    vane_loss: float = 1.0


def usual_surge(mach: float) -> float:
    """The surge flow over the design flow.

    >>> round(usual_surge(1.0), 2)
    0.78
    """
    return 1 - _SURGE_ROOM + _SURGE_ROOM_PER_MACH * min(mach, 1.8)


def usual_choke(mach: float) -> float:
    """The choke flow over the design flow."""
    return 1 + _CHOKE_ROOM - _CHOKE_ROOM_PER_MACH * min(mach, 1.8)


def usual_peak(surge: float) -> float:
    """The flow of least incidence over the design flow."""
    return 1 - _PEAK_OFFSET * (1 - surge)


def usual_work_slope(work_coefficient: float) -> float:
    """By Euler's equation, work falls on a straight line from its shut-off value to the design point.

    >>> round(usual_work_slope(0.475), 6)
    1.0
    """
    return max(_SHUT_OFF_WORK / work_coefficient - 1, _LEAST_SLOPE)


def _density_gain(shape: Shape, mach: float) -> float:
    return math.pow((1 + _COMPRESSION * mach**2) / (1 + _COMPRESSION * shape.mach**2), 2.5)


def _narrowing(shape: Shape, tangent: float) -> float:
    """The flow with the vanes at their rated setting over the flow that suits the impeller as well now."""
    turn = _VANE_FLOW * shape.vane_flow * tangent
    return 1 + (turn if turn > 0 else turn / (1 - turn / _MOST_OPENING))


def _open_limits(shape: Shape, gain: float) -> tuple[float, float]:
    surge = shape.surge * math.pow(gain, _SURGE_SHIFT * shape.surge_shift)
    choke = shape.choke * math.pow(gain, _CHOKE_SHIFT)
    return surge / math.pow(1 + math.pow(surge / (_NARROWEST * choke), _BLEND), 1 / _BLEND), choke


def limits(shape: Shape, mach: float, angle: float) -> tuple[float, float]:
    """The flows at surge and at choke, for a tip Mach number and a vane angle in degrees."""
    surge, choke = _open_limits(shape, _density_gain(shape, mach))
    narrowing = _narrowing(shape, math.tan(math.radians(angle)))
    return surge / narrowing, choke / narrowing


def _work(shape: Shape, flow: float, gain: float) -> tuple[float, float]:
    """Euler's work, and the share of it that is lost per unit of flow."""
    slope = shape.work_slope / math.pow(gain, _WORK_SHIFT)
    work = 1 + shape.work_slope - slope * flow
    if work > _LOW_WORK:
        return work, slope / work
    return _LOW_WORK * math.exp(max(work / _LOW_WORK - 1, -20.0)), slope / _LOW_WORK


def _loss(shape: Shape, flow: float, gain: float) -> float:
    """What incidence and the approach to choke lose, over the head."""
    surge, choke = _open_limits(shape, gain)
    peak, sharpness = shape.peak * math.pow(gain, _PEAK_SHIFT), shape.peak_sharpness * _PEAK_LOSS
    if flow < surge:
        flow = surge * (1 + _STALL_WIDTH * math.tanh((flow / surge - 1) / _STALL_WIDTH))
    if flow < peak:
        # The loss is steepest at surge, where the work is flattest: if head rises there, it does everywhere.
        steepest = 2 * sharpness * max(peak - surge, 0.0) / peak**2
        allowed = _MOST_DROOP * _work(shape, surge, gain)[1] + 1e-12
        sharpness /= math.pow(1 + math.pow(steepest / allowed, 4), 0.25)
    near = (flow / choke - 1) / (_CHOKE_WIDTH * (1 - 1 / shape.choke))
    return sharpness * (flow / peak - 1) ** 2 + _CHOKE_LOSS * (math.exp(near) if near < 0 else 1 + near)


def performance(shape: Shape, flow: float, mach: float, angle: float) -> tuple[float, float]:
    """The work coefficient and the polytropic efficiency, each over that of the design point.

    Below surge the efficiency levels off, so that head goes on rising and a solver finds its way.

    >>> performance(Shape(0.9, 0.75, 1.4, 0.6), 1.0, 0.9, 0.0)
    (1.0, 1.0)
    """
    gain, tangent = _density_gain(shape, mach), math.tan(math.radians(angle))
    narrowing = _narrowing(shape, tangent)
    work = _work(shape, flow * narrowing, gain)[0]
    efficiency = (1 + _loss(shape, 1.0, 1.0)) / (1 + _loss(shape, flow * narrowing, gain))
    unloading, loss = _VANE_WORK * shape.vane_work * tangent / narrowing, _VANE_LOSS * shape.vane_loss
    if tangent >= 0:
        idle = 1 + _IDLE_WORK * shape.vane_loss * (narrowing - 1) ** 2 / narrowing
        return work * idle / (1 + unloading), efficiency / (idle * (1 + loss * (tangent * flow) ** 2))
    # Counter-swirl never loses more than half the head that it adds.
    loss *= tangent**2
    return work * (1 - unloading), efficiency / (1 + loss / (1 - 2 * loss / (unloading - 1e-300)))
