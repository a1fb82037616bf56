"""Load sharing as the best loading, what it saves, and each machine's curve."""

from collections.abc import Iterator
from functools import partial

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import WIDE, Axis, Chart, colour
from polytrain.show.sheet import Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.show.views.sweep import sums_over_time
from polytrain.studies.rating.share import Loading, Sharing
from polytrain.studies.rating.sweep.timing import undriven


@registered_view.register
def view(sharing: Sharing) -> View:
    is_table = bool(sharing.tables)
    return View(
        "Load sharing",
        sharing.flowsheet.title,
        list(_counts(sharing) if is_table else _headline(sharing)),
        sharing.warnings,
        [_demands(sharing) if is_table else _loadings(sharing), _ranges(sharing)],
        {"Case": sharing.flowsheet},
        partial(_exhibits, sharing),
        footnote="Only the machines ahead of the header count. "
        "Equal loading is the same share of each one's greatest flow, or else of its range.",
        answer_is_table=True,
        tables=sharing.tables,
    )


def _objective(sharing: Sharing) -> Column:
    is_power = sharing.objective.endswith("power")
    return Column("Driver power", q.POWER) if is_power else Column("Cost per hour", q.RATIO)


def _headline(sharing: Sharing) -> Iterator[Figure]:
    row, (label, quantity) = sharing.rows[0], _objective(sharing)
    assert row.best is not None
    yield Figure("Demand", row.demand, sharing.basis)
    yield Figure("Header pressure", row.pressure, q.PRESSURE)
    yield Figure("Run", " and ".join(row.best.flows))
    yield Figure(label, row.best.value, quantity)
    yield Figure(
        "Saving against equal loading", *(("none possible",) if row.saving is None else (row.saving, q.SHARE))
    )
    yield from (
        Figure(path, value, as_read(path, row.best.result.quantity(path)))
        for path, value in row.best.settings.items()
    )


def _counts(sharing: Sharing) -> Iterator[Figure]:
    yield Figure("Demands", str(len(sharing.rows)))
    yield Figure("Met", str(sum(row.best is not None for row in sharing.rows)))
    yield from sums_over_time(sharing.totals, bool(undriven(sharing.flowsheet)))


def _cells(sharing: Sharing, loading: Loading | None) -> list[float | str | None]:
    if loading is None:
        return [None] * (len(sharing.machines) + 2)
    flows = [loading.flows.get(name, 0.0) for name in sharing.machines]
    return [*flows, loading.value, loading.result.get("total.surge_margin")]


def _columns(sharing: Sharing) -> list[Column]:
    return [
        *(Column(name, sharing.basis) for name in sharing.machines),
        _objective(sharing),
        Column("Least stage margin", q.SHARE),
    ]


def _loadings(sharing: Sharing) -> Sheet:
    row = sharing.rows[0]
    named = [
        ("Best", row.best),
        ("Equal loading", row.equal),
        *(("Local optimum", other) for other in row.others),
    ]
    rows = [[label, *_cells(sharing, loading)] for label, loading in named if loading]
    return Sheet("Ways to meet it", [Column("Loading"), *_columns(sharing)], rows)


def _demands(sharing: Sharing) -> Sheet:
    columns = [Column("Row"), Column("Demand", sharing.basis), *_columns(sharing), Column("Saving", q.SHARE)]
    rows = [
        [row.label or str(number), row.demand or None, *_cells(sharing, row.best), row.saving]
        for number, row in enumerate(sharing.rows, 1)
    ]
    return Sheet("The best loading of each demand", columns, rows, is_log=True)


def _ranges(sharing: Sharing) -> Sheet:
    columns = [
        Column("Machine"),
        Column("Control"),
        Column("Least without recycle", sharing.basis),
        Column("Greatest", sharing.basis),
    ]
    rows = [
        [curve.member.name, curve.member.control, curve.unrecycled, curve.most] for curve in sharing.curves
    ]
    return Sheet("Range of each machine at the header's pressure", columns, rows)


def _chart(sharing: Sharing, system: UnitSystem) -> Chart:
    chart = Chart(
        system, Axis("Delivered flow", sharing.basis), Axis(*_objective(sharing)), width=WIDE, height=380
    )
    for index, curve in enumerate(sharing.curves):
        flows, values, _ = zip(*curve.points, strict=True)
        chart.line(flows, values, curve.member.name, colour(index))
        if sharing.best and not sharing.tables and (flow := sharing.best.flows.get(curve.member.name)):
            chart.points([flow], [curve.value(flow)], "Best loading", symbol="diamond", size=11)
    return chart


def _exhibits(sharing: Sharing) -> Iterator[Exhibit]:
    yield Exhibit("curves", "Each machine at the header's pressure", "", partial(_chart, sharing))
    if sharing.best and not sharing.tables:
        yield run.flow_diagram(sharing.best.result)
