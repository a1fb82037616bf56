"""A sign of life on standard error, while a command takes longer than a moment."""

import sys
import threading
import time
from itertools import cycle

_DELAY, _REDRAW = 1.0, 0.12  # seconds; assumed


class Spinner:
    """Turns from its making until `stop`, and leaves no trace. It shows on a terminal only."""

    def __init__(self, label: str, delay: float = _DELAY):
        self._label, self._delay, self._stream = label, delay, sys.stderr
        self._began, self._stopped = time.monotonic(), threading.Event()
        self._thread = threading.Thread(target=self._turn, daemon=True)
        if self._stream is not None and self._stream.isatty():
            self._thread.start()

    def _turn(self) -> None:
        line, frames = "", cycle("|/-\\")
        try:
            while not self._stopped.wait(_REDRAW if line else self._delay):
                line = f"{next(frames)} {self._label}, {time.monotonic() - self._began:.0f} s"
                print(f"\r{line}", end="", file=self._stream, flush=True)
            if line:
                print(f"\r{' ' * len(line)}\r", end="", file=self._stream, flush=True)
        except OSError:  # the terminal has gone, which need not end the work
            return

    def stop(self) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join()
