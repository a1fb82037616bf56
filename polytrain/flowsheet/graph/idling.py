"""What stands idle because a machine is stopped."""

from collections.abc import Mapping

from polytrain.flowsheet.graph.connections import OUTLET
from polytrain.flowsheet.graph.wiring import Wiring
from polytrain.kit.roles import Assembly, InLine, Joint, Manifold, Source, Unit


def idle_units(units: Mapping[str, Unit], wiring: Wiring) -> set[str]:
    """The stopped units, and all that no gas reaches or can leave without them."""
    stopped = [name for name, unit in units.items() if unit.is_stopped]
    idle = {name for name in units if name in stopped or name.startswith(tuple(f"{s}." for s in stopped))}
    if not idle:
        return idle
    import networkx as nx

    lines: nx.DiGraph[str] = nx.DiGraph((line.source.unit, line.target.unit) for line in wiring.lines)
    flows = lines.copy()
    for name, (start, end) in wiring.passages.items():
        flows.add_edge(start.unit, name)
        if end.unit not in lines or not lines.in_degree(end.unit):  # a seal keeps no stopped line alive
            flows.add_edge(name, end.unit)
    while True:
        live = flows.subgraph(set(flows) - idle)
        sources = [name for name in live if isinstance(units[name], Source)]
        more = set(live) - set(sources).union(*(nx.descendants(live, name) for name in sources))
        more |= {
            name for name, ends in wiring.passages.items() if not idle.isdisjoint(end.unit for end in ends)
        }
        more |= {name for name in units if name.rpartition(".")[0] in idle}
        for name in live:
            onward = set((lines if name in lines and lines.out_degree(name) else flows).successors(name))
            if onward and onward <= idle:
                more.add(name)
        if more <= idle:
            break
        idle |= more
    for name, unit in units.items():
        if isinstance(unit, Assembly) and f"{name}.{unit.inside().feed}" in idle:
            idle |= {other for other in units if other == name or other.startswith(f"{name}.")}
    return idle | {name for name in units if name.rpartition(".")[0] in idle}


def outfalls(units: Mapping[str, Unit], wiring: Wiring, idle: set[str]) -> dict[str, str]:
    """For each idle unit, the running header that it feeds with no more than a check valve between."""
    onward = {line.source.unit: line.target.unit for line in wiring.lines if line.source.name == OUTLET}
    found = {}
    for name in idle & onward.keys():
        end = onward[name]
        for _ in onward:
            unit = units[end]
            if end not in onward or not (
                isinstance(unit, Joint) or (isinstance(unit, InLine) and unit.may_shut)
            ):
                break
            end = onward[end]
        if isinstance(units[end], Manifold) and end not in idle:
            found[name] = end
    return found


def without(wiring: Wiring, idle: set[str]) -> Wiring:
    lines = [line for line in wiring.lines if line.source.unit not in idle and line.target.unit not in idle]
    return Wiring(lines, {name: ends for name, ends in wiring.passages.items() if name not in idle})
