"""A unit's shared libraries. Zig builds those for 64-bit Linux and Windows on any system."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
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
_ZIG = (sys.executable, "-m", "ziglang", "cc")
_LONGEST_BUILD, _LONGEST_COMPLAINT = 600, 1000  # seconds, and characters
_NO_COMPILER = 'no C compiler was found; pip install "polytrain[fmu]" adds one'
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
    return _build("ziglang", [*_ZIG, *_OPTIONS, *_LIBRARIES[name]], _SOURCE.read_bytes(), name)


def libraries_of(source: bytes, identifier: str) -> tuple[dict[str, bytes], list[str]]:
    """Compile a unit that is all C, with whatever compiler is at hand.

    Returns the libraries by their names in the archive, and why any of them is lacking.
    """
    own, files = _own_library(), {}
    faults: dict[str, list[str]] = {own: []}
    for name, compiler, command in _ways(own):
        if name not in files:
            try:
                files[name] = _build(compiler, command, source, name)
            except InputError as error:
                faults.setdefault(name, []).append(str(error))
    lacking = [
        f"There is no binary for {name.partition('/')[0]}: {'; '.join(dict.fromkeys(causes)) or _NO_COMPILER}"
        for name, causes in faults.items()
        if name not in files
    ]
    return {f"binaries/{name.format(identifier)}": library for name, library in files.items()}, lacking


def _own_library() -> str:
    system, suffix = {"win32": ("win", "dll"), "darwin": ("darwin", "dylib")}.get(
        sys.platform, ("linux", "so")
    )
    return f"{system}{64 if sys.maxsize > 2**32 else 32}/{{}}.{suffix}"


def _ways(own: str) -> Iterator[tuple[str, str, list[str]]]:
    """Each library that may be built, with a compiler's name and its command; the best way comes first."""
    has_zig, is_x86 = find_spec("ziglang") is not None, platform.machine().lower() in ("x86_64", "amd64")
    shared = ["-shared", "-O2", *([] if os.name == "nt" else ["-fPIC"])]
    for name, target in _LIBRARIES.items():
        if has_zig and (is_x86 or name != own):  # FMI 2.0 has one folder for all processors
            yield name, "ziglang", [*_ZIG, *_OPTIONS, "-DNO_C_RUNTIME", *target]
    named = os.environ.get("CC", "")
    for words in ([named], named.split(), ["cc"], ["gcc"], ["clang"], ["cl"]):
        if words and (program := shutil.which(words[0])):
            options = ["/nologo", "/LD", "/O2"] if Path(program).stem.lower() == "cl" else shared
            yield own, words[0], [os.path.abspath(program), *words[1:], *options]
    if has_zig and not (is_x86 and own in _LIBRARIES):
        yield own, "ziglang", [*_ZIG, *shared]


def _build(compiler: str, command: list[str], source: bytes, name: str) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder, Path(name.format("unit")).name)
        Path(folder, "unit.c").write_bytes(source)
        try:
            done = subprocess.run(
                [*command, "unit.c", *([] if "/LD" in command else ["-o", built.name])],
                cwd=folder,
                env=os.environ | {"ZIG_GLOBAL_CACHE_DIR": folder, "ZIG_LOCAL_CACHE_DIR": folder},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_LONGEST_BUILD,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"{compiler} cannot build the unit's library: {error}") from None
        if done.returncode or not built.is_file():
            said = (done.stderr or done.stdout).decode(errors="replace").strip()[:_LONGEST_COMPLAINT]
            cause = said or f"it ended with status {done.returncode}"
            raise InputError(f"{compiler} cannot build the unit's library: {cause}")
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
