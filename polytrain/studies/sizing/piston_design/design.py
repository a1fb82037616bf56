"""From a duty to a rated piston machine."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from polytrain.assumptions import Assumption, listed
from polytrain.correlations.cylinder import best_stage_ratio
from polytrain.correlations.cylinder_defaults import valve_loss
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.kit.roles import Unit
from polytrain.notices import Message, documented
from polytrain.studies.sizing.assumed import duty_assumptions, with_duty_warnings
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.piston_design.choices import MOST_STAGES, PistonChoices
from polytrain.studies.sizing.piston_design.frame import Frame, choose_frame, rounded_up, standard_motor
from polytrain.studies.sizing.piston_design.rules import machine_rules, stage_rules
from polytrain.studies.sizing.piston_design.sizing import SHAFT, SizedStage, cooler_count, size_stages
from polytrain.studies.sizing.rated_coolers import with_rated_coolers
from polytrain.studies.sizing.rule import TEMPERATURE, Rule, breaches
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft

_MENDED_BY_MORE_STAGES = (TEMPERATURE, "volumetric coefficient")
_STAGE_RESULTS = (
    "bore",
    "cylinders",
    "clearance",
    "swept_volume",
    "pressure_ratio",
    "volumetric_coefficient",
    "volumetric_efficiency",
    "power",
    "rod_load_outer",
    "rod_load_inner",
)
_ISOTHERMAL_EFFICIENCY = 0.7  # for a first size of the frame; assumed
_ROD_GROWTH = 1.08  # between tries; assumed


@dataclass(frozen=True)
class PistonDesign:
    """A sized machine. `flowsheet` finds its own flow against the duty's pressure, and `result` is that."""

    flowsheet: Flowsheet
    result: Result
    stages: tuple[SizedStage, ...]
    stage_count_reason: str
    required_motor_power: float  # with the margin
    motor_power: float
    rules: tuple[Rule, ...]
    warnings: tuple[str, ...]
    duty: Duty | None = None

    def stage_figures(self) -> list[dict[str, Any]]:
        """For each stage, what was needed, what is built and how that rates."""
        return [
            {
                "name": f"K{number}",
                "action": stage.unit.action,
                "planned_pressure_ratio": stage.planned_ratio,
                "required_swept_volume": stage.required_swept_volume,
                "required_bore": stage.required_bore,
                "rod_diameter": stage.unit.rod_diameter,
                "suction_pressure": self.result[f"K{number}.inlet.pressure"],
                "discharge_pressure": self.result[f"K{number}.outlet.pressure"],
                "discharge_temperature": self.result[f"K{number}.outlet.temperature"],
                **{key: self.result[f"K{number}.{key}"] for key in _STAGE_RESULTS},
            }
            for number, stage in enumerate(self.stages, 1)
        ]

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        return (
            *(duty_assumptions(self.duty, "reciprocating") if self.duty else ()),
            *self.result.assumptions,
        )

    def to_dict(self) -> dict[str, Any]:
        """The document that `polytrain design --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "machine": "reciprocating",
            "speed": self.result[f"{SHAFT}.speed"],
            "stroke": self.result["K1.stroke"],
            "stage_count_reason": self.stage_count_reason,
            "stages": self.stage_figures(),
            "shaft_power": self.result["total.shaft_power"],
            "required_motor_power": self.required_motor_power,
            "motor_power": self.motor_power,
            "rules": [rule.to_dict() for rule in self.rules],
            "results": self.result.to_dict()["results"],
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def design_piston(duty: "Duty", overrides: Mapping[str, Any] | None = None) -> PistonDesign:
    """Choose the stages, size and round the bores, rate the machine so built, and pick its motor."""
    duty = duty.changed(overrides) if overrides else duty
    choices = duty.reciprocating
    if (fixed := _fixed_count(duty, choices)) is not None:
        return _design(duty, choices, fixed, "given")
    suction = duty.suction.state
    exponent = 1 / (1 - suction.gas.gas_constant / (suction.cv + suction.gas.gas_constant))
    best = best_stage_ratio(valve_loss(math.sqrt(suction.pressure * duty.outlet.pressure)), exponent)
    first = min(max(round(math.log(duty.pressure_ratio) / math.log(best)), 1), MOST_STAGES)
    reason = f"nearest to the ratio of least work, {best:.2f}"
    fallback: PistonDesign | None = None
    failure: SolveError | None = None
    for stages in range(first, MOST_STAGES + 1):
        try:
            design = _design(duty, choices, stages, reason)
        except SolveError as error:
            failure, reason = failure or error, Message("with {stages}, {cause}", stages=stages, cause=error)
            continue
        broken = [rule for rule in design.rules if not rule.met and rule.name in _MENDED_BY_MORE_STAGES]
        if not broken:
            return design
        fallback, reason = (
            fallback or design,
            Message("with {stages}, {cause}", stages=stages, cause=broken[0].breach()),
        )
    if fallback is None:
        assert failure is not None
        raise failure
    return fallback


def _fixed_count(duty: "Duty", choices: PistonChoices) -> int | None:
    own = len(choices.bores) if choices.bores else choices.stages
    sections = duty.staging.fixed_sections
    if own and sections and own != sections:
        raise InputError(f"[reciprocating] has {own} stages but [staging] has {sections}; make them agree")
    return own or sections


def _design(duty: "Duty", choices: PistonChoices, count: int, reason: str) -> PistonDesign:
    suction = duty.suction
    isothermal = suction.volume_flow * suction.pressure * math.log(duty.pressure_ratio)
    frame = choose_frame(choices, suction.state, isothermal / _ISOTHERMAL_EFFICIENCY)
    if "mechanical_efficiency" in duty.drive.given:
        frame = frame._replace(mechanical_efficiency=duty.drive.mechanical_efficiency)
    stages = size_stages(duty, choices, frame, count)
    flowsheet = _flowsheet(duty, choices, frame, stages)
    result = flowsheet.solve()
    rules = list(stage_rules(result, choices, stages))
    if choices.rod_diameter is None and any(rule.name == "rod stress" and not rule.met for rule in rules):
        # Rounding the bores has shifted load onto a rod that was just enough.
        rod = max(stage.unit.rod_diameter or 0.0 for stage in stages)
        thicker = choices.changed(
            {"rod_diameter": rounded_up(_ROD_GROWTH * rod, 0.005 if rod > 0.03 else 0.002)}
        )
        return _design(duty, thicker, count, reason)

    output = result["total.shaft_power"] / choices.transmission_efficiency
    motor = float(choices.motor_power or standard_motor(choices.motor_margin * output))
    flowsheet = flowsheet.changed({f"{SHAFT}.power_limit": motor * choices.transmission_efficiency})
    flowsheet = with_rated_coolers(flowsheet, result)
    result = flowsheet.solve(start=result)
    rules = [*machine_rules(result, choices, suction.mass_flow, motor / output), *rules]
    return PistonDesign(
        flowsheet,
        result,
        tuple(stages),
        reason,
        choices.motor_margin * output,
        motor,
        tuple(rules),
        (*with_duty_warnings(duty, result.warnings), *breaches(rules)),
        duty,
    )


def _flowsheet(duty: "Duty", choices: PistonChoices, frame: Frame, stages: list[SizedStage]) -> Flowsheet:
    line: dict[str, Unit] = {"inlet": duty.feed().changed({"flow": None})}
    for index, stage in enumerate(stages):
        line[f"K{index + 1}"] = stage.unit
        if index < cooler_count(duty, len(stages)):
            line[f"E{index + 1}"] = duty.cooling.cooler(index)
    line["outlet"] = Product(pressure=duty.outlet.pressure)
    shaft = Shaft(
        speed=frame.speed,
        mechanical_efficiency=frame.mechanical_efficiency,
        driver_efficiency=max(choices.transmission_efficiency * duty.drive.driver_efficiency, 0.05),
    )
    title = f"Piston compressor for: {duty.title}" if duty.title else "Piston compressor"
    return Flowsheet(
        {SHAFT: shaft, **line, **duty.tariff()}, [" -> ".join(line)], ambient=duty.ambient, title=title
    )
