"""The command line. Each command is a thin module that imports the library only when it runs."""

import atexit
import errno
import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from polytrain.cli.commands import app as app_command
from polytrain.cli.commands import (
    calibrate,
    compare,
    describe,
    design,
    evaluate,
    example,
    fmu,
    new,
    run,
    scale,
    schema,
    share,
    staging,
    sweep,
    thrust,
    unfold,
)
from polytrain.cli.commands import map as map_command
from polytrain.errors import InputError, PolytrainError
from polytrain.version import __version__

# The main job leads the help.
_MODULES = (
    run,
    app_command,
    calibrate,
    compare,
    describe,
    design,
    evaluate,
    example,
    fmu,
    map_command,
    new,
    scale,
    schema,
    share,
    staging,
    sweep,
    thrust,
    unfold,
)
COMMANDS = {module.__name__.rpartition(".")[2]: module.command for module in _MODULES}
_WRITE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EPIPE)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # assumed


def _show_version(wanted: bool) -> None:
    if wanted:
        is_compiled = find_spec("polytrain._core__mypyc") is not None  # what setup.py builds
        print(f"polytrain {__version__} ({'compiled' if is_compiled else 'plain Python'})")
        raise typer.Exit


def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate compressor trains on real gas. Exit status: 0 solved, 2 bad input, 3 no solution."""
    from polytrain.io.files import recording

    context.with_resource(recording())


@contextmanager
def _watched_output() -> Iterator[None]:
    """Make an error of ours out of standard output that cannot be written, as on a full disk."""
    try:
        try:
            yield
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except OSError as error:
        if error.errno not in _WRITE_FAULTS:
            raise
        with suppress(OSError, ValueError):  # or Python would fail again on the rest, as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:  # its reader has seen enough
            sys.exit(1)
        raise InputError(f"the output cannot be written: {error.strerror}") from None


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print Python's warnings, as of a broken plug-in, without the source line that raised them."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        yield


def _spare_the_last_collection() -> None:
    backend = sys.modules.get("polytrain.properties.backend")
    if backend is None or not backend.may_be_held_by_garbage():
        gc.freeze()


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its status."""
    # CoolProp then imports in a tenth of the time, with the same values to eight digits.
    os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
    if arguments is None:  # the process is ours alone
        # Looking for cycles among the imported modules, at the start and the end, takes a tenth of a run.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(_spare_the_last_collection)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    words = sys.argv[1:] if arguments is None else arguments
    for name in [word for word in words[:1] if word in COMMANDS] or COMMANDS:
        command = COMMANDS[name]
        # Left to itself, the list of commands cuts each summary off at the end of one line.
        summary = " ".join((command.__doc__ or "").partition("\n\n")[0].split())
        # That list needs no command's options, which take longer to build than to import.
        app.command(name, short_help=summary)((lambda: None) if words in ([], ["--help"]) else command)
    chosen: dict[str, object] = {}
    try:
        with _watched_output(), _plain_warnings():
            app(arguments, prog_name="polytrain", obj=chosen)
    except PolytrainError as error:
        print(f"error: {error.notice.in_units(chosen['units']) if chosen else error}", file=sys.stderr)
        sys.exit(error.exit_status)
