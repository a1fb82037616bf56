"""Evaluated plant data as tables."""

from collections.abc import Iterator
from functools import partial

from polytrain import quantities as q
from polytrain.show.charts import measured
from polytrain.show.charts.chart import Axis
from polytrain.show.sheet import Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.studies.measured.instruments import difference_of
from polytrain.studies.measured.plant.comparison import SECTION_RESULTS
from polytrain.studies.measured.plant.screening import OK
from polytrain.studies.measured.plant.study import Moment, PlantResult

_TRENDS = {
    "deviations": (
        "Measured against the model",
        [
            ("head_deviation", Axis("Head deviation", kind="percent", from_zero=True)),
            ("efficiency_deviation", Axis("Efficiency deviation", kind="percent", from_zero=True)),
            ("excess_power", Axis("Excess power", q.POWER, from_zero=True)),
        ],
    ),
    "performance": (
        "As measured",
        [
            ("polytropic_head", Axis("Polytropic head", q.SPECIFIC_ENERGY)),
            ("polytropic_efficiency", Axis("Polytropic efficiency", kind="percent")),
            ("surge_margin", Axis("Surge margin", kind="percent")),
        ],
    ),
}
_MEANS = {
    "Head": "polytropic_head",
    "Deviation": "head_deviation",
    "Efficiency": "polytropic_efficiency",
    "Less model": "efficiency_deviation",
    "Uncertainty": "efficiency_uncertainty",
    "Power": "power",
    "Excess": "excess_power",
    "Margin": "surge_margin",
}

_SPOKEN = {
    "Deviation": "Δhead",
    "Efficiency": "η",
    "Less model": "Δη",
    "Uncertainty": "η uncertainty",
    "Excess": "Excess power",
    "Margin": "Surge margin",
}
_FOOTNOTE = (
    "η is the polytropic efficiency. Δ is measured less model: of the model's head, and in points of η."
)


@registered_view.register
def view(plant: PlantResult) -> View:
    return View(
        "Plant data",
        plant.title,
        _headline(plant),
        plant.warnings,
        list(_sheets(plant)),
        {"Case": plant.flowsheet},
        partial(_exhibits, plant),
        footnote=_FOOTNOTE if plant.sections else "",
        needs_its_file=True,
        tables=plant.tables,
        assumptions=plant.assumptions,
    )


def counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{number} {status}" for status, number in counts.items() if number)


def difference_column(path: str, quantity: q.Quantity) -> Column:
    return Column(path, as_read(path, difference_of(quantity)))


def _headline(result: PlantResult) -> list[Figure]:
    figures = [Figure("Rows", counted(result.counts))]
    if (excess := result.means.get("total.excess_power")) is not None:
        figures.append(Figure("Mean excess power", excess, q.POWER))
    good = [row.packed_values for row in result.rows if row.status == OK]
    if margins := [values["total.surge_margin"] for values in good if "total.surge_margin" in values]:
        figures.append(Figure("Least surge margin", min(margins), q.SHARE))
    return figures


def _sheets(result: PlantResult) -> Iterator[Sheet]:
    means, residuals = result.means, result.residuals
    shown = {h: key for h, key in _MEANS.items() if any(f"{name}.{key}" in means for name in result.sections)}
    if shown:
        yield Sheet(
            "Sections: means of the good rows",
            [
                Column("Section"),
                *(Column(heading, as_read(key, SECTION_RESULTS[key])) for heading, key in shown.items()),
            ],
            [[name, *(means.get(f"{name}.{key}") for key in shown.values())] for name in result.sections],
        ).relabelled(_SPOKEN)
    if residuals:
        yield Sheet(
            "Measured less model, over the good rows",
            [Column("Value"), *(difference_column(path, result.quantities[path]) for path in residuals)],
            [[key, *(found[key] for found in residuals.values())] for key in ("mean", "scatter")],
        )
    columns = {
        "total.excess_power": Column("Excess", q.POWER),
        "total.surge_margin": Column("Margin", q.SHARE),
    }
    for name in result.sections:
        columns[f"{name}.head_deviation"] = Column(f"{name} Δhead", q.SHARE)
        columns[f"{name}.polytropic_efficiency"] = Column(f"{name} η", q.SHARE)
        columns[f"{name}.efficiency_deviation"] = Column(f"{name} Δη", q.SHARE)
    paths = [path for path in columns if any(path in row.packed_values for row in result.rows)]
    first = Column("Time" if any(row.time for row in result.rows) else "Line")
    if marked := [[_name(row), row.status, row.reason] for row in result.rows if row.status != OK]:
        yield Sheet("Marked rows", [first, Column("Status"), Column("Reason")], marked, is_log=True)
    powers = [path for path in residuals if result.quantities[path] is q.POWER]
    sides = [Column(f"{path} {side}", q.POWER) for path in powers for side in ("measured", "model")]

    def cells(row: Moment) -> list[object]:
        compared = (own.get(path) for path in powers for own in (row.readings, row.packed_model))
        return [_name(row), row.status, *(row.packed_values.get(path) for path in paths), *compared]

    headings = [first, Column("Status"), *(columns[path] for path in paths), *sides]
    yield Sheet("Rows", headings, list(map(cells, result.rows)), is_log=True).relabelled(_SPOKEN)


def _name(row: Moment) -> str:
    return row.time.isoformat(" ", "seconds") if row.time else f"line {row.line}"


def _exhibits(plant: PlantResult) -> Iterator[Exhibit]:
    topic, means = "Trends over the good rows", plant.means
    for key, (title, panels) in _TRENDS.items():
        if present := [p for p in panels if any(f"{name}.{p[0]}" in means for name in plant.sections)]:
            yield Exhibit(key, topic, title, partial(measured.section_trends, plant, present))
    for reading in plant.residuals:
        yield Exhibit(
            f"reading.{reading}",
            "Readings beside the model",
            "",
            partial(measured.reading_trend, plant, reading),
        )
    yield Exhibit("status", "Status of each row", "", partial(measured.status_trend, plant))
    yield run.flow_diagram(plant.flowsheet)
