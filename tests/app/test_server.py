import socket
import sys
import threading
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from polytrain.app.server import address_of, listening
from polytrain.cli import main
from polytrain.errors import InputError
from tests import commands


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Of a server of our own, on a free port."""
    server = listening(0, tmp_path_factory.mktemp("work"))
    thread = threading.Thread(target=server.serve_forever)
    thread.start()
    yield address_of(server)
    server.shutdown()
    thread.join()


def answer(address, path="/", method="GET", **headers):
    connection = HTTPConnection(urlsplit(address).netloc)
    try:
        connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        return response.status, response.headers, response.read().decode()
    finally:
        connection.close()


@pytest.mark.slow
def test_it_listens_on_loopback_and_names_a_busy_port(tmp_path):
    server = listening(0, tmp_path)
    try:
        assert server.socket.getsockname()[0] == "127.0.0.1"
    finally:
        server.server_close()
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot be used"):
        listening(taken.getsockname()[1], tmp_path)


def test_its_own_page_is_served_and_may_load_nothing_else(address):
    status, headers, page = answer(
        address, "/new/datasheet", Origin=address.rstrip("/"), Sec_Fetch_Site="same-origin"
    )
    assert status == 200
    assert "default-src 'none'; script-src 'self'; connect-src 'self'" in headers["Content-Security-Policy"]
    assert 'src="http' not in page
    assert answer(address, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 302  # a link to it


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
    for method, path in (("GET", "/"), ("GET", "/machines"), ("POST", "/machines"), ("POST", "/new/duty")):
        assert answer(address, path, method, **headers)[0] == 403


@pytest.mark.slow
def test_without_the_extra_the_command_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "flask", None)
    with pytest.raises(SystemExit, match="2"):
        main(["app", "--no-browser"])
    assert "pip install '.[app]'" in capsys.readouterr().err


@pytest.mark.slow
def test_the_command_keeps_its_work_in_the_usual_place_or_in_the_folder_named(monkeypatch, tmp_path):
    monkeypatch.setattr("werkzeug.serving.BaseWSGIServer.serve_forever", lambda server: server.server_close())
    assert str(tmp_path / "usual place") in commands.polytrain("app", "--no-browser").out
    first, again = (commands.polytrain("app", "--no-browser", "--folder", tmp_path / "a" / "b") for _ in "12")
    assert (tmp_path / "a" / "b").is_dir()
    assert again.out == first.out  # at the same port, so that an open tab finds it again
    (tmp_path / "file").touch()
    assert "cannot be used" in commands.polytrain("app", "--no-browser", "--folder", tmp_path / "file").err


@pytest.mark.parametrize("sent", ["", "[]", '{"values": {"a": 1}}', '{"count": "x"}', '{"options": 3}'])
def test_a_damaged_request_is_answered_in_words(app, sent):
    assert "reload the page" in app.client.post("/new/duty", data={"request": sent}).json["trouble"]
