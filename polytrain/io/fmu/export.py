"""Writing the unit: the whole case, the list of its variables, and a library that hands both to polytrain."""

import io
import json
import re
import zipfile
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text
from polytrain.io.files import check_writable, files_behind, replacing
from polytrain.io.fmu.binaries import runtime_files
from polytrain.io.fmu.description import model_description
from polytrain.io.fmu.model import NO_VALUE, scalars_of
from polytrain.io.fmu.variables import CASE_FILE, INTERFACE_FILE, Variable, variables_of

_ABOUT = "Steady state; needs Python with polytrain where it runs."


def export_fmu(
    train: Flowsheet,
    path: str | PathLike[str],
    inputs: Iterable[str] | str,
    outputs: Iterable[str] | str | None = None,
) -> list[Variable]:
    """Write the train as an FMI 2.0 co-simulation unit, which needs Python and polytrain where it runs.

    Parameters
    ----------
    train : Flowsheet
        The train.
    path : str or path
        The .fmu file to write.
    inputs : str or list of str
        The paths of inputs or of specifications' targets. The unit takes them in SI, with rpm and degrees.
    outputs : str or list of str, optional
        The paths of results, as for `sweep`.

    Returns
    -------
    list of Variable
        The unit's variables, each with a `name`, a `path`, a `unit` and `is_input`.

    Examples
    --------
    >>> import polytrain
    >>> train = polytrain.load("da500-oxygen.toml")
    >>> variables = polytrain.export_fmu(train, "oxygen.fmu", "inlet.temperature", "total.shaft_power")
    >>> [(each.name, each.unit) for each in variables]
    [('inlet.temperature', 'K'), ('total.shaft_power', 'W')]
    """
    if not isinstance(train, Flowsheet):
        raise InputError(f"export_fmu takes a Flowsheet, such as load(FILE), not {type(train).__name__}")
    target, sources = Path(path), files_behind(train.source)
    if target.suffix != ".fmu":
        raise InputError(f"{target}: the name must end in .fmu")
    check_writable(target, sources)
    variables, identifier = variables_of(train, inputs, outputs), identifier_of(target.stem)
    interface = {
        "format": 1,
        "model": identifier,
        "inputs": [variable.path for variable in variables if variable.is_input],
        "outputs": [variable.path for variable in variables if not variable.is_input],
        "no_value": NO_VALUE,
    }
    files = {
        "modelDescription.xml": model_description(identifier, train.title, scalars_of(variables), _ABOUT),
        f"resources/{CASE_FILE}": case_text(train).encode(),
        f"resources/{INTERFACE_FILE}": json.dumps(interface).encode(),
        **runtime_files(identifier),
    }
    with replacing(target, sources) as partial:
        partial.write_bytes(archive_of(files))
    return variables


def archive_of(files: Mapping[str, bytes]) -> bytes:
    """Return a unit's zip archive."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def identifier_of(stem: str) -> str:
    """FMI names a unit's library after its model, so this must be a name in C."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_")
    return name if name[:1].isalpha() else f"train_{name}".rstrip("_")
