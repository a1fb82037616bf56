"""A solved train as nodes that hold gas, and elements between them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Step
from polytrain.flowsheet.graph.reach import following, reached
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.compressor import Compressor
from polytrain.kit.continuation import USUAL_SHUT_OFF
from polytrain.kit.dynamic import DynamicCompressor
from polytrain.kit.roles import Context, Joint, Junction, Passage, Sink, Source
from polytrain.notices import Message
from polytrain.properties import State, WetState, at_pt, equilibrium_ph
from polytrain.studies.transient.boundaries import Boundaries, Draw, End
from polytrain.studies.transient.elements import (
    TRANSFER_UNITS,
    Element,
    Link,
    Stage,
    Swallowing,
    Throttle,
    Through,
)
from polytrain.studies.transient.nodes import RESIDENCE, Node, Reservoir, Volume

_SMALLEST_LINE = 0.01  # of the train's flow: the usual flow of a line that has less
_LATEST_STALL = 0.9  # of the steady flow, for a stage that has no surge line


class Circuit:
    """Points of the steady train share a node wherever that leaves every steady state as it is."""

    def __init__(
        self, steady: Snapshot, contexts: Mapping[str, Context], ends: Boundaries, blocked: Collection[str]
    ):
        self._steady, self._contexts, self._ends, self._blocked = steady, contexts, ends, blocked
        self._layout, self._units = steady.layout, steady.units
        self.flow_scale = max(stream.mass_flow for stream in steady.onward.values())
        self.node_of: dict[Port, Node] = {}  # for a feed or product, the side that is in the train
        self.reservoirs: dict[str, Reservoir] = {}
        self.elements: dict[str, Element] = {}  # those of units, by name
        self.links: dict[Port, Link] = {}  # by the outlet whose line each is
        self.gates: dict[str, Link] = {}  # between a feed or product and its node in the train
        self.assumptions: list[Assumption] = []
        self._leader: dict[Port, Port] = {}
        self._arriving: dict[Port, list[Port]] = defaultdict(list)
        for start, end in self._layout.lines.items():
            self._arriving[end].append(start)
        products = [step.name for step in self._layout.steps if isinstance(self._units[step.name], Sink)]
        self._products = {name: ends.of_a_product(name) for name in products}
        apart = self._merge()
        self._make_nodes()
        for step in self._layout.steps:
            self._make_element(step)
        for start in apart:
            self._make_link(start)
        self.volumes = [node for node in dict.fromkeys(self.node_of.values()) if isinstance(node, Volume)]
        self.all_elements: list[Element] = [
            *self.elements.values(),
            *self.links.values(),
            *self.gates.values(),
        ]
        tapped = {self.node_of[point] for points in self._layout.passages.values() for point in points}
        self.stubs: dict[Node, list[Element]] = {}  # points without a volume, in which nothing mixes
        for node in (node for node in self.volumes if node.is_assumed and node not in tapped):
            if len(ways := [each for each in self.all_elements if node in (each.start, *each.ends)]) == 2:
                self.stubs[node] = [each for each in ways if len(each.ends) == 1]
        self.assumptions += self._of_the_volumes()

    def _is_point(self, name: str) -> bool:
        return isinstance(self._units[name], Junction | Joint)

    def _ports(self, step: Step) -> list[Port]:
        return [*([step.inlet] if step.inlet else []), *step.outlets]

    def _group(self, port: Port) -> Port:
        while (leader := self._leader.get(port, port)) != port:
            port = leader
        return port

    def _volume_at(self, port: Port) -> float:
        return float(self._units[port.unit].gas_volumes().get(port.name, 0.0))

    def _tapped(self, port: Port, way: int) -> bool:
        """Tell whether a passage brings gas to a point (+1) or takes it (-1), as drawn or at the start."""
        return any(
            way * sign > 0 or way * sign * self._steady.outcomes[name].flow > 0
            for name, sign in self._layout.taps.get(port, ())
        )

    def _is_level(self, start: Port) -> bool:
        """Tell whether a line ends at the pressure of the point that it reaches."""
        layout = self._layout
        return layout.is_main(start) or any(start == end for end, _ in layout.anchors.values())

    def _is_reservoir(self, port: Port) -> bool:
        """Tell whether a feed's or product's point is the reservoir itself, with no node of its own."""
        name, layout = port.unit, self._layout
        if name in layout.reservoirs:
            return True
        if name in self._blocked or port in layout.taps:
            return False
        if name in self._products:
            lines = self._arriving[port]
            is_held = self._products[name].pressure is not None
            return len(lines) == 1 and (is_held or self._is_bare_branch(lines[0]))
        return name in layout.sources and not self._ends.imposes_its_flow(name)

    def _is_bare_branch(self, port: Port) -> bool:
        """Tell whether a unit gives the flow of an outlet, which can then be put straight where it ends."""
        return port.name != OUTLET and not self._is_point(port.unit) and port not in self._layout.taps

    def _merge(self) -> list[Port]:
        """Join the two ends of each line if that loses nothing, and return the starts of the other lines."""
        layout, apart = self._layout, []
        members = {port: [port] for step in layout.steps for port in self._ports(step)}

        def join(first: Port, second: Port) -> None:
            first, second = self._group(first), self._group(second)
            if first != second:
                self._leader[first] = second
                members[second] += members.pop(first)

        for step in (step for step in layout.steps if self._is_point(step.name)):
            for port in step.outlets:
                join(port, Port(step.name, INLET))
        for start in (port for step in layout.steps for port in step.outlets if port in layout.lines):
            end = layout.lines[start]
            before, after = members[self._group(start)], members[self._group(end)]
            gathers = len(self._arriving[end]) > 1 or self._tapped(end, 1)
            holds = any(map(self._volume_at, before)), any(map(self._volume_at, after))
            # Its gas must then be known before anything more mixes in.
            is_seen = holds[0] or any(self._is_point(p.unit) or self._tapped(p, -1) for p in before)
            if self._is_bare_branch(start):
                is_one = not self._is_level(start) or not holds[1]
            elif not self._is_level(start) or before is after:
                is_one = False
            elif any(map(self._is_reservoir, before)):
                is_one = not (gathers or holds[1] or self._is_reservoir(end))
            elif self._is_reservoir(end):
                is_one = not is_seen and not any(port in layout.taps for port in before)
            else:
                is_one = not (is_seen and (gathers or holds[1]))
            if is_one:
                join(start, end)
            else:
                apart.append(start)
        self._members = members
        return apart

    def _flow_at(self, ports: Collection[Port]) -> float:
        steady = self._steady
        flows = [stream.mass_flow for port in ports for stream in (steady.streams[port], steady.onward[port])]
        return max(*flows, _SMALLEST_LINE * self.flow_scale)

    def _make_nodes(self) -> None:
        layout, steady = self._layout, self._steady
        for name in (*layout.sources, *layout.vents, *self._products):
            port = Port(name, OUTLET if name in layout.sources else INLET)
            state = steady.streams[port].state if name in layout.sources else steady.onward[port].state
            self.reservoirs[name] = Reservoir(name, state, self._flow_at([port]), self._state_of(name, state))
        self.node_of |= {Port(name, INLET): self.reservoirs[name] for name in layout.vents}
        order = {step.name: place for place, step in enumerate(layout.steps)}
        for ports in self._members.values():
            if reservoir := next(filter(self._is_reservoir, ports), None):
                node: Node = self.reservoirs[reservoir.unit]
            else:
                last = max(ports, key=lambda port: (port.name == INLET, order[port.unit]))
                named = max(
                    ports, key=lambda p: (self._volume_at(p), self._is_point(p.unit), p.name != INLET)
                )
                name = named.unit if self._is_point(named.unit) else str(named)
                volume = sum(map(self._volume_at, ports))
                node = Volume(name, steady.onward[last].state, self._flow_at(ports), volume)
            self.node_of |= dict.fromkeys(ports, node)

    def _state_of(self, name: str, steady: State) -> Any:
        """Return the function that gives a reservoir's state from the units."""
        context, layout = self._contexts[name], self._layout
        if name in layout.sources:
            return lambda units: units[name].state(context)
        if name in layout.vents:
            gas = self._steady.streams[Port(layout.sources[0], OUTLET)].gas
            return lambda units: units[name].backflow(gas, context)
        if (pressure := self._products[name].pressure) is None:
            return lambda _: steady
        return lambda units: context.recall(_as_delivered, steady, pressure(units))

    def _usual(self) -> float:
        return _SMALLEST_LINE * self.flow_scale

    def _make_element(self, step: Step) -> None:
        name, steady = step.name, self._steady
        unit, outcome = self._units[name], steady.outcomes[name]
        if isinstance(unit, Source | Sink):
            self._make_gate(name)
        if step.inlet is None or isinstance(unit, Sink) or self._is_point(name):
            return
        drained = self._layout.drained.get(name, ())
        ends = [None if index in drained else self.node_of[port] for index, port in enumerate(step.outlets)]
        for index in drained:
            del self.node_of[step.outlets[index]]
        inlet, context = steady.streams[step.inlet], self._contexts[name]
        shape = name, self.node_of[step.inlet], ends, inlet.mass_flow, self._usual()
        element: Element
        if isinstance(unit, DynamicCompressor):
            element = Stage(*shape, unit=unit, stall_share=self._stall_share(name))
            self.assumptions += _of_a_stage(name, unit, element)
        elif isinstance(unit, Passage) and not unit.needs_a_line:
            element = Throttle(*shape)
        elif unit.equations() and not unit.may_shut:
            found = [steady.unknowns[label] for label in step.unknowns]
            guesses = unit.guess(inlet, context)
            element = Swallowing(*shape, unit=unit, guesses=guesses, found=found, power=outcome.power)
        else:
            element = Through(*shape, unit=unit, steady=outcome)
            if outcome.power:
                why = "it has no curves, so it keeps its pressures and efficiency at any forward flow"
                self.assumptions.append(Assumption(name, "as given", why))
            if self._volume_at(port := step.outlets[0]) and unit.metal(outcome, context) is not None:
                element.surface, element.is_mixed = self._surface(element), self._tapped(port, 1)
        self.elements[name] = element

    def _surface(self, cooler: Through) -> float:
        """Return the UA by which a cooler's tubes reach the gas that it holds."""
        own = self._steady.value(f"{cooler.name}.service_ua") or self._steady.value(f"{cooler.name}.ua")
        if own and cooler.steady_flow == cooler.usual_flow:
            return float(own)
        usual = TRANSFER_UNITS * cooler.usual_flow * cooler.end.steady.cp
        why = f"{TRANSFER_UNITS:g} transfer units, for the heat that the gas in its volume exchanges"
        self.assumptions.append(Assumption(f"{cooler.name}.ua", q.Measure(usual, q.CONDUCTANCE), why))
        return usual

    def _stall_share(self, name: str) -> float:
        inlet = self._steady.streams[Port(name, INLET)]
        line = self._units[name].speed_line(inlet.state, self._contexts[name])
        if line.surge_flow:
            return 0.0
        flow = min(likely := line.likely_surge_flow(), _LATEST_STALL * inlet.mass_flow)
        why = "at a fixed efficiency it has no surge line; this is where its geometry would stall"
        if flow < likely:
            why = Message(
                "at a fixed efficiency it has no surge line; this is {share:.0%} of its steady flow, though "
                "its geometry would stall at {likely}",
                share=_LATEST_STALL,
                likely=q.show(likely, q.MASS_FLOW, 4),
            )
        self.assumptions.append(Assumption(f"{name}.surge_flow", q.Measure(flow, q.MASS_FLOW), why))
        return float(flow / line.similar_flow())

    def _make_gate(self, name: str) -> None:
        is_feed, outside = name in self._layout.sources, self.reservoirs[name]
        port = Port(name, OUTLET if is_feed else INLET)
        if (inside := self.node_of[port]) is outside:
            return
        start, end = (outside, inside) if is_feed else (inside, outside)
        shape = name, start, [end], self._steady.streams[port].mass_flow, self._usual()
        if is_feed and self._ends.imposes_its_flow(name):
            gate: Link = self._draw(shape, End((), self._ends.feed_flow(name)), None)
        elif is_feed or self._products[name].pressure is not None:
            gate = Link(*shape)
        else:
            gate = draw = self._draw(shape, self._products[name], float(self._steady.ambient.pressure))
            upstream = reached(following((b.unit, a.unit) for a, b in self._layout.lines.items()), name)
            if draw.branch is None:
                draw.machines = frozenset(n for n in upstream if isinstance(self._units[n], Compressor))
        gate.shut_by, self.gates[name] = name, gate

    def _make_link(self, start: Port) -> None:
        end, flow = self._layout.lines[start], self._steady.onward[start].mass_flow
        shape = start.unit, self.node_of[start], [self.node_of[end]], flow, self._usual()
        is_level = self._is_level(start)
        self.links[start] = (
            Link(*shape) if is_level else self._draw(shape, self._ends.of_a_side_line(start), None)
        )

    def _draw(self, shape: tuple[Any, ...], end: End, ambient: float | None) -> Draw:
        draw, nodes = Draw(*shape), [self.node_of[port] for port in end.ports]
        if end.ports and end.branch is None:
            nodes.insert(0, self.reservoirs[end.ports[0].unit])
        draw.line, draw.wanted, draw.branch = list(dict.fromkeys(nodes)), end.wanted, end.branch
        draw.fades_towards(ambient)
        return draw

    def _of_the_volumes(self) -> Iterator[Assumption]:
        for step in self._layout.steps:
            unit = self._units[step.name]
            if "volume" in unit.declared and not unit.gas_volumes():
                node = self.node_of[step.outlets[0]]
                own = node.volume if isinstance(node, Volume) and node.is_assumed else 0.0
                yield Assumption(
                    f"{step.name}.volume", q.Measure(own, q.VOLUME), "not given, so next to none"
                )
        if assumed := [node.name for node in self.volumes if node.is_assumed]:
            why = f"of its steady flow is held at each point without a volume: {', '.join(assumed)}"
            yield Assumption("transient", q.Measure(RESIDENCE, q.DURATION), why)


def _as_delivered(steady: State, pressure: float) -> State:
    """Return the gas that comes back from a product: what it was given, at its pressure."""
    if isinstance(steady, WetState):
        return equilibrium_ph(steady, pressure, steady.enthalpy)
    return at_pt(steady.gas, pressure, steady.temperature)


def _of_a_stage(name: str, unit: DynamicCompressor, stage: Stage) -> Iterator[Assumption]:
    why = "it sets the inertia of the stage's gas, and so the pace of surge"
    if not (unit.duct and unit.duct.length):
        yield Assumption(f"{name}.duct.length", q.Measure(stage.length, q.LENGTH), why)
    if not (unit.duct and unit.duct.area):
        yield Assumption(f"{name}.duct.area", q.Measure(stage.area, q.AREA), why)
    if unit.shut_off_rise is None:
        yield Assumption(f"{name}.shut_off_rise", USUAL_SHUT_OFF, "it counts only in surge")
