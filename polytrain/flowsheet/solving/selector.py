"""Which goal each freed input serves: its target, a limit that took over, or a target handed on to it."""

from collections.abc import Iterator, Mapping, Sequence

from polytrain.errors import SpecificationError
from polytrain.flowsheet.solving.system import ActiveSpec, read
from polytrain.flowsheet.spec import Control, Goal
from polytrain.flowsheet.values.paths import find_input
from polytrain.flowsheet.values.snapshot import Snapshot

_SLACK = 1e-8


class Selector:
    def __init__(self, controls: Sequence[Control], limited: Mapping[str, Goal]):
        """`limited` has the inputs that serve a limit from the start."""
        self._controls = {control.path: control for control in controls}
        self._next = {control.after: control for control in controls if control.after in self._controls}
        self._goals: dict[str, Goal | None] = {c.path: limited.get(c.path, c.goal) for c in controls}
        self._targets = {
            control.path: control.goal for control in controls if control.goal
        }  # who has each now
        self._resting: list[ActiveSpec] = []  # at a bound, while a limit holds the same result
        self.held: dict[str, float] = {}  # the inputs that have gone as far as they can

    def leader(self, control: Control) -> Control:
        return self.leader(self._controls[control.after]) if control.after in self._controls else control

    def specs(self) -> list[ActiveSpec]:
        return [
            ActiveSpec(
                control,
                goal,
                not goal.side and (path in self._next or control.saturate or self.leader(control).saturate),
            )
            for path, control in self._controls.items()
            if (goal := self._goals[path]) is not None
        ]

    def given_up(self, control: Control) -> Goal | None:
        """The target that an input has left for a limit, unless another has taken it over."""
        return self._targets.get(control.path)

    def missed(self, snapshot: Snapshot) -> Iterator[ActiveSpec]:
        return (
            spec for spec in self._resting if abs(excess_over(spec.goal._replace(side=1), snapshot)) > _SLACK
        )

    def reassign(self, snapshot: Snapshot, pinned: Sequence[ActiveSpec]) -> bool:
        """Whether any duty has changed, so that the train must be solved again."""
        broken = dict(self._broken(snapshot))
        for path, limit in broken.items():
            for spec in self.specs():
                if (
                    spec.control.path != path
                    and spec.control.path not in broken
                    and spec.goal.path == limit.path
                ):
                    self._make_way(spec, limit, snapshot, spec in pinned)
            self._goals[path] = limit
            self._hand_on(path)
        handing = (
            []
            if broken
            else [spec for spec in pinned if spec.control.path in self._next and not spec.goal.side]
        )
        for spec in handing:
            self._hold(spec, snapshot)
            self._hand_on(spec.control.path)
        return bool(broken or handing)

    def _broken(self, snapshot: Snapshot) -> Iterator[tuple[str, Goal]]:
        for path, control in self._controls.items():
            if path in self.held or (control.after and self._goals[path] is None):
                continue
            excess = {
                limit: excess_over(limit, snapshot) for limit in control.limits if limit != self._goals[path]
            }
            if excess and max(excess.values()) > _SLACK:
                yield path, max(excess, key=excess.__getitem__)

    def _make_way(self, spec: ActiveSpec, limit: Goal, snapshot: Snapshot, is_pinned: bool) -> None:
        """Two inputs cannot both be free for one result."""
        if not is_pinned:
            wording = "{goal}, held by {input}, contradicts the limit {limit}; change one"
            raise SpecificationError(wording, goal=spec.goal, input=spec.control.path, limit=limit)
        self._hold(spec, snapshot)
        self._resting.append(spec)

    def _hold(self, spec: ActiveSpec, snapshot: Snapshot) -> None:
        path = spec.control.path
        self.held[path], self._goals[path] = (
            float(find_input(path, snapshot.units, snapshot.ambient)[1] or 0.0),
            None,
        )

    def _hand_on(self, path: str) -> None:
        if path in self._next and path in self._targets:
            follower = self._next[path].path
            self._goals[follower] = self._targets[follower] = self._targets.pop(path)


def excess_over(limit: Goal, snapshot: Snapshot) -> float:
    return -limit.distance(read(snapshot, limit))
