"""A plant log searched for degraded units and faulty instruments."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Apart
from polytrain.notices import Code
from polytrain.numerics.differences import Vector
from polytrain.quantities.dates import timestamps
from polytrain.studies.measured.guards import no_effect
from polytrain.studies.measured.monitoring import reconciling, suspects
from polytrain.studies.measured.monitoring.diagnosis import Diagnosis
from polytrain.studies.measured.monitoring.findings import (
    DEGRADED,
    FROZEN,
    OFFSET,
    SOUND,
    UNCLEAR,
    InstrumentFinding,
    Monitoring,
    Reconciled,
    Span,
    UnitFinding,
    worded,
)
from polytrain.studies.measured.monitoring.series import MOST_ROWS, Log, Series
from polytrain.studies.measured.monitoring.spikes import remove_spikes
from polytrain.studies.measured.monitoring.verdicts import Verdicts, offset_quantity, when
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.guards import assumed_inputs
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.screening import OK, STATUSES, STOPPED, UNSOLVED, screen
from polytrain.studies.measured.plant.stations import measured_sections
from polytrain.studies.measured.plant.study import frequent_notes, study_warnings
from polytrain.units.prices import Prices

TOO_FEW_READINGS = Code("too_few_readings", "A log has too few rows or instruments to judge anything by.")
LOG_NOT_FOLLOWED = Code("log_not_followed", "The model has no solution at many rows of a monitored log.")
READING_SPIKES = Code("reading_spikes", "A reading leaps away from the others for a row or a few.")
READINGS_DISAGREE = Code(
    "readings_disagree", "Readings disagree from the start in a way that no unit's state explains."
)
REFERENCE_NOT_BEST = Code("reference_not_best", "A unit was in a better state than in the reference period.")

MOST_INSTRUMENTS = 150
LEAST_ROWS = 12
# All assumed.
_REFERENCE_SHARE, _LEAST_REFERENCE = 0.05, 3
_MANY = 0.1  # share of the rows without a solution that earns a warning
_LAST_SHARE = 0.15  # of the running time; a sound verdict needs some rows from it
_OFTEN = 3  # spikes, from which an instrument wants attention
_BETTER = 0.4  # of a typical fault


def monitor_plant(train: Flowsheet, plant: PlantData, *, progress: bool = False) -> Monitoring:
    """Judge each unit and instrument of a log by its change since the reference period."""
    binding = Binding(train, plant)
    if (count := len(binding.readings.channels)) > MOST_INSTRUMENTS:
        raise InputError(
            f"columns: {count} readings are mapped; monitor at most {MOST_INSTRUMENTS} at a time"
        )
    if plant.electricity_per_kwh is not None:
        binding.train = _priced(binding.train, plant.electricity_per_kwh)
    warnings, prices = list(binding.warnings), _prices(binding)
    sections = list(measured_sections(binding.train, binding.readings.channels))
    log = Log(binding, screen(binding, sections, binding.times, warnings))
    _named_reference(log, log.usable)  # a wrong date is refused before the work
    solved = log.solve(progress)
    sample = solved.samples[0] if solved.samples else None
    warnings += study_warnings(binding, sample)
    found = Monitoring(
        plant.title or binding.train.title,
        binding.train,
        {},
        {},
        {status: sum(mark.status == status for mark in log.marks) for status in STATUSES},
        {path: binding.readings.channels[path].quantity for path in log.paths},
        tables=(binding.binder.report(),),
    )
    assumed = list(assumed_inputs(binding, sample, ()))
    series = Series(log, solved) if len(solved.rows) >= LEAST_ROWS else None
    spikes = remove_spikes(series) if series else {}
    if lack := _lack(log, len(solved.rows), series):
        warnings.insert(
            0, TOO_FEW_READINGS("there are too few readings to judge anything: {lack}", lack=lack)
        )
        found = _unjudged(found, log, solved.samples)
    else:
        assert series is not None
        found = _judged(found, series, prices, warnings, assumed)
    for path, rows in spikes.items():
        heading, first = binding.readings.channels[path].heading, binding.place(rows[0])
        wording = "{heading} ({path}) spikes in {rows} rows, first at {first}; those readings are left out"
        warnings.append(READING_SPIKES(wording, heading=heading, path=path, rows=len(rows), first=first))
    instruments = {
        path: _with_lapses(found.instruments[path], log, path, series, spikes.get(path, []))
        for path in log.paths
    }
    return replace(found, instruments=instruments, warnings=tuple(warnings), assumptions=distinct(assumed))


def _priced(train: Flowsheet, electricity: float) -> Flowsheet:
    name = next((name for name, unit in train.units.items() if isinstance(unit, Prices)), None)
    if name is not None:
        return train.changed({f"{name}.electricity_per_kwh": electricity})
    units = {**train.units, Prices.type_name: Prices(electricity_per_kwh=electricity)}
    return Flowsheet(
        units, train.connections, train.specs, ambient=train.ambient, title=train.title, source=train.source
    )


def _prices(binding: Binding) -> dict[str, float]:
    prices, units = {}, list(suspects.judged_units(binding.train))
    for path, price in binding.plant.cleaning.items():
        with InputError.placed("cleaning"):
            if path not in units:
                raise unknown_name("unit", path, units)
            with InputError.placed(path):
                prices[path] = float(q.parse(price, q.RATIO) if isinstance(price, str) else price)
                if not 0 <= prices[path] < math.inf:
                    raise InputError("a price is a plain number, and not below zero")
    return prices


def _named_reference(log: Log, rows: Sequence[int]) -> Vector | None:
    """Tell which of these rows lie in the period that the user has named, if one is."""
    period, times = log.binding.plant.reference, log.binding.times
    if period is None or not (period.start or period.end):
        return None
    if not log.is_dated:
        raise InputError("reference: the log has no times to find it by; name their column as time")
    inside = np.ones(len(rows), bool)
    for written, side in ((period.start, 1), (period.end, -1)):
        if written and (limit := timestamps([written])[0]):
            limit += timedelta(days=1, microseconds=-1) * (side < 0 and ":" not in written)
            inside &= np.array([side * _later(times[index], limit) >= 0 for index in rows], bool)
    if inside.sum() < _LEAST_REFERENCE <= len(rows):
        first, last = (log.binding.place(index) for index in (log.order[0], log.order[-1]))
        raise InputError(
            f"reference: it holds {inside.sum()} good rows, and needs {_LEAST_REFERENCE}; the log runs from "
            f"{first} to {last}"
        )
    return inside


def _later(time: datetime | None, limit: datetime) -> float:
    """A time without a zone is on the clock of the other."""
    assert time is not None
    if (time.tzinfo is None) != (limit.tzinfo is None):
        time, limit = time.replace(tzinfo=None), limit.replace(tzinfo=None)
    return (time - limit).total_seconds()


def _lack(log: Log, solved: int, series: Series | None) -> str:
    """Say why nothing can be judged, if so."""
    if series is None:
        index = next((i for i in log.order if log.marks[i].status not in (OK, STOPPED)), log.order[0])
        status, reason = log.marks[index]
        example = f"; line {log.binding.line(index)} is {status}: {reason}" * (status != OK)
        return f"{solved} rows are steady and solved, and it takes {LEAST_ROWS}{example}"
    if (np.isfinite(series.residuals).sum(axis=0) >= LEAST_ROWS // 2).sum() < 2:
        return "it takes two working instruments beyond the model's inputs, so that one checks the other"
    return ""


def _unjudged(found: Monitoring, log: Log, samples: Sequence[object]) -> Monitoring:
    binding, reason = log.binding, "too few readings"
    units = [each.path for each in suspects.faults(binding, samples)]  # type: ignore[arg-type]
    return replace(
        found,
        equipment={
            n: UnitFinding(UNCLEAR, reason) for n in units if not isinstance(binding.train.parts[n], Apart)
        },
        instruments={
            path: InstrumentFinding(UNCLEAR, reason, channel.heading, offset_quantity(path, channel.quantity))
            for path, channel in binding.readings.channels.items()
        },
    )


def _judged(
    found: Monitoring,
    series: Series,
    prices: dict[str, float],
    warnings: list[str],
    assumed: list[Assumption],
) -> Monitoring:
    log, rows = series.log, series.rows
    named = _named_reference(log, rows.tolist())
    first = np.arange(len(rows)) < max(_REFERENCE_SHARE * len(rows), _LEAST_REFERENCE)
    diagnosis = Diagnosis(series, first if named is None else named, named is not None)
    verdicts, times = Verdicts(diagnosis, prices), tuple(when(log, index) for index in rows)
    reference = Span(*(times[row] for row in np.flatnonzero(diagnosis.reference)[[0, -1]]))
    values, deviations = reconciling.reconciled(diagnosis, verdicts.steady_offsets())
    found = replace(
        found,
        equipment=verdicts.equipment,
        instruments=verdicts.instruments,
        period=Span(times[0], times[-1]),
        reference=reference,
        power=verdicts.costs.power,
        excess_power=0.0 if all(each.verdict == SOUND for each in verdicts.equipment.values()) else None,
        trends=tuple(verdicts.trends()),
        reconciled=Reconciled(
            times,
            dict(zip(log.paths, series.readings.T, strict=True)),
            dict(zip(log.paths, values.T, strict=True)),
            dict(zip(log.paths, (2 * deviations).tolist(), strict=True)),
        ),
    )
    if verdicts.degraded:
        power, _, rate, energy, cost = verdicts.costs.of(
            diagnosis.amounts(diagnosis.fitted), verdicts.degraded
        )
        found = replace(found, excess_power=power, cost_per_hour=rate, excess_energy=energy, excess_cost=cost)
    if named is None:
        why = "the start of the log; all change is counted from there"
        assumed.insert(0, Assumption("reference", " to ".join(map(worded, reference)), why))
    if len(log.usable) > MOST_ROWS:
        assumed.append(
            Assumption("data", f"{MOST_ROWS} rows", f"evenly spread over {len(log.usable)} good ones")
        )
    assumed += suspects.assumed(log.binding, series.suspects)
    warnings += _warnings(found, verdicts, prices)
    lines = (log.binding.line(index) for index in rows[series.anchors])
    notes = zip(lines, (result.warnings for result in series.results), strict=True)
    warnings += frequent_notes(notes, f"of {len(series.anchors)} typical rows")
    return _if_stale(found, series, warnings)


def _warnings(found: Monitoring, verdicts: Verdicts, prices: dict[str, float]) -> Iterator[str]:
    series, diagnosis = verdicts.series, verdicts.diagnosis
    for (offsets,) in verdicts.imbalances:
        yield READINGS_DISAGREE(
            "from the start the readings disagree in a way that no unit's state explains: {readings} is off, "
            "or the model lacks something there",
            readings=" or ".join(verdicts.spoken(series.suspects[place].path) for place in offsets),
        )
    amounts = diagnosis.amounts(diagnosis.fitted)
    for own in diagnosis.causes:
        course = amounts[:, own].sum(axis=1)
        if (
            series.suspects[own[0]].health
            and course.min() < -_BETTER
            and not diagnosis.reference[course.argmin()]
        ):
            yield REFERENCE_NOT_BEST(
                "{name} was better at {best} than in the reference period, so its loss is understated; "
                "name a reference period there",
                name=series.suspects[own[0]].path,
                best=worded(when(series.log, series.rows[course.argmin()])),
            )
    for path in prices:
        unit = found.equipment.get(path)
        if unit is None:
            yield no_effect(f"cleaning.{path}", "the model gives that unit no way to degrade")
        elif unit.verdict == DEGRADED and unit.cleaning is None:
            needs = (
                "electricity_per_kwh, or [prices] in the case" if series.log.is_dated else "a column of times"
            )
            yield no_effect(f"cleaning.{path}", f"a date takes {needs}")


def _if_stale(found: Monitoring, series: Series, warnings: list[str]) -> Monitoring:
    """Warn of rows without a solution. Nothing is sound now if the last good row is long past."""
    log = series.log
    unsolved = [index for index in log.running if log.marks[index].status == UNSOLVED]
    if len(unsolved) > _MANY * (len(unsolved) + len(series.rows)):
        warnings.append(
            LOG_NOT_FOLLOWED(
                "the model has no solution at {rows} rows, which are left out; first at {first}: {reason}",
                rows=len(unsolved),
                first=log.binding.place(unsolved[0]),
                reason=log.marks[unsolved[0]].reason,
            )
        )
    if series.age[-1] >= (1 - _LAST_SHARE) * log.age[log.running[-1]]:
        return found
    reason = f"no row after {log.binding.place(series.rows[-1])} can be used"
    warnings.append(TOO_FEW_READINGS("{reason}, so the verdicts are for that time", reason=reason))
    return replace(
        found,
        equipment={
            path: each._replace(verdict=UNCLEAR, reason=reason) if each.verdict == SOUND else each
            for path, each in found.equipment.items()
        },
        instruments={
            path: each._replace(verdict=UNCLEAR, reason=reason) if each.verdict == SOUND else each
            for path, each in found.instruments.items()
        },
    )


def _with_lapses(
    finding: InstrumentFinding, log: Log, path: str, series: Series | None, spikes: Sequence[int]
) -> InstrumentFinding:
    """Add the times at which an instrument was frozen or spiked. Once frozen, it is not to be trusted."""
    runs = [freeze.rows for freeze in log.screened.frozen if freeze.path == path]
    if series is not None and not runs and series.frozen[:, log.paths.index(path)].all():
        runs = [series.rows.tolist()]
    spans = tuple(Span(when(log, rows[0]), when(log, rows[-1])) for rows in runs)
    finding = finding._replace(frozen=spans, spikes=tuple(when(log, index) for index in spikes))
    if len(spikes) >= _OFTEN and finding.verdict != OFFSET:
        reason = f"{finding.reason}, but it spikes in {len(spikes)} rows"
        finding = finding._replace(reason=reason, action=finding.action or "check its wiring")
    if not runs:
        return finding
    is_still = runs[-1][-1] in log.running[-1:] + log.usable[-1:]
    if finding.verdict == OFFSET and not is_still:
        return finding
    lapse = (
        f"since {worded(spans[-1].start)}" if is_still else "from {} to {}".format(*map(worded, spans[-1]))
    )
    reason = f"frozen {lapse}" + f", and {len(runs) - 1} times before" * (len(runs) > 1)
    return finding._replace(verdict=FROZEN, reason=reason, action="check its transmitter and its signal")
