"""The machines that deliver into one header, cut out of their plant."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import networkx as nx

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.layout import Step
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.spec import Goal, Spec
from polytrain.flowsheet.values.paths import find_input, quantity_of
from polytrain.kit.compressor import Compressor
from polytrain.kit.declarations import Number
from polytrain.kit.roles import Driver, Tariff, Unit
from polytrain.studies.rating.inputs import read_ends, settable
from polytrain.studies.rating.machines import all_running, handle, sets_capacity, usual_controls
from polytrain.units.pressure_loss import PressureLoss
from polytrain.units.product import Product

MOST_MACHINES = 8
_SPEED_RANGE = (0.7, 1.05)  # of the case's speed, where nothing bounds it; assumed


class Member(NamedTuple):
    """One of the parallel lines."""

    name: str  # of the unit that stops it
    meter: str  # the unit through which it delivers
    control: str
    minimum: float | None
    maximum: float | None
    runs_in_case: bool

    def meeting(self, target: str, value: float) -> Spec:
        return Spec(self.control, target, value, self.minimum, self.maximum, saturate=True)


class Station(NamedTuple):
    """`train` has every machine running, no specifications, and the product `demand` behind the header."""

    train: Flowsheet
    header: str
    demand: str
    members: tuple[Member, ...]
    limits: tuple[Goal, ...]  # those of the case's specifications

    def found_inputs(self) -> set[str]:
        layout = self.train.layout
        flows = {f"{name}.flow" for name in layout.sources if name not in layout.supplies}
        return flows | {member.control for member in self.members}

    def changed(self, changes: Mapping[str, Any]) -> tuple["Station", list[Member]]:
        """With the members that may be chosen: those that the changes do not stop."""
        others, units = dict(changes), self.train.units
        flags = {m: others.pop(f"{m.name}.running", True) for m in self.members}
        available = [
            m for m, flag in flags.items() if not units[m.name].changed({"running": flag}).is_stopped
        ]
        return self._replace(train=self.train.changed(others)), available

    def running(self, members: Sequence[Member]) -> Flowsheet:
        return self.train.changed({f"{m.name}.running": False for m in self.members if m not in members})


def _top(name: str) -> str:
    return name.partition(".")[0].strip()


def _lines(train: Flowsheet, step: Step) -> dict[str, list[str]]:
    """The units of each line of machines into a header, from its end backwards, by its first stage."""
    lines = {}
    for port in filter(None, (step.main, *step.level)):
        names = [name for name in train.layout.upstream(port) if name and name not in train.layout.manifolds]
        if stages := [name for name in names if isinstance(train.parts[name], Compressor)]:
            lines[_top(stages[-1])] = names
    return lines


def _header(train: Flowsheet, wanted: str | None) -> Step:
    steps = {name: train.layout.step(name) for name in train.units if name in train.layout.manifolds}
    shared = {name: step for name, step in steps.items() if len(_lines(train, step)) > 1}
    if not shared:
        raise InputError(
            'no two machines deliver into one unit of type "header" with their flows left to be found'
        )
    if wanted is None and len(shared) > 1:
        raise InputError(f"machines share several headers; name one of {', '.join(shared)}")
    if wanted is not None and wanted not in shared:
        raise unknown_name("header with parallel machines", wanted, shared)
    return shared[wanted or next(iter(shared))]


def _with_shafts(train: Flowsheet, names: Sequence[str]) -> set[str]:
    found = set(names)
    for name in names:
        while (driver := train.parts[name].driver) is not None:
            found.add(name := beside(name, driver))
    return found


def _upstream(train: Flowsheet, header: str) -> set[str]:
    """The top-level units ahead of the header, with their vents, shafts, drivers and prices."""
    layout = train.layout
    edges = [(source.unit, target.unit) for source, target in layout.lines.items()]
    edges += [edge for name, (a, b) in layout.passages.items() for edge in ((a.unit, name), (name, b.unit))]
    flows = nx.DiGraph([(a, b) for a, b in edges if a != header])
    sources = [name for name in layout.sources if name in flows and nx.has_path(flows, name, header)]
    carrying = set(sources).union(*(nx.descendants(flows, name) for name in sources))
    kept = set(map(_top, _with_shafts(train, list(carrying))))
    return kept | {
        n
        for n, u in train.units.items()
        if isinstance(u, Tariff) or (isinstance(u, Driver) and _top(u.drives) in kept)
    }


def _chains(train: Flowsheet, kept: set[str], header: str, meters: Mapping[str, str]) -> Iterator[str]:
    for chain in train.connections:
        links = [(a.strip(), b.strip()) for a, b in pairwise(re.split("->|→", chain))]
        for is_kept, run in groupby(
            links, lambda link: _top(link[0]) in kept - {header} and _top(link[1]) in kept
        ):
            if is_kept:
                first, *others = run
                stops = [*first, *(stop for _, stop in others)]
                last = stops.pop()
                meter = meters.get(_top(stops[-1])) if _top(last) == header else None
                yield " -> ".join(filter(None, (*stops, meter, last)))


def _control(
    case: Flowsheet, name: str, line: list[str], shared: set[str], chosen: Mapping[str, Sequence[float | str]]
) -> tuple[str, float | None, float | None]:
    """The chosen input; else what a specification moves; else the machine's usual one, or its speed."""
    own = _with_shafts(case, line) - shared
    tops = set(map(_top, own))
    for path, ends in chosen.items():
        if _top(path) in tops:
            if not isinstance(declaration := settable(case, path), Number) or len(ends) != 2:
                raise InputError(f"{path}: a control is a number, with its range as LOW and HIGH")
            low, high = read_ends(ends[0], ends[1], declaration, case)
            return path, float(low), float(high)
    found = [
        (c.path, c.minimum, c.maximum)
        for c in case.controls
        if _top(c.path) in tops and sets_capacity(c, case)
    ]
    found += [usual for usual in usual_controls(case) if _top(usual.path) in tops]
    found += [(handle(case, f"{n}.speed"), None, None) for n in sorted(own) if "speed" in case.parts[n].given]
    if not found:
        raise InputError(f"nothing sets the load of {name}; name an input and its range as its control")
    path, least, most = found[0]
    if path.endswith(".speed"):
        speed = find_input(path, case.units, case.ambient)[1] or 0.0
        return path, least or _SPEED_RANGE[0] * speed, most or _SPEED_RANGE[1] * speed
    return path, least, most


def _free_name(wanted: str, units: Mapping[str, Unit]) -> str:
    return _free_name(f"{wanted}_", units) if wanted in units else wanted


def station_of(case: Flowsheet, header: str | None, controls: Mapping[str, Sequence[float | str]]) -> Station:
    train = all_running(case)
    step = _header(train, header)
    lines, kept = _lines(train, step), _upstream(train, step.name)
    if len(lines) > MOST_MACHINES:
        raise InputError(f"{len(lines)} machines share {step.name}; the limit is {MOST_MACHINES}")
    units = {name: unit for name, unit in train.units.items() if name in kept}
    members, meters = [], {}
    for name in (name for name in train.units if name in lines):
        others = _with_shafts(
            train, [unit for other, line in lines.items() if other != name for unit in line]
        )
        meter = meters[_top(lines[name][0])] = _free_name(f"from {name}"[:90], units)
        units[meter] = PressureLoss(pressure_drop=0.0)
        control = _control(train, name, lines[name], others, controls)
        members.append(Member(name, meter, *control, name not in case.layout.idle))
    if stray := controls.keys() - {member.control for member in members}:
        raise InputError(f"{stray.pop()} is not the one control of a machine on {step.name}")
    units[demand := _free_name("demand", units)] = Product()
    chains = [*_chains(train, kept, step.name, meters), f"{step.name} -> {demand}"]
    cut = Flowsheet(
        units, chains, ambient=case.ambient, title=case.title, source=case.source
    ).without_control()
    cut = cut.changed(
        {f"{name}.flow": None for name in cut.layout.sources if name not in cut.layout.supplies}
    )
    return Station(cut, step.name, demand, tuple(members), tuple(_limits(train, cut)))


def _limits(case: Flowsheet, station: Flowsheet) -> Iterator[Goal]:
    """Also of the specifications that a machine's flow made idle when it joined the plant."""
    for spec in case.all_specs():
        for side, table in ((1, spec.at_most), (-1, spec.at_least)):
            for path, value in table.items():
                with suppress(InputError):
                    if _top(path) != "total" and (
                        quantity := quantity_of(path, station.units, station.ambient)
                    ):
                        yield Goal(
                            path, Number(quantity=quantity, help="").read(value, False), quantity, side
                        )
