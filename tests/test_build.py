"""setup.py, on a package of one module, with stand-ins for mypyc and the compiler."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.commands import EXAMPLES

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt", reason="the stand-in compiler is a script"),
]

MYPYC = """
import os
from setuptools import Extension

def mypycify(*_, **__):
    if os.environ["FAILING"] == "mypyc":
        raise SystemExit("a type is wrong")
    return [Extension(f"polytrain.{name}", [f"{name}.c"]) for name in ("first", "second")]
"""
COMPILER = """#!/bin/sh
case "$*" in *"$FAILING.c"*) echo "$FAILING.c is wrong" >&2; exit 1;; esac
while [ "$1" != -o ]; do shift; done
: > "$2"
"""


@pytest.fixture
def build(tmp_path):
    """Builds as pip does for a wheel, and gives the outcome with the names of the files that would go in."""
    shutil.copy(EXAMPLES.parent / "setup.py", tmp_path)
    files = {
        "polytrain/__init__.py": "",
        "examples/a.toml": "",
        "first.c": "",
        "second.c": "",
        "cc": COMPILER,
    }
    for name, text in (files | {"mypyc/__init__.py": "", "mypyc/build.py": MYPYC}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "cc").chmod(0o755)

    def run(choice, failing):
        compiler = str(tmp_path / ("absent" if failing == "compiler" else "cc"))
        done = subprocess.run(
            [sys.executable, "setup.py", "-q", "build", "--build-lib", "lib"],
            cwd=tmp_path,
            env=os.environ
            | {"CC": compiler, "LDSHARED": compiler, "FAILING": failing, "POLYTRAIN_COMPILE": choice},
            capture_output=True,
            text=True,
        )
        return done, sorted(file.name.partition(".")[0] for file in tmp_path.glob("lib/polytrain/*.*"))

    return run


FAILURES = [
    ("compiler", "no working C compiler"),
    ("mypyc", "does not compile: a type is wrong"),
    ("second", "second.c is wrong"),
]


@pytest.mark.parametrize(("failing", "words"), FAILURES)
def test_a_failed_compile_leaves_plain_python_and_says_why(build, failing, words):
    done, files = build("", failing)
    assert (done.returncode, files) == (0, ["__init__"])
    assert "plain Python" in done.stderr
    assert words in done.stderr


@pytest.mark.parametrize(("failing", "words"), FAILURES[::2])
def test_it_is_an_error_where_compiling_was_asked_for(build, failing, words):
    done, _ = build("1", failing)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (1, True, False), (
        done.stderr
    )


def test_a_plain_build_keeps_nothing_of_an_earlier_compiled_one(build):
    assert build("1", "nothing")[1] == ["__init__", "first", "second"]
    done, files = build("0", "nothing")
    assert (done.returncode, files) == (0, ["__init__"])


def test_a_choice_that_is_neither_yes_nor_no_is_refused(build):
    done, files = build("ture", "nothing")
    assert (done.returncode, "must be 0 or 1" in done.stderr, files) == (1, True, [])
