"""Losses of a centrifugal impeller, each in J/kg.

They are the set of Zhang, Sai and Li (2022, table 1), completed from Aungier (1995, 2000). All are empirical,
from air tests of stages with pressure ratios up to about 5. Angles are in radians from the tangent.
"""

from math import exp, hypot, log, pi, radians, sin, sqrt
from typing import Final

# Set against measured stages; validation/left_out.py judges each with every machine left out in turn.
WAKE_SHARE: Final = 0.4  # the form of its term was chosen with those stages in view too
STALL_INCIDENCE: Final = radians(27)  # mostly from the surge flows of DLR's SRV2
TRANSONIC_BLOCKAGE: Final = 0.13  # of an estimated throat; from the SRV2's choke flows alone
_STALL_INCIDENCE_PER_MACH: Final = radians(12)
_LEAST_STALL_ANGLE: Final = 0.3  # of the blade's angle; assumed
_MOST_STALL_MACH: Final = 1.5  # the trend is not carried further; assumed
_MOST_SPEEDING: Final = 1.5  # w2/w1s beyond which the gas follows the blades no better; assumed
_TRANSONIC = (0.95, 1.1)  # relative Mach numbers between which shocks form ahead of a throat; assumed
_ENTRANCE_ROUNDING: Final = 1e-3  # of w², over which one entrance loss gives way to the other; assumed
_MOST_LOAD: Final = 1.02  # past choke the loss stops rising; assumed
_ROUNDING: Final = 0.1  # half-width of the corner where a term sets in; assumed
_SEPARATION_ROUNDING: Final = 0.05  # of the exit velocity; assumed


def soft_excess(x: float, width: float) -> float:
    """max(x, 0) with its corner rounded between −width and width.

    >>> soft_excess(-1.0, 0.1), round(soft_excess(0.0, 0.1), 6), soft_excess(1.0, 0.1)
    (0.0, 0.025, 1.0)
    """
    return x if x >= width else 0.0 if x <= -width else (x + width) ** 2 / (4 * width)


def wall_friction(reynolds: float, relative_roughness: float) -> float:
    """Fanning factor of a pipe, one smooth curve from laminar to fully rough flow (Churchill 1977).

    Written out because importing `fluids` takes longer than a run.

    >>> round(16 / wall_friction(100.0, 0.0)), round(4 * wall_friction(1e6, 1e-4), 4)
    (100, 0.0135)
    """
    reynolds = max(reynolds, 1e-3)
    turbulent = (2.457 * log(exp(0.9 * log(7 / reynolds)) + 0.27 * relative_roughness)) ** 16
    return 2 * exp(log((8 / reynolds) ** 12 + 1 / sqrt(turbulent + (37530 / reynolds) ** 16) ** 3) / 12)


def incidence(velocity: float, meridional: float, blade_angle: float, open_fraction: float = 1.0) -> float:
    """0.4 (w1 − cm1/sin β1)² + ((1 − τ1) w1)²/2: the turn onto the blades and their thickness (Aungier).

    >>> round(incidence(200.0, 90.0, pi / 6))
    160
    """
    return 0.4 * (velocity - meridional / sin(blade_angle)) ** 2 + ((1 - open_fraction) * velocity) ** 2 / 2


def entrance(velocity: float, throat_velocity: float, incidence_loss: float) -> float:
    """The greater of the incidence loss and 0.4 (w1 − w_throat)², that of slowing into the throat (Aungier).

    >>> round(entrance(200.0, 150.0, 300.0)), round(entrance(200.0, 220.0, 300.0))
    (1000, 300)
    """
    slowing = 0.4 * max(velocity - throat_velocity, 0.0) ** 2
    return incidence_loss + soft_excess(slowing - incidence_loss, _ENTRANCE_ROUNDING * velocity**2)


def near_choke(velocity: float, load: float) -> float:
    """w² (0.05 X + X³)/3 with X = 11 − 10/load, for a throat within 10 % of choking.

    `load` is the flow over the choking flow, and w the velocity ahead of the throat. The form is Aungier's,
    who has X⁷; the power and the factor follow NASA's HECC, whose losses rise sooner.

    >>> near_choke(200.0, 0.85), round(near_choke(200.0, 1.0))
    (0.0, 14000)
    """
    x = soft_excess(11 - 10 / min(load, _MOST_LOAD), _ROUNDING)
    return velocity**2 * (0.05 * x + x**3) / 3


def shock(mach: float, peak_velocity: float, sonic_velocity: float) -> float:
    """0.2 (M1 (w_peak − w*))², once the fastest gas on the blades is supersonic (Aungier).

    >>> shock(0.8, 300.0, 330.0), round(shock(1.0, 430.0, 330.0))
    (0.0, 2000)
    """
    return 0.2 * (mach * max(peak_velocity - sonic_velocity, 0.0)) ** 2


def skin_friction(friction: float, slenderness: float, inlet_velocity: float, exit_velocity: float) -> float:
    """2 cf (L/dh) w̄², with w̄² the mean square of the two velocities (Jansen 1967).

    >>> round(skin_friction(0.005, 6.0, 200.0, 100.0))
    1500
    """
    return friction * slenderness * (inlet_velocity**2 + exit_velocity**2)


def loading_velocity(blade_work: float, angular_speed: float, blades: float, length: float) -> float:
    """Δw = 4π h/(ω z L), the greatest velocity difference across a blade. Its loss is Δw²/48 (Aungier).

    >>> round(loading_velocity(300.0 * 200.0, 1000.0, 20, 0.25), 1)
    150.8
    """
    return 4 * pi * blade_work / (angular_speed * blades * length)


def hub_to_shroud(curvature: float, width: float, mean_velocity: float) -> float:
    """(κ b̄ w̄)²/12: the spread of velocity across a passage that turns towards the radius (Aungier).

    >>> round(hub_to_shroud(10.0, 0.06, 150.0))
    675
    """
    return (curvature * width * mean_velocity) ** 2 / 12


def bend_friction(hydraulic_diameter: float, bend_radius: float) -> float:
    """What curvature adds to a passage's Fanning factor: 0.00593 √(dh/(2 rc)).

    This is Jansen's factor 1 + 0.075 Re^0.25 √(dh/(2 rc)) on Blasius's law, from which it stems. As a sum it
    does not grow without bound at the Reynolds numbers of dense gases.

    >>> round(bend_friction(0.036, 0.1), 5), round(0.0791 * 0.075 * 0.18**0.5, 5)
    (0.00252, 0.00252)
    """
    return 0.00593 * sqrt(hydraulic_diameter / (2 * bend_radius))


def exit_blockage(
    friction_heads: float,
    velocity_ratio: float,
    density_ratio: float,
    area_ratio: float,
    width: float,
    hydraulic_diameter: float,
    length: float,
    clearance: float,
) -> float:
    """The part B of the exit that slow gas fills: 0.7 of Aungier's, which is rounded off below 0.5.

    His is ζ (ρ1/ρ2) √(w1 dh/(w2 b2)) + (0.3 + b2²/L²) AR² (ρ2/ρ1) b2/L + s/(2 b2), where ζ is the
    friction loss over w2²/2, `velocity_ratio` is w1/w2, `density_ratio` ρ2/ρ1 and AR the exit area over the
    throat's. The factor follows the work of NASA's HECC, once the thickness of its blades is counted.

    >>> round(exit_blockage(0.1, 1.5, 1.25, 1.0, 0.02, 0.03, 0.2, 0.0), 3)
    0.111
    """
    layers = friction_heads / density_ratio * sqrt(velocity_ratio * hydraulic_diameter / width)
    diffusion = (0.3 + (width / length) ** 2) * area_ratio**2 * density_ratio * width / length
    blockage = layers + diffusion + clearance / (2 * width)
    return 0.7 * blockage / sqrt(hypot(1, (2 * blockage) ** 2))


def wake_blockage(velocity_ratio: float, relative_clearance: float, share: float = WAKE_SHARE) -> float:
    """The part of the exit that the wake fills: 0.4 (1 − w2/w1s) + s/(2 b2).

    The wake grows with the diffusion along the shroud, so it shrinks as the flow rises and the work falls
    less steeply than the blades' angle implies. Below zero it stands for the lesser slip of a gas that speeds
    up. The clearance term is Aungier's.

    >>> round(wake_blockage(0.6, 0.02), 3), round(wake_blockage(3.0, 0.0), 3)
    (0.17, -0.2)
    """
    ratio = velocity_ratio - soft_excess(velocity_ratio - _MOST_SPEEDING, _ROUNDING)
    return share * (1 - ratio) + relative_clearance / 2


def transonic_share(tip_mach: float) -> float:
    """How far shocks have formed ahead of an inducer's throat: from 0 at M = 0.95 to 1 at M = 1.1.

    >>> transonic_share(0.8), round(transonic_share(1.025), 6), round(transonic_share(1.3), 6)
    (0.0, 0.5, 1.0)
    """
    first, last = _TRANSONIC
    width = (last - first) / 4
    return (soft_excess(tip_mach - first, width) - soft_excess(tip_mach - last, width)) / (last - first)


def inducer_stall_angle(blade_angle: float, tip_mach: float, incidence: float = STALL_INCIDENCE) -> float:
    """The relative flow angle on the mean line at which an inducer stalls: 27° − 12° M below the blade's.

    M is the relative Mach number at the tip. The angle is at least 0.3 of the blade's.

    >>> round(inducer_stall_angle(radians(35), 1.0) * 180 / pi, 1)
    20.0
    """
    mach = tip_mach - soft_excess(tip_mach - _MOST_STALL_MACH, _ROUNDING)
    share = 1 - (incidence - _STALL_INCIDENCE_PER_MACH * mach) / blade_angle
    return blade_angle * (_LEAST_STALL_ANGLE + soft_excess(share - _LEAST_STALL_ANGLE, _ROUNDING / 2))


def impeller_stall_ratio(tip_mach: float) -> float:
    """Relative velocity at the leading edge's tip over that in the throat, at which radial blades stall.

    1.75 (Aungier). Slow wheels run stably past it, so it rises by 1.7 (0.8 − M) below a relative Mach
    number of 0.8; that term follows the least flows measured on Eckardt's impeller O and NASA's HECC.

    >>> impeller_stall_ratio(1.0), round(impeller_stall_ratio(0.5), 2)
    (1.75, 2.26)
    """
    return 1.75 + 1.7 * soft_excess(0.8 - tip_mach, _ROUNDING)


def wake_mixing(peak_velocity: float, radial: float, relative_swirl: float, open_fraction: float) -> float:
    """(cm,wake − τ2 cm2)²/2. The flow separates once the blade's peak velocity has halved (Aungier).

    >>> round(wake_mixing(150.0, 80.0, 60.0, 0.9)), round(wake_mixing(260.0, 80.0, 60.0, 0.9))
    (32, 939)
    """
    leaving = hypot(radial, relative_swirl)
    separating = leaving + soft_excess(peak_velocity / 2 - leaving, _SEPARATION_ROUNDING * leaving)
    return (sqrt(max(separating**2 - relative_swirl**2, 0.0)) - open_fraction * radial) ** 2 / 2


def tip_clearance(
    clearance: float,
    width: float,
    blades: float,
    inlet_area: float,
    radial_extent: float,
    density_ratio: float,
    swirl: float,
    inlet_velocity: float,
) -> float:
    """0.6 (s/b2) c2u √(4 A1 c2u cm1/(b2 z (r2 − r1s)(1 + ρ2/ρ1))), for open impellers (Jansen 1967).

    >>> round(tip_clearance(0.0005, 0.026, 20, 0.0552, 0.06, 1.5, 255.0, 80.0))
    707
    """
    drive = 4 * inlet_area * swirl * inlet_velocity / (width * blades * radial_extent * (1 + density_ratio))
    return 0.6 * clearance / width * swirl * sqrt(drive)


def tip_leakage(clearance: float, mean_width: float, radius_ratio: float, blade_work: float) -> float:
    """Extra work on the gas that crosses open blade tips, ṁcl Ucl u2/(2ṁ) (Aungier).

    With Ucl = 0.816 √(2 Δp/ρ2), ṁcl = ρ2 z s L Ucl and Δp = ṁ Δ(r cu)/(z r̄ b̄ L) it comes to
    0.816² (s/b̄) h/`radius_ratio`, which is r̄/r2.

    >>> round(tip_leakage(0.0005, 0.06, 0.75, 75e3))
    555
    """
    return 0.816**2 * clearance * blade_work / (radius_ratio * mean_width)


def diffusion_factor(
    tip_velocity: float, exit_velocity: float, work_per_speed: float, blades: float, diameter_ratio: float
) -> float:
    """Df = 1 − w2/w1s + 0.75 (h/u2)/(w1s (z (1 − d)/π + 2 d)), with d = D1s/D2 (Coppage et al. 1956).

    >>> round(diffusion_factor(220.0, 110.0, 257.0, 20, 0.7), 3)
    0.765
    """
    solidity = blades * (1 - diameter_ratio) / pi + 2 * diameter_ratio
    return 1 + (0.75 * work_per_speed / solidity - exit_velocity) / tip_velocity


def recirculation(diffusion: float, swirl: float, radial: float, tip_speed: float) -> float:
    """0.02 √(c2u/cm2) Df² u2²: extra work on gas that flows back into the tip (Coppage et al. 1956).

    >>> round(recirculation(0.6, 240.0, 60.0, 300.0))
    1296
    """
    return 0.02 * sqrt(swirl / radial) * (max(diffusion, 0.0) * tip_speed) ** 2
