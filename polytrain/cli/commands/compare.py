from pathlib import Path
from typing import Annotated, Any

import typer

from polytrain.cli.common import JsonOption, SetOption, UnitsOption, solve_case
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.quantities.display import UnitSystem


def _only_in(side: str) -> Any:
    return typer.Option(
        f"--set-{side.lower()}", metavar="PATH=VALUE", help=f"Override an input of {side} alone."
    )


def command(
    context: typer.Context,
    a: Annotated[Path, typer.Argument(metavar="A", help="Case file (TOML).", show_default=False)],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another, or the same again.", show_default=False)],
    settings: SetOption = None,
    settings_a: Annotated[list[str] | None, _only_in("A")] = None,
    settings_b: Annotated[list[str] | None, _only_in("B")] = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Solve two cases and set them side by side."""
    from polytrain.studies.rating.compare import compare

    outputs, shared = Outputs(context, [a, b], units, report, out), settings or []
    outputs.show_progress("Solving both")
    both = compare(solve_case(a, shared + (settings_a or [])), solve_case(b, shared + (settings_b or [])))
    outputs.deliver(both, as_json)
