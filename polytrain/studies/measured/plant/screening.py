"""Which rows of a log are of a stopped machine, of a changing one, or of a faulty instrument."""

from collections import deque
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.compressor import Compressor
from polytrain.kit.stream import FLOW_KEYS
from polytrain.notices import Code, Message
from polytrain.quantities.clock import Stamp, even_times
from polytrain.studies.measured.instruments import Band, bands, difference_of
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.frozen import Freeze, freezes
from polytrain.studies.measured.plant.stations import MeasuredSection
from polytrain.studies.measured.readings import Row

STEADINESS_UNCHECKED = Code("steadiness_unchecked", "The rows of a log cannot be checked for steadiness.")
READING_FROZEN = Code("reading_frozen", "A reading of a log sticks at one value, where it usually moves.")

OK, STOPPED, UNSTEADY, BAD, UNSOLVED = STATUSES = ("ok", "stopped", "unsteady", "bad", "unsolved")
STEADY = {"speed": "1 %", "pressure": "3 %", "temperature": "3 K", "flow": "5 %"}
_IDLE_SHARE = 0.1  # of the log's upper decile of flow or power
_IDLE_RATIO = 1.02


class Mark(NamedTuple):
    status: str
    reason: str = ""


class Screened(NamedTuple):
    """What the readings alone tell of a log."""

    marks: list[Mark]  # for each row
    ordered: list[Stamp]  # the dated rows, on an even clock
    frozen: list[Freeze]
    unsteady: Container[int]  # the rows that change too fast, whatever their mark


def screen(
    binding: Binding,
    sections: Sequence[MeasuredSection],
    times: Sequence[datetime | None],
    warnings: list[str],
) -> Screened:
    """Mark each row, from the readings alone."""
    readings, screening = binding.readings, binding.plant.screening
    with InputError.placed("screening: steady"):
        limits = bands(readings, binding.stated(screening.steady), STEADY)
    ordered = even_times(times, warnings)
    gaps = ((later - earlier).total_seconds() for (earlier, _), (later, _) in pairwise(ordered))
    changes = _changes(binding, limits, ordered) if screening.window else {}
    if screening.window and len(times) > 1 and all(gap > screening.window for gap in gaps):
        cause = "the rows are further apart than screening.window" if any(times) else "no column holds times"
        warnings.append(STEADINESS_UNCHECKED("steadiness is not checked: {cause}", cause=cause))
    speeds = {path: usual for path in readings.channels if (usual := binding.case_speed(path))}
    idle, is_dated, marks = _idle_levels(binding), any(times), []
    for index, row in enumerate(readings.rows):
        if is_dated and times[index] is None:  # such as a row of totals or means
            marks.append(Mark(BAD, "it has no time stamp"))
        elif reason := next(_stopped(binding, sections, speeds, idle, row), None):
            marks.append(Mark(STOPPED, reason))
        elif faults := readings.faults(index):
            marks.append(Mark(BAD, "; ".join(faults)))
        elif reason := changes.get(index):
            marks.append(Mark(UNSTEADY, reason))
        else:
            marks.append(Mark(OK))
    order = [index for _, index in ordered] or range(len(marks))
    running = [index for index in order if marks[index].status != STOPPED]
    frozen = list(freezes(readings, running, {i: time for time, i in ordered}, screening.frozen_after))
    for freeze in (freeze for freeze in frozen if not readings.channels[freeze.path].optional):
        mark = Mark(BAD, f"{readings.channels[freeze.path].heading} is frozen")
        for index in (index for index in freeze.rows if marks[index].status != BAD):
            marks[index] = mark
    warnings += _frozen_warnings(binding, frozen)
    return Screened(marks, ordered, frozen, changes)


def _frozen_warnings(binding: Binding, frozen: Sequence[Freeze]) -> Iterator[str]:
    """Readings that are frozen together, as an analyser's are, share a warning."""
    together: dict[tuple[tuple[int, ...], ...], list[str]] = {}
    for path in dict.fromkeys(freeze.path for freeze in frozen):
        runs = tuple(tuple(freeze.rows) for freeze in frozen if freeze.path == path)
        together.setdefault(runs, []).append(binding.readings.channels[path].heading)
    for runs, headings in together.items():
        yield READING_FROZEN(
            "{readings} "
            + ("are" if headings[1:] else "is")
            + " frozen in {rows} rows, "
            + "first " * (len(runs) > 1)
            + "from {start} to {end}",
            readings=", ".join(headings),
            rows=sum(map(len, runs)),
            start=binding.place(runs[0][0]),
            end=binding.place(runs[0][-1]),
        )


def _changes(
    binding: Binding, limits: Mapping[str, Band], ordered: Sequence[tuple[datetime, int]]
) -> dict[int, str]:
    """For each unsteady row, the first reading that is too far from one of its values in the window."""
    readings, found = binding.readings, dict[int, str]()
    for path, band in limits.items():
        quantity = difference_of(readings.channels[path].quantity)
        series = [
            (time, index, readings.rows[index][path])
            for time, index in ordered
            if path in readings.rows[index]
        ]
        for verb, sign in (("rose", 1), ("fell", -1)):
            lowest: deque[tuple[datetime, float]] = deque()  # rising, so the window's least comes first
            for time, index, value in series:
                while lowest and lowest[-1][1] >= sign * value:
                    lowest.pop()
                lowest.append((time, sign * value))
                while (time - lowest[0][0]).total_seconds() > binding.plant.screening.window:
                    lowest.popleft()
                if index not in found and (change := sign * value - lowest[0][1]) > band.at(value):
                    found[index] = Message(
                        "{path} {verb} by {change}", path=path, verb=verb, change=q.show(change, quantity, 3)
                    )
    return found


def _idle_levels(binding: Binding) -> dict[str, float]:
    """The main flows and the powers below which a machine without a speed reading is taken to stand."""
    ends = binding.train.layout.main_line[0], binding.train.layout.main_line[-1]
    flows = [f"{name}.{key}" for name in ends for key in ("flow", *FLOW_KEYS.values())]
    levels = {}
    for path in binding.readings.channels:
        if path in flows or path.endswith("power"):
            values = sorted(row[path] for row in binding.readings.rows if path in row) or [0.0]
            levels[path] = _IDLE_SHARE * values[int(0.9 * len(values))]
    return levels


def _stopped(
    binding: Binding,
    sections: Sequence[MeasuredSection],
    usual_speeds: Mapping[str, float],
    idle: Mapping[str, float],
    row: Row,
) -> Iterator[str]:
    if resting := binding.resting(row):
        compressors = (name for name, unit in binding.train.parts.items() if isinstance(unit, Compressor))
        if all(f"{name}.".startswith(resting) for name in compressors):
            yield "no machine runs"
    speeds = {path: usual for path, usual in usual_speeds.items() if path in row}
    for path, usual in speeds.items():
        if row[path] <= binding.plant.screening.stopped_below * usual:
            yield f"{path} is {row[path]:.0f} rpm"
    if speeds:  # a turning machine without flow is on recycle
        return
    for path, level in idle.items():
        if path in row and row[path] <= level:
            yield Message(
                "{path} is {value}",
                path=path,
                value=q.show(row[path], binding.readings.channels[path].quantity, 3),
            )
    ends = [(row.get(section.taps[0].path), row.get(section.taps[2].path)) for section in sections]
    if ends and all(low and high and high < _IDLE_RATIO * low for low, high in ends):
        yield "the pressure does not rise"
