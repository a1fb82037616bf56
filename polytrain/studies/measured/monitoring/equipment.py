"""The verdict on each unit, with its size and its cost."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import numpy as np

from polytrain import quantities as q
from polytrain.notices import Message, joined
from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.cleaning import best_cleaning
from polytrain.studies.measured.monitoring.costs import Loss
from polytrain.studies.measured.monitoring.events import STEP, ways
from polytrain.studies.measured.monitoring.findings import (
    DEGRADED,
    SOUND,
    UNCLEAR,
    Change,
    Cleaning,
    UnitFinding,
)
from polytrain.studies.measured.monitoring.log import HOUR
from polytrain.studies.measured.monitoring.suspects import Suspect
from polytrain.studies.measured.monitoring.weighing import (
    COSTLY,
    DOUBTFUL,
    NOTABLE,
    SEEN,
    SURE,
    Case,
    Weighing,
)

_TOLD = 0.3  # of a unit's greatest change, from which another is named beside it


def unit_findings(weighing: Weighing, prices: Mapping[str, float]) -> Iterator[tuple[str, UnitFinding]]:
    """Judge each unit that can degrade. `prices` are those of cleaning, by unit."""
    series = weighing.series
    for own in weighing.causes:
        first = series.suspects[own[0]]
        # A shaft's assumed seals do nothing unless it carries wheels with a geometry.
        if first.health and (series.log.binding.train.parts[first.path].ports or series.sees(own)):
            case = weighing.case(own)
            if case.probability > DOUBTFUL:
                yield first.path, _changed(weighing, own, case, prices.get(first.path))
            else:
                yield first.path, _unchanged(weighing, own, case)


def _changes(suspects: Sequence[Suspect], amounts: Vector, deviations: Vector) -> dict[str, Change]:
    found = {}
    for each, amount, deviation in zip(suspects, amounts, deviations, strict=True):
        low, size, high = (each.size(amount + 2 * side * deviation) for side in (-1, 0, 1))
        is_seen = deviation <= SEEN or abs(amount) > 2 * deviation
        found[each.name] = Change(
            size if is_seen else None, (high - low) / 2 if is_seen else None, each.quantity
        )
    return found


def _resolutions(weighing: Weighing, own: list[int]) -> Vector:
    one = np.eye(len(weighing.series.suspects))
    return np.array([weighing.diagnosis.resolution(own, one[place]) for place in own])


def _with_loss(finding: UnitFinding, loss: Loss) -> UnitFinding:
    return finding._replace(
        excess_power=loss.power,
        excess_power_uncertainty=2 * loss.deviation,
        excess_energy=loss.energy,
        excess_cost=loss.cost,
        cost_per_hour=loss.cost_per_hour,
    )


def _changed(weighing: Weighing, own: list[int], case: Case, price: float | None) -> UnitFinding:
    suspects, amounts = [weighing.series.suspects[place] for place in own], case.amounts[own]
    # A way that is no part of the fault is known only as well as it could be seen.
    is_chief, resolutions = amounts > _TOLD * amounts.max(), _resolutions(weighing, own)
    is_fitted = is_chief | ((resolutions <= SEEN) & (case.deviations[own] > 0))
    changes = _changes(suspects, amounts, np.where(is_fitted, case.deviations[own], resolutions))
    loss = weighing.costs.of(case.account, own)
    loss = loss._replace(deviation=float(np.hypot(loss.deviation, case.spread)))
    finding = _with_loss(UnitFinding(UNCLEAR, *weighing.doubt(case)), loss)._replace(
        changes=changes,
        began=case.began,
        shape=case.shape,
        probability=case.probability,
        rivals=case.rivals,
        measure=case.measure,
    )
    if case.probability < SURE:
        return finding
    sizes = [
        Message("{name} of {size}", name=each.words, size=q.show(each.size(amount), each.quantity, 2))
        for each, amount, is_told in zip(suspects, amounts, is_chief, strict=True)
        if is_told
    ]
    chief = suspects[int(amounts.argmax())].health
    reason = Message("{sizes}, {since}", sizes=joined(" and ", sizes), since=case.since)
    return finding._replace(
        verdict=DEGRADED,
        reason=weighing.with_caveat(reason, case),
        action=chief.remedy if chief else "",
        cleaning=None if price is None else _cleaning(weighing, case, loss, price),
    )


def _unchanged(weighing: Weighing, own: list[int], case: Case) -> UnitFinding:
    """A unit in which no fault is found is sound, if each of its faults that matter would have been."""
    diagnosis, costs, suspects = weighing.diagnosis, weighing.costs, weighing.series.suspects
    resolutions, amounts = _resolutions(weighing, own), case.amounts[own]
    changes = _changes([suspects[place] for place in own], amounts, resolutions)
    mattering = [
        way
        for way, _ in ways(suspects, own)
        if way[own[0]] or costs.rates[0] @ way > COSTLY * abs(costs.power)
    ]
    if hidden := [way for way in mattering if diagnosis.resolution(own, way) > SEEN]:
        names = " with ".join(suspects[place].words for place in own if hidden[0][place])
        measure = weighing.probes.best(hidden, [1.0] * len(hidden))
        return UnitFinding(
            UNCLEAR, f"the readings would not show its {names}", changes=changes, measure=measure
        )
    reason = "no change that matters" if amounts.any() else "no change"
    if amounts.min() < -NOTABLE:
        reason = "better than in the reference period"
    elif diagnosis.amounts[:, own].max() > max(2 * amounts.max(), NOTABLE):
        reason = "it was worse for a time, and has recovered"
    loss = costs.of(diagnosis.fitted, own) if diagnosis.amounts[:, own].any() else costs.nothing()
    deviation = float(np.linalg.norm((costs.rates[0, own] * resolutions)[resolutions <= SEEN]))
    return _with_loss(UnitFinding(SOUND, reason, changes=changes), loss._replace(deviation=deviation))


def _cleaning(weighing: Weighing, case: Case, loss: Loss, price: float) -> Cleaning | None:
    """The loss is taken to grow on as it does at the end, and the machine to run as much as it has."""
    series, log = weighing.series, weighing.series.log
    now = log.when(series.rows[-1])
    if loss.cost_per_hour is None or not isinstance(now, datetime):
        return None
    running = float(log.duration[log.running].sum() / log.duration.sum())
    hours = series.age[case.onset :] / HOUR / running
    rates = running * loss.cost_per_hour * np.maximum(loss.shares[case.onset :], 0.0)
    if case.shape == STEP or not np.ptp(hours):
        return best_cleaning(price, float(rates[-1]), now)
    before = np.flatnonzero(hours < hours[-1])[-1]
    growth = max((rates[-1] - rates[before]) / (hours[-1] - hours[before]), 0.0)
    lost = np.diff(hours) @ (rates[1:] + rates[:-1]) / 2
    return best_cleaning(price, float(rates[-1]), now, (float(np.ptp(hours)), float(lost), float(growth)))
