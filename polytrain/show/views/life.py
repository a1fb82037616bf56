"""The part of a staging study that chooses coolers over a life."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter

from polytrain import quantities as q
from polytrain.show.charts import life as charts
from polytrain.show.sheet import Field, Figure, Sheet, record_sheet
from polytrain.show.view import Exhibit
from polytrain.studies.sizing.staging.life import Life, LifeOption
from polytrain.studies.sizing.staging.option import counted

_COSTS: list[Field] = [
    ("Sections", "sections", None),
    ("Present value", "present_value", None),
    *((label, attrgetter(f"costs.{key}"), None) for key, label in charts.COSTS.items()),
]
_USAGE: list[Field] = [
    ("Sections", "sections", None),
    ("Driver", attrgetter("usage.power"), q.POWER),
    ("Pumps", attrgetter("usage.pump_power"), q.POWER),
    ("Cooling water", attrgetter("usage.water_flow"), q.MASS_FLOW),
    ("Recovered heat", attrgetter("usage.recovered_heat"), q.POWER),
    ("Area", attrgetter("usage.area"), q.AREA),
]
_BUNDLES: list[Field] = [
    ("Cooler", "name", None),
    ("Rows", "rows", None),
    ("Passes", "passes", None),
    ("Tubes a row", "tubes_per_row", None),
    ("Length", "tube_length", q.LENGTH),
    ("Area", "area", q.AREA),
    ("Duty", "duty", q.POWER),
    ("Approach", "approach", q.TEMPERATURE_DIFFERENCE),
    ("Drop", "pressure_drop", q.PRESSURE_DIFFERENCE),
    ("Water", "water_flow", q.MASS_FLOW),
]


def headline(life: Life, option: LifeOption) -> list[Figure]:
    """The selected option's figures, and the prices at which the best one changes."""
    figures = [
        Figure("Present value", option.present_value),
        Figure("Mean driver power", option.usage.power, q.POWER),
        Figure("Area of all bundles", option.usage.area, q.AREA),
    ]
    if option.usage.recovered_heat:
        figures.append(Figure("Mean recovered heat", option.usage.recovered_heat, q.POWER))
    for side, flip in (("cheaper", life.flip_below), ("dearer", life.flip_above)):
        text = "no change within a factor of 10"
        if flip is not None:
            text = f"{counted(flip.sections, 'section')} from {flip.electricity_per_kwh:.3g} a kWh"
        figures.append(Figure(f"With {side} electricity", text))
    return figures


def sheets(life: Life, option: LifeOption) -> Iterator[Sheet]:
    yield record_sheet("Present value of the costs over the life", life.options, _COSTS)
    yield record_sheet("Means over the running hours", life.options, _USAGE)
    if option.coolers:
        title = f"Bundles for {counted(option.sections, 'section')}, at the duty's point"
        yield record_sheet(title, option.coolers, _BUNDLES)


def exhibits(life: Life) -> Iterator[Exhibit]:
    topic = "Coolers over the life"
    yield Exhibit("life.costs", topic, "Costs against the best option", partial(charts.costs_chart, life))
    if any(option.flatness for option in life.options):
        yield Exhibit("life.flatness", topic, "How flat the optimum is", partial(charts.flatness_chart, life))
