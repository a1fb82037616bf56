"""From a case to the bare machine, whose lines are traced without its specifications."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.graph.wiring import has_free_flow
from polytrain.flowsheet.solving.network import Network
from polytrain.kit.limits import CHOKE, ROD_LOAD, SURGE
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.roles import Drive
from polytrain.notices import Code, Notice
from polytrain.studies.rating.train_map.settings import Setting, Values, settings
from polytrain.studies.rating.train_map.tracing import AT_EDGE, Trace, Tracer
from polytrain.units.anti_surge import AntiSurge
from polytrain.units.splitter import Splitter

NO_OPERATING_POINT = Code("no_operating_point", "The case of a map has no solution itself.")
NO_MAP_LINE = Code("no_map_line", "A line of a map has no stable point.")
SURGE_LINE_UNKNOWN = Code("surge_line_unknown", "Stages with a fixed efficiency give a map no surge limit.")


class BareMachine:
    """A train with what its specifications found and its anti-surge valves shut. It gathers its warnings."""

    def __init__(self, case: Flowsheet):
        self.case, self.stages = case, stages_with_curves(case)
        self.result: Result | None = None
        self._notes: list[tuple[str, Notice]] = []
        try:
            self.result = case.solve()
            self._own = [warning.within("operating point") for warning in self.result.warnings]
        except SolveError as error:
            wording = "the case itself has no solution, so no operating point is shown: {cause}"
            self._own = [NO_OPERATING_POINT(wording, cause=error)]
        self.train, self._shares = bare(case, self.result), feed_shares(case, self.result)

    def settings(
        self, speeds: Values, angles: Values, shafts: Sequence[str] = (), vanes: Sequence[str] = ()
    ) -> list[Setting]:
        shafts, vanes = ([names] if isinstance(names, str) else names for names in (shafts, vanes))
        return settings(self.case, self.train, self.stages, speeds, angles, shafts, vanes)

    def tracer(self, overrides: Mapping[str, Any], tolerance: float = AT_EDGE) -> Tracer:
        return Tracer(self.train.changed(overrides), self._shares, tolerance)

    def trace(self, setting: Setting, points: int, tolerance: float = AT_EDGE) -> Trace | None:
        """None where the line has no stable point, of which a warning then tells."""
        tracer = self.tracer(setting.overrides, tolerance)
        try:
            trace = tracer.trace(starting_flow(tracer.train), points)
        except SolveError as error:
            self._notes.append((setting.label, NO_MAP_LINE("no line: {cause}", cause=error)))
            return None
        self._notes += [(setting.label, note) for note in trace.notes]
        # Which inputs are ignored is judged on the case itself, since a line sets inputs that no user gave.
        told = () if self.result is None else (NO_EFFECT,)
        warnings = (warning for point in trace.results for warning in point.warnings)
        self._notes += [(setting.label, warning) for warning in warnings if warning.code not in told]
        return trace

    def no_line(self) -> SolveError:
        line, cause = self._notes[0]
        return SolveError("at {line} the train has {cause}", line=line, cause=cause)

    def warnings(self, sample: Result, of_the_point: Iterable[Notice] = ()) -> list[Notice]:
        """`sample` is any point of a line."""
        found = list(self._own)
        if blind := [name for name in self.stages if f"{name}.surge_margin" not in sample]:
            found.append(
                SURGE_LINE_UNKNOWN(
                    "a fixed efficiency gives {stages} no surge limit, so the train may surge within its "
                    "lines; leave polytropic_efficiency out, or anchor the loss model to it",
                    stages=", ".join(blind),
                )
            )
        return [*found, *of_the_point, *_grouped(self._notes)]


def free_shafts(train: Flowsheet) -> list[str]:
    parts = train.parts
    return [name for name in train.layout.drives if isinstance(shaft := parts[name], Drive) and shaft.is_free]


def stages_with_curves(train: Flowsheet) -> list[str]:
    layout = train.layout
    for name in layout.main_line:
        if ROD_LOAD in train.parts[name].limit_names:
            raise InputError(
                f"the train has no curves against flow: the piston stage {name} sets the flow. Use polytrain "
                "sweep over its discharge pressure, or map a case that ends before it"
            )
    for name in free_shafts(train):
        if not set(layout.drives[name]).isdisjoint(layout.main_line):
            raise InputError(f"the free shaft {name} keeps no speed to draw a line at; use polytrain sweep")
    stages = [step.name for step in layout.steps if CHOKE in train.parts[step.name].limit_names]
    stages.sort(key=lambda name: name not in layout.main_line)
    if not set(stages) & set(layout.main_line):
        raise InputError(
            "the train has no curves: a unit of type stage gives the same pressure at any flow. A map needs "
            "a stage with curves, such as centrifugal, mapped or axial, on the main line; polytrain sweep "
            "varies any input"
        )
    if layout.main_line[-1] not in layout.products:
        raise InputError(f"a map needs a product at the end of the main line, after {layout.main_line[-1]}")
    return stages


def bare(train: Flowsheet, result: Result | None) -> Flowsheet:
    """The train with what its specifications found, free to give any pressure at any flow."""
    layout = train.layout
    changes: dict[str, Any] = {
        f"{name}.pressure": None for name in layout.products if "pressure" in train.parts[name].given
    }
    changes |= {f"{name}.flow": None for name in layout.main_line[-1:] if "flow" in train.parts[name].given}
    changes |= {f"{name}.enabled": False for name in anti_surge_valves(train)}
    if result is None:
        return train.without_control().changed(changes)
    for name in (step.name for step in layout.steps if isinstance(train.parts[step.name], Splitter)):
        changes[f"{name}.branch_fraction"] = min(result[f"{name}.branch_fraction"], 1.0)
    return result.flowsheet.without_control().changed(changes)


def anti_surge_valves(train: Flowsheet) -> dict[str, AntiSurge]:
    return {name: unit for name in train.layout.passages if isinstance(unit := train.parts[name], AntiSurge)}


def surge_reserve(result: Result, valves: Mapping[str, AntiSurge], otherwise: float = 0.0) -> float:
    """Return the least surge margin of a stage beyond what its valve, or else `otherwise`, asks for."""
    wanted = [
        (f"{beside(name, unit)}.", valve.margin) for name, valve in valves.items() for unit in valve.protects
    ]
    reserves = (
        limit.distance
        - max((m for unit, m in wanted if f"{limit.unit}.".startswith(unit)), default=otherwise)
        for limit in result.limits(SURGE)
    )
    return min(reserves, default=math.inf)


def recycled(result: Result, first_stage: str) -> float:
    """What anti-surge valves return to the first stage: the machine sees it as more feed."""
    layout = result.flowsheet.layout
    ahead = layout.main_line[: layout.main_line.index(first_stage) + 1]
    return sum(
        result[f"{name}.mass_flow"]
        for name in anti_surge_valves(result.flowsheet)
        if (end := layout.passages[name][1].unit) not in layout.vents
        and _rejoins(result.flowsheet, end) in ahead
    )


def _rejoins(train: Flowsheet, name: str) -> str:
    """Where the line from a unit, such as a recycle cooler, meets the main line."""
    if name in train.layout.main_line:
        return name
    joined = train.layout.anchors.get(name, (None, None))[1]
    return name if joined is None else joined.unit


def feed_shares(train: Flowsheet, result: Result | None) -> dict[str, float]:
    """Each feed's flow over the main one's: side streams keep their share along a line."""
    layout, feed = train.layout, train.layout.main_line[0]
    sides = [name for name in layout.sources if name != feed and name not in layout.supplies]
    if result is not None:
        return {name: result[f"{name}.mass_flow"] / result[f"{feed}.mass_flow"] for name in (feed, *sides)}
    for name in sides:
        if has_free_flow(train.parts[name]):
            raise InputError(f"the case has no solution to take the flow of {name} from; give it one")
    return {feed: 1.0}


def starting_flow(machine: Flowsheet) -> float:
    network = Network(machine.problem())
    return network.nominal_flow(machine.layout.main_line[0], machine.parts)


def _grouped(notes: Iterable[tuple[str, Notice]]) -> Iterator[Notice]:
    """One warning for all that differ only in their numbers and their unit."""
    groups: dict[Hashable, list[tuple[str, Notice]]] = {}
    for label, note in notes:
        groups.setdefault(note.kind, []).append((label, note))
    for group in groups.values():
        labels = list(dict.fromkeys(label for label, _ in group))
        names = list(dict.fromkeys(note.unit or "" for _, note in group))
        others = [f"for {', '.join(names[1:])}"] if names[1:] else []
        others += [f"at {'; '.join(labels[1:])}"] if labels[1:] else []
        likewise = f" (likewise {' and '.join(others)})" if others else ""
        wording = "on the line at {line}: {notice}{likewise}"
        yield group[0][1].reworded(wording, len(group), line=labels[0], likewise=likewise)
