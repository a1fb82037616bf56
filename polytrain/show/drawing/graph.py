"""What is drawn: a node for each unit that carries gas, and an edge for each connection."""

from typing import NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.boundaries import of_machine, whole
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.kit.roles import Assembly, Compound, Joint, Junction
from polytrain.kit.roles.compound import SELF


class Edge(NamedTuple):
    source: Port
    target: Port
    passage: str | None = None  # the seal or valve that this edge leads to or from


class Graph(NamedTuple):
    nodes: dict[str, str]  # the unit that each node stands for
    edges: list[Edge]
    lines: list[list[str]]  # the main line of each separate circuit

    def further_ports(self, node: str) -> list[str]:
        ports = (port for edge in self.edges for port in edge[:2] if port.unit == node)
        return sorted({port.name for port in ports} - {INLET, OUTLET})


def _outlets(train: Flowsheet, passage: str, target: Port) -> dict[str, Port]:
    """Return where each port of a passage leads; one with a network inside is drawn as a whole."""
    if not isinstance(unit := train.parts[passage], Compound):
        return {OUTLET: target}
    return {
        port: target if inner == SELF else train.layout.passages[f"{passage}.{inner}"][1]
        for port, inner in unit.port_passages().items()
    }


def graph_of(train: Flowsheet, machine: str = "") -> Graph:
    """Of the whole, or of one machine's inside; each machine within that is one node.

    A vent or a supply header is repeated at each of its passages, which saves the longest lines.
    """
    layout, parts, prefix = train.layout, train.parts, machine and f"{machine}."

    def shown(name: str) -> str | None:
        if not name.startswith(prefix):
            return None
        if isinstance(parts.get(name.rpartition(".")[0]), Compound):
            return None
        outer = prefix + name.removeprefix(prefix).partition(".")[0]
        return outer if isinstance(parts[outer], Assembly) else name

    def port_of(point: Port, side: str) -> Port:
        node = shown(point.unit) or ""
        if isinstance(unit := parts[node], Assembly):
            inner, inside = point.unit.removeprefix(f"{node}."), unit.inside()
            return Port(node, {inside.feed: INLET, inside.product: OUTLET}.get(inner, inner))
        return Port(node, side) if isinstance(unit, Junction | Joint) else point

    def is_drawn(one: str, other: str) -> bool:
        first, second = shown(one), shown(other)
        return None not in (first, second) and (first != second or first == one)

    repeated = {name for name in (*layout.vents, *layout.supplies) if shown(name) == name}
    nodes = {node: node for step in layout.steps if (node := shown(step.name)) and node not in repeated}
    edges = [
        Edge(port_of(source, OUTLET), port_of(target, INLET))
        for source, target in layout.lines.items()
        if is_drawn(source.unit, target.unit)
    ]

    def end(point: Port, passage: str, side: str) -> Port:
        if point.unit in repeated:
            node = f"{point.unit}={passage}={side}"  # no unit's name has that sign
            nodes[node] = point.unit
            return Port(node, side)
        return port_of(point, side)

    for name, (source, target) in layout.passages.items():
        if shown(name) == name:
            start = end(source, name, OUTLET)
            nodes[name] = name
            edges.append(Edge(start, Port(name, INLET), name))
            for port, point in _outlets(train, name, target).items():
                edges.append(Edge(Port(name, port), end(point, name, INLET), name))
    within = of_machine(layout, parts, machine) if machine else whole(layout)
    lines = [
        dict.fromkeys(map(shown, layout.line_from(circuit.feeds[0].unit))) for circuit in within.circuits
    ]
    return Graph(nodes, edges, [[node for node in line if node in nodes] for line in lines])
