"""Which few of many candidate effects explain some readings, by their Bayesian evidence.

The readings are linear in the effects' sizes, with normal errors. Each size has a normal prior, which may
lean to one sign. Candidates belong to causes; an explanation is a set of candidates, and its weight counts
all the other forms that each of them might have had within its cause.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from polytrain.numerics.differences import Vector

Chosen = tuple[int, ...]

_MOST_EFFECTS = 20
_MOST_MOVES = 40
_REACH = 7.0  # of the log of the weight, below the best, within which rivals are followed up
_MOST_FOLLOWED = 10
_NEVER = -1e30


class Candidates(NamedTuple):
    """Arrays with an entry for each candidate x, for readings r whose covariance has the inverse P."""

    square: Vector  # x'Px
    projection: Vector  # x'Pr
    products: Callable[[int], Vector]  # X'Px, for one candidate
    scale: Vector  # the prior deviation of its size
    cause: Vector  # counted from 0, in rising order
    first: Vector  # the log of its prior odds, as the only one of its cause
    further: Vector  # and as a later one
    positive: Vector  # the chance of a positive size, as the first of its cause
    onset: Vector  # by which the first is told


class Explanation(NamedTuple):
    """Some candidates, with their sizes. `weight` is its probability among all that were found."""

    chosen: Chosen
    sizes: Vector
    covariance: Vector
    weight: float


def _lean(positive: Vector, deviations: Vector) -> Vector:
    """The log of what a prior that leans to one sign does to the evidence; tanh stands in for erf."""
    return np.asarray(np.log1p((2 * positive - 1) * np.tanh(0.85 * deviations)))


class _Search:
    def __init__(self, candidates: Candidates):
        self.c, self.products = candidates, cache(candidates.products)
        self.starts = np.flatnonzero(np.diff(candidates.cause, prepend=-1))
        self.ends = np.append(self.starts[1:], len(candidates.cause))
        self.scan, self.score = cache(self._scan), cache(self._score)

    def posterior(self, chosen: Chosen) -> tuple[Vector, Vector]:
        own = list(chosen)
        matrix = np.array([self.products(j)[own] for j in own]).reshape(len(own), len(own))
        covariance = np.linalg.inv(matrix + np.diag(self.c.scale[own] ** -2.0))
        return covariance @ self.c.projection[own], covariance

    def _scan(self, chosen: Chosen) -> tuple[Vector, Vector, Vector]:
        """For each cause: the log of the odds on one more effect of it, its best candidate, and its own."""
        c, square, projection = self.c, self.c.square, self.c.projection
        prior, positive = c.first.copy(), c.positive.copy()
        if chosen:
            (sizes, covariance), rows = self.posterior(chosen), np.array(list(map(self.products, chosen)))
            square = np.maximum(square - ((covariance @ rows) * rows).sum(axis=0), 0.0)
            projection = projection - sizes @ rows
        for j in chosen:
            own = slice(self.starts[c.cause[j]], self.ends[c.cause[j]])
            prior[own] = c.further[own]
            positive[own] = np.where(c.onset[own] >= c.onset[j], 0.5, positive[own])
        precision = square + c.scale**-2.0
        deviations = projection / np.sqrt(precision)
        gain = 0.5 * (deviations**2 - np.log(precision * c.scale**2)) + _lean(positive, deviations) + prior
        gain[list(chosen)] = _NEVER
        best = np.array([a + gain[a:b].argmax() for a, b in zip(self.starts, self.ends, strict=True)])
        spread = np.add.reduceat(np.exp(np.maximum(gain - gain[best][c.cause], -50.0)), self.starts)
        return gain[best] + np.log(spread), best, gain[best]

    def _score(self, chosen: Chosen) -> float:
        """The log of the odds on an explanation against none."""
        c, own = self.c, sorted(chosen, key=self.c.onset.__getitem__)
        sizes, covariance = self.posterior(tuple(own))
        total = (
            0.5 * (sizes @ c.projection[own] + np.linalg.slogdet(covariance)[1]) - np.log(c.scale[own]).sum()
        )
        seen = set()
        for j, deviations in zip(own, sizes / np.sqrt(np.diag(covariance)), strict=True):
            total += c.further[j] if c.cause[j] in seen else c.first[j] + _lean(c.positive[j], deviations)
            seen.add(c.cause[j])
            summed, _, best = self.scan(_without(chosen, j))
            total += summed[c.cause[j]] - best[c.cause[j]]
        return float(total)

    def improved(self, chosen: Chosen, banned: Collection[int] = (), kept: int = -1) -> Chosen:
        """Replace, drop and add effects until nothing changes. The cause `kept` stays in."""
        barrier, seen = np.zeros(len(self.starts)), list[Chosen]()
        barrier[list(banned)] = _NEVER
        while chosen not in seen and len(seen) < _MOST_MOVES:
            seen.append(chosen)
            for j in seen[-1]:
                rest = _without(chosen, j)
                odds, best, _ = self.scan(rest)
                is_kept = self.c.cause[j] == kept and kept not in self.c.cause[list(rest)]
                cause = kept if is_kept else (odds + barrier).argmax()
                chosen = _with(rest, best[cause]) if is_kept or (odds + barrier)[cause] > 0 else rest
            odds, best, _ = self.scan(chosen)
            if len(chosen) < _MOST_EFFECTS and (odds + barrier).max() > 0:
                chosen = _with(chosen, best[(odds + barrier).argmax()])
        return max(seen[seen.index(chosen) :] if chosen in seen else [chosen], key=self.score)

    def causes(self, chosen: Chosen) -> frozenset[int]:
        return frozenset(self.c.cause[list(chosen)].tolist())

    def detours(self, chosen: Chosen) -> Iterator[Chosen]:
        """The best explanation without each of its causes, and with each of several effects sought anew."""
        for cause in sorted(self.causes(chosen)):
            rest = tuple(j for j in chosen if self.c.cause[j] != cause)
            yield (other := self.improved(rest, [cause]))
            yield self.improved(other)
            if len(chosen) - len(rest) > 1:
                yield self.improved(rest)

    def rivals(self, chosen: Chosen) -> Iterator[Chosen]:
        """The same with one cause more, or with one in the place of another."""
        odds, best, _ = self.scan(chosen)
        present = self.causes(chosen)
        yield from (_with(chosen, best[k]) for k in np.flatnonzero(odds > -_REACH) if k not in present)
        for j in chosen:
            odds, best, _ = self.scan(rest := _without(chosen, j))
            own = int(self.c.cause[j])
            for cause in np.flatnonzero(odds > odds[own] - 2 * _REACH).tolist():
                if cause != own:
                    banned = () if own in self.causes(rest) else [own]
                    yield self.improved(_with(rest, best[cause]), banned, cause)


def _without(chosen: Chosen, j: int) -> Chosen:
    return tuple(other for other in chosen if other != j)


def _with(chosen: Chosen, j: int) -> Chosen:
    return tuple(sorted({*chosen, int(j)}))


def explanations(candidates: Candidates, with_rivals: bool = True) -> list[Explanation]:
    """Return the likeliest explanations, the best first, with one for each set of causes."""
    search, found = _Search(candidates), dict[frozenset[int], Chosen]()
    followed = set[Chosen]()

    def note(chosen: Chosen) -> None:
        key = search.causes(chosen)
        found[key] = max(found.get(key, chosen), chosen, key=search.score)

    note(())
    note(search.improved(()))
    while len(followed) < _MOST_FOLLOWED:
        ranked = sorted(found.values(), key=search.score, reverse=True)
        near = [each for each in ranked if search.score(each) > search.score(ranked[0]) - _REACH / 2]
        waiting = [each for each in (near if with_rivals else ranked[:1]) if each not in followed]
        if not waiting:
            break
        followed.add(waiting[0])
        for other in (*search.detours(waiting[0]), *(search.rivals(waiting[0]) if with_rivals else ())):
            note(other)
    ranked = sorted(found.values(), key=search.score, reverse=True)
    weights = np.exp(np.array([search.score(each) for each in ranked]) - search.score(ranked[0]))
    return [
        Explanation(chosen, *search.posterior(chosen), float(weight / weights.sum()))
        for chosen, weight in zip(ranked, weights, strict=True)
        if weight > np.exp(-_REACH)
    ]
