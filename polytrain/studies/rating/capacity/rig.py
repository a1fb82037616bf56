"""A case set up as on a test bed: it holds a discharge pressure, and its flow is free to be searched."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.spec import Control, Spec
from polytrain.kit import limits
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Source
from polytrain.numerics.searching import root_between
from polytrain.studies.rating.capacity.margins import (
    FIXED,
    LESS,
    MORE,
    Margin,
    Rules,
    end_of_travel,
    rules_of,
)
from polytrain.studies.rating.capacity.searching import End, Search
from polytrain.studies.rating.capacity.unloading import Slide, cylinders, slides, steps
from polytrain.studies.rating.machines import sets_capacity, usual_controls
from polytrain.studies.rating.train_map.machine import (
    bare,
    feed_shares,
    recycled,
    stages_with_curves,
    starting_flow,
)
from polytrain.studies.rating.train_map.tracing import Tracer

_SAMPLES = 4  # of each input's travel, among which a first setting inside the limits is sought


class Step(NamedTuple):
    """One unloading step of a piston machine. If it passes a limit at every setting, `trial` shows that."""

    name: str
    changes: Mapping[str, Any]
    greatest: End
    least: End
    trial: Result | None


class Span(NamedTuple):
    greatest: End
    least: End
    steps: tuple[Step, ...] = ()


class Trial(NamedTuple):
    """A train asked for one flow. `settings` are the inputs that gave it."""

    result: Result | None
    broken: list[Margin]
    settings: Mapping[str, Any]


class Rig:
    """Base of the two ways to load a train. Its anti-surge valves are shut; `rules` has their lines."""

    case: Flowsheet
    train: Flowsheet
    rules: Rules

    def span(self, train: Flowsheet | None = None) -> Span:
        """Find both ends. `train` is the rig's own with other inputs, such as another day's."""
        raise NotImplementedError

    def greatest(self, train: Flowsheet | None = None) -> End:
        return self.span(train).greatest

    def trial(self, path: str, flow: float, train: Flowsheet | None = None) -> Trial:
        """Ask for one value of the flow at this path."""
        raise NotImplementedError

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy for a case with these overrides, which may also move its limits."""
        twin, limited = copy.copy(self), {goal.path for goal in self.rules.goals}
        twin.train = self.train.changed(
            {path: value for path, value in changes.items() if path not in limited}
        )
        if any(path in limited or path.endswith(".speed_range") for path in changes):
            twin.case = self.case.changed(changes)
            twin.rules = self.rules._replace(goals=rules_of(twin.case).goals)
            twin._take_travel()
        return twin

    def _take_travel(self) -> None:
        """Bound the control as the case now does."""
        raise NotImplementedError

    def unbounded_speeds(self) -> list[str]:
        """List the speeds that the control may raise without end."""
        bounded = {usual.path for usual in usual_controls(self.case) if usual.maximum}
        bounded |= {c.path for c in self.case.controls if c.maximum or (c.goal and not c.goal.value)}
        moved = [*(spec.vary for spec in self.train.specs), *(slide.path for slide in slides(self.case))]
        return [path for path in moved if path.endswith(".speed") and path not in bounded]


def rig_of(case: Flowsheet, result: Result | None, pressure: float) -> Rig:
    """Set a case up. `result` is its solution, if it has one."""
    if cylinders(case):
        return _BySetting(case, result, pressure)
    stages_with_curves(case)
    specs = holding_specs(case, result, pressure)
    return _ByFlow(case, result, specs) if specs else _BySetting(case, result, pressure)


def _spec(control: Control) -> Spec:
    """Without its limits, which the search keeps to instead."""
    table = {key: value for key, value in control.to_table().items() if key not in ("at_most", "at_least")}
    return Spec.from_table(table | {"saturate": True})


def _others(case: Flowsheet, taken: set[str]) -> Iterator[Spec]:
    """The specifications that still act while the search sets the flow."""
    for control in case.controls:
        goal, unit = control.goal, case.parts[split_path(control.path, case.parts)[0]]
        if control.path in taken or isinstance(unit, Source) or getattr(unit, "is_free", False):
            continue
        if control.after or (goal and (goal.other or not goal.path.endswith("flow"))):
            yield _spec(control)


def leader(case: Flowsheet, result: Result | None) -> Control | None:
    """Return the specification that sets a case's capacity: that on its last pressure, or on its flow."""
    line = case.layout.main_line
    able = [c for c in case.controls if sets_capacity(c, case) and c.goal and c.goal.other is None]

    def rank(control: Control) -> tuple[int, int]:
        assert control.goal is not None
        path = control.goal.path
        unit = split_path(path, case.parts)[0]
        place = max((i for i, name in enumerate(line) if f"{name}.".startswith(f"{unit}.")), default=-1)
        if path.endswith("flow"):
            return 1, place
        end = result["total.discharge_pressure"] if result else None
        is_last = unit in (line[-1], "total") or bool(result and abs(result[path] / end - 1) < 0.05)
        return 2 * is_last, place

    return max(able, key=rank, default=None)


def holding_specs(case: Flowsheet, result: Result | None, pressure: float) -> list[Spec]:
    """Return the specifications that hold this discharge pressure; none if nothing can."""
    target = f"{case.layout.main_line[-1]}.pressure"
    if (first := leader(case, result)) is not None:
        own = Spec(first.path, target, pressure, first.minimum, first.maximum, saturate=True)
        return [own, *_others(case, {first.path})]
    found = {control.path for control in case.controls if control.goal}
    usual = [each for each in usual_controls(case) if each.path not in found]
    if not usual:
        return []
    if len(usual) > 1:
        raise InputError(
            f"nothing says how {' and '.join(each.path for each in usual)} share the load; give the case a "
            "specification that holds the discharge pressure"
        )
    own = Spec(usual[0].path, target, pressure, usual[0].minimum, usual[0].maximum, saturate=True)
    return [own, *_others(case, {own.vary})]


class _ByFlow(Rig):
    """The feed's flow is set, and the control holds the pressure."""

    def __init__(self, case: Flowsheet, result: Result | None, specs: list[Spec]):
        self.train, self.rules = bare(case, result).with_specs(specs), rules_of(case, result)
        self.case = case
        self._shares, self._start, self._feed = feed_shares(case, result), result, case.layout.main_line[0]
        self._guess = (
            result[f"{self._feed}.mass_flow"] + recycled(result, stages_with_curves(case)[0])
            if result
            else starting_flow(bare(case, None).changed({f"{self._feed}.flow": None}))
        )

    def _take_travel(self) -> None:
        pressure = self.train.controls[0].goal
        assert pressure is not None
        self.train = self.train.with_specs(holding_specs(self.case, self._start, pressure.value))

    def _search(self, train: Flowsheet | None) -> Search:
        tracer = Tracer(train := train or self.train, self._shares, 0.0, self._start)
        return Search(train, tracer.at, self.rules)

    def _ends(self, train: Flowsheet | None, *sides: int) -> list[End]:
        search = self._search(train)
        if isinstance(inside := search.foothold(self._guess), Margin):
            return [End(None, inside)] * len(sides)
        return [search.end(inside, side) for side in sides]

    def span(self, train: Flowsheet | None = None) -> Span:
        greatest, least = self._ends(train, MORE, LESS)
        return Span(greatest, least)

    def greatest(self, train: Flowsheet | None = None) -> End:
        return self._ends(train, MORE)[0]

    def trial(self, path: str, flow: float, train: Flowsheet | None = None) -> Trial:
        search, load = self._search(train), self._guess
        if (known := self._start or search.at(load)[0]) is not None:
            load = flow * known[f"{self._feed}.mass_flow"] / known[path]
        for _ in range(6):  # what leaks and condenses changes a little with the flow
            result = search.at(load)[0]
            if result is None or abs(result[path] / flow - 1) < 1e-6:
                break
            load *= flow / result[path]
        result = search.at(load)[0]
        paths = [f"{name}.flow" for name in self._shares] + [spec.vary for spec in self.train.specs]
        return Trial(result, search.broken(load), {each: result[each] for each in paths} if result else {})


class _BySetting(Rig):
    """The pressure is set and the flow is found: a piston machine, or one with no control."""

    def __init__(self, case: Flowsheet, result: Result | None, pressure: float):
        line, self._slides = case.layout.main_line, slides(case)
        if line[-1] not in case.layout.products:
            raise InputError(f"the main line needs a product at its end, after {line[-1]}")
        moved, target = {slide.path for slide in self._slides}, f"{line[-1]}.pressure"
        specs = [s for s in _others(case, moved) if s.target != target and s.after not in moved]
        held = {f"{line[0]}.flow": None, target: pressure}
        self.train = bare(case, result).changed(held).with_specs(specs)
        self.rules, self._start, self._steps = rules_of(case, result), result, list(steps(case))
        self.case, self._top = case, 1.0 + len(self._slides)

    def _take_travel(self) -> None:
        self._slides = slides(self.case)

    def _settings(self, load: float) -> dict[str, float]:
        """The first input is the first to shed flow."""

        def value(slide: Slide, share: float) -> float:
            return slide.least + min(max(share, 0.0), 1.0) * (slide.most - slide.least)

        return {s.path: value(s, load - 1 - i) for i, s in enumerate(reversed(self._slides))}

    def _search(self, train: Flowsheet) -> Search:
        def solve(load: float) -> Result | SolveError:
            try:
                return train.attempt(self._settings(load), start=self._start)
            except SolveError as error:
                return error

        return Search(train, solve, self.rules)

    def _step(self, name: str, changes: Mapping[str, Any], train: Flowsheet) -> Step:
        search, count = self._search(train.changed(changes)), _SAMPLES * len(self._slides)
        loads = [self._top - i / _SAMPLES for i in range(count + 1)]
        # A warning that comes with unloading, as of the rod's reversal, rules that step out.
        if changes == self._steps[0][1]:
            inside = search.first_inside(loads)
        else:
            inside = next((load for load in loads if not search.broken(load)), None)
        if inside is None:
            none = End(None, search.broken(loads[-1])[0])
            return Step(name, changes, none, none, search.at(loads[-1])[0])
        ends = [
            search.end(inside, side, last)
            if search.broken(last)
            else End(search.at(last)[0], self._stop(side, name), last)
            for side, last in ((MORE, self._top), (LESS, 1.0))
        ]
        return Step(name, changes, ends[0], ends[1], ends[0].result)

    def _stop(self, side: int, step: str) -> Margin:
        if self._slides:
            return end_of_travel(self._slides[0 if side == MORE else -1].path, self.train, side=side)
        parts = self.train.parts
        first = next(name for name in self.train.layout.main_line if isinstance(parts[name], Compressor))
        return Margin(0.0, first, limits.TRAVEL, f"at {step}" if cylinders(self.train) else FIXED, side)

    def span(self, train: Flowsheet | None = None) -> Span:
        found = [self._step(name, changes, train or self.train) for name, changes in self._steps]

        def flow(end: End) -> float:
            return float(end.result["total.delivered_flow"]) if end.result else 0.0

        if not (sound := [step for step in found if step.greatest.result]):
            return Span(found[0].greatest, found[0].least, tuple(found) if cylinders(self.train) else ())
        greatest = max((step.greatest for step in sound), key=flow)
        if found[0].greatest.result is None:  # it is unloaded because full load passes a limit
            greatest = greatest._replace(limit=found[0].greatest.limit)
        least = min((step.least for step in sound), key=flow)
        return Span(greatest, least, tuple(found) if cylinders(self.train) else ())

    def trial(self, path: str, flow: float, train: Flowsheet | None = None) -> Trial:
        """More than the flow will do, where no input moves smoothly."""
        name, changes = self._steps[0]
        search = self._search((train or self.train).changed(changes))

        def excess(load: float) -> float:
            return float(result[path] / flow - 1) if (result := search.at(load)[0]) else 1.0

        load = root_between(excess, 1.0, self._top, 1e-7) if self._slides else 1.0
        short = [self._stop(MORE, name)._replace(distance=excess(load))]
        broken = [margin for margin in short if margin.is_broken] + search.broken(load)
        return Trial(search.at(load)[0], broken, {**changes, **self._settings(load)})
