import json
import os
import subprocess
import sys

import pytest

import polytrain as library
from tests.commands import polytrain
from tests.trains import oxygen_train


@pytest.fixture
def case(tmp_path):
    library.save(oxygen_train(), tmp_path / "oxygen.toml")
    return tmp_path / "oxygen.toml"


@pytest.mark.slow
def test_json_is_all_that_a_fresh_process_prints(case):
    environment = {
        key: value for key, value in os.environ.items() if not key.startswith(("COOLPROP", "PYTHON"))
    }
    command = [sys.executable, "-m", "polytrain", "run", case, "--json", "--set", "inlet.flow=36 t/h"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    document = json.loads(done.stdout)
    assert list(document) == ["format", "results", "warnings", "notices", "assumptions"]
    assert document["results"]["K1"]["outlet"]["temperature"] == pytest.approx(364.053, abs=0.01)
    assert document["results"]["outlet"]["mass_flow"] == pytest.approx(10)
    assert done.stderr == ""


def test_help_loads_nothing_heavy():
    script = "import sys, polytrain.cli\ntry: polytrain.cli.main(['--help'])\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "Usage: polytrain" in done.stdout
    assert {"CoolProp", "numpy", "networkx", "pandas", "pint", "scipy"}.isdisjoint(done.stdout.split())


@pytest.mark.slow
def test_a_plain_run_loads_no_graph_library_chart_or_other_study(case):
    script = "import sys, polytrain.cli\ntry: polytrain.cli.main()\nfinally: print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, "run", case], capture_output=True, text=True, check=True
    )
    assert "Discharge pressure" in done.stdout
    unwanted = {
        "networkx",
        "pandas",
        "pint",
        "scipy",
        "polytrain.show.charts",
        "polytrain.studies.rating.sweep",
    }
    assert unwanted.isdisjoint(done.stdout.split())


@pytest.mark.parametrize(
    ("system", "pressure"), [("SI", "706.6 kPa"), ("metric", "7.066 bar"), ("us", "102.5 psia")]
)
def test_tables_in_each_unit_system(case, system, pressure):
    run = polytrain("run", case, "--units", system)
    assert f"Discharge pressure     {pressure}" in run.out
    assert max(map(len, run.out.splitlines())) <= 100


@pytest.mark.parametrize(
    ("setting", "status", "cause"),
    [
        ("inlet.temperature=300", 2, "has no unit"),
        ("inlet.temperatur=300 K", 2, "did you mean 'temperature'"),
        ("K9.pressure_ratio=2", 2, "unknown unit 'K9'"),
        ("K1.polytropic_efficiency=81", 2, "write 0.81"),
        ("K1", 2, "PATH=VALUE"),
        ("inlet.temperature=85 K", 3, "inlet (into K1): oxygen is liquid"),
        ("E1.pressure_drop=3 bar", 3, "E1: a pressure drop"),
    ],
)
def test_errors_name_file_and_cause(case, setting, status, cause):
    run = polytrain("run", case, "--json", "--set", setting)
    assert (run.status, run.out) == (status, "")
    assert f"{case}: " in run.err
    assert cause in run.err


def test_missing_file(tmp_path):
    run = polytrain("run", tmp_path / "none.toml")
    assert run.status == 2
    assert "none.toml: cannot be read" in run.err
