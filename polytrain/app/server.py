"""Serving the page to this computer's own browser, and to no other site in it."""

import socket
from typing import Any

from flask import Response, request
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from polytrain.app.page import build
from polytrain.app.uploads import MOST_BYTES
from polytrain.errors import InputError

_LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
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
    is_link = (request.method, request.path, request.headers.get("Sec-Fetch-Dest")) == (
        "GET",
        "/",
        "document",
    )
    return request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not is_link


def guarded(port: int) -> Any:
    """The page as a WSGI application that answers only to itself at this port."""
    site = build().server
    site.config["MAX_CONTENT_LENGTH"] = 8 * MOST_BYTES  # so that too large an upload still gets its words

    def refusal() -> Response | None:
        text = f"polytrain answers only to its own page, http://{_LOOPBACK}:{port}/"
        return Response(text, 403, mimetype="text/plain") if _is_foreign(port) else None

    def with_policy(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        return response

    site.before_request_funcs.setdefault(None, []).insert(0, refusal)
    site.after_request(with_policy)
    return site


def listening(port: int) -> BaseWSGIServer:
    """A server on loopback that is ready for `serve_forever`; port 0 takes a free one."""
    try:
        opened = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {error.strerror}; leave --port out") from None
    with opened:
        port = opened.getsockname()[1]
        return make_server(
            _LOOPBACK, port, guarded(port), threaded=True, request_handler=_Quiet, fd=opened.fileno()
        )


def address_of(server: BaseWSGIServer) -> str:
    return f"http://{_LOOPBACK}:{server.port}/"
