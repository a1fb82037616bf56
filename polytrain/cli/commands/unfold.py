from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, SetOption, load_case, naming


def command(
    case: CaseArgument,
    machine: Annotated[str | None, typer.Argument(help="Its name, if the case has several.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Where to write; else it is printed.")
    ] = None,
    settings: SetOption = None,
) -> None:
    """Write the inside of a datasheet or machine as an ordinary case."""
    from polytrain.io.case import case_text, save
    from polytrain.studies.rating.machines import unfold

    train = load_case(case, settings)
    with naming(case):
        inside = unfold(train, machine)
    if out is None:
        print(case_text(inside), end="")
    else:
        save(inside, out)
        print(f"wrote {out}")
