"""Finished runs. Each is a folder with `result.json`, its tables as CSV, and the files that it made."""

import json
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from polytrain.app.memo import Memo
from polytrain.app.stamps import Stamp, fingerprint
from polytrain.app.storage import kept_views
from polytrain.app.storage.folder import Folder, explained
from polytrain.app.storage.work import RESULT_FILE, RUNS, Work
from polytrain.errors import InputError
from polytrain.io.documents import FORMAT
from polytrain.io.files import confined, read_bytes
from polytrain.quantities.display import UnitSystem
from polytrain.show.view import View
from polytrain.show.workbook import write_tables

MOST_RUNS = 20  # of one study on one machine; older ones go to the deleted
MOST_BYTES = 300_000_000
_TABLES = "tables.csv"
_NAME = re.compile(r"([a-z]+)-(\d{8}-\d{6}\.\d{3})-([0-9a-f]{16})")
_TIME = "%Y%m%d-%H%M%S.%f"
_read: Memo[dict[str, Any]] = Memo(4)


@dataclass(frozen=True)
class Outcome:
    """What a study gives. `facts` is plain data for its screen, such as the options to choose from."""

    view: View
    files: Mapping[str, bytes] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    is_whole: bool = True  # False if it was cancelled, and holds the rows so far


class Run(NamedTuple):
    path: Path
    study: str
    made: datetime
    inputs: str  # their fingerprint

    @property
    def name(self) -> str:
        return self.path.name

    @contextmanager
    def opened(self) -> Iterator[dict[str, Any]]:
        """Yield its data. Whatever fails on them inside is told as damage to this file."""
        place = f"{self.path.parent.parent.name}/{RUNS}/{self.name}/{RESULT_FILE}"
        try:
            facts = (self.path / RESULT_FILE).stat()
            with InputError.placed(place):
                data = _read.get((self.path, facts.st_mtime_ns, facts.st_size), self._parsed)
            yield data
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            cause = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
            raise InputError(f"{place} is damaged ({cause[:100]})") from None

    def _parsed(self) -> dict[str, Any]:
        data: dict[str, Any] = json.loads(self.file(RESULT_FILE))
        if data["format"] != FORMAT:
            raise InputError(f"has format {data['format']!r}, but this polytrain reads format {FORMAT}")
        return data

    def file(self, name: str) -> bytes:
        with confined(self.path):
            return read_bytes(self.path / name, MOST_BYTES)

    def is_whole(self) -> bool:
        """Tell whether it ran to its end, and can still be shown."""
        with suppress(InputError), self.opened() as data:
            kept_views.unpacked(data["view"], UnitSystem.SI)
            return bool(data["is_whole"])
        return False


def kept(work: Work, *studies: str) -> list[Run]:
    """List a machine's runs of these studies, the latest first."""
    found = []
    for path in (work.path / RUNS).glob("*"):
        if (parts := _NAME.fullmatch(path.name)) and parts[1] in studies:
            with suppress(ValueError):
                found.append(Run(path, parts[1], datetime.strptime(parts[2], _TIME), parts[3]))
    return sorted(found, key=lambda run: run.made, reverse=True)


def keep(
    folder: Folder, work: Work, study: str, stamp: Stamp, digests: Mapping[str, str], outcome: Outcome
) -> Run:
    """Store a run, whole or not at all. `digests` are those of the uploads that it has read."""
    document = {
        "format": FORMAT,
        "stamp": dict(stamp),
        "read": dict(digests),
        "is_whole": outcome.is_whole,
        "facts": dict(outcome.facts),
        "view": kept_views.packed(outcome.view),
    }
    text = json.dumps(document, separators=(",", ":"))
    if len(text) > MOST_BYTES:
        raise InputError(f"the result has more than {MOST_BYTES / 1e6:g} MB, which is the limit of a run")
    hidden = work.path / RUNS / f".new-{secrets.token_hex(4)}"
    with explained(f"the result cannot be kept in {work.name}"):
        try:
            hidden.parent.mkdir(exist_ok=True)
            hidden.mkdir()
            (hidden / RESULT_FILE).write_text(text, encoding="utf-8")
            write_tables(hidden / _TABLES, outcome.view, UnitSystem.SI)
            for name, data in outcome.files.items():
                (hidden / name).write_bytes(data)
            with work.lock:
                name = f"{study}-{datetime.now().strftime(_TIME)[:-3]}-{fingerprint(stamp)}"
                hidden.rename(hidden.with_name(name))
                own = kept(work, study)
                for old in [run for run in own if run.name != name][MOST_RUNS - 1 :]:
                    folder.delete(old.path)
        finally:
            shutil.rmtree(hidden, ignore_errors=True)
    return next(run for run in own if run.name == name)
