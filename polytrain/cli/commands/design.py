from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, UnitsOption, naming
from polytrain.cli.duties import CaseOption, CaseOutputs, DutyArgument, read_duty
from polytrain.cli.outputs import ReportOption
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    duty: DutyArgument,
    sections: Annotated[
        int | None, typer.Option(help="Number of cooled sections; chosen if left out.")
    ] = None,
    out: CaseOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Size a centrifugal or piston machine for a duty, rate it, and check it against the design rules."""
    from polytrain.studies.sizing.design.study import design

    outputs = CaseOutputs(context, duty, units, report, out)
    with naming(duty):
        machine = design(read_duty(duty, settings, sections))
    outputs.write_case(machine.flowsheet)
    outputs.deliver(machine, as_json)
