"""A piston stage's p-V diagram, as modelled and as measured."""

from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import GREY, Axis, Chart, colour
from polytrain.units.reciprocating import pv_diagram
from polytrain.units.reciprocating.diagram import PvLoop

if TYPE_CHECKING:
    from polytrain.studies.measured.indicator.study import Card


def pv_chart(result: Result, name: str, system: UnitSystem) -> Chart:
    loops = {f"{end.capitalize()} end": loop for end, loop in pv_diagram(result, name).items()}
    return _loops_chart(loops, result[f"{name}.inlet.pressure"], result[f"{name}.outlet.pressure"], system)


def indicator_chart(card: "Card", system: UnitSystem) -> Chart:
    loops = {"Measured": card.loop, "Model": card.model_loop}
    return _loops_chart(loops, card.suction_pressure, card.discharge_pressure, system)


def _loops_chart(loops: dict[str, PvLoop], suction: float, discharge: float, system: UnitSystem) -> Chart:
    volume, pressure = Axis("Cylinder volume", q.VOLUME, from_zero=True), Axis("Pressure", q.PRESSURE)
    chart = Chart(system, volume, pressure, height=300)
    for index, (name, loop) in enumerate(loops.items()):
        chart.line(loop.volume, loop.pressure, name, colour(index), dash="dash" if index else "solid")
    most = max(max(loop.volume) for loop in loops.values())
    for level, text, x, side in ((suction, "suction", most / 2, "n"), (discharge, "discharge", most, "nw")):
        chart.line([0.0, most], [level, level], colour=GREY, dash="dot", width=1)
        chart.label(x, level, text, GREY, side=side)
    return chart
