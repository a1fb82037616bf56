"""Estimates by Raoult's law that start and steer the search along an isobar. None enters a result."""

import math
from typing import Final

from polytrain.properties.state import COLDEST_DENSE, Gas, State
from polytrain.properties.volatility import dew_nearness, members_of, wilson_slope
from polytrain.properties.wet import mole_share, phases_of
from polytrain.quantities import MOLAR_GAS_CONSTANT

_DEEP: Final = 3.0  # pressure over the dew pressure, from which a gas is not worth looking for; assumed
_INSIDE: Final = 1.15  # the same, where the search starts instead; assumed
_COLDEST: Final = 0.3  # reduced temperature down to which an estimate is followed; assumed


def condensing_start(near: State, pressure: float, target: float, by_entropy: bool) -> float | None:
    """A temperature just inside the dew line, if the gas `near` must pass far beyond it to the target."""
    gas, critical = near.gas, near.gas.critical_point()
    if pressure >= critical.pressure or near.density >= critical.density:
        return None
    if by_entropy:
        rise = target - near.entropy + gas.gas_constant * math.log(pressure / near.pressure)
        cold = near.temperature * math.exp(min(rise / near.cp, 0.0))
    else:
        cold = near.temperature + (target - near.enthalpy) / near.cp
    if not cold < min(COLDEST_DENSE * critical.temperature, near.temperature):
        return None
    cold = max(cold, _COLDEST * critical.temperature)
    if dew_nearness(gas, pressure, cold) < _DEEP:
        return None
    return _just_inside(gas, pressure, cold, critical.temperature)


def _just_inside(gas: Gas, pressure: float, cold: float, hot: float) -> float:
    """By secant steps, since the logarithm of a vapour pressure is nearly straight in 1/T."""
    first, second = 1 / cold, 1 / hot
    last = math.log(dew_nearness(gas, pressure, cold) / _INSIDE)
    for _ in range(3):
        miss = math.log(dew_nearness(gas, pressure, 1 / second) / _INSIDE)
        if miss == last:
            break
        step = miss * (first - second) / (miss - last)
        first, second, last = second, max(0.5 / hot, min(second + step, 1 / cold)), miss
    return 1 / second


def latent_capacity(state: State) -> float:
    """What boiling adds to cp along the isobar, in J/(kg K); zero without both vapour and liquid."""
    vapour, liquid, _ = phases_of(state)
    if vapour is None or liquid is None:
        return 0.0
    above, below = mole_share(vapour, state), mole_share(liquid, state)
    drops, temperature = liquid.state.gas, state.temperature
    exchanged = squares = unlikeness = 0.0
    for name, x, member in zip(
        drops.components, drops.mole_fractions, members_of(drops.components), strict=True
    ):
        y, slope = vapour.state.gas.mole_fraction(name), wilson_slope(member) / temperature
        z = above * y + below * x
        exchanged += x * y / z * slope
        squares += x * y / z * slope * slope
        unlikeness += (y - x) ** 2 / z
    if not unlikeness > 0:
        return 0.0
    return MOLAR_GAS_CONSTANT * (above * below * squares + exchanged**2 / unlikeness) / state.gas.molar_mass
