"""The numbers of one row of a long log, in a fifth of the memory of a dict."""

from array import array
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any


@lru_cache(maxsize=256)
def _places(paths: tuple[str, ...]) -> dict[str, int]:
    return {path: place for place, path in enumerate(paths)}


class Packed(Mapping[str, float]):
    """Read-only numbers by path. Rows with the same paths share one index.

    >>> Packed({"K1.power": 2.5}) | {"K2.power": 1.0}
    {'K1.power': 2.5, 'K2.power': 1.0}
    """

    __slots__ = ("_numbers", "_places")

    def __init__(self, values: Mapping[str, float]):
        self._places, self._numbers = _places(tuple(values)), array("d", list(values.values()))

    def __getitem__(self, path: str) -> float:
        return self._numbers[self._places[path]]

    def __contains__(self, path: object) -> bool:
        return path in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._numbers)

    def copy(self) -> dict[str, float]:
        return dict(zip(self._places, self._numbers, strict=True))

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self}

    def __repr__(self) -> str:
        return repr(self.copy())

    def __reduce__(self) -> tuple[Any, ...]:
        return Packed, (self.copy(),)
