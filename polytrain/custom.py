"""What it takes to write a unit type of your own; see docs/writing-a-unit.md."""

from polytrain.kit.characteristic import Characteristic
from polytrain.kit.declarations import choice, count, flag, number, text
from polytrain.kit.dynamic import DynamicCompressor, vane_angle
from polytrain.kit.health import Health
from polytrain.kit.roles import Context, HoldsGas, InLine, Outcome, Passage, Unknown
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code
from polytrain.properties import RealGas, State, at_ph, at_ps, at_pt, polytrope_to_pressure, real_gas

gas_of_masses = RealGas.from_masses

__all__ = [
    "Characteristic",
    "Code",
    "Context",
    "DynamicCompressor",
    "Health",
    "HoldsGas",
    "InLine",
    "Outcome",
    "Output",
    "Passage",
    "State",
    "Stream",
    "Unknown",
    "at_ph",
    "at_ps",
    "at_pt",
    "choice",
    "count",
    "flag",
    "gas_of_masses",
    "number",
    "polytrope_to_pressure",
    "real_gas",
    "text",
    "vane_angle",
]
