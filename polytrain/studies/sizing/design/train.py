"""From a plan to casings: the stages sized in the order of flow, with the gas that leaks past them."""

from collections.abc import Sequence
from math import inf, pi
from typing import NamedTuple

from polytrain.errors import PolytrainError, SolveError
from polytrain.kit.mixing import Mixer
from polytrain.kit.stream import Stream
from polytrain.properties import at_pt, polytrope_to_enthalpy, polytrope_to_pressure
from polytrain.studies.sizing.design.parts import rounded
from polytrain.studies.sizing.design.plan import Plan
from polytrain.studies.sizing.design.rotor import HUB_OVER_SHAFT, ShaftSize, end_seal, size_drum, size_shaft
from polytrain.studies.sizing.design.shaft_seals import TIGHT, kind_of, vented
from polytrain.studies.sizing.design.stage import Place, Rating, Setting, SizedStage, size_stage
from polytrain.studies.sizing.duty import Duty
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.cooler import Cooler
from polytrain.units.labyrinth import Labyrinth

_LEAK_TOLERANCE, _ROUGH_LEAK_TOLERANCE = 4e-5, 4e-3  # of the flow
_ROUGH_SHAFT_TOLERANCE = 0.02  # of its diameter
_SETTLED = 2  # the attempt from which whole numbers and kinds of diffuser stay


class Casing(NamedTuple):
    """A shaft with its stages, and the coolers by the index of the stage that they follow."""

    shaft: ShaftSize
    stages: tuple[SizedStage, ...]
    coolers: dict[int, Cooler]
    drum: BalanceDrum | None
    end_seal: Labyrinth
    outlet: Stream
    leak: Stream  # through the drum
    vented: float  # by the end seals of a shaft between bearings, ahead of its stages
    taken: dict[int, float]  # behind each stage, by the seal of an overhung wheel


def size_casings(duty: Duty, plan: Plan, drafts: Sequence[Casing] = (), rough: bool = False) -> list[Casing]:
    """`drafts` of the same plan are a start, and keep their whole numbers."""
    casings, stream = [], duty.suction
    for index in range(len(plan.speeds)):
        casings.append(_casing(duty, plan, index, stream, drafts[index] if drafts else None, rough))
        stream = casings[-1].outlet
    return casings


def _casing(
    duty: Duty, plan: Plan, index: int, arriving: Stream, draft: Casing | None, rough: bool
) -> Casing:
    """One shaft's stages. They, the shaft and the drum's leakage are sized in turn until they agree."""
    choices, speed = duty.centrifugal, plan.speeds[index]
    places = [place for place in plan.places if place.shaft == index]
    if draft is None:
        diameters = [60 * plan.tip_speeds[place.stage] / (pi * speed) for place in places]
        power = sum(plan.links[p.section].power / _stages_from(plan, p.section, 0) for p in places)
        shaft = size_shaft(choices, index, speed, diameters, power)
        stages: Sequence[SizedStage] = ()
        leak, drum = Stream(arriving.state, 0.0), None
    else:
        shaft, stages = draft.shaft, draft.stages
        drum = size_drum(duty, index, stages, draft.drum)
        leak = Stream(draft.leak.state, drum[1] if drum else 0.0)
    for attempt in range(0 if draft is None else _SETTLED, 15):
        seal = end_seal(choices, index, shaft)
        lost = 0.0 if choices.is_geared else 2 * vented(duty, seal, arriving.state)
        if lost > 0.5 * arriving.mass_flow or leak.mass_flow > 0.5 * arriving.mass_flow:
            raise _too_leaky(shaft)
        inlet = mixed(Stream(arriving.state, arriving.mass_flow - lost), leak)
        stages, coolers, taken, outlet = _march(
            duty, plan, places, shaft, inlet, leak.mass_flow, stages, attempt >= _SETTLED, rough
        )
        drum = size_drum(duty, index, stages, drum[0] if drum else None)
        speed, power = stages[0].parts.impeller.speed, sum(stage.outcome.power for stage in stages)
        diameters = [stage.parts.impeller.diameter for stage in stages]
        # In the end it may only grow, or it could alternate between a flexible and a stiff one.
        slack = 1.008 if attempt <= _SETTLED else inf
        built, shaft = shaft, size_shaft(choices, index, speed, diameters, power, shaft.diameter, slack)
        assumed, leak = leak, Stream(stages[-1].outcome.outlets[0].state, drum[1] if drum else 0.0)
        leak_miss = abs(leak.mass_flow - assumed.mass_flow) / arriving.mass_flow
        shaft_miss = abs(shaft.diameter / built.diameter - 1)
        if rough:
            is_settled = leak_miss < _ROUGH_LEAK_TOLERANCE and shaft_miss < _ROUGH_SHAFT_TOLERANCE
        else:
            is_settled = leak_miss < _LEAK_TOLERANCE and not shaft_miss
        if is_settled and (attempt or choices.is_geared):
            break
    return Casing(shaft, tuple(stages), coolers, drum[0] if drum else None, seal, outlet, leak, lost, taken)


def _too_leaky(shaft: ShaftSize) -> SolveError:
    return SolveError(
        f"{shaft.name}: the rule on leakage stops it: its labyrinths would pass over half of the "
        'flow; lower seal_clearance, set thrust_balance = 0, or set machine = "reciprocating"'
    )


def mixed(line: Stream, leak: Stream) -> Stream:
    """The leak lacks whatever the coolers on its way have condensed."""
    if not leak.mass_flow:
        return line
    mixer = Mixer((line.gas, leak.gas))
    return mixer.mix(line.state, line.pressure, [mixer.transfer(*stream) for stream in (line, leak)])


def _behind_wheel(duty: Duty, seal: Labyrinth, stage: SizedStage) -> float:
    """What a seal vents from the cavity there, whose pressure lies about midway through the stage."""
    state = stage.outcome.outlets[0].state
    return vented(
        duty, seal, at_pt(state.gas, (state.pressure + stage.inlet.pressure) / 2, state.temperature)
    )


def _stages_from(plan: Plan, section: int, first: int) -> int:
    return sum(place.section == section for place in plan.places[first:])


def _march(
    duty: Duty,
    plan: Plan,
    places: Sequence[Place],
    shaft: ShaftSize,
    stream: Stream,
    leakage: float,
    earlier: Sequence[SizedStage],
    settled: bool,
    rough: bool,
) -> tuple[list[SizedStage], dict[int, Cooler], dict[int, float], Stream]:
    """Each stage takes an equal share of the head that its section still lacks, so misses do not add up."""
    stages: list[SizedStage] = []
    choices, coolers, taken, speed = duty.centrifugal, {}, {}, shaft.speed
    least_hub = 0.0 if choices.is_geared else HUB_OVER_SHAFT * shaft.diameter
    for step, place in enumerate(places):
        link, left = plan.links[place.section], _stages_from(plan, place.section, place.stage)
        pressure, state = link.discharge.pressure, stream.state
        if left > 1:
            work = (polytrope_to_pressure(state, pressure, link.efficiency).enthalpy - state.enthalpy) / left
            pressure = polytrope_to_enthalpy(state, state.enthalpy + work, link.efficiency).pressure
        following = earlier[step + 1].parts.impeller if step + 1 < len(earlier) else None
        rating = earlier[step].rating if earlier else Rating(link.efficiency)
        # A wheel once found too narrow for a vaneless diffuser keeps its vanes, which make it look wider.
        like = earlier[step] if settled or (earlier and earlier[step].parts.diffuser.vanes) else None
        setting = Setting(speed, least_hub, stages[-1].parts if stages else None, following)
        with PolytrainError.placed(f"K{place.stage + 1}", is_unit=True):
            stage = size_stage(duty, place, stream, pressure, setting, rating, like, rough)
        stages.append(stage)
        stream, speed = stage.outcome.outlets[0], stage.parts.impeller.speed
        if choices.is_geared and kind_of(duty) != TIGHT:
            taken[place.stage] = _behind_wheel(duty, end_seal(choices, place.shaft, shaft), stage)
            if taken[place.stage] > 0.5 * stream.mass_flow:
                raise _too_leaky(shaft)
            stream = Stream(stream.state, stream.mass_flow - taken[place.stage])
        if place is places[-1]:
            stream = Stream(stream.state, stream.mass_flow - leakage)
        if left == 1 and (place.section < len(plan.links) - 1 or duty.cooling.aftercooler):
            coolers[place.stage] = _cooler(duty, place.section, stream)
            stream = coolers[place.stage].evaluate(stream, duty.cooler_context(place.section)).outlets[0]
    return stages, coolers, taken, stream


def _cooler(duty: Duty, index: int, inlet: Stream) -> Cooler:
    """The duty's cooler, with a pressure drop that follows the flow away from the design point."""
    cooler = duty.cooling.cooler(index)
    return cooler.changed(
        {
            "pressure_drop": cooler.pressure_drop or f"{rounded(cooler.drop(inlet)) / 1e3:.10g} kPa",
            "reference_flow": f"{inlet.mass_flow:.5g} kg/s",
            "reference_density": f"{inlet.state.density:.5g} kg/m3",
        }
    )
