from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, UnitsOption, naming
from polytrain.cli.duties import CaseOption, CaseOutputs, DutyArgument, read_duty, showing_steps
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
    from polytrain.show.terminal import print_view
    from polytrain.show.view import view_of
    from polytrain.show.views import design as centrifugal
    from polytrain.show.views import piston_design
    from polytrain.studies.sizing.design.study import Design, design

    outputs = CaseOutputs(context, duty, units, report, out)
    with naming(duty), showing_steps("reading the duty") as on_step:
        machine = design(read_duty(duty, settings, sections), on_step=on_step)
        on_step("finding its range")
        view_of(machine)  # the searches that it starts are kept
    outputs.write_case(machine.controlled if isinstance(machine, Design) else machine.flowsheet)
    if as_json or details:
        outputs.deliver(machine, as_json)
        return
    outputs.write(machine)
    brief = centrifugal.summary(machine) if isinstance(machine, Design) else piston_design.summary(machine)
    print_view(brief._replace(footnote="--details prints every dimension and rule."), units)
    outputs.announce()
