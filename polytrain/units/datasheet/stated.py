"""A datasheet's own figures as evidence: its rated point, its range and its further points."""

import math
from collections.abc import Iterator

from polytrain.errors import InputError
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.units.datasheet.drawn import lift
from polytrain.units.datasheet.fitting import CHOKE, INTERSTAGE, SURGE, Figure, Reading
from polytrain.units.datasheet.running import Setting, point_at
from polytrain.units.datasheet.sheet import FurtherPoint, Rated, Sheet, Stated
from polytrain.units.datasheet.stack import Stack
from polytrain.units.datasheet.vanes import VaneScale
from polytrain.units.generic_stage import VANE_BOUNDS

RATED = "the rated point"
# Standard deviations. Surge, choke and turndown are to be met; a point's figures are rounded.
EXACT, ROUNDED = 1e-5, 5e-4
_ISOTHERMAL = (0.1, 1.3)  # no point lies outside these, even of a dense gas; assumed
_OTHER_PRESSURE = 0.005  # a point this close to the rated pressure is meant to hold it; assumed
_STEEPNESS = (0.4, 4.0)  # of a line through such a point, over the usual one; assumed


def tells_surge(rated: Rated) -> bool:
    return not rated.given.keys().isdisjoint(("surge_flow", "turndown", "rise_to_surge"))


def _rise(point: Stated, inlet: Stream, deviation: float, name: str) -> Reading:
    if point.polytropic_head is not None:
        return Reading("polytropic_head", float(point.polytropic_head), deviation, f"the head of {name}")
    pressure = float(point.discharge(inlet.pressure) or 0.0)
    if pressure <= inlet.pressure:
        wording = f"{name}: its outlet pressure must be above its suction; check whether any is gauge"
        raise InputError(wording).about("outlet_pressure")
    return Reading("outlet_pressure", pressure, deviation, f"the pressure of {name}")


def rated_figure(stated: Rated, whole: Rated, stack: Stack, setting: Setting, free: str | None) -> Figure:
    """What the user has said of the rated point of a machine with sheets; `whole` has the rest too."""
    inlet, readings = whole.inlet(), []
    if stated.flow is not None and stated.has_rise:
        readings.append(_rise(stated, inlet, ROUNDED, RATED))
    if stated.flow is not None and stated.shaft_power is not None:
        readings.append(Reading("shaft_power", float(stated.shaft_power), ROUNDED, f"the power of {RATED}"))
    for key in ("power", "polytropic_efficiency", "isothermal_efficiency"):
        if key in stated.given:
            label = f"the {'gas ' * (key == 'power')}{key.replace('_', ' ')} of {RATED}"
            readings.append(Reading(key, float(stated.given[key]), ROUNDED, label))
    if stated.outlet_temperature is not None:
        readings.append(
            Reading("power", stack.power, 10 * ROUNDED, "the gas power by rated.outlet_temperature")
        )
    for index, pressure in enumerate(stated.interstage_pressures or ()):
        label = f"interstage pressure {index + 1} of {RATED}"
        readings.append(Reading(INTERSTAGE, float(pressure), 4 * ROUNDED, label, which=index))
    return Figure(RATED, inlet, setting, tuple(readings), free)


def range_figures(sheet: Sheet, stack: Stack, setting: Setting, deviation: float) -> Iterator[Figure]:
    """Those of the surge flow, the rise to surge, the choke flow and the turndown that are given."""
    rated = sheet.rated
    if not (tells_surge(rated) or rated.choke_flow):
        return
    inlet = rated.inlet()
    pressure = float(
        rated.discharge(inlet.pressure) or point_at(stack, inlet, setting, sheet.vaned_stages).pressure
    )

    def at(flow: float) -> Stream:
        return Stream(inlet.state, mass_flow_of(flow, inlet.state))

    rise: tuple[Reading, ...] = ()
    if rated.rise_to_surge is not None:
        rise = (
            Reading(
                "outlet_pressure", pressure * (1 + rated.rise_to_surge), deviation, "rated.rise_to_surge"
            ),
        )
    if rated.surge_flow is not None:
        if at(rated.surge_flow).mass_flow >= inlet.mass_flow:
            raise InputError("rated.surge_flow must be below the rated flow")
        surge = Reading(SURGE, 0.0, deviation, "rated.surge_flow")
        yield Figure("rated.surge_flow", at(rated.surge_flow), setting, (surge, *rise))
    elif rise:
        yield Figure("rated.rise_to_surge", inlet, setting, (Reading(SURGE, 0.0, EXACT), *rise), "flow")
    if rated.choke_flow is not None:
        if at(rated.choke_flow).mass_flow <= inlet.mass_flow:
            raise InputError("rated.choke_flow must be above the rated flow")
        choke = Reading(CHOKE, 0.0, deviation, "rated.choke_flow")
        yield Figure("rated.choke_flow", at(rated.choke_flow), setting, (choke,))
    if rated.turndown is not None:
        held = Reading("outlet_pressure", pressure, min(deviation, ROUNDED))
        readings = (Reading(SURGE, 0.0, deviation, "rated.turndown"), held)
        yield Figure(
            "rated.turndown", at(inlet.mass_flow * (1 - rated.turndown)), setting, readings, sheet.control
        )


def point_figures(sheet: Sheet, rated: Setting, scale: VaneScale, deviation: float) -> Iterator[Figure]:
    for number, point in enumerate(sheet.points, 1):
        try:
            figure = _further(sheet, rated, scale, point, f"point {number}", deviation)
        except InputError as error:
            raise error.below(f"points.{number}") from None
        yield figure


def _further(
    sheet: Sheet, rated: Setting, scale: VaneScale, stated: FurtherPoint, name: str, deviation: float
) -> Figure:
    with InputError.placed(name):
        inlet = stated.inlet(sheet.rated)
    if stated.speed is not None and sheet.rated.speed is None:
        raise InputError(f"{name} has a speed, so rated.speed is needed too").about("speed")
    angle = stated.guide_vane_angle
    if angle is not None and scale.unit == "deg":
        angle = scale.angle(angle)
    if angle is not None and not VANE_BOUNDS[0] <= angle <= VANE_BOUNDS[1]:
        low, high = scale.travel if scale.unit == "deg" else VANE_BOUNDS
        raise InputError(
            f"{name}: guide_vane_angle is out of range; the vanes turn from {low:.4g}° to {high:.4g}°"
        ).about("guide_vane_angle")
    is_set = {"speed": stated.speed, "guide_vanes": angle}.get(sheet.control) is not None
    readings = [
        _rise(stated, inlet, deviation if is_set else ROUNDED / 5, name),
        Reading(CHOKE, ROUNDED, ROUNDED, f"the choke limit at {name}", at_least=True),
    ]
    if tells_surge(sheet.rated) or sheet.curve_sheets:
        readings.append(Reading(SURGE, 0.0, deviation, f"the surge limit at {name}", at_least=True))
    if stated.shaft_power is not None:
        readings.append(Reading("shaft_power", float(stated.shaft_power), deviation, f"the power of {name}"))
        efficiency = inlet.mass_flow * lift(inlet.state, *readings[0][:2]) / stated.shaft_power
        if not _ISOTHERMAL[0] < efficiency < _ISOTHERMAL[1]:
            raise InputError(
                f"the power of {name} gives an isothermal efficiency of about {efficiency:.0%}; check it, "
                "the flow and their units"
            ).about("shaft_power", "flow")
    angle = rated.guide_vane_angle if angle is None else float(angle)
    setting = Setting(float(stated.speed or rated.speed), angle, 0.0, stated.water_temperature)
    return Figure(name, inlet, setting, tuple(readings), None if is_set else sheet.control)


def may_lie_on_rated_line(figure: Figure, sheet: Sheet, stack: Stack) -> bool:
    """Whether a point without a setting is at the rated suction, and about where a usual line would pass."""
    inlet, rise = sheet.rated.inlet(), figure.readings[0]
    if figure.free is None or figure.inlet.state != inlet.state:
        return False
    rated, usual = (
        point_at(stack, each, figure.setting, sheet.vaned_stages) for each in (inlet, figure.inlet)
    )
    here, there = (p.pressure if rise.key == "outlet_pressure" else p.total(rise.key) for p in (rated, usual))
    stated, expected = math.log(rise.value / here), math.log(there / here)
    return abs(stated) > _OTHER_PRESSURE and _STEEPNESS[0] < stated / (expected or math.inf) < _STEEPNESS[1]
