"""A new duty, and whether a machine with some changes meets it.

The limits are listed in the order in which they are met: each is lifted and the next one found, until
choke, surge or the end of the control's travel.
"""

import copy
import math
from collections.abc import Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.kit import limits
from polytrain.kit.declarations import Number, is_share
from polytrain.kit.stream import flow_key
from polytrain.quantities.measure import basis
from polytrain.studies.rating.capacity.margins import (
    LESS,
    MORE,
    Margin,
    Rules,
    end_of_travel,
    margins,
    own_warnings,
    warning_key,
)
from polytrain.studies.rating.capacity.rig import Rig, Span, Trial, leader, rig_of
from polytrain.studies.rating.capacity.scope import Scope, solved
from polytrain.studies.rating.rerate.levers import Changes, driver_input, takes, written

_SHARE = Number(quantity=q.RATIO, help="", at_least=0.05, at_most=5)
_SPARE = 1.002  # of a driver's new rating over what it must give
_MOST_LIMITS = 6
# The warning that a unit gives beyond each limit which money can lift.
_WARNED = {
    limits.POWER: "driver_overload",
    limits.TEMPERATURE: "discharge_too_hot",
    limits.THRUST: "thrust_overload",
    limits.ROD_LOAD: "rod_overload",
}
_HARD = (limits.SURGE, limits.CHOKE, limits.TRAVEL, limits.SPEED, "unsolved", "none")


class NewDuty:
    """`train` has the new gas; the flow at `path` and the pressure are asked of it."""

    def __init__(self, scope: Scope, flow: float | str | None, pressure: float | str | None, gas: Any):
        self.path, self.basis, present = scope.demand(None if is_share(flow) else flow, "flow")
        if present is None:
            raise InputError("the case has no solution to take its flow from; give the flow with its unit")
        self.flow = present * _share(flow, "flow")
        self.pressure = scope.pressure(None if is_share(pressure) else pressure) * _share(
            pressure, "pressure"
        )
        self.gas = {} if gas is None else {f"{scope.train.layout.main_line[0]}.gas": gas}
        self.train, self.present = scope.train.changed(self.gas), scope.result
        self.rig = rig_of(self.train, solved(self.train) if self.gas else scope.result, self.pressure)
        self.any_power = _lifted(self.rig, {(unit, limits.POWER) for unit in (*self.train.parts, "total")})
        self._trials: dict[object, Trial] = {}

    def trial(self, changes: Changes, any_power: bool = False) -> Trial:
        """Ask the changed machine for the duty; with `any_power`, whatever its drivers' ratings."""
        if (key := (repr(changes), any_power)) not in self._trials:
            rig = self._rig(changes, any_power)
            try:
                self._trials[key] = rig.trial(self.path, self.flow, rig.train)
            except InputError:  # such as a wheel that no longer fits
                self._trials[key] = Trial(None, [Margin(-1.0, "it", "unsolved", "cannot be built")], {})
        return self._trials[key]

    def span(self, changes: Changes) -> Span:
        return self._rig(changes).span()

    def _rig(self, changes: Changes, any_power: bool = False) -> Rig:
        return (self.any_power if any_power else self.rig).changed(changes)

    def margins(self, result: Result, changes: Changes) -> list[Margin]:
        """List the nearest limit of each kind."""
        train, keys = result._flowsheet, ("guide_vane_angle", "stator_angle")
        found = [
            margin
            for margin in margins(result, self._rig(changes).rules)
            if margin.kind != limits.TRAVEL or any(result.get(f"{margin.unit}.{key}") for key in keys)
        ]
        for control in train.controls:
            if control.goal and control.minimum is not None and control.maximum is not None:
                left = limits.within(result[control.path], control.minimum, control.maximum)
                found = sorted([*found, end_of_travel(control.path, train, left)])
        return sorted({margin.kind: margin for margin in reversed(found)}.values())

    def driver_changes(self, trial: Trial) -> Changes | None:
        """Return the least ratings that carry a trial; None if one of them cannot be overridden."""
        assert trial.result is not None
        changes: Changes = {}
        for limit in trial.result.limits(limits.POWER):
            if limit.distance < 0 and (own := driver_input(self.train, limit.unit)):
                changes[own[0]] = _rounded_up(own[1] * (1 - limit.distance))
        for goal in self.rig.rules.goals:
            if goal.path.endswith("power") and goal.side > 0 and trial.result[goal.path] > goal.value:
                changes[goal.path] = _rounded_up(trial.result[goal.path])
        return changes if takes(self.train, changes) else None

    def side(self) -> int:
        """Whether the machine as it is gives too little, +1, or too much."""
        return LESS if {margin.side for margin in self.trial({}).broken} - {0} == {LESS} else MORE

    def limits_in_order(self) -> Iterator[tuple[Margin, float | None]]:
        """Yield each limit with the flow at which it is met once those before it are lifted."""
        rig, side, named = self.rig, self.side(), set()
        for _ in range(_MOST_LIMITS):
            end = rig.greatest() if side == MORE else rig.span().least
            if (key := (end.limit.unit, end.limit.kind)) in named:
                break
            named.add(key)
            yield end.limit, end.result[self.path] if end.result else None
            if end.limit.kind in _HARD:
                break
            rig = _lifted(rig, {key})

    def overrides(self, trial: Trial, like: Result | None) -> Changes:
        """Return the duty in the inputs and targets that the case has. `like` is any point of the machine."""
        train, line = self.train, self.train.layout.main_line
        point, found = trial.result or like or self.present, {c.path for c in train.controls if c.goal}
        changes: Changes = dict(self.gas)
        if point is None:
            return changes
        is_met = trial.result is not None and not trial.broken
        more = 1.0 if is_met else self.flow / point[self.path]
        for name in (*train.layout.sources, line[-1]):
            given = getattr(train.parts[name], "flow", None)
            if given and f"{name}.flow" not in found and name not in train.layout.supplies:
                flow = more * point[f"{name}.{flow_key(given)}"]
                changes[f"{name}.flow"] = written(flow, basis(given, q.MASS_FLOW))
        first = leader(train, self.present)
        for control in train.own_controls:
            if (goal := control.goal) is None or goal.other is not None:
                continue
            unit, is_first = split_path(goal.path, train.parts)[0], first and control.path == first.path
            if goal.path.endswith("flow") and (unit in (*line, "total") or is_first):
                changes[goal.path] = written(more * point[goal.path], goal.quantity)
            elif is_first:
                value = point[goal.path] * self.pressure / point["total.discharge_pressure"]
                changes |= {} if math.isclose(value, goal.value, rel_tol=1e-7) else {goal.path: value}
        if (held := getattr(train.parts[line[-1]], "pressure", None)) and held != self.pressure:
            changes[f"{line[-1]}.pressure"] = self.pressure
        # What the case leaves to its operator.
        found |= {control.path for control in train.controls if control.after}
        return changes | {
            p: v for p, v in trial.settings.items() if p not in found and not p.endswith(".flow")
        }

    def fault(self, case: Flowsheet, trial: Trial) -> str | None:
        """Solve an option's own case from cold, and say what keeps it from the duty."""
        if (result := solved(case)) is None:
            return "its case has no solution from a cold start"
        known = set(map(warning_key, own_warnings(trial.result))) if trial.result else set()
        if new := [warning for warning in own_warnings(result) if warning_key(warning) not in known]:
            return str(new[0])
        is_short = (
            min(result[self.path] / self.flow, result["total.discharge_pressure"] / self.pressure) < 0.999
        )
        return "its case does not hold the duty" if is_short else None


def _share(value: object, name: str) -> float:
    with InputError.placed(name):
        return float(_SHARE.read(value, False)) if is_share(value) else 1.0


def _rounded_up(power: float) -> float:
    step = 10.0 ** (math.floor(math.log10(power)) - 2)
    return math.ceil(power * _SPARE / step) * step


def _lifted(rig: Rig, keys: set[tuple[str, str]]) -> Rig:
    twin = copy.copy(rig)
    warned = {(unit, _WARNED[kind]) for unit, kind in keys if kind in _WARNED}
    twin.rules = Rules(rig.rules.valves, rig.rules.goals, rig.rules.excused | keys | warned)
    return twin
