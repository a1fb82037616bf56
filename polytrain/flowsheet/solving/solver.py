"""Solving a train: the kind of flash, limits that take over from targets, and a plant's sections in turn."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from polytrain.errors import LiquidError, SolveError, SpecificationError
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.graph.sections import sections
from polytrain.flowsheet.solving import diagnosis
from polytrain.flowsheet.solving.network import Problem
from polytrain.flowsheet.solving.review import review
from polytrain.flowsheet.solving.selector import Selector, excess_over
from polytrain.flowsheet.solving.shortfalls import bound_notices, limit_notices
from polytrain.flowsheet.solving.stability import rising_lines
from polytrain.flowsheet.solving.strategies import Root, solve_section
from polytrain.flowsheet.solving.system import ActiveSpec, Restart, System, read
from polytrain.flowsheet.spec import Control, Goal
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.notices import Notice, joined

_SMALL_STEP = 1e-3  # of the way from a limit to a target; assumed


class Solution(NamedTuple):
    snapshot: Snapshot
    warnings: list[Notice]
    restart: Restart
    free: list[ActiveSpec]  # the specifications whose inputs are off their bounds


def solve(problem: Problem, controls: Sequence[Control], start: Restart | None) -> Solution:
    """Solve on the fast path for gas, and again in phase equilibrium if that meets liquid."""
    for wet in (True,) if problem.wet or (start and start.wet) else (False, True):
        problem = problem._replace(wet=True) if wet else problem
        try:
            return _solve_controlled(problem, controls, start)
        except SolveError as error:
            if wet or not isinstance(error, LiquidError):
                if (solution := _solve_on_a_limit(problem, controls)) is None:
                    raise
                return solution
    raise AssertionError("a wet solve returns or raises")


def _solve_on_a_limit(problem: Problem, controls: Sequence[Control]) -> Solution | None:
    """Find a limit that stops its input short of a target at which the train has no state."""
    for control in controls:
        goal = control.goal
        if goal is None or control.after or any(other.after == control.path for other in controls):
            continue
        for limit in control.limits:
            with suppress(SolveError):
                solution = _solve_controlled(problem, controls, None, {control.path: limit})
                reached = read(solution.snapshot, goal)
                nearer = goal._replace(value=reached - _SMALL_STEP * goal.miss(reached))
                free = [c._replace(goal=nearer, limits=()) if c is control else c for c in controls]
                if excess_over(limit, _solve_controlled(problem, free, solution.restart).snapshot) > 0:
                    return solution
    return None


def _solve_controlled(
    problem: Problem,
    controls: Sequence[Control],
    start: Restart | None,
    limited: dict[str, Goal] | None = None,
) -> Solution:
    """Solve again and again, until each input serves the goal that is its due."""
    selector, began = Selector(controls, limited or {}), start
    for _ in range(1 + sum([2 * len(control.limits) + bool(control.after) for control in controls], 0)):
        specs = selector.specs()
        system, snapshot = _solve_sections(problem.changed(selector.held), specs, start, selector)
        start, pinned = system.restart(snapshot), system.pinned
        if selector.reassign(snapshot, pinned):
            continue
        notes = [
            *limit_notices(selector, specs, pinned, snapshot),
            *bound_notices(selector, [*pinned, *selector.missed(snapshot)], snapshot),
        ]
        diagnosis.check_pressure_is_made(specs, snapshot)
        try:
            notes += review(snapshot, problem.wet)
        except SolveError as error:
            raise diagnosis.while_seeking(error, specs) from None
        notes += rising_lines(system, snapshot)
        if began is None or began.regime != start.regime:  # else it was checked where it began
            diagnosis.check_determined(system, snapshot)
        system.release()
        return Solution(snapshot, notes, start, [spec for spec in specs if spec not in pinned])
    clash = joined(" and ", (limit for control in controls for limit in control.limits))
    raise SpecificationError("the limits {limits} cannot all be kept; relax one", limits=clash)


def _solve_sections(
    problem: Problem, specs: Sequence[ActiveSpec], start: Restart | None, selector: Selector
) -> Root:
    """Solve a plant's sections one after another.

    All at once, a poor start upstream opens every valve downstream, and the search loses its way.
    """
    parts = _sections(problem, specs) if problem.layout.assemblies or problem.layout.manifolds else []
    if len(parts) < 2:
        return solve_section(problem, specs, start)
    solved: list[System] = []
    before, obstacles = None, list[SolveError]()
    for view, indices in parts:
        own, earlier = (
            [specs[index] for index in indices],
            start and start.sections.get(view.steps[0].name, start),
        )
        try:
            system, before = solve_section(problem._replace(layout=view, before=before), own, earlier)
        except SolveError as error:
            raise (obstacles[0] if obstacles else error) from None
        solved.append(system)
        obstacles += [diagnosis.while_seeking(obstacle, own) for obstacle in before.obstacles]
        # What no limit or second input can mend is the answer, whatever lies downstream.
        if not any((spec.may_rest and not spec.control.saturate) or spec.control.limits for spec in own):
            bound_notices(selector, system.pinned, before)
            if before.obstacles:
                raise obstacles[0]
    whole = System(problem, specs)
    return Root(whole, whole.joined(solved))


def _sections(problem: Problem, specs: Sequence[ActiveSpec]) -> list[tuple[Layout, list[int]]]:
    paths = [(spec.control.path, spec.goal.path, spec.goal.other) for spec in specs]
    known, key = problem.layout.remembered, f"sections {paths}"
    if key not in known:
        named = [[split_path(path, problem.units)[0] for path in own if path] for own in paths]
        known[key] = sections(problem.layout, named)
    return known[key]  # type: ignore[no-any-return]
