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
        int | None, typer.Option(help="The option to show and to write; the recommended one if left out.")
    ] = None,
    out: CaseOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Compare numbers of cooled sections for a duty, each at its split of least power."""
    from polytrain.studies.sizing.staging import staging

    outputs = CaseOutputs(context, duty, units, report, out)
    outputs.show_progress("Comparing")
    with naming(duty):
        study = staging(read_duty(duty, settings, sections))
    outputs.write_case(study.selected.flowsheet)
    outputs.deliver(study, as_json)
