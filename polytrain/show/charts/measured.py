"""A shop test's curves, and a plant log's trends."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREEN, GREY, ORANGE, RED, WIDE, Axis, Chart, Value, colour
from polytrain.show.sheet import as_read
from polytrain.studies.measured.plant.screening import OK, STATUSES

if TYPE_CHECKING:
    from polytrain.studies.measured.plant.study import PlantResult
    from polytrain.studies.measured.shop.study import ShopResult

_MOST_LABELS = 15


def section_test(test: "ShopResult", name: str, system: UnitSystem) -> Chart:
    """As tested, with the uncertainty at 95 %."""
    head, efficiency = Axis("Polytropic head", q.SPECIFIC_ENERGY, share=1.5), "Polytropic efficiency"
    flow = Axis("Suction volume flow", q.VOLUME_FLOW)
    chart = Chart(system, flow, head, Axis(efficiency, kind="percent"), height=360)
    points = [point for point in test.points if f"{name}.speed" in point.values]
    flows = [point.values[f"{name}.inlet.volume_flow"] for point in points]
    for panel, path in enumerate((f"{name}.polytropic_head", f"{name}.polytropic_efficiency")):
        errors = [point.uncertainty.get(path, 0.0) for point in points]
        chart.points(
            flows, [point.values[path] for point in points], colour=BLUE, panel=panel, errors=errors, size=7
        )
    for point, x in zip(points if len(points) <= _MOST_LABELS else (), flows, strict=False):
        chart.label(x, point.values[f"{name}.polytropic_head"], point.label, side="ne")
    return chart


def against_guarantee(test: "ShopResult", system: UnitSystem) -> Chart:
    """The test's points at the guarantee's conditions."""
    judged, flow = test.guarantee, "total.suction_flow"
    assert judged is not None
    promised = {promise.path: promise.guaranteed for promise in judged.promises}
    shaft = "total.power" not in promised and "total.shaft_power" in judged.values
    panels = {
        "total.discharge_pressure": Axis("Discharge pressure", q.PRESSURE),
        "total.shaft_power" if shaft else "total.power": Axis(
            "Shaft power" if shaft else "Gas power", q.POWER
        ),
    }
    if "total.polytropic_head" in promised:
        panels["total.polytropic_head"] = Axis("Polytropic head", q.SPECIFIC_ENERGY)
    chart = Chart(
        system, Axis("Suction flow", q.MASS_FLOW), *panels.values(), width=WIDE, height=200 * len(panels)
    )
    converted = [point.converted for point in test.points if flow in point.converted]
    at = [judged.values[flow]]
    for panel, path in enumerate(panels):
        xs, ys = [values[flow] for values in converted], [values.get(path) for values in converted]
        if converted:  # separate runs give no points of the whole train
            chart.points(xs, ys, "Test points, converted", BLUE, panel=panel, size=7)
        errors = [judged.uncertainty.get(path, 0.0)]
        chart.points(at, [judged.values[path]], "At the guaranteed flow", GREEN, panel=panel, errors=errors)
        if path in promised:
            chart.points(at, [promised[path]], "Guaranteed", RED, panel=panel, symbol="diamond-open", size=13)
    return chart


def _trend(plant: "PlantResult", system: UnitSystem, *axes: Axis) -> tuple[Chart, list[Value]]:
    timed = any(row.time for row in plant.rows)
    x = Axis("Time", kind="time") if timed else Axis("Line of the log", kind="plain")
    chart = Chart(system, x, *axes, width=WIDE, height=60 + round(170 * sum(axis.share for axis in axes)))
    return chart, [row.time if timed else row.line for row in plant.rows]


def _dot_size(plant: "PlantResult") -> float:
    return 6 if len(plant.rows) < 200 else 3


def section_trends(plant: "PlantResult", panels: Sequence[tuple[str, Axis]], system: UnitSystem) -> Chart:
    """Results of each section over the good rows."""
    chart, times = _trend(plant, system, *(axis for _, axis in panels))
    for panel, (key, _) in enumerate(panels):
        for index, name in enumerate(plant.sections):
            values = [
                row.packed_values.get(f"{name}.{key}") if row.status == OK else None for row in plant.rows
            ]
            if any(value is not None for value in values):
                chart.points(times, values, name, colour(index), panel=panel, size=_dot_size(plant))
    return chart


def reading_trend(plant: "PlantResult", path: str, system: UnitSystem) -> Chart:
    """One instrument over the good rows, beside the model where that gives its value."""
    chart, times = _trend(plant, system, Axis(path, as_read(path, plant.quantities[path])))
    good = [(time, row) for time, row in zip(times, plant.rows, strict=True) if row.status == OK]
    xs, size = [time for time, _ in good], _dot_size(plant)
    chart.points(xs, [row.readings.get(path) for _, row in good], "Measured", BLUE, size=size)
    chart.points(
        xs, [row.packed_model.get(path) for _, row in good], "Model", ORANGE, size=size, symbol="diamond"
    )
    return chart


def status_trend(plant: "PlantResult", system: UnitSystem) -> Chart:
    chart, times = _trend(plant, system, Axis("", kind="names", share=0.6))
    for status in (status for status in STATUSES if plant.counts[status]):
        own = [time for time, row in zip(times, plant.rows, strict=True) if row.status == status]
        chart.points(own, [status] * len(own), colour=GREEN if status == OK else GREY, symbol="line-ns-open")
    return chart
