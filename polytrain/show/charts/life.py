"""Present values of the numbers of sections, and how they change with the size of the coolers."""

from itertools import cycle
from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import COLOURS, INK, Axis, Chart

if TYPE_CHECKING:
    from polytrain.studies.sizing.staging.life import Life

COSTS = {
    "electricity": "Electricity",
    "pumping": "Pumping",
    "water": "Water",
    "heat": "Heat sold",
    "area": "Area",
    "sections": "Casings",
}


def costs_chart(life: "Life", system: UnitSystem) -> Chart:
    """What each option pays more or less than the best, cost by cost."""
    more = Axis("More than the best [currency of the prices]", kind="plain")
    chart, counts = Chart(system, Axis("Number of sections", kind="names"), more), list[str]()
    counts += [str(option.sections) for option in life.options]
    for (key, label), colour in zip(COSTS.items(), COLOURS, strict=False):
        if any(own := [getattr(o.costs, key) - getattr(life.best.costs, key) for o in life.options]):
            chart.line(counts, own, label, colour, dash="dash", dots=True)
    totals = [option.present_value - life.best.present_value for option in life.options]
    chart.line(counts, totals, "In all", INK, dots=True)
    return chart


def flatness_chart(life: "Life", system: UnitSystem) -> Chart:
    """The present value with all tubes shorter or longer than the best."""
    area, above = Axis("Area of all bundles", q.AREA), Axis("Present value above the least", kind="percent")
    chart, least = Chart(system, area, above), life.best.present_value
    for option, colour in zip((each for each in life.options if each.flatness), cycle(COLOURS)):
        areas, values = zip(*option.flatness, strict=True)
        shares = [(value - least) / abs(least) for value in values]
        chart.line(areas, shares, f"{option.sections} sections", colour, dots=True)
    chart.points([life.best.usage.area], [0.0], "Best", INK, size=12)
    return chart
