from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.commands.evaluate import DataOption
from polytrain.cli.common import JsonOption, SetOption, UnitsOption, overrides_from
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Plant data mapped to a case (TOML).")],
    fit: Annotated[
        list[str] | None, typer.Option(metavar="PATH", help="An input to fit, in place of those under [fit].")
    ] = None,
    data: DataOption = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="CASE", help="The case file to write; NAME-calibrated.toml if unset."),
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Fit a case's inputs to plant data, and write the fitted case."""
    from polytrain.io.measurements import calibrate

    outputs = Outputs(context, [file, data], units, report, out)
    outputs.show_progress("Fitting")
    overrides = overrides_from(settings)
    calibration = calibrate(file, overrides, fit=fit or (), data=data, save=save or True, from_file=True)
    outputs.deliver(calibration, as_json, calibration.saved)
