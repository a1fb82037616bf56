"""Where to solve: a first design, and then the places where formulas are likeliest to be wrong."""

from itertools import product
from typing import NamedTuple

import numpy as np

from polytrain.studies.rating.reduced.fitting import Candidate, bisected
from polytrain.studies.rating.reduced.regression import Array, Mask
from polytrain.studies.rating.reduced.samples import Samples, even_and_on_faces

# All assumed.
_POOL = 6000  # points of each kind at which the formulas are read, to choose among
_PAIRS = 250
_BEYOND = 0.05  # the mean step past the edge, to where it may truly lie
_MOST_CORNERS = 32
_APART = 0.12  # the least distance between two points that are chosen for one reason, in scaled inputs
# The shares of a check. What one kind cannot fill goes to the others.
_SHARES = {
    "even": 0.25,
    "faces": 0.13,
    "rare": 0.12,
    "kinks": 0.1,
    "edge": 0.1,
    "doubted": 0.2,
    "lonely": 0.06,
}
_SHARES_OUTSIDE = {"even": 0.07, "edge": 0.07, "far": 0.02}


class Check(NamedTuple):
    points: Array
    is_even: Mask  # drawn evenly from the valid part of the ranges, or from its fringe


def first_design(size: int, count: int, random: np.random.Generator) -> Array:
    """Return corners, and points that fill the ranges evenly but for a surplus on their faces."""
    from scipy.stats import qmc

    corners = random.permutation(np.array(list(product((-1.0, 1.0), repeat=size))))[
        : min(_MOST_CORNERS, count // 4)
    ]
    spread = 1.08 * (2 * qmc.Halton(size, seed=random).random(count - len(corners)) - 1)
    return np.unique(np.vstack([corners, spread.clip(-1, 1)]), axis=0)


def around(seeds: Array, count: int, reach: float, random: np.random.Generator) -> Array:
    """Return points scattered about each seed in turn. Most stay on any face that their seed lies on."""
    centres = seeds[np.arange(count) % len(seeds)]
    stays = (abs(centres) == 1) & (random.random(centres.shape) < 0.6)
    return np.asarray(centres + ~stays * random.normal(0, reach, centres.shape)).clip(-1, 1)


def unseen(points: Array, known: Array) -> Mask:
    """Tell which points are neither among the known ones nor repeats, as corners often are."""
    seen, new = {row.tobytes() for row in known}, np.zeros(len(points), bool)
    for index, row in enumerate(points):
        new[index] = row.tobytes() not in seen
        seen.add(row.tobytes())
    return new


def spread_out(points: Array, scores: Array, count: int, apart: float = _APART) -> Array:
    """Return the points of highest score, leaving out those that lie near a higher one."""
    scores, chosen = scores.astype(float), list[int]()
    while len(chosen) < count and len(scores) and scores.max() > -np.inf:
        chosen.append(best := int(scores.argmax()))
        scores[((points - points[best]) ** 2).sum(axis=1) <= apart**2] = -np.inf
    return points[chosen]


def check_points(
    candidate: Candidate, twin: Candidate, solved: Samples, count: int, random: np.random.Generator
) -> Check:
    """Choose new points that try the formulas hard. `twin`, a fit to fewer, shows their doubts."""
    from scipy.spatial import KDTree

    known, size = solved.points, solved.points.shape[1]
    pool = np.vstack([even_and_on_faces(size, _POOL, random), around(known, _POOL // 2, 0.1, random)])
    reading = candidate.at(pool)
    inside, outside, kinks = _borders(candidate, pool, random)
    valid, is_plain = reading.valid, np.arange(len(pool)) < _POOL
    _, which, counts = np.unique(reading.regimes, return_inverse=True, return_counts=True)
    rarity = np.where(valid, random.random(len(pool)) * counts[which], np.inf)
    held = np.vstack([pool[valid], inside, kinks])
    doubts = abs(candidate.errors(twin.at(held).outputs, candidate.at(held).outputs))
    doubts /= np.maximum(candidate.aims, 0.3 * doubts.max(axis=1, initial=0.0))[:, None]
    kinds = {
        "even": pool[valid & is_plain],
        "faces": random.permutation(pool[valid & (abs(pool) == 1).any(axis=1)]),
        "rare": pool[np.argsort(rarity)[: valid.sum()]],
        "kinks": random.permutation(kinks),
        "edge": inside,
        "lonely": spread_out(
            held, KDTree(known[solved.valid]).query(held)[0], count // 8, _APART * size**0.5
        ),
        "doubted": spread_out(held, doubts.max(axis=0), count // 2, _APART * size**0.5),
    }
    beyond = {
        "even": pool[reading.on_fringe & is_plain],
        "edge": outside,
        "far": pool[~valid & is_plain][::-1],
    }
    ranked = [
        (points, (np.arange(len(points)) + 0.5) / shares[kind], np.full(len(points), kind == "even"))
        for group, shares in ((kinds, _SHARES), (beyond, _SHARES_OUTSIDE))
        for kind, all_points in group.items()
        for points in [all_points[: 2 * count]]
    ]
    points, ranks, is_even = (np.concatenate(part) for part in zip(*ranked, strict=True))
    order = np.argsort(ranks, kind="stable")
    order = order[unseen(points[order], known)][:count]
    return Check(points[order], is_even[order])


def _borders(candidate: Candidate, pool: Array, random: np.random.Generator) -> tuple[Array, Array, Array]:
    """Return points just inside and just outside the valid region, and valid points on the kinks.

    The two ends of a search differ in one input, so that what lies on a face or an edge stays there.
    """
    others = pool.copy()
    others[np.arange(len(pool)), random.integers(pool.shape[1], size=len(pool))] = random.choice(
        (-1.0, 1.0), len(pool)
    )
    here, there = candidate.at(pool), candidate.at(others)
    leaving = random.permutation(np.flatnonzero(here.valid & ~there.valid))[:_PAIRS]
    inside, outside = bisected(
        lambda at: candidate.at(at).valid, pool[leaving], others[leaving], 11 * bool(len(leaving))
    )
    away = np.sign(others[leaving] - pool[leaving]) * random.exponential(_BEYOND, (len(leaving), 1))
    outside = (outside + away).clip(-1, 1)
    crossings = [
        (row, index)
        for row, crosses in enumerate(here.valid & (here.sides != there.sides))
        for index in random.permutation(np.flatnonzero(crosses))[: _PAIRS // len(here.sides) + 1]
    ]
    if not crossings:
        return inside, outside, pool[:0]
    rows, starts = np.array(crossings).T
    side = here.sides[rows, starts]
    kinks, _ = bisected(
        lambda at: candidate.at(at).sides[rows, np.arange(len(at))] == side, pool[starts], others[starts], 8
    )
    return inside, outside, kinks[candidate.at(kinks).valid]
