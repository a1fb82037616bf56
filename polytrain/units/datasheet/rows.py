"""A sheet's rows and its surge line as evidence."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytrain.kit.ambient import Ambient
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import root_between
from polytrain.units.cooler.coolant import COOLANTS, Supply
from polytrain.units.datasheet.anchoring import Anchor, fan_of
from polytrain.units.datasheet.columns import SURGE as SURGE_LINE
from polytrain.units.datasheet.drawn import Curve, Drawn, Line
from polytrain.units.datasheet.fitting import CHOKE, SURGE, Figure, Reading
from polytrain.units.datasheet.running import Setting
from polytrain.units.datasheet.stack import Stack

_DENSE, _NODES = 14, 10  # a curve with more points than the first is fitted at so many smoothed ones
_WALL = (0.003, 0.03)  # the end of a line is upright where this share of flow loses that share of pressure
_CLEAR_OF_CHOKE = 0.004
_AT_WALL = 10.0  # choke is held to a stonewall this much more loosely than it is kept off the rows
_MOST_LIMIT_POINTS = 8
_NEAR_THE_LINES = 0.03  # of flow; further out, a point of a limit says more of the control than of the limit
_ON_SURGE_LINE = 0.005  # of flow; a row further left is drawn into surge


class Placed(NamedTuple):
    """A line, and how the machine is set on it."""

    drawn: Drawn
    line: Line
    setting: Setting

    def inlet(self, flow: float) -> Stream:
        return Stream(self.drawn.suction, flow)


class Origin(NamedTuple):
    """Where a reading comes from, and what its uncertainty depends on."""

    sheet: int
    kind: str  # "rise", "work", SURGE or CHOKE
    place: str
    steepness: float = 0.0  # of its logarithm against that of the flow
    share: float = 1.0  # its scatter over that of one row


class Sourced(NamedTuple):
    figure: Figure
    origins: list[Origin]  # one for each reading


def placed_lines(sheets: Sequence[Drawn], anchor: Anchor, stack: Stack) -> list[Placed]:
    found = []
    for drawn in sheets:
        stated = drawn.stated
        supply = Supply(COOLANTS["water"], stated.water_temperature or 300.0, Ambient().pressure)
        water = stated.water_flow and supply.mass_flow(stated.water_flow)
        for line in drawn.lines:
            speed = line.speed * (stack.speed / anchor.share if drawn.is_relative else 1.0)
            angle = anchor.angle if line.vanes is None else anchor.scale.angle(line.vanes)
            found.append(Placed(drawn, line, Setting(speed, angle, 0.0, stated.water_temperature, water)))
    return found


def upright(rise: Curve) -> int:
    """Return how many of the last rows lie straight below the one before them, as on a stonewall."""
    first = next(at for at, flow in enumerate(rise.flows) if flow >= (1 - _WALL[0]) * rise.flows[-1])
    return (
        len(rise.flows) - 1 - first
        if first > 0 and rise.values[-1] < (1 - _WALL[1]) * rise.values[first]
        else 0
    )


def _nodes(curve: Curve, count: int) -> Iterator[tuple[float, float, str, float, float]]:
    """Flow, value, place, steepness and share of the scatter, of the first rows or of their local means."""
    flows, values = np.log(curve.flows[:count]), np.log(curve.values[:count])
    is_dense = count > _DENSE
    for row in np.linspace(0, count - 1, _NODES).round().astype(int) if is_dense else range(count):
        near = np.argsort(abs(flows - flows[row]), kind="stable")[: max(4, count // (_NODES - 1))]
        run = flows[near] - flows[row]
        # A parabola through them, of which the first coefficient is the value here and the second the slope.
        weights = np.linalg.pinv(
            np.vander(run / (np.ptp(run) or 1.0), min(3, len(near)), increasing=True), 1e-3
        )
        steepness = float(weights[1] @ values[near] / (np.ptp(run) or math.inf)) if len(near) > 1 else 0.0
        value, share = curve.values[row], 1.0
        if is_dense:
            value, share = math.exp(weights[0] @ values[near]), float(np.linalg.norm(weights[0]))
        yield curve.flows[row], value, curve.places[row], steepness, share


def _is_stable(drawn: Drawn, flow: float, value: float) -> bool:
    limit = drawn.limits[SURGE_LINE]
    rows = sorted(zip(limit.values, limit.flows, strict=True))
    by_value = Curve(limit.key, [row[0] for row in rows], [row[1] for row in rows], [])
    return flow >= (1 - _ON_SURGE_LINE) * by_value.at(value)


def row_figures(placed: Placed, starts_at_surge: bool) -> list[Sourced]:
    """One for each flow of a line, with the pressure and the power that are given there."""
    drawn, line, number = placed.drawn, placed.line, placed.drawn.number
    wall, by_flow = upright(line.rise), dict[float, list[tuple[Reading, Origin]]]()
    last = line.rise.flows[-1 - wall]
    for kind, curve in (("rise", line.rise), ("work", line.work)):
        if curve is None:
            continue
        count = len(curve.flows) - (wall if curve.flows[-1] == line.rise.flows[-1] else 0)
        for flow, value, place, steepness, share in _nodes(curve, max(count, 1)):
            reading = Reading(curve.key, value, 1.0, which=number)
            by_flow.setdefault(flow, []).append((reading, Origin(number, kind, place, steepness, share)))
    stable = line.rise.flows[0]
    if SURGE_LINE in drawn.limits:
        rows = ((flow, own[0][0].value) for flow, own in sorted(by_flow.items()) if own[0][1].kind == "rise")
        stable = next((flow for flow, value in rows if _is_stable(drawn, flow, value)), last)
    limits = (
        (stable, Reading(SURGE, 0.0, 1.0, at_least=not starts_at_surge)),
        (last, Reading(CHOKE, _CLEAR_OF_CHOKE, 1.0, at_least=True)),
        *[(last, Reading(CHOKE, _CLEAR_OF_CHOKE))] * bool(wall),
    )
    for flow, reading in limits:
        share = _AT_WALL if reading.key == CHOKE and not reading.at_least else 1.0
        by_flow[flow].append((reading, Origin(number, reading.key, by_flow[flow][0][1].place, share=share)))
    return [
        Sourced(
            Figure(
                f"{drawn.place}: {own[0][1].place}",
                placed.inlet(flow),
                placed.setting,
                tuple(r for r, _ in own),
            ),
            [origin for _, origin in own],
        )
        for flow, own in sorted(by_flow.items())
    ]


def limit_points(lines: Sequence[Placed], limit: Curve, control: str) -> Iterator[Figure]:
    """Give some points of one sheet's surge or blow-off line, whose settings are to be found."""
    drawn = lines[0].drawn
    fan = fan_of(drawn, max(each.line.speed for each in lines))
    own = sorted((each for each in lines if each.line in fan.lines), key=lambda each: fan.setting(each.line))
    found = [
        (flow, value, place, fan.locate(flow / drawn.suction.density, drawn.lift(limit.key, value)))
        for flow, value, place, _, _ in _nodes(limit, len(limit.flows))
    ]
    near = [each for each in found if abs(each[3].beyond) < _NEAR_THE_LINES]
    if len(near) < min(2, len(own)):
        # Then the points where it crosses the lines, or would.
        ends = ((each.line.rise, each) for each in own)
        crossings = [(crossing(rise, limit), each) for rise, each in ends]
        for at, (flow, each) in enumerate(crossings):
            yield Figure(f"{drawn.place}: {limit.places[0]} ({at})", each.inlet(flow), each.setting, ())
        return
    for at in np.unique(np.linspace(0, len(near) - 1, _MOST_LIMIT_POINTS).round().astype(int)):
        flow, value, place, here = near[at]
        settings = [fan.setting(each.line) for each in own]
        speed = float(np.interp(here.setting, settings, [each.setting.speed for each in own]))
        angle = float(np.interp(here.setting, settings, [each.setting.guide_vane_angle for each in own]))
        setting = own[0].setting._replace(speed=speed, guide_vane_angle=angle)
        held = (Reading(limit.key, value, 1e-3),)
        name = f"{drawn.place}: {place} (of its limit)"
        yield Figure(name, own[0].inlet(flow), setting, held, fan.axis or control)


def crossing(rise: Curve, limit: Curve) -> float:
    """Return the flow at which a line, carried on straight, meets a surge or blow-off line."""
    if limit.flows[0] == limit.flows[-1]:
        return limit.flows[0]
    return root_between(
        lambda flow: rise.at(flow) - limit.at(flow), 0.6 * rise.flows[0], rise.flows[-1], 1e-7
    )


def surge_figures(lines: Sequence[Placed], limit: Curve, control: str, margin: float) -> Iterator[Sourced]:
    """Say that each point of a limit has this margin to surge."""
    for figure in limit_points(lines, limit, control):
        number, place = lines[0].drawn.number, figure.name.partition(": ")[2].rpartition(" (")[0]
        origins = [Origin(number, "held", place)] * len(figure.readings) + [Origin(number, SURGE, place)]
        readings = (*figure.readings, Reading(SURGE, -math.log(1 - margin), 1.0))
        yield Sourced(figure._replace(readings=readings), origins)
