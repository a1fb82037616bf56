"""Solving a train: starts, limits that take over from targets, and the final checks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from polytrain.errors import SolveError, SpecificationError
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.solving import diagnosis
from polytrain.flowsheet.solving.review import check_feeds, review
from polytrain.flowsheet.solving.system import Aim, Restart, System, read
from polytrain.flowsheet.spec import Control, Goal
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Unit
from polytrain.notices import Code, Message, Notice, joined

LIMIT_GOVERNS = Code(
    "limit_governs", "A limit has taken over a specification's input, so that its target may be missed."
)
TARGET_NOT_MET = Code(
    "target_not_met", "A specification with `saturate` rests on a bound and misses its target."
)

# Further starts for the freed inputs and flows, as multiples of the first.
_OTHER_STARTS = (0.8, 1.2, 0.5)
_LIMIT_SLACK = 1e-8


class Solution(NamedTuple):
    snapshot: Snapshot
    warnings: list[Notice]
    restart: Restart


def solve(
    layout: Layout,
    units: Mapping[str, Unit],
    ambient: Ambient,
    controls: Sequence[Control],
    start: Restart | None,
) -> Solution:
    goals = {control.path: control.goal for control in controls}
    for _ in range(1 + 2 * sum(len(control.limits) for control in controls)):
        aims = [Aim(control, goal) for control in controls if (goal := goals[control.path]) is not None]
        system, snapshot = _converge(layout, units, ambient, aims, start)
        start = system.restart(snapshot)
        pinned = [aims[index] for index in system.search.pinned] if system.search else []
        broken = _broken_limits(controls, goals, snapshot)
        if not broken:
            notes = [*_limit_notes(aims, pinned, snapshot), *_bound_notes(pinned, snapshot)]
            diagnosis.check_pressure_is_made(aims, snapshot)
            try:
                return Solution(snapshot, notes + review(snapshot), start)
            except SolveError as error:
                raise diagnosis.with_aims(error, aims) from None
        goals.update(broken)
    clash = joined(" and ", (limit for control in controls for limit in control.limits))
    raise SpecificationError(Message("the limits {limits} cannot all be kept; relax one", limits=clash))


def _converge(
    layout: Layout, units: Mapping[str, Unit], ambient: Ambient, aims: Sequence[Aim], start: Restart | None
) -> tuple[System, Snapshot]:
    """The first root clear of obstacles; else the best stop at a bound; else the first cold verdict."""
    attempts: list[tuple[Restart | None, float]] = [(start, 1.0)] if start else []
    attempts.append((None, 1.0))
    if aims or any(label.what == "flow" for label in layout.unknowns):
        attempts += [(None, factor) for factor in _OTHER_STARTS]
    verdict: SolveError | tuple[System, Snapshot] | None = None
    at_bounds: list[tuple[System, Snapshot]] = []
    for restart, factor in attempts:
        system, outcome = System(layout, units, ambient, aims), None
        try:
            snapshot = system.solve(restart, factor)
            if snapshot is not None and not snapshot.obstacles:
                # A bound may be a false end, reached round the far side of a peak; other starts tell.
                if not system.stops or (restart and restart.stops == system.stops):
                    return system, snapshot
                at_bounds.append((system, snapshot))
            outcome = diagnosis.failure(system) if snapshot is None else (system, snapshot)
        except SolveError as error:
            outcome = diagnosis.with_aims(error, aims)
        check_feeds(system.network, units)  # liquid there is the cause of whatever went wrong after it
        if restart is None and verdict is None:
            verdict = outcome
    if at_bounds:
        return min(at_bounds, key=lambda found: found[0].miss())
    assert verdict is not None
    if isinstance(verdict, SolveError):
        raise verdict
    return verdict


def _broken_limits(
    controls: Sequence[Control], goals: Mapping[str, Goal | None], snapshot: Snapshot
) -> dict[str, Goal]:
    broken = {}
    for control in controls:
        excess = {
            limit: limit.side * (read(snapshot, limit) - limit.value) / (abs(limit.value) or 1.0)
            for limit in control.limits
            if limit != goals[control.path]
        }
        if excess and max(excess.values()) > _LIMIT_SLACK:
            broken[control.path] = max(excess, key=excess.__getitem__)
    return broken


def _limit_notes(aims: Sequence[Aim], pinned: Sequence[Aim], snapshot: Snapshot) -> list[Notice]:
    notes = []
    for aim in aims:
        if aim.goal.side and aim not in pinned:
            note = LIMIT_GOVERNS(
                "the limit {limit} sets {setting}",
                limit=aim.goal,
                setting=diagnosis.freed_value(aim, snapshot),
            )
            if (target := aim.control.goal) is not None:
                shortfall = diagnosis.shortfall(Aim(aim.control, target), snapshot)
                note = note.reworded(
                    "{notice}, so {goal} is not met: {shortfall}", goal=target, shortfall=shortfall
                )
            notes.append(note)
    return notes


def _bound_notes(pinned: Sequence[Aim], snapshot: Snapshot) -> list[Notice]:
    notes = []
    for aim in pinned:
        reached = Message(
            "at the end of its range, {shortfall}", shortfall=diagnosis.shortfall(aim, snapshot)
        )
        if aim.goal.side or not aim.control.saturate:
            cause = Message(" There, {cause}", cause=snapshot.obstacles[0]) if snapshot.obstacles else ""
            if not cause and (snapshot.value("total.surge_margin") or 0) < 0:
                cause = " That point is beyond surge, where the train has no steady state."
            raise SpecificationError(
                Message(
                    "{goal} cannot be met: {reached}. Change the value, or vary another input.{cause}",
                    goal=aim.goal,
                    reached=reached,
                    cause=cause,
                )
            )
        notes.append(TARGET_NOT_MET("{goal} is not met: {reached}", goal=aim.goal, reached=reached))
    return notes
