"""Viscosity of real gases.

CoolProp's value serves for the pure fluids that have one. Its mixture rule takes a hundred times
longer than the equation of state and evaluates each component at the mixture's density, so
mixtures use kinetic theory with a dense-gas term.
"""

import math
from functools import cache, partial
from typing import Final

from polytrain.properties import backend
from polytrain.properties.polynomial import Series
from polytrain.properties.species import species
from polytrain.properties.state import Gas

_DILUTE: Final = 1e-6  # kg/m3


def viscosity(gas: Gas, density: float, temperature: float) -> float:
    """Dynamic viscosity in Pa s: dilute values mixed after Herning and Zipperer, plus the dense term."""
    if len(gas.components) == 1 and (known := _library_value(gas.components[0], density, temperature)):
        return known
    weighted = weights = 0.0
    fractions = gas.mole_fractions
    for index, (root_mass, dilute) in enumerate(_members(gas.components)):
        weight = fractions[index] * root_mass
        weighted += weight * dilute.at(temperature)
        weights += weight
    return weighted / weights + _dense_excess(gas, density)


@cache
def _members(components: tuple[str, ...]) -> list[tuple[float, Series]]:
    """The root of each one's molar mass, and its dilute viscosity."""
    return [(math.sqrt(species(name).molar_mass), Series(partial(_dilute, name))) for name in components]


def _dilute(name: str, temperature: float) -> float:
    return _library_value(name, _DILUTE, temperature) or _chung(name, temperature)


@cache
def has_viscosity(name: str) -> bool:
    """Whether CoolProp has a viscosity model for the component."""
    return bool(backend.coolprop().get_fluid_param_string(species(name).fluid, "BibTeX-VISCOSITY"))


def _library_value(name: str, density: float, temperature: float) -> float | None:
    if not has_viscosity(name):
        return None
    return backend.transport_value(species(name).fluid, "viscosity", density, temperature)


def _chung(name: str, temperature: float) -> float:
    """Dilute-gas estimate of Chung et al. (1984), without the polar term."""
    member = species(name)
    reduced = 1.2593 * temperature / member.critical_temperature
    collision = (
        1.16145 * math.pow(reduced, -0.14874)
        + 0.52487 * math.exp(-0.77320 * reduced)
        + 2.16178 * math.exp(-2.43787 * reduced)
    )
    critical_volume = 1e6 * member.molar_mass / member.critical_density  # cm3/mol
    shape = 1 - 0.2756 * member.acentric_factor
    root = math.sqrt(1e3 * member.molar_mass * temperature)
    return 4.0785e-6 * shape * root / (math.pow(critical_volume, 2 / 3) * collision)


def _dense_excess(gas: Gas, density: float) -> float:
    """Viscosity above the dilute value, after Jossi, Stiel and Thodos (1962); zero at zero density."""
    temperature, pressure, critical_density = gas.critical_point()
    x = min(density / critical_density, 3.0)
    polynomial = 0.1023 + x * (0.023364 + x * (0.058533 + x * (-0.040758 + x * 0.0093324)))
    group = math.pow(temperature, 1 / 6) / (
        math.sqrt(1e3 * gas.molar_mass) * math.pow(pressure / 101325, 2 / 3)
    )
    return 1e-3 * (polynomial**4 - 0.1023**4) / group
