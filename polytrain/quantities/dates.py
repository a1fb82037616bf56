"""The spellings of dates and times in exported tables."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

from polytrain.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = (
    "jan ene gen янв", "feb fev fév фев", "mar mär mrz мар", "apr abr avr апр", "may mai mag май мая",
    "jun juin giu июн", "jul juil lug июл", "aug ago aoû авг", "sep set сен", "oct okt out ott окт",
    "nov ноя", "dec dez dic déc дек",
)  # fmt: skip
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CLOCK = re.compile(
    r"(?:^|[ T_,]+|(?<=日))(上午|下午)? ?(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(Z|UTC|GMT)?(?:([-+])(\d\d?):?([0-5]\d)?)?$",
    re.IGNORECASE,
)
_OTHER_CLOCK = re.compile(  # 20230413T1330, 2023041313:30, 2023-04-13 13, 13.04.2023 13.30 and 13时30分
    r"(?<=^\d{8})[T _:](\d\d)(\d\d)(\d\d)?|(?<=^\d{8})(\d\d):(\d\d)$|(?<=^\d{4}-\d\d-\d\d)[T ](\d\d)$"
    r"|(?<=\.\d{4}) (\d\d?)\.(\d\d)(?:\.(\d\d))?$"
    r"|(?<=日) ?(\d\d?)[时点](\d\d?)分(?:(\d\d?)秒)?$"
)
_COMPACT = re.compile(
    r"((?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]))([01]\d|2[0-4])(?:([0-5]\d)([0-5]\d)?)?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+", re.IGNORECASE)
_CALENDAR = re.compile(
    r"(\d{1,4}|[^\W\d_]{3,10})([-/., 年]+)(\d{1,2}|[^\W\d_]{3,10})(?:st|nd|rd|th)?[-/., 月]+(\d{1,4})[日.]?"
    r"|(\d{4})()(\d\d)(\d\d)"
)
_ZONE = re.compile(r"(?<=[\d.mM]) \(?(?!UTC|GMT)([A-Z]{2,4}T|MES?Z|MS[KD]|МСК)\)?$|\[\w+/[\w/]+\]$")
_ZONE_NAMES = {
    "+00": "WET", "+01": "CET MEZ WEST BST", "+02": "CEST MESZ EET SAST", "+03": "EEST MSK МСК",
    "+08": "HKT SGT AWST", "+09": "JST KST", "+0930": "ACST", "+10": "AEST", "+1030": "ACDT", "+11": "AEDT",
    "+12": "NZST", "+13": "NZDT", "-04": "EDT", "-05": "EST CDT", "-06": "MDT", "-07": "MST PDT",
    "-08": "PST",
}  # fmt: skip
_OFFSETS = {name: offset for offset, names in _ZONE_NAMES.items() for name in names.split()}
_SPREADSHEET_ZERO = datetime(1899, 12, 30)
_YEARS = range(1900, 3000)  # databases write 9999 for no date at all
_LONGEST = 60


def looks_like_time(text: str) -> bool:
    """Whether this is a date, a time of day or both, in some order of day and month."""
    if len(text) > _LONGEST:
        return False
    text = _ZONE.sub("", text)
    return _CLOCK.fullmatch(text) is not None or any(_moment(text, order) for order in DATE_ORDERS)


def timestamps(cells: Sequence[float | str], order: str | None = None) -> tuple[datetime | None, ...]:
    """A column's moments, None where a cell is not one. The whole column settles the order of day and month.

    >>> [str(moment) for moment in timestamps(["03/04/2023 1:30 PM", "13/04/2023", "Bad"])]
    ['2023-04-03 13:30:00', '2023-04-13 00:00:00', 'None']
    """
    cells = compact_stamps(cells) or _with_offsets(cells)
    moments = tuple(_moment(cell, order or "dmy") for cell in cells)
    if order is None and any(_order_matters(cell) for cell in cells):
        moments = _likeliest(cells, moments)
    if len({moment.tzinfo is None for moment in moments if moment}) > 1:
        raise InputError("some times have a time zone and some have none; write all in the same way")
    if order is None:
        _refuse_year_first(cells, moments)
    return moments


def compact_stamps(cells: Sequence[float | str]) -> list[str] | None:
    """Return a column such as 2023011200 or 202301120030 as text. One cell alone might be a Unix time.

    >>> compact_stamps([2023011223.0, "", 2023011224.0]), compact_stamps([2023011223.0, 2023014823.0])
    (['20230112 23:00:00', '', '20230112 24:00:00'], None)
    """
    texts, misfits = [], 0
    for cell in cells:
        figures = cell if isinstance(cell, str) else f"{cell:.15g}"
        if match := _COMPACT.fullmatch(figures):
            texts.append(f"{match[1]} {match[2]}:{match[3] or '00'}:{match[4] or '00'}")
        else:
            texts.append("")
            misfits += figures[:1].isdigit()
            if misfits > len(cells) / 10:
                return None
    return texts if any(texts) else None


def _with_offsets(cells: Sequence[float | str]) -> Sequence[float | str]:
    """Offsets for the names of zones. A name of several zones, as CST and IST are, leaves the local time."""
    zones = [_ZONE.search(cell) if isinstance(cell, str) else None for cell in cells]
    offsets = _OFFSETS | ({"CST": "-06"} if any(zone and zone[1] == "CDT" for zone in zones) else {})
    return [
        zone.string[: zone.start()] + offsets.get(zone[1], "") if zone else cell
        for cell, zone in zip(cells, zones, strict=True)
    ]


def with_clock(day: float | str, clock: float | str) -> float | str:
    """One cell from a date and a time of day, either of which may be a spreadsheet's number.

    >>> with_clock(45486.0, 0.27083333), with_clock("13.07.2024", "06:30")
    ('2024-07-13 06:30:00', '13.07.2024 06:30')
    """
    if clock == "":
        return ""
    if not isinstance(day, str):
        day = str(_moment(day, "ymd"))
    if not isinstance(clock, str):
        minutes, seconds = divmod(round(clock * 86400), 60)
        clock = f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return f"{day.removesuffix(' 00:00:00')} {clock}"


def _refuse_year_first(cells: Sequence[float | str], moments: Sequence[datetime | None]) -> None:
    """Read day first, 24-02-01 and 24-02-02 would lie a year apart."""
    dated = [(str(cell), moment) for cell, moment in zip(cells, moments, strict=True) if moment]
    if not dated or not re.match(r"\d\d[-/.]\d\d?[-/.]\d\d(?!\d)", example := dated[0][0]):
        return
    usual = [moment for _, moment in dated]
    other = [moment for cell, _ in dated if (moment := _moment(cell, "ymd"))]
    if len(other) == len(usual) and other != usual:
        span, other_span = max(usual) - min(usual), max(other) - min(other)
        if other_span < span or (other_span == span and example[2] == "-"):
            raise InputError(
                f'in {example!r} the year may be first or last; set date_order to "ymd", "dmy" or "mdy"'
            )


def _order_matters(cell: float | str) -> bool:
    """Dates with full stops have the day first everywhere."""
    return (
        isinstance(cell, str)
        and re.match(r"\D*\d\d?([-/ ]\d\d?[-/ ]\d|\.(1[3-9]|[23]\d)\.)", cell) is not None
    )


def _likeliest(
    cells: Sequence[float | str], day_first: tuple[datetime | None, ...]
) -> tuple[datetime | None, ...]:
    month_first = tuple(_moment(cell, "mdy") for cell in cells)
    pairs = list(zip(cells, day_first, month_first, strict=True))
    only_day_first = next((cell for cell, day, month in pairs if day and not month), None)
    only_month_first = next((cell for cell, day, month in pairs if month and not day), None)
    if only_day_first and only_month_first:
        raise InputError(
            f"{only_day_first!r} has the day first and {only_month_first!r} the month; write all in one way"
        )
    if only_month_first:
        return month_first
    unclear = next((cell for cell, day, month in pairs if day != month), None)
    if unclear and not only_day_first:
        raise InputError(
            f'in {unclear!r} day and month cannot be told apart; set date_order to "dmy" or "mdy"'
        )
    return day_first


def _moment(cell: float | str, order: str) -> datetime | None:
    try:
        if not isinstance(cell, str):
            return _from_number(cell)
        return _from_text(cell, order) if len(cell) <= _LONGEST else None
    except (ValueError, OverflowError):
        return None


def _from_number(number: float) -> datetime | None:
    """Spreadsheet days, yyyymmdd, or Unix seconds or milliseconds; their ranges do not overlap."""
    if 20000 < number < 80000:
        return _SPREADSHEET_ZERO + timedelta(milliseconds=10 * round(number * 8640000))
    if 19500101 <= number <= 21001231 and number == int(number):
        return datetime.strptime(str(int(number)), "%Y%m%d")
    for per_second in (1, 1000):
        if 3e8 < number / per_second < 5e9:
            return datetime.fromtimestamp(number / per_second, UTC)
    return None


def _from_text(text: str, order: str) -> datetime | None:
    text = " ".join(text.split())
    if other := _OTHER_CLOCK.search(text):
        figures = [part for part in other.groups() if part]
        figures += ["00"] * (len(figures) == 1)
        text = f"{text[: other.start()]} {':'.join(part.zfill(2) for part in figures)}{text[other.end() :]}"
    clock = _CLOCK.search(text)
    day = _day(_WEEKDAY.sub("", text[: clock.start()] if clock else text), order)
    if day is None or clock is None:
        return day
    chinese_half, hours, minutes, seconds, half, universal, sign, zone_hours, zone_minutes = clock.groups()
    hour, second = int(hours), float((seconds or "0").replace(",", "."))
    if (half or chinese_half) and hour <= 12:
        hour = hour % 12 + 12 * (half in ("p", "P") or chinese_half == "下午")
    if hour > 24 or int(minutes) > 59 or second >= 61:
        return None
    moment = day + timedelta(hours=hour, minutes=int(minutes), seconds=second)
    if sign:
        offset = timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
        return moment.replace(tzinfo=timezone(-offset if sign == "-" else offset))
    return moment.replace(tzinfo=UTC) if universal else moment


def _day(text: str, order: str) -> datetime | None:
    match = _CALENDAR.fullmatch(text)
    if match is None:
        return None
    first, _, second, third = (part for part in match.groups() if part is not None)
    if not first.isdigit():
        order = "mdy"
    elif len(first) == 4:
        order = "ymd"
    elif not second.isdigit() and order == "mdy":
        order = "dmy"
    parts = dict(zip(order, (first, second, third), strict=True))
    name = parts["m"].casefold()
    month = int(name) if name.isdigit() else _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0)
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 70 else 1900
    return datetime(year, month, int(parts["d"])) if year in _YEARS else None
