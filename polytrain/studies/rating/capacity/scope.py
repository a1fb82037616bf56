"""The part of a case whose capacity is asked: the whole line, one machine, or the machines on a header."""

from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph import boundaries
from polytrain.flowsheet.spec import Spec
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.declarations import Number
from polytrain.kit.stream import flow_key
from polytrain.quantities.measure import at_ambient
from polytrain.studies.rating.capacity.rig import leader
from polytrain.studies.rating.capacity.unloading import cylinders
from polytrain.studies.rating.machines import is_plant, machines, usual_controls
from polytrain.studies.rating.range import driven_alone
from polytrain.studies.rating.share.station import station_of

_FLOW = Number(quantity=q.FLOW, help="", above=0)
_PRESSURE = Number(quantity=q.PRESSURE, help="", above=0)
_TOTALS = {
    "mass_flow": ("total.delivered_flow", q.MASS_FLOW),
    "molar_flow": ("total.delivered_molar_flow", q.MOLAR_FLOW),
    "dry_molar_flow": ("total.delivered_dry_molar_flow", q.DRY_MOLAR_FLOW),
}


class Scope(NamedTuple):
    """`train` is a case of its own, with one main line."""

    name: str  # of the header or the machine; empty for the whole case
    train: Flowsheet
    result: Result | None
    assumptions: tuple[Assumption, ...] = ()
    members: tuple[str, ...] = ()  # the machines that run on a header

    def pressure(self, given: float | str | None) -> float:
        """Return the pressure to hold: the one given, else that which the case asks for or reaches."""
        if given is not None:
            with InputError.placed("pressure"):
                return float(at_ambient(_PRESSURE.read(given, False), self.train.ambient.pressure))
        *ahead, product = self.train.layout.main_line
        # A header right ahead of the product is at the product's pressure.
        headers = takewhile(lambda name: name in self.train.layout.manifolds, reversed(ahead))
        paths = (*(f"{name}.pressure" for name in (product, *headers)), "total.discharge_pressure")
        stated: list[float | None] = [
            c.goal.value for c in self.train.controls if c.goal and c.goal.path in paths
        ]
        stated += [getattr(self.train.parts[product], "pressure", None)]
        stated += [self.result.get("total.discharge_pressure")] if self.result else []
        if (pressure := next(filter(None, stated), None)) is None:
            raise InputError(
                "the case has no solution to take its discharge pressure from; give the pressure"
            )
        return float(pressure)

    def demand(self, given: float | str | None, name: str = "demand") -> tuple[str, q.Quantity, float | None]:
        """Return the delivered flow's path and quantity, and its value: the one given, else the case's."""
        if given is not None:
            with InputError.placed(name):
                flow = _FLOW.read(given, False)
                if flow_key(flow) not in _TOTALS:
                    raise InputError('give a mass flow or a standard one, such as "50000 Nm3/h dry"')
            return *_TOTALS[flow_key(flow)], float(flow)
        train, line = self.train, self.train.layout.main_line
        paths = [f"{line[-1]}.{key}" for key in _TOTALS] + [path for path, _ in _TOTALS.values()]
        for goal in (c.goal for c in train.controls if c.goal and c.goal.path in paths):
            return *list(_TOTALS.values())[paths.index(goal.path) % len(_TOTALS)], float(goal.value)
        taken, fed = (getattr(train.parts[end], "flow", None) for end in (line[-1], line[0]))
        path, quantity = _TOTALS.get(flow_key(taken or fed or 0.0), _TOTALS["mass_flow"])
        if self.result is not None:
            return path, quantity, self.result[path]
        return (
            path,
            quantity,
            float(taken or fed or 0.0) if flow_key(taken or fed or 0.0) in _TOTALS else None,
        )


def solved(train: Flowsheet) -> Result | None:
    with suppress(SolveError):
        return train.attempt()
    return None


def scope_of(case: Flowsheet, header: str | None = None, machine: str | None = None) -> Scope:
    """Cut out what is named. A plant with one header of parallel machines needs no name."""
    if header is not None and machine is not None:
        raise InputError("name a header or a machine, not both")
    if machine is not None:
        train = driven_alone(whole := case.attempt(), machine)
        if "molar" in flow_key(getattr(case.parts[case.layout.main_line[0]], "flow", None) or 0.0):
            flow = f"{whole[f'{machine}.inlet.dry_molar_flow']!r} {q.DRY_MOLAR_FLOW.unit}"
            train = train.changed({f"{train.layout.main_line[0]}.flow": flow})
        why = "it is taken alone, at the suction that it has in the case"
        return Scope(machine, train, solved(train), (Assumption(machine, "alone", why),))
    is_unshared = case.layout.manifolds and not case.controls and len(usual_controls(case)) > 1
    is_one_line = not is_plant(case) or (
        not case.layout.manifolds and len(boundaries.whole(case.layout).circuits) == 1
    )
    if header is None and is_one_line and not is_unshared:
        return Scope("", case, solved(case))
    try:
        return _of_header(case, header)
    except InputError as error:
        if header is not None or not (names := [name for name in machines(case) if "." not in name]):
            raise
        raise InputError(f"{error}; or name one machine: {', '.join(names)}") from None


def _of_header(case: Flowsheet, header: str | None) -> Scope:
    """The case's own control stays in charge of the machines that run."""
    station, whole = station_of(case, header, {}), solved(case)
    running = [member for member in station.members if member.runs_in_case]
    train, target = station.running(running), f"{station.demand}.pressure"
    feed, on_header = train.layout.main_line[0], f"{station.header}.pressure"
    goals = [c.goal.value for c in case.controls if c.goal and c.goal.path == on_header]
    if not (pressure := next(iter(goals), whole and whole[on_header])):
        raise InputError(f"the case has no solution to take the pressure of {station.header} from")

    def is_kept(path: str | None) -> bool:
        return path is None or path.partition(".")[0] in train.units

    controls = [c for c in case.controls if is_kept(c.path) and not c.path.startswith(f"{feed}.")]
    inside = [c for c in controls if c.goal is None or (is_kept(c.goal.path) and is_kept(c.goal.other))]
    tables = {c.path: c.to_table() for c in inside}
    for control in controls:  # one that holds a pressure or a flow further on
        if control.goal and control.goal.other is None and any(m.control == control.path for m in running):
            is_own = control.path in tables and control.goal.path != on_header
            if not is_own and not any(table.get("target") == target for table in tables.values()):
                tables[control.path] = control.to_table() | {"target": target, "value": float(pressure)}
    for table in tables.values():
        for side in ("at_most", "at_least"):
            table[side] = {path: value for path, value in table.get(side, {}).items() if is_kept(path)}
    specs = [Spec.from_table(table) for table in tables.values()]
    assumed = [Assumption(station.header, "cut here", "only the running machines ahead of it count")]
    if not specs and not cylinders(train) and len(usual_controls(train)) == len(running) > 1:
        first, *rest = running
        specs = [first.meeting(target, float(pressure))] + [
            Spec(
                m.control,
                f"{m.name}.surge_margin",
                None,
                m.minimum,
                m.maximum,
                True,
                equals=f"{first.name}.surge_margin",
            )
            for m in rest
        ]
        assumed.append(Assumption(station.header, "equal surge margins", "no specification shares the load"))
    train = train.with_specs(specs)
    if whole is not None:
        train = train.changed({spec.vary: whole[spec.vary] for spec in specs})
    if leader(train, None) is None:
        train = train.changed({target: float(pressure)})
    else:
        given = find_input(f"{feed}.flow", case.units, case.ambient)[1]
        flow = given or (whole and whole[f"{feed}.mass_flow"])
        train = train.changed({f"{feed}.flow": flow})
    return Scope(station.header, train, solved(train), tuple(assumed), tuple(m.name for m in running))
