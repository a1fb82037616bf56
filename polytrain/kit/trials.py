"""Going through a set of inputs: which were given, which are defaults, and other values to try."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from polytrain.assumptions import Assumption
from polytrain.kit.declarations import Declaration, Flag, Number, Series, Text
from polytrain.kit.parameters import Parameters
from polytrain.quantities import Measure
from polytrain.quantities.measure import basis

_NEAR, _FAR = (0.97, 1.03), (0.5, 2.0, 0.05, 20.0)  # multiples; the far ones get past a floor or a ceiling
_FROM_ZERO = (1e-3, 1.0, 1e3)


class Leaf(NamedTuple):
    """One single input."""

    path: str
    declaration: Declaration
    value: Any
    is_given: bool
    is_waiting: bool  # it rightly does nothing as yet
    is_record: bool  # of a rated point, which takes a whole fit to try


def leaves(inputs: Parameters, prefix: str = "", is_record: bool = False) -> Iterator[Leaf]:
    """Yield each input that has a value, those of nested tables too, but no default that another replaces."""
    is_record = is_record or inputs.is_record
    replaced = {key for ways in inputs.at_most_one_of if inputs.given.keys() & ways for key in ways}
    waiting = for_transients(inputs).union(inputs.waiting)
    for key, declaration in inputs.declared.items():
        if (value := getattr(inputs, key)) is not None and (key in inputs.given or key not in replaced):
            is_waiting = key in waiting or key.endswith("_limit")
            yield Leaf(prefix + key, declaration, value, key in inputs.given, is_waiting, is_record)
            for place, table in _tables(key, declaration, value):
                yield from leaves(table, f"{prefix}{place}.", is_record)


def for_transients(inputs: Parameters) -> frozenset[str]:
    """Return the inputs that its class and their bases name as serving transients alone."""
    return frozenset(key for base in type(inputs).__mro__ for key in vars(base).get("for_transients", ()))


def _tables(key: str, declaration: Declaration, value: Any) -> list[tuple[str, Parameters]]:
    if isinstance(value, Parameters):
        return [(key, value)]
    parts = declaration.parts(value) if isinstance(value, tuple) else ()
    return [(f"{key}.{place}", part) for place, _, part in parts if isinstance(part, Parameters)]


def other_values(declaration: Declaration, value: Any, far: bool = True) -> list[Any]:
    """Return values to try, the nearest first; none for a name, a gas or a table."""
    if isinstance(declaration, Flag):
        return [not value]
    if isinstance(declaration, Text):
        return [option for option in declaration.options if option != value]
    if isinstance(declaration, Series):
        tried = zip(*(other_values(declaration.item, each, far) for each in value), strict=False)
        return list(map(list, tried))
    if not isinstance(declaration, Number):
        return []
    low, high = declaration.bounds
    if declaration.whole:
        return [each for each in (value + 1, value - 1) if low <= each <= high]
    sizes = [float(value) * factor for factor in (*_NEAR, *_FAR * far)] if value else _FROM_ZERO
    return [Measure(size, basis(value, declaration.quantity)) for size in sizes if low < size < high]


def defaults(inputs: Parameters) -> Iterator[Leaf]:
    """Yield the numbers and choices left at a default, but no 0 or 1, which only leaves something out."""
    for leaf in leaves(inputs):
        is_number = isinstance(leaf.declaration, Number) and leaf.value not in (0, 1)
        is_choice = (
            isinstance(leaf.declaration, Text) and bool(leaf.declaration.options) and leaf.value != "none"
        )
        is_series = isinstance(getattr(leaf.declaration, "item", None), Number) and bool(leaf.value)
        if not (leaf.is_given or leaf.is_record or leaf.is_waiting) and (is_number or is_choice or is_series):
            yield leaf


def as_assumed(leaf: Leaf) -> Assumption:
    return Assumption(leaf.path, _measured(leaf.declaration, leaf.value), "the default")


def _measured(declaration: Declaration, value: Any) -> Any:
    if isinstance(item := getattr(declaration, "item", None), Number):
        return tuple(_measured(item, each) for each in value)
    is_measure = isinstance(declaration, Number) and not declaration.whole
    return Measure(value, basis(value, declaration.quantity)) if is_measure else value  # type: ignore[attr-defined]


def unset(inputs: Parameters, values: Mapping[str, Any], why: str) -> Iterator[Assumption]:
    """Yield an assumption for each of these paths whose input has no value, with what is taken for it."""
    for path, declaration, given in inputs.inputs():
        if given is None and values.get(path) is not None:
            yield Assumption(path, _measured(declaration, values[path]), why)


def inferred(inputs: Parameters, read: Callable[[str], Any] = lambda _: None) -> Iterator[Assumption]:
    """Yield what these inputs, their nested tables and their values say that they have filled in."""
    yield from inputs.inferred(read)
    for leaf in leaves(inputs):
        own = (
            leaf.value.inferred(read)
            if isinstance(leaf.value, Parameters)
            else leaf.declaration.inferred(leaf.value)
        )
        yield from (each.below(leaf.path) for each in own)
