"""The outputs of a reduced model, and the error that each is held to."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Result
from polytrain.kit.declarations import Number
from polytrain.quantities.text import is_percentage
from polytrain.studies.rating.inputs import settable
from polytrain.studies.rating.sweep.outputs import chosen_outputs

USUAL_ERROR = 1e-3
MAX_OUTPUTS = 60
_ERRORS = (1e-6, 0.1)
_HELD = (q.POWER, q.PRESSURE, q.PRESSURE_DIFFERENCE, *q.FLOW.alternatives)
_DIFFERENCES = {q.TEMPERATURE: q.TEMPERATURE_DIFFERENCE, q.PRESSURE: q.PRESSURE_DIFFERENCE}
_OF_DRIVERS = ("total.electric_power", "total.steam_flow", "total.fuel_power")
_MOST_SETTINGS = 3


class Wish(NamedTuple):
    """An output, and its worst error: as a share, or else in SI. One that is not held only aims at it."""

    path: str
    quantity: q.Quantity
    error: float
    is_share: bool = True
    is_held: bool = True


def usual_outputs(result: Result) -> list[str]:
    """List a train's power, delivered flow and discharge state, and what its own specifications find."""
    train = result._flowsheet
    power = "total.shaft_power" if "total.shaft_power" in result else "total.power"
    drawn = [path for path in _OF_DRIVERS if result.get(path) not in (None, 0.0, result[power])]
    end = f"{train.layout.main_line[-1]}.temperature"
    settings = [c.path for c in train.own_controls if c.declaration.quantity is not q.FLOW]
    paths = [
        power,
        *drawn,
        "total.delivered_flow",
        "total.discharge_pressure",
        end,
        *settings[:_MOST_SETTINGS],
    ]
    return [path for path in paths if path in result]


def read_error(value: Any) -> float:
    """Return a wanted error as a share, from a share or a percentage."""
    share = float(Number(quantity=q.RATIO, help="").read(value, False))
    if not _ERRORS[0] <= share <= _ERRORS[1]:
        raise InputError(
            f"it must be from {100 * _ERRORS[0]:g} % to {100 * _ERRORS[1]:g} %, and is {100 * share:g} %; "
            'write it like "0.3 %"'
        )
    return share


def wishes_of(
    results: Sequence[Result],
    outputs: Iterable[str] | str | None,
    inputs: Iterable[str],
    error: float,
    own_errors: Mapping[str, Any],
) -> list[Wish]:
    """Check the outputs against some solved points. Powers, flows and pressures are held to `error`."""
    first = results[0]
    patterns = [outputs] if isinstance(outputs, str) else list(outputs or ())
    for pattern in (pattern for pattern in patterns if not isinstance(pattern, str)):
        raise InputError(f"an output is named by its path, not by {pattern!r}")
    for path in patterns:
        declaration = None
        with suppress(InputError):
            declaration = settable(first._flowsheet, path)
        if not isinstance(declaration, Number | None) and path not in first:
            raise InputError(
                f"{path} cannot be an output: it is a choice or a text, and formulas give numbers"
            )
    paths = chosen_outputs(first._flowsheet, patterns, results) if patterns else usual_outputs(first)
    paths = [
        path for path in paths if path in patterns or not (path in inputs or _fault(path, results))
    ] or paths[:1]
    if len(paths) > MAX_OUTPUTS:
        raise InputError(f"there are {len(paths)} outputs; the limit is {MAX_OUTPUTS}. Name fewer")
    for path in paths:
        if fault := _fault(path, results):
            raise InputError(f"{path} cannot be an output: {fault}")
    for path in own_errors.keys() - set(paths):
        raise unknown_name("output", path, paths).within("error")
    kinds = {path: first.quantity(path) or q.RATIO for path in paths}
    held = {path for path in paths if kinds[path] in _HELD or path in own_errors} or set(paths)
    return [
        _own(path, kinds[path], own_errors[path])
        if path in own_errors
        else Wish(path, kinds[path], error, True, path in held)
        for path in paths
    ]


def _fault(path: str, results: Sequence[Result]) -> str | None:
    value = next((result[path] for result in results if path in result), None)
    if value is None:
        return "it has no value in this case"
    if isinstance(value, str):
        return "it is text, and formulas give numbers only"
    return "it is a yes or a no, and formulas give numbers only" if isinstance(value, bool) else None


def _own(path: str, quantity: q.Quantity, value: Any) -> Wish:
    with InputError.placed(f"error of {path}"):
        if is_percentage(value):
            return Wish(path, quantity, read_error(value))
        declaration = Number(quantity=_DIFFERENCES.get(quantity, quantity), help="", above=0)
        return Wish(path, quantity, float(declaration.read(value, False)), is_share=False)
