"""A shaft's diameter and critical speed, its balance drum and its end seals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from polytrain.correlations.sizing import (
    critical_diameter,
    critical_speed_factor,
    seal_clearance,
    torsion_diameter,
)
from polytrain.correlations.thrust import annulus
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.rotors import plan_rotors
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.kit.cavities import settled_flow
from polytrain.kit.roles import Context, Outcome, Unit
from polytrain.kit.stream import Stream
from polytrain.studies.rating.thrust.study import LEAST_RIM
from polytrain.studies.sizing.design.choices import CentrifugalChoices
from polytrain.studies.sizing.design.parts import millimetres, rounded
from polytrain.studies.sizing.design.stage import SizedStage
from polytrain.studies.sizing.duty import Duty
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.labyrinth import Labyrinth
from polytrain.units.shaft import Shaft

HUB_OVER_SHAFT = 1.16  # as in the DA500-41
# Speed over first critical speed: a stiff shaft stays below the first, and a flexible one above the second.
STIFF, FLEXIBLE, MOST_FLEXIBLE = 1 / 1.25, 1.2, 3.0
THICKEST = 0.3  # over the mean impeller diameter
_BELOW_THICKEST = 0.992  # leaves room for rounding; assumed
_BELOW_LIMIT = 0.98  # keeps a stiff shaft inside its rule; assumed
_ABOVE_LIMIT = 1.02  # and a flexible one; assumed
_ROUNDING_RESERVE = 1.003  # assumed
_FIRST_BALANCE = 0.9  # share of the thrust that a drum takes until the envelope has sized it; assumed
_WIDEST_GAP = 0.09  # of a seal's diameter; assumed
_THINNEST_PINION = 0.2  # at its seals, over the larger wheel's diameter; assumed


@dataclass(frozen=True)
class ShaftSize:
    name: str
    speed: float
    diameter: float  # the mean of its thickest steps
    torsion_diameter: float
    critical_diameter: float | None  # for the critical speed aimed at; neither is known of a pinion
    critical_speed: float | None
    mean_impeller_diameter: float


def size_shaft(
    choices: CentrifugalChoices,
    index: int,
    speed: float,
    diameters: Sequence[float],
    power: float,
    kept: float = 0.0,
    slack: float = 1.0,
) -> ShaftSize:
    """The thinnest shaft that takes the torque and keeps the speed clear of the first critical.

    An earlier diameter is `kept` if it is enough, and at most `slack` times that.
    """
    mean = sum(diameters) / len(diameters)
    if choices.is_geared:  # the torque enters between the wheels, so each end carries its own share
        twisted = torsion_diameter(power / len(diameters), speed, choices.shaft_stress)
        least = max(twisted, _THINNEST_PINION * max(diameters))
        usual = kept if least <= kept <= slack * least else rounded(_ROUNDING_RESERVE * least)
        diameter = float(choices.at("shaft_diameter", index) or usual)
        return ShaftSize(choices.shaft_name(index), speed, diameter, twisted, None, None, mean)
    factor = choices.at("critical_speed_factor", index) or critical_speed_factor(mean)
    resonant = critical_diameter(speed, len(diameters), mean, factor)
    twisted = torsion_diameter(power, speed, choices.shaft_stress)
    bent = resonant / choices.at("critical_speed_ratio", index) ** 0.5
    diameter = choices.at("shaft_diameter", index)
    if diameter is None:
        diameter = max(twisted, bent)
        if "critical_speed_ratio" not in choices.given:
            # A lower critical speed, as far as its rule allows, is better than too thick a shaft.
            slender = max(_BELOW_THICKEST * THICKEST * mean, resonant / MOST_FLEXIBLE**0.5, twisted)
            diameter = min(diameter, slender)
        if _BELOW_LIMIT * STIFF < (resonant / diameter) ** 2 < _ABOVE_LIMIT * FLEXIBLE:
            diameter = resonant / (_BELOW_LIMIT * STIFF) ** 0.5
        diameter = kept if diameter <= kept <= slack * diameter else rounded(_ROUNDING_RESERVE * diameter)
    critical = speed * (diameter / resonant) ** 2
    return ShaftSize(choices.shaft_name(index), speed, float(diameter), twisted, bent, critical, mean)


def _labyrinth(choices: CentrifugalChoices, index: int, diameter: float, teeth: str) -> dict[str, Any]:
    clearance = choices.at("seal_clearance", index) or rounded(seal_clearance(diameter))
    return {
        "diameter": millimetres(diameter),
        "clearance": millimetres(min(clearance, _WIDEST_GAP * diameter)),
        "teeth": choices.at(teeth, index),
    }


def end_seal(choices: CentrifugalChoices, index: int, shaft: ShaftSize) -> Labyrinth:
    return Labyrinth(**_labyrinth(choices, index, shaft.diameter, "shaft_seal_teeth"))


class Running(NamedTuple):
    """A stage at one point."""

    name: str
    unit: Unit
    inlet: Stream
    outcome: Outcome


def running(stage: SizedStage) -> Running:
    return Running(f"K{stage.place.stage + 1}", stage.unit, stage.inlet, stage.outcome)


def with_drum(
    duty: Duty, drive: Shaft, stages: Sequence[Running], drum: BalanceDrum
) -> tuple[float, Rotor, float]:
    """The leakage of a drum behind these stages, their rotor, and the drum's drop in pressure."""
    names, shaft = [stage.name for stage in stages], drum.shaft
    parts = {stage.name: stage.unit for stage in stages} | {shaft: drive, "drum": drum}
    outcomes = {stage.name: stage.outcome for stage in stages}
    points = {Port(stage.name, INLET): stage.inlet for stage in stages}
    points |= {Port(name, OUTLET): outcome.outlets[0] for name, outcome in outcomes.items()}
    ends = Port(names[-1], OUTLET), Port(names[0], INLET)
    plan = plan_rotors(parts, names, {shaft: [*names, "drum"]}, {}, {"drum": ends})[shaft]
    land, states = next(land for land in plan.lands if land.seal), [points[end].state for end in ends]

    def rotor(flow: float) -> Rotor:
        return Rotor(plan, drive.cavities(), parts, outcomes, points, {"drum": flow}, duty.ambient.pressure)

    def leak(flow: float) -> float:
        return drum.conduct(*rotor(flow).at_seal(land, *states), Context(duty.ambient)).flow

    flow = settled_flow(leak)
    settled = rotor(flow)
    near, far = settled.at_seal(land, *states)
    return flow, settled, near.pressure - far.pressure


def size_drum(
    duty: Duty, index: int, stages: Sequence[SizedStage], earlier: BalanceDrum | None
) -> tuple[BalanceDrum, float] | None:
    """A drum behind the last impeller, vented to the shaft's suction, if it needs one; and its leakage."""
    choices, last = duty.centrifugal, stages[-1].parts.impeller
    share = choices.at("thrust_balance", index)
    if share == 0 or choices.is_geared or all(stage.parts.impeller.entries == 2 for stage in stages):
        return None
    wheels = list(map(running, stages))

    def drum(diameter: float) -> tuple[BalanceDrum, float, Rotor, float]:
        inputs = _labyrinth(choices, index, diameter, "drum_teeth")
        unit = BalanceDrum(
            shaft=choices.shaft_name(index), hub_diameter=millimetres(last.hub_diameter), **inputs
        )
        return unit, *with_drum(duty, Shaft(), wheels, unit)

    if (fixed := choices.at("drum_diameter", index)) is not None:
        return drum(fixed)[:2]
    least, most = LEAST_RIM * last.hub_diameter, last.diameter
    diameter = min(max(last.eye_diameter if earlier is None else earlier.diameter, least), most)
    for _ in range(2 if earlier is None else 1):  # the caller goes on until the leakage has settled
        *_, rotor, drop = drum(diameter)
        thrust = rotor.thrust()
        lack = (share or _FIRST_BALANCE) * thrust.impellers + thrust.steps - thrust.drums
        area = annulus(diameter, 0.0) + lack / max(drop, 1.0)
        diameter = rounded(min(max(area / annulus(1.0, 0.0), least**2), most**2) ** 0.5)
    return drum(diameter)[:2]
