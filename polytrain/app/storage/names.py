"""Names that are safe for a file or a folder on Windows, macOS and Linux alike."""

import re
import unicodedata
from itertools import count
from pathlib import Path

from polytrain.errors import InputError

LONGEST_NAME, LONGEST_FILE_NAME = 60, 100  # together they keep a path within Windows' 260 characters
_MOST_BYTES = 200  # of 255, with room for a number
_FORBIDDEN = '<>:"/\\|?*'
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$) *(\.|$)", re.IGNORECASE)


def same(name: str) -> str:
    """Return a text that is equal for names which some file system takes for one."""
    return unicodedata.normalize("NFC", name).casefold()


def _fault(name: str, longest: int) -> str:
    if not name:
        return "it is empty"
    if len(name) > longest or len(name.encode(errors="replace")) > _MOST_BYTES:
        return f"it is too long; the limit is {longest} characters, and fewer in some scripts"
    if not name.isprintable() or any(mark in name for mark in _FORBIDDEN):
        return f"a file's name can hold none of {' '.join(_FORBIDDEN)}"
    if name != name.strip(". "):
        return "it cannot begin or end with a point or a blank"
    return "Windows keeps that name for a device" if _DEVICE.match(name) else ""


def checked(name: str) -> str:
    """Return a name that was typed, or refuse it with the cause."""
    name = unicodedata.normalize("NFC", name.strip())
    if fault := _fault(name, LONGEST_NAME):
        raise InputError(f"{name[:LONGEST_NAME]!r} cannot be a name: {fault}")
    return name


def made_safe(text: str, otherwise: str, is_file: bool = False) -> str:
    """Return the nearest safe name. A file keeps its suffix.

    >>> made_safe("Duty: air / K-101", ""), made_safe("nul.csv", "", True), made_safe("..", "Machine")
    ('Duty air K-101', '_nul.csv', 'Machine')
    """
    longest, name = LONGEST_FILE_NAME if is_file else LONGEST_NAME, unicodedata.normalize("NFC", text)
    if not _fault(name, longest):
        return name
    name = " ".join("".join(c if c.isprintable() and c not in _FORBIDDEN else " " for c in name).split())
    stem, suffix = _parts(name.strip(". "), is_file)
    stem = ("_" * bool(_DEVICE.match(stem)) + stem)[: longest - len(suffix)]
    while stem and _fault(stem + suffix, longest):
        stem = stem[:-1]
    return stem + suffix if stem else otherwise


def _parts(name: str, is_file: bool) -> tuple[str, str]:
    suffix = Path(name).suffix if is_file and len(Path(name).suffix) <= 10 else ""
    return name.removesuffix(suffix), suffix


def taken(folder: Path) -> dict[str, str]:
    """Return the names in a folder, by what `same` makes of them."""
    return {same(entry.name): entry.name for entry in folder.iterdir()} if folder.is_dir() else {}


def free(folder: Path, name: str, is_file: bool = False) -> str:
    """Return the name, with a number if the folder has it already."""
    used, (stem, suffix) = taken(folder), _parts(name, is_file)
    stem = stem[: (LONGEST_FILE_NAME if is_file else LONGEST_NAME) - len(suffix) - 5].rstrip()
    numbered = (f"{stem} {number}{suffix}" if number > 1 else name for number in count(1))
    return next(each for each in numbered if same(each) not in used)
