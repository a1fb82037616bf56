"""What a unit is, and the roles by which the solver treats it. The solver knows no unit type."""

from polytrain.kit.roles.assembly import ASSEMBLY_OUTPUTS, Assembly, Inside, Joint
from polytrain.kit.roles.compound import Compound
from polytrain.kit.roles.evaluation import Context, Outcome, Results, Unknown
from polytrain.kit.roles.gas_path import InLine, Junction, Manifold, Passage, Sink, Source
from polytrain.kit.roles.holdup import HoldsGas
from polytrain.kit.roles.rotor import (
    HUB_SEAL,
    Cavities,
    Drive,
    GasThrust,
    Loads,
    MountedWheel,
    Mounting,
    RotorContext,
    Seal,
)
from polytrain.kit.roles.supply import Driver, Tariff
from polytrain.kit.roles.unit import Apart, Unit, UsualControl
