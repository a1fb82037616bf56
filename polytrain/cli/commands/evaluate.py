from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, UnitsOption, overrides_from
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem

DataOption = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="Readings (CSV, TSV or xlsx) in place of the file's own.")
]


def command(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A shop test, plant data or an orifice to size (TOML).")
    ],
    data: DataOption = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="integrated, schultz, huntington, mallen-saville or sandberg-colby."
        ),
    ] = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", metavar="CASE", help="Write the tested curves as a case file.")
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Evaluate a shop test against its guarantee, or plant data against a model."""
    from polytrain.io.measurements import evaluate

    outputs = Outputs(context, [file, data], units, report, out)
    overrides = overrides_from(settings) | ({"method": method.casefold()} if method else {})
    result = evaluate(file, overrides, data=data, map_file=map_file, from_file=True)
    outputs.deliver(result, as_json, map_file)
