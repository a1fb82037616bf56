"""Readings that stick at one value, told from set points, end stops and coarse rounding."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import groupby, pairwise
from math import ceil, log
from statistics import median
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.studies.measured.readings import Readings

# All assumed. A run is a series of rows with one value.
_LEAST_ROWS, _LEAST_RUNS = 6, 8
_LONGER = 5  # how many times longer than the usual runs a frozen one is
_BY_CHANCE = 0.001  # how often a sound reading's log may have a run of that length
_COARSE = 2.5  # a reading is coarse if it mostly moves by less than so many of its least steps
_LEAP = 3.5  # such steps, by which a coarse reading comes back to life
_WITHOUT_STOPS = (q.TEMPERATURE, q.PRESSURE)  # the others rightly rest at their greatest or least


class Freeze(NamedTuple):
    path: str
    rows: list[int]


def freezes(
    readings: Readings, order: Sequence[int], times: Mapping[int, datetime], least_time: float
) -> Iterator[Freeze]:
    """Find the runs, among the rows in this order, that are far longer than their reading's others."""
    for path, channel in readings.channels.items() if least_time else ():

        def value_of(index: int, path: str = path, is_gauge: bool = channel.gauge) -> float:
            return readings.as_logged(index, path) if is_gauge else float(readings.rows[index][path])

        having = (index for index in order if path in readings.rows[index])
        runs = [(value, list(rows)) for value, rows in groupby(having, value_of)]
        has_stops = channel.quantity not in _WITHOUT_STOPS
        for rows in _stuck(runs, has_stops) if len(runs) > _LEAST_RUNS else ():
            if not times or (times[rows[-1]] - times[rows[0]]).total_seconds() >= least_time:
                yield Freeze(path, rows)


def _stuck(runs: Sequence[tuple[float, list[int]]], has_stops: bool) -> Iterator[list[int]]:
    values, lengths = [value for value, _ in runs], sorted(len(rows) for _, rows in runs)
    least = max(_LEAST_ROWS, _LONGER * lengths[int(0.9 * (len(lengths) - 1))])
    # In a long log, rounded noise repeats by chance for longer.
    usual = [length for length in lengths if length < least]
    if repeats := 1 - len(usual) / sum(usual):
        least = max(least, 1 + ceil(log(_BY_CHANCE / len(runs)) / log(repeats)))
    if lengths[-1] < least:
        return
    jumps = [abs(later - earlier) for earlier, later in pairwise(values)]
    step, stops = min(jumps), (min(values), max(values)) if has_stops else ()
    is_coarse = median(jumps) < _COARSE * step
    for place, (value, rows) in enumerate(runs):
        if len(rows) >= least and value not in stops:
            leaps = place < len(jumps) and jumps[place] > _LEAP * step
            if not is_coarse or leaps or len(rows) >= _LONGER * lengths[-2]:
                yield rows
