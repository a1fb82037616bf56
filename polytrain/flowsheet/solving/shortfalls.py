"""What is said of a specification whose input rests on a bound, or serves a limit."""

from collections.abc import Sequence

from polytrain.errors import ChokeError, SolveError, SpecificationError
from polytrain.flowsheet.solving import diagnosis
from polytrain.flowsheet.solving.selector import Selector
from polytrain.flowsheet.solving.system import ActiveSpec
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.notices import Code, Message, Notice

LIMIT_GOVERNS = Code(
    "limit_governs", "A limit has taken over a specification's input, so that its target may be missed."
)
TARGET_NOT_MET = Code(
    "target_not_met", "A specification with `saturate` rests on a bound and misses its target."
)


def limit_notices(
    selector: Selector, specs: Sequence[ActiveSpec], pinned: Sequence[ActiveSpec], snapshot: Snapshot
) -> list[Notice]:
    notes = []
    for spec in specs:
        if spec.goal.side and spec not in pinned:
            note = LIMIT_GOVERNS(
                "the limit {limit} sets {setting}",
                limit=spec.goal,
                setting=diagnosis.freed_value(spec, snapshot),
            )
            if (target := selector.given_up(spec.control)) is not None:
                shortfall = diagnosis.shortfall(ActiveSpec(spec.control, target), snapshot)
                note = note.reworded(
                    "{notice}, so {goal} is not met: {shortfall}", goal=target, shortfall=shortfall
                )
            notes.append(note)
    return notes


def bound_notices(selector: Selector, pinned: Sequence[ActiveSpec], snapshot: Snapshot) -> list[Notice]:
    notes = []
    for spec in pinned:
        reached = Message(
            "at the end of its range, {shortfall}", shortfall=diagnosis.shortfall(spec, snapshot)
        )
        if spec.goal.side or not (selector.leader(spec.control).saturate or spec.control.saturate):
            cause = _cause_at_bound(snapshot.obstacles[0]) if snapshot.obstacles else ""
            if not cause and (snapshot.value("total.surge_margin") or 0) < 0:
                cause = " That point is beyond surge, where the train has no steady state."
            raise SpecificationError(
                "{goal} cannot be met: {reached}. Change the value, or vary another input.{cause}",
                goal=spec.goal,
                reached=reached,
                cause=cause,
            )
        notes.append(TARGET_NOT_MET("{goal} is not met: {reached}", goal=spec.goal, reached=reached))
    return notes


def _cause_at_bound(obstacle: SolveError) -> str:
    if isinstance(obstacle, ChokeError):  # the flow that it quotes is one at a suction already spoilt
        return Message(
            " There, {unit} is beyond choke; `capacity` gives the greatest flow.", unit=obstacle.unit
        )
    return Message(" There, {cause}", cause=obstacle)
