"""The list of machines: a folder with a folder for each. Nothing is removed until the user says so twice."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w
from filelock import FileLock, Timeout

from polytrain.app.storage import names
from polytrain.app.storage.work import CASE, RESULT_FILE, RUNS, WORK_FILE, GoneError, Work, is_document
from polytrain.errors import InputError
from polytrain.io.documents import FORMAT, read_toml
from polytrain.io.files import write_text

MOST_MACHINES = 1000
_DELETED, _DRAFTS, _SETTINGS = ".deleted", ".drafts", ".settings.toml"
_PLACE, _ITEM = "place.toml", "item"
_PATIENCE = 30.0  # seconds to wait for another server's write; assumed


def usual_folder() -> Path:
    """Return the platform's place for an application's data."""
    import platformdirs

    return platformdirs.user_data_path("polytrain", appauthor=False)


class Entry(NamedTuple):
    name: str
    kind: str  # empty if it cannot be opened
    changed: datetime
    damage: list[str]


class Deleted(NamedTuple):
    key: str
    place: str  # in the folder
    when: datetime


@contextmanager
def explained(subject: object) -> Iterator[None]:
    """Turn what the file system refuses into an error that a page can show."""
    try:
        yield
    except Timeout:
        raise InputError("another polytrain is holding the folder; try again") from None
    except OSError as error:
        held = "; close any of its files that are open elsewhere" * isinstance(error, PermissionError)
        raise InputError(f"{subject}: {error.strerror or error}{held}") from None


def _is_cut_short(result: Path) -> bool:
    """Look at its ends only, since the list must be quick; opening the run reads it all."""
    with suppress(OSError), result.open("rb") as file:
        first = file.read(1)
        file.seek(max(result.stat().st_size - 4, 0))
        return first != b"{" or not file.read().rstrip().endswith(b"}")
    return True


class Folder:
    def __init__(self, path: Path):
        self.path = Path(os.path.realpath(path))
        self.lock = FileLock(self.path / ".lock", timeout=_PATIENCE)
        with explained(f"the folder {path} cannot be used"):
            self.path.mkdir(parents=True, exist_ok=True)
            with self.lock:
                pass

    def work(self, name: str) -> Work:
        """Return the machine of this name."""
        if not self._is_machine(names.taken(self.path).get(names.same(name), "")):
            raise GoneError(f"there is no machine {name[:80]!r}; it may have been renamed or deleted")
        exact = name if name in os.listdir(self.path) else names.taken(self.path)[names.same(name)]
        return Work(self.path / exact, self.lock)

    def _is_machine(self, name: str) -> bool:
        """The folder may hold other things too, which are left alone."""
        inside = self.path / name
        return name[:1] not in ("", ".") and (
            os.path.exists(inside / WORK_FILE) or all(os.path.isdir(inside / n) for n in ("files", RUNS))
        )

    def draft(self, kind: str) -> Work:
        """Return what has been typed or uploaded for a machine that is not made yet."""
        return Work(self.path / _DRAFTS / kind, self.lock, draft_of=kind)

    def entries(self) -> list[Entry]:
        """List the machines, the last changed first, each with its damaged files."""
        found = []
        for name in filter(self._is_machine, os.listdir(self.path)):
            work, kind, damage = Work(self.path / name, self.lock), "", []
            documents = [file for file in work.path.glob("*.toml") if file.name != WORK_FILE]
            try:
                saved = work.read()
                kind = saved.kind
                documents += [work.files / each for each in saved.digests if is_document(each)]
            except InputError as error:
                damage.append(str(error))
            for file in (file for file in documents if not file.name.startswith(".")):
                try:
                    read_toml(file)
                except InputError as error:
                    damage.append(f"{file.relative_to(self.path).as_posix()}: {error}")
            for file in filter(_is_cut_short, work.path.glob(f"{RUNS}/[!.]*/{RESULT_FILE}")):
                damage.append(f"{file.relative_to(self.path).as_posix()}: it is not a whole result")
            with suppress(OSError):  # another server has just moved it
                found.append(Entry(name, kind, datetime.fromtimestamp(work.path.stat().st_mtime), damage))
        return sorted(found, key=lambda entry: entry.changed, reverse=True)

    def loose_files(self) -> list[str]:
        """List the TOML files that the user has put into the folder itself."""
        return sorted(f.name for f in self.path.glob("*.toml") if f.is_file() and not f.name.startswith("."))

    @contextmanager
    def building(self, name: str) -> Iterator[tuple[Work, Callable[[], Work]]]:
        """Yield a hidden machine, and what then lists it under a free name. So it appears whole or not."""
        hidden = self.path / f".new-{secrets.token_hex(4)}"
        try:
            with explained(name):
                yield Work(hidden, self.lock, draft_of=CASE), lambda: self._admit(hidden, name)
        finally:
            shutil.rmtree(hidden, ignore_errors=True)

    def _admit(self, source: Path, name: str) -> Work:
        with self.lock:
            if sum(map(self._is_machine, os.listdir(self.path))) >= MOST_MACHINES:
                raise InputError(f"a folder holds at most {MOST_MACHINES} machines; delete some")
            target = self.path / names.free(self.path, names.made_safe(name, "Machine"))
            source.rename(target)
        return Work(target, self.lock)

    def adopt(self, draft: Work, name: str) -> Work:
        """Make a draft a machine, which leaves the draft empty."""
        with explained(name), self.lock:
            saved = draft.read()
            draft.write(saved.kind, saved.forms, saved.origin)
            return self._admit(draft.path, name)

    def copy(self, name: str) -> Work:
        with self.building(f"{name[: names.LONGEST_NAME - 5]} copy") as (hidden, admit), self.lock:
            unfinished = shutil.ignore_patterns(".*")
            shutil.copytree(self.work(name).path, hidden.path, symlinks=True, ignore=unfinished)
            return admit()

    def rename(self, name: str, typed: str) -> Work:
        new = names.checked(typed)
        with explained(name), self.lock:
            work = self.work(name)
            if names.taken(self.path).get(names.same(new), work.name) != work.name:
                raise InputError(f"the name {new!r} is taken; choose another")
            work.path.rename(self.path / new)
        return Work(self.path / new, self.lock)

    def delete(self, path: Path) -> str:
        """Put a machine, or one of its files, aside. Return the key that brings it back."""
        key = f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
        with explained(path.name), self.lock:
            (bin := self.path / _DELETED / key).mkdir(parents=True)
            place = path.relative_to(self.path).as_posix()
            write_text(bin / _PLACE, tomli_w.dumps({"format": FORMAT, "place": place}))
            path.rename(bin / _ITEM)
        return key

    def deleted(self) -> list[Deleted]:
        """List what can be brought back, the latest first."""
        found = []
        for bin in sorted((self.path / _DELETED).glob("*"), reverse=True):
            if os.path.lexists(bin / _ITEM):
                place = ""
                with suppress(InputError):
                    place = str(read_toml(bin / _PLACE).get("place", ""))
                if any(part in ("", "..") or ":" in part for part in place.replace("\\", "/").split("/")):
                    place = f"Restored {bin.name}"  # its note is damaged
                found.append(Deleted(bin.name, place, datetime.fromtimestamp(bin.stat().st_mtime)))
        return found

    def _deleted(self, key: str) -> Deleted:
        if (found := next((each for each in self.deleted() if each.key == key), None)) is None:
            raise InputError("that has been brought back or removed already")
        return found

    def restore(self, key: str) -> str:
        """Undo a deletion, under a free name if its own is taken by now. Return where it is."""
        with explained("it cannot be brought back"), self.lock:
            item, target = self.path / _DELETED / key / _ITEM, self.path / self._deleted(key).place
            if not target.parent.is_dir():
                owner = target.relative_to(self.path).parts[0]
                raise InputError(f"{target.name} belongs to {owner}; bring that back first, under this name")
            target = target.with_name(names.free(target.parent, target.name, is_file=item.is_file()))
            item.rename(target)
            shutil.rmtree(item.parent)
        return target.relative_to(self.path).as_posix()

    def purge(self, key: str) -> None:
        with explained("it cannot be removed"), self.lock:
            shutil.rmtree(self.path / _DELETED / self._deleted(key).key)

    def settings(self) -> dict[str, Any]:
        """Return the last page, port and units. They are no work, so a damaged file just starts anew."""
        with suppress(InputError):
            return read_toml(self.path / _SETTINGS)
        return {}

    def remember(self, **settings: str | int) -> None:
        if any(self.settings().get(key) != value for key, value in settings.items()):
            with suppress(InputError, OSError), self.lock:
                document = {"format": FORMAT} | self.settings() | settings
                write_text(self.path / _SETTINGS, tomli_w.dumps(document))
