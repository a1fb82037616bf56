"""Bring the manual up to date: the output and figures that its pages show, and the generated pages."""

import argparse
import os
import sys
from pathlib import Path

from doctools import generated, pages, pictures
from doctools.excerpts import PageError
from doctools.running import has_something_to_run, run_page


def refresh(page: Path) -> None:
    """Rewrite the page and those of its figures that have changed."""
    before = page.read_text("utf-8")
    shown = run_page(page)
    if page.read_text("utf-8") != before:
        raise PageError("it was edited while it ran; run it again")
    if shown.text != before:
        page.write_text(shown.text, "utf-8", newline="\n")
        print(f"wrote {os.path.relpath(page)}")
    for path, picture in shown.pictures.items():
        if not pictures.is_current(path, picture):
            pictures.draw(path, picture)
            print(f"wrote {os.path.relpath(path)}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m doctools", description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="the pages; all of them if none is named")
    chosen = parser.parse_args().pages
    os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")  # as in the tests
    if not chosen:
        generated.write_all()
    status = 0
    for page in filter(has_something_to_run, chosen or pages()):
        try:
            refresh(page)
        except PageError as error:
            print(f"error: {os.path.relpath(page)}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
