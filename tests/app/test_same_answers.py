"""The screens give the command line's answers, with all its warnings and assumptions."""

import io
import re

import pytest
from openpyxl import load_workbook

import polytrain
from polytrain.app.forms import duty_of, duty_texts
from polytrain.app.screens.files import examples
from tests import commands
from tests.app.pages import charts, plain
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow
DUTIES = [name for name in examples() if name.startswith("duty-")]
LOGS = [name for name in examples() if re.search(r"^case =", (EXAMPLES / f"{name}.toml").read_text(), re.M)]
CASES = [name for name in examples() if name not in (*DUTIES, *LOGS)]


def lines(html):
    """Each headline figure, warning, remark and row of a table, in no order."""
    html = re.sub(r"<section>.*?</section>", "", html, flags=re.DOTALL).replace(
        "--out FILE.xlsx", "the workbook"
    )
    return sorted(line for line in plain(html).splitlines() if line.strip())


def body(report):
    return report.partition("</h1>")[2].partition("<h2>To repeat it</h2>")[0]


@pytest.fixture(autouse=True)
def without_a_workbooks_searches(monkeypatch):
    """The sheet of all results takes as long as a design, and no report has it."""
    monkeypatch.setattr("polytrain.show.views.run.appendix", lambda _: iter(()))


@pytest.fixture
def report(tmp_path):
    """What the command line's report has between its title and its record."""

    def made(*arguments, units="metric"):
        run = commands.polytrain(*arguments, "--units", units, "--report", tmp_path / "report.html")
        assert run.status == 0, run.err
        return body((tmp_path / "report.html").read_text(encoding="utf-8"))

    return made


def assert_alike(shown, expected):
    assert lines(shown) == lines(expected)
    for own, other in zip(charts(shown), charts(expected), strict=True):
        for trace, twin in zip(own["data"], other["data"], strict=True):
            drawn = (*twin["x"], *twin["y"])
            near = [pytest.approx(each, 1e-6, 1e-6) if isinstance(each, float) else each for each in drawn]
            assert [*trace["x"], *trace["y"]] == near


@pytest.mark.parametrize("name", CASES)
def test_every_case(app, monkeypatch, report, name):
    # The figures and the map's lines have tests of their own, and would take ten times as long.
    monkeypatch.setattr("polytrain.show.views.run.result_exhibits", lambda _: ())
    monkeypatch.setattr("polytrain.app.open_case.OperatingPoint.trace", lambda *_: None)
    page, expected = app.example(name), report("run", EXAMPLES / f"{name}.toml")
    assert lines(page.part("details")) == lines(expected)
    assert set(lines(page.part("warnings"))) == set(
        lines("".join(re.findall('<div class="warnings">.*', expected)))
    )
    power = re.search(r"Shaft power\t([\d.]+) kW", plain(expected))
    assert page.row("Shaft power") == [float(power[1])] * 2


@pytest.mark.parametrize("study", ["staging", "design"])
@pytest.mark.parametrize("name", DUTIES)
def test_every_duty(app, report, name, study):
    assert_alike(app.example(name).run(study).part("run"), report(study, EXAMPLES / f"{name}.toml"))


@pytest.mark.parametrize("name", DUTIES)
def test_a_duty_file_passes_through_the_form_unchanged(name):
    duty = polytrain.load_duty(EXAMPLES / f"{name}.toml")
    assert duty_of(duty_texts(duty)) == duty


@pytest.mark.parametrize("study", ["evaluate", "monitor"])
@pytest.mark.parametrize("name", LOGS)
def test_every_log(app, report, name, study):
    assert_alike(app.example(name).run(study).part("run"), report(study, EXAMPLES / f"{name}.toml"))


def test_a_trip_and_its_stored_file(app, report):
    app.example("trip")
    page = app.screen("trip", "trip").type({"duration": "2 s", "main.inertia": "2 kg m2"}).run("trip")
    settings = ("--set", "transient.duration=2 s", "--set", "main.inertia=2 kg m2")
    assert_alike(page.part("run"), report("transient", EXAMPLES / "trip.toml", *settings))
    app.idle()
    stored = polytrain.load(app.folder / "trip" / "trip.toml")
    assert (stored.transient.duration, stored.units["main"].inertia) == (2, 2)


@pytest.mark.parametrize(
    ("screen", "study", "typed", "arguments"),
    [
        (
            "capacity",
            "capacity",
            {"count": "2", "demand": "85000 Nm3/h dry", "water_approach": "5 K"},
            [
                "--temperatures",
                "-10 degC:40 degC:2",
                "--demand",
                "85000 Nm3/h dry",
                "--water-approach",
                "5 K",
            ],
        ),
        (
            "rerate",
            "rerate",
            {"flow": "104 %", "electricity_price": "0.1", "prices.colder_suction": "2e5"},
            ["--flow", "104 %", "--electricity-price", "0.1", "--price", "colder_suction=2e5"],
        ),
        (
            "weather",
            "sweep",
            {"file": "main-air-weather.csv", "water_approach": "5 K", "elevation": "300 m"},
            [
                "--weather",
                EXAMPLES / "main-air-weather.csv",
                "--water-approach",
                "5 K",
                "--elevation",
                "300 m",
            ],
        ),
    ],
)
def test_a_study_of_a_changed_case_in_any_units(app, report, tmp_path, screen, study, typed, arguments):
    app.example("datasheet-air").type({"MAC.fouling": "10 %"})
    page = app.screen("datasheet-air", screen)
    for path, text in typed.items():
        page.type({path: text})
    page.run(study)
    assert "Cooler fouling 10 %" in page.text("basis")
    command = (study, EXAMPLES / "datasheet-air.toml", "--set", "MAC.fouling=10 %", *arguments)
    page.units = "US"  # of a result that was made and kept in others
    out = () if study == "sweep" else ("--out", tmp_path / "out.xlsx")
    assert_alike(page.settled().part("run"), expected := report(*command, *out, units="US"))
    downloaded = page.download(page.action("Report"))[1].decode()
    assert_alike(body(downloaded), expected)
    assert "fouling = &quot;10 %&quot;" in downloaded.replace('"', "&quot;")
    own = load_workbook(io.BytesIO(page.download(page.action("Workbook"))[1]))
    for sheet in load_workbook(out[1]).worksheets[1:] if out else ():
        assert list(own[sheet.title].values) == list(sheet.values)


def test_a_design_keeps_its_control_when_it_is_operated(app, tmp_path):
    page = app.example("duty-geared-air").run("design")
    page = page.press(page.action("Operate this design")).type({"inlet.flow": "85000 Nm3/h"})
    commands.polytrain("design", EXAMPLES / "duty-geared-air.toml", "--out", file := tmp_path / "a.toml")
    results = commands.polytrain("run", file, "--set", "inlet.flow=85000 Nm3/h", "--json").json["results"]
    assert page.row("Discharge pressure") == [6, 6]
    assert page.row("Shaft power")[1] == pytest.approx(results["total"]["shaft_power"] / 1e3, abs=0.5)


def test_a_designs_warnings_go_with_it_to_the_operating_screen_and_its_report(app):
    typed = {"inlet.flow": "20000 Nm3/h", "outlet.pressure": "8 bar", "range.turndown": "50 %"}
    duty = app.page("/new/duty").press("sample").type(typed).run("design")
    (warning,) = (
        line for line in duty.text("run").splitlines() if re.search("turndown.*50", line) and "\t" not in line
    )
    page = duty.press(duty.action("Operate this design"))
    assert warning in page.text("warnings")
    assert warning in plain(page.download("download:report")[1].decode())
    assert duty.press(duty.action("Operate this design")).path == page.path


def test_a_design_takes_its_sections_from_the_stages_that_are_typed(app):
    page = app.page("/new/duty").press("sample").type({"centrifugal.stages": "3; 3; 3"}).run("staging")
    (_, case) = page.run("design").download(page.action("Case file"))
    assert (case.count(b'type = "centrifugal"'), case.count(b'type = "cooler"')) == (9, 2)


def test_the_switch_of_sections_shows_what_is_operated(app):
    page = app.page("/new/duty").press("sample")
    page = page.type({"outlet.pressure": "40 bar", "staging.pressure_ratios": "2.5; 2.5; 2.5"}).run("staging")
    assert page.press("sections:6").errors.keys() == {"staging.pressure_ratios"}
    assert re.findall(r'aria-pressed="true">(\d+)', page.parts["run-head"]) == ["4"]
    assert page.press(page.action("Operate this option")) is page  # refused, as the inputs are
    page.type({"staging.pressure_ratios": ""}).run("staging")
    assert re.findall(r'aria-pressed="true">(\d+)', page.parts["run-head"]) == ["6"]
    assert page.press(page.action("Operate this option")).download("download:case")[1].count(b'"stage"') == 6
