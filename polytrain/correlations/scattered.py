"""A smooth factor through scattered points, which levels off away from them."""

from collections.abc import Sequence
from math import dist, exp, hypot, log
from typing import Final

_ROUNDING: Final = 0.25  # of the least distance between two points; assumed

Place = tuple[float, ...]


class Factor:
    """Hardy's multiquadrics and a constant, through the logarithms of positive values.

    Along a line it is a polygon with rounded corners and level ends.

    >>> factor = Factor([1.0, 4.0], [(0.0,), (1.0,)])
    >>> [round(factor.at((x,)), 2) for x in (0.0, 0.5, 1.0, 100.0)], Factor([3.0]).at(())
    ([1.0, 2.0, 4.0, 4.86], 3.0)
    """

    __slots__ = ("_level", "_rounding", "_terms", "varies")

    def __init__(self, values: Sequence[float] = (), places: Sequence[Place] = ()):
        self.varies = len(values) > 1
        self._level = values[0] if values else 1.0
        self._rounding = 0.0
        self._terms: list[tuple[float, Place]] = []
        if self.varies:
            import numpy as np

            self._rounding = _ROUNDING * least_distance(places)
            rows = [[*(hypot(dist(one, other), self._rounding) for other in places), 1.0] for one in places]
            rows.append([1.0] * len(places) + [0.0])
            *weights, level = np.linalg.solve(rows, [*(log(value) for value in values), 0.0]).tolist()
            self._level, self._terms = exp(level), list(zip(weights, places, strict=True))

    def at(self, place: Place) -> float:
        total = 0.0
        for weight, node in self._terms:
            total += weight * hypot(dist(place, node), self._rounding)
        return self._level * exp(total)


def least_distance(places: Sequence[Place]) -> float:
    """Between any two of several points.

    >>> least_distance([(0.0, 0.0), (9.0, 9.0), (3.0, 4.0)])
    5.0
    """
    return min([dist(one, other) for index, one in enumerate(places) for other in places[:index]])
