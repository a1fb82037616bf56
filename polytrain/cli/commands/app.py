from importlib.util import find_spec
from typing import Annotated

import typer

from polytrain.errors import InputError


def command(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Listen on this port; 0 takes a free one.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Work with forms and charts in your browser."""
    if find_spec("dash") is None:
        raise InputError(
            "the app needs Dash; install polytrain with its extra, as in pip install '.[app]' in its folder, "
            "or add it with pip install 'dash>=4'"
        )
    import threading
    import webbrowser

    from polytrain.app.server import address_of, listening

    server = listening(port)
    address = address_of(server)
    print(f"polytrain is at {address} for this computer only. Ctrl-C stops it.", flush=True)
    if browser:  # in a thread, since a text browser would hold the call until it is closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.serve_forever()
