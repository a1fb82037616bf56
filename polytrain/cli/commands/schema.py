import json
from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, print_json
from polytrain.errors import InputError


def command(
    out: Annotated[Path | None, typer.Option(help="Write to this .json file instead of printing.")] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print a JSON Schema of case files, for editors."""
    from polytrain.io.files import write_text
    from polytrain.io.schema import case_schema

    if settings:
        raise InputError("schema reads no case, so --set has nothing to change")
    if out is None:
        print_json(case_schema())
        return
    if out.suffix.lower() != ".json":
        raise InputError(f"{out}: the schema's file name must end in .json")
    write_text(out, json.dumps(case_schema(), indent=2) + "\n")
    print(json.dumps({"format": 1, "files": [str(out)]}) if as_json else f"wrote {out}")
