"""The inputs of a reduced model: their ranges as the user wrote them, and the overrides of a point."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.declarations import Number
from polytrain.kit.suction import HUMIDITIES
from polytrain.notices import Message
from polytrain.quantities.measure import gauge_part
from polytrain.quantities.text import is_percentage, written_unit
from polytrain.studies.rating.inputs import (
    basis_of,
    present_value,
    read_ends,
    refuse_found,
    settable,
    several_inputs,
)
from polytrain.studies.rating.reduced.formulas import Input

MAX_INPUTS = 8
_BAROMETER = "ambient.pressure"
_NARROWEST = 1e-6  # of an input's size; below it, the solver's tolerance is all that a fit would see
_EXAMPLE = '"0 degC:40 degC" or "70 %:105 %"'


class Range(NamedTuple):
    """An input of the formulas, and the inputs of the train that all take its value."""

    input: Input
    paths: tuple[str, ...]
    assumptions: tuple[Assumption, ...] = ()

    def value(self, scaled: float) -> float:
        """Return the SI value at a place from -1 to 1. The ends are exact, since they may be bounds."""
        low, high = self.input.low, self.input.high
        return min(max((low * (1 - scaled) + high * (1 + scaled)) / 2, low), high)


def overrides_at(ranges: Sequence[Range], point: Sequence[float]) -> dict[str, float]:
    """Return what `solve` takes for a scaled point: flows on their basis, and pressures absolute."""
    return {
        path: q.Measure(each.value(float(scaled)), each.input.quantity)
        for each, scaled in zip(ranges, point, strict=True)
        for path in each.paths
    }


def place_text(ranges: Sequence[Range], point: Sequence[float]) -> Message:
    """Word a scaled point, so that it follows the reader's units."""
    names = (each.input.path.replace("{", "{{").replace("}", "}}") for each in ranges)
    values = (q.show(r.value(float(x)), r.input.quantity, 4) for r, x in zip(ranges, point, strict=True))
    template = ", ".join(f"{name} = {{input{index}}}" for index, name in enumerate(names, 1))
    return Message(template, **{f"input{index}": value for index, value in enumerate(values, 1)})


def read_ranges(train: Flowsheet, given: Mapping[str, Any]) -> list[Range]:
    """Check each input and its range, which is the text LOW:HIGH or a pair."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"name at least one input with its range, such as inlet.temperature={_EXAMPLE}")
    if len(given) > MAX_INPUTS:
        raise InputError(
            f"there are {len(given)} inputs; the limit is {MAX_INPUTS}. Fix those that matter least, or let "
            "one input set several, as E*.water_temperature does"
        )
    paths = {name: _paths(train, name) for name in given}
    _refuse_clashes([path for own in paths.values() for path in own])
    barometer_moves = any(_BAROMETER in own for own in paths.values())
    return [_range(train, name, paths[name], ends, barometer_moves) for name, ends in given.items()]


def _paths(train: Flowsheet, name: str) -> tuple[str, ...]:
    if not isinstance(name, str):
        raise InputError(f"an input is named by its path, not by {name!r}")
    paths = list(dict.fromkeys(several_inputs(name, train))) or [name]
    if "*" in name:  # a cooler that is given its outlet temperature has no use for water
        paths = [path for path in paths if path in name or _in_case(train, path) is not None] or paths
    for path in paths:
        declaration = settable(train, path)
        refuse_found(train, path)
        if not isinstance(declaration, Number) or declaration.whole:
            raise InputError(
                f"{path} is a count or a choice, so it has no range; export once for each of its values"
            )
    return tuple(paths)


def _refuse_clashes(paths: Sequence[str]) -> None:
    seen: dict[tuple[str, str], str] = {}
    for path in paths:
        owner, _, key = path.rpartition(".")
        if (subject := (owner, HUMIDITIES[0] if key in HUMIDITIES else key)) in seen:
            raise InputError(f"{seen[subject]} and {path} set the same thing; keep one of the two inputs")
        seen[subject] = path


def _in_case(train: Flowsheet, path: str) -> q.Measure | None:
    with suppress(InputError):
        return present_value(train, path)
    return None


def _ends(given: Any) -> tuple[Any, Any]:
    if isinstance(given, str):  # with quotes that no shell has taken off
        given = [part.strip() for part in given.replace('"', "").strip("'").split(":")]
    try:
        low, high = given
    except (TypeError, ValueError):
        raise InputError(f"expected a range LOW:HIGH, such as {_EXAMPLE}") from None
    return low, high


def _range(train: Flowsheet, name: str, paths: tuple[str, ...], given: Any, barometer_moves: bool) -> Range:
    declarations: list[Any] = [settable(train, path) for path in paths]
    declaration, present, assumptions = declarations[0], _in_case(train, paths[0]), []
    with InputError.placed(name):
        if len({each.quantity for each in declarations}) > 1:
            raise InputError(f"one value cannot set {', '.join(paths)}, which differ in kind")
        written = _ends(given)
        ends = [_of_case(train, paths, end, declaration) for end in written]
        low, high = read_ends(ends[0], ends[1], declaration, train)
        quantity = basis_of(low, declaration)
        if not high - low > _NARROWEST * max(abs(low), abs(high)):
            raise InputError(
                "LOW must lie below HIGH, but the range is from {low} to {high}",
                low=q.show(low, quantity),
                high=q.show(high, quantity),
            )
        for each in declarations:
            for end in (low, high):
                each.read(q.Measure(end, quantity), False)
    units = {written_unit(end) for end in written if isinstance(end, str)}
    unit = units.pop() if len(units) == 1 and (ends[0] is written[0] and ends[1] is written[1]) else None
    unit = None if unit == "%" and quantity is not q.RATIO else unit or None
    if barometer_moves and (gauge_part(low) is not None or gauge_part(high) is not None):
        unit, why = None, "the input is an absolute pressure; its gauge range counts from this barometer"
        assumptions.append(Assumption(name, q.Measure(train.ambient.pressure, q.PRESSURE), why))
    if "*" in name:
        assumptions.append(Assumption(name, ", ".join(paths), "these match the pattern, and take one value"))
    is_like = present is not None and present.quantity is quantity
    start = min(max(float(present or 0.0), low), high) if is_like else (float(low) + float(high)) / 2
    meaning = _meaning(train, paths, declaration, quantity)
    described = Input(name, quantity, float(low), float(high), float(start), unit, meaning)
    return Range(described, paths, tuple(assumptions))


def _of_case(train: Flowsheet, paths: Sequence[str], end: Any, declaration: Number) -> Any:
    """Read a percentage as a share of the case's value, unless the input is itself a ratio."""
    if declaration.quantity is q.RATIO or not is_percentage(end):
        return end
    if declaration.quantity is q.TEMPERATURE:
        raise InputError('a percentage of a temperature is unclear; write it like "0 degC:40 degC"')
    values = [present_value(train, path) for path in paths]
    if len({(float(value), value.quantity) for value in values}) > 1:
        raise InputError("its inputs differ in the case, so a percentage is unclear; give values with units")
    return q.Measure(float(values[0]) * q.parse(end, q.RATIO), values[0].quantity)


def _meaning(train: Flowsheet, paths: Sequence[str], declaration: Number, quantity: q.Quantity) -> str:
    if len(paths) > 1:
        return "sets " + ", ".join(paths)
    if any(control.goal is not None and control.goal.path == paths[0] for control in train.controls):
        return "the target of a specification"
    return quantity.name if declaration.quantity is q.FLOW else declaration.help
