from typing import Annotated

import typer

from polytrain.cli.common import (
    CaseArgument,
    JsonOption,
    SetOption,
    UnitsOption,
    load_case,
    naming,
)
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    speeds: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C",
            help='Speeds of the lines, such as "90 %,100 %" or "8000 rpm,8877 rpm"; 80, 90, 100 and 105 % '
            "of the operating speed if left out.",
        ),
    ] = None,
    angles: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C",
            help='Guide-vane or stator angles of the lines, such as "0 deg,30 deg". By default the lines '
            "are for angles, not speeds, if a specification moves the vanes.",
        ),
    ] = None,
    shafts: Annotated[
        list[str] | None,
        typer.Option(
            "--shaft",
            metavar="NAME",
            help="Vary only this shaft's speed, not all drivers in step. Geared shafts follow their driver.",
        ),
    ] = None,
    vanes: Annotated[
        list[str] | None,
        typer.Option(
            "--vanes",
            metavar="STAGE",
            help="The stage whose vanes turn; repeatable. If left out: those that a specification moves, "
            "or the first stage's.",
        ),
    ] = None,
    machine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Map this machine of a plant alone, at the suction that it has in the plant."
        ),
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="Points on each line.")] = 13,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Draw up the whole train's curves, with its surge line and choke line."""
    from polytrain.studies.rating.train_map import train_map

    outputs = Outputs(context, [case], units, report, out)
    outputs.show_progress("Tracing the lines")
    train = load_case(case, settings)
    with naming(case):
        curves = train_map(
            train, speeds, angles, points=points, shafts=shafts or (), vanes=vanes or (), machine=machine
        )
    outputs.deliver(curves, as_json)
