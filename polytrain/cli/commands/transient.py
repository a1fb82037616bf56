from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case, naming
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.errors import InputError, SolveError
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    results: Annotated[
        list[str] | None,
        typer.Option("--result", metavar="PATH", help="A result to follow, such as main.speed; repeatable."),
    ] = None,
    trips: Annotated[
        list[str] | None,
        typer.Option(
            "--trip",
            metavar="NAME",
            help="Trip this shaft, driver or machine at 1 s, in place of the case's events.",
        ),
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help='Of the run, such as "2 min"; else the case\'s.')
    ] = None,
    size: Annotated[
        str | None,
        typer.Option(metavar="VALVE", help="Find the smallest size of this valve that avoids surge."),
    ] = None,
    stroke: Annotated[
        str | None,
        typer.Option(metavar="VALVE", help="Find the longest stroke time of it that avoids surge."),
    ] = None,
    margin: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help='The surge margin that those two must keep, such as "3 %".'),
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Follow a trip, a start, a step or a ramp through time: thrust, surge, pressures and temperatures."""
    from polytrain.studies.transient import size_valve, transient

    if size and stroke:
        raise InputError("give --size or --stroke; each keeps the other as the case has it")
    if margin and not (size or stroke):
        raise InputError("--margin needs --size VALVE or --stroke VALVE")
    outputs = Outputs(context, [case], units, report, out)
    outputs.show_progress("Sizing the valve" if size or stroke else "Running the transient")
    train = load_case(case, settings)
    with naming(case):
        if size or stroke:
            find = "size" if size else "stroke_time"
            run = size_valve(
                train,
                size or stroke,
                find,
                margin=margin or 0.0,
                trip=trips,
                duration=duration,
                results=results or (),
            )
        else:
            run = transient(train, trip=trips, duration=duration, results=results or ())
    outputs.deliver(run, as_json)
    if run.stopped is not None:  # after its results, which a script must not take for the whole run
        raise typer.Exit(SolveError.exit_status)
