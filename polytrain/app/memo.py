"""What is worked out once for a fingerprint, and then shared by all requests."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """Keeps the last few values. A second thread waits for the first, and does not repeat its work.

    An error of the kinds in `refusals` is kept too, since finding it may have taken a whole fit.
    """

    def __init__(self, size: int, refusals: tuple[type[Exception], ...] = ()):
        self._size, self._refusals, self._lock = size, refusals, threading.Lock()
        self._slots: dict[Hashable, tuple[threading.Lock, list[Value | Exception]]] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._lock:
            lock, found = self._slots[key] = self._slots.pop(key, (threading.Lock(), []))
            if len(self._slots) > self._size:
                del self._slots[next(iter(self._slots))]
        with lock:
            if not found:
                try:
                    found.append(make())
                except self._refusals as error:
                    found.append(error)
        if isinstance(value := found[0], Exception):
            raise value.with_traceback(None)
        return value
