"""Losses and stall limits of the stationary parts of a centrifugal stage. Losses are in J/kg."""

from collections.abc import Sequence
from math import cos, exp, pi, radians, sqrt, tan
from typing import Final

from polytrain.correlations.impeller_losses import soft_excess

_EXPANSION_ROUNDING: Final = 0.2  # half-width of the corner at a sudden expansion; assumed
_STALL_LENGTH: Final = 0.3  # of r2; assumed
_LENGTH_ROUNDING: Final = 0.1  # assumed
_MOST_STALL_MACH: Final = 1.6  # the fit is not carried further; assumed


class Section:
    """One round section of a volute."""

    __slots__ = ("centre", "radius", "wrap")

    def __init__(self, wrap: float, radius: float, centre: float):
        self.wrap = wrap  # the part of a full turn from the tongue
        self.radius = radius
        self.centre = centre  # its distance from the axis


def guide_vanes(velocity: float, angle: float) -> float:
    """(cx tan γ)²/2 for flat vanes turned by γ from a flow that meets them at cx.

    Thin vanes have no suction at their leading edge, so the flow separates there, and by the momentum balance
    along them loses all the velocity that they add across the axis.

    >>> round(guide_vanes(100.0, pi / 4))
    5000
    """
    return (velocity * tan(angle)) ** 2 / 2


def guide_vane_recirculation(tip_speed: float, angle: float) -> float:
    """0.28 (1 − cos γ)² u2²: extra work on gas that flows back through the eye behind closed vanes.

    1 − cos γ is the share of the eye that they cover. The factor follows one chiller's log.

    >>> round(guide_vane_recirculation(200.0, pi / 3))
    2800
    """
    return 0.28 * ((1 - cos(angle)) * tip_speed) ** 2


def expansion(inlet_velocity: float, exit_velocity: float, wall_slope: float) -> float:
    """φ (c1 − c2)²/2 in a widening channel, with φ = 3.2 tan^1.25 θ for walls at ±θ (Idelchik).

    For 2θ up to 40°; beyond it φ is rounded off to 1, a sudden expansion.

    >>> round(expansion(200.0, 100.0, 0.07))
    576
    """
    softness = 3.2 * sqrt(sqrt(max(wall_slope, 0.0))) * max(wall_slope, 0.0)
    return (
        (softness - soft_excess(softness - 1, _EXPANSION_ROUNDING))
        * max(inlet_velocity - exit_velocity, 0.0) ** 2
        / 2
    )


def deviation(camber: float, solidity: float) -> float:
    """By how much the flow turns less than circular-arc vanes: 0.26 θ/√σ (Carter's rule), at most θ.

    >>> round(deviation(0.2, 4.0), 3)
    0.026
    """
    return camber * min(0.26 / sqrt(solidity), 1.0)


def volute(
    sections: Sequence[Section], volume_flow: float, radial: float, angular_momentum: float, friction: float
) -> tuple[float, float, float]:
    """The radial, circumferential and friction losses of a volute (Zhang, Sai and Li 2022, eqs. 2 to 7).

    cr²/2, ∫ (r4 c4u/rs − cθ)²/2 dθ/2π and ∫ λ (cθ²/2) (rs/2Rs) (θ/2π) dθ, with cθ the flow collected up to θ
    over the section's area. `sections` lie at the middle of even steps, `angular_momentum` is r4 c4u and
    `friction` the Darcy factor λ. The flow is taken as incompressible.

    >>> [round(loss) for loss in volute([Section(0.5, 0.05, 0.35)], pi / 2, 30.0, 42.0, 0.02)]
    [450, 200, 1100]
    """
    mismatch = rubbing = 0.0
    for section in sections:
        wrap, radius, centre = section.wrap, section.radius, section.centre
        velocity = volume_flow * wrap / (pi * radius * radius)
        mismatch += (angular_momentum / centre - velocity) ** 2
        rubbing += velocity * velocity * centre / radius * wrap
    return radial**2 / 2, mismatch / (2 * len(sections)), friction * pi * rubbing / (2 * len(sections))


def vaneless_stall_angle(relative_width: float, mach: float) -> float:
    """The inlet flow angle, from the tangent, below which a vaneless diffuser stalls.

    0.88 × 23° (1 − exp(−4.2 (b/r2)^0.7)) (1 + 0.33 M²). All but the first factor is a fit to the angles at
    which Senoo and Kinoshita (1977) find reverse flow, for b/r2 from 0.05 to 0.4, M up to 1.2 and r4/r2 = 2.

    >>> round(vaneless_stall_angle(0.1, 0.8) / 0.88 * 180 / pi, 1)
    15.8
    """
    return (
        0.88
        * radians(23)
        * (1 - exp(-4.2 * relative_width**0.7))
        * (1 + 0.33 * min(mach, _MOST_STALL_MACH) ** 2)
    )


def short_diffuser_share(radius_ratio: float) -> float:
    """The part of that stall angle which holds for a diffuser of this r4/r2.

    Reverse flow needs some length to develop. The rise from none to all at r4/r2 = 1.3 is an estimate,
    set with the least measured flows of NASA's CC3 in view.

    >>> round(short_diffuser_share(1.15), 3), short_diffuser_share(1.6)
    (0.5, 1.0)
    """
    return 1 - soft_excess(1 - (radius_ratio - 1) / _STALL_LENGTH, _LENGTH_ROUNDING)


def throat_blockage(mach: float) -> float:
    """The part of a diffuser's throat that boundary layers fill at choke, for the Mach number ahead of it.

    0.11 (M − 0.7) between M = 0.7 and 1.2. The trend follows the choke flows measured on NASA's HECC.

    >>> throat_blockage(0.5), round(throat_blockage(0.9), 3)
    (0.0, 0.022)
    """
    return 0.11 * (soft_excess(mach - 0.7, 0.1) - soft_excess(mach - 1.2, 0.1))


def throat_contraction(approach_area: float, throat_area: float) -> float:
    """The part of a throat that a narrower stream fills: √(A3 sin α3/At) (Aungier).

    It is applied to wedge vanes only, a choice that follows NASA's CC3.

    >>> throat_contraction(0.81, 1.0), throat_contraction(1.2, 1.0)
    (0.9, 1.0)
    """
    return min(sqrt(approach_area / throat_area), 1.0)


def vaned_stall_recovery(mach: float) -> float:
    """The pressure recovery between the vanes' leading edges and their throat at which they stall.

    About 0.4 at high Mach numbers (Kenny 1972). The rise below M = 0.75, by half the difference, is an
    estimate for the wider range of slow stages.

    >>> vaned_stall_recovery(0.9), round(vaned_stall_recovery(0.45), 2)
    (0.4, 0.55)
    """
    return 0.4 + 0.5 * soft_excess(0.75 - mach, 0.1)
