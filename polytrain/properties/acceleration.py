"""Anderson's acceleration of a fixed-point iteration on a few unknowns."""

from typing import Final

_MEMORY: Final = 4  # earlier steps used; assumed
_DEPENDENT: Final = 1e-8  # squared share of a change that must be new for it to be used; assumed


def dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


def _less(first: list[float], factor: float, second: list[float]) -> list[float]:
    return [first[index] - factor * second[index] for index in range(len(first))]


class Accelerator:
    """Remembers the last values of x -> g(x) with their steps g(x) - x."""

    def __init__(self) -> None:
        self._history: list[tuple[list[float], list[float]]] = []

    def forget(self) -> None:
        self._history = []

    def leap(self, value: list[float], step: list[float]) -> list[float]:
        """What to add to the value so that the step to come is least, by Gram-Schmidt on the history."""
        leap = [0.0] * len(value)
        basis: list[tuple[list[float], list[float], float]] = []
        for old_value, old_step in self._history:
            move, change = _less(value, 1.0, old_value), _less(step, 1.0, old_step)
            whole = dot(change, change)
            for other_move, other_change, square in basis:
                overlap = dot(change, other_change) / square
                move, change = _less(move, overlap, other_move), _less(change, overlap, other_change)
            square = dot(change, change)
            if square > _DEPENDENT * whole:
                basis.append((move, change, square))
                leap = _less(leap, dot(step, change) / square, move)
        self._history = [(value, step), *self._history[: min(_MEMORY, len(value)) - 1]]
        return leap
