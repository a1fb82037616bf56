"""Sizing by similarity, and the shapes of inducers and side inlets, after Naumov et al. (2011).

Speeds are in rpm, and angles in radians.
"""

import math

_SPIRAL_FACTOR = 1.9  # the middle of their 1.8 to 2
# Shares within their bounds of at most 0.5 and at least 2; assumed.
_SPIRAL_FLOW_SHARE, _SPIRAL_MOMENTUM_RATIO = 0.4, 3.0


def specific_speed(speed: float, volume_flow: float, head: float) -> float:
    """ω √V/H^0.75, with the head in J/kg. It has no dimension.

    >>> round(specific_speed(9549.3, 16.0, 65536.0), 4)
    0.9766
    """
    return speed * math.pi / 30 * math.sqrt(volume_flow) / math.pow(head, 0.75)


def similarity_scale(flow_ratio: float, head_ratio: float) -> float:
    """Lengths over those of a model at the same specific speed: √(V/Vm) (Hm/H)^(1/4).

    Eq. 3.11, whose printed exponent of 3/4 contradicts V ∝ D² u and H ∝ u².

    >>> round(similarity_scale(8.0, 4.0), 9)  # twice the size at twice the tip speed
    2.0
    """
    return math.sqrt(flow_ratio) / math.pow(head_ratio, 0.25)


def least_velocity_inducer(volume_flow: float, speed: float, hub: float) -> float:
    """The eye at which the relative velocity at an inducer's tip is least: (D² − d²)³ = 8 (4 V/(π ω))².

    V is the volume flow in the eye. Without a hub the gas then meets the tip at 35.3° from the tangent.

    >>> round(least_velocity_inducer(20.0, 9549.3, 0.15), 4)
    0.4423
    """
    return math.sqrt(hub**2 + 2 * (120 * volume_flow / (math.pi**2 * speed)) ** (2 / 3))


def streamline_diameters(hub: float, eye: float, tubes: int) -> list[float]:
    """From hub to shroud, dividing the eye into rings of equal area (section 3.3).

    >>> [round(diameter, 3) for diameter in streamline_diameters(0.1, 0.7, 2)]
    [0.1, 0.5, 0.7]
    """
    return [math.sqrt(hub**2 + (eye**2 - hub**2) * step / tubes) for step in range(tubes + 1)]


def helix_angle(angle: float, diameter_ratio: float) -> float:
    """The angle from the tangent, at another diameter, of an edge whose cot β is in step with radius.

    >>> round(math.degrees(helix_angle(math.radians(30), 1 / 3)), 6)
    60.0
    """
    return math.atan(math.tan(angle) / diameter_ratio)


def half_spiral_integral(volume_flow: float, speed: float) -> float:
    """∫ b dr/r over the largest section of a half-spiral inlet: 1.9 ∛(V/n) (eq. 5.4).

    >>> round(half_spiral_integral(8.0, 8000), 6)
    0.19
    """
    return _SPIRAL_FACTOR * math.cbrt(volume_flow / speed)


def half_spiral_momentum(volume_flow: float, speed: float) -> float:
    """The mean cu r that it leaves in the eye: α V/(β J) (eq. 5.5).

    >>> round(half_spiral_momentum(8.0, 8000), 2)
    5.61
    """
    spiral_flow = _SPIRAL_FLOW_SHARE * volume_flow
    return spiral_flow / (_SPIRAL_MOMENTUM_RATIO * half_spiral_integral(volume_flow, speed))
