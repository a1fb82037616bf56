"""Curve sheets, tables of conditions, logs and exports, with no file to write."""

import csv
import io
import math
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import polytrain
from polytrain.app.picture import Scale
from polytrain.io.examples import example_files
from tests import commands
from tests.app.pages import App, charts
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow
SHEET = (EXAMPLES / "curve-sheet-air.csv").read_text(encoding="utf-8")
LOG = (EXAMPLES / "plant-log.csv").read_bytes()
ITS_DAY = {
    "rated.gas": "air",
    "rated.pressure": "1 bar",
    "rated.temperature": "28 degC",
    "rated.relative_humidity": "65 %",
    "rated.water_temperature": "25 degC",
    "geared": "yes",
    "impellers": "3",
    "intercoolers": "2",
}
PNG = b"\x89PNG\r\n\x1a\n"


def sheet_rows():
    return [list(map(float, row)) for row in list(csv.reader(io.StringIO(SHEET)))[1:]]


def assert_the_makers_points_are_on_the_lines(page):
    data = [trace for trace in charts(page.part("results"))[0]["data"] if trace["yaxis"] == "y"]
    points = [
        xy
        for t in data
        if t["mode"] == "markers" and "°" in t["name"]
        for xy in zip(t["x"], t["y"], strict=True)
    ]
    assert sorted(points) == [
        pytest.approx(row[1:3], rel=1e-3) for row in sorted(sheet_rows(), key=lambda r: r[1:3])
    ]
    worst = [
        float(line.split("\t")[4])
        for line in page.text("results").splitlines()
        if re.match(r"\w+: .*\t(pressure|coupling)", line)
    ]
    assert 0 < max(map(abs, worst)) < 0.5


def test_a_sheet_pasted_from_a_spreadsheet_with_decimal_commas_makes_the_machine(app):
    page = app.page("/new/datasheet").type(ITS_DAY).press("sheets")
    page.type({"sheets.1.pasted": SHEET.replace(",", "\t").replace(".", ",")})
    assert "set “Decimal mark” to" in page.errors["sheets.1.read.decimal"]  # 6,578 may be thousands
    page.choose({"sheets.1.read.decimal": "comma"})
    assert_the_makers_points_are_on_the_lines(page)
    assert "sheets.2.pasted" in page.form.texts
    _, flow, pressure, power = sheet_rows()[7]
    page = page.press("operate").type(
        {"inlet.flow": f"{flow} Nm3/h dry", "outlet.pressure": f"{pressure} bar"}
    )
    assert page.row("Shaft power")[1] == pytest.approx(power, rel=0.005)


def test_a_sheet_is_uploaded_for_the_datasheet_machine_of_a_case(app):
    case = (EXAMPLES / "curve-sheet-air.toml").read_bytes()
    app.opened({"a.toml": re.sub(rb"sheets = .*", b"", case)})
    page = app.screen("a", "sheets").upload("sheets.1.curves", {"s.csv": SHEET.encode()})
    assert_the_makers_points_are_on_the_lines(page)
    power = polytrain.load(EXAMPLES / "curve-sheet-air.toml").solve()["total.shaft_power"]
    assert page.press("operate").row("Shaft power")[1] == pytest.approx(power / 1e3, abs=0.5)


@pytest.mark.parametrize(
    ("typed", "place", "words"),
    [
        ({"sheets.1.pasted": SHEET.replace("[kW]", "[MW]")}, "sheets.1.pasted", "efficiency of"),
        ({"sheets.1.pasted": "flow\n1\n2"}, "sheets.1.pasted", "pasted table"),
        ({"sheets.1.pasted": SHEET, "sheets.1.curves": "x.csv"}, "sheets.1.curves", "keep one"),
        ({"sheets.1.temperature": "5 degC"}, "sheets.1.pasted", "paste the sheet"),
        ({"sheets.1.pasted": SHEET, "sheets.1.dew_point": "50 degC"}, "sheets.1.dew_point", "fog"),
    ],
)
def test_a_sheets_mistake_is_at_its_field(app, typed, place, words):
    page = app.page("/new/datasheet").type(ITS_DAY).press("sheets").type(typed)
    assert words in page.errors.get(place, ""), page.errors


@given(st.floats(-0.3, 0.3), st.floats(-0.1, 0.1), st.floats(0, 1), st.floats(0, 1))
def test_a_turned_and_sheared_scan_gives_the_same_values(turn, shear, x, y):
    def pixel(u, v):
        u, v = 700 * u + 400 * shear * v, -400 * v
        return 90 + u * math.cos(turn) - v * math.sin(turn), 500 + u * math.sin(turn) + v * math.cos(turn)

    flow, rise = Scale(pixel(0.1, 0), pixel(0.9, 0), (1, 9)), Scale(pixel(1, 0.8), pixel(1, 0.2), (80, 20))
    rise.check_across(flow)
    found = flow.value_at(pixel(x, y), rise), rise.value_at(pixel(x, y), flow)
    assert found == pytest.approx((10 * x, 100 * y), abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"flow mark 2": "105,400"}, "flow 2", "too close"),
        ({"rise mark 2": "500,100"}, "rise 2", "square"),
        ({"rise 2": "700 kPa"}, "rise 2", "same unit"),
        ({"flow 1": "40000"}, "flow 1", "no unit"),
        ({"rise mark 1": ""}, "rise mark 1", "click this tick"),
        ({"line 1": "9000 rpm"}, "line 1", "guide vane angle"),
        ({"work points 1": "5,5"}, "work mark 1", "click this tick"),
        ({"rise points 1": "5;5"}, "rise points 1", "damaged"),
    ],
)
def test_a_pictures_mistake_is_at_its_field(app, changes, place, words):
    app.page("/new/datasheet").type(ITS_DAY).press("sheets")
    marks = {
        "flow mark 1": "100,400",
        "flow mark 2": "500,400",
        "rise mark 1": "100,400",
        "rise mark 2": "100,100",
    }
    marks |= {
        "flow 1": "4 kg/s",
        "flow 2": "8 kg/s",
        "rise 1": "4 bar",
        "rise 2": "7 bar",
        "rise points 1": "200,200",
    }
    page = app.screen("Machine", "picture").upload("picture", {"p.png": PNG})
    assert "5\t6\t" in page.type({f"{key}:p.png": text for key, text in marks.items()}).text("results")
    page.type({f"{key}:p.png": text for key, text in changes.items()}).press("use")
    assert words in page.errors[f"{place}:p.png"]


def test_a_picture_may_have_a_surge_line_and_its_power_beside_the_pressure(app):
    app.page("/new/datasheet").type(ITS_DAY).press("sheets")
    page = app.screen("Machine", "picture").upload("picture", {"p.png": PNG})
    lines = {angle: [row[1:] for row in sheet_rows() if row[0] == angle] for angle in (0, 25, 45)}
    axes = {
        "flow": ("0,700", "800,700", "0 Nm3/h dry", "80000 Nm3/h dry"),
        "rise": ("0,700", "0,0", "0 bar", "7 bar"),
        "work flow": ("1000,700", "1400,700", "0 Nm3/h dry", "80000 Nm3/h dry"),
        "work": ("1000,700", "1000,200", "0 MW", "5 MW"),
    }
    for axis, texts in axes.items():
        page.type(
            {f"{axis} {key}:p.png": t for key, t in zip(("mark 1", "mark 2", 1, 2), texts, strict=True)}
        )
    for number, (name, rows) in enumerate([*lines.items(), ("Surge", [own[0] for own in lines.values()])], 1):
        rise = " ".join(f"{flow / 100},{700 - 100 * pressure}" for flow, pressure, _ in rows)
        work = " ".join(
            f"{1000 + flow / 200},{700 - power / 10}" for flow, _, power in rows if name != "Surge"
        )
        keys = (f"{key} {number}:p.png" for key in ("line", "rise points", "work points"))
        page.type(dict(zip(keys, (str(name), rise, work), strict=True)))
    assert "not in use yet" in page.text("results")
    traces = charts(page.press("use").part("results"))[0]["data"]
    (surge,) = (trace for trace in traces if trace["name"] == "Maker's surge line")
    assert surge["y"] == pytest.approx([own[0][1] for own in reversed(lines.values())])
    (powers,) = (trace["y"] for trace in traces if (trace["name"], trace["yaxis"]) == ("25°", "y2"))
    assert powers == pytest.approx([power for *_, power in lines[25]])
    assert "are in use" in page.text("results")


def test_what_is_no_picture_is_refused_and_not_served(app):
    app.page("/new/datasheet").type(ITS_DAY).press("sheets")
    page = app.screen("Machine", "picture").upload("picture", {"p.png": b"<svg onload='alert(1)'/>"})
    assert "is no PNG" in page.errors["picture"]
    assert app.client.get("/m/Machine/pictures/p.png").status_code == 400


def test_a_column_sets_several_inputs_and_timed_rows_sum_to_power_times_time(app):
    app.example("plant-train")
    page = app.screen("plant-train", "weather").upload("file", {"t.csv": b"span,T\n2,30\n3,35\n"})
    assert "Stands for" in page.summary
    page.type({"unit:span": "h", "unit:T": "degC"})
    page.choose({"use 1:span": "How long the row lasts", "use 1:T": "Suction temperature"})
    page.choose({"use 2:T": "Cooling water of E1"}).run("sweep")
    assert page.text("slot1") == "inlet: temperature; E1: water temperature (degC)"
    train = polytrain.load(EXAMPLES / "plant-train.toml")
    cool, warm = (
        train.solve(dict.fromkeys(("inlet.temperature", "E1.water_temperature"), t))["total.driver_power"]
        for t in (303.15, 308.15)
    )
    energy = float(re.search(r"Energy.*\t([\d.]+) MWh", page.text("run"))[1])
    assert energy == pytest.approx((2 * cool + 3 * warm) / 1e6, abs=1e-3)


def test_a_logs_columns_are_remembered_by_heading_for_next_months_file(app):
    app.example("plant-train")
    page = app.screen("plant-train", "log").upload("file", {"july.csv": LOG})
    chosen = {"SI-101": "main: speed", "FI-101": "Suction flow", "JI-101": "Shaft power", "Time": "The time"}
    page.choose({f"use 1:{tag}": label for tag, label in chosen.items()})
    assert "Suction temperature" not in page.form.options["use 1:JI-101"]  # it is in kW
    rows = [line.split(",") for line in LOG.decode().replace("2024-07", "2024-08").splitlines()]
    august = "\n".join(",".join(row[:0:-1] + row[:1]) for row in rows).encode()  # in another order
    app.idle()
    with App(app.folder) as again:
        page = again.screen("plant-train", "log").upload("file", {"august.csv": august}).run("evaluate")
        assert page.text("slot0") == "Shaft power (kW)"
        text = page.text("run")
        assert "total.shaft_power measured\ttotal.shaft_power model" in text
        assert text.index("Marked rows") < text.index("Read august.csv") < text.index("\nRows\n")
        again.idle()
    # The command line runs the stored file to the same figure.
    stored = commands.polytrain("evaluate", app.folder / "plant-train" / "log.toml", "--units", "metric")
    assert (
        re.search(r"\nmean\t(\S+)\t", text)[1]
        == re.search(r"mean +(\S+)", stored.out.partition("Measured less")[2])[1]
    )


def test_a_tag_that_the_log_lacks_is_named_and_another_can_be_dropped(app):
    page = app.example("plant-data")
    shorter = b"\n".join(line.rpartition(b",")[0] for line in LOG.splitlines())
    page.upload("file", {"short.csv": shorter}).choose({"use 1:TI-104": "Nothing: leave it out"})
    assert "lacks JI-101" in page.text("results")
    read = re.search(r"Read short.csv.*", page.run("evaluate").text("run"))[0]
    assert ("as outlet.temperature" in read, "as outlet.pressure" in read) == (False, True)


def test_a_column_is_one_machines_power_or_whether_it_runs(app):
    files = {file.name: file.read_bytes() for file in example_files("air-separation")}
    app.opened(files)
    plant = polytrain.load(EXAMPLES / "air-separation.toml")
    rows = ["when,XS-1,FI [Nm3/h dry],JI-2 [kW]"]
    for day, (runs, flow) in enumerate([(1, 125000), (0, 75000)], 1):
        result = plant.solve({"MAC1.running": bool(runs), "air.flow": f"{flow} Nm3/h dry"})
        rows.append(f"2025-01-0{day} 00:00,{runs},{flow},{result['MAC2.total.shaft_power'] / 1e3 + 50}")
    page = app.screen("air-separation", "log").upload("file", {"log.csv": "\n".join(rows).encode()})
    page.choose(
        {"use 1:XS-1": "MAC1 is running", "use 1:FI": "Suction flow", "use 1:JI-2": "MAC2: shaft power"}
    )
    text = page.run("evaluate").text("run")
    assert ("Rows\t2 ok" in text, "\nmean\t50.00" in text) == (True, True), page.summary


def test_an_export_gives_all_four_forms_and_they_agree_with_the_machine(app):
    app.example("recip-air").type({"inlet.temperature": "10 degC"})
    page = app.screen("recip-air", "export").press("run:export")
    assert list(page.errors) == ["input.1"]
    page.choose({"input.1": "Pressure at outlet", "output.1": "Shaft power"})
    assert list(page.type({"low.1": "10 bar", "high.1": "7 bar"}).run("export").errors) == ["low.1"]
    page.type({"low.1": "7 bar", "high.1": "10 bar"}).run("export")
    name, source = page.download(page.action("Python"))
    assert page.action("Python").partition("/")[0][-16:].encode() in source  # the fingerprint
    exec(source, formulas := {})
    expected = polytrain.load(EXAMPLES / "recip-air.toml").solve(
        {"inlet.temperature": 283.15, "outlet.pressure": 8e5}
    )
    found = formulas["evaluate"]({"outlet.pressure": 8e5})["total.shaft_power"]
    assert (name, found) == ("recip-air-export.py", pytest.approx(expected["total.shaft_power"], rel=1e-3))
    assert (
        "modelDescription.xml" in zipfile.ZipFile(io.BytesIO(page.download(page.action("FMU"))[1])).namelist()
    )
    assert b"recip_air_export" in page.download(page.action("C"))[1]
    page.units = "US"
    book = load_workbook(io.BytesIO(page.download(page.action("Workbook with formulas"))[1]))
    cells = [str(cell) for row in book.worksheets[0].values for cell in row]
    assert ("hp" in cells, any(cell.startswith("=") for cell in cells)) == (True, True)


def test_a_rerate_option_opens_as_a_machine_that_meets_the_duty(app):
    app.example("recip-air")
    page = app.screen("recip-air", "rerate")
    assert list(page.run("rerate").errors) == ["flow"]
    delivered = app.screen("recip-air", "operate").row("Delivered flow")[0]
    machine = page.type({"flow": "105 %"}).run("rerate").press(page.action("speed"))
    assert machine.row("Delivered flow")[1] == pytest.approx(1.05 * delivered, rel=4e-3)


def test_a_trip_asks_for_what_it_lacks_at_its_field(app):
    app.datasheet({"anti_surge": "recycle"}).press("rate")
    page = app.screen("My compressor", "trip").type({"duration": "1.2 s"}).run("trip")
    assert page.errors.keys() == {"K.inertia"}
    assert " = " not in page.errors["K.inertia"]
    page.type({"K.inertia": "900 kg m2", "K.volume": "5 m3", "K.anti_surge.kv": "2500"}).run("trip")
    speeds = next(
        t["y"]
        for chart in charts(page.part("run"))
        for t in chart["data"]
        if t["y"][0] == pytest.approx(1490)
    )
    # In 0.2 s a torque of 4.1 MW at 1490 rpm takes 56 rpm from 900 kg m2, and less as the load falls.
    assert 45 < 1490 - speeds[-1] < 57


def test_verdicts_take_the_prices_that_are_typed(app):
    page = app.example("plant-monitoring").type({"electricity_per_kwh": "0.22", "cleaning.E1": "3000"})
    assert list(page.type({"reference.end": "2001-01-01"}).run("monitor").errors) == ["reference.start"]
    page.type({"reference.end": ""}).run("monitor")
    app.idle()
    settings = ("--set", "electricity_per_kwh=0.22", "--set", "cleaning.E1=3000", "--json")
    expected = commands.polytrain("monitor", EXAMPLES / "plant-monitoring.toml", *settings).json["equipment"]
    assert (
        commands.polytrain("monitor", app.folder / "plant-monitoring" / "log.toml", "--json").json[
            "equipment"
        ]
        == expected
    )
    assert re.search(r"\nE1\t.*degraded", page.text("run"))


def test_a_dated_table_of_the_air_is_taken_as_weather_unless_said_otherwise(app):
    app.example("recip-air")
    table = b"date,air temperature [degC]\n2025-01-01 00:00,5\n2025-01-01 01:00,6\n"
    page = app.screen("recip-air", "weather").upload("file", {"t.csv": table}).run("sweep")
    assert "Time solved\t2.000 h" in page.text("run")
    assert "Stands for" in page.choose({"kind": "conditions, column by column"}).summary


def test_a_typed_unit_does_not_pass_to_a_file_whose_heading_has_its_own(app):
    app.example("recip-air")
    page = app.screen("recip-air", "weather").upload("file", {"a.csv": b"T\n20\n"}).type({"unit:T": "degC"})
    assert page.choose({"use 1:T": "Suction temperature"}).text("slot0") == "inlet: temperature (degC)"
    assert page.upload("file", {"b.csv": b"T [degF]\n68\n"}).text("slot0") == "inlet: temperature (degF)"


def test_capacity_takes_one_machine_of_a_plant_and_refuses_what_has_no_effect(app):
    app.example("air-separation")
    page = app.screen("air-separation", "capacity").choose({"part": "OC alone"})
    assert list(page.type({"count": "2", "elevation": "300 m"}).errors) == ["elevation"]
    text = page.type({"elevation": ""}).run("capacity").text("run")
    assert ("Pressure held\t25.00 bar" in text, "OC\talone" in text) == (True, True)
