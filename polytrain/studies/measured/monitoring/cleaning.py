"""The date of a cleaning that makes the cost of cleanings and losses least in the long run."""

import math
from datetime import datetime, timedelta

from polytrain.studies.measured.monitoring.findings import Cleaning

_HOUR = 3600.0
_LONGEST = 30 * 8760.0  # hours; nothing lasts longer


def best_cleaning(
    price: float, loss: float, now: datetime, cycle: tuple[float, float, float] | None = None
) -> Cleaning:
    """Return the plan for a unit that now loses `loss` an hour.

    `cycle` is given if the loss grows again after each cleaning: the hours since it began, what it has cost
    in them, and what the hourly loss now gains each hour. The mean cost of a cycle, with its cleaning, is
    least when the hourly loss has risen to that mean. With steady growth g a cycle lasts √(2·price/g).
    A fault that came at once is mended now, if ever.

    >>> plan = best_cleaning(5000.0, 4.0, datetime(2026, 7, 1), (400.0, 800.0, 0.01))
    >>> round(plan.interval / 3600), str(plan.date)
    (1000, '2026-07-26 00:00:00')
    """
    payback = _HOUR * price / loss if loss * _LONGEST > price else None
    if cycle is None or payback is None:
        return Cleaning(price, None if payback is None else now, None, payback)
    age, lost, growth = cycle
    short = price + lost - loss * age  # of what makes it due
    if short <= 0:  # overdue; the cycle that would have been best is that of the mean growth
        return Cleaning(price, now, _HOUR * math.sqrt(2 * price * age / loss), payback)
    wait = math.sqrt(age**2 + 2 * short / growth) - age if growth > 0 else math.inf
    if wait > _LONGEST:
        return Cleaning(price, None, None, payback)
    return Cleaning(price, now + timedelta(seconds=round(_HOUR * wait)), _HOUR * (age + wait), payback)
