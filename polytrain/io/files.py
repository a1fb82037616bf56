"""Reading and writing users' files without losing any.

Inside `recording()`, every file that `read_bytes` reads is noted, and `replacing` refuses to write over it.
Inside `confined()`, it reads nothing but the files of one folder.
"""

import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from polytrain.errors import InputError

_WRITE_BITS = 0o222
_HELD = "another program, such as Excel, seems to hold it open; close it there, or choose another name"


@dataclass
class Record:
    """The files that a piece of work has read, in order, and those that it means to write."""

    digests: dict[Path, str] = field(default_factory=dict)  # SHA-256 of the bytes as they were read
    outputs: list[Path] = field(default_factory=list)


_records: ContextVar[tuple[Record, ...]] = ContextVar("records", default=())
_only_folder: ContextVar[Path | None] = ContextVar("only_folder", default=None)
_behind: dict[Path, tuple[Path, ...]] = {}


@contextmanager
def recording() -> Iterator[Record]:
    """Note what is read from here on. A record inside another adds to both."""
    record = Record()
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Let only the plain files in this folder be read: an uploaded case names what came with it."""
    token = _only_folder.set(folder.absolute())
    try:
        yield
    finally:
        _only_folder.reset(token)


def _check_confinement(path: Path) -> None:
    """One refusal for every cause, so that it does not tell which files exist elsewhere."""
    if (folder := _only_folder.get()) is None:
        return
    if path.absolute().parent != folder or os.path.islink(path) or not os.path.isfile(path):
        raise InputError(
            "it is not among the uploaded files; upload it too, and name it in the case without a folder"
        )


@contextmanager
def loading(source: Path) -> Iterator[None]:
    """Remember what is read on behalf of this file, for `files_behind`."""
    with recording() as record:
        yield
    _behind[source.absolute()] = tuple(record.digests)


def files_behind(source: Path | None) -> tuple[Path, ...]:
    """A file, and all that its last loading read."""
    return () if source is None else _behind.get(source.absolute(), (source,))


def files_read() -> dict[Path, str]:
    """What the work under way has read so far, with each file's SHA-256."""
    return {path: digest for record in _records.get() for path, digest in record.digests.items()}


def reserve(path: Path) -> None:
    """Announce an output, so that a clash with an input is told when that is read, before the work."""
    for record in _records.get()[-1:]:
        record.outputs.append(path)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused if it is longer than `limit` bytes."""
    _check_confinement(path)
    try:
        with path.open("rb") as file:
            data = None if os.fstat(file.fileno()).st_size > limit else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if data is None or len(data) > limit:
        raise InputError(f"it has more than {limit:,} bytes, the limit of {limit / 1e6:g} MB")
    digest = hashlib.sha256(data).hexdigest()
    for record in _records.get():
        record.digests[path.absolute()] = digest
        if any(_is_same(path, output) for output in record.outputs):
            raise InputError("this is an input, which is never overwritten; give the output another name")
    return data


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def check_writable(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Raise unless `path` may be written. It may not be an input or a file read, under any of its names."""
    if any(source is not None and _is_same(path, source) for source in (*inputs, *files_read())):
        raise InputError(f"{path}: this is an input, which is never overwritten; choose another name")
    try:
        cause = _obstacle(path)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    if cause:
        raise InputError(f"{path}: cannot be written: {cause}")


def _obstacle(path: Path) -> str | None:
    if os.name == "nt" and ":" in path.name:  # it would name a hidden stream of another file
        return "Windows allows no colon in a file's name"
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return f"there is no folder {path.parent}; make it first"
    if path.exists():
        if not path.is_file():
            return "it is not a plain file"
        # A rename asks the folder alone, and an administrator has access to everything.
        if not path.stat().st_mode & _WRITE_BITS or not os.access(path, os.W_OK):
            return "it is write-protected; choose another name, or lift the protection"
        try:
            path.open("r+b").close()
        except PermissionError:  # on Windows, a program that holds a file lets no other write it
            return _HELD
    return None if os.access(folder, os.W_OK) else "its folder is read-only"


@contextmanager
def replacing(path: Path, inputs: Iterable[Path | None] = ()) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` only once it is whole."""
    check_writable(path, inputs)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{secrets.token_hex(4)}-{target.name[-40:]}")
    try:
        try:
            yield partial
            with suppress(OSError):  # a private file stays private
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            with suppress(OSError):  # or it would hide the first error
                partial.unlink()
    except OSError as error:
        raise write_error(path, error) from None


def write_error(path: Path, error: OSError) -> InputError:
    """Return the error to raise where writing has failed."""
    is_held = isinstance(error, PermissionError) and os.path.exists(path)
    return InputError(f"{path}: cannot be written: {_HELD if is_held else error.strerror or error}")


def write_text(path: Path, text: str, inputs: Iterable[Path | None] = ()) -> None:
    with replacing(path, inputs) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")
