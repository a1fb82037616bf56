from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from polytrain.errors import InputError

_NEEDED = ("flask", "filelock", "platformdirs")


def command(
    port: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=65535, help="Listen on this port; 0 takes the last one, or a free one."
        ),
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep the work here; else in your account's folder for such data."),
    ] = None,
) -> None:
    """Work with forms and charts in your browser."""
    if missing := [name for name in _NEEDED if find_spec(name) is None]:
        raise InputError(
            f"the app needs {' and '.join(missing)}; install polytrain with its extra, as in "
            f"pip install '.[app]' in its folder, or add them with pip install {' '.join(missing)}"
        )
    import threading
    import webbrowser
    from contextvars import Context

    from polytrain.app.server import address_of, listening
    from polytrain.app.storage.folder import usual_folder

    folder = (folder or usual_folder()).expanduser()
    server = listening(port, folder)
    address = address_of(server)
    print(f"polytrain is at {address} for this computer only. Ctrl-C stops it.")
    print(f"Your work is kept in {folder.absolute()}", flush=True)
    if browser:  # in a thread, since a text browser would hold the call until it is closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    Context().run(server.serve_forever)  # its threads must not inherit the command's record of files
