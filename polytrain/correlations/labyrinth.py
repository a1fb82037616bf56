"""Leakage through labyrinth seals (Zhong 2015, section 6.1, in SI units)."""

import math
from typing import Final

INTERLOCKING: Final = 0.7  # the discharge coefficient of a sharp tooth (Zhong)
# The square root has no slope at zero; within about this relative pressure difference it is made linear.
_LINEAR_RANGE: Final = 1e-5


def nozzle_flow_function(k: float) -> float:
    """Γ = k (2/(k+1))^((k+1)/(k−1)): a choked nozzle passes √(Γ p ρ) per unit of area.

    >>> round(nozzle_flow_function(1.4), 4)
    0.4689
    """
    return k * math.exp(-(k + 1) * _log_over_excess(k))


def _log_over_excess(k: float) -> float:
    """ln((k+1)/2) / (k−1), which stays finite for heavy real gases whose k passes through 1."""
    return math.log1p((k - 1) / 2) / (k - 1) if k != 1 else 0.5


def critical_pressure_ratio(teeth: int, k: float) -> float:
    """Upstream over downstream pressure at which the last tooth chokes (eq. 6-1).

    ((k+1)/2)^(k/(k−1)) √(1 + Γ(z−1))

    >>> round(critical_pressure_ratio(21, 1.4), 2)
    6.1
    """
    return math.exp(k * _log_over_excess(k)) * math.sqrt(1 + nozzle_flow_function(k) * (teeth - 1))


def softened_root(x: float) -> float:
    """√x for x ≥ 0, but with a finite slope at zero; within 0.003 % of √x from x = 0.001 on.

    >>> round(softened_root(0.25), 8), softened_root(0.0)
    (0.5, 0.0)
    """
    return x / math.sqrt(math.hypot(x, _LINEAR_RANGE))


def labyrinth_flux(
    upstream_pressure: float, upstream_density: float, downstream_pressure: float, teeth: float, k: float
) -> tuple[float, bool]:
    """Ideal mass flow per unit of gap area in kg/(m2 s), and whether the seal is choked.

    The smaller of √(ρ1 (p1² − p2²)/(z p1)) (eq. 6-4) and √(p1 ρ1/(z − 1 + 1/Γ)) (eq. 6-5), which
    leaves no step at choking. For 4 to 35 teeth, and an upstream pressure no lower than downstream.

    >>> flux, choked = labyrinth_flux(694311, 6.54, 98066.5, 21, 1.4)
    >>> round(0.7 * math.pi * 0.235 * 0.0003 * flux, 4), choked
    (0.0702, True)
    """
    free = softened_root(1 - (downstream_pressure / upstream_pressure) ** 2) / math.sqrt(teeth)
    choked = 1 / math.sqrt(teeth - 1 + 1 / nozzle_flow_function(k))
    return math.sqrt(upstream_pressure * upstream_density) * min(free, choked), choked < free


def equivalent_teeth(teeth: int, clearance: float, pitch: float, tooth_width: float) -> float:
    """The number of interlocking teeth that hold as well as these of a straight-through seal.

    A share 8.52/((pitch − width)/gap + 7.23) of each jet's energy reaches the next tooth (Vermes 1961).
    Tooth by tooth, p² falls by ṁ² (1 − share) p1/(ρ1 α² A²), but by the whole at the first, which no jet
    reaches; this is their sum. For cavities of at least two gaps' length.

    >>> round(equivalent_teeth(10, 0.0003, 0.005, 0.00025), 2)
    6.68
    """
    carried = 8.52 * clearance / (pitch - tooth_width + 7.23 * clearance)
    return 1 + (teeth - 1) * (1 - carried)
