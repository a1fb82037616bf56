"""--report, --out and --units."""

import csv
import html
import os
import re
from html.parser import HTMLParser

import openpyxl
import pytest

import polytrain as library
from polytrain.show.charts import path
from tests.browser import CHROMIUM, inspect_page
from tests.commands import EXAMPLES, polytrain
from tests.show.odd_trains import LONG, MARKUP, SCRIPT, oddly_named
from tests.trains import oxygen_train


@pytest.fixture
def case(tmp_path):
    library.save(oxygen_train(), tmp_path / "oxygen.toml")
    return tmp_path / "oxygen.toml"


@pytest.fixture
def odd(tmp_path):
    library.save(oddly_named(), tmp_path / "odd.toml")
    return tmp_path / "odd.toml"


def listings(page):
    return list(map(html.unescape, re.findall('<pre class="listing">(.*?)</pre>', page, re.DOTALL)))


def rows_of(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


@pytest.mark.slow
def test_the_page_opens_with_the_answer_and_holds_the_case_to_repeat_it(tmp_path):
    page, case = tmp_path / "report.html", EXAMPLES / "axial-centrifugal-air.toml"
    first = polytrain("run", case, "--set", "inlet.temperature=20 degC", "--report", page, "--json").json
    text = page.read_text(encoding="utf-8")
    assert text.index("<dt>Discharge pressure</dt><dd>6.300 bar") < text.index("<svg")
    assert "--set &#x27;inlet.temperature=20 degC&#x27; --json --report" in text
    assert "axial-parent-map.csv" in text
    assert f"polytrain {library.__version__}, Python" in text
    again = tmp_path / "again.toml"
    again.write_text(listings(text)[0], encoding="utf-8")
    total = polytrain("run", again, "--json").json["results"]["total"]
    assert total == {
        key: value if isinstance(value, str) else pytest.approx(value, rel=1e-7)
        for key, value in first["results"]["total"].items()
    }


def test_a_figure_that_fails_is_reported_and_the_rest_is_kept(case, tmp_path, monkeypatch):
    monkeypatch.setattr(path, "ts_diagram", lambda *_: 1 / 0)
    run = polytrain("run", case, "--report", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert run.status == 0
    assert "the figure ts could not be drawn: division by zero" in run.err
    assert text.index("the figure ts could not be drawn") < text.index("<svg")
    assert "Isothermal compression" in text


def test_names_add_no_markup_to_a_page(odd, tmp_path):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    polytrain("run", odd, "--report", tmp_path / "odd.html")
    parser.feed((tmp_path / "odd.html").read_text(encoding="utf-8"))
    assert tags.count(("script", {})) == 2  # plotly, and the few lines that call it
    assert ("b", {}) not in tags
    assert [value for _, own in tags for key, value in own.items() if key in ("src", "href")] == ["data:,"]


@pytest.mark.skipif(not CHROMIUM and os.environ.get("CI") != "true", reason="no chromium on PATH")
def test_a_browser_draws_the_page_without_errors_requests_or_overlaps(tmp_path):
    assert CHROMIUM, "CI must have chromium on its PATH"
    text = (EXAMPLES / "da500-rating.toml").read_text(encoding="utf-8")
    for old, new in (("K1", SCRIPT), ("K2", MARKUP)):
        text = text.replace(f"units.{old}", f'units."{new}"').replace(f" {old} ->", f" {new} ->")
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    assert polytrain("run", tmp_path / "case.toml", "--report", tmp_path / "report.html").err == ""
    found = inspect_page(tmp_path / "report.html", tmp_path)
    assert [found[key] for key in ("console", "requests", "overlaps", "clipped")] == [[]] * 4
    assert (found["charts"], found["empty"], found["overflow"]) == (9, 0, 0)
    assert all(title.endswith("]") for title in found["axes"] if not title.startswith("Along the rotor"))
    assert found["texts"].count(MARKUP) == 5  # flowsheet, T-s diagram, losses, thrust and rotor


@pytest.mark.parametrize(
    ("units", "heading", "pressure"),
    [
        ("SI", "Discharge [kPa]", 174.65238),
        ("metric", "Discharge [bar]", 1.7465238),
        ("US", "Discharge [psia]", 25.331186),
    ],
)
def test_workbook_and_csv_hold_numbers_under_their_units(case, tmp_path, units, heading, pressure):
    for name in ("tables.xlsx", "tables.csv"):
        assert polytrain("run", case, "--units", units, "--out", tmp_path / name).status == 0
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    headings, first, *_ = rows_of(book["Stages"])
    assert first[headings.index(heading)] == pytest.approx(pressure)
    by_path = {row[0]: row[1:] for row in rows_of(book["All results"])}
    assert by_path["K1.outlet.pressure"] == [pytest.approx(pressure), heading[11:-1]]
    with (tmp_path / "tables.csv").open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.reader(file))
    start = lines.index(["Stages"])
    assert lines[start + 1] == headings
    assert list(map(float, lines[start + 2][1:])) == first[1:]


def test_formulas_stay_text(odd, tmp_path):
    for name in ("odd.xlsx", "odd.csv"):
        polytrain("run", odd, "--out", tmp_path / name)
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "odd.xlsx") for row in sheet for cell in row]
    assert {"=1+1", "+1+1", SCRIPT, LONG} <= {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} == {"s", "n"}
    with (tmp_path / "odd.csv").open(encoding="utf-8-sig", newline="") as file:
        texts = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in texts
    assert not [text for text in texts if text.startswith(("=", "+", "@"))]


@pytest.mark.parametrize(
    ("option", "name", "cause"),
    [
        ("--out", "axial-parent-map.csv", "is an input"),
        ("--out", "link.csv", "is an input"),
        ("--report", "axial-centrifugal-air.toml", "is an input"),
        ("--report", "report.pdf", "ends in .html"),
        ("--out", "tables.xls", ".csv or .xlsx"),
        ("--report", "missing/report.html", "no folder"),
        ("--out", "folder.csv", "not a plain file"),
        ("--report", "x" * 300 + ".html", "cannot be written"),
    ],
)
def test_a_bad_output_is_refused_before_solving(tmp_path, option, name, cause):
    polytrain("example", "axial-centrifugal-air", "--out", tmp_path)
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "link.csv").hardlink_to(tmp_path / "axial-parent-map.csv")
    before = {file: file.read_bytes() for file in tmp_path.iterdir() if file.is_file()}
    liquid = "inlet.temperature=70 K"  # would end with status 3
    run = polytrain("run", tmp_path / "axial-centrifugal-air.toml", "--set", liquid, option, tmp_path / name)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
    assert {file: file.read_bytes() for file in tmp_path.iterdir() if file.is_file()} == before


def test_no_solution_leaves_an_earlier_report_alone(case, tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    run = polytrain("run", case, "--set", "inlet.temperature=70 K", "--report", tmp_path / "report.html")
    assert (run.status, (tmp_path / "report.html").read_text()) == (3, "earlier")


@pytest.mark.slow
@pytest.mark.parametrize("units", ["SI", "metric", "US"])
def test_tables_fit_100_columns(odd, units, monkeypatch):
    from rich.cells import cell_len

    monkeypatch.setenv("COLUMNS", "80")
    ten = polytrain("run", EXAMPLES / "oxygen-two-casing.toml", "--units", units).out
    assert len(re.findall(r"^K10  ", ten, re.MULTILINE)) == 1  # a stage's figures stay on one line
    wide = (
        polytrain("run", odd, "--units", units).out
        + polytrain("compare", odd, EXAMPLES / "air-drum.toml").out
    )
    assert max(map(cell_len, (ten + wide).splitlines())) <= 100
    assert "last spring" in wide


def test_warnings_follow_the_units_but_not_in_json(case):
    hot = ("run", case, "--set", "K1.temperature_limit=80 degC", "--units", "US")
    assert "195.6 °F is above its limit, 176 °F" in polytrain(*hot).out
    assert "353.15 K" in polytrain(*hot, "--json").json["warnings"][0]


def report_and_workbook(folder, *command):
    """The page's text and the workbook of a command, in metric units."""
    run = polytrain(*command, "--units", "metric", "--report", folder / "r.html", "--out", folder / "t.xlsx")
    assert run.status == 0, run.err
    assert "could not be drawn" not in run.err
    return (folder / "r.html").read_text(encoding="utf-8"), openpyxl.load_workbook(folder / "t.xlsx")


@pytest.mark.slow
def test_a_shop_test_can_be_repeated_from_its_report(tmp_path):
    page, book = report_and_workbook(tmp_path, "evaluate", EXAMPLES / "shop-test.toml", "--method", "schultz")
    assert ["Method", "schultz", None] in rows_of(book["Summary"])
    (tmp_path / "again.toml").write_text(listings(page)[0], encoding="utf-8")
    again = polytrain("evaluate", tmp_path / "again.toml", "--json").json
    assert again["method"] == "schultz"
    pressure = dict(row[:2] for row in rows_of(book["Summary"]))["Discharge pressure"]
    assert again["guarantee"]["converted"]["total"]["discharge_pressure"] == pytest.approx(1e5 * pressure)


def test_plant_data_keeps_every_row_and_its_log(tmp_path):
    polytrain("example", "plant-data", "--out", tmp_path)
    log = (tmp_path / "plant-log.csv").read_bytes()
    for command in ("evaluate", "calibrate"):
        run = polytrain(command, tmp_path / "plant-data.toml", "--out", tmp_path / "plant-log.csv")
        assert (run.status, "is an input" in run.err) == (2, True)
    assert (tmp_path / "plant-log.csv").read_bytes() == log
    page, book = report_and_workbook(tmp_path, "evaluate", tmp_path / "plant-data.toml")
    assert len(rows_of(book["Rows"])) - 1 == len(
        polytrain("evaluate", tmp_path / "plant-data.toml", "--json").json["rows"]
    )
    assert listings(page)[0].strip() == (tmp_path / "plant-data.toml").read_text(encoding="utf-8").strip()


def test_map(tmp_path):
    page, book = report_and_workbook(tmp_path, "map", EXAMPLES / "mapped-anti-surge.toml", "--points", "3")
    assert rows_of(book["Surge line"])[0][:2] == ["Line", "Mass flow [kg/h]"]
    assert all(f'"name":"{name}"' in page for name in ("Surge", "Choke", "Operating point"))
    assert "--points 3 --units metric" in page


def test_a_sweep_reports_more_points_than_it_prints_and_those_that_failed(case, tmp_path):
    page, book = report_and_workbook(tmp_path, "sweep", case, "--vary", "inlet.temperature=70 K:360 K:30")
    assert len(rows_of(book["Points"])) == 31
    assert '<td class="text">30</td><td>86.9</td>' in page
    assert '"name":"No solution"' in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "figure"),
    [
        (("staging", EXAMPLES / "duty-oxygen.toml"), "Numbers of sections compared"),
        (("design", EXAMPLES / "duty-oxygen.toml", "--set", "outlet.pressure=1.6 bar"), "Meridional section"),
        (("design", EXAMPLES / "duty-piston-air.toml"), "p-V diagrams"),
        (("scale", EXAMPLES / "da500-oxygen.toml", "--flow", "20 kg/s"), "Axial thrust"),
    ],
)
def test_commands_that_make_a_train_report_the_case_that_has_their_power(tmp_path, command, figure):
    page, book = report_and_workbook(tmp_path, *command)
    assert figure in page
    (tmp_path / "made.toml").write_text(listings(page)[-1], encoding="utf-8")
    power = polytrain("run", tmp_path / "made.toml", "--json").json["results"]["total"]["shaft_power"]
    rows = [row for sheet in book for row in rows_of(sheet)]
    assert [pytest.approx(power / 1e3), "kW"] in [
        row[1:] for row in rows if row[0] in ("Shaft power", "total.shaft_power")
    ]


@pytest.mark.slow
def test_limits_in_a_staging_follow_the_units():
    out = polytrain("staging", EXAMPLES / "duty-oxygen.toml", "--units", "US").out
    assert "248 °F" in out
    assert "393.1 K" not in out


def test_a_case_file_in_a_missing_folder_is_refused_before_the_design(tmp_path):
    impossible = ("--set", "inlet.temperature=70 K")
    run = polytrain("design", EXAMPLES / "duty-oxygen.toml", *impossible, "--out", tmp_path / "no/case.toml")
    assert (run.status, "no folder" in run.err) == (2, True)
