"""FMI units, in a host that is written in C."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

import polytrain
from tests.commands import EXAMPLES

pytest.importorskip("ziglang")

LIBPYTHON = Path(*(str(sysconfig.get_config_var(name)) for name in ("LIBDIR", "INSTSONAME")))
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        sys.platform != "linux"
        or not shutil.which("cc")
        or ".so" not in LIBPYTHON.name
        or not LIBPYTHON.exists(),
        reason="needs Linux, a C compiler and Python as a shared library",
    ),
]


@pytest.fixture(scope="module")
def train():
    return polytrain.load(EXAMPLES / "da500-rating.toml")


@pytest.fixture(scope="module")
def folder(tmp_path_factory, train):
    folder = tmp_path_factory.mktemp("host") / "Müller 100% 空分"
    folder.mkdir()
    polytrain.export_fmu(train, folder / "a.fmu", "inlet.flow", "total.power")
    with zipfile.ZipFile(folder / "a.fmu") as archive:
        archive.extractall(folder)
    source = Path(__file__).with_name("host.c")
    subprocess.run(["cc", source, "-o", folder / "host", "-ldl", "-pthread"], check=True)
    return folder


def host(folder, uri, *flows, **settings):
    environment = os.environ | {
        "LD_PRELOAD": str(LIBPYTHON),
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "PYTHONPATH": f"{EXAMPLES.parent}:{os.environ.get('PYTHONPATH', '')}",
    }
    command = [folder / "host", folder / "binaries/linux64/a.so", uri, *map(str, flows)]
    done = subprocess.run(command, env=environment | settings, capture_output=True, encoding="utf-8")
    assert done.stderr == ""
    return done.returncode, done.stdout.splitlines()


def test_a_failed_point_reaches_the_results_and_the_log(folder, train):
    uri = (folder / "resources").as_uri().replace("file:///", "file:/")
    status, lines = host(folder, uri, 10, 30, 10, LC_ALL="C")
    rows = [tuple(map(float, line.split()[1:])) for line in lines if line.startswith("row")]
    solved = (pytest.approx(train.solve({"inlet.flow": 10.0})["total.power"], rel=1e-7), 0)
    assert (status, rows) == (0, [solved, (-1e30, 3), solved] * 2)
    first, _ = (line for line in lines if line.startswith("log"))
    assert first.startswith("log host unit 1 at 60 s, status 3, no solution: K1: beyond choke")


@pytest.mark.parametrize(
    ("settings", "words"),
    [({}, "resources are not at 'file:///no%20such%s'"), ({"LD_PRELOAD": ""}, "needs Python")],
)
def test_what_keeps_it_from_starting_is_logged_and_the_host_lives(folder, settings, words):
    status, (line,) = host(folder, "file:///no%20such%s", **settings)
    assert (status, line.startswith("log host unit 3"), words in line) == (1, True, True), line


def test_a_python_without_polytrain_is_named(folder, tmp_path):
    (tmp_path / "polytrain.py").write_text("raise ImportError('100% absent')", encoding="utf-8")
    status, (line,) = host(folder, (folder / "resources").as_uri(), PYTHONPATH=str(tmp_path))
    assert (status, "needs polytrain" in line, line.endswith("100% absent")) == (1, True, True), line
