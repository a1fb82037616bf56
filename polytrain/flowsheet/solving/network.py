"""One sequential pass over the units, for given unknowns and iterated flows."""

import math
from collections.abc import Mapping
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Label, Layout, Step
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.solving.guesses import floating_pressure, nominal_flow
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.ambient import Ambient
from polytrain.kit.mixing import Mixer, Transfer, mass_flow
from polytrain.kit.roles import Context, Unknown
from polytrain.kit.stream import Stream
from polytrain.notices import Message
from polytrain.properties import State, at_pt

# The layout has sorted the units by role, so each method here knows which one it holds.
AnyUnit = Any

_NEGLIGIBLE_FLOW = 1e-7  # of the train's flow


class Network:
    """The working state of one solve."""

    def __init__(self, layout: Layout, units: Mapping[str, AnyUnit], ambient: Ambient):
        self.layout, self.ambient = layout, ambient
        self.contexts = {name: Context(ambient) for name in units}
        self.guesses: dict[Label, Unknown] = {}
        self.flow_scale = 0.0  # the largest feed of the first pass
        self._passes = 0
        self._throughputs: dict[Port, float] = {}
        self._values: dict[Label, float] = {}
        self._assumed: Mapping[str, Transfer] = {}
        gases = [self.source_state(name, units).gas for name in layout.sources]
        gases += [units[name].backflow(gases[0], self.contexts[name]).gas for name in layout.vents]
        self.mixer = Mixer(gases)

    def source_state(self, name: str, units: Mapping[str, AnyUnit]) -> State:
        try:
            return units[name].state(self.contexts[name])  # type: ignore[no-any-return]
        except PolytrainError as error:
            raise error.of_unit(name) from None

    def set_speeds(self, units: Mapping[str, AnyUnit]) -> None:
        for name, turned in self.layout.drives.items():
            driver = units[name].driver
            speed = units[name].own_speed(
                None if driver is None else self.contexts[beside(name, driver)].speed
            )
            half_speed = name in self.layout.rotors and units[name].cavities().half_speed
            for other in (name, *turned):
                self.contexts[other].speed, self.contexts[other].half_speed = speed, half_speed

    def nominal_flow(self, source: str, units: Mapping[str, AnyUnit]) -> float:
        self.set_speeds(units)
        return nominal_flow(
            self.layout.line_from(source), units, self.contexts, self.source_state(source, units)
        )

    def run(
        self, units: Mapping[str, AnyUnit], values: dict[Label, float], assumed: Mapping[str, Transfer]
    ) -> Snapshot:
        """Evaluate every unit once. Unknowns missing from `values` are guessed and added to it."""
        layout, snapshot = self.layout, Snapshot(self.layout, self.mixer, self.ambient, units)
        self._values, self._assumed = values, assumed
        self._passes += 1
        self.set_speeds(units)
        name = ""
        try:
            for name in layout.vents:
                gas = self.source_state(layout.sources[0], units).gas
                snapshot.onward[Port(name, INLET)] = Stream(
                    units[name].backflow(gas, self.contexts[name]), 0.0
                )
            for step in layout.steps:
                name = step.name
                self._evaluate(step, snapshot)
            for name in layout.rotors:
                self._mount(name, snapshot)
            for name in layout.passages:
                self._conduct(name, snapshot)
            for name in (*layout.headers, *layout.vents):
                self._report_reservoir(name, snapshot)
            for name, turned in reversed(layout.drives.items()):
                self.contexts[name].loads = [(units[other], snapshot.outcomes[other]) for other in turned]
                snapshot.outcomes[name] = units[name].carry(self.contexts[name])
        except PolytrainError as error:
            # What fails downstream of a unit already past its limit is only the consequence.
            if snapshot.obstacles and not isinstance(error, InputError):
                raise snapshot.obstacles[0] from None
            raise error.of_unit(name) from None
        except (ArithmeticError, ValueError) as error:
            raise SolveError(
                Message(
                    "{name}: its model has no value at these inlet conditions ({cause})",
                    name=name,
                    cause=error,
                )
            ) from error
        for port in layout.recycles:
            snapshot.transfers[str(port)] = self.mixer.transfer(*snapshot.onward[port])
        self._close(snapshot)
        return snapshot

    def _unknown(self, label: Label, guess: Unknown) -> float:
        self.guesses[label] = guess
        return self._values.setdefault(label, guess.start)

    def _evaluate(self, step: Step, snapshot: Snapshot) -> None:
        name, taps = step.name, self.layout.taps
        unit, context = snapshot.units[name], self.contexts[name]
        if step.inlet is None:
            outcome = unit.report(self._supply(name, snapshot))
        else:
            if step.main is None or step.sides or step.recycles or step.inlet in taps:
                inlet = snapshot.onward[step.inlet] = self._gather(step, step.inlet, snapshot)
            else:
                inlet = snapshot.onward[step.inlet] = snapshot.onward[step.main]
            snapshot.streams[step.inlet] = inlet
            if step.unknowns:
                if step.unknowns[0] not in self.guesses:
                    for label, guess in zip(step.unknowns, unit.guess(inlet, context), strict=True):
                        self._unknown(label, guess)
                context.unknowns = [self._values[label] for label in step.unknowns]
            if name in self.layout.back_seals:
                seal, sign = self.layout.back_seals[name]
                context.flow = sign * self._flow(seal)
            outcome = unit.evaluate(inlet, context)
            snapshot.residuals += outcome.residuals
        snapshot.outcomes[name] = outcome
        if outcome.obstacle is not None:
            snapshot.block(name, outcome.obstacle.of_unit(name))
        for port, stream in zip(step.outlets, outcome.outlets, strict=True):
            snapshot.streams[port] = stream
            if port in taps and name not in self.layout.headers:
                stream = self._join(port, stream, [], self._tapped(port), snapshot)
            snapshot.onward[port] = stream

    def _supply(self, name: str, snapshot: Snapshot) -> Stream:
        unit, label = snapshot.units[name], Label(name, "flow")
        state = unit.state(self.contexts[name])
        flow = 0.0 if name in self.layout.headers else unit.mass_flow(state)
        if flow is None:
            if label not in self.guesses:
                start = self.nominal_flow(name, snapshot.units)
                self._unknown(label, Unknown(start, 1e-6 * start))
            flow = self._values[label]
        if self._passes == 1:
            self.flow_scale = max(self.flow_scale, flow)
        return Stream(state, flow)

    def _tapped(self, point: Port) -> list[Transfer]:
        """What the passages are assumed to bring to a point; negative where they draw from it."""
        return [
            self._assumed[name] if sign > 0 else [-part for part in self._assumed[name]]
            for name, sign in self.layout.taps.get(point, ())
            if name in self._assumed
        ]

    def _gather(self, step: Step, inlet: Port, snapshot: Snapshot) -> Stream:
        sides = [self.mixer.transfer(*snapshot.onward[port]) for port in step.sides]
        iterated = self._tapped(inlet) + [
            self._assumed[str(p)] for p in step.recycles if str(p) in self._assumed
        ]
        if step.main is not None:
            return self._join(inlet, snapshot.onward[step.main], sides, iterated, snapshot)
        label = Label(step.name, "pressure")
        if label not in self.guesses:
            start = floating_pressure(step.name, snapshot, self.contexts)
            self._unknown(label, Unknown(start, 1e-3 * start))
        # With no flow yet, the line holds the gas of the neighbour that would fill it.
        ends = [
            end for name, _ in self.layout.taps[inlet] for end in self.layout.passages[name] if end != inlet
        ]
        filler = max(
            (snapshot.onward[e].state for e in ends if e in snapshot.onward), key=lambda s: s.pressure
        )
        still = Stream(at_pt(filler.gas, self._values[label], filler.temperature), 0.0)
        try:
            return self._join(inlet, still, sides, iterated, snapshot)
        except SolveError:
            if sum(abs(mass_flow(part)) for part in iterated) > _NEGLIGIBLE_FLOW * self.flow_scale:
                raise
            return still  # the enthalpy of a vanishing flow is rounding noise

    def _join(
        self, point: Port, main: Stream, sides: list[Transfer], iterated: list[Transfer], snapshot: Snapshot
    ) -> Stream:
        """Mix what arrives into the main line, then take off what is drawn, at the mixed state."""
        arriving, drawn = [], 0.0
        for part in sides + iterated:
            flow = mass_flow(part)
            if flow > 0:
                arriving.append(part)
            else:
                drawn -= flow
        state, total = main
        if arriving:
            state, total = self.mixer.mix(state, state.pressure, [self.mixer.transfer(*main), *arriving])
        if point in self.layout.dead_ends:
            return Stream(state, total)  # all of it leaves by passages, so this is what passes through
        if drawn > total + 1e-9 * self.flow_scale:
            snapshot.block(
                point.unit,
                SolveError(
                    Message(
                        "{point}: its seals and valves draw {drawn}, but only {arriving} arrives; close "
                        "them further or raise the flow",
                        point=point,
                        drawn=q.show(drawn, q.MASS_FLOW, 4),
                        arriving=q.show(total, q.MASS_FLOW, 4),
                    )
                ),
            )
        return Stream(state, max(total - drawn, 0.0))

    def _flow(self, passage: str) -> float:
        return mass_flow(self._assumed[passage]) if passage in self._assumed else 0.0

    def _mount(self, shaft: str, snapshot: Snapshot) -> None:
        plan, units = self.layout.rotors[shaft], snapshot.units
        flows = {seal: self._flow(seal) for seal in self.layout.lands}
        rotor = snapshot.rotors[shaft] = Rotor(
            plan,
            units[shaft].cavities(),
            units,
            snapshot.outcomes,
            snapshot.onward,
            flows,
            self.ambient.pressure,
        )
        self.contexts[shaft].rotor = rotor.thrust

    def _conduct(self, name: str, snapshot: Snapshot) -> None:
        start, end = self.layout.passages[name]
        inlet, outlet, context = snapshot.onward[start].state, snapshot.onward[end].state, self.contexts[name]
        context.flow, ends = self._flow(name), (inlet, outlet)
        if (land := self.layout.lands.get(name)) is not None:
            rotor = snapshot.rotors[self.layout.rotor_of[name]]
            ends, context.cavity = rotor.at_seal(land, inlet, outlet), rotor.wheel_before(land)
            context.hub = rotor.drum_hub(land) if snapshot.units[name].is_drum else 0.0
        context.read, context.vented = snapshot.value, end.unit in self.layout.vents
        outcome = snapshot.outcomes[name] = snapshot.units[name].conduct(*ends, context)
        snapshot.transfers[name] = self.mixer.transfer(inlet if outcome.flow >= 0 else outlet, outcome.flow)
        if outcome.obstacle is not None:
            snapshot.block(name, outcome.obstacle.of_unit(name))

    def _arriving(self, point: Port, snapshot: Snapshot) -> float:
        return sum([sign * snapshot.outcomes[name].flow for name, sign in self.layout.taps[point]])

    def _report_reservoir(self, name: str, snapshot: Snapshot) -> None:
        unit = snapshot.units[name]
        if name in self.layout.headers:
            point = Port(name, OUTLET)
            stream = Stream(snapshot.onward[point].state, 0.0 - self._arriving(point, snapshot))
            snapshot.outcomes[name] = unit.report(stream)
        else:
            point = Port(name, INLET)
            stream = Stream(self._vent_state(point, snapshot), self._arriving(point, snapshot))
            snapshot.outcomes[name] = unit.evaluate(stream, self.contexts[name])
        snapshot.streams[point] = stream

    def _vent_state(self, point: Port, snapshot: Snapshot) -> State:
        outside = snapshot.onward[point].state
        flows = [
            (name, sign) for name, sign in self.layout.taps[point] if sign * snapshot.outcomes[name].flow > 0
        ]
        if not flows:
            return outside
        near = snapshot.onward[self.layout.passages[flows[0][0]][flows[0][1] < 0]].state
        parts = [[sign * part for part in snapshot.transfers[name]] for name, sign in flows]
        try:
            return self.mixer.mix(near, outside.pressure, parts).state
        except SolveError:  # a jet that flashes or freezes; it has left the train
            return outside

    def _close(self, snapshot: Snapshot) -> None:
        """The residuals of the equations that belong to the graph rather than to a unit."""
        layout = self.layout
        for point in layout.dead_ends:
            # The passages' flows as just found, so that the residual answers to a pressure at once.
            flows = [sign * snapshot.outcomes[name].flow for name, sign in layout.taps[point]]
            if point.name == INLET:
                lines = [source for source, target in layout.lines.items() if target == point]
                flows += [snapshot.onward[source].mass_flow for source in lines]
            else:
                flows.append(snapshot.streams[point].mass_flow)
            size = self._throughputs.setdefault(point, math.hypot(*flows) + 1e-6 * self.flow_scale or 1.0)
            snapshot.residuals.append(sum(flows) / size)
        for end, joined in layout.anchors.values():
            unit = snapshot.units[end.unit]
            back = unit.held_pressure(self.ambient) if joined is None else snapshot.onward[joined].pressure
            snapshot.residuals.append(math.log(snapshot.onward[end].pressure / back))
