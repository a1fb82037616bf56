"""Times, workbooks and options of a sweep's conditions, and the safety of its files."""

import errno
import gc
import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import polytrain as pt
from tests import commands
from tests.trains import PERFECT_AIR, feed, line, stage

WORK = 1004.5 * 300 * (2 ** (1 / 3.5 / 0.8) - 1)
FLOW = "inlet.flow [kg/s]"


@pytest.fixture(autouse=True)
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coolers = {
        name: pt.Cooler(approach="8 K", water_temperature="20 degC", water_temperature_rise=2)
        for name in ("E1", "E2")
    }
    pt.save(line(inlet=feed(PERFECT_AIR), K=stage(), **coolers), "c.toml")


def run(text, *words):
    Path("t.csv").write_text(text, encoding="utf-8")
    return commands.polytrain("sweep", "c.toml", "--conditions", "t.csv", "--json", *words)


def codes(document):
    return [notice["code"] for notice in document["notices"]]


def workbook(*rows, hidden=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save("t.xlsx")


@pytest.mark.parametrize(
    ("heading", "form", "first"),
    [
        ("date,hour", "%Y-%m-%d,{hour}", 0),
        ("Date,Hours", "%Y-%m-%d,{hour}", 1),
        ("Date,Hours", "%Y-%m-%d,{hour}", 0),
        ("Date,Hours", "%Y-%m-%d,{hour:02}:00", 1),
        ("Date,Hour Ending", "%m/%d/%Y,{hour}", 1),
        ("Datum,Zeit", "%d.%m.%Y,{hour:02}00", 0),
        ("date,time", "%Y%m%d,{hour}", 0),
        ("time,hours", "%Y-%m-%d %H:%M,{hour}", 0),
        ("stamp", "%Y%m%d%H", 0),
        ("time", "%Y%m%d%H%M", 0),
        ("time", "%Y%m%d:%H%M", 0),
        ("time", "%Y-%m-%d %H", 0),
        ("Year,Month,Day,Hour", "%Y,%m,%d,{hour}", 1),
        ("YY,MM,DD,hh,mm", "%y,%m,%d,%H,%M", 0),
        ("month,day,hours", "%m,%d,{hour}", 1),
        ("year,doy,hr", "%Y,%j,%H", 0),
        ("hour", "{hour}", 1),
    ],
)
def test_two_days_of_hours_however_they_are_written(heading, form, first):
    times = [datetime(2023, 7, 13) + timedelta(hours=hour) for hour in range(48)]
    rows = "".join(f"{t.strftime(form.format(hour=t.hour + first))},{1 + t.hour}\n" for t in times)
    document = run(f"{heading},{FLOW}\n{rows}").json
    assert document["totals"]["time"] == 48 * 3600
    assert document["totals"]["driver_energy"] == pytest.approx(2 * 300 * 3600 * WORK)
    assert codes(document) == []
    assert {a["path"]: a["value"] for a in document["assumptions"]}["conditions.duration"] == 3600


def test_shifts_of_a_day_keep_their_own_hours():
    rows = "".join(f"2023-07-{day},{hours},1\n" for day in (13, 14) for hours in (6, 16))
    assert run(f"Date,Hours,{FLOW}\n{rows}").json["totals"]["time"] == 44 * 3600


@pytest.mark.parametrize(
    ("forward", "back"), [((3, 26, 1), (10, 29, 1)), ((3, 12, 2), (11, 5, 1)), ((3, 24, 1), (10, 28, 23))]
)
def test_a_year_in_local_time_has_8760_hours(forward, back):
    from polytrain.quantities.binder import Binder
    from polytrain.studies.rating.sweep.timing import timing_of

    start, end = datetime(2023, *forward), datetime(2023, *back)
    times = (datetime(2023, 1, 1) + timedelta(hours=hour) for hour in range(8760))
    table = pt.Table.from_rows(["time"], [[t + timedelta(hours=start <= t < end)] for t in times])
    assert timing_of(Binder(table)).seconds == [3600] * 8760


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["week 28 a,1", "week 28 b,1"], "holds no dates"),
        (["2023-07-13,1", "2023-07-13,1"], "do not differ in time"),
        ([f"2023-07-13 {hour}:00,1" for hour in range(12) if hour != 5], "rows are missing for 1 h"),
    ],
)
def test_time_that_is_lost_or_filled_is_named(rows, words):
    assert words in run("\n".join([f"time,{FLOW}", *rows])).json["warnings"][0]


@pytest.mark.parametrize("cells", [("8.0", "999.9", "9.0"), ('"+0080,1"', '"+9999,9"', '"-0012,1"')])
def test_codes_are_never_degrees(cells):
    rows = "".join(f"2023-07-13 0{hour}:00,{cell}\n" for hour, cell in enumerate(cells))
    printed = run(f"time,inlet.temperature [degC]\n{rows}").out
    assert all(float(found) < 283 for found in re.findall(r'"inlet.temperature": ([\d.]+)', printed))
    assert '"failed"' in printed


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ('"E1.water_temperature, E2.water_temperature [degC]"', ()),
        ("E1.water_temperature + E2.water_temperature [degC]", ()),
        ("E*.water_temperature [degC]", ()),
        ("CW [degC]", ("--column", "E1.water_temperature=CW", "--column", "E2.water_temperature=CW")),
        ("CW [degC]", ("--column", "E1.water_temperature,E2.water_temperature=CW")),
        ("CW [degC]", ("--column", "*.water_temperature=CW")),
        ("E1.water_temperature [degC]", ("--column", "E2.water_temperature=E1.water_temperature")),
    ],
)
def test_one_column_sets_several_inputs(heading, words):
    row = run(f"case,{heading}\nsummer,30\n", *words).json["rows"][0]
    assert (row["E1.outlet.temperature"], row["E2.outlet.temperature"]) == pytest.approx((311.15, 311.15))


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("Barometer [hPa]", "inlet.pressure"),
        ("Dry bulb [degC]", "inlet.temperature"),
        ("RH", "inlet.relative_humidity"),
        ("Cooling water [degC]", "E1.water_temperature or E2.water_temperature"),
        ("Pressure ratio", "K.pressure_ratio"),
        ("Suction temperature [K]", "inlet.temperature"),
    ],
)
def test_a_carried_column_that_looks_like_an_input_is_named_with_its_path(heading, meant):
    assert f"(is {meant} meant?)" in run(f"{FLOW},{heading}\n1,30\n").json["warnings"][0]
    assert f"may be {meant}" in run(f"case,{heading}\nsummer,30\n").err


def test_a_value_that_each_point_replaces_is_named():
    assert codes(run(f"{FLOW}\n1\n", "--set", "inlet.flow=2 kg/s").json) == ["no_effect"]


@pytest.mark.parametrize("value", [f"hours,{FLOW}", f'["hours", "{FLOW}"]', f"[hours, {FLOW}]"])
def test_columns_from_the_command_line(value):
    document = run("2\t3\n", "--table-option", f"columns={value}", "--table-option", "separator=tab").json
    assert document["totals"]["driver_energy"] == pytest.approx(7200 * 3 * WORK)


def test_a_strict_workbook_is_read():
    workbook([FLOW], [2], [3])
    with zipfile.ZipFile("t.xlsx") as usual, zipfile.ZipFile("strict.xlsx", "w") as strict:
        for name in usual.namelist():
            old = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
            strict.writestr(name, re.sub(old, rb"purl.oclc.org/ooxml/\1/", usual.read(name)))
    assert pt.read_table("strict.xlsx").columns[0].cells == (2, 3)


def test_hidden_rows_are_read_aloud():
    workbook([FLOW], [2], [3], [4], hidden=[3, 9])
    document = commands.polytrain("sweep", "c.toml", "--conditions", "t.xlsx", "--json").json
    assert (len(document["rows"]), codes(document)) == (3, ["hidden_rows_read"])
    assert "1, from line 3" in document["warnings"][0]


def test_dates_stay_dates():
    given = [(datetime(2023, 7, 13, hour, 10), date(2023, 7, 14), time(hour)) for hour in (0, 7)]
    workbook(["time", "due", "shift", "remark", FLOW], *[(*row[:3], "a", 1) for row in given])
    words = ("sweep", "c.toml", "--conditions", "t.xlsx", "--out", "o.xlsx")
    assert commands.polytrain(*words).status == 0
    rows = list(openpyxl.load_workbook("o.xlsx").active.iter_rows(min_row=2, values_only=True))
    assert [row[1:4] for row in rows] == [(row[0], datetime(2023, 7, 14), row[2]) for row in given]
    assert "holds 2 of the 2" in commands.polytrain(*words, "--resume").err


@pytest.mark.parametrize(
    "words",
    [
        ("--vary", "K1.curves=a.csv,b.csv"),
        ("--vary", "K1.curves=b.csv, ./a.csv"),
        ("--conditions", "t.csv"),
        ("--vary", "inlet.temperature=300 K", "--set", 'K1.curves={file="a.csv"}'),
        ("--weather", "a.csv"),
    ],
)
def test_a_file_that_is_named_as_an_input_is_never_replaced(words):
    Path("a.csv").write_text("my curves")
    Path("t.csv").write_text("K1.curves,hours\na.csv,1\n")
    ran = commands.polytrain("sweep", commands.EXAMPLES / "mapped-anti-surge.toml", *words, "--out", "a.csv")
    assert (ran.status, Path("a.csv").read_text()) == (2, "my curves")
    assert "never overwritten" in ran.err


@pytest.mark.parametrize("step", ["open", "replace"])
def test_an_output_that_excel_holds_open(monkeypatch, step):
    Path("o.xlsx").write_text("earlier")
    real = getattr(Path, step)

    def refused(path, *given, **named):
        if "o.xlsx" in (path.name, getattr(given[0], "name", "") if given else ""):
            raise PermissionError(13, "Access is denied")
        return real(path, *given, **named)

    with monkeypatch.context() as patch:
        patch.setattr(Path, step, refused)
        ran = run(f"{FLOW}\n1\n", "--out", "o.xlsx")
    assert (ran.status, Path("o.xlsx").read_text()) == (2, "earlier")
    assert "close it" in ran.err


def test_shaft_power_is_not_called_electricity():
    Path("t.csv").write_text(f"hours,{FLOW}\n1,1\n")
    printed = commands.polytrain("sweep", "c.toml", "--conditions", "t.csv").out
    assert "at the shaft where there is no motor" in printed
    assert "Electricity" not in printed
    train = pt.load("c.toml")
    units = {
        **train.units,
        "K": stage(shaft="main"),
        "main": pt.Shaft(speed="3000 rpm", driver_efficiency=0.9),
    }
    pt.save(pt.Flowsheet(units, train.connections), "driven.toml")
    assert "Electricity" in commands.polytrain("sweep", "driven.toml", "--conditions", "t.csv").out


@pytest.mark.parametrize(
    "words", [("--conditions", "t.csv"), ("--vary", "ambient.pressure=950 hPa,1000 hPa")]
)
def test_a_barometer_that_an_absolute_feed_ignores_is_named(words):
    pt.save(line(inlet=feed("air"), K=stage()), "air.toml")
    Path("t.csv").write_text("case,ambient.pressure [hPa]\nlow,950\nhigh,1000\n")
    document = commands.polytrain("sweep", "air.toml", *words, "--json").json
    assert codes(document) == ["no_effect"]
    assert "set inlet.pressure" in document["warnings"][0]


def test_no_command_replaces_a_file_that_an_override_names():
    Path("a.csv").write_text("my curves")
    ran = commands.polytrain("run", "c.toml", "--set", "K.curves=a.csv", "--out", "a.csv")
    assert "never overwritten" in ran.err


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("room", [0, 1000, 3000])
def test_a_workbook_on_a_full_disk_gives_one_error(monkeypatch, room):
    class Full(io.FileIO):
        def write(self, data):
            if self.tell() + len(data) > room:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    real = io.open
    monkeypatch.setattr(
        io,
        "open",
        lambda name, *a, **k: Full(name, "w+") if str(name).endswith("o.xlsx") else real(name, *a, **k),
    )
    ran = commands.polytrain("run", "c.toml", "--out", "o.xlsx")
    gc.collect()
    assert (ran.status, ran.err.count("No space left"), list(Path().glob("*o.xlsx"))) == (2, 1, [])


def test_a_studys_workbook_has_dates_as_dates():
    from polytrain.quantities.display import UnitSystem
    from polytrain.show.sheet import Column, Sheet
    from polytrain.show.view import View
    from polytrain.show.workbook import write_tables

    sheet = Sheet("Rows", [Column("time")], [["2023-07-13 06:30:00"], ["2023-13-45"]])
    write_tables(Path("o.xlsx"), View("Log", "", [], [], [sheet], {}), UnitSystem.SI)
    cells = [cell.value for cell in openpyxl.load_workbook("o.xlsx")["Rows"]["A"]]
    assert cells == ["time", datetime(2023, 7, 13, 6, 30), "2023-13-45"]
