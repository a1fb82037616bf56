"""Anderson's acceleration of a fixed-point iteration on a few unknowns."""

from typing import Final

_MEMORY: Final = 3  # earlier steps used; assumed
_DEPENDENT: Final = 1e-8  # squared share of a change that must be new for it to be used; assumed


def dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


def largest(values: list[float]) -> float:
    """In magnitude."""
    return max(max(values), -min(values))


class Accelerator:
    """Remembers the last values of x -> g(x) with their steps g(x) - x."""

    def __init__(self) -> None:
        self._history: list[tuple[list[float], list[float]]] = []

    def forget(self) -> None:
        self._history = []

    def leap(self, value: list[float], step: list[float]) -> list[float]:
        """What to add to the value so that the step to come is least, by Gram-Schmidt on the history."""
        indices, leap = range(len(value)), [0.0] * len(value)
        basis: list[tuple[list[float], list[float], float]] = []
        for old_value, old_step in self._history:
            move, change = (
                [value[i] - old_value[i] for i in indices],
                [step[i] - old_step[i] for i in indices],
            )
            whole = square = dot(change, change)
            for other_move, other_change, other_square in basis:
                overlap = dot(change, other_change) / other_square
                square -= overlap * overlap * other_square
                for i in indices:
                    move[i] -= overlap * other_move[i]
                    change[i] -= overlap * other_change[i]
            if square > _DEPENDENT * whole:
                basis.append((move, change, square))
                share = dot(step, change) / square
                for i in indices:
                    leap[i] -= share * move[i]
        self._history = [(value, step), *self._history[: min(_MEMORY, len(value)) - 1]]
        return leap
