"""Customary coefficients of a cylinder by pressure level, after the lecture notes that follow Yu.

The notes give bands of pressure with a value or a range for each. Here the value holds inside its
band and blends smoothly into the next within a factor of 1.25 of the edge.
"""

import math
from collections.abc import Mapping

from polytrain.quantities import ZERO_CELSIUS

_EDGES = (1.5e5, 4e5, 10e5, 30e5)  # of suction pressure
_AIR_MOLAR_MASS = 0.02896
_BLEND_RATIO = 1.25  # of a band's edge, up to which its value gives way to the next band's; assumed
_GREATEST_PLAIN_LOSS = 0.6  # beyond it the valve loss is bent over; assumed
_BEND_ROOM = 0.9  # by how much it may still grow; assumed
ANY_GAS = "piston machines"  # the kind of limit for a gas that has none of its own
_ETHYLENE_RICH = 0.1  # mole fraction; assumed
_OXYGEN_RICH = 0.35  # mole fraction; assumed


def _by_level(suction_pressure: float, values: tuple[float, float, float, float, float]) -> float:
    for edge, below, above in zip(_EDGES, values, values[1:], strict=False):
        if suction_pressure < _BLEND_RATIO * edge:
            share = max(0.5 + math.log(suction_pressure / edge) / (2 * math.log(_BLEND_RATIO)), 0.0)
            return below + (above - below) * share * share * (3 - 2 * share)
    return values[-1]


def expansion_exponent(suction_pressure: float, exponent: float) -> float:
    """m = 1 + f (k − 1), with f of 0.5, 0.62, 0.75, 0.88 and 1 in the five bands.

    >>> [round(expansion_exponent(p * 1e5, 1.4), 2) for p in (1, 3, 6, 20, 50)]
    [1.2, 1.25, 1.3, 1.35, 1.4]
    """
    return 1 + _by_level(suction_pressure, (0.5, 0.62, 0.75, 0.88, 1.0)) * (exponent - 1)


def compression_exponent(suction_pressure: float, exponent: float) -> float:
    """n = k above 4 bar; below, 0.99 k for air, the hot end of the notes' 0.95 to 0.99.

    The factor acts on k − 1, so that a heavy gas with k near 1 keeps its temperature rise.

    >>> [round(compression_exponent(p * 1e5, 1.4), 3) for p in (1, 10)]
    [1.386, 1.4]
    """
    return 1 + _by_level(suction_pressure, (0.965, 0.965, 1.0, 1.0, 1.0)) * (exponent - 1)


def clearance(suction_pressure: float) -> float:
    """Clearance over swept volume: the middle of the notes' range for low, medium and high pressure.

    >>> [clearance(p * 1e5) for p in (1, 6, 50)]
    [0.095, 0.115, 0.135]
    """
    return _by_level(suction_pressure, (0.095, 0.095, 0.115, 0.115, 0.135))


def pressure_coefficient(suction_pressure: float) -> float:
    """λp, within the notes' 0.95 to 1 at low pressure, and 1 above 10 bar.

    >>> [pressure_coefficient(p * 1e5) for p in (1, 3, 20)]
    [0.96, 0.98, 1.0]
    """
    return _by_level(suction_pressure, (0.96, 0.98, 0.99, 1.0, 1.0))


def temperature_coefficient(pressure_ratio: float) -> float:
    """λT = 0.9 + 0.1 exp(−(ε − 1)/4): our curve through the notes' range, 0.90 to 0.98, and examples.

    >>> [round(temperature_coefficient(ratio), 2) for ratio in (2, 3, 10)]
    [0.98, 0.96, 0.91]
    """
    return 0.9 + 0.1 * math.exp((1 - pressure_ratio) / 4)


def packing_leakage(suction_pressure: float) -> float:
    """Packing leakage over delivery: 0.00075 times the stage's number, for which the band stands.

    >>> [round(packing_leakage(p * 1e5), 5) for p in (1, 3, 50)]
    [0.00075, 0.0015, 0.00375]
    """
    return 0.00075 * _by_level(suction_pressure, (1.0, 2.0, 3.0, 4.0, 5.0))


def valve_loss(
    pressure: float, piston_speed: float = 3.5, molar_mass: float = _AIR_MOLAR_MASS, low_loss: bool = False
) -> float:
    """δ0 = 7.545/p^0.3, or 2.654/p^0.25 for generous valves, times (cm/3.5)² (M/M_air)^(2/3); p in Pa.

    The suction side takes 0.3 of it at the suction pressure, the discharge side 0.7 at its own. It was
    drawn for air at 3.5 m/s and 1 bar upwards; beyond 0.6 it is bent over so that it never reaches 1.5.

    >>> round(0.3 * valve_loss(1e5), 5), round(0.7 * valve_loss(9e5), 5)
    (0.07158, 0.08639)
    """
    loss = 2.654 * math.pow(pressure, -0.25) if low_loss else 7.545 * math.pow(pressure, -0.3)
    loss *= (piston_speed / 3.5) ** 2 * math.pow(molar_mass / _AIR_MOLAR_MASS, 2 / 3)
    return (
        loss
        if loss < _GREATEST_PLAIN_LOSS
        else _GREATEST_PLAIN_LOSS + _BEND_ROOM * math.tanh((loss - _GREATEST_PLAIN_LOSS) / _BEND_ROOM)
    )


def temperature_limit(mole_fractions: Mapping[str, float]) -> tuple[float, str]:
    """The customary ceiling on discharge temperature in K, and the kind of gas that it is for.

    The notes give 160 °C for stationary air and hydrogen machines, which is assumed for gases that they
    omit. The shares from which a mixture counts as chlorine or as cracked gas are assumed too.

    >>> temperature_limit({"chlorine": 0.99, "water": 0.01})
    (373.15, 'wet chlorine')
    """
    if mole_fractions.get("chlorine", 0.0) > 0.01:
        wet = mole_fractions.get("water", 0.0) > 1e-4
        return (ZERO_CELSIUS + 100, "wet chlorine") if wet else (ZERO_CELSIUS + 130, "dry chlorine")
    if mole_fractions.get("ethylene", 0.0) > _ETHYLENE_RICH:
        return ZERO_CELSIUS + 100, "ethylene and cracked gas"
    return ZERO_CELSIUS + 160, "oxygen" if mole_fractions.get("oxygen", 0.0) > _OXYGEN_RICH else ANY_GAS
