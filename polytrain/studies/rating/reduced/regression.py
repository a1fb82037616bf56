"""Sparse polynomials, grown term by term where they lessen the error most.

The method is orthogonal least squares (Chen, Billings and Luo, 1989). As in Friedman's adaptive regression
splines (1991), each candidate is a term already chosen, times one more factor.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Term = tuple[int, ...]  # its factors' numbers in order, each as often as its power

# All assumed.
_HIGHEST_DEGREE = 10  # beyond it, the forms' sums of monomials would differ by more than rounding
_GOAL = 0.2  # the worst error on points left out, over the tolerance, at which no more terms are sought
_POINTS_PER_TERM = 2.5
_NEW_SHARE = 1e-4  # of a candidate's length, that the chosen terms must leave unexplained
_PATIENCE = 3  # batches of terms without a gain
_BY_CHANCE = 4.0
_MOST_CELLS = 12_000_000  # of the candidates' table
_WORTH = 6.0  # the drop in the sum of squares that keeps a term, in variances
_MOST_BORDER_TERMS, _BORDER_RIDGE = 170, 3e-5
_LEAST_FREEDOM = 0.05  # one less a point's leverage


class Factors(NamedTuple):
    """What terms are made of: a row of values at the points for each. The smooth ones come first.

    The next are the hinges of known kinks and other fitted values. The rest are knots, which are many, and
    so are tried only on short terms.
    """

    values: Array
    smooth: int
    general: int
    names: tuple[str, ...] = ()

    def at(self, points: Mask) -> "Factors":
        return self._replace(values=self.values[:, points])

    def columns(self, terms: Iterable[Term]) -> Array:
        """Return a row of values for each term."""
        return np.array([self.values[list(term)].prod(axis=0) for term in terms])


class Fit(NamedTuple):
    terms: list[Term]
    coefficients: Array
    error: float  # the root mean square over points left out one at a time, in tolerances

    def at(self, factors: Factors) -> Array:
        return self.coefficients @ factors.columns(self.terms)


def monomials(count: int, degree: int) -> list[Term]:
    """List all terms in the first `count` factors, up to a degree.

    >>> monomials(2, 2)
    [(), (0,), (1,), (0, 0), (0, 1), (1, 1)]
    """
    return [term for size in range(degree + 1) for term in combinations_with_replacement(range(count), size)]


def grow(factors: Factors, values: Array, tolerances: Array, most: int) -> Fit:
    """Fit values with as few terms as bring each well within its tolerance, and with at most `most`."""
    weights = 1 / tolerances
    target, most = values * weights, max(min(most, int(len(values) / _POINTS_PER_TERM)), 1)
    candidates = _Candidates(factors, weights)
    terms: list[Term] = [()]
    basis = (weights / np.linalg.norm(weights))[None, :]
    candidates.add(monomials(factors.smooth, 3)[1:], basis)
    added, best, stale = terms.copy(), (np.inf, 1), 0
    while True:
        residual = target - (basis @ target) @ basis
        left_out = _left_out(residual, basis)
        error = _rms(left_out)
        # The best of thousands of candidates gains about this much by chance.
        chance = min(_BY_CHANCE * len(added) / len(values), 0.03)
        stale = 0 if error < (1 - chance) * best[0] else stale + 1
        best = min(best, (error, len(terms)))
        if abs(left_out).max() < _GOAL or stale >= _PATIENCE or len(terms) >= most:
            break
        candidates.add((child for term in added for child in _children(term, factors)), basis)
        added, rows = candidates.take(
            residual, basis, min(max(len(terms) // 3, 4 + 4 * stale), most - len(terms))
        )
        if not added:
            break
        terms, basis = terms + added, np.vstack([basis, rows])
    return _pruned(terms[: best[1]], factors, target, weights)


def _children(term: Term, factors: Factors) -> Iterator[Term]:
    if len(term) < _HIGHEST_DEGREE:
        knots = [index for index in term if index >= factors.general]
        further = knots or range(factors.general, len(factors.values) if len(term) < 2 else 0)
        for index in (*range(factors.general), *further):
            yield tuple(sorted((*term, index)))


class _Candidates:
    """The terms that may be chosen next, each with the part of its length that is still unexplained."""

    def __init__(self, factors: Factors, weights: Array):
        self._factors, self._weights = factors, weights
        self._seen: set[Term] = set()
        self._terms: list[Term] = []
        self._room = max(_MOST_CELLS // len(weights), 500)
        self._rows = np.empty((self._room, len(weights)))  # of unit length
        self._unexplained, self._favour, self._scores = np.zeros((3, self._room))

    def add(self, terms: Iterable[Term], basis: Array) -> None:
        new = [term for term in dict.fromkeys(terms) if term not in self._seen][: self._room // 2]
        self._seen.update(new)
        if len(self._terms) + len(new) > self._room:
            self._keep(np.sort(np.argsort(-self._scores[: len(self._terms)])[: self._room // 2]))
        span = slice(len(self._terms), len(self._terms) + len(new))
        rows, values = self._rows[span], self._factors.values
        for row, term in zip(rows, new, strict=True):
            np.multiply(self._weights, values[term[0]], out=row)
            for index in term[1:]:
                row *= values[index]
        lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
        rows /= np.maximum(lengths, 1e-300)[:, None]
        self._unexplained[span] = (lengths > 0) - ((rows @ basis.T) ** 2).sum(axis=1)
        # Of two that serve alike, the plainer behaves better between the points.
        knots = self._factors.general
        self._favour[span] = [(0.6 if term[-1] >= knots else 1.0) / (1 + 0.1 * len(term)) for term in new]
        self._terms += new

    def _keep(self, kept: NDArray[np.intp]) -> None:
        self._terms = [self._terms[index] for index in kept]
        for table in (self._rows, self._unexplained, self._favour):
            table[: len(kept)] = table[kept]

    def take(self, residual: Array, basis: Array, count: int) -> tuple[list[Term], Array]:
        """Choose up to `count` terms, one after another; also return the rows that they add to the basis."""
        size = len(self._terms)
        rows, unexplained = self._rows[:size], self._unexplained[:size]
        self._scores[:size] = self._favour[:size] * _gains(rows @ residual, unexplained)
        short = np.argsort(-self._scores[:size])[: 5 * count + 30]
        trial = rows[short]
        for _ in range(2):  # once is not enough for terms that are nearly explained
            trial -= (trial @ basis.T) @ basis
        products, along, chosen = trial @ trial.T, trial @ residual, []
        for _ in range(count):
            gains = _gains(along, products.diagonal())
            if not gains[best := int((gains * self._favour[short]).argmax())] > 1e-3:
                break
            chosen.append(best)
            shares = products[best] / products[best, best]
            along, products = along - shares * along[best], products - np.outer(shares, products[best])
        new = np.linalg.qr(trial[chosen].T)[0].T
        unexplained -= ((rows @ new.T) ** 2).sum(axis=1)
        return [self._terms[index] for index in short[chosen]], new


def _gains(along: Array, unexplained: Array) -> Array:
    """Return by how much each candidate would lessen the sum of squares."""
    return np.where(unexplained > _NEW_SHARE**2, along**2 / np.maximum(unexplained, _NEW_SHARE**2), 0.0)


def _left_out(residual: Array, basis: Array) -> Array:
    """Return each point's error in a fit to the others."""
    freedom: Array = np.maximum(1 - np.einsum("ij,ij->j", basis, basis), _LEAST_FREEDOM)
    return residual / freedom


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _pruned(terms: list[Term], factors: Factors, target: Array, weights: Array) -> Fit:
    """Drop the terms that later ones have made needless."""
    columns = factors.columns(terms) * weights
    lengths = np.linalg.norm(columns, axis=1)
    orthogonal, triangle = np.linalg.qr(columns.T / lengths)
    projected, inverse = orthogonal.T @ target, np.linalg.inv(triangle)
    variance = ((target - orthogonal @ projected) ** 2).sum() / max(len(target) - len(terms), 1)
    kept = list(range(len(terms)))
    while len(kept) > 1:
        # Without a term, the fit loses the direction of that term's row of the inverse.
        sizes = np.linalg.norm(inverse, axis=1)
        losses = (inverse @ projected / sizes) ** 2
        if losses[least := 1 + int(losses[1:].argmin())] > max(_WORTH * variance, 1e-3):
            break
        direction = inverse[least] / sizes[least]
        inverse = np.delete(inverse - np.outer(inverse @ direction, direction), least, axis=0)
        del kept[least]
    orthogonal, triangle = np.linalg.qr(columns[kept].T / lengths[kept])
    projected = orthogonal.T @ target
    error = _rms(_left_out(target - orthogonal @ projected, orthogonal.T))
    return Fit([terms[index] for index in kept], np.linalg.solve(triangle, projected) / lengths[kept], error)


def bounded(columns: Array, lowest: Array, highest: Array, tolerances: Array, ridge: float = 1e-9) -> Array:
    """Return the coefficients whose sum strays least beyond each point's bounds, which may be equal.

    The sum of squares is convex and piecewise quadratic. Newton's steps on the points that stray end it.
    """
    rows, low, high = columns.T / tolerances[:, None], lowest / tolerances, highest / tolerances
    lengths = np.maximum(np.linalg.norm(rows, axis=0), 1e-300)
    rows, damping = rows / lengths, ridge * np.eye(len(columns))

    def cost(trial: Array) -> float:
        found = rows @ trial
        return float(((found - found.clip(low, high)) ** 2).sum() + ridge**2 * (trial @ trial))

    solution = np.zeros(len(columns))
    for _ in range(100):
        found = rows @ solution
        stray = (found <= low) | (found >= high)
        wanted = np.concatenate([found.clip(low, high)[stray], np.zeros(len(columns))])
        orthogonal, triangle = np.linalg.qr(np.vstack([rows[stray], damping]))
        step, before = np.linalg.solve(triangle, orthogonal.T @ wanted) - solution, cost(solution)
        share = next((s for s in 0.5 ** np.arange(30) if cost(solution + s * step) < before * (1 - 1e-7)), 0)
        if not share:
            break
        solution += share * step
    coefficients: Array = solution / lengths
    return coefficients


def separate(factors: Factors, inside: Mask, slack: Array, highest_degree: int = 6) -> Fit:
    """Find a polynomial of least degree that is 1 or more at the points inside, and -1 or less at the rest.

    It is a support vector machine with squared slack, so it keeps as far from both as it can. A point with a
    `slack` above 1 may lie on the wrong side. The fit's `error` counts the others that do.
    """
    lowest, highest = np.where(inside, 1.0, -np.inf), np.where(inside, np.inf, -1.0)
    fits = []
    for degree in range(1, highest_degree + 1):
        if len(terms := monomials(factors.smooth, degree)) > _MOST_BORDER_TERMS:
            break
        columns = factors.columns(terms)
        coefficients = bounded(columns, lowest, highest, slack, ridge=_BORDER_RIDGE)
        reached = ((coefficients @ columns) * np.where(inside, 1, -1))[slack <= 1]
        fits.append(Fit(terms, coefficients, float((reached < 0).sum())))
        if reached.min() > 0.5:
            return fits[-1]
    return min(fits, key=lambda fit: fit.error)
