"""The files that --report and --out write. Their names are checked before any work is done."""

import os
import shlex
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from polytrain.cli.common import print_json
from polytrain.cli.progress import Spinner
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem

ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Write a page with figures and tables.")
]
TablesOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write the tables to this .xlsx or .csv file.")
]


class Outputs:
    """No file that the command reads is overwritten, nor are `inputs` and the files that they name."""

    def __init__(
        self,
        context: typer.Context,
        inputs: Iterable[Path | None],
        units: UnitSystem,
        report: Path | None = None,
        tables: Path | None = None,
        case: Path | None = None,
    ):
        self._context, self._units, self._report, self._tables = context, units, report, tables
        self._case, files = case, list(filter(None, inputs))
        self.shown = context.ensure_object(dict)["units"] = _for_people(context, files, units)
        self._inputs: list[Path] = []
        self._spinner: Spinner | None = None
        if report is None and tables is None and case is None:
            return
        from polytrain.io.files import check_writable, reserve
        from polytrain.io.named_files import files_in, with_named_files
        from polytrain.show.rows import check_suffix

        # A file that an override names is an input, whether it is read or not.
        texts = [text for key in ("settings", "vary") for text in context.params.get(key) or ()]
        self._inputs = with_named_files([*files, *files_in(texts, *files)])
        targets = [path for path in (report, tables, case) if path is not None]
        for path in targets:
            check_writable(path, self._inputs)
            reserve(path)
        if tables is not None:
            check_suffix(tables)
        if report is not None:
            from polytrain.show.page import check_page_name

            check_page_name(report)
        if len(set(map(os.path.realpath, targets))) < len(targets):
            raise InputError(f"{report}: --report and --out name the same file; choose another name")

    def show_progress(self, label: str) -> None:
        """On a terminal, from now until there is something to print."""
        self._spinner = Spinner(label)
        self._context.call_on_close(self._end_progress)

    def _end_progress(self) -> None:
        if self._spinner is not None:
            self._spinner.stop()

    def deliver(self, subject: Any, as_json: bool, case: Path | None = None) -> None:
        """Write the files, then print the JSON or the tables. `case` is a file that the study wrote."""
        from polytrain.io.files import files_read
        from polytrain.show import terminal
        from polytrain.show.column_reports import column_reports
        from polytrain.show.views import view_of

        self.write(subject)
        if as_json:
            has_tables = any(file.suffix.lower() != ".toml" for file in files_read())
            tables = [each.to_dict() for each in column_reports(view_of(subject))] if has_tables else []
            document = subject.to_dict() | ({"tables": tables} if tables else {})
            self._end_progress()
            print_json(document)
        else:
            view = view_of(subject)
            self._end_progress()
            terminal.print_view(view, self.shown)
            self.announce(case)

    def write(self, subject: object) -> None:
        """Write the files that were asked for."""
        if self._report is None and self._tables is None:
            return
        from polytrain.io.files import files_read
        from polytrain.show.page import write_page
        from polytrain.show.record import Origin
        from polytrain.show.views import view_of
        from polytrain.show.workbook import write_tables

        view = view_of(subject)
        if self._tables is not None:
            write_tables(self._tables, view, self._units, self._inputs)
        if self._report is not None:
            origin = Origin(shlex.join(_words(self._context)), files_read())
            for failure in write_page(self._report, view, self.shown, origin, self._inputs):
                self._end_progress()
                print(f"warning: {self._report}: {failure}", file=sys.stderr)

    def announce(self, case: Path | None = None) -> None:
        """Name them, and a case file that the command wrote itself, below the tables."""
        if written := [
            f"wrote {path}" for path in (case or self._case, self._tables, self._report) if path is not None
        ]:
            print("", *written, sep="\n")


def _for_people(context: typer.Context, inputs: list[Path], units: UnitSystem) -> UnitSystem:
    """Return the units of the terminal and the report: those asked for, or else the case's own."""
    from polytrain.io.written_units import written_system

    return units if _is_typed(context, "units") else written_system(inputs)


def _is_typed(context: typer.Context, name: str) -> bool:
    return getattr(context.get_parameter_source(name), "name", "DEFAULT") != "DEFAULT"


def _words(context: typer.Context) -> Iterator[str]:
    """The command line, without the options that are at their defaults."""
    yield from context.command_path.split()
    for parameter in context.command.params:
        value, name = context.params.get(parameter.name or ""), parameter.opts[0]
        if value is not None and (
            value != parameter.default or (name == "--units" and _is_typed(context, "units"))
        ):
            for item in value if isinstance(value, list | tuple) else [value]:
                yield from [name] * name.startswith("-") + [str(item)] * (item is not True)
