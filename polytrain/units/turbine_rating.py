"""A gas turbine's table: its power and fuel against the air's temperature, the speed and the load."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.quantities.binder import Binder
from polytrain.quantities.table import Column, Table

AIR, SPEED, LOAD, POWER = "ambient temperature", "speed", "load", "power"
_RATE, _EFFICIENCY = "heat rate", "efficiency"
_AIR = ("ambient", "ambient air", "air", "inlet air", "engine inlet", "inlet")
# By meaning: the headings, of which the first that the table has is taken.
_HEADINGS = {
    AIR: [*(f"{air} {word}" for air in _AIR for word in ("temperature", "temp")), "ambient", "temperature"],
    SPEED: ["power turbine speed", "PT speed", "output speed", "shaft speed", "speed", "NPT", "rpm"],
    LOAD: ["load", "part load", "percent load", "relative load", "load fraction"],
    POWER: ["shaft power", "output power", "power output", "power", "output", "available power"],
    _RATE: ["heat rate LHV", "LHV heat rate", "heat rate", "heat rate HHV"],
    _EFFICIENCY: ["efficiency LHV", "LHV efficiency", "thermal efficiency", "efficiency", "efficiency HHV"],
}
_QUANTITIES = {AIR: q.TEMPERATURE, SPEED: q.SPEED, LOAD: q.POWER, POWER: q.POWER, _RATE: q.HEAT_RATE}
_OF_THE_ENGINE = re.compile(r"exhaust|outlet|gas.?(gen|prod)|compressor|\b(egt|gg|ngp|n1)\b", re.IGNORECASE)
_SAYS_HIGHER = re.compile(r"(?<![a-z])(hhv|gcv|higher|brennwert)(?![a-z])|высш|高位", re.IGNORECASE)
_SAYS_LOWER = re.compile(r"[\s,]*\(?LHV\)?$", re.IGNORECASE)
_AIR_RANGE = (200.0, 350.0)  # K; wider than any climate
_RATE_RANGE = (1.5, 20.0)  # heat over work; wider than any engine's
_MOST_ROWS = 10_000
_SAME_RATING = 0.05  # by which power over load may differ between the rows of one condition; assumed
_NEAR_SPEED = 0.02  # beyond the table's speeds, where the power is still flat; assumed


class _Row(NamedTuple):
    air: float
    speed: float
    power: float
    rate: float
    most: float  # the full-load power, or 0 where only the greatest of the rows tells it


class _Point(NamedTuple):
    """Full load at one temperature and speed."""

    speed: float
    power: float
    rate: float
    part_load: tuple[tuple[float, float], ...]  # load, and fuel as a share of that at full load


class Running(NamedTuple):
    """Full load at some temperature and speed, and the rows' curves that give its fuel at part load."""

    power: float
    rate: float
    curves: tuple[tuple[float, tuple[tuple[float, float], ...]], ...]  # each with its weight

    def fuel_share(self, load: float) -> float:
        """Return the fuel as a share of that at full load."""
        share = 0.0
        for weight, curve in self.curves:
            share += weight * sum(part * curve[i][1] for i, part in _weights([at for at, _ in curve], load))
        return share


class Rating:
    """A table read as full-load points, each with any part-load rows. It is linear between them and beyond.

    A condition that lacks other speeds or loads takes their effect from the nearest one that has them.
    """

    def __init__(self, table: Table, rated_speed: float | None):
        self.table, self.binder = table, Binder(table)
        self.columns = _columns(table)
        self._rated_speed = rated_speed
        grouped: dict[float, dict[float, list[_Row]]] = {}
        for row in sorted(self._rows()):
            grouped.setdefault(row.air, {}).setdefault(row.speed, []).append(row)
        self.temperatures = list(grouped)
        self._lines = [[self._point(rows) for rows in line.values()] for line in grouped.values()]
        self.has_speeds = any(len(line) > 1 for line in self._lines)
        self.has_loads = any(point.part_load for line in self._lines for point in line)

    def _numbers(self, meaning: str) -> tuple[list[float], bool]:
        """Return a column in SI, and whether it holds shares."""
        column = self.columns[meaning]
        self.binder.assign(meaning, column)
        column = column._replace(unit=column.unit and _SAYS_LOWER.sub("", column.unit))
        is_share = meaning == _EFFICIENCY or (meaning in (LOAD, SPEED) and _holds_shares(column, meaning))
        quantity = q.RATIO if is_share else _QUANTITIES[meaning]
        values = self.table.fractions(column) if is_share else self.table.numbers(column, quantity)
        self.binder.note_numbers(column, meaning, quantity, is_fraction=is_share)
        if None in values:
            raise InputError(f"a cell holds no number in column {column.name!r}")
        if not all(value and value > 0 for value in values):
            raise InputError(f"the values of column {column.name!r} must be positive")
        return [float(value or 0.0) for value in values], is_share

    def _rows(self) -> Iterator[_Row]:
        count = len(self.table)
        if not 0 < count <= _MOST_ROWS:
            raise InputError(f"give one row for each condition, and at most {_MOST_ROWS}; it has {count}")
        read = {meaning: self._numbers(meaning) for meaning in self.columns}
        air, speed, load, power = (read.get(key, ([0.0] * count,))[0] for key in (AIR, SPEED, LOAD, POWER))
        rates = read[_RATE][0] if _RATE in read else [1 / value for value in read[_EFFICIENCY][0]]
        if AIR in read and not _AIR_RANGE[0] < min(air) <= max(air) < _AIR_RANGE[1]:
            raise InputError(
                f"column {self.columns[AIR].name!r} is too hot or cold for the air; check its unit, or head "
                "the right one 'ambient temperature'"
            )
        if not _RATE_RANGE[0] < min(rates) <= max(rates) < _RATE_RANGE[1]:
            raise InputError(
                "heat rates must lie between 5400 and 72000 kJ/kWh, or efficiencies in 5 to 66 %"
            )
        if SPEED in read and read[SPEED][1]:
            if (rated := self._rated_speed) is None:
                raise InputError("its speeds are shares; give rated_speed, which they refer to")
            speed = [share * rated for share in speed]
        elif self._rated_speed is not None:
            raise InputError("it has no speeds in per cent, which rated_speed is for; leave that out")
        if LOAD not in read:
            return map(_Row, air, speed, power, rates, [0.0] * count)
        if not read[LOAD][1]:
            return map(_Row, air, speed, load, rates, power)
        if POWER not in read:
            raise InputError("its loads are shares; add a column 'power', or give the loads in kW or MW")
        # Beside a share, the power is that of the row, unless it is the full load repeated.
        is_repeated = (
            len(set(zip(air, speed, power, strict=True))) == len(set(zip(air, speed, strict=True))) < count
        )
        most = power if is_repeated else [p / share for p, share in zip(power, load, strict=True)]
        return map(_Row, air, speed, [p * share for p, share in zip(most, load, strict=True)], rates, most)

    def _point(self, rows: list[_Row]) -> _Point:
        top = rows[-1]
        is_load_curve = LOAD in self.columns or not (AIR in self.columns or self._has_other_variable())
        if len(rows) > 1 and not (is_load_curve and all(a.power < b.power for a, b in pairwise(rows))):
            raise InputError(
                "give one row for each ambient temperature, speed and load; head the power of part-load rows "
                "'load', and keep only the rows at sea level"
            )
        most = top.most or top.power
        if any(row.most and abs(row.most / most - 1) > _SAME_RATING for row in rows):
            raise InputError("at one temperature and speed its rows give different powers at full load")
        loads, fuels = [row.power / most for row in rows], [row.power * row.rate for row in rows]
        if any(a >= b for a, b in pairwise(fuels)):
            raise InputError("its fuel must rise with the load; check the heat rates or efficiencies")
        if len(rows) == 1:
            if abs(loads[0] - 1) > _SAME_RATING:
                raise InputError("a temperature and speed with only one row needs that row at full load")
            return _Point(top.speed, most, top.rate, ())
        full = sum(weight * fuels[i] for i, weight in _weights(loads, 1.0))
        curve = tuple((load, fuel / full) for load, fuel in zip(loads, fuels, strict=True))
        return _Point(top.speed, most, full / most, curve)

    def _has_other_variable(self) -> bool:
        """Tell whether a column that is not understood, such as an altitude, may tell the rows apart."""
        others = [column for column in self.binder.unused if not _OF_THE_ENGINE.search(column.name)]
        return any(len(set(column.cells)) > 1 for column in others)

    def _nearest(self, index: int, has: Callable[[list[_Point]], bool]) -> list[_Point]:
        apart = [abs(air - self.temperatures[index]) for air in self.temperatures]
        return self._lines[min((apart[i], i) for i, line in enumerate(self._lines) if has(line))[1]]

    def _speed_line(self, index: int) -> list[_Point]:
        line = self._lines[index]
        if len(line) > 1 or not self.has_speeds:
            return line
        (own,), lent = line, self._nearest(index, lambda other: len(other) > 1)
        there = [(lent[i], weight) for i, weight in _weights([point.speed for point in lent], own.speed)]
        power = sum(weight * point.power for point, weight in there)
        rate = sum(weight * point.rate for point, weight in there)
        if not min(power, rate) > 0:
            raise InputError("rating: the speeds of its rows are too far apart; add rows")
        return [
            _Point(p.speed, p.power * own.power / power, p.rate * own.rate / rate, own.part_load)
            for p in lent
        ]

    def _part_load(self, index: int, point: _Point) -> tuple[tuple[float, float], ...]:
        if point.part_load or not self.has_loads:
            return point.part_load
        line = self._nearest(index, lambda other: any(each.part_load for each in other))
        return min((abs(each.speed - point.speed), each.part_load) for each in line if each.part_load)[1]

    def at(self, air: float, speed: float) -> Running:
        """Return how it runs in this air and at this speed, at sea level."""
        power, rate, curves = 0.0, 0.0, []
        for index, outer in _weights(self.temperatures, air):
            line = self._speed_line(index)
            for place, inner in _weights([point.speed for point in line], speed):
                power += outer * inner * line[place].power
                rate += outer * inner * line[place].rate
                curves.append((outer * inner, self._part_load(index, line[place])))
        if power <= 0 or rate < _RATE_RANGE[0]:
            raise InputError(
                "rating: it cannot be carried on to this ambient temperature or speed; add a row"
            )
        return Running(power, rate, tuple(curves) if self.has_loads else ())

    def covers_speed(self, air: float, speed: float) -> bool:
        lines = [self._speed_line(index) for index, weight in _weights(self.temperatures, air) if weight]
        least, most = min(line[0].speed for line in lines), max(line[-1].speed for line in lines)
        return SPEED not in self.columns or (1 - _NEAR_SPEED) * least <= speed <= (1 + _NEAR_SPEED) * most


def _weights(nodes: Sequence[float], at: float) -> list[tuple[int, float]]:
    """Return the places and weights of the line through the two nodes about a value, or the last two."""
    if len(nodes) == 1:
        return [(0, 1.0)]
    high = min(max(bisect_left(nodes, at), 1), len(nodes) - 1)
    share = (at - nodes[high - 1]) / (nodes[high] - nodes[high - 1])
    return [(high - 1, 1 - share), (high, share)]


def _holds_shares(column: Column, meaning: str) -> bool:
    texts = [cell for cell in column.cells if isinstance(cell, str)]
    if column.spelt_unit:
        return column.spelt_unit in ("%", "-")
    return all(text.endswith("%") for text in texts) if texts else meaning == LOAD


def _is_in(table: Table, column: Column, quantity: q.Quantity) -> bool:
    with suppress(InputError):
        return table.conversion(column, quantity) is not None and not _OF_THE_ENGINE.search(column.name)
    return False


def _columns(table: Table) -> dict[str, Column]:
    found = {meaning: column for meaning, names in _HEADINGS.items() if (column := table.find(*names))}
    if SPEED not in found and len(speeds := [c for c in table.columns if _is_in(table, c, q.SPEED)]) == 1:
        found[SPEED] = speeds[0]
    if _RATE in found:
        found.pop(_EFFICIENCY, None)
    lacking = {
        AIR: AIR not in found and any(_is_in(table, column, q.TEMPERATURE) for column in table.columns),
        POWER: found.keys().isdisjoint((POWER, LOAD)),
        _RATE: found.keys().isdisjoint((_RATE, _EFFICIENCY)),
    }
    for meaning, other in ((AIR, ""), (POWER, " or 'load'"), (_RATE, " or 'efficiency'")):
        if lacking[meaning]:
            raise InputError(f"no column is headed {meaning!r}{other}; it has {', '.join(table.names)}")
    heat = found.get(_RATE) or found[_EFFICIENCY]
    words = " ".join([heat.heading, *heat.aliases])
    if _SAYS_HIGHER.search(words if "LHV" in words else f"{words} {table.title}"):
        raise InputError(
            "it is by the higher heating value; give it by the lower, which for methane is 0.901 of that"
        )
    return found
