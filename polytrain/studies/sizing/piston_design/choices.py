"""What the designer of a piston machine may fix."""

from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, count, number, series
from polytrain.kit.parameters import Parameters
from polytrain.studies.sizing.positional import at_position, each
from polytrain.units.reciprocating.cylinder import Cylinder

MOST_STAGES = 8
_PASSED_ON = (
    "clearance",
    "compression_exponent",
    "expansion_exponent",
    "pressure_coefficient",
    "temperature_coefficient",
    "tightness_coefficient",
    "packing_leakage",
    "suction_loss",
    "discharge_loss",
    "cooling_fraction",
    "valves",
)


class PistonChoices(Parameters):
    """The [reciprocating] table of a duty. Whatever is unset is chosen by rule."""

    stages: int | None = count("number of stages", default=None, at_most=MOST_STAGES)
    speed: float | None = number(q.SPEED, "crank speed", default=None, at_least=20, at_most=6000)
    supply: str = choice(("50 Hz", "60 Hz"), "mains frequency, for a direct drive's speed", default="50 Hz")
    stroke: float | None = number(q.LENGTH, "of all cylinders", default=None, at_least=0.005, at_most=1)
    piston_speed: float | None = number(
        q.VELOCITY, "mean piston speed to aim at; 3.5 m/s on air", default=None, at_least=0.3, at_most=8
    )
    action: tuple[str, ...] | None = each(
        choice(("double", "single"), "double unless the rod leaves too little room", default=None)
    )
    cylinders: tuple[int, ...] | None = each(count("cylinders of a stage", default=None, at_most=24))
    bores: tuple[float, ...] | None = series(
        q.LENGTH, "the bore of every stage, in place of the rounded ones", default=None, at_least=1e-3
    )
    bore_step: float | None = number(
        q.LENGTH, "bores are rounded up to this; 0.5 to 10 mm by size if unset", default=None, at_least=1e-5
    )
    rod_diameter: float | None = number(q.LENGTH, "of double-acting stages", default=None, at_least=2e-3)
    rod_stress: float = number(
        q.PRESSURE_DIFFERENCE, "allowed gas load over the rod's section", default="50 MPa", at_least=1e6
    )
    clearance: tuple[float, ...] | None = each(Cylinder.declared["clearance"])
    compression_exponent: tuple[float, ...] | None = each(Cylinder.declared["compression_exponent"])
    expansion_exponent: tuple[float, ...] | None = each(Cylinder.declared["expansion_exponent"])
    pressure_coefficient: tuple[float, ...] | None = each(Cylinder.declared["pressure_coefficient"])
    temperature_coefficient: tuple[float, ...] | None = each(Cylinder.declared["temperature_coefficient"])
    tightness_coefficient: tuple[float, ...] | None = each(Cylinder.declared["tightness_coefficient"])
    packing_leakage: tuple[float, ...] | None = each(Cylinder.declared["packing_leakage"])
    suction_loss: tuple[float, ...] | None = each(Cylinder.declared["suction_loss"])
    discharge_loss: tuple[float, ...] | None = each(Cylinder.declared["discharge_loss"])
    cooling_fraction: tuple[float, ...] | None = each(Cylinder.declared["cooling_fraction"])
    valves: tuple[str, ...] = each(Cylinder.declared["valves"])
    transmission_efficiency: float = number(
        q.RATIO, "of a belt or gear between motor and crank", default=1.0, at_least=0.5, at_most=1
    )
    motor_margin: float = number(
        q.RATIO, "least motor rating over the power that it must give", default=1.1, at_least=1, at_most=2
    )
    motor_power: float | None = number(
        q.POWER, "motor rating; the next standard size if unset", default=None, above=0
    )

    def check(self) -> None:
        if self.bores is not None:
            if not 0 < len(self.bores) <= MOST_STAGES:
                raise InputError(f"bores needs 1 to {MOST_STAGES} values, one for each stage")
            if self.stages not in (None, len(self.bores)):
                raise InputError(
                    f"bores has {len(self.bores)} values for {self.stages} stages; give one each"
                )
        if None not in (self.speed, self.stroke, self.piston_speed):
            raise InputError("speed and stroke fix piston_speed; give at most two of the three")

    def coefficients(self, index: int) -> dict[str, Any]:
        """The inputs that were given for a stage's cylinders, counted from 0."""
        return {key: at_position(self.given[key], index) for key in _PASSED_ON if key in self.given}
