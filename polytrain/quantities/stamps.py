"""Which columns of a table tell the time: one of stamps, a date and a clock, or a column for each part."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import accumulate, pairwise

from polytrain.quantities.column import Cell, Column
from polytrain.quantities.dates import compact_stamps, looks_like_time, timestamps, with_clock
from polytrain.quantities.headings import name_key

_CLOCKS = "time timeofday zeit uhrzeit heure hora время 时间 时刻 hhmm hrmn"
_DATES = "date datetime timestamp datum zeitstempel fecha дата 日期 messdatum yyyymmdd"
_PARTS = {
    "year": "year yr yyyy yy jahr année annee año ano год 年",
    "month": "month mo mon mm monat mois mes месяц 月",
    "day": "day dy dd tag jour día dia день 日 dayofmonth",
    "day of the year": "doy dayofyear yday",
    "hour": "hour hr hh h he hourending hourbeginning hourofday stunde uur час 时 小时",
    "minute": "minute min mi mm mn minuten минута 分",
}
_HOURS = ("hours", "hrs", "stunden")  # each row's duration, unless they can only be a clock
_ZONES = ("utc", "gmt", "lst", "local")
_NO_YEAR, _NO_LEAP_YEAR = 2001, 2000  # for rows that name none

Axis = dict[str, Column]  # by the part of the time that each holds


def is_time_name(column: Column) -> bool:
    return _key(column) in f"{_CLOCKS} {_DATES}".split() and column.unit is None


def is_hour_name(column: Column) -> bool:
    return _key(column) in _PARTS["hour"].split() and column.unit in (None, "h", "-")


def date_column(columns: Sequence[Column]) -> Column | None:
    """Return the first column that holds dates: as text, or as numbers whose heading or form says so."""
    if written := next((column for column in columns if _mostly(column, clock_only=False)), None):
        return written
    for column in columns:
        sample = [cell for cell in column.cells[:50] if cell != ""]
        if is_time_name(column) and any(any(timestamps([cell], "dmy")) for cell in sample[:3]):
            return column
        stamps = set(compact_stamps(sample) or ()) - {""}
        if column.unit is None and len(stamps) > max(len(sample) / 2, 2):
            return column
    return None


def time_columns(columns: Sequence[Column], dates: Column | None = None) -> Axis:
    """Return the columns that together give each row's moment; none if the rows have no dates."""
    if (dates := dates or date_column(columns)) is not None:
        axis, days = {"date": dates}, _filled_down(dates.cells)
        if _have_times(dates.cells):
            return {"time": dates}
    else:
        axis = {part: found for part in list(_PARTS)[:4] if (found := _part(columns, part))}
        if {"month", "day"} <= axis.keys():
            axis.pop("day of the year", None)
        elif "day of the year" in axis:
            axis = {part: axis[part] for part in ("year", "day of the year") if part in axis}
        else:
            return {}
        days = _days(axis)
    others = [column for column in columns if all(column is not used for used in axis.values())]
    return axis | _clock(others, days) if any(days) else {}


def stamp_cells(axis: Axis) -> Sequence[Cell]:
    """Return one cell for each row, as `timestamps` reads it."""
    if len(axis) == 1 and "day of the year" not in axis:
        return next(iter(axis.values())).cells
    days = _filled_down(axis["date"].cells) if "date" in axis else _days(axis)
    if "time" in axis:
        return list(map(with_clock, days, axis["time"].cells))
    if "hour" not in axis:
        return days
    hours = axis["hour"].cells
    minutes = axis["minute"].cells if "minute" in axis else [0.0] * len(hours)
    if _are_hhmm(hours):
        hours = tuple(cell if isinstance(cell, str) else cell // 100 + cell % 100 / 60 for cell in hours)
    return [
        "" if isinstance(hour, str) or isinstance(minute, str) else with_clock(day, (hour + minute / 60) / 24)
        for day, hour, minute in zip(days, hours, minutes, strict=True)
    ]


def _key(column: Column) -> str:
    key = name_key(column.name)
    return next((key.removesuffix(zone) for zone in _ZONES if key.endswith(zone)), key)


def _numbers(cells: Iterable[Cell]) -> list[float]:
    return [cell for cell in cells if not isinstance(cell, str)]


def _part(columns: Sequence[Column], part: str, most: float = 9999) -> Column | None:
    for column in columns:
        is_named = _key(column) in _PARTS[part].split() and column.unit is None
        if is_named and (numbers := _numbers(column.cells)) and all(0 <= n <= most for n in numbers):
            return column
    return None


def _filled_down(cells: Sequence[Cell]) -> Sequence[Cell]:
    """A date may stand in the first of its day's rows alone."""
    days: Iterable[Cell] = accumulate(cells, lambda above, day: day or above)
    return list(days)


def _have_times(cells: Sequence[Cell]) -> bool:
    return any(
        ":" in cell.removesuffix(" 00:00:00") if isinstance(cell, str) else cell % 1 or cell > 1e8
        for cell in cells
    )


def _days(axis: Axis) -> Sequence[Cell]:
    counted = axis.get("day of the year")
    days = (counted or axis["day"]).cells
    months = (1.0,) * len(days) if counted else axis["month"].cells
    is_leap = 366 in days or (2, 29) in zip(months, days, strict=True)
    years = axis["year"].cells if "year" in axis else (_NO_LEAP_YEAR if is_leap else _NO_YEAR,) * len(days)

    def day_of(year: Cell, month: Cell, day: Cell) -> str:
        try:
            full = int(year) + (0 if int(year) > 99 else 2000 if int(year) < 50 else 1900)
            if counted:
                return f"{datetime(full, 1, 1) + timedelta(int(day) - 1):%Y-%m-%d}"
            return f"{datetime(full, int(month), int(day)):%Y-%m-%d}"
        except (ValueError, OverflowError):
            return ""

    return list(map(day_of, years, months, days))


def _clock(columns: Sequence[Column], days: Sequence[Cell]) -> Axis:
    """The times of day: as text, as shares of a day, as hours or as 1330."""
    repeat = len(set(days)) < len(days)
    for index, column in enumerate(columns):
        key, numbers = _key(column), _numbers(column.cells)
        is_clock = key in _CLOCKS.split() and column.unit is None
        if _mostly(column, clock_only=True) and (repeat or key not in _HOURS):
            return {"time": column}
        if not numbers or min(numbers) < 0:
            continue
        if is_clock and max(numbers) <= 1:
            return {"time": column}
        fits = max(numbers) <= 24 or _are_hhmm(numbers)
        if fits and (is_hour_name(column) or is_clock or key in _HOURS):
            is_sure = column.unit is None and key not in (*_HOURS, "h") and (repeat or not is_clock)
            if is_sure or _runs_like_a_clock(days, column.cells):
                minutes = _part(columns[index + 1 : index + 2], "minute", 60)  # elsewhere "min" is a minimum
                return {"hour": column} | ({"minute": minutes} if minutes else {})
    return {}


def _are_hhmm(cells: Sequence[Cell]) -> bool:
    numbers = _numbers(cells)
    return 100 <= max(numbers, default=0) <= 2400 and all(n % 100 < 60 and n % 1 == 0 for n in numbers)


def _runs_like_a_clock(days: Sequence[Cell], cells: Sequence[Cell]) -> bool:
    """Whether they run one way through each day, and as durations would be nil or more than a day holds."""
    by_day = defaultdict(list)
    for day, cell in zip(days, cells, strict=True):
        if not isinstance(cell, str):
            by_day[day].append(cell)
    steps = [later - earlier for hours in by_day.values() for earlier, later in pairwise(hours)]
    one_way = max(sum(step > 0 for step in steps), sum(step < 0 for step in steps))
    return one_way > 0.8 * len(steps) and any(
        len(hours) > 1 and (sum(hours) > 25 or (0 in hours and len(hours) > 2)) for hours in by_day.values()
    )


def _mostly(column: Column, clock_only: bool) -> bool:
    sample = [cell for cell in column.cells[:50] if cell != ""]
    times = [cell for cell in sample if isinstance(cell, str) and looks_like_time(cell)]
    return sum((":" in cell[:3]) == clock_only for cell in times) > len(sample) / 2
