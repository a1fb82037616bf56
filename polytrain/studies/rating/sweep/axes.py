"""The values that a sweep gives to each input: ranges, lists and the columns of a table."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sized
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.kit.declarations import Number
from polytrain.quantities import RATIO, Measure, Quantity
from polytrain.quantities.headings import name_key
from polytrain.quantities.table import Column, Table
from polytrain.studies.rating.inputs import basis_of, between, read_ends, read_number, refuse_found, settable

MAX_POINTS = 1_000_000


class Axis(NamedTuple):
    """The values of one input. One that cannot be read is an InputError, which fails its point alone."""

    path: str
    quantity: Quantity | None
    size: int
    value: Callable[[int], Any]


def too_many(count: str) -> InputError:
    return InputError(f"the sweep has {count} points; the limit is {MAX_POINTS:,}. Take fewer, or split it")


def varied(train: Flowsheet, path: str, values: object) -> Axis:
    """From the text START:STOP:COUNT or A,B,C, or from a sequence of values."""
    declaration = settable(train, path)
    refuse_found(train, path)
    if isinstance(values, str):  # quotes that no shell has taken off
        values = values.replace('"', "").strip("'")
    try:
        if isinstance(values, str) and ":" in values:
            if not isinstance(declaration, Number):
                raise InputError("it is not a number, so it has no range; list its values as A,B,C")
            return _range(train, path, values, declaration)
        listed = _listed(values)
        if not isinstance(declaration, Number):
            return Axis(path, None, len(listed), listed.__getitem__)
        numbers = [read_number(value, declaration) for value in listed]
        return Axis(path, _one_basis(numbers, declaration), len(numbers), numbers.__getitem__)
    except InputError as error:
        raise error.within(path) from None


def _listed(values: object) -> list[Any]:
    if isinstance(values, str):
        values = [part.strip() for part in values.split(",")]
    if not isinstance(values, Iterable) or isinstance(values, Mapping):
        raise InputError('expected a list of values, or a range such as "10 degC:40 degC:7"')
    if isinstance(values, Sized) and len(values) > MAX_POINTS:
        raise too_many(f"{len(values):,}")
    listed = list(islice(values, MAX_POINTS + 1))
    if not listed:
        raise InputError("the list of values is empty")
    return listed


def _range(train: Flowsheet, path: str, text: str, declaration: Number) -> Axis:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) != 3:
        raise InputError(f'expected START:STOP:COUNT, such as "10 degC:40 degC:7", not {text[:60]!r}')
    try:
        count = float(parts[2])
    except ValueError:
        count = 0.0
    if count > MAX_POINTS:
        raise too_many(f"{count:,.0f}" if count < 1e15 else "too many")
    if not (count >= 1 and count.is_integer()):
        raise InputError(f"COUNT is the number of points, a whole number from 1, not {parts[2][:20]!r}")
    start, stop = read_ends(parts[0], parts[1], declaration, train)

    def value(index: int) -> float:
        exact: Any = between(start, stop, index / max(count - 1, 1), declaration)
        # Without the last bits, a range in °C passes through 0 and one of counts through whole numbers.
        return Measure(float(f"{exact:.14g}"), exact.quantity, None, exact.gauge)

    return Axis(path, basis_of(start, declaration), int(count), value)


def _one_basis(numbers: Iterable[float], declaration: Number) -> Quantity:
    bases = {basis_of(number, declaration) for number in numbers}
    if len(bases) > 1:
        raise InputError("write all values on the same basis: mass, standard or actual flow")
    return bases.pop() if bases else declaration.quantity


def table_axes(
    train: Flowsheet, table: Table, named: Mapping[str, str], plain_is_si: bool
) -> tuple[list[Axis], list[Column]]:
    """The columns that set inputs, and the rest. `named` gives the column for a path that heads none."""
    sources = {path: table.column(name) for path, name in named.items()}
    keys = Counter(map(name_key, paths := _input_paths(train)))
    spellings, carried = {name_key(path): path for path in paths if keys[name_key(path)] == 1}, []
    for column in table.columns:
        if any(column is source for source in sources.values()):
            continue
        path = spellings.get(name_key(column.name), column.name) if "." in column.name else column.name
        if path in named or not _is_input(train, table, path):
            carried.append(column)
        elif sources.setdefault(path, column) is not column:
            raise table.error(f"two columns set {path}; remove one")
    if not sources:
        raise table.error(
            f"none of its columns ({', '.join(table.names[:12])}) is an input of the train; head one with a "
            "path and a unit, as in 'inlet.temperature [degC]', or say which input a column sets"
        )
    if not len(table):
        raise table.error("it has no rows")
    return [
        _column_axis(train, table, path, column, plain_is_si) for path, column in sources.items()
    ], carried


def _is_input(train: Flowsheet, table: Table, name: str) -> bool:
    """A misspelt path is an error: carried along, it would leave its input unchanged in every row."""
    owner = name.partition(".")[0]
    if "." not in name:
        return False
    try:
        settable(train, name)
    except InputError as error:
        try:
            quantity_of(name, train.units, train.ambient)
        except InputError:
            if owner in train.units or owner == "ambient" or _is_nearly_input(train, name):
                raise table.error(f"column {error}") from None
        return False
    return True


def _input_paths(train: Flowsheet) -> set[str]:
    owners = {**train.units, "ambient": train.ambient}
    paths = {f"{owner}.{path}" for owner, unit in owners.items() for path, _, _ in unit.inputs()}
    return paths | {control.goal.path for control in train.controls if control.goal}


def _is_nearly_input(train: Flowsheet, name: str) -> bool:
    paths = map(str.casefold, _input_paths(train))
    return bool(get_close_matches(name.casefold(), list(paths), n=1, cutoff=0.8))


def _column_axis(train: Flowsheet, table: Table, path: str, column: Column, plain_is_si: bool) -> Axis:
    declaration = settable(train, path)
    refuse_found(train, path)
    if not isinstance(declaration, Number):
        texts = [str(cell) or None for cell in column.cells]
        return Axis(path, None, len(table), lambda row: texts[row] or _unreadable(table, column, row))
    quantity = declaration.quantity
    unit = quantity.unit if plain_is_si and table.conversion(column, quantity) is None else None
    found = table.conversion(column, quantity, unit or None)
    if quantity is RATIO and declaration.bounds[1] <= 1 and not plain_is_si:
        numbers = table.fractions(column)
    else:
        numbers = table.numbers(column, quantity, unit or None, train.ambient.pressure)
    basis = found.quantity if found else _one_basis((n for n in numbers if n is not None), declaration)

    def value(row: int) -> float | InputError:
        number, cell = numbers[row], column.cells[row]
        if number is None:
            return _unreadable(table, column, row)
        if isinstance(cell, str):
            return read_number(cell, declaration)
        # A gauge pressure follows the barometer of its own row.
        return Measure(number, basis, None, cell * found.factor if found and found.gauge else None)

    return Axis(path, basis, len(table), value)


def _unreadable(table: Table, column: Column, row: int) -> InputError:
    cell = str(column.cells[row])
    fault = f"{cell[:40]!r} is not a value of {column.name}" if cell else f"{column.name} is empty"
    return InputError(f"{table.place(row)}: {fault}")
