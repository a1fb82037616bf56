"""The units that a command's files are written in.

Pressure, temperature, flows, power, head and force each take the unit of their largest value in the file.
All else follows the system that those belong to. A file that states no pressure, as for a shop test, takes
the units in the headings of its text table.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.named_files import texts_of, with_named_files
from polytrain.quantities import PRESSURE
from polytrain.quantities.display import UnitSystem
from polytrain.quantities.written import system_of

_IN_HEADING = re.compile(r"[\[(]([^\[\]()]{1,20}(?:\([ag]\))?)[\])]")
_HEADING_BYTES = 8192


def written_system(files: Iterable[Path]) -> UnitSystem:
    """Return that of the first file that has a pressure, with those before it, and those that they name."""
    texts: list[str] = []
    for file in with_named_files(files):
        with suppress(InputError, OSError):  # whoever reads the file will tell
            texts += _values(file)
        if PRESSURE in vars(system_of(texts))["own"]:
            break
    return system_of(texts)


def _values(file: Path) -> Iterable[str]:
    """Return a TOML file's texts, or a value in each unit that the headings of a text table name."""
    if file.suffix.lower() == ".toml":
        return texts_of(file)
    if file.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return ()
    with file.open("rb") as table:
        head = table.read(_HEADING_BYTES).decode("utf-8", "replace").replace("\ufffd", "°")
    return [f"300 {unit}" for unit in _IN_HEADING.findall(head)]
