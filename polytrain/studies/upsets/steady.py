"""Solving a steady upset, and reading its row."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from polytrain.errors import CancelledError, ChokeError, InputError, SolveError, SpecificationError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.boundaries import whole
from polytrain.kit import limits
from polytrain.kit.compressor import Compressor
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
_FLOWS = (100, 90, 80, 70, 60, 50, 40, 30)  # per cent of the normal one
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
    is_plant = len(outermost_machines(fault.train)) > 1
    try:
        with watched(_give_up):
            result = _solve(fault.train, fault.approach, normal)
    except CancelledError:
        cause: object = f"the search ended after {_MOST_PASSES} passes over the train"
    except (InputError, SolveError) as error:
        cause = error
        is_short = isinstance(error, ChokeError | SpecificationError) and not (is_plant or fault.sets_flows)
        if is_short and (found := _as_it_passes(fault.train, normal)):
            return _fallen_short(row_of(key, name, fault, found[0], gauges), fault.train, found[1])
    else:
        return row_of(key, name, fault, result, gauges)
    hint = "; --machine takes one machine alone" * is_plant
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


def _as_it_passes(train: Flowsheet, normal: Result) -> tuple[Result, int] | None:
    """Solve it with its controls held, at the most tenths of its stated flows that do not choke it."""
    parts = train.parts
    ends = [
        port.unit
        for circuit in whole(train.layout).circuits
        if any(isinstance(parts[name], Compressor) for name in circuit.steps)
        for port in (*circuit.feeds, *circuit.products)
        if "flow" in parts[port.unit].given
    ]
    with suppress(CancelledError, InputError, SolveError), watched(_give_up):
        for share in _FLOWS if ends else _FLOWS[:1]:
            flows = {f"{name}.flow": share / 100 * normal[f"{name}.mass_flow"] for name in ends}
            with suppress(ChokeError):
                return train.with_specs(()).changed(flows).attempt(start=normal), share
    return None


def _fallen_short(row: Upset, train: Flowsheet, share: int) -> Upset:
    """Say what such a row stands for, so that it does not pass."""
    choked = f"it chokes at the normal flow, so these figures are for {share} % of that"
    held = f"no setting meets its specifications, so {', '.join(s.vary for s in train.specs)} stays as normal"
    return replace(
        row,
        beyond=(*[choked] * (share < _FLOWS[0]), *row.beyond),
        gaps=(*[held] * bool(train.specs), *row.gaps),
    )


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
