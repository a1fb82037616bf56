import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from polytrain.cli.commands.evaluate import DataOption
from polytrain.cli.common import JsonOption, SetOption, UnitsOption, overrides_from
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Plant data mapped to a case (TOML).")],
    data: DataOption = None,
    reference: Annotated[
        str | None,
        typer.Option(
            metavar="START..END",
            help="The period that change is counted from, such as 2026-06-01..2026-06-07; the start of the "
            "log if unset.",
        ),
    ] = None,
    cleaning: Annotated[
        list[str] | None,
        typer.Option(
            metavar="UNIT=PRICE", help="The price of cleaning a unit, to find the best date for it."
        ),
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Find degraded units and faulty instruments in a plant log, and what they cost."""
    from polytrain.io.measurements import monitor

    outputs = Outputs(context, [file, data], units, report, out)
    overrides: dict[str, Any] = overrides_from(settings)
    if reference is not None:
        start, dots, end = (part.strip() for part in reference.partition(".."))
        if not dots or not (start or end):
            raise InputError(
                "--reference takes two dates, such as 2026-06-01..2026-06-07; one may be left out"
            )
        overrides["reference"] = {key: value for key, value in (("start", start), ("end", end)) if value}
    for text in cleaning or ():
        unit, equals, price = (part.strip() for part in text.partition("="))
        if not (unit and equals and price):
            raise InputError(f"--cleaning takes a unit and a price, such as E1=4000, not {text!r}")
        overrides[f"cleaning.{unit}"] = price
    shows_bar = sys.stderr is not None and sys.stderr.isatty()
    outputs.deliver(monitor(file, overrides, data=data, from_file=True, progress=shows_bar), as_json)
