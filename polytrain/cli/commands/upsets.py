from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case, naming
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    only: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Some of cooling_water, buffer_gas, seal_gaps, balance_line, full_recycle and trip.",
        ),
    ] = None,
    machine: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Take this machine of a plant alone, at its normal suction."),
    ] = None,
    trip_duration: Annotated[
        str, typer.Option(metavar="TIME", help="For how long the trip is followed.")
    ] = "60 s",
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Check temperature, thrust and seals in six upsets, from a loss of cooling water to a trip."""
    from polytrain.studies.upsets import upsets

    outputs = Outputs(context, [case], units, report, out)
    outputs.show_progress("Going through the upsets")
    train = load_case(case, settings)
    with naming(case):
        found = upsets(train, only, machine=machine, trip_duration=trip_duration)
    outputs.deliver(found, as_json)
