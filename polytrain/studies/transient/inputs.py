"""A case's inputs through time: the steps and ramps of events, at the pace of their actuators."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.layout import structure
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.solving.network import Made
from polytrain.flowsheet.spec import Goal
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.ambient import Ambient
from polytrain.kit.composition import Composition
from polytrain.kit.roles.motion import Stroke
from polytrain.kit.stream import flow_key
from polytrain.kit.trials import for_transients
from polytrain.properties import RealGas
from polytrain.quantities.measure import basis

_FLOWS = (q.FLOW, *q.FLOW.alternatives)
# What a transient reads of these is read once, at its start.
_FIXED = {"volume", "volumes", "gear_ratio", "running"}
_ADJUSTABLE = {"shut_off_rise", "stroke_time", "dead_time", "vane_stroke_time", "vane_dead_time"}


class Ramp(NamedTuple):
    begins: float
    ends: float
    first: float
    last: float

    def at(self, time: float) -> float:
        if time >= self.ends:
            return self.last
        return self.first + (self.last - self.first) * max(time - self.begins, 0.0) / (
            self.ends - self.begins
        )

    def slope(self, time: float) -> float:
        return (
            (self.last - self.first) / (self.ends - self.begins) if self.begins < time <= self.ends else 0.0
        )


def stroke_of(path: str, parts: Mapping[str, Any]) -> Stroke:
    """Return the stroke of the actuator that moves an input; one without times if it has none."""
    name, key = split_path(path, parts)
    return parts[name].strokes().get(key, Stroke()) if name in parts else Stroke()


def _goals(case: Flowsheet) -> dict[tuple[str, int], Goal]:
    """Return each target and limit, by the input that is varied for it and its place there."""
    return {
        (control.path, place): goal
        for control in case.controls
        for place, goal in enumerate(filter(None, (control.goal, *control.limits)))
    }


class Inputs:
    """`case` has the values that every input is making for, and `ramps` those that are still on the way."""

    def __init__(self, steady: Result):
        self._steady = steady
        # By an input's path, a key of `_goals`, or a blocked unit in a tuple.
        self.ramps: dict[Any, Ramp] = {}
        self.manual: set[str] = set()  # inputs that an event has taken from their specifications
        self._gases: dict[str, tuple[RealGas, RealGas]] = {}  # the ends of each ramp of a composition
        self.time = 0.0
        self._adopt(steady.flowsheet)

    def _adopt(self, case: Flowsheet) -> None:
        self.case, self._problem, self._goals = case, case.problem(), _goals(case)
        self._made: Made = {}

    def _number(self, case: Flowsheet, path: str) -> float | None:
        with suppress(InputError):
            declaration, value = find_input(path, case.units, case.ambient)
            return None if declaration.whole else value
        return None

    def change(
        self, values: Mapping[str, Any], from_file: bool, over: float, moved: Mapping[str, float]
    ) -> None:
        """Begin to make for new values. `moved` has the inputs that controllers have moved until now."""
        old, old_goals, now = self.case, self._goals, self.time
        new = old.changed(values, from_file=from_file)
        self._check(old, new, values)
        self._adopt(new)
        of_goals = {goal.path for goal in self._goals.values()} | {spec.target for spec in new.all_specs()}
        for key, goal in self._goals.items():
            if (aim := old_goals[key].value) != goal.value:
                first = self.ramps[key].at(now) if key in self.ramps else float(aim)
                self.ramps[key] = Ramp(now, now + over, first, float(goal.value))
        for path in values:
            if self._begin_blending(path, old, over):
                continue
            before, after = self._number(old, path), self._number(new, path)
            if before is None or after is None:
                self.ramps.pop(path, None)
                if over and path not in of_goals:
                    raise InputError(
                        f"{path} has no number to ramp from and to; give it one, or leave over out"
                    )
                continue
            first = self.ramps[path].at(now) if path in self.ramps else moved.get(path, float(before))
            stroke = stroke_of(path, new.parts)
            lasts = max(over, (stroke.time or 0.0) * abs(after - first) / stroke.travel)
            self.ramps[path] = Ramp(
                now, now + lasts, first * self._rebasing(path, before, after, lasts), after
            )
            self.manual.add(path)

    def _begin_blending(self, path: str, old: Flowsheet, over: float) -> bool:
        """Begin a ramp of mole fractions, if the path is that of a real gas. It runs from 0 to 1."""
        name, key = split_path(path, old.parts)
        present = self._blend(path, self.ramps[path].at(self.time)) if path in self._gases else None
        for ended in [each for each in self._gases if f"{path}.".startswith(f"{each}.")]:
            del self._gases[ended], self.ramps[ended]
        written = [getattr(case.parts.get(name), key, None) for case in (old, self.case)]
        first, last = (each.gas if isinstance(each, Composition) else None for each in written)
        if not (over and isinstance(first, RealGas) and isinstance(last, RealGas)):
            return False
        self._gases[path], self.ramps[path] = (
            (present or first, last),
            Ramp(self.time, self.time + over, 0, 1),
        )
        return True

    def _blend(self, path: str, share: float) -> RealGas:
        first, last = self._gases[path]
        names = {*first.components, *last.components}
        return RealGas(
            {n: (1 - share) * first.mole_fraction(n) + share * last.mole_fraction(n) for n in names}
        )

    def _rebasing(self, path: str, before: float, after: float, lasts: float) -> float:
        """Return the factor that puts a flow on the basis of its new value."""
        if not lasts or (basis(after, q.RATIO) not in _FLOWS and basis(before, q.RATIO) not in _FLOWS):
            return 1.0
        if (keys := (flow_key(before), flow_key(after)))[0] == keys[1]:
            return 1.0
        name, _, key = path.rpartition(".")
        old, new = (self._steady.get(f"{name}.{each}") if key == "flow" else None for each in keys)
        if not (old and new):
            raise InputError(f"write {path} on the basis that the case has it on: mass, standard or actual")
        return float(new / old)

    def _check(self, old: Flowsheet, new: Flowsheet, values: Mapping[str, Any]) -> None:
        parts = old.parts
        for path in values:
            name, key = split_path(path, parts)
            fixed = _FIXED | (for_transients(parts[name]) - _ADJUSTABLE if name in parts else set())
            if key == "running":
                raise InputError(f"{path} cannot be set during a run; use trip or start")
            if key.partition(".")[0] in fixed or name == "transient":
                raise InputError(f"{path} cannot change during a run; set it in the case")
        for name, unit in new.units.items():
            if unit is not old.units[name] and structure(unit) != structure(old.units[name]):
                raise InputError(
                    f"{name}: this changes what is given and what is found, which a run cannot; give the "
                    "input a value in the case, or shut a feed or product with block"
                )

    def shut(self, name: str, over: float) -> None:
        self.ramps[name,] = Ramp(self.time, self.time + over, self.open_share(name), 0.0)

    def open_share(self, name: str) -> float:
        ramp = self.ramps.get((name,))
        return 1.0 if ramp is None else ramp.at(self.time)

    def corners(self) -> Iterator[float]:
        return (ramp.ends for ramp in self.ramps.values())

    def ramping(self) -> dict[str, float]:
        now = self.time
        return {
            path: ramp.at(now)
            for path, ramp in self.ramps.items()
            if now < ramp.ends and isinstance(path, str)
        }

    def goals(self, path: str) -> list[Goal]:
        """Return the present target and limits of the specification that varies an input."""
        return [
            goal._replace(value=self.ramps[key].at(self.time)) if key in self.ramps else goal
            for key, goal in self._goals.items()
            if key[0] == path
        ]

    def target(self, path: str) -> float | None:
        return None if path in self.manual else float(self.goals(path)[0].value)

    def units(
        self, case: Flowsheet, numbers: tuple[tuple[str, float], ...]
    ) -> tuple[Mapping[str, Any], Ambient]:
        """Return all units, those inside machines too, and the ambient, with these numbers set."""
        own = dict(numbers)
        wide: dict[str, Any] = {path: own.pop(path) for path in list(own) if path.startswith("ambient.")}
        wide |= {path: self._blend(path, own.pop(path)) for path in self._gases if path in own}
        if wide:  # these are more than a number of one unit
            case = case.changed(wide)
            return case.problem().changed(own).units, case.ambient
        return self._problem.changed(own, self._made).units, case.ambient
