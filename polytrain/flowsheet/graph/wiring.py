"""Which connections are lines, and which units are passages across them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Connection, Port
from polytrain.flowsheet.graph.reach import following, reached
from polytrain.kit.roles import InLine, Junction, Manifold, Passage, Sink, Source, Unit


class Wiring(NamedTuple):
    lines: list[Connection]  # each carries what is left at its source port
    passages: dict[str, tuple[Port, Port]]  # the points at a passage's inlet and outlet


def has_free_flow(unit: Unit) -> bool:
    return isinstance(unit, Source) and getattr(unit, unit.flow_input) is None


def wire(units: Mapping[str, Unit], connections: list[Connection]) -> Wiring:
    into: dict[str, list[Connection]] = defaultdict(list)
    out_of: dict[str, list[Connection]] = defaultdict(list)
    for connection in connections:
        into[connection.target.unit].append(connection)
        out_of[connection.source.unit].append(connection)
    for name in units:
        if not (into[name] or out_of[name]):
            raise InputError(f"{name} is not connected; add it to a chain in connections, or remove it")

    across = {
        name for name, unit in units.items() if isinstance(unit, Passage) and not isinstance(unit, InLine)
    }
    across |= _valves_across(units, connections, into, out_of, across)
    passages = {
        name: _ends(name, units, into[name], out_of[name], across) for name in units if name in across
    }
    lines = [c for c in connections if c.source.unit not in across and c.target.unit not in across]
    return Wiring(lines, passages)


def with_branches(units: Mapping[str, Unit], wiring: Wiring) -> Wiring:
    """Each line that leaves a header gets a port of its own."""
    lines, counts = [], Counter[str]()
    for line in wiring.lines:
        if isinstance(units[line.source.unit], Manifold) and line.source.name == OUTLET:
            counts[line.source.unit] += 1
            if (number := counts[line.source.unit]) > 1:
                line = line._replace(source=Port(line.source.unit, f"{OUTLET}{number}"))
        lines.append(line)
    _check_lines(lines)
    return wiring._replace(lines=lines)


def _valves_across(
    units: Mapping[str, Unit],
    connections: list[Connection],
    into: Mapping[str, list[Connection]],
    out_of: Mapping[str, list[Connection]],
    seals: set[str],
) -> set[str]:
    """The units able to work both ways that are not the only way on for their line."""
    either = {
        name
        for name, unit in units.items()
        if isinstance(unit, Passage) and name not in seals and not unit.needs_a_line
    }
    across = set()
    for name in either:
        entries = [c for c in into[name] if c.source.unit not in seals]
        if len(into[name]) != 1 or not entries:
            continue
        entry = entries[0]
        if isinstance(units[entry.source.unit], Manifold) and len(out_of[name]) == 1:
            if _leaves_header_aside(name, units, connections, into, out_of):
                across.add(name)
            continue
        rivals = [
            c for c in out_of[entry.source.unit] if c.source == entry.source and c.target.unit not in seals
        ]
        main = max(rivals, key=lambda c: (c.target.unit not in either, c.follows))
        if (
            main is not entry
            or entry.source.name == INLET
            or any(c.target.name != INLET for c in out_of[name])
        ):
            across.add(name)
        elif isinstance(units[entry.source.unit], Junction) and all(
            c.source.unit in seals for c in into[entry.source.unit]
        ):
            across.add(name)  # a seal chamber has no line to carry on
        elif has_free_flow(units[entry.source.unit]) and _joins_a_line(
            name, connections, into, out_of, seals
        ):
            across.add(name)  # a supply header: the valve takes what the line's pressure lets through
    return across


def _leaves_header_aside(
    valve: str,
    units: Mapping[str, Unit],
    connections: list[Connection],
    into: Mapping[str, list[Connection]],
    out_of: Mapping[str, list[Connection]],
) -> bool:
    """Whether it vents, recycles or lets down into another line, as opposed to feeding a consumer."""
    header, target = into[valve][0].source.unit, out_of[valve][0].target
    unit = units[target.unit]
    if isinstance(unit, Sink):
        return not unit.equations() and len(out_of[header]) > 1
    graph = following((c.source.unit, c.target.unit) for c in connections)
    is_shared = isinstance(unit, Junction) and len(into[target.unit]) > 1
    return target.name != INLET or is_shared or header in reached(graph, target.unit)


def _joins_a_line(
    valve: str,
    connections: list[Connection],
    into: Mapping[str, list[Connection]],
    out_of: Mapping[str, list[Connection]],
    seals: set[str],
) -> bool:
    if len(out_of[valve]) != 1 or out_of[valve][0].continues:
        return False
    target = out_of[valve][0].target.unit
    graph = following((c.source.unit, c.target.unit) for c in connections if c.source.unit not in seals)
    own_recycles = (reached(graph, target) - {target}) | seals | {valve}
    return any(c.source.unit not in own_recycles for c in into[target])


def _ends(
    name: str, units: Mapping[str, Unit], into: list[Connection], out_of: list[Connection], across: set[str]
) -> tuple[Port, Port]:
    if len(into) != 1 or len(out_of) != 1:
        raise InputError(
            f'{name} needs one connection in and one out, as in "K4 -> {name} -> K1"; it has {len(into)} in '
            f"and {len(out_of)} out. A product with no other connection stands for the atmosphere"
        )
    ends = []
    for end in (into[0].source, out_of[0].target):
        if end.unit in across:
            raise InputError(
                f'{name} leads straight to {end.unit}; put a unit of type "chamber" between them'
            )
        ends.append(Port(end.unit, INLET) if isinstance(units[end.unit], Junction) else end)
    if ends[0] == ends[1]:
        raise InputError(f"{name} starts and ends at {ends[0]}; lead it somewhere else")
    return ends[0], ends[1]


def _check_lines(lines: list[Connection]) -> None:
    taken: dict[Port, Connection] = {}
    for line in lines:
        if line.source.name == INLET or line.target.name != INLET:
            raise InputError(
                f"{line.source} -> {line.target}: a line runs from an outlet to an inlet; only seals and "
                "valves connect elsewhere"
            )
        first = taken.setdefault(line.source, line)
        if first is not line:
            raise InputError(
                f"{line.source} feeds both {first.target.unit} and {line.target.unit}; divide the flow with "
                "a splitter or a header, or put a valve in one of the lines"
            )
