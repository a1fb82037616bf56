"""A designed machine: its parts, its rating and its rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from itertools import pairwise
from typing import Any

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.result import RESULT_FORMAT, Result
from polytrain.notices import documented
from polytrain.studies.sizing.design import rules
from polytrain.studies.sizing.design.bearings import balanced
from polytrain.studies.sizing.design.drawing import (
    CamberLine,
    Point,
    Triangle,
    camber_lines,
    meridional_section,
    velocity_triangles,
)
from polytrain.studies.sizing.design.parts import Parts
from polytrain.studies.sizing.design.plan import Plan
from polytrain.studies.sizing.design.rotor import ShaftSize
from polytrain.studies.sizing.design.search import sized_casings
from polytrain.studies.sizing.design.stage import SizedStage
from polytrain.studies.sizing.design.train import Casing, flowsheet_of
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.piston_design import PistonDesign, design_piston
from polytrain.studies.sizing.rule import Rule, breaches
from polytrain.studies.sizing.staging.chain import Chain


@dataclass(frozen=True)
class StageDesign(Parts):
    """A stage's dimensions and drawings. Its rated figures are in the design's `result`."""

    name: str
    section: int
    shaft: str
    predicted_efficiency: float  # of the loss model alone
    blade_line: str  # the key of the chosen one in camber_lines
    camber_lines: dict[str, CamberLine]
    velocity_triangles: dict[str, Triangle]
    meridional_section: dict[str, list[Point]]


@dataclass(frozen=True)
class Seal:
    diameter: float
    clearance: float
    teeth: int
    leakage: float | None  # None for a shaft seal that is taken as tight


@dataclass(frozen=True)
class ShaftDesign(ShaftSize):
    stages: tuple[str, ...]
    power: float  # given to the gas
    impeller_thrust: float
    net_thrust: float
    thrust_limit: float | None  # that its bearing needs in either direction, by the envelope
    drum: Seal | None
    end_seal: Seal  # each of the two


@dataclass(frozen=True)
class Design:
    """A sized centrifugal machine. `result` is `flowsheet` rated at the duty's flow."""

    duty: Duty
    sections: int
    section_count_reason: str
    efficiency_basis: str
    assumed_power: float  # to the gas, in these sections at the efficiencies of the duty's [staging]
    stages: tuple[StageDesign, ...]
    shafts: tuple[ShaftDesign, ...]
    rules: tuple[Rule, ...]
    guidelines: tuple[Rule, ...]  # usual ranges, whose breach is no warning
    warnings: tuple[str, ...]
    flowsheet: Flowsheet = field(repr=False, compare=False)
    result: Result = field(repr=False, compare=False)

    @property
    def broken_rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if not rule.met)

    def to_dict(self) -> dict[str, Any]:
        """The document that `polytrain design --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "machine": "centrifugal",
            "title": self.duty.title,
            "sections": self.sections,
            "section_count_reason": self.section_count_reason,
            "efficiency_basis": self.efficiency_basis,
            "speed": self.shafts[0].speed,
            "shaft_power": self.result["total.shaft_power"],
            "assumed_power": self.assumed_power,
            "shafts": [asdict(shaft) for shaft in self.shafts],
            "stages": [asdict(stage) for stage in self.stages],
            "rules": [rule.to_dict() for rule in self.rules],
            "guidelines": [rule.to_dict() for rule in self.guidelines],
            "results": self.result.to_dict()["results"],
            **documented(self.warnings),
        }


def design(duty: Duty, overrides: Mapping[str, Any] | None = None) -> Design | PistonDesign:
    """Size the machine that a duty names, and rate it."""
    duty = duty.changed(overrides) if overrides else duty
    return _rated(duty, *sized_casings(duty)) if duty.machine == "centrifugal" else design_piston(duty)


def _values(record: Any) -> dict[str, Any]:
    return {each.name: getattr(record, each.name) for each in fields(record)}


def _stage_design(duty: Duty, stage: SizedStage, result: Result) -> StageDesign:
    name = f"K{stage.place.stage + 1}"
    rated = result.section(name)
    return StageDesign(
        **_values(stage.parts),
        name=name,
        section=stage.place.section + 1,
        shaft=str(stage.unit.shaft),
        predicted_efficiency=rated["polytropic_efficiency"] / stage.unit.efficiency_factor,
        blade_line=duty.centrifugal.at("blade_line", stage.place.stage),
        camber_lines=camber_lines(stage.parts, rated),
        velocity_triangles=velocity_triangles(rated),
        meridional_section=meridional_section(stage.parts),
    )


def _shaft_design(casing: Casing, suffix: str, result: Result) -> ShaftDesign:
    def seal(unit: Any, name: str) -> Seal:
        return Seal(
            float(unit.diameter), float(unit.clearance), unit.teeth, result.get(f"{name}{suffix}.leakage")
        )

    name = casing.shaft.name
    return ShaftDesign(
        **_values(casing.shaft),
        stages=tuple(f"K{stage.place.stage + 1}" for stage in casing.stages),
        power=result[f"{name}.gas_power"],
        impeller_thrust=result[f"{name}.impeller_thrust"],
        net_thrust=result[f"{name}.net_thrust"],
        thrust_limit=result.get(f"{name}.thrust_limit"),
        drum=None if casing.drum is None else seal(casing.drum, "drum"),
        end_seal=seal(casing.end_seal, "front_seal"),
    )


def _rated(duty: Duty, plan: Plan, casings: Sequence[Casing], reason: str) -> Design:
    casings, limits, doubts = balanced(duty, plan, casings)
    keys = ("thrust_limit", "reverse_thrust_limit")
    flowsheet = flowsheet_of(duty, casings).changed(
        {f"{name}.{key}": limits[name] for name in limits for key in keys}
    )
    result = flowsheet.solve()
    stages = tuple(_stage_design(duty, stage, result) for casing in casings for stage in casing.stages)
    shafts = tuple(
        _shaft_design(casing, str(number) * (len(casings) > 1), result)
        for number, casing in enumerate(casings, 1)
    )

    def held() -> Iterator[Rule]:
        yield from rules.machine_rules(duty, result, len(stages))
        for stage in stages:
            yield from rules.stage_rules(duty, result, stage.name, stage)
        for shaft in shafts:
            yield from rules.shaft_rules(
                result, shaft, shaft.drum is not None and duty.centrifugal.thrust_balance is not None
            )

    checked = tuple(held())
    pressures = [result[f"{b.name}.inlet.pressure"] for a, b in pairwise(stages) if a.section != b.section]
    anchored = duty.centrifugal.polytropic_efficiency is not None
    return Design(
        duty=duty,
        sections=stages[-1].section,
        section_count_reason=reason,
        efficiency_basis="loss model, scaled to the given efficiencies"
        if anchored
        else "loss model, not anchored",
        assumed_power=sum(link.power for link in Chain(duty, len(pressures) + 1).links(pressures)),
        stages=stages,
        shafts=shafts,
        rules=checked,
        guidelines=tuple(rule for s in stages for rule in rules.stage_guidelines(result, s.name, s)),
        warnings=(
            *breaches(checked),
            *duty.centrifugal.surplus(stages[-1].section, len(shafts), len(stages)),
            *doubts,
            *result.warnings,
        ),
        flowsheet=flowsheet,
        result=result,
    )
