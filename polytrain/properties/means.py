"""Means and shares."""

import math


def log_mean(first: float, second: float) -> float:
    """The logarithmic mean (a − b)/ln(a/b) of two numbers of one sign, smooth through a = b.

    >>> round(log_mean(80.0, 10.0), 3), log_mean(5.0, 5.0)
    (33.663, 5.0)
    """
    change = first / second - 1
    if abs(change) > 0.5:
        return (first - second) / math.log(first / second)
    return second * change / math.log1p(change) if change else second


def shares(amounts: list[float]) -> tuple[tuple[float, ...], float]:
    """Each amount over their sum, and that sum.

    >>> shares([1.0, 3.0])
    ((0.25, 0.75), 4.0)
    """
    total: float = sum(amounts)
    return tuple([amount / total for amount in amounts]), total
