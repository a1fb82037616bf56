"""How long each row of a table of conditions lasts, and what the plant uses over them all."""

from collections.abc import Mapping
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.notices import Code
from polytrain.quantities.binder import Binder
from polytrain.quantities.clock import even_times
from polytrain.quantities.column_report import unit_taken
from polytrain.quantities.table import Column, Table

TIME_NOT_COUNTED = Code("time_not_counted", "Part of a table's time is missing from the sums over it.")
DURATIONS_RISE = Code("durations_rise", "A column of durations only rises, as a clock or an hour meter does.")

_HOUR = 3600.0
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


def duration_column(table: Table) -> Column | None:
    return table.find(*_DURATIONS)


def timing_of(binder: Binder) -> Timing:
    """Take the rows' lengths from a column `hours` or `duration`; else a dated row lasts until the next."""
    try:
        for name, unit in _DURATIONS.items():
            if (column := binder.table.find(name)) is not None:
                return _from_durations(
                    binder, column, None if binder.table.conversion(column, q.TIME) else unit
                )
        return (
            Timing([], [])
            if (column := binder.table.time_column()) is None
            else _between_stamps(binder, column)
        )
    except InputError as error:
        return Timing([], [TIME_NOT_COUNTED("nothing is summed over time: {cause}", cause=error)])


def _from_durations(binder: Binder, column: Column, unit: str | None) -> Timing:
    table = binder.table
    spans = table.numbers(column, q.TIME, unit)
    usable = [span for span in spans if span is not None and span >= 0]
    notes: list[str] = []
    if lacking := len(spans) - len(usable):
        wording = "the sums leave out {count} of {rows} rows, for want of a usable value in {heading}"
        notes.append(TIME_NOT_COUNTED(wording, count=lacking, rows=len(spans), heading=column.name))
    if len(usable) > _MOST_RISING and all(earlier < later for earlier, later in pairwise(usable)):
        notes.append(
            DURATIONS_RISE(
                "{heading} only rises, as a clock does, but is summed as each row's own duration; if it is "
                "a clock, give durations or dates instead",
                heading=column.name,
            )
        )
    binder.note(column, "each row's duration", unit_taken(table, column, q.TIME, unit))
    return Timing([max(float(span or 0.0), 0.0) for span in spans], notes)


def _between_stamps(binder: Binder, column: Column) -> Timing:
    table = binder.table
    if (ends := table.find(*_ENDS)) is not None and ends is not column:
        raise InputError(f"its rows have an end, in {ends.name}; give their lengths in a column hours")
    notes: list[str] = []
    times = binder.time_axis()
    if len({time.tzinfo is None for time in times if time}) > 1:
        raise InputError("some of its times have a zone, and some have none")
    stamps = even_times(times, notes)
    steps = [(later - earlier).total_seconds() for (earlier, _), (later, _) in pairwise(stamps)]
    if not any(steps):
        return Timing([], [])
    usual, seconds = median_low(filter(None, steps)), [0.0] * len(table)
    for (_, row), step in zip(stamps, [*steps, usual], strict=True):
        seconds[row] = step if step <= _GAP * usual else usual
    if missing := sum(step - usual for step in steps if step > _GAP * usual):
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
    return Timing(seconds, notes)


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
