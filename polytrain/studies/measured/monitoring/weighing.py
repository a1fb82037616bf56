"""What a log's explanations say of one cause: how likely it is at fault, since when, and its rivals."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytrain.notices import Message
from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.costs import Costs
from polytrain.studies.measured.monitoring.deciding import Probes
from polytrain.studies.measured.monitoring.diagnosis import Diagnosis
from polytrain.studies.measured.monitoring.events import STEP, TREND, Account
from polytrain.studies.measured.monitoring.findings import When, worded
from polytrain.studies.measured.monitoring.suspects import HEALTH, UNLOGGED

# All assumed.
SURE, DOUBTFUL = 0.9, 0.05  # probabilities of a fault, between which a verdict is unclear
NOTABLE = 0.25  # of a typical fault: a smaller change is no fault, unless it is costly
COSTLY = 0.003  # of the power
SEEN = 0.5  # the greatest deviation, in typical faults, with which a sound verdict is given
CHECKED = 1.25  # the same for an instrument, in its scale
_NOTABLE_OFFSET = 0.5  # of an instrument's uncertainty
_RESTORED = 0.15  # of its present fault, below which a unit counts as cleaned
_WORTH_A_WORD = 0.005  # the probability of the rivals of a sure verdict, from which they are named
_MOST_RIVALS = 6


class Case(NamedTuple):
    """The figures are by the best account in which the cause is at fault, or else by the best of all."""

    probability: float
    account: Account
    amounts: Vector  # of all suspects at the end of the log
    deviations: Vector
    spread: float = 0.0  # of its excess power among the accounts in which it is at fault
    onset: int | None = None  # the row from which the present fault dates
    began: When | None = None
    shape: str | None = None
    rivals: tuple[str, ...] = ()
    measure: str | None = None

    @property
    def since(self) -> str:
        return f"{'in a step at' if self.shape == STEP else 'growing since'} {worded(self.began or 0)}"


class Weighing:
    """Weighs the accounts of a diagnosis."""

    def __init__(self, diagnosis: Diagnosis):
        self.diagnosis, self.series, self.causes = diagnosis, diagnosis.series, diagnosis.events.causes
        self.costs, self.probes = Costs(diagnosis), Probes(diagnosis.series)
        self._accounts, self._ends = [diagnosis.fitted, *diagnosis.accounts[1:]], []
        for account in self._accounts:
            ends = diagnosis.events.ends(account)
            self._ends.append((ends @ account.sizes, ends @ account.covariance @ ends.T))
        self._faulty = [set(self._at_fault(*end)) for end in self._ends]

    def _at_fault(self, amounts: Vector, covariance: Vector) -> Iterator[int]:
        """The first suspect of each cause whose change is both certain and worth a word."""
        is_sure = abs(amounts) > 2 * np.sqrt(np.diag(covariance))
        for own in self.causes:
            first, mine = self.series.suspects[own[0]], amounts[own]
            if first.kind == HEALTH:
                spread = np.sqrt(max(covariance[np.ix_(own, own)].sum(), 0.0))
                is_worse = (is_sure[own] & (mine > 0)).any() or mine.sum() > 2 * spread
                is_costly = self.costs.rates[0, own] @ mine > COSTLY * abs(self.costs.power)
                if is_worse and (mine.max() > NOTABLE or is_costly):
                    yield own[0]
            elif is_sure[own[0]] and abs(mine[0]) > _NOTABLE_OFFSET * first.band:
                yield own[0]

    def _probability(self, first: int) -> float:
        weights = np.array([account.weight for account in self._accounts])
        return float(weights @ [first in faulty for faulty in self._faulty] / weights.sum())

    def case(self, own: Sequence[int]) -> Case:
        """Return the case against the cause whose suspects are at these places."""
        weights = [account.weight for account in self._accounts]
        with_it = [place for place, faulty in enumerate(self._faulty) if own[0] in faulty]
        probability = self._probability(own[0])
        if with_it and probability < 1 - SURE:  # it is cleared if what stands in its place is sure
            others = self._faulty[0] - self._faulty[with_it[0]]
            probability *= not others or min(map(self._probability, others)) < SURE
        best = with_it[0] if probability > DOUBTFUL else 0
        amounts, covariance = self._ends[best]
        case = Case(float(probability), self._accounts[best], amounts, np.sqrt(np.diag(covariance)))
        if probability > DOUBTFUL:
            powers = np.array([self.costs.rates[0, own] @ self._ends[place][0][own] for place in with_it])
            spread = np.sqrt(np.average((powers - powers[0]) ** 2, weights=[weights[k] for k in with_it]))
            case = self._with_history(case._replace(spread=float(spread)), own)
        if not DOUBTFUL < probability < 1 - _WORTH_A_WORD:
            return case
        # Accounts that merely add an idle cause to another tell nothing new.
        distinct = {frozenset(self._faulty[k]): k for k in reversed(range(len(weights))) if k not in with_it}
        without = sorted(distinct.values())[:_MOST_RIVALS]
        without = [place for place in without if weights[place] > 0.1 * weights[without[0]]]
        rivals = (k for place in without for k in sorted(self._faulty[place] - self._faulty[best]))
        differences = []
        for place in without:  # but for the causes on which both agree
            disputed = [
                k for mine in self.causes if mine[0] in self._faulty[place] ^ self._faulty[best] for k in mine
            ]
            differences.append((amounts - self._ends[place][0]) * np.isin(np.arange(len(amounts)), disputed))
        return case._replace(
            rivals=tuple(dict.fromkeys(self.series.suspects[k].path for k in rivals)),
            measure=self.probes.best(differences, [weights[place] for place in without]),
        )

    def _with_history(self, case: Case, own: Sequence[int]) -> Case:
        """Add when the present fault began, and whether most of it came in steps or as a trend."""
        shapes = [event.shape for event in case.account.events if event.mode.amounts[own].any()]
        amounts = self.diagnosis.events.amounts(case.account)[:, own]
        share = amounts @ amounts[-1] / (amounts[-1] @ amounts[-1])
        onsets = sorted({row for shape in shapes for row in (shape.onset, *shape.cleanings)})
        # After a cleaning, the present fault dates from that.
        onset = max(
            [onsets[0], *(row for row in onsets if share[max(row - 1, 0) : row + 1].min() < _RESTORED)]
        )
        steps = {shape.onset for shape in shapes if shape.kind == STEP and shape.onset >= onset}
        leaps = sum(max(share[row] - share[row - 1], 0.0) for row in steps)
        began = self.series.log.when(self.series.rows[onset])
        return case._replace(onset=onset, began=began, shape=STEP if leaps > 0.5 else TREND)

    def spoken(self, paths: Sequence[str]) -> str:
        """Name units, instruments by their headings, and inputs that are not logged."""
        channels = self.series.log.binding.readings.channels
        unlogged = {each.path for each in self.series.suspects if each.kind == UNLOGGED}
        names = {path: f"the reading {channel.heading}" for path, channel in channels.items()}
        names |= {path: f"a change of {path} (not logged)" for path in unlogged}
        return " or ".join(names.get(path, path) for path in paths)

    def with_caveat(self, reason: str, case: Case) -> str:
        """Add to the reason for a sure verdict the unlikely rivals that would explain the same."""
        if not (case.rivals and case.measure):
            return reason
        wording = "{found}. Less likely it is {rivals}; to be sure, {measuring}"
        return Message(
            wording, found=reason, rivals=self.spoken(case.rivals), measuring=self.measuring(case.measure)
        )

    def doubt(self, case: Case) -> tuple[str, str]:
        """Return why a cause is unclear, and what to do."""
        if not case.rivals:
            return "it may have changed, but by little more than the scatter", "watch it"
        return f"the readings cannot tell it from {self.spoken(case.rivals)}", self.measuring(case.measure)

    def measuring(self, path: str | None) -> str:
        if channel := self.series.log.binding.readings.channels.get(path or ""):
            return f"check {channel.heading} against a second instrument"
        return f"measure {path}" if path else ""
