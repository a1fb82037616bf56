"""FMI units, as FMPy finds them."""

import math
import shutil
import subprocess
import sys
import tomllib
import zipfile
from contextlib import contextmanager
from importlib.metadata import distribution
from pathlib import Path

import fmpy
import numpy as np
import pandas as pd
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

import polytrain
from polytrain import Machine
from polytrain.io.fmu import binaries
from tests import commands
from tests.fmi import initialised
from tests.trains import feed, line, stage

pytest.importorskip("ziglang")  # pythonfmu's library would crash the whole run

AIR = commands.EXAMPLES / "main-air.toml"
RATING = commands.EXAMPLES / "da500-rating.toml"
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
def running(file, folder=None, log=None, verbose=False):
    description, folder = fmpy.read_model_description(file), fmpy.extract(file, folder)
    logger = None if log is None else lambda *entry: log.append((entry[2], entry[4].decode()))
    instance = initialised(folder, description, logger=logger, debug_logging=verbose)
    yield instance, {variable.name: [variable.valueReference] for variable in description.modelVariables}
    instance.terminate()
    instance.freeInstance()
    shutil.rmtree(folder, ignore_errors=True)  # on Windows pythonfmu's library stays loaded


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
    rows = fmpy.simulate_fmu(unit, stop_time=86400, output_interval=3600, input=signals)[1:]
    swept = polytrain.sweep(polytrain.load(AIR), conditions=pd.DataFrame(day)[:24], outputs=OUTPUTS[:3])
    assert set(rows["status"]) <= {0, 1}
    assert min(rows["blow_off.mass_flow"]) == 0 < max(rows["blow_off.mass_flow"])
    for path in OUTPUTS[:3]:
        assert rows[path] == pytest.approx(swept[path].to_numpy(), rel=1e-6)
    assert rows["outlet.molar_flow_reached"] == pytest.approx(day["outlet.molar_flow"][:24], rel=1e-6)


@pytest.mark.slow
def test_a_program_runs_it_again_and_again_and_ends_cleanly(unit):
    code = f"import fmpy\nfor _ in range(4): fmpy.simulate_fmu({unit!r}, stop_time=1, output_interval=1)"
    done = subprocess.run([sys.executable, "-c", code], cwd=commands.EXAMPLES.parent, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_failed_point_shows_no_old_values_and_the_run_goes_on(tmp_path):
    train = polytrain.load(RATING)
    polytrain.export_fmu(train, tmp_path / "a.fmu", "inlet.flow", "total.power")
    with running(tmp_path / "a.fmu") as (instance, at):
        start = instance.getFMUstate()
        for flow, status, words in ((10.0, 0, ""), (30, 3, "choke"), (-1, 2, "range"), (7, 1, "surge")):
            instance.setReal(at["inlet.flow"], [flow])
            instance.doStep(0.0, 1.0)
            assert instance.getInteger(at["status"]) == [status]
            assert words in instance.getString(at["message"])[0].decode()
            assert (instance.getReal(at["total.power"]) == [-1e30]) == (status > 1)
        instance.setFMUstate(start)
        assert instance.getReal(at["total.power"]) == [pytest.approx(train.solve()["total.power"], rel=1e-8)]


@pytest.fixture(scope="module")
def rating(tmp_path_factory):
    file = tmp_path_factory.mktemp("fmu") / "rating.fmu"
    polytrain.export_fmu(polytrain.load(RATING), file, "inlet.flow", "total.power")
    return str(file)


def stepped(instance, at, flow):
    instance.setReal(at["inlet.flow"], [flow])
    instance.doStep(0.0, 1.0)
    return instance.getReal(at["total.power"])[0]


@pytest.mark.parametrize("name", ["Müller", "空分 #2", "50%25 a%20b"])
def test_it_runs_in_a_folder_of_any_name(rating, name, tmp_path):
    power = polytrain.load(RATING).solve({"inlet.flow": 10.0})["total.power"]
    with running(rating, tmp_path / name) as (instance, at):
        assert stepped(instance, at, 10.0) == pytest.approx(power, rel=1e-7)


@pytest.mark.parametrize("verbose", [False, True])
def test_a_failure_is_always_logged_once_and_a_warning_on_request(rating, verbose):
    with running(rating, log=(log := []), verbose=verbose) as (instance, at):
        for flow in (10.0, -1.0, -1.0, 7.0):
            stepped(instance, at, flow)
        warning = instance.getString(at["message"])[0].decode()
    assert [status for status, _ in log] == [1] * (1 + verbose)
    assert "status 2, bad input" in log[0][1]
    assert log[-1][1].endswith(warning) == verbose


def test_the_host_chooses_what_a_missing_result_reads_until_a_reset(rating):
    with running(rating) as (instance, at):
        start = instance.getReal(at["total.power"])
        instance.setReal(at["no_value"], [math.nan])
        assert math.isnan(stepped(instance, at, -1.0))
        instance.reset()
        assert instance.getReal(at["total.power"]) == pytest.approx(start, rel=1e-8)
        assert stepped(instance, at, math.nan) == -1e30


def test_a_saved_state_passes_to_another_instance(rating):
    with running(rating) as (first, at), running(rating) as (second, _):
        power, state = stepped(first, at, 9.5), first.getFMUstate()
        saved = first.serializeFMUstate(state)
        first.freeFMUstate(state)
        second.setFMUstate(second.deSerializeFMUstate(saved))
        assert second.getReal(at["total.power"]) == [pytest.approx(power, rel=1e-8)]


def test_a_wrong_call_is_an_error_in_the_log_and_harms_nothing(rating):
    with running(rating, log=(log := [])) as (instance, at):
        for call, words in (
            (lambda: instance.getReal([99]), "no Real variable has the value reference 99"),
            (lambda: instance.getReal(at["status"]), "no Real variable"),
            (lambda: instance.setReal(at["total.power"], [1.0]), "is an output"),
            (instance.cancelStep, "has no fmi2CancelStep"),
        ):
            with pytest.raises(FMICallException):
                call()
            assert (log[-1][0], words in log[-1][1]) == (3, True)
        assert stepped(instance, at, 10.0) > 0


def as_release_0_2_0_wrote_it(folder):
    """That release's files, with pythonfmu's from its package. Its description had no `no_value`."""
    with zipfile.ZipFile(file := folder / "old.fmu", "w") as archive:
        package = Path(distribution("pythonfmu").locate_file("pythonfmu"))
        for module in package.glob("*.py"):
            archive.write(module, f"resources/pythonfmu/{module.name}")
        for library in package.glob("resources/binaries/*/*"):
            archive.write(library, f"binaries/{library.parent.name}/old{library.suffix}")
        for name, text in tomllib.loads(
            Path(__file__).with_name("unit-0.2.0.toml").read_text("utf-8")
        ).items():
            archive.writestr(name, text)
    return str(file)


def test_a_unit_of_release_0_2_0_keeps_its_results_and_its_nan_and_now_logs(tmp_path):
    with running(as_release_0_2_0_wrote_it(tmp_path), log=(log := []), verbose=True) as (instance, at):
        state = instance.getFMUstate()
        assert math.isnan(stepped(instance, at, -1.0))
        assert (instance.getInteger(at["status"]), "bad input" in log[-1][1]) == ([2], True)
        instance.setFMUstate(state)
        assert instance.getReal(at["total.power"]) == [pytest.approx(525203.2, rel=1e-6)]  # as it gave then


@pytest.mark.parametrize("cause", ["takes ziglang", "cannot build the unit's library: blocked"])
def test_where_zig_is_missing_or_fails_a_unit_is_still_written(cause, tmp_path, monkeypatch):
    if "blocked" in cause:
        (tmp_path / "ziglang.py").write_text("raise SystemExit('blocked')", encoding="utf-8")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        binaries._built.cache_clear()
    else:
        monkeypatch.setitem(sys.modules, "ziglang", None)
    train = polytrain.load(RATING)
    with pytest.warns(UserWarning, match=cause):
        polytrain.export_fmu(train, tmp_path / "a.fmu", "inlet.flow", "total.power")
    with running(tmp_path / "a.fmu") as (instance, at):
        assert instance.getReal(at["total.power"]) == [pytest.approx(train.solve()["total.power"], rel=1e-8)]
        assert stepped(instance, at, -1.0) == -1e30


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
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setitem(sys.modules, "pythonfmu", None)
    with pytest.raises(polytrain.InputError, match=r'pip install "polytrain\[fmu\]"'):
        polytrain.export_fmu(line(inlet=feed(), K1=stage()), tmp_path / "a.fmu", "inlet.flow")
