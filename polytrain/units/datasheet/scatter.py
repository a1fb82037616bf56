"""How much of what the stages miss of a sheet is scatter, and how much is smooth.

The levels are those under which the misses are most likely, in the linear picture of a fit.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Parameter
from polytrain.units.datasheet.drawn import Curve, Drawn
from polytrain.units.datasheet.family import Key
from polytrain.units.datasheet.fitting import CHOKE, SURGE, Trial
from polytrain.units.datasheet.rows import Origin, upright

CLEAN = 0.002  # a sheet with less scatter than this is to come back, where it is steep too
_SCATTERS = tuple(3e-4 * 1.5**step for step in range(13))  # from four digits' rounding to 4 %
_HEIGHTS = {"head": 0.001, "work": 0.001, "surge": 0.005}  # the least of each; they double from there
_DOUBLINGS = {"head": 7, "work": 7, "surge": 5}
_ACROSS = (0.1, 0.4, 1.0)  # the scatter of flows over that of pressures
_LEAST_AT_SURGE, _AT_SURGE, _AT_CHOKE = 0.001, 2.0, 0.001  # of a margin; the second times the scatter
_ROUGHER = 1.5  # the most by which the scatter may exceed what the lines show by themselves
_TYPED = 5e-4  # lines too short to show scatter are taken for a typed table; assumed
_SWEEPS = 2


class Levels(NamedTuple):
    scatter: Mapping[tuple[int, str], float]  # by sheet, and "rise" or "work"
    across: float
    heights: Mapping[str, float]  # of the correction's bells, by kind

    def deviation(self, origin: Origin) -> float:
        if origin.kind == CHOKE:
            return _AT_CHOKE * origin.share
        if origin.kind == SURGE:
            return max(_AT_SURGE * self.scatter[origin.sheet, "rise"], _LEAST_AT_SURGE)
        own = self.scatter.get((origin.sheet, origin.kind), _LEAST_AT_SURGE)
        across = self.across if own >= CLEAN else _ACROSS[0]
        return own * origin.share * math.hypot(1, across * origin.steepness)


def roughness(curves: Iterable[Curve], without: str = "") -> float:
    """Return the scatter of curves about a polynomial through each, leaving out the row at one place.

    With few points on a line, a fit cannot tell scatter from what the stages miss. This bounds the first.
    """
    by_count: dict[int, list[Vector]] = {}
    for curve in curves:
        kept = [at for at in range(len(curve.flows) - upright(curve)) if curve.places[at] != without]
        flows, values = np.take(curve.flows, kept), np.log(np.take(curve.values, kept))
        if len(kept) > _terms(len(kept)) and np.ptp(flows):
            powers = np.vander((flows - flows.mean()) / np.ptp(flows), _terms(len(kept)))
            misses = values - powers @ np.linalg.lstsq(powers, values, rcond=None)[0]
            by_count.setdefault(len(kept), []).append(misses)
    squares, freedom = 0.0, 0
    for count, own in by_count.items():
        is_pooled = len(own) > 2  # what like lines miss alike is their shape
        squares += float(((own - is_pooled * np.mean(own, axis=0)) ** 2).sum())
        freedom += (count - _terms(count)) * (len(own) - is_pooled)
    return math.sqrt(squares / freedom) if freedom else _TYPED


def _terms(points: int) -> int:
    return 4 + (points > 6)


class Linearised:
    """The misses of the readings that have an origin, as if linear in all parameters about a trial."""

    def __init__(self, trial: Trial, parameters: Mapping[Key, Parameter], origins: Sequence[Origin]):
        """The origins are those of the trial's first readings, and the bells' spread is to be 1."""
        every = {**parameters, **trial.problem.settings(prior=1.0)}
        matrix = trial.jacobian(list(every))[: len(origins)]
        moved = np.array([trial.values.get(key, each.start) - each.start for key, each in every.items()])
        counts = np.asarray(matrix.any(axis=1))
        self.origins = [origin for origin, kept in zip(origins, counts, strict=True) if kept]
        self._doubted = ""
        self.rows = np.flatnonzero(counts)
        self._misses = (trial.misses[: len(origins)] - matrix @ moved)[counts]
        scaled = (matrix * [each.scale for each in every.values()])[counts]
        kinds = np.array([key[0] if key[0] in _HEIGHTS else "" for key in every])
        self._parts = {
            kind: scaled[:, kinds == kind] @ scaled[:, kinds == kind].T for kind in ("", *_HEIGHTS)
        }

    def _covariance(self, levels: Levels) -> Vector:
        noise = np.diag([levels.deviation(origin) ** 2 for origin in self.origins])
        return np.asarray(
            sum((h**2 * self._parts[kind] for kind, h in levels.heights.items()), self._parts[""] + noise)
        )

    def _surprise(self, levels: Levels) -> float:
        from scipy.linalg import solve_triangular

        root = np.linalg.cholesky(self._covariance(levels))
        whitened = solve_triangular(root, self._misses, lower=True, check_finite=False)
        return float(whitened @ whitened / 2 + np.log(np.diag(root)).sum())

    def without(self, at: int) -> "Linearised":
        """Return the same, with next to no weight on one reading."""
        other = copy(self)
        other.origins = [*self.origins[:at], self.origins[at]._replace(share=1e3), *self.origins[at + 1 :]]
        other._doubted = self.origins[at].place
        return other

    def likeliest(self, sheets: Sequence[Drawn]) -> Levels:
        allowed = {}
        for drawn in sheets:
            for kind in ("rise", "work"):
                if curves := [curve for line in drawn.lines if (curve := getattr(line, kind))]:
                    most = max(_ROUGHER * roughness(curves, self._doubted), _SCATTERS[0])
                    allowed[drawn.number, kind] = [each for each in _SCATTERS if each <= most]

        def start(step: int, doubling: int) -> Levels:
            scatter = {group: own[min(step, len(own) - 1)] for group, own in allowed.items()}
            return Levels(
                scatter, _ACROSS[1], {kind: least * 2**doubling for kind, least in _HEIGHTS.items()}
            )

        best = min(
            (start(step, doubling) for step in (0, 4, 8, 12) for doubling in (1, 4)), key=self._surprise
        )
        for _ in range(_SWEEPS):
            for group, own in allowed.items():
                near = own[max((at := own.index(best.scatter[group])) - 3, 0) : at + 4]
                best = min(
                    (best._replace(scatter={**best.scatter, group: s}) for s in near), key=self._surprise
                )
            for kind, least in _HEIGHTS.items():
                heights = ({**best.heights, kind: least * 2**step} for step in range(_DOUBLINGS[kind]))
                best = min((best._replace(heights=each) for each in heights), key=self._surprise)
            best = min((best._replace(across=across) for across in _ACROSS), key=self._surprise)
        return best

    def left_out(self, levels: Levels) -> tuple[Vector, Vector]:
        """Return each reading's miss by a fit to all the others, and the same in standard deviations."""
        inverse = np.linalg.inv(self._covariance(levels))
        pulls, weights = inverse @ self._misses, np.diag(inverse)
        return pulls / weights, pulls / np.sqrt(weights)

    def shift(self, levels: Levels, pattern: Vector) -> tuple[float, float]:
        """Return the multiple of a pattern of misses that the readings hold, and its standard deviation."""
        weighted = np.linalg.solve(self._covariance(levels), pattern)
        weight = max(float(weighted @ pattern), 1e-300)
        return float(weighted @ self._misses) / weight, weight**-0.5
