"""Flow angles and throats of the stationary passages of a centrifugal stage.

Angles are in radians from the tangential direction. Equation numbers are those of Zhong (2015).
"""

import math

_CAMBER_STEPS = 60


def diffuser_inlet_angle(impeller_angle: float, width_ratio: float) -> float:
    """Flow angle ahead of vanes `width_ratio` times as wide as the impeller (eq. 4-9).

    The mean of α2 and arctan(tan α2 · b2/b3), since the flow fills the new width only in part.

    >>> round(math.degrees(diffuser_inlet_angle(math.radians(21.5), 1.2)), 2)
    19.84
    """
    return (impeller_angle + math.atan2(math.sin(impeller_angle), width_ratio * math.cos(impeller_angle))) / 2


def vaneless_exit_angle(impeller_angle: float, width_ratio: float) -> float:
    """Flow angle that leaves a vaneless diffuser `width_ratio` times as wide as the impeller.

    It equals α2, because friction and compression offset one another (eq. 4-6). That holds for widths of
    1 to 1.1 b2; outside them tan α goes inversely with the width, which keeps the angular momentum.

    >>> round(vaneless_exit_angle(0.4, 1.05), 6), round(math.tan(vaneless_exit_angle(math.pi / 4, 0.5)), 6)
    (0.4, 2.0)
    """
    excess = width_ratio / min(max(width_ratio, 1.0), 1.1)
    return math.atan2(math.sin(impeller_angle), excess * math.cos(impeller_angle))


def straight_wall_depth(
    inlet_radius: float, channels: int, inlet_angle: float, divergence: float, wall: float
) -> float:
    """Depth of a straight-wall channel's throat, behind its logarithmic spiral (eq. 4-18).

    r3 [cos α3 exp((2π/z − θ) tan α3) − cos(θ + α3)] − δ

    >>> round(straight_wall_depth(0.353, 8, math.radians(11.733), math.radians(10), 0.008), 4)
    0.0565
    """
    growth = math.exp((2 * math.pi / channels - divergence) * math.tan(inlet_angle))
    return inlet_radius * (math.cos(inlet_angle) * growth - math.cos(divergence + inlet_angle)) - wall


def wedge_throat(inlet_radius: float, vanes: int, face_angle: float) -> float:
    """From a sharp leading edge to the next vane's flat inner face: r3 (cos α − cos(α + 2π/z)).

    >>> round(wedge_throat(1.0, 12, math.radians(30)), 4)
    0.366
    """
    return inlet_radius * (math.cos(face_angle) - math.cos(face_angle + 2 * math.pi / vanes))


def straight_line_angle(inlet_angle: float, radius_ratio: float) -> float:
    """The angle of a straight line further out; it keeps r cos α, and wraps by as much as α grows.

    >>> round(math.degrees(straight_line_angle(0.0, 2.0)), 6)
    60.0
    """
    return math.acos(math.cos(inlet_angle) / radius_ratio)


def cascade_opening(
    inlet_radius: float, exit_radius: float, inlet_angle: float, exit_angle: float, vanes: int
) -> float:
    """The least distance from a leading edge to the next camber line of a radial row of vanes.

    The vane angle is taken as linear in radius. For many vanes the distance tends to pitch × sin α.

    >>> round(cascade_opening(1.0, 1.5, 0.4, 0.4, 200) / (2 * math.pi / 200 * math.sin(0.4)), 1)
    1.0
    """
    step = (exit_radius - inlet_radius) / _CAMBER_STEPS
    wrap, least = -2 * math.pi / vanes, math.inf
    x, y = inlet_radius * (math.cos(wrap) - 1), inlet_radius * math.sin(wrap)
    for index in range(_CAMBER_STEPS):
        angle = inlet_angle + (exit_angle - inlet_angle) * (index + 0.5) / _CAMBER_STEPS
        radius = inlet_radius + (index + 1) * step
        wrap += step / ((radius - step / 2) * math.tan(angle))
        dx, dy = radius * math.cos(wrap) - inlet_radius - x, radius * math.sin(wrap) - y
        along = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        least = min(least, math.hypot(x + along * dx, y + along * dy))
        x, y = x + dx, y + dy
        if wrap > 0:
            break
    return least
