"""The connections inside a passage that brings a network of its own."""

from collections.abc import Iterator
from itertools import pairwise

from polytrain.errors import InputError
from polytrain.flowsheet.graph.ports import INLET, OUTLET, Connection, Port
from polytrain.kit.roles import Compound
from polytrain.kit.roles.compound import SELF


def rewired(name: str, unit: Compound, connections: list[Connection]) -> list[Connection]:
    """Return the connections with the unit's inner chains in place of those that name it."""
    own = [c for c in connections if name in (c.source.unit, c.target.unit)]
    return [*(c for c in connections if c not in own), *_inner(name, unit, _outer_points(name, unit, own))]


def _outer_points(name: str, unit: Compound, own: list[Connection]) -> dict[str, Port]:
    ends: dict[str, list[Port]] = {port: [] for port in (INLET, *unit.port_passages())}
    for source, target, *_ in own:
        port, point = (target.name, source) if target.unit == name else (source.name, target)
        if source.unit == target.unit or (port == INLET) != (target.unit == name):
            raise InputError(
                f"{source} -> {target}: gas enters {name} by its inlet, and leaves by its other ports"
            )
        if port not in ends:
            raise InputError(f"{name}.{port} is connected, but not in use; {unit.missing_port(port)}")
        ends[port].append(point)
    for port, points in ends.items():
        if len(points) != 1:
            like = {INLET: f"K1.inlet -> {name}", OUTLET: f"{name} -> vent"}.get(port, f"{name}.{port} -> K1")
            hint = ". A product with no other connection stands for the atmosphere" * (port == OUTLET)
            raise InputError(
                f'{name}.{port} needs one connection, as in "{like}"; it has {len(points)}{hint}'
            )
    return {port: points[0] for port, points in ends.items()}


def _inner(name: str, unit: Compound, outer: dict[str, Port]) -> Iterator[Connection]:
    def point(stop: str, side: str) -> Port:
        return outer.get(stop) or Port(name if stop == SELF else f"{name}.{stop}", side)

    for chain in unit.inner_chains():
        for index, (source, target) in enumerate(pairwise(chain)):
            yield Connection(point(source, OUTLET), point(target, INLET), index > 0, index < len(chain) - 2)
