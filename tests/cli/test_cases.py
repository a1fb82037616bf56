import pytest
from openpyxl import load_workbook

import polytrain as pt
from tests.commands import EXAMPLES, polytrain

CASE = EXAMPLES / "gas-cases.toml"
TABLE = """Case,Unit,=Rated,<b>Overload
Suction pressure,barg,28.98675,28.98675
Mass flow,t/h,120,900
Discharge temperature,degF,220,
Speed,rpm,11000,
"""
pytestmark = pytest.mark.slow


@pytest.fixture
def table(tmp_path):
    (tmp_path / "cases.csv").write_text(TABLE)
    return tmp_path / "cases.csv"


def test_every_output_has_the_table_s_layout(table, tmp_path):
    run = polytrain("cases", CASE, table, "--out", tmp_path / "out.xlsx", "--report", tmp_path / "out.html")
    lines = [" ".join(line.split()) for line in run.out.splitlines()]
    assert run.status == 0
    assert {"Status solved not solved", "Mass flow t/h 120", "Speed rpm 11200", "difference % 1.82"} <= set(
        lines
    )
    sheet = load_workbook(tmp_path / "out.xlsx")["Operating cases"]
    rows = list(sheet.values)
    assert (rows[0], sheet["C1"].data_type) == (("Case", "Unit", "=Rated", "<b>Overload"), "s")
    assert rows[2] == ("Suction pressure", "barg", pytest.approx(28.98675), None)
    hot = pt.load(CASE).solve()["K.outlet.temperature"]
    assert rows[4][2] == pytest.approx(1.8 * hot - 459.67)
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "&lt;b&gt;Overload" in page
    assert "could not be drawn" not in page


def test_the_workbook_reads_back_with_no_difference(tmp_path):
    assert polytrain("cases", CASE, EXAMPLES / "gas-cases.csv", "--out", tmp_path / "out.xlsx").status == 0
    again = pt.operating_cases(CASE, tmp_path / "out.xlsx", sheet="Operating cases")
    assert (len(again.results), again.warnings) == (5, ())
    for row in again.rows:
        assert not row.meaning or row.model == pytest.approx(row.stated, rel=1e-6)


def test_json_is_si_and_units_convert(table):
    document = polytrain("cases", CASE, table, "--json").json
    rated, overload = document["cases"]
    assert (rated["solved"], overload["solved"], overload["results"]) == (True, False, None)
    assert overload["error"]["text"] in document["warnings"][0]
    speed = document["rows"][3]
    assert (speed["use"], speed["difference"]) == (
        {"=Rated": "compared"},
        {"=Rated": pytest.approx(200, abs=0.01)},
    )
    assert document["rows"][0]["model"] == {"=Rated": pytest.approx(30e5), "<b>Overload": None}
    assert "Suction pressure psia 435.1" in " ".join(
        polytrain("cases", CASE, table, "--units", "US").out.split()
    )


def test_faults(table):
    assert polytrain("cases", CASE, table, "--out", table).status == 2
    assert "did you mean 'sheet'" in polytrain("cases", CASE, table, "--table-option", "shet=1").err
    assert polytrain("cases", CASE, table, "--set", "outlet.pressure=0.1 bar").status == 3


def test_sweep_leads_to_it():
    run = polytrain("sweep", CASE, "--conditions", EXAMPLES / "gas-cases.csv")
    assert run.status == 2
    assert "polytrain cases" in run.err
