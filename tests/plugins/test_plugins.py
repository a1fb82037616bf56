"""Unit types from installed packages. Each test runs in a Python of its own that has them on its path."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
CASE = HERE / "blower.toml"
SOURCES = {
    "crashing": "raise RuntimeError('no licence')",
    "quitting": "import sys; sys.exit(3)",
    "usurping": "from polytrain.custom import InLine\nclass Mine(InLine):\n    type_name = 'cooler'",
    "empty": "value = 3",
}
pytestmark = pytest.mark.slow


def install(folder, package, entries):
    (record := folder / f"{package}-1.0.dist-info").mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("\n".join(["[polytrain.units]", *entries]))


@pytest.fixture
def python(tmp_path):
    shutil.copy(HERE / "acme_blower.py", tmp_path)
    install(tmp_path, "acme", ["blower = acme_blower:Blower"])
    paths = os.pathsep.join(filter(None, (str(tmp_path), os.environ.get("PYTHONPATH"))))

    def run(*words, status=0):
        command = [sys.executable, *map(str, words)]
        done = subprocess.run(
            command, env=os.environ | {"PYTHONPATH": paths}, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done

    return run


def power(python, *more):
    return json.loads(python("-m", "polytrain", "run", CASE, "--json", *more).stdout)["results"]["total"][
        "power"
    ]


def test_the_stock_command_runs_describes_and_reports_it(python, tmp_path):
    done = python("-m", "polytrain", "run", CASE, "--report", "report.html")
    assert ("surge" in done.stdout.lower(), done.stderr) == (True, "")
    assert "Stage maps" in (tmp_path / "report.html").read_text("utf-8")
    assert "best_efficiency" in python("-m", "polytrain", "describe", "blower").stdout
    assert '"blower"' in python("-m", "polytrain", "schema").stdout


def test_spawned_workers_solve_it(python, tmp_path):
    (tmp_path / "spawning.py").write_text(
        "import multiprocessing, polytrain.cli\n"
        "if __name__ == '__main__':\n    multiprocessing.set_start_method('spawn')\n    polytrain.cli.main()"
    )
    python(
        "spawning.py",
        "sweep",
        CASE,
        "--vary",
        "B.best_efficiency=0.8,0.7,0.75",
        "--workers",
        2,
        "--out",
        "a.csv",
    )
    rows = list(csv.DictReader((tmp_path / "a.csv").open(encoding="utf-8-sig")))
    assert [row["status"] for row in rows] == ["solved"] * 3
    assert 1e3 * float(rows[0]["total.power [kW]"]) == pytest.approx(power(python), rel=1e-6)


def test_an_fmu_runs_it(python):
    python(
        "-m", "polytrain", "fmu", CASE, "--input", "B.diameter", "--output", "total.power", "--out", "b.fmu"
    )
    script = (
        "import fmpy; print(fmpy.simulate_fmu('b.fmu', start_values={'B.diameter': 0.51})['total.power'][-1])"
    )
    assert float(python("-c", script).stdout) == pytest.approx(power(python, "--set", "B.diameter=510 mm"))


def test_the_app_offers_its_inputs(python):
    script = f"""
from polytrain.app.open_case import OpenCase
import polytrain
case = OpenCase(polytrain.load({str(CASE)!r}))
print(*(field.path for field in case.fields()))
print(case.point({{"B.diameter": "510 mm"}}).result["total.power"])
"""
    offered, found = python("-c", script).stdout.splitlines()
    assert {"B.diameter", "B.best_efficiency", "B.inlet_area", "B.coated", "B.guide_vane_angle"} <= set(
        offered.split()
    )
    assert float(found) == pytest.approx(power(python, "--set", "B.diameter=510 mm"))


def test_broken_ones_are_named_and_stop_nothing_else(python, tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(source)
    install(tmp_path, "shoddy", [*(f"{name} = {name}" for name in SOURCES), "missing = nowhere:Unit"])
    done = python("-m", "polytrain", "run", CASE, "--json")
    assert json.loads(done.stdout)["results"]["B"]["surge_margin"] > 0
    warnings = done.stderr.splitlines()
    assert [line.split()[3] for line in warnings] == sorted([*SOURCES, "missing"])
    assert all(line.startswith("warning: ") and "shoddy" in line for line in warnings)
    (tmp_path / "case.toml").write_text(CASE.read_text().replace('"blower"', '"crashing"'))
    assert "no licence" in python("-m", "polytrain", "run", "case.toml", status=2).stderr.splitlines()[-1]
