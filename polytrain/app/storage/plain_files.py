"""The ordinary files that the app writes for the command line, such as `case.toml`.

The first line has the fingerprint of the inputs, and a checksum of the rest. So a file that someone has
edited is known, and is never replaced.
"""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from polytrain.app.stamps import fingerprint
from polytrain.app.storage.work import Work
from polytrain.errors import InputError
from polytrain.io.files import read_bytes, write_text
from polytrain.io.tables.grid import MOST_BYTES

_HEAD = re.compile(r"# Written by polytrain app from the inputs (\w+); checksum (\w+)\.\n")


def stamped(text: str, inputs: str) -> str:
    return f"# Written by polytrain app from the inputs {inputs}; checksum {fingerprint(text)}.\n{text}"


def inputs_of(file: Path) -> str | None:
    """Return the fingerprint in a file; "" if there is no file, and None if it was changed outside."""
    if not os.path.lexists(file):
        return ""
    with suppress(InputError, UnicodeDecodeError):
        text = read_bytes(file, MOST_BYTES).decode().replace("\r\n", "\n")
        if (head := _HEAD.match(text)) and head[2] == fingerprint(text[head.end() :]):
            return None if file.is_symlink() else head[1]
    return None


def replace(work: Work, name: str, text: str | None, inputs: str, is_current: Callable[[], bool]) -> None:
    """Write the file, or remove it while the inputs give none, unless they have moved on meanwhile."""
    file = work.path / name
    with work.lock:
        if inputs_of(file) is not None and is_current():
            if text is None:
                file.unlink(missing_ok=True)
            else:
                write_text(file, stamped(text, inputs))
