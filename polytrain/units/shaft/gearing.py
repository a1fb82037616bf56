"""What pushes on a shaft apart from the gas: a helical mesh, and its coupling."""

from math import radians, tan

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import flag, number
from polytrain.kit.parameters import Parameters


class Gear(Parameters):
    """The single-helical pinion by which a shaft is driven."""

    pitch_diameter: float | None = number(q.LENGTH, "of the pinion", default=None, above=0, at_most=10)
    helix_angle: float = number(
        q.ANGLE,
        "positive if the mesh pushes the pinion towards forward eyes",
        default=0.0,
        at_least=-45,
        at_most=45,
    )
    thrust_collar: bool = flag("whether collars pass the pinion's thrust to the driving shaft's bearing")

    def check(self) -> None:
        if self.helix_angle and self.pitch_diameter is None:
            raise InputError("helix_angle needs the pinion's pitch_diameter")

    def thrust(self, torque: float) -> float:
        """2 T tan β/d, on the pinion; its wheel takes the opposite."""
        return (
            2 * torque * tan(radians(self.helix_angle)) / self.pitch_diameter if self.pitch_diameter else 0.0
        )


class Coupling(Parameters):
    """The coupling through which a shaft is turned."""

    thrust: float = number(
        q.FORCE, "steady force, such as a diaphragm's; positive towards forward eyes", default=0.0
    )
    pitch_diameter: float | None = number(
        q.LENGTH, "of a gear coupling's teeth, whose friction may act either way", default=None, above=0
    )
    friction: float = number(q.RATIO, "of those teeth", default=0.25, at_least=0, at_most=1)

    def check(self) -> None:
        if "friction" in self.given and self.pitch_diameter is None:
            raise InputError("friction needs the pitch_diameter of the coupling's teeth")

    def grip(self, torque: float) -> float:
        """2 μ T/d: the most that the teeth pass on before they slide."""
        return 2 * self.friction * abs(torque) / self.pitch_diameter if self.pitch_diameter else 0.0
