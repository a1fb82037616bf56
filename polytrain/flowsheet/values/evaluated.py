"""What one pass over the units leaves: their streams and outcomes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from polytrain.errors import SolveError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.kit.ambient import Ambient
from polytrain.kit.limits import Limit
from polytrain.kit.mixing import Mixer, Transfer
from polytrain.kit.roles import Assembly, Compound, Joint, Junction, Outcome, Results, Sink, Source
from polytrain.kit.roles.compound import SELF
from polytrain.kit.stream import Stream
from polytrain.properties import State, as_gas, at_ph


class Evaluated:
    def __init__(self, layout: Layout, mixer: Mixer, ambient: Ambient, units: Mapping[str, Any]):
        self.layout, self.mixer, self.ambient = layout, mixer, ambient
        self.units = units  # each is used in the role that the layout found for it
        self.streams: dict[Port, Stream] = {}  # what enters and leaves each unit
        self.onward: dict[Port, Stream] = {}  # at each point, after its passages
        self.outcomes: dict[str, Outcome] = {}
        self.transfers: dict[str, Transfer] = {}  # of passages and recycles, as found
        self.assumed: Mapping[str, Transfer] = {}  # the same, as the pass was given them
        self.unknowns: dict[Any, float] = {}  # likewise, by label
        self.rotors: dict[str, Rotor] = {}  # by shaft
        self.residuals: list[float] = []
        self.obstacles: list[SolveError] = []
        self.first_blocked: str | None = None  # the unit at which the first of them arose
        self.settled: dict[str, Any] = {}  # the settle-outs that have been read, by machine
        self._details: dict[str, Results] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """Deferred results are closures, which do not pickle, so they are worked out first."""
        kept = ("streams", "onward", "transfers", "rotors", "residuals", "obstacles", "first_blocked")
        state = {key: getattr(self, key) for key in kept}
        state["_details"] = {name: self.details(name) for name in self.outcomes}
        state["outcomes"] = {
            name: replace(outcome, warnings=None, details=None, distance=self._distances(name).get)
            for name, outcome in self.outcomes.items()
        }
        return type(self), (self.layout, self.mixer, self.ambient, self.units), state

    def _distances(self, name: str) -> dict[str, float | None]:
        return {limit: self.distance(name, limit) for limit in self.units[name].limit_names}

    def distance(self, name: str, limit: str) -> float | None:
        """Return how far a unit is inside a limit; None if it has no such limit."""
        measure = self.outcomes[name].distance
        return measure(limit) if measure and limit in self.units[name].limit_names else None

    def limits(self, kinds: Iterable[str], prefix: str = "") -> Iterator[Limit]:
        """Yield the limits of these kinds, of every running unit whose name starts so."""
        for kind in kinds:
            for name in self.outcomes:
                if name.startswith(prefix) and (distance := self.distance(name, kind)) is not None:
                    yield Limit(distance, name, kind)

    def contribution(self, name: str, total: str) -> Any:
        """Return the result by which a unit enters a total, or None."""
        key = self.units[name].entering.get(total)
        return None if key is None else self.result(name, key)

    def block(self, name: str, obstacle: SolveError) -> None:
        self.first_blocked = self.first_blocked or name
        self.obstacles.append(obstacle)

    def details(self, name: str) -> Results:
        if name not in self._details:
            deferred = self.outcomes[name].details
            try:
                self._details[name] = deferred() if deferred else {}
            except SolveError as error:
                raise error.of_unit(name) from None
        return self._details[name]

    def from_rotor(self, name: str) -> Results:
        shaft = self.layout.rotor_of.get(name)
        return self.rotors[shaft].results(name) if shaft in self.rotors else {}

    def own_port(self, name: str) -> Port | None:
        """The stream that a feed, product or chamber stands for."""
        unit = self.units[name]
        if isinstance(unit, Source):
            return Port(name, OUTLET)
        return Port(name, INLET) if isinstance(unit, Sink | Junction | Joint) else None

    def to_reservoirs(self, prefix: str = "") -> list[Transfer]:
        """What each passage brings to a vent or a supply; negative where it draws from one."""
        layout = self.layout
        points = [Port(name, INLET) for name in layout.vents] + [
            Port(name, OUTLET) for name in layout.supplies
        ]
        taps = [tap for point in points for tap in layout.taps[point] if tap[0].startswith(prefix)]
        return [[sign * part for part in self.transfers[name]] for name, sign in taps]

    def stream(self, port: Port) -> Stream | None:
        if port in self.streams:
            return self.streams[port]
        if isinstance(unit := self.units.get(port.unit), Assembly) and port.name in (INLET, OUTLET):
            inside = unit.inside()
            return self.streams.get(
                Port(f"{port.unit}.{inside.feed if port.name == INLET else inside.product}", INLET)
            )
        if port.unit not in self.layout.passages:
            return None
        if isinstance(unit, Compound) and (inner := unit.port_passages().get(port.name)):
            port = Port(port.unit if inner == SELF else f"{port.unit}.{inner}", OUTLET)
        if port.name not in (INLET, OUTLET) or port.unit not in self.outcomes:
            return None
        flow = self.outcomes[port.unit].flow
        inlet, outlet = (self.onward[end].state for end in self.layout.passages[port.unit])
        carried, here = inlet if flow >= 0 else outlet, inlet if port.name == INLET else outlet
        return Stream(_throttled(carried, here), flow)

    def result(self, name: str, key: str) -> Any:
        """One of a unit's own results, or None."""
        results = self.outcomes[name].results
        return results[key] if key in results else self.details(name).get(key)


def _throttled(carried: State, here: State) -> State:
    if carried is here:
        return here
    try:
        return at_ph(as_gas(carried), here.pressure, carried.enthalpy)
    except SolveError:  # a jet that flashes has no single-phase state until it has mixed
        return here
