"""What the commands that make a case file share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from polytrain.cli.common import naming, overrides_from
from polytrain.cli.outputs import Outputs
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem

if TYPE_CHECKING:
    from polytrain.flowsheet.flowsheet import Flowsheet
    from polytrain.studies.sizing.duty import Duty

DutyArgument = Annotated[Path, typer.Argument(metavar="DUTY", help="Duty file (TOML).", show_default=False)]
CaseOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FILE", help="Write the train as a case file (.toml), or the tables (.xlsx, .csv)."
    ),
]


def read_duty(file: Path, settings: list[str] | None, sections: int | None) -> "Duty":
    """The duty file with --set and --sections applied."""
    from polytrain.io.duty import load_duty

    with naming(file):
        overrides = overrides_from(settings)
        if sections is not None:
            overrides["staging.sections"] = sections
        return load_duty(file).changed(overrides, from_file=True)


@contextmanager
def showing_steps(first: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, a line on standard error with the step at hand and the time taken. It goes when done."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    ) as line:
        task = line.add_task(first, total=None)
        yield lambda step: line.update(task, description=step, refresh=True)


class CaseOutputs(Outputs):
    """For a command whose --out is a case file, unless its suffix is that of tables."""

    def __init__(
        self, context: typer.Context, source: Path, units: UnitSystem, report: Path | None, out: Path | None
    ):
        suffix = "" if out is None else out.suffix.lower()
        case, tables = (None, out) if suffix in (".csv", ".xlsx") else (out, None)
        if suffix in (".html", ".json", ".xls"):
            raise InputError(
                f"{out}: the name must end in .toml for a case file, or .xlsx or .csv for tables"
            )
        super().__init__(context, [source], units, report, tables, case)

    def write_case(self, train: "Flowsheet") -> None:
        from polytrain.io.case import case_text
        from polytrain.io.files import write_text

        if self._case is not None:
            write_text(self._case, case_text(train), self._inputs)
