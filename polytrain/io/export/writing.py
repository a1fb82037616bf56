"""Choosing the form by the file's suffix, and writing it."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.export.c_source import c_source
from polytrain.io.export.fmi_unit import unit_files
from polytrain.io.export.python_source import python_source
from polytrain.io.export.workbook import workbook
from polytrain.io.files import check_writable, replacing
from polytrain.io.fmu.export import archive_of, identifier_of
from polytrain.quantities.display import UnitSystem
from polytrain.studies.rating.reduced.formulas import Formulas

SUFFIXES = (".xlsx", ".fmu", ".c", ".py")


def check_target(path: str | PathLike[str], sources: Iterable[Path | None] = ()) -> None:
    """Raise unless a model can be written there. `sources` are the case's files, which are never replaced."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}")
    check_writable(Path(path), sources)


def write_formulas(
    model: Formulas,
    path: str | PathLike[str],
    system: UnitSystem = UnitSystem.METRIC,
    sources: Iterable[Path | None] = (),
) -> list[str]:
    """Write a reduced model in the form that the file's suffix names.

    Parameters
    ----------
    model
        The formulas.
    path
        A file that ends in .xlsx, .fmu, .c or .py. It is replaced only once the new one is whole.
    system
        A workbook's units, for the results and for inputs without a unit of their own. The others are in SI.
    sources
        Files that must not be overwritten.

    Returns
    -------
    list of str
        What the user should be told about the file, such as that an FMI unit holds no binary.
    """
    target, sources = Path(path), tuple(sources)
    check_target(target, sources)
    remarks: list[str] = []
    with replacing(target, sources) as partial:
        match target.suffix.lower():
            case ".xlsx":
                content = workbook(model, system)
            case ".fmu":
                files, remarks = unit_files(model, identifier_of(target.stem))
                content = archive_of(files)
            case ".c":
                content = c_source(model, identifier_of(target.stem))
            case _:
                content = python_source(model).encode()
        partial.write_bytes(content)
    return remarks
