"""The files that the page hands out, written by the code that the commands use."""

import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from polytrain.quantities.display import UnitSystem
from polytrain.show.page import write_page
from polytrain.show.record import Origin
from polytrain.show.views import view_of
from polytrain.show.workbook import write_tables

REPORT, WORKBOOK = "report", "workbook"
_LONGEST_NAME = 60


def download(name: str, suffix: str, data: bytes) -> dict[str, Any]:
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[:_LONGEST_NAME] or "case"
    return {"filename": stem + suffix, "content": b64encode(data).decode(), "base64": True}


def written(
    kind: str, subject: object, name: str, system: UnitSystem, read: Mapping[Path, str] | None = None
) -> dict[str, Any]:
    """The report or the workbook. `read` has the SHA-256 of each file behind it."""
    with TemporaryDirectory(prefix="polytrain-") as folder:
        path = Path(folder, "out.html" if kind == REPORT else "out.xlsx")
        if kind == REPORT:
            write_page(path, view_of(subject), system, Origin("polytrain app", read or {}))
        else:
            write_tables(path, view_of(subject), system)
        return download(name, path.suffix, path.read_bytes())
