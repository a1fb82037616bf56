"""What events do to a model: trips, starts, new inputs and blocked lines."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.graph.reach import following, reached
from polytrain.flowsheet.scenario import Controller, Event
from polytrain.kit.roles import Context
from polytrain.properties import Gas, State
from polytrain.studies.transient.boundaries import Draw
from polytrain.studies.transient.control import SurgeLoop
from polytrain.studies.transient.inputs import Inputs, stroke_of
from polytrain.studies.transient.model import Model, Plan
from polytrain.studies.transient.nodes import Volume
from polytrain.studies.transient.rotors import GearTrain, Mode, trains_named


class Action(NamedTuple):
    """Something to do to the model, and to its states, at one time."""

    time: float
    do: Callable[[list[float]], None]


def _placed(number: int) -> Any:
    return InputError.placed(f"transient: events: {number}")


def in_order(events: Sequence[Event]) -> list[tuple[int, Event]]:
    """Return them by time, each with its number as written."""
    return sorted(enumerate(events, 1), key=lambda pair: float(pair[1].at))


def plan(steady: Result, events: Sequence[Event], tunings: Sequence[Controller]) -> Plan:
    """Try each change on the case alone, so that a wrong one is refused before any time is spent."""
    inputs, layout = Inputs(steady), steady.flowsheet.layout
    ends = [
        name
        for name in (*layout.sources, *layout.products, *layout.vent_lines)
        if name not in layout.supplies
    ]
    gases: list[Gas] = []
    for number, event in in_order(events):
        with _placed(number):
            if event.block is not None and event.block not in ends:
                if event.block not in inputs.case.parts:
                    raise unknown_name("feed or product", event.block, ends)
                raise InputError(
                    f"block takes the feed or product of a line: {', '.join(ends)}; shut a valve with set"
                )
            if event.set is not None:
                inputs.time = float(event.at)
                inputs.change(event.set.values, event.set.from_file, event.over or 0.0, {})
                units, context = inputs.case.parts, Context(inputs.case.ambient)
                context.wet = steady._solution.restart.wet
                gases += [units[name].state(context).gas for name in layout.sources]  # type: ignore[attr-defined]
    return Plan({event.block for event in events if event.block}, gases, tunings)


class Director:
    """Turns events into actions, and keeps valves, controllers and consumers in step with the shafts."""

    def __init__(self, model: Model, events: Sequence[Event]):
        self._model, self.actions = model, list[Action]()
        self.at_rest: list[GearTrain] = []
        self._tripped: dict[GearTrain, float] = {}  # when, unless it starts again
        last: dict[GearTrain, str] = {}
        for number, event in in_order(events):
            if (name := event.trip or event.start) is None:
                with _placed(number):
                    self.actions += self._of_inputs(event)
                continue
            with _placed(number):
                trains = trains_named(name, model.trains, model.layout, model.steady.units)
                kind = "trip" if event.trip else "start"
                if twice := [train for train in trains if last.get(train) == kind]:
                    raise InputError(f"an earlier event {kind}s {twice[0].root} already")
            for train in trains:
                model.release(train)
                if event.start:
                    train.prepare_start(model.steady.units)
                    self.at_rest += [train] * (train not in last)
                last[train] = kind
                self.actions += self._of_a_train(
                    float(event.at), train, Mode.COASTING if event.trip else Mode.STARTING
                )
                self._tripped[train] = float(event.at) if event.trip else inf
        self.actions.sort(key=lambda action: action.time)

    def is_idle(self, path: str, time: float) -> bool:
        """Tell whether a path is the speed, or a controller's target, of a train that stays tripped."""
        tripped = [train for train, when in self._tripped.items() if when <= time]
        varied = [c.path for c in self._model.inputs.case.controls if c.goal and c.goal.path == path]
        if varied:
            units = {name for each in tripped for name in each.members}
            return all(self._is_of(own, units) for own in varied)
        return any(path in train.speed_paths for train in tripped)

    def _is_of(self, path: str, units: set[str]) -> bool:
        """Tell whether an input belongs to one of these units, or to the machine that it is in."""
        owner = split_path(path, self._model.steady.units)[0]
        return any(f"{name}.".startswith(f"{owner}.") for name in units)

    def _of_inputs(self, event: Event) -> Iterator[Action]:
        model, over = self._model, float(event.over or 0.0)
        if event.set is None:
            yield Action(float(event.at), lambda _: model.inputs.shut(event.block or "", over))
            return
        by_delay: dict[float, dict[str, Any]] = {}
        for path, value in event.set.values.items():
            stroke = stroke_of(path, model.steady.units)
            by_delay.setdefault(float(stroke.dead_time or 0.0), {})[path] = value
            if (varied := model.ignores(path)) is not None:
                raise InputError(f"{path} is the target of {varied}, which no controller moves in this run")
            if model.overrules(path):
                raise InputError(
                    f"{path} follows from the train in this run, so it cannot be set; set its "
                    "specification's target, or give it a value in the case"
                )
            if not over and any(path in train.speed_paths for train in model.trains):
                why = "the driver is taken to change it at once, whatever the inertia; give over for a ramp"
                model.assumptions.append(Assumption(path, "a jump", why))
            if any(control.path == path for control in model.inputs.case.controls):
                why = "the event takes it from its specification, which stays off from then on"
                model.assumptions.append(Assumption(path, "manual", why))
        for delay, values in by_delay.items():
            yield Action(event.at + delay, partial(self._change, values, event.set.from_file, over))

    def _change(self, values: dict[str, Any], from_file: bool, over: float, y: list[float]) -> None:
        self._model.inputs.change(values, from_file, over, self._model.moved(y))

    def _valves(self, train: GearTrain) -> Iterator[SurgeLoop]:
        for name, valve in self._model.surge_loops.items():
            if self._model.steady.units[name].surge_control.opens_on_trip and train.members & set(
                valve.stages
            ):
                yield valve

    def _of_a_train(self, time: float, train: GearTrain, mode: Mode) -> Iterator[Action]:
        yield Action(time, partial(self.switch, train, mode))
        for valve in self._valves(train):
            yield Action(time + (valve.stroke.dead_time or 0.0), partial(self._force, valve, train))

    def _force(self, valve: SurgeLoop, train: GearTrain, _: list[float]) -> None:
        valve.is_forced = valve.is_forced or train.mode is not Mode.DRIVEN

    def switch(self, train: GearTrain, mode: Mode, y: list[float]) -> None:
        """Put a train in another mode, with all that follows from that."""
        model = self._model
        now = model.evaluate(model.inputs.time, y)
        if train.mode is Mode.DRIVEN and train.at is not None:
            y[train.at] = now.train.units[train.root].own_speed(None)
        train.mode = mode
        stopped = model.stopped()
        for loop in model.spec_loops:
            loop.is_on = not self._is_of(loop.path, stopped)
        for valve in model.surge_loops.values():
            valve.is_forced = valve.is_forced and not stopped.isdisjoint(valve.stages)
        for draw in (each for each in model.circuit.all_elements if isinstance(each, Draw) and each.machines):
            if not draw.machines <= stopped:
                draw.resume()
            elif draw.held is None:
                draw.held = now.held[draw.start].state.pressure
            for loop in model.spec_loops if draw.line else ():  # that of its feed's flow has nothing to move
                if loop.path == f"{draw.line[0].name}.flow":
                    loop.is_on = draw.held is None

    def bring_to_rest(self, y: list[float]) -> None:
        """Stop the trains that are to start, and fill what is open to them with the gas of their feeds."""
        model = self._model
        for train in self.at_rest:
            self.switch(train, Mode.COASTING, y)
        for train in self.at_rest:
            y[train.at or 0] = 0.0
            for valve in self._valves(train):
                valve.is_forced = True
                for at in valve.places:
                    y[at] = float(model.steady.units[valve.name].control_line is not None)
            why = "it starts from rest, with its feed's gas and pressure up to the first check valves"
            model.assumptions.append(Assumption(f"{train.root}.speed", q.Measure(0.0, q.SPEED), why))
        resting = {name for train in self.at_rest for name in train.loads}
        ways = self._open_ways(resting)
        for name, element in model.circuit.elements.items():
            if name in resting:
                first = model.layout.flow_into(name).unit
                feed = model.circuit.reservoirs[
                    first if first in model.layout.sources else model.layout.main_line[0]
                ]
                self._fill(
                    reached(ways, element.start.name) | reached(ways, element.end.name), feed.steady, y
                )

    def _open_ways(self, resting: set[str]) -> dict[str, list[str]]:
        """Return, for each volume, those that a low pressure spreads to: not on through a check valve."""
        circuit, pairs = self._model.circuit, []
        for each in circuit.all_elements:
            if each.name in resting or not (isinstance(each, Draw) or each.name in self._model.stages):
                pairs += [(each.end, each.start), (each.start, each.end)][
                    : 1 + (each.name in resting or not each.is_one_way)
                ]
        for valve in (valve for train in self.at_rest for valve in self._valves(train)):
            start, end = (circuit.node_of[point] for point in self._model.layout.passages[valve.name])
            pairs += [(start, end), (end, start)]
        return following((a.name, b.name) for a, b in pairs if isinstance(a, Volume))

    def _fill(self, names: set[str], state: State, y: list[float]) -> None:
        model = self._model
        nodes = [node for node in model.circuit.volumes if node.name in names]
        for node in nodes:
            y[node.at : node.at + model.width] = node.contents(state)
        for each in model.circuit.all_elements:
            if each.at is not None and (
                each.end in nodes or each.start in nodes or {each.start.name, each.end.name} <= names
            ):
                y[each.at] = 0.0
