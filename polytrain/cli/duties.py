"""What the commands that make a case file share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from polytrain.cli.common import naming, overrides_from
from polytrain.cli.outputs import Outputs
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem

if TYPE_CHECKING:
    from polytrain.flowsheet.flowsheet import Flowsheet
    from polytrain.show.view import View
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

    def deliver_summary(self, subject: object, summary: "View") -> None:
        """Write the files whole, and print only this."""
        from polytrain.show.terminal import print_view

        self.write(subject)
        self._end_progress()
        print_view(summary, self.shown)
        self.announce()

    def write_case(self, train: "Flowsheet") -> None:
        from polytrain.io.case import case_text
        from polytrain.io.files import write_text

        if self._case is not None:
            write_text(self._case, case_text(train), self._inputs)
