"""The spaces in which gas is free to move after a stop, and the one-way valves between them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from polytrain.flowsheet.graph.connections import INLET, Port
from polytrain.flowsheet.graph.reach import following, reached
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.limits import ROD_LOAD
from polytrain.kit.roles import Context, Sink, Source, Unit

_TRIAL_DROP = 0.01  # share of the pressure, by which a passage with equal ends is tried


class Spaces(NamedTuple):
    """Each space goes by the name of one of its points."""

    of: Mapping[Port, str]  # the space of each point of the gas path
    onward: Mapping[str, list[str]]  # those into which one-way valves let it


def is_one_way(unit: Unit) -> bool:
    """Whether it passes gas only forwards, as a check valve does, and a piston stage by its valves."""
    return unit.may_shut or ROD_LOAD in unit.limit_names


def opens_on_a_stop(unit: Any) -> bool:
    """Whether it is a passage that opens by itself as the flow falls."""
    return unit.control_line is not None


def is_open(train: Evaluated, passage: str) -> bool:
    """Whether a seal or a valve beside the line lets gas through after the stop."""
    unit = train.units[passage]
    if train.outcomes[passage].flow or opens_on_a_stop(unit):
        return True
    inlet, outlet = (train.onward[end].state for end in train.layout.passages[passage])
    if abs(outlet.pressure / inlet.pressure - 1) > _TRIAL_DROP:
        return False
    lower = outlet._replace(pressure=(1 - _TRIAL_DROP) * inlet.pressure)
    return bool(unit.conduct(inlet, lower, Context(train.ambient)).flow)


def inner_steps(train: Evaluated, prefix: str) -> list[str]:
    """List the units on lines below a prefix, without the feeds and products, which are shut."""
    return [
        step.name
        for step in train.layout.steps
        if step.name.startswith(prefix) and not isinstance(train.units[step.name], Source | Sink)
    ]


def _beside(train: Evaluated, point: Port, inside: set[str], prefix: str) -> Port | None:
    """Return the point of the train that stands for a passage's end; None if that is outside.

    A feed is shut at its flange, so what is tapped there belongs to the line behind it; likewise a product.
    """
    layout = train.layout
    if point.unit in inside:
        return point
    is_on_a_line = point in layout.lines or point in layout.lines.values()
    return point if is_on_a_line and point.unit.startswith(prefix) else None


def _ways(train: Evaluated, prefix: str) -> Iterator[tuple[Port, Port, bool]]:
    """Yield each pair of points that gas can pass between, and whether that is only forwards."""
    layout, names = train.layout, inner_steps(train, prefix)
    inside = set(names)
    for name in names:
        for outlet in layout.step(name).outlets:
            yield Port(name, INLET), outlet, is_one_way(train.units[name])
    for source, target in layout.lines.items():
        if source.unit.startswith(prefix) and target.unit.startswith(prefix):
            yield source, target, False
    for name, ends in layout.passages.items():
        start, end = (_beside(train, point, inside, prefix) for point in ends)
        if start and end and name.startswith(prefix) and is_open(train, name):
            yield start, end, train.units[name].may_shut


def spaces(train: Evaluated, prefix: str = "") -> Spaces:
    """Divide the whole train, or the machine below a prefix with its flanges shut."""
    ways = list(_ways(train, prefix))
    free = [(str(start), str(end)) for start, end, is_forward in ways if not is_forward]
    neighbours = following([*free, *((end, start) for start, end in free)])
    names: dict[str, str] = {}
    points = [point for way in ways for point in way[:2]]
    for point in map(str, points):
        if point not in names:
            names |= dict.fromkeys(reached(neighbours, point), point)
    valves = ((names[str(start)], names[str(end)]) for start, end, is_forward in ways if is_forward)
    return Spaces({point: names[str(point)] for point in points}, following(valves))
