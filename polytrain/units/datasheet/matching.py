"""The work, efficiency and states of each stage that give the rated point."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, LiquidError
from polytrain.kit.ambient import Ambient
from polytrain.kit.marching import Element, Step, march
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Stream
from polytrain.properties import (
    State,
    at_pt,
    check_single_phase,
    polytrope_to_enthalpy,
    polytrope_to_pressure,
)
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet.sheet import Sheet

# Assumed where the datasheet is silent.
APPROACH = 8.0  # K
COOLER_DROP = 0.02  # of the pressure
MECHANICAL_LOSS = {False: 0.015, True: 0.03}  # of the shaft power, without and with gears

_MOST_MECHANICAL_LOSS = 0.2
_LEAST_EFFICIENCY = 0.3
_START_EFFICIENCY = 0.8
_SETTLED, _MOST_PASSES = 1e-11, 200


class Match(NamedTuple):
    """The rated point, stage by stage."""

    inlets: list[Stream]
    works: list[float]
    coolers: dict[int, Step]  # by the index of the stage before
    discharge: State  # of the last stage
    efficiency: float

    @property
    def power(self) -> float:
        return sum([inlet.mass_flow * work for inlet, work in zip(self.inlets, self.works, strict=True)])


def sections(impellers: int, intercoolers: int) -> list[range]:
    """The stages between coolers; later sections take the spare ones, since their wheels are smaller.

    >>> sections(5, 1)
    [range(0, 2), range(2, 5)]
    """
    count = intercoolers + 1
    spare = impellers % count
    ends = [i * (impellers // count) + max(i - count + spare, 0) for i in range(count + 1)]
    return [range(first, last) for first, last in pairwise(ends)]


def water_temperature(sheet: Sheet) -> float:
    rated = sheet.rated
    if rated.water_temperature is None and rated.cooled_temperature is None:
        raise InputError("a machine with coolers needs rated.water_temperature or rated.cooled_temperature")
    return float(rated.water_temperature or (rated.cooled_temperature or 0.0) - APPROACH)


def _cooler(sheet: Sheet) -> Cooler:
    rated, supply = sheet.rated, water_temperature(sheet)
    cooled = rated.cooled_temperature or supply + APPROACH
    if cooled <= supply:
        raise InputError("rated.cooled_temperature must be above rated.water_temperature")
    if rated.cooler_pressure_drop is None:
        return Cooler(outlet_temperature=float(cooled), pressure_drop_fraction=COOLER_DROP)
    return Cooler(outlet_temperature=float(cooled), pressure_drop=float(rated.cooler_pressure_drop))


def _cooled(cooler: Cooler, inlet: Stream) -> Outcome:
    """Cool the gas; the result `is_wet` says whether more than water condenses."""
    context = Context(Ambient())
    try:
        outcome = cooler.evaluate(inlet, context)
        check_single_phase(outcome.outlets[0].state)
    except LiquidError:
        context.wet = True
        outcome = cooler.evaluate(inlet, context)
    outcome.results["is_wet"] = context.wet
    return outcome


def _compressed(work: float, efficiency: float, inlet: Stream) -> Stream:
    return inlet._replace(state=polytrope_to_enthalpy(inlet.state, inlet.state.enthalpy + work, efficiency))


def section_pressures(sheet: Sheet) -> list[float | None]:
    """Where each section ends, as far as the datasheet says."""
    rated = sheet.rated
    last = rated.discharge(rated.pressure)
    if last is not None and sheet.aftercooler:
        drop = rated.cooler_pressure_drop
        last = last / (1 - COOLER_DROP) if drop is None else last + drop
    between = rated.interstage_pressures
    if between is not None and (len(between) != sheet.intercoolers or last is None):
        raise InputError(
            "rated.interstage_pressures needs one value for each intercooler, and the outlet pressure"
        )
    known = [rated.pressure, *(between or ()), *([rated.discharge(rated.pressure) or 0.0] if last else [])]
    if any(after <= before for before, after in pairwise(known)):
        key = "outlet_pressure" if known[-1] <= known[0] else "interstage_pressures"
        raise InputError(
            f"rated.{key}: the pressures must rise from suction to discharge; check whether any is gauge"
        )
    return [*(between or [None] * sheet.intercoolers), last]


def _level_for(suction: State, pressure: float, weights: Sequence[float], efficiency: float) -> float:
    """The work per weight that reaches a pressure; none if a trial has passed it already."""
    if pressure <= suction.pressure * (1 + 1e-9):
        return 0.0
    level = (polytrope_to_pressure(suction, pressure, efficiency).enthalpy - suction.enthalpy) / sum(weights)
    # Stage by stage, the integration's own error is another.
    state = suction
    for weight in weights:
        state = polytrope_to_enthalpy(state, state.enthalpy + level * weight, efficiency)
    return level + (pressure - state.pressure) / state.density / efficiency / sum(weights)


def _march(sheet: Sheet, inlet: Stream, weights: Sequence[float], level: float, efficiency: float) -> Match:
    """Each stage does `level` times its weight, unless its section has a pressure to reach."""
    stages: list[Step] = []
    works, coolers, parts = list[float](), dict[int, Step](), sections(len(weights), sheet.intercoolers)
    for part, pressure in zip(parts, section_pressures(sheet), strict=True):
        shares = [weights[index] for index in part]
        own = level if pressure is None else _level_for(inlet.state, float(pressure), shares, efficiency)
        works += [own * share for share in shares]
        line: list[tuple[str, Element]] = [
            (f"K{i + 1}", partial(_compressed, works[i], efficiency)) for i in part
        ]
        if part is not parts[-1] or sheet.aftercooler:
            line.append((f"E{part[-1] + 1}", partial(_cooled, _cooler(sheet))))
        steps = list(march(line, inlet))
        stages, inlet = stages + steps[: len(part)], steps[-1].outlet
        coolers.update((part[-1], step) for step in steps[len(part) :])
    return Match([stage.inlet for stage in stages], works, coolers, stages[-1].outlet.state, efficiency)


def isothermal_power(sheet: Sheet, inlet: Stream, temperature: float) -> float | None:
    """Of the suction flow, at one temperature; None where the datasheet gives a head."""
    if (pressure := sheet.rated.discharge(inlet.pressure)) is None:
        return None
    low, high = (at_pt(inlet.gas, p, temperature) for p in (inlet.pressure, float(pressure)))
    return inlet.mass_flow * (high.enthalpy - low.enthalpy - temperature * (high.entropy - low.entropy))


def _stated_power(sheet: Sheet, inlet: Stream) -> float | None:
    """The gas power, if it is what fixes the efficiency."""
    rated = sheet.rated
    if rated.isothermal_efficiency is not None:
        if (ideal := isothermal_power(sheet, inlet, inlet.temperature)) is None:
            raise InputError("rated.isothermal_efficiency needs the outlet pressure, in place of a head")
        return ideal / rated.isothermal_efficiency
    if rated.power or rated.polytropic_efficiency or rated.outlet_temperature:
        return rated.power
    assert rated.shaft_power is not None
    loss = rated.mechanical_loss
    if loss is not None and loss >= _MOST_MECHANICAL_LOSS * rated.shaft_power:
        raise InputError(
            f"rated.mechanical_loss is {loss / rated.shaft_power:.0%} of the shaft power, where 1 to 5 % is "
            "usual; check both and their units"
        )
    return rated.shaft_power - (MECHANICAL_LOSS[sheet.geared] * rated.shaft_power if loss is None else loss)


def matched(sheet: Sheet, weights: Sequence[float]) -> Match:
    """The one efficiency of all stages, and the work of each, that give the rated point."""
    rated, inlet = sheet.rated, sheet.rated.inlet()
    power, head = _stated_power(sheet, inlet), rated.polytropic_head
    efficiency = float(rated.polytropic_efficiency or _START_EFFICIENCY)
    ratio = (section_pressures(sheet)[-1] or inlet.pressure) / inlet.pressure
    level = (head or inlet.pressure / inlet.state.density * math.log(ratio)) / efficiency / sum(weights)
    for _ in range(_MOST_PASSES):
        match = _march(sheet, inlet, weights, level, efficiency)
        better = efficiency
        if power is not None:
            better *= match.power / max(power, 1e-9)
        elif rated.outlet_temperature is not None:
            start = match.inlets[sections(len(weights), sheet.intercoolers)[-1][0]].temperature
            better *= (match.discharge.temperature - start) / max(rated.outlet_temperature - start, 1e-9)
        bounded = min(max(better, _LEAST_EFFICIENCY), 1.0)
        mean = (head or sum(match.works) * efficiency) / bounded / sum(weights)
        if abs(bounded - efficiency) + abs(mean / level - 1) < _SETTLED:
            if abs(better - bounded) > _SETTLED:
                raise _impossible(sheet, match, power)
            return match
        efficiency, level = bounded, mean
    raise InputError("no set of stages gives the rated point; check its pressures, temperatures and power")


def _impossible(sheet: Sheet, match: Match, power: float | None) -> InputError:
    is_low = match.efficiency == 1
    stages = "even stages without loss" if is_low else f"stages of only {_LEAST_EFFICIENCY:.0%} efficiency"
    if power is None:
        wording = "rated.outlet_temperature is too {side}: {stages} give {temperature}"
        reached = q.show(match.discharge.temperature, q.TEMPERATURE, 4)
        return InputError(wording, side="low" if is_low else "high", stages=stages, temperature=reached)
    key = next(key for key in ("isothermal_efficiency", "power", "shaft_power") if key in sheet.rated.given)
    inlet, stated = match.inlets[0], q.show(power, q.POWER, 4)
    if is_low and power < (ideal := isothermal_power(sheet, inlet, inlet.temperature) or 0.0):
        wording = (
            "rated.{key} leaves {power} for the gas, which is below the isothermal power of {ideal}; "
            "check the flow, the pressures and their units"
        )
        return InputError(wording, key=key, power=stated, ideal=q.show(ideal, q.POWER, 4))
    wording = (
        "rated.{key} leaves {power} for the gas, but with {count} intercoolers {stages} take {needed}; "
        "check the intercoolers, the flow and the units"
    )
    return InputError(
        wording,
        key=key,
        power=stated,
        count=sheet.intercoolers,
        stages=stages,
        needed=q.show(match.power, q.POWER, 4),
    )


def mechanical_loss(sheet: Sheet, match: Match) -> float:
    rated = sheet.rated
    if rated.shaft_power is None:
        share = MECHANICAL_LOSS[sheet.geared]
        return match.power * share / (1 - share) if rated.mechanical_loss is None else rated.mechanical_loss
    loss, stated = rated.shaft_power - match.power, rated.mechanical_loss
    rounding = 1e-3 * rated.shaft_power
    if (
        not -rounding < loss < _MOST_MECHANICAL_LOSS * rated.shaft_power
        or abs(loss - (loss if stated is None else stated)) > 10 * rounding
    ):
        wording = (
            "rated.shaft_power is {shaft}, but the rest of the rated point gives the gas {gas}, which "
            "leaves {loss} for bearings and gears; keep one of them"
        )
        shaft, gas, left = (q.show(power, q.POWER, 4) for power in (rated.shaft_power, match.power, loss))
        raise InputError(wording, shaft=shaft, gas=gas, loss=left)
    return max(loss, 0.0)
