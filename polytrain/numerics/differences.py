"""Derivatives by finite differences, of functions that may have no value on one side."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from polytrain.errors import PolytrainError

Vector: TypeAlias = NDArray[Any]
Value = TypeVar("Value")


def on_either_side(function: Callable[[float], Value], step: float) -> tuple[Value, float]:
    """Return the function's value at this step, or at the opposite one if that fails, and the step taken."""
    try:
        return function(step), step
    except PolytrainError:
        return function(-step), -step


def jacobian(
    function: Callable[[Vector], Vector],
    x: Vector,
    value: Vector,
    steps: Sequence[float] | Vector,
    bounds: tuple[Any, Any] = (-np.inf, np.inf),
    central: bool = False,
) -> Vector:
    """Return the derivatives of a function, whose `value` at x is known, with a column for each part of x.

    A difference is taken in the direction of its step, or with `central` both ways. It is one-sided at a
    bound and where the function raises. A column is NaN if its step is 0, or if neither side has a value.

    >>> jacobian(lambda x: x**2, np.array([3.0]), np.array([9.0]), [0.5], central=True)
    array([[6.]])
    """
    matrix = np.full((len(value), len(x)), np.nan)
    lower, upper = (np.broadcast_to(bound, x.shape) for bound in bounds)
    for column, step in enumerate(steps):
        found = [(value, 0.0)]
        for change in (step, -step) if step else ():
            moved = x.copy()
            moved[column] += change
            if lower[column] <= moved[column] <= upper[column] and (central or len(found) == 1):
                try:
                    found.append((function(moved), change))
                except PolytrainError:
                    continue
        if len(found) > 1:
            (first, start), (last, end) = found[-2:]
            matrix[:, column] = (last - first) / (end - start)
    return matrix
