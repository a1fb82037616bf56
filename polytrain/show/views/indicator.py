"""Measured indicator diagrams, beside the model's."""

from collections.abc import Iterator
from functools import partial

from polytrain import quantities as q
from polytrain.show.sheet import Amount, Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.measured.indicator.study import OUTPUTS, Card, IndicatorResult

_FOOTNOTE = (
    "Each table is for one end of one cylinder. Its volumetric efficiency is the share of the stroke that "
    "fills at suction pressure. Heating and leaks lower the delivery further; a diagram does not show them."
)
_SHARES = ("volumetric_efficiency", "volumetric_coefficient")


@registered_view.register
def view(result: IndicatorResult) -> View:
    return View(
        "Indicator diagrams",
        result.title,
        list(_headline(result)),
        result.warnings,
        [_sheet(name, card) for name, card in _named(result)],
        {"Case": result.flowsheet},
        partial(_exhibits, result),
        footnote=_FOOTNOTE,
        needs_its_file=True,
        tables=result.tables,
        assumptions=result.assumptions,
    )


def _named(result: IndicatorResult) -> list[tuple[str, Card]]:
    names = [f"{card.stage}, {card.end} end" for card in result.diagrams]
    return [
        (f"{name} (diagram {place})" if names.count(name) > 1 else name, card)
        for place, (name, card) in enumerate(zip(names, result.diagrams, strict=True), 1)
    ]


def _headline(result: IndicatorResult) -> Iterator[Figure]:
    for name, stage in result.stages.items():
        yield Figure(f"Indicated power of {name}", stage["indicated_power"], q.POWER)
        yield Figure(f"The model's power of {name}", stage["model_indicated_power"], q.POWER)
    for name, card in _named(result):
        if card.stage not in result.stages:
            yield Figure(f"Indicated power of {name} alone", card.measured["indicated_power"], q.POWER)


def _sheet(name: str, card: Card) -> Sheet:
    rows = []
    for key, quantity in OUTPUTS.items():
        shown = q.SHARE if key in _SHARES else quantity
        values = (Amount(side.get(key), shown) for side in (card.measured, card.model))
        rows.append([key.replace("_", " ").capitalize(), shown, *values])
    if card.power_per_degree is not None:
        label = "Power if the dead centre is 1 deg later"
        moved = card.measured["indicated_power"] + card.power_per_degree
        rows.append([label, q.POWER, Amount(moved, q.POWER), None])
    return Sheet(name, [Column("Value"), Column("Unit"), Column("Measured"), Column("Model")], rows)


def _exhibits(result: IndicatorResult) -> Iterator[Exhibit]:
    from polytrain.show.charts.cylinder import indicator_chart

    for place, (name, card) in enumerate(_named(result), 1):
        note = "The model runs between the same line pressures, with mean valve losses."
        yield Exhibit(
            f"diagram.{place}", "Diagrams", name, partial(indicator_chart, card), note * (place == 1)
        )
