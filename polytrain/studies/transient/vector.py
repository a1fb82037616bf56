"""The vector of states, and the memory that lets a Jacobian evaluate only what each state touches."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class States:
    """Hands out places in the vector, each with a start and a typical size."""

    def __init__(self) -> None:
        self.start: list[float] = []
        self.sizes: list[float] = []
        self.slack: list[float] = []  # times the size and the tolerance: the error that always passes

    def add(self, start: float, size: float, slack: float = 1.0) -> int:
        self.start.append(float(start))
        self.sizes.append(float(size))
        self.slack.append(slack)
        return len(self.start) - 1


class Memory:
    """Keeps each owner's last value while its arguments stay. While `is_held`, nothing replaces it."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[tuple[Any, ...], Any]] = {}
        self.is_held = False

    def recall(self, owner: Hashable, function: Callable[..., Value], *arguments: Any) -> Value:
        last = self._last.get(owner)
        if last is not None and last[0] == arguments:
            return last[1]  # type: ignore[no-any-return]
        value = function(*arguments)
        if not self.is_held:
            self._last[owner] = arguments, value
        return value

    def clear(self) -> None:
        self._last.clear()
