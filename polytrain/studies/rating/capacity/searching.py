"""The two ends of the range over which a train keeps to its limits, along one number that loads it.

An end holds when it is tried: 0.3 % inside it the case solves with no warning, and 0.3 % outside it the
case warns, fails or opens an anti-surge valve.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit import limits
from polytrain.numerics.searching import edge_from
from polytrain.studies.rating.capacity.margins import (
    LESS,
    MORE,
    Margin,
    Rules,
    margins,
    new_warnings,
    refusal,
)

NEAR_ENOUGH = 2e-4  # of the load
_FIRST_STRIDE, _CAUTION = 0.04, 0.3  # a solve far beyond choke is slow to fail
_AT_A_LIMIT = 0.01  # a solve that fails this near to a limit is taken to fail by it
_STRIDE, _MOST_TRIALS = 1.12, 14  # towards a first load that is inside
_ELSEWHERE = (0.93, 1.07, 0.85, 1.15, 0.75, 1.3, 0.6)
# These change so little with the flow that a small distance is still far off.
_FLAT = {limits.SURGE: 1.0, limits.CHOKE: 1.0, limits.POWER: 1.0}
_MAGNIFIED = 30.0


class End(NamedTuple):
    """One end of a range. Without a `result` there is no range, and `limit` says why."""

    result: Result | None
    limit: Margin
    load: float = 0.0


class Search:
    """`solve` gives the train at a load, which is positive and raises the flow."""

    def __init__(self, train: Flowsheet, solve: Callable[[float], Result | SolveError], rules: Rules):
        self._train, self._solve, self.rules = train, solve, rules
        self._known: dict[float, tuple[Result | None, list[Margin]]] = {}

    def at(self, load: float) -> tuple[Result | None, list[Margin]]:
        """Return the train at a load, and its margins with the nearest first."""
        if load not in self._known:
            found = self._solve(load)
            self._known[load] = (
                (found, margins(found, self.rules))
                if isinstance(found, Result)
                else (None, [refusal(found, self._train)])
            )
        return self._known[load]

    def broken(self, load: float, heeds_warnings: bool = True) -> list[Margin]:
        """List the limits that are passed; or else the warnings."""
        result, found = self.at(load)
        passed = [margin for margin in found if margin.is_broken]
        return passed or (new_warnings(result, self.rules) if result and heeds_warnings else [])

    def foothold(self, guess: float) -> float | Margin:
        """Find a load inside all limits; or else the limit that leaves none."""
        low, high, load = 0.0, math.inf, guess
        cause = next(iter(self.broken(guess, False)), None)
        for _ in range(_MOST_TRIALS):
            if not (passed := self.broken(load, False)):
                break
            sides = {margin.side for margin in passed} - {0} or {self._side(load, passed[0])}
            cause = next((m for m in passed if m.side != LESS and m.kind != "unsolved"), cause)
            if (len(sides) > 1 and not any(m.kind == limits.CHOKE for m in passed)) or sides == {0}:
                break
            low, high = (low, load) if MORE in sides else (load, high)
            if high < low * (1 + 10 * NEAR_ENOUGH):
                break
            load = low * _STRIDE if high == math.inf else math.sqrt(low * high) if low else high / _STRIDE
        others = [guess * factor for factor in _ELSEWHERE] if self.at(load)[0] is None else []
        if not self.broken(load, False):
            others = [load * factor for factor in _ELSEWHERE[:4]]
        found = self.first_inside([load, *others])
        return found if found is not None else cause or self.broken(guess)[0]

    def first_inside(self, loads: Iterable[float]) -> float | None:
        """Return the first load that is inside. A warning that all of them give is no limit on the flow."""
        warned = None
        for load in loads:
            if not self.broken(load):
                return load
            warned = warned or (None if self.broken(load, False) else load)
        if warned is not None:
            keys = {(margin.unit, margin.kind) for margin in self.broken(warned)}
            keys |= {("", kind) for _, kind in keys}
            self.rules = self.rules._replace(excused=self.rules.excused | keys)
        return warned

    def _side(self, load: float, passed: Margin) -> int:
        """Whether more load leads further past a limit."""
        nearby = [m for m in self.at(load * 1.01)[1] if (m.unit, m.kind) == (passed.unit, passed.kind)]
        change = nearby[0].distance - passed.distance if nearby else 0.0
        return 0 if abs(change) < 1e-9 else MORE if change < 0 else LESS

    def end(self, inside: float, side: int, last: float | None = None) -> End:
        """Find the last load inside, from one that is; `last` is a load beyond which there is none."""

        def ahead(load: float) -> list[Margin]:
            # An input may rest on the end of its travel, and then leave it.
            travel = (limits.TRAVEL, limits.SPEED)
            return [m for m in self.at(load)[1] if m.side != -side and m.kind not in travel]

        def distance(load: float) -> float | None:
            if last is not None and side * (load - last) > 0:
                return None
            if passed := self.broken(load):
                return None if passed[0].distance == -1 else passed[0].distance
            scaled = (max(m.distance, 0.0) * _FLAT.get(m.kind, _MAGNIFIED) for m in ahead(load))
            return min(scaled, default=math.inf)

        stride = _FIRST_STRIDE if side == MORE else 0.15
        edge = edge_from(distance, inside, side, NEAR_ENOUGH, stride, _CAUTION * (side == MORE))
        assert edge is not None
        near = sorted(ahead(edge.inside), key=lambda m: m.distance * _FLAT.get(m.kind, _MAGNIFIED))[:1]
        beyond = self.broken(edge.outside) if edge.outside in self._known else []
        if beyond and (found := self.at(edge.outside)[1]) and found[0].distance < 0:
            beyond = found  # the limit, rather than the warning of it
        if beyond and beyond[0].kind == "unsolved" and near and near[0].distance < _AT_A_LIMIT:
            beyond = []
        unbounded = Margin(0.0, self._train.layout.main_line[0], "none", "has no limit")
        return End(self.at(edge.inside)[0], (beyond or near or [unbounded])[0], edge.inside)
