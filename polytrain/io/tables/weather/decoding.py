"""A service's records as a table: one station, readings in plain units, and an empty cell for each code."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import median

from polytrain.errors import InputError, unknown_name
from polytrain.io.tables.grid import Row
from polytrain.io.tables.numerals import DecimalMark, is_numeral, read_numbers
from polytrain.io.tables.weather.records import Records, number
from polytrain.io.tables.weather.services import EPW, ISD, Service
from polytrain.quantities.headings import name_key, split_heading
from polytrain.quantities.station import TEMPERATURES, Reading, Station
from polytrain.quantities.table import Cell, Column, Table

_STATIONS = (
    "station",
    "stationid",
    "stationsid",
    "stn",
    "numposte",
    "stationabbr",
    "climateid",
    "locationid",
)
_ELEVATIONS = ("elevation", "alti")  # the second is Iowa's altimeter, and the height at Météo-France
_SUMMARIES = ("SOD", "SOM")  # NOAA's rows for a day or a month
_DOUBTED = ("2", "3", "6", "7")  # its marks for suspect and erroneous values
_PRESSURE_UNITS = (("inHg", 15, 33), ("kPa", 50, 110), ("hPa", 500, 1100), ("Pa", 5e4, 1.1e5))


@lru_cache(maxsize=4096)
def heading_key(heading: Cell) -> str:
    """Return a heading as `Service` has it."""
    text = str(heading)[:200].strip(' "#')
    name, unit = split_heading(text)
    return name_key(text if "/" in (unit or "") and "YY" in text else name)


def decoded(records: Records, decimal: str | None, station: str | None) -> Table:
    """Return the table, whose `station` says where each reading is."""
    service, keys = records.service, list(map(heading_key, records.headings))
    rows = [Row(line, [*cells, *[""] * (len(keys) - len(cells))]) for line, cells in records.rows]
    if "reporttype" in keys:
        rows = [row for row in rows if row.cells[keys.index("reporttype")] not in _SUMMARIES]
    rows = _of_one_station(rows, keys, station)
    if not rows:
        raise InputError(f"it has the headings of {service.name}, but no rows of data")
    if long := next(
        (row for row in rows if any(number(c) is not None for c in row.cells[len(keys) :])), None
    ):
        raise InputError(
            f"line {long.line} has {len(long.cells)} cells under {len(keys)} headings; fetch the file again"
        )
    notes: list[str] = []
    numbers = _numbers(
        [[row.cells[index] for row in rows] for index in range(len(keys))], service, decimal, notes
    )
    columns = [_column(str(records.headings[at]), at, cells, service) for at, cells in enumerate(numbers)]
    if service is ISD and "ma1" in keys:
        fields = [[*str(row.cells[keys.index("ma1")]).split(","), "", "", ""] for row in rows]
        for name, at in (("MA1 altimeter", 0), ("MA1 station", 2)):
            columns.append(Column(name, None, tuple(",".join(parts[at : at + 2]) for parts in fields)))
            keys.append(name_key(name))
    positions: dict[Reading, int] = {}
    usual: dict[Reading, str] = {}
    for reading, index, unit in _readings(service, keys):
        cells = tuple(_value(cell, service, reading) for cell in columns[index].cells)
        own = columns[index].unit or (None if unit.startswith("?") else unit)
        usual |= {reading: unit[1:]} if unit.startswith("?") else {}
        columns[index] = columns[index]._replace(cells=cells, unit=own)
        if reading not in positions or all(
            isinstance(cell, str) for cell in columns[positions[reading]].cells
        ):
            positions[reading] = index
    _tell_units(columns, positions, usual.get(Reading.TEMPERATURE) or None)
    heights = [
        height
        for index, key in enumerate(keys)
        if key in _ELEVATIONS and index not in positions.values()
        for height in columns[index].cells
        if not isinstance(height, str) and -500 < height < 9000
    ]
    elevation = median(heights) if heights else records.elevation
    elevation = elevation if elevation is not None and -500 < elevation < 9000 else None
    return Table(
        tuple(columns),
        tuple(row.line for row in rows),
        notes=tuple(notes[:1]),
        date_order=service.date_order,
        station=Station(service.name, positions, elevation, service.clock, service.is_typical),
    )


def _of_one_station(rows: list[Row], keys: Sequence[str], wanted: str | None) -> list[Row]:
    at = next((index for index, key in enumerate(keys) if key in _STATIONS), None)
    names = [""] * len(rows) if at is None else [str(row.cells[at]).removesuffix(".0") for row in rows]
    stations = list(filter(None, dict.fromkeys(names)))
    if wanted is None:
        if len(stations) > 1:
            raise InputError(
                f"it holds {len(stations)} stations ({', '.join(stations[:8])}); set station to one"
            )
        return rows
    chosen = [row for row, name in zip(rows, names, strict=True) if name.lstrip("0") == wanted.lstrip("0")]
    if not chosen:
        raise unknown_name("station", wanted, stations[:200])
    return chosen


def _column(heading: str, index: int, cells: Sequence[Cell], service: Service) -> Column:
    text = heading.strip("# ")
    name, unit = (text, None) if "YY" in text else split_heading(text or f"column {index + 1}")
    return Column(name, unit, tuple(cells), (f"column {index + 1}",) * (service is EPW))


def _numbers(
    columns: Sequence[Sequence[Cell]], service: Service, decimal: str | None, notes: list[str]
) -> Sequence[Sequence[Cell]]:
    """A service writes plain numbers. Commas in them come from a spreadsheet, or are ISD's, before a mark."""
    with_commas = (cell for cells in columns for cell in cells if isinstance(cell, str) and "," in cell)
    if service is not ISD and (decimal or any(map(is_numeral, with_commas))):
        return read_numbers(columns, DecimalMark(decimal), notes)
    return [
        [c if "," in str(c) or (value := number(c)) is None else value for c in cells] for cells in columns
    ]


def _readings(service: Service, keys: Sequence[str]) -> Iterator[tuple[Reading, int, str]]:
    for reading, headings in service.readings.items():
        for key, unit in (heading.split(":") for heading in headings.split()):
            if key in keys:
                yield reading, keys.index(key), unit


def _value(cell: Cell, service: Service, reading: Reading) -> Cell:
    if service is ISD:
        figures, _, quality = str(cell).partition(",")
        cell = "" if quality in _DOUBTED or (value := number(figures)) is None else value
    if isinstance(cell, str):
        return cell if re.search(r"\d", cell) else ""  # such as 45s, a suspect value
    is_pressure = reading not in (*TEMPERATURES, Reading.HUMIDITY)
    # A code of one reading may be a plain value of another: 99.9 %, 999 hPa, or 9999 tenths of them.
    is_plain = (reading is Reading.HUMIDITY and cell == 99.9) or (
        is_pressure and 0 < cell < max(service.missing, default=0)
    )
    if cell in service.missing and not is_plain:
        return ""
    return cell if reading is Reading.HUMIDITY else round(cell * service.scale, 9)


def _tell_units(columns: list[Column], positions: dict[Reading, int], usual_scale: str | None) -> None:
    """Give a unit to the readings that a service hands out in several, where their values leave no doubt."""
    found = {reading: columns[index] for reading, index in positions.items()}
    units: dict[Reading, str | None] = {}
    for reading in found.keys() - {*TEMPERATURES, Reading.HUMIDITY}:
        usual = _usual(found[reading])
        units[reading] = next((unit for unit, low, high in _PRESSURE_UNITS if low < usual < high), None)
    if Reading.TEMPERATURE in found:
        scale = found[Reading.TEMPERATURE].unit or _scale(found, "inHg" in units.values())
        units |= dict.fromkeys(TEMPERATURES, scale or usual_scale)
    for reading, index in positions.items():
        columns[index] = columns[index]._replace(unit=columns[index].unit or units.get(reading))


def _usual(column: Column) -> float:
    return median([cell for cell in column.cells if not isinstance(cell, str)] or [0.0])


def _scale(found: dict[Reading, Column], has_inches: bool) -> str | None:
    """The humidity that goes with a temperature and a dew point tells Celsius from Fahrenheit."""
    if _usual(found[Reading.TEMPERATURE]) > 180:
        return "K"
    three = [
        found[key].cells for key in (Reading.TEMPERATURE, Reading.DEW_POINT, Reading.HUMIDITY) if key in found
    ]
    misses = {"degC": 0.0, "degF": 0.0}
    for cells in zip(*three, strict=True) if len(three) == 3 else ():
        if len(numbers := [c for c in cells if not isinstance(c, str) and -80 < c < 140]) == 3:
            for unit in misses:
                air, dew = ((t - 32) / 1.8 if unit == "degF" else t for t in numbers[:2])
                # Magnus's formula, with the constants of Alduchov and Eskridge (1996).
                humidity = 100 * math.exp(17.625 * (dew / (243.04 + dew) - air / (243.04 + air)))
                misses[unit] += abs(humidity - numbers[2])
    best, other = sorted(misses, key=misses.__getitem__)
    if 3 * misses[best] < misses[other]:
        return best
    if has_inches:
        return "degF"
    # NOAA's LCD gives hectopascals with Celsius alone.
    pressures = [
        column for column in found.values() if column.name.startswith("Hourly") and _usual(column) > 500
    ]
    return "degC" if pressures else None
