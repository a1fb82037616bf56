"""From the explanations of a log to a verdict on each unit and instrument."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.notices import Message
from polytrain.numerics.differences import Vector
from polytrain.studies.measured.instruments import difference_of
from polytrain.studies.measured.monitoring import reconciling
from polytrain.studies.measured.monitoring.costs import Costs, Loss, best_cleaning
from polytrain.studies.measured.monitoring.deciding import Probes
from polytrain.studies.measured.monitoring.diagnosis import OFFSET as TYPICAL_OFFSET
from polytrain.studies.measured.monitoring.diagnosis import STEP, Account, Diagnosis
from polytrain.studies.measured.monitoring.findings import (
    DEGRADED,
    OFFSET,
    SOUND,
    UNCLEAR,
    Change,
    Cleaning,
    InstrumentFinding,
    Trend,
    UnitFinding,
    When,
    worded,
)
from polytrain.studies.measured.monitoring.series import HOUR, Log
from polytrain.studies.measured.monitoring.suspects import HEALTH, UNLOGGED, Suspect

# All assumed.
SURE, DOUBTFUL = 0.95, 0.05  # probabilities of a fault, between which a verdict is unclear
_NOTABLE = 0.25  # of a typical fault: a smaller change is no fault, unless it is costly
_COSTLY = 0.003  # of the power
_NOTABLE_OFFSET = 0.5  # of an instrument's uncertainty
_SEEN = 0.4  # the greatest deviation, in typical faults, with which a sound verdict is given
_NOTHING = 1e-7


def when(log: Log, index: int) -> When:
    """Return a row's time, or else its line."""
    return (log.binding.times[index] if log.is_dated else None) or log.binding.line(index)


def offset_quantity(path: str, quantity: q.Quantity) -> q.Quantity:
    is_share = quantity is q.RATIO and path.endswith(("humidity", "position", "opening"))
    return q.SHARE if is_share else difference_of(quantity)


class _Case(NamedTuple):
    """What the explanations say of one cause."""

    probability: float
    account: Account  # the best in which it is at fault, or else the best of all
    rivals: tuple[str, ...]
    measure: str | None


class Verdicts:
    """Judges each cause of a diagnosis. `prices` are those of cleaning, by unit."""

    def __init__(self, diagnosis: Diagnosis, prices: Mapping[str, float]):
        self.diagnosis, self.series, self._prices = diagnosis, diagnosis.series, prices
        self.suspects, self.costs, self._probes = self.series.suspects, Costs(diagnosis), Probes(self.series)
        self._accounts = [diagnosis.fitted, *diagnosis.accounts[1:]]
        self._ends = [diagnosis.at_end(account) for account in self._accounts]
        self._faulty = [set(self._at_fault(*end)) for end in self._ends]
        self._courses = [reconciling.course(diagnosis, place) for place in range(len(self.suspects))]
        self.imbalances = list(reconciling.imbalances(diagnosis))
        self.equipment: dict[str, UnitFinding] = {}
        self.instruments: dict[str, InstrumentFinding] = {}
        self.degraded: list[int] = []  # the places of those units' suspects
        for cause, own in enumerate(diagnosis.causes):
            first = self.suspects[own[0]]
            if first.is_instrument:
                self.instruments[first.path] = self._instrument(cause, own[0])
            elif first.kind == HEALTH and not self._is_inert(own):
                self.equipment[first.path] = self._unit(cause, own)

    def _is_inert(self, own: list[int]) -> bool:
        """Whether it is a unit outside the gas path whose faults do nothing, as a shaft without seals."""
        unit = self.series.log.binding.train.parts[self.suspects[own[0]].path]
        return not unit.ports and abs(self.series.signatures[:, :, own]).max() < 1e-4

    def _at_fault(self, amounts: Vector, covariance: Vector) -> Iterator[int]:
        is_sure = abs(amounts) > 2 * np.sqrt(np.diag(covariance))
        for cause, own in enumerate(self.diagnosis.causes):
            first, rates = self.suspects[own[0]], self.costs.rates[0, own]
            if first.kind != HEALTH:
                if is_sure[own[0]] and abs(amounts[own[0]]) > _NOTABLE_OFFSET * first.band:
                    yield cause
                continue
            block, total = covariance[np.ix_(own, own)], amounts[own].sum()
            is_worse = (is_sure & (amounts > 0))[own].any() or total > 2 * np.sqrt(max(block.sum(), 0.0))
            is_large = amounts[own].max() > _NOTABLE or rates @ amounts[own] > _COSTLY * abs(self.costs.power)
            if is_worse and is_large:
                yield cause

    def _name(self, cause: int) -> str:
        return self.suspects[self.diagnosis.causes[cause][0]].path

    def spoken(self, path: str) -> str:
        """Name a unit, an instrument by its heading, or an input that is not logged."""
        if channel := self.series.log.binding.readings.channels.get(path):
            return f"the reading {channel.heading}"
        is_unlogged = any(each.path == path and each.kind == UNLOGGED for each in self.suspects)
        return f"a change of {path}, which is not logged" if is_unlogged else path

    def _case(self, cause: int) -> _Case:
        accounts = self._accounts
        with_it = [place for place, faulty in enumerate(self._faulty) if cause in faulty]
        total = sum(account.weight for account in accounts)
        probability = sum(accounts[place].weight for place in with_it) / total
        if not DOUBTFUL < probability < SURE:
            return _Case(probability, accounts[with_it[0] if probability > 0.5 else 0], (), None)
        without = [place for place in range(len(accounts)) if place not in with_it][:6]
        without = [place for place in without if accounts[place].weight > 0.1 * accounts[without[0]].weight]
        rivals = [
            other for place in without for other in sorted(self._faulty[place] - self._faulty[with_it[0]])
        ]
        differences = [self._ends[with_it[0]][0] - self._ends[place][0] for place in without]
        measure = self._probes.best(differences, [accounts[place].weight for place in without])
        return _Case(
            probability, accounts[with_it[0]], tuple(map(self._name, dict.fromkeys(rivals))), measure
        )

    def _history(self, account: Account, cause: int) -> tuple[When | None, str | None]:
        """When the present fault began, and whether most of it came in a step or as a trend."""
        events = [
            (e, size) for e, size in zip(account.events, account.sizes, strict=True) if e.mode.cause == cause
        ]
        if not events:
            return None, None
        amounts = self.diagnosis.amounts(account, cause)
        path = amounts @ amounts[-1] / max(amounts[-1] @ amounts[-1], _NOTHING)
        onsets = sorted({event.onset for event, _ in events})
        # After a cleaning, the present fault dates from that.
        onset = max(
            [onsets[0], *(row for row in onsets if abs(path[max(row - 1, 0) : row + 1]).min() < 0.15)]
        )
        leaps = sum(
            path[row] - path[row - 1]
            for row in {e.onset for e, _ in events if e.shape == STEP}
            if row > onset
        )
        leaps += (
            max(path[onset], 0.0) if any(e.shape == STEP and e.onset == onset for e, _ in events) else 0.0
        )
        return when(self.series.log, self.series.rows[onset]), STEP if leaps > 0.5 else "trend"

    def _doubt(self, case: _Case) -> tuple[str, str]:
        """Why a cause is unclear, and what to do."""
        if not case.rivals:
            return "it may have changed, but by little more than the scatter", "watch it"
        reason = f"the readings cannot tell it from {' or '.join(map(self.spoken, case.rivals))}"
        return reason, self._measuring(case.measure)

    def _measuring(self, path: str | None) -> str:
        if channel := self.series.log.binding.readings.channels.get(path or ""):
            return f"check {channel.heading} against a second instrument"
        return f"measure {path}" if path else ""

    def _unit(self, cause: int, own: list[int]) -> UnitFinding:
        case, rates = self._case(cause), self.costs.rates[0]
        amounts, covariance = self.diagnosis.at_end(case.account)
        unseen = [place for place in own if self._courses[place].resolution > _SEEN]
        if case.probability <= DOUBTFUL:
            return self._unmoved(cause, own, unseen)
        changes = dict(self._changes(own, amounts, np.sqrt(np.diag(covariance)), unseen))
        course = self.diagnosis.amounts(case.account)
        loss, (began, shape) = self.costs.of(course, own), self._history(case.account, cause)
        width = 2 * float(np.sqrt(rates[own] @ covariance[np.ix_(own, own)] @ rates[own] + loss.deviation**2))
        chief = self.suspects[max(own, key=lambda place: amounts[place])]
        assert chief.health is not None
        if case.probability >= SURE:
            self.degraded += own
            verdict, action = DEGRADED, chief.health.remedy
            told = [
                (n, c)
                for (n, c), place in zip(changes.items(), own, strict=True)
                if amounts[place] > 0.3 * amounts[own].max()
            ]
            parts = {f"size{k}": q.show(c.size or 0.0, c.quantity, 2) for k, (_, c) in enumerate(told)}
            template = " and ".join(f"{_literal(name)} of {{size{k}}}" for k, (name, _) in enumerate(told))
            reason: str = Message(f"{template}, {_since(began, shape)}", **parts)
        else:
            verdict, (reason, action) = UNCLEAR, self._doubt(case)
        return UnitFinding(
            verdict,
            reason,
            action,
            loss.power,
            width,
            loss.energy,
            loss.cost,
            loss.cost_per_hour,
            changes,
            began,
            shape,
            case.probability,
            case.rivals,
            case.measure,
            self._cleaning(chief.path, loss, course[:, own] @ rates[own]) if verdict == DEGRADED else None,
        )

    def _changes(
        self, own: list[int], amounts: Vector, deviations: Vector, unseen: list[int]
    ) -> Iterator[tuple[str, Change]]:
        for place in own:
            each, amount, width = self.suspects[place], amounts[place], 2 * deviations[place]
            assert each.health is not None
            if place in unseen and abs(amount) <= width:
                yield each.health.name, Change(None, None, each.quantity)
            else:
                low, size, high = (_size(each, amount + side * width) for side in (-1, 0, 1))
                yield each.health.name, Change(size, (high - low) / 2, each.quantity)

    def _unmoved(self, cause: int, own: list[int], unseen: list[int]) -> UnitFinding:
        """A unit in which no fault is found: sound, if one would have been."""
        rates, power = self.costs.rates[0], abs(self.costs.power)
        amounts, deviations = np.zeros((2, len(self.suspects)))
        deviations[own] = [self._courses[place].resolution for place in own]
        amounts[own] = self._ends[0][0][own]
        changes = dict(self._changes(own, amounts, deviations, unseen))
        if hidden := [
            place for place in unseen if len(unseen) == len(own) or rates[place] > 2 * _COSTLY * power
        ]:
            measure = self._probes.best(list(np.eye(len(rates))[hidden]), [1.0] * len(hidden))
            names = [_literal(name) for name, place in zip(changes, own, strict=True) if place in hidden]
            reason = f"the readings would not show its {' or '.join(names)}"
            return UnitFinding(UNCLEAR, reason, changes=changes, measure=measure)
        seen, reason = [place for place in own if place not in unseen], "no change"
        if amounts[own].min() < -_NOTABLE:
            reason = "better than in the reference period"
        elif self.diagnosis.amounts(self.diagnosis.fitted, cause).max() > _NOTABLE:
            reason = "it was worse for a time, and has recovered"
        elif amounts[own].any():
            reason = "no change that matters"
        course = self.diagnosis.amounts(self.diagnosis.fitted)
        is_priced, is_dated = np.isfinite(self.costs.rates[1, 0]), self.series.log.is_dated
        nothing = Loss(
            0.0,
            0.0,
            0.0 if is_priced else None,
            0.0 if is_dated else None,
            0.0 if is_priced and is_dated else None,
        )
        loss = self.costs.of(course, own) if course[:, own].any() else nothing
        width = 2 * float(np.linalg.norm(rates[seen] * deviations[seen]))
        return UnitFinding(
            SOUND, reason, "", loss.power, width, loss.energy, loss.cost, loss.cost_per_hour, changes
        )

    def _cleaning(self, path: str, loss: Loss, course: Vector) -> Cleaning | None:
        """The loss is taken to grow on as it does at the end, and the machine to run as much as it has."""
        series, log = self.series, self.series.log
        now = when(log, series.rows[-1])
        if path not in self._prices or loss.cost_per_hour is None or not isinstance(now, datetime):
            return None
        before = int(np.flatnonzero(series.age < series.age[-1])[-1])
        rate = (
            (1 - course[before] / course[-1]) / (series.age[-1] - series.age[before]) * HOUR
            if course[-1]
            else 0.0
        )
        running = float(log.duration[log.running].sum() / log.duration.sum())
        present = running * loss.cost_per_hour
        return best_cleaning(
            self._prices[path], present, float(present * running * rate) * (rate > 1e-9), now
        )

    def _instrument(self, cause: int, place: int) -> InstrumentFinding:
        each, case = self.suspects[place], self._case(cause)
        heading = self.series.log.binding.readings.channels[each.path].heading
        read = self.series.readings[self.costs.last, place]
        step = float(each.step(float(np.nanmean(read)) if np.isfinite(read).any() else each.mean))
        blank = InstrumentFinding(UNCLEAR, "", heading, offset_quantity(each.path, each.quantity))
        amounts, covariance = self.diagnosis.at_end(case.account)
        offset, width = float(amounts[place]) * step, 2 * float(np.sqrt(covariance[place, place])) * step
        if case.probability > DOUBTFUL:
            began, shape = self._history(case.account, cause)
            found = blank._replace(offset=offset, uncertainty=width, began=began, shape=shape)
            found = found._replace(probability=case.probability, rivals=case.rivals, measure=case.measure)
            if case.probability < SURE:
                reason, action = self._doubt(case)
                return found._replace(reason=reason, action=action)
            reason = _reads(offset, blank.quantity, _since(began, shape))
            return found._replace(verdict=OFFSET, reason=reason, action="calibrate it")
        for (offsets,) in (each for each in self.imbalances if place in each.offsets):
            size, deviation = offsets[place]
            rivals = tuple(self.suspects[other].path for other in offsets if other != place)
            found = blank._replace(
                offset=size * step, uncertainty=2 * deviation * step, shape="steady", rivals=rivals
            )
            if rivals:
                reason = (
                    f"a balance is open from the start; it is this or {' or '.join(map(self.spoken, rivals))}"
                )
                measure = self.suspects[min(offsets, key=lambda other: abs(offsets[other][0]))].path
                return found._replace(reason=reason, measure=measure, action=self._measuring(measure))
            reason = _reads(size * step, blank.quantity, "from the start, by a balance")
            return found._replace(
                verdict=OFFSET, reason=reason, action="calibrate it, or mend the model there"
            )
        resolution = self._courses[place].resolution
        if each.roams:
            return blank._replace(reason="it never changes: a set point, or frozen from the start")
        if not np.isfinite(read).any():
            return blank._replace(reason="it has no reading at the end of the log")
        if resolution > _SEEN * TYPICAL_OFFSET:
            return blank._replace(reason="no other reading checks it", measure=each.path)
        reason = "within its uncertainty" if offset else "no change"
        return blank._replace(verdict=SOUND, reason=reason, offset=offset, uncertainty=2 * resolution * step)

    def steady_offsets(self) -> Vector:
        """Return the offsets from the start that a balance lays on one instrument alone."""
        found = np.zeros(len(self.suspects))
        for (offsets,) in (each for each in self.imbalances if len(each.offsets) == 1):
            found[list(offsets)] = next(iter(offsets.values()))[0]
        return found

    def trends(self) -> Iterator[Trend]:
        """List the course of each suspect that the readings show."""
        scatter, log = self.diagnosis.scatter, self.series.log
        times = tuple(when(log, index) for index in self.series.rows[scatter.starts + scatter.sizes // 2])
        for each, (values, deviations, fitted, resolution) in zip(self.suspects, self._courses, strict=True):
            is_seen = (
                resolution <= _SEEN * (1.0 if each.health else TYPICAL_OFFSET) or abs(fitted).max() > _NOTABLE
            )
            if is_seen and each.kind != UNLOGGED:
                lines = (values, values - 2 * deviations, values + 2 * deviations, fitted)
                sizes = (tuple(_size(each, amount) for amount in line) for line in lines)
                name = each.health.name if each.health else OFFSET
                quantity = each.quantity if each.health else offset_quantity(each.path, each.quantity)
                yield Trend(each.path, name, quantity, times, *sizes)


def _size(suspect: Suspect, amount: float) -> float:
    return float((suspect.health.size if suspect.health else float)(float(amount) * suspect.scale))


def _literal(name: str) -> str:
    return name.replace("_", " ").replace("{", "{{").replace("}", "}}")


def _since(began: When | None, shape: str | None) -> str:
    return f"{'in a step at' if shape == STEP else 'growing since'} {worded(began or 0)}"


def _reads(offset: float, quantity: q.Quantity, since: str) -> str:
    side = "high" if offset > 0 else "low"
    return Message(
        "it reads {size} too {side}, {since}", size=q.show(abs(offset), quantity, 2), side=side, since=since
    )
