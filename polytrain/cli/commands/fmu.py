from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, load_case, naming, print_json


def command(
    case: CaseArgument,
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            "--input", metavar="PATH", help="An input or target that the other tool sets; repeatable."
        ),
    ] = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "--output",
            metavar="PATH",
            help="A result that it reads; repeatable, and * stands for any text. Else those of a sweep.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.fmu", help="Where to write; else the case's name, here.")
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a train as an FMI co-simulation unit, which needs Python where it runs."""
    from polytrain.io.fmu import export_fmu
    from polytrain.quantities.display import UnitSystem
    from polytrain.show import terminal
    from polytrain.show.views.fmu import unit_view

    train, file = load_case(case, settings), out or Path(f"{case.stem}.fmu")
    with naming(case):
        variables = export_fmu(train, file, inputs or (), outputs or None)
    if as_json:
        listed = {
            "inputs": {v.name: {"unit": v.unit, "start": v.start} for v in variables if v.is_input},
            "outputs": {v.name: {"unit": v.unit} for v in variables if not v.is_input},
        }
        print_json({"format": 1, "files": [str(file)], **listed})
    else:
        terminal.print_view(unit_view(train, variables), UnitSystem.SI)
        print(f"\nwrote {file}")
