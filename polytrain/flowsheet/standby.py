"""The specifications that act while some machines are stopped."""

from collections.abc import Iterable, Mapping, Sequence

from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.graph.reach import following, reached
from polytrain.flowsheet.spec import Control, Goal
from polytrain.kit.roles import Assembly, Sink, Unit
from polytrain.notices import Code, Notice
from polytrain.quantities import PRESSURE

TARGET_UNSERVED = Code("target_unserved", "A target is not held, because a machine is stopped.")


def in_force(
    controls: Sequence[Control], layout: Layout, units: Mapping[str, Unit]
) -> tuple[tuple[Control, ...], list[Notice]]:
    """With a warning for each target that is left to no one.

    A stopped machine's target goes to the control that comes after its own, or else to one that kept its
    machine level with it, as in a trip.
    """
    able = [c for c in controls if split_path(c.path, units)[0] not in layout.joints]
    if not layout.idle:
        return tuple(able), []
    trip = _Trip(able, layout, units)
    live = [trip.in_turn(control) for control in able if not trip.is_idle(control.path)]
    live = [trip.levelled(control) for control in live]
    live = [control for control in live if control.goal or control.limits or control.after]
    return tuple(live), trip.warnings(live)


class _Trip:
    def __init__(self, controls: Sequence[Control], layout: Layout, units: Mapping[str, Unit]):
        self._layout, self._units = layout, units
        self._controls = {control.path: control for control in controls}
        goals = {c.path: self._on_header(c.goal) for c in controls if c.goal and self.is_idle(c.path)}
        # The targets that stopped inputs held and that still have a meaning, by those inputs.
        self._orphans = {path: goal for path, goal in goals.items() if not self._is_lost(goal)}
        self._pairs = [(c.goal.path, c.goal.other) for c in controls if c.goal and c.goal.other]
        self._kept = [
            (c.goal.path, c.goal.other)
            for c in controls
            if c.goal and c.goal.other and not self.is_idle(c.path, c.goal.path, c.goal.other)
        ]
        self._leaders: set[str] = set()
        self._resting: list[Notice] = []

    def is_idle(self, *paths: str | None) -> bool:
        return any(split_path(path, self._units)[0] in self._layout.idle for path in paths if path)

    def _is_lost(self, goal: Goal) -> bool:
        return self.is_idle(goal.path, goal.other)

    def _on_header(self, goal: Goal) -> Goal:
        """A stopped machine's discharge pressure is that of the header which it fed."""
        name, key = split_path(goal.path, self._units)
        if isinstance(machine := self._units.get(name), Assembly) and key == "outlet.pressure":
            name, key = f"{name}.{machine.inside().product}", "pressure"
        header = self._layout.idle_outfalls.get(name)
        return goal._replace(path=f"{header}.pressure") if header and key == "pressure" else goal

    def in_turn(self, control: Control) -> Control:
        """Ordered control passes over the inputs that are stopped."""
        earlier = control
        while earlier.after in self._controls and self.is_idle(earlier.after):
            earlier = self._controls[earlier.after]
        if earlier is control or earlier.after is not None:
            return control._replace(after=earlier.after)
        goal = self._orphans.pop(earlier.path, None)
        return control._replace(after=None, goal=goal, saturate=control.saturate or earlier.saturate)

    def levelled(self, control: Control) -> Control:
        """One whose result was tied to a stopped machine leads, or follows another that was tied to it."""
        goal = control.goal
        if goal is None or not self._is_lost(goal):
            return control
        sides = [path for path in (goal.path, goal.other) if path and not self.is_idle(path)]
        if not sides:
            return self._at_rest(control)
        group = _tied(self._pairs, sides[0])
        stopped = [path for path in group if self.is_idle(path)]
        if self._orphans and not self._has_leader(group):
            nearest = max(self._orphans, key=lambda own: max(_kinship(own, path) for path in stopped))
            self._leaders.add(sides[0])
            return control._replace(goal=self._orphans.pop(nearest))
        others = sorted(group.difference(stopped, _tied(self._kept, sides[0])))
        if not others:
            return self._at_rest(control)
        self._kept.append((sides[0], others[0]))
        return control._replace(goal=goal._replace(path=sides[0], other=others[0]))

    def _at_rest(self, control: Control) -> Control:
        wording = "{goal} needs a machine that is stopped, so {input} keeps its value"
        self._resting.append(TARGET_UNSERVED(wording, input=control.path, goal=control.goal))
        return control._replace(goal=None)

    def _has_leader(self, group: set[str]) -> bool:
        """Whether its running machines outnumber the controls that are left to keep them level."""
        followers = [
            c
            for c in self._controls.values()
            if c.goal and c.goal.other in group and not self.is_idle(c.path)
        ]
        return bool(group & self._leaders) or len([p for p in group if not self.is_idle(p)]) > len(followers)

    def warnings(self, live: Sequence[Control]) -> list[Notice]:
        # A machine's own discharge pressure is not missed where the plant has another way to hold one.
        has_pressure = any(c.goal and c.goal.quantity is PRESSURE for c in live) or any(
            isinstance(unit := self._units[name], Sink) and "pressure" in unit.given
            for name in self._layout.products
        )
        wording = "{input} belongs to a stopped machine, so nothing holds {goal}"
        return self._resting + [
            TARGET_UNSERVED(wording, input=path, goal=goal)
            for path, goal in self._orphans.items()
            if goal == self._controls[path].goal or not has_pressure
        ]


def _tied(pairs: Iterable[tuple[str, str]], path: str) -> set[str]:
    """The results that these equalities make equal to one, with itself."""
    return reached(following([edge for pair in pairs for edge in (pair, (pair[1], pair[0]))]), path)


def _kinship(first: str, second: str) -> int:
    """How many names two paths share, place by place."""
    return sum(a == b for a, b in zip(first.split("."), second.split("."), strict=False))
