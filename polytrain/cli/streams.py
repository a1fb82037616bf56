"""Standard output and error, whatever they lead to."""

import codecs
import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from polytrain.errors import InputError

_WRITE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
_ESCAPING = "polytrain.escape"


def prepare_streams() -> None:
    """Let no character be lost, or stop a command.

    Where Windows would write a file in the user's code page, it gets UTF-8. A pipe keeps that page, since
    its reader may count on it.
    """
    codecs.register_error(_ESCAPING, _escaped)
    is_ours_to_choose = os.name == "nt" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            encoding = "utf-8" if is_ours_to_choose and _is_file(stream) else None
            stream.reconfigure(encoding=encoding, errors=_ESCAPING)


def _is_file(stream: TextIO) -> bool:
    try:
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except (OSError, ValueError):
        return False


def _escaped(error: UnicodeError) -> tuple[str, int]:
    """As TOML escapes a character, so that a printed case can be read again."""
    assert isinstance(error, UnicodeEncodeError)
    codes = map(ord, error.object[error.start : error.end])
    return "".join(f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}" for code in codes), error.end


@contextmanager
def watched_output() -> Iterator[None]:
    """Make an error of ours out of standard output that cannot be written, as on a full disk."""
    try:
        try:
            yield
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except OSError as error:
        # Windows calls a write to a closed pipe an invalid argument.
        is_unread = error.errno == errno.EPIPE or (
            os.name == "nt" and error.errno == errno.EINVAL and error.filename is None
        )
        if not is_unread and error.errno not in _WRITE_FAULTS:
            raise
        with suppress(OSError, ValueError):  # or Python would fail again on the rest, as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if is_unread:  # its reader has seen enough
            sys.exit(1)
        raise InputError(f"the output cannot be written: {error.strerror}") from None
