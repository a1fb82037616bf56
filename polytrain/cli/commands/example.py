from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, load_case, print_json
from polytrain.errors import InputError


def command(
    name: Annotated[
        str | None, typer.Argument(help="The example to write; leave it out for the list.")
    ] = None,
    out: Annotated[Path, typer.Option(help="Folder to write into, or the name of the .toml file.")] = Path(),
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the examples, or write one out with its data files."""
    from polytrain.io import examples

    if name is None:
        if settings:
            raise InputError("--set changes one example; name it")
        titles = examples.example_titles()
        if as_json:
            print_json(
                {"format": 1, "examples": [{"name": key, "title": text} for key, text in titles.items()]}
            )
        else:
            width = max(map(len, titles))
            print("\n".join(f"{key:{width}}  {title}" for key, title in titles.items()))
        return
    text = None
    if settings:
        from polytrain.io.case import case_text

        text = case_text(load_case(examples.example_files(name)[0], settings))
    written = examples.write_example(name, out, text)
    if as_json:
        print_json({"format": 1, "files": [str(path) for path in written]})
    else:
        print("\n".join(f"wrote {path}" for path in written))
