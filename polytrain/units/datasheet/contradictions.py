"""Refusing sheets that contradict themselves, one another or the rated point, with rows and likely cause."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.stream import Stream
from polytrain.notices import Message
from polytrain.units.datasheet.anchoring import MOTOR_EFFICIENCY, Anchor, lift_of
from polytrain.units.datasheet.columns import BLOW_OFF, SURGE, is_gauge
from polytrain.units.datasheet.drawn import Curve, Drawn, Line, rows_named
from polytrain.units.datasheet.fitting import Trial
from polytrain.units.datasheet.matching import MECHANICAL_LOSS
from polytrain.units.datasheet.rows import crossing
from polytrain.units.datasheet.scatter import Levels, Linearised, roughness
from polytrain.units.datasheet.sheet import Sheet
from polytrain.units.datasheet.vanes import closing_sense

# All assumed.
_ISOTHERMAL = (0.1, 1.02)  # no row's isothermal efficiency lies outside these
_REAL_GAS = 1.3
_LEAST_SPEED = 0.3  # of the fastest line's
_HUMP, _OVERTAKING = 0.04, 0.02  # shares of pressure by which a line may rise, or lie above a more open one
_FLOW_SCATTER, _KINK = 0.02, 0.003
_INTO_SURGE = 0.08  # of flow, by which a line may start left of the surge line
_ROUGHLY = (
    0.06,
    0.3,
)  # the miss of the rated point by interpolation, on a sheet for its suction and on another
_OFF_THE_RATED = 0.015  # its miss by the fitted sheets
_BEYOND_THE_LINES = 0.02  # of flow
_STRAY, _STRAY_DEVIATIONS, _MOST_SCATTER = 0.02, 5.0, 0.025
_PER_DEGREE = 0.001  # what each degree off a line counts as, in a miss
_EXPLAINED = 0.4  # a cause leaves at most this share of a miss
_STANDARD_OVER_NORMAL = 288.15 / 273.15
_HORSEPOWER = 0.7457


class Slip(NamedTuple):
    """A usual mistake, and what would put a sheet's numbers right."""

    words: str
    flow: float = 1.0
    pressure: float = 0.0
    power: float = 1.0


def slips(drawn: Drawn, sheet: Sheet) -> Iterator[Slip]:
    stream, zero = Stream(drawn.suction, 1.0), float(sheet.rated.barometer or q.STANDARD_PRESSURE)
    if is_gauge(drawn.stated.curves):
        yield Slip("its pressures are absolute, but read as gauge", pressure=-zero)
    elif drawn.lines[0].rise.key == "outlet_pressure":
        yield Slip("its pressures are gauge, but read as absolute", pressure=zero)
    basis = drawn.flow_basis
    by_mass = basis in (q.MASS_FLOW, q.DRY_MASS_FLOW)
    dry = stream.dry_mass_flow if by_mass else stream.dry_molar_flow / stream.molar_flow
    if basis in (q.DRY_MASS_FLOW, q.DRY_MOLAR_FLOW):
        yield Slip("its flows are wet, but read as dry", flow=dry)
    elif basis is not q.VOLUME_FLOW:
        yield Slip("its flows are dry, but read as wet", flow=1 / dry)
    normal = q.STANDARD_PRESSURE * stream.volume_flow / stream.molar_flow / (8.314462 * q.ZERO_CELSIUS)
    if basis is q.VOLUME_FLOW:
        yield Slip("its flows are standard ones, but read as actual", flow=normal)
    elif not by_mass:
        yield Slip("its flows are actual ones, but read as standard", flow=1 / normal)
        yield Slip("its flows are Sm3/h at 15 °C, but read as Nm3/h at 0 °C", flow=1 / _STANDARD_OVER_NORMAL)
        yield Slip("its flows are Nm3/h at 0 °C, but read as Sm3/h at 15 °C", flow=_STANDARD_OVER_NORMAL)
    key = next((line.work.key for line in drawn.lines if line.work), "")
    if key == "shaft_power":
        yield Slip(
            "its power is gas power, but read as coupling power",
            power=1 / (1 - MECHANICAL_LOSS[sheet.geared]),
        )
        yield Slip("its power is motor power, but read as coupling power", power=MOTOR_EFFICIENCY)
    if key.endswith("power"):
        yield Slip("its power is in hp, but read as kW", power=_HORSEPOWER)
        yield Slip("its power is in kW, but read as hp", power=1 / _HORSEPOWER)


def _likely(
    drawn: Drawn,
    sheet: Sheet,
    left: Callable[[Slip], float],
    miss: float,
    rank: Callable[[Slip], float] | None = None,
) -> str:
    """Word the slips that would leave little of a miss, the best first, or else by `rank`."""
    scored = sorted((left(slip), slip) for slip in slips(drawn, sheet))
    if fitting := [slip for own, slip in scored if own < min(_EXPLAINED * miss, scored[0][0] + 0.01)]:
        return "most likely " + ", or ".join(slip.words for slip in sorted(fitting, key=rank or left)[:3])
    return "check its units and its suction, and whether its pressures are gauge and its flows dry"


def _refusal(drawn: Drawn, places: Sequence[str], wording: str, **parts: object) -> InputError:
    return InputError("{rows}: " + wording, rows=rows_named(places), **parts).within(drawn.place)


def check_itself(drawn: Drawn, sheet: Sheet, sheets: Sequence[Drawn]) -> None:
    """Refuse what no machine does, before anything is fitted."""
    fastest = max(line.speed for line in drawn.lines)
    for line in drawn.lines:
        if line.speed < _LEAST_SPEED * fastest:
            wording = "{line} is too slow for a compressor; if that is a vane position, head it IGV [%]"
            raise _refusal(drawn, line.rise.places, wording, line=line.name)
    _check_levels(drawn)
    for line in drawn.lines:
        _check_slope(drawn, line)
    sense = closing_sense(sheets)
    by_vanes = sorted(drawn.lines, key=lambda line: (line.speed, sense * (line.vanes or 0.0)))
    by_speed = sorted(drawn.lines, key=lambda line: (line.vanes or 0.0, -line.speed))
    for upper, lower in pairwise(by_vanes):
        if upper.speed == lower.speed:
            _check_order(drawn, upper, lower, "more closed")
    for upper, lower in pairwise(by_speed):
        if upper.vanes == lower.vanes:
            _check_order(drawn, upper, lower, "slower")
    _check_limits(drawn)


def _check_levels(drawn: Drawn) -> None:
    low = [
        place
        for line in drawn.lines
        for value, place in zip(line.rise.values, line.rise.places, strict=True)
        if drawn.lift(line.rise.key, value) <= 0
    ]
    if low:
        wording = "the pressure is not above the suction's {suction}; most likely gauge is read as absolute"
        raise _refusal(drawn, low, wording, suction=q.show(drawn.suction.pressure, q.PRESSURE, 4))
    odd = []
    for line, work in ((line, line.work) for line in drawn.lines if line.work):
        for flow, value, place in zip(*work[1:], strict=True):
            ideal = flow * drawn.lift(line.rise.key, line.rise.at(min(flow, line.rise.flows[-1])))
            efficiency = value if "efficiency" in work.key else ideal / value
            # The gas's own Z may lower the ideal power, which this estimate leaves out.
            most = _ISOTHERMAL[1] * (1.0 if "efficiency" in work.key else _REAL_GAS)
            if not _ISOTHERMAL[0] < efficiency < most:
                odd.append((efficiency, place))
    if odd:
        wording = (
            "flow, pressure and power give an efficiency of {efficiency:.0%}; check the unit and basis "
            "of the flow, the unit of the power, and whether the pressure is gauge"
        )
        raise _refusal(drawn, [place for _, place in odd], wording, efficiency=odd[0][0])


def _check_slope(drawn: Drawn, line: Line) -> None:
    flows, values, lowest = line.rise.flows, line.rise.values, 0
    # Where a line is steep, a little scatter in flow turns two points round.
    most = _HUMP + _FLOW_SCATTER * math.log(max(values) / min(values)) / math.log(flows[-1] / flows[0])
    for at, value in enumerate(values):
        lowest = at if value < values[lowest] else lowest
        if (rise := value / values[lowest] - 1) > most and flows[at] > (1 + _FLOW_SCATTER) * flows[lowest]:
            wording = (
                "on {line} the pressure rises by {rise:.0%} as the flow grows, where it must fall; most "
                "likely a number is mistyped, or a row belongs to another line"
            )
            raise _refusal(
                drawn, [line.rise.places[lowest], line.rise.places[at]], wording, line=line.name, rise=rise
            )


def _check_order(drawn: Drawn, upper: Line, lower: Line, how: str) -> None:
    first, last = (
        max(upper.rise.flows[0], lower.rise.flows[0]),
        min(upper.rise.flows[-1], lower.rise.flows[-1]),
    )
    if first <= last:
        excess = fmean(lower.rise.at(flow) / upper.rise.at(flow) - 1 for flow in np.linspace(first, last, 5))
    else:
        excess = lower.rise.flows[0] / upper.rise.flows[-1] - 1
    if excess > _OVERTAKING:
        wording = "{lower} lies {excess:.0%} above {upper}, though it is {how}; are their labels swapped?"
        places = [*upper.rise.places[:1], *lower.rise.places[:1]]
        raise _refusal(drawn, places, wording, lower=lower.name, upper=upper.name, excess=excess, how=how)


def _offset(lines: Sequence[Line], limit: Curve) -> list[tuple[float, Line]]:
    """The share of flow by which each line starts right of a limit."""
    return [(line.rise.flows[0] / crossing(line.rise, limit) - 1, line) for line in lines]


def starts_left_of(drawn: Drawn, limit: str) -> float:
    """Return the mean share of flow by which a sheet's lines start left of its surge or blow-off line."""
    return -fmean(share for share, _ in _offset(drawn.lines, drawn.limits[limit]))


def _check_limits(drawn: Drawn) -> None:
    if SURGE not in drawn.limits:
        return
    surge = drawn.limits[SURGE]
    offsets = _offset(drawn.lines, surge)
    if left := [line for share, line in offsets if share < -_INTO_SURGE]:
        wording = (
            "{line} starts {share:.0%} left of the surge line; most likely that is the blow-off line, or its "
            "flow or pressure is on another basis"
        )
        places = [line.rise.places[0] for line in left]
        raise _refusal(drawn, places, wording, line=left[0].name, share=-min(share for share, _ in offsets))
    if min(share for share, _ in offsets) > 0.5:
        raise _refusal(
            drawn, surge.places, "the surge line lies far from all lines; check its units and basis"
        )
    if BLOW_OFF in drawn.limits and starts_left_of(drawn, BLOW_OFF) < starts_left_of(drawn, SURGE):
        wording = "the blow-off line lies left of the surge line; most likely the two are swapped"
        raise _refusal(drawn, drawn.limits[BLOW_OFF].places, wording)


def _off_the_rated(anchor: Anchor, sheet: Sheet, places: Sequence[str], what: str, cause: str) -> InputError:
    wording = "the sheet contradicts the rated point: {what}; {cause}"
    return _refusal(anchor.fan.drawn, places, wording, what=what, cause=cause)


def _beyond(share: float) -> Message:
    side = "above" if share > 0 else "below"
    return Message(
        "that lies {share:.1%} of its flow {side} the lines that it should be on", share=abs(share), side=side
    )


def _other_power(share: float, key: str) -> Message:
    name = "efficiency" if "efficiency" in key else "power"
    return Message(
        "at the rated flow and pressure its {name} differs by {share:+.1%}", name=name, share=share
    )


def check_roughly(anchor: Anchor, sheet: Sheet) -> None:
    """Compare the rated point with its sheet by interpolation, which finds the gross mistakes."""
    rated, fan, whole = sheet.rated, anchor.fan, anchor.rated
    if rated.flow is None or not rated.has_rise:
        return
    inlet, key = whole.inlet(), fan.work_key or ""
    loss = MECHANICAL_LOSS[sheet.geared]
    shaft = rated.shaft_power or (rated.power and rated.power / (1 - loss))
    stated = {
        "shaft_power": shaft,
        "power": shaft and shaft * (1 - loss),
        "motor_power": shaft and shaft / (fan.drawn.stated.motor_efficiency or MOTOR_EFFICIENCY),
    }.get(key, rated.given.get(key))
    denser = 1.0 if fan.is_efficiency else inlet.state.density / fan.drawn.suction.density
    pressure = rated.discharge(rated.pressure)

    def misses(slip: Slip) -> tuple[float, float, list[str]]:
        given = whole.given if pressure is None else {"outlet_pressure": max(pressure - slip.pressure, 1.0)}
        fixed = whole.speed if fan.axis == "speed" and anchor.free is None else None
        here = fan.locate(inlet.volume_flow / slip.flow, lift_of(given, inlet.state), fixed)
        power = math.log(max(here.work * denser * slip.power / stated, 1e-9)) if stated and here.work else 0.0
        return here.beyond, power, here.places

    beyond, power, places = misses(Slip(""))
    is_alike = anchor.is_comparable and (pressure is None) == (fan.lines[0].rise.key == "polytropic_head")
    if not anchor.is_comparable and fan.axis is None and fan.lines[0].vanes:
        return  # a lone line at another vane setting may lie anywhere
    most = _ROUGHLY[not is_alike]
    if abs(power) > most or abs(beyond) > (_BEYOND_THE_LINES if is_alike else most):
        what = _other_power(math.expm1(power), key) if abs(power) > abs(beyond) else _beyond(beyond)
        cause = _likely(
            fan.drawn, sheet, lambda slip: math.hypot(*misses(slip)[:2]), math.hypot(beyond, power)
        )
        raise _off_the_rated(anchor, sheet, places, what, cause)


def _moved_by(trial: Trial, at: int, key: str, slip: Slip) -> float:
    """What a slip's correction adds to the logarithm of the sheet's value at a figure's flow."""
    by_flow = -math.log(slip.flow) * trial.by_control(at, key, "flow")
    by_pressure = math.log(max(1 + slip.pressure / trial.points[at].pressure, 1e-3))
    if key == "isothermal_efficiency" or key == "polytropic_efficiency":
        return by_flow
    return by_flow + (
        by_pressure if key == "outlet_pressure" else math.log(slip.power) * key.endswith("power")
    )


def rated_misses(trial: Trial, at: int, slip: Slip | None = None) -> list[tuple[str, float]]:
    """Return the misses of the rated point by the fitted sheets, once a free setting meets its pressure."""
    figure = trial.problem.figures[at]
    own = [each for each in figure.readings if each.key != "interstage_pressures"]
    misses = [
        (each.key, trial.miss(at, each) + (_moved_by(trial, at, each.key, slip) if slip else 0))
        for each in own
    ]
    if figure.free is None or not misses:
        return misses
    (rise, miss), *others = misses
    turn = miss / (trial.by_control(at, rise, figure.free) or math.inf)
    return [(key, other - turn * trial.by_control(at, key, figure.free)) for key, other in others]


def check_rated(trial: Trial, at: int, anchor: Anchor, sheet: Sheet, scatter: float) -> None:
    """Compare it with a fit that hardly heeds it."""

    def size(slip: Slip | None) -> float:
        return math.hypot(*(miss / _steep(trial, at, key) for key, miss in rated_misses(trial, at, slip)))

    def off_the_lines(slip: Slip) -> float:
        """A rated point usually lies on a line, so a slip that puts it there is the likelier one."""
        figures, own = trial.problem.figures, trial.running[at][1].guide_vane_angle
        if figures[at].free != "guide_vanes":
            return size(slip)
        turn = _moved_by(trial, at, "outlet_pressure", slip) / trial.by_control(
            at, "outlet_pressure", "guide_vanes"
        )
        return size(slip) + _PER_DEGREE * min(
            abs(own - turn - each.setting.guide_vane_angle) for each in figures[:at]
        )

    if (miss := size(None)) > _OFF_THE_RATED + scatter:
        key, worst = max(rated_misses(trial, at), key=lambda each: abs(each[1]) / _steep(trial, at, each[0]))
        what = _other_power(math.expm1(worst), key)
        if key in ("outlet_pressure", "polytropic_head"):
            wording = "at the rated flow its {name} differs by {share:+.1%}"
            what = Message(wording, name=key.partition("_")[2], share=math.expm1(worst))
        inlet = anchor.rated.inlet()
        places = anchor.fan.locate(inlet.volume_flow, lift_of(anchor.rated.given, inlet.state)).places
        raise _off_the_rated(
            anchor, sheet, places, what, _likely(anchor.fan.drawn, sheet, size, miss, off_the_lines)
        )


def _steep(trial: Trial, at: int, key: str) -> float:
    """On a steep line a miss in pressure is a smaller one in flow, which is what counts."""
    return max(abs(trial.by_control(at, key, "flow")), 1.0) if key == "outlet_pressure" else 1.0


def check_rows(linear: Linearised, levels: Levels, sheets: Sequence[Drawn]) -> None:
    """Refuse a row that no smooth curve through the others comes near, and a sheet that is all scatter."""
    misses, deviations = linear.left_out(levels)
    own = [at for at, origin in enumerate(linear.origins) if origin.kind in ("rise", "work")]
    worst = max(own, key=lambda at: abs(deviations[at]))
    origin = linear.origins[worst]
    curves = (getattr(line, origin.kind) for line in sheets[origin.sheet - 1].lines)
    line = [curve for curve in curves if curve and origin.place in curve.places]
    # Its own line must show it too, or it may be the model that strays.
    is_kink = roughness(line) > max(_KINK, 2 * roughness(line, origin.place))
    if is_kink and abs(misses[worst]) > _STRAY * math.hypot(1, origin.steepness / 3):
        # A stray row passes for scatter, so it is judged by the scatter of the others.
        misses, deviations = linear.left_out(linear.without(worst).likeliest(sheets))
        if abs(deviations[worst]) > _STRAY_DEVIATIONS and abs(misses[worst]) > _STRAY:
            raise stray(sheets[origin.sheet - 1], [origin.place], origin.kind, math.expm1(-misses[worst]))
    for (number, kind), scatter in levels.scatter.items():
        if scatter > _MOST_SCATTER:
            ranked = sorted(
                (at for at in own if linear.origins[at][:2] == (number, kind)),
                key=lambda at: -abs(misses[at]),
            )
            wording = (
                "no machine has these curves: the rows scatter by {scatter:.0%} about the nearest, and these "
                "most; check the lines' labels, the columns, and the numbers of impellers and intercoolers"
            )
            raise _refusal(
                sheets[number - 1], [linear.origins[at].place for at in ranked[:4]], wording, scatter=scatter
            )


def stray(drawn: Drawn, places: Sequence[str], kind: str, share: float) -> InputError:
    wording = (
        "the {name} lies {share:+.0%} off the smooth curve through the other rows; most likely a number is "
        "mistyped, or the row belongs to another line"
    )
    return _refusal(
        drawn, places, wording, name="pressure" if kind == "rise" else "power or efficiency", share=share
    )


def check_together(
    trial: Trial, linear: Linearised, levels: Levels, anchor: Anchor, sheet: Sheet, sheets: Sequence[Drawn]
) -> None:
    """Refuse a sheet whose misses beside the others are plainly those of a usual slip."""
    readings = list(trial.each())
    found = []
    for drawn in sheets if len(sheets) > 1 else ():
        for slip in slips(drawn, sheet):
            pattern = np.array(
                [
                    _moved_by(trial, readings[row][0], readings[row][1].key, slip)
                    * (origin.sheet == drawn.number)
                    for row, origin in zip(linear.rows, linear.origins, strict=True)
                ]
            )
            share, deviation = linear.shift(levels, pattern)
            if abs(share - 1) < 0.35 and share > _STRAY_DEVIATIONS * deviation:
                found.append((drawn is not anchor.fan.drawn, share / deviation, slip.words, drawn))
    if found:
        *_, words, drawn = max(found, key=lambda each: each[:2])
        places = [place for line in drawn.lines for place in line.rise.places]
        raise _refusal(
            drawn, places, "the sheet contradicts the other sheets; most likely {cause}", cause=words
        )
