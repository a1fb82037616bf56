"""The command line. Each command is a thin module that imports the library only when it runs."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.commands import app as app_command
from polytrain.cli.commands import (
    calibrate,
    capacity,
    cases,
    compare,
    describe,
    design,
    evaluate,
    example,
    export,
    fmu,
    monitor,
    new,
    rerate,
    run,
    scale,
    schema,
    share,
    staging,
    sweep,
    thrust,
    transient,
    unfold,
    upsets,
)
from polytrain.cli.commands import map as map_command
from polytrain.cli.streams import prepare_streams, watched_output
from polytrain.errors import PolytrainError
from polytrain.version import __version__

# The main job leads the help.
_MODULES = (
    run,
    app_command,
    calibrate,
    capacity,
    cases,
    compare,
    describe,
    design,
    evaluate,
    example,
    export,
    fmu,
    map_command,
    monitor,
    new,
    rerate,
    scale,
    schema,
    share,
    staging,
    sweep,
    thrust,
    transient,
    unfold,
    upsets,
)
COMMANDS = {module.__name__.rpartition(".")[2]: module.command for module in _MODULES}
_ON_WINDOWS = os.name == "nt"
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
def _plain_warnings() -> Iterator[None]:
    """Print Python's warnings, as of a broken plug-in, without the source line that raised them."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        yield


def _knowing_home(command: Callable[..., None]) -> Callable[..., None]:
    """Windows' shells leave the ~ in a file's name to the program."""

    def resolved(value: object) -> object:
        return Path(os.path.expanduser(value)) if isinstance(value, Path) else value

    @wraps(command)
    def run_at_home(**options: object) -> None:
        command(**{name: resolved(value) for name, value in options.items()})

    return run_at_home if _ON_WINDOWS else command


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
    prepare_streams()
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
        is_listed_only = words in ([], ["--help"])
        app.command(name, short_help=summary)((lambda: None) if is_listed_only else _knowing_home(command))
    chosen: dict[str, object] = {}
    try:
        with watched_output(), _plain_warnings():
            # Left to fetch the words itself, Click on Windows would match each against file names.
            app(words, prog_name="polytrain", obj=chosen)
    except PolytrainError as error:
        print(f"error: {error.notice.in_units(chosen['units']) if chosen else error}", file=sys.stderr)
        sys.exit(error.exit_status)
