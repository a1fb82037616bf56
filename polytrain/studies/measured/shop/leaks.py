"""Leaks between the flanges of a machine on test, and what they mix to inside its casing."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from polytrain.errors import InputError, unknown_name
from polytrain.kit.stream import Stream
from polytrain.properties import State, at_ph, at_pt

INLET, OUTLET = "inlet", "outlet"


class Flange(NamedTuple):
    section: str
    port: str

    def __str__(self) -> str:
        return f"{self.section}.{self.port}"


class Leak(NamedTuple):
    """Gas that leaves the casing's space at one flange, in that flange's state, and joins at another.

    Without a `target` it is lost to the outside.
    """

    reading: str  # the path of its flow among the readings, by which it also goes
    result: str  # and among the results
    source: Flange
    target: Flange | None

    def gain(self, section: str) -> int:
        """Return 1 if it adds to a section's discharge flow, −1 if it takes from it, and else 0."""
        return (self.target is not None and self.target.section == section) - (self.source.section == section)


class Leakage(NamedTuple):
    """A leak at one point."""

    flow: float
    coefficient: float | None  # the flow over `leak_drive`; None where a flange's state is not read


def read_ends(written: str, sections: Iterable[str]) -> tuple[Flange, Flange]:
    """Read the two flanges of a leak.

    >>> [str(end) for end in read_ends("K2.outlet -> K1.outlet", ["K1", "K2"])]
    ['K2.outlet', 'K1.outlet']
    """
    flanges = {f"{name}.{port}": Flange(name, port) for name in sections for port in (INLET, OUTLET)}
    ends = [end.strip() for end in written.split("->")]
    if len(ends) != 2:
        raise InputError('name two flanges, the higher pressure first, as in "K2.outlet -> K1.outlet"')
    for end in ends:
        if end not in flanges:
            raise unknown_name("flange", end, flanges)
    source, target = (flanges[end] for end in ends)
    if source.section == target.section and (source.port, target.port) != (OUTLET, INLET):
        raise InputError(f"within one section gas leaks only from {source.section}.outlet to its inlet")
    return source, target


def leak_drive(leak: Leak, source: State, pressures: Mapping[Flange, float], outside: float) -> float:
    """Return √(ρ (p² − p_low²)/p), to which a labyrinth's flow is proportional."""
    low = (
        pressures[leak.target] if leak.target else min(outside, pressures[Flange(leak.source.section, INLET)])
    )
    return math.sqrt(source.density * max(source.pressure**2 - low**2, 0.0) / source.pressure)


def mixed(main: Stream, joining: Iterable[Stream]) -> Stream:
    """Mix streams into one at its pressure, counted as the same gas. A negative flow is taken out again."""
    streams = [main] + [
        s if s.gas == main.gas else Stream(at_pt(main.gas, s.pressure, s.temperature), s.mass_flow)
        for s in joining
        if s.mass_flow
    ]
    if len(streams) == 1:
        return main
    flow = sum(stream.mass_flow for stream in streams)
    enthalpy = sum(stream.enthalpy_flow for stream in streams) / flow
    return Stream(at_ph(main.state, main.pressure, enthalpy), flow)


def leaving(flows: Mapping[Leak, float], flange: Flange) -> float:
    """Return the sum of the leaks that start at a flange."""
    return sum((flow for leak, flow in flows.items() if leak.source == flange), 0.0)
