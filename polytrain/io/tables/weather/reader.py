"""Telling a weather service's file by its content, and finding its headings, its rows and its station."""

import re
from collections.abc import Iterable, Iterator, Sequence

from polytrain.errors import InputError
from polytrain.io.tables.delimited import text_rows
from polytrain.io.tables.grid import Row, gathered
from polytrain.io.tables.weather.decoding import decoded, heading_key
from polytrain.io.tables.weather.records import Records, epw_records, fixed_records, json_rows, number
from polytrain.io.tables.weather.services import HEADED, ISD, Service
from polytrain.quantities.table import Cell, Table

_TOP = 200  # lines in which the headings are looked for
_MOST_BLOCKS = 4
_MARKS = [(service, set(marks.split())) for service in HEADED for marks in service.marks.split("|")]
_EPW = re.compile(r'\s*"?LOCATION"?([,;\t])', re.IGNORECASE)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_CODED = re.compile(r"[-+]\d{4},\w")
_ELEVATIONS = [
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        r"^Elevation from MERRA-2.{0,100}= ?(-?[\d.]+) meters",  # NASA POWER
        r"^(?:Elevation \(m\)|Elevation|Station Height|H(?:ö|oe)henlage)[ :\t]+(-?[\d.]+)",
        r"\A\d{6}\t(?:[^\t]*\t){5}(-?[\d.,]+)$",  # TMY3
    )
]


def weather_table(
    content: str | list[Row], header_line: int | None, decimal: str | None, station: str | None
) -> Table | None:
    """Return the table of a file's text or a sheet's rows, or None if it is no known service's."""
    records = _of_text(content, header_line) if isinstance(content, str) else _of_rows(content, header_line)
    return None if records is None else decoded(records, decimal, station)


def _of_text(text: str, header_line: int | None) -> Records | None:
    if _JSON.match(text):
        rows, elevation = json_rows(text)
        if (records := _of_rows(rows, None)) is None:
            raise InputError("it is JSON, but has no air temperature, such as Open-Meteo's temperature_2m")
        return records._replace(elevation=elevation)
    top = text[:300_000].split("\n", _TOP)[:_TOP]
    if (epw := _EPW.match(text)) and _is_epw(top):
        lines = enumerate(text.split("\n"), 1)
        return epw_records(gathered((at, line.replace('"', "").split(epw[1])) for at, line in lines))
    if records := fixed_records(text):
        return records
    for index, line in enumerate(top):
        separator = max(",;\t|", key=line.count) if re.search("[,;\t|]", line) else None
        if not line.lstrip(' "')[:1].isdigit() and any(
            _services(line.split(separator), top[0].split(separator))
        ):
            above = gathered(enumerate((_split(each, separator) for each in top[:index]), 1))
            rest = "\n" * index + text.split("\n", index)[-1]
            words = enumerate(map(str.split, rest.split("\n")), 1)
            return _of_rows(
                above + (text_rows(rest, separator)[0] if separator else gathered(words)), header_line
            )
    return None


def _split(line: str, separator: str | None) -> list[str]:
    """A line above the headings, in which a quotation mark need not be closed."""
    plain = re.sub(r'"([^"]*)"', lambda quoted: quoted[1].replace(separator or '"', " "), line[:20_000])
    return plain.split(separator)[:100] if separator else [plain]


def _is_epw(starts: Iterable[object]) -> bool:
    return any(
        str(start).lstrip('"').upper().startswith(("DESIGN CONDITIONS", "DATA PERIODS")) for start in starts
    )


def _services(headings: Sequence[Cell], first: Sequence[Cell]) -> Iterator[Service]:
    keys = {*map(heading_key, headings[:500]), *(f"^{heading_key(cell)}" for cell in first[:2])}
    return (service for service, marks in _MARKS if marks <= keys)


def _of_rows(rows: list[Row], header_line: int | None) -> Records | None:
    if rows and str(rows[0].cells[0]).upper() == "LOCATION" and _is_epw(row.cells[0] for row in rows[:20]):
        return epw_records(rows)
    found: list[Records] = []
    for index, row in enumerate(rows[:_TOP]):
        is_new = len(found) < _MOST_BLOCKS and all(row.cells != each.headings for each in found)
        if is_new and header_line in (None, row.line) and number(row.cells[0]) is None:
            for service in _services(row.cells, rows[0].cells):
                body = _body(row, rows[index + 1 :])
                if service is not ISD or any(
                    _CODED.fullmatch(str(c)) for each in body[:50] for c in each.cells
                ):
                    found.append(Records(service, row.cells, body, _elevation(rows[:index])))
                    break
    return max(
        found, key=lambda records: len(records.rows), default=None
    )  # Open-Meteo has a block for each step


def _body(headings: Row, rows: Sequence[Row]) -> list[Row]:
    """The rows with figures, up to the next block's headings; joined files repeat their own."""
    body, least = [], min(len(headings.cells), 3)
    for row in rows:
        if row.is_comment or row.cells == headings.cells:
            continue
        if any(str(cell).lstrip("+-")[:1].isdigit() for cell in row.cells):
            body += [row] * (len(row.cells) >= least or str(row.cells[0])[:1].isdigit())
        elif row.filled > 1 and row.cells[0] == headings.cells[0]:
            break
    return body


def _elevation(above: Sequence[Row]) -> float | None:
    """From the lines above the headings: in words, or in a small table of its own."""
    for index, row in enumerate(above):
        keys = list(map(heading_key, row.cells))
        if len(keys) > 2 and (key := next((k for k in ("elevation", "altm") if k in keys), None)):
            at, below = keys.index(key), [each.cells for each in above[index + 1 : index + 3]]
            heights = [number(cells[at]) for cells in below if len(cells) > at and cells[0] != "time"]
            is_one = len(heights) == 1 or (bool(heights) and keys[0] != "locationid")  # else several places
            return heights[0] if is_one else None
    text = "\n".join("\t".join(f"{c:g}" if isinstance(c, float) else c for c in row.cells) for row in above)
    if "ALT(m)" in text:  # KNMI lists its stations by number, longitude, latitude and height
        listed = re.findall(r"^# *\d{3}:? +[-\d.]+ +[-\d.]+ +(-?[\d.]+)", text, re.MULTILINE)
        return number(listed[0]) if len(listed) == 1 else None
    return next((number(match[1]) for pattern in _ELEVATIONS if (match := pattern.search(text))), None)
