"""An uploaded table, and what its columns may stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from polytrain.app.fields import WHOLE_FORM, Field, FormError, label_of, read
from polytrain.app.open_case import OpenCase, Texts
from polytrain.app.uploads import Bundle, Case
from polytrain.errors import InputError
from polytrain.io.tables.reader import OPTIONS
from polytrain.kit.declarations import Number
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.table import Table

READING = [
    Field(key, declared, label_of(key), "How to read the file, if it leaves a doubt", folded=True)
    for key, declared in OPTIONS.items()
    if key != "file"
]
_OF_A_STREAM = ("pressure", "temperature", "mass_flow")
_POWERS = ("total.shaft_power", "total.electric_power", "total.power")


def meanings(open_case: OpenCase, with_results: bool) -> dict[str, str]:
    """Labels by path. An input that sets several units goes by its first."""
    inputs = [
        case_input
        for case_input in open_case.inputs
        if case_input.paths and isinstance(case_input.field.declaration, Number)
    ]
    offered = {
        case_input.paths[0]: f"{case_input.field.label} ({', '.join(case_input.paths)})"
        for case_input in inputs
    }
    if with_results and open_case.base is not None:
        result = open_case.base.result
        paths = [*_POWERS, *(control.path for control in result.flowsheet.controls)]
        paths += [f"{stream}.{key}" for stream in result.stream_paths() for key in _OF_A_STREAM]
        paths += [f"{name}.net_thrust" for name in result.flowsheet.layout.rotors]
        offered |= {path: path for path in paths if path in result and path not in offered}
    return offered


@dataclass(frozen=True)
class UploadedTable:
    """`described` is what a file of plant data says of any log, and `key` tells it from others."""

    table: Table
    described: Mapping[str, Any]
    key: str

    @classmethod
    def read(cls, files: Bundle, name: str, typed: Texts, case: Case, key: str) -> "UploadedTable":
        # A separator may be a blank or a tab, which `read` would take for an empty field.
        chosen = {f.path: text for f, text in zip(READING, typed, strict=True) if f.options and text}
        options = read(READING, typed) | chosen
        try:
            table = files.table({**case.log_source, **options, "file": name})
        except InputError as error:
            raise FormError({WHOLE_FORM: error.notice}) from None
        return cls(table, case.log, key)

    def with_units(self, spelt: Texts) -> Table:
        units = {c.name: unit.strip() for c, unit in zip(self.table.columns, spelt, strict=True) if unit}
        return self.table.with_units(units) if units else self.table

    def columns(self, chosen: Texts, open_case: OpenCase) -> dict[str, str]:
        """The column for each path that was chosen."""
        together = {
            case_input.paths[0]: case_input.paths for case_input in open_case.inputs if case_input.paths
        }
        named: dict[str, str] = {}
        for column, choice in zip(self.table.columns, chosen, strict=True):
            for path in together.get(choice, (choice,)) if choice else ():
                if path in named:
                    raise InputError(f"both {named[path]} and {column.name} stand for {path}; keep one")
                named[path] = column.name
        return named

    def read_as(self, column_report: ColumnReport) -> list[str]:
        def of(name: str) -> str:
            uses = [use for use in column_report.used if use.column == name]
            unit = f" ({uses[0].unit})" if uses and uses[0].unit else ""
            return ", ".join(use.meaning for use in uses) + unit or column_report.fate.lower()

        return [of(column.name) for column in self.table.columns]

    def summary(self, column_report: ColumnReport) -> str:
        left_out = ", ".join(map(str, column_report.comments[:12]))
        return f"{column_report.rows} rows were read." + f" Lines left out as comments: {left_out}." * bool(
            left_out
        )
