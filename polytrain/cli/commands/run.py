import typer

from polytrain.cli.common import (
    CaseArgument,
    JsonOption,
    SetOption,
    UnitsOption,
    naming,
    solve_case,
)
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Solve a train and print its results."""
    outputs = Outputs(context, [case], units, report, out)
    outputs.show_progress("Solving")
    result = solve_case(case, settings)
    with naming(case):
        outputs.deliver(result, as_json)
