"""The cylinders that a duty needs at chosen stage ratios, by the model that then rates them."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from polytrain import quantities as q
from polytrain.correlations.cylinder import bore_for
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import edge_between
from polytrain.properties import check_single_phase
from polytrain.studies.sizing.piston_design.choices import PistonChoices
from polytrain.studies.sizing.piston_design.frame import Frame, rounded_up
from polytrain.studies.sizing.positional import at_position
from polytrain.units.reciprocating import Reciprocating
from polytrain.units.reciprocating.cycle import run_cycle

if TYPE_CHECKING:
    from polytrain.studies.sizing.duty import Duty

SHAFT = "crank"
LEAST_BORE_OVER_ROD = 1.5
LARGEST_BORE_OVER_STROKE = 3.0
_LARGEST_BORE, _THINNEST_ROD, _MOST_CYLINDERS = 1.1, 0.012, 24
_LEAST_FILLING = 0.05  # of the stroke; assumed
_BORE_RESERVE = 1.1  # assumed


class SizedStage(NamedTuple):
    """A stage as built, with what it would have needed for the planned ratio exactly."""

    unit: Reciprocating
    planned_ratio: float
    required_swept_volume: float
    required_bore: float


def cooler_count(duty: "Duty", stages: int) -> int:
    return stages if duty.cooling.aftercooler else stages - 1


def _discharge_pressures(duty: "Duty", stages: int) -> list[float]:
    """For equal ratios, or the duty's own, with each cooler's loss made up."""
    cooling, fixed = duty.cooling, duty.staging.pressure_ratios
    last = float(duty.outlet.pressure)
    if cooling.aftercooler:
        last = cooling.pressure_before(stages - 1, last)

    def march(ratios: list[float]) -> tuple[list[float], float]:
        pressures, pressure = [], float(duty.inlet.pressure)
        for index, ratio in enumerate(ratios):
            pressures.append(pressure * ratio)
            pressure = cooling.pressure_after(index, pressures[-1])
        return [*pressures, last], pressure

    if fixed is not None:
        pressures, suction = march(list(fixed))
        if not 0 < suction < last:
            raise InputError("staging.pressure_ratios leave the last stage nothing to do; lower them")
        return pressures

    def falls_short(log_ratio: float) -> bool:
        return march([ratio := math.exp(log_ratio)] * (stages - 1))[1] * ratio < last

    return march([math.exp(edge_between(falls_short, 0.0, math.log(1e9), 1e-15)[0])] * (stages - 1))[0]


def size_stages(duty: "Duty", choices: PistonChoices, frame: Frame, stages: int) -> list[SizedStage]:
    """Bores and a common rod. The rod takes from the swept volume, and the load sets the rod."""
    pressures = _discharge_pressures(duty, stages)
    rod = choices.rod_diameter or _THINNEST_ROD
    while True:
        sized, load = _size_for_rod(duty, choices, frame, pressures, rod)
        needed = math.sqrt(4 * load / (math.pi * choices.rod_stress))
        if choices.rod_diameter is not None or needed <= rod:
            return sized
        rod = rounded_up(needed, 0.005 if needed > 0.03 else 0.002)
        if rod > _LARGEST_BORE / LEAST_BORE_OVER_ROD:
            raise SolveError(
                'no rod carries the load; raise rod_stress or cylinders, or set action = "single"'
            )


def _size_for_rod(
    duty: "Duty", choices: PistonChoices, frame: Frame, pressures: list[float], rod: float
) -> tuple[list[SizedStage], float]:
    """The stages, and the largest load on a rod that passes through a working space."""
    stream, sized, load = duty.suction, [], 0.0
    for index, pressure in enumerate(pressures):
        context = Context(duty.ambient, frame.speed)
        context.unknowns = (pressure,)
        with PolytrainError.placed(f"K{index + 1}", is_unit=True):
            check_single_phase(stream.state)
            stage = _size_stage(duty, choices, frame, index, stream, pressure, rod)
            outcome = stage.unit.evaluate(stream, context)
            if outcome.obstacle is not None:
                raise outcome.obstacle
            if stage.unit.action == "double" and outcome.details is not None:
                load = max(load, outcome.details()["rod_load"])
            if index + 1 < len(pressures):
                stream = (
                    duty.cooling.cooler(index)
                    .evaluate(outcome.outlets[0], duty.cooler_context(index))
                    .outlets[0]
                )
        sized.append(stage)
    return sized, load


def _size_stage(
    duty: "Duty", choices: PistonChoices, frame: Frame, index: int, inlet: Stream, pressure: float, rod: float
) -> SizedStage:
    inputs: dict[str, Any] = {"stroke": frame.stroke, "shaft": SHAFT, **choices.coefficients(index)}
    if duty.limits.discharge_temperature is not None:
        inputs["temperature_limit"] = duty.limits.discharge_temperature
    for action in (at_position(choices.action, index),) if choices.action else ("double", "single"):
        # Capacity is proportional to swept volume, so any bore serves as a probe.
        probe = Reciprocating(bore=1.0, action=action, rod_diameter=0.0, **inputs)
        cycle = run_cycle(probe, inlet.state, pressure, frame.speed)
        if cycle.filling < _LEAST_FILLING:
            raise SolveError(
                f"a cylinder delivers next to nothing at a ratio of {pressure / inlet.pressure:.3g}; "
                "allow more stages, or less clearance"
            )
        swept = sum(end.area for end in probe.ends) * frame.stroke * inlet.mass_flow / cycle.capacity
        cylinders = _cylinders(choices, index, swept / len(probe.ends) / frame.stroke, frame.stroke)
        required = bore_for(swept / cylinders, frame.stroke, rod, action == "double")
        bore = choices.bores[index] if choices.bores else rounded_up(max(required, 1e-3), choices.bore_step)
        if bore >= LEAST_BORE_OVER_ROD * rod:
            break
    if action == "double":
        inputs["rod_diameter"] = rod
    inputs.setdefault("clearance", round(cycle.clearance, 4))
    unit = Reciprocating(bore=bore, action=action, cylinders=cylinders, **inputs)
    return SizedStage(unit, pressure / inlet.pressure, swept, required)


def _cylinders(choices: PistonChoices, index: int, area: float, stroke: float) -> int:
    if choices.cylinders is not None:
        return at_position(choices.cylinders, index)
    largest = choices.bores[index] if choices.bores else min(_LARGEST_BORE, LARGEST_BORE_OVER_STROKE * stroke)
    share = area / (math.pi / 4 * largest**2)
    cylinders = (
        max(round(share), 1) if choices.bores else math.ceil(_BORE_RESERVE * share)
    )  # room for rod and rounding
    if cylinders > _MOST_CYLINDERS:
        raise SolveError(
            "the flow needs {cylinders} cylinders of {bore}; share it among several machines, or "
            "design a centrifugal one",
            cylinders=cylinders,
            bore=q.show(largest, q.LENGTH),
        )
    return cylinders
