"""The files that --report and --out write. Their names are checked before any work is done."""

import os
import shlex
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from polytrain.cli.common import print_json
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem

ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Write a page with figures and tables.")
]
TablesOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write the tables to this .xlsx or .csv file.")
]


class Outputs:
    """`inputs` are the files that the command reads; those that they name in turn are found here."""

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
        self._case = case
        self._inputs: list[Path] = []
        if report is None and tables is None and case is None:
            return
        from polytrain.io.files import refuse_inputs
        from polytrain.io.named_files import with_named_files
        from polytrain.show.rows import check_suffix

        given = [
            text
            for key, value in context.params.items()
            if key.startswith("settings")
            for text in value or ()
        ]
        self._inputs = with_named_files(filter(None, inputs), [text.partition("=")[2] for text in given])
        targets = [path for path in (report, tables, case) if path is not None]
        for path in targets:
            _check_place(path)
            refuse_inputs(path, self._inputs)
        if tables is not None:
            check_suffix(tables)
        if report is not None:
            from polytrain.show.page import check_page_name

            check_page_name(report)
        if len(set(map(os.path.realpath, targets))) < len(targets):
            raise InputError(f"{report}: --report and --out name the same file; choose another name")

    def deliver(self, subject: Any, as_json: bool, case: Path | None = None) -> None:
        """Write the files, then print the JSON or the tables. `case` is a file that the study wrote."""
        from polytrain.show import terminal
        from polytrain.show.view import view_of

        self.write(subject)
        if as_json:
            print_json(subject.to_dict())
        else:
            terminal.print_view(view_of(subject), self._units)
            self.announce(case)

    def write(self, subject: object) -> None:
        """Write the files that were asked for."""
        if self._report is None and self._tables is None:
            return
        from polytrain.show.page import write_page
        from polytrain.show.record import Origin
        from polytrain.show.view import view_of
        from polytrain.show.workbook import write_tables

        view = view_of(subject)
        if self._tables is not None:
            write_tables(self._tables, view, self._units, self._inputs)
        if self._report is not None:
            origin = Origin(shlex.join(_words(self._context)), self._inputs)
            for failure in write_page(self._report, view, self._units, origin):
                print(f"warning: {self._report}: {failure}", file=sys.stderr)

    def announce(self, case: Path | None = None) -> None:
        """Name them, and a case file that the command wrote itself, below the tables."""
        if written := [
            f"wrote {path}" for path in (case or self._case, self._tables, self._report) if path is not None
        ]:
            print("", *written, sep="\n")


def _check_place(path: Path) -> None:
    try:
        folder = Path(os.path.realpath(path)).parent
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot be written: it is not a plain file")
        if not folder.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}; make it first")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {getattr(error, 'strerror', None) or error}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot be written: its folder is read-only")


def _words(context: typer.Context) -> Iterator[str]:
    """The command line, without the options that are at their defaults."""
    yield from context.command_path.split()
    for parameter in context.command.params:
        value, name = context.params.get(parameter.name or ""), parameter.opts[0]
        if value is not None and value != parameter.default:
            for item in value if isinstance(value, list | tuple) else [value]:
                yield from [name] * name.startswith("-") + [str(item)] * (item is not True)
