"""Nothing assumed unseen: what was inferred or left at a default, and moves the headline results."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from polytrain.assumptions import Assumption, distinct
from polytrain.flowsheet.case import Case
from polytrain.flowsheet.guards.written import follows_barometer, written_units
from polytrain.flowsheet.solving.probing import HEADLINE, Probe
from polytrain.flowsheet.solving.solver import Solution
from polytrain.flowsheet.solving.tie_break import recycled_shares
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.roles import Assembly, Unit
from polytrain.kit.trials import as_assumed, defaults, inferred, other_values
from polytrain.progress import unwatched

_OPEN = 1e-8  # share of a flow


def assumed_inputs(case: Case, solution: Solution) -> list[Assumption]:
    """List them, in the order of the units."""
    with unwatched():
        probe = Probe(solution)
        return [
            *_of_the_ambient(case, probe),
            *_of_the_units(case, solution.snapshot, probe),
            *_ties(solution, probe),
        ]


def _ties(solution: Solution, probe: Probe) -> Iterator[Assumption]:
    for control, goal, _ in solution.free:
        if goal.other is not None and max(recycled_shares(probe.solved, goal.path, goal.other)) > _OPEN:
            why = "equal surge margins do not fix the split once the anti-surge valves open"
            yield Assumption(control.path, "equal shares recycled", why)


def _of_the_ambient(case: Case, probe: Probe) -> Iterator[Assumption]:
    for leaf in defaults(case.ambient):
        near = case.ambient.changed({leaf.path: other_values(leaf.declaration, leaf.value)[0]})
        if (leaf.path == "pressure" and follows_barometer(case, ever=True)) or probe.ambient_moves(
            near, HEADLINE
        ):
            yield as_assumed(leaf).below("ambient")


def _of_the_units(case: Case, train: Snapshot, probe: Probe) -> Iterator[Assumption]:
    written, found = written_units(train), {control.path for control in case.controls}
    for name, unit in train.units.items():
        if name not in written or name not in train.outcomes:
            continue
        stated = list(inferred(unit, partial(_below, train, name)))
        if not isinstance(unit, Assembly):
            stated = list(_that_move(name, unit, stated, probe))
        yield from (each.below(name) for each in stated if f"{name}.{each.path}" not in found)


def _that_move(name: str, unit: Unit, stated: list[Assumption], probe: Probe) -> Iterator[Assumption]:
    """Yield what a unit says it has inferred, then its defaults, unless a trial shows that nothing moves."""
    declared = {path: declaration for path, declaration, _ in unit.inputs()}
    for each in stated:
        is_input = each.path in declared and isinstance(each.value, float)
        values = other_values(declared[each.path], each.value)[:1] if is_input else []
        if probe.moves(name, each.path, values, HEADLINE) is not False:
            yield each
    for leaf in defaults(unit):
        if all(leaf.path != each.path for each in stated):
            moves = probe.moves(name, leaf.path, other_values(leaf.declaration, leaf.value)[:1], HEADLINE)
            # A number that is refused belongs to a part that is not there; another choice needs more inputs.
            if moves or (moves is None and isinstance(leaf.value, str)):
                yield as_assumed(leaf)


def unsolved_assumptions(case: Case) -> tuple[Assumption, ...]:
    """List what the units say themselves, for a study that has no one solved point."""
    return distinct(each.below(name) for name, unit in case.units.items() for each in inferred(unit))


def _below(train: Snapshot, name: str, path: str) -> Any:
    return train.value(f"{name}.{path}")
