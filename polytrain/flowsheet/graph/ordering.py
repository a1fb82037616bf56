"""The order of calculation and the recycles to tear."""

from collections import Counter
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.connections import INLET, Connection
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.graph.reach import following
from polytrain.flowsheet.graph.wiring import Wiring
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Assembly, Drive, Driver, Source, Unit

Edge = tuple[str, str]


def order_units(units: Mapping[str, Unit], wiring: Wiring) -> tuple[list[str], list[Connection]]:
    """The units on lines, each after what feeds it, and the recycle lines that this order tears."""
    names = [name for name in units if name not in wiring.passages]
    preference = {
        (line.source.unit, line.target.unit): (line.continues, -index)
        for index, line in enumerate(wiring.lines)
    }
    edges, on_lines = list(preference), {end for _, end in preference}
    # Passage flows are all iterated, so they order only the units that nothing else feeds.
    for start, end in wiring.passages.values():
        if end.name == INLET and end.unit not in on_lines and start.unit != end.unit:
            edges.append((start.unit, end.unit))
    fed = {end for _, end in edges}
    for name in names:
        if name not in fed and not isinstance(units[name], Source):
            raise InputError(
                f"nothing is connected to the inlet of {name}; lead a feed or another unit to it"
            )

    torn: set[Edge] = set()
    while len(order := _in_order(names, edges)) < len(names):
        feeding = following((end, start) for start, end in edges)
        for loop in _loops(names, edges):
            entries = [
                (start, end) for end in names if end in loop for start in feeding[end] if start not in loop
            ]
            if not entries:
                raise InputError(f"the loop of {', '.join(sorted(loop))} has no feed; lead one into it")
            _, entry = max(entries, key=lambda edge: preference.get(edge, (False, -len(preference))))
            torn.update((start, entry) for start in feeding[entry] if start in loop)
        edges = [edge for edge in edges if edge not in torn]
    return order, [line for line in wiring.lines if (line.source.unit, line.target.unit) in torn]


def _in_order(names: Sequence[str], edges: Sequence[Edge]) -> list[str]:
    """Each after those that lead to it, and else as listed; without those in and behind a loop."""
    rank, onward = {name: index for index, name in enumerate(names)}, following(edges)
    waits = Counter(end for _, end in edges)
    ready, order = [rank[name] for name in names if not waits[name]], []
    while ready:
        order.append(names[heappop(ready)])
        for end in onward.get(order[-1], ()):
            waits[end] -= 1
            if not waits[end]:
                heappush(ready, rank[end])
    return order


def _loops(names: Sequence[str], edges: Sequence[Edge]) -> list[set[str]]:
    import networkx as nx  # slow to import, and most trains have no loop

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(edges)
    parts = nx.strongly_connected_components(graph)
    return [part for part in parts if len(part) > 1 or any(graph.has_edge(name, name) for name in part)]


def order_drives(units: Mapping[str, Unit]) -> dict[str, list[str]]:
    """Each drive, after the one that turns it, with the units that it turns."""
    turned: dict[str, list[str]] = {name: [] for name, unit in units.items() if isinstance(unit, Drive)}
    for name, unit in units.items():
        if unit.driver is not None:
            if (driver := beside(name, unit.driver)) not in turned:
                raise unknown_name("shaft", driver, list(turned)).of_unit(name)
            turned[driver].append(name)
    order = [name for name in turned if units[name].driver is None]
    for drive in order:  # which grows by the shafts that each one turns
        order += [name for name in turned[drive] if name in turned]
    if len(order) < len(turned):
        loop = _loops(list(turned), [(drive, name) for drive in turned for name in turned[drive]])[0]
        raise InputError(f"the shafts {', '.join(sorted(loop))} drive each other; give one of them a speed")
    return {name: turned[name] for name in order}


def plan_drivers(units: Mapping[str, Unit], idle: set[str]) -> dict[str, list[str]]:
    """For each driver that runs, the shafts and shaftless stages whose power it gives. Others become idle."""
    plans: dict[str, list[str]] = {}
    for name, unit in units.items():
        if not isinstance(unit, Driver):
            continue
        loads = [n for n, u in units.items() if isinstance(u, Drive | Compressor) and u.driver is None]
        target = beside(name, unit.drives)
        covered = [load for load in loads if load == target or load.startswith(f"{target}.")]
        if not covered:
            if target in units and (shaft := units[target].driver):
                raise InputError(f"{name}: {target} is turned by {shaft}; let it drive that shaft")
            offered = [*loads, *(n for n, u in units.items() if isinstance(u, Assembly))]
            raise unknown_name("shaft or machine", target, offered).of_unit(name)
        for other, own in plans.items():
            if not set(own).isdisjoint(covered):
                raise InputError(f"{name} and {other} both drive {target}; keep one")
        plans[name] = covered
    idle.update(name for name, covered in plans.items() if idle.issuperset(covered))
    return {
        name: [load for load in covered if load not in idle]
        for name, covered in plans.items()
        if name not in idle
    }
