"""Vapour at or above its dew point: said in words, or meant by rounded figures."""

from collections.abc import Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import number
from polytrain.notices import Code, Notice
from polytrain.properties import Gas, RealGas, State, at_pt, dew_pressure, dew_temperature, phases_of
from polytrain.properties.equilibrium import equilibrium_pt
from polytrain.properties.volatility import may_condense
from polytrain.quantities.text import rounding_of

TAKEN_AS_SATURATED = Code(
    "taken_as_saturated", "A state that is within rounding of its dew point is taken as saturated vapour."
)

# K below the dew point: what a steam table's last digit may leave, and what whole degrees may.
_LEAST_ROUNDING, _MOST_ROUNDING = 0.1, 0.5
_CLAPEYRON = 8.0  # d ln p / d ln T along a dew line, roughly; assumed


def superheat_input(where: str = "its pressure", instead_of: str = "temperature") -> Any:
    """Declare the kelvins above the dew point."""
    help = f"above the dew point at {where}, in place of {instead_of}"
    return number(q.TEMPERATURE_DIFFERENCE, help, default=None, at_least=0, at_most=1500)


def dew_conditions(gas: Gas, pressure: float | None, temperature: float | None) -> tuple[float, float]:
    """Return the pressure and temperature of the dew point at whichever of them is given."""
    if not isinstance(gas, RealGas):
        raise InputError("saturated and superheat need a real gas")
    if pressure is None:
        pressure = dew_pressure(gas, float(temperature or 0.0))
    else:
        temperature = dew_temperature(gas, float(pressure))
    if not pressure or not temperature:
        raise InputError(
            "the gas has no dew point there, being above its critical point or below its triple point; "
            "give pressure and temperature"
        )
    return float(pressure), float(temperature)


def above_dew(gas: Gas, pressure: float, superheat: float) -> float:
    """Return the temperature of an outlet that has this superheat."""
    if (dew := dew_temperature(gas, pressure)) is None:
        wording = "superheat: the fluid has no dew point at {pressure}; give outlet_temperature"
        raise SolveError(wording, pressure=q.show(pressure, q.PRESSURE))
    return dew + superheat


def rounded_to_vapour(state: State, pressure: float, temperature: float) -> State:
    """Return saturated vapour in place of an equilibrium that holds liquid only by rounding.

    `pressure` and `temperature` are the state's as they were written, whose digits tell the rounding.
    """
    if not state.liquid_fraction:
        return state
    gap, (vapour, liquid, _) = _LEAST_ROUNDING, phases_of(state)
    if liquid or not vapour:  # a mist of water needs no more, since a suction takes it
        written = rounding_of(temperature) + state.temperature * rounding_of(pressure) / pressure / _CLAPEYRON
        gap = min(max(gap, written), _MOST_ROUNDING)
    gas, warmer = state.gas, state.temperature + gap
    if equilibrium_pt(gas, state.pressure, warmer).liquid_fraction:
        return state
    return at_pt(gas, state.pressure, min(dew_temperature(gas, state.pressure) or warmer, warmer))


def vapour_at(gas: Gas, pressure: float, temperature: float) -> State:
    """Return `at_pt`'s state, or saturated vapour where the figures are that within their rounding."""
    conditions = gas, float(pressure), float(temperature)
    if may_condense(*conditions):
        found = equilibrium_pt(*conditions)
        vapour, liquid, _ = phases_of(found)
        if (liquid or not vapour) and (taken := rounded_to_vapour(found, pressure, temperature)) is not found:
            return taken
    return at_pt(*conditions)


def rounding_warnings(state: State, temperature: float | None, remedy: str) -> Iterator[Notice]:
    """Warn if the state was taken warmer than the temperature that was given."""
    if temperature is not None and state.temperature - temperature > 1e-6:
        yield TAKEN_AS_SATURATED(
            "it is {gap} below its dew point, and is taken as saturated vapour; write {remedy} in place of "
            "the temperature, or more digits if liquid is meant",
            gap=q.show(state.temperature - temperature, q.TEMPERATURE_DIFFERENCE, 2),
            remedy=remedy,
        )
