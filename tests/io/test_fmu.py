"""FMI units, as FMPy finds them."""

import math
import shutil
import subprocess
import sys
from contextlib import contextmanager

import fmpy
import numpy as np
import pandas as pd
import pytest
from fmpy.validation import validate_fmu

import polytrain
from polytrain import Machine
from tests import commands
from tests.trains import feed, line, stage

AIR = commands.EXAMPLES / "main-air.toml"
INPUTS = ["inlet.temperature", "outlet.molar_flow", "blow_off.enabled"]
OUTPUTS = ["total.shaft_power", "K1.guide_vane_angle", "blow_off.mass_flow", "outlet.molar_flow"]


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    file = tmp_path_factory.mktemp("fmu") / "2 air.fmu"
    options = [f"--input={path}" for path in INPUTS] + [f"--output={path}" for path in OUTPUTS]
    run = commands.polytrain("fmu", AIR, *options, "--out", file)
    assert (run.status, "needs Python" in " ".join(run.out.split())) == (0, True), run.err
    return str(file)


@contextmanager
def running(file):
    description, folder = fmpy.read_model_description(file), fmpy.extract(file)
    instance = fmpy.instantiate_fmu(folder, description)
    instance.setupExperiment()
    instance.enterInitializationMode()
    instance.exitInitializationMode()
    yield instance, {variable.name: [variable.valueReference] for variable in description.modelVariables}
    instance.terminate()
    instance.freeInstance()
    shutil.rmtree(folder)


def test_it_is_valid_with_units_and_start_values(unit):
    assert validate_fmu(unit) == []
    description = fmpy.read_model_description(unit)
    variables = {variable.name: variable for variable in description.modelVariables}
    assert (variables["inlet.temperature"].unit, float(variables["inlet.temperature"].start)) == ("K", 305.15)
    flow = variables["outlet.molar_flow"]
    assert (flow.unit, float(flow.start)) == ("mol/s", pytest.approx(54000 / 3.6 / 22.41397))
    assert variables["blow_off.enabled"].type == "Boolean"
    bases = {each.name: each.baseUnit for each in description.unitDefinitions}
    assert (bases["W"].kg, bases["W"].m, bases["W"].s) == (1, 2, -3)
    assert (bases["deg"].rad, bases["deg"].factor) == (1, pytest.approx(math.pi / 180))


@pytest.mark.slow
def test_a_day_agrees_with_a_sweep(unit):
    hours = np.arange(25.0)
    day = {
        "inlet.temperature": 297 - 8 * np.cos(hours * math.tau / 24),
        "outlet.molar_flow": 570 - 100 * np.cos(hours * math.tau / 24),
    }
    signals = np.rec.fromarrays([3600 * hours, *day.values()], names=["time", *day])
    stepped = fmpy.simulate_fmu(unit, stop_time=86400, output_interval=3600, input=signals)[1:]
    swept = polytrain.sweep(polytrain.load(AIR), conditions=pd.DataFrame(day)[:24], outputs=OUTPUTS[:3])
    assert set(stepped["status"]) <= {0, 1}
    assert min(stepped["blow_off.mass_flow"]) == 0 < max(stepped["blow_off.mass_flow"])
    for path in OUTPUTS[:3]:
        assert stepped[path] == pytest.approx(swept[path].to_numpy(), rel=1e-6)
    assert stepped["outlet.molar_flow_reached"] == pytest.approx(day["outlet.molar_flow"][:24], rel=1e-6)


@pytest.mark.slow
def test_a_program_runs_it_again_and_again_and_ends_cleanly(unit):
    code = f"import fmpy\nfor _ in range(4): fmpy.simulate_fmu({unit!r}, stop_time=1, output_interval=1)"
    done = subprocess.run([sys.executable, "-c", code], cwd=commands.EXAMPLES.parent, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_failed_point_shows_no_old_values_and_the_run_goes_on(tmp_path):
    train = polytrain.load(commands.EXAMPLES / "da500-rating.toml")
    polytrain.export_fmu(train, tmp_path / "a.fmu", "inlet.flow", "total.power")
    with running(tmp_path / "a.fmu") as (instance, at):
        start = instance.getFMUstate()
        for flow, status, words in ((10.0, 0, ""), (30, 3, "choke"), (-1, 2, "range"), (7, 1, "surge")):
            instance.setReal(at["inlet.flow"], [flow])
            instance.doStep(0.0, 1.0)
            assert instance.getInteger(at["status"]) == [status]
            assert words in instance.getString(at["message"])[0].decode()
            assert math.isnan(instance.getReal(at["total.power"])[0]) == (status > 1)
        instance.setFMUstate(start)
        assert instance.getReal(at["total.power"]) == [pytest.approx(train.solve()["total.power"], rel=1e-8)]


def test_it_holds_its_tables_and_machines_and_runs_beside_another(unit, tmp_path):
    folder = tmp_path / "case"
    folder.mkdir()
    commands.polytrain("example", "mapped-anti-surge", "--out", folder)
    plant = line(
        inlet=feed("nitrogen", flow=6.0),
        压缩机=Machine(case=polytrain.load(folder / "mapped-anti-surge.toml")),
    )
    polytrain.export_fmu(plant, tmp_path / "plant.fmu", ["inlet.flow", "压缩机.recycle.enabled"])
    shutil.rmtree(folder)
    assert validate_fmu(str(tmp_path / "plant.fmu")) == []
    with running(unit) as (air, of_air), running(tmp_path / "plant.fmu") as (nitrogen, at):
        assert nitrogen.getReal(at["total.power"]) == [pytest.approx(plant.solve()["total.power"], rel=1e-8)]
        assert air.getReal(of_air["outlet.molar_flow_reached"]) == [pytest.approx(54000 / 3.6 / 22.41397)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "at least one input"),
        (["--input=inlet.temprature"], "temperature"),
        (["--input=K1.guide_vane_angle"], "found by a specification"),
        (["--input=inlet.gas"], "not a number"),
        (["--input=inlet.temperature", "--output=total.steam"], "total.steam"),
        (["--input=inlet.temperature", "--output=blow_off.opening"], "has no value"),
        (["--input=inlet.temperature", "--out=air.zip"], "must end in .fmu"),
    ],
)
def test_bad_requests_write_nothing(options, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = commands.polytrain("fmu", AIR, *options)
    assert (run.status, words in run.err, list(tmp_path.iterdir())) == (2, True, []), run.err


def test_without_the_extra_it_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pythonfmu", None)
    with pytest.raises(polytrain.InputError, match=r'pip install "polytrain\[fmu\]"'):
        polytrain.export_fmu(line(inlet=feed(), K1=stage()), tmp_path / "a.fmu", "inlet.flow")
