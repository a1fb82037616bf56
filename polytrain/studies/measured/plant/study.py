"""A plant log held against a model, row by row. Every row is kept, with its status."""

import statistics
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct, listed
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.limits import SURGE
from polytrain.notices import Code, Message, Tally, documented
from polytrain.progress import counted, unwatched
from polytrain.properties import mixing_warnings, range_warnings
from polytrain.quantities.column_report import ColumnReport
from polytrain.studies.measured.guards import too_efficient
from polytrain.studies.measured.heads import Values
from polytrain.studies.measured.keyed import nested
from polytrain.studies.measured.packed import Packed
from polytrain.studies.measured.plant import guards
from polytrain.studies.measured.plant.binding import Binding, feed_state
from polytrain.studies.measured.plant.comparison import SectionReading
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.meters import meter_warnings, metered_excess
from polytrain.studies.measured.plant.screening import (
    BAD,
    OK,
    STATUSES,
    STOPPED,
    UNSOLVED,
    Mark,
    screen,
)
from polytrain.studies.measured.plant.stations import MeasuredSection, measured_sections
from polytrain.studies.measured.readings import Row
from polytrain.studies.rating.prepared import PreparedFlowsheet
from polytrain.studies.rating.sweep.executors import pool_of
from polytrain.studies.rating.sweep.progress import with_progress
from polytrain.studies.rating.sweep.running import pooled

NO_MEASURED_SECTION = Code("no_measured_section", "No section of a model has instruments at both ends.")
NO_GOOD_ROW = Code("no_good_row", "No row of a log is steady, sound and solved.")
EFFICIENCY_TOO_GOOD = Code(
    "efficiency_too_good", "A section's readings give a higher efficiency than its model."
)
SECTION_COOLED = Code(
    "section_cooled", "A section is cooled as it compresses, so its temperatures give no efficiency."
)

_MOST_NOTES = 8
_SUSPECT_GAIN = 0.04


@dataclass(frozen=True, slots=True)
class Moment:
    """One row: its readings, the model's values for those compared, and results by section and in total."""

    line: int
    time: datetime | None
    status: str
    reason: str
    readings: Row
    packed_model: Row = field(default_factory=dict)
    packed_values: Row = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # the model's warnings

    @property
    def model(self) -> dict[str, float]:
        return dict(self.packed_model)

    @property
    def values(self) -> dict[str, float]:
        return dict(self.packed_values)

    def to_dict(self) -> dict[str, Any]:
        return {
            "line": self.line,
            "time": self.time and self.time.isoformat(),
            "status": self.status,
            "reason": self.reason,
            "readings": dict(self.readings),
            "model": self.model,
            "results": nested(self.values),
            **documented(self.notes),
        }


@dataclass(frozen=True)
class PlantResult:
    title: str
    flowsheet: Flowsheet
    rows: tuple[Moment, ...]
    sections: tuple[str, ...]
    inputs: tuple[str, ...]
    quantities: Mapping[str, q.Quantity]  # of every reading
    warnings: tuple[str, ...]
    tables: tuple[ColumnReport, ...] = ()  # how the columns were taken
    assumptions: tuple[Assumption, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        return {status: sum(row.status == status for row in self.rows) for status in STATUSES}

    @property
    def means(self) -> Values:
        """Each result's mean over the good rows."""
        good = [row.packed_values for row in self.rows if row.status == OK]
        paths = dict.fromkeys(path for values in good for path in values)
        return {path: statistics.fmean(values[path] for values in good if path in values) for path in paths}

    @property
    def residuals(self) -> dict[str, Values]:
        """For each compared path over the good rows: the means, and the scatter of measured less model."""
        found = {}
        for path in (path for path in self.quantities if path not in self.inputs):
            good = [
                row
                for row in self.rows
                if row.status == OK and path in row.packed_model and path in row.readings
            ]
            if good:
                misses = [float(row.readings[path]) - row.packed_model[path] for row in good]
                found[path] = {
                    "measured": statistics.fmean(row.readings[path] for row in good),
                    "model": statistics.fmean(row.packed_model[path] for row in good),
                    "mean": statistics.fmean(misses),
                    "scatter": statistics.pstdev(misses),
                }
        return found

    def to_dict(self, *, with_rows: bool = True) -> dict[str, Any]:
        return {
            "format": 1,
            "inputs": list(self.inputs),
            "counts": self.counts,
            "means": nested(self.means),
            "residuals": self.residuals,
            "rows": [row.to_dict() for row in self.rows] if with_rows else [],
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def evaluate_moments(
    binding: Binding, warnings: list[str], most: int | None = None, workers: int = 1, progress: bool = False
) -> dict[int, Moment]:
    """Every row by its index. With `most`, only so many of the good rows, evenly spread, are compared."""
    readings = binding.readings
    sections, times = list(measured_sections(binding.train, readings.channels)), binding.times
    marks, comparer = screen(binding, sections, times, warnings).marks, _Comparer(binding, sections)
    chosen: Sequence[int] = range(len(marks))
    if most is not None:
        good = [index for index, mark in enumerate(marks) if mark.status == OK]
        chosen = [good[int((n + 0.5) * len(good) / most)] for n in range(most)] if len(good) > most else good

    def screened(index: int) -> Moment:
        return Moment(binding.line(index), times[index], *marks[index], binding.filled(index))

    moments, places = {}, range(len(chosen))
    with pool_of(workers, None, len(chosen)) as pool, ExitStack() as stack:
        answers: Iterable[Moment | PolytrainError]
        if pool is None:
            answers = map(comparer.answer, map(screened, chosen))
        else:
            answers = stack.enter_context(
                closing(pooled(comparer, lambda n: screened(chosen[n]), places, pool))
            )
        if progress:
            answers = stack.enter_context(closing(with_progress(answers, len(chosen))))
        for index, answer in zip(chosen, counted(answers, len(chosen)), strict=True):
            if isinstance(answer, PolytrainError):
                raise answer
            # Neither a worker's copy of the readings is kept, nor what stood in for a gap.
            as_read = readings.rows[index]
            moments[index] = answer if answer.readings is as_read else replace(answer, readings=as_read)
    return {index: moments.get(index) or screened(index) for index in range(len(marks))}


def evaluate_plant(
    train: Flowsheet, plant: PlantData, *, workers: int = 1, progress: bool = False
) -> PlantResult:
    """Compare each row of the log with the model at that row's conditions, in `workers` processes."""
    binding = Binding(train, plant)
    readings, warnings = binding.readings, list(binding.warnings)
    sections = list(measured_sections(train, readings.channels))
    rows = list(evaluate_moments(binding, warnings, None, workers, progress).values())
    if not sections:
        warnings.append(
            NO_MEASURED_SECTION(
                "no section has pressure and temperature measured at both ends, so none has an efficiency"
            )
        )
    if not any(row.status == OK for row in rows):
        example = next((row for row in rows if row.status != STOPPED), rows[0])
        warnings.append(
            NO_GOOD_ROW(
                "no row is good; line {line} is {status}: {reason}",
                line=example.line,
                status=example.status,
                reason=example.reason,
            )
        )
        warnings += mixing_warnings(feed_state(train, binding.feed).gas)  # else the good rows tell
    names, sample = tuple(section.name for section in sections), _sample(binding, rows)
    warnings += [*_too_good(rows, sections), *study_warnings(binding, sample)]
    return PlantResult(
        binding.plant.title or binding.train.title,
        binding.train,
        tuple(rows),
        names,
        tuple(binding.inputs),
        {path: channel.quantity for path, channel in readings.channels.items()},
        (*warnings, *frequent_notes((row.line, row.notes) for row in rows if row.status == OK)),
        (binding.binder.report(),),
        distinct(guards.assumed_inputs(binding, sample, names)),
    )


def _sample(binding: Binding, rows: Sequence[Moment]) -> Result | None:
    """Return the model at the first good row, or else at any that has a solution."""
    solved = [index for index, row in enumerate(rows) if row.packed_model]
    for index in [index for index in solved if rows[index].status == OK][:1] + solved[:1]:
        with suppress(SolveError), unwatched():
            return binding.case_at(binding.filled(index)).attempt()
    return None


def study_warnings(binding: Binding, sample: Result | None, fitted: Container[str] = ()) -> Iterator[str]:
    """Warn of what holds for the whole log. `sample` is the model at one row, if any has a solution."""
    yield from guards.stand_in_warnings(binding)
    yield from guards.ignored_inputs(binding, sample, fitted)
    if sample is not None:
        yield from meter_warnings(binding, sample)


class _Comparer:
    """Works through the rows, each solve starting from those before."""

    def __init__(self, binding: Binding, sections: Sequence[MeasuredSection]):
        self.binding, self.sections, self.bands = binding.without_rows(), sections, binding.uncertainties()
        self.prepared = PreparedFlowsheet(binding.train)

    def solver(self) -> "_Comparer":
        return self

    def answer(self, screened: Moment) -> Moment | PolytrainError:
        """An error is handed back, so that one from a worker is not taken for the worker's loss."""
        try:
            return self.moment(
                screened.line, screened.time, Mark(screened.status, screened.reason), screened.readings
            )
        except PolytrainError as error:
            return error

    def moment(self, line: int, time: datetime | None, mark: Mark, row: Row) -> Moment:
        binding = self.binding
        if mark.status == STOPPED or not binding.has_inputs(row):
            return Moment(line, time, *mark, row)
        try:
            train = binding.case_at(row)
        except InputError as error:
            return Moment(line, time, BAD, error.notice, row)
        failures: list[Mark] = []
        result, inputs = None, {path: row.get(path) for path in binding.inputs}
        try:
            result = self.prepared.solve(inputs, train)
        except SolveError as error:
            failures.append(Mark(UNSOLVED, error.notice))
        values, doubts = Values(), list[str]()
        running = [s for s in self.sections if s.units[0] not in train.layout.idle]
        cooled = [s for s in running if result is not None and s.is_cooled(result)]
        sections = [section for section in running if section not in cooled]
        for section in (s for s in sections if all(tap.path in row for tap in s.taps)):
            own: Values = {}
            try:
                reading = SectionReading(binding, section, row, train, result)
                own = reading.measured(self.bands)
                doubts += [
                    notice.of_unit(section.name, f"{section.name}, as measured")
                    for state in (reading.suction, reading.discharge)
                    for notice in range_warnings(state)
                ]
                own |= {} if result is None else reading.against_model(result)
            except PolytrainError as error:
                failures.append(
                    Mark(UNSOLVED, error.notice)
                    if own
                    else Mark(BAD, Message("{section}: {cause}", section=section.name, cause=error))
                )
            values |= {f"{section.name}.{key}": float(value) for key, value in own.items()}
        if mark.status == OK and failures:  # an unsteady row explains its own oddities
            mark = min(failures, key=lambda failure: failure.status != BAD)
        if result is None:
            return Moment(line, time, *mark, row, packed_values=Packed(values))
        notes = [
            SECTION_COOLED(
                "{section} is cooled as it compresses, so its temperatures give no efficiency", section=s.name
            )
            for s in cooled
        ]
        values |= self._totals(row, result, sections, values)
        return Moment(
            line,
            time,
            *mark,
            row,
            Packed(binding.modelled(result)),
            Packed(values),
            (*(w for w in result.warnings if not guards.is_of_inputs(w)), *notes, *doubts),
        )

    def _totals(self, row: Row, result: Result, sections: list[MeasuredSection], values: Values) -> Values:
        def of_sections(key: str) -> list[float]:
            return [values[path] for section in sections if (path := f"{section.name}.{key}") in values]

        totals, excess = {}, of_sections("excess_power")
        if sections and len(excess) == len(sections):
            totals["total.excess_power"] = sum(excess)
        elif not sections and (metered := metered_excess(self.binding, row, result)) is not None:
            totals["total.excess_power"] = metered
        inside = {name for s in sections if f"{s.name}.surge_margin" in values for name in s.units}
        others = [limit.distance for limit in result.limits(SURGE) if limit.unit not in inside]
        if margins := of_sections("surge_margin") + others:
            totals["total.surge_margin"] = min(margins)
        return totals


def _too_good(rows: Sequence[Moment], sections: Sequence[MeasuredSection]) -> Iterator[str]:
    for section in sections:
        path = f"{section.name}.polytropic_efficiency"
        read = {
            row.line: row.packed_values[path]
            for row in rows
            if row.status == OK and path in row.packed_values
        }
        yield from frequent_notes((line, too_efficient(section.name, each)) for line, each in read.items())
        path = f"{section.name}.efficiency_deviation"
        gains = [row.packed_values[path] for row in rows if row.status == OK and path in row.packed_values]
        if gains and (gain := statistics.fmean(gains)) > _SUSPECT_GAIN:
            yield EFFICIENCY_TOO_GOOD(
                "{section} reads {points:.1f} points more efficient than its model, which machines "
                "seldom are; check its temperatures, the gas analysis, and for liquid or cooling "
                "inside it",
                section=section.name,
                points=100 * gain,
            )


def frequent_notes(
    rows: Iterable[tuple[int, Iterable[str]]], among: str = "of the good rows"
) -> Iterator[str]:
    """Give the warnings of some lines once for each kind: the most frequent, and one of every other code."""
    tally, codes = Tally(), set[str]()
    for line, notes in rows:
        tally.add(notes, line)
    repeats = [r for r in tally if not guards.is_of_inputs(r.first)]
    for place, repeat in enumerate(sorted(repeats, key=lambda repeat: -repeat.count)):
        if place < _MOST_NOTES or repeat.first.code not in codes:
            codes.add(repeat.first.code)
            wording = "in {count} " + among + ", first at line {line}: {notice}"
            yield repeat.first.reworded(wording, repeat.count, count=repeat.count, line=repeat.place)
