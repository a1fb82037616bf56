"""The state of each part at rest, from the conservation of each component and of internal energy."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from polytrain.errors import InputError, SolveError, unknown_name
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.settle_out.spaces import Spaces, inner_steps, spaces
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.compressor import Compressor
from polytrain.properties import RealGas, State
from polytrain.properties.closed import equilibrium_dt, equilibrium_du, internal_energy

_LEVEL = 1e-9  # relative difference in pressure that opens no valve


class Holdup(NamedTuple):
    """A volume of gas in a unit."""

    unit: str
    volume: float
    state: State

    @property
    def mass(self) -> float:
        return self.volume * self.state.density


class Part(NamedTuple):
    """Gas that comes to one state."""

    spaces: frozenset[str]
    holdups: tuple[Holdup, ...]  # as they were in operation
    state: State

    @property
    def volume(self) -> float:
        return math.fsum(holdup.volume for holdup in self.holdups)

    @property
    def units(self) -> list[str]:
        return list(dict.fromkeys(holdup.unit for holdup in self.holdups))


def holdups(train: Evaluated, prefix: str = "") -> Iterator[tuple[Port, Holdup]]:
    """Yield the gas in each running unit below a prefix, with the point that it is at."""
    for name, unit in train.units.items():
        if not (name.startswith(prefix) and (volumes := unit.gas_volumes())) or name in train.layout.idle:
            continue
        for port, volume in volumes.items():
            if (stream := train.stream(point := Port(name, port))) is None:
                raise unknown_name("port in gas_volumes", port, (INLET, *unit.ports)).of_unit(name)
            if not 0 <= volume < math.inf:
                raise InputError(f"gas_volumes gives {volume} m3, which no unit holds").of_unit(name)
            if name in train.layout.passages:
                point = train.layout.passages[name][port != INLET]
            if volume:
                yield point, Holdup(name, volume, stream.state)


def mixed(held: Sequence[Holdup]) -> State:
    """Return the state of these gases together in their joint volume, with no heat lost."""
    if len(held) == 1:
        return held[0].state
    volume, mass = math.fsum(each.volume for each in held), math.fsum(each.mass for each in held)
    energy = math.fsum(each.mass * internal_energy(each.state) for each in held) / mass
    near = max(held, key=lambda each: each.volume * each.state.pressure).state
    gas = near.gas
    if any(each.state.gas != gas for each in held):
        names = {name for each in held for name in each.state.gas.components}
        gas = RealGas.from_masses(
            {
                name: math.fsum(each.mass * each.state.gas.mass_fraction(name) for each in held)
                for name in names
            }
        )
    pressure = math.fsum(each.volume * each.state.pressure for each in held) / volume
    return equilibrium_du(gas, mass / volume, energy, near, pressure)


class Settling:
    """The gas of a train, or of one machine with its flanges shut."""

    def __init__(self, train: Evaluated, prefix: str = ""):
        self._train, self._prefix = train, prefix
        held = list(holdups(train, prefix))
        self._spaces = spaces(train, prefix) if held else Spaces({}, {})
        self._places = {name: place for place, name in enumerate(inner_steps(train, prefix))}
        self._held: dict[str, list[Holdup]] = {}
        for point, holdup in sorted(held, key=lambda pair: self._place(pair[1])):
            if point in self._spaces.of:
                self._held.setdefault(self._spaces.of[point], []).append(holdup)

    def __bool__(self) -> bool:
        return bool(self._held)

    def _place(self, holdup: Holdup) -> int:
        return self._places.get(holdup.unit, len(self._places))

    def _part(self, joined: frozenset[str], find: Callable[[Sequence[Holdup]], State]) -> Part:
        held = sorted((each for space in sorted(joined) for each in self._held[space]), key=self._place)
        try:
            return Part(joined, tuple(held), find(held))
        except SolveError as error:
            raise error.within(f"the gas of {held[0].unit}") from None

    def bare_ends(self) -> Iterator[tuple[str, str]]:
        """Yield each end of a string of stages that holds no gas, as the stage and its port.

        Gas counts for an end if its pressure is nearer to that end's than to the stage's other side.
        """
        train, of = self._train, self._spaces.of
        stages = [name for name in self._places if isinstance(train.units[name], Compressor)]
        for space, held in self._held.items():
            middles = {}
            for name in stages:
                ports = Port(name, INLET), Port(name, OUTLET)
                if all(of.get(port) == space for port in ports):
                    middles[name] = math.sqrt(math.prod(train.streams[port].state.pressure for port in ports))
            pressures = [each.state.pressure for each in held]
            if middles and min(pressures) > min(middles.values()):
                yield min(middles, key=middles.__getitem__), INLET
            if middles and max(pressures) < max(middles.values()):
                yield max(middles, key=middles.__getitem__), OUTLET

    def at_rest(self) -> list[Part]:
        """Find the parts with no heat lost, in the order of flow."""
        return self._levelled([frozenset([space]) for space in self._held], mixed)

    def cooled(self, parts: Sequence[Part]) -> list[Part]:
        """Find them at the ambient temperature, where further check valves may have passed gas."""
        temperature, known = float(self._train.ambient.temperature), {p.holdups: p.state for p in parts}
        return self._levelled(
            [part.spaces for part in parts],
            lambda held: equilibrium_dt(known.get(tuple(held)) or mixed(held), temperature),
        )

    def _levelled(
        self, groups: list[frozenset[str]], find: Callable[[Sequence[Holdup]], State]
    ) -> list[Part]:
        """Join the parts between which a one-way valve opens, the greatest pressure ratio first."""
        parts = [self._part(group, find) for group in groups]
        while True:
            pairs = [(one, other) for one in parts for other in self._fed_by(one, parts)]
            pair = max(pairs, key=lambda two: two[0].state.pressure / two[1].state.pressure, default=None)
            if pair is None or pair[0].state.pressure <= (1 + _LEVEL) * pair[1].state.pressure:
                return sorted(parts, key=lambda part: self._place(part.holdups[0]))
            parts = [part for part in parts if part is not pair[0] and part is not pair[1]]
            parts.append(self._part(pair[0].spaces | pair[1].spaces, find))

    def _beyond(self, start: frozenset[str]) -> set[str]:
        """Return the spaces that one-way valves lead to, through any that hold no gas."""
        found, waiting = set[str](), list(start)
        while waiting:
            new = set(self._spaces.onward.get(waiting.pop(), ())) - found
            found |= new
            waiting += new - self._held.keys()
        return found

    def _fed_by(self, part: Part, parts: Sequence[Part]) -> list[Part]:
        beyond = self._beyond(part.spaces)
        return [other for other in parts if other is not part and not beyond.isdisjoint(other.spaces)]

    def part_at(self, point: Port, parts: Sequence[Part]) -> Part | None:
        """Return the part that a point lies in; None if it is cut off where there is no volume."""
        space = self._spaces.of.get(point)
        for part in parts:
            is_crossed = space in self._beyond(part.spaces) and part.spaces & self._beyond(
                frozenset([space or ""])
            )
            if space in part.spaces or (space not in self._held and is_crossed):
                return part
        return None
