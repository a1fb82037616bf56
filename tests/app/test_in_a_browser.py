"""The page as its user meets it."""

import json
import re

import pytest
from openpyxl import load_workbook

from polytrain.cli import main
from polytrain.io.examples import example_files
from tests.browser import CHROMIUM, driven, eventually

pytest.importorskip("websocket")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")

TITLE = '<img src="x" onerror="window.ran=1"> **K-101**'
SHEET = {
    "title": TITLE,
    "rated.gas": "air",
    "rated.pressure": "0.99 bar",
    "rated.temperature": "30 degC",
    "rated.relative_humidity": "70 %",
    "rated.flow": "50000 Nm3/h dry",
    "rated.outlet_pressure": "6 bar",
    "rated.shaft_power": "4.1",
    "rated.water_temperature": "28 degC",
    "intercoolers": "2",
}
MARKERS = """document.querySelector("#map .js-plotly-plot")?.data?.filter((trace) => trace.name == "Now")
    .flatMap((trace) => [trace.x[0], trace.y[0]])"""


@pytest.fixture
def tab(address, tmp_path):
    with driven(tmp_path) as tab:
        tab.resize(1400)
        tab.send("Page.navigate", url=address)
        yield tab
        assert not tab.js("document.querySelector('#trouble').innerText")
        assert not tab.js("window.ran")
        assert tab.complaints == []
        assert [url for url in tab.requests if not url.startswith((address, "data:", "blob:"))] == []


def field(path):
    return f'[data-path="{path}"] input'


def row(tab, label):
    """The base case's figure and the present one."""
    return [float(cell) for cell in tab.text(".beside tr", label).split("\t")[1:3]]


def settled(tab):
    tab.until("!!document.querySelector('#details h2') && !document.querySelector('.waiting, .earlier')")
    for width in (800, 1400):
        tab.resize(width)
        tab.until("document.documentElement.scrollWidth <= innerWidth")


def downloaded(tab, folder, button, pattern):
    tab.click("button", button)
    return eventually(lambda: next(folder.glob(pattern), None), button)


def test_from_a_datasheet_to_a_case_that_the_command_solves_alike(tab, tmp_path, capsys):
    for path, text in SHEET.items():
        tab.type(field(path), text)
    tab.click('[data-path="geared"] .dash-dropdown')
    tab.click(".dash-dropdown-option", "yes")
    tab.click("#rate")
    assert "4.1 has no unit" in tab.text('[data-path="rated.shaft_power"] .error')
    assert {path: tab.js(f"document.querySelector('{field(path)}').value") for path in SHEET} == SHEET
    tab.type(field("rated.shaft_power"), "4.1 MW")
    tab.click("#rate")
    assert tab.text(".operate h1") == TITLE
    assert row(tab, "Shaft power") == [4100, 4100]
    tab.click("#basis label", "Actual flow")
    tab.until("document.querySelector('#map').textContent.includes('Actual flow at')")
    flow, pressure, _, power = tab.until(MARKERS)
    assert (pressure, power) == pytest.approx((6, 4100))

    tab.type(field("inlet.temperature"), "10")
    assert "no unit" in tab.text('[data-path="inlet.temperature"] .error')
    assert tab.js("document.querySelector('#results').className") == "stale"
    tab.type(field("inlet.temperature"), "10 degC")
    tab.text(".beside tr", "points")
    settled(tab)
    (base, now), cold = row(tab, "Shaft power"), tab.until(MARKERS)
    assert base == 4100 > now
    # The same dry moles as an ideal gas, with vapour pressures of 4.247 and 1.228 kPa from steam tables.
    assert cold[0] / flow == pytest.approx(283.15 / 303.15 * (99 - 0.7 * 4.247) / (99 - 0.7 * 1.228), 1e-3)

    with pytest.raises(SystemExit, match="0"):
        main(["run", str(downloaded(tab, tmp_path, "Case file", "*.toml")), "--json"])
    results = json.loads(capsys.readouterr().out)["results"]
    assert results["total"]["shaft_power"] / 1e3 == pytest.approx(cold[3], rel=1e-7)
    assert results["total"]["shaft_power"] / 1e3 == pytest.approx(now, abs=0.5)  # shown in whole kW
    assert 100 * results["total"]["turndown"] == pytest.approx(row(tab, "Turndown")[1], abs=0.01)
    assert results["K"]["guide_vane_angle"] == pytest.approx(row(tab, "guide vane")[1], abs=0.005)
    report = downloaded(tab, tmp_path, "Report", "*.html").read_text(encoding="utf-8")
    assert f"{now:.0f} kW" in report
    assert TITLE not in report
    summary = load_workbook(downloaded(tab, tmp_path, "Workbook", "*.xlsx"))["Summary"]
    assert {line[0]: line[1] for line in summary.values}["Shaft power"] == pytest.approx(cold[3], rel=1e-7)

    tab.js("window.old = true")
    tab.send("Page.reload")
    tab.until("!window.old")
    assert row(tab, "Shaft power") == [base, now]
    tab.click("#screen label", "Datasheet")
    assert tab.js(f"document.querySelector('{field('rated.flow')}').value") == SHEET["rated.flow"]


def test_uploads_a_weather_table_and_cancelling(tab, tmp_path):
    case, *curves = example_files("mapped-anti-surge")
    tab.click("#screen label", "Examples")
    tab.upload("#files input", case)
    tab.click("#open")
    assert "not among the uploaded files" in tab.text("#open-error")
    tab.upload("#files input", *curves)
    tab.text("#uploaded", curves[0].name)
    tab.click("#open")
    settled(tab)

    heading = "<img src=x onerror=window.ran=1>"
    lines = [f"{heading};Luft [°C]", *(f"{n};{10 + n % 20},5" for n in range(50_000))]
    (weather := tmp_path / "weather.csv").write_text("\n".join(lines), encoding="utf-8")
    tab.click("#screen label", "Weather")
    tab.upload("#table-files input", weather)
    assert "none of its columns" in tab.text("#binding-error")
    assert tab.text("#columns td") == heading
    tab.click('[data-column="Luft"] .dash-dropdown')
    tab.click(".dash-dropdown-option", "Suction temperature")
    tab.text('[data-column="Luft"]', "inlet.temperature (°C)")
    tab.click("#run")
    tab.until("/^[1-9].* of 50000 rows/.test(document.querySelector('#count').innerText)")
    tab.click("#cancel")
    done = re.search(r"after (\d+) of", tab.text("#count", "Cancelled"))[1]
    assert f"stopped after {done} of 50000" in tab.text("#outcome .warnings")
    assert "Points" in "".join(load_workbook(downloaded(tab, tmp_path, "Workbook", "*.xlsx")).sheetnames)


def test_staging_options_lead_to_a_train(tab):
    tab.click("#screen label", "Duty")
    tab.click("#duty-sample")
    tab.until("document.querySelector('#duty-sample').hidden")
    tab.click("#compare")
    assert "recommended" in tab.text("#options table")
    tab.click("#sections label", "2")
    tab.text("#options", "Selected sections")
    power = float(tab.text("#options .answer div", "Shaft power").split()[-2])
    tab.click("button", "Operate this option")
    assert row(tab, "Shaft power") == [power, power]
