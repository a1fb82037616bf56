"""Local time stamps made into a clock that runs evenly through summer time, and through a typical year."""

from bisect import bisect_right
from calendar import isleap
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate, compress, count, pairwise
from statistics import median_low

from polytrain.notices import Code

CLOCK_CHANGED = Code("clock_changed", "A log's local times go through a change to or from summer time.")

_HOUR, _DAY, _YEAR_JUMP = timedelta(hours=1), timedelta(days=1), timedelta(days=300)
# When clocks are changed, on either half of the globe.
_MONTHS, _HOURS = (3, 4, 9, 10, 11), (23, 0, 1, 2, 3, 4)
_SUNDAY = 6

Stamp = tuple[datetime, int]  # with its row


def even_times(times: Sequence[datetime | None], warnings: list[str], is_even: bool = False) -> list[Stamp]:
    """The dated rows in their true order, on a clock that neither repeats nor skips an hour.

    `is_even` says that the times are known to keep no summer time.
    """
    stamps = [(time, row) for row, time in enumerate(times) if time is not None]
    if is_even or len(stamps) < 3 or stamps[0][0].tzinfo is not None:
        return sorted(stamps)
    if stamps[0][0] > stamps[-1][0] + _HOUR:  # the newest row comes first
        stamps.reverse()
    repeated = _repeated_hours(stamps)
    skipped = _skipped_hours(sorted({time for time, _ in stamps}), any_day=bool(repeated))
    for hour, change in (*((h, "repeated") for h in repeated), *((h, "skipped") for h in skipped)):
        warnings.append(
            CLOCK_CHANGED(
                "the hour from {hour} is {change}; it is taken for a change of the clock",
                hour=f"{hour:%Y-%m-%d %H:%M}",
                change=change,
            )
        )

    ends, second_passing = sorted(hour + _HOUR for hour in repeated), set().union(*repeated.values())

    def shift(time: datetime, row: int) -> int:
        return bisect_right(ends, time) + (row in second_passing) - bisect_right(skipped, time)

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


def _skipped_hours(times: Sequence[datetime], any_day: bool) -> list[datetime]:
    """Few countries change on another day than Sunday; a repeated hour shows that this may be one."""
    steps = [later - earlier for earlier, later in pairwise(times)]
    usual = median_low(steps or [_HOUR])
    skipped = [
        hour
        for later, step in zip(times[1:], steps, strict=True)
        if usual <= _HOUR
        and abs(step - _HOUR - usual) < usual / 2
        and later - _hour_of(later) < usual
        and _may_change(hour := _hour_of(later) - _HOUR)
    ]
    return [hour for hour in skipped if hour.weekday() == _SUNDAY] or skipped[:any_day]


def typical_year(times: Sequence[datetime | None], is_known: bool = False) -> list[datetime | None] | None:
    """Return the moments moved into one year, if they are a typical year's months from several; else None.

    >>> ends = [datetime(1988, 2, 28, 22), datetime(1988, 2, 28, 23), datetime(1979, 3, 1, 0)]
    >>> [f"{time:%Y-%m-%d %H}" for time in typical_year(ends)]
    ['1987-02-28 22', '1987-02-28 23', '1987-03-01 00']
    """
    dated = [time for time in times if time is not None]
    jumps = [abs(later - earlier) > _YEAR_JUMP for earlier, later in pairwise(dated)]
    if not dated or not (is_known or any(jumps)):
        return None
    # 24:00 on 28 February is no leap day.
    is_leap = any((time.month, time.day) == (2, 29) and time.hour for time in dated)
    year = next(year for year in count(dated[0].year, -1) if isleap(year) == is_leap)
    places: list[datetime] = [t.replace(year=year, day=1) + timedelta(t.day - 1) for t in dated]
    length = timedelta(365 + is_leap)
    steps = [(later - earlier) % length for earlier, later in pairwise(places)]
    usual = median_low(steps or [_HOUR])
    are_seams = usual <= _DAY and all(step <= 2 * usual for step in compress(steps, jumps))
    if sum(steps, timedelta()) >= length or not (is_known or are_seams):
        return None
    moved = [places[0] + since for since in accumulate(steps, initial=timedelta())]
    if all(later - earlier == step for (earlier, later), step in zip(pairwise(dated), steps, strict=True)):
        return None
    by_row = dict(zip((row for row, time in enumerate(times) if time), moved, strict=True))
    return [by_row.get(row) for row in range(len(times))]
