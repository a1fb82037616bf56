"""Solving a train: starts, limits that take over from targets, and the final checks."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from polytrain.errors import ChokeError, LiquidError, SolveError, SpecificationError
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.graph.sections import sections
from polytrain.flowsheet.solving import diagnosis
from polytrain.flowsheet.solving.duties import Duties, excess_over
from polytrain.flowsheet.solving.network import Train
from polytrain.flowsheet.solving.review import check_feeds, review
from polytrain.flowsheet.solving.scanning import search_ranges
from polytrain.flowsheet.solving.stability import in_surge, is_parallel, past_the_peak, rising_lines
from polytrain.flowsheet.solving.system import Aim, Restart, Start, System, read
from polytrain.flowsheet.spec import Control, Goal
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.notices import Code, Message, Notice, joined

LIMIT_GOVERNS = Code(
    "limit_governs", "A limit has taken over a specification's input, so that its target may be missed."
)
TARGET_NOT_MET = Code(
    "target_not_met", "A specification with `saturate` rests on a bound and misses its target."
)

# Further starts for the freed inputs and flows, as multiples of the first.
_OTHER_STARTS = (0.8, 1.2, 0.5)
_FILLING_PASSES = 6  # before a search; assumed
_SMALL_STEP = 1e-3  # of the way from a limit to a target; assumed


class Solution(NamedTuple):
    snapshot: Snapshot
    warnings: list[Notice]
    restart: Restart


class _Unstable(NamedTuple):
    rank: tuple[bool, bool]  # in surge; from a warm start
    system: System
    snapshot: Snapshot


def solve(train: Train, controls: Sequence[Control], start: Restart | None) -> Solution:
    """On the fast path for gas, and again in phase equilibrium if that meets liquid."""
    if not (train.layout.is_wet or (start and start.wet)):
        try:
            return _within_limits(train, controls, start)
        except LiquidError:
            pass
    return _within_limits(train._replace(wet=True), controls, start)


def _within_limits(train: Train, controls: Sequence[Control], start: Restart | None) -> Solution:
    """A target at which the train has no state is no failure, if a limit stops the input short of it."""
    try:
        return _controlled(train, controls, start)
    except SolveError as error:
        if isinstance(error, LiquidError) and not train.wet:
            raise
        for control in controls:
            for limit in control.limits:
                with suppress(SolveError):
                    if (solution := _stopped_by(limit, control, train, controls)) is not None:
                        return solution
        raise


def _stopped_by(limit: Goal, control: Control, train: Train, controls: Sequence[Control]) -> Solution | None:
    """The train on this limit, if a small step from there towards the target would break it."""
    goal = control.goal
    if goal is None or control.after or any(other.after == control.path for other in controls):
        return None
    solution = _controlled(train, controls, None, {control.path: limit})
    reached = read(solution.snapshot, goal)
    nearer = goal._replace(value=reached + _SMALL_STEP * (goal.value - reached))
    free = [other._replace(goal=nearer, limits=()) if other is control else other for other in controls]
    beyond = _controlled(train, free, solution.restart).snapshot
    return solution if excess_over(limit, beyond) > 0 else None


def _controlled(
    train: Train, controls: Sequence[Control], start: Restart | None, limited: dict[str, Goal] | None = None
) -> Solution:
    """One solve after another, until each input serves the goal that is its due."""
    duties, is_cold = Duties(controls, limited or {}), start is None
    for _ in range(1 + sum([2 * len(control.limits) + bool(control.after) for control in controls], 0)):
        aims = duties.aims()
        system, snapshot = _in_turn(train.changed(duties.held), aims, start, duties)
        start = system.restart(snapshot)
        pinned = system.pinned
        if duties.reassign(snapshot, pinned):
            continue
        notes = [
            *_limit_notes(duties, aims, pinned, snapshot),
            *_bound_notes(duties, [*pinned, *duties.missed(snapshot)], snapshot),
        ]
        diagnosis.check_pressure_is_made(aims, snapshot)
        try:
            notes += review(snapshot, train.wet)
        except SolveError as error:
            raise diagnosis.with_aims(error, aims) from None
        notes += rising_lines(system, snapshot)
        if is_cold:
            diagnosis.check_determined(system, snapshot)
        system.release()
        return Solution(snapshot, notes, start)
    clash = joined(" and ", (limit for control in controls for limit in control.limits))
    raise SpecificationError(Message("the limits {limits} cannot all be kept; relax one", limits=clash))


def _in_turn(
    train: Train, aims: Sequence[Aim], start: Restart | None, duties: Duties
) -> tuple[System, Snapshot]:
    """A plant's sections one after another.

    All at once, a poor start upstream opens every valve downstream, and the search loses its way.
    """
    layout = train.layout
    parts = (
        sections(layout, [_named(aim, train) for aim in aims])
        if layout.assemblies or layout.manifolds
        else []
    )
    if len(parts) < 2:
        return _met(train, aims, start)
    solved: list[System] = []
    before, obstacles = None, list[SolveError]()
    for view, indices in parts:
        own, earlier = (
            [aims[index] for index in indices],
            start and start.sections.get(view.steps[0].name, start),
        )
        try:
            system, before = _met(train._replace(layout=view, before=before), own, earlier)
        except SolveError as error:
            raise (obstacles[0] if obstacles else error) from None
        solved.append(system)
        obstacles += [diagnosis.with_aims(obstacle, own) for obstacle in before.obstacles]
        # What no limit or second input can mend is the answer, whatever lies downstream.
        if not any((aim.may_rest and not aim.control.saturate) or aim.control.limits for aim in own):
            _bound_notes(duties, system.pinned, before)
            if before.obstacles:
                raise obstacles[0]
    whole = System(train, aims)
    return whole, whole.joined(solved)


def _named(aim: Aim, train: Train) -> list[str]:
    return [
        split_path(path, train.units)[0] for path in (aim.control.path, aim.goal.path, aim.goal.other) if path
    ]


def _met(train: Train, aims: Sequence[Aim], start: Restart | None) -> tuple[System, Snapshot]:
    """A goal is given up only once its input's range has been searched."""
    try:
        system, snapshot = _converge(train, aims, start)
    except SolveError as error:
        if not aims or (isinstance(error, LiquidError) and not train.wet):
            raise
        found = search_ranges(train, aims, range(len(aims)))
        if isinstance(found, tuple):
            return found
        raise (
            type(error)(error.notice.reworded("{notice} {searched}", searched=found)) if found else error
        ) from None
    stuck = [i for i in (system.search.pinned if system.search else ()) if not aims[i].may_rest]
    if (stuck or (aims and snapshot.obstacles)) and isinstance(
        found := search_ranges(train, aims, stuck or range(len(aims))), tuple
    ):
        return found
    return system, snapshot


def _preferred(unstable: list[_Unstable]) -> tuple[System, Snapshot]:
    best = min(unstable, key=lambda found: found.rank)
    return best.system, best.snapshot


def _starts(
    train: Train, aims: Sequence[Aim], restart: Restart | None, unstable: list[_Unstable]
) -> Iterator[Start]:
    """The last ones go on from the `unstable` roots that the earlier ones have led to."""
    layout = train.layout
    returns_liquid = train.wet and bool(layout.recycles)
    first = _FILLING_PASSES * returns_liquid
    if restart:
        yield Start(restart, refills=returns_liquid)
    if layout.manifolds and aims and (near := _with_valves_shut(train, aims)):
        yield Start(near)
    yield Start(passes=first, refills=returns_liquid)
    yield from (Start(shut=count + 1) for count in range(len(layout.shutting_lines) * bool(layout.passages)))
    if layout.manifolds and (layout.passages or layout.recycles) and not first:
        yield Start(passes=_FILLING_PASSES)
    if aims or layout.manifolds or any(label.what == "flow" for label in layout.unknowns):
        yield from (Start(factor=factor, passes=first) for factor in _OTHER_STARTS)
    if unstable:
        yield from past_the_peak(*_preferred(unstable))


def _with_valves_shut(train: Train, aims: Sequence[Aim]) -> Restart | None:
    """Vanes that start wide open make too much pressure, which opens valves that the solution has shut."""
    shut = {name: unit for name in train.layout.passages if (unit := train.units[name].held_shut())}
    if not shut:
        return None
    system = System(train._replace(units={**train.units, **shut}, held=shut), aims)
    with suppress(SolveError):
        if (snapshot := system.solve(Start())) is not None:
            return system.restart(snapshot)
    return None


def _is_unstable(system: System, snapshot: Snapshot) -> bool:
    return is_parallel(snapshot) and (in_surge(snapshot) or bool(rising_lines(system, snapshot)))


def _converge(train: Train, aims: Sequence[Aim], start: Restart | None) -> tuple[System, Snapshot]:
    """The first sound root; else an unstable one; else the best stop at a bound; else the cold verdict.

    Of unstable roots, one clear of surge comes first, and then a cold start's, so that no history decides.
    """
    verdict: SolveError | tuple[System, Snapshot] | None = None
    unstable: list[_Unstable] = []
    at_bounds: list[tuple[System, Snapshot]] = []
    for attempt in _starts(train, aims, start, unstable):
        system, outcome, restart = System(train, aims), None, attempt.restart
        try:
            snapshot = system.solve(attempt)
            if (
                snapshot is not None
                and not snapshot.obstacles
                and not system.stops
                and _is_unstable(system, snapshot)
            ):
                is_warm = start is not None and restart is start
                unstable.append(_Unstable((in_surge(snapshot), is_warm), system, snapshot))
            elif snapshot is not None and not snapshot.obstacles:
                # A bound may be a false end, reached round the far side of a peak; other starts tell.
                if not system.stops or (restart and restart.stops == system.stops):
                    return system, snapshot
                at_bounds.append((system, snapshot))
            outcome = diagnosis.failure(system) if snapshot is None else (system, snapshot)
        except SolveError as error:
            outcome = diagnosis.with_aims(error, aims)
        check_feeds(system.network, train.units)  # liquid there is the cause of whatever went wrong after it
        if restart is None and verdict is None:
            verdict = outcome
    if unstable:
        return _preferred(unstable)
    if at_bounds:
        return min(at_bounds, key=lambda found: found[0].miss())
    assert verdict is not None
    if isinstance(verdict, SolveError):
        raise verdict
    return verdict


def _limit_notes(
    duties: Duties, aims: Sequence[Aim], pinned: Sequence[Aim], snapshot: Snapshot
) -> list[Notice]:
    notes = []
    for aim in aims:
        if aim.goal.side and aim not in pinned:
            note = LIMIT_GOVERNS(
                "the limit {limit} sets {setting}",
                limit=aim.goal,
                setting=diagnosis.freed_value(aim, snapshot),
            )
            if (target := duties.given_up(aim.control)) is not None:
                shortfall = diagnosis.shortfall(Aim(aim.control, target), snapshot)
                note = note.reworded(
                    "{notice}, so {goal} is not met: {shortfall}", goal=target, shortfall=shortfall
                )
            notes.append(note)
    return notes


def _bound_notes(duties: Duties, pinned: Sequence[Aim], snapshot: Snapshot) -> list[Notice]:
    notes = []
    for aim in pinned:
        reached = Message(
            "at the end of its range, {shortfall}", shortfall=diagnosis.shortfall(aim, snapshot)
        )
        if aim.goal.side or not (duties.leader(aim.control).saturate or aim.control.saturate):
            cause = _there(snapshot.obstacles[0]) if snapshot.obstacles else ""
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


def _there(obstacle: SolveError) -> str:
    if isinstance(obstacle, ChokeError):  # the flow that it quotes is one at a suction already spoilt
        return Message(" There, {unit} is beyond choke; `map` gives the greatest flow.", unit=obstacle.unit)
    return Message(" There, {cause}", cause=obstacle)
