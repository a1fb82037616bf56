"""The curves of a centrifugal stage of which only the design point is known.

As in Casey and Robinson (2013, J. Turbomach. 135, 021034), work is linear in the flow coefficient, efficiency
is a peak between surge and choke, and work and limits move with the tip Mach number. The equations are
simpler than theirs. For every `Shape`, head rises all the way to surge, and closing the vanes lowers the head
and both limits of flow.
"""

import math
from typing import Final, NamedTuple


class Fitted(NamedTuple):
    """The coefficients that validation/generic_fit.py fits to whole maps, one set for all machines."""

    work_slope: float = 1.0  # over that of a straight line from the shut-off work
    work_shift: float = 0.44  # the work's line moves with this power of the impeller's density ratio
    surge_shift: float = 1.18  # and surge with this one
    slow_surge: float = 0.58  # at low speed it falls less
    peak: float = 1.0
    peak_per_mach: float = 0.2
    peak_per_nearness: float = 0.75
    sharpness_per_nearness: float = 9.8
    low_flow_loss: float = 0.18
    high_flow_loss: float = 0.79
    choke_loss: float = 0.17
    overspeed: float = 0.2  # the share of the choke flow by which that loss comes earlier when too fast


FITTED = Fitted()

USUAL_WORK_COEFFICIENT: Final = 0.65
USUAL_CHOKE: Final = 1.62  # over the design flow; just beyond the ends of the widest maps
_SHUT_OFF_WORK: Final = 0.95  # the work coefficient at no flow
_LEAST_SLOPE: Final = 0.03  # of radial blades; assumed
_COMPRESSION: Final = 0.144  # (k − 1) × reaction × head coefficient of a usual stage
_SURGE_ROOM, _SURGE_ROOM_PER_MACH = 0.38, 0.16  # where no surge flow is known; assumed
_USUAL_MACH, _MOST_NEARNESS = 0.7, 0.15
_CHOKE_WIDTH: Final = 0.145  # of the way from choke to the design flow
_THROAT_SHARE: Final = 0.8  # how far a sonic throat, which passes one flow at any speed, sets choke
_SHOCK_MACH, _SHOCK_WIDTH, _SHOCK_NEARNESS = 0.75, 0.1, 0.08  # assumed
_MOST_SHOCK: Final = 0.07  # of the head; machines differ too much in this to take more

# Those of the guide vanes follow the loss model and the two machines of validation/vanes.py.
_VANE_WORK, _VANE_FLOW, _VANE_LOSS, _VANE_RECIRCULATION = 0.07, 0.32, 0.14, 0.28
_OPENING_LOSS: Final = 0.25  # over that of closing, since the rated setting is seldom wide open; assumed
_MOST_OPENING: Final = 0.25  # the share by which counter-swirl can widen the stage; assumed

# These keep every shape valid and smooth.
_NARROWEST, _BLEND = 0.98, 60  # surge stays below this share of choke, by a smooth minimum of this power
_MOST_DROOP: Final = 0.9  # the share of the work's rise that lost efficiency may take back at surge
_STALL_WIDTH: Final = 0.03  # of the surge flow, over which the efficiency levels off below it
_LOW_WORK: Final = 0.2  # below it work fades out instead of turning negative


class Shape(NamedTuple):
    """One stage's curves. Flows are flow coefficients over that of the design point."""

    mach: float  # at the design point
    surge: float
    choke: float
    work_slope: float  # the share of work lost per share of flow gained
    peak: float = 1.0  # the flow of least incidence, near that of best efficiency
    # These multiply their coefficients.
    peak_sharpness: float = 1.0
    choke_loss: float = 1.0
    surge_shift: float = 1.0
    vane_work: float = 1.0
    vane_flow: float = 1.0
    vane_loss: float = 1.0
    vane_recirculation: float = 1.0
    # The shares of work, efficiency and choke flow gained per share of Mach number, beyond the usual.
    mach_work: float = 0.0
    mach_efficiency: float = 0.0
    choke_shift: float = 0.0


def usual_surge(mach: float) -> float:
    """The surge flow over the design flow.

    >>> round(usual_surge(1.0), 2)
    0.78
    """
    return 1 - _SURGE_ROOM + _SURGE_ROOM_PER_MACH * min(mach, 1.8)


def _nearness(surge: float, mach: float) -> float:
    """How much nearer to surge than usual the design point lies. There efficiency is flat, and falling."""
    return _MOST_NEARNESS * math.tanh((surge - usual_surge(mach)) / _MOST_NEARNESS)


def usual_peak(surge: float, mach: float) -> float:
    """The flow of least incidence over the design flow."""
    faster = FITTED.peak_per_mach * (min(mach, 1.8) - _USUAL_MACH)
    return FITTED.peak + faster - FITTED.peak_per_nearness * _nearness(surge, mach)


def usual_sharpness(surge: float, mach: float) -> float:
    """The factor on the loss either side of that flow."""
    return math.exp(-FITTED.sharpness_per_nearness * _nearness(surge, mach))


def usual_work_slope(work_coefficient: float) -> float:
    """By Euler's equation, work falls on a straight line from its shut-off value to the design point."""
    return FITTED.work_slope * max(_SHUT_OFF_WORK / work_coefficient - 1, _LEAST_SLOPE)


def _density_gain(shape: Shape, mach: float) -> float:
    return math.pow((1 + _COMPRESSION * mach**2) / (1 + _COMPRESSION * shape.mach**2), 2.5)


def _narrowing(shape: Shape, tangent: float) -> float:
    """The factor by which the vanes move the curve to lower flows."""
    turn = _VANE_FLOW * shape.vane_flow * tangent
    return 1 + (turn if turn > 0 else turn / (1 - turn / _MOST_OPENING))


def _open_limits(shape: Shape, mach: float, gain: float) -> tuple[float, float]:
    """Surge and choke with the vanes at 0. The impeller's exit sets the one, and its throat the other."""
    speed = mach / shape.mach
    shift = math.pow(gain, FITTED.surge_shift) * (1 + FITTED.slow_surge * min(speed - 1, 0.0) ** 2)
    surge = shape.surge * math.pow(shift, shape.surge_shift)
    choke = shape.choke / math.pow(1 + _THROAT_SHARE * (speed**4 - 1), 0.25)
    choke *= math.exp(shape.choke_shift * math.tanh(speed - 1))
    near = min(surge / (_NARROWEST * choke), 2.0)
    return near * _NARROWEST * choke / math.pow(1 + math.pow(near, _BLEND), 1 / _BLEND), choke


def limits(shape: Shape, mach: float, angle: float) -> tuple[float, float]:
    """The flows at surge and at choke, for a tip Mach number and a vane angle in degrees."""
    surge, choke = _open_limits(shape, mach, _density_gain(shape, mach))
    narrowing = _narrowing(shape, math.tan(math.radians(angle)))
    return surge / narrowing, choke / narrowing


def _choke_onset(shape: Shape, mach: float) -> float:
    """The share of the choke flow at which the loss before choke is in full.

    Above its design Mach number a fast inlet ends the line early, unless the design point lies near surge.
    """
    excess = mach - max(shape.mach, _SHOCK_MACH)
    if excess <= 0:
        return 1.0
    spared = max(_nearness(shape.surge, shape.mach), 0.0) / _SHOCK_NEARNESS
    return 1 - FITTED.overspeed * math.tanh((excess / _SHOCK_WIDTH) ** 2) * math.exp(-(spared**2))


def _work(shape: Shape, flow: float, slope: float) -> tuple[float, float]:
    """Euler's work, and the share of it that is lost per unit of flow."""
    work = 1 + shape.work_slope - slope * flow
    if work > _LOW_WORK:
        return work, slope / work
    return _LOW_WORK * math.exp(max(work / _LOW_WORK - 1, -20.0)), slope / _LOW_WORK


def _loss(shape: Shape, flow: float, surge: float, choke: float, slope: float) -> float:
    """What incidence and the approach to choke lose, over the head."""
    if flow < surge:
        flow = surge * (1 + _STALL_WIDTH * math.tanh((flow / surge - 1) / _STALL_WIDTH))
    peak = shape.peak
    sharpness = shape.peak_sharpness * (FITTED.low_flow_loss if flow < peak else FITTED.high_flow_loss)
    if flow < peak:
        # The loss is steepest at surge, where the work is flattest: if head rises there, it does everywhere.
        steepest = 2 * sharpness * max(peak - surge, 0.0) / peak**2
        allowed = _MOST_DROOP * _work(shape, surge, slope)[1] + 1e-12
        sharpness /= math.pow(1 + math.pow(steepest / allowed, 4), 0.25)
    near = (flow / choke - 1) / (_CHOKE_WIDTH * (1 - 1 / shape.choke))
    choking = shape.choke_loss * FITTED.choke_loss * (math.exp(near) if near < 0 else 1 + near)
    return sharpness * (flow / peak - 1) ** 2 + choking


def _vanes(shape: Shape, flow: float, tangent: float, narrowing: float) -> tuple[float, float]:
    """The vanes' factors on work and efficiency, beyond those of moving the curve."""
    unloading, loss = _VANE_WORK * shape.vane_work * tangent, _VANE_LOSS * shape.vane_loss
    if tangent >= 0:
        shut = 1 - 1 / math.hypot(1, tangent)  # the share of the eye that the vanes cover
        idle = 1 + _VANE_RECIRCULATION * shape.vane_recirculation * shut**2
        return idle / (1 + unloading / narrowing), 1 / (idle * (1 + loss * (tangent * flow) ** 2))
    # Counter-swirl adds its work although the curve moves less, and never loses over half the head it adds.
    unmoved = narrowing - 1 - _VANE_FLOW * shape.vane_flow * tangent
    gained, loss = shape.work_slope * unmoved - unloading, _OPENING_LOSS * loss * tangent**2
    return 1 + gained, 1 / (1 + loss / (1 + 2 * loss / (1e-300 - unloading)))


def performance(shape: Shape, flow: float, mach: float, angle: float) -> tuple[float, float]:
    """The work coefficient and the polytropic efficiency, each over that of the design point.

    Below surge the efficiency levels off, so that head goes on rising and a solver finds its way.

    >>> performance(Shape(0.9, 0.75, 1.4, 0.6), 1.0, 0.9, 0.0)
    (1.0, 1.0)
    """
    gain, tangent = _density_gain(shape, mach), math.tan(math.radians(angle))
    narrowing, slope = _narrowing(shape, tangent), shape.work_slope / math.pow(gain, FITTED.work_shift)
    surge, choke = _open_limits(shape, mach, gain)
    design_surge = _open_limits(shape, shape.mach, 1.0)[0]
    efficiency = 1 + _loss(shape, 1.0, design_surge, shape.choke, shape.work_slope)
    loss = _loss(shape, flow * narrowing, surge, choke, slope)
    if (onset := _choke_onset(shape, mach)) < 1:
        shock = _loss(shape, flow * narrowing, surge, onset * choke, slope) - loss
        loss += _MOST_SHOCK * math.tanh(shock / _MOST_SHOCK)
    efficiency /= 1 + loss
    on_work, on_efficiency = _vanes(shape, flow, tangent, narrowing)
    faster = math.tanh(mach / shape.mach - 1)
    return (
        _work(shape, flow * narrowing, slope)[0] * on_work * math.exp(shape.mach_work * faster),
        efficiency * on_efficiency * math.exp(shape.mach_efficiency * faster),
    )
