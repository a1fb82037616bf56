"""The least power or cost at which parallel machines meet a demand."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError, SolveError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.declarations import Number
from polytrain.kit.roles import Tariff
from polytrain.kit.stream import FLOW_KEYS, flow_key
from polytrain.notices import OTHER, Code, Message, Tally, joined
from polytrain.progress import Callback, cancellable, counted
from polytrain.quantities.measure import at_ambient, basis
from polytrain.quantities.table import Table
from polytrain.studies.rating.share.curves import Curve, Terms, curve_of, to_full_load, to_least_load
from polytrain.studies.rating.share.outcome import Loading, Shared, Sharing
from polytrain.studies.rating.share.splits import Split, best_splits, equal_split
from polytrain.studies.rating.share.station import Station, station_of
from polytrain.studies.rating.sweep.conditions import table_conditions
from polytrain.studies.rating.sweep.progress import with_progress
from polytrain.studies.rating.sweep.timing import USAGES, Meter

SHARE_CLOSE = Code("share_close", "Another way to share the load is almost as good.")
SHARE_UNABLE = Code("share_unable", "A machine cannot hold the header's pressure within its limits.")
SHARE_UNMET = Code("share_unmet", "No choice of machines meets a demand.")

OBJECTIVES = {"power": "total.driver_power", "cost": "total.cost_per_hour"}
_CLOSE = 0.01  # of the objective: about what curves and meters can tell apart; assumed
_MOST_SHOWN = 4
_SLACK = 2e-3  # by which a limit may be passed, since each machine's range was found with the others at rest
_PRESSURE_NAMES = ("pressure", "header pressure", "discharge pressure", "delivery pressure")
_FLOW = Number(quantity=q.FLOW, help="", above=0)
_PRESSURE = Number(quantity=q.PRESSURE, help="", above=0)
_MARGIN = Number(quantity=q.RATIO, help="", at_least=0, at_most=0.6)


@cancellable
def share(
    train: Flowsheet,
    demand: float | str | Table | None = None,
    *,
    pressure: float | str | None = None,
    objective: str = "power",
    margin: float | str = 0.1,
    controls: Mapping[str, Sequence[float | str]] | None = None,
    header: str | None = None,
    progress: bool = False,
    callback: Callback | None = None,
) -> Sharing:
    """Find which of the machines on a header to run, and how to load them, for the least power or cost.

    Parameters
    ----------
    train : Flowsheet
        A plant with up to eight machines that deliver into one header.
    demand : float, str or Table, optional
        The header's flow, in kg/s or as text with a unit; the case's if left out. A table has a column
        `demand`, and may have `pressure`, `hours` and inputs by path.
    pressure : float or str, optional
        The header's pressure, in Pa; the case's if left out.
    objective : str, default "power"
        "power" for the drivers' power, or "cost" for the cost by the case's prices.
    margin : float or str, default 0.1
        The surge margin to keep where no anti-surge valve sets one, as a fraction.
    controls : dict, optional
        The input that loads a machine, by path, with its lowest and highest value.
    header : str, optional
        The header's name, if machines share several.
    progress : bool, default False
        Show a progress bar for a table.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Sharing
        It has the `best` loading, the `equal` one and the `saving` between them; for a table, `rows`. A
        loading has each running machine's `flows` and `settings`, the objective's `value`, and a `result`.

    Examples
    --------
    >>> import polytrain
    >>> sharing = polytrain.share(polytrain.load("new/plant.toml"), "45000 Nm3/h dry")
    >>> list(sharing.best.flows)
    ['A']
    """
    if objective not in OBJECTIVES:
        raise unknown_name("objective", objective, OBJECTIVES)
    if objective == "cost" and not any(isinstance(unit, Tariff) for unit in train.units.values()):
        raise InputError("the least cost needs a table [prices] in the case")
    station = station_of(train, header, controls or {})
    table = demand if isinstance(demand, Table) else None
    flow = None if table is not None or demand is None else _read(_FLOW, demand, "demand", train)
    held = None if pressure is None else _read(_PRESSURE, pressure, "pressure", train)
    if held is None or (flow is None and table is None):
        own_flow, own_pressure = _of_the_case(train, station)
        flow, held = flow or own_flow, held or own_pressure
    if not held or not (flow or table is not None):
        raise InputError("the case has no solution to take the header's flow and pressure from; give both")
    study = _Study(station, OBJECTIVES[objective], _read(_MARGIN, margin, "margin", train))
    if table is not None:
        return study.over(train, table, held, progress)
    assert flow is not None
    row = study.shared(flow, held, {})
    if row.error is not None:
        raise SolveError(row.error)
    return study.outcome(train, [row], flow)


def _read(declaration: Number, value: object, name: str, train: Flowsheet) -> float:
    with InputError.placed(name):
        number = declaration.read(value, False)
    return at_ambient(number, train.ambient.pressure)


def _of_the_case(train: Flowsheet, station: Station) -> tuple[float | None, float | None]:
    """As solved, on the basis of a flow that the case gives; else as far as the case states them."""
    ends = [*train.layout.sources, *train.layout.products]
    given = next((flow for name in ends if (flow := getattr(train.parts[name], "flow", None))), None)
    with suppress(SolveError):
        result, key = train.attempt(), flow_key(given or 0.0).replace("volume", "mass")
        path = f"{station.header}.{key}"
        return q.Measure(result[path], result.quantity(path) or q.MASS_FLOW), result[
            f"{station.header}.pressure"
        ]
    goals = [c.goal.value for c in train.controls if c.goal and c.goal.path == f"{station.header}.pressure"]
    return None, next(iter(goals), None)


class _Study:
    def __init__(self, station: Station, objective: str, margin: float):
        self._station, self._objective, self._margin = station, objective, margin
        self._known: dict[object, tuple[Station, list[Curve]]] = {}
        self._tally, self._row = Tally(), 1

    def _note(self, notice: str) -> None:
        self._tally.add([OTHER.on(notice)], self._row)

    def _curves(self, terms: Terms, changes: Mapping[str, Any]) -> tuple[Station, list[Curve]]:
        if (key := (terms, *changes.items())) not in self._known:
            station, available = self._station.changed(changes)
            curves = {member.name: curve_of(station, member, terms) for member in available}
            for name in (name for name, curve in curves.items() if curve is None):
                wording = "it cannot hold {pressure} within its limits at any flow, and is left stopped"
                self._note(SHARE_UNABLE(wording, pressure=q.show(terms.pressure, q.PRESSURE)).of_unit(name))
            self._known[key] = station, list(filter(None, curves.values()))
        return self._known[key]

    def shared(self, demand: float, pressure: float, changes: Mapping[str, Any]) -> Shared:
        if (basis := flow_key(demand)) == "volume_flow":
            raise InputError(
                "demand: give a mass or a standard flow, since an actual one depends on the loading"
            )
        terms = Terms(float(pressure), self._objective, basis, self._margin)
        station, curves = self._curves(terms, changes)
        solved = (_solved(station, split, demand, terms) for split in best_splits(curves, float(demand)))
        found = sorted(islice(filter(None, solved), _MOST_SHOWN), key=lambda loading: loading.value)
        if not found:
            return Shared(demand, pressure, error=_unmet(curves, demand))
        choices = (
            [c for c in curves if c.member.runs_in_case],
            [c for c in curves if c.member.name in found[0].flows],
        )
        splits = filter(None, (equal_split(chosen, float(demand)) for chosen in choices))
        equal = next(filter(None, (_solved(station, split, demand, terms) for split in splits)), None)
        best, others = min([found[0], *filter(None, [equal])], key=lambda loading: loading.value), found[1:]
        if others and (more := others[0].value / best.value - 1) < _CLOSE:
            wording = "another local optimum, with {machines} running, takes only {more:.2%} more"
            self._note(SHARE_CLOSE(wording, machines=" and ".join(others[0].flows), more=more))
        for warning in best.result.warnings:
            self._note(warning)
        return Shared(demand, pressure, best, equal, tuple(others))

    def over(self, train: Flowsheet, table: Table, pressure: float, progress: bool) -> Sharing:
        flow_path, pressure_path = (f"{self._station.demand}.{key}" for key in ("flow", "pressure"))
        if (demanded := table.find("demand", "flow")) is None:
            raise table.error("it has no column demand; head one as in 'demand [Nm3/h dry]'")
        named = {flow_path: demanded.name}
        if column := table.find(*_PRESSURE_NAMES, f"{self._station.header}.pressure"):
            named[pressure_path] = column.name
        axes, carried, column_report, notes, seconds, assumed, *_ = table_conditions(
            self._station.train, table, named, False
        )
        if found := self._station.found_inputs() & {axis.path for axis in axes}:
            raise table.error(f"{min(found)} follows from the demand and its sharing; remove its column")
        labels = table.labels(carried[0]) if carried else [""] * len(table)
        meter = Meter()

        def rows() -> Iterator[Shared]:
            for index, label in enumerate(counted(labels, len(labels))):
                self._row, values = index + 1, {axis.path: axis.value(index) for axis in axes}
                try:
                    if fault := next((v for v in values.values() if isinstance(v, InputError)), None):
                        raise fault
                    demand, held = values.pop(flow_path), values.pop(pressure_path, pressure)
                    row = self.shared(
                        _read(_FLOW, demand, "demand", train),
                        _read(_PRESSURE, held, "pressure", train),
                        values,
                    )
                except PolytrainError as error:
                    row = Shared(0.0, pressure, error=error.notice)
                if row.error is not None:
                    self._note(row.error)
                if seconds:
                    used = (
                        {usage.path: row.best.result.get(usage.path) for usage in USAGES.values()}
                        if row.best
                        else None
                    )
                    meter.add(seconds[index], used)
                yield replace(row, label=str(label))

        solved = list(with_progress(rows(), len(table)) if progress else rows())
        if all(row.error for row in solved):
            raise SolveError(solved[0].error or "").within("no row has a solution; row 1")
        sharing = self.outcome(train, solved, next(row.demand for row in solved if row.best))
        warnings = (*sharing.warnings, *notes, *meter.notices())
        return replace(
            sharing,
            warnings=warnings,
            tables=(column_report,),
            totals=meter.sums if seconds else {},
            of_the_table=tuple(assumed),
        )

    def outcome(self, train: Flowsheet, rows: list[Shared], demand: float) -> Sharing:
        wording = "in {count} of {rows} rows, first in row {row}: {notice}"
        warnings = [
            each.first.reworded(wording, each.count, count=each.count, rows=len(rows), row=each.place)
            if rows[1:]
            else each.first
            for each in self._tally
        ]
        basis = next(kind for kind, key in FLOW_KEYS.items() if key == flow_key(demand))
        names = tuple(member.name for member in self._station.members)
        curves = tuple(next(iter(self._known.values()))[1])
        return Sharing(train, self._objective, basis, names, tuple(rows), curves, tuple(warnings))


def _unmet(curves: Sequence[Curve], demand: float) -> str:
    kind = basis(demand, q.MASS_FLOW)
    wording = "{name} from {least} to {most}"
    ranges = [
        Message(wording, name=c.member.name, least=q.show(c.least, kind, 4), most=q.show(c.most, kind, 4))
        for c in curves
    ]
    return SHARE_UNMET(
        "no choice of machines meets {demand} within their limits at this pressure: {ranges}",
        demand=q.show(demand, kind, 4),
        ranges=joined("; ", ranges) if ranges else "none that may run holds it",
    )


def _solved(station: Station, split: Split, demand: float, terms: Terms) -> Loading | None:
    """The machine with the most room holds the pressure. None if together they pass a limit."""
    flows = split.flows
    leader = max(flows, key=lambda curve: min(flows[curve] - curve.unrecycled, curve.most - flows[curve]))
    specs = [
        c.member.meeting(
            *(
                (f"{station.demand}.pressure", terms.pressure)
                if c is leader
                else (f"{c.member.meter}.outlet.{terms.basis}", flow)
            )
        )
        for c, flow in flows.items()
    ]
    starts = {curve.member.control: curve.setting(flow) for curve, flow in flows.items()}
    train = station.running([curve.member for curve in flows]).changed(
        starts | {f"{station.demand}.flow": demand}
    )
    try:
        result = train.with_specs(specs).attempt()
    except SolveError:
        return None
    miss = abs(result[f"{station.demand}.pressure"] / terms.pressure - 1)
    if min(to_least_load(station, result, terms.margin), to_full_load(station, result), -miss) < -_SLACK:
        return None
    members = [curve.member for curve in flows]
    return Loading(
        result[terms.objective],
        {member.name: result[f"{member.meter}.outlet.{terms.basis}"] for member in members},
        {member.control: result[member.control] for member in members},
        result,
    )
