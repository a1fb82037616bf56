"""Arguments and steps that the commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from polytrain.errors import InputError, PolytrainError
from polytrain.quantities.display import UnitSystem

if TYPE_CHECKING:
    from polytrain.flowsheet.flowsheet import Flowsheet, Result

CaseArgument = Annotated[Path, typer.Argument(metavar="CASE", help="Case file (TOML).", show_default=False)]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help='Override an input, as in inlet.temperature="35 degC".'),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON: SI, with rpm and degrees.")]


def _keep_for_errors(context: typer.Context, units: UnitSystem) -> UnitSystem:
    context.ensure_object(dict)["units"] = units
    return units


UnitsOption = Annotated[
    UnitSystem,
    typer.Option(
        "--units",
        case_sensitive=False,
        callback=_keep_for_errors,
        help="Units of all output. If unset, the case's own in the terminal and report, and SI in files.",
        show_default=False,
    ),
]


def overrides_from(settings: list[str] | None) -> dict[str, Any]:
    """The PATH=VALUE texts of --set. An empty value unsets; a list or table is written as in TOML."""
    import tomllib

    from polytrain.io.documents import MAX_DEPTH, check_depth

    overrides: dict[str, Any] = {}
    for setting in settings or ():
        path, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not path:
            raise InputError(f'--set {setting}: expected PATH=VALUE, such as inlet.temperature="35 degC"')
        if path.count(".") > MAX_DEPTH:
            raise InputError(f"--set {path[:40]}...: the path is nested more than {MAX_DEPTH} deep")
        overrides[path] = text or None
        if text.startswith(("[", "{", '"')):
            try:
                overrides[path] = tomllib.loads(f"value = {text}")["value"]
            except (ValueError, RecursionError) as error:
                raise InputError(f"--set {path}: not a valid list, table or quoted text: {error}") from None
    check_depth(overrides)
    return overrides


@contextmanager
def naming(file: Path) -> Iterator[None]:
    """Put a file's name before any error that does not have it yet."""
    try:
        yield
    except PolytrainError as error:
        raise (error if str(error).startswith(f"{file}: ") else error.within(file)) from None


def load_case(case: Path, settings: list[str] | None) -> "Flowsheet":
    """The case file's flowsheet with --set applied."""
    from polytrain.io.case import load

    with naming(case):
        return load(case).changed(overrides_from(settings), from_file=True)


def solve_case(case: Path, settings: list[str] | None) -> "Result":
    """The case file solved with --set applied."""
    from polytrain.io.case import load

    with naming(case):
        overrides, train = overrides_from(settings), load(case)
        train.changed(overrides, from_file=True)  # a list or table here must carry its units too
        return train.solve(overrides)


def print_json(document: dict[str, Any]) -> None:
    import json

    print(json.dumps(document, indent=2, allow_nan=False))
