"""Weather files as they are downloaded."""

import json
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain as pt
from polytrain.properties import at_pt, real_gas, water
from polytrain.properties.humidity import with_wet_bulb
from polytrain.studies.rating.weather import air
from polytrain.studies.rating.weather.spans import spans
from tests.weather_files import ELEVATION, EPW_HEAD, ISD_HEAD, LAYOUTS, WITHOUT_ELEVATION, hours, written

HOURS = list(hours())


def read(tmp_path, text, **options):
    (tmp_path / "w.csv").write_text(text, encoding="utf-8")
    return pt.read_weather(tmp_path / "w.csv", **options)


def codes(weather):
    return [warning.code for warning in weather.warnings]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_weather(tmp_path, layout):
    weather = pt.read_weather(
        written(tmp_path, layout), elevation=ELEVATION if layout in WITHOUT_ELEVATION else None
    )
    assert [time.timetuple()[1:5] for time in weather.times] == [h.time.timetuple()[1:5] for h in HOURS]
    assert weather.seconds == (3600,) * 48
    assert weather.temperature == pytest.approx([h.t + 273.15 for h in HOURS], abs=0.01)
    assert weather.relative_humidity == pytest.approx([h.rh / 100 for h in HOURS], abs=0.006)
    assert weather.pressure == pytest.approx([100 * h.p for h in HOURS], abs=10)
    assert weather.warnings == ()


@pytest.mark.parametrize("layout", WITHOUT_ELEVATION)
def test_sea_level_pressure_is_never_taken_for_the_sites(tmp_path, layout):
    weather = pt.read_weather(written(tmp_path, layout))
    assert (weather.pressure, codes(weather)) == (None, ["weather_pressure"])


def test_a_site_above_its_station_has_less_pressure(tmp_path):
    station, site = (pt.read_weather(written(tmp_path, "epw"), elevation=e) for e in (None, "600 m"))
    assert station.pressure[0] - site.pressure[0] == pytest.approx(
        95000 / 287 / 289.15 * 9.81 * 100, rel=0.01
    )


@pytest.mark.parametrize(
    ("layout", "code"),
    [("epw", 99.9), ("tmy3", -9900), ("tmy2", 999.9), ("dwd", -999), ("nasa", -999), ("isd", 999.9),
     ("isd-csv", 999.9), ("isd-lite", -999.9), ("own", 999.9), ("iowa", -999), ("open-meteo-json", None)],
)  # fmt: skip
def test_a_missing_value_is_a_gap_that_is_counted(tmp_path, layout, code):
    series = [h._replace(t=code) if index in (0, 10, 11, 47) else h for index, h in enumerate(HOURS)]
    path = written(tmp_path, layout, series)
    weather = pt.read_weather(path)
    assert (len(weather), sum(weather.seconds), weather.missing_time) == (44, 44 * 3600, 4 * 3600)
    assert [(gap.start.hour, gap.seconds) for gap in weather.gaps] == [(1, 3600), (11, 7200), (0, 3600)]
    assert "missing for 4 h" in "".join(weather.warnings)
    assert max(weather.temperature) < 298


def test_plain_values_that_are_codes_elsewhere_are_kept(tmp_path):
    weather = pt.read_weather(written(tmp_path, "epw", [h._replace(rh=99.9) for h in HOURS]))
    assert set(weather.relative_humidity) == {0.999}
    assert set(pt.read_weather(written(tmp_path, "tmy2", [h._replace(p=999) for h in HOURS])).pressure) == {
        99900
    }


def test_a_missing_humidity_is_borrowed_aloud_and_from_near_by_only(tmp_path):
    series = [h._replace(rh=999, dew=99.9) if 10 <= index < 18 else h for index, h in enumerate(HOURS)]
    weather = pt.read_weather(written(tmp_path, "epw", series))
    assert weather.missing_time == 2 * 3600
    assert "6 of 48 reports have no humidity" in weather.warnings[0]


def test_an_airports_uneven_reports_fill_the_day_once(tmp_path):
    minutes = sorted([*range(0, 1440, 60), *range(51, 1440, 60), 130, 135, 700])
    series = [HOURS[0]._replace(time=datetime(2023, 7, 13) + timedelta(minutes=m)) for m in minutes]
    weather = pt.read_weather(written(tmp_path, "isd-csv", series))
    assert (sum(weather.seconds), weather.gaps) == (86400, ())


def test_rows_between_the_hours_without_a_temperature_leave_no_gap(tmp_path):
    rows = [f"X,2023-07-13 {m // 60:02}:{m % 60:02},{'M' if m % 60 else 70}\n" for m in range(0, 1440, 5)]
    weather = read(tmp_path, "station,valid,tmpf\n" + "".join(rows))
    assert (sum(weather.seconds), weather.gaps) == (86400, ())


def test_an_epw_with_four_records_an_hour(tmp_path):
    rows = [f"2023,1,1,{hour},{m},?,8,2,60,95000\n" for hour in (1, 2) for m in (15, 30, 45, 60)]
    weather = read(tmp_path, EPW_HEAD.replace("PERIODS,1,1", "PERIODS,1,4") + "\n" + "".join(rows))
    assert (weather.times[0], weather.seconds) == (datetime(2023, 1, 1, 0, 15), (900,) * 8)


def test_values_that_noaa_doubts_are_left_out(tmp_path):
    rows = [
        f'9,2023-07-13T0{h}:00:00,5,X,FM-12,,"{t}",,,\n'
        for h, t in enumerate(("-0080,1", "+0450,3", "+0000,5"))
    ]
    assert read(tmp_path, ISD_HEAD + "\n" + "".join(rows)).temperature == pytest.approx((265.15, 273.15))


def test_daily_means(tmp_path):
    rows = "".join(f"9,2023-07-{day},500,68.0,50.0,9999.9,013.2\n" for day in (13, 14, 15))
    weather = read(tmp_path, "STATION,DATE,ELEVATION,TEMP,DEWP,SLP,STP\n" + rows)
    assert (weather.seconds, weather.temperature[0]) == ((86400,) * 3, pytest.approx(293.15))


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["epw", "tmy3", "pvgis", "nsrdb"])
def test_a_typical_year_from_several_years_has_8760_hours(tmp_path, layout):
    years = (1999, 1988, 2005, 2005, 1976, 2020, 1991, 1984, 2010, 1979, 2001, 1995)
    late = timedelta(hours=layout in ("epw", "tmy3"))
    series = [
        h._replace(time=h.time.replace(year=years[h.time.month - 1]) + late)
        for h in hours(8760, datetime(2023, 1, 1))
    ]
    weather = pt.read_weather(written(tmp_path, layout, series))
    assert (weather.seconds, weather.warnings) == ((3600,) * 8760, ())
    assert weather.times[-1] - weather.times[0] == timedelta(hours=8759)
    assert weather.temperature == pytest.approx([h.t + 273.15 for h in series])


def test_an_hour_that_is_missing_in_utc_is_no_change_of_the_clock(tmp_path):
    series = [h for h in hours(24, datetime(2023, 3, 25, 12)) if h.time.hour != 2]
    assert pt.read_weather(written(tmp_path, "dwd", series)).missing_time == 3600
    local = pt.read_weather(written(tmp_path, "iowa", series))
    assert (local.missing_time, codes(local)) == (0, ["clock_changed"])


def test_several_stations_need_a_choice(tmp_path):
    text = "station,valid,tmpc\n" + "".join(
        f"{n},2023-07-13 0{h}:00,{t}\n" for n, t in ("A1", "B2") for h in (1, 2)
    )
    with pytest.raises(pt.InputError, match=r"2 stations \(A, B\)"):
        read(tmp_path, text)
    assert read(tmp_path, text, station="B").temperature == (275.15, 275.15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,wind [m/s]\n2023-07-13 01:00,3\n", "no air temperature.*'dry bulb'.*EPW.*DWD"),
        ("temperature [degC]\n3\n", "no dates"),
        ("time,temperature\n2023-07-13 01:00,3\n", "has no unit"),
        ("time,temperature [K]\n2023-07-13 01:00,3\n", "check its unit"),
        ("STATIONS_ID;MESS_DATUM;QN_8;R1;eor\n9;2023011200;3;0.0;eor\n", "no air temperature"),
        ('{"hourly": {"time": ["2023-', "not whole"),
    ],
)
def test_what_is_no_weather_is_refused_with_what_was_looked_for(tmp_path, text, cause):
    with pytest.raises(pt.InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("dry", "bulb", "pressure"), [(308, 296, 101325), (288, 281, 80000), (268, 266, 95000)]
)
def test_the_wet_bulb_agrees_with_the_real_gas_balance(dry, bulb, pressure):
    wet = with_wet_bulb(real_gas("air"), pressure, dry, bulb)
    humidity = water.relative_humidity(at_pt(wet, pressure, dry))
    assert air.wet_bulb(dry, humidity, pressure) == pytest.approx(bulb, abs=0.03)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sets(st.integers(0, 3000), min_size=2, max_size=60))
def test_reports_and_gaps_cover_the_record_exactly_once(minutes):
    times = [60.0 * minute for minute in sorted(minutes)]
    timed = spans(times, times)
    assert min(timed.seconds) > 0
    assert sum(timed.seconds[:-1]) + sum(length for _, length in timed.gaps) == times[-1] - times[0]


def test_a_file_that_a_spreadsheet_has_saved(tmp_path):
    text = "station;valid;tmpc;load [kW]\nX;13.07.2023 01:00;8,5;54.000\nX;13.07.2023 02:00;9;950\n"
    weather = read(tmp_path, text)
    assert weather.temperature == pytest.approx((281.65, 282.15))
    assert weather.table.column("load").cells == (54000, 950)


def test_fahrenheit_is_told_by_the_humidity(tmp_path):
    series = [h._replace(t=h.t * 1.8 + 32, dew=h.dew * 1.8 + 32) for h in HOURS]
    weather = pt.read_weather(written(tmp_path, "meteostat", series))
    assert weather.temperature == pytest.approx([h.t + 273.15 for h in HOURS])


def test_a_reading_in_the_wrong_unit_is_not_dropped_in_silence(tmp_path):
    weather = read(tmp_path, "time,temperature [degC],pressure [Pa]\n2023-07-13 01:00,8,990\n")
    assert (weather.pressure, codes(weather)) == (None, ["weather_gap"])


@pytest.mark.parametrize("last", ["9999-12-31T23", "9999-12-31 24:00", "9999-12-31T23:00-12"])
def test_the_last_day_of_the_calendar_is_no_date(tmp_path, last):
    rows = "".join(
        f"{time},8\n" for time in (last, "2023-10-24 01:00", "2023-10-24 02:00", "2023-10-24 03:00")
    )
    weather = read(tmp_path, f"time,temperature [degC]\n{rows}")
    assert (weather.seconds, "have no date" in weather.warnings[0]) == ((3600,) * 3, True)


def test_joined_files_that_repeat_their_headings_are_read_once(tmp_path):
    weather = read(tmp_path, "".join(f"station,valid,tmpc\nX,2023-07-13 {hour}:00,8\n" for hour in range(24)))
    assert (weather.seconds, weather.warnings) == ((3600,) * 24, ())


def test_json_that_would_spread_to_a_huge_table_is_refused(tmp_path):
    series = {"T2M": dict.fromkeys(range(2023010100, 2023015100), 1)} | {
        str(name): {} for name in range(3000)
    }
    with pytest.raises(pt.InputError, match="cells"):
        read(tmp_path, json.dumps({"properties": {"parameter": series}}))


def test_columns_in_another_order_and_a_damaged_first_stamp(tmp_path):
    rows = "".join(f"eor;8.0;{stamp};9\n" for stamp in ("#N/A", 2023011201, 2023011202, 2023011203))
    weather = read(tmp_path, "eor;TT_TU;MESS_DATUM;STATIONS_ID\n" + rows)
    assert (weather.times[0], weather.seconds) == (datetime(2023, 1, 12, 1), (3600,) * 3)
