"""Heat transfer in gas coolers."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from polytrain.properties.means import log_mean
from polytrain.quantities import ZERO_CELSIUS

CROSS_FLOW_EXPONENT: Final = 0.6  # of the Reynolds number, over a tube bank (Žukauskas 1972)
TUBE_FLOW_EXPONENT: Final = 0.8  # of the Reynolds number, in turbulent tube flow (Dittus and Boelter 1930)


def latent_heat_of_water(temperature: float) -> float:
    """Heat of vaporisation in J/kg: a line through the steam tables, within 0.4 % from 0 to 100 °C.

    >>> round(latent_heat_of_water(323.15) / 1e3)
    2381
    """
    return 2.501e6 - 2400.0 * (temperature - ZERO_CELSIUS)


def gas_film_ratio(flow_ratio: float, cp_ratio: float, viscosity_ratio: float) -> float:
    """A gas's film coefficient over a tube bank, against its value at a known point.

    Nu ∝ Re^0.6 Pr^0.36 (Žukauskas 1972) gives h ∝ G^0.6 cp μ^0.4 for gases, whose Prandtl numbers
    are nearly equal. It holds for Reynolds numbers from 1e3 to 2e5.

    >>> round(gas_film_ratio(0.5, 1.0, 1.0), 4)
    0.6598
    """
    return (
        math.pow(flow_ratio, CROSS_FLOW_EXPONENT)
        * cp_ratio
        * math.pow(viscosity_ratio, 1 - CROSS_FLOW_EXPONENT)
    )


def counterflow_conductance(
    curve: Sequence[tuple[float, float, float]], coolant_temperature: float, warming: float, gas_share: float
) -> float:
    """UA per unit of gas flow that a counterflow exchanger needs; infinite if the temperatures cross.

    `curve` lists gas temperature, sensible heat and latent heat given up, from the gas inlet to its
    outlet. `warming` is the coolant's rise per unit of that heat, and `gas_share` the gas film's share
    of the resistance. Latent heat does not cross the gas film (Silver 1947; Bell and Ghaly 1973):

        UA = Σ (ΔQ_sensible + (1 − gas_share) ΔQ_latent) / ΔT_log-mean

    >>> round(counterflow_conductance([(400.0, 0.0, 0.0), (310.0, 9e4, 0.0)], 300.0, 20 / 9e4, 0.7))
    2674
    """
    duty = curve[-1][1] + curve[-1][2]
    points = [
        (t - coolant_temperature - warming * (duty - sensible - latent), sensible + (1 - gas_share) * latent)
        for t, sensible, latent in curve
    ]
    side = curve[0][0] - coolant_temperature
    total = 0.0
    for (first, start), (second, end) in pairwise(points):
        if first * side <= 0 or second * side <= 0:
            return math.inf
        total += (end - start) / log_mean(first, second)
    return total
