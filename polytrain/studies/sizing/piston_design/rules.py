"""The rules that a piston machine is held to, each with its value and range."""

from collections.abc import Iterator, Sequence

from polytrain import quantities as q
from polytrain.correlations.thrust import annulus
from polytrain.flowsheet.flowsheet import Result
from polytrain.studies.sizing.piston_design.choices import PistonChoices
from polytrain.studies.sizing.piston_design.sizing import (
    LARGEST_BORE_OVER_STROKE,
    LEAST_BORE_OVER_ROD,
    SizedStage,
)
from polytrain.studies.sizing.rule import TEMPERATURE, Rule

_LEAST_FILLING = 0.6


def machine_rules(
    result: Result, choices: PistonChoices, duty_flow: float, motor_margin: float
) -> Iterator[Rule]:
    yield Rule("machine", "flow over the duty's", result["inlet.mass_flow"] / duty_flow, 1.0, 1.12)
    yield Rule("machine", "mean piston speed", result["K1.piston_speed"], 1.5, 5.0, q.VELOCITY)
    yield Rule("machine", "motor margin", motor_margin, choices.motor_margin, None)


def stage_rules(result: Result, choices: PistonChoices, stages: Sequence[SizedStage]) -> Iterator[Rule]:
    for number, stage in enumerate(stages, 1):
        name, unit = f"K{number}", stage.unit
        own = result.section(name)
        yield Rule(name, "pressure ratio", own["pressure_ratio"], 1.1, 5.0)
        yield Rule(
            name, TEMPERATURE, own["outlet.temperature"], None, own["temperature_limit"], q.TEMPERATURE
        )
        yield Rule(name, "volumetric coefficient", own["volumetric_coefficient"], _LEAST_FILLING, None)
        yield Rule(name, "bore over stroke", unit.bore / unit.stroke, 0.08, LARGEST_BORE_OVER_STROKE)
        if unit.rod_diameter:
            yield Rule(name, "bore over rod", unit.bore / unit.rod_diameter, LEAST_BORE_OVER_ROD, None)
            stress = own["rod_load"] / annulus(unit.rod_diameter, 0.0)
            yield Rule(name, "rod stress", stress, None, choices.rod_stress, q.PRESSURE_DIFFERENCE)
