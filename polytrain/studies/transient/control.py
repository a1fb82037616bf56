"""PI controllers and their actuators: one for each specification, and one for each anti-surge valve."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.flowsheet.scenario import Controller
from polytrain.flowsheet.spec import Control, Goal
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.roles.motion import Stroke
from polytrain.notices import Message
from polytrain.quantities.measure import basis
from polytrain.studies.transient.vector import States

# All assumed, as usual for each kind.
_INTEGRAL_TIME, _RESPONSE = 3.0, 0.3  # s, of a specification's controller and its actuator
_VALVE_STROKE, _VALVE_DEAD_TIME, _VALVE_CLOSING = 2.0, 0.3, 20.0  # s
_VALVE_LOOP_GAIN = 0.6  # for a valve that just passes the flow at its control line
_VALVE_INTEGRAL_TIME, _PER_DELAY = 1.0, 2.0  # s at least, and so many times its actuator's delays
_SAFETY_GAIN = 10.0  # opening per margin, below the safety line
_SAFETY_GAP = 0.03  # of margin: that line is at half the control line, and at least so far below it
_OVERSIZE = 2.0  # of an anti-surge valve, over the size that passes the flow at its control line
_SMALL_MOVES = 0.1  # of the stroke time: the lag of an actuator that is not at its full rate
_SEATING = 0.01  # the same at the end of a whole stroke
_QUICKEST = 1e-3  # s
_DELAY_LAGS = 3  # that stand for a dead time inside a loop


class Loop:
    """A PI controller with an actuator. Its integral follows the actuator, so it cannot wind up."""

    def __init__(
        self, states: States, start: float, bounds: tuple[float, float], size: float, stroke: Stroke
    ):
        self.bounds, self.size, self.stroke = bounds, size, stroke
        self.at, self._integral = states.add(start, size), states.add(start, size)
        self._delays = [states.add(start, size) for _ in range(_DELAY_LAGS if stroke.dead_time else 0)]
        self.places = [self.at, self._integral, *self._delays]
        self.integral_time = _INTEGRAL_TIME
        self._lag = _RESPONSE if stroke.time is None else max(_SMALL_MOVES * stroke.time, _QUICKEST)
        self._fastest = stroke.travel / stroke.time if stroke.time else float("inf")
        self._fastest_back = self._fastest

    def position(self, y: Sequence[float]) -> float:
        return min(max(y[self.at], self.bounds[0]), self.bounds[1])

    def steer(self, y: Sequence[float], rates: list[float], step: float) -> None:
        """Write its rates, for this proportional step."""
        command = min(max(y[self._integral] + step, self.bounds[0]), self.bounds[1])
        for at in self._delays:
            rates[at], command = (command - y[at]) * _DELAY_LAGS / (self.stroke.dead_time or 1.0), y[at]
        self._move(y, rates, command, self._lag)

    def _move(self, y: Sequence[float], rates: list[float], command: float, lag: float) -> None:
        rates[self.at] = min(max((command - y[self.at]) / lag, -self._fastest_back), self._fastest)
        rates[self._integral] = (y[self.at] - y[self._integral]) / self.integral_time


class SpecLoop(Loop):
    """Holds a specification's target, within its limits and bounds."""

    is_on = True

    def __init__(
        self, states: States, control: Control, start: float, stroke: Stroke, tuning: Controller | None
    ):
        unknown = control.unknown(start)
        super().__init__(states, start, (unknown.lower, unknown.upper), unknown.scale or 1.0, stroke)
        self.path, self._control, self._rest, self._tuning = control.path, control, start, tuning
        self._gain = (tuning and tuning.gain) or 1.0
        self.integral_time = (tuning and tuning.integral_time) or _INTEGRAL_TIME
        self.slopes: list[float] = []  # of each goal's result over the input; none until it is tuned

    def misses(self, train: Snapshot, goals: Sequence[Goal]) -> list[float | None]:
        """Return each goal's result less its value; None for one that has no value now, as in surge."""
        pairs = [(train.value(g.path), train.value(g.other) if g.other else g.value) for g in goals]
        return [None if found is None or wanted is None else found - float(wanted) for found, wanted in pairs]

    def step(self, y: Sequence[float], goals: Sequence[Goal], misses: Sequence[float | None]) -> float:
        """Return the proportional step: that for the target, cut short by the limits."""
        step = self._rest - y[self.at] if self._control.goal is None else 0.0
        for goal, miss, slope in zip(goals, misses, self.slopes, strict=True):
            if miss is not None and slope:
                undoing = -miss / slope
                step = undoing if not goal.side else (min if goal.side * slope > 0 else max)(step, undoing)
        return self._gain * step

    def assumptions(self, goals: Sequence[Goal]) -> Iterator[Assumption]:
        if not any(self.slopes):
            yield frozen(self._control, self._rest, "it does not move its target here")
            return
        why = Message(
            "a PI controller holds {goals}, with a loop gain of {gain:g} and an integral time of {time}",
            goals=" and ".join(goal.path for goal in goals),
            gain=self._gain,
            time=q.show(self.integral_time, q.DURATION),
        )
        yield Assumption(self.path, "controlled", why)
        if self.stroke.time is None:
            why_lag = "its actuator has no stroke time, and follows the controller with this lag"
            yield Assumption(self.path, q.Measure(_RESPONSE, q.DURATION), why_lag)


def frozen(control: Control, value: float, why: str) -> Assumption:
    kept = q.Measure(value, basis(value, control.declaration.quantity))
    return Assumption(control.path, kept, f"it stays at its steady value, since {why}")


class SurgeLoop(Loop):
    """Opens a recycle or blow-off valve to hold its stages' margin, and fully while they are stopped."""

    is_forced = False

    def __init__(self, states: States, name: str, steady: Snapshot, stages: Sequence[str], surge_flow: float):
        self.name, self.stages, unit = name, stages, steady.units[name]
        control, given = unit.surge_control, unit.strokes()["opening"]
        ends = [steady.onward[end].state for end in steady.layout.passages[name]]
        per_size, flow = unit.at_opening(*ends, 1.0, 1.0).flow, steady.outcomes[name].flow
        needed = max(surge_flow / (1 - (unit.control_line or 0.0)), flow)
        self.usual_size = _OVERSIZE * needed / abs(per_size) if per_size else 1.0
        self._gain = control.gain or _VALVE_LOOP_GAIN / max(
            _OVERSIZE * self.valve_size(unit) / self.usual_size, 1.0
        )
        stroke = Stroke(
            _VALVE_STROKE if given.time is None else given.time,
            _VALVE_DEAD_TIME if given.dead_time is None else given.dead_time,
        )
        super().__init__(states, flow and flow / per_size / self.valve_size(unit), (0.0, 1.0), 1.0, stroke)
        delay = (stroke.dead_time or 0.0) + self._lag
        self.integral_time = control.integral_time or max(_VALVE_INTEGRAL_TIME, _PER_DELAY * delay)
        closing = control.closing_time or max(_VALVE_CLOSING, stroke.time or 0.0)
        self._fastest_back = 1 / closing
        taken = {
            "kv": (control.size, self.usual_size, "twice what passes the flow at its control line"),
            "stroke_time": (
                given.time,
                q.Measure(_VALVE_STROKE, q.DURATION),
                "usual for an anti-surge valve",
            ),
            "dead_time": (
                given.dead_time,
                q.Measure(_VALVE_DEAD_TIME, q.DURATION),
                "usual for an anti-surge valve",
            ),
            "gain": (control.gain, self._gain, "of its PI controller"),
            "closing_time": (
                control.closing_time,
                q.Measure(closing, q.DURATION),
                "such a valve closes slowly",
            ),
            "integral_time": (
                control.integral_time,
                q.Measure(self.integral_time, q.DURATION),
                "of its PI controller",
            ),
        }
        self.assumptions = [
            Assumption(f"{name}.{key}", value, why) for key, (own, value, why) in taken.items() if own is None
        ]

    def valve_size(self, unit: Any) -> float:
        return float(unit.surge_control.size or self.usual_size)

    def act(self, y: Sequence[float], rates: list[float], unit: Any, margins: Mapping[str, float]) -> None:
        line, margin, step = unit.control_line, min(margins[stage] for stage in self.stages), -1.0
        if line is not None:
            safety = min(line / 2, line - _SAFETY_GAP)
            step = self._gain * (line - margin) + _SAFETY_GAIN * max(safety - margin, 0.0)
        self.steer(y, rates, step)
        if self.is_forced and line is not None:
            self._move(y, rates, 1.0, max(_SEATING * (self.stroke.time or 0.0), _QUICKEST))
