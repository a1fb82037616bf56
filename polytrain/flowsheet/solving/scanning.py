"""The search of an input's whole range, after Newton steps from its start have failed."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.flowsheet.solving.network import Problem
from polytrain.flowsheet.solving.system import ActiveSpec, Restart, Start, System, read
from polytrain.flowsheet.values.paths import find_input
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.roles import Unknown
from polytrain.notices import Message
from polytrain.numerics.searching import edge_between
from polytrain.quantities import show
from polytrain.quantities.measure import basis

_EVEN_STEPS = 8  # over a range with two ends
_FACTORS = (1 / 64, 1 / 16, 1 / 4, 0.5, 0.7, 0.85, 1.0, 1.15, 1.4, 2.0, 4.0, 16.0)  # on the start
_EDGE_HALVINGS = 7  # towards where the train stops having a solution
_NARROW = 0.07  # of a bracket, that is left before Newton steps take over
_MOST_EFFORT = 40_000  # evaluations of a unit, some seconds' worth; the error says how far the search got


class _Probe(NamedTuple):
    value: float
    miss: float | None  # None where the train has no solution
    restart: Restart | None = None


def search_ranges(
    problem: Problem, specs: Sequence[ActiveSpec], which: Iterable[int]
) -> tuple[System, Snapshot] | str:
    """The solution, or else a sentence on what was searched, which is empty if no value had a solution."""
    searched, effort = "", [0]
    for index in which:
        scan = _Scan(problem, specs, index, effort)
        if (found := scan.solution()) is not None:
            return found
        searched = searched or scan.summary()
    return searched


class _Scan:
    def __init__(self, problem: Problem, specs: Sequence[ActiveSpec], index: int, effort: list[int]):
        self._effort = effort  # shared by the scans of one solve
        self._problem, self._specs, self._spec = problem, specs, specs[index]
        self._others = [spec for spec in specs if spec is not self._spec]
        self._written = find_input(self._spec.control.path, problem.units, problem.ambient)[1] or 0.0
        self._range = self._spec.control.unknown(self._written)
        self._probes: list[_Probe] = []

    def _probe(self, value: float) -> _Probe:
        solved = [probe for probe in self._probes if probe.restart]
        near = min(solved, key=lambda probe: abs(probe.value - value), default=None)
        probe = _Probe(value, None)
        if self._effort[0] > _MOST_EFFORT:
            return probe
        try:
            system = System(self._problem.changed({self._spec.control.path: value}), self._others)
            try:
                snapshot = system.solve(Start(near.restart if near else None))
            finally:
                self._effort[0] += system.network.passes * len(system.layout.steps)
            if snapshot is not None and not snapshot.obstacles:
                probe = _Probe(
                    value, self._spec.goal.miss(read(snapshot, self._spec.goal)), system.restart(snapshot)
                )
        except SolveError:
            pass
        self._probes = sorted([*self._probes, probe], key=lambda each: each.value)
        return probe

    def _brackets(self) -> list[tuple[_Probe, _Probe]]:
        """The nearest to the start first."""
        pairs = [
            (a, b)
            for a, b in pairwise(self._probes)
            if a.miss is not None and b.miss is not None and a.miss * b.miss <= 0
        ]
        return sorted(pairs, key=lambda pair: abs(pair[0].value + pair[1].value - 2 * self._range.start))

    def _narrowed(self, low: _Probe, high: _Probe) -> _Probe:
        """Return the solved point nearest to the root, on the low side of it."""

        def is_low(value: float) -> bool:
            return (self._probe(value).miss or 0.0) * (low.miss or 0.0) > 0

        value = edge_between(is_low, low.value, high.value, _NARROW * (high.value - low.value))[0]
        return next(probe for probe in self._probes if probe.value == value)

    def solution(self) -> tuple[System, Snapshot] | None:
        for value in sorted(_grid(self._range), key=lambda value: abs(value - self._range.start)):
            self._probe(value)
        for _ in range(_EDGE_HALVINGS):
            if self._brackets():
                break
            for a, b in list(pairwise(self._probes)):
                if (a.miss is None) != (b.miss is None):
                    self._probe((a.value + b.value) / 2)
        for low, high in self._brackets():
            low = self._narrowed(low, high)
            system = System(self._problem.changed({self._spec.control.path: low.value}), self._specs)
            try:
                snapshot = system.solve(Start(low.restart))
            except SolveError:
                continue
            if (
                snapshot is not None
                and not snapshot.obstacles
                and self._spec.control.path not in dict(system.stops)
            ):
                return system, snapshot
        return None

    def summary(self) -> str:
        solved = [probe for probe in self._probes if probe.miss is not None]
        if len(solved) < 2:
            return ""
        goal, control = self._spec.goal, self._spec.control
        kind = basis(self._written, control.declaration.quantity)
        reached = [float(goal.value) + (probe.miss or 0.0) for probe in solved]
        return Message(
            "(Searched: {input} from {lowest} to {highest} gives {least} to {most}.)",
            input=control.path,
            lowest=show(solved[0].value, kind, 3),
            highest=show(solved[-1].value, kind, 3),
            least=show(min(reached), goal.quantity, 4),
            most=show(max(reached), goal.quantity, 4),
        )


def _grid(unknown: Unknown) -> set[float]:
    start, lower, upper, scale = unknown
    if lower >= 0 and start > 0:
        values = [start * factor for factor in _FACTORS]
    else:
        values = [start + (scale or 1.0) * math.log2(factor) for factor in _FACTORS]
    if math.isfinite(upper - lower) and upper - lower <= _FACTORS[-1] * max(abs(start), scale or 0.0):
        values += [lower + (upper - lower) * step / _EVEN_STEPS for step in range(_EVEN_STEPS + 1)]
    return {min(max(value, lower), upper) for value in values}
