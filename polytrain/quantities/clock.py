"""Local time stamps made into a clock that runs evenly through the changes to and from summer time."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_low

from polytrain.notices import Code

CLOCK_CHANGED = Code("clock_changed", "A log's local times go through a change to or from summer time.")

_HOUR = timedelta(hours=1)
# When clocks are changed, on either half of the globe.
_MONTHS, _HOURS = (3, 4, 9, 10, 11), (23, 0, 1, 2, 3, 4)
_SUNDAY = 6

Stamp = tuple[datetime, int]  # with its row


def even_times(times: Sequence[datetime | None], warnings: list[str]) -> list[Stamp]:
    """The dated rows in their true order, on a clock that neither repeats nor skips an hour."""
    stamps = [(time, row) for row, time in enumerate(times) if time is not None]
    if len(stamps) < 3 or stamps[0][0].tzinfo is not None:
        return sorted(stamps)
    if stamps[0][0] > stamps[-1][0] + _HOUR:  # the newest row comes first
        stamps.reverse()
    repeated = _repeated_hours(stamps)
    skipped = _skipped_hours(sorted({time for time, _ in stamps}))
    for hour, change in (*((h, "repeated") for h in repeated), *((h, "skipped") for h in skipped)):
        warnings.append(
            CLOCK_CHANGED(
                "the hour from {hour} is {change}; it is taken for a change of the clock",
                hour=f"{hour:%Y-%m-%d %H:%M}",
                change=change,
            )
        )

    def shift(time: datetime, row: int) -> int:
        back = sum(time >= hour + _HOUR or row in rows for hour, rows in repeated.items())
        return back - sum(time >= hour for hour in skipped)

    return sorted((time + shift(time, row) * _HOUR, row) for time, row in stamps)


def _hour_of(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)


def _may_change(hour: datetime) -> bool:
    return hour.month in _MONTHS and hour.hour in _HOURS


def _repeated_hours(stamps: Sequence[Stamp]) -> dict[datetime, set[int]]:
    """The rows of each hour's second passing: those that are no later than a row before them."""
    again: dict[datetime, set[int]] = {}
    latest, has_stepped_back = stamps[0][0], False
    for (before, _), (time, row) in pairwise(stamps):
        same_hour = _hour_of(time) == _hour_of(latest)
        if time < latest and not same_hour:  # the rows are in no order, so their order tells nothing
            return {}
        has_stepped_back = same_hour and (has_stepped_back or time < before)
        if time <= latest or has_stepped_back:
            again.setdefault(_hour_of(time), set()).add(row)
        latest = max(latest, time)
    counts = Counter(_hour_of(time) for time, _ in stamps)
    # A row that was merely exported twice is not half of its hour, or has its like in other hours.
    return {
        hour: rows
        for hour, rows in again.items()
        if _may_change(hour)
        and 3 * len(rows) >= counts[hour]
        and not {hour - _HOUR, hour + _HOUR} & set(again)
    }


def _skipped_hours(times: Sequence[datetime]) -> list[datetime]:
    steps = [later - earlier for earlier, later in pairwise(times)]
    usual = median_low(steps or [_HOUR])
    return [
        hour
        for later, step in zip(times[1:], steps, strict=True)
        if usual < _HOUR
        and abs(step - _HOUR - usual) < usual / 2
        and later - _hour_of(later) < usual
        and _may_change(hour := _hour_of(later) - _HOUR)
        and hour.weekday() == _SUNDAY
    ]
