"""What a degraded unit costs, from the model with that unit restored, and when to clean it."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.diagnosis import Diagnosis
from polytrain.studies.measured.monitoring.findings import Cleaning
from polytrain.studies.measured.monitoring.series import HOUR
from polytrain.studies.measured.monitoring.suspects import HEALTH

END_OF_THE_LOG = 48 * HOUR  # whose operating points the present cost is taken at
_LAST_SHARE, _SOLVED_ROWS = 0.25, 8
_LONGEST_WAIT = 30 * 365 * 24 * HOUR


class Loss(NamedTuple):
    """Power in W and cost per hour at the end of the log; energy in J and cost over it."""

    power: float
    deviation: float  # of the power, for what is not known of the mismatch
    cost_per_hour: float | None
    energy: float | None
    cost: float | None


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
        self._is_health = np.array([each.kind == HEALTH for each in series.suspects])
        # The mismatch of the units' health costs as a fault does, and that of the power's meter is power.
        self._of_mismatch = self._slopes * self._is_health
        for place, each in enumerate(series.suspects[: series.count]):
            if each.path == series.accounts.power:
                scale = series.steps[series.anchors, place, None]
                self._of_mismatch[:, :, place] = scale * base[:, 0, :2] / base[:, 0, :1]

    def of(self, amounts: Vector, restored: Sequence[int]) -> Loss:
        """Return what the suspects at these places cost, with each suspect's `amounts` at each row.

        The model is taken with its mismatch. A fault that opens the vanes, say, costs more than the model has
        it if the log shows that they lose less.
        """
        series, own = self.series, np.isin(np.arange(amounts.shape[1]), restored)
        end = np.where(self._is_health, np.maximum(amounts[-1], 0.0), amounts[-1])
        worn, mended = (
            np.array(
                [series.response.attempt(series.rows[row], each, series.accounts.paths) for row in self.last]
            )
            for each in (end, end * ~own)
        )
        linear = self._slopes[series.anchor_of[self.last]] @ (end * own)
        full = series.accounts.excess(worn, mended)
        solved = np.isfinite(full[:, 0])
        # A row that has no solution with the faults, as at the end of the vanes' travel, counts as linear.
        now = np.where(solved[:, None], full, linear).mean(axis=0) + self.rates @ ((amounts[-1] - end) * own)
        is_clear = abs(linear[:, 0].mean()) > 1e-4 * abs(self.power)
        bend = float(np.clip(now[0] / linear[:, 0].mean(), 0.5, 2.0)) if is_clear else 1.0
        over = series.effect(amounts * own, self._slopes)
        grown = np.minimum(abs(over[:, :1] / linear[:, 0].mean()), 1.0) if is_clear else 0.0
        rates = self._of_mismatch[series.anchor_of[self.last], 0].mean(axis=0)
        moved, deviation = self.diagnosis.side_effects(amounts, own, rates, self.last)
        beyond = series.effect(moved, self._of_mismatch)
        now, over = now + beyond[self.last].mean(axis=0), over * (1 + (bend - 1) * grown) + beyond
        is_worse = (amounts[:, own].sum(axis=1) > 0)[:, None]
        energy, cost = self._durations @ np.where(is_worse, over, 0.0)
        is_priced, is_dated = math.isfinite(now[1]), series.log.is_dated
        return Loss(
            float(now[0]),
            deviation,
            float(now[1]) if is_priced else None,
            float(energy) if is_dated else None,
            float(cost) / HOUR if is_priced and is_dated else None,
        )


def best_cleaning(price: float, loss: float, growth: float, now: datetime) -> Cleaning:
    """Return the plan of least cost for a `loss` per hour that gains `growth` each hour, and begins anew.

    A cycle of length T costs price/T + growth·T/2 an hour, which is least at T = √(2·price/growth). So the
    unit is due when its loss reaches √(2·price·growth).

    >>> plan = best_cleaning(5000.0, 4.0, 0.01, datetime(2026, 7, 1))
    >>> plan.interval / 3600, str(plan.date)
    (1000.0, '2026-07-26 00:00:00')
    """
    payback = HOUR * price / loss if loss > 0 else None
    if growth <= 0:
        return Cleaning(
            price, now if payback is not None and payback < _LONGEST_WAIT else None, None, payback
        )
    interval = HOUR * math.sqrt(2 * price / growth)
    wait = max(interval - HOUR * loss / growth, 0.0)
    return Cleaning(
        price, now + timedelta(seconds=round(wait)) if wait < _LONGEST_WAIT else None, interval, payback
    )
