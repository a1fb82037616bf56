"""What the server keeps between requests. A page holds only the tickets."""

import secrets
import threading
from typing import TypeVar

from polytrain.errors import InputError

Kept = TypeVar("Kept")
_MOST_OF_A_KIND = 12  # more than the tabs that one person keeps open; assumed


class Store:
    """Of each kind, the things that were last asked for."""

    def __init__(self) -> None:
        self._kinds: dict[type, dict[str, object]] = {}
        self._lock = threading.Lock()

    def put(self, thing: object) -> str:
        ticket = secrets.token_hex(12)
        with self._lock:
            things = self._kinds.setdefault(type(thing), {})
            things[ticket] = thing
            if len(things) > _MOST_OF_A_KIND:
                del things[next(iter(things))]
        return ticket

    def find(self, kind: type[Kept], ticket: str | None) -> Kept | None:
        with self._lock:
            things = self._kinds.get(kind, {})
            if ticket is None or not isinstance(thing := things.pop(ticket, None), kind):
                return None
            things[ticket] = thing
            return thing

    def get(self, kind: type[Kept], ticket: str | None) -> Kept:
        if (thing := self.find(kind, ticket)) is None:
            raise InputError("the app does not hold this any more; open it again")
        return thing
