"""What is drawn: a node for each unit that carries gas, and an edge for each connection."""

from typing import NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.kit.roles import Junction


class Edge(NamedTuple):
    source: Port
    target: Port
    passage: str | None = None  # the seal or valve that this edge leads to or from


class Graph(NamedTuple):
    nodes: dict[str, str]  # the unit that each node stands for
    edges: list[Edge]


def graph_of(train: Flowsheet) -> Graph:
    """A vent or a supply header is repeated at each of its passages, which saves the longest lines."""
    layout = train.layout
    repeated = {*layout.vents, *layout.supplies}
    nodes = {step.name: step.name for step in layout.steps if step.name not in repeated}
    edges = [Edge(source, target) for source, target in layout.lines.items()]

    def end(point: Port, passage: str, side: str) -> Port:
        if point.unit in repeated:
            node = f"{point.unit}={passage}={side}"  # no unit's name has that sign
            nodes[node] = point.unit
            return Port(node, side)
        return Port(point.unit, side) if isinstance(train.parts[point.unit], Junction) else point

    for name, (source, target) in layout.passages.items():
        start = end(source, name, OUTLET)
        nodes[name] = name
        edges.append(Edge(start, Port(name, INLET), name))
        edges.append(Edge(Port(name, OUTLET), end(target, name, INLET), name))
    return Graph(nodes, edges)
