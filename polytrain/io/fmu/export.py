"""Writing the unit: the whole case, the list of its variables, and a script that hands both to polytrain."""

import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from os import PathLike
from pathlib import Path

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text
from polytrain.io.files import check_writable, files_behind, replacing
from polytrain.io.fmu.variables import CASE_FILE, INTERFACE_FILE, Variable, variables_of

_MODULE = "polytrain_unit"
_SCRIPT = """\
import ctypes

from polytrain.io.fmu import slave

# For each instance pythonfmu 0.7 runs this script, and then releases its globals once too often.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Train(slave.TrainSlave):
    pass
"""


def export_fmu(
    train: Flowsheet,
    path: str | PathLike[str],
    inputs: Iterable[str] | str,
    outputs: Iterable[str] | str | None = None,
) -> list[Variable]:
    """Write the train as an FMI co-simulation unit, which needs Python and polytrain where it runs.

    `inputs` are paths of inputs or targets. `outputs` are as for `sweep`. Returns the unit's variables.
    """
    if not isinstance(train, Flowsheet):
        raise InputError(f"export_fmu takes a Flowsheet, such as load(FILE), not {type(train).__name__}")
    target, sources = Path(path), files_behind(train.source)
    if target.suffix != ".fmu":
        raise InputError(f"{target}: the name must end in .fmu")
    check_writable(target, sources)
    if find_spec("pythonfmu") is None:
        raise InputError('writing an FMU takes pythonfmu; install it with: pip install "polytrain[fmu]"')
    from pythonfmu import FmuBuilder

    variables = variables_of(train, inputs, outputs)
    interface = {
        "format": 1,
        "model": _identifier(target.stem),
        "inputs": [variable.path for variable in variables if variable.is_input],
        "outputs": [variable.path for variable in variables if not variable.is_input],
    }
    files = {f"{_MODULE}.py": _SCRIPT, CASE_FILE: case_text(train), INTERFACE_FILE: json.dumps(interface)}
    with replacing(target, sources) as partial, tempfile.TemporaryDirectory() as name, _imports_restored():
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text, encoding="utf-8")
        script, *resources = (folder / file for file in files)
        built = FmuBuilder.build_FMU(
            script, folder / "unit.fmu", resources, canGetAndSetFMUstate=True, canSerializeFMUstate=True
        )
        shutil.copyfile(built, partial)
    return variables


def _identifier(stem: str) -> str:
    """FMI names a unit's library after its model, so this must be a name in C."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_")
    return name if name[:1].isalpha() else f"train_{name}".rstrip("_")


@contextmanager
def _imports_restored() -> Iterator[None]:
    """The builder leaves its script imported, and its folder on the search path."""
    search_path, running = list(sys.path), sys.modules.pop(_MODULE, None)
    try:
        yield
    finally:
        sys.path[:] = search_path
        sys.modules.pop(_MODULE, None)
        if running is not None:
            sys.modules[_MODULE] = running
