import openpyxl
import pytest

import polytrain as library
from tests.commands import EXAMPLES, polytrain
from tests.trains import OXYGEN_LINE, PERFECT_AIR, feed, line, oxygen_train, seal, stage


@pytest.fixture
def case(tmp_path):
    library.save(line(inlet=feed(PERFECT_AIR), K=stage()), tmp_path / "air.toml")
    return tmp_path / "air.toml"


def test_power_of_a_perfect_gas_follows_its_suction_temperature(case):
    document = polytrain("compare", case, case, "--set-b", "inlet.temperature=330 K", "--json").json
    assert document["inputs"] == {"inlet.temperature": {"a": 300, "b": 330}}
    power = document["results"]["total.power"]
    assert power["difference"] == pytest.approx(0.1 * power["a"])
    assert document["results"]["K.outlet.pressure"]["difference"] == 0


def test_a_difference_in_temperature_is_not_a_temperature(case, tmp_path):
    files = ("--out", tmp_path / "both.xlsx", "--report", tmp_path / "both.html")
    run = polytrain("compare", case, case, "--set-b", "inlet.temperature=330 K", "--units", "US", *files)
    assert ["inlet.temperature", "°F", "80.3", "134.3", "54.00"] in map(str.split, run.out.splitlines())
    rows = {row[0]: row[1:] for row in openpyxl.load_workbook(tmp_path / "both.xlsx")["Units"].values}
    assert rows["inlet.temperature"] == ("°F", 80.33, 134.33, 54, None)
    assert rows["K.power"][-1] == pytest.approx(10)
    assert (tmp_path / "both.html").read_text(encoding="utf-8").count('aria-label="Flowsheet') == 2


def test_set_changes_both_and_the_same_value_in_other_units_is_no_difference(case):
    settings = (
        "--set",
        "inlet.flow=5 kg/s",
        "--set-a",
        "inlet.pressure=100 kPa",
        "--set-b",
        "inlet.flow=18 t/h",
    )
    document = polytrain("compare", case, case, *settings, "--json").json
    assert document["inputs"] == {}
    assert document["results"]["outlet.mass_flow"] == pytest.approx({"a": 5, "b": 5, "difference": 0})


def test_the_same_number_on_another_basis_is_another_flow(case):
    inputs = polytrain("compare", case, case, "--set-b", "inlet.flow=10 m3/s", "--json").json["inputs"]
    assert inputs["inlet.flow"]["b"] == "10 m3/s"


def test_a_unit_that_only_one_train_has(tmp_path):
    library.save(oxygen_train(), tmp_path / "a.toml")
    library.save(oxygen_train([f"{OXYGEN_LINE} -> outlet", "K4 -> S -> K1"], S=seal()), tmp_path / "b.toml")
    document = polytrain("compare", tmp_path / "a.toml", tmp_path / "b.toml", "--json").json
    assert document["inputs"] == {
        "connections": {"a": None, "b": "K4.outlet -> S -> K1.inlet"},
        "S.type": {"a": None, "b": "labyrinth"},
    }
    assert document["results"]["S.leakage"]["difference"] is None
    assert document["results"]["total.power"]["difference"] > 0


@pytest.mark.slow
def test_what_a_specification_finds_is_a_result_and_its_target_an_input():
    case = EXAMPLES / "axial-centrifugal-air.toml"
    document = polytrain("compare", case, case, "--set-b", "outlet.pressure=6.1 bar", "--json").json
    assert list(document["inputs"]) == ["specification of A1.stator_angle"]
    assert document["results"]["A1.stator_angle"]["difference"] != 0


def test_errors_name_the_file_at_fault(case, tmp_path):
    run = polytrain("compare", case, tmp_path / "none.toml")
    assert (run.status, run.out) == (2, "")
    assert "none.toml: cannot be read" in run.err
