"""How long each row of a table of conditions lasts, and what the plant uses over them all."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Drive
from polytrain.notices import Code
from polytrain.quantities.binder import Binder
from polytrain.quantities.clock import even_times, typical_year
from polytrain.quantities.column_report import unit_taken
from polytrain.quantities.stamps import is_hour_name, is_time_name
from polytrain.quantities.table import Column, Table
from polytrain.studies.rating.weather import Weather
from polytrain.studies.rating.weather.spans import spans

TIME_NOT_COUNTED = Code("time_not_counted", "Part of a table's time is missing from the sums over it.")
GAP_BRIDGED = Code("gap_bridged", "A short gap between dated rows is counted with the row before it.")
DURATIONS_RISE = Code("durations_rise", "A column of durations only rises, as a clock or an hour meter does.")

_HOUR = 3600.0
YEAR = 8760 * _HOUR
_YEAR_END, _COVERED = 0.02, 0.9  # of a year that may be over or short, and that must be solved; assumed
_ROW = "conditions.duration"
_EVEN = 0.8  # share of equal steps in a record that is meant to be even; assumed
_GAP = 3.0  # times the usual step, beyond which rows are taken to be missing; assumed
_MOST_RISING = 4  # rows whose durations may well be in order; assumed
# The names of a column of durations, with the unit that each tells.
_DURATIONS = {
    "hours": "h",
    "hours per year": "h",
    "duration": None,
    "duration minutes": "min",
    "duration hours": "h",
    "duration days": "d",
}
_ENDS = ("end", "end time", "end date", "to", "until", "stop", "finish", "ende", "bis")


class Usage(NamedTuple):
    """A sum over time of a result."""

    path: str
    label: str
    quantity: q.Quantity
    per: float = 1.0  # the seconds in the result's unit of time


USAGES = {
    "driver_energy": Usage("total.driver_power", "Energy to the drivers", q.ENERGY),
    "electric_energy": Usage("total.electric_power", "Electricity", q.ENERGY),
    "fuel_energy": Usage("total.fuel_power", "Fuel", q.ENERGY),
    "steam": Usage("total.steam_flow", "Steam", q.MASS),
    "co2": Usage("total.co2_flow", "CO2", q.MASS),
    "cost": Usage("total.cost_per_hour", "Cost", q.RATIO, _HOUR),
}


class Timing(NamedTuple):
    seconds: list[float]  # of each row; empty if the rows have no times
    notes: list[str]
    assumptions: list[Assumption]


def duration_column(table: Table) -> Column | None:
    """Return the column of each row's own length. Hours that tell the time of day are none."""
    column = table.find(*_DURATIONS)
    if column is None or any(column is part for part in table.time_columns().values()):
        return None
    if len(table) > _MOST_RISING and column.unit is None and table.time_column():
        with suppress(InputError):
            pairs = zip(column.cells, table.times(), strict=True)
            shifts = {(c - t.hour) % 24 for c, t in pairs if t and not isinstance(c, str)}
            return None if shifts in ({0}, {1}) and len(set(column.cells)) > _MOST_RISING else column
    return column


def timing_of(binder: Binder) -> Timing:
    """Take the rows' lengths from a column `hours` or `duration`; else a dated row lasts until the next."""
    table = binder.table
    try:
        if (column := duration_column(table)) is not None:
            unit = next(unit for name, unit in _DURATIONS.items() if table.find(name) is column)
            return _from_durations(binder, column, None if table.conversion(column, q.TIME) else unit)
        if (column := table.time_column()) is not None:
            return _between_stamps(binder, column)
        for column in table.columns:
            if is_hour_name(column) and (step := _hourly_step(column)):
                binder.note(column, "time", "h")
                why = f"the step of {column.name}, which is taken for a clock"
                return Timing([step] * len(table), [], [Assumption(_ROW, q.Measure(step, q.TIME), why)])
            if (is_time_name(column) or is_hour_name(column)) and re.search(r"\d", str(column.cells[0])):
                raise InputError(
                    f"column {column.name!r} holds no dates; write them like 2024-03-01 08:00, or give each "
                    "row's length in a column hours"
                )
        return Timing([], [], [])
    except InputError as error:
        return Timing([], [TIME_NOT_COUNTED("nothing is summed over time: {cause}", cause=error)], [])


def _hourly_step(column: Column) -> float:
    """In seconds, if the column counts the hours of a day or a year in equal steps; else 0."""
    hours = [cell for cell in column.cells if not isinstance(cell, str)]
    steps = {round((b - a) % 24 if max(a, b) <= 24 else b - a, 6) for a, b in pairwise(hours)}
    return max(steps.pop(), 0.0) * _HOUR if len(steps) == 1 and len(hours) == len(column.cells) else 0.0


def _from_durations(binder: Binder, column: Column, unit: str | None) -> Timing:
    table = binder.table
    lengths = table.numbers(column, q.TIME, unit)
    usable = [span for span in lengths if span is not None and span >= 0]
    notes: list[str] = []
    if lacking := len(lengths) - len(usable):
        wording = "the sums leave out {count} of {rows} rows, for want of a usable value in {heading}"
        notes.append(TIME_NOT_COUNTED(wording, count=lacking, rows=len(lengths), heading=column.name))
    if len(usable) > _MOST_RISING and all(earlier < later for earlier, later in pairwise(usable)):
        notes.append(
            DURATIONS_RISE(
                "{heading} only rises, as a clock does, but is summed as each row's own duration; if it is "
                "a clock, give durations or dates instead",
                heading=column.name,
            )
        )
    binder.note(column, "each row's duration", unit_taken(table, column, q.TIME, unit))
    return Timing([max(float(span or 0.0), 0.0) for span in lengths], notes, [])


def _between_stamps(binder: Binder, column: Column) -> Timing:
    table = binder.table
    if (ends := table.find(*_ENDS)) is not None and ends is not column:
        raise InputError(f"its rows have an end, in {ends.name}; give their lengths in a column hours")
    notes: list[str] = []
    times: Sequence[datetime | None] = binder.time_axis()
    if len({time.tzinfo is None for time in times if time}) > 1:
        raise InputError("some of its times have a zone, and some have none")
    assumptions = []
    if moved := typical_year(times, table.station is not None and table.station.is_typical):
        times = moved
        assumptions.append(
            Assumption("conditions.year", "one", "months of several years make a typical year")
        )
    stamps = even_times(times, notes, is_even=table.station is not None and bool(table.station.clock))
    steps = [(later - earlier).total_seconds() for (earlier, _), (later, _) in pairwise(stamps)]
    if not any(steps):
        if len(table) < 2:
            return Timing([], [], [])
        raise InputError("its rows do not differ in time; add the time of day, or a column hours")
    usual, seconds = median_low(filter(None, steps)), [0.0] * len(table)
    if table.station is None:
        for (_, row), step in zip(stamps, [*steps, usual], strict=True):
            seconds[row] = step if step <= _GAP * usual else usual
        missing = sum(step - usual for step in steps if step > _GAP * usual)
        notes += _bridged(steps, usual)
    else:  # its reports hold as long as they do when it is read as weather
        last = {(time - stamps[0][0]).total_seconds(): row for time, row in stamps}
        timed = spans(list(last), list(last))
        for row, span in zip(last.values(), timed.seconds, strict=True):
            seconds[row] = span
        usual, missing = timed.step, sum(length for _, length in timed.gaps)
    why = "a row lasts until the next; the last, and one before a gap, for this usual step"
    assumptions.append(Assumption(_ROW, q.Measure(usual, q.TIME), why))
    if missing:
        notes.append(
            TIME_NOT_COUNTED(
                "gaps of {time} between its rows are left out of the sums", time=q.show(missing, q.TIME)
            )
        )
    if repeated := steps.count(0):
        wording = "the sums leave out {count} of {rows} rows, since the next has the same time"
        notes.append(TIME_NOT_COUNTED(wording, count=repeated, rows=len(table)))
    if undated := len(table) - len(stamps):
        wording = "the sums leave out {count} of {rows} rows, for want of a date"
        notes.append(TIME_NOT_COUNTED(wording, count=undated, rows=len(table)))
    return Timing(seconds, notes, assumptions)


def _bridged(steps: Sequence[float], usual: float) -> Iterator[str]:
    """In an even record a longer step is a missing row, not a longer one."""
    longer = [step - usual for step in steps if 1.5 * usual < step <= _GAP * usual]
    if longer and steps.count(usual) >= _EVEN * len(steps):
        yield GAP_BRIDGED(
            "rows are missing for {time} in all; there the row before counts on until the next",
            time=q.show(sum(longer), q.TIME),
        )


def per_year(weather: Weather | None, totals: Mapping[str, float]) -> dict[str, float]:
    """Return the totals scaled to 8,760 h; nothing unless they cover nearly all of some whole years."""
    years = 0.0 if weather is None else (sum(weather.seconds) + weather.missing_time) / YEAR
    if (
        round(years) < 1
        or abs(years - round(years)) > _YEAR_END
        or totals.get("time", 0) < _COVERED * years * YEAR
    ):
        return {}
    return {key: value * YEAR / totals["time"] for key, value in totals.items()}


def undriven(train: Flowsheet) -> list[str]:
    """Return the shafts and stages that have neither a driver nor a driver's efficiency."""
    driven = {name for loads in train.layout.drivers.values() for name in loads}
    return [
        name
        for name, unit in train.parts.items()
        if isinstance(unit, Drive | Compressor)
        and unit.driver is None
        and name not in driven
        and name not in train.layout.idle
        and "driver_efficiency" not in unit.given
        and not getattr(unit, "free", False)
    ]


class Meter:
    """Sums what the solved rows use."""

    def __init__(self) -> None:
        self.sums: dict[str, float] = {"time": 0.0}
        self._unsolved = 0.0

    def add(self, seconds: float, values: Mapping[str, float | None] | None) -> None:
        """`values` are a row's results by path, or None if it has no solution."""
        if values is None:
            self._unsolved += seconds
            return
        self.sums["time"] += seconds
        for key, usage in USAGES.items():
            if (rate := values.get(usage.path)) is not None:
                self.sums[key] = self.sums.get(key, 0.0) + rate * seconds / usage.per

    def notices(self) -> list[str]:
        wording = "the rows without a solution last {time}, which the sums leave out"
        return [TIME_NOT_COUNTED(wording, time=q.show(self._unsolved, q.TIME))] if self._unsolved else []
