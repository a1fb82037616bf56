"""Right-angled lines on a grid, which keep clear of symbols, of text and of each other."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from polytrain.show.lettering import Box

PITCH = 10
Node = tuple[int, int]

_STEPS = ((PITCH, 0), (0, PITCH), (-PITCH, 0), (0, -PITCH))
# In steps of the grid. Nothing is forbidden outright, so that every line finds a way.
_BEND, _CROSSING, _ALONGSIDE, _OBSTACLE = 4.0, 8.0, 0.6, 400.0


class Router:
    """Lays one line after another."""

    def __init__(self, width: int, height: int):
        self._width, self._height = width, height
        self._blocked: set[Node] = set()
        self._runs: dict[Node, set[bool]] = defaultdict(set)  # whether a line there is level

    def block(self, box: Box) -> None:
        left, top, right, bottom = (edge / PITCH for edge in box)
        self._blocked.update(
            (x * PITCH, y * PITCH)
            for x in range(math.ceil(left), math.floor(right) + 1)
            for y in range(math.ceil(top), math.floor(bottom) + 1)
        )

    def allow_crossing(self, point: Node) -> None:
        """Open a blocked point of a level line to lines that cross it."""
        self._blocked.discard(point)
        self._runs[point].add(True)

    def is_crossing(self, point: Node) -> bool:
        return len(self._runs.get(point, ())) > 1

    def route(self, starts: Mapping[Node, float], goals: Mapping[Node, float]) -> list[Node]:
        """Every grid point on the cheapest way from a start to a goal; each of those has its own cost."""
        xs, ys = zip(*goals, strict=True)
        left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)

        def ahead(point: Node) -> float:
            x, y = point
            return (max(left - x, x - right, 0) + max(top - y, y - bottom, 0)) / PITCH

        State = tuple[Node, int]  # with the index of the step that led there
        queue: list[tuple[float, float, State, State | None]] = [
            (cost + ahead(point), cost, (point, -1), None) for point, cost in starts.items()
        ]
        heapq.heapify(queue)
        came: dict[State, State | None] = {}
        while True:
            _, cost, state, before = heapq.heappop(queue)
            if state in came:
                continue
            came[state] = before
            point, heading = state
            if point in goals and before is not None:
                break
            for turn, (dx, dy) in enumerate(_STEPS):
                x, y = there = point[0] + dx, point[1] + dy
                if 0 < x < self._width and 0 < y < self._height and (there, turn) not in came:
                    total = cost + 1 + (_BEND if heading not in (turn, -1) else 0.0)
                    total += self._toll(point, there, goals)
                    heapq.heappush(queue, (total + ahead(there), total, (there, turn), state))
        path = [point]
        while before is not None:
            path.insert(0, before[0])
            before = came[before]
        for one, other in pairwise(path):
            self._runs[one].add(one[1] == other[1])
            self._runs[other].add(one[1] == other[1])
        return path

    def _toll(self, here: Node, there: Node, goals: Mapping[Node, float]) -> float:
        level, runs = here[1] == there[1], self._runs
        if there in goals:
            return goals[there] + (_OBSTACLE if level in runs.get(there, ()) and here in runs else 0.0)
        if there in self._blocked or level in runs.get(there, ()):
            return _OBSTACLE
        x, y = there
        sides = ((x, y - PITCH), (x, y + PITCH)) if level else ((x - PITCH, y), (x + PITCH, y))
        return (_CROSSING if there in runs else 0.0) + sum(
            _ALONGSIDE for side in sides if level in runs.get(side, ())
        )


def corners(path: list[Node]) -> list[Node]:
    """A path without the points on its straight runs."""
    turns = [b for a, b, c in zip(path, path[1:], path[2:], strict=False) if a[0] != c[0] and a[1] != c[1]]
    return [path[0], *turns, path[-1]]
