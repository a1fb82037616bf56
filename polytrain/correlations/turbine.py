"""Flow and efficiency of a turbine away from its rated point."""

import math

from polytrain.correlations.labyrinth import softened_root

_NOZZLE_LOSS = 0.3  # share of the efficiency lost per squared change of the opening; assumed
_LEAST_SHARE = 0.02  # of the rated efficiency, which keeps far-off trial points an expansion


def swallowing(pressure: float, density: float, outlet_pressure: float) -> float:
    """√(p ρ (1 − (p_out/p)²)), to which the mass flow is proportional (Stodola's cone law).

    >>> round(swallowing(5e5, 5.0, 3e5))
    1265
    """
    return math.sqrt(pressure * density) * softened_root(max(1 - (outlet_pressure / pressure) ** 2, 0.0))


def efficiency_share(velocity_ratio: float, opening: float = 1.0) -> float:
    """Efficiency over the rated one: x (2 − x), with x the blade-to-jet speed ratio over the rated.

    The parabola of a stage whose nozzle fixes the jet. Nozzles off their rated opening cost a little more.

    >>> efficiency_share(1.0), round(efficiency_share(0.8), 2)
    (1.0, 0.96)
    """
    return max(velocity_ratio * (2 - velocity_ratio) * (1 - _NOZZLE_LOSS * (1 - opening) ** 2), _LEAST_SHARE)
