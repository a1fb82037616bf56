"""A root inside a bracket, for the small searches within a unit; scipy's import costs more than a solve."""

from collections.abc import Callable
from typing import Final

_MOST_STEPS: Final = 100


def root_between(
    miss: Callable[[float], float], first: float, second: float, tolerance: float = 1e-12
) -> float:
    """Where `miss` is zero, to this share of the bracket; the better end if it keeps its sign.

    The method of Anderson and Björck (1973).

    >>> round(root_between(lambda x: x * x - 2, 0.0, 2.0), 9), root_between(lambda x: x, 1.0, 2.0)
    (1.414213562, 1.0)
    """
    old, new, old_miss, new_miss = first, second, miss(first), miss(second)
    if old_miss * new_miss >= 0:
        return old if abs(old_miss) < abs(new_miss) else new
    narrow = tolerance * abs(second - first)
    for _ in range(_MOST_STEPS):
        trial = new - new_miss * (new - old) / (new_miss - old_miss)
        if abs(trial - new) <= narrow or not (found := miss(trial)):
            return trial
        if found * new_miss < 0:
            old, old_miss = new, new_miss
        else:
            shrink = 1 - found / new_miss
            old_miss *= shrink if shrink > 0 else 0.5
        new, new_miss = trial, found
    return new
