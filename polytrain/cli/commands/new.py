from pathlib import Path
from typing import Annotated

import typer


def command(
    kind: Annotated[str, typer.Argument(metavar="datasheet|duty|plant", help="What to start.")] = "datasheet",
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Its name; KIND.toml if left out.")
    ] = None,
    out: Annotated[Path, typer.Option(help="Folder to write into, or the name of the .toml file.")] = Path(),
) -> None:
    """Write a commented file to fill in."""
    from polytrain.io.examples import write_template

    for path in write_template(kind, out / (file or "")):
        print(f"wrote {path}")
