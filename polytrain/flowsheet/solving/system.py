"""A train's unknowns and equations as one scaled vector, and its solution."""

import math
from collections.abc import Mapping, Sequence
from operator import mul, sub, truediv
from typing import TYPE_CHECKING, NamedTuple

from polytrain.errors import InputError, SolveError, unknown_name
from polytrain.flowsheet.graph.connections import OUTLET, Port
from polytrain.flowsheet.graph.layout import Label, Line
from polytrain.flowsheet.solving.network import Network, Problem
from polytrain.flowsheet.solving.substitution import Iterate, Secant, broyden_passes, plain_passes
from polytrain.flowsheet.solving.tie_break import recycled_shares
from polytrain.flowsheet.spec import Control, Goal
from polytrain.flowsheet.values.paths import find_input
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.mixing import Transfer, mass_flow
from polytrain.kit.roles import Seal, Unit, Unknown
from polytrain.properties.state import Hints
from polytrain.quantities import FORCE, POWER, PRESSURE_DIFFERENCE, RATIO

if TYPE_CHECKING:
    from polytrain.flowsheet.solving.roots import RootFinder
    from polytrain.numerics.differences import Vector

_MET = 1e-7  # of a goal; a rated point is matched no more closely
_LEAST_TRACE = 1e-6
_SIZES_AT_ZERO = {POWER: 1e4, FORCE: 1e3, PRESSURE_DIFFERENCE: 1e3}  # assumed
_REFILLS = (40, 120)  # passes; assumed
_USUALLY_HELD = 0.1  # of its inlet pressure, by a valve that starts shut; assumed
_SHUTTING = (0.7, 0.5, 0.35, 0.2, 0.1, 0.0, 0.0, 0.0, 0.0)  # of a line's flow, pass by pass; assumed


class ActiveSpec(NamedTuple):
    """A freed input with the goal that it now serves."""

    control: Control
    goal: Goal
    may_rest: bool = False  # at a bound, which is then no failure


class Restart(NamedTuple):
    """What a later solve of a like train can start from."""

    values: dict[Label | str, float]  # own unknowns by label, freed inputs by path
    components: tuple[str, ...]
    transfers: dict[str, Transfer]
    stops: tuple[tuple[str, float], ...]
    jacobian: "Jacobian | None"
    wet: bool
    sections: dict[str, "Restart"]  # by their first units
    hints: dict[str, Hints]  # by unit
    secants: list[Secant]  # of plain passes
    regime: tuple[object, ...]  # which equations hold: the goals served, and the valves that are open
    others: tuple["Restart", ...] = ()  # earlier roots of a series, in other regimes


class Start(NamedTuple):
    """One way to begin a search."""

    restart: Restart | None = None
    factor: float = 1.0  # moves the freed inputs and flows
    passes: int = 0  # plain ones, in which the recycles fill
    shut: int = 0  # how many of the lines with a check valve pass nothing
    refills: bool = False  # whether more passes follow a search that stalls


class Jacobian(NamedTuple):
    """The last Jacobian of a solve, with the scales that it was in and what its rows and columns mean."""

    meaning: tuple[object, ...]
    matrix: "Vector"
    column_scales: list[float]
    row_scales: list[float]


class System:
    """The equations of one train with one set of specifications."""

    def __init__(self, problem: Problem, specs: Sequence[ActiveSpec]):
        layout = self.layout = problem.layout
        self.specs, self.problem, self.network = specs, problem, Network(problem)
        self.unknowns: list[Unknown] = [
            spec.control.unknown(find_input(spec.control.path, problem.units, problem.ambient)[1] or 0.0)
            for spec in specs
        ]
        self._torn = [*layout.passages, *map(str, layout.recycles)]
        self._goal_sizes: list[float] = []
        self._handed_jacobian: Jacobian | None = None
        self._secants: list[Secant] = []
        self.search: RootFinder[Snapshot] | None = None
        self.first: Snapshot | None = None
        self._scales: list[float] = []
        self._root: list[float] = []
        self._solved: Snapshot | None = None
        self.sections: list[System] = []

    def begin(self, start: Start) -> Iterate[Snapshot]:
        """Make the first pass, which also gives the unknowns and equations their scales."""
        restart, factor, passes, shut, _ = start
        known = restart.values if restart else {}
        self._handed_jacobian = restart.jacobian if restart else None
        self.network.follow(restart.hints if restart else {})
        inputs = [
            _within(known.get(spec.control.path, _moved(unknown, factor)), unknown)
            for spec, unknown in zip(self.specs, self.unknowns, strict=True)
        ]
        values = {label: known[label] for label in self.layout.unknowns if label in known}
        assumed = {}
        if restart is not None and restart.components == self.network.mixer.components:
            assumed = {name: restart.transfers[name] for name in self._torn if name in restart.transfers}
            if len(assumed) == len(self._torn) and restart.secants:
                is_alike = len(restart.secants[0][0]) == sum(map(len, assumed.values()))
                self._secants = restart.secants if is_alike else []
        units = self._units_at(inputs)
        if factor != 1:
            self._shift_flows(units, values, factor)
        first = self.first = self.network.run(units, values, assumed)
        if not (inputs or values or self._torn):
            return Iterate([], [], first)
        if shut:
            first, values, assumed = self._with_lines_shut(first, values, shut)
        elif restart is None and self._torn and any(step.unknowns for step in self.layout.steps):
            for _ in range(1 + min(passes, len(_SHUTTING))):
                first, values, assumed = self._guess_again(first, values, assumed)

        self.unknowns += [self.network.guesses[label] for label in self.layout.unknowns]
        free_scales = [unknown.scale or abs(unknown.start) or 1.0 for unknown in self.unknowns]
        self._scales = free_scales + self._transfer_scales(first) * len(self._torn)
        plain = inputs + [values[label] for label in self.layout.unknowns]
        plain += [part for name in self._torn for part in assumed.get(name) or self.network.mixer.nothing()]
        self._goal_sizes = [_size(first, spec.goal) for spec in self.specs]
        return self._point(list(map(truediv, plain, self._scales)), first)

    def solve(self, start: Start) -> Snapshot | None:
        """Return the converged train, or None."""
        point = self.begin(start)
        if not point.x:
            self._solved = point.payload
            return point.payload
        jacobian, refills = self._inherited_jacobian(start.restart), _REFILLS if start.refills else ()
        for count in (start.passes, *refills):
            self.search = None
            point = plain_passes(self.evaluate, point, len(self.unknowns), count)
            if not self.unknowns:
                point, self._secants = broyden_passes(self.evaluate, point, self._secants)
            is_root = point.converged
            if not is_root:
                self.search = self.root_finder(point)
                is_root, point, jacobian = self.search.run(jacobian), self.search.point, None
            if is_root:
                self._root, self._solved = point.x, point.payload
                return point.payload
        return None

    def joined(self, sections: Sequence["System"]) -> Snapshot:
        """One pass over the whole train, at what its solved sections found."""
        self.sections = list(sections)
        passes = [section.snapshot for section in sections]
        found = {
            spec.control.path: float(find_input(spec.control.path, own.units, own.ambient)[1] or 0.0)
            for section, own in zip(sections, passes, strict=True)
            for spec in section.specs
        }
        self.network.guesses = {k: v for section in sections for k, v in section.network.guesses.items()}
        # With the very numbers that each section was given, its units need not be evaluated again.
        values = {label: value for own in passes for label, value in own.unknowns.items()}
        assumed = {name: flow for own in passes for name, flow in own.assumed.items()}
        return self.network.run(
            self._units_at([found[spec.control.path] for spec in self.specs]), values, assumed
        )

    def scaled_like(self, other: "System") -> "System":
        """Take on the unknowns and scales of a like system, so that both are functions of one vector."""
        self.unknowns, self._scales, self._goal_sizes = other.unknowns, other._scales, other._goal_sizes
        self.network.scale_like(other.network)
        return self

    def _from_sections(self) -> Restart:
        own = {part.layout.steps[0].name: part.restart(part.snapshot) for part in self.sections}
        values = {label: value for part in own.values() for label, value in part.values.items()}
        transfers = {name: flow for part in own.values() for name, flow in part.transfers.items()}
        stops = tuple(stop for part in own.values() for stop in part.stops)
        hints = {name: hint for part in own.values() for name, hint in part.hints.items()}
        return Restart(
            values,
            self.network.mixer.components,
            transfers,
            stops,
            None,
            self.problem.wet,
            own,
            hints,
            [],
            tuple([part.regime for part in own.values()]),
        )

    @property
    def snapshot(self) -> Snapshot:
        assert self._solved is not None
        return self._solved

    @property
    def pinned(self) -> list[ActiveSpec]:
        """The specifications whose inputs rest on a bound."""
        own = [self.specs[index] for index, _ in self._short]
        return own + [spec for section in self.sections for spec in section.pinned]

    def loose_unknowns(self, snapshot: Snapshot) -> list[str]:
        """Those that the solved equations leave free to move together, if any."""
        if self.sections:
            return [name for part in self.sections for name in part.loose_unknowns(part.snapshot)]
        search = self.search or self.root_finder(self._point(self._root, snapshot))
        names = [*(spec.control.path for spec in self.specs), *map(str, self.layout.unknowns)]
        switched, width = self._switched(snapshot), len(snapshot.mixer.components) + 1
        names += [
            f"the flow through {name}" * (name in switched) for name in self._torn for _ in range(width)
        ]
        return list(dict.fromkeys([names[index] for index in search.loose(bool(switched)) if names[index]]))

    def _switched(self, snapshot: Snapshot) -> list[str]:
        """List the valves that have opened by themselves, and the check valves that have shut."""
        units, outcomes = snapshot.units, snapshot.outcomes
        opened = [name for name in self.layout.passages if units[name].protected and outcomes[name].flow > 0]
        lines = self.layout.shutting_lines.values()
        return opened + [
            n
            for line in lines
            for n in line.units
            if n in outcomes and units[n].may_shut and snapshot.unknowns[self.layout.step(n).unknowns[0]] < 0
        ]

    def root_finder(self, point: Iterate[Snapshot]) -> "RootFinder[Snapshot]":
        from polytrain.flowsheet.solving.roots import RootFinder  # numpy loads only for trains that need it

        labels = enumerate(self.layout.unknowns, len(self.specs))
        vanishing = {index for index, label in labels if label in self.layout.shutting_lines}
        return RootFinder(self.evaluate, point, self._bounds(), len(self.specs), vanishing)

    def _bounds(self) -> tuple[list[float], list[float]]:
        scaled = list(zip(self.unknowns, self._scales, strict=False))
        return [u.lower / scale for u, scale in scaled], [u.upper / scale for u, scale in scaled]

    def _guess_again(
        self, first: Snapshot, values: dict[Label, float], assumed: dict[str, Transfer]
    ) -> tuple[Snapshot, dict[Label, float], dict[str, Transfer]]:
        """The units guessed their unknowns with no leakage or recycle; let them see those flows."""
        own = {label for step in self.layout.steps for label in step.unknowns}
        earlier = self.network.guesses
        self.network.guesses = {label: guess for label, guess in earlier.items() if label not in own}
        kept = {label: value for label, value in values.items() if label not in own}
        try:
            return self.network.run(first.units, kept, first.transfers), kept, first.transfers
        except SolveError:
            self.network.guesses = earlier
            return first, values, assumed

    def _with_lines_shut(
        self, first: Snapshot, values: dict[Label, float], count: int
    ) -> tuple[Snapshot, dict[Label, float], dict[str, Transfer]]:
        """The lines that make the least pressure deliver less by steps, as their recycles open."""
        layout, units, lines = self.layout, first.units, self.layout.shutting_lines
        ends = {label: first.streams[Port(line.units[-1], OUTLET)].pressure for label, line in lines.items()}
        reliefs = {
            label: self._relief(lines[label], units) for label in sorted(ends, key=ends.__getitem__)[:count]
        }
        start, assumed = dict(values), dict[str, Transfer]()
        for share in _SHUTTING:
            last = first
            for label, relief in reliefs.items():
                if relief is None:
                    values = values | {label: share * start[label]}
                else:
                    state, flow = first.streams[layout.passages[relief][0]]
                    first.transfers[relief] = first.mixer.transfer(state, (1 - share) * flow)
            first, values, assumed = self._guess_again(first, values, assumed)
            if first is last:
                raise SolveError("the line has no state on its way to being shut")
        valves = [name for label in reliefs for name in lines[label].units if units[name].may_shut]
        values |= {layout.step(name).unknowns[0]: -_USUALLY_HELD for name in valves}
        return self.network.run(units, values, assumed), values, assumed

    def _relief(self, line: Line, units: Mapping[str, Unit]) -> str | None:
        """A valve that leads out of the line, so that the line draws gas even while it is shut."""
        for name, (start, _) in self.layout.passages.items():
            back = self.layout.return_of(name)
            leaves = start.unit in line.units and (back is None or back.unit not in line.units)
            if leaves and not isinstance(units[name], Seal) and start in self.layout.lines:
                return name
        return None

    def _shift_flows(self, units: Mapping[str, Unit], values: dict[Label, float], factor: float) -> None:
        self.network.flow_factor = factor
        for name in self.layout.sources:
            if Label(name, "flow") in self.layout.unknowns:
                values[Label(name, "flow")] = factor * self.network.nominal_flow(name, units)

    def _transfer_scales(self, first: Snapshot) -> list[float]:
        feeds = [first.outcomes[name].outlets[0] for name in self.layout.sources]
        bulk = (
            max([feed.mass_flow for feed in feeds] + [abs(mass_flow(t)) for t in first.transfers.values()])
            or 1.0
        )
        flow_work = max([feed.pressure / feed.state.density for feed in feeds])
        return [bulk] * len(first.mixer.components) + [4 * bulk * flow_work]

    def _trace_error(self, snapshot: Snapshot, changes: list[float]) -> float:
        """A trace must balance as well as the bulk does, though it hardly shows among the residuals."""
        mixer, width = snapshot.mixer, len(snapshot.mixer.components) + 1
        if width == 2 or not changes or max(map(abs, changes)) > 1e-7:
            return 0.0
        seen = [mixer.transfer(*snapshot.outcomes[name].outlets[0]) for name in self.layout.sources]
        *supplies, _ = (
            max(map(abs, flows)) for flows in zip(*seen, *snapshot.transfers.values(), strict=True)
        )
        bulk = self._scales[-2]
        return max(
            max(map(abs, changes[index::width])) * bulk / max(supply, _LEAST_TRACE * bulk)
            for index, supply in enumerate(supplies)
        )

    def _units_at(self, inputs: Sequence[float]) -> Mapping[str, Unit]:
        if not inputs:
            return self.problem.units
        return self.problem.changed(
            {spec.control.path: x for spec, x in zip(self.specs, inputs, strict=True)},
            self.network.workspace.made,
        ).units

    def evaluate(self, x: list[float]) -> Iterate[Snapshot]:
        plain, paired, free = list(map(mul, x, self._scales)), len(self.specs), len(self.unknowns)
        width = len(self.network.mixer.components) + 1
        inputs = [
            _within(value, unknown) for value, unknown in zip(plain[:paired], self.unknowns, strict=False)
        ]
        values = dict(zip(self.layout.unknowns, plain[paired:free], strict=True))
        assumed = {
            name: plain[free + i * width : free + (i + 1) * width] for i, name in enumerate(self._torn)
        }
        return self._point(x, self.network.run(self._units_at(inputs), values, assumed))

    def _point(self, x: list[float], snapshot: Snapshot) -> Iterate[Snapshot]:
        try:
            misses = [
                spec.goal.miss(read(snapshot, spec.goal)) / size
                for spec, size in zip(self.specs, self._goal_sizes, strict=True)
            ]
        except InputError:  # the start had it, but a gas dried fully has no dew point
            raise SolveError("a target has no value at this point") from None
        free = len(self.unknowns)
        found = [part for name in self._torn for part in snapshot.transfers[name]]
        changes = list(map(sub, map(truediv, found, self._scales[free:]), x[free:]))
        return Iterate(
            x, [*misses, *snapshot.residuals, *changes], snapshot, self._trace_error(snapshot, changes)
        )

    def _meaning(self) -> tuple[object, ...]:
        paths = [(spec.control.path, spec.goal.path) for spec in self.specs]
        return paths, self.layout.unknowns, self.layout.equations, self._torn, self.network.mixer.components

    def _row_scales(self) -> list[float]:
        return self._goal_sizes + [1.0] * len(self.layout.equations) + self._scales[len(self.unknowns) :]

    def _inherited_jacobian(self, restart: Restart | None) -> "Vector | None":
        old = restart.jacobian if restart else None
        if old is None or old.meaning != self._meaning():
            return None
        columns = list(map(truediv, self._scales, old.column_scales))
        rows = list(map(truediv, old.row_scales, self._row_scales()))
        rescaled: Vector = ((old.matrix * columns).T * rows).T
        return rescaled

    @property
    def stops(self) -> tuple[tuple[str, float], ...]:
        """Each freed input that rests on a bound, with the sign of the miss that it leaves."""
        return tuple(
            [(self.specs[index].control.path, math.copysign(1, miss)) for index, miss in self._short]
        )

    @property
    def _short(self) -> list[tuple[int, float]]:
        """The specifications that a bound keeps from their goals, and by how much; a root there is a root."""
        if self.search is None:
            return []
        residual = self.search.point.residual
        return [(index, residual[index]) for index in self.search.pinned if abs(residual[index]) > _MET]

    def release(self) -> None:
        """A search refers back to its system, which would leave all their passes to the cycle collector."""
        self.search = None
        for section in self.sections:
            section.release()

    def miss(self) -> float:
        """How far from their goals the search ended, in relative terms."""
        return math.hypot(*self.search.point.residual[: len(self.specs)]) if self.search else 0.0

    def restart(self, snapshot: Snapshot) -> Restart:
        if self.sections:
            return self._from_sections()
        labels: list[Label | str] = [*(spec.control.path for spec in self.specs), *self.layout.unknowns]
        plain = map(mul, self._root, self._scales)
        jacobian = (
            self._handed_jacobian
        )  # a start that was the root already has left them as good as they were
        if self.search is not None:
            jacobian = Jacobian(self._meaning(), self.search.jacobian, self._scales, self._row_scales())
        values = dict(zip(labels, plain, strict=False))
        return Restart(
            values,
            snapshot.mixer.components,
            snapshot.transfers,
            self.stops,
            jacobian,
            self.problem.wet,
            {},
            self.network.hints(),
            self._secants if self.search is None else [],
            (
                *[(spec.control.path, spec.goal.path) for spec in self.specs],
                self.stops,
                *self._switched(snapshot),
            ),
        )


def _moved(unknown: Unknown, factor: float) -> float:
    """Another start: a multiple of a size, or for a signed input a shift across its range."""
    if unknown.lower < 0 or unknown.start == 0:
        return unknown.start + 4 * (1 - factor) * (unknown.scale or 1.0)
    return unknown.start * factor


def _within(value: float, unknown: Unknown) -> float:
    return min(max(value, unknown.lower), unknown.upper)


def read(snapshot: Snapshot, goal: Goal) -> float:
    """A goal's result, less the one that it is to equal."""
    if goal.other is None:
        return _result(snapshot, goal.path)
    own, other = recycled_shares(snapshot, goal.path, goal.other)
    return _result(snapshot, goal.path) - own - (_result(snapshot, goal.other) - other)


def _size(snapshot: Snapshot, goal: Goal) -> float:
    if goal.other is not None and goal.quantity is RATIO:
        return 1.0
    reached = abs(_result(snapshot, goal.path))
    # A target of zero has no size of its own, and what a good start leaves of it is no measure either.
    least = abs(goal.value) or (0.0 if goal.other else _SIZES_AT_ZERO.get(goal.quantity, 0.1))
    return max(least, reached if goal.other else reached / 10) or 1.0


def _result(snapshot: Snapshot, path: str) -> float:
    value = snapshot.value(path)
    if value is None:
        name = path.partition(".")[0]
        offered = (f"{name}.{key}" for key in snapshot.section(name))
        raise unknown_name("result of this train", path, offered).within("specification")
    return float(value)
