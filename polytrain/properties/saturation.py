"""Dew and bubble points, found on the same equilibrium that every state comes from.

Each lies a rounding error outside the two-phase region, so that a state there is one phase.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Final

from polytrain.errors import InputError, SolveError
from polytrain.numerics.searching import edge_between
from polytrain.properties import pure, water
from polytrain.properties.equilibrium import equilibrium_pt
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER, species
from polytrain.properties.state import Gas, State
from polytrain.properties.volatility import (
    DENSE_SHARE,
    SCREEN,
    all_gas_above,
    dew_nearness,
    is_plainly_dry,
    members_of,
    saturation_pressure,
)
from polytrain.properties.wet import WetState, phases_of

_TOLERANCE: Final = 1e-11  # relative
# A two-phase region narrower than these steps, at the very tip of an envelope, can be missed.
_COOLING: Final = 0.99
_COMPRESSION: Final = 1.1
_HIGHEST_PRESSURE: Final = 1e8
_COLDEST: Final = 0.8  # of the lowest triple point among the components; assumed


@lru_cache(maxsize=256)
def dew_temperature(gas: Gas, pressure: float, tolerance: float = _TOLERANCE) -> float | None:
    """Where the first liquid, water included, forms on cooling; None if no dew forms at this pressure.

    >>> from polytrain.properties import real_gas
    >>> round(dew_temperature(real_gas("water"), 101325.0), 3)
    373.124
    """
    if not _can_condense(gas, pressure):
        return None
    if len(gas.components) == 1:
        ends = pure.boiling_ends(gas, pressure)
        return ends[1].temperature if ends else None
    edge = _first_liquid(gas, pressure, tolerance)
    return edge[0].temperature if edge and _is_dew(edge[0], edge[1]) else None


@lru_cache(maxsize=256)
def bubble_temperature(gas: Gas, pressure: float) -> float | None:
    """Where the last vapour condenses on cooling; None if there is no such point at this pressure."""
    if not _can_condense(gas, pressure):
        return None
    if len(gas.components) == 1:
        ends = pure.boiling_ends(gas, pressure)
        return ends[0].temperature if ends else None
    top = _first_liquid(gas, pressure, _TOLERANCE)
    if top is None:
        return None
    if not _is_dew(top[0], top[1]):
        return top[0].temperature if _has_vapour(top[1]) else None
    if not _has_vapour(top[1]):
        return top[1].temperature
    coldest = _coldest(gas)
    try:
        edge = _edge(_cooler(gas, pressure), _has_vapour, top[1].temperature, _COOLING, coldest, _TOLERANCE)
    except SolveError:  # a light gas such as hydrogen outlasts the range of the liquid
        return None
    if edge is None or (edge[0].liquid_fraction < 0.5 and not isinstance(edge[1], WetState)):
        return None
    return edge[1].temperature


@lru_cache(maxsize=256)
def dew_pressure(gas: Gas, temperature: float) -> float | None:
    """The lowest pressure at which liquid, water included, forms; None if none does at this temperature."""
    if not _can_condense(gas, temperature):
        return None
    if len(gas.components) == 1:
        member = species(gas.components[0])
        if not member.lowest_temperature <= temperature < member.critical_temperature:
            return None
        return saturation_pressure(gas.components[0], temperature)
    nearness = max(dew_nearness(gas, 1.0, temperature), water.ideal_saturation_ratio(gas, 1.0, temperature))

    while water.may_condense(gas, SCREEN / _COMPRESSION / nearness, temperature):
        nearness *= 2

    def at(pressure: float, near: State | None) -> State:
        return equilibrium_pt(gas, pressure, temperature, near)

    edge = _edge(at, _is_dry, SCREEN / _COMPRESSION / nearness, _COMPRESSION, _HIGHEST_PRESSURE, _TOLERANCE)
    return edge[0].pressure if edge and _is_dew(edge[0], edge[1]) else None


def _can_condense(gas: Gas, given: float) -> bool:
    if not 0 < given < math.inf:
        raise InputError("a dew or bubble point needs a pressure or temperature above zero")
    return isinstance(gas, RealGas)


def _is_dry(state: State) -> bool:
    return not isinstance(state, WetState)


def _has_vapour(state: State) -> bool:
    return isinstance(state, WetState) and phases_of(state).vapour is not None


def _is_dew(dry: State, wet: State) -> bool:
    """False where a dense phase boils, or merely comes to count as a liquid."""
    return wet.liquid_fraction < 0.5 or dry.density < DENSE_SHARE * dry.gas.critical_point().density


def _coldest(gas: Gas) -> float:
    return _COLDEST * min([member.lowest_temperature for member in members_of(gas.components)])


def _cooler(gas: Gas, pressure: float) -> Callable[[float, State | None], State]:
    return lambda temperature, near: equilibrium_pt(gas, pressure, temperature, near)


def _first_liquid(gas: Gas, pressure: float, tolerance: float) -> tuple[State, State] | None:
    hottest = all_gas_above(gas.components)
    if WATER in gas.components:
        hottest = max(hottest, all_gas_above((WATER,)))
    temperature, coldest = hottest / _COOLING, _coldest(gas)
    while temperature > coldest and is_plainly_dry(gas, pressure, temperature * _COOLING):
        temperature *= _COOLING
    return _edge(_cooler(gas, pressure), _is_dry, temperature, _COOLING, coldest, tolerance)


def _edge(
    at: Callable[[float, State | None], State],
    holds: Callable[[State], bool],
    start: float,
    factor: float,
    limit: float,
    tolerance: float,
) -> tuple[State, State] | None:
    """The states on either side of where `holds` first fails, going from `start` by `factor` to `limit`."""
    inner, outer = start, start * factor
    try:
        inside = at(inner, None)
        while holds(outside := at(outer, inside)):
            if (outer > limit) == (factor > 1):
                return None
            inner, inside, outer = outer, outside, outer * factor
    except SolveError:  # the fluid freezes, or leaves the range of the equation of state
        return None
    states = {False: outside, True: inside}

    def is_inside(value: float) -> bool:
        state = at(value, states[not _has_vapour(states[False])])
        states[holds(state)] = state
        return holds(state)

    edge_between(is_inside, inner, outer, tolerance * inner)
    return states[True], states[False]
