"""Solving a steady upset, and reading its row."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from polytrain.errors import CancelledError, InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit import limits
from polytrain.notices import Message, joined
from polytrain.progress import Progress, watched
from polytrain.studies.rating.machines import alone
from polytrain.studies.upsets.controls import in_operation
from polytrain.studies.upsets.faults import Fault
from polytrain.studies.upsets.gauges import Gauge
from polytrain.studies.upsets.outcome import Upset

Maker = Callable[[Flowsheet, Result], Fault]

_OTHER_LIMITS = (limits.SURGE, limits.SPEED, limits.POWER, limits.ROD_LOAD)
_AT_A_LIMIT = 1e-6
_MOST_PASSES = 3000  # for one upset; a plant without a steady state could be searched for minutes


def outermost_machines(train: Flowsheet) -> list[str]:
    return [name for name in train.layout.assemblies if "." not in name]


def steady(key: str, name: str, make: Maker, normal: Result, gauges: Sequence[Gauge]) -> Upset:
    """Return the row of an upset, solved from normal operation."""
    try:
        fault = make(in_operation(normal)[0], normal)
    except InputError as error:
        return Upset(key, name, "none", obstacle=Message("the upset cannot be set up: {cause}", cause=error))
    if fault.train is None:
        return Upset(key, name, fault.change, applies=False)
    try:
        with watched(_give_up):
            result = _solve(fault.train, fault.approach, normal)
    except CancelledError:
        cause: object = f"the search ended after {_MOST_PASSES} passes over the train"
    except (InputError, SolveError) as error:
        cause = error
    else:
        return row_of(key, name, fault, result, gauges)
    hint = "; --machine takes one machine alone" * (len(outermost_machines(fault.train)) > 1)
    return Upset(key, name, fault.change, obstacle=Message("no steady state: {cause}" + hint, cause=cause))


def machine_by_machine(key: str, name: str, make: Maker, normal: Result, gauges: Sequence[Gauge]) -> Upset:
    """Return one row for a plant whose machines each meet the upset alone, at their normal suction."""
    rows = {}
    for machine in outermost_machines(normal.flowsheet):
        own = [gauge for gauge in gauges if gauge.path.startswith(f"{machine}.")]
        try:
            rows[machine] = steady(key, name, make, alone(normal, machine).solve(), own)
        except (InputError, SolveError) as error:
            obstacle = Message("{machine} has no solution alone: {cause}", machine=machine, cause=error)
            rows[machine] = Upset(key, name, f"nothing in {machine}", obstacle=obstacle)
    met = [row for row in rows.values() if row.applies]
    spared = [machine for machine, row in rows.items() if not row.applies]
    changes = ["each machine alone", *(row.change for row in met)]
    changes += [f"it does not apply to {', '.join(spared)}"] * bool(spared)
    obstacles = [row.obstacle for row in met if row.obstacle]
    return Upset(
        key,
        name,
        "; ".join(dict.fromkeys(part for change in changes for part in change.split("; "))),
        tuple(check for row in met for check in row.checks),
        applies=bool(met),
        obstacle=joined("; ", obstacles) if obstacles else None,
        beyond=tuple(each for row in met for each in row.beyond),
        gaps=tuple(each for row in met for each in row.gaps),
        warnings=tuple(each for row in met for each in row.warnings),
        result={machine: row.result for machine, row in rows.items() if row.result},
    )


def _give_up(progress: Progress) -> None:
    if progress.passes > _MOST_PASSES:
        raise StopIteration


def _solve(train: Flowsheet, approach: Sequence[Flowsheet], start: Result) -> Result:
    try:
        return train.attempt(start=start)
    except SolveError:
        with suppress(SolveError):
            for step in approach:
                start = step.attempt(start=start)
            if approach:
                return train.attempt(start=start)
        raise


def row_of(key: str, name: str, fault: Fault, result: Result, gauges: Sequence[Gauge]) -> Upset:
    """Read the gauges of a solved train, and whichever other limits it passes."""
    checks = tuple(gauge.check(lambda path: [result.get(path)]) for gauge in gauges)
    passed: dict[str, list[str]] = {}
    for limit in result.limits(*_OTHER_LIMITS):
        if limit.distance < -_AT_A_LIMIT:
            passed.setdefault(limit.name.replace("_", " "), []).append(limit.unit)
    return Upset(
        key,
        name,
        fault.change,
        checks,
        beyond=tuple(f"beyond the {kind} limit: {', '.join(units)}" for kind, units in passed.items()),
        gaps=tuple(fault.gaps),
        warnings=tuple(result._solution.warnings),  # not those of idle inputs, which an upset makes
        result=result,
    )
