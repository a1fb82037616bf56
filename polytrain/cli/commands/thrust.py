from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case, naming
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    speeds: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help='Speeds, such as "90 %,105 %"; as for map if left out.'),
    ] = None,
    angles: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Guide-vane angles; as for map if left out.")
    ] = None,
    machine: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take this machine of a plant alone.")
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="Points on each line.")] = 5,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Find each bearing's thrust from surge to choke, with new and worn seals, and the best drum."""
    from polytrain.studies.rating.thrust import thrust_envelope

    outputs = Outputs(context, [case], units, report, out)
    outputs.show_progress("Finding the thrust")
    train = load_case(case, settings)
    with naming(case):
        envelope = thrust_envelope(train, speeds, angles, points=points, machine=machine)
    outputs.deliver(envelope, as_json)
