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
    details: Annotated[
        bool, typer.Option("--details", help="Print every dimension and rule, not the summary.")
    ] = False,
    out: CaseOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Size a centrifugal or piston machine for a duty, rate it, and check it against the design rules."""
    from polytrain.show.views import design as centrifugal
    from polytrain.show.views import piston_design
    from polytrain.studies.sizing.design.study import Design, design

    outputs = CaseOutputs(context, duty, units, report, out)
    outputs.show_progress("Designing")
    with naming(duty):
        machine = design(read_duty(duty, settings, sections))
    outputs.write_case(machine.case if isinstance(machine, Design) else machine.flowsheet)
    if as_json or details:
        outputs.deliver(machine, as_json)
        return
    brief = centrifugal.summary(machine) if isinstance(machine, Design) else piston_design.summary(machine)
    outputs.deliver_summary(machine, brief._replace(footnote="--details prints every dimension and rule."))
