"""The .xlsx form: as it is stored, and as LibreOffice Calc recalculates it."""

import math
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from itertools import accumulate

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

from polytrain.io.export import write_formulas
from polytrain.quantities.display import UnitSystem
from tests.io.export.models import AIR, FLOW, OUTLET, POWER, assert_agrees, by_path, fan, points, random_model

MODEL = random_model(degree=7)
FUNCTIONS = {"IF", "ISNUMBER", "NA", "INDEX", "MATCH", "EXACT", "LOOKUP", "IFERROR", "AVERAGEIF", "RIGHT"}
FUNCTIONS |= {"COUNTIF", "COUNTA", "NOT"}
NORMAL_M3 = 101325 / 8.31446261815324 / 273.15
NO_NUMBERS = (None, "60", "n/a", "#N/A")
ROWS = points(MODEL, 200)
CHANGED = ROWS[20:][MODEL.evaluate(by_path(MODEL, ROWS[20:]))["valid"]][0]


def typed(row):
    """In °F, Nm3/h, barg and %."""
    air, flow, pressure, humidity = map(float, row)
    cells = [air * 1.8 - 459.67, flow * 3600 / NORMAL_M3, (pressure - 0.95e5) / 1e5, humidity * 100]
    return [None if math.isnan(cell) else cell for cell in cells]


def in_si(cells):
    """From kW, °C, bar, % and rpm."""
    numbers = [math.nan if cell == "#N/A" else cell for cell in cells]
    return np.array(numbers) * [1e3, 1, 1e5, 0.01, 1] + [0, 273.15, 0, 0, 0]


def beside(sheet, label):
    """The last of the cells with this label, and its neighbour."""
    return [row[1] for row in sheet.iter_rows(max_col=2) if row[0].value == label][-1]


def results_of(sheet):
    return [beside(sheet, each.path).value for each in MODEL.outputs]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    write_formulas(MODEL, file := tmp_path_factory.mktemp("book") / "model.xlsx")
    return file


@pytest.fixture(scope="module")
def recalculated(file):
    """Values by the name of each change. Saved by openpyxl, a file has none left from before."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice Calc")
    for name, cells in {"changed": typed(CHANGED), "blank": [*typed(CHANGED)[:3], None]}.items():
        book = openpyxl.load_workbook(file)
        for row, value in enumerate(cells, 5):
            book["Point"].cell(row, 2).value = value
        beside(book["Point"], "show").value, beside(book["Point"], "against").value = OUTLET, FLOW
        if name == "blank":
            del book["Year"], book["Year working"]
        else:
            odd = [[*typed(CHANGED)[:3], cell] for cell in NO_NUMBERS]
            pasted = dict(enumerate([*map(typed, ROWS), *odd], 5)) | {8788: typed(CHANGED), 8789: [1]}
            for row, values in pasted.items():
                for column, value in enumerate(values, 2):
                    book["Year"].cell(row, column).value = value
            book["Year"]["A300"] = "a time alone"
        book.save(file.with_name(f"{name}.xlsx"))
    profile, names = f"-env:UserInstallation={(file.parent / 'profile').as_uri()}", ("changed", "blank")
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, *(f"{name}.xlsx" for name in names)], cwd=file.parent, check=True, timeout=600)
    return {
        name: openpyxl.load_workbook(file.parent / f"out/{name}.xlsx", read_only=True, data_only=True)
        for name in names
    }


@pytest.mark.slow
def test_changed_inputs_give_the_references_results(recalculated):
    sheet = recalculated["changed"]["Point"]
    margins = [[beside(sheet, each.name).value for each in MODEL.margins]]
    verdict = [beside(sheet, "valid").value], [beside(sheet, "cause").value or ""]
    assert_agrees(MODEL, [CHANGED], [in_si(results_of(sheet))], *verdict, margins)


@pytest.mark.slow
def test_a_blank_cell_is_not_zero(recalculated):
    sheet = recalculated["blank"]["Point"]
    assert (beside(sheet, "valid").value, set(results_of(sheet))) == (False, {"#N/A"})
    assert beside(sheet, "cause").value == "压缩机.humidity is missing or not a number"


@pytest.mark.slow
def test_the_chart_follows_the_inputs_and_the_chosen_axes(recalculated):
    rows = list(recalculated["changed"]["Point working"].iter_rows(min_row=5, max_col=3, values_only=True))
    flows = [CHANGED[1], *np.linspace(700, 1000, 61)]
    expected = MODEL.evaluate(by_path(MODEL, CHANGED) | {FLOW: flows})[OUTLET] - 273.15
    assert [row[0] * NORMAL_M3 / 3600 for row in rows] == pytest.approx(flows, rel=1e-11)
    assert [math.nan if y == "#N/A" else y for _, y, _ in rows] == pytest.approx(
        expected, rel=1e-11, nan_ok=True
    )
    assert rows[2][2] == "outlet.temperature [°C] against inlet.flow [Nm3/h dry]"


@pytest.mark.slow
def test_a_pasted_year(recalculated):
    _, (count, *_), means, _, *cells = recalculated["changed"]["Year"].iter_rows(values_only=True)
    lacking = [[*CHANGED[:3], math.nan]] * len(NO_NUMBERS)
    rows = np.array([*ROWS, *lacking, [math.nan] * 4, CHANGED])
    found = [*cells[: len(rows) - 2], cells[295], cells[8783]]
    outputs, valid = [in_si(row[5:10]) for row in found], [row[10] for row in found]
    assert_agrees(MODEL, rows, outputs, valid, [unescape(row[11] or "") for row in found])
    assert not any(any(row) or 0 in row for row in cells[296:8783])
    assert in_si(means[5:10]) == pytest.approx(np.nanmean(outputs, axis=0), rel=1e-11)
    late = "The rows below row 8788 are NOT calculated."
    assert count == f"Rows: {len(rows)}. Not valid: {len(rows) - sum(valid)}. {late}"


def test_it_keeps_within_excel_2016_and_stays_small(file):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert sum(map(len, parts.values())) < 500_000
    assert not [name for name in parts if re.search("vba|metadata|external", name)]
    assert "'Point working'!$B$6:$B$66" in parts["xl/charts/chart1.xml"]
    cells = [
        cell.value
        for sheet in openpyxl.load_workbook(file)
        for row in sheet
        for cell in row
        if cell.data_type == "f"
    ]
    formulas = [re.sub('"[^"]*"', "", getattr(cell, "text", cell)) for cell in cells]
    assert {name for text in formulas for name in re.findall(r"([\w.]+)\(", text)} <= FUNCTIONS
    assert 3000 < max(map(len, formulas)) <= 8192
    assert max(max(accumulate((c == "(") - (c == ")") for c in text)) for text in formulas) <= 64
    assert not [text for text in formulas if "^" in text or "Süd" in text]
    plain = [text for text, cell in zip(formulas, cells, strict=True) if isinstance(cell, str)]
    for text in plain:  # outside an array formula, a range stands only where a function wants one
        assert ":" not in re.sub(r"(INDEX|LOOKUP|AVERAGEIF|COUNTIF|COUNTA)\([^()]*\)", "", text), text


def test_stored_values_show_without_a_recalculation(file):
    book, start = openpyxl.load_workbook(file, data_only=True), [each.start for each in MODEL.inputs]
    assert [book["Point"].cell(row, 2).value for row in range(5, 9)] == pytest.approx(typed(start), rel=1e-13)
    assert_agrees(
        MODEL, [start], [in_si(results_of(book["Point"]))], [beside(book["Point"], "valid").value], [""]
    )
    year = pd.read_excel(file, "Year", header=3)
    assert year[f"{POWER} [kW]"].tolist() == [pytest.approx(results_of(book["Point"])[0])]
    about = " ".join(str(row[0].value) for row in book["About"])
    assert all(words in about for words in ("0123abcd", "polytrain 0.", "253.15 to 313.15 K", "0.073 %"))


@pytest.mark.parametrize("title", ["=1+1", "{=A1}", "<r><t>x</r>", "_x0041_ & <b>", "mailto:a"])
def test_text_stays_text(title, tmp_path):
    write_formulas(fan(title), tmp_path / "fan.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "fan.xlsx")["Point"]["A1"]
    text = unescape(cell.value).strip()
    assert (text, cell.data_type, cell.hyperlink) == (title, "s", None)


def test_us_units_and_a_start_that_is_not_valid(tmp_path):
    flow, air = fan().inputs
    model = replace(fan(), inputs=(flow._replace(start=5), air._replace(unit=None)))
    write_formulas(model, tmp_path / "fan.xlsx", UnitSystem.US)
    sheet = openpyxl.load_workbook(tmp_path / "fan.xlsx", data_only=True)["Point"]
    shown = [beside(sheet, label).value for label in (AIR, "valid", "cause", POWER)]
    assert shown == [pytest.approx(80.33), False, "the motor is overloaded", "#N/A"]
