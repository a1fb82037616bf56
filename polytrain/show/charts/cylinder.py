"""A piston stage's p-V diagram."""

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import GREY, Axis, Chart, colour
from polytrain.units.reciprocating import pv_diagram


def pv_chart(result: Result, name: str, system: UnitSystem) -> Chart:
    volume, pressure = Axis("Cylinder volume", q.VOLUME, from_zero=True), Axis("Pressure", q.PRESSURE)
    chart, loops = Chart(system, volume, pressure, height=300), pv_diagram(result, name)
    for index, (end, loop) in enumerate(loops.items()):
        dash = "dash" if index else "solid"
        chart.line(loop.volume, loop.pressure, f"{end.capitalize()} end", colour(index), dash=dash)
    most = max(max(loop.volume) for loop in loops.values())
    for port, text, x, side in (("inlet", "suction", most / 2, "n"), ("outlet", "discharge", most, "nw")):
        level = result[f"{name}.{port}.pressure"]
        chart.line([0.0, most], [level, level], colour=GREY, dash="dot", width=1)
        chart.label(x, level, text, GREY, side=side)
    return chart
