"""Fitting, checking on new points, and fitting again, until the formulas pass or the solves run out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from polytrain.studies.rating.reduced.fitting import Candidate, bisected
from polytrain.studies.rating.reduced.judging import Verdict
from polytrain.studies.rating.reduced.points import around, check_points, spread_out, unseen
from polytrain.studies.rating.reduced.regression import Array
from polytrain.studies.rating.reduced.samples import Sampler, Samples

# No search finds the very worst point, least of all a short one. validation/export.py tests this.
_ALLOWANCE = 1.5
# All assumed.
_GROWTH = 0.4  # each check adds this share to the points
_CHECK_PER_INPUT, _SEARCH_PER_INPUT = 60, 30  # solves before formulas pass
_REACHES = (0.25, 0.12, 0.05)  # of the steps in the search for the worst point, in scaled inputs
_TWIN_SHARE = 0.8
_MOST_GIVEN_UP, _MOST_AT_AN_EDGE, _MANY_FAIL = 0.05, 0.015, 0.03


class Effort(NamedTuple):
    """The solves that the last check takes, and those of the search that follows it."""

    check: int
    search: int
    allowance: float  # by which a stated error exceeds the worst found

    @classmethod
    def of(cls, inputs: int, budget: int) -> "Effort":
        check, search = _CHECK_PER_INPUT * (inputs + 1), _SEARCH_PER_INPUT * (inputs + 1)
        share = min(0.4 * budget / (check + search), 1.0)
        return cls(int(share * check), int(share * search), round(_ALLOWANCE / max(share, 0.1) ** 0.5, 1))

    @property
    def solves(self) -> int:
        return self.check + self.search


def refine(
    sampler: Sampler,
    samples: Samples,
    fit: Callable[[Samples], Candidate],
    budget: int,
    random: np.random.Generator,
) -> Verdict:
    """Return the verdict on the best formulas. None of the points that judge them has entered their fit."""
    effort = Effort.of(samples.points.shape[1], budget)
    earlier: list[Verdict] = []
    while True:
        candidate, twin = fit(samples), fit(_most_of(samples, random))
        spare = budget - sampler.count - effort.solves
        is_last = spare < 0.1 * len(samples)
        count = (
            effort.check + spare
            if is_last
            else min(max(int(_GROWTH * len(samples)), effort.check // 3), spare)
        )
        verdict = Verdict(
            candidate,
            samples,
            samples.part(np.zeros(len(samples), bool)),
            np.zeros(0, bool),
            effort.allowance,
        )
        verdict = _checked(verdict, twin, count if is_last else int(0.8 * count), sampler, random)
        if not is_last and not _is_good(verdict):
            verdict = _searched(verdict, count - len(verdict.fresh), sampler, random)
        else:
            # What is left must still pay for one more check, or this one is the last.
            owed = min(effort.check - len(verdict.fresh), budget - sampler.count - effort.search)
            verdict = _checked(verdict, twin, owed, sampler, random)
            is_last = budget - sampler.count - effort.search < effort.solves
            if is_last or _is_good(verdict):
                verdict = _searched(verdict, min(effort.search, budget - sampler.count), sampler, random)
                if _is_good(verdict):
                    return verdict
        # More points do not always give a better fit, and they are as new to those before.
        earlier = [each.extended(verdict.fresh) for each in earlier]
        earlier = [*([each for each in earlier if each.passes][-2:] or earlier[-1:]), verdict]
        if is_last:
            return min(earlier, key=lambda each: (not each.passes, each.drawn_in().shortfall))
        samples += verdict.fresh


def _is_good(verdict: Verdict) -> bool:
    # The edge of a solution is known only by the points beside it, so further ones draw it much closer.
    has_edge = 1 - verdict.fitted.solved.mean() > _MANY_FAIL
    return verdict.passes and verdict.given_up <= (_MOST_AT_AN_EDGE if has_edge else _MOST_GIVEN_UP)


def _most_of(samples: Samples, random: np.random.Generator) -> Samples:
    kept = random.random(len(samples)) < _TWIN_SHARE
    return samples.part(kept | (samples.valid & (samples.valid.sum() < 20)))


def _checked(
    verdict: Verdict, twin: Candidate, count: int, sampler: Sampler, random: np.random.Generator
) -> Verdict:
    if count <= 0:
        return verdict
    candidate = verdict.candidate
    points, is_even = check_points(candidate, twin, verdict.samples, count, random)
    return verdict.extended(sampler.solve(points, candidate.at(points).regimes), is_even)


def _searched(verdict: Verdict, count: int, sampler: Sampler, random: np.random.Generator) -> Verdict:
    """Climb from the worst points of each output to worse ones, in ever shorter steps."""
    candidate, each = verdict.candidate, count // len(_REACHES)
    for reach in _REACHES if each > 0 else ():
        known, errors = verdict.everywhere
        # Every output's own worst is sought, but most effort goes to those that are near their aim.
        nearness = np.minimum(verdict.worst / candidate.aims, 1.0) ** 0.25
        scores = (errors * (nearness / np.maximum(verdict.worst, 1e-300))[:, None]).max(axis=0)
        scores[: len(verdict.fresh)] += verdict.wrongly_valid
        seeds = spread_out(known, scores, max(each // 4, 1), 2 * reach)
        points = _valid_around(candidate, seeds, 6 * each, reach, random)
        points = points[unseen(points, known)][:each]
        verdict = verdict.extended(sampler.solve(points, candidate.at(points).regimes))
    return verdict


def _valid_around(
    candidate: Candidate, seeds: Array, count: int, reach: float, random: np.random.Generator
) -> Array:
    """Scatter points about the seeds. One that leaves the valid region is brought back to its edge."""
    points = around(seeds, count, reach, random)
    centres = seeds[np.arange(count) % len(seeds)]
    if (left := ~candidate.at(points).valid & candidate.at(centres).valid).any():
        points[left] = bisected(lambda at: candidate.at(at).valid, centres[left], points[left], 6)[0]
    return points[candidate.at(points).valid]
