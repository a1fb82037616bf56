"""What a dotted path names, and its quantity, before anything is solved."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.connections import INLET
from polytrain.flowsheet.graph.nesting import unit_at
from polytrain.flowsheet.totals import TOTAL_OUTPUTS
from polytrain.flowsheet.values.balances import BALANCE_OUTPUTS
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import Number
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Apart, Assembly, Source, Unit
from polytrain.kit.stream import STREAM_OUTPUTS
from polytrain.quantities import Measure, Quantity
from polytrain.quantities.measure import basis

_OF_THE_TRAIN = {"total": TOTAL_OUTPUTS, "balance": BALANCE_OUTPUTS}


def numeric_inputs(parameters: Parameters) -> dict[str, tuple[Number, float | None]]:
    """Declaration and value of each number among the inputs, by its path below the unit."""
    return {path: (kind, value) for path, kind, value in parameters.inputs() if isinstance(kind, Number)}


def find_input(path: str, units: Mapping[str, Unit], ambient: Ambient) -> tuple[Number, float | None]:
    """Declaration and value of the numeric input at a path."""
    owner, rest = owner_of(path, units, ambient)
    if isinstance(declared := owner.declared.get(rest), Number):
        return declared, getattr(owner, rest)
    inputs = numeric_inputs(owner)
    if rest not in inputs:
        raise unknown_name("numeric input", path, (f"{path.removesuffix(rest)}{key}" for key in inputs))
    return inputs[rest]


def on_written_basis(
    name: str, numbers: Mapping[str, float], units: Mapping[str, Unit], ambient: Ambient
) -> dict[str, float]:
    """New numbers for a unit's inputs, each flow on the basis that the old one was written on."""
    written = {key: find_input(f"{name}.{key}", units, ambient)[1] for key in numbers}
    return {
        key: Measure(numbers[key], old.quantity) if isinstance(old, Measure) else numbers[key]
        for key, old in written.items()
    }


def owner_of(path: str, units: Mapping[str, Unit], ambient: Ambient) -> tuple[Parameters, str]:
    """The innermost unit that a path leads into, or the ambient, and the rest of the path."""
    name, _, rest = path.partition(".")
    if name == "ambient":
        return ambient, rest
    owner, rest = unit_at(path, units)
    if owner is None:
        raise unknown_name("unit", name, [*(name for name in units if "." not in name), "ambient"])
    return owner, rest


def not_an_input(path: str, units: Mapping[str, Unit], ambient: Ambient) -> InputError:
    """The error for an override that names no input, which tells a result from a misspelling."""
    name, _, key = path.partition(".")
    owner = ambient if name == "ambient" else units.get(name)
    if owner is None:
        error = unknown_name("unit", name, [*units, "ambient"]).within(path)
    else:
        error = unknown_name("key", key, owner.declared).of_unit(name)
    try:
        quantity_of(path, units, ambient)
    except InputError:
        return error
    advice = f"{path} is a result, not an input: set an input, or make it the target of a specification"
    return InputError(advice if owner is None else f"{advice}. {error}")


def _quantities(
    name: str, units: Mapping[str, Unit], ambient: Ambient
) -> Iterator[tuple[str, Quantity | None]]:
    if name in _OF_THE_TRAIN:
        yield from ((key, output.quantity) for key, output in _OF_THE_TRAIN[name].items())
        return
    owner = ambient if name == "ambient" else units[name]
    if isinstance(owner, Unit):
        yield from ((key, output.quantity) for key, output in owner.outputs.items())
        for port in owner.ports if isinstance(owner, Source | Apart) else (INLET, *owner.ports):
            yield from ((f"{port}.{key}", output.quantity) for key, output in STREAM_OUTPUTS.items())
        if isinstance(owner, Assembly):
            yield from ((f"total.{key}", output.quantity) for key, output in TOTAL_OUTPUTS.items())
        for inner in (parts := owner.inner_units()):
            yield from ((f"{inner}.{key}", kind) for key, kind in _quantities(inner, parts, ambient))
    for key, (declaration, value) in numeric_inputs(owner).items():
        # A flow keeps the basis that it was written in.
        yield key, basis(value, declaration.quantity)


def quantities_below(name: str, units: Mapping[str, Unit], ambient: Ambient) -> dict[str, Quantity | None]:
    """The quantity of each path or pattern below a top-level name; a result hides an input's."""
    if name not in units and name not in _OF_THE_TRAIN and name != "ambient":
        raise unknown_name("unit", name, [*units, *_OF_THE_TRAIN, "ambient"])
    return dict(reversed(list(_quantities(name, units, ambient))))


def quantity_of(path: str, units: Mapping[str, Unit], ambient: Ambient) -> Quantity | None:
    """The quantity of the result or input at a path; None for a text result."""
    name, _, rest = path.partition(".")
    while name in units and rest.partition(".")[0] in (inner := units[name].inner_units()):
        units, (name, _, rest) = inner, rest.partition(".")
    known = quantities_below(name, units, ambient)
    try:
        return match_path(rest, known)
    except InputError:
        raise unknown_name("path", path, (f"{path.removesuffix(rest)}{key}" for key in known)) from None


def match_path(rest: str, known: Mapping[str, Quantity | None]) -> Quantity | None:
    if rest in known:
        return known[rest]
    for pattern, quantity in known.items():
        if "*" in pattern and pattern.count(".") == rest.count(".") and fnmatchcase(rest, pattern):
            return quantity
    raise InputError(f"{rest!r} is not a declared result")
