"""The values that a sweep gives to each input: ranges, lists and the columns of a table."""

from collections.abc import Callable, Iterable, Sized
from itertools import islice
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.declarations import Flag, Number, is_list
from polytrain.quantities import RATIO, Measure, Quantity
from polytrain.quantities.binder import Binder
from polytrain.quantities.fault_codes import fault_codes
from polytrain.quantities.table import Column, Table
from polytrain.quantities.text import is_percentage
from polytrain.studies.rating.inputs import basis_of, between, read_ends, read_number, refuse_found, settable

MAX_POINTS = 1_000_000
# As spreadsheets and historians write a flag.
_FLAGS = dict.fromkeys(("1.0", "yes", "on"), "true") | dict.fromkeys(("0.0", "no", "off"), "false")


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
    with InputError.placed(path):
        if isinstance(values, str) and ":" in values:
            if not isinstance(declaration, Number):
                raise InputError("it is not a number, so it has no range; list its values as A,B,C")
            return _range(train, path, values, declaration)
        listed = _listed(values)
        if not isinstance(declaration, Number):
            return Axis(path, None, len(listed), listed.__getitem__)
        numbers = [read_number(value, declaration) for value in listed]
        return Axis(path, _one_basis(numbers, declaration), len(numbers), numbers.__getitem__)


def _listed(values: Any) -> list[Any]:
    if isinstance(values, str):
        values = [part.strip() for part in values.split(",")]
    if not is_list(values):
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


def _is_share(declaration: Number, plain_is_si: bool) -> bool:
    return declaration.quantity is RATIO and declaration.bounds[1] <= 1 and not plain_is_si


def _is_in_per_cent(column: Column, declaration: Number) -> bool:
    """Whether it holds percentages of the case's speed."""
    written = (is_percentage(cell) for cell in column.cells if cell != "")
    return declaration.full_speed is not None and (column.unit == "%" or (not column.unit and all(written)))


def note_column(train: Flowsheet, binder: Binder, path: str, column: Column, plain_is_si: bool) -> None:
    """Record which input a column sets, and in which unit."""
    if not isinstance(declaration := settable(train, path), Number):
        binder.note(column, path)
    elif _is_in_per_cent(column, declaration):
        binder.note(column, path, "% of the case's")
    else:
        binder.note_numbers(column, path, declaration.quantity, None, _is_share(declaration, plain_is_si))


def column_axis(train: Flowsheet, table: Table, path: str, column: Column, plain_is_si: bool) -> Axis:
    declaration = settable(train, path)
    refuse_found(train, path)
    if not isinstance(declaration, Number):
        words = _FLAGS if isinstance(declaration, Flag) else {}
        texts = [words.get(str(cell).casefold(), str(cell)) for cell in column.cells]
        return Axis(path, None, len(table), lambda row: texts[row] or _unreadable(table, column, row))
    quantity = declaration.quantity
    if _is_in_per_cent(column, declaration):
        full = declaration.full_speed or 0.0
        speeds = [None if share is None else full * share for share in table.numbers(column, RATIO)]
        return Axis(
            path,
            quantity,
            len(table),
            lambda row: _unreadable(table, column, row) if speeds[row] is None else speeds[row],
        )
    is_plain = plain_is_si and any(type(cell) is float for cell in column.cells)
    unit = quantity.unit if is_plain and table.conversion(column, quantity) is None else None
    found = table.conversion(column, quantity, unit or None)
    if _is_share(declaration, plain_is_si):
        numbers = table.fractions(column)
    else:
        numbers = table.numbers(column, quantity, unit or None, train.ambient.pressure)
    basis = found.quantity if found else _one_basis((n for n in numbers if n is not None), declaration)
    # A log or a weather record may hold codes; a list of cases holds what its author meant.
    codes = fault_codes(column.cells) if table.station is None and table.time_column() else set()

    def value(row: int) -> float | InputError:
        number, cell = numbers[row], column.cells[row]
        if number is None:
            return _unreadable(table, column, row)
        if cell in codes:
            return InputError(f"{table.place(row)}: {cell:g} in {column.name} is a code for a missing value")
        if isinstance(cell, str):
            return read_number(cell, declaration)
        # A gauge pressure follows the barometer of its own row.
        return Measure(number, basis, None, cell * found.factor if found and found.gauge else None)

    return Axis(path, basis, len(table), value)


def _unreadable(table: Table, column: Column, row: int) -> InputError:
    cell = str(column.cells[row])
    fault = f"{cell[:40]!r} is not a value of {column.name}" if cell else f"{column.name} is empty"
    return InputError(f"{table.place(row)}: {fault}")
