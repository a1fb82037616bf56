"""Where a host says that it has unpacked a unit."""

import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote_to_bytes

from polytrain.errors import InputError
from polytrain.io.fmu.variables import INTERFACE_FILE


def resource_folder(uri: bytes) -> Path:
    """The folder of a unit's resources. Hosts spell it in many ways, so the reading that finds them wins."""
    for path in readings(uri, on_windows=os.name == "nt"):
        if os.path.isfile(os.path.join(path, INTERFACE_FILE)):
            return Path(path)
    raise InputError(f"the unit's resources are not at '{uri.decode(errors='replace')}'")


def readings(uri: bytes, on_windows: bool) -> list[str]:
    """The paths that a file URI may mean: as the standard has it first, then as if nothing were escaped.

    >>> readings(b"file:/C:/M%C3%BCller", on_windows=True)[0]
    'C:/Müller'
    """
    path = re.sub(rb"(?i)^file:(//localhost(?=/)|//(?=/))?", b"", uri)
    if on_windows:  # what starts with two slashes and no drive is a network share
        path = re.sub(rb"(?i)^/*([a-z])(:|\||%3A)", rb"\1:", path)
    found = []
    for spelling in (unquote_to_bytes(path), path):
        if not on_windows:
            found.append(os.fsdecode(spelling))
            continue
        for encoding in ("utf-8", "mbcs"):  # the second is the user's code page
            with suppress(UnicodeError, LookupError):
                found.append(spelling.decode(encoding))
    return list(dict.fromkeys(found))
