import csv
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.io.named_files import with_named_files
from polytrain.quantities.display import UnitSystem
from polytrain.show.rows import row_writer
from polytrain.show.sheet import Column

COLUMNS = [Column("=note"), Column("t", q.TEMPERATURE)]


def cells(path):
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))
    assert zipfile.ZipFile(path).testzip() is None
    return [list(row) for row in openpyxl.load_workbook(path).active.values]


@pytest.mark.parametrize("name", ["rows.csv", "rows.xlsx"])
def test_the_file_is_whole_after_every_row(tmp_path, name):
    path = tmp_path / name
    with row_writer(path, COLUMNS, UnitSystem.US) as add:
        for count in range(1, 12):
            assert len(cells(path)) == count
            add([f"row {count}", 283.15])
    assert cells(path)[0][1] == "t [°F]"
    assert cells(path)[-1] in (["row 11", "50"], ["row 11", 50])


def test_formulas_stay_text(tmp_path):
    for name in ("rows.csv", "rows.xlsx"):
        with row_writer(tmp_path / name, COLUMNS, UnitSystem.METRIC) as add:
            add(["=1+1", 263.15])
            add([" @SUM(A1)", None])
    assert cells(tmp_path / "rows.csv") == [["'=note", "t [°C]"], ["'=1+1", "-10"], ["' @SUM(A1)", ""]]
    cell = openpyxl.load_workbook(tmp_path / "rows.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.slow
@given(
    st.lists(st.text(min_size=1) | st.just("_x0041_<&") | st.floats(-1e300, 1e300), min_size=30, max_size=30)
)
def test_a_workbook_gives_back_any_text_and_number(tmp_path_factory, row):
    path = tmp_path_factory.mktemp("rows") / "rows.xlsx"
    with row_writer(path, [Column(f"c{i}") for i in range(30)], UnitSystem.SI) as add:
        add(row)
    assert [unescape(cell) if isinstance(cell, str) else cell for cell in cells(path)[1]] == row


def test_files_that_the_case_names_are_not_overwritten(tmp_path):
    (case := tmp_path / "case.toml").write_text('format = 1\n[units.K1]\ncurves = { file = "curves.csv" }')
    (curves := tmp_path / "curves.csv").write_text("kept")
    with (
        pytest.raises(InputError, match="never overwritten"),
        row_writer(curves, COLUMNS, UnitSystem.SI, with_named_files([case])),
    ):
        pass
    assert curves.read_text() == "kept"
