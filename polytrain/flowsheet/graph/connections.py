"""Chains such as "a -> b -> c", read into single connections."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.compounds import rewired
from polytrain.flowsheet.graph.nesting import flattened, split_path
from polytrain.flowsheet.graph.ports import INLET, OUTLET, Connection, Port
from polytrain.kit.roles import Apart, Assembly, Compound, Drive, Sink, Source, Unit

__all__ = ["INLET", "OUTLET", "RESERVED_NAMES", "Connection", "Links", "Port", "check_name", "read_chains"]

RESERVED_NAMES = ("total", "balance", "ambient")
_ARROW = re.compile(r"->|→")


def check_name(name: object) -> None:
    """Refuse a unit name that paths or chains could not spell."""
    if not isinstance(name, str) or not name or name != name.strip() or not name.isprintable():
        raise InputError(f"{name!r} cannot name a unit; use visible text without blanks at its ends")
    if len(name) > 100 or re.search(r"[.=→]|->", name):
        raise InputError(f"{name[:100]!r} cannot name a unit; keep it short and free of '.', '=' and '->'")
    if name in RESERVED_NAMES:
        raise InputError(f"{name!r} is kept for the train's own paths; give the unit another name")


class Links(NamedTuple):
    """All connections of a train and of the machines in it."""

    connections: list[Connection]
    joints: frozenset[str]  # the machines' feeds and products that a line of a larger train meets


def read_chains(chains: Iterable[str], units: Mapping[str, Unit]) -> Links:
    connections: dict[tuple[Port, Port], Connection] = {}
    parts, joints = flattened(units), set()
    for name, unit in units.items():
        if isinstance(unit, Assembly):
            inside = unit.inside()
            inner = read_chains(inside.chains, inside.units)
            joints |= {f"{name}.{joint}" for joint in (*inner.joints, inside.feed, inside.product)}
            for link in inner.connections:
                ends = (
                    Port(f"{name}.{link.source.unit}", link.source.name),
                    Port(f"{name}.{link.target.unit}", link.target.name),
                )
                connections[ends] = link._replace(source=ends[0], target=ends[1])
    for chain in chains:
        try:
            for connection in _read_chain(chain, parts, joints):
                if connections.setdefault(connection[:2], connection) is not connection:
                    raise InputError(f"{connection.source.unit} -> {connection.target.unit} is given twice")
        except InputError as error:
            raise error.within(f"connection {str(chain)[:120]!r}") from None
    listed = list(connections.values())
    for name, unit in units.items():
        if isinstance(unit, Compound):
            listed = rewired(name, unit, listed)
    return Links(listed, frozenset(joints))


def _read_chain(chain: object, units: Mapping[str, Unit], joints: set[str]) -> Iterable[Connection]:
    if not isinstance(chain, str):
        raise InputError('expected text such as "a -> b -> c"')
    stops = [stop.strip() for stop in _ARROW.split(chain)]
    if len(stops) < 2 or not all(stops):
        raise InputError("expected unit names joined by ->, with a name on both sides of each arrow")
    for index, (source, target) in enumerate(pairwise(stops)):
        continues = index < len(stops) - 2
        # Inside a chain a port says where the chain leaves the unit; it still enters by the inlet.
        entry = target.partition(".")[0].strip() if continues else target
        yield Connection(
            _port(source, OUTLET, units, joints), _port(entry, INLET, units, joints), index > 0, continues
        )


def _port(text: str, usual: str, units: Mapping[str, Unit], joints: set[str]) -> Port:
    name, port = split_path(".".join(part.strip() for part in text.split(".")), units)
    unit = units.get(name)
    if unit is None:
        raise unknown_name("unit", name, (name for name in units if "." not in name))
    if isinstance(unit, Apart):
        hint = f'; stages name it with shaft = "{name}"' * isinstance(unit, Drive)
        raise InputError(f"{name} carries no gas{hint}")
    if isinstance(unit, Assembly):
        inside = unit.inside()
        ends = {INLET: inside.feed, OUTLET: inside.product}
        if (side := port or usual) not in ends:
            others = (
                n for n, u in inside.units.items() if isinstance(u, Source | Sink) and n not in ends.values()
            )
            raise unknown_name(f"port of {name}", port, [*ends, *others])
        return Port(f"{name}.{ends[side]}", side)
    if "." in name and not port and isinstance(unit, Source | Sink):
        side = INLET if isinstance(unit, Source) else OUTLET
        if name in joints or side == usual:
            joints.add(name)
            return Port(name, side)
    ports = unit.ports if isinstance(unit, Source) else (INLET, *unit.ports)
    if "." in text and name != text.strip() and port not in ports:
        raise unknown_name(f"port of {name}", port, ports)
    if not port and usual not in ports:
        verb = "ends" if isinstance(unit, Sink) else "starts"
        raise InputError(f"{name} is a {unit.type_name}, which {verb} a line; it has no {usual}")
    return Port(name, port or usual)
