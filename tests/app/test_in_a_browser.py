"""Whole jobs, as the user meets them at 1366 by 650. Every wait is for a condition."""

import csv
import re
import signal
import subprocess
import sys
import threading
import tomllib

import pytest
from openpyxl import load_workbook

from polytrain.app.server import address_of, listening
from polytrain.io.examples import example_files
from tests import commands
from tests.app.test_jobs_of_an_owner import ITS_DAY
from tests.browser import CHROMIUM, driven, eventually
from tests.commands import EXAMPLES

pytest.importorskip("websocket")
pytestmark = [pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium"), pytest.mark.slow]

MARKUP = '<img src="x" onerror="window.ran=1">'
SHEET = {
    "title": f"{MARKUP} **K-101**",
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
MARKERS = """document.querySelector("#map:not(.stale) .chart")?.data?.filter((trace) => trace.name == "Now")
    .flatMap((trace) => [trace.x[0], trace.y[0]])"""
UNLABELLED = """[...document.querySelectorAll("input:not([type=hidden]), select, textarea, button")]
    .filter((e) => !e.hidden && !e.ariaLabel && ![e, ...e.labels].some((l) => l.matches("label, button")
        && l.textContent.trim())).map((e) => e.outerHTML)"""
IS_COVERED = """((e) => { const box = e.getBoundingClientRect();
    return !e.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)) })
    (document.querySelector("#form .foot button:not([hidden])"))"""
# Notes each time that a figure is clear although the field has another text than the figure was made for.
WATCHER = """window.wrong = []; new MutationObserver(() => {
    const typed = document.querySelector('[name="outlet.pressure"]').value;
    const part = document.getElementById("figures");
    const shown = part.innerText.match(/Discharge pressure\\t\\S+\\t(\\S+)/)?.[1];
    if (shown && !part.matches(".stale") && parseFloat(typed) != +shown) wrong.push([typed, shown]);
  }).observe(document.body, {subtree: true, childList: true, attributes: true})"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with driven(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture
def address(tmp_path):
    server = listening(0, tmp_path / "work")
    thread = threading.Thread(target=server.serve_forever)
    thread.start()
    yield address_of(server)
    server.shutdown()
    thread.join()


@pytest.fixture
def tab(browser, address, tmp_path):
    with browser.tab(tmp_path) as tab:
        tab.resize(1366, 650)
        tab.visit(address)
        yield tab
        assert not tab.js("document.querySelector('#trouble')?.innerText")
        assert tab.complaints == []
        assert [url for url in tab.requests if not url.startswith((address, "data:", "blob:"))] == []


def field(path):
    return f'[name="{path}"]'


def error_at(tab, path):
    return tab.text(f'[data-path="{path}"] .error')


def settled(tab):
    """Wait until all is worked out; then the page must fit, have its labels, and have run no user's text."""
    tab.until("document.body.dataset.state == 'settled'")
    assert tab.js("document.documentElement.scrollWidth <= innerWidth")
    assert tab.js(UNLABELLED) == []
    assert not tab.js("window.ran")


def go(tab, selector, text):
    tab.leave(lambda: tab.click(selector, text))


def example(tab, name):
    go(tab, "a", "Examples and files")
    tab.leave(lambda: tab.click(f'[data-action="example:{name}"]'))


def row(tab, label):
    """The base case's figure and the present one, once they are current."""
    return [float(cell) for cell in tab.text(".beside-base > :not(.stale) tr", label).split("\t")[1:3]]


def downloaded(tab, folder, button, pattern):
    tab.click("button", button)
    return eventually(
        lambda: next((file for file in folder.glob(pattern) if file.stat().st_size), None), button
    )


def test_from_a_datasheet_to_a_case_that_the_command_solves_alike(tab, tmp_path):
    for path, text in SHEET.items():
        tab.type(field(path), text)
    tab.choose(field("geared"), "yes")
    tab.press()
    assert "4.1 has no unit" in error_at(tab, "rated.shaft_power")
    tab.js("document.querySelectorAll('details').forEach((group) => group.open = true); scrollTo(0, 400)")
    assert tab.js(IS_COVERED) is False
    tab.type(field("rated.shaft_power"), "4.1 MW")
    tab.leave(tab.press)
    assert tab.text("h1") == SHEET["title"]
    assert row(tab, "Shaft power") == [4100, 4100]
    tab.click("#basis-switch label", "Actual flow")
    tab.until("document.querySelector('#map').textContent.includes('Actual flow at')")
    flow, pressure, _, power = tab.until(MARKERS)
    assert (pressure, power) == pytest.approx((6, 4100))

    tab.type(field("inlet.temperature"), "10")
    assert "no unit" in error_at(tab, "inlet.temperature")
    assert tab.js("getComputedStyle(document.querySelector('#figures')).opacity") == "0.3"
    tab.type(field("inlet.temperature"), "10 degC")
    case = downloaded(tab, tmp_path, "Case file", "*.toml")  # at once after typing
    settled(tab)
    tab.js("scrollTo(0, 0)")
    (base, now), cold = row(tab, "Shaft power"), tab.until(MARKERS)
    assert base == 4100 > now
    # The same dry moles as an ideal gas, with vapour pressures of 4.247 and 1.228 kPa from steam tables.
    assert cold[0] / flow == pytest.approx(283.15 / 303.15 * (99 - 0.7 * 4.247) / (99 - 0.7 * 1.228), 1e-3)
    results = commands.polytrain("run", case, "--json").json["results"]
    assert results["total"]["shaft_power"] / 1e3 == pytest.approx(cold[3], rel=1e-7)
    assert 100 * results["total"]["turndown"] == pytest.approx(row(tab, "Turndown")[1], abs=0.01)
    report = downloaded(tab, tmp_path, "Report", "*.html").read_text(encoding="utf-8")
    assert (f"{now:.0f} kW" in report, MARKUP in report) == (True, False)

    tab.click("#units label", "US")
    assert row(tab, "Shaft power")[0] == pytest.approx(4100 / 0.7457, abs=1)
    assert [tab.value(field(path)) for path in ("inlet.temperature", "K.water_temperature")] == [
        "10 degC",
        "28 degC",
    ]
    tab.back()
    assert tab.value(field("rated.shaft_power")) == "4.1 MW"


def test_work_outlasts_a_closed_tab_and_a_server_that_is_killed(browser, tmp_path):
    command = [sys.executable, "-m", "polytrain", "app", "--no-browser", "--folder", tmp_path / "work"]
    servers = []

    def start():
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=EXAMPLES.parent))
        return re.search(r"http://\S+", servers[-1].stdout.readline())[0]

    try:
        address = start()
        with browser.tab(tmp_path) as tab:
            tab.visit(address)
            example(tab, "recip-air")
            tab.type(field("outlet.pressure"), "8 bar")
            go(tab, "a", "What does a year take?")  # with no pause after typing
            tab.choose(field("file"), "main-air-weather")
            tab.click("button", "Solve all rows")
            energy = tab.text("#run:not(.stale) .answer")
            assert "8 bar" in tab.text("#basis")
        with browser.tab(tmp_path) as tab:
            tab.visit(address)
            assert tab.text("#run:not(.stale) .answer") == energy
            go(tab, "a", "How does it run?")
            assert row(tab, "Discharge pressure")[1] == 8
            servers[-1].kill(), servers[-1].wait()
            tab.type(field("outlet.pressure"), "7 bar")
            assert "does not answer" in tab.text("#trouble")
            assert tab.js("getComputedStyle(document.querySelector('#figures')).opacity") == "0.3"
        assert start() == address
        with browser.tab(tmp_path) as tab:  # what the server never got has waited in the browser
            tab.visit(address)
            assert row(tab, "Discharge pressure")[1] == 7
            if hasattr(signal, "SIGSTOP"):  # a server that hangs is no better than none
                servers[-1].send_signal(signal.SIGSTOP)
                tab.type(field("outlet.pressure"), "7.5 bar")
                assert "Out of date" in tab.text("#status")
                servers[-1].send_signal(signal.SIGCONT)
                assert row(tab, "Discharge pressure")[1] == 7.5
            go(tab, "a", "What does a year take?")
            assert "operating conditions" in tab.text(".out-of-date")
            assert tab.text("#run.stale .answer") == energy
    finally:
        for server in servers:
            server.kill(), server.communicate()


def test_with_slow_replies_no_stale_figure_is_clear_and_a_run_ends_through_a_reload(tab, tmp_path):
    example(tab, "recip-air")
    settled(tab)
    tab.delay_replies(0.6)
    tab.js(WATCHER)
    for pressure in (8, 7, 8.5):
        asked = len(tab.requests)
        tab.type(field("outlet.pressure"), f"{pressure} bar")
        eventually(lambda asked=asked: tab.js("1") and len(tab.requests) > asked, "its request")
    assert row(tab, "Discharge pressure")[1] == 8.5
    assert tab.js("wrong") == []

    lines = [
        f"{MARKUP};Luft [°C]".replace('"', ""),
        *(f"{n};{10 + n % 2000 / 100}".replace(".", ",") for n in range(50_000)),
    ]
    (table := tmp_path / "table.csv").write_text("\n".join(lines), encoding="utf-8")
    go(tab, "a", "What does a year take?")
    tab.upload("[data-upload]", table)
    assert "Stands for" in tab.text("#summary")
    assert tab.text(".grid td") == MARKUP.replace('"', "")
    tab.choose(field("use 1:Luft"), "Suction temperature")
    tab.text('[data-part="slot1"]:not(.stale)', "inlet: temperature (°C)")
    tab.click("button", "Solve all rows")
    tab.until("/: [1-9].* of 50,000 rows/.test(document.querySelector('#progress').innerText)")
    tab.reload()
    tab.click("#progress button", "Cancel")
    assert "of 50000" in tab.text("#run .warnings")
    settled(tab)
    assert "Points" in "".join(load_workbook(downloaded(tab, tmp_path, "Workbook", "*.xlsx")).sheetnames)


def test_two_tabs_and_the_list_of_machines(browser, tab, address, tmp_path):
    case, *curves = example_files("mapped-anti-surge")
    go(tab, "a", "Examples and files")
    tab.upload("[data-upload]", case)
    assert "not among the uploaded files" in error_at(tab, "case")
    tab.upload("[data-upload]", *curves)
    tab.text("#files", curves[0].name)
    go(tab, "button", "Open")
    go(tab, "a", "What can it deliver?")
    with browser.tab(tmp_path) as other:
        other.visit(address)
        settled(other)
        other.send(
            "Network.emulateNetworkConditions",
            offline=True,
            latency=0,
            downloadThroughput=-1,
            uploadThroughput=-1,
        )
        other.type(field("count"), "4")
        other.text("#trouble")
        tab.type(field("count"), "2")
        settled(tab)
        other.delay_replies(0)
        assert "Nothing has been overwritten" in other.text("#conflict")
        other.click("#mine")
        settled(other)
    assert "another tab" in tab.text("#notice")
    assert tab.value(field("count")) == "4"

    go(tab, "a", "My machines")
    go(tab, "button", "Copy")
    tab.click('[data-name="mapped-anti-surge copy"] summary')
    tab.type('[data-name="mapped-anti-surge copy"] [name="new"]', "K-101 & '2'")
    tab.leave(tab.press)
    go(tab, '[data-name^="K-101"] button', "Delete")
    go(tab, "button", "Undo")
    go(tab, "a", "K-101 & '2'")
    assert row(tab, "Shaft power")[0] > 0


def test_a_curve_sheet_is_read_off_its_picture(browser, tab, tmp_path):
    """The picture is a screenshot of a chart with the example's points, whose places are known."""
    rows = [
        list(map(float, line)) for line in list(csv.reader((EXAMPLES / "curve-sheet-air.csv").open()))[1:]
    ]
    lines = {
        angle: [line[1:] for line in rows if line[0] == angle]
        for angle in sorted({line[0] for line in rows})[:3]
    }
    axes = {"flow": (30000, 80000, 0.1, 0.95), "rise": (3, 7, 0.48, 0.04), "work": (2500, 5500, 0.94, 0.56)}

    def place(axis, value):
        low, high, start, end = axes[axis]
        return start + (end - start) * (value - low) / (high - low)

    drawn = (
        " ".join(f"{1000 * place('flow', point[0])},{700 * place(axis, point[column])}" for point in points)
        for points in lines.values()
        for column, axis in ((1, "rise"), (2, "work"))
    )
    chart = "".join(
        f'<polyline points="{line}"/>'
        for line in ("100,28 100,336 950,336", "100,392 100,658 950,658", *drawn)
    )
    (page := tmp_path / "sheet.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" fill="none" stroke="black">{chart}</svg>'
    )
    with browser.tab(tmp_path) as camera:
        camera.resize(1000, 700)
        camera.visit(page.as_uri())
        camera.photograph(picture := tmp_path / "sheet.png")

    for path, text in ITS_DAY.items():
        (tab.choose if path == "geared" else tab.type)(field(path), text)
    go(tab, "button", "Add a curve sheet")
    go(tab, "a", "Read one off a picture")
    tab.upload("[data-upload]", picture)
    tab.until("document.querySelector('#sheet img').naturalWidth")
    tab.click("#smaller")
    for axis, unit in (("flow", "Nm3/h dry"), ("rise", "bar"), ("work", "kW")):
        for number, value in enumerate(axes[axis][:2], 1):
            tab.click(
                "#sheet img", at=(place(axis, value), 0.48) if axis == "flow" else (0.1, place(axis, value))
            )
            tab.type(field(f"{axis} {number}:sheet.png"), f"{value} {unit}")
    for number, (angle, points) in enumerate(lines.items(), 1):
        tab.type(field(f"line {number}:sheet.png"), f"{angle:g}")
        for column, axis in ((1, "rise"), (2, "work")):
            tab.click(f'[data-picks="{axis} points {number}:sheet.png"]')
            for point in points:
                tab.click("#sheet img", at=(place("flow", point[0]), place(axis, point[column])))
    tab.click("#sheet img", at=(0.5, 0.5))
    tab.click("#undo")
    settled(tab)
    go(tab, "button", "Use as a curve sheet")
    tab.until("!!document.querySelector('#results:not(.stale) .chart[data-drawn]')")
    settled(tab)
    go(tab, "button", "Operate this machine")
    flow, pressure, power = lines[0][2]
    tab.type(field("inlet.flow"), f"{flow} Nm3/h dry")
    tab.type(field("outlet.pressure"), f"{pressure} bar")
    assert row(tab, "Shaft power")[1] == pytest.approx(power, rel=0.01)


def test_staging_options_lead_to_a_train(tab, tmp_path):
    go(tab, "a", "New duty")
    tab.click("button", "Fill in made-up figures")
    tab.until("document.querySelector('[data-action=sample]').hidden")
    go(tab, "button", "Compare staging options")
    assert "recommended" in tab.text("#run table")
    tab.click("#sections button", "2")
    tab.text('#sections [aria-pressed="true"]', "2")
    power = float(tab.text("#run:not(.stale) .answer div", "Shaft power").split()[-2])
    go(tab, "button", "Operate this option")
    assert row(tab, "Shaft power") == [power, power]
    tab.back()
    tab.type(field("outlet.pressure"), "5 bar")
    duty = tomllib.loads(downloaded(tab, tmp_path, "Duty file", "*.toml").read_text(encoding="utf-8"))
    assert (duty["outlet"]["pressure"], "the duty" in tab.text(".out-of-date")) == ("5 bar", True)


def test_the_owners_questions_of_one_machine(tab, tmp_path):
    example(tab, "datasheet-air")
    for question, typed, answer in (
        ("What can it deliver?", {"count": "2"}, "Greatest flow"),
        ("What should we change?", {"flow": "105 %"}, "First limit"),
    ):
        go(tab, "a", question)
        for path, text in typed.items():
            tab.type(field(path), text)
        assert tab.js(IS_COVERED) is False
        tab.press()
        tab.text("#run:not(.stale) .answer", answer)
        settled(tab)
    go(tab, "a", "Can I use it elsewhere?")
    tab.choose(field("input.1"), "Suction temperature")
    tab.type(field("low.1"), "25 degC")
    tab.type(field("high.1"), "35 degC")
    tab.press()
    book = load_workbook(downloaded(tab, tmp_path, "Workbook with formulas", "*.xlsx"))
    assert any(str(cell).startswith("=") for line in book.worksheets[0].values for cell in line)
    settled(tab)


def test_a_logs_verdicts_and_a_trip(tab):
    example(tab, "plant-train")
    go(tab, "a", "Is it healthy?")
    tab.upload("[data-upload]", EXAMPLES / "plant-month.csv")
    described = tomllib.loads((EXAMPLES / "plant-monitoring.toml").read_text(encoding="utf-8"))
    for path, tag in described["columns"].items():
        tab.choose(field(f"use 1:{tag}"), path)
    tab.click("button", "Give the verdicts")
    tab.until("/^E1\\t.*degraded/m.test(document.querySelector('#run:not(.stale)')?.innerText)")
    settled(tab)
    example(tab, "trip")
    go(tab, "a", "What if it trips?")
    tab.type(field("duration"), "2 s")
    tab.press()
    assert "surge margin" in tab.text("#run:not(.stale) .answer").lower()
    settled(tab)
