"""A unit's shared libraries for 64-bit Linux and Windows, both built on any system."""

import os
import subprocess
import sys
import tempfile
import warnings
from functools import cache
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

from polytrain.errors import InputError

_SOURCE = Path(__file__).with_name("library.c")
_LIBRARIES = {
    "linux64/{}.so": ("-target", "x86_64-linux-none", "-fPIC"),
    "win64/{}.dll": ("-target", "x86_64-windows-gnu", "-lkernel32"),
}
_OPTIONS = ("-shared", "-nostdlib", "-ffreestanding", "-fno-stack-protector", "-Os", "-s")
_PYTHONFMU_SCRIPT = b"""\
import ctypes

from polytrain.io.fmu import slave

# For each instance pythonfmu 0.7 runs this script, and then releases its globals once too often.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Train(slave.TrainSlave):
    pass
"""


def runtime_files(identifier: str) -> dict[str, bytes]:
    """The files that make a unit run, by their names in its archive."""
    try:
        return {f"binaries/{name.format(identifier)}": _compiled(name) for name in _LIBRARIES}
    except InputError as error:
        # Not where Python imports it from, which may be the copy in a unit that has run.
        installed = next(iter(distributions(name="pythonfmu")), None)
        if installed is None or find_spec("pythonfmu") is None:
            raise
        warnings.warn(
            "this unit gets pythonfmu's library, which crashes its host in a folder whose name is not plain "
            f"ASCII, and may log only with debug logging on. The cause: {error}",
            stacklevel=3,
        )
    return _from_pythonfmu(Path(str(installed.locate_file("pythonfmu"))), identifier)


def _compiled(name: str) -> bytes:
    if find_spec("ziglang") is None:
        raise InputError('writing an FMU takes ziglang; install it with: pip install "polytrain[fmu]"')
    return _built(name)


@cache
def _built(name: str) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder, Path(name.format("unit")).name)
        command = [sys.executable, "-m", "ziglang", "cc", *_OPTIONS, str(_SOURCE), *_LIBRARIES[name]]
        done = subprocess.run(
            [*command, "-o", str(built)],
            env=os.environ | {"ZIG_GLOBAL_CACHE_DIR": folder, "ZIG_LOCAL_CACHE_DIR": folder},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        if done.returncode or not built.is_file():
            cause = done.stderr.decode(errors="replace").strip() or f"it ended with status {done.returncode}"
            raise InputError(f"ziglang cannot build the unit's library: {cause}")
        return built.read_bytes()


def _from_pythonfmu(package: Path, identifier: str) -> dict[str, bytes]:
    """A ready-made library, for where Zig is missing or cannot run. slave.py serves it."""
    files = {f"resources/pythonfmu/{module.name}": module.read_bytes() for module in package.glob("*.py")}
    for name in _LIBRARIES:
        for library in package.glob(f"resources/binaries/{name.format('*')}"):
            files[f"binaries/{name.format(identifier)}"] = library.read_bytes()
    return files | {
        "resources/slavemodule.txt": b"polytrain_unit",
        "resources/polytrain_unit.py": _PYTHONFMU_SCRIPT,
    }
