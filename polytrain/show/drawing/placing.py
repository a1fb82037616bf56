"""A cell for each node. The main line winds down the sheet, and side chains hang in bands below its rows."""

import math
from collections import defaultdict
from typing import NamedTuple

from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.show.drawing.graph import Graph

MOST_COLUMNS = 7
_LEAST_COLUMNS = 3


class Cell(NamedTuple):
    row: int  # of the main line
    band: int  # 0 on that row, then downwards
    column: int
    heading: int  # +1 where the gas runs to the right, −1 to the left


class _Plan(NamedTuple):
    """A chain's first column and heading, and the stretch of its band that it and its lines take."""

    row: int
    start: int
    heading: int
    left: float
    right: float
    rows_down: int = 0  # to the lowest row that it touches


def place(graph: Graph) -> dict[str, Cell]:
    """Each separate line starts on a row of its own."""
    chains = _chains(graph, [name for line in graph.lines for name in line])
    per_row = [math.ceil(len(line) / math.ceil(len(line) / MOST_COLUMNS)) for line in graph.lines if line]
    columns = max(_LEAST_COLUMNS, *per_row, *map(len, chains), 0)
    cells: dict[str, Cell] = {}
    for line in graph.lines:
        first = max((cell.row + 1 for cell in cells.values()), default=0)
        for index, name in enumerate(line):
            row, along = divmod(index, columns)
            cells[name] = Cell(
                first + row, 0, columns - 1 - along if row % 2 else along, -1 if row % 2 else 1
            )
    taken: dict[tuple[int, int], list[_Plan]] = defaultdict(list)
    while chains:
        plans = [(_plan(graph, chain, cells, columns), chain) for chain in chains]
        # Short loops first, so that longer ones pass around them.
        plan, chain = min(
            ((plan, chain) for plan, chain in plans if plan),
            key=lambda pair: (pair[0].rows_down, pair[0].right - pair[0].left),
            default=(_Plan(0, 0, 1, 0, columns), chains[0]),
        )
        band = 1
        while any(other.left < plan.right and plan.left < other.right for other in taken[plan.row, band]):
            band += 1
        taken[plan.row, band].append(plan)
        for index, name in enumerate(chain):
            cells[name] = Cell(plan.row, band, plan.start + index * plan.heading, plan.heading)
        chains.remove(chain)
    return cells


def _chains(graph: Graph, main: list[str]) -> list[list[str]]:
    """The other nodes, in runs that follow one another from outlet to inlet."""
    free = dict.fromkeys(node for node in graph.nodes if node not in main)
    onward: dict[str, str] = {}
    for source, target, _ in graph.edges:
        joins = source.name == OUTLET and target.name == INLET and {source.unit, target.unit} <= free.keys()
        if joins and source.unit not in onward and target.unit not in onward.values():
            onward[source.unit] = target.unit
    chains = []
    for node in sorted(free, key=set(onward.values()).__contains__):
        chain: list[str] = []
        while node in free:
            chain.append(node)
            del free[node]
            node = onward.get(node, node)
        chains += [chain[first : first + MOST_COLUMNS] for first in range(0, len(chain), MOST_COLUMNS)]
    return chains


def _plan(graph: Graph, chain: list[str], cells: dict[str, Cell], columns: int) -> _Plan | None:
    """None while nothing that the chain touches has a place."""

    def across(port: Port) -> float:
        cell = cells[port.unit]
        return cell.column + cell.heading * {INLET: -0.3, OUTLET: 0.3}.get(port.name, 0.0)

    feeds = [source for source, target, _ in graph.edges if target.unit in chain and source.unit in cells]
    drains = [target for source, target, _ in graph.edges if source.unit in chain and target.unit in cells]
    ends, size = feeds[:1] + drains[-1:], len(chain)
    if not ends:
        return None
    places = [across(port) for port in ends]
    if len(ends) == 2:
        heading = 1 if places[1] > places[0] else -1
        start = round(sum(places) / 2 - heading * (size - 1) / 2)
    else:
        # The chain lies on the side of its one tap where there is room, by preference reading to the right.
        side = 1 if feeds else -1
        if not 0 <= _beside(places[0], side) + side * (size - 1) < columns:
            side = -side
        heading = side if feeds else -side
        start = _beside(places[0], side) + (0 if feeds else side * (size - 1))
    left = max(min(start, start + heading * (size - 1), columns - size), 0)
    rows = [cells[port.unit].row for port in ends]
    reach = [left - 0.4, left + size - 0.6, *places]
    start = left if heading > 0 else left + size - 1
    return _Plan(min(rows), start, heading, min(reach), max(reach), max(rows) - min(rows))


def _beside(place: float, side: int) -> int:
    """The nearest column whose near end is not past a place."""
    return math.ceil(place + 0.29) if side > 0 else math.floor(place - 0.29)
