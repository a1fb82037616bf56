"""The sign of life on a terminal."""

import io
import sys
import threading

from polytrain.cli import outputs
from polytrain.cli.progress import Spinner
from tests.commands import EXAMPLES, polytrain

RATING = EXAMPLES / "da500-rating.toml"


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        self.written.set()
        return super().write(text)


def test_the_spinner_shows_on_a_terminal_and_wipes_itself(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    Spinner("Quick", delay=60).stop()
    assert screen.getvalue() == ""
    spinner = Spinner("Solving", delay=0)
    assert screen.written.wait(30)
    spinner.stop()
    *_, shown, wiped, rest = screen.getvalue().split("\r")
    assert ("Solving" in shown, wiped, rest) == (True, " " * len(shown), "")


def test_no_spinner_in_a_pipe_and_none_left_after_an_error(monkeypatch):
    made = []
    monkeypatch.setattr(outputs, "Spinner", lambda label: made.append(Spinner(label, 0)) or made[-1])
    assert polytrain("run", RATING).err == ""
    assert polytrain("run", RATING, "--set", "inlet.flow=-1 kg/s").status == 2
    assert [spinner._stopped.is_set() for spinner in made] == [True, True]
