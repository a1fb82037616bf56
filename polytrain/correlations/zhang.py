"""The impeller losses of Zhang, Sai and Li (2022, table 1) whose forms differ from `impeller_losses`.

Each is in J/kg. They are reconstructed from a scan that has lost its root signs, with the help of the sources
that the paper names.
"""

from math import hypot, sqrt

from polytrain.correlations.impeller_losses import soft_excess

_SEPARATION_ROUNDING = 0.05  # of the exit velocity; assumed


def skin_friction(
    friction: float, slenderness: float, reynolds: float, bend: float, mean_velocity: float
) -> float:
    """2 cf (L/dh) w̄² (1 + 0.075 Re^0.25 √(dh/(2 rc))), where `bend` is dh/(2 rc) (Jansen 1967).

    >>> round(skin_friction(0.005, 6.0, 160_000.0, 0.16, 100.0))
    960
    """
    return 2 * friction * slenderness * mean_velocity**2 * (1 + 0.075 * sqrt(sqrt(reynolds) * bend))


def wake_mixing(peak_velocity: float, radial: float, relative_swirl: float, open_fraction: float) -> float:
    """(w_sep − w_out)²/2: from the velocity at separation to that behind the blades (Aungier).

    The flow separates once the blade's peak velocity has halved, or else at the trailing edge.

    >>> round(wake_mixing(150.0, 80.0, 60.0, 0.5625)), round(wake_mixing(250.0, 80.0, 60.0, 0.5625))
    (312, 1250)
    """
    leaving = hypot(radial, relative_swirl)
    separating = leaving + soft_excess(peak_velocity / 2 - leaving, _SEPARATION_ROUNDING * leaving)
    return (separating - hypot(open_fraction * radial, relative_swirl)) ** 2 / 2


def disc_power(mean_density: float, radius: float, tip_speed: float, reynolds: float) -> float:
    """Power in W that one face of a wheel loses: f ρ̄ r2² u2³/4 (Daily and Nece 1960).

    f is the greater of 2.67/Re^0.5 and 0.0622/Re^0.2, which cross near the paper's Re = u2 r2/ν of 3e5.

    >>> round(disc_power(1.0, 0.2, 200.0, 3.2e6))
    249
    """
    factor: float = max(2.67 / sqrt(reynolds), 0.0622 / reynolds**0.2)
    return factor * mean_density * radius**2 * tip_speed**3 / 4
