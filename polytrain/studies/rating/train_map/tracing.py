"""One line of a train's map: its two ends, and the points between."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import ChokeError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.result import Result
from polytrain.notices import Code, Message, Notice
from polytrain.studies.rating.train_map.curves import Edge

MAP_POINT_LEFT_OUT = Code("map_point_left_out", "A point of a map's line has no solution.")
MAP_LINE_SHORT = Code("map_line_short", "A line of a map ends before a stage surges or chokes.")

AT_EDGE = 1e-6  # an end lies inside its limit by less than this
_STRIDE = 0.25  # in ln(flow), while an end is not yet bracketed
_FIRST_STRIDE = 0.02  # towards choke, far beyond which a solve is slow to fail
_SHORT_OF_CHOKE = 0.3  # at most, of the room left, that a step keeps; the room falls ever faster
_WITHOUT_SURGE_LINE = 0.6  # of the starting flow

# How far a solved point is inside a limit, and the stage that is nearest to it.
Room = Callable[[Result], tuple[float, str]]
_CROWDING = 1.8  # power of the spacing of a line's points; assumed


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
        self,
        train: Flowsheet,
        stages: list[str],
        shares: dict[str, float],
        tolerance: float,
        start: Result | None = None,
    ):
        self.train, self._stages, self._shares, self._start = train, stages, shares, start
        self._tolerance = tolerance  # of a margin, and of ln(flow)
        self._solved: dict[float, Result] = {}

    def at(self, flow: float) -> Result | SolveError:
        if flow not in self._solved:
            nearest = min(self._solved, key=lambda other: abs(other - flow), default=0.0)
            try:
                self._solved[flow] = self.train.attempt(
                    {f"{name}.flow": share * flow for name, share in self._shares.items()},
                    start=self._solved.get(nearest, self._start),
                )
            except SolveError as error:
                return error
        return self._solved[flow]

    def surge_room(self, result: Result) -> tuple[float, str]:
        margins = ((result.get(f"{name}.surge_margin"), name) for name in self._stages)
        return min(((margin, name) for margin, name in margins if margin is not None), default=(math.inf, ""))

    def _choke_room(self, result: Result) -> tuple[float, str]:
        def room(name: str) -> float:
            position = result.get(f"{name}.map_position")  # tells more where a line falls vertically
            if position is None:
                position = result[f"{name}.inlet.mass_flow"] / result[f"{name}.choke_flow"]
            return float(1 - position)

        return min((room(name), name) for name in self._stages)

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

    def end(self, start: float, side: int, room: Room) -> End:
        """The last flow inside a limit, above `start` for side +1 and below for −1.

        Secant steps over ln(flow). A point beyond choke gives no value, so the bracket is halved there.
        """
        flow, outside, refusal = start, math.inf, None
        left, stage = room(self._solved[start])
        inside, slope = 0.0, -1.0
        last = inside, left
        for _ in range(80):
            if left < self._tolerance:
                return End(flow, stage, None)
            if outside - inside < self._tolerance:
                break
            aim = max(self._tolerance / 2, left * min(_SHORT_OF_CHOKE, math.sqrt(left)) if side > 0 else 0.0)
            stride = min(max(inside, _FIRST_STRIDE), _STRIDE) if side > 0 else _STRIDE
            trial = last[0] - (last[1] - aim) / slope if slope < 0 else math.inf
            trial = min(trial, inside + stride)
            if not inside < trial < outside:
                trial = (inside + min(outside, inside + stride)) / 2
            moved = start * math.exp(side * trial)
            found = self.at(moved)
            if isinstance(found, SolveError):
                outside, refusal, slope = trial, found, 0.0
                continue
            value, name = room(found)
            slope, last = (value - last[1]) / (trial - last[0]), (trial, value)
            if value < 0:
                outside, refusal = trial, None
            else:
                inside, flow, left, stage = trial, moved, value, name
        if refusal is None:
            return End(flow, stage, None)
        if side > 0 and isinstance(refusal, ChokeError) and refusal.unit in self._stages:
            return End(flow, refusal.unit, None)
        return End(flow, None, refusal)

    def top(self, guess: float) -> End:
        """The greatest flow."""
        return self.end(self._foothold(guess), 1, self._choke_room)

    def ends(self, guess: float) -> tuple[End, End]:
        """The least flow and the greatest. Raises SolveError where the line has no stable point."""
        top = self.top(start := self._foothold(guess))
        margin, stage = self.surge_room(self._solved[top.flow])
        if margin <= self._tolerance:
            limit = (
                f"{top.stage} chokes"
                if top.stage
                else Message("the train stops ({cause})", cause=top.refusal)
            )
            raise SolveError(
                Message("{stage} is still in surge at the flow where {limit}", stage=stage, limit=limit)
            )
        if stage:
            stable = min(flow for flow, result in self._solved.items() if self.surge_room(result)[0] >= 0)
            bottom = self.end(stable, -1, self.surge_room)
        else:
            floor = _WITHOUT_SURGE_LINE * start
            feed = f"{self.train.layout.main_line[0]}.mass_flow"
            bottom = self.end(start, -1, lambda result: (math.log(result[feed] / floor), ""))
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
