"""What the readings can and cannot say about each fitted input."""

from collections.abc import Iterator, Mapping

import numpy as np

from polytrain.errors import PolytrainError
from polytrain.studies.measured.calibration.findings import Fitted
from polytrain.studies.measured.calibration.problem import LEASH, Array, Problem
from polytrain.studies.measured.instruments import Band

_TANGLED = 0.95
_INVOLVED = 0.1  # weight of an input in a direction that the readings do not fix; assumed


class Certainty:
    """The linear picture at the best values. Inputs are counted in their scales."""

    def __init__(self, problem: Problem, values: list[float], slopes: Array):
        self.problem, self.values, self.slopes = problem, values, slopes
        self.covariance = np.linalg.inv(slopes.T @ slopes + LEASH**2 * np.eye(len(values)))
        self.spread = np.sqrt(np.diag(self.covariance))
        self.correlation = self.covariance / np.outer(self.spread, self.spread)

    def indistinct(self) -> tuple[tuple[str, ...], ...]:
        """Groups of inputs whose effects on the readings can all but cancel."""
        import networkx as nx

        indices = range(len(self.values))
        graph: nx.Graph[int] = nx.Graph()
        graph.add_edges_from(
            (a, b) for a in indices for b in range(a) if abs(self.correlation[a, b]) > _TANGLED
        )
        # Three or more can cancel although no two of them do.
        directions = self.slopes / np.maximum(np.linalg.norm(self.slopes, axis=0), 1e-300)
        strengths, mixes = np.linalg.eigh(directions.T @ directions)
        for mix in mixes.T[strengths < (1 - _TANGLED) / 10]:
            nx.add_path(graph, [index for index in indices if abs(mix[index]) > _INVOLVED])
        groups = sorted(sorted(group) for group in nx.connected_components(graph) if len(group) > 1)
        return tuple(tuple(self.problem.parameters[index].path for index in group) for group in groups)

    def _offset_effects(self, bands: Mapping[str, Band]) -> Array:
        """The root sum of squares of each input's shift with each instrument's steady offset."""
        problem, gain = self.problem, self.covariance @ self.slopes.T
        readings, base = problem.readings, problem.modelled(self.values)
        shifts = [np.array([2.0 * (own == path) for _, own in problem.cells]) for path in problem.sigma]
        for path in (path for path in problem.binding.inputs if path in bands):
            for share in (-0.1, 0.1):
                steps = [share * bands[path].at(row.get(path, 0.0)) for row in readings.rows]
                try:
                    moved = problem.nearby(self.values, readings.shifted(path, steps).rows)
                except PolytrainError:  # a reading at the end of its range moves one way only
                    continue
                shifts.append((moved - base) * problem.weights / share)
                break
        return np.asarray(np.linalg.norm(gain @ np.array(shifts).T, axis=1))

    def fitted(self, bands: Mapping[str, Band], misfit: float) -> Iterator[Fitted]:
        """Misses larger than expected widen the uncertainty; smaller ones do not narrow it."""
        widths = 2 * self.spread * max(misfit, 1.0), self._offset_effects(bands)
        for index, (p, value) in enumerate(zip(self.problem.parameters, self.values, strict=True)):
            is_fixed = self.spread[index] * LEASH < 0.1
            scatter, offset = (float(width[index] * p.scale) if is_fixed else None for width in widths)
            remark = ""
            if min(value - p.lower, p.upper - value) < 1e-6 * p.scale:
                bound = "minimum" if value - p.lower < p.upper - value else "maximum"
                remark = f"it ends at its {bound}"
            yield Fitted(p.path, p.quantity, p.start, value, scatter, offset, remark)
