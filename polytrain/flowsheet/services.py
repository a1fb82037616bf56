"""What a flowsheet and its result offer, but a higher layer provides. `polytrain.wiring` fills it in."""

from collections.abc import Callable
from typing import Any

provided: dict[str, Callable[[], Callable[..., Any]]] = {}  # each loads its function on first use


def call(name: str, *arguments: Any) -> Any:
    return provided[name]()(*arguments)
