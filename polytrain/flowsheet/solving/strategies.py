"""The ways to solve one section of a train, in the order in which they are tried."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from polytrain.errors import LiquidError, SolveError
from polytrain.flowsheet.solving import diagnosis
from polytrain.flowsheet.solving.network import Problem
from polytrain.flowsheet.solving.review import check_feeds
from polytrain.flowsheet.solving.scanning import search_ranges
from polytrain.flowsheet.solving.stability import in_surge, is_parallel, past_the_peak, rising_lines
from polytrain.flowsheet.solving.system import ActiveSpec, Restart, Start, System
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.progress import note_strategy

_OTHER_STARTS = (0.8, 1.2, 0.5)  # for the freed inputs and flows, as multiples of the first
_FILLING_PASSES = 6  # before a search; assumed


class Root(NamedTuple):
    system: System
    snapshot: Snapshot


class Attempts:
    """A section with its specifications, and what the starts so far have led to."""

    def __init__(self, problem: Problem, specs: Sequence[ActiveSpec], restart: Restart | None):
        self.problem, self.layout, self.specs, self.restart = problem, problem.layout, specs, restart
        self.others = restart.others if restart else ()
        self.returns_liquid = problem.wet and bool(problem.layout.recycles)
        self.passes = _FILLING_PASSES * self.returns_liquid  # plain ones, before a cold search
        self.unstable: list[tuple[tuple[bool, bool], Root]] = []  # with: in surge; from an earlier root
        self._at_bounds: list[Root] = []
        self._cold: SolveError | Root | None = None

    def try_from(self, start: Start) -> Root | None:
        """Return the root if it is sound; otherwise note what came of the start."""
        system, restart = System(self.problem, self.specs), start.restart
        verdict: SolveError | Root
        try:
            snapshot = system.solve(start)
            verdict = diagnosis.failure(system) if snapshot is None else Root(system, snapshot)
            if isinstance(verdict, Root) and not verdict.snapshot.obstacles:
                is_warm = restart is not None and restart is self.restart
                is_followed = is_warm and self.problem.continues and in_surge(verdict.snapshot)
                if not system.stops and not is_followed and _is_unstable(verdict):
                    is_earlier = is_warm or any(restart is other for other in self.others)
                    self.unstable.append(((in_surge(verdict.snapshot), is_earlier), verdict))
                elif not system.stops or (restart and restart.stops == system.stops):
                    return verdict
                else:  # a bound may be a false end, reached round the far side of a peak; other starts tell
                    self._at_bounds.append(verdict)
        except SolveError as error:
            verdict = diagnosis.while_seeking(error, self.specs)
        check_feeds(system.network, self.problem.units)  # liquid there causes whatever goes wrong after it
        if restart is None and self._cold is None:
            self._cold = verdict
        return None

    def least_bad(self) -> Root:
        """Return an unstable root; else the best stop at a bound; else give the cold start's verdict.

        Of unstable roots, one clear of surge comes first, then a cold start's, so that no history decides.
        """
        if self.unstable:
            return min(self.unstable, key=lambda found: found[0])[1]
        if self._at_bounds:
            return min(self._at_bounds, key=lambda root: root.system.miss())
        assert self._cold is not None
        if isinstance(self._cold, SolveError):
            raise self._cold
        return self._cold


def _is_unstable(root: Root) -> bool:
    return is_parallel(root.snapshot) and (in_surge(root.snapshot) or bool(rising_lines(*root)))


def _warm(at: Attempts) -> Iterator[Start]:
    if at.restart:
        yield Start(at.restart, refills=at.returns_liquid)


def _valves_shut(at: Attempts) -> Iterator[Start]:
    """Vanes that start wide open make too much pressure, which opens valves that the solution has shut."""
    problem, names = at.problem, at.layout.passages if at.layout.manifolds and at.specs else ()
    if shut := {name: unit for name in names if (unit := problem.units[name].held_shut())}:
        system = System(problem._replace(units={**problem.units, **shut}, held=shut), at.specs)
        with suppress(SolveError):
            if (snapshot := system.solve(Start())) is not None:
                yield Start(system.restart(snapshot))


def _cold(at: Attempts) -> Iterator[Start]:
    yield Start(passes=at.passes, refills=at.returns_liquid)


def _other_regimes(at: Attempts) -> Iterator[Start]:
    """They follow the cold start, so that where it finds a root, no more history decides."""
    yield from map(Start, at.others)


def _lines_shut(at: Attempts) -> Iterator[Start]:
    if at.layout.passages:
        yield from (Start(shut=count + 1) for count in range(len(at.layout.shutting_lines)))


def _recycles_filled(at: Attempts) -> Iterator[Start]:
    if at.layout.manifolds and (at.layout.passages or at.layout.recycles) and not at.passes:
        yield Start(passes=_FILLING_PASSES)


def _shifted(at: Attempts) -> Iterator[Start]:
    if at.specs or at.layout.manifolds or any(label.what == "flow" for label in at.layout.unknowns):
        yield from (Start(factor=factor, passes=at.passes) for factor in _OTHER_STARTS)


def _past_the_peak(at: Attempts) -> Iterator[Start]:
    if at.unstable:
        yield from past_the_peak(*at.least_bad())


STARTS: dict[str, Callable[[Attempts], Iterator[Start]]] = {
    "warm start": _warm,
    "valves shut": _valves_shut,
    "cold start": _cold,
    "other regimes": _other_regimes,
    "lines shut": _lines_shut,
    "recycles filled": _recycles_filled,
    "shifted starts": _shifted,
    "past the peak": _past_the_peak,
}
RANGE_SCAN = "range scan"  # follows them, for a specification that none has met


def _from_starts(attempts: Attempts) -> Root:
    for name, starts in STARTS.items():
        note_strategy(name)
        for start in starts(attempts):
            if (root := attempts.try_from(start)) is not None:
                return root
    return attempts.least_bad()


def solve_section(problem: Problem, specs: Sequence[ActiveSpec], restart: Restart | None) -> Root:
    """Try each start. If a goal is still not met, search its input's whole range before giving it up."""
    try:
        root = _from_starts(Attempts(problem, specs, restart))
    except SolveError as error:
        if not specs or (isinstance(error, LiquidError) and not problem.wet):
            raise
        note_strategy(RANGE_SCAN)
        if isinstance(found := search_ranges(problem, specs, range(len(specs))), tuple):
            return Root(*found)
        notice = error.notice.reworded("{notice} {searched}", searched=found) if found else error.notice
        raise type(error)(notice) from None
    stuck = [index for index, spec in enumerate(specs) if not spec.may_rest and spec in root.system.pinned]
    if stuck or (specs and root.snapshot.obstacles):
        note_strategy(RANGE_SCAN)
        if isinstance(found := search_ranges(problem, specs, stuck or range(len(specs))), tuple):
            return Root(*found)
    return root
