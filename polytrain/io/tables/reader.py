"""A table from a file, and from the way that a case file names one."""

import csv
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.io.decoding import decode
from polytrain.io.files import read_bytes
from polytrain.io.tables.archives import unpacked
from polytrain.io.tables.delimited import SEPARATORS, split_numbers, text_rows
from polytrain.io.tables.grid import MOST_BYTES, MOST_ROWS, Row
from polytrain.io.tables.layout import arranged
from polytrain.io.tables.numerals import DecimalMark
from polytrain.io.tables.weather import weather_table
from polytrain.io.tables.workbook import sheet_rows
from polytrain.kit.declarations import Declaration, choice, count, text
from polytrain.kit.parameters import Group, Groups, Parameters
from polytrain.kit.table_input import TableInput
from polytrain.quantities.dates import DATE_ORDERS
from polytrain.quantities.headings import split_heading
from polytrain.quantities.table import Column, Table

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
OPTIONS: dict[str, Declaration] = {
    "file": text("name of the file"),
    "sheet": text("name of the workbook's sheet"),
    "encoding": text("text encoding"),
    "separator": choice(SEPARATORS, "what divides the cells"),
    "decimal": choice((".", ","), "decimal mark"),
    "header_line": count("line of the headings, from 1", at_most=MOST_ROWS),
    "date_order": choice(DATE_ORDERS, "order of day, month and year"),
    "station": text("the weather station, in a file of several"),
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
    station: str | int | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file, a weather service's file, or an Engauge export (as curve, x and y).

    The options are needed only where the file leaves a doubt. The error then names the one to set.

    Parameters
    ----------
    path : str or path
        The file.
    sheet : str or int, optional
        The workbook's sheet, if several hold numbers.
    encoding : str, optional
        A text file's encoding, such as "cp1252".
    separator : str, optional
        The character between its cells.
    decimal : str, optional
        Its decimal mark, "." or ",".
    header_line : int, optional
        The line of the headings, counted from 1.
    date_order : str, optional
        "dmy", "mdy" or "ymd".
    columns : list of str, optional
        A new heading for every column, in order, such as "flow [m3/h]".
    units : dict, optional
        Units by the names of columns, in place of the file's.
    station : str or int, optional
        The station to take from a weather file that has several.

    Returns
    -------
    Table

    Examples
    --------
    >>> import polytrain
    >>> polytrain.read_table("mapped-k1-curves.csv").names
    ('speed', 'flow', 'polytropic head', 'polytropic efficiency')
    """
    with InputError.placed(path):
        notes: list[str] = []
        content = _content(path, sheet, encoding, notes)
        header_line, decimal = _checked("header_line", header_line), _checked("decimal", decimal)
        table = weather_table(content, header_line, decimal, _checked("station", station and str(station)))
        if table is None:
            if station is not None:
                raise InputError("it is no weather service's file, so it has no stations; leave station out")
            rows, mark = _rows(content, separator, decimal, notes)
            table = arranged(rows, header_line, mark)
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
            date_order=_checked("date_order", date_order) or table.date_order,
            notes=(*table.notes, *notes),
        )


def file_rows(
    path: str | PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    spreads_numbers: bool = False,
) -> tuple[list[Row], DecimalMark, list[str]]:
    """Return a file's rows before any is taken for headings, how its numbers are written, and remarks.

    With `spreads_numbers`, a number in a workbook's merged cell stands in each column that it covers.
    """
    notes: list[str] = []
    content = _content(path, sheet, encoding, notes, spreads_numbers)
    return *_rows(content, separator, _checked("decimal", decimal), notes), notes


def _content(
    path: str | PathLike[str],
    sheet: str | int | None,
    encoding: str | None,
    notes: list[str],
    spreads_numbers: bool = False,
) -> str | list[Row]:
    """A file's text, or a workbook's rows."""
    data = unpacked(read_bytes(Path(path), MOST_BYTES))
    if data.startswith(b"PK\x03\x04"):
        return sheet_rows(
            data, _checked("sheet", str(sheet) if type(sheet) is int else sheet), notes, spreads_numbers
        )
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or password-protected workbook; save it as xlsx or CSV")
    if sheet is not None:
        raise InputError("it is a text file, which has no sheets; leave sheet out")
    return decode(data, _checked("encoding", encoding))


def _rows(
    content: str | list[Row], separator: str | None, decimal: str | None, notes: list[str]
) -> tuple[list[Row], DecimalMark]:
    separator = _checked("separator", separator)
    if not isinstance(content, str):
        return content, DecimalMark(decimal, separator)
    rows, separator = text_rows(content, separator)
    notes += split_numbers(content) if separator == "," else ()
    return rows, DecimalMark(decimal, separator)


def options_from_text(given: Mapping[str, str]) -> dict[str, Any]:
    """Return `read_table`'s options from a command line's, which are all text.

    >>> options_from_text({"columns": "time, flow [m3/h]", "separator": "tab", "units.p": "barg"})
    {'columns': ['time', 'flow [m3/h]'], 'separator': '\\t', 'units': {'p': 'barg'}}
    """
    options: dict[str, Any] = {}
    for key, value in given.items():
        if key.startswith("units."):
            options.setdefault("units", {})[key.removeprefix("units.")] = value
        elif key == "units":
            with InputError.placed("units: write units.HEADING=UNIT"):
                options.setdefault(key, {}).update(_as_in_toml(value, dict))
        elif key == "columns":
            with InputError.placed("columns: write HEADING,HEADING,..."):
                is_list = re.match(r"\[\s*[\"']", value)
                bare = value[1:-1] if value.startswith("[") and value.endswith("]") else value
                headings = next(csv.reader([" ".join(bare.split())], skipinitialspace=True), [])
                options[key] = _as_in_toml(value, list) if is_list else [text.strip() for text in headings]
        elif key in OPTIONS and key != "file":
            options[key] = _SEPARATOR_NAMES.get(value.casefold(), value) if key == "separator" else value
        else:
            raise unknown_name("table option", key, [*list(OPTIONS)[1:], "columns", "units"])
    return options


def _as_in_toml(value: str, kind: type) -> Any:
    with suppress(ValueError, RecursionError):
        if isinstance(read := tomllib.loads(f"value = {value}")["value"], kind):
            return read
    raise InputError(f"{value[:60]!r} is not understood")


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
            elif isinstance(declaration, Groups) and isinstance(value, list | tuple):
                resolved[key] = list(value)
                for place, each in enumerate(value):
                    if isinstance(each, Mapping):
                        with InputError.placed(place + 1):
                            resolved[key][place] = resolve_tables(declaration.item.kind, each, folder)
    return resolved
