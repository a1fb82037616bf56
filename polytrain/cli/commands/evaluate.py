import json
import sys
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, UnitsOption, overrides_from
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem

if TYPE_CHECKING:
    from polytrain.studies.measured.plant.study import PlantResult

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
    workers: Annotated[
        int, typer.Option(metavar="N", help="Share a plant log's rows among so many processes.")
    ] = 1,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Evaluate a shop test against its guarantee, or plant data against a model."""
    from polytrain.io.measurements import evaluate
    from polytrain.studies.measured.plant.study import PlantResult

    outputs = Outputs(context, [file, data], units, report, out)
    overrides = overrides_from(settings) | ({"method": method.casefold()} if method else {})
    result = evaluate(
        file,
        overrides,
        data=data,
        map_file=map_file,
        from_file=True,
        workers=workers,
        progress=sys.stderr is not None and sys.stderr.isatty(),
    )
    if as_json and isinstance(result, PlantResult):
        outputs.write(result)
        _print_log(result)
    else:
        outputs.show_progress("Summing up")
        outputs.deliver(result, as_json, map_file)


def _print_log(result: "PlantResult") -> None:
    """The JSON of `deliver`, a row at a time: that of a long log would take gigabytes at once."""
    from polytrain.show.column_reports import column_reports
    from polytrain.show.views import view_of

    tables = [each.to_dict() for each in column_reports(view_of(result))]
    document = result.to_dict(with_rows=False) | ({"tables": tables} if tables else {})
    head, _, tail = json.dumps(document, indent=2, allow_nan=False).partition('\n  "rows": [')
    print(head, '\n  "rows": [', sep="", end="")
    for index, row in enumerate(result.rows):
        text = indent(json.dumps(row.to_dict(), indent=2, allow_nan=False), "    ")
        print(",\n" if index else "\n", text, sep="", end="")
    print("\n  ", tail, sep="")
