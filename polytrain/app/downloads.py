"""The files that the page hands out, written by the code that the commands use."""

import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from polytrain.app.storage.names import made_safe
from polytrain.quantities.display import UnitSystem
from polytrain.show.page import write_page
from polytrain.show.record import Origin
from polytrain.show.view import View
from polytrain.show.workbook import write_tables

REPORT, WORKBOOK = "report", "workbook"
OF_A_VIEW = {REPORT: "Report", WORKBOOK: "Workbook"}


class Download(NamedTuple):
    name: str
    data: bytes


def download(name: str, suffix: str, data: bytes, is_stale: bool = False) -> Download:
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[:60] + "-OUT-OF-DATE" * is_stale
    return Download(made_safe((stem or "case") + suffix, f"case{suffix}", is_file=True), data)


def written(
    kind: str,
    view: View,
    name: str,
    system: UnitSystem,
    inputs: str,
    read: Mapping[str, str],
    stale: str = "",
) -> Download:
    """Return the report or the workbook, with the fingerprint of its inputs and the digests of its files.

    `stale` says why it is out of date, if it is; that is then its first warning.
    """
    made = f"polytrain app, from the inputs {inputs}"
    view = view._replace(warnings=[stale, *view.warnings]) if stale else view
    with TemporaryDirectory(prefix="polytrain-") as folder:
        path = Path(folder, "out.html" if kind == REPORT else "out.xlsx")
        if kind == REPORT:
            files = {Path(folder, "read", file): digest for file, digest in read.items()}
            write_page(path, view, system, Origin(made, files))
        else:
            write_tables(path, view._replace(footnote=f"{view.footnote} Made by {made}.".strip()), system)
        return download(name, path.suffix, path.read_bytes(), bool(stale))
