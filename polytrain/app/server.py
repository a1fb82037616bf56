"""Serving the page to this computer's own browser, and to no other site in it."""

import socket
from contextlib import suppress
from contextvars import Context
from pathlib import Path
from typing import Any

from flask import Response, request
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from polytrain.app.site import Site
from polytrain.app.storage.folder import Folder
from polytrain.errors import InputError

_LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class _Quiet(WSGIRequestHandler):
    def log_request(self, *_: Any, **__: Any) -> None:
        """A line for each key that is typed would bury the address."""


def _is_foreign(port: int) -> bool:
    """The Host header gives away a site whose name was pointed at this computer."""
    names = (_LOOPBACK, "localhost")
    host, origin = request.headers.get("Host"), request.headers.get("Origin")
    if host not in [f"{name}:{port}" for name in names] + [*names] * (port == 80):
        return True
    if origin not in (None, f"http://{host}"):
        return True
    is_link = (request.method, request.headers.get("Sec-Fetch-Dest")) == ("GET", "document")
    return request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not is_link


def guarded(port: int, folder: Folder) -> Any:
    """The page as a WSGI application that answers only to itself at this port."""
    site = Site(folder).app

    def refusal() -> Response | None:
        text = f"polytrain answers only to its own page, http://{_LOOPBACK}:{port}/"
        return Response(text, 403, mimetype="text/plain") if _is_foreign(port) else None

    def with_policy(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        # A page from the browser's cache would show inputs that have since been changed.
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    site.before_request_funcs.setdefault(None, []).insert(0, refusal)
    site.after_request(with_policy)
    return site


def _socket(port: int, last: object) -> socket.socket:
    if not port and type(last) is int and 1024 <= last <= 65535:
        with suppress(OSError):  # open tabs and bookmarks then find it again
            return socket.create_server((_LOOPBACK, last))
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {error.strerror}; leave --port out") from None


def listening(port: int, folder: Path) -> BaseWSGIServer:
    """Return a server on loopback for this folder, ready for `serve_forever`.

    Port 0 takes the folder's last port, or else a free one.
    """
    # In an empty context: a command's record of the files that it has read would bar writing them.
    return Context().run(_listening, port, folder)


def _listening(port: int, path: Path) -> BaseWSGIServer:
    folder = Folder(path)
    with _socket(port, folder.settings().get("port")) as opened:
        port = opened.getsockname()[1]
        folder.remember(port=port)
        site = guarded(port, folder)
        return make_server(_LOOPBACK, port, site, threaded=True, request_handler=_Quiet, fd=opened.fileno())


def address_of(server: BaseWSGIServer) -> str:
    return f"http://{_LOOPBACK}:{server.port}/"
