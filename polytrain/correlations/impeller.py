"""Blockage, slip, shroud-seal leakage and disc friction of a centrifugal impeller.

Angles are in radians from the tangential direction. Equation numbers are those of Zhong (2015).
"""

import math


def open_fraction(
    blades: float, thickness: float, diameter: float, angle: float, flange_to_width: float = 0.0
) -> float:
    """The part of a ring's area that blades leave open: τ = 1 − z δ (1 + 2Δ/b)/(π D sin β) (eq. 3-7).

    Δ is the width of the folded flanges by which a blade is riveted; zero for a milled blade.

    >>> round(open_fraction(22, 0.004, 1.0, math.radians(47), 0.022 / 0.039), 4)
    0.9185
    """
    return 1 - blades * thickness * (1 + 2 * flange_to_width) / (math.pi * diameter * math.sin(angle))


def stodola_slip(blades: float, exit_angle: float) -> float:
    """Slip velocity over tip speed, (π/z) sin β2 (Stodola; eq. 2-4). Best for backswept, plain blades.

    >>> round(1 - 0.248 - stodola_slip(18, math.radians(45)), 3)
    0.629
    """
    return math.pi / blades * math.sin(exit_angle)


def wiesner_slip(blades: float, exit_angle: float, radius_ratio: float = 0.0) -> float:
    """Slip velocity over tip speed, √(sin β2)/z^0.7 (Wiesner 1967), for any exit angle.

    Blades too short to guide the flow, with r1/r2 above L = exp(−8.16 sin β2/z), have their slip factor
    multiplied by 1 − ((r1/r2 − L)/(1 − L))³.

    >>> round(wiesner_slip(20, math.pi / 2), 4)
    0.1228
    """
    factor = 1 - math.sqrt(math.sin(exit_angle)) / math.pow(blades, 0.7)
    limit = math.exp(-8.16 * math.sin(exit_angle) / blades)
    return 1 - factor * (1 - (max(radius_ratio - limit, 0.0) / (1 - limit)) ** 3)


def turning_relief(blades: float, exit_angle: float, turning: float, open_area: float) -> float:
    """Slip saved, over c2r, by blades still sweeping back at their exit (Qiu et al. 2011).

    F s (dβ/dm)/(4 sin β2), for the pitch s and F = τ2 − 2 sin(π/z) cos(β2 − π/z) sin β2. `turning` is the
    backsweep gained per unit of ln r. The gas lags behind such blades, so its work falls less with flow.

    >>> round(turning_relief(20, math.radians(60), math.radians(30) / 0.2, 1.0), 3)
    0.197
    """
    half = math.pi / blades
    shape = open_area - 2 * math.sin(half) * math.cos(exit_angle - half) * math.sin(exit_angle)
    return max(shape, 0.0) * half * turning / (2 * math.sin(exit_angle))


def energy_average_factor(flow_coefficient: float, exit_width: float) -> float:
    """Energy-averaged over flow-averaged radial velocity (Zhang, Sai and Li 2022, eq. 11).

    1.2333 − 0.1 φ2 − 10 b2 with b2 in metres, and at least 1. It is dimensional, and rests on impellers
    about 15 mm wide.

    >>> round(energy_average_factor(0.254, 0.0145), 3)
    1.063
    """
    return max(1.2333 - 0.1 * flow_coefficient - 10 * exit_width, 1.0)


def shroud_leakage(
    seal_area: float, teeth: int, tip_speed: float, diameter_ratio: float, mean_density: float
) -> float:
    """Flow back through the eye seal in kg/s: A ρm u2 √(0.75 (1 − D1²/D2²)/z) (eq. 6-10).

    A is the gap's area times its discharge coefficient, and ρm = √(ρ0 ρ2). The pressure across the seal is
    taken from the tip speed, so it holds near the design point.

    >>> round(shroud_leakage(math.pi * 0.28 * 0.0004, 4, 273.0, 0.252 / 0.452, 1.129), 4)
    0.039
    """
    return seal_area * mean_density * tip_speed * math.sqrt(0.75 * (1 - diameter_ratio**2) / teeth)


def disc_friction(density: float, diameter: float, tip_speed: float, viscosity: float) -> float:
    """Power in W that both turned faces of a wheel lose: 0.001 K ρ2 D2² u2³ (eqs. 6-12 and 6-14).

    K is the greater of 0.54 and 10.9/Re^0.2, with Re = ρ2 u2 D2/μ, which leaves no step between the two.
    For Re from 3e5 to 5e8 and side gaps of 0.01 to 0.03 D2.

    >>> round(disc_friction(1.241, 0.452, 273.0, 1.971e-5))
    2786
    """
    reynolds = density * tip_speed * diameter / viscosity
    return max(0.54e-3, 0.0109 * math.pow(reynolds, -0.2)) * density * diameter**2 * tip_speed**3
