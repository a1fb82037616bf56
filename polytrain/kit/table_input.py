"""An input that holds a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.kit.declarations import REQUIRED, Declaration, Text
from polytrain.quantities.dates import DATE_ORDERS
from polytrain.quantities.table import Table
from polytrain.quantities.wide import stacked

_DATE_ORDER = Text(options=DATE_ORDERS, help="order of day, month and year")


@dataclass(frozen=True, kw_only=True)
class TableInput(Declaration):
    """A `Table`, or `{columns = [...], rows = [[...], ...]}`.

    A case file may name a file instead; its reader swaps the name for the table, since units do no I/O.
    """

    def read(self, value: Any, from_file: bool) -> Table:
        if isinstance(value, Table):
            return value
        if isinstance(value, str | PathLike) or (isinstance(value, Mapping) and "file" in value):
            raise InputError(
                "a file can be named only in the case file; from Python pass polytrain.read_table(FILE)"
            )
        if not isinstance(value, Mapping):
            raise InputError("expected a file name, or a table with the keys columns and rows")
        for key in value:
            if key not in (keys := ("columns", "rows", "aliases", "date_order", "file")):
                raise unknown_name("key", key, keys)
        headings, rows = value.get("columns"), value.get("rows", "")
        if not isinstance(headings, list | tuple) or not all(isinstance(name, str) for name in headings):
            raise InputError('columns must be a list of headings, such as ["flow [m3/h]", "head [kJ/kg]"]')
        if not _is_list(rows) or not all(map(_is_list, rows := list(rows))):
            raise InputError("rows must be a list with one list of values for each row")
        table = Table.from_rows(headings, rows)
        if "aliases" in value:
            table = _with_aliases(table, value["aliases"])
        if "date_order" in value:
            return replace(table, date_order=_DATE_ORDER.read(value["date_order"], from_file))
        return table

    def type_text(self) -> str:
        return "Table or dict"

    def write(self, value: Table) -> dict[str, Any]:
        """The whole table, so that a saved case opens without the file."""
        written = {
            "columns": [column.heading for column in value.columns],
            "rows": [list(row) for row in zip(*(column.cells for column in value.columns), strict=True)],
        }
        if any(column.aliases for column in value.columns):
            written["aliases"] = [list(column.aliases) for column in value.columns]
        return written if value.date_order is None else {**written, "date_order": value.date_order}


@dataclass(frozen=True, kw_only=True)
class CurvesInput(TableInput):
    """A table of curves, with a row for each point even where it was given with a column for each line."""

    def read(self, value: Any, from_file: bool) -> Table:
        return stacked(super().read(value, from_file))


def _with_aliases(table: Table, aliases: Any) -> Table:
    listed = list(aliases) if _is_list(aliases) else []
    if len(listed) != len(table.columns) or not all(map(_is_list, listed)):
        raise InputError("aliases must hold one list of further headings for each column")
    pairs = zip(table.columns, listed, strict=True)
    return Table(tuple(column._replace(aliases=tuple(map(str, names))) for column, names in pairs))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def table_input(help: str, *, default: Any = REQUIRED) -> Any:
    """Declare a table."""
    return TableInput(help=help, default=default)


def curves_input(help: str, *, default: Any = REQUIRED) -> Any:
    """Declare a table of curves."""
    return CurvesInput(help=help, default=default)
