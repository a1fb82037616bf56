"""A sized orifice."""

from polytrain import quantities as q
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.view import View, registered_view
from polytrain.studies.measured.orifice import Metering


@registered_view.register
def view(plate: Metering) -> View:
    headline = [Figure("Bore", plate.bore, q.LENGTH), Figure("Bore over pipe", plate.diameter_ratio, q.RATIO)]
    cells = {
        Column("Point"): "design",
        Column("Mass flow", q.MASS_FLOW): plate.mass_flow,
        Column("Pressure drop", q.PRESSURE_DIFFERENCE): plate.pressure_drop,
        Column("Flow coefficient"): plate.flow_coefficient,
        Column("Expansibility"): plate.expansibility,
        Column("Reynolds number"): plate.reynolds_number,
    }
    sheet = Sheet("Orifice", list(cells), [list(cells.values())])
    return View(
        "Orifice",
        plate.title,
        headline,
        plate.warnings,
        [sheet],
        {},
        needs_its_file=True,
        assumptions=plate.assumptions,
    )
