"""Short polynomials that stand in for smooth functions of the temperature."""

from collections.abc import Callable, Sequence
from functools import cache
from math import cos, exp, floor, log, pi
from typing import Final

from polytrain.errors import SolveError

TERMS: Final = 8
PIECE: Final = 0.125  # the width of one polynomial's range, in ln T


class Polynomial:
    """Of degree 7 on −1 to 1. Its coefficients are attributes, which compiled code keeps unboxed."""

    __slots__ = ("a", "b", "c", "d", "e", "f", "g", "h")

    def __init__(self, a: float, b: float, c: float, d: float, e: float, f: float, g: float, h: float):
        self.a = a
        self.b = b
        self.c = c
        self.d = d
        self.e = e
        self.f = f
        self.g = g
        self.h = h

    def at(self, u: float) -> float:
        return self.a + u * (
            self.b + u * (self.c + u * (self.d + u * (self.e + u * (self.f + u * (self.g + u * self.h)))))
        )

    def with_slopes(self, u: float) -> tuple[float, float, float]:
        """The value and its first two derivatives, by Horner's scheme.

        >>> Polynomial(1, 1, 1, 1, 1, 1, 1, 1).with_slopes(1.0)
        (8.0, 28.0, 112.0)
        """
        h = self.h
        g = self.g + u * h
        f = self.f + u * g
        e = self.e + u * f
        d = self.d + u * e
        c = self.c + u * d
        b = self.b + u * c
        g += u * h
        f += u * g
        e += u * f
        d += u * e
        c += u * d
        return self.a + u * b, b + u * c, 2.0 * (c + u * (d + u * (e + u * (f + u * (g + u * h)))))


def weighted(weights: list[float], parts: list[Polynomial]) -> Polynomial:
    a = b = c = d = e = f = g = h = 0.0
    for index, part in enumerate(parts):
        weight = weights[index]
        a += weight * part.a
        b += weight * part.b
        c += weight * part.c
        d += weight * part.d
        e += weight * part.e
        f += weight * part.f
        g += weight * part.g
        h += weight * part.h
    return Polynomial(a, b, c, d, e, f, g, h)


@cache
def nodes(count: int) -> list[float]:
    """Chebyshev's, on which interpolation is nearly the best that its degree allows."""
    return [cos(pi * (index + 0.5) / count) for index in range(count)]


def through(values: Sequence[float]) -> list[float]:
    """The coefficients, lowest first, of the polynomial with these values on the `nodes`.

    >>> [round(each, 12) for each in through([3 + u * u for u in nodes(3)])][::2]
    [3.0, 1.0]
    """
    count, found = len(values), list(values)
    places = nodes(count)
    for order in range(1, count):  # Newton's divided differences
        for index in range(count - 1, order - 1, -1):
            found[index] = (found[index] - found[index - 1]) / (places[index] - places[index - order])
    for order in range(count - 2, -1, -1):  # and their products multiplied out
        for index in range(order, count - 1):
            found[index] -= places[order] * found[index + 1]
    return found


def sites(terms: int) -> list[tuple[float, int]]:
    """The places and orders of the derivatives that `integrated` takes."""
    return [(0.0, 0), (0.0, 1), *[(place, 2) for place in nodes(terms - 2)]]


def integrated(derivatives: list[float]) -> list[float]:
    """Coefficients from a curvature that is interpolated, so that no derivative is the worse for it."""
    bends = through(derivatives[2:])
    return derivatives[:2] + [bend / ((power + 1) * (power + 2)) for power, bend in enumerate(bends)]


def piece_of(logarithm: float) -> tuple[int, float]:
    """The number of the piece that holds a logarithm, and the place in it from −1 to 1."""
    scaled = logarithm / PIECE
    number = floor(scaled)
    return number, 2.0 * (scaled - number) - 1.0


def logarithm_at(piece: int, place: float) -> float:
    return PIECE * (piece + (place + 1) / 2)


class Series:
    """A positive function of temperature, fitted piece by piece where first needed.

    A piece that misses the function at its ends, as across a corner, is left to the function itself.

    >>> round(Series(lambda temperature: temperature**0.5).at(400.0), 10)
    20.0
    """

    def __init__(self, function: Callable[[float], float], tolerance: float = 1e-10):
        self._function, self._tolerance = function, tolerance
        self._pieces: dict[int, Polynomial | None] = {}

    def at(self, temperature: float) -> float:
        piece, place = piece_of(log(temperature))
        if piece not in self._pieces:
            self._pieces[piece] = self._fitted(piece)
        fit = self._pieces[piece]
        return self._function(temperature) if fit is None else fit.at(place)

    def _fitted(self, piece: int) -> Polynomial | None:
        try:
            values = [self._function(exp(logarithm_at(piece, u))) for u in [*nodes(TERMS), -1.0, 1.0]]
        except (SolveError, ArithmeticError):
            return None
        fit = Polynomial(*through(values[:TERMS]))
        misses = abs(fit.at(-1.0) - values[-2]) + abs(fit.at(1.0) - values[-1])
        return fit if misses < self._tolerance * min(values) else None
