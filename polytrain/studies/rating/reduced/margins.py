"""The signed margins from which `valid` follows: limits within reach, and the edge of what can be solved.

Each is drawn a little inside the true border, so that a point called valid is one.
"""

from collections.abc import Iterator

import numpy as np

from polytrain.kit import limits
from polytrain.notices import Notice
from polytrain.studies.rating.capacity.margins import HELD
from polytrain.studies.rating.reduced.features import Features
from polytrain.studies.rating.reduced.formulas import Margin
from polytrain.studies.rating.reduced.probing import HIGHEST, LOWEST, LimitKey
from polytrain.studies.rating.reduced.program import Program
from polytrain.studies.rating.reduced.regimes import rests, slack_of
from polytrain.studies.rating.reduced.regression import (
    Array,
    Factors,
    Fit,
    Mask,
    bounded,
    grow,
    monomials,
    separate,
)
from polytrain.studies.rating.reduced.samples import Samples

# All assumed.
_IN_REACH, _IN_REACH_OF_SPREAD = 0.03, 0.1  # a limit that no solve comes this near to needs no margin
_TOLERANCE = 5e-4  # of a margin at its limit
_NEAR, _BEHIND = 0.03, 0.01
_TERMS = 120
_LOST_ANYWAY = 30.0  # by which a point that is past a limit counts less for the edge of a solution
_MUST_GO = 0.2  # and one that fails counts more
_DEEP = 0.05
_CLEARANCE = 0.01  # from the last points known to solve, in scaled inputs
_NEARBY = 0.15  # to a failure, in each scaled input
_MOST_CAUSES = 6
_FENCE, _STEEP = 0.02, 10.0  # how far at least past a limit a fence stands, and its slope

_CAUSES = {
    limits.SURGE: "{} is in surge",
    limits.CHOKE: "{} is choked",
    limits.TRAVEL: "{} is past the travel of its vanes",
    limits.SPEED: "{} is outside its speed range",
    limits.POWER: "{} is over its power limit",
    limits.TEMPERATURE: "{} is over its temperature limit",
    limits.THRUST: "{} is over its thrust limit",
    limits.ROD_LOAD: "{} is over its rod load",
    LOWEST: "{} would have to be below its minimum",
    HIGHEST: "{} would have to be above its maximum",
}
_FAILURES = {
    "choke": "is choked",
    "liquid": "meets liquid",
    "specification_unmet": "cannot meet a specification",
    "not_converged": "does not converge",
    "unexpected_fault": "fails unexpectedly",
    "bad_input": "cannot take these inputs",
}


def cause_of(key: LimitKey) -> str:
    """Say what it means to be past a limit."""
    return _CAUSES[key[1]].format(key[0])


def margins_of(program: Program, features: Features, samples: Samples) -> list[Margin]:
    """Fit the margins, and add them to the program.

    Those of a solution come first. Where there is none, no solve has shown how far the limits are.
    """
    smooth = program.factors(features.factors.names[: features.factors.smooth])
    margins: list[Margin] = []
    for name, cause, failed in _failures(samples):
        for margin in margins:  # deep in another kind of failure, it would only bend this border
            failed = failed & (program.values[margin.value] > -_DEEP)
        if failed.any():
            margins.append(Margin(name, _edge(program, name, smooth, samples, samples.solved, failed), cause))
    for key, distances in _within_reach(samples):
        name = " ".join(key)
        if 0.0 in rests(distances, samples.interior):  # a control holds it there for as long as it can
            step = _edge(program, name, smooth, samples, distances >= -HELD, distances < -HELD)
        else:
            step = _limit(program, name, features, samples, distances)
        margins.append(Margin(name, step, cause_of(key)))
    return margins


def fenced(program: Program, smooth: Factors, margin: Margin, samples: Samples, claimed: Array) -> Margin:
    """Return a margin that stays negative far past its limit.

    Few points lie there, so its polynomial may rise again and leave an island that seems valid. Where a
    point that is `claimed` to be valid lies that far out, a rough fit of low degree cuts it off.
    """
    distances = {" ".join(key): own for key, own in samples.limits.items()}.get(margin.name)
    if distances is None or not np.nanmin(distances) < 0:
        return margin
    known = np.isfinite(distances)
    for degree in (1, 2):
        if len(terms := monomials(smooth.smooth, degree)) > known.sum() / 3:
            break
        own, columns = distances[known], smooth.at(known).columns(terms)
        rough = Fit(terms, bounded(columns, own, own, _NEAR + abs(own)), 0.0)
        lowest = float(rough.at(smooth)[samples.valid].min())
        rough.coefficients[0] += _FENCE - 2 * min(lowest, 0.0)
        if (is_cut := rough.at(smooth._replace(values=claimed.T)) < 0).any():
            # It is steep, so that short of the fence the margin is still the distance to the limit.
            steep = rough._replace(coefficients=_STEEP * rough.coefficients)
            fence = program.polynomial(f"margin: {margin.name}, fence", steep, smooth)
            margin = margin._replace(
                value=program.least(f"margin: {margin.name}, fenced", margin.value, fence)
            )
            claimed = claimed[~is_cut]
    return margin


def _is_foremost(samples: Samples, distances: Array) -> Mask:
    """Tell where no other limit is broken by more. One that is met only behind another decides nothing."""
    return np.asarray(samples.excess <= np.maximum(-distances, 0.0) + _BEHIND)


def _within_reach(samples: Samples) -> Iterator[tuple[LimitKey, Array]]:
    taken: list[Array] = []
    for key, distances in samples.limits.items():
        foremost = distances[_is_foremost(samples, distances)]
        least, spread = foremost.min(initial=np.inf), np.nanmax(distances) - np.nanmin(distances)
        if least >= -HELD:
            held = rests(distances, samples.interior)
            is_held = least <= HELD or any(abs(rest - least) <= 2 * slack_of(distances) for rest in held)
            if is_held or spread <= HELD or least > max(_IN_REACH, _IN_REACH_OF_SPREAD * spread):
                continue
        near = distances < max(least, 0.0) + _NEAR
        if not any(np.allclose(distances[near], other[near], rtol=0, atol=HELD) for other in taken):
            taken.append(distances)
            yield key, distances


def _limit(program: Program, name: str, features: Features, samples: Samples, distances: Array) -> str:
    factors, known, foremost = features.factors, np.isfinite(distances), _is_foremost(samples, distances)
    # Only near zero does it decide anything.
    closest = _TOLERANCE + max(np.nanmin(distances), 0.0) / 10
    tolerances = np.where(known, closest + np.where(distances > 0, 0.02, 0.1) * abs(distances), np.inf)
    tolerances *= np.where(foremost, 1.0, np.minimum(features.leniency, 50.0))
    fit = grow(factors.at(known), distances[known], tolerances[known], _TERMS)
    too_high = (fit.at(factors) - distances)[foremost & (abs(distances) < _NEAR)]
    beyond = fit.at(factors)[foremost & (distances < 0)]
    fit.coefficients[0] -= max(np.append(too_high, 2 * beyond).max(initial=0.0), 12 * fit.error * _TOLERANCE)
    return program.polynomial(f"margin: {name}", fit, factors)


def _failures(samples: Samples) -> Iterator[tuple[str, str, Mask]]:
    """Yield a name, a cause and the points for each kind of failure, the commonest first."""
    kinds = np.array([failure_kind(answer.error) for answer in samples.answers])
    names, counts = np.unique(kinds[~samples.solved], return_counts=True)
    ordered = [str(name) for name in names[np.argsort(-counts, kind="stable")]]
    for name in ordered[:_MOST_CAUSES]:
        yield f"solution ({name})", f"there is no solution: {name}", kinds == name
    if ordered[_MOST_CAUSES:]:
        yield "solution", "there is no solution", np.isin(kinds, ordered[_MOST_CAUSES:])


def failure_kind(error: Notice | None) -> str:
    """Say in a few words why a point has no solution; nothing if it has one."""
    if error is None:
        return ""
    if "output" in error.values:
        return str(error)
    if goal := error.values.get("goal.path") if error.code == "specification_unmet" else None:
        return f"{goal} cannot be met"
    return f"{error.unit or 'the train'} {_FAILURES.get(error.code, 'has no steady state')}"


def _edge(
    program: Program, name: str, factors: Factors, samples: Samples, inside: Mask, outside: Mask
) -> str:
    """Fit a border of which each point tells only the side. The margin is about a share of the ranges."""
    from scipy.spatial import KDTree

    known, points = inside | outside, samples.points
    slack = np.where(inside & ~samples.valid, _LOST_ANYWAY, np.where(outside, _MUST_GO, 1.0))
    fit = separate(factors.at(known), inside[known], slack[known])
    values = fit.at(factors)
    good, bad = (np.flatnonzero(side) for side in (inside, outside))
    good, bad = good[np.argsort(values[good])[:300]], bad[np.argsort(-values[bad])[:300]]
    apart = np.linalg.norm(points[good, None] - points[bad], axis=2)
    nearest = np.argsort(apart, axis=None)[:30]
    slopes = (values[good, None] - values[bad]).ravel()[nearest] / np.maximum(apart.ravel()[nearest], 1e-9)
    slope = max(float(np.quantile(slopes, 0.8)), 1e-3)
    # It runs by the last valid points; where the two sides mingle, it goes round every failure.
    last_valid = values[inside & samples.valid].min(initial=1.0)
    fit.coefficients[0] -= max(float(values[bad].max()), min(last_valid, 1.0) - 0.2) + _CLEARANCE * slope
    fit = fit._replace(coefficients=fit.coefficients / (2 * slope))
    close = program.polynomial(f"margin: {name}", fit, factors)
    # Far from any failure that polynomial may sag to zero again. A plainer one holds the margin up there.
    distances = KDTree(points[outside]).query(points)[0] / factors.smooth**0.5
    far, near = inside & (distances > 2 * _NEARBY), distances < _NEARBY
    if not far.any():
        return close
    plain = separate(factors.at(far | near), far[far | near], np.where(far, 1.0, _MUST_GO)[far | near], 2)
    plain.coefficients[0] -= max(float(plain.at(factors)[near].max()) + 0.5, 0.0)
    plain = plain._replace(coefficients=plain.coefficients * _NEARBY / 2)
    return program.greatest(
        f"margin: {name}, whole", close, program.polynomial(f"{close}, far", plain, factors)
    )
