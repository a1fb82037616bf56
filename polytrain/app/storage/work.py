"""One machine or duty: what was typed for it, and the files that were uploaded.

Its folder holds `work.toml`, the uploads in `files/`, the finished runs in `runs/`, and the ordinary
case files of `plain_files`. A case can reach `files/` only.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from polytrain.app.stamps import fingerprint
from polytrain.app.storage import names
from polytrain.errors import InputError
from polytrain.io.documents import FORMAT, MAX_BYTES, check_keys, read_toml
from polytrain.io.files import confined, recording, replacing, write_text
from polytrain.io.named_files import texts_of
from polytrain.io.tables.grid import MOST_BYTES

DATASHEET, CASE, DUTY = KINDS = "datasheet", "case", "duty"
WORK_FILE, RUNS, RESULT_FILE = "work.toml", "runs", "result.json"
MOST_FILES, MOST_FILE_BYTES, MOST_BYTES_IN_ALL = 200, MOST_BYTES, 500_000_000
LONGEST_TEXT = 500_000  # characters in one field; a pasted sheet of 5,000 rows has 200,000

Texts = Mapping[str, str]  # what was typed, by the field's path; a blank field has no entry


class GoneError(InputError):
    """The machine is no longer in the folder."""


@dataclass(frozen=True)
class Saved:
    """A machine's inputs at one moment. All results are worked out from one of these."""

    files: Path
    kind: str
    forms: Mapping[str, Texts] = field(default_factory=dict)
    # Of a machine that a study made: the fingerprint of that run, and its warnings in each unit system.
    origin: Mapping[str, Any] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)  # the SHA-256 of each upload

    def texts(self, form: str) -> Texts:
        return self.forms.get(form, {})

    def revision(self, form: str) -> str:
        """Return what changes whenever anyone, in any program, changes this form."""
        return fingerprint(self.texts(form))

    def named(self, texts: Iterable[str]) -> dict[str, str]:
        """Return the digests of the uploads that these texts name, and of all that those name."""
        known, found = {names.same(name): name for name in self.digests}, dict[str, str]()
        waiting = list(texts)
        for text in waiting:
            name = known.get(names.same(text[-300:].replace("\\", "/").rpartition("/")[2]))
            if name is not None and name not in found:
                found[name] = self.digests[name]
                waiting += _texts_in(self.files / name, found[name]) if is_document(name) else ()
        return found

    def digest(self, texts: Texts) -> str:
        """Return the fingerprint of a form's texts, with the files behind them."""
        return fingerprint(texts, self.named(texts.values()))

    @contextmanager
    def reading(self) -> Iterator[Path]:
        """Let nothing but the uploads be read, and those only as they were at this moment."""
        with confined(self.files), recording() as record:
            yield self.files
        known = {names.same(name): digest for name, digest in self.digests.items()}
        for path, digest in record.digests.items():
            if path.parent == self.files and known.get(names.same(path.name)) != digest:
                raise ChangedError(f"{path.name} was replaced while it was being read; try again")


class ChangedError(Exception):
    """A file has changed under a calculation. It is no mistake of the inputs, so it is not remembered."""


def is_document(name: str) -> bool:
    return name.lower().endswith(".toml")


@lru_cache(maxsize=256)
def _texts_in(file: Path, _digest: str) -> tuple[str, ...]:
    with suppress(InputError):  # whoever opens the file will tell
        return tuple(set(texts_of(file)))
    return ()


@lru_cache(maxsize=1024)
def _digest(file: str, _identity: tuple[int, ...]) -> str:
    with open(file, "rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


class Work:
    """The folder of one machine or duty. Whoever changes it holds `lock`, which all servers share."""

    def __init__(self, path: Path, lock: AbstractContextManager[Any], draft_of: str = ""):
        self.path, self.lock, self.draft_of = path, lock, draft_of
        self.name, self.files = "" if draft_of else path.name, path / "files"

    def read(self) -> Saved:
        """Return its inputs. An error names the file that is damaged."""
        if not (self.path / WORK_FILE).exists():
            if self.draft_of:
                return Saved(self.files, self.draft_of, digests=self._digests())
            if not self.path.is_dir():
                raise GoneError(f"{self.name} has been renamed or deleted")
        with InputError.placed(f"{self.path.name}/{WORK_FILE}"):
            document = read_toml(self.path / WORK_FILE)
            check_keys(document, ("kind", "forms", "origin"))
            forms, origin = document.get("forms", {}), document.get("origin", {})
            if document.get("kind") not in KINDS:
                raise InputError(f"kind must be one of {', '.join(KINDS)}")
            if not (isinstance(forms, dict) and all(map(_is_texts, forms.values()))):
                raise InputError("forms must hold a table of texts for each screen")
            warnings = origin.get("warnings", []) if isinstance(origin, dict) else None
            if not (isinstance(warnings, list) and all(map(_is_texts, warnings))):
                raise InputError("origin must be a table, with a table of texts for each warning")
        return Saved(self.files, document["kind"], forms, origin, self._digests())

    def _uploads(self) -> list[os.DirEntry[str]]:
        if self.files.is_symlink() or not self.files.is_dir():
            return []
        with os.scandir(self.files) as entries:
            found = [e for e in entries if e.is_file(follow_symlinks=False) and not e.name.startswith(".")]
        return sorted(found, key=lambda entry: entry.name)

    def _digests(self) -> dict[str, str]:
        digests = {}
        for entry in self._uploads():
            with suppress(OSError):  # it is then not among the uploads, which its reader will tell
                facts = entry.stat()
                identity = facts.st_mtime_ns, facts.st_ctime_ns, facts.st_size, facts.st_ino
                digests[entry.name] = _digest(entry.path, identity)
        return digests

    def write(self, kind: str, forms: Mapping[str, Texts], origin: Mapping[str, Any]) -> None:
        document = {"format": FORMAT, "kind": kind, "forms": {k: dict(v) for k, v in forms.items() if v}}
        text = tomli_w.dumps(document | ({"origin": dict(origin)} if origin else {}))
        if len(text.encode()) > MAX_BYTES:
            raise InputError(f"what is typed for one machine is limited to {MAX_BYTES / 1e6:g} MB")
        if self.draft_of:
            self.path.mkdir(parents=True, exist_ok=True)
        write_text(self.path / WORK_FILE, text)

    def edit(self, form: str, changes: Texts) -> Saved:
        """Change some fields of a form, and keep the rest; a blank text clears its field."""
        with self.lock:
            saved = self.read()
            if (texts := merged(saved.texts(form), changes)) != saved.texts(form):
                self.write(saved.kind, {**saved.forms, form: texts}, saved.origin)
            return self.read()

    def add_file(self, name: str, data: bytes) -> tuple[str, str]:
        """Keep an upload. Return its name, and the new name of an earlier file that it has displaced."""
        if not (safe := names.made_safe(name.replace("\\", "/").rpartition("/")[2], "", is_file=True)):
            raise InputError(f"{name[:80]!r} cannot be a file's name; rename the file")
        if len(data) > MOST_FILE_BYTES:
            raise InputError(f"{safe} has more than {MOST_FILE_BYTES / 1e6:g} MB, which is the limit")
        with self.lock:
            earlier = names.taken(self.files).get(names.same(safe), "")
            if self.read().digests.get(earlier) == hashlib.sha256(data).hexdigest():
                return earlier, ""
            sizes = [entry.stat().st_size for entry in self._uploads()]
            if len(sizes) >= MOST_FILES or sum(sizes) + len(data) > MOST_BYTES_IN_ALL:
                raise InputError(
                    f"a machine holds at most {MOST_FILES} files and {MOST_BYTES_IN_ALL / 1e6:g} MB; remove "
                    "some under Files"
                )
            if self.files.is_symlink():
                raise InputError(f"{self.path.name}/files is a link, which the app does not follow")
            self.files.mkdir(parents=bool(self.draft_of), exist_ok=True)
            new = names.free(self.files, safe, is_file=True)
            with replacing(self.files / new) as partial:
                partial.write_bytes(data)
            if not earlier:
                return new, ""
            # The new one is whole by now, so an interruption loses neither.
            aside = names.free(self.files, f"{Path(earlier).stem} (earlier){Path(earlier).suffix}", True)
            (self.files / earlier).rename(self.files / aside)
            (self.files / new).rename(self.files / earlier)
            return earlier, aside


def merged(texts: Texts, changes: Texts) -> dict[str, str]:
    if any(len(key) + len(text) > LONGEST_TEXT for key, text in changes.items()):
        raise InputError(f"a field holds at most {LONGEST_TEXT:,} characters; upload so large a table")
    return {key: text for key, text in {**texts, **changes}.items() if text}


def _is_texts(table: object) -> bool:
    return isinstance(table, dict) and all(isinstance(text, str) for text in table.values())
