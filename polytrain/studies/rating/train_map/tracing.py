"""One line of a train's map: its two ends, and the points between."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import ChokeError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.solving.network import Workspace
from polytrain.kit.limits import CHOKE, SURGE, Limit
from polytrain.notices import Code, Message, Notice
from polytrain.numerics.searching import edge_from
from polytrain.studies.rating.train_map.curves import Edge

MAP_POINT_LEFT_OUT = Code("map_point_left_out", "A point of a map's line has no solution.")
MAP_LINE_SHORT = Code("map_line_short", "A line of a map ends before a stage surges or chokes.")

AT_EDGE = 1e-6  # an end lies inside its limit by less than this
_FIRST_STRIDE = 0.02  # towards choke, far beyond which a solve is slow to fail
_SHORT_OF_CHOKE = 0.3  # at most, of the room left, that a step keeps; the room falls ever faster
_WITHOUT_SURGE_LINE = 0.6  # of the starting flow
_CROWDING = 1.8  # power of the spacing of a line's points; assumed


def nearest(result: Result, *names: str) -> Limit:
    """Return the nearest of these limits; one that is infinitely far if the train has none."""
    return next(iter(result.limits(*names)), Limit(math.inf, "", ""))


class Trace(NamedTuple):
    results: list[Result]
    surge: Edge | None
    choke: Edge | None
    notes: list[Notice]


class End(NamedTuple):
    flow: float
    stage: str | None
    refusal: SolveError | None  # what stopped the line short of the limit that was sought


class Tracer:
    """Solves a train at given flows of its main feed."""

    def __init__(
        self, train: Flowsheet, shares: dict[str, float], tolerance: float, start: Result | None = None
    ):
        self.train, self._shares, self._start = train, shares, start
        self._tolerance = tolerance  # of a margin, and of ln(flow)
        self._solved: dict[float, Result] = {}
        self._workspace = Workspace()
        self._failures: dict[float, SolveError] = {}

    def at(self, flow: float, continues: bool = False) -> Result | SolveError:
        if flow not in self._solved:
            closest = min(self._solved, key=lambda other: abs(other - flow), default=0.0)
            try:
                self._solved[flow] = self.train.attempt(
                    {f"{name}.flow": share * flow for name, share in self._shares.items()},
                    start=self._solved.get(closest, self._start),
                    workspace=self._workspace,
                    continues=continues,
                )
            except SolveError as error:
                self._failures[flow] = error
                return error
        return self._solved[flow]

    def _foothold(self, guess: float) -> float:
        """A flow at which the train has a solution."""
        first = self.at(guess)
        if isinstance(first, Result):
            return guess
        lower, higher = [0.85**step for step in range(1, 14)], [1.1, 1.25, 1.5, 2.0]
        for factor in lower + higher if isinstance(first, ChokeError) else higher + lower:
            if isinstance(self.at(guess * factor), Result):
                return guess * factor
        raise first

    def end(self, start: float, side: int, distance: Callable[[Result], float]) -> End:
        """Find the last flow inside a limit, above `start` for side +1 and below for −1."""

        def at(flow: float) -> float | None:
            return distance(found) if isinstance(found := self.at(flow, side < 0), Result) else None

        care = (_FIRST_STRIDE, _SHORT_OF_CHOKE) if side > 0 else ()
        if (edge := edge_from(at, start, side, self._tolerance, *care)) is None:
            raise self._failures.get(start) or SolveError("no flow nearby keeps it within its limits")
        return End(
            edge.inside, None, None if edge.outside in self._solved else self._failures.get(edge.outside)
        )

    def to_limit(self, start: float, limit: str) -> End:
        """Find the flow at which the first stage surges or chokes."""
        end = self.end(start, 1 if limit == CHOKE else -1, lambda result: nearest(result, limit).distance)
        if end.refusal is None:
            return end._replace(stage=nearest(self._solved[end.flow], limit).unit)
        stage = self.train.parts.get(end.refusal.unit or "")
        if limit == CHOKE and isinstance(end.refusal, ChokeError) and stage and CHOKE in stage.limit_names:
            return End(end.flow, end.refusal.unit, None)
        return end

    def top(self, guess: float) -> End:
        """The greatest flow."""
        return self.to_limit(self._foothold(guess), CHOKE)

    def ends(self, guess: float) -> tuple[End, End]:
        """The least flow and the greatest. Raises SolveError where the line has no stable point."""
        top = self.top(start := self._foothold(guess))
        margin, stage, _ = nearest(self._solved[top.flow], SURGE)
        if margin <= self._tolerance:
            limit = (
                f"{top.stage} chokes"
                if top.stage
                else Message("the train stops ({cause})", cause=top.refusal)
            )
            raise SolveError("{stage} is still in surge at the flow where {limit}", stage=stage, limit=limit)
        if stage:
            stable = min(
                flow for flow, result in self._solved.items() if nearest(result, SURGE).distance >= 0
            )
            bottom = self.to_limit(stable, SURGE)
        else:
            floor = _WITHOUT_SURGE_LINE * start
            feed = f"{self.train.layout.main_line[0]}.mass_flow"
            bottom = self.end(start, -1, lambda result: math.log(result[feed] / floor))
        return bottom, top

    def trace(self, guess: float, count: int) -> Trace:
        bottom, top = self.ends(guess)
        notes = list(_end_notes(bottom, top))
        # The points close up towards choke, where the line is steep.
        flows = [
            top.flow - (top.flow - bottom.flow) * (1 - i / (count - 1)) ** _CROWDING for i in range(1, count)
        ]
        results = []
        for flow in (bottom.flow, *flows):
            if isinstance(found := self.at(flow), Result):
                results.append(found)
            else:
                notes.append(
                    MAP_POINT_LEFT_OUT(
                        "the point at {flow} is left out: {cause}",
                        flow=q.show(flow, q.MASS_FLOW, 4),
                        cause=found,
                    )
                )
        return Trace(results, self._edge(bottom, "surge"), self._edge(top, "choke"), notes)

    def _edge(self, end: End, limit: str) -> Edge | None:
        if end.stage:
            return Edge(end.stage, self._solved[end.flow].get(f"{end.stage}.{limit}_component"))
        name = end.refusal.unit if limit == "choke" and isinstance(end.refusal, ChokeError) else None
        return Edge(name) if name else None


def _end_notes(bottom: End, top: End) -> Iterator[Notice]:
    for end, limit in ((bottom, "surge"), (top, "choke")):
        if end.refusal is not None:
            yield MAP_LINE_SHORT(
                "it ends at {flow}, short of a stage's {limit}: {cause}",
                flow=q.show(end.flow, q.MASS_FLOW, 4),
                limit=limit,
                cause=end.refusal,
            )
