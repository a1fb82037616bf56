"""The solved points as columns, and the solving of further ones on a sweep's workers."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from polytrain.studies.rating.capacity.margins import HELD
from polytrain.studies.rating.reduced.probing import LimitKey, Probe, Sample
from polytrain.studies.rating.reduced.ranges import Range, overrides_at
from polytrain.studies.rating.reduced.regression import Array, Mask
from polytrain.studies.rating.sweep.executors import Pool
from polytrain.studies.rating.sweep.running import pooled


class Samples:
    """Points with their solves. `points` has a row for each, scaled from -1 to 1. A lacking value is NaN."""

    def __init__(self, points: Array, answers: Sequence[Sample], output_count: int):
        self.points, self.answers, self._output_count = points, list(answers), output_count

    def __len__(self) -> int:
        return len(self.answers)

    def __add__(self, other: "Samples") -> "Samples":
        return Samples(
            np.vstack([self.points, other.points]), self.answers + other.answers, self._output_count
        )

    def part(self, kept: Mask) -> "Samples":
        answers = [answer for answer, is_kept in zip(self.answers, kept, strict=True) if is_kept]
        return Samples(self.points[kept], answers, self._output_count)

    @cached_property
    def interior(self) -> Mask:
        """Whether a point shares no input's value with another, as those on a face of the ranges do."""
        counts = (np.unique(x, return_inverse=True, return_counts=True)[1:] for x in self.points.T)
        return np.asarray(np.all([count[which] == 1 for which, count in counts], axis=0))

    @cached_property
    def solved(self) -> Mask:
        return np.array([answer.error is None for answer in self.answers], bool)

    @cached_property
    def outputs(self) -> Array:
        """A row for each output."""
        lacking = (np.nan,) * self._output_count
        return np.array([a.outputs or lacking for a in self.answers]).reshape(-1, self._output_count).T

    @cached_property
    def limits(self) -> dict[LimitKey, Array]:
        return self._columns("limits")

    @cached_property
    def signals(self) -> dict[str, Array]:
        return self._columns("signals")

    @cached_property
    def settings(self) -> dict[str, Array]:
        return self._columns("settings")

    @cached_property
    def excess(self) -> Array:
        """How far each point is past the limit that it breaks most; infinite without a solution."""
        distances = np.fmin.reduce([np.zeros(len(self)), *self.limits.values()])
        return np.where(self.solved, -distances, np.inf)

    @cached_property
    def valid(self) -> Mask:
        """Whether the full model has a solution within all limits."""
        return self.excess <= HELD

    def _columns(self, field: str) -> dict[Any, Array]:
        tables = [getattr(answer, field) for answer in self.answers]
        keys = dict.fromkeys(key for table in tables for key in table)
        return {key: np.array([table.get(key, np.nan) for table in tables]) for key in keys}


class Sampler:
    """Solves batches of points, and counts them. `on_solve` is called after each."""

    def __init__(
        self,
        probe: Probe,
        ranges: Sequence[Range],
        pool: Pool | None,
        on_solve: Callable[[], object],
        count: int = 0,
    ):
        self._probe, self._ranges, self._pool, self._on_solve = probe, ranges, pool, on_solve
        self._solver = probe.solver()
        self.count = count

    def solve(self, points: Array, regimes: Sequence[int] | None = None) -> Samples:
        """Solve the points in an order that suits warm starts, and return them in their own."""
        order = tour(points, regimes)
        answers: list[Sample] = [Sample()] * len(points)
        for index, answer in zip(order, self._answers(points[order]), strict=True):
            answers[index], self.count = answer, self.count + 1
            self._on_solve()
        return Samples(points, answers, len(self._probe.outputs))

    def _answers(self, points: Array) -> Iterator[Sample]:
        overrides = [overrides_at(self._ranges, point) for point in points]
        if self._pool is None or len(points) < 2:
            return map(self._solver.answer, overrides)
        return pooled(self._probe, overrides.__getitem__, range(len(points)), self._pool)


def even(size: int, count: int, random: np.random.Generator) -> Array:
    return random.uniform(-1, 1, (count, size))


def even_and_on_faces(size: int, count: int, random: np.random.Generator) -> Array:
    """Return so many even points, and then as many of which most lie on faces, edges and corners."""
    plain = even(size, count, random)
    snapped = random.random((count, size)) < random.uniform(0.2, 1, (count, 1))
    return np.vstack([plain, np.where(snapped, np.sign(spots := even(size, count, random)), spots)])


def tour(points: Array, regimes: Sequence[int] | None = None) -> list[int]:
    """Order points so that each follows its nearest neighbour, and a regime is left only when it is done.

    A regime's number has a bit for each border. The higher the bit, the less often that border is crossed.

    >>> points = np.array([[0.0], [1.0], [0.1], [0.9]])
    >>> tour(points), tour(points, [0, 0, 1, 0])
    ([0, 2, 3, 1], [0, 3, 1, 2])
    """
    labels = np.array(regimes or [0] * len(points), int)
    order, barred = [0][: len(points)], np.zeros(len(points))
    while len(order) < len(points):
        barred[last := order[-1]] = np.inf
        distances = ((points - points[last]) ** 2).sum(axis=1) + 100.0 * (labels ^ labels[last])
        order.append(int((distances + barred).argmin()))
    return order
