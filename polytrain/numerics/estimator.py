"""The values of a model's parameters that best explain some readings, by scipy's bounded least squares."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from polytrain.errors import PolytrainError
from polytrain.numerics.differences import Vector, jacobian

Model = Callable[[list[float]], Sequence[float] | Vector]

_STEP = 1e-6  # of a parameter's scale
_MOST_STEPS, _NEWTON_STEPS = 60, 12
_EXACT = 1e-11  # a Newton step, in scales, after which nothing is left but rounding
_TANGLED = 0.95  # correlation from which two parameters count as one
_INVOLVED = 0.1  # weight of a parameter in a direction that the readings do not fix; assumed


class Parameter(NamedTuple):
    """`scale` is a typical change. The prior is normal about `start`, with a deviation of `prior` scales."""

    start: float
    lower: float = -inf
    upper: float = inf
    scale: float = 1.0
    prior: float = inf


@dataclass(frozen=True)
class Estimate:
    """The best values, and the linear picture there. Matrices count each parameter in its scale."""

    parameters: Sequence[Parameter]
    values: list[float]
    residuals: Vector  # each reading less the model's, in standard deviations
    jacobian: Vector  # of those
    settled: bool

    @property
    def misfit(self) -> float:
        """The root of χ² for each degree of freedom: near 1 where the uncertainties are as stated."""
        return float(
            np.sqrt(self.residuals @ self.residuals / max(len(self.residuals) - len(self.values), 1))
        )

    @cached_property
    def covariance(self) -> Vector:
        priors = np.diag([parameter.prior**-2.0 for parameter in self.parameters])
        return np.linalg.inv(self.jacobian.T @ self.jacobian + priors)

    @property
    def deviations(self) -> Vector:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def correlation(self) -> Vector:
        return np.asarray(self.covariance / np.outer(self.deviations, self.deviations))

    def indistinct(self) -> list[list[int]]:
        """Group the parameters whose effects on the readings can all but cancel."""
        import networkx as nx

        graph: nx.Graph[int] = nx.Graph(abs(self.correlation) > _TANGLED)
        # Three or more can cancel although no two of them do.
        directions = self.jacobian / np.maximum(np.linalg.norm(self.jacobian, axis=0), 1e-300)
        strengths, mixes = np.linalg.eigh(directions.T @ directions)
        for mix in mixes.T[strengths < (1 - _TANGLED) / 10]:
            nx.add_path(graph, np.flatnonzero(abs(mix) > _INVOLVED).tolist())
        return sorted(sorted(group) for group in nx.connected_components(graph) if len(group) > 1)


def estimate(
    model: Model,
    readings: Sequence[float] | Vector,
    deviations: Sequence[float] | Vector,
    parameters: Sequence[Parameter],
    *,
    nearby: Model | None = None,
    slopes: Callable[[list[float]], Vector] | None = None,
    initial: Sequence[float] | None = None,
    step: float = _STEP,
    tolerance: float = 1e-7,
) -> Estimate:
    """Fit a model, which gives a value for each reading, or raises where it has none.

    `nearby` is a cheaper form of it for values that are one `step` of a scale from its last call's.
    `slopes` gives the model's derivatives in place of differences, with a row for each reading.
    The search begins at `initial`, or else at the priors' centres, and ends once it gains less than
    `tolerance` of the sum of squares.

    >>> line = estimate(lambda p: [p[0], p[0] + p[1]], [1.0, 3.0], [0.1, 0.1], [Parameter(0.0)] * 2)
    >>> np.round(line.values, 6), np.round(line.deviations, 3)
    (array([1., 2.]), array([0.1  , 0.141]))
    """
    start, lower, upper, scale, prior = np.array(parameters, dtype=float).T
    # The search runs from 1 in each scale, because its first step is as long as its start.
    bounds = 1 + (lower - start) / scale, 1 + (upper - start) / scale
    first = np.ones(len(start)) if initial is None else np.clip(1 + (initial - start) / scale, *bounds)
    pull, count, last = np.diag(1 / prior)[prior < inf], len(readings), dict[bytes, Vector]()

    def values(x: Vector) -> list[float]:
        return list(map(float, np.clip(start + (x - 1) * scale, lower, upper)))

    def residuals(x: Vector, function: Model = model) -> Vector:
        return np.concatenate([np.subtract(readings, function(values(x))) / deviations, pull @ (x - 1)])

    def trial(x: Vector) -> Vector:
        if x.tobytes() not in last:
            last.clear()
            try:
                last[x.tobytes()] = residuals(x)
            except PolytrainError:  # a step too far, which the search then shortens
                if np.array_equal(x, first):
                    raise
                return np.full(count + len(pull), inf)
        return last[x.tobytes()]

    def derivatives(x: Vector) -> Vector:
        if slopes is not None:
            return np.vstack([-slopes(values(x)) * scale / np.asarray(deviations)[:, None], pull])
        found = jacobian(
            lambda moved: residuals(moved, nearby or model), x, trial(x), [step] * len(x), bounds
        )
        return np.nan_to_num(found)

    if count == len(start) and not len(pull) and (root := _newton(trial, derivatives, first, bounds)):
        return Estimate(parameters, values(root[0]), trial(root[0]), root[1], True)
    from scipy.optimize import least_squares

    # A reflective search cannot leave a bound that it starts on.
    method = "dogbox" if ((start == lower) | (start == upper)).any() else "trf"
    limits = {"ftol": tolerance, "xtol": tolerance / 1000, "gtol": 1e-12, "max_nfev": _MOST_STEPS}
    found = least_squares(trial, first, derivatives, bounds, method, **limits)
    return Estimate(parameters, values(found.x), found.fun[:count], found.jac[:count], found.success)


def _newton(
    residuals: Callable[[Vector], Vector],
    derivatives: Callable[[Vector], Vector],
    x: Vector,
    bounds: tuple[Vector, Vector],
) -> tuple[Vector, Vector] | None:
    """Meet as many readings as there are parameters, if plain steps do; importing scipy costs far more."""
    with suppress(np.linalg.LinAlgError):
        for _ in range(_NEWTON_STEPS):
            before, matrix = residuals(x), derivatives(x)
            x = x + (change := np.linalg.solve(matrix, -before))
            if not ((bounds[0] <= x) & (x <= bounds[1])).all():
                break
            if abs(change).max() < _EXACT:
                return x, matrix
            if not np.linalg.norm(residuals(x)) < np.linalg.norm(before):
                break
    return None
