"""A table of weather as one clean series: the air's temperature, humidity and pressure, and their times."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from statistics import fmean
from typing import TYPE_CHECKING, Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.kit.declarations import Number
from polytrain.kit.parameters import NO_EFFECT
from polytrain.notices import Code
from polytrain.properties.water import vapour_pressure
from polytrain.quantities.binder import Binder
from polytrain.quantities.clock import even_times, typical_year
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.station import AT_SEA_LEVEL, Reading, Station
from polytrain.quantities.table import Table
from polytrain.studies.rating.weather import air
from polytrain.studies.rating.weather.readings import Series, read_series, reading_columns
from polytrain.studies.rating.weather.spans import HOUR, Gap, Spans, spans

if TYPE_CHECKING:
    import pandas as pd

WEATHER_GAP = Code("weather_gap", "A weather file lacks readings for part of its time.")
WEATHER_PRESSURE = Code("weather_pressure", "A weather file's pressure may not be that of the site.")

_ELEVATION = Number(quantity=q.LENGTH, help="of the site", at_least=-500, at_most=6000)
_NEAR = 3 * HOUR  # within which another report's humidity or pressure serves; assumed
_ODD_PRESSURE = 0.04  # by which a mean may miss the standard atmosphere's; assumed


@dataclass(frozen=True, repr=False)
class Weather:
    """Weather reports in their order in time, as `read_weather` returns them.

    Attributes
    ----------
    times : tuple of datetime
        When each report was made, in the file's time zone.
    seconds : tuple of float
        How long each holds, in s.
    temperature : tuple of float
        The air's temperature, in K.
    relative_humidity : tuple of float or None
        As fractions; None if the file cannot give it.
    pressure : tuple of float or None
        The pressure at the site, in Pa; None if the file cannot give it.
    elevation : float or None
        The site's height if it was given, else the station's, in m.
    gaps : tuple
        The times that no report covers, each with a `start` and its `seconds`.
    service : str
        Where the file comes from.
    warnings, assumptions : tuple
        What to check, and what was taken for granted.

    Examples
    --------
    >>> import polytrain
    >>> sum(polytrain.read_weather("main-air-weather.csv").seconds) / 3600
    24.0
    """

    service: str
    times: tuple[datetime, ...]
    seconds: tuple[float, ...]
    temperature: tuple[float, ...]
    relative_humidity: tuple[float, ...] | None
    pressure: tuple[float, ...] | None
    elevation: float | None  # of the site if it was given, else of the station
    gaps: tuple[Gap, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    column_report: ColumnReport
    table: Table = field(compare=False)
    rows: tuple[int, ...]  # of each report in the table

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<Weather ({self.service}): {len(self)} reports, {self.times[0]} to {self.times[-1]}>"

    @property
    def missing_time(self) -> float:
        return sum((gap.seconds for gap in self.gaps), 0.0)

    def wet_bulb(self, pressure: float = q.STANDARD_PRESSURE) -> tuple[float, ...]:
        """Work out the wet-bulb temperatures.

        Parameters
        ----------
        pressure : float, default 101325
            The pressure to take where the weather has none, in Pa.

        Returns
        -------
        tuple of float
            One for each report, in K.

        Examples
        --------
        >>> import polytrain
        >>> round(max(polytrain.read_weather("main-air-weather.csv").wet_bulb()))
        293
        """
        if self.relative_humidity is None:
            raise self.table.error("it has no humidity, dew point or wet bulb, so the wet bulb is not known")
        pressures = self.pressure or (pressure,) * len(self)
        return tuple(map(air.wet_bulb, self.temperature, self.relative_humidity, pressures))

    def to_frame(self) -> "pd.DataFrame":
        """Return the reports as a table.

        Returns
        -------
        DataFrame
            A row for each report, by its time, in SI.

        Examples
        --------
        >>> import polytrain
        >>> list(polytrain.read_weather("main-air-weather.csv").to_frame())
        ['seconds', 'temperature', 'relative_humidity', 'pressure']
        """
        import pandas as pd

        names = ("seconds", "temperature", "relative_humidity", "pressure")
        columns = {name: values for name in names if (values := getattr(self, name))}
        return pd.DataFrame(columns, index=pd.Index(self.times, name="time"))

    def summary(self) -> dict[str, Any]:
        """Return what a study's JSON says of its weather."""
        return {
            "service": self.service,
            "reports": len(self),
            "first": str(self.times[0]),
            "last": str(self.times[-1]),
            "time": sum(self.seconds),
            "missing_time": self.missing_time,
            "gaps": [{"start": str(gap.start), "time": gap.seconds} for gap in self.gaps],
            "elevation": self.elevation,
        }


class NotWeatherError(InputError):
    """A table has no dates, or no air temperature."""


def weather_of(table: Table, elevation: float | str | None = None) -> Weather:
    """Return the weather that a table holds. `elevation` is the site's, to which the pressure is brought."""
    with InputError.placed("elevation"):
        site = None if elevation is None else float(_ELEVATION.read(elevation, False))
    return _Cleaning(table, site).weather()


class _Cleaning:
    def __init__(self, table: Table, site: float | None):
        self._table, self._site, self._binder = table, site, Binder(table)
        self._station = table.station or Station("a plain table", {})
        self._columns = reading_columns(table)
        self._warnings: list[str] = list(table.notes)
        self._assumptions: list[Assumption] = []
        if Reading.TEMPERATURE not in self._columns or table.time_column() is None:
            lack = "dates" if Reading.TEMPERATURE in self._columns else "air temperature"
            raise NotWeatherError(
                f"{table.source or 'the table'}: it has no {lack} among its columns "
                f"({', '.join(table.names[:12])}). Weather is a table with dates and a column "
                "'air temperature', 'dry bulb' or 'temperature' with its unit"
            )

    def weather(self) -> Weather:
        table = self._table
        times, clock = self._clock()
        temperature = self._read(Reading.TEMPERATURE)
        if not (warm := [row for row in clock if temperature[row] is not None]):
            raise table.error(
                f"no dated row of {self._columns[Reading.TEMPERATURE].heading!r} has a temperature that "
                "outdoor air may have; check its unit"
            )
        # Of two reports at one time, as an airport's and a synoptic one, the first serves.
        first = {clock[row]: row for row in reversed(warm)}
        rows = sorted(first.values(), key=clock.__getitem__)
        pressure = self._completed("pressure", self._pressure(rows, temperature), rows, clock)
        vapour = self._completed("humidity", self._vapour(rows, temperature, pressure), rows, clock)
        rows = [row for row in rows if all(row in each for each in (pressure, vapour) if each)]
        if not rows:
            raise table.error("no row has its temperature, humidity and pressure together")
        timed = spans([clock[row] for row in rows], sorted(set(clock.values())))
        gaps = self._gaps(timed, {seconds: times[row] for row, seconds in clock.items()})
        self._account(timed, len(table) - len(rows), len(warm) - len(first), len(table) - len(clock))
        temperatures = tuple(temperature[row] or 0.0 for row in rows)
        humidity = (min(vapour[r] / vapour_pressure(t), 1.0) for r, t in zip(rows, temperatures, strict=True))
        report = self._binder.report()
        about = ", ".join(
            filter(None, (self._station.service, self._station.clock and f"in {self._station.clock}"))
        )
        return Weather(
            self._station.service,
            tuple(times[row] for row in rows),
            tuple(timed.seconds),
            temperatures,
            tuple(round(share, 12) for share in humidity) if vapour else None,
            tuple(pressure[row] for row in rows) if pressure else None,
            self._station.elevation if self._site is None else self._site,
            gaps,
            tuple(self._warnings),
            tuple(self._assumptions),
            report._replace(name=f"{report.name} ({about})"),
            table,
            tuple(rows),
        )

    def _read(self, reading: Reading) -> Series:
        column = self._columns[reading]
        series = read_series(self._binder, reading, column)
        if all(value is None for value in series) and any(cell != "" for cell in column.cells):
            wording = "{column} holds no {what} that weather may have, and is not used; check its unit"
            self._warnings.append(WEATHER_GAP(wording, column=column.heading, what=reading.value))
        return series

    def _assume(self, what: str, value: Any, why: str) -> None:
        self._assumptions.append(Assumption(f"weather.{what}", value, why))

    def _clock(self) -> tuple[dict[int, datetime], dict[int, float]]:
        """By row: its time, and its seconds on a clock that runs evenly."""
        times: Sequence[datetime | None] = self._binder.time_axis()
        if moved := typical_year(times, self._station.is_typical):
            times = moved
            self._assume(
                "year", str(next(filter(None, moved)).year), "its months are joined into one typical year"
            )
        dated = {row: time for row, time in enumerate(times) if time is not None}
        stamps = even_times(times, self._warnings, is_even=bool(self._station.clock))
        return dated, {row: (time - stamps[0][0]).total_seconds() for time, row in stamps}

    def _pressure(self, rows: Sequence[int], temperature: Series) -> dict[int, float]:
        """The site's pressure: from the station's own, or else from one that was reduced to sea level."""
        station, site = self._station.elevation, self._site
        height = station if site is None else site
        found: dict[int, float] = {}
        unusable = None
        for reading in (each for each in (Reading.PRESSURE, *AT_SEA_LEVEL) if each in self._columns):
            if len(found) == len(rows):
                break
            if reading in AT_SEA_LEVEL and height is None:
                unusable = self._columns[reading].name
                continue
            values, before = self._read(reading), len(found)
            rise = height or 0.0
            if reading is Reading.PRESSURE:
                rise = 0.0 if site is None or station is None else site - station
            for row in rows:
                if row not in found and (value := values[row]) is not None:
                    is_standard = reading is Reading.ALTIMETER
                    brought = air.pressure_above(value, rise, temperature[row] or 0.0)
                    found[row] = value * air.standard_ratio(rise) if is_standard else brought
            if len(found) > before:
                self._explain_pressure(reading, len(found) - before, height, fmean(found.values()))
        if not found and unusable:
            self._warnings.append(
                WEATHER_PRESSURE(
                    "{column} is reduced to sea level, and the file gives no elevation, so it is not used; "
                    "give the site's elevation",
                    column=unusable,
                )
            )
        if not found and site is not None:
            standard = q.Measure(q.STANDARD_PRESSURE * air.standard_ratio(site), q.PRESSURE)
            self._assume(
                "pressure", standard, "the file has none; the standard atmosphere's at the elevation"
            )
            return dict.fromkeys(rows, float(standard))
        return found

    def _explain_pressure(self, reading: Reading, count: int, height: float | None, mean: float) -> None:
        name, station = self._columns[reading].name, self._station.elevation
        if reading in AT_SEA_LEVEL:
            whose = "station's" if self._site is None else "site's"
            why = f"{count} pressures are brought from sea level, in {name}, to the {whose} elevation"
            self._assume("elevation", q.Measure(height or 0.0, q.LENGTH), why)
            return
        if self._site is not None and station is None:
            self._warnings.append(
                NO_EFFECT(
                    "elevation does not move {column}, the station's own pressure, since the file does not "
                    "say how high the station lies",
                    column=name,
                )
            )
        elif self._site is None:
            self._assume("pressure", name, "taken as the barometer at the site, not one reduced to sea level")
        standard = q.STANDARD_PRESSURE * air.standard_ratio(height or 0.0)
        if height is not None and abs(mean / standard - 1) > _ODD_PRESSURE:
            self._warnings.append(
                WEATHER_PRESSURE(
                    "{column} gives a mean of {mean}, where {standard} is usual at {height}; if it is "
                    "reduced to sea level, head it 'sea level pressure' in a table of your own",
                    column=name,
                    mean=q.show(mean, q.PRESSURE),
                    standard=q.show(standard, q.PRESSURE),
                    height=f"{height:g} m",
                )
            )

    def _vapour(
        self, rows: Sequence[int], temperature: Series, pressure: Mapping[int, float]
    ) -> dict[int, float]:
        """The pressure of the air's water, which unlike its relative humidity holds through a day."""
        found: dict[int, float] = {}
        for reading in (Reading.HUMIDITY, Reading.DEW_POINT, Reading.WET_BULB):
            if reading not in self._columns or len(found) == len(rows):
                continue
            values = self._read(reading)
            for row in rows:
                if row in found or (humidity := values[row]) is None:
                    continue
                dry = temperature[row] or 0.0
                if reading is Reading.DEW_POINT:
                    humidity = air.humidity_at_dew_point(dry, humidity)
                elif reading is Reading.WET_BULB:
                    humidity = air.humidity_at_wet_bulb(dry, humidity, pressure.get(row, q.STANDARD_PRESSURE))
                if 0 <= humidity < 1.2:  # rounding may put a dew point a degree or two above the air
                    found[row] = humidity * vapour_pressure(dry)
        return found

    def _completed(
        self, what: str, found: dict[int, float], rows: Sequence[int], clock: Mapping[int, float]
    ) -> dict[int, float]:
        """With a near report's value where a row lacks its own; nothing if most rows still lack one."""
        known = [row for row in rows if row in found]
        whole = dict(found)
        for row in (row for row in rows if row not in found and known):
            at = bisect_left(known, clock[row], key=clock.__getitem__)
            distance, nearest = min((abs(clock[k] - clock[row]), k) for k in known[max(at - 1, 0) : at + 1])
            if distance <= _NEAR:
                whole[row] = found[nearest]
        if found and len(whole) < len(rows) / 2:
            wording = "only {count} of {rows} reports have a {what}, so it is not used"
            self._warnings.append(WEATHER_GAP(wording, count=len(found), rows=len(rows), what=what))
            return {}
        if borrowed := len(whole) - len(found):
            wording = "{count} of {rows} reports have no {what}, and take that of the nearest within 3 h"
            self._warnings.append(WEATHER_GAP(wording, count=borrowed, rows=len(rows), what=what))
        return whole

    def _gaps(self, timed: Spans, times: Mapping[float, datetime]) -> tuple[Gap, ...]:
        known = sorted(times)
        gaps = []
        for start, length in timed.gaps:
            before = known[bisect_left(known, start + 1e-3) - 1]
            gaps.append(Gap(times[before] + timedelta(seconds=start - before), length))
        if gaps:
            longest = max(gaps, key=lambda gap: gap.seconds)
            self._warnings.append(
                WEATHER_GAP(
                    "the weather is missing for {time}, which the sums leave out; gaps: {count}, the longest "
                    "{longest} from {start}",
                    time=q.show(sum(gap.seconds for gap in gaps), q.TIME),
                    count=len(gaps),
                    longest=q.show(longest.seconds, q.TIME),
                    start=f"{longest.start:%Y-%m-%d %H:%M}",
                )
            )
        return tuple(gaps)

    def _account(self, timed: Spans, left_out: int, repeated: int, undated: int) -> None:
        causes = {
            "lack a usable reading": left_out - repeated - undated,
            "repeat another's time": repeated,
            "have no date": undated,
        }
        for cause, count in ((cause, count) for cause, count in causes.items() if count):
            wording = "{count} of the weather's {rows} rows {cause}, and are left out"
            self._warnings.append(WEATHER_GAP(wording, count=count, rows=len(self._table), cause=cause))
        why = "the usual step between the reports"
        why = (
            why
            if timed.is_regular
            else "reports come unevenly: each holds until the next, or at a gap so long"
        )
        why += "; a mean hides the day's extremes" * (timed.step >= 24 * HOUR)
        self._assume("duration", q.Measure(timed.step, q.TIME), why)
