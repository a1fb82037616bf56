"""From a case to the bare machine, and from that to its lines."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.wiring import has_free_flow
from polytrain.flowsheet.result import Result
from polytrain.flowsheet.solving.network import Network
from polytrain.kit.roles import Drive
from polytrain.notices import Code, Message, Notice
from polytrain.studies.rating.train_map.curves import Line, TrainMap, TrainPoint
from polytrain.studies.rating.train_map.settings import Setting, Values, settings
from polytrain.studies.rating.train_map.tracing import Trace, Tracer
from polytrain.units.anti_surge import AntiSurge
from polytrain.units.splitter import Splitter

NO_OPERATING_POINT = Code("no_operating_point", "The case of a map has no solution itself.")
NO_MAP_LINE = Code("no_map_line", "A line of a map has no stable point.")
SURGE_LINE_UNKNOWN = Code("surge_line_unknown", "Stages with a fixed efficiency give a map no surge limit.")
RECYCLING_ON_MAP = Code("recycling_on_map", "A map's operating point has an open anti-surge valve.")

MAX_POINTS_PER_LINE = 200


def train_map(
    train: Flowsheet,
    speeds: Values = None,
    angles: Values = None,
    *,
    points: int = 13,
    shafts: Sequence[str] = (),
    vanes: Sequence[str] = (),
) -> TrainMap:
    """The train's curves from surge to choke, without its specifications and with anti-surge valves shut.

    `speeds` are in rpm or in per cent of the case's; all driven shafts change in step, or only `shafts`.
    `angles` are those of the guide vanes of the stages `vanes`, or of the stage that controls the train.
    With neither, the lines follow the vanes if a specification moves them, and the speed otherwise.
    """
    if type(points) is not int or not 2 <= points <= MAX_POINTS_PER_LINE:
        raise InputError(f"points must be a whole number from 2 to {MAX_POINTS_PER_LINE}, not {points!r}")
    stages, result, warnings = _stages_with_curves(train), None, []
    try:
        result = train.solve()
        warnings += [warning.within("operating point") for warning in result.warnings]
    except SolveError as error:
        warnings.append(
            NO_OPERATING_POINT(
                "the case itself has no solution, so no operating point is shown: {cause}", cause=error
            )
        )
    bare, shares = _bare(train, result), _feed_shares(train, result)
    shafts, vanes = ([names] if isinstance(names, str) else names for names in (shafts, vanes))
    lines, notes = [], []
    for setting in settings(train, bare, stages, speeds, angles, shafts, vanes):
        machine = bare.changed(setting.overrides)
        try:
            trace = Tracer(machine, stages, shares).trace(_starting_flow(machine), points)
        except SolveError as error:
            notes.append((setting.label, NO_MAP_LINE("no line: {cause}", cause=error)))
            continue
        lines.append(_line(setting, trace, stages[0]))
        notes += [(setting.label, note) for note in trace.notes]
        notes += [(setting.label, warning) for point in trace.results for warning in point.warnings]
    if not lines:
        raise SolveError(Message("at {line} the train has {cause}", line=notes[0][0], cause=notes[0][1]))
    if blind := [name for name in stages if lines[0].points[0].stages[name].surge_margin is None]:
        warnings.append(
            SURGE_LINE_UNKNOWN(
                "a fixed efficiency gives {stages} no surge limit, so the train may surge within its "
                "lines; leave polytropic_efficiency out, or anchor the loss model to it",
                stages=", ".join(blind),
            )
        )
    point = None
    if result is not None:
        point = TrainPoint.of(result, _recycled(result, stages[0]))
        warnings += _open_valves(result)
    return TrainMap(train, tuple(lines), point, result, (*warnings, *_grouped(notes)))


def _stages_with_curves(train: Flowsheet) -> list[str]:
    layout = train.layout
    for name in layout.main_line:
        if train.units[name].type_name == "reciprocating":
            raise InputError(
                f"the train has no curves against flow: the piston stage {name} sets the flow. Use polytrain "
                "sweep over its discharge pressure, or map a case that ends before it"
            )
    stages = [step.name for step in layout.steps if "choke_flow" in train.units[step.name].outputs]
    if not set(stages) & set(layout.main_line):
        raise InputError(
            "the train has no curves: a unit of type stage gives the same pressure at any flow. A map needs "
            "a centrifugal, mapped or axial unit on the main line; polytrain sweep varies any input"
        )
    if layout.main_line[-1] not in layout.products:
        raise InputError(f"a map needs a product at the end of the main line, after {layout.main_line[-1]}")
    return stages


def _bare(train: Flowsheet, result: Result | None) -> Flowsheet:
    """The train with what its specifications found, free to give any pressure at any flow."""
    changes: dict[str, Any] = {f"{name}.pressure": None for name in train.layout.products}
    changes |= {f"{name}.enabled": False for name, u in train.units.items() if isinstance(u, AntiSurge)}
    if result is None:
        return train.with_specs(()).changed(changes)
    for name, unit in train.units.items():
        if isinstance(unit, Splitter):
            changes[f"{name}.branch_fraction"] = min(result[f"{name}.branch_fraction"], 1.0)
    return result.flowsheet.with_specs(()).changed(changes)


def _feed_shares(train: Flowsheet, result: Result | None) -> dict[str, float]:
    """Each feed's flow over the main one's: side streams keep their share along a line."""
    layout, feed = train.layout, train.layout.main_line[0]
    sides = [name for name in layout.sources if name != feed and name not in layout.headers]
    if result is not None:
        return {name: result[f"{name}.mass_flow"] / result[f"{feed}.mass_flow"] for name in (feed, *sides)}
    for name in sides:
        if has_free_flow(train.units[name]):
            raise InputError(f"the case has no solution to take the flow of {name} from; give it one")
    return {feed: 1.0}


def _starting_flow(machine: Flowsheet) -> float:
    network = Network(machine.layout, machine.units, machine.ambient)
    return network.nominal_flow(machine.layout.main_line[0], machine.units)


def _line(setting: Setting, trace: Trace, first_stage: str) -> Line:
    sample = trace.results[0]
    shafts = [name for name, unit in sample.flowsheet.units.items() if isinstance(unit, Drive)]
    return Line(
        setting.label,
        setting.speed or sample.get(f"{first_stage}.speed"),
        setting.speed_fraction,
        {name: speed for name in shafts if (speed := sample.get(f"{name}.speed"))},
        setting.angle,
        trace.surge,
        trace.choke,
        tuple(map(TrainPoint.of, trace.results)),
    )


def _recycled(result: Result, first_stage: str) -> float:
    """What anti-surge valves return to the first stage: the machine sees it as more feed."""
    layout = result.flowsheet.layout
    return sum(
        result[f"{name}.mass_flow"]
        for name in _valves(result)
        if (end := layout.passages[name][1].unit) not in layout.vents
        and _rejoins(result.flowsheet, end) in layout.main_line[: layout.main_line.index(first_stage) + 1]
    )


def _rejoins(train: Flowsheet, name: str) -> str:
    """Where the line from a unit, such as a recycle cooler, meets the main line."""
    if name in train.layout.main_line:
        return name
    joined = train.layout.anchors.get(name, (None, None))[1]
    return name if joined is None else joined.unit


def _valves(result: Result) -> list[str]:
    units = result.flowsheet.units
    return [name for name in units if isinstance(units[name], AntiSurge) and result[f"{name}.mass_flow"] > 0]


def _open_valves(result: Result) -> Iterator[Notice]:
    for name in _valves(result):
        yield (
            RECYCLING_ON_MAP(
                "operating point: {valve} passes {flow}; the point is shown at the flow that enters "
                "the machine, and the lines are with the valve shut",
                valve=name,
                flow=q.show(result[f"{name}.mass_flow"], q.MASS_FLOW, 4),
            )
        )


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
