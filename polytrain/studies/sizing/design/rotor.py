"""A shaft's diameter and critical speed, its balance drum and its end seals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from polytrain.correlations.sizing import (
    critical_diameter,
    critical_speed_factor,
    seal_clearance,
    torsion_diameter,
)
from polytrain.kit.roles import Context, Outcome
from polytrain.properties import State
from polytrain.studies.sizing.design.choices import CentrifugalChoices
from polytrain.studies.sizing.design.parts import millimetres, rounded
from polytrain.studies.sizing.design.stage import SizedStage, shaft_name
from polytrain.studies.sizing.duty import Duty
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.labyrinth import Labyrinth

HUB_OVER_SHAFT = 1.16  # as in the DA500-41
# Speed over first critical speed: a stiff shaft stays below the first, and a flexible one above the second.
STIFF, FLEXIBLE, MOST_FLEXIBLE = 1 / 1.25, 1.2, 3.0
THICKEST = 0.3  # over the mean impeller diameter
_BELOW_THICKEST = 0.992  # leaves room for rounding; assumed
_BELOW_LIMIT = 0.98  # keeps a stiff shaft inside its rule; assumed
_ABOVE_LIMIT = 1.02  # and a flexible one; assumed
_ROUNDING_RESERVE = 1.003  # assumed
_WIDEST_GAP = 0.09  # of a seal's diameter; assumed


@dataclass(frozen=True)
class ShaftSize:
    name: str
    speed: float
    diameter: float  # the mean of its thickest steps
    torsion_diameter: float
    critical_diameter: float  # for the critical speed aimed at
    critical_speed: float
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
    return ShaftSize(shaft_name(index), speed, float(diameter), twisted, bent, critical, mean)


def _labyrinth(choices: CentrifugalChoices, index: int, diameter: float, teeth: str) -> dict[str, Any]:
    clearance = choices.at("seal_clearance", index) or rounded(seal_clearance(diameter))
    return {
        "diameter": millimetres(diameter),
        "clearance": millimetres(min(clearance, _WIDEST_GAP * diameter)),
        "teeth": choices.at(teeth, index),
    }


def end_seal(choices: CentrifugalChoices, index: int, shaft: ShaftSize) -> Labyrinth:
    return Labyrinth(**_labyrinth(choices, index, shaft.diameter, "shaft_seal_teeth"))


def size_drum(
    duty: Duty, index: int, stages: Sequence[SizedStage], suction: State
) -> tuple[BalanceDrum, Outcome] | None:
    """A drum behind the last impeller, vented to the shaft's suction; None if there is no thrust to take."""
    choices, last = duty.centrifugal, stages[-1]
    wanted = choices.at("thrust_balance", index) * sum(stage.outcome.thrust or 0.0 for stage in stages)
    if wanted <= 0:
        return None
    context = Context(duty.ambient, last.parts.impeller.speed)
    context.cavity, hub = last.outcome.cavity, last.parts.impeller.hub_diameter

    def drum(diameter: float) -> tuple[BalanceDrum, Outcome]:
        inputs = _labyrinth(choices, index, diameter, "drum_teeth")
        unit = BalanceDrum(shaft=shaft_name(index), hub_diameter=millimetres(hub), **inputs)
        return unit, unit.conduct(last.outcome.outlets[0].state, suction, context)

    low, high = 1.01 * hub, last.parts.impeller.diameter
    for _ in range(18):
        middle = (low + high) / 2
        low, high = (middle, high) if drum(middle)[1].results["force"] < wanted else (low, middle)
    return drum(rounded(low))
