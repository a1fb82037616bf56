"""Boiling and condensation of one fluid.

A pseudo-pure blend such as R407C boils over a range. As in CoolProp, its two phases are the liquid at
the bubble point and the vapour at the dew point, and its temperature is linear in their shares.
"""

from functools import cache, lru_cache
from typing import Final

from polytrain import quantities as q
from polytrain.errors import LiquidError, SolveError
from polytrain.properties import backend
from polytrain.properties.flash import at_pt, dense_root, root_near
from polytrain.properties.species import WATER, species
from polytrain.properties.state import Gas, State, is_liquid
from polytrain.properties.volatility import saturation_pressure
from polytrain.properties.wet import Phase, Phases, WetState, wet_state

_ROUNDING: Final = 1e-12  # of a temperature, or of a share of the mass


@cache
def _triple_pressure(component: str) -> float:
    return saturation_pressure(component, species(component).lowest_temperature)


@lru_cache(maxsize=256)
def boiling_ends(gas: Gas, pressure: float) -> tuple[State, State] | None:
    """The saturated liquid and vapour; None outside the triple and critical pressures."""
    member = species(gas.components[0])
    if not _triple_pressure(gas.components[0]) <= pressure < member.critical_pressure:
        return None
    line, ends = backend.saturation_state(member.fluid), []
    for quality in (0.0, 1.0):
        try:
            line.update(backend.coolprop().PQ_INPUTS, pressure, quality)
        except ValueError:
            raise SolveError(
                "the boiling point of {name} at {pressure} was not found; move the pressure away "
                "from the critical or triple point",
                name=gas.components[0],
                pressure=q.show(pressure, q.PRESSURE),
            ) from None
        temperature, density = float(line.T()), float(line.rhomass())
        density = root_near(gas, pressure, temperature, density) or density
        ends.append(gas.at_density(density, temperature).nudged(0.0, 0.0, pressure))
    return ends[0], ends[1]


def _condensed(liquid: State, vapour: State | None, quality: float, temperature: float) -> WetState:
    above = Phase(vapour, quality) if vapour else None
    below = Phase(liquid, 1 - quality)
    phases = Phases(above, None, below) if liquid.gas.components == (WATER,) else Phases(above, below, None)
    return wet_state(liquid.gas, liquid.pressure, temperature, phases)


def labelled(state: State) -> State:
    """One phase, as a `WetState` if it is a liquid."""
    return _condensed(state, None, 0.0, state.temperature) if is_liquid(state) else state


def boiling(liquid: State, vapour: State, quality: float) -> State:
    """The state between the saturated ends with this share of vapour."""
    if quality >= 1 - _ROUNDING:
        return vapour
    if quality <= _ROUNDING:
        return _condensed(liquid, None, 0.0, liquid.temperature)
    temperature = liquid.temperature + quality * (vapour.temperature - liquid.temperature)
    return _condensed(liquid, vapour, quality, temperature)


def pure_at_pt(gas: Gas, pressure: float, temperature: float) -> State:
    """The stable state; at the boiling point itself, the vapour."""
    name = gas.components[0]
    if temperature < species(name).lowest_temperature and pressure > _triple_pressure(name):
        raise LiquidError(
            "{name} is solid at {pressure} and {temperature}; raise the temperature",
            name=name,
            pressure=q.show(pressure, q.PRESSURE),
            temperature=q.show(temperature, q.TEMPERATURE),
        )
    ends = boiling_ends(gas, pressure)
    if ends is None:
        return labelled(at_pt(gas, pressure, temperature))
    liquid, vapour = ends
    if temperature >= vapour.temperature * (1 - _ROUNDING):
        return at_pt(gas, pressure, temperature)
    if temperature > liquid.temperature * (1 + _ROUNDING):
        glide = vapour.temperature - liquid.temperature
        return boiling(liquid, vapour, (temperature - liquid.temperature) / glide)
    return _condensed(dense_root(gas, pressure, temperature) or liquid, None, 0.0, temperature)
