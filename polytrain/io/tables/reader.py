"""A table from a file, and from the way that a case file names one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.io.decoding import decode
from polytrain.io.files import read_bytes
from polytrain.io.tables.delimited import SEPARATORS, split_numbers, text_rows
from polytrain.io.tables.grid import MOST_BYTES, MOST_ROWS
from polytrain.io.tables.layout import arranged
from polytrain.io.tables.numerals import DecimalMark
from polytrain.io.tables.workbook import sheet_rows
from polytrain.kit.declarations import Declaration, choice, count, text
from polytrain.kit.parameters import Group, Parameters
from polytrain.kit.table_input import TableInput
from polytrain.quantities.dates import DATE_ORDERS
from polytrain.quantities.headings import split_heading
from polytrain.quantities.table import Column, Table

OPTIONS: dict[str, Declaration] = {
    "file": text("name of the file"),
    "sheet": text("name of the workbook's sheet"),
    "encoding": text("text encoding"),
    "separator": choice(SEPARATORS, "what divides the cells"),
    "decimal": choice((".", ","), "decimal mark"),
    "header_line": count("line of the headings, from 1", at_most=MOST_ROWS),
    "date_order": choice(DATE_ORDERS, "order of day, month and year"),
}


def read_table(
    path: str | PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    date_order: str | None = None,
    columns: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file, or an Engauge export (as the columns curve, x and y).

    The options are needed only where the file leaves a doubt; the error then names the one to set.
    `columns` gives every column a new heading, and `units` gives units by name, in place of the file's.
    """
    with InputError.placed(path):
        separator, decimal = _checked("separator", separator), _checked("decimal", decimal)
        data = read_bytes(Path(path), MOST_BYTES)
        notes: list[str] = []
        if data.startswith(b"PK\x03\x04"):
            rows = sheet_rows(data, _checked("sheet", str(sheet) if type(sheet) is int else sheet))
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("it is an old or password-protected workbook; save it as xlsx or CSV")
        elif sheet is not None:
            raise InputError("it is a text file, which has no sheets; leave sheet out")
        else:
            content = decode(data, _checked("encoding", encoding))
            rows, separator = text_rows(content, separator)
            notes += split_numbers(content) if separator == "," else ()
        table = arranged(rows, _checked("header_line", header_line), DecimalMark(decimal, separator))
        if columns is not None:
            table = _renamed(table, columns)
        if units is not None:
            if not isinstance(units, Mapping) or not all(isinstance(unit, str) for unit in units.values()):
                raise InputError('units must give a unit for each column name, such as {flow = "m3/h"}')
            table = table.with_units(units)
        return replace(
            table,
            source=Path(path).name,
            file=Path(path).absolute(),
            date_order=_checked("date_order", date_order),
            notes=(*table.notes, *notes),
        )


def _checked(option: str, value: Any) -> Any:
    with InputError.placed(option):
        return None if value is None else OPTIONS[option].read(value, False)


def _renamed(table: Table, headings: Sequence[str]) -> Table:
    if not isinstance(headings, list | tuple) or not all(isinstance(text, str) for text in headings):
        raise InputError('columns must be a list of headings, such as ["flow [m3/h]", "head [kJ/kg]"]')
    if len(headings) != len(table.columns):
        found = ", ".join(table.names[:12])
        raise InputError(f"columns lists {len(headings)} headings, but it has {len(table.columns)}: {found}")
    renamed = (
        Column(name, unit or old.unit, old.cells)
        for (name, unit), old in zip(map(split_heading, headings), table.columns, strict=True)
    )
    return replace(table, columns=tuple(renamed))


def table_from(value: Any, folder: Path) -> Any:
    """The table that a file name or `{file = ..., OPTION = ...}` names; any other value as it is."""
    if isinstance(value, str | PathLike):
        value = {"file": str(value)}
    if not isinstance(value, Mapping) or "file" not in value:
        return value
    for key in value:
        if key not in (keys := (*OPTIONS, "columns", "units")):
            raise unknown_name("key", key, keys)
    options = dict(value)
    name = _checked("file", options.pop("file")).replace("\\", "/")  # a case from Windows opens anywhere
    return read_table(folder / name, **options)


def resolve_tables(unit_class: type[Parameters], table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A unit's inputs with tables in place of the names of their files, which are relative to `folder`."""
    resolved = dict(table)
    for key, value in table.items():
        declaration = unit_class.declared.get(key)
        with InputError.placed(key):
            if isinstance(declaration, TableInput):
                resolved[key] = table_from(value, folder)
            elif isinstance(declaration, Group) and isinstance(value, Mapping):
                resolved[key] = resolve_tables(declaration.kind, value, folder)
    return resolved
