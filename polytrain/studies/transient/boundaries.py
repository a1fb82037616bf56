"""What becomes of a train's feeds and products, and of the flows that a steady case gives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.spec import Control
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.roles import Context, Source
from polytrain.kit.stream import FLOW_KEYS, Stream, mass_flow_of
from polytrain.properties import State
from polytrain.studies.transient.composition import Blends
from polytrain.studies.transient.elements import Link
from polytrain.studies.transient.nodes import Node
from polytrain.studies.transient.vector import States

Units = Mapping[str, Any]
# The flow that is asked for, from the units, the state at the line's start and that at its end.
Wanted = Callable[[Units, State, State], float]

_FOLLOWING = 0.005  # s, in which a drawn flow follows what is asked for
_LEVELLING = 0.1  # s, in which a branch is brought to the pressure of its splitter
_LAST_OF_THE_DROP = 0.05  # of its steady pressure difference, over which a drawn flow fades to none
_OVER_AMBIENT, _LOWEST_SUCTION = 1.1, 0.3  # of a product's steady pressure, for what its consumer can draw on
_NOTABLE_DROP = 1.02


class Draw(Link):
    """The open end of a line whose flow is given: it takes that flow, less what leaves on the way.

    `line` has the nodes from where the flow is given up to here. Once `held` is set, it lets gas out only
    above that pressure.
    """

    is_one_way = True
    held: float | None = None
    line: Sequence[Node] = ()
    wanted: Wanted | None = None
    branch: Port | None = None  # where the line starts, if a unit there gives its flow and its pressure
    machines: frozenset[str] = frozenset()  # the stages upstream, if it is a product

    def place(self, states: States, blends: Blends, context: Context | None) -> None:
        super().place(states, blends, context)
        self._holdup = sum([node.volume * node.steady.density / node.steady.pressure for node in self.line])

    def fades_towards(self, ambient: float | None) -> None:
        """Let it take less as its pressure nears the ambient's, or without that the pressure at its end."""
        own, end = self.start.steady.pressure, self.end.steady.pressure
        if ambient is not None:
            self._floor: float | None = ambient if own > _OVER_AMBIENT * ambient else _LOWEST_SUCTION * own
            self._band = _LAST_OF_THE_DROP * (own - self._floor)
        else:
            self._floor, self._band = None, _LAST_OF_THE_DROP * (own - end) * (own > _NOTABLE_DROP * end)

    def resume(self) -> None:
        """Let it take its flow again, once its line is nearly back at the pressure that it has held."""
        if self.held is not None:
            self._floor, self._band = (1 - 2 * _LAST_OF_THE_DROP) * self.held, _LAST_OF_THE_DROP * self.held
        self.held = None

    def rate(self, own: float, asked: float, pressure: float, behind: float) -> float:
        """Return how its state changes, while it follows the flow that is asked for."""
        if self._band:
            asked *= min(max((pressure - (self._floor or behind)) / self._band, 0.0), 1.0)
        return (max(asked, 0.0) - own) / _FOLLOWING

    def levelling(self, excess: float) -> float:
        """Return the flow that undoes an excess of pressure in its line."""
        return self._holdup * excess / _LEVELLING


class End(NamedTuple):
    """How a line's open end behaves. With neither `wanted` nor `branch` it is at `pressure`."""

    ports: Sequence[Port] = ()  # of the line, from its start
    wanted: Wanted | None = None
    branch: Port | None = None
    pressure: Callable[[Units], float] | None = None


class Boundaries:
    """Decides each end. `target` gives a specification's present target, by the path that it varies."""

    def __init__(self, steady: Snapshot, controls: Sequence[Control], target: Callable[[str], float | None]):
        self._steady, self._layout, self._target = steady, steady.layout, target
        self._assumed: list[Assumption] = []
        self._of_feeds: dict[tuple[str, bool], Control] = {}
        for control in controls:
            name, key = split_path(control.path, steady.units)
            unit = steady.units[name]
            if isinstance(unit, Source) and key == unit.flow_input:
                self._of_feeds[name, True] = control
            elif isinstance(unit, Source) and key == "pressure" and self._has_flow(name):
                self._of_feeds[name, False] = control
        # The specifications that a boundary stands for. Any other on a feed's flow gets a controller.
        self.taken = {control.path for (_, is_flow), control in self._of_feeds.items() if not is_flow}
        self.followed: set[str] = set()  # those of them whose targets it follows
        self.settable: set[str] = set()  # and those whose own inputs it follows, once an event sets them

    def _has_flow(self, feed: str) -> bool:
        unit = self._steady.units[feed]
        return getattr(unit, unit.flow_input) is not None

    def imposes_its_flow(self, feed: str) -> bool:
        """Tell whether a feed's pressure is found, so that it delivers its flow at any."""
        return (feed, False) in self._of_feeds

    def _line_to(self, port: Port) -> list[Port]:
        """Return the ports along the main line, from a feed, a branch or a line's first unit to this one."""
        ports, layout = [port], self._layout
        while port.name == OUTLET or port.unit in layout.manifolds:
            if (main := layout.step(port.unit).main) is None:
                break
            ports += [Port(port.unit, INLET), port := main]
        return ports[::-1]

    def _following(self, control: Control) -> Callable[[], float]:
        """Return a specification's target over its first one."""
        self.followed.add(control.path)
        first = float(control.goal.value) if control.goal else 0.0
        return lambda: now / first if first and (now := self._target(control.path)) is not None else 1.0

    def feed_flow(self, feed: str) -> Wanted:
        return lambda units, start, _: units[feed].mass_flow(start)

    def of_a_side_line(self, last: Port) -> End:
        ports = self._line_to(last)
        start, flow = ports[0], self._steady.onward[last].mass_flow
        if start.name != OUTLET:
            return End(ports, branch=start)
        if start.unit in self._layout.sources and self._has_flow(start.unit):
            self._say(f"{start.unit}.flow", "held", "a flow controller where its line joins the train")
            return End(ports, self.feed_flow(start.unit))
        self._say(last.unit, q.Measure(flow, q.MASS_FLOW), "its line joins the train at its steady flow")
        return End((), lambda *_: flow)

    def of_a_product(self, name: str) -> End:
        steady, unit, port = self._steady, self._steady.units[name], Port(name, INLET)
        main, stream = self._layout.step(name).main, steady.onward[port]
        if "flow" in unit.equations():
            self._draws(name, f"{name}.flow")
            return End((), lambda units, _, here: mass_flow_of(units[name].flow, here))
        if "pressure" in unit.equations() or name in self._layout.vent_lines or main is None:
            return End(pressure=lambda units: units[name].held_pressure(steady.ambient))
        ports = [*self._line_to(main), port]
        feed = ports[0].unit
        if ports[0].name != OUTLET:
            return End(ports, branch=ports[0])
        control = self._of_feeds.get((feed, False)) or self._of_feeds.get((feed, True))
        goal = control and control.goal
        sets_pressure = goal is not None and goal.quantity is q.PRESSURE
        if sets_pressure or self.imposes_its_flow(feed) or not self._has_flow(feed):
            self.taken |= {control.path} if control else set()
            share = self._following(control) if control and sets_pressure else lambda: 1.0
            why = "it has no pressure of its own, and stays at the steady one"
            why += f", in place of the specification on {control.path}" if control else ""
            self._say(f"{name}.pressure", q.Measure(stream.pressure, q.PRESSURE), why)
            return End(pressure=lambda _: stream.pressure * share())
        given = self.feed_flow(feed)
        key = goal.path.removeprefix(f"{name}.") if goal else ""
        if control and key in FLOW_KEYS.values() and not control.limits:
            self.taken.add(control.path)
            self.settable.add(control.path)
            self._draws(name, f"the specification on {control.path}")
            first, share, of_feed = getattr(stream, key), self._following(control), self._flow_of(feed)

            def wanted(units: Units, _: State, here: State) -> float:
                if self._target(control.path) is None:  # an event has set the feed's flow itself
                    return stream.mass_flow * float(getattr(units[feed], units[feed].flow_input)) / of_feed
                return float(first * share() / getattr(Stream(here, 1.0), key))

            return End((), wanted)
        self._draws(name, f"{feed}.flow")
        return End(ports, given)

    def _flow_of(self, feed: str) -> float:
        unit = self._steady.units[feed]
        return float(getattr(unit, unit.flow_input))

    def _draws(self, name: str, source: str) -> None:
        why = (
            f"its consumer takes the flow that {source} gives, and returns none; while all its machines are "
            "stopped, it takes gas only above its last pressure"
        )
        self._say(f"{name}.pressure", "free", why)

    def _say(self, path: str, value: Any, why: str) -> None:
        self._assumed.append(Assumption(path, value, why))

    def assumptions(self) -> Iterator[Assumption]:
        for (feed, is_flow), control in self._of_feeds.items():
            if not is_flow:
                yield Assumption(
                    control.path, "free", f"{feed} delivers its flow at whatever pressure it meets"
                )
        yield from self._assumed
