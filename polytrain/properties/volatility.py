"""Vapour pressures, and the quick screens that spare a dry gas the search for liquid."""

import math
from functools import cache
from typing import Final

from polytrain.properties import backend, water
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER, Species, species
from polytrain.properties.state import Gas

# Raoult's law mostly overstates how near a gas is to its dew line; the margin covers the rest.
SCREEN: Final = 0.7
DENSE_SHARE: Final = 0.7  # of the critical density, above which a gas may also boil; assumed
_PURE_SCREEN: Final = 0.95  # covers the error of a fitted vapour pressure; assumed
_CRICONDENTHERM_MARGIN: Final = 1.05  # on the highest critical temperature; assumed
_MUCH_WATER: Final = 0.02  # mole fraction; less is within the screen's own margin
_WILSON_SLOPE: Final = 5.373  # (7/3) ln 10 (Wilson 1969)


@cache
def members_of(components: tuple[str, ...]) -> tuple[Species, ...]:
    return tuple([species(name) for name in components])


@cache
def all_gas_above(components: tuple[str, ...]) -> float:
    """The temperature above which nothing condenses, but for the water in a mixture."""
    if len(components) == 1:
        return species(components[0]).critical_temperature
    return _CRICONDENTHERM_MARGIN * max(
        [species(name).critical_temperature for name in components if name != WATER]
    )


def wilson_slope(member: Species) -> float:
    """Of the vapour pressure's logarithm against -1/T, in K: roughly the latent heat over R."""
    return _WILSON_SLOPE * (1 + member.acentric_factor) * member.critical_temperature


def _wilson_pressure(member: Species, temperature: float) -> float:
    exponent = wilson_slope(member) * (1 / member.critical_temperature - 1 / temperature)
    return member.critical_pressure * math.exp(max(exponent, -200.0))


def fitted_pressure(member: Species, temperature: float) -> float:
    """A quick vapour pressure, carried on past both ends of the liquid's range.

    Wilson's line alone is several times too high for a heavy component far below its boiling point.
    """
    lowest = member.lowest_temperature
    if temperature >= 0.98 * member.critical_temperature:
        return _wilson_pressure(member, temperature)
    if temperature >= lowest:
        return backend.fitted_vapour_pressure(member.fluid, temperature)
    end = backend.fitted_vapour_pressure(member.fluid, lowest)
    near = backend.fitted_vapour_pressure(member.fluid, lowest / 0.99)
    return end * math.exp(max(100 * math.log(near / end) * (1 - lowest / temperature), -200.0))


def saturation_pressure(component: str, temperature: float) -> float:
    """The vapour pressure of a pure fluid, between its triple and critical points."""
    member = species(component)
    state = backend.saturation_state(member.fluid)
    try:
        state.update(backend.coolprop().QT_INPUTS, 1.0, temperature)
    except ValueError:  # within a hair of the critical point, where Wilson's line ends too
        return _wilson_pressure(member, temperature)
    return float(state.p())


def dew_nearness(gas: Gas, pressure: float, temperature: float) -> float:
    """The pressure over the dew pressure by Raoult's law, leaving out the water in a mixture."""
    total, is_pure = 0.0, len(gas.components) == 1
    for index, member in enumerate(members_of(gas.components)):
        if is_pure or gas.components[index] != WATER:
            total += gas.mole_fractions[index] / fitted_pressure(member, temperature)
    wet = 0.0 if is_pure else gas.mole_fraction(WATER)
    if wet > _MUCH_WATER:  # what the vapour cannot hold of it does not dilute the rest
        total *= (1 - min(wet, fitted_pressure(species(WATER), temperature) / pressure)) / (1 - wet)
    return total * pressure


def may_condense(gas: Gas, pressure: float, temperature: float) -> bool:
    """False where surely no liquid forms, but for the water in a mixture."""
    if not isinstance(gas, RealGas) or temperature > all_gas_above(gas.components):
        return False
    return dew_nearness(gas, pressure, temperature) >= (_PURE_SCREEN if len(gas.components) == 1 else SCREEN)


def is_plainly_dry(gas: Gas, pressure: float, temperature: float) -> bool:
    """True only where nothing condenses; it needs no call of the equation of state."""
    return not (may_condense(gas, pressure, temperature) or water.may_condense(gas, pressure, temperature))


def drops_heavy_ends(gas: Gas, temperature: float) -> bool:
    """Whether part of a mixture may condense at some pressure, while its chief component cannot."""
    if not isinstance(gas, RealGas) or temperature > all_gas_above(gas.components):
        return False
    dry = [(gas.mole_fraction(name), name) for name in gas.components if name != WATER]
    return len(dry) > 1 and species(max(dry)[1]).critical_temperature < temperature
