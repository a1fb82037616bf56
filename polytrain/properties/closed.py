"""States of a fluid shut in a volume, in phase equilibrium: its density is given, and not its pressure."""

import math
from collections.abc import Callable

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.numerics.searching import root_from
from polytrain.properties.equilibrium import equilibrium_ph, equilibrium_pt, lever_rule
from polytrain.properties.real import RealGas
from polytrain.properties.state import Gas, State
from polytrain.properties.wet import phases_of

_MET = 1e-7  # relative, in density
_ACROSS = 1e-9  # relative step in pressure that passes a boiling point
_MOST_REFITS = 4


def internal_energy(state: State) -> float:
    return state.enthalpy - state.pressure / state.density


def equilibrium_du(gas: Gas, density: float, energy: float, near: State, pressure: float) -> State:
    """Find the stable state at a density and internal energy, from a nearby state and a likely pressure.

    >>> from polytrain.properties import real_gas
    >>> liquid = equilibrium_pt(real_gas("propane"), 20e5, 300.0)
    >>> state = equilibrium_du(liquid.gas, liquid.density / 10, internal_energy(liquid), liquid, 10e5)
    >>> 0 < state.liquid_fraction < 1
    True
    """
    return _at_density(
        lambda p, last: equilibrium_ph(last, p, energy + p / density, gas), density, near, pressure
    )


def equilibrium_dt(near: State, temperature: float) -> State:
    """Find the stable state of the same fluid at the same density, and another temperature."""
    pressure = near.pressure * temperature / near.temperature
    return _at_density(
        lambda p, last: equilibrium_pt(near.gas, p, temperature, last), near.density, near, pressure
    )


def _at_density(flash: Callable[[float, State], State], density: float, near: State, start: float) -> State:
    """Search for the pressure at which a flash gives this density."""
    state = near

    def excess(pressure: float) -> float:
        nonlocal state
        state = flash(pressure, state)
        return math.log(state.density / density)

    for _ in range(_MOST_REFITS):
        if (root := root_from(excess, start)) is None:
            break
        start = root[0]
        if abs(excess(start)) > _MET:  # it boils at this one pressure, and the volume sets the shares
            thin, dense = (flash(start * (1 + sign * _ACROSS), state) for sign in (-1, 1))
            if not thin.density < density < dense.density:
                break
            share = (1 / density - 1 / thin.density) / (1 / dense.density - 1 / thin.density)
            state = lever_rule(thin, dense, share)
        if _is_confirmed(state):
            return state
    raise SolveError("no state has its density of {density}", density=q.show(density, q.DENSITY, 4))


def _is_confirmed(state: State) -> bool:
    """Whether CoolProp agrees with a mixture's fitted equation of state. A miss drops that fit."""
    vapour = phases_of(state).vapour
    if vapour is None or not isinstance(gas := vapour.state.gas, RealGas) or len(gas.components) == 1:
        return True
    return gas.confirms(vapour.state.density, vapour.state.temperature)
