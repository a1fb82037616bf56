"""The inputs that a study may set, by dotted path."""

import re
from fnmatch import fnmatchcase

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.values.paths import find_input, owner_of
from polytrain.kit.composition import GasInput
from polytrain.kit.declarations import Declaration, Number
from polytrain.kit.parameters import Group, Parameters
from polytrain.quantities import RATIO, Measure, Quantity
from polytrain.quantities.measure import Flow, MolarEnergy, at_ambient, gauge_part

_SEVERAL = re.compile(r"\s*[,;+&|]\s*|\s+and\s+|\s+/\s+")


def input_paths(train: Flowsheet) -> set[str]:
    """Return the path of every input and of every specification's target."""
    owners = {**train.units, "ambient": train.ambient}
    paths = {f"{owner}.{path}" for owner, unit in owners.items() for path, _, _ in unit.inputs()}
    return paths | {control.goal.path for control in train.controls if control.goal}


def several_inputs(name: str, train: Flowsheet) -> list[str]:
    """List the paths in "E1.fouling, E2.fouling", or those that a pattern such as E*.fouling matches."""
    parts = [part for part in _SEVERAL.split(name) if part]
    if not all("." in part for part in parts) or (len(parts) < 2 and "*" not in name):
        return []
    paths: list[str] = []
    for part in parts:
        matches = _matching(part, train) if "*" in part else [part]
        if not matches:
            raise InputError(f"no input matches {part!r}; a pattern is written like E*.water_temperature")
        paths += matches
    return paths


def _matching(pattern: str, train: Flowsheet) -> list[str]:
    """A unit's tables, such as its rated point, say what it is. They match only where nothing else does."""
    matches = sorted(path for path in input_paths(train) if fnmatchcase(path, pattern))
    return [path for path in matches if path.rpartition(".")[0] in (*train.parts, "ambient")] or matches


def settable(train: Flowsheet, path: str) -> Declaration:
    """The declaration of the input or specification target at a path, whether it is set or not."""
    for control in train.controls:
        if control.goal is not None and control.goal.path == path:
            return Number(quantity=control.goal.quantity, help="")
    with InputError.placed(path):
        owner, rest = owner_of(path, train.units, train.ambient)
    for leaf, declaration, value in owner.inputs():
        if leaf == rest:
            return declaration.relative_to(value) if isinstance(declaration, Number) else declaration
    kind: type[Parameters] = type(owner)
    while True:
        key, _, rest = rest.partition(".")
        if key not in kind.declared:
            raise unknown_name("input", key, kind.declared).within(path)
        declaration = kind.declared[key]
        if not rest:
            return declaration
        if not isinstance(declaration, Group):
            break
        kind = declaration.kind
    train.changed({path: 0.5})  # names the fault, unless this is a component that the gas may gain
    if not isinstance(declaration, GasInput):
        raise InputError(f"{path} is not an input")
    return Number(quantity=RATIO, help="", at_least=0)


def refuse_found(train: Flowsheet, path: str) -> None:
    """Raise if a specification finds this input, so that setting it would change nothing."""
    for control in train.controls:
        if control.path == path and control.goal is not None:
            raise InputError(
                f"{path} is found by a specification; vary its target {control.goal.path} instead, "
                "or take the specification out of the case"
            )


def present_value(train: Flowsheet, path: str) -> Measure:
    """The number that the case has for an input or a target; a flow is on the basis that it was given in."""
    declaration = settable(train, path)
    refuse_found(train, path)
    if not isinstance(declaration, Number):
        raise InputError(f"{path} is not a number")
    goals = (c.goal for c in train.controls if c.goal and c.goal.path == path and c.goal.other is None)
    goal = next(goals, None)
    value = find_input(path, train.units, train.ambient)[1] if goal is None else goal.value
    if value is None:
        raise InputError(f"{path} has no value in the case; give it one")
    return Measure(value, basis_of(value, declaration))


def read_number(value: object, declaration: Number) -> float:
    """A number, alone or with its unit, which need not lie within the input's bounds."""
    return Number(quantity=declaration.quantity, help="", full_speed=declaration.full_speed).read(
        value, False
    )


def basis_of(value: float, declaration: Number) -> Quantity:
    """The value's quantity; for a flow, whether it is a mass, a standard or an actual one."""
    kinds = declaration.quantity.alternatives
    return (
        value.quantity
        if kinds and isinstance(value, Flow | MolarEnergy)
        else (kinds or (declaration.quantity,))[0]
    )


def between(start: float, stop: float, share: float, declaration: Number) -> float:
    """The value this share of the way from one end to the other, on their basis; gauge if both are."""
    value = float(start) + share * (float(stop) - float(start))
    low, high = gauge_part(start), gauge_part(stop)
    gauge = None if low is None or high is None else low + share * (high - low)
    return Measure(value, basis_of(start, declaration), None, gauge)


def read_ends(start: object, stop: object, declaration: Number, train: Flowsheet) -> tuple[float, float]:
    """The two ends of a range."""
    first, last = (read_number(end, declaration) for end in (start, stop))
    if basis_of(first, declaration) is not basis_of(last, declaration):
        raise InputError("write both ends on the same basis: mass, standard or actual flow")
    first, last = (at_ambient(e, train.ambient.pressure) for e in (first, last))
    return first, last
