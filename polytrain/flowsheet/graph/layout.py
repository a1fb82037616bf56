"""The plan of a solve, made once per flowsheet: steps, unknowns and equations."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Connection, Port
from polytrain.flowsheet.graph.ordering import order_drives, order_units
from polytrain.flowsheet.graph.rotors import BACK, plan_rotors
from polytrain.flowsheet.graph.wiring import has_free_flow, wire
from polytrain.kit.roles import HUB_SEAL, Drive, InLine, Seal, Sink, Source, Unit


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


def structure(unit: Unit) -> tuple[object, ...]:
    """What the layout takes from a unit's inputs; while this stays the same, so does the layout."""
    own: object = has_free_flow(unit)
    if isinstance(unit, InLine):
        own = unit.unknowns(), unit.equations(), unit.mounting()
    elif isinstance(unit, Drive):
        own = unit.rotor_order()
    elif isinstance(unit, Seal):
        own = unit.opposes(), unit.land_diameter is None
    return own, unit.driver, [(name, structure(inner)) for name, inner in unit.inner_units().items()]


class Layout:
    """Everything about a flowsheet that follows from its graph alone."""

    def __init__(self, units: Mapping[str, Unit], connections: list[Connection]):
        connected = {name: unit for name, unit in units.items() if not name.endswith(f".{HUB_SEAL}")}
        wiring = wire(connected, connections)
        order, recycles = order_units(connected, wiring)
        self.drives = order_drives(units)
        self.passages = wiring.passages
        self.recycles = [line.source for line in recycles]
        self.lines = {line.source: line.target for line in wiring.lines}
        self.rotors = plan_rotors(units, order, self.drives, self.lines, self.passages)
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
        for name in units.keys() - connected.keys() - self.passages.keys():
            raise InputError(f"{name} needs a shaft; name one in the stage")
        # At each point, the passages there: +1 where a positive flow arrives, −1 where it leaves.
        self.taps: dict[Port, list[tuple[str, int]]] = {}
        for name, ends in self.passages.items():
            for end, sign in zip(ends, (-1, 1), strict=True):
                self.taps.setdefault(end, []).append((name, sign))
        self.sources = [name for name in order if isinstance(units[name], Source)]
        self.steps: list[Step] = []
        self.vents: list[str] = []  # sinks that only passages reach
        self.headers: list[str] = []  # sources that only passages draw on
        self.dead_ends: list[Port] = []  # outlets whose whole flow must leave through passages
        # A line fed by passages alone has the pressure that lets it into the point where it ends.
        self.anchors: dict[str, tuple[Port, Port | None]] = {}
        self.unknowns: list[Label] = []
        self.equations: list[Label] = []
        self._floating: set[str] = set()
        self._plan_steps(units, order, wiring.lines, set(recycles))
        self._steps = {step.name: step for step in self.steps}
        self._plan_closures(units)
        # A side stream joins another line, and is no main line however long it is.
        self.main_line = max(
            map(self.line_from, self.sources),
            key=lambda line: (Port(line[-1], OUTLET) not in self.lines and len(line) > 1, len(line)),
            default=[],
        )
        sinks = [step.name for step in self.steps if isinstance(units[step.name], Sink)]
        self.products = [name for name in sinks if name not in self._floating]
        self.vent_lines = [name for name in sinks if name in self._floating]
        if not self.sources or not (sinks or self.vents):
            raise InputError("a train needs a feed and a product, joined by connections")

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
                self.vents.append(name)
                continue
            forward = [line for line in arriving[name] if line not in recycles]
            main = max(forward, key=precedence).source if forward else None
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
                    self.headers.append(name)
            self.unknowns += own
            if isinstance(unit, InLine):
                self.equations += [Label(name, what) for what in unit.equations()]
            self.steps.append(
                Step(
                    name,
                    None if isinstance(unit, Source) else Port(name, INLET),
                    main,
                    tuple(line.source for line in forward if line.source != main),
                    tuple(line.source for line in arriving[name] if line in recycles),
                    tuple(Port(name, port) for port in unit.ports),
                    own,
                )
            )

    def _plan_closures(self, units: Mapping[str, Unit]) -> None:
        for step in self.steps:
            for outlet in step.outlets:
                if outlet in self.lines or step.name in self.headers:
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
            elif isinstance(unit, Sink) and not unit.equations():
                self.anchors[step.name] = Port(last, INLET), None
        self.equations += [Label(end.unit, "back pressure") for end, _ in self.anchors.values()]

    def line_from(self, name: str) -> list[str]:
        """The units along the main line from one of them, up to its end or to where it joins another."""
        line = [name]
        while (target := self.lines.get(outlet := Port(line[-1], OUTLET))) is not None:
            if self._steps[target.unit].main != outlet:
                break
            line.append(target.unit)
        return line
