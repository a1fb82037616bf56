"""A plant log searched for degraded units and faulty instruments."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.notices import Code
from polytrain.numerics.differences import Vector
from polytrain.quantities.dates import timestamps
from polytrain.studies.measured.guards import no_effect
from polytrain.studies.measured.monitoring import meters, reconciling, suspects
from polytrain.studies.measured.monitoring.diagnosis import Diagnosis
from polytrain.studies.measured.monitoring.equipment import unit_findings
from polytrain.studies.measured.monitoring.events import Events
from polytrain.studies.measured.monitoring.findings import (
    DEGRADED,
    SOUND,
    UNCLEAR,
    Monitoring,
    Reconciled,
    Span,
    Trend,
    UnitFinding,
    worded,
)
from polytrain.studies.measured.monitoring.log import MOST_ROWS, Log
from polytrain.studies.measured.monitoring.series import Series
from polytrain.studies.measured.monitoring.spikes import remove_spikes
from polytrain.studies.measured.monitoring.weighing import CHECKED, NOTABLE, SEEN, Weighing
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
    if spikes:
        channels = binding.readings.channels
        listed = (
            f"{len(rows)} of {channels[p].heading}, first at {binding.place(rows[0])}"
            for p, rows in spikes.items()
        )
        warnings.append(READING_SPIKES("spikes are left out: {spikes}", spikes="; ".join(listed)))
    instruments = {
        path: meters.with_lapses(
            found.instruments[path], log, _frozen(log, series, path), spikes.get(path, [])
        )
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


def _frozen(log: Log, series: Series | None, path: str) -> list[list[int]]:
    """The rows of each time that a reading was frozen; the model tells if one never moves and should."""
    runs = [freeze.rows for freeze in log.screened.frozen if freeze.path == path]
    if not runs and series is not None and series.frozen[:, log.paths.index(path)].all():
        return [series.rows.tolist()]
    return runs


def _unjudged(found: Monitoring, log: Log, samples: Sequence[Result]) -> Monitoring:
    parts, reason = log.binding.train.parts, "too few readings"
    units = [each.path for each in suspects.faults(log.binding, samples) if parts[each.path].ports]
    return replace(
        found,
        equipment=dict.fromkeys(units, UnitFinding(UNCLEAR, reason)),
        instruments={path: meters.unjudged(log, path, reason) for path in log.paths},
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
    diagnosis = Diagnosis(Events(series, first if named is None else named, named is not None))
    weighing, times = Weighing(diagnosis), tuple(map(log.when, rows.tolist()))
    reference = Span(*(times[row] for row in np.flatnonzero(diagnosis.events.reference)[[0, -1]]))
    balances, equipment = list(reconciling.imbalances(diagnosis)), dict(unit_findings(weighing, prices))
    values, deviations = reconciling.reconciled(diagnosis, balances)
    found = replace(
        found,
        equipment=equipment,
        instruments=dict(meters.instrument_findings(weighing, balances)),
        period=Span(times[0], times[-1]),
        reference=reference,
        power=weighing.costs.power,
        trends=tuple(_trends(diagnosis)),
        reconciled=Reconciled(
            times,
            dict(zip(log.paths, series.readings.T, strict=True)),
            dict(zip(log.paths, values.T, strict=True)),
            dict(zip(log.paths, (2 * deviations).tolist(), strict=True)),
        ),
    )
    names = {path for path, each in equipment.items() if each.verdict == DEGRADED}
    degraded = [place for place, each in enumerate(series.suspects) if each.health and each.path in names]
    if degraded or all(each.verdict == SOUND for each in equipment.values()):
        loss = weighing.costs.of(diagnosis.fitted, degraded) if degraded else weighing.costs.nothing()
        found = replace(found, excess_power=loss.power, cost_per_hour=loss.cost_per_hour)
        found = replace(found, excess_energy=loss.energy, excess_cost=loss.cost)
    if named is None:
        why = "the start of the log; all change is counted from there"
        assumed.insert(0, Assumption("reference", " to ".join(map(worded, reference)), why))
    if len(log.usable) > MOST_ROWS:
        why = f"evenly spread over {len(log.usable)} good ones"
        assumed.append(Assumption("data", f"{MOST_ROWS} rows", why))
    assumed += suspects.assumed(log.binding, series.suspects)
    warnings += [*_warnings(weighing, balances), *_idle_prices(found, log, prices)]
    lines = (log.binding.line(index) for index in rows[series.anchors].tolist())
    notes = zip(lines, (result.warnings for result in series.results), strict=True)
    warnings += frequent_notes(notes, f"of {len(series.anchors)} typical rows")
    return _if_stale(found, series, warnings)


def _trends(diagnosis: Diagnosis) -> Iterator[Trend]:
    """The course of each fault and offset that the readings show."""
    series, scatter = diagnosis.series, diagnosis.scatter
    times = tuple(map(series.log.when, series.rows[scatter.starts + scatter.sizes // 2].tolist()))
    for cause, place in ((own, place) for own in diagnosis.events.causes for place in own):
        each, way = series.suspects[place], np.eye(len(series.suspects))[place]
        is_seen = diagnosis.resolution(cause, way) <= (SEEN if each.health else CHECKED)
        if each.kind != suspects.UNLOGGED and (is_seen or abs(diagnosis.amounts[:, place]).max() > NOTABLE):
            values, deviations, fitted = diagnosis.course(cause, place)
            lines = (values, values - 2 * deviations, values + 2 * deviations, fitted)
            quantity = each.quantity if each.health else suspects.offset_quantity(each.path, each.quantity)
            yield Trend(each.path, each.name, quantity, times, *(tuple(map(each.size, own)) for own in lines))


def _warnings(weighing: Weighing, balances: Sequence[reconciling.Imbalance]) -> Iterator[str]:
    series, diagnosis = weighing.series, weighing.diagnosis
    for offsets in balances:
        yield READINGS_DISAGREE(
            "from the start the readings disagree in a way that no unit's state explains: {readings} is off, "
            "or the model lacks something there",
            readings=weighing.spoken([series.suspects[place].path for place in offsets]),
        )
    for own in (own for own in weighing.causes if series.suspects[own[0]].health):
        course = diagnosis.amounts[:, own].sum(axis=1)
        if course.min() < -_BETTER and not diagnosis.events.reference[course.argmin()]:
            yield REFERENCE_NOT_BEST(
                "{name} was better at {best} than in the reference period, so its loss is understated; "
                "name a reference period there",
                name=series.suspects[own[0]].path,
                best=worded(series.log.when(series.rows[course.argmin()])),
            )


def _idle_prices(found: Monitoring, log: Log, prices: dict[str, float]) -> Iterator[str]:
    for path in prices:
        unit = found.equipment.get(path)
        if unit is None:
            yield no_effect(f"cleaning.{path}", "the model gives that unit no way to degrade")
        elif unit.verdict == DEGRADED and unit.cleaning is None:
            needs = "electricity_per_kwh, or [prices] in the case" if log.is_dated else "a column of times"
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
