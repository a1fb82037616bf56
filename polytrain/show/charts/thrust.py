"""The axial forces on one shaft, added up from the first impeller to the thrust bearing."""

from itertools import accumulate

from polytrain import quantities as q
from polytrain.flowsheet.result import Result
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, INK, ORANGE, Axis, Chart, short_names
from polytrain.units.balance_drum import BalanceDrum

_COLOURS = {"Impeller": BLUE, "Drum": ORANGE, "Net thrust": INK}


def impeller_forces(result: Result, shaft: str) -> dict[str, float]:
    """In the shaft's own sense, which is against that of a reversed impeller."""
    return {
        name: result[f"{name}.thrust"] * (-1 if getattr(unit, "orientation", None) == "reversed" else 1)
        for name, unit in result.flowsheet.units.items()
        if unit.driver == shaft and f"{name}.thrust" in result
    }


def thrust_balance(result: Result, shaft: str, system: UnitSystem) -> Chart:
    """Only the impellers, where the net thrust is unknown."""
    units = result.flowsheet.units
    bars = [(name, force, "Impeller") for name, force in impeller_forces(result, shaft).items()]
    drums = [name for name, unit in units.items() if unit.driver == shaft and isinstance(unit, BalanceDrum)]
    if drums and f"{shaft}.drum_force" in result:
        bars.append((" + ".join(drums), -result[f"{shaft}.drum_force"], "Drum"))
    bases = list(accumulate((force for _, force, _ in bars[:-1]), initial=0.0))
    if f"{shaft}.net_thrust" in result:
        bars.append(("Bearing", result[f"{shaft}.net_thrust"], "Net thrust"))
        bases.append(0.0)
    axis = Axis("Force towards the eyes of forward impellers", q.FORCE)
    chart = Chart(system, axis, Axis("", kind="names"), height=80 + 28 * len(bars))
    names = short_names(name for name, _, _ in bars)
    for name, (_, force, kind), base in zip(names, bars, bases, strict=True):
        chart.bars([name], [force], kind, _COLOURS[kind], bases=[base], texts=[chart.number(force, q.FORCE)])
    return chart
