"""The .fmu form, in FMPy and in a host that is written in C."""

import math
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from polytrain.io.export import write_formulas
from tests.io.export.models import AIR, FLOW, POWER, assert_agrees, fan, points, random_model
from tests.io.export.test_c import STRICT

fmpy = pytest.importorskip("fmpy")
from fmpy.validation import validate_fmu  # noqa: E402

from tests.fmi import initialised  # noqa: E402

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler"
    ),
]
FOLDER = "Müller 100% 空分"


def unpacked(file):
    with zipfile.ZipFile(file) as archive:
        archive.extractall(folder := file.parent / FOLDER)
    return folder


def instance_of(folder):
    description = fmpy.read_model_description(folder)
    unit = initialised(folder, description, logger=lambda *_: None)
    return unit, {variable.name: variable.valueReference for variable in description.modelVariables}


def fans_power(folder):
    rows = fmpy.simulate_fmu(str(folder), start_values={AIR: 310}, stop_time=1, output_interval=1)
    return rows[POWER][-1], rows["valid"][-1]


@pytest.fixture(scope="module")
def fans_folder(tmp_path_factory):
    write_formulas(fan(), file := tmp_path_factory.mktemp("fan") / "fan.fmu")
    return unpacked(file)


def test_it_is_valid_and_agrees(tmp_path):
    model, file = random_model(), tmp_path / "空分.fmu"
    assert write_formulas(model, file) == []
    assert validate_fmu(str(file)) == []
    unit, at = instance_of(folder := unpacked(file))
    names = [*(each.path for each in model.outputs), *(f"margin.{each.name}" for each in model.margins)]
    results = [at.get(f"{name}_reached", at[name]) for name in names]
    unit.setReal([at["no_value"]], [math.nan])
    rows, found, valid, causes = points(model, 200), [], [], []
    for time, row in enumerate(rows):
        unit.setReal([at[each.path] for each in model.inputs], row)
        unit.doStep(time, 1)
        found.append(unit.getReal(results))
        valid += unit.getBoolean([at["valid"]])
        causes.append(unit.getString([at["cause"]])[0].decode())
    unit.freeInstance()
    outputs, margins = np.hsplit(np.array(found), [len(model.outputs)])
    assert_agrees(model, rows, outputs, valid, causes, margins)
    description = fmpy.read_model_description(file)
    air, power = description.modelVariables[0], description.modelVariables[len(model.inputs)]
    assert (air.min, air.max, air.unit, "0.073 %" in power.description) == ("253.15", "313.15", "K", True)
    assert ("0123abcd" in description.description, description.coSimulation.needsExecutionTool) == (
        True,
        False,
    )
    assert "<b>" not in (folder / "documentation/index.html").read_text("utf-8")


def test_states_resets_and_wrong_calls(fans_folder):
    unit, at = instance_of(fans_folder)
    kept = unit.serializeFMUstate(state := unit.getFMUstate())
    unit.freeFMUstate(state)
    for restore in (unit.reset, lambda: unit.setFMUstate(unit.deSerializeFMUstate(kept))):
        unit.setReal([at[FLOW]], [5.0])
        assert unit.getReal([at[POWER], at["margin.motor"]]) == pytest.approx([-1e30, -3.5 / 22])
        restore()
        assert unit.getReal([at[POWER]]) == [pytest.approx(16_000)]
    for call in (
        lambda: unit.setReal([at[POWER]], [1.0]),
        lambda: unit.getReal([at["valid"]]),
        lambda: unit.getReal([99]),
        lambda: unit.getInteger([at[FLOW]]),
        lambda: unit.setBoolean([at["valid"]], [True]),
        lambda: unit.deSerializeFMUstate(kept[:-1]),
    ):
        with pytest.raises(Exception, match="status 3"):
            call()
    unit.freeInstance()


def test_an_invalid_point_reaches_the_results_and_the_log_of_a_c_host(fans_folder):
    source, host = Path(__file__).parents[1] / "fmu/host.c", fans_folder / "host"
    subprocess.run(["cc", source, "-o", host, "-ldl", "-pthread"], check=True)

    def run(guid, *rows):
        command = [host, fans_folder / "binaries/linux64/fan.so", (fans_folder / "resources").as_uri(), *rows]
        return subprocess.run(command, env={"GUID": guid}, capture_output=True, text=True).stdout.splitlines()

    assert run(fmpy.read_model_description(fans_folder).guid, "2,280", "5,300", "4,nan", "2,320")[:6] == [
        "row 8600 0",
        "log host unit 1 at 60 s, not valid: the motor is overloaded",
        "row -1e+30 7",
        "log host unit 1 at 120 s, not valid: *.temperature is missing or not a number",
        "row -1e+30 4",
        "row 9400 0",
    ]
    assert run("another") == ["log host unit 3 the GUID is not this binary's; import the unit again"]


def test_the_source_has_every_function_and_no_warning(fans_folder, tmp_path):
    build = ["cc", "-std=c99", *STRICT, "-DFMI2_FUNCTION_PREFIX=fan_", "-S", "-o", "-"]
    code = subprocess.run([*build, fans_folder / "sources/fan.c"], check=True, capture_output=True, text=True)
    exported = [line.split()[1] for line in code.stdout.splitlines() if ".globl" in line]
    assert (len(exported), all(name.startswith("fan_fmi2") for name in exported)) == (34, True)


def test_zig_adds_a_binary_for_windows_even_if_the_model_needs_much_stack(tmp_path):
    pytest.importorskip("ziglang")
    outputs = tuple(fan().outputs[0]._replace(path=f"power {n}") for n in range(600))
    assert write_formulas(replace(fan(), outputs=outputs), tmp_path / "fan.fmu") == []
    assert (unpacked(tmp_path / "fan.fmu") / "binaries/win64/fan.dll").read_bytes()[:2] == b"MZ"


def test_without_zig_and_past_a_broken_compiler_it_takes_the_systems(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setenv("CC", "false")
    assert write_formulas(fan(), tmp_path / "fan.fmu") == []
    assert fans_power(unpacked(tmp_path / "fan.fmu")) == (pytest.approx(16_200), True)


@pytest.mark.parametrize(("compiler", "words"), [("", "no C compiler was found"), ("/bin/false", "status 1")])
def test_without_a_compiler_it_is_a_source_unit_and_says_so(compiler, words, tmp_path, monkeypatch):
    with monkeypatch.context() as bare:
        bare.setitem(sys.modules, "ziglang", None)
        bare.setattr(os, "environ", {"PATH": str(tmp_path), "CC": compiler})
        (remark,) = write_formulas(fan(), file := tmp_path / "fan.fmu")
    assert ("source FMU" in remark, words in remark) == (True, True)
    assert "source FMU" in fmpy.read_model_description(file).description
    assert (validate_fmu(str(file)), fmpy.supported_platforms(file)) == ([], ["c-code"])
    if not compiler and shutil.which("cmake"):
        pytest.importorskip("fmpy.build").build_platform_binary(folder := unpacked(file))
        assert fans_power(folder) == (pytest.approx(16_200), True)
