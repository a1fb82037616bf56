"""The plan of a solve, made once per flowsheet: steps, unknowns and equations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Connection, Links, Port
from polytrain.flowsheet.graph.idling import idle_units, outfalls, without
from polytrain.flowsheet.graph.ordering import order_drives, order_units, plan_drivers
from polytrain.flowsheet.graph.rotors import BACK, plan_rotors
from polytrain.flowsheet.graph.wiring import has_free_flow, wire, with_branches
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import (
    HUB_SEAL,
    Apart,
    Assembly,
    Compound,
    Drive,
    Driver,
    InLine,
    Manifold,
    MountedWheel,
    Seal,
    Sink,
    Source,
    Tariff,
    Unit,
)


class Label(NamedTuple):
    """Names an unknown or an equation."""

    unit: str
    what: str

    def __str__(self) -> str:
        return f"the {self.what} of {self.unit}"


@dataclass(frozen=True, slots=True)
class Step:
    """One unit on a line, with all that meets at its inlet."""

    name: str
    inlet: Port | None  # None for a source
    main: Port | None  # where its main line comes from; None where only passages feed it
    sides: tuple[Port, ...]
    recycles: tuple[Port, ...]
    outlets: tuple[Port, ...]
    unknowns: tuple[Label, ...]
    branches: tuple[Label, ...] = ()  # the flows of a header's lines, if it has several
    level: tuple[Port, ...] = ()  # the lines into a header that are brought to its pressure


class Line(NamedTuple):
    """From a feed or a header up to the next header."""

    start: Port
    units: list[str]


def structure(unit: Unit) -> tuple[object, ...]:
    """What the layout takes from a unit's inputs; while this stays the same, so does the layout."""
    own: object = has_free_flow(unit)
    if isinstance(unit, InLine):
        own = unit.unknowns(), unit.equations(), isinstance(unit, MountedWheel) and unit.mounting()
    elif isinstance(unit, Drive):
        own = unit.rotor_order()
    elif isinstance(unit, Compound):
        own = unit.inner_chains(), [type(part) for part in unit.inner_units().values()]
    elif isinstance(unit, Seal):
        own = unit.opposes(), unit.land_diameter is None
    elif isinstance(unit, Assembly):
        own = unit.inside()[1:]
    elif isinstance(unit, Driver):
        own = unit.drives
    inner = [(name, structure(part)) for name, part in unit.inner_units().items()]
    return own, unit.driver, unit.is_stopped, unit.makes_liquid, inner


class Layout:
    """Everything about a flowsheet that follows from its graph alone."""

    def __init__(self, units: Mapping[str, Unit], links: Links):
        self.hub_seals = [
            name
            for name in units
            if name.endswith(f".{HUB_SEAL}") and not isinstance(units[name.rpartition(".")[0]], Assembly)
        ]
        carrying = {
            name: unit
            for name, unit in units.items()
            if not isinstance(unit, Apart | Assembly) and name not in self.hub_seals
        }
        whole = wire(carrying, links.connections)
        self.joints, self.idle = links.joints, idle_units(units, whole)
        connected = {name: unit for name, unit in carrying.items() if name not in self.idle}
        if not connected:
            raise InputError(
                "every machine is stopped, so there is nothing to solve; set running = true on one. To stop "
                "a case within a plant, set running = false on its own unit there"
            )
        self.idle_outfalls = outfalls(units, whole, self.idle) if self.idle else {}
        wiring = with_branches(connected, without(whole, self.idle))
        order, recycles = order_units(connected, wiring)
        self.drives = self._running(order_drives(units))
        self.drivers = plan_drivers(units, self.idle)
        self.assemblies = [
            n for n, unit in units.items() if isinstance(unit, Assembly) and n not in self.idle
        ]
        self.tariffs = [
            name for name, unit in units.items() if isinstance(unit, Tariff) and name not in self.idle
        ]
        self.is_wet = any(unit.makes_liquid for unit in connected.values())
        self.added = sorted({component for unit in connected.values() for component in unit.adds})
        # Outlets that lead to what is stopped, and so must carry nothing.
        self.blocked = {
            line.source: line.target.unit
            for line in whole.lines
            if line.target.unit in self.idle
            and not isinstance(connected.get(line.source.unit), Manifold | None)
        }
        self.manifolds = {name for name, unit in connected.items() if isinstance(unit, Manifold)}
        self.passages = wiring.passages
        self.recycles = [line.source for line in recycles]
        self.lines = {line.source: line.target for line in wiring.lines}
        self.rotors = plan_rotors(
            {n: u for n, u in units.items() if n not in self.idle},
            order,
            self.drives,
            self.lines,
            self.passages,
        )
        # The shaft of each wheel and seal that is part of an outline, and each such seal's place.
        self.rotor_of = {wheel: shaft for shaft, plan in self.rotors.items() for wheel in plan.mountings}
        self.lands = {land.seal: land for plan in self.rotors.values() for land in plan.lands if land.seal}
        self.rotor_of |= {
            land.seal: shaft for shaft, plan in self.rotors.items() for land in plan.lands if land.seal
        }
        # For each wheel with a seal behind it: that seal, and +1 if its flow runs towards the wheel.
        self.back_seals = {
            face.wheel: (seal, sign * land.sense)
            for seal, land in self.lands.items()
            for face, sign in ((land.left, -1), (land.right, 1))
            if face.wheel and face.face == BACK
        }
        for name in self.hub_seals:
            if name not in self.passages and name not in self.idle:
                raise InputError(f"{name} needs a shaft; name one in the stage")
        # At each point, the passages there: +1 where a positive flow arrives, −1 where it leaves.
        self.taps: dict[Port, list[tuple[str, int]]] = {}
        for name, ends in self.passages.items():
            for end, sign in zip(ends, (-1, 1), strict=True):
                self.taps.setdefault(end, []).append((name, sign))
        self.sources = [name for name in order if isinstance(units[name], Source)]
        self.steps: list[Step] = []
        self.vents: list[str] = []  # sinks that only passages reach
        self.supplies: list[str] = []  # sources that only passages draw on
        self.dead_ends: list[Port] = []  # outlets whose whole flow must leave through passages
        # A line fed by passages alone has the pressure that lets it into the point where it ends.
        self.anchors: dict[str, tuple[Port, Port | None]] = {}
        self.unknowns: list[Label] = []
        self.equations: list[Label] = []
        self._floating: set[str] = set()
        self.remembered: dict[str, Any] = {}  # what others have worked out from it
        self._steps: dict[str, Step] = {}
        self._plan_steps(units, order, wiring.lines, set(recycles))
        # For each unit, the places among its outlets of the drains that lead nowhere.
        self.drained = {
            step.name: open_drains
            for step in self.steps
            if (
                open_drains := [
                    i
                    for i, port in enumerate(step.outlets)
                    if port.name in units[step.name].drains and port not in self.lines
                ]
            )
        }
        self._plan_closures(units)
        self.shutting_lines: dict[Label, Line] = {}  # those with a check valve, by their free flows
        self._plan_shutting(units)
        self.reservoirs = [*self.supplies, *self.vents]
        self.all_drives = self.drives  # also in a section of it
        self.main_line = self.longest_line(self.sources)
        sinks = [step.name for step in self.steps if isinstance(units[step.name], Sink)]
        self.products = [name for name in sinks if name not in self._floating]
        self.drain_products = [name for name in self.products if self._comes_from_drain(name, units)]
        branches = {end.unit for start, end in self.lines.items() if start.name == "branch"}
        self.branch_products = [name for name in self.products if name in branches]
        self.vent_lines = [name for name in sinks if name in self._floating]
        if not self.sources or not (sinks or self.vents):
            raise InputError("a train needs a feed and a product, joined by connections")

    def _running(self, drives: Mapping[str, list[str]]) -> dict[str, list[str]]:
        """Without the shafts all of whose stages are stopped."""
        for name, turned in reversed(list(drives.items())):
            if turned and self.idle.issuperset(turned):
                self.idle.add(name)
        return {
            name: [n for n in turned if n not in self.idle]
            for name, turned in drives.items()
            if name not in self.idle
        }

    def _comes_from_drain(self, name: str, units: Mapping[str, Unit]) -> bool:
        port = self._steps[name].main
        while port is not None and port.name not in units[port.unit].drains:
            port = self._steps[port.unit].main
        return port is not None

    def _plan_shutting(self, units: Mapping[str, Unit]) -> None:
        starts = [(Label(name, "flow"), Port(name, OUTLET)) for name in self.sources]
        starts += [pair for step in self.steps for pair in zip(step.branches, step.outlets, strict=False)]
        for label, start in starts:
            line, port = [], start
            while self.is_main(port) and (name := self.lines[port].unit) not in self.manifolds:
                line.append(name)
                port = Port(name, OUTLET)
            if label in self.unknowns and any(units[name].may_shut for name in line):
                self.shutting_lines[label] = Line(start, line)

    def return_of(self, passage: str) -> Port | None:
        """Where a passage's flow ends, past any line of its own; None if that line ends in a vent."""
        end = self.passages[passage][1]
        return self.anchors[end.unit][1] if end.unit in self.anchors else end

    def upstream(self, port: Port) -> list[str]:
        """The units of the line that ends at a port, back to where that line starts or branches off."""
        names = [port.unit]
        while port.name == OUTLET and not (step := self._steps[port.unit]).branches and step.main:
            port = step.main
            names.append(port.unit)
        return names if port.name == OUTLET or port.unit in self.manifolds else [*names, ""]

    def flow_into(self, name: str) -> Label:
        """Of the branch or feed at which a unit's line starts."""
        step = self._steps[name]
        while step.main:
            port, step = step.main, self._steps[step.main.unit]
            if step.branches:
                return step.branches[step.outlets.index(port)]
        return Label(step.name, "flow")

    def _adapts(self, port: Port, units: Mapping[str, Unit]) -> bool:
        """Whether the flow of the line that ends there is left to be found."""
        start = self.upstream(port)[-1]
        return bool(start) and (start in self.manifolds or has_free_flow(units[start]))

    def _plan_steps(
        self, units: Mapping[str, Unit], order: list[str], lines: list[Connection], recycles: set[Connection]
    ) -> None:
        arriving: dict[str, list[Connection]] = defaultdict(list)
        for line in lines:
            arriving[line.target.unit].append(line)
        depth: dict[str, int] = defaultdict(int)

        def precedence(line: Connection) -> tuple[bool, bool, bool, int]:
            unit, port = line.source
            return unit not in self._floating, line.continues, port == OUTLET, depth[unit]

        for name in order:
            unit = units[name]
            if isinstance(unit, Sink) and not arriving[name]:
                if "flow" in unit.equations():
                    raise InputError(
                        f"{name}: only seals and valves reach it, and they set its flow; leave flow out"
                    )
                self.vents.append(name)
                continue
            forward = [line for line in arriving[name] if line not in recycles]
            main = max(forward, key=precedence).source if forward else None
            outlets, level = tuple(Port(name, port) for port in unit.ports), []
            if name in self.manifolds:
                outlets = tuple(source for source in self.lines if source.unit == name) or outlets
                level = [line.source for line in forward if self._adapts(line.source, units)]
                # A machine whose flow is given sets the pressure; a mere supply is let in as it comes.
                given = [
                    line
                    for line in forward
                    if line.source not in level and line.source.unit not in self._floating
                ]
                setting = [
                    line
                    for line in given
                    if any(isinstance(units.get(n), Compressor) for n in self.upstream(line.source))
                ]
                if candidates := setting or [line for line in forward if line.source in level]:
                    main = max(candidates, key=precedence).source
                level = [port for port in level if port != main]
            own = tuple(Label(name, what) for what in unit.unknowns()) if isinstance(unit, InLine) else ()
            if main is not None:
                depth[name] = depth[main.unit] + 1
                if main.unit in self._floating:
                    self._floating.add(name)
            elif not isinstance(unit, Source):
                self._floating.add(name)
                self.unknowns.append(Label(name, "pressure"))
            elif has_free_flow(unit):
                if Port(name, OUTLET) in self.lines:
                    self.unknowns.append(Label(name, "flow"))
                else:
                    self.supplies.append(name)
            self.unknowns += own
            if isinstance(unit, InLine):
                self.equations += [Label(name, what) for what in unit.equations()]
            branches = tuple(
                Label(name, f"flow to {self.lines[port].unit}")
                for port in outlets
                if len(outlets) > 1 and name in self.manifolds
            )
            self.unknowns += branches
            self.equations += [Label(name, f"pressure from {port.unit}") for port in level]
            self.equations += [Label(name, "flow balance")] * bool(branches)
            self.steps.append(
                Step(
                    name,
                    None if isinstance(unit, Source) else Port(name, INLET),
                    main,
                    tuple(line.source for line in forward if line.source != main),
                    tuple(line.source for line in arriving[name] if line in recycles),
                    outlets,
                    own,
                    branches,
                    tuple(level),
                )
            )
            self._steps[name] = self.steps[-1]

    def _plan_closures(self, units: Mapping[str, Unit]) -> None:
        for step in self.steps:
            for outlet in step.outlets:
                if (
                    outlet in self.lines
                    or outlet in self.blocked
                    or outlet.name in units[step.name].drains
                    or step.name in self.supplies
                ):
                    continue
                point = outlet if outlet in self.taps else Port(step.name, INLET)
                if not any(sign < 0 for _, sign in self.taps.get(point, ())):
                    raise InputError(f"{outlet} leads nowhere; connect it to a unit or to a product")
                self.dead_ends.append(point)
        self.equations += [Label(point.unit, "flow balance") for point in self.dead_ends]
        for step in self.steps:
            if step.inlet is None or step.main is not None:
                continue
            last = self.line_from(step.name)[-1]
            end, unit = Port(last, OUTLET), units[last]
            if end in self.lines:
                self.anchors[step.name] = end, self.lines[end]
            elif isinstance(unit, Sink) and "pressure" not in unit.equations():
                self.anchors[step.name] = Port(last, INLET), None
        self.equations += [Label(end.unit, "back pressure") for end, _ in self.anchors.values()]

    def line_from(self, name: str) -> list[str]:
        """The units along the main line from one of them, up to its end or to where it joins another.

        At a header it takes the longest way on.
        """
        # The longest line from each unit, as its length and next unit; those downstream come first.
        onward: dict[str, tuple[int, str | None]] = {}
        for step in reversed(self._steps.values()):  # also in a section of it
            ports = step.outlets[: len(step.branches) or 1]
            ways = [self.lines[port].unit for port in ports if self.is_main(port)]
            best = max(ways, key=lambda way: onward[way][0], default=None)
            onward[step.name] = 1 + (onward[best][0] if best else 0), best
            if step.name == name:
                break
        line = [name]
        while (following := onward[line[-1]][1]) is not None:
            line.append(following)
        return line

    def longest_line(self, sources: Sequence[str]) -> list[str]:
        """A side stream joins another line, and is no main line however long it is."""
        return max(
            map(self.line_from, sources),
            key=lambda line: (Port(line[-1], OUTLET) not in self.lines and len(line) > 1, len(line)),
            default=[],
        )

    def is_main(self, port: Port) -> bool:
        """Whether the line from an outlet goes on as such, and does not just join another."""
        target = self.lines.get(port)
        return target is not None and port in (self._steps[target.unit].main, *self._steps[target.unit].level)

    def step(self, name: str) -> Step:
        return self._steps[name]

    def find_step(self, name: str) -> Step | None:
        return self._steps.get(name)
