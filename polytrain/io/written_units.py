"""The units that a command's files are written in."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from contextvars import Context
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.documents import read_toml
from polytrain.io.named_files import with_named_files
from polytrain.quantities.display import UnitSystem
from polytrain.quantities.written import system_of


def written_system(files: Iterable[Path]) -> UnitSystem:
    """Return that of the first TOML file that has a value with a unit, those that it names included."""
    for file in with_named_files(files):
        with suppress(InputError):  # whoever reads the file will tell
            texts = _texts(Context().run(read_toml, file)) if file.suffix.lower() == ".toml" else ()
            if (system := system_of(texts)) != UnitSystem.SI or vars(system)["own"]:
                return system
    return UnitSystem.SI


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)
