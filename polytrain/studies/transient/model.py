"""The equations of a transient: from the time and the states, the rate of each state."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import pi
from typing import Any, NamedTuple

from polytrain.assumptions import Assumption
from polytrain.errors import InputError, PolytrainError, SolveError, unknown_name
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.graph.nesting import beside, split_path
from polytrain.flowsheet.scenario import Controller
from polytrain.flowsheet.solving.network import Network
from polytrain.flowsheet.values.paths import find_input
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.mixing import Mixer
from polytrain.kit.roles import Outcome, RotorContext
from polytrain.kit.roles.motion import ACTUATORS
from polytrain.kit.stream import Stream
from polytrain.properties import Gas, State, at_pt
from polytrain.studies.transient.boundaries import Boundaries, Draw
from polytrain.studies.transient.circuit import Circuit
from polytrain.studies.transient.composition import Blends
from polytrain.studies.transient.control import SpecLoop, SurgeLoop, frozen
from polytrain.studies.transient.elements import (
    NO_FLOW,
    Element,
    Link,
    Passed,
    Running,
    Stage,
    across,
    carried,
)
from polytrain.studies.transient.inputs import Inputs, stroke_of
from polytrain.studies.transient.instant import Instant
from polytrain.studies.transient.nodes import Held, Node
from polytrain.studies.transient.rotors import GearTrain, Mode, roots
from polytrain.studies.transient.vector import Memory, States

_SEAL_LAG = 0.01  # s, in which the gas behind a wheel follows the flow of its seal; assumed
_UNWATCHED = 1e12  # the slack of a sum that nothing depends on
_CLOSING = 0.1  # of the pressure, lost at the usual flow when a blocked line is half shut; assumed
_CREEP = 0.01  # of its usual flow; a smaller one renews the gas of a point ever less
_STILL = Running()


class Plan(NamedTuple):
    """What a run's events will ask of its model."""

    blocked: Collection[str] = ()
    gases: Sequence[Gas] = ()  # that feeds will supply later
    tunings: Sequence[Controller] = ()


class Model:
    """Built once from the steady solution. Events change `inputs` and the modes of its parts."""

    def __init__(self, result: Result, plan: Plan):
        self.steady, self.inputs = result._solution.snapshot, Inputs(result)
        self.layout, self.states, self.memory = self.steady.layout, States(), Memory()
        self.is_wet = result._solution.restart.wet
        self.network = Network(self.inputs.case.problem()._replace(wet=self.is_wet))
        self.network.set_speeds(self.steady.units)
        self.contexts = self.network.contexts
        self._ends = Boundaries(self.steady, self.inputs.case.controls, self.inputs.target)
        self.circuit = Circuit(self.steady, self.contexts, self._ends, plan.blocked)
        self.assumptions: list[Assumption] = [*self._ends.assumptions()]
        self.trains = [
            GearTrain(root, self.layout, self.steady.units, self.contexts[root].speed)
            for root in roots(self.layout, self.steady.units)
        ]
        self.stages = {name: each for name, each in self.circuit.elements.items() if isinstance(each, Stage)}
        self.surge_loops: dict[str, SurgeLoop] = {}
        self.spec_loops: list[SpecLoop] = []
        self._readers: set[str] = set()
        self._place_gas(plan)
        for train in (train for train in self.trains if train.is_free):
            self.release(train)
        self._place_surge_loops()
        self.spec_loops += self._spec_loops(plan.tunings)

    def _place_gas(self, plan: Plan) -> None:
        steady, circuit, states = self.steady, self.circuit, self.states
        streams = [*steady.onward.values(), *steady.streams.values()]
        supplied = [node.steady.gas for node in circuit.reservoirs.values()]
        parts = self.is_wet or any(
            (len(each.ends) > 1 and len({s.gas for s in steady.outcomes[name].outlets}) > 1)
            or steady.units[name].reacts
            for name, each in circuit.elements.items()
        )
        self.network.mixer = Mixer([*supplied, *plan.gases], steady.mixer.components, self.is_wet)
        self.blends = Blends([*supplied, *plan.gases, *(stream.gas for stream in streams)], parts)
        self.width = 2 + len(self.blends.keys)
        for node in circuit.volumes:
            node.place(states, self.blends, self.is_wet)
        for element in circuit.all_elements:
            self.contexts[element.name].flow_scale = circuit.flow_scale
            element.place(states, self.blends, self.contexts[element.name])
        self._seal_flows = {
            seal: states.add(flow := steady.outcomes[seal].flow, max(abs(flow), 1e-3 * circuit.flow_scale))
            for seal, _ in self.layout.back_seals.values()
        }
        # What has left the train, summed: mass, energy, and each key component.
        self.gone = min(states.add(0.0, 1.0, _UNWATCHED) for _ in range(self.width))

    def ignores(self, target: str) -> str | None:
        """Return the input that is varied for a target, if neither a controller nor a boundary follows it."""
        followed = self._ends.followed | {loop.path for loop in self.spec_loops}
        idle = (control for control in self.inputs.case.controls if control.path not in followed)
        return next((c.path for c in idle if c.goal is not None and c.goal.path == target), None)

    def overrules(self, path: str) -> bool:
        """Tell whether an input follows from the train in this run, whatever it is set to."""
        is_free = any(train.is_free and path in train.speed_paths for train in self.trains)
        return is_free or path in self._ends.taken - self._ends.settable

    def stopped(self) -> set[str]:
        """Return the units of the trains that have tripped, or are still starting."""
        trains = (each for each in self.trains if each.mode is not Mode.DRIVEN and not each.is_free)
        return {name for each in trains for name in each.members}

    def release(self, train: GearTrain) -> None:
        """Make a train's speed a state."""
        if train.at is None:
            self.assumptions += train.weigh(self.steady.units, self.layout)
            train.at = self.states.add(train.steady_speed or 0.0, train.steady_speed or 1.0, 0.1)

    def _place_surge_loops(self) -> None:
        for name in self.layout.passages:
            unit, prefix = self.steady.units[name], name[: name.rfind(".") + 1]
            if unit.surge_control is not None:
                guarded = tuple(f"{prefix}{each}." for each in unit.protected)
                stages = [stage for stage in self.stages if f"{stage}.".startswith(guarded)]
                if not stages:
                    raise InputError("in a transient it can protect only stages with curves").of_unit(name)
                flow = max(self.steady.outcomes[stage].results["surge_flow"] for stage in stages)
                self.surge_loops[name] = SurgeLoop(self.states, name, self.steady, stages, flow)
                self.assumptions += self.surge_loops[name].assumptions

    def _spec_loops(self, tunings: Sequence[Controller]) -> Iterator[SpecLoop]:
        case, parts = self.inputs.case, self.steady.units
        free = {f"{train.root}.speed" for train in self.trains if train.is_free}
        controls = {c.path: c for c in case.controls if c.path not in self._ends.taken and c.path not in free}
        tuned = {tuning.vary: tuning for tuning in tunings}
        for path in tuned.keys() - controls.keys():
            raise unknown_name("input that a specification's controller moves", path, controls).within(
                "controllers"
            )
        for path, control in controls.items():
            (name, key), tuning = split_path(path, parts), tuned.get(path)
            value = find_input(path, case.units, case.ambient)[1] or 0.0
            if tuning and tuning.frozen:
                continue
            if control.after is not None:
                self.assumptions.append(frozen(control, value, "control in sequence is not followed"))
            elif tuning or key in ACTUATORS or key in parts[name].strokes() or name in self.layout.sources:
                yield SpecLoop(self.states, control, float(value), stroke_of(path, parts), tuning)
            else:
                self.assumptions.append(frozen(control, value, "it describes the equipment"))

    def finish(self) -> list[float]:
        """Return the first states, once every state has its place."""
        self.size = len(self.states.start)
        for place, node in enumerate(self.circuit.reservoirs.values()):
            node.at = self.size + place * self.width
        y = list(self.states.start)
        rates = self.evaluate(0.0, y).rates
        for element in self.circuit.all_elements:  # the flow's state of a shut check valve is its seating
            is_shut = element.is_one_way and element.steady_flow < NO_FLOW * element.usual_flow
            if is_shut and element.at is not None and not isinstance(element, Draw):
                y[element.at] = min(rates[element.at] * element.inertia / element.seat, 0.0)
        return y

    def moved(self, y: Sequence[float]) -> dict[str, float]:
        """Return the inputs that controllers have moved."""
        return {
            loop.path: loop.position(y) for loop in self.spec_loops if loop.path not in self.inputs.manual
        }

    def evaluate(self, time: float, y: Sequence[float]) -> Instant:
        """Return the train at one instant, with the rate of each state."""
        self.inputs.time, memory = time, self.memory
        numbers = tuple((self.inputs.ramping() | self.moved(y)).items())
        units, ambient = memory.recall(self.inputs, self.inputs.units, self.inputs.case, numbers)
        if ambient is not self.network.ambient:
            self.network.ambient = ambient
            for context in self.contexts.values():
                context.ambient = ambient
            memory.clear()
        now = Instant(self, Snapshot(self.layout, self.network.mixer, ambient, units), y)
        name = ""
        try:
            self._hold(now)
            self._turn(now)
            for element in self.circuit.all_elements:
                name = element.name
                self._pass(now, element)
            for name in self.layout.passages:
                self._leak(now, name)
        except PolytrainError as error:
            raise error.of_unit(name) if name else error from None
        except (ArithmeticError, ValueError) as error:
            raise SolveError("its model has no value here ({cause})", cause=error).of_unit(name) from None
        self._squeeze_stubs(now)
        self._speed_flows_up(now)
        self._speed_shafts_up(now)
        self._control(now)
        rates = now.rates
        for node in self.circuit.volumes:
            rates[node.at + 1] -= node.zero * rates[node.at]
        for part in range(self.width):
            rates[self.gone + part] += sum(rates[self.size + part :: self.width])
        return now

    def _hold(self, now: Instant) -> None:
        recall, held, y = self.memory.recall, now.held, now.y
        for node in self.circuit.volumes:
            held[node] = recall(node, node.held, *y[node.at : node.at + self.width])
        for name, reservoir in self.circuit.reservoirs.items():
            try:
                state = reservoir.state(now.train.units)
                if self._ends.imposes_its_flow(name):
                    state = at_pt(
                        state.gas, held[self.circuit.gates[name].end].state.pressure, state.temperature
                    )
            except PolytrainError as error:
                raise error.of_unit(name) from None
            held[reservoir] = recall(reservoir, self._supplied, state)

    def _supplied(self, state: State) -> Held:
        return Held(state, self.blends.shares(state.gas))

    def _turn(self, now: Instant) -> None:
        units = now.train.units
        for train in self.trains:
            is_driven = train.mode is Mode.DRIVEN or train.at is None
            speed = units[train.root].own_speed(None) if is_driven else now.y[train.at or 0]
            speeds, slowing = train.speeds(units, speed)
            for shaft, own in speeds.items():
                now.turned |= dict.fromkeys((shaft, *self.layout.drives[shaft]), Running(own, slowing))
        for wheel, (seal, sign) in self.layout.back_seals.items():
            now.turned[wheel] = now.turned[wheel]._replace(back_flow=sign * now.y[self._seal_flows[seal]])

    def _pass(self, now: Instant, element: Element) -> None:
        name, y, is_link = element.name, now.y, isinstance(element, Link)
        flow = 0.0 if element.at is None else y[element.at]
        if element.is_one_way:
            flow = max(flow, 0.0)
        if element.shut_by:
            flow *= self.inputs.open_share(element.shut_by)
        passed = now.passed[element] = self.memory.recall(
            element,
            element.run,
            None if is_link else now.train.units[name],
            now.held[element.start],
            now.held[element.end],
            flow,
            _STILL if is_link else now.turned.get(name, _STILL),
            0.0 if element.metal_at is None else y[element.metal_at],
        )
        self._book(now, passed)
        if not is_link:
            now.train.outcomes[name] = passed.outcome
        if element.metal_at is not None:
            now.rates[element.metal_at] = passed.warming

    def _book(self, now: Instant, passed: Passed) -> None:
        rates = now.rates
        for node, parts in passed.moves:
            at = self.gone if node is None else node.at
            for part in parts:
                rates[at] += part
                at += 1
        rates[self.gone + 1] += passed.outcome.heat - passed.outcome.power

    def _squeeze_stubs(self, now: Instant) -> None:
        """Let a point without a volume gain more of its own gas; only what flows through it renews that.

        Else its gas would change sharply at no flow, which stalls the integrator in a line at rest.
        """
        rates = now.rates
        for node, ways in self.circuit.stubs.items():
            gained = max(rates[node.at], 0.0)
            for way in ways:
                giver = way.end if node is way.start else way.start
                brought = next((parts for to, parts in now.passed[way].moves if to is node), [0.0])
                if brought[0] > 0 and not giver.is_assumed:
                    through = max(brought[0] - gained, 0.0)
                    kept = brought[0] - through * min(through / (_CREEP * node.flow), 1.0)
                    for part, own in enumerate(carried(now.held[node], kept)):
                        change = own - brought[part] * kept / brought[0]
                        rates[node.at + part] += change
                        rates[giver.at + part] -= change

    def _leak(self, now: Instant, name: str) -> None:
        start, end = (self.circuit.node_of[point] for point in self.layout.passages[name])
        told: tuple[Any, ...] = ()
        if (loop := self.surge_loops.get(name)) is not None:
            told = (loop.position(now.y),)
        elif (land := self.layout.lands.get(name)) is not None:
            wheels = [now.train.outcomes[face.wheel].cavity for face in land[:2] if face.wheel]
            flow = now.y[self._seal_flows[name]] if name in self._seal_flows else 0.0
            told = wheels, flow, now.train.units[self.layout.rotor_of[name]]
        if name in self._readers:  # what it reads is not among its arguments, so nothing is kept of it
            told = (*told, object())
        self._now = now
        up, down = now.held[start], now.held[end]
        own = self.memory.recall(
            name, self._conducted, name, now.train.units[name], up.state, down.state, told
        )
        passed = Passed(own.flow, across(start, end, up, down, own.flow), own)
        self._book(now, passed)
        now.train.outcomes[name] = passed.outcome
        if (at := self._seal_flows.get(name)) is not None:
            now.rates[at] = (passed.flow - now.y[at]) / _SEAL_LAG

    def _conducted(self, name: str, unit: Any, inlet: State, outlet: State, told: Any) -> Outcome:
        ends, context = (inlet, outlet), self.contexts[name]
        if (land := self.layout.lands.get(name)) is not None and isinstance(context, RotorContext):
            rotor = self.rotor(self._now, self.layout.rotor_of[name])
            ends, context.cavity = rotor.at_seal(land, *ends), rotor.wheel_before(land)
            context.hub = rotor.drum_hub(land) if unit.is_drum else 0.0
        if (loop := self.surge_loops.get(name)) is not None:
            return unit.at_opening(*ends, loop.valve_size(unit), told[0])  # type: ignore[no-any-return]
        context.read = partial(self._read_for, name)
        return unit.conduct(*ends, context)  # type: ignore[no-any-return]

    def _read_for(self, passage: str, path: str) -> Any:
        self._readers.add(passage)
        return self._now.train.value(beside(passage, path))

    def rotor(self, now: Instant, shaft: str) -> Rotor:
        """Return a shaft's outline at an instant. The pressures on it are worked out when first read."""
        train = now.train
        if not train.rotors:
            train.onward |= {
                port: Stream(now.held[node].state, 0.0) for port, node in self.circuit.node_of.items()
            }
            flows = dict.fromkeys(self.layout.lands, 0.0) | {
                s: now.y[at] for s, at in self._seal_flows.items()
            }
            for name, plan in self.layout.rotors.items():
                cavities, pressure = train.units[name].cavities(), train.ambient.pressure
                train.rotors[name] = Rotor(
                    plan, cavities, train.units, train.outcomes, train.onward, flows, pressure
                )
        return train.rotors[shaft]

    def _speed_flows_up(self, now: Instant) -> None:
        rates, y, held = now.rates, now.y, now.held
        rising: dict[Node, float] = {
            node: held[node].state.pressure / y[node.at] * rates[node.at] * node.exponent
            for node in self.circuit.volumes
        }
        for element in self.circuit.all_elements:
            if (at := element.at) is None or not self.inputs.open_share(element.shut_by):
                continue  # a blocked line's state counts no more, and must not hold the integrator up
            start, end, push = element.start, element.end, now.passed[element].push
            if isinstance(element, Draw):
                if element.held is None:
                    pressures = held[start].state.pressure, held[end].state.pressure
                    rates[at] = element.rate(y[at], self._asked(now, element), *pressures)
                    continue
                push = held[start].state.pressure - element.held
            push += (start.lag + element.lag) * rising.get(start, 0.0) - (end.lag + element.lag) * rising.get(
                end, 0.0
            )
            if element.is_one_way:
                push -= element.seat * min(y[at], 0.0)
            if element.shut_by:
                push -= _CLOSING * element.seat * (1 - self.inputs.open_share(element.shut_by)) * y[at]
            rates[at] = push / element.inertia

    def _asked(self, now: Instant, draw: Draw) -> float:
        """Return the flow that leaves the start of a draw's line at what is given there."""
        first = now.held[draw.line[0] if draw.line else draw.start].state
        asked = now.passed[draw].flow + sum([now.rates[node.at] for node in draw.line]) if draw.line else 0.0
        if draw.wanted is not None:
            return asked + draw.wanted(now.train.units, first, now.held[draw.start].state)
        assert draw.branch is not None
        name, port = draw.branch
        outlet = now.train.outcomes[name].outlets[now.train.units[name].ports.index(port)]
        return asked + draw.levelling(first.pressure - outlet.pressure)

    def carry(self, now: Instant, train: GearTrain) -> Outcome:
        """Return the outcome of a train's root, at the speed that it is rated at, and keep its shafts'."""
        snapshot, slowing = now.train, now.turned[train.root].slowing
        for shaft in reversed(train.shafts):
            loads = [
                (snapshot.units[name], snapshot.outcomes[name], name) for name in self.layout.drives[shaft]
            ]
            carried = [  # the same torque, at the rated speed
                (
                    unit,
                    own if slowing == 1 or name in train.shafts else replace(own, power=own.power / slowing),
                )
                for unit, own, name in loads
            ]
            thrust = self.rotor(now, shaft).thrust if shaft in self.layout.rotors else None
            self.contexts[shaft].speed = now.turned[shaft].speed
            snapshot.outcomes[shaft] = snapshot.units[shaft].carry(carried, thrust, self.contexts[shaft])
        return snapshot.outcomes[train.root]

    def _speed_shafts_up(self, now: Instant) -> None:
        for train in self.trains:
            if train.at is not None and train.mode is not Mode.DRIVEN:
                speed, full = now.y[train.at], now.train.units[train.root].own_speed(None)
                load = self.carry(now, train).power / ((now.turned[train.root].speed or 0.0) * pi / 30)
                now.rates[train.at] = train.acceleration(speed, train.driving_torque(speed, full) - load)

    def _control(self, now: Instant) -> None:
        if self.surge_loops:
            margins = now.margins()
            for name, valve in self.surge_loops.items():
                valve.act(now.y, now.rates, now.train.units[name], margins)
        for loop in self.spec_loops:
            if loop.is_on and loop.slopes and loop.path not in self.inputs.manual:
                goals = self.inputs.goals(loop.path)
                loop.steer(now.y, now.rates, loop.step(now.y, goals, loop.misses(now.whole(), goals)))
        if self.spec_loops and any(map(now.speeding_power, self.trains)):
            now.reopen()
