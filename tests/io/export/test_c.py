"""The .c form."""

import ctypes
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from polytrain.io.export import write_formulas
from tests.io.export.models import assert_agrees, fan, points, random_model

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32" or not shutil.which("cc"), reason="needs a C compiler"),
]
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]


@pytest.mark.parametrize("margins", [0, 10])
def test_it_compiles_alone_without_a_warning_and_agrees(margins, tmp_path):
    model, file = random_model(margins=margins), tmp_path / "Luft 1.c"
    write_formulas(model, file)
    alone = ["-std=c89", "-nostdinc", "-O2", "-shared", "-fPIC"]
    subprocess.run(["cc", *alone, *STRICT, file, "-o", tmp_path / "air.so"], check=True)
    library, rows = ctypes.CDLL(tmp_path / "air.so"), points(model, 300)
    library.Luft_1_cause.restype = ctypes.c_char_p
    outputs, limits = np.zeros((len(rows), len(model.outputs))), np.zeros((len(rows), margins))
    valid, causes, code = [], [], ctypes.c_int()
    for arrays in zip(rows, outputs, limits, strict=True):
        valid.append(library.Luft_1_evaluate(*(array.ctypes for array in arrays), ctypes.byref(code)))
        causes.append(library.Luft_1_cause(code).decode())
    assert library.Luft_1_evaluate(rows[0].ctypes, outputs[0].ctypes, None, None) == valid[0]
    assert library.Luft_1_cause(-1) == b"no such code"
    outputs, limits = (np.where(array == -1e30, np.nan, array) for array in (outputs, limits))
    assert_agrees(model, rows, outputs, valid, causes, limits)
    assert all(words in file.read_text("utf-8") for words in ("0123abcd", "253.15 to 313.15 K", "0.073 %"))


def test_a_constant_compiles_as_cpp_but_not_with_fast_math(tmp_path):
    model = replace(fan(), outputs=(fan().outputs[0]._replace(value="least"),), margins=())
    write_formulas(model, file := tmp_path / "fan.c")
    subprocess.run([shutil.which("c++") or "cc", *STRICT, "-fsyntax-only", file], check=True)
    done = subprocess.run(["cc", "-ffast-math", "-fsyntax-only", file], capture_output=True, text=True)
    assert "without fast math" in done.stderr
