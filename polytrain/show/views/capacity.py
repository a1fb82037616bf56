"""Capacity as the range of flow against the weather, coloured by the limits that end it."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import INK, WIDE, Axis, Chart, colour
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.rating.capacity.outcome import Capacity, Range

_ENDS = {"Greatest": "triangle-up", "Least": "triangle-down"}
_MOST_DRAWN = 9000  # reports


@registered_view.register
def view(capacity: Capacity) -> View:
    weather, steps = capacity.weather, [_steps(capacity)] * bool(capacity.steps)
    footnote = "Flows are delivered ones, with no blow-off or recycle."
    if weather and not all(row.searched for row in capacity.rows):
        footnote += (
            f" {capacity.searches} reports were searched and the others interpolated; the last checks missed "
            f"by at most {capacity.interpolation_error:.2%}."
        )
    return View(
        "Capacity",
        ": ".join(filter(None, (capacity.flowsheet.title, capacity.name))),
        list(_headline(capacity)),
        capacity.warnings,
        [_by_limit(capacity) if weather else _rows(capacity), *steps],
        {"Case": capacity.flowsheet},
        partial(_exhibits, capacity),
        appendix=lambda: [_rows(capacity)] if weather else [],
        footnote=footnote,
        tables=[weather.column_report] if weather else (),
    )


def _end(row: Range, end: str) -> tuple[float, str]:
    return (row.greatest, row.greatest_limit) if end == "Greatest" else (row.least, row.least_limit)


def _headline(capacity: Capacity) -> Iterator[Figure]:
    basis = capacity.basis
    yield Figure("Pressure held", capacity.pressure, q.PRESSURE)
    if capacity.demand:
        yield Figure("Demand", capacity.demand, basis)
    for end in _ENDS:
        flow, limit = _end(capacity.present, end)
        yield Figure(f"{end} flow, as in the case", flow, basis)
        yield Figure(f"{end} is set by", limit)
    if capacity.shared_freely:
        yield Figure("Sum of each machine's greatest flow", capacity.shared_freely, basis)
    if capacity.steps:
        yield Figure("By unloading, down to", 0.0, q.SHARE)
    yield Figure("Greatest flow in the worst weather", min(row.greatest for row in capacity.rows), basis)
    if sums := capacity.per_year or capacity.totals:
        when = ", a year" * bool(capacity.per_year)
        yield Figure("Time covered", capacity.totals["time"], q.TIME)
        yield Figure(f"Demand not met{when}", sums["time_short"], q.TIME)
        yield Figure(f"Demand below the least flow{when}", sums["time_below_least"], q.TIME)
        if not capacity.steps:
            yield Figure(f"Energy lost to blow-off or recycle{when}", sums["blow_off_energy"], q.ENERGY)


def _rows(capacity: Capacity) -> Sheet:
    basis, timed = capacity.basis, capacity.weather is not None
    columns = [
        *[Column("Time")] * timed,
        Column("Air", q.TEMPERATURE),
        Column("Greatest", basis),
        Column("Set by"),
        Column("Least", basis),
        Column("Least set by"),
        Column("Short by", basis),
        Column("Blow-off", q.POWER),
        *[Column("Found by")] * timed,
    ]
    rows = [
        [
            *[str(row.time)] * timed,
            row.temperature,
            *_end(row, "Greatest"),
            *_end(row, "Least"),
            capacity.shortfall(row) or None,
            capacity.blow_off_power(row) or None,
            *["search" if row.searched else "interpolation"] * timed,
        ]
        for row in capacity.rows
    ]
    return Sheet("Range in each report" if timed else "Range against the air's temperature", columns, rows)


def _grouped(capacity: Capacity) -> dict[tuple[str, str], list[Range]]:
    groups: dict[tuple[str, str], list[Range]] = {}
    for end in _ENDS:
        for row in capacity.rows:
            groups.setdefault((end, _end(row, end)[1]), []).append(row)
    return groups


def _by_limit(capacity: Capacity) -> Sheet:
    columns = [
        Column("End"),
        Column("Set by"),
        Column("Time", q.TIME),
        *(Column(heading, q.TEMPERATURE) for heading in ("Air from", "Air to")),
        *(Column(heading, capacity.basis) for heading in ("Flow from", "Flow to")),
    ]
    rows = []
    for (end, limit), own in _grouped(capacity).items():
        air, flows = [row.temperature for row in own], [_end(row, end)[0] for row in own]
        rows.append([end, limit, sum(row.seconds for row in own), min(air), max(air), min(flows), max(flows)])
    return Sheet("What sets the range", columns, rows)


def _steps(capacity: Capacity) -> Sheet:
    columns = [
        Column("Step"),
        Column("Flow", capacity.basis),
        Column("Of full load", q.SHARE),
        Column("Driver power", q.POWER),
        Column("Ruled out by"),
    ]
    return Sheet("Unloading steps, at the case's suction", columns, [step[:5] for step in capacity.steps])


def _chart(capacity: Capacity, over_time: bool, system: UnitSystem) -> Chart:
    def x(row: Range) -> float | datetime | None:
        return row.time if over_time else row.temperature

    across = Axis("Time", kind="time") if over_time else Axis("Air temperature", q.TEMPERATURE)
    chart = Chart(system, across, Axis("Delivered flow", capacity.basis), width=WIDE, height=400)
    rows, every = capacity.rows, -(-len(capacity.rows) // _MOST_DRAWN)
    if capacity.weather is None:
        for end in _ENDS:
            chart.line(map(x, rows), [_end(row, end)[0] or None for row in rows], "", "#bbbbbb", width=1)
    for index, ((end, limit), own) in enumerate(_grouped(capacity).items()):
        flows, size = [_end(row, end)[0] for row in own[::every]], 4 if len(rows) > 200 else 11
        chart.points(map(x, own[::every]), flows, limit, colour(index), symbol=_ENDS[end], size=size)
    if capacity.demand:
        ordered = rows if over_time else sorted(rows, key=lambda row: row.temperature)
        chart.line([x(ordered[0]), x(ordered[-1])], [capacity.demand] * 2, "Demand", INK, dash="dash")
    return chart


def _exhibits(capacity: Capacity) -> Iterator[Exhibit]:
    note = "Each point has the colour of the limit that sets it."
    yield Exhibit("range", "Greatest and least flow", "", partial(_chart, capacity, False), note)
    if capacity.weather:
        yield Exhibit("hours", "Over the weather's time", "", partial(_chart, capacity, True))
