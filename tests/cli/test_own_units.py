"""People are answered in the units that they wrote in; programs in SI."""

import json

import pytest

from polytrain import quantities as q
from polytrain.quantities.written import system_of
from tests.commands import EXAMPLES, polytrain

CASE = """
format = 1
connections = ["inlet -> K -> outlet"]
[units]
inlet = {{ type = "feed", gas = "nitrogen", pressure = "{}", temperature = "{}", flow = "{}" }}
K = {{ type = "stage", pressure_ratio = 2, polytropic_efficiency = 0.8 }}
outlet = {{ type = "product" }}
"""


def written(tmp_path, *values):
    (file := tmp_path / "case.toml").write_text(CASE.format(*values), "utf-8")
    return file


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        (("1.5 bar", "30 degC", "8000 Nm3/h"), ("3.000 bar", "8000 Nm3/h", "°C")),
        (("0.15 MPa", "30 °C", "36 t/h"), ("0.3000 MPa", "36.00 t/h", "°C")),
        (("20 psia", "80 degF", "10 MMSCFD"), ("40.00 psia", "10.00 MMSCFD", "°F", " hp")),
        (("150 kPa", "300 K", "2 kg/s"), ("300.0 kPa", "2.000 kg/s", "mol/s")),
        (("0.48675 barg", "30 degC", "2 kg/s"), ("3.000 bar", "2.000 kg/s")),
    ],
)
def test_terminal_and_report_follow_the_case(tmp_path, values, shown):
    out = polytrain("run", written(tmp_path, *values), "--report", tmp_path / "a.html").out
    page = (tmp_path / "a.html").read_text("utf-8")
    assert [text for text in shown if text not in out or text not in page] == []


def test_files_and_json_stay_in_si_and_the_option_rules_all(tmp_path):
    case = written(tmp_path, "1.5 bar", "30 degC", "8000 Nm3/h")
    polytrain("run", case, "--out", tmp_path / "a.csv")
    assert "[kPa]" in (tmp_path / "a.csv").read_text("utf-8")
    assert json.loads(polytrain("run", case, "--json").out)["results"]["outlet"]["pressure"] == pytest.approx(
        3e5
    )
    assert "300.0 kPa" in polytrain("run", case, "--units", "SI").out


def test_an_error_is_in_the_case_s_units_too(tmp_path):
    case = written(tmp_path, "1.5 bar", "30 degC", "8000 Nm3/h")
    assert "1 bar" in polytrain("run", case, "--set", "K.outlet_pressure=100 kPa").err


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ("staging", "duty-oxygen.toml"),
        ("sweep", "datasheet-air.toml", "--vary", "inlet.temperature=283 K,293 K"),
    ],
)
def test_the_studies_follow_it(words):
    out = polytrain(words[0], EXAMPLES / words[1], *words[2:]).out
    assert "°C" in out
    assert "mol/s" not in out


def test_a_small_value_or_a_difference_does_not_set_the_unit():
    system = system_of(["6 bar", "20 kPa", "35 degC", "10 K", "500 W", "a title of 3 words", "1e99999 bar"])
    assert [system.unit(kind) for kind in (q.PRESSURE, q.TEMPERATURE, q.POWER)] == ["bar", "°C", "kW"]


@pytest.mark.slow
def test_a_test_file_without_values_takes_the_units_of_its_table(tmp_path):
    (tmp_path / "test.toml").write_text('format = 1\ndata = "a.csv"\ngas = "nitrogen"\n[sections.K]\n')
    (tmp_path / "a.csv").write_text(
        "speed [rpm],flow [kg/s],K.inlet.pressure [bar],K.inlet.temperature [degC],"
        "K.outlet.pressure [bar],K.outlet.temperature [degC]\n10000,5,5,30,12,140\n"
    )
    out = polytrain("evaluate", tmp_path / "test.toml").out
    assert " 12.00 " in out
    assert " 140.0 " in out
