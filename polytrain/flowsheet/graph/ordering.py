"""The order of calculation and the recycles to tear, from networkx."""

from collections.abc import Mapping

import networkx as nx

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.connections import INLET, Connection
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.graph.wiring import Wiring
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Assembly, Drive, Driver, Source, Unit


def order_units(units: Mapping[str, Unit], wiring: Wiring) -> tuple[list[str], list[Connection]]:
    """The units on lines, each after what feeds it, and the recycle lines that this order tears."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(name for name in units if name not in wiring.passages)
    rank = {name: index for index, name in enumerate(graph)}
    preference = {}
    for index, line in enumerate(wiring.lines):
        graph.add_edge(line.source.unit, line.target.unit)
        preference[line.source.unit, line.target.unit] = (line.continues, -index)
    on_lines = {line.target.unit for line in wiring.lines}
    # Passage flows are all iterated, so they order only the units that nothing else feeds.
    for start, end in wiring.passages.values():
        if end.name == INLET and end.unit not in on_lines and start.unit != end.unit:
            graph.add_edge(start.unit, end.unit)
    for name in graph:
        if graph.in_degree(name) == 0 and not isinstance(units[name], Source):
            raise InputError(
                f"nothing is connected to the inlet of {name}; lead a feed or another unit to it"
            )

    torn = set()
    while loops := _loops(graph):
        for loop in loops:
            entries = [
                edge for edge in graph.in_edges(sorted(loop, key=rank.__getitem__)) if edge[0] not in loop
            ]
            if not entries:
                raise InputError(f"the loop of {', '.join(sorted(loop))} has no feed; lead one into it")
            _, entry = max(entries, key=lambda edge: preference.get(edge, (False, -len(preference))))
            returning = [edge for edge in graph.in_edges(entry) if edge[0] in loop]
            graph.remove_edges_from(returning)
            torn.update(returning)
    order = list(nx.lexicographical_topological_sort(graph, key=rank.__getitem__))
    return order, [line for line in wiring.lines if (line.source.unit, line.target.unit) in torn]


def _loops(graph: "nx.DiGraph[str]") -> list[set[str]]:
    parts = nx.strongly_connected_components(graph)
    return [part for part in parts if len(part) > 1 or any(graph.has_edge(name, name) for name in part)]


def order_drives(units: Mapping[str, Unit]) -> dict[str, list[str]]:
    """Each drive, after the one that turns it, with the units that it turns."""
    drives = [name for name, unit in units.items() if isinstance(unit, Drive)]
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(drives)
    for name, unit in units.items():
        if unit.driver is not None:
            if (driver := beside(name, unit.driver)) not in drives:
                raise unknown_name("shaft", driver, drives).of_unit(name)
            graph.add_edge(driver, name)
    if loops := _loops(graph):
        raise InputError(
            f"the shafts {', '.join(sorted(loops[0]))} drive each other; give one of them a speed"
        )
    return {name: list(graph.successors(name)) for name in nx.topological_sort(graph) if name in drives}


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
