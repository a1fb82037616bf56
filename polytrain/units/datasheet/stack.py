"""The stages, coolers and shafts that stand for a datasheet."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.correlations.generic_curves import USUAL_WORK_COEFFICIENT
from polytrain.errors import InputError
from polytrain.kit.ambient import Ambient
from polytrain.kit.marching import Step, element
from polytrain.kit.roles import InLine
from polytrain.notices import Message
from polytrain.units.cooler import Cooler
from polytrain.units.cooler.coolant import COOLANTS, Supply
from polytrain.units.datasheet import matching
from polytrain.units.datasheet.assumed import NO_LEAKAGE, Assumed, setting, stating
from polytrain.units.datasheet.matching import Match, matched, sections
from polytrain.units.datasheet.sheet import Sheet
from polytrain.units.generic_stage import GenericStage
from polytrain.units.pressure_loss import PressureLoss
from polytrain.units.shaft import Shaft

MAIN, THROTTLE = "main", "suction"
MOST_IMPELLERS = 30

# Assumed where the datasheet is silent: between bearings, and geared.
_MOST_HEAD = {False: 42e3, True: 75e3}  # J/kg of one stage
_MOST_MACH = {False: 0.85, True: 1.1}
_WORK_COEFFICIENT = {False: USUAL_WORK_COEFFICIENT, True: 0.65}
_FLOW_COEFFICIENT = {False: 0.08, True: 0.12}  # of a shaft's first wheel
_BULL_SPEED = 1490.0
_WATER_RISE = 10.0
_USUAL_EFFICIENCY = 0.85

_WORK_COEFFICIENTS = (0.25, 1.05)  # beyond these no centrifugal impeller works
_MOST_TIP_SPEED = 700.0
_MOST_FLOW_COEFFICIENT = 0.35


class Stack(NamedTuple):
    """The machine at its rated point."""

    line: dict[str, InLine]  # in the order of flow
    shafts: dict[str, Shaft]
    speed: float
    power: float
    loss: float
    water_flow: float
    is_wet: bool
    assumed: tuple[Assumed, ...]

    @property
    def stages(self) -> dict[str, GenericStage]:
        return {name: unit for name, unit in self.line.items() if isinstance(unit, GenericStage)}


def _impellers(sheet: Sheet) -> tuple[int, bool]:
    """Their number, and whether it is assumed."""
    count, pinions, least = sheet.impellers, sheet.rated.pinion_speeds, sheet.intercoolers + 1
    if sheet.diameters is not None:
        if count not in (None, len(sheet.diameters)) or not 0 < len(sheet.diameters) <= MOST_IMPELLERS:
            raise InputError("diameters needs one value for each of the impellers")
        count = len(sheet.diameters)
    if pinions is not None and (not sheet.geared or count is None or len(pinions) != math.ceil(count / 2)):
        raise InputError(
            "rated.pinion_speeds needs geared = true, impellers, and one speed for every two of them"
        )
    if count is not None:
        if count < least:
            raise InputError(
                f"{sheet.intercoolers} intercoolers need at least {least} impellers, not {count}"
            )
        return count, False
    match = matched(sheet, [1.0] * least)
    tip = _MOST_MACH[sheet.geared] * match.inlets[0].state.speed_of_sound
    most = min(_MOST_HEAD[sheet.geared], _USUAL_EFFICIENCY * _WORK_COEFFICIENT[sheet.geared] * tip**2)
    return min(max(math.ceil(sum(match.works) * match.efficiency / most), least), MOST_IMPELLERS), True


def _stated_speeds(sheet: Sheet, count: int) -> list[float] | None:
    rated = sheet.rated
    if sheet.geared:
        return rated.pinion_speeds and [rated.pinion_speeds[i // 2] for i in range(count)]  # type: ignore[return-value]
    return None if rated.speed is None else [rated.speed] * count


def _wheels(sheet: Sheet, match: Match, speeds: list[float] | None) -> Iterator[tuple[float, float]]:
    """The diameter and speed of each."""
    speed = 0.0
    for index, (inlet, work) in enumerate(zip(match.inlets, match.works, strict=True)):
        tip = math.sqrt(work / _WORK_COEFFICIENT[sheet.geared])
        diameter = sheet.diameters[index] if sheet.diameters else None
        if speeds is not None:
            speed = speeds[index]
        elif index == 0 or (sheet.geared and index % 2 == 0):
            suited = math.sqrt(inlet.volume_flow / (_FLOW_COEFFICIENT[sheet.geared] * tip * math.pi / 4))
            speed = 60 * tip / (math.pi * (diameter or suited))
        yield float(diameter or 60 * tip / (math.pi * speed)), float(speed)


def _stage(match: Match, index: int, diameter: float, speed: float, shaft: str) -> GenericStage:
    inlet, work, tip = match.inlets[index], match.works[index], math.pi * diameter * speed / 60
    coefficient = inlet.volume_flow / (tip * math.pi * diameter**2 / 4)
    place = f"impeller {index + 1} would"
    if not _WORK_COEFFICIENTS[0] <= work / tip**2 <= _WORK_COEFFICIENTS[1]:
        raise InputError(
            f"{place} do {work / tip**2:.2g} times its tip speed squared in work, where 0.5 to 0.8 is usual; "
            "check impellers, diameters and the speeds"
        )
    if tip > _MOST_TIP_SPEED or tip > 2.5 * inlet.state.speed_of_sound:
        raise InputError(
            place + " need a tip speed of {tip}; give more impellers", tip=q.show(tip, q.VELOCITY, 3)
        )
    if coefficient > _MOST_FLOW_COEFFICIENT:
        raise InputError(
            f"{place} have a flow coefficient of {coefficient:.2g}, more than a centrifugal one can "
            f"pass; check "
            "the flow and the speed"
        )
    return GenericStage(
        shaft=shaft,
        diameter=diameter,
        design_flow_coefficient=coefficient,
        design_tip_mach=tip / inlet.state.speed_of_sound,
        design_work_coefficient=work / tip**2,
        design_efficiency=match.efficiency,
    )


def _cooler(cooling: Step, supply: float, water_flow: float, water_key: str) -> Cooler:
    inlet, outlet = cooling.inlet, cooling.outlet
    if outlet.temperature >= inlet.temperature:
        wording = (
            "gas would reach a cooler at {temperature}, no warmer than it is to leave; check intercoolers, "
            "the water and the suction temperature"
        )
        refusal = InputError(wording, temperature=q.show(inlet.temperature, q.TEMPERATURE, 4))
        raise refusal.about("rated.temperature", "rated.water_temperature", "intercoolers")
    inputs: dict[str, Any] = {
        "pressure_drop": inlet.pressure - outlet.pressure,
        "reference_flow": inlet.mass_flow,
        "reference_density": inlet.state.density,
        "water_temperature": supply,
        "water_flow": water_flow,
    }
    if cooling.outcome.results["is_wet"]:
        return Cooler(approach=outlet.temperature - supply, **inputs)
    gas = {
        "gas": inlet.gas,
        "pressure": inlet.pressure,
        "temperature": inlet.temperature,
        "flow": inlet.mass_flow,
    }
    cooled = {
        "outlet_temperature": outlet.temperature,
        "coolant_temperature": supply,
        "coolant_flow": water_flow,
    }
    cooler = Cooler(design=gas | cooled, **inputs)
    try:
        element(cooler, Ambient())(inlet)
    except InputError:
        raise InputError(
            f"rated.{water_key}: so little water would get warmer than the gas that it is to cool; check it "
            "and its unit"
        ) from None
    return cooler


def _coolers(sheet: Sheet, match: Match) -> tuple[dict[int, Cooler], float]:
    """With the water that they take together, which warms alike in all."""
    if not match.coolers:
        return {}, 0.0
    rated, supply = (
        sheet.rated,
        Supply(COOLANTS["water"], matching.water_temperature(sheet), Ambient().pressure),
    )
    duty = sum([cooling.outcome.heat for cooling in match.coolers.values()])
    flow = supply.flow_for(duty, rated.water_temperature_rise or _WATER_RISE)
    flow = supply.mass_flow(rated.water_flow) if rated.water_flow else flow
    key = "water_flow" if rated.water_flow else "water_temperature_rise"
    return {
        i: _cooler(c, supply.temperature, flow * c.outcome.heat / duty, key) for i, c in match.coolers.items()
    }, flow


def stacked(sheet: Sheet) -> Stack:
    """A machine that gives the rated point, on the usual curves."""
    count, is_guessed = _impellers(sheet)
    speeds, weights = _stated_speeds(sheet, count), [1.0] * count
    if sheet.diameters and (speeds or not sheet.geared):
        weights = [(d * n) ** 2 for d, n in zip(sheet.diameters, speeds or weights, strict=True)]
    match = matched(sheet, weights)
    wheels, loss = list(_wheels(sheet, match, speeds)), matching.mechanical_loss(sheet, match)
    speed = float(sheet.rated.speed or (_BULL_SPEED if sheet.geared else wheels[0][1]))
    shafts = {MAIN: Shaft(speed=speed, **({"mechanical_loss": loss, "loss_speed": speed} if loss else {}))}
    line: dict[str, InLine] = (
        {THROTTLE: PressureLoss(pressure_drop_fraction=0.0)} if sheet.control == "throttle" else {}
    )
    coolers, water_flow = _coolers(sheet, match)
    for index, (diameter, own) in enumerate(wheels):
        shaft = f"pinion{index // 2 + 1}" if sheet.geared else MAIN
        shafts.setdefault(shaft, Shaft(driven_by=MAIN, gear_ratio=own / speed))
        line[f"K{index + 1}"] = _stage(match, index, diameter, own, shaft)
        if index in coolers:
            line[f"E{index + 1}"] = coolers[index]
    is_wet = any(cooling.outcome.results["is_wet"] for cooling in match.coolers.values())
    assumed = (*_assumed_wheels(sheet, match, wheels, is_guessed), *_assumed_cooling(sheet, match))
    return Stack(line, shafts, speed, match.power, loss, water_flow, is_wet, assumed)


def _assumed_wheels(
    sheet: Sheet, match: Match, wheels: list[tuple[float, float]], is_guessed: bool
) -> Iterator[Assumed]:
    rated = sheet.rated
    if is_guessed:
        yield setting("impellers", len(wheels), None, "the fewest at a usual head and tip Mach number")
    if sheet.diameters is None:
        yield setting("diameters", tuple(d for d, _ in wheels), q.LENGTH, "at a usual work coefficient", 3)
    if _stated_speeds(sheet, len(wheels)) is None:
        speeds, why = tuple(dict.fromkeys(n for _, n in wheels)), "at a usual flow coefficient"
        if sheet.geared:
            yield setting("rated.pinion_speeds", speeds, q.SPEED, why, 3)
        else:
            yield setting("rated.speed", speeds[0], q.SPEED, why, 3)
    if sheet.geared and rated.speed is None:
        yield setting("rated.speed", _BULL_SPEED, q.SPEED, "that of a four-pole motor")
    if len(wheels) > 1:
        yield stating(
            "",
            f"{100 * match.efficiency:.1f} %",
            "all stages have one polytropic efficiency",
            "{why}, {value}",
        )
    others = ("power", "polytropic_efficiency", "isothermal_efficiency", "outlet_temperature")
    if rated.mechanical_loss is None and (rated.shaft_power is None or rated.given.keys().isdisjoint(others)):
        share = f"{100 * matching.MECHANICAL_LOSS[sheet.geared]:g} % of the shaft power"
        why = "usual with gears" if sheet.geared else "usual without gears"
        yield setting("rated.mechanical_loss", share, None, why)
    yield NO_LEAKAGE


def _assumed_cooling(sheet: Sheet, match: Match) -> Iterator[Assumed]:
    rated = sheet.rated
    if sheet.intercoolers and len(match.inlets) > sheet.intercoolers + 1:
        ends = (str(stages[-1] + 1) for stages in sections(len(match.inlets), sheet.intercoolers)[:-1])
        where = f"intercoolers follow impeller {', '.join(ends)}"
        yield stating("", where, "later sections take the spare impellers", "{value}")
    if sheet.intercoolers and rated.interstage_pressures is None:
        ahead = tuple(c.inlet.pressure for c in match.coolers.values())[: sheet.intercoolers]
        yield setting("rated.interstage_pressures", ahead, q.PRESSURE, "from the stages' shares of work", 4)
    if not match.coolers:
        return
    if rated.cooled_temperature is None or rated.water_temperature is None:
        supply, gap = matching.water_temperature(sheet), q.show(matching.APPROACH, q.TEMPERATURE_DIFFERENCE)
        key, value = "cooled_temperature", supply + matching.APPROACH
        if rated.water_temperature is None:
            key, value = "water_temperature", supply
        why = Message("gas leaves each cooler {gap} above the water", gap=gap)
        yield stating(f"rated.{key}", q.Measure(value, q.TEMPERATURE), why)
    if rated.cooler_pressure_drop is None:
        share = f"{100 * matching.COOLER_DROP:g} % of the pressure"
        yield setting("rated.cooler_pressure_drop", share, None, "usual for a cooler")
    if rated.water_flow is None and rated.water_temperature_rise is None:
        yield setting(
            "rated.water_temperature_rise", _WATER_RISE, q.TEMPERATURE_DIFFERENCE, "usual for a cooler"
        )
    if any(cooling.outcome.results["is_wet"] for cooling in match.coolers.values()):
        wet = "a cooler in which more than water condenses keeps its approach at all loads"
        yield stating("", "constant approach", wet)
