"""Exporting a train as formulas: the reduced model, its case's checksum, and its files."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from polytrain.errors import AccuracyError, InputError, unknown_name
from polytrain.flowsheet.case import expect
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text
from polytrain.io.files import files_behind, files_read
from polytrain.notices import joined
from polytrain.progress import Callback, cancellable
from polytrain.quantities.display import UnitSystem
from polytrain.studies.rating.inputs import present_value

if TYPE_CHECKING:
    from polytrain.studies.rating.reduced.outcome import ReducedModel

File = str | PathLike[str]


@cancellable
def export(
    train: Flowsheet,
    inputs: Mapping[str, Any],
    outputs: Iterable[str] | str | None = None,
    out: File | Sequence[File] | None = None,
    *,
    error: float | str = "0.1 %",
    errors: Mapping[str, float | str] | None = None,
    max_solves: int | None = None,
    force: bool = False,
    units: str = "metric",
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    callback: Callback | None = None,
) -> "ReducedModel":
    """Reduce a train to explicit formulas with a stated error, for tools that have no polytrain.

    Parameters
    ----------
    train : Flowsheet
        The train or plant.
    inputs : dict
        Up to eight ranges by path, each "LOW:HIGH" or a pair. An end is SI, text with a unit, or a percentage
        of the case's value. A list or pattern of paths is one input that sets them all. The formulas take SI
        numbers: a flow on the basis of its range, and a pressure absolute.
    outputs : list of str, optional
        Paths of results, where * stands for any text. If unset, the power, the delivered flow, the discharge
        state, and what the case's specifications find.
    out : path or list of paths, optional
        The files to write: .xlsx, .fmu, .py or .c.
    error : float or str
        The worst error wanted in powers, flows and pressures, as a share or a percentage.
    errors : dict, optional
        An error of its own for any output, by path: a percentage, or an amount such as "0.5 K".
    max_solves : int, optional
        The most solves of the full model; 600 for each input if unset.
    force : bool
        Write the files even if the wanted error is not met.
    units : str
        Those of a workbook's results: "SI", "metric" or "US".
    workers : int
        Solve in so many local processes.
    scheduler : str, optional
        Solve on the dask.distributed cluster at this address.
    progress : bool
        Show a bar on standard error.
    callback : callable, optional
        Is given a `Progress` that counts the solves, and cancels by raising `StopIteration`.

    Returns
    -------
    ReducedModel
        It has `met`, `evaluate(inputs)`, `warnings` and `to_dict()`, and each output's error in `formulas`.

    Raises
    ------
    AccuracyError
        If there are files to write and the wanted error is not met. Its `model` is the best that was found.

    Examples
    --------
    >>> import polytrain
    >>> train = polytrain.load("recip-air.toml")
    >>> model = polytrain.export(train, {"outlet.pressure": "7 bar:10 bar"}, ["total.shaft_power"])
    >>> power = model.evaluate({"outlet.pressure": 9e5})["total.shaft_power"]
    >>> model.met, bool(abs(power / train.solve()["total.shaft_power"] - 1) < 0.001)
    (True, True)
    """
    from polytrain.studies.rating.reduced.study import reduce_train

    expect(train, Flowsheet, "train: a Flowsheet")
    expect(errors, Mapping | None, "errors: a dict of errors by output")
    targets, system = checked_targets(train, out), _system(units)
    checksum = hashlib.sha256(case_text(train).encode()).hexdigest()
    model = reduce_train(
        train,
        inputs,
        outputs,
        error=error,
        errors=errors or {},
        max_solves=max_solves,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    notes = (*model.formulas.notes, *_origin(train))
    model = replace(model, formulas=replace(model.formulas, checksum=checksum, notes=notes))
    return with_files(model, targets, force, system)


def write_model(
    model: "ReducedModel", path: File, *, force: bool = False, units: str = "metric"
) -> list[str]:
    """Write a reduced model in the form that the file's suffix names.

    Parameters
    ----------
    model : ReducedModel
        What `export` returned.
    path : path
        The file: .xlsx, .fmu, .py or .c.
    force : bool
        Write it even if the wanted error is not met. The file then says so.
    units : str
        Those of a workbook's results: "SI", "metric" or "US".

    Returns
    -------
    list of str
        Remarks on the file, such as that an FMU holds sources only.

    Examples
    --------
    >>> import polytrain
    >>> model = polytrain.export(polytrain.load("recip-air.toml"), {"crank.speed": "80 %:100 %"})
    >>> polytrain.write_model(model, "piston.c")
    []
    """
    from polytrain.io.export import write_formulas
    from polytrain.studies.rating.reduced.outcome import ReducedModel

    expect(model, ReducedModel, "model: what export returns")
    if not (model.met or force):
        raise refusal(model)
    sources = files_behind(model.flowsheet.source)
    return list(write_formulas(model.formulas, Path(path), _system(units), sources))


def checked_targets(train: Flowsheet, out: File | Sequence[File] | None) -> list[Path]:
    """Return the files to write, once it is known that they may be; before any work is done."""
    from polytrain.io.export import check_target

    names = [out] if isinstance(out, str | PathLike) else out or []
    expect(names, Sequence, "out: a file's path, or a list of them")
    for name in names:
        expect(name, str | PathLike, "out: a file's path")
        check_target(Path(name), files_behind(train.source))
    return list({os.path.realpath(name): Path(name) for name in names}.values())


def with_files(
    model: "ReducedModel", targets: Sequence[Path], force: bool, system: UnitSystem
) -> "ReducedModel":
    """Write each file, and return the model with their names."""
    remarks = [
        remark for target in targets for remark in write_model(model, target, force=force, units=system)
    ]
    return replace(model, files=tuple(map(str, targets)), remarks=tuple(remarks))


def refusal(model: "ReducedModel", remedies: str = "`error`, `max_solves` or `force`") -> AccuracyError:
    """Return the error that says where a model misses, and what can be done."""
    error = AccuracyError(
        "{faults}. No model is written: narrow the ranges, or see {remedies}",
        remedies=remedies,
        faults=joined("; and ", model.faults),
    )
    error.model = model
    return error


def _system(units: Any) -> UnitSystem:
    if isinstance(units, UnitSystem):
        return units
    systems = {system.value.casefold(): system for system in UnitSystem}
    if str(units).casefold() not in systems:
        raise unknown_name("system of units", units, [system.value for system in UnitSystem])
    return systems[str(units).casefold()]


def _origin(train: Flowsheet) -> Iterable[str]:
    yield "The checksum is the SHA-256 of the whole case as `polytrain.save` writes it, with any overrides."
    read = files_read()
    for file in (file for file in files_behind(train.source) if file in read):
        yield f"Read from {file.name}, whose SHA-256 is {read[file]}."
    if train.overridden:
        yield f"Set for this model: {'; '.join(_override(train, path) for path in train.overridden)}."


def _override(train: Flowsheet, path: str) -> str:
    with suppress(InputError):
        value = present_value(train, path)
        return f"{path} = {value:.8g} {value.quantity.unit}".strip()
    choice = train.overridden[path]
    return path if choice == "set" else f"{path} unset" if choice is None else f"{path} = {choice}"
