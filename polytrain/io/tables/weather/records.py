"""Weather files that have no row of headings: fixed columns, bare lists and JSON."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.io.tables.grid import MOST_CELLS, Row, gathered, too_large
from polytrain.io.tables.weather import services
from polytrain.io.tables.weather.services import Service
from polytrain.quantities.table import Cell

_WHEN = ("Year", "Month", "Day", "Hour")
_READINGS = ("Dry bulb", "Dew point", "Relative humidity", "Pressure")
_TMY2 = re.compile(r" ?\d{5} .{22} .. [-+ \d]{3} [NS][ \d]{6} [EW][ \d]{7} +(-?\d+) *")
_ISD = re.compile(
    r"\d{4}\w{6}\d{5}(\d{12}).[-+]\d{5}[-+]\d{6}(.{5})([-+]\d{4}).{36}([-+]\d{4}.[-+]\d{4}.\d{5}.)(.*)"
)
_ISD_PRESSURES = re.compile(r"MA1(\d{5})(.)(\d{5})(.)")
_ISD_LITE = re.compile(r"(19|20)\d\d( [ \d]\d){3}([ \d-]{5}\d){8} *")
_METEOSTAT = re.compile(r"\d{4}-\d\d-\d\d,\d\d?(,(-?\d+(\.\d+)?)?){11}")


class Records(NamedTuple):
    """A service's rows under their headings."""

    service: Service
    headings: Sequence[Cell]
    rows: list[Row]
    elevation: float | None = None


def number(cell: object) -> float | None:
    """Return a cell's number, which may have a decimal comma."""
    try:
        value = float(str(cell).replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < 1e300 else None


def fixed_records(text: str) -> Records | None:
    """Return the records of TMY2, of NOAA's ISD and ISD-Lite, or of Meteostat's bulk files."""
    first = text[:5000].lstrip("\n").partition("\n")[0]

    def rows(cells_of: Callable[[str], Sequence[Cell]], skipped: int = 0) -> list[Row]:
        lines = enumerate(text.split("\n"), 1)
        return gathered((at, cells_of(line)) for at, line in lines if line.strip())[skipped:]

    if station := _TMY2.fullmatch(first):
        return Records(services.TMY2, (*_WHEN, *_READINGS), rows(_tmy2, 1), number(station[1]))
    if _ISD.fullmatch(first):
        return Records(
            services.ISD,
            ("STATION", "DATE", "REPORT_TYPE", "ELEVATION", "TMP", "DEW", "SLP", "MA1"),
            rows(_isd),
        )
    if _ISD_LITE.fullmatch(first):
        headings = (*_WHEN, *_READINGS[:2], "Sea-level pressure")
        return Records(services.ISD_LITE, headings, rows(lambda line: line.split()[:7]))
    if _METEOSTAT.fullmatch(first):
        names = "date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco"
        return Records(
            services.METEOSTAT._replace(clock="UTC"), names.split(), rows(lambda line: line.split(","))
        )
    return None


def _tmy2(line: str) -> list[Cell]:
    """By the positions in NREL's User's Manual for TMY2s; the years are those of 1961 to 1990."""
    tenths = ("" if (value := number(line[at : at + 4])) is None else value / 10 for at in (67, 73))
    return [f"19{line[1:3]}", line[3:5], line[5:7], line[7:9], *tenths, line[79:82], line[84:88]]


def _isd(line: str) -> list[Cell]:
    """A record in the form that NOAA's CSV files give it."""
    if (match := _ISD.fullmatch(line)) is None:
        return ["", "damaged"]
    stamp, kind, elevation, air, rest = match.groups()
    pressures = _ISD_PRESSURES.search(rest.partition("REM")[0])
    readings = (f"{air[at : at + 5]},{air[at + 5]}" for at in (0, 6, 12))
    return [line[4:15], stamp, kind, elevation, *readings, ",".join(pressures.groups()) if pressures else ""]


def epw_records(rows: Sequence[Row]) -> Records:
    """Return the time and the air of each record. Hour 1 ends at 01:00, and may have several records."""
    start = next((i + 1 for i, row in enumerate(rows[:20]) if str(row.cells[0]).upper() == "DATA PERIODS"), 0)
    if not start:
        raise InputError("it begins like an EPW file, but has no line DATA PERIODS; fetch it again")
    per_hour = number((*rows[start - 1].cells, "", "")[2]) or 1.0
    records = []
    for _, group in groupby(rows[start:], lambda row: row.cells[:4]):
        for count, (line, cells) in enumerate(group, 1):
            cells = [*cells, *[""] * 10][:10]
            hour, minute = number(cells[3]), 0.0
            if hour is not None and 1 < per_hour <= 60:
                hour, minute = divmod(60 * (hour - 1) + 60 * min(count / per_hour, 1), 60)
            records.append(Row(line, [*cells[:3], "" if hour is None else hour, minute, *cells[5:]]))
    elevation = number(rows[0].cells[-1]) if len(rows[0].cells) > 9 else None
    return Records(services.EPW, (*_WHEN, "Minute", "Flags", *_READINGS), records, elevation)


def json_rows(text: str) -> tuple[list[Row], float | None]:
    """Return the rows, headings first, and the elevation from a service's JSON."""
    try:
        document = json.loads(text)
        if isinstance(document, list) and len(document) > 1 and "latitude" in document[0]:
            raise InputError(f"it holds {len(document)} places; fetch one")
        columns, elevation = _json_columns(document[0] if isinstance(document, list) else document)
        rows = gathered(enumerate(_listed(columns)))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, StopIteration):
        raise InputError(
            "it is JSON, but not whole, or not the weather of Open-Meteo, PVGIS, NASA POWER or Meteostat"
        ) from None
    return rows, number(elevation)


def _json_columns(document: dict[str, Any]) -> tuple[dict[str, Iterable[Any]], Any]:
    if block := next((key for key in ("hourly", "minutely_15", "daily") if key in document), None):
        units = document.get(f"{block}_units", {}) | {"time": ""}
        headed = {f"{key} [{units[key]}]" if units.get(key) else key: v for key, v in document[block].items()}
        return headed, document.get("elevation")
    if "properties" in document:
        series = document["properties"]["parameter"]
        stamps = list(next(iter(series.values())))
        if len(series) * len(stamps) > MOST_CELLS:
            raise too_large("cells", MOST_CELLS)
        columns = {name: [values.get(stamp) for stamp in stamps] for name, values in series.items()}
        place = document.get("geometry", {}).get("coordinates", [])
        return {"YYYYMMDDHH"[: len(stamps[0])]: stamps, **columns}, place[2] if len(place) > 2 else None
    outputs = document.get("outputs", {})
    records = outputs.get("tmy_hourly") or outputs.get("hourly") or document["data"]
    elevation = document.get("inputs", {}).get("location", {}).get("elevation")
    return {key: [record.get(key) for record in records] for key in list(records[0])[:100]}, elevation


def _listed(columns: dict[str, Iterable[Any]]) -> Iterator[list[Cell]]:
    yield list(columns)
    for values in zip(*columns.values(), strict=True):
        yield ["" if value is None else str(value) for value in values]
