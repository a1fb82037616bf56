"""A designed machine: its parts, its rating and its rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from itertools import pairwise
from typing import Any

from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.notices import Notice, documented
from polytrain.studies.sizing.assumed import duty_assumptions, with_duty_warnings
from polytrain.studies.sizing.design import rules
from polytrain.studies.sizing.design.atlas import Similarity, similar_model
from polytrain.studies.sizing.design.bearings import balanced
from polytrain.studies.sizing.design.case import flowsheet_of, with_control, with_gears
from polytrain.studies.sizing.design.drawing import (
    CamberLine,
    Triangle,
    Vertex,
    camber_lines,
    meridional_section,
    velocity_triangles,
)
from polytrain.studies.sizing.design.finished_range import finished_range
from polytrain.studies.sizing.design.gearing import Gearing, size_gearing
from polytrain.studies.sizing.design.matching import matched
from polytrain.studies.sizing.design.parts import Parts
from polytrain.studies.sizing.design.plan import Plan
from polytrain.studies.sizing.design.rotor import ShaftSize
from polytrain.studies.sizing.design.shaft_seals import assumed_kind
from polytrain.studies.sizing.design.stage import SizedStage
from polytrain.studies.sizing.design.train import Casing
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.piston_design.design import PistonDesign, design_piston
from polytrain.studies.sizing.rated_coolers import with_rated_coolers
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
    meridional_section: dict[str, list[Vertex]]
    similarity: Similarity | None  # of a wheel with twisted blades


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
    end_seal: Seal  # each of the two; on a pinion, with the leakage behind its first wheel


@dataclass(frozen=True)
class Design:
    """A sized centrifugal machine.

    `flowsheet` runs at a fixed speed. `controlled` is the same with the control that holds its pressure, and
    `result` is that rated at the duty's flow.
    """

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
    controlled: Flowsheet = field(repr=False, compare=False)
    gearing: Gearing | None
    _ends: Mapping[str, float] = field(repr=False, compare=False)  # found on the way, which spares a search

    @property
    def range(self) -> dict[str, float | None]:
        """Its `turndown`, `flow_to_surge` and `flow_to_choke`: those of `result`, to four decimals."""
        keys = ("turndown", "flow_to_surge", "flow_to_choke")
        return {key: self._ends.get(key) or self.result.get(f"total.{key}") for key in keys}

    @property
    def case(self) -> Flowsheet:
        """What is written: with its specification only if the duty asks for a control, or is geared."""
        return (
            self.controlled if self.duty.range.control or self.duty.centrifugal.is_geared else self.flowsheet
        )

    @property
    def control(self) -> str:
        return self.duty.range.control_of(self.duty.centrifugal.is_geared)

    @property
    def wanted_turndown(self) -> float:
        return self.duty.range.turndown_of(self.duty.centrifugal.is_geared)

    @property
    def broken_rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if not rule.met)

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        seals = {each.path: each for each in assumed_kind(self.duty)}
        usual = (
            each for each in duty_assumptions(self.duty, "range", "centrifugal") if each.path not in seals
        )
        return (*usual, *seals.values(), *self.result.assumptions)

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
            "range": {
                "control": self.control,
                "wanted_turndown": self.wanted_turndown,
                "wanted_overload": float(self.duty.range.overload),
                **self.range,
            },
            "gearing": self.gearing and asdict(self.gearing),
            "shafts": [asdict(shaft) for shaft in self.shafts],
            "stages": [asdict(stage) for stage in self.stages],
            "rules": [rule.to_dict() for rule in self.rules],
            "guidelines": [rule.to_dict() for rule in self.guidelines],
            "results": self.result.to_dict()["results"],
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def design(duty: Duty, overrides: Mapping[str, Any] | None = None) -> Design | PistonDesign:
    """Size the machine that a duty names, and rate it."""
    duty = duty.changed(overrides) if overrides else duty
    if duty.machine != "centrifugal":
        return design_piston(duty)
    chosen, draft, reason = matched(duty)
    casings, limits, drum_warnings = balanced(chosen, draft.plan, draft.casings)
    return _rated(duty, draft.plan, casings, limits, reason, drum_warnings)


def _values(record: Any) -> dict[str, Any]:
    return {each.name: getattr(record, each.name) for each in fields(record)}


def _stage_design(duty: Duty, stage: SizedStage, result: Result) -> StageDesign:
    name = f"K{stage.place.stage + 1}"
    rated, wheel, similarity = result.section(name), stage.parts.impeller, None
    if wheel.is_twisted:
        volume_flow = rated["inlet.volume_flow"] / wheel.entries
        similarity = similar_model(wheel.speed, volume_flow, rated["polytropic_head"], stage.shape.model)
    return StageDesign(
        **_values(stage.parts),
        name=name,
        section=stage.place.section + 1,
        shaft=str(stage.unit.shaft),
        predicted_efficiency=rated["polytropic_efficiency"] / stage.unit.efficiency_factor,
        blade_line="shroud" if wheel.is_twisted else duty.centrifugal.at("blade_line", stage.place.stage),
        similarity=similarity,
        camber_lines=camber_lines(stage.parts, rated),
        velocity_triangles=velocity_triangles(rated),
        meridional_section=meridional_section(stage.parts),
    )


def _shaft_design(casing: Casing, suffix: str, result: Result) -> ShaftDesign:
    def seal(unit: Any, name: str) -> Seal:
        return Seal(float(unit.diameter), float(unit.clearance), unit.teeth, result.get(f"{name}.leakage"))

    name, first = casing.shaft.name, casing.stages[0]
    end = f"seal{first.place.stage + 1}" if first.unit.overhung else f"front_seal{suffix}"
    return ShaftDesign(
        **_values(casing.shaft),
        stages=tuple(f"K{stage.place.stage + 1}" for stage in casing.stages),
        power=result[f"{name}.gas_power"],
        impeller_thrust=result[f"{name}.impeller_thrust"],
        net_thrust=result[f"{name}.net_thrust"],
        thrust_limit=result.get(f"{name}.thrust_limit"),
        drum=None if casing.drum is None else seal(casing.drum, f"drum{suffix}"),
        end_seal=seal(casing.end_seal, end),
    )


def _rated(
    duty: Duty,
    plan: Plan,
    casings: Sequence[Casing],
    limits: Mapping[str, float],
    reason: str,
    drum_warnings: Sequence[Notice],
) -> Design:
    keys = ("thrust_limit", "reverse_thrust_limit")
    flowsheet = flowsheet_of(duty, casings, plan.teeth).changed(
        {f"{name}.{key}": limits[name] for name in limits for key in keys}
    )
    free, gearing = flowsheet.solve(), None
    if plan.teeth is not None:
        names = [casing.shaft.name for casing in casings]
        loads = [(name, free[f"{name}.power"], free[f"{name}.net_thrust"]) for name in names]
        gearing = size_gearing(duty.centrifugal, plan.teeth, loads)
        flowsheet = with_gears(flowsheet, gearing)
    flowsheet = with_rated_coolers(flowsheet, free)
    controlled = with_control(duty, flowsheet, casings, free["outlet.pressure"])
    result = controlled.solve(start=free)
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
        if gearing is not None:
            yield from rules.gear_rules(gearing, shafts)

    checked = tuple(held())
    ends, shortfalls = finished_range(duty, casings, flowsheet, result)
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
            *shortfalls,
            *duty.centrifugal.surplus(stages[-1].section, len(shafts), len(stages)),
            *drum_warnings,
            *with_duty_warnings(duty, result.warnings),
        ),
        flowsheet=flowsheet,
        result=result,
        controlled=controlled,
        gearing=gearing,
        _ends=ends,
    )
