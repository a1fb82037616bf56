"""From a plan to a flowsheet: the stages sized in the order of flow, with the gas that leaks past them."""

from collections.abc import Sequence
from math import inf, pi
from typing import NamedTuple

from polytrain.errors import PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.mixing import Mixer
from polytrain.kit.roles import Context, Unit
from polytrain.kit.stream import Stream
from polytrain.properties import State, at_pt, polytrope_to_enthalpy, polytrope_to_pressure
from polytrain.studies.sizing.design.parts import rounded
from polytrain.studies.sizing.design.plan import Plan
from polytrain.studies.sizing.design.rotor import HUB_OVER_SHAFT, ShaftSize, end_seal, size_drum, size_shaft
from polytrain.studies.sizing.design.stage import Place, Rating, SizedStage, size_stage
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.option import main_shaft
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.cooler import Cooler
from polytrain.units.labyrinth import Labyrinth
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft

_LEAK_TOLERANCE = 4e-5  # of the flow


class Casing(NamedTuple):
    """A shaft with its stages, and the coolers by the index of the stage that they follow."""

    shaft: ShaftSize
    stages: tuple[SizedStage, ...]
    coolers: dict[int, Cooler]
    drum: BalanceDrum | None
    end_seal: Labyrinth
    outlet: Stream


def size_casings(duty: Duty, plan: Plan) -> list[Casing]:
    casings, stream = [], duty.suction
    for index in range(len(plan.speeds)):
        casings.append(_casing(duty, plan, index, stream))
        stream = casings[-1].outlet
    return casings


def _casing(duty: Duty, plan: Plan, index: int, arriving: Stream) -> Casing:
    """One shaft's stages. They, the shaft and the drum's leakage are sized in turn until they agree."""
    choices, speed = duty.centrifugal, plan.speeds[index]
    places = [place for place in plan.places if place.shaft == index]
    diameters = [60 * plan.tip_speeds[place.stage] / (pi * speed) for place in places]
    power = sum(plan.links[p.section].power / _stages_from(plan, p.section, 0) for p in places)
    shaft = size_shaft(choices, index, speed, diameters, power)
    stages: list[SizedStage] = []
    leak = Stream(arriving.state, 0.0)
    drum: tuple[BalanceDrum, float] | None = None
    for attempt in range(15):
        seal = end_seal(choices, index, shaft)
        lost = 2 * _vented(duty, seal, arriving.state) if choices.shaft_seals == "labyrinth" else 0.0
        if lost > 0.5 * arriving.mass_flow or leak.mass_flow > 0.5 * arriving.mass_flow:
            raise SolveError(
                f"{shaft.name}: the rule on leakage stops it: its labyrinths would pass over half of the "
                'flow; lower seal_clearance, set thrust_balance = 0, or set machine = "reciprocating"'
            )
        inlet = _mixed(Stream(arriving.state, arriving.mass_flow - lost), leak)
        stages, coolers, outlet = _march(
            duty, plan, places, shaft, inlet, leak.mass_flow, stages, attempt > 1
        )
        drum = size_drum(duty, index, stages, drum[0] if drum else None)
        speed, power = stages[0].parts.impeller.speed, sum(stage.outcome.power for stage in stages)
        diameters = [stage.parts.impeller.diameter for stage in stages]
        # In the end it may only grow, or it could alternate between a flexible and a stiff one.
        slack = 1.008 if attempt < 3 else inf
        built, shaft = shaft, size_shaft(choices, index, speed, diameters, power, shaft.diameter, slack)
        assumed, leak = leak, Stream(stages[-1].outcome.outlets[0].state, drum[1] if drum else 0.0)
        leak_miss = abs(leak.mass_flow - assumed.mass_flow) / arriving.mass_flow
        if attempt and leak_miss < _LEAK_TOLERANCE and shaft.diameter == built.diameter:
            break
    return Casing(shaft, tuple(stages), coolers, drum[0] if drum else None, seal, outlet)


def _mixed(line: Stream, leak: Stream) -> Stream:
    """The leak differs from the line in its state, and in what the coolers took out."""
    mixer = Mixer([line.gas, leak.gas])
    return mixer.mix(line.state, line.pressure, [mixer.transfer(*line), mixer.transfer(*leak)])


def _vented(duty: Duty, seal: Labyrinth, inside: State) -> float:
    outside = at_pt(inside.gas, float(duty.ambient.pressure), inside.temperature)
    return seal.conduct(inside, outside, Context(duty.ambient)).flow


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
) -> tuple[list[SizedStage], dict[int, Cooler], Stream]:
    """Each stage takes an equal share of the head that its section still lacks, so misses do not add up."""
    stages, coolers, speed = [], {}, shaft.speed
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
        try:
            stage = size_stage(
                duty, place, stream, pressure, speed, HUB_OVER_SHAFT * shaft.diameter, following, rating, like
            )
        except PolytrainError as error:
            raise error.of_unit(f"K{place.stage + 1}") from None
        stages.append(stage)
        stream, speed = stage.outcome.outlets[0], stage.parts.impeller.speed
        if place is places[-1]:
            stream = Stream(stream.state, stream.mass_flow - leakage)
        if left == 1 and (place.section < len(plan.links) - 1 or duty.cooling.aftercooler):
            coolers[place.stage] = _cooler(duty, place.section, stream)
            stream = coolers[place.stage].evaluate(stream, duty.cooler_context(place.section)).outlets[0]
    return stages, coolers, stream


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


def flowsheet_of(duty: Duty, casings: Sequence[Casing]) -> Flowsheet:
    """The train with its feed's flow given and no specification, so that rating it tests the design."""
    lead = casings[0].shaft
    shafts: dict[str, Unit] = {lead.name: main_shaft(duty, speed=lead.speed)}
    line: dict[str, Unit] = {"inlet": duty.feed()}
    seals: dict[str, Unit] = {}
    leaks = []
    for number, casing in enumerate(casings, 1):
        suffix, before = str(number) * (len(casings) > 1), next(reversed(line))
        if number > 1:
            shafts[casing.shaft.name] = Shaft(driven_by=lead.name, gear_ratio=casing.shaft.speed / lead.speed)
        for stage in casing.stages:
            line[f"K{stage.place.stage + 1}"] = stage.unit
            if stage.place.stage in casing.coolers:
                line[f"E{stage.place.section + 1}"] = casing.coolers[stage.place.stage]
        first, last = (f"K{casing.stages[end].place.stage + 1}" for end in (0, -1))
        if casing.drum is not None:
            seals[f"drum{suffix}"] = casing.drum
            leaks.append(f"{last} -> drum{suffix} -> {first}")
        if duty.centrifugal.shaft_seals == "labyrinth":
            for end in ("front", "rear"):  # the drum's balance line puts both at the suction pressure
                seals[f"{end}_seal{suffix}"] = casing.end_seal.changed({"shaft": casing.shaft.name})
                leaks.append(f"{before} -> {end}_seal{suffix} -> vent")
    line["outlet"] = Product()
    if duty.centrifugal.shaft_seals == "labyrinth":
        seals["vent"] = Product()
    title = f"Centrifugal compressor for: {duty.title}" if duty.title else "Centrifugal compressor"
    return Flowsheet(shafts | line | seals, [" -> ".join(line), *leaks], ambient=duty.ambient, title=title)
