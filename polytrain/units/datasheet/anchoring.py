"""Where the rated point lies among a sheet's lines, and what they tell of it that it leaves out."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.stream import Stream, flow_key, mass_flow_of
from polytrain.numerics.searching import root_between
from polytrain.properties import State
from polytrain.units.datasheet.assumed import Assumed, setting
from polytrain.units.datasheet.drawn import Drawn, Line, lift
from polytrain.units.datasheet.sheet import Rated, Sheet, suction_state
from polytrain.units.datasheet.vanes import VaneScale, usual_reading, vane_scale

MOTOR_EFFICIENCY = 0.965  # assumed
_ALONG = 0.45  # of its line, where a rated point without a flow is put; assumed
_SAME = 0.002  # relative difference within which two speeds or suctions are one


class Located(NamedTuple):
    """A point among the lines of one sheet, by interpolation alone."""

    setting: float  # along the axis that tells the lines apart
    beyond: float  # how far outside them it lies, as a share of flow; positive above
    work: float | None  # the sheet's power or efficiency there
    places: list[str]  # the nearest rows


class Fan(NamedTuple):
    """Those lines of a sheet that differ in one setting only."""

    drawn: Drawn
    lines: list[Line]
    axis: str | None  # "guide_vanes" or "speed", if there are several

    def setting(self, line: Line) -> float:
        return line.speed if self.axis == "speed" else line.vanes or 0.0

    def _stretch(self, line: Line, flow: float, head: float) -> float:
        """The logarithm of the factor that takes a point to this line by the fan laws."""

        def excess(stretch: float) -> float:
            drawn = self.drawn.lift(line.rise.key, line.rise.at(flow * math.exp(stretch)))
            return head * math.exp(2 * stretch) - drawn

        return root_between(excess, -3.0, 3.0, 1e-7)

    def locate(self, volume_flow: float, head: float, fixed: float | None = None) -> Located:
        """Find a point by its flow and its `lift`; `fixed` is its setting, if that is known."""
        flow = volume_flow * self.drawn.suction.density
        found = sorted(
            ((self._stretch(line, flow, head), line) for line in self.lines), key=lambda each: each[0]
        )
        stretches, settings = [each[0] for each in found], [self.setting(line) for _, line in found]
        at = min(max(0.0, stretches[0]), stretches[-1])
        if fixed is not None and self.axis == "speed":
            nearest = min(max(fixed, min(settings)), max(settings))
            at = float(np.interp(nearest, settings, stretches)) + math.log(fixed / nearest)
        powered = [(s, line) for s, line in found if line.work]
        specific = [_specific(line, flow * math.exp(s), head * math.exp(2 * s)) for s, line in powered]
        work = float(np.interp(at, [s for s, _ in powered], specific)) if powered else None
        if work is not None and not self.is_efficiency:
            work *= flow * head
        stretch, line = min(found, key=lambda each: abs(each[0] - at))
        rows = np.argsort(abs(np.array(line.rise.flows) - flow * math.exp(stretch)))[:2]
        places = [line.rise.places[row] for row in rows]
        return Located(float(np.interp(at, stretches, settings)), -at, work, places)

    @property
    def work_key(self) -> str | None:
        return next((line.work.key for line in self.lines if line.work), None)

    @property
    def is_efficiency(self) -> bool:
        return "efficiency" in (self.work_key or "")


def _specific(line: Line, flow: float, head: float) -> float:
    assert line.work is not None
    value = line.work.at(min(max(flow, line.work.flows[0]), line.work.flows[-1]))
    if "efficiency" in line.work.key:
        return value
    return line.work.at(flow) / (flow * head)


class Anchor(NamedTuple):
    """The rated point made whole, with first estimates of its setting."""

    rated: Rated
    fan: Fan
    scale: VaneScale
    angle: float  # of the stages
    share: float  # its speed over the one that sheets in per cent refer to
    free: str | None  # the control whose rated setting the fit is to find
    is_comparable: bool  # the fan is drawn for its suction, water and setting
    assumed: tuple[Assumed, ...]


def _is_as_rated(drawn: Drawn, rated: Rated, suction: State) -> bool:
    own, stated = drawn.suction, drawn.stated
    pairs = (
        (own.pressure, suction.pressure),
        (own.temperature, suction.temperature),
        (own.density, suction.density),
    )
    is_same_water = stated.water_flow is None and stated.water_temperature in (None, rated.water_temperature)
    return is_same_water and all(abs(first / second - 1) < _SAME for first, second in pairs)


def _usual_speed(drawn: Drawn, rated: Rated) -> float:
    """The rated speed as far as it is known, on this sheet's scale; else that of its second fastest line."""
    speeds = sorted({line.speed for line in drawn.lines})
    if drawn.is_relative:
        return 1.0
    return float(rated.speed or drawn.stated.speed or speeds[-2 if len(speeds) > 2 else -1])


def fan_of(drawn: Drawn, speed: float) -> Fan:
    nearest = min((line.speed for line in drawn.lines), key=lambda own: abs(own - speed))
    if len(lines := [line for line in drawn.lines if line.speed == nearest]) > 1:
        return Fan(drawn, lines, "guide_vanes")
    lines = [line for line in drawn.lines if line.vanes == lines[0].vanes]
    return Fan(drawn, lines, "speed" if len(lines) > 1 else None)


def anchored(sheet: Sheet, sheets: Sequence[Drawn]) -> Anchor:
    """Complete the rated point from the sheet that is nearest to it."""
    rated, suction = sheet.rated, suction_state(sheet.rated, sheet.rated)

    def merit(each: Drawn) -> tuple[bool, bool, int]:
        has_work = rated.has_work or any(line.work for line in each.lines)
        return has_work, _is_as_rated(each, rated, suction), len(each.lines)

    drawn = max(sheets, key=merit)
    speed, reading = _usual_speed(drawn, rated), usual_reading(sheets)
    fan = fan_of(drawn, speed)
    line = min(
        fan.lines, key=lambda each: abs(fan.setting(each) - (speed if fan.axis == "speed" else reading))
    )
    told = dict(_flow_and_rise(rated, suction, drawn, line))
    whole = rated.given | told
    flow = mass_flow_of(whole["flow"], suction)
    head = lift_of(whole, suction)
    free = fan.axis if not told and (fan.axis == "guide_vanes" or rated.speed is None) else None
    here = fan.locate(flow / suction.density, head)
    if free == "speed" or (told and fan.axis == "speed"):
        speed = here.setting
    elif fan.axis == "guide_vanes":
        reading = here.setting
    if not rated.has_work:
        if fan.work_key is None or here.work is None:
            raise InputError(
                "the sheets have no power or efficiency; give rated.shaft_power, or such a column"
            )
        work = here.work * (1.0 if fan.is_efficiency else suction.density / drawn.suction.density)
        if fan.work_key == "motor_power":
            told["shaft_power"] = work * (drawn.stated.motor_efficiency or MOTOR_EFFICIENCY)
        else:
            told[fan.work_key] = work
    if rated.speed is None and (in_rpm := [each for each in sheets if not each.is_relative]):
        told["speed"] = _usual_speed(in_rpm[0], rated) if drawn.is_relative else speed
    if free is None and rated.speed is None and len({ln.speed for each in sheets for ln in each.lines}) > 1:
        free = "speed" if rated.flow and rated.has_rise and not drawn.is_relative else None
    scale = vane_scale(sheets, reading)
    is_on_it = (fan.axis == "speed" or abs(line.speed / speed - 1) < _SAME) and (
        fan.axis == "guide_vanes" or line.vanes in (None, reading)
    )
    is_comparable = is_on_it and _is_as_rated(drawn, rated, suction)
    assumed = tuple(_taken(told, drawn, line))
    share = speed if drawn.is_relative else 1.0
    with InputError.placed("rated"):
        complete = Rated._from_checked(rated.given | told)
    return Anchor(complete, fan, scale, scale.angle(reading), share, free, is_comparable, assumed)


def lift_of(given: dict[str, Any], suction: State) -> float:
    if "polytropic_head" in given:
        return lift(suction, "polytropic_head", given["polytropic_head"])
    pressure = given.get("outlet_pressure") or given["pressure_ratio"] * suction.pressure
    return lift(suction, "outlet_pressure", float(pressure))


def _flow_and_rise(rated: Rated, suction: State, drawn: Drawn, line: Line) -> Iterator[tuple[str, float]]:
    """Those that the rated point lacks, on this line; flows go by volume and rises by `lift`."""
    rise, denser = line.rise, suction.density / drawn.suction.density
    flow = rise.flows[0] + _ALONG * (rise.flows[-1] - rise.flows[0])
    if rated.flow is not None:
        flow = mass_flow_of(rated.flow, suction) / denser
    else:
        if rated.has_rise:
            wanted, ends = lift_of(rated.given, suction), (rise.flows[0], rise.flows[-1])
            flow = root_between(lambda trial: drawn.lift(rise.key, rise.at(trial)) - wanted, *ends)
        written = getattr(Stream(suction, flow * denser), flow_key(q.Measure(1.0, drawn.flow_basis)))
        yield "flow", q.Measure(written, drawn.flow_basis)
    if not rated.has_rise:
        if not 0.9 * rise.flows[0] <= flow <= 1.1 * rise.flows[-1]:
            raise InputError(
                f"rated.flow is not on {line.name} of {drawn.title}; check its basis, or give "
                "rated.outlet_pressure too"
            )
        value = rise.at(flow)
        if rise.key == "outlet_pressure":
            value = suction.pressure * math.exp(
                drawn.lift(rise.key, value) * suction.density / suction.pressure
            )
        yield rise.key, value


def _taken(told: dict[str, float], drawn: Drawn, line: Line) -> Iterator[Assumed]:
    if (flow := told.get("flow")) is not None:
        why = f"a point on {line.name} of {drawn.title}, at which the coolers are sized"
        yield setting("rated.flow", float(flow), drawn.flow_basis, why, 4)
