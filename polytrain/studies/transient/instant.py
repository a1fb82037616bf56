"""A train at one instant of a transient, which can be read by path as a steady one is."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import pi
from typing import TYPE_CHECKING, Any

from polytrain import quantities as q
from polytrain.errors import PolytrainError
from polytrain.flowsheet.graph.connections import INLET, Port
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.roles import Outcome
from polytrain.kit.stream import Stream
from polytrain.properties import State, WetState
from polytrain.studies.transient.elements import NO_FLOW, Element, Passed, Running, scaled
from polytrain.studies.transient.nodes import Held, Node, Reservoir
from polytrain.studies.transient.rotors import GearTrain, Mode

if TYPE_CHECKING:
    from polytrain.studies.transient.model import Model


class Instant:
    """`train` has at first only what the rates need; `whole` adds every stream and outcome."""

    def __init__(self, model: "Model", train: Snapshot, y: Sequence[float]):
        self._model, self.train, self.y, self._time = model, train, y, model.inputs.time
        self._circuit, self._layout = model.circuit, model.layout
        # After the states come the reservoirs, whose gains are summed but not integrated one by one.
        self.rates = [0.0] * (model.size + model.width * len(model.circuit.reservoirs))
        self.held: dict[Node, Held] = {}
        self.turned: dict[str, Running] = {}
        self.passed: dict[Element, Passed] = {}
        self._is_whole = False
        self._flows: dict[Port, float] = {}

    def margins(self) -> dict[str, float]:
        return {name: self.train.outcomes[name].results["surge_margin"] for name in self._model.stages}

    def slowing(self, name: str) -> float:
        return self.turned[name].slowing if name in self.turned else 1.0

    def whole(self) -> Snapshot:
        train, layout = self.train, self._layout
        if self._is_whole:
            return train
        self._is_whole = True
        for gear_train in self._model.trains:
            self._shafts(gear_train)
        for name in layout.passages:
            start, end = (self.held[self._circuit.node_of[point]].state for point in layout.passages[name])
            flow = train.outcomes[name].flow
            train.transfers[name] = train.mixer.transfer(start if flow >= 0 else end, flow)
        for name, element in self._circuit.elements.items():
            self._of_an_element(name, element)
        for step in layout.steps:
            if step.name not in self._circuit.elements and step.name not in layout.supplies:
                self._of_a_point(step.name, step.outlets)
        for port, node in self._circuit.node_of.items():
            flow = (
                train.streams[port].mass_flow + self._tapped(port) * (port.name != INLET)
                if port in train.streams
                else 0.0
            )
            train.onward[port] = Stream(self.held[node].state, flow)
        for name in layout.reservoirs:
            self._model.network.report_reservoir(name, train)
        for name, loop in self._model.surge_loops.items():
            margin = min(train.outcomes[stage].results["surge_margin"] for stage in loop.stages)
            train.outcomes[name] = replace(
                own := train.outcomes[name], results=own.results | {"surge_margin": margin}
            )
        for name in layout.drivers:
            with suppress(PolytrainError):  # such as a turbine's load beyond its curves
                self._driver(name)
        train.outcomes |= {name: Outcome((), {}) for name in (*layout.assemblies, *layout.tariffs)}
        return train

    def _shafts(self, gear_train: GearTrain) -> None:
        train, slowing = self.train, self.slowing(gear_train.root)
        root = self._model.carry(self, gear_train)
        if not gear_train.is_free and "driver_power" in root.results:
            own = root.results["driver_power"] / root.power if root.power else 1.0
            root.results["driver_power"] = (
                own * self._driving_power(gear_train, root.power * slowing) / slowing
            )
        for shaft in gear_train.shafts if slowing < 1 else ():
            rated = train.outcomes[shaft]
            slow = scaled(train.units[shaft], rated, slowing, (q.POWER, q.SPEED))
            train.outcomes[shaft] = replace(slow, details=rated.details, distance=rated.distance)

    def speeding_power(self, gear_train: GearTrain) -> float:
        """Return the power that goes into a driven train's inertia, while a ramp or a controller moves it."""
        if gear_train.mode is not Mode.DRIVEN or not gear_train.inertia:
            return 0.0
        inputs, loops = self._model.inputs, self._model.spec_loops
        rate = sum([self.rates[loop.at] for loop in loops if loop.path in gear_train.speed_paths])
        rate += sum([inputs.ramps[p].slope(self._time) for p in gear_train.speed_paths if p in inputs.ramps])
        speed = self.train.units[gear_train.root].own_speed(None)
        return float(gear_train.inertia * speed * rate * (pi / 30) ** 2)

    def reopen(self) -> None:
        """Let `whole` work again, now that the controllers that have read it have their rates."""
        self._is_whole = False
        self.train._details.clear()

    def _driving_power(self, gear_train: GearTrain, load: float) -> float:
        if gear_train.mode is Mode.DRIVEN:
            return load + self.speeding_power(gear_train)
        speed, full = self.y[gear_train.at or 0], self.train.units[gear_train.root].own_speed(None)
        return gear_train.driving_torque(speed, full) * speed * pi / 30

    def _driver(self, name: str) -> None:
        train, loads = self.train, self._layout.drivers[name]
        unit, speed = train.units[name], self.turned[loads[0]].speed if loads[0] in self.turned else None
        own = next((each for each in self._model.trains if name in each.drivers), None)
        power = sum([train.outcomes[load].power + train.units[load].coupling_loss for load in loads])
        if own is not None:
            power = self._driving_power(own, power)
        outcome = unit.supply(power, speed, self._model.contexts[name])
        train.outcomes[name] = scaled(unit, outcome, 0.0) if own and own.mode is Mode.COASTING else outcome

    def _tapped(self, point: Port) -> float:
        return sum([sign * self.train.outcomes[name].flow for name, sign in self._layout.taps.get(point, ())])

    def _of_an_element(self, name: str, element: Element) -> None:
        train, passed, step = self.train, self.passed[element], self._layout.step(name)
        outcome, flow = passed.outcome, passed.flow
        up, down = self.held[element.start].state, self.held[element.end].state
        entering, leaving = Stream(up, flow), Stream(down, flow)
        if self.slowing(name) < 1 and abs(flow) < NO_FLOW * element.usual_flow:
            pass  # a machine at rest has the gas of its line behind it
        elif flow >= 0 and outcome.outlets:
            leaving = Stream(
                _at_pressure(outcome.outlets[0].state, down.pressure), outcome.outlets[0].mass_flow
            )
        elif flow > 0:
            with suppress(PolytrainError):
                enthalpy = up.enthalpy + (passed.moment.work if passed.moment else 0.0)
                leaving = Stream(self._model.contexts[name].at_ph(up, down.pressure, enthalpy), flow)
        outlets = (leaving, *outcome.outlets[1:])
        train.streams[Port(name, INLET)] = entering
        train.streams |= zip(step.outlets, outlets, strict=True)
        results = outcome.results
        if "pressure_drop" in results:
            results = results | {"pressure_drop": up.pressure - down.pressure}
        drained = tuple([outlets[index] for index in self._layout.drained.get(name, ())])
        train.outcomes[name] = replace(
            outcome, outlets=outlets, results=results, removed=outcome.removed + drained
        )

    def _of_a_point(self, name: str, outlets: Sequence[Port]) -> None:
        """Report a feed, a product or a junction."""
        train, unit = self.train, self.train.units[name]
        if name in self._layout.sources:
            reservoir = self._circuit.reservoirs[name]
            stream = train.streams[outlets[0]] = Stream(
                self.held[reservoir].state, 0.0 - self.rates[reservoir.at]
            )
            train.outcomes[name] = unit.report(stream)
            return
        port = Port(name, INLET)
        node, main = self._circuit.node_of[port], self._layout.step(name).main
        stream = Stream(self.held[node].state, self._entering(port))
        if isinstance(node, Reservoir) and node.name == name and main is not None and stream.mass_flow > 0:
            link = self._circuit.links.get(main)
            arriving = train.streams[main].state if link is None else self.held[link.start].state
            stream = stream._replace(state=_at_pressure(arriving, stream.pressure) if link else arriving)
        train.streams[port] = stream
        train.streams |= {
            outlet: Stream(stream.state, self._along(outlet) - self._tapped(outlet)) for outlet in outlets
        }
        train.outcomes[name] = unit.evaluate(stream, self._model.contexts[name])

    def _entering(self, port: Port) -> float:
        """Return the flow into a unit. That of a junction is what leaves it, since it may store gas."""
        name, circuit = port.unit, self._circuit
        if name in circuit.elements:
            return self.passed[circuit.elements[name]].flow
        if name in circuit.reservoirs:
            return self.rates[circuit.reservoirs[name].at]
        if port in self._layout.dead_ends:
            taps = self._layout.taps[port]
            return sum([max(-sign * self.train.outcomes[each].flow, 0.0) for each, sign in taps])
        return sum([self._along(outlet) - self._tapped(outlet) for outlet in self._layout.step(name).outlets])

    def _along(self, start: Port) -> float:
        """Return the flow in the line that leaves a junction."""
        if start not in self._flows:
            link, end = self._circuit.links.get(start), self._layout.lines.get(start)
            if link is not None:
                self._flows[start] = self.passed[link].flow
            else:
                self._flows[start] = 0.0 if end is None else self._entering(end) - self._tapped(end)
        return self._flows[start]

    def read(self, path: str) -> Any:
        """Return the value at a path; None if it has none now, as a stage's efficiency has none in surge."""
        try:
            return self.whole().value(path)
        except (PolytrainError, ArithmeticError, LookupError, ValueError, TypeError):
            return None


def _at_pressure(state: State, pressure: float) -> State:
    """Return a state at a pressure close to its own."""
    if isinstance(state, WetState):
        return state
    return state._replace(
        pressure=pressure,
        density=state.density + (pressure - state.pressure) / state.dp_ddensity
        if abs(pressure - state.pressure) < 0.01 * pressure
        else state.density * pressure / state.pressure,
    )
