"""A point's chief figures beside those of the base case."""

import math
from collections.abc import Iterator, Sequence

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.graph.nesting import beside
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Column, Figure, Sheet, as_read, spoken
from polytrain.show.views.run import RANGE, figures_at
from polytrain.studies.rating.train_map.machine import anti_surge_valves

_OF_A_LINE = {
    "Delivered flow": "total.delivered_flow",
    "Delivered flow, dry": "total.delivered_dry_molar_flow",
    "Discharge pressure": "total.discharge_pressure",
    "Specific power": "total.specific_power",
    "Isothermal efficiency": "total.isothermal_efficiency",
}
_OF_ANY = {
    "Least surge margin": "total.surge_margin",
    "Cooling duty": "total.duty",
    "Condensate": "total.condensate",
    "Product loss": "total.product_loss",
    "Electric power": "total.electric_power",
    "Steam": "total.steam_flow",
    "Fuel": "total.fuel_power",
    "Cost per hour": "total.cost_per_hour",
}
_BY_DIFFERENCE = (q.SHARE, q.ANGLE, q.TEMPERATURE, q.FORCE)  # a per cent of these would mislead


def quick_figures(result: Result, machines: Sequence[str], now: Result) -> list[Figure]:
    """Those that take no further solve, and the inputs that are found for the point `now`."""
    layout = result.flowsheet.layout
    paths = {"Shaft power": "total.shaft_power"}
    paths |= {f"Shaft power of {name}": f"{name}.total.shaft_power" for name in machines}
    paths |= _OF_A_LINE if len(layout.products) == 1 or not machines else {}
    paths |= _OF_ANY
    thrusts = {f"Net thrust on {name}": f"{name}.net_thrust" for name in _thrust_bearing(result)}
    if math.isclose(result.get("total.electric_power", 0.0), result["total.shaft_power"]):
        del paths["Electric power"]
    if layout.assemblies and not machines:
        paths["Power may be off by"] = f"{next(iter(layout.assemblies))}.power_band"
    found = dict.fromkeys(control.path for each in (result, now) for control in each.flowsheet.controls)
    settings = [Figure(spoken(p), result[p], as_read(p, result.quantity(p))) for p in found if p in result]
    return [*figures_at(result, paths), *_recycles(result, now), *figures_at(result, thrusts), *settings]


def open_valves(result: Result, machine: str = "") -> list[str]:
    """List the anti-surge valves that pass gas, in one machine or in all."""
    own = (name for name in anti_surge_valves(result.flowsheet) if name.startswith(f"{machine}.".lstrip(".")))
    return [name for name in own if result[f"{name}.mass_flow"] > 0]


def _recycles(result: Result, now: Result) -> Iterator[Figure]:
    """The flow of each valve that is open at either point, and the stages' power for that gas."""
    valves, spent = anti_surge_valves(result.flowsheet), 0.0
    shown = [name for name in valves if name in (*open_valves(result), *open_valves(now))]
    for name in shown:
        flow, layout = result[f"{name}.mass_flow"], result.flowsheet.layout
        way = "Blown off" if _is_vented(layout, name) else "Recycled"
        yield Figure(f"{way} by {name.removesuffix('.anti_surge')}", flow, q.MASS_FLOW)
        for stage in (beside(name, unit) for unit in valves[name].protects if flow):
            spent += result[f"{stage}.power"] * min(flow / result[f"{stage}.inlet.mass_flow"], 1.0)
    if shown:
        yield Figure("Gas power spent on that", spent, q.POWER)
        if cost := result.get("total.cost_per_hour"):
            yield Figure("Its share of the cost per hour", cost * spent / result["total.power"], q.RATIO)


def _is_vented(layout: Layout, valve: str) -> bool:
    end = layout.passages[valve][1].unit
    return end in layout.vents or end in layout.products


def _thrust_bearing(result: Result) -> Iterator[str]:
    return (name for name, rotor in result.flowsheet.layout.rotors.items() if rotor.mountings)


def range_figures(result: Result, machine: str) -> list[Figure]:
    """A machine that recycles has no turndown left; the library's is then the flow that it lacks."""
    figures = figures_at(result, {label: f"{machine}.{path}".lstrip(".") for label, path in RANGE.items()})
    for figure in figures[-1:]:
        if figure.label == "Turndown" and float(figure.value) < 0 and open_valves(result, machine):
            lacking = Figure("More flow to shut the valve", -float(figure.value), q.SHARE)
            return [*figures[:-1], figure._replace(value=0.0), lacking]
    return figures


def _change(base: Figure | None, now: Figure | None, system: UnitSystem) -> str:
    if base is None or now is None or system.text(*base[1:]) == system.text(*now[1:]):
        return ""
    before, after = (system.convert(float(figure.value), figure.quantity) for figure in (base, now))
    if now.quantity in _BY_DIFFERENCE or before <= 0:
        unit = "points" if now.quantity is q.SHARE else system.unit(now.quantity)
        return f"{after - before:+.2f} {unit}"
    return f"{100 * (after / before - 1):+.2f} %"


def side_by_side(title: str, base: Sequence[Figure], now: Sequence[Figure], system: UnitSystem) -> Sheet:
    old, new = ({figure.label: figure for figure in figures} for figures in (base, now))
    rows = []
    for label, figure in (old | new).items():
        pair = old.get(label), new.get(label)
        numbers = ["–" if each is None else system.number(*each[1:]) for each in pair]
        rows.append([label, *numbers, system.unit(figure.quantity), _change(*pair, system)])
    return Sheet(title, [Column(heading) for heading in ("", "Base case", "Now", "", "Change")], rows)
