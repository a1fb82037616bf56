"""One sequential pass over the units, for given unknowns and iterated flows."""

import math
from collections.abc import Mapping
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, LiquidError, PolytrainError, SolveError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Label, Layout, Step
from polytrain.flowsheet.graph.nesting import beside, flattened
from polytrain.flowsheet.solving.closed_loops import circulating, closed_loops
from polytrain.flowsheet.solving.guesses import branch_flows, floating_pressure, nominal_flow, within_valves
from polytrain.flowsheet.solving.wetness import liquid_at
from polytrain.flowsheet.values.paths import on_written_basis
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.ambient import Ambient
from polytrain.kit.mixing import Mixer, Transfer, mass_flow
from polytrain.kit.roles import Context, Outcome, RotorContext, Seal, Unknown
from polytrain.kit.stream import Stream
from polytrain.progress import note_pass
from polytrain.properties import State, WetState, as_gas, at_ph, at_pt, check_single_phase, phases_of
from polytrain.properties.state import Hints

# The layout has sorted the units by role, so each method here knows which one it holds.
AnyUnit = Any
# By unit: what it was, the numbers set on it, and what it became, with its parts.
Made = dict[str, tuple[AnyUnit, dict[str, float], dict[str, AnyUnit]]]

_ANY_FLOW = 1.0  # kg/s, to start from where no unit has a view
_OVERDRAWN = 0.5  # of what arrives at a point; assumed
_MOSTLY_LIQUID = 0.5
_NEGLIGIBLE_FLOW = 1e-7  # of the train's flow
_UNRESOLVED_FLOW = 5e-9  # what the solver's tolerance may leave of no flow, likewise


class Workspace:
    """What passes keep for one another, within a solve or over a series. It changes no result."""

    def __init__(self) -> None:
        self.contexts: dict[str, Context] = {}
        self.outcomes: dict[str, tuple[AnyUnit, tuple[object, ...], Outcome]] = {}
        self.made: Made = {}
        self._setting: tuple[object, ...] = (None, None, False)

    def clear(self) -> None:
        self._setting = (None, None, False)

    def prepare(self, layout: Layout, units: Mapping[str, AnyUnit], ambient: Ambient, wet: bool) -> None:
        """Start afresh unless the last train had this layout, ambient and kind of flash.

        The sections of one layout share its `rotor_of`, which therefore tells layouts apart.
        """
        if self._setting[0] is layout.rotor_of and self._setting[1:] == (
            ambient,
            wet,
        ):
            return
        self._setting, self.outcomes, self.made = (layout.rotor_of, ambient, wet), {}, {}
        self.contexts = {
            name: (RotorContext if name in layout.rotor_of else Context)(ambient) for name in units
        }
        for context in self.contexts.values() if wet else ():
            context.wet = True


class Problem(NamedTuple):
    """What a solve starts from. `units` has those inside machines too."""

    layout: Layout
    units: Mapping[str, AnyUnit]
    ambient: Ambient
    workspace: Workspace
    wet: bool = False  # whether states are found in phase equilibrium
    before: Snapshot | None = None  # for a section of a plant: those upstream of it, solved
    held: Mapping[str, AnyUnit] = MappingProxyType({})  # stand-ins for units, which outlast a change
    continues: bool = False  # whether the root that a warm start leads to stands, even in surge

    def changed(self, inputs: Mapping[str, float], made: Made | None = None) -> "Problem":
        """With numbers at these paths; a flow keeps the basis that it was written on.

        `made` keeps the units from one call to the next, so that those whose numbers stay are not rebuilt.
        """
        made = {} if made is None else made
        changes: dict[str, dict[str, float]] = {}
        for path, value in inputs.items():
            name, _, key = path.partition(".")
            changes.setdefault(name, {})[key] = value
        units = dict(self.units)
        for name, change in changes.items():
            old = self.units[name]
            if name not in made or made[name][0] is not old or made[name][1] != change:
                made[name] = old, change, flattened({name: self._varied(name, change)}, self.layout.joints)
            units |= made[name][2]
        units.update(self.held)
        return self._replace(units=units) if inputs else self

    def _varied(self, name: str, change: Mapping[str, float]) -> AnyUnit:
        numbers = on_written_basis(name, change, self.units, self.ambient)
        try:
            return self.units[name].varied(numbers)
        except InputError as error:  # a trial value, not the user's
            raise SolveError("{cause}", cause=error).of_unit(name) from None


class Network:
    """The working state of one solve."""

    def __init__(self, problem: Problem):
        layout, units, ambient = problem.layout, problem.units, problem.ambient
        self.workspace, self.wet, self._before = problem.workspace, problem.wet, problem.before
        self.layout, self.ambient = layout, ambient
        self.workspace.prepare(layout, units, ambient, self.wet)
        self.contexts, self._last = self.workspace.contexts, self.workspace.outcomes
        self._on_rotors: dict[str, Any] = {name: self.contexts[name] for name in layout.rotor_of}
        for name in layout.passages:  # a starting guess must not see another pass
            self.contexts[name].read, self.contexts[name].flow = None, 0.0
        self.guesses: dict[Label, Unknown] = {}
        self.flow_scale = 0.0  # the largest feed of the first pass
        self.flow_factor = 1.0  # on the flows that a header's lines start from
        if self._before is not None:
            self.flow_scale = max(self._before.outcomes[name].outlets[0].mass_flow for name in layout.sources)
        self.passes = 0
        self._shutting = {name for line in layout.shutting_lines.values() for name in line.units}
        self._loops = closed_loops(layout)
        self._throughputs: dict[Port, float] = {}
        self._values: dict[Label, float] = {}
        self._assumed: Mapping[str, Transfer] = {}
        gases = [self.source_state(name, units).gas for name in layout.sources]
        gases += [units[name].backflow(gases[0], self.contexts[name]).gas for name in layout.vents]
        self.mixer = Mixer(gases, layout.added, self.wet)

    def scale_like(self, other: "Network") -> None:
        """Take on the sizes by which another network divides its residuals."""
        self.guesses, self._throughputs, self.flow_scale = other.guesses, other._throughputs, other.flow_scale
        self.passes = other.passes

    def source_state(self, name: str, units: Mapping[str, AnyUnit]) -> State:
        try:
            return units[name].state(self.contexts[name])  # type: ignore[no-any-return]
        except PolytrainError as error:
            raise error.of_unit(name) from None

    def set_speeds(self, units: Mapping[str, AnyUnit]) -> None:
        for name, turned in self.layout.all_drives.items():
            driver = units[name].driver
            speed = units[name].own_speed(
                None if driver is None else self.contexts[beside(name, driver)].speed
            )
            for other in (name, *turned):
                self.contexts[other].speed = speed
        for name, context in self._on_rotors.items():
            half_speed = units[self.layout.rotor_of[name]].cavities().half_speed
            if half_speed != context.half_speed:
                context.half_speed = half_speed
                self._last.pop(name, None)

    def nominal_flow(self, source: str, units: Mapping[str, AnyUnit]) -> float:
        self.set_speeds(units)
        state = self.source_state(source, units)
        line = Port(source, OUTLET), state, self.layout, units, self.contexts
        return nominal_flow(*line) or within_valves(_ANY_FLOW, *line)

    def run(
        self, units: Mapping[str, AnyUnit], values: dict[Label, float], assumed: Mapping[str, Transfer]
    ) -> Snapshot:
        """Evaluate every unit once. Unknowns missing from `values` are guessed and added to it."""
        layout, snapshot = self.layout, Snapshot(self.layout, self.mixer, self.ambient, units)
        self._values, self._assumed = snapshot.unknowns, snapshot.assumed = values, assumed
        if (before := self._before) is not None:
            snapshot.streams, snapshot.onward = dict(before.streams), dict(before.onward)
            snapshot.outcomes = dict(before.outcomes)
        self.passes += 1
        note_pass()
        self.set_speeds(units)
        name = ""
        try:
            for name in layout.vents:
                self._let_in(name, snapshot)
            for step in layout.steps:
                name = step.name
                self._evaluate(step, snapshot)
            for name in layout.rotors:
                self._mount(name, snapshot)
            for name in layout.passages:
                self._conduct(name, snapshot)
            for name in layout.reservoirs:
                self.report_reservoir(name, snapshot)
            for name in reversed(layout.drives):
                self._carry(name, snapshot)
            for name in layout.drivers:
                self._drive(name, snapshot)
            for name in layout.assemblies:
                snapshot.outcomes[name] = Outcome((), {}, warnings=units[name].warnings)
            for name in layout.tariffs:
                snapshot.outcomes[name] = Outcome((), {})
        except PolytrainError as error:
            # What fails downstream of a unit already past its limit is only the consequence.
            if snapshot.obstacles and not isinstance(error, InputError):
                raise snapshot.obstacles[0] from None
            raise error.of_unit(name) from None
        except (ArithmeticError, ValueError) as error:
            raise SolveError(
                "{name}: its model has no value at these inlet conditions ({cause})",
                name=name,
                cause=error,
            ) from error
        for port in layout.recycles:
            snapshot.transfers[str(port)] = self.mixer.transfer(*snapshot.onward[port])
        self._close(snapshot)
        return snapshot

    def revisit(self, name: str, changed: Mapping[str, AnyUnit], solved: Snapshot) -> Snapshot:
        """Evaluate one changed unit again amid a solved pass, with its shaft. All else stands as it was."""
        layout, snapshot = (
            self.layout,
            Snapshot(self.layout, self.mixer, self.ambient, {**solved.units, **changed}),
        )
        snapshot.streams, snapshot.onward = dict(solved.streams), dict(solved.onward)
        snapshot.outcomes, snapshot.rotors = dict(solved.outcomes), dict(solved.rotors)
        shaft = name if name in layout.drives else layout.rotor_of.get(name)
        try:
            if name in layout.drives:
                self.set_speeds(snapshot.units)
            if name in layout.vents:
                self._let_in(name, snapshot)
            elif (step := layout.find_step(name)) is not None:
                self._evaluate(step, snapshot)
            elif name in layout.passages:  # a compound's inner passages draw on its own supplies
                for own in changed:
                    if own in layout.supplies:
                        self._evaluate(layout.step(own), snapshot)
            if shaft is not None and shaft in layout.rotors:
                self._mount(shaft, snapshot)
            for own in changed:
                if own in layout.passages:
                    self._conduct(own, snapshot)
            if shaft is not None:
                self._carry(shaft, snapshot)
                if (driver := snapshot.units[shaft].driver) is not None:
                    self._carry(beside(shaft, driver), snapshot)
            if name in layout.drivers:
                self._drive(name, snapshot)
        finally:
            if name in layout.drives:
                self.set_speeds(solved.units)
        return snapshot

    def _let_in(self, vent: str, snapshot: Snapshot) -> None:
        gas = self.source_state(self.layout.sources[0], snapshot.units).gas
        snapshot.onward[Port(vent, INLET)] = Stream(
            snapshot.units[vent].backflow(gas, self.contexts[vent]), 0.0
        )

    def _carry(self, name: str, snapshot: Snapshot) -> None:
        carried = [(snapshot.units[other], snapshot.outcomes[other]) for other in self.layout.drives[name]]
        thrust = snapshot.rotors[name].thrust if name in snapshot.rotors else None
        snapshot.outcomes[name] = snapshot.units[name].carry(carried, thrust, self.contexts[name])

    def _drive(self, name: str, snapshot: Snapshot) -> None:
        loads = self.layout.drivers[name]
        power, speed = (
            sum([snapshot.outcomes[load].power + snapshot.units[load].coupling_loss for load in loads], 0.0),
            self.contexts[loads[0]].speed,
        )
        snapshot.outcomes[name] = outcome = snapshot.units[name].supply(power, speed, self.contexts[name])
        if outcome.obstacle is not None:
            snapshot.block(name, outcome.obstacle.of_unit(name))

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
            if self.wet and isinstance(inlet.state, WetState) and not unit.takes_liquid:
                inlet = snapshot.onward[step.inlet] = self._as_gas(name, inlet, snapshot)
            snapshot.streams[step.inlet] = inlet
            if step.unknowns:
                if step.unknowns[0] not in self.guesses:
                    context.flow_scale = self.flow_scale or 1.0
                    for label, guess in zip(step.unknowns, unit.guess(inlet, context), strict=True):
                        self._unknown(label, guess)
                context.unknowns = [self._values[label] for label in step.unknowns]
            if name in self.layout.back_seals:
                seal, sign = self.layout.back_seals[name]
                context.flow = sign * self._flow(seal)
            outcome = self._outcome(name, unit, inlet, context)
            snapshot.residuals += outcome.residuals
        snapshot.outcomes[name] = outcome
        if outcome.obstacle is not None:
            snapshot.block(name, outcome.obstacle.of_unit(name))
        outlets = outcome.outlets
        if step.level or step.branches:
            outlets = self._share_out(step, outlets[0], snapshot)
        for port, stream in zip(step.outlets, outlets, strict=True):
            if port in self.layout.blocked and stream.mass_flow > 0:
                wording = "{port} sends gas to {unit}, which is stopped; take its flow to 0, or use a header"
                snapshot.block(name, SolveError(wording, port=port, unit=self.layout.blocked[port]))
            snapshot.streams[port] = stream
            if port in taps and name not in self.layout.supplies:
                stream = self._join(port, stream, [], self._tapped(port), snapshot)
            snapshot.onward[port] = stream

    def _outcome(self, name: str, unit: AnyUnit, inlet: Stream, context: Context) -> Outcome:
        """A unit is pure, so that of the last pass stands while it and all that it is told are the same."""
        told = inlet, context.speed, context.unknowns, context.flow, context.flow_scale
        last = self._last.get(name)
        if last is not None and last[0] is unit and last[1] == told:
            return last[2]
        outcome: Outcome = unit.evaluate(inlet, context)
        if drained := self.layout.drained.get(name):
            outcome.removed += tuple([outcome.outlets[index] for index in drained])
        self._last[name] = unit, told, outcome
        return outcome

    def follow(self, hints: Mapping[str, Hints]) -> None:
        """Let the units start their inner searches where those of another solve ended."""
        for name, own in hints.items():
            if name in self.contexts:
                self.contexts[name].hints.update(own)

    def hints(self) -> dict[str, Hints]:
        return {name: context.hints for name, context in self.contexts.items() if context.hints}

    def _as_gas(self, name: str, inlet: Stream, snapshot: Snapshot) -> Stream:
        """For a unit that takes no liquid: more than a mist is an obstacle, past which it carries on."""
        state = inlet.state
        try:
            check_single_phase(state)
        except LiquidError as error:
            obstacle = liquid_at(name, error, snapshot)
            snapshot.block(name, obstacle)
            if state.liquid_fraction > _MOSTLY_LIQUID:
                if obstacle.values.get("start") in self.layout.sources:
                    snapshot.obstacles.insert(
                        0, obstacle
                    )  # a liquid feed is the cause of what it met on its way
                raise obstacle from None
            return Stream(phases_of(state).present()[0].state, inlet.mass_flow)
        return Stream(at_ph(as_gas(state), state.pressure, state.enthalpy), inlet.mass_flow)

    def _share_out(self, step: Step, mixed: Stream, snapshot: Snapshot) -> tuple[Stream, ...]:
        """A header's residuals, and the flow of each of its lines."""
        snapshot.residuals += [
            math.log(snapshot.onward[port].pressure / mixed.pressure) for port in step.level
        ]
        if not step.branches:
            return (mixed,)
        if step.branches[0] not in self.guesses:
            starts = branch_flows(step, mixed, self.layout, snapshot.units, self.contexts)
            for label, start in zip(step.branches, starts, strict=True):
                self._unknown(label, Unknown(self.flow_factor * start, 0.0, scale=sum(starts) / len(starts)))
        flows = [self._values[label] for label in step.branches]
        size = sum([self.guesses[label].start for label in step.branches], 0.0)
        snapshot.residuals.append((sum(flows) - mixed.mass_flow) / size)
        return tuple([Stream(mixed.state, flow) for flow in flows])

    def _supply(self, name: str, snapshot: Snapshot) -> Stream:
        unit, label = snapshot.units[name], Label(name, "flow")
        state = unit.state(self.contexts[name])
        flow = 0.0 if name in self.layout.supplies else unit.mass_flow(state)
        if flow is None:
            if label not in self.guesses:
                start = self.nominal_flow(name, snapshot.units)
                self._unknown(
                    label, Unknown(start, 0.0 if label in self.layout.shutting_lines else 1e-6 * start)
                )
            flow = self._values[label]
        if self.passes == 1:
            may_vanish = label in self.layout.shutting_lines
            self.flow_scale = max(self.flow_scale, flow, self.guesses[label].start if may_vanish else 0.0)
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
        # The enthalpy of a vanishing flow is rounding noise, so it takes that state too.
        passing = sum([abs(mass_flow(part)) for part in iterated], 0.0)
        try:
            joined = self._join(inlet, still, sides, iterated, snapshot)
        except SolveError:
            if passing > _NEGLIGIBLE_FLOW * self.flow_scale:
                raise
            return still
        is_noise = not sides and passing < _UNRESOLVED_FLOW * self.flow_scale
        return Stream(still.state, joined.mass_flow) if is_noise else joined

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
                    "{point}: its seals and valves draw {drawn}, but only {arriving} arrives; close "
                    "them further or raise the flow",
                    point=point,
                    drawn=q.show(drawn, q.MASS_FLOW, 4),
                    arriving=q.show(total, q.MASS_FLOW, 4),
                ),
            )
        # Behind a shut check valve the solution has no flow, so the slopes there must have no corner.
        return Stream(state, max(total - drawn, -_OVERDRAWN * total if point.unit in self._shutting else 0.0))

    def _flow(self, passage: str) -> float:
        return mass_flow(self._assumed[passage]) if passage in self._assumed else 0.0

    def _in_transit(self, passage: str, snapshot: Snapshot) -> float:
        """What of its flow has passed a cooler of its own, but reaches the train only in the next pass."""
        end = self.layout.passages[passage][1]
        last = self.layout.anchors[end.unit][0] if end.unit in self.layout.anchors else None
        if last is None or last not in self.layout.recycles:
            return 0.0
        feeding = [max(self._flow(name), 0.0) for name, sign in self.layout.taps[end] if sign > 0]
        share = max(self._flow(passage), 0.0) / sum(feeding) if any(feeding) else 1 / len(feeding)
        return share * (snapshot.onward[last].mass_flow - self._flow(str(last)))

    def _mount(self, shaft: str, snapshot: Snapshot) -> None:
        plan, units = self.layout.rotors[shaft], snapshot.units
        flows = {seal: self._flow(seal) for seal in self.layout.lands}
        snapshot.rotors[shaft] = Rotor(
            plan,
            units[shaft].cavities(),
            units,
            snapshot.outcomes,
            snapshot.onward,
            flows,
            self.ambient.pressure,
        )

    def _conduct(self, name: str, snapshot: Snapshot) -> None:
        start, end = self.layout.passages[name]
        inlet, outlet, context = snapshot.onward[start].state, snapshot.onward[end].state, self.contexts[name]
        context.flow, ends = self._flow(name), (inlet, outlet)
        if (land := self.layout.lands.get(name)) is not None:
            rotor = snapshot.rotors[self.layout.rotor_of[name]]
            place = self._on_rotors[name]
            ends, place.cavity = rotor.at_seal(land, inlet, outlet), rotor.wheel_before(land)
            place.hub = rotor.drum_hub(land) if snapshot.units[name].is_drum else 0.0
        if not isinstance(snapshot.units[name], Seal):
            context.flow -= self._in_transit(name, snapshot)
        context.read = partial(_read_below, snapshot, beside(name, ""))
        # On a header, a blow-off may pass more than the one stage that it protects.
        context.vented = end.unit in self.layout.vents and not self.layout.manifolds
        outcome = snapshot.outcomes[name] = snapshot.units[name].conduct(*ends, context)
        snapshot.transfers[name] = self.mixer.transfer(inlet if outcome.flow >= 0 else outlet, outcome.flow)
        if name in self._loops:
            snapshot.transfers[name] = circulating(name, self._loops[name], snapshot, self.wet)
        if outcome.obstacle is not None:
            snapshot.block(name, outcome.obstacle.of_unit(name))

    def _arriving(self, point: Port, snapshot: Snapshot) -> float:
        return sum([sign * snapshot.outcomes[name].flow for name, sign in self.layout.taps[point]], 0.0)

    def report_reservoir(self, name: str, snapshot: Snapshot) -> None:
        unit = snapshot.units[name]
        if name in self.layout.supplies:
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


def _read_below(snapshot: Snapshot, prefix: str, path: str) -> Any:
    return snapshot.value(prefix + path)
