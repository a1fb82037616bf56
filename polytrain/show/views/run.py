"""A solved train as the few tables that an engineer reads first."""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.result import Result
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Drive, Junction, Sink, Source
from polytrain.show.charts import cylinder, maps, path, power, thrust
from polytrain.show.drawing.flowsheet import draw_flowsheet
from polytrain.show.sheet import Amount, Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, view_of
from polytrain.studies.rating.power_split import train_split
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.cooler import Cooler

HEADLINE = {
    "Delivered flow": "total.delivered_flow",
    "Discharge pressure": "total.discharge_pressure",
    "Pressure ratio": "total.pressure_ratio",
    "Gas power": "total.power",
    "Shaft power": "total.shaft_power",
    "Isothermal efficiency": "total.isothermal_efficiency",
    "Specific power": "total.specific_power",
    "Molar specific power": "total.molar_specific_power",
    "Least surge margin": "total.surge_margin",
    "Cooling duty": "total.duty",
    "Condensate": "total.condensate",
    "Product loss": "total.product_loss",
}
_STREAMS = {
    "Pressure": "pressure",
    "Temperature": "temperature",
    "Mass flow": "mass_flow",
    "Molar flow": "molar_flow",
    "Volume flow": "volume_flow",
    "Z": "compressibility",
}
_STAGES = {
    "Suction": "inlet.pressure",
    "Discharge": "outlet.pressure",
    "Ratio": "pressure_ratio",
    "Outlet": "outlet.temperature",
    "Head": "polytropic_head",
    "Efficiency": "polytropic_efficiency",
    "Power": "power",
    "Thrust": "thrust",
    "Margin": "surge_margin",
}
_CYLINDERS = {
    "Displacement": "displacement",
    "Vol. efficiency": "volumetric_efficiency",
    "Piston speed": "piston_speed",
    "Valve loss": "valve_loss_power",
    "Load, outer": "rod_load_outer",
    "Load, inner": "rod_load_inner",
}
_COOLERS = {
    "Inlet": "inlet.temperature",
    "Outlet": "outlet.temperature",
    "Pressure drop": "pressure_drop",
    "Duty": "duty",
    "Condensate": "condensate",
    "Water": "water_flow",
}
_OTHERS = {"Inlet": "inlet.pressure", "Outlet": "outlet.pressure", "Mass flow": "inlet.mass_flow"}
_ONLY_IF_ANY = ("step_force", "gear_thrust")
_SHAFTS = {
    "Speed": "speed",
    "Power": "power",
    "Loss": "loss",
    "Impellers": "impeller_thrust",
    "Drums": "drum_force",
    "Steps": "step_force",
    "Gears": "gear_thrust",
    "Net thrust": "net_thrust",
}


@view_of.register
def view(result: Result) -> View:
    return View(
        "Operating point",
        result.flowsheet.title,
        headline(result),
        result.warnings,
        list(sheets(result)),
        {"Case": result.flowsheet},
        partial(result_exhibits, result),
        appendix=partial(appendix, result),
        footnote=closure(result),
    )


def headline(result: Result) -> list[Figure]:
    """The answer: flow, pressure, power and margin, then each input that a specification found."""
    paths = dict(HEADLINE)
    if len(result.flowsheet.layout.products) == 1 and len(result.flowsheet.layout.sources) > 1:
        paths["Product purity"] = f"{result.flowsheet.layout.products[0]}.purity"
    figures = [
        Figure(label, value, result.quantity(path))
        for label, path in paths.items()
        if (value := result.get(path)) or (value == 0 and path.endswith("margin"))
    ]
    if molar_flow := sum(result[f"{name}.molar_flow"] for name in result.flowsheet.layout.products):
        figures.insert(1, Figure("Delivered molar flow", molar_flow, q.MOLAR_FLOW))
    found = [control.path for control in result.flowsheet.controls]
    return figures + [Figure(path, result[path], result.quantity(path)) for path in found]


def sheets(result: Result) -> Iterator[Sheet]:
    """Stages, coolers, seals and valves, shafts and streams; each only if the train has any."""
    units = result.flowsheet.parts

    def named(kinds: Any) -> list[str]:
        return [name for name, unit in units.items() if isinstance(unit, kinds)]

    shown = set(named(Compressor | Cooler | Drive | Source | Sink | Junction))
    force = {"Force": "force"} if named(BalanceDrum) else {}
    for title, first, names, columns in (
        ("Stages", "Stage", named(Compressor), _STAGES),
        ("Cylinders", "Stage", [name for name in units if "rod_load" in units[name].outputs], _CYLINDERS),
        ("Coolers", "Cooler", named(Cooler), _COOLERS),
        ("Seals, valves and lines", "Unit", [name for name in units if name not in shown], _OTHERS | force),
        ("Shafts", "Shaft", named(Drive), _SHAFTS),
        ("Streams", "Stream", result.stream_paths(), _STREAMS),
    ):
        if names:
            yield _sheet(result, title, first, names, columns)


def _sheet(result: Result, title: str, first: str, names: list[str], keys: dict[str, str]) -> Sheet:
    columns = [Column(first)]
    cells: list[list[Any]] = [names]
    for heading, key in keys.items():
        values = [result.get(f"{name}.{key}") for name in names]
        having = [name for name, value in zip(names, values, strict=True) if value is not None]
        if having and (any(values) or key not in _ONLY_IF_ANY):
            columns.append(Column(heading, result.quantity(f"{having[0]}.{key}")))
            cells.append(values)
    return Sheet(title, columns, list(zip(*cells, strict=True)))


def appendix(result: Result) -> Iterator[Sheet]:
    """For a workbook: where the power goes, and every value by its path."""
    if parts := train_split(result):
        yield Sheet("Power", [Column("Part"), Column("Kind"), Column("Power", q.POWER)], parts)
    rows = [[path, Amount(value, kind := result.quantity(path)), kind] for path, value in result.items()]
    yield Sheet("All results", [Column("Path"), Column("Value"), Column("Unit")], rows)


def closure(result: Result) -> str:
    """A sentence on the largest relative miss of the balances."""
    worst = max(sys.float_info.epsilon, *(abs(value) for value in result.section("balance").values()))
    return f"Mass, component and energy balances close to {worst:.0e}."


@view_of.register
def unsolved_view(train: Flowsheet) -> View:
    return View("Flowsheet", train.title, [], [], [], {"Case": train}, lambda: [flow_diagram(train)])


def flow_diagram(subject: Flowsheet | Result) -> Exhibit:
    note = (
        "Absolute stagnation pressure and temperature leaving each unit; below it, its power, duty or flow."
    )
    solved = isinstance(subject, Result)
    return Exhibit("flowsheet", "Flowsheet", "", partial(draw_flowsheet, subject), note * solved)


def result_exhibits(result: Result) -> Iterator[Exhibit]:
    yield flow_diagram(result)
    yield from machine_exhibits(result)


def machine_exhibits(result: Result) -> Iterator[Exhibit]:
    units = result.flowsheet.parts
    stages = [name for name, unit in units.items() if isinstance(unit, Compressor)]
    yield Exhibit("ts", "Path of the gas", "T-s diagram of the main line", partial(path.ts_diagram, result))
    if result["total.power"] > 0:
        note = (
            "The bars sum to the power that the drivers take in. The first two groups together are the "
            "stages' polytropic head; each fall in pressure counts as the isothermal work that undoes it."
        )
        yield Exhibit("power", "Power", "Useful head and each loss", partial(power.train_power, result), note)
        note = "The rest of each stage's power is polytropic head."
        yield Exhibit("losses", "Power", "Losses in each stage", partial(power.stage_losses, result), note)
    for name in (name for name in stages if "choke_flow" in units[name].outputs):
        fixed = f"{name}.surge_flow" not in result
        note = "A fixed efficiency gives no surge limit: the lines start at an arbitrary flow." * fixed
        yield Exhibit(
            f"map.{name}",
            "Stage maps, each at its own suction",
            name,
            partial(maps.stage_map, result, name),
            note,
        )
    yield from thrust_exhibits(result)
    for name in (name for name in stages if units[name].type_name == "reciprocating"):
        topic = "Equivalent p-V diagrams, of one cylinder each"
        yield Exhibit(f"pv.{name}", topic, name, partial(cylinder.pv_chart, result, name))


def thrust_exhibits(result: Result) -> Iterator[Exhibit]:
    for name, plan in result.flowsheet.layout.rotors.items():
        if not plan.mountings:
            continue
        is_whole = f"{name}.net_thrust" in result
        note = (
            "" if is_whole else "The net thrust is unknown: a stage on this shaft has no impeller geometry."
        )
        draw = partial(thrust.thrust_balance, result, name)
        yield Exhibit(f"thrust.{name}", "Axial thrust", f"Forces on {name}", draw, note)
        if is_whole:
            note = "Diameters are to scale, and lengths are not. Grey seals are assumed."
            draw = partial(thrust.rotor_chart, result, name)
            yield Exhibit(
                f"rotor.{name}", "Axial thrust", f"Outline of {name}, and the pressure on it", draw, note
            )
