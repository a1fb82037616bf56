"""Uploaded files and examples, which are read the same way: with nothing else in reach."""

import os
from base64 import b64decode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import load
from polytrain.io.documents import read_toml
from polytrain.io.duty import load_duty
from polytrain.io.examples import example_files, example_titles, examples_folder
from polytrain.io.files import confined, recording
from polytrain.io.tables import table_from
from polytrain.quantities.table import Table
from polytrain.studies.sizing.duty import Duty

MOST_BYTES = 60_000_000  # of all files together


class Case(NamedTuple):
    """A train and what came with it. `log` is the rest of a file of plant data that named it."""

    train: Flowsheet
    name: str
    files: "Bundle"
    digests: Mapping[Path, str] = {}
    log: Mapping[str, Any] = {}

    @property
    def log_source(self) -> Mapping[str, Any]:
        """The log's file, with the options for reading it."""
        data = self.log.get("data", {})
        return data if isinstance(data, Mapping) else {"file": str(data)}


def _kind(document: Mapping[str, Any]) -> str:
    for key, kind in (("sections", ""), ("orifice_sizing", ""), ("case", "log"), ("units", "case")):
        if key in document:
            return kind
    return "duty" if "inlet" in document else "case"


def examples() -> dict[str, str]:
    """The titles of those that the app opens."""
    documents = {name: read_toml(examples_folder() / f"{name}.toml") for name in sorted(example_titles())}
    return {name: d.get("title", "") for name, d in documents.items() if _kind(d) and "fit" not in d}


@dataclass(frozen=True)
class Bundle:
    """Files by their plain names."""

    contents: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def of_example(cls, name: str) -> "Bundle":
        return cls({file.name: file.read_bytes() for file in example_files(name)})

    def with_uploads(self, names: Sequence[str], addresses: Sequence[str]) -> "Bundle":
        """A browser sends each file as a data: address."""
        contents = dict(self.contents)
        for name, address in zip(names, addresses, strict=True):
            if not name.strip(". ") or not name.isprintable() or any(mark in name for mark in "/\\:"):
                raise InputError(f"{name[:80]!r} is not a plain file name; rename the file")
            contents[name] = b64decode(address.partition(",")[2])
        if sum(map(len, contents.values())) > MOST_BYTES:
            raise InputError(f"the files have more than {MOST_BYTES / 1e6:g} MB together, which is the limit")
        return Bundle(contents)

    @property
    def tables(self) -> list[str]:
        return [name for name in self.contents if not name.lower().endswith(".toml")]

    @property
    def documents(self) -> list[str]:
        """The TOML files, those first that no other one names."""
        texts = {name: data for name, data in self.contents.items() if name not in self.tables}

        def is_named(name: str) -> bool:
            return any(f'"{name}"'.encode() in text for other, text in texts.items() if other != name)

        return sorted(texts, key=is_named)

    @contextmanager
    def _unpacked(self) -> Iterator[Path]:
        with TemporaryDirectory(prefix="polytrain-") as folder, confined(Path(folder)):
            for name, data in self.contents.items():
                try:
                    Path(folder, name).write_bytes(data)
                except OSError as error:
                    raise InputError(f"{name[:80]}: cannot be kept: {error.strerror}") from None
            try:
                yield Path(folder)
            except InputError as error:
                raise InputError(str(error).replace(folder + os.sep, "")) from None

    def table(self, source: Mapping[str, Any]) -> Table:
        """`source` has the file's name and the options, as in a case file."""
        with self._unpacked() as folder:
            table: Table = table_from(source, folder)
        return table

    def open(self, name: str) -> Case | Duty:
        with self._unpacked() as folder, recording() as record:
            with InputError.placed(name):
                document = read_toml(folder / name)
            if not (kind := _kind(document)):
                raise InputError(f"{name}: a shop test or an orifice is for the command polytrain evaluate")
            if kind == "duty":
                return load_duty(folder / name)
            log = document if kind == "log" else {}
            train = load(folder / str(log.pop("case", name)))
        return Case(train, Path(name).stem, self, record.digests, log)
