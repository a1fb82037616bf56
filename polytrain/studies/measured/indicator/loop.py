"""A trace of pressure as one closed loop, and what is read off that loop.

The method is that of the lecture notes after Yu: the loop's area over the stroke is the mean indicated
pressure. A position is the share of the stroke by which the working space exceeds its least volume.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polytrain.errors import InputError

Array = NDArray[np.float64]

WIDEST_STEP = 30.0  # degrees between readings; beyond it a valve's whole opening may be missed
_WIDEST_OPENING = 0.5  # of the stroke, between the last and the first point of a lone loop
_AT_DEAD_CENTRE = 0.02  # of the stroke
_STATIONS = 1441
_HALF_TURN = np.linspace(0.0, 180.0, _STATIONS)
_CLEAR_OF_VALVES = 0.15  # of the log of the pressure ratio, at either end of a line; assumed
_LEAST_POINTS = 10


class Loop(NamedTuple):
    """The pressures on both strokes at the same positions, which rise from 0 to 1."""

    position: Array
    expansion: Array  # and suction
    compression: Array  # and discharge
    turns: float = 1.0  # that were averaged

    @property
    def mean_pressure(self) -> float:
        """The mean indicated pressure."""
        return _area(self.compression - self.expansion, self.position)

    def reversed(self) -> "Loop":
        return self._replace(expansion=self.compression, compression=self.expansion)

    def outline(self) -> tuple[Array, Array]:
        """Return the positions and pressures once round."""
        return (
            np.concatenate([self.position, self.position[::-1], self.position[:1]]),
            np.concatenate([self.expansion, self.compression[::-1], self.expansion[:1]]),
        )


class Figures(NamedTuple):
    """What a loop shows. Losses are mean pressures over the whole stroke; None is what it cannot show."""

    mean_pressure: float
    suction_loss: float | None
    discharge_loss: float | None
    volumetric_coefficient: float | None
    volumetric_efficiency: float | None
    compression_exponent: float | None
    expansion_exponent: float | None


def travel(angle: Array, crank_ratio: float) -> Array:
    """Return a slider crank's share of its stroke, at angles in degrees from the outer dead centre."""
    turn = np.radians(angle)
    swing = crank_ratio * np.sin(turn) ** 2 / (1 + np.sqrt(1 - (crank_ratio * np.sin(turn)) ** 2))
    return np.asarray((1 - np.cos(turn) + swing) / 2)


def running_angles(angles: Sequence[float]) -> Array:
    """Return angles that may start anew with each turn as angles that only rise."""
    steps = np.diff(angles)
    steps = np.where(steps < -180, steps % 360, steps)
    if (steps < 0).any():
        raise InputError(
            f"the angle falls after {angles[int(np.argmax(steps < 0))]:g} deg; list the rows in the order in "
            "which they were recorded"
        )
    return np.asarray(angles[0] + np.concatenate([[0.0], np.cumsum(steps)]))


def widest_step(angles: Array) -> float:
    """Return the widest step between running angles, with that which closes a lone turn."""
    return float(max(np.diff(angles).max(initial=0.0), 360 - (angles[-1] - angles[0])))


def loop_by_angle(angles: Array, pressures: Array, crank_ratio: float, is_head: bool) -> Loop:
    """Average all turns of a trace, whose running angles count from the outer dead centre."""
    from scipy.interpolate import PchipInterpolator

    if (step := widest_step(angles)) > WIDEST_STEP:
        raise InputError(
            f"{step:.3g} deg of the turn have no reading; a diagram needs a whole turn, in steps of at most "
            f"{WIDEST_STEP:g} deg"
        )
    angles, group = np.unique(angles, return_inverse=True)
    pressures = np.bincount(group, pressures) / np.bincount(group)
    angles, pressures = _closed(angles, pressures, 360.0)
    trace = PchipInterpolator(angles, pressures)
    inward, outward = (_mean(trace, angles, phases, 360.0) for phases in (_HALF_TURN, 360 - _HALF_TURN))
    position, turns = travel(_HALF_TURN, crank_ratio), float(angles[-1] - angles[0]) / 360
    if is_head:
        return Loop(position, inward, outward, turns)
    return Loop(1 - position[::-1], outward[::-1], inward[::-1], turns)


def loop_by_position(positions: Array, pressures: Array) -> Loop:
    """Average all turns of a trace that is listed round the loop, with positions from 0 to 1."""
    path = np.maximum.accumulate(_path_travelled(positions))
    if len(path) < 4 or path[-1] - path[0] < 2 - _WIDEST_OPENING - _last_stretch(path):
        raise InputError(
            "the rows do not go once round the loop; list both strokes, in the order in which they follow"
        )
    path, pressures = _closed(path, pressures, 2.0)
    # The dead centres themselves belong to both strokes, and may be upright lines.
    position = np.clip(travel(_HALF_TURN, 0.0), 1e-9, 1 - 1e-9)
    expansion, compression = (
        _mean(lambda at: np.interp(at, path, pressures), path, phases, 2.0)
        for phases in (position, 2 - position)
    )
    return Loop(position, expansion, compression, float(path[-1] - path[0]) / 2)


def _last_stretch(path: Array) -> float:
    """Return the longest step of a trace, since the one that closes it may be as long."""
    return float(min(np.diff(path).max(), _WIDEST_OPENING))


def _path_travelled(positions: Array) -> Array:
    """Return the strokes made since a least volume. Noise near a dead centre turns nothing round."""
    far_ends = [
        (index, position > 0.5) for index, position in enumerate(positions) if not 0.25 < position < 0.75
    ]
    visits = [(is_top, [i for i, _ in own]) for is_top, own in groupby(far_ends, lambda end: bool(end[1]))]
    strokes = np.full(len(positions), 0 if visits[0][0] else 1)
    for place, (is_top, visit) in enumerate(visits):
        turn = visit[int(np.argmax(np.abs(positions[visit] - 0.5)))]
        # A trace may start after its first dead centre, and end before its last.
        if (turn and abs(positions[turn] - is_top) < _AT_DEAD_CENTRE) or 0 < place < len(visits) - 1:
            strokes[turn + 1 :] += 1
        elif place == 0:
            strokes += 1
    return np.asarray(strokes + np.where(strokes % 2, 1 - positions, positions))


def _closed(phases: Array, pressures: Array, period: float) -> tuple[Array, Array]:
    if phases[-1] - phases[0] >= period:
        return phases, pressures
    return np.append(phases, phases[0] + period), np.append(pressures, pressures[0])


def _mean(trace: Callable[[Array], Array], known: Array, phases: Array, period: float) -> Array:
    """Return the mean of the trace at each phase, over the turns in which it is known."""
    first = known[0] + (phases - known[0]) % period
    total, count = trace(first), np.ones_like(phases)
    for turn in range(1, int((known[-1] - known[0]) / period) + 1):
        is_known = (later := first + turn * period) < known[-1]
        total[is_known] += trace(later[is_known])
        count += is_known
    return total / count


def figures(loop: Loop, suction: float, discharge: float, clearance: float) -> Figures:
    """Read a loop between its lines' pressures. `clearance` is the least over the swept volume."""
    position, down, up = loop.position, loop.expansion, loop.compression
    opens, delivers = (
        _first_below(position, down - suction),
        _first_below(position[::-1], discharge - up[::-1]),
    )
    # While a valve is open its loss counts with its sign, so that noise and pulsation add nothing.
    suction_loss = discharge_loss = filling = filled = None
    if delivers is not None:
        excess = np.where(position <= delivers, up - discharge, 0.0) - np.maximum(down - discharge, 0.0) * (
            position <= min(delivers, _first_below(position, down - discharge) or 0.0)
        )
        discharge_loss = _area(excess, position)
    compression = _exponent(position + clearance, up, suction, discharge)
    if opens is not None:
        closes = _first_below(position[::-1], suction - up[::-1])
        lack = np.where(position >= opens, suction - down, 0.0) - (suction - up) * (
            position > (closes or 0.0)
        )
        suction_loss, filling = _area(lack, position), 1 - opens
        if closes == position[-1] and compression:  # pulsation has filled it above the line's pressure
            closes = (1 + clearance) * (up[-1] / suction) ** (1 / compression) - clearance
        filled = None if closes is None or delivers is None else max(closes - opens, 0.0)
    expansion = _exponent(position + clearance, down, suction, discharge)
    return Figures(loop.mean_pressure, suction_loss, discharge_loss, filling, filled, compression, expansion)


def _first_below(position: Array, excess: Array) -> float | None:
    """Return the position at which the excess first reaches zero."""
    if not (excess <= 0).any():
        return None
    if not (after := int(np.argmax(excess <= 0))):
        return float(position[0])
    # The line bends where the valve opens, so it is carried on from the points before, if those are steeper.
    before = after - 1
    fall = excess[before] - excess[after]
    step = position[after] - position[before]
    if before:
        earlier = (excess[before - 1] - excess[before]) / (position[before] - position[before - 1])
        fall = max(fall, earlier * step)
    return float(position[before] + step * excess[before] / fall)


def _exponent(volume: Array, pressure: Array, low: float, high: float) -> float | None:
    """Fit p V^n = constant to the part of a stroke on which both valves are shut."""
    share = np.log(pressure / low) / np.log(high / low)
    shut = (np.abs(share - 0.5) < 0.5 - _CLEAR_OF_VALVES) & (volume > 0)
    if shut.sum() < _LEAST_POINTS or np.ptp(share[shut]) < 0.25 or np.ptp(volume[shut]) == 0:
        return None
    return -float(np.polyfit(np.log(volume[shut]), np.log(pressure[shut]), 1)[0])


def _area(height: Array, position: Array) -> float:
    return float(np.sum((height[1:] + height[:-1]) * np.diff(position)) / 2)
