import threading

import pytest

pytest.importorskip("dash")


@pytest.fixture(scope="module")
def address():
    """Of a server of our own, on a free port."""
    from polytrain.app.server import address_of, listening

    server = listening(0)
    thread = threading.Thread(target=server.serve_forever)
    thread.start()
    yield address_of(server)
    server.shutdown()
    thread.join()
