"""An evaluated shop test as tables."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from polytrain import quantities as q
from polytrain.properties.methods import METHODS
from polytrain.show.charts import measured
from polytrain.show.sheet import Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.measured.heads import Values
from polytrain.studies.measured.shop.performance import SectionPoint, quantity_of
from polytrain.studies.measured.shop.study import GuaranteePoint, ShopResult

_TRAIN = {
    "Speed": "speed",
    "Suction flow": "suction_flow",
    "Delivered": "delivered_flow",
    "Discharge": "discharge_pressure",
    "Gas power": "power",
    "Shaft power": "shaft_power",
    "Measured": "measured_shaft_power",
    "Isothermal": "isothermal_efficiency",
}
_FLANGES = {
    "Suction": "inlet.pressure",
    "Flow": "inlet.volume_flow",
    "Ratio": "pressure_ratio",
    "Outlet": "outlet.temperature",
    "Head": "polytropic_head",
    "Efficiency": "polytropic_efficiency",
    "Power": "power",
}
_ROTOR = {
    "Drum leakage": "drum_leakage",
    "Flow": "rotor.mass_flow",
    "Inlet": "rotor.temperature",
    "Outlet": "rotor.outlet_temperature",
    "Head": "rotor.polytropic_head",
    "Efficiency": "rotor.polytropic_efficiency",
    "Heat loss": "heat_loss",
}
_UNCERTAIN = {heading: _FLANGES[heading] for heading in ("Flow", "Head", "Efficiency", "Power")}
_SPOKEN = {"Measured": "Measured power", "Isothermal": "Isothermal eff.", "Efficiency": "Poly. eff."}
_PROMISED = {
    "total.discharge_pressure": "Discharge pressure",
    "total.polytropic_head": "Polytropic head",
    "total.speed": "Speed",
    "total.power": "Gas power",
    "total.shaft_power": "Shaft power",
}


@registered_view.register
def view(test: ShopResult) -> View:
    return View(
        "Shop test",
        test.title,
        _headline(test),
        test.warnings,
        list(_sheets(test)),
        {"Test": test.test},
        partial(_exhibits, test),
        tables=test.tables,
        assumptions=test.assumptions,
    )


def _headline(result: ShopResult) -> list[Figure]:
    good = sum(not point.reason for point in result.points)
    figures = [
        Figure("Points evaluated", f"{good} of {len(result.points)}"),
        Figure("Method", result.test.method),
    ]
    judged = result.guarantee
    if judged is None:
        return figures
    verdict = [] if judged.verdict is None else [Figure("Guarantee", judged.verdict)]
    verdict += [Figure("PTC 10 similarity", "within limits" if judged.similar else "outside limits")]
    labels = {
        "total.suction_flow": "Suction flow",
        **_PROMISED,
        "total.isothermal_efficiency": "Isothermal efficiency",
    }
    converted = [
        Figure(label, judged.values[p], as_read(p, quantity_of(p)))
        for p, label in labels.items()
        if p in judged.values
    ]
    return verdict + converted + figures


def _sheets(result: ShopResult) -> Iterator[Sheet]:
    points, names = [point for point in result.points if not point.reason], list(result.test.sections)
    tested = [(point.label, point.values) for point in points]
    if result.guarantee is not None:
        yield from _guarantee_sheets(result.guarantee, names)
    yield from _sheet("Test points", tested, ["total"], _TRAIN)
    yield from _sheet("Sections on test, at the flanges", tested, names, _FLANGES)
    sections = [section for point in points if point.state for section in point.state.sections.values()]
    if any(map(_has_leaks, sections)):
        yield from _sheet("Sections on test, at the rotor", tested, names, _ROTOR)
    at = [("guarantee", result.guarantee.values)] if result.guarantee else []
    yield from _leak_sheet(list(result.test.leaks), tested + at)
    yield from _sheet(
        "Uncertainty on test, at 95 %", [(p.label, p.uncertainty) for p in points], names, _UNCERTAIN
    )
    methods = {method.title(): f"{method}.polytropic_efficiency" for method in METHODS}
    yield from _sheet(
        "Efficiency by method", [(point.label, point.methods) for point in points], names, methods
    )
    converted = [(point.label, point.converted) for point in points]
    yield from _sheet("Test points at the guarantee's conditions", converted, ["total"], _TRAIN)
    if result.test.separate_runs:
        yield from _sheet("Sections at the guarantee's conditions", converted, names, _FLANGES)


def _has_leaks(section: SectionPoint) -> bool:
    return section.rotor != section.inlet or section.rotor_exit != section.outlet.state


def _leak_sheet(leaks: Sequence[str], points: Sequence[tuple[str, Values]]) -> Iterator[Sheet]:
    if leaks:
        columns = [Column("Point"), *(Column(name, q.MASS_FLOW) for name in leaks)]
        rows = [[label, *(values.get(f"{name}.mass_flow") for name in leaks)] for label, values in points]
        yield Sheet("Leaks", columns, [row for row in rows if set(row[1:]) != {None}])


def _guarantee_sheets(judged: GuaranteePoint, names: Sequence[str]) -> Iterator[Sheet]:
    if promises := judged.promises:
        budgets = [judged.budget[promise.path] if promise.uncertainty else {} for promise in promises]
        rows: list[list[object]] = [
            ["guaranteed", *(promise.guaranteed for promise in promises)],
            ["limit", *(promise.limit for promise in promises)],
            ["converted", *(promise.converted for promise in promises)],
            ["uncertainty", *(promise.uncertainty for promise in promises)],
            ["mostly from", *(max(budget, key=budget.__getitem__, default=None) for budget in budgets)],
            ["outcome", *(promise.outcome for promise in promises)],
        ]
        columns = [Column(_PROMISED[promise.path], quantity_of(promise.path)) for promise in promises]
        yield Sheet("Guarantee", [Column("Value"), *columns], [row for row in rows if set(row[1:]) != {None}])
    yield from _sheet("Sections at the guarantee point", [("guarantee", judged.values)], names, _FLANGES)
    yield Sheet(
        "Similarity after ASME PTC 10; the two ratios are test over specified",
        [Column(name) for name in ("Section", "Number", "Test", "Specified", "Lowest", "Highest", "Within")],
        [(*check, "yes" if check.within else "NO") for check in judged.checks],
    )


def _sheet(
    title: str, points: Sequence[tuple[str, Values]], names: Sequence[str], keys: Mapping[str, str]
) -> Iterator[Sheet]:
    """A row for each point and section, if there is anything to show."""
    cells = [(label, name, values) for name in names for label, values in points if f"{name}.speed" in values]
    shown = {h: key for h, key in keys.items() if any(f"{name}.{key}" in values for _, name, values in cells)}
    if shown:
        several = len(names) > 1
        columns = [Column("Point"), *[Column("Section")] * several]
        columns += [
            Column(heading, as_read(key, quantity_of(f"section.{key}"))) for heading, key in shown.items()
        ]
        rows = [
            [label, *[name] * several, *(values.get(f"{name}.{key}") for key in shown.values())]
            for label, name, values in cells
        ]
        yield Sheet(title, columns, rows).relabelled(_SPOKEN)


def _exhibits(test: ShopResult) -> Iterator[Exhibit]:
    if test.guarantee is not None:
        note = "The error bars are the uncertainty at 95 %."
        draw = partial(measured.against_guarantee, test)
        yield Exhibit("guarantee", "At the guarantee's conditions", "", draw, note)
    for name in test.test.sections:
        topic = "Sections as tested, with the uncertainty at 95 %"
        yield Exhibit(f"test.{name}", topic, name, partial(measured.section_test, test, name))
