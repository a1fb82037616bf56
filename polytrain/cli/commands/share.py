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
        typer.Option(
            metavar="FLOW",
            help='The flow through the header, such as "90000 Nm3/h dry"; that of the case if left out.',
        ),
    ] = None,
    demands: Annotated[
        Path | None,
        typer.Option(
            "--demands",
            "--conditions",
            metavar="FILE",
            help="CSV or xlsx with a column 'demand [UNIT]', and optionally 'pressure [UNIT]', 'hours' and"
            " inputs by path. A false NAME.running takes that machine out of service.",
        ),
    ] = None,
    pressure: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The header's pressure; that of the case if left out.")
    ] = None,
    objective: Annotated[
        str, typer.Option(metavar="power|cost", help="Minimise total.driver_power, or total.cost_per_hour.")
    ] = "power",
    margin: Annotated[
        str,
        typer.Option(metavar="SHARE", help="The surge margin to keep where no anti-surge valve sets one."),
    ] = "10 %",
    controls: Annotated[
        list[str] | None,
        typer.Option(
            "--control",
            metavar="PATH=LOW:HIGH",
            help="The input that loads a machine; repeatable. If left out: the input that a specification "
            "varies, a datasheet's control, or 70 to 105 % of its own shaft's speed.",
        ),
    ] = None,
    header: Annotated[
        str | None, typer.Option(metavar="NAME", help="The header to study, if the plant has several.")
    ] = None,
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
