"""How long each row of a table of conditions lasts, and what the plant uses over them all."""

from collections.abc import Mapping
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.notices import Code
from polytrain.quantities.clock import even_times
from polytrain.quantities.table import Table

TIME_NOT_COUNTED = Code("time_not_counted", "Part of a table's time is missing from the sums over it.")

_HOUR = 3600.0
_GAP = 3.0  # times the usual step, beyond which rows are taken to be missing; assumed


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


def timing_of(table: Table) -> Timing:
    """From a column `hours` or `duration`; else a dated row lasts until the next."""
    try:
        return _timing_of(table)
    except InputError as error:
        return Timing([], [TIME_NOT_COUNTED("nothing is summed over time: {cause}", cause=error)])


def _timing_of(table: Table) -> Timing:
    if (column := table.find("hours", "duration")) is not None:
        spans = table.numbers(column, q.TIME, None if column.unit else "h")
        notes: list[str] = []
        if lacking := sum(span is None or span < 0 for span in spans):
            wording = "{count} rows have no usable {heading}, and add nothing to the sums"
            notes.append(TIME_NOT_COUNTED(wording, count=lacking, heading=column.name))
        return Timing([max(float(span or 0.0), 0.0) for span in spans], notes)
    return Timing([], []) if table.time_column() is None else _between_stamps(table)


def _between_stamps(table: Table) -> Timing:
    notes: list[str] = []
    times = table.times()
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
    if undated := len(table) - len(stamps):
        notes.append(
            TIME_NOT_COUNTED("{count} rows have no date, and add nothing to the sums", count=undated)
        )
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
