"""Gases, states, compression paths and condensation; the only importer of CoolProp."""

from polytrain.properties.equilibrium import (
    as_gas,
    equilibrium_hs,
    equilibrium_ph,
    equilibrium_ps,
    equilibrium_pt,
    is_stable_gas,
)
from polytrain.properties.flash import at_hs, at_ph, at_ps, at_pt
from polytrain.properties.path import (
    PathInterpolant,
    isentropic_head,
    polytrope_to_enthalpy,
    polytrope_to_pressure,
    polytropic_efficiency,
)
from polytrain.properties.perfect import PerfectGas
from polytrain.properties.phase import check_single_phase, range_warnings
from polytrain.properties.real import RealGas, real_gas
from polytrain.properties.reliability import mixing_warnings
from polytrain.properties.saturation import bubble_temperature, dew_pressure, dew_temperature
from polytrain.properties.state import Gas, State
from polytrain.properties.wet import Phase, Phases, WetState, mole_share, phases_of, separated

__all__ = [
    "Gas",
    "PathInterpolant",
    "PerfectGas",
    "Phase",
    "Phases",
    "RealGas",
    "State",
    "WetState",
    "as_gas",
    "at_hs",
    "at_ph",
    "at_ps",
    "at_pt",
    "bubble_temperature",
    "check_single_phase",
    "dew_pressure",
    "dew_temperature",
    "equilibrium_hs",
    "equilibrium_ph",
    "equilibrium_ps",
    "equilibrium_pt",
    "is_stable_gas",
    "isentropic_head",
    "mixing_warnings",
    "mole_share",
    "phases_of",
    "polytrope_to_enthalpy",
    "polytrope_to_pressure",
    "polytropic_efficiency",
    "range_warnings",
    "real_gas",
    "separated",
]
