"""The files that a TOML file names, which are kept from harm even in a run that does not read them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from contextvars import Context
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.documents import read_toml


def with_named_files(files: Iterable[Path]) -> list[Path]:
    """Those of the files that exist, and all that they name, each once."""
    found = list(files)
    known: dict[str, Path] = {}
    for file in found:
        if not os.path.isfile(file) or known.setdefault(os.path.realpath(file), file) is not file:
            continue
        if file.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx", ".epw"):
            with suppress(InputError):  # whoever reads the file will tell
                found += [file.parent / text.replace("\\", "/") for text in texts_of(file)]
    return list(known.values())


def files_in(texts: Iterable[str], *beside: Path | None) -> list[Path]:
    """Return the files that texts such as PATH=A,B name, from here or from the folders of those files."""
    folders = [Path(), *(file.parent for file in beside if file is not None)]
    names = {
        part.strip(" \"'").replace("\\", "/")
        for text in texts
        for part in (text.partition("=")[2], text, *re.split(r"[=,{}\[\]]", text))
    }
    return [folder / name for name in sorted(names) for folder in folders if os.path.isfile(folder / name)]


def texts_of(file: Path) -> Iterator[str]:
    """Return every text in a TOML file, without putting it in the record of files read."""
    return _texts(Context().run(read_toml, file))


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)
