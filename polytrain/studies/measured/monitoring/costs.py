"""What a degraded unit costs, from the model with that unit restored, and when to clean it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.diagnosis import Diagnosis
from polytrain.studies.measured.monitoring.events import Account
from polytrain.studies.measured.monitoring.log import HOUR
from polytrain.studies.measured.monitoring.suspects import HEALTH

END_OF_THE_LOG = 48 * HOUR  # whose operating points the present cost is taken at
_LAST_SHARE, _SOLVED_ROWS = 0.25, 8
_OF_THE_MODEL = 0.05  # deviation of a cost, as a share, for what no reading shows of the model; assumed


class Loss(NamedTuple):
    """Power in W and cost per hour at the end of the log; energy in J and cost over it."""

    power: float
    deviation: float  # of the power
    cost_per_hour: float | None
    energy: float | None
    cost: float | None
    shares: Vector  # of the present loss in each row, at the same load


class Costs:
    """The rates of loss of a series' suspects."""

    def __init__(self, diagnosis: Diagnosis):
        series = diagnosis.series
        self.diagnosis, self.series, count = diagnosis, series, len(series.accounts.paths)
        age, log = series.age, series.log
        last = np.flatnonzero(age >= age[-1] - min(END_OF_THE_LOG, _LAST_SHARE * np.ptp(age)))
        self.last = last[np.unique(((np.arange(_SOLVED_ROWS) + 0.5) * len(last) / _SOLVED_ROWS).astype(int))]
        self.power = float(series.values[last, -count].mean())
        base, step = series.values[series.anchors, None, -count:], 1e-3
        moved = base + step * series.slopes[:, -count:].transpose(0, 2, 1)
        self._slopes = series.accounts.excess(moved, base).transpose(0, 2, 1) / step
        self.rates = self._slopes[series.anchor_of[last]].mean(axis=0)  # power and cost, by suspect
        # Running time that was screened out goes to the row before it.
        self._durations = np.diff(age, append=age[-1] + log.duration[series.rows[-1]])
        self._known: dict[bytes, Vector] = {}
        # The mismatch of the units' health costs as a fault does, and that of the power's meter is power.
        self._of_mismatch = self._slopes * [each.kind == HEALTH for each in series.suspects]
        for place, each in enumerate(series.suspects[: series.count]):
            if each.path == series.accounts.power:
                scale = series.steps[series.anchors, place, None]
                self._of_mismatch[:, :, place] = scale * base[:, 0, :2] / base[:, 0, :1]

    def nothing(self) -> Loss:
        """Return the loss of a unit that has not changed."""
        return self._loss(np.zeros(2), 0.0, np.zeros(2), np.zeros(0))

    def _loss(self, now: Vector, deviation: float, summed: Vector, shares: Vector) -> Loss:
        is_priced, is_dated = math.isfinite(self.rates[1, 0]), self.series.log.is_dated
        return Loss(
            float(now[0]),
            deviation,
            float(now[1]) if is_priced else None,
            float(summed[0]) if is_dated else None,
            float(summed[1]) / HOUR if is_priced and is_dated else None,
            shares,
        )

    def _solved(self, amounts: Vector) -> Vector:
        if (key := amounts.tobytes()) not in self._known:
            series = self.series
            rows = (
                series.response.attempt(i, amounts, series.accounts.paths) for i in series.rows[self.last]
            )
            self._known[key] = np.array(list(rows))
        return self._known[key]

    def of(self, account: Account, restored: Sequence[int]) -> Loss:
        """Return what the suspects at these places cost by an account.

        The model is taken with its mismatch. A fault that closes the vanes, say, costs less than the model
        has it if the log shows that closed vanes lose less.
        """
        series, amounts = self.series, self.diagnosis.events.amounts(account)
        own, end = np.isin(np.arange(amounts.shape[1]), restored), series.feasible(amounts[-1])
        linear = self._slopes[series.anchor_of[self.last]] @ (end * own)
        full = series.accounts.excess(self._solved(end), self._solved(end * ~own + 0.0))
        # A row that has no solution with the faults, as at the end of the vanes' travel, counts as linear.
        now = np.where(np.isfinite(full[:, :1]), full, linear).mean(axis=0)
        straight = linear[:, 0].mean()
        bend = np.clip(now[0] / straight, 0.5, 2.0) if abs(straight) > 1e-4 * abs(self.power) else 1.0
        mine = amounts[:, own]
        shares = mine @ mine[-1] / (mine[-1] @ mine[-1] or 1.0)
        growing = 1 + (bend - 1) * np.clip(shares, 0.0, 1.0)
        rates = self._of_mismatch[series.anchor_of[self.last], 0].mean(axis=0)
        moved, deviation = self.diagnosis.side_effects(account, own, rates, self.last)
        beyond = series.effect(moved, self._of_mismatch)
        now += beyond[self.last].mean(axis=0) + self.rates @ ((amounts[-1] - end) * own)
        over = series.effect(amounts * own, self._slopes) * growing[:, None] + beyond
        summed = self._durations @ np.where(mine.sum(axis=1, keepdims=True) > 0, over, 0.0)
        deviation = math.hypot(deviation, _OF_THE_MODEL * now[0])
        return self._loss(now, deviation, summed, shares * growing / bend)
