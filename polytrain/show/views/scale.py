"""A scaled machine beside its parent, with its departures from similarity."""

from collections.abc import Iterator
from functools import partial

from polytrain import quantities as q
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Drive
from polytrain.show.sheet import Column, Figure, Sheet, as_read
from polytrain.show.view import View, registered_view
from polytrain.show.views import run
from polytrain.studies.sizing.scaling import Scaling
from polytrain.units.cooler import Cooler

_TRAIN = {
    "Flow": "total.delivered_flow",
    "Discharge": "total.discharge_pressure",
    "Ratio": "total.pressure_ratio",
    "Gas power": "total.power",
    "Shaft power": "total.shaft_power",
    "Isothermal eff.": "total.isothermal_efficiency",
}
_UNITS = (
    ("Shafts", Drive, {"Speed": "speed", "Net thrust": "net_thrust"}),
    (
        "Stages",
        Compressor,
        {"D2": "impeller.diameter", "Tip speed": "tip_speed", "Outlet": "outlet.temperature"},
    ),
    ("Coolers", Cooler, {"Outlet": "outlet.temperature", "Duty": "duty", "UA": "ua"}),
)


@registered_view.register
def view(scaling: Scaling) -> View:
    return View(
        "Scaled machine",
        scaling.flowsheet.title,
        _headline(scaling),
        scaling.warnings,
        list(_sheets(scaling)),
        {"Case": scaling.flowsheet},
        partial(run.result_exhibits, scaling.result),
        needs_its_file=True,
        appendix=partial(run.appendix, scaling.result),
        footnote=run.closure(scaling.result),
    )


def _headline(scaling: Scaling) -> list[Figure]:
    """The factors, and the new machine as rated."""
    factors, result = scaling.factors, scaling.result
    figures = [
        Figure("Scale factor on lengths", factors.size, q.RATIO),
        Figure("Factor on speed", factors.speed, q.RATIO),
        Figure("Factor on tip speed", factors.velocity, q.RATIO),
        Figure("Factor on power", factors.power, q.RATIO),
        Figure(
            "Suction flow", result.stream(result.flowsheet.layout.main_line[0]).volume_flow, q.VOLUME_FLOW
        ),
    ]
    rated = {"Discharge pressure": "total.discharge_pressure", "Gas power": "total.power"}
    return figures + [
        Figure(label, result[p], result.quantity(p)) for label, p in rated.items() if p in result
    ]


def _sheets(scaling: Scaling) -> Iterator[Sheet]:
    """Parent and copy side by side, then the relative change of each similarity number."""
    parent, result = scaling.parent, scaling.result
    columns = [Column("Machine")]
    columns += [Column(label, as_read(path, result.quantity(path))) for label, path in _TRAIN.items()]
    pair = (("parent", parent), ("scaled", result))
    yield Sheet("Train", columns, [(label, *map(each.get, _TRAIN.values())) for label, each in pair])
    for title, kind, keys in _UNITS:
        names = [name for name, unit in result.flowsheet.units.items() if isinstance(unit, kind)]
        columns, cells = [Column("Unit")], []
        for heading, key in keys.items():
            paths = [f"{name}.{key}" for name in names]
            if known := [path for path in paths if path in result]:
                quantity = result.quantity(known[0])
                columns += [Column(f"{heading}, {label}", quantity) for label, _ in pair]
                cells += [list(map(each.get, paths)) for _, each in pair]
        if cells:
            yield Sheet(title, columns, list(zip(names, *cells, strict=True)))
    places = list(dict.fromkeys(departure.place for departure in scaling.departures))
    changes = {(d.place, d.name): round(d.change, 4) for d in scaling.departures}
    tolerances = {d.name: d.tolerance for d in scaling.departures}
    rows = [(name, bound, *(changes.get((p, name)) for p in places)) for name, bound in tolerances.items()]
    columns = [Column("Number"), Column("Tolerated", q.RATIO), *(Column(place, q.RATIO) for place in places)]
    yield Sheet("Departures from similarity, as relative changes", columns, rows)
