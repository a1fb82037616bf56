"""Thermal conductivity of gases, and what a film coefficient needs of liquid water.

As for viscosity, CoolProp's value serves for the pure fluids that have one, and mixtures use kinetic
theory with a dense-gas term.
"""

import math
from functools import cache, partial
from typing import NamedTuple

from polytrain.properties import backend
from polytrain.properties.polynomial import Series
from polytrain.properties.real import RealGas, real_gas
from polytrain.properties.species import WATER, species
from polytrain.properties.state import State
from polytrain.properties.water import liquid_water, vapour_pressure
from polytrain.quantities import MOLAR_GAS_CONSTANT

_DILUTE = 1e-6  # kg/m3
_PERFECT_PRANDTL = 0.71  # that of air; assumed for a perfect gas
_WATER_PRESSURE = 4e5  # above its vapour pressure; it barely moves these properties
_LIQUID_RANGE = (260.0, 500.0)


class Transport(NamedTuple):
    """The properties that set a film coefficient and a pressure drop."""

    density: float
    cp: float
    viscosity: float
    conductivity: float

    @property
    def prandtl(self) -> float:
        return self.cp * self.viscosity / self.conductivity


def transport(state: State) -> Transport:
    """Return those of a gas."""
    cp, viscosity = state.cp, state.viscosity
    if isinstance(state.gas, RealGas):
        return Transport(state.density, cp, viscosity, _conductivity(state))
    return Transport(state.density, cp, viscosity, cp * viscosity / _PERFECT_PRANDTL)


def water_transport(temperature: float) -> Transport:
    """Return those of liquid water.

    >>> round(water_transport(303.15).prandtl, 1)
    5.4
    """
    temperature = min(max(temperature, _LIQUID_RANGE[0]), _LIQUID_RANGE[1])
    return Transport(*[series.at(temperature) for series in _WATER_SERIES])


def _of_water(index: int, temperature: float) -> float:
    state = liquid_water(_WATER_PRESSURE + vapour_pressure(temperature), temperature)
    conductivity = _library_value(WATER, state.density, temperature) or math.nan
    return (state.density, state.cp, state.viscosity, conductivity)[index]


_WATER_SERIES = [Series(partial(_of_water, index), 1e-5) for index in range(4)]


def _conductivity(state: State) -> float:
    """Dilute values mixed by Wassiljewa's rule with Herning and Zipperer's weights, plus the dense term."""
    gas, temperature = state.gas, state.temperature
    if len(gas.components) == 1 and (known := _library_value(gas.components[0], state.density, temperature)):
        return known
    weighted = weights = 0.0
    for fraction, (root_mass, dilute) in zip(gas.mole_fractions, _members(gas.components), strict=True):
        weighted += fraction * root_mass * dilute.at(temperature)
        weights += fraction * root_mass
    return weighted / weights + _dense_excess(state)


@cache
def _members(components: tuple[str, ...]) -> list[tuple[float, Series]]:
    return [(math.sqrt(species(name).molar_mass), _dilute_series(name)) for name in components]


@cache
def _dilute_series(name: str) -> Series:
    return Series(partial(_dilute, name), 1e-6)


def _dilute(name: str, temperature: float) -> float:
    if known := _library_value(name, _DILUTE, temperature):
        return known
    state = real_gas(name).at_density(_DILUTE, temperature)
    return state.viscosity * (1.32 * state.cv + 1.77 * state.gas.gas_constant)  # the modified Eucken rule


@cache
def _has_conductivity(name: str) -> bool:
    return bool(backend.coolprop().get_fluid_param_string(species(name).fluid, "BibTeX-CONDUCTIVITY"))


def _library_value(name: str, density: float, temperature: float) -> float | None:
    if not _has_conductivity(name):
        return None
    return backend.transport_value(species(name).fluid, "conductivity", density, temperature)


def _dense_excess(state: State) -> float:
    """Conductivity above the dilute value, after Stiel and Thodos (1964); zero at zero density."""
    gas = state.gas
    temperature, pressure, density = gas.critical_point()
    x = min(state.density / density, 2.8)
    # Their three pieces are joined where they cross, so that there is no step.
    excess = max(1.22e-2 * math.expm1(0.535 * x), 1.14e-2 * (math.exp(0.67 * x) - 1.069))
    if x > 1.5:
        excess = max(excess, 2.60e-3 * (math.exp(1.155 * x) + 2.016))
    compressibility = pressure * gas.molar_mass / (density * MOLAR_GAS_CONSTANT * temperature)
    group = 210 * math.pow(temperature * (1e3 * gas.molar_mass) ** 3 / (pressure / 1e5) ** 4, 1 / 6)
    return excess / (group * compressibility**5)
