"""The signed margins from which `valid` follows: limits within reach, and the edge of what can be solved.

Each is drawn a little inside the true border, so that a point called valid is one.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from polytrain.kit import limits
from polytrain.notices import Notice
from polytrain.studies.rating.capacity.margins import HELD
from polytrain.studies.rating.reduced.features import Features
from polytrain.studies.rating.reduced.formulas import Margin
from polytrain.studies.rating.reduced.probing import HIGHEST, LOWEST, LimitKey
from polytrain.studies.rating.reduced.program import Program
from polytrain.studies.rating.reduced.regimes import rests, slack_of
from polytrain.studies.rating.reduced.regression import Array, Factors, Mask, grow, kept_below, separate
from polytrain.studies.rating.reduced.samples import Samples

# All assumed.
_IN_REACH, _IN_REACH_OF_SPREAD = 0.03, 0.2  # a limit that no solve comes this near to needs no margin
_TOLERANCE = 5e-4  # of a margin at its limit
_NEAR = 0.03
_TERMS = 120
_EXPLAINS = 0.01  # a point without a solution lies beyond a limit whose margin is less than this
_CLEARANCE = 0.01  # from the last points known to solve, in scaled inputs
_MOST_CAUSES = 6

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
    "bad_input": "cannot take these inputs",
}


def cause_of(key: LimitKey) -> str:
    """Say what it means to be past a limit."""
    return _CAUSES[key[1]].format(key[0])


def margins_of(program: Program, features: Features, samples: Samples) -> list[Margin]:
    """Fit the margins, and add them to the program."""
    margins, unexplained = [], ~samples.solved
    for key, distances in _within_reach(samples):
        name = " ".join(key)
        if 0.0 in rests(distances, samples.interior):  # a control holds it there for as long as it can
            known = np.isfinite(distances)
            step = _edge(program, name, features.factors, samples.points, distances >= -HELD, known, ())
        else:
            step = _limit(program, name, features, distances, ~samples.solved)
        margins.append(Margin(name, step, cause_of(key)))
        unexplained &= program.values[step] >= 0
    factors = features.factors
    extra = [name for name in factors.names[factors.smooth : factors.general] if name.endswith(", scaled")]
    guides = program.factors(factors.names[: factors.smooth], [*extra, *(m.value for m in margins)])
    for name, cause, failed in _failures(samples):
        if (unexplained & failed).any():
            known, further = samples.valid | failed, range(guides.smooth, guides.general)
            step = _edge(program, name, guides, samples.points, samples.valid, known, further)
            margins.append(Margin(name, step, cause))
            unexplained &= program.values[step] >= 0
    return margins


def _within_reach(samples: Samples) -> Iterator[tuple[LimitKey, Array]]:
    taken: list[Array] = []
    for key, distances in samples.limits.items():
        least, spread = np.nanmin(distances), np.nanmax(distances) - np.nanmin(distances)
        if least >= -HELD:
            held = rests(distances, samples.interior)
            is_held = least <= HELD or any(abs(rest - least) <= 2 * slack_of(distances) for rest in held)
            if is_held or spread <= HELD or least > max(_IN_REACH, _IN_REACH_OF_SPREAD * spread):
                continue
        near = distances < max(least, 0.0) + _NEAR
        if not any(np.allclose(distances[near], other[near], rtol=0, atol=HELD) for other in taken):
            taken.append(distances)
            yield key, distances


def _limit(program: Program, name: str, features: Features, distances: Array, failed: Mask) -> str:
    factors, known = features.factors, np.isfinite(distances)
    # Only near zero does it decide anything. Far past any limit, the kinks that it follows are not fitted.
    tolerances = np.where(known, _TOLERANCE + np.where(distances > 0, 0.02, 0.1) * abs(distances), np.inf)
    tolerances *= np.minimum(features.leniency, 50.0)
    fit = grow(factors.at(known), distances[known], tolerances[known], _TERMS)
    fitted = fit.at(factors)
    beyond = (failed & (fitted < _EXPLAINS)) | (distances < 0)
    fit = kept_below(fit, factors, distances, tolerances, beyond, np.full(len(known), _TOLERANCE))
    fitted = fit.at(factors)
    too_high = (fitted - distances)[(abs(distances) < _NEAR) & (features.leniency < 2)]
    guard = max(1.5 * np.append(too_high, fitted[beyond]).max(initial=0.0), 8 * fit.error * _TOLERANCE)
    fit.coefficients[0] -= guard
    return program.polynomial(f"margin: {name}", fit, factors)


def _failures(samples: Samples) -> Iterator[tuple[str, str, Mask]]:
    """Yield a name, a cause and the points for each kind of failure, the commonest first."""
    kinds = np.array([_kind(answer.error) for answer in samples.answers])
    names, counts = np.unique(kinds[~samples.solved], return_counts=True)
    ordered = [str(name) for name in names[np.argsort(-counts, kind="stable")]]
    for name in ordered[:_MOST_CAUSES]:
        yield f"solution ({name})", f"there is no solution: {name}", kinds == name
    if ordered[_MOST_CAUSES:]:
        yield "solution", "there is no solution", np.isin(kinds, ordered[_MOST_CAUSES:])


def _kind(error: Notice | None) -> str:
    if error is None:
        return ""
    if goal := error.values.get("goal.path") if error.code == "specification_unmet" else None:
        return f"{goal} cannot be met"
    return f"{error.unit or 'the train'} {_FAILURES.get(error.code, 'has no steady state')}"


def _edge(
    program: Program,
    name: str,
    factors: Factors,
    points: Array,
    inside: Mask,
    known: Mask,
    extra: Sequence[int],
) -> str:
    """Fit a border of which each point tells only the side. The margin is about a share of the ranges."""
    fit = separate(factors.at(known), inside[known], extra)
    values = fit.at(factors)
    good, bad = (np.flatnonzero(known & side) for side in (inside, ~inside))
    good, bad = good[np.argsort(values[good])[:300]], bad[np.argsort(-values[bad])[:300]]
    apart = np.linalg.norm(points[good, None] - points[bad], axis=2)
    nearest = np.argsort(apart, axis=None)[:30]
    slopes = (values[good, None] - values[bad]).ravel()[nearest] / np.maximum(apart.ravel()[nearest], 1e-9)
    slope = max(float(np.quantile(slopes, 0.8)), 1e-3)
    # Where the two sides mingle, the border goes round every failure.
    fit.coefficients[0] -= max(float(values[bad].max()), 0.8) + _CLEARANCE * slope
    return program.polynomial(
        f"margin: {name}", fit._replace(coefficients=fit.coefficients / (2 * slope)), factors
    )
