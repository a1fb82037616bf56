import pytest

pytest.importorskip("flask")


@pytest.fixture(autouse=True)
def never_the_real_folder(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "usual place")


@pytest.fixture
def app(tmp_path):
    """The app on an empty folder, without a socket or a browser."""
    from tests.app.pages import App

    with App(tmp_path / "work") as app:
        yield app
