import sys
from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case, naming
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    demand: Annotated[
        str | None,
        typer.Option(metavar="FLOW", help='Through the header, such as "90000 Nm3/h dry"; else the case\'s.'),
    ] = None,
    demands: Annotated[
        Path | None,
        typer.Option(
            "--demands", "--conditions", metavar="FILE", help="CSV or xlsx with a column 'demand [UNIT]'."
        ),
    ] = None,
    pressure: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Of the header; else the case's.")
    ] = None,
    objective: Annotated[str, typer.Option(metavar="power|cost", help="What is to be least.")] = "power",
    margin: Annotated[str, typer.Option(metavar="SHARE", help="To surge, where no valve sets one.")] = "10 %",
    controls: Annotated[
        list[str] | None,
        typer.Option(
            "--control", metavar="PATH=LOW:HIGH", help="The input that loads a machine; repeatable."
        ),
    ] = None,
    header: Annotated[str | None, typer.Option(metavar="NAME", help="If machines share several.")] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Choose and load parallel machines for the least power or cost."""
    from polytrain.io.tables import read_table
    from polytrain.studies.rating.share import share

    if demand is not None and demands is not None:
        raise InputError("give --demand or --demands, not both")
    outputs = Outputs(context, [case, demands], units, report, out)
    if demands is None:  # a table has a bar of its own
        outputs.show_progress("Sharing the load")
    train, table = load_case(case, settings), None if demands is None else read_table(demands)
    ranges = {
        path.strip(): ends.split(":") for path, _, ends in (text.partition("=") for text in controls or ())
    }
    with naming(case):
        sharing = share(
            train,
            demand if table is None else table,
            pressure=pressure,
            objective=objective,
            margin=margin,
            controls=ranges,
            header=header,
            progress=sys.stderr.isatty(),
        )
    outputs.deliver(sharing, as_json)
