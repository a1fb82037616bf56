"""The parts of a flowsheet that have totals of their own: each separate line, and each machine."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.graph.reach import following, reached
from polytrain.kit.roles import Assembly, Unit


class Circuit(NamedTuple):
    """Units that lines join, with the streams that enter and leave them."""

    steps: Sequence[str]
    feeds: Sequence[Port]  # the main one first
    products: Sequence[Port]
    end: Port | None  # of its main line, if that is a product


class Boundary(NamedTuple):
    """The whole flowsheet, or one machine."""

    prefix: str
    circuits: Sequence[Circuit]  # the main one first

    def holds(self, name: str) -> bool:
        return name.startswith(self.prefix)


def whole(layout: Layout) -> Boundary:
    edges = [(source.unit, target.unit) for source, target in layout.lines.items()]
    neighbours = following([*edges, *((end, start) for start, end in edges)])
    circuits, seen = [], set[str]()
    for source in layout.sources:
        if source in neighbours and source not in seen:
            seen |= (names := reached(neighbours, source))
            sources = [name for name in layout.sources if name in names]
            line = layout.longest_line(sources)
            feeds = [Port(name, OUTLET) for name in sorted(sources, key=line[0].__ne__)]
            products = [Port(name, INLET) for name in layout.products if name in names]
            end = Port(line[-1], INLET) if line[-1] in layout.products else None
            circuits.append(
                Circuit([step.name for step in layout.steps if step.name in names], feeds, products, end)
            )
    circuits.sort(
        key=lambda circuit: (
            circuit.feeds[0].unit != layout.main_line[0],
            layout.sources.index(circuit.feeds[0].unit),
        )
    )
    return Boundary("", circuits)


def of_machine(layout: Layout, units: Mapping[str, Unit], name: str) -> Boundary:
    machine, prefix = units[name], f"{name}."
    assert isinstance(machine, Assembly)
    inside = machine.inside()
    on_lines = {port.unit for line in layout.lines.items() for port in line}
    steps = [step.name for step in layout.steps if step.name.startswith(prefix) and step.name in on_lines]
    feed, end = Port(prefix + inside.feed, OUTLET), Port(prefix + inside.product, INLET)
    own = {
        source.unit: target.unit
        for source, target in layout.lines.items()
        if source.unit in steps and target.unit in steps
    }
    reached = {target.unit for source, target in layout.lines.items() if source.unit in steps}
    feeds = [Port(n, OUTLET) for n in own if n not in reached and (n in layout.joints or n in layout.sources)]
    products = [
        Port(n, INLET) for n in steps if n not in own and (n in layout.joints or n in layout.products)
    ]
    return Boundary(prefix, [Circuit(steps, sorted(feeds, key=feed.__ne__), products, end)])
