"""Where a section may take its suction."""

import math
from functools import lru_cache
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.properties import (
    Gas,
    RealGas,
    State,
    at_pt,
    check_single_phase,
    equilibrium_pt,
    phases_of,
    water,
)
from polytrain.properties.species import WATER
from polytrain.properties.volatility import drops_heavy_ends

SUPERHEAT = 3.0  # K that a chosen suction keeps from condensing the gas itself
MOST_SHRINKAGE = 0.1  # of its volume in that much cooling, beyond which it is near-critical; assumed
MOST_LIQUID = 0.35  # share of the mass that may drop out as heavy ends; assumed

CONDENSING, NEAR_CRITICAL = "condensing", "near-critical"


class Site(NamedTuple):
    """A pressure and temperature as a suction."""

    compressibility: float  # of the gas without its water; NaN where it is barred
    bar: str = ""  # why it is


def shrinkage(state: State) -> float:
    """The share of its volume that a gas loses in SUPERHEAT of cooling: 1 % if it is ideal."""
    return 1 - state.density / at_pt(state.gas, state.pressure, state.temperature - SUPERHEAT).density


@lru_cache(maxsize=1024)
def site(gas: Gas, pressure: float, temperature: float) -> Site:
    if WATER in gas.components and len(gas.components) > 1:
        gas = water.with_water(gas, 0.0)
    try:
        if drops_heavy_ends(gas, temperature - SUPERHEAT):
            whole = equilibrium_pt(gas, pressure, temperature - SUPERHEAT)
            if whole.liquid_fraction > MOST_LIQUID:
                return Site(math.nan, CONDENSING)
            state = phases_of(whole).present()[0].state
        else:
            state = at_pt(gas, pressure, temperature - SUPERHEAT)
            check_single_phase(state)
        if isinstance(gas, RealGas):
            critical = state.gas.critical_point()
            if state.temperature < critical.temperature and state.density > critical.density:
                return Site(math.nan, CONDENSING)  # a dense phase that wants a pump
            if 1 - at_pt(state.gas, pressure, temperature).density / state.density > MOST_SHRINKAGE:
                return Site(math.nan, NEAR_CRITICAL)
    except SolveError:
        return Site(math.nan, CONDENSING)
    return Site(state.compressibility)
