import socket
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from polytrain.app.server import listening
from polytrain.cli import main
from polytrain.errors import InputError


def answer(address, path="/", method="GET", **headers):
    connection = HTTPConnection(urlsplit(address).netloc)
    try:
        connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        return response.status, response.headers, response.read().decode()
    finally:
        connection.close()


@pytest.mark.slow
def test_it_listens_on_loopback_and_names_a_busy_port():
    server = listening(0)
    try:
        assert server.socket.getsockname()[0] == "127.0.0.1"
    finally:
        server.server_close()
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot be used"):
        listening(taken.getsockname()[1])


def test_its_own_page_is_served_and_may_load_nothing_else(address):
    status, headers, page = answer(address, Origin=address.rstrip("/"), Sec_Fetch_Site="same-origin")
    assert status == 200
    assert "default-src 'none'; script-src 'self'; connect-src 'self'" in headers["Content-Security-Policy"]
    assert 'src="http' not in page
    assert answer(address, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 200  # a link to it


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Origin": "http://localhost"},
        {"Host": "other.invalid"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "iframe"},
    ],
)
def test_other_origins_are_refused(address, headers):
    for method, path in (("GET", "/"), ("GET", "/_dash-layout"), ("POST", "/_dash-update-component")):
        assert answer(address, path, method, **headers)[0] == 403


@pytest.mark.slow
def test_without_the_extra_the_command_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "dash", None)
    with pytest.raises(SystemExit, match="2"):
        main(["app", "--no-browser"])
    assert "pip install '.[app]'" in capsys.readouterr().err
