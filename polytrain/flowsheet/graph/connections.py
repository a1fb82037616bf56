"""Chains such as "a -> b -> c", read into single connections."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from polytrain.errors import InputError, unknown_name
from polytrain.kit.roles import Drive, Sink, Source, Unit

INLET, OUTLET = "inlet", "outlet"
RESERVED_NAMES = ("total", "balance", "ambient")
_ARROW = re.compile(r"->|→")


class Port(NamedTuple):
    unit: str
    name: str

    def __str__(self) -> str:
        return f"{self.unit}.{self.name}"


class Connection(NamedTuple):
    source: Port
    target: Port
    follows: bool  # its chain reaches the source from further back
    continues: bool  # its chain goes on past the target


def check_name(name: object) -> None:
    """Refuse a unit name that paths or chains could not spell."""
    if not isinstance(name, str) or not name or name != name.strip() or not name.isprintable():
        raise InputError(f"{name!r} cannot name a unit; use visible text without blanks at its ends")
    if len(name) > 100 or re.search(r"[.=→]|->", name):
        raise InputError(f"{name[:100]!r} cannot name a unit; keep it short and free of '.', '=' and '->'")
    if name in RESERVED_NAMES:
        raise InputError(f"{name!r} is kept for the train's own paths; give the unit another name")


def read_chains(chains: Iterable[str], units: Mapping[str, Unit]) -> list[Connection]:
    connections: dict[tuple[Port, Port], Connection] = {}
    for chain in chains:
        try:
            for connection in _read_chain(chain, units):
                if connections.setdefault(connection[:2], connection) is not connection:
                    raise InputError(f"{connection.source.unit} -> {connection.target.unit} is given twice")
        except InputError as error:
            raise error.within(f"connection {str(chain)[:120]!r}") from None
    return list(connections.values())


def _read_chain(chain: object, units: Mapping[str, Unit]) -> Iterable[Connection]:
    if not isinstance(chain, str):
        raise InputError('expected text such as "a -> b -> c"')
    stops = [stop.strip() for stop in _ARROW.split(chain)]
    if len(stops) < 2 or not all(stops):
        raise InputError("expected unit names joined by ->, with a name on both sides of each arrow")
    for index, (source, target) in enumerate(pairwise(stops)):
        continues = index < len(stops) - 2
        # Inside a chain a port says where the chain leaves the unit; it still enters by the inlet.
        entry = target.partition(".")[0].strip() if continues else target
        yield Connection(_port(source, OUTLET, units), _port(entry, INLET, units), index > 0, continues)


def _port(text: str, usual: str, units: Mapping[str, Unit]) -> Port:
    name, dot, port = (part.strip() for part in text.partition("."))
    unit = units.get(name)
    if unit is None:
        raise unknown_name("unit", name, units)
    if isinstance(unit, Drive):
        raise InputError(f'{name} carries no gas; stages name it with shaft = "{name}"')
    ports = unit.ports if isinstance(unit, Source) else (INLET, *unit.ports)
    if dot and port not in ports:
        raise unknown_name(f"port of {name}", port, ports)
    if not dot and usual not in ports:
        ends = "ends" if isinstance(unit, Sink) else "starts"
        raise InputError(f"{name} is a {unit.type_name}, which {ends} a line; it has no {usual}")
    return Port(name, port or usual)
