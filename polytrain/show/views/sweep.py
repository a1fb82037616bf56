"""A sweep as its counts, its points and the range of each result."""

from collections.abc import Iterator, Mapping
from functools import partial

from polytrain import quantities as q
from polytrain.show.charts.sweep import sweep_chart, what_lines_are
from polytrain.show.sheet import Column, Figure, Sheet, as_read, spoken
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.studies.rating.sweep.plan import Field, Role
from polytrain.studies.rating.sweep.record import Sweep
from polytrain.studies.rating.sweep.timing import USAGES, YEAR

_NO_MOTOR = "Energy, at the shaft where there is no motor"
_CHIEF = (
    "delivered_flow",
    "discharge_pressure",
    "shaft_power",
    "isothermal_efficiency",
    "surge_margin",
    "cost_per_hour",
)


@registered_view.register
def view(sweep: Sweep) -> View:
    return View(
        "Sweep",
        sweep.flowsheet.title,
        _headline(sweep),
        sweep.warnings,
        list(_sheets(sweep)),
        {"Case": sweep.flowsheet},
        partial(_exhibits, sweep),
        tables=sweep.tables,
        assumptions=sweep.assumptions,
    )


def _headline(sweep: Sweep) -> list[Figure]:
    return [
        Figure("Points", str(sweep.planned)),
        Figure("Solved", str(sweep.finished - sweep.failed)),
        Figure("Failed", str(sweep.failed)),
        *sums_over_time(sweep.totals, bool(sweep.undriven)),
        *_of_weather(sweep),
    ]


def _of_weather(sweep: Sweep) -> Iterator[Figure]:
    if sweep.weather is not None and sweep.weather.gaps:
        yield Figure("Time without weather", sweep.weather.missing_time, q.TIME)
    if sweep.per_year and abs(sweep.totals["time"] - YEAR) > 1:
        for label, value, quantity in list(sums_over_time(sweep.per_year, bool(sweep.undriven)))[1:]:
            yield Figure(f"{label}, scaled to 8,760 h", value, quantity)


def sums_over_time(totals: Mapping[str, float], is_undriven: bool = False) -> Iterator[Figure]:
    """`is_undriven` says that a shaft has no motor, so that what it takes is not yet electricity."""
    if totals:
        yield Figure("Time solved", totals["time"], q.TIME)
    for key, usage in USAGES.items():
        if key in totals and not (key == "driver_energy" and totals[key] == totals.get("electric_energy")):
            label = _NO_MOTOR if is_undriven and key == "electric_energy" else usage.label
            yield Figure(label, totals[key], usage.quantity)


def _shown_results(sweep: Sweep) -> list[str]:
    """The names of the results that a reader sees first."""
    names = [field.name for field in sweep.fields if field.role is Role.RESULT]
    if not sweep.usual_outputs:
        return names
    chief = {*(f"total.{key}" for key in _CHIEF), *(control.path for control in sweep.flowsheet.own_controls)}
    return [name for name in names if name in chief or name.endswith("(reached)")]


def _column(field: Field) -> Column:
    return Column(field.name.removeprefix("total."), as_read(field.name, field.quantity))


def _twins(sweep: Sweep) -> set[int]:
    """The inputs whose values another has too. The ambient's yield to a feed's."""
    inputs = [index for index, field in enumerate(sweep.fields) if field.role is Role.INPUT]
    inputs.sort(key=lambda index: sweep.fields[index].name.startswith("ambient."))
    first = {tuple(row[index] for row in sweep.rows): index for index in reversed(inputs)}
    return set(inputs) - set(first.values())


def _alternatives(sweep: Sweep) -> Sheet:
    fields = {field.name: field for field in sweep.fields}
    sums = [list(sums_over_time(totals, bool(sweep.undriven))) for _, totals in sweep.alternatives]
    figures = max(sums, key=len)
    columns = [_column(fields[path]) for path in sweep.alternatives[0][0]]
    rows = [
        [*inputs.values(), *({f.label: f.value for f in own}.get(figure.label) for figure in figures)]
        for (inputs, _), own in zip(sweep.alternatives, sums, strict=True)
    ]
    return Sheet("Sums over the weather", columns + [Column(f.label, f.quantity) for f in figures], rows)


def _sheets(sweep: Sweep) -> Iterator[Sheet]:
    """The points that were kept, and the extremes over all."""
    if sweep.alternatives:
        yield _alternatives(sweep)
    shown = _shown_results(sweep)
    twins = _twins(sweep) if sweep.weather is not None else set()
    kept = [
        (index, field)
        for index, field in enumerate(sweep.fields)
        if (field.role in (Role.CARRIED, Role.INPUT) or field.name in ("point", *shown))
        and index not in twins
    ]
    if sweep.rows:
        title = "Points" if len(sweep.rows) == sweep.finished else f"The first {len(sweep.rows)} points"
        columns = [_column(field) for _, field in kept]
        cells = [
            [
                f"{row[i]:.15g}" if field.quantity is None and isinstance(row[i], float | int) else row[i]
                for i, field in kept
            ]
            for row in sweep.rows
        ]
        yield Sheet(title, columns, cells)
    spreads = [(field, sweep.spreads[field.name]) for _, field in kept if field.name in sweep.spreads]
    if spreads and sweep.finished > 1:
        columns = [Column(""), *(_column(field) for field, _ in spreads)]
        rows = [
            ["least", *(spread.least for _, spread in spreads)],
            ["mean", *(spread.mean for _, spread in spreads)],
            ["most", *(spread.most for _, spread in spreads)],
        ]
        yield Sheet("Over the solved points", columns, rows)


def _exhibits(sweep: Sweep) -> Iterator[Exhibit]:
    topic = "Results" + what_lines_are(sweep)
    topic += f"; the first {len(sweep.rows)} points" if len(sweep.rows) < sweep.finished else ""
    for name in (name for name in _shown_results(sweep) if name in sweep.spreads):
        yield Exhibit(name, topic, spoken(name), partial(sweep_chart, sweep, name))
    yield run.flow_diagram(sweep.flowsheet)
