"""The specifications that act while some machines are stopped."""

from collections.abc import Container, Sequence

from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.spec import Control
from polytrain.notices import Code, Notice

TARGET_UNSERVED = Code("target_unserved", "The machine that was to meet a target is stopped.")


def in_force(
    controls: Sequence[Control], layout: Layout, names: Container[str]
) -> tuple[tuple[Control, ...], list[Notice]]:
    """With a warning for each target that is left to no one.

    A control that kept its machine level with a stopped one takes over that one's target, as in a trip.
    """

    def is_idle(*paths: str | None) -> bool:
        return any(split_path(path, names)[0] in layout.idle for path in paths if path)

    able = [c for c in controls if split_path(c.path, names)[0] not in layout.joints and not is_idle(c.path)]
    orphans = [c for c in controls if c.goal and is_idle(c.path) and not is_idle(c.goal.path, c.goal.other)]
    live: list[Control] = []
    leader = None
    for control in able:
        goal = control.goal
        if goal is None or not is_idle(goal.path, goal.other):
            live.append(control)
        elif goal.other is not None and not (is_idle(goal.path) and is_idle(goal.other)):
            own = goal.other if is_idle(goal.path) else goal.path
            if orphans:
                live.append(control._replace(goal=orphans.pop(0).goal))
                leader = own
            elif leader is not None:  # further followers follow the new leader
                live.append(control._replace(goal=goal._replace(path=own, other=leader)))
    wording = "{input} belongs to a stopped machine, so nothing holds {goal}"
    return tuple(live), [TARGET_UNSERVED(wording, input=c.path, goal=c.goal) for c in orphans]
