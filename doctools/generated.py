"""Write the files that are made from the code: the reference pages, and the stub for editors."""

import contextlib
import io
import os
from collections.abc import Callable
from functools import cache

from doctools import ROOT
from doctools.api_pages import api_pages
from doctools.command_page import command_page
from doctools.stub import stub
from polytrain.cli import main as command_line


def _printed(*arguments: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        command_line(list(arguments))
    return printed.getvalue()


_api_pages = cache(api_pages)
GENERATED: dict[str, Callable[[], str]] = {
    "docs/reference.md": lambda: _printed("describe", "--markdown"),
    "docs/notices.md": lambda: _printed("describe", "notices", "--markdown"),
    "docs/commands.md": command_page,
    **{
        f"docs/api/{name}.md": lambda name=name: _api_pages()[name]
        for name in ("trains", "units", "studies", "plots", "custom")
    },
    "polytrain/__init__.pyi": stub,
}


def write_all() -> None:
    for name, make in GENERATED.items():
        path, text = ROOT / name, make()
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8", newline="\n")
            print(f"wrote {name}")


if __name__ == "__main__":
    os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
    write_all()
