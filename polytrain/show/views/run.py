"""A solved train as the few tables that an engineer reads first."""

import math
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.boundaries import whole
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.kit.compressor import Compressor
from polytrain.kit.dynamic import DynamicCompressor
from polytrain.kit.roles import Apart, Assembly, Compound, Drive, Driver, Joint, Junction, Sink, Source
from polytrain.show.sheet import Amount, Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import datasheet, settle_out
from polytrain.studies.rating.machines import machines
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.cooler import Cooler
from polytrain.units.expander import Expander

RANGE = {
    "Flow to surge": "total.flow_to_surge",
    "Flow to choke": "total.flow_to_choke",
    "Turndown": "total.turndown",
}
HEADLINE = {
    "Delivered flow": "total.delivered_flow",
    "Discharge pressure": "total.discharge_pressure",
    "Pressure ratio": "total.pressure_ratio",
    "Gas power": "total.power",
    "Shaft power": "total.shaft_power",
    "Isothermal efficiency": "total.isothermal_efficiency",
    "Specific power": "total.specific_power",
    "Molar specific power": "total.molar_specific_power",
    **RANGE,
    "Least surge margin of a stage": "total.surge_margin",
    "Cooling duty": "total.duty",
    "Condensate": "total.condensate",
    "Product loss": "total.product_loss",
}
_USED = {
    "Driver power": "total.driver_power",
    "Electric power": "total.electric_power",
    "Steam": "total.steam_flow",
    "Fuel": "total.fuel_power",
    "CO2": "total.co2_flow",
    "Cost per hour": "total.cost_per_hour",
}
_OF_A_PLANT = ("Gas power", "Shaft power", "Cooling duty", "Condensate")  # the rest is of one line
_LINES = {
    "Delivered": "delivered_molar_flow",
    "Discharge": "discharge_pressure",
    "Ratio": "pressure_ratio",
    "Gas power": "power",
    "Isothermal efficiency": "isothermal_efficiency",
}
_MACHINES = {
    "Delivered": "total.delivered_molar_flow",
    "Discharge": "total.discharge_pressure",
    "Shaft power": "total.shaft_power",
    "Isothermal": "total.isothermal_efficiency",
    "To surge": "total.flow_to_surge",
    "To choke": "total.flow_to_choke",
    "Turndown": "total.turndown",
}
_BANDS = {
    "Power may be off by": "power_band",
    "Speed for this head": "speed_band",
    "Surge flow": "surge_flow_band",
}
_PRODUCTS = {"Pressure": "pressure", "Temperature": "temperature", "Flow": "molar_flow", "Purity": "purity"}
_EXPANDERS = {
    "Inlet": "inlet.pressure",
    "Exhaust": "outlet.pressure",
    "Outlet": "outlet.temperature",
    "Efficiency": "isentropic_efficiency",
    "Power": "output_power",
    "Liquid": "liquid_fraction",
}
_DRIVERS = {
    "Output": "output_power",
    "Input": "input_power",
    "Load": "load",
    "Efficiency": "running_efficiency",
    "Steam": "steam_flow",
    "CO2": "co2_flow",
}
_STREAMS = {
    "Pressure": "pressure",
    "Temperature": "temperature",
    "Mass flow": "mass_flow",
    "Molar flow": "molar_flow",
    "Volume flow": "volume_flow",
    "Z": "compressibility",
    "Liquid": "liquid_fraction",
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
_BUFFERED = {
    "Buffer diff.": "buffer_difference",
    "Vent diff.": "vent_difference",
    "Oxygen lost": "oxygen_loss",
    "Buffer gas": "buffer_flow",
    "N2 in product": "nitrogen_in_product",
    "O2 to bearing": "oxygen_to_bearing",
}
_ONLY_IF_ANY = ("oxygen_to_bearing", "step_force", "gear_thrust", "liquid_fraction")
_SHAFTS = {
    "Speed": "speed",
    "Power": "power",
    "Loss": "loss",
}
_THRUSTS = {
    "Impellers": "impeller_thrust",
    "Drums": "drum_force",
    "Steps": "step_force",
    "Gears": "gear_thrust",
    "Net thrust": "net_thrust",
}

# By table, the headings that people read in place of those that files have.
_SPOKEN = {
    "Machines": {"Isothermal": "Isothermal eff.", "To surge": "Flow to surge", "To choke": "Flow to choke"},
    "Stages": {"Efficiency": "Poly. eff.", "Margin": "Surge margin"},
    "Cylinders": {"Load, outer": "Rod load, outer", "Load, inner": "Rod load, inner"},
    "Expanders": {"Efficiency": "Isentropic eff."},
    "Coolers": {"Water": "Cooling water"},
    "Shafts": {
        "Loss": "Mech. loss",
        "Impellers": "Impeller thrust",
        "Drums": "Drum force",
        "Steps": "Step force",
        "Gears": "Gear thrust",
    },
}


@registered_view.register
def view(result: Result) -> View:
    return View(
        "Operating point",
        result.flowsheet.title,
        [*headline(result), *figures_at(result, settle_out.HEADLINE)],
        (*result.warnings, *result.settle_out.warnings),
        [*sheets(result), *settle_out.sheets(result)],
        {"Case": result.flowsheet},
        partial(result_exhibits, result),
        appendix=partial(appendix, result),
        footnote=closure(result),
    )


def figures_at(result: Result, paths: Mapping[str, str]) -> list[Figure]:
    """Those that have a value; a zero only where it says something."""
    kinds = {path: as_read(path, result.quantity(path)) for path in paths.values() if path in result}
    return [
        Figure(label, result[p], kinds[p])
        for label, p in paths.items()
        if p in kinds and (result[p] or kinds[p] is q.SHARE)
    ]


def _separate_lines(result: Result) -> list[str]:
    circuits = whole(result.flowsheet.layout).circuits
    return [circuit.feeds[0].unit.replace(".", " ") for circuit in circuits] if len(circuits) > 1 else []


def _is_plant(result: Result) -> bool:
    """Whether no one flow and pressure stand for it."""
    layout = result.flowsheet.layout
    return bool(_separate_lines(result)) or (len(layout.products) > 1 and len(layout.assemblies) > 1)


def headline(result: Result) -> list[Figure]:
    """The answer: flow, pressure, power and range, then each input that a specification found."""
    layout, paths = result.flowsheet.layout, dict(HEADLINE)
    if is_plant := _is_plant(result):
        paths = {label: paths[label] for label in _OF_A_PLANT}
    elif len(layout.products) == 1 and len(layout.sources) > 1:
        paths["Product purity"] = f"{layout.products[0]}.purity"
    figures = figures_at(result, paths)
    if not is_plant and (molar_flow := result["total.delivered_molar_flow"]):
        figures.insert(1, Figure("Delivered molar flow", molar_flow, q.MOLAR_FLOW))
        if (dry := result["total.delivered_dry_molar_flow"]) and dry < molar_flow:
            figures.insert(2, Figure("The same, dry", dry, q.DRY_MOLAR_FLOW))
    before = result["total.shaft_power"]
    for figure in figures_at(result, _USED):
        if not math.isclose(float(figure.value), before):
            figures.append(figure)
        before = float(figure.value)
    return figures + found_inputs(result)


def found_inputs(result: Result) -> list[Figure]:
    found = [control.path for control in result.flowsheet.controls]
    return [Figure(path, result[path], as_read(path, result.quantity(path))) for path in found]


def _distinct_machines(train: Flowsheet) -> list[str]:
    """Without one that is all there is to the machine around it."""

    def is_sole(name: str) -> bool:
        around = train.parts.get(name.rpartition(".")[0])
        return (
            around is not None
            and sum(isinstance(u, Assembly | Compressor) for u in around.inner_units().values()) == 1
        )

    return [name for name in machines(train) if not is_sole(name)]


def sheets(result: Result) -> Iterator[Sheet]:
    """Machines, stages, coolers, seals and valves, shafts and streams; each only if the train has any."""
    train, is_plant = result.flowsheet, _is_plant(result)
    # A plant's tables stay outside its machines, whose insides a workbook and `--json` have.
    units = {
        name: unit
        for name, unit in train.parts.items()
        if name not in train.layout.idle
        and not (is_plant and isinstance(train.units[name.partition(".")[0]], Assembly) and "." in name)
        and not isinstance(train.parts.get(name.rpartition(".")[0]), Compound)
    }

    def named(kinds: Any) -> list[str]:
        return [name for name, unit in units.items() if isinstance(unit, kinds)]

    if lines := _separate_lines(result):
        sheet = _sheet(result, "Lines", "From", [f"total.lines.{name}" for name in lines], _LINES)
        yield sheet._replace(rows=[(name, *row[1:]) for name, row in zip(lines, sheet.rows, strict=True)])
    shown = set(named(Compressor | Cooler | Expander | Apart | Assembly | Source | Sink | Junction | Joint))
    force = {"Force": "force"} if named(BalanceDrum) else {}
    has_thrust = any(result.get(f"{name}.{key}") for name in named(Drive) for key in _THRUSTS.values())
    several = _distinct_machines(train)
    banded = [name for name in train.layout.assemblies if f"{name}.power_band" in result]
    shown.update(name for name, unit in units.items() if unit.barriers())
    streams = [
        path
        for path in result.stream_paths()
        if split_path(path, train.parts)[0] in set(units) - train.layout.joints
    ]
    for title, first, names, columns in (
        ("Machines", "Machine", several * (len(several) > 1), _MACHINES),
        ("Products", "Product", train.layout.products if is_plant else [], _PRODUCTS),
        ("Band, either way", "Machine", banded, _BANDS),
        ("Stages", "Stage", named(Compressor), _STAGES),
        ("Cylinders", "Stage", [name for name in units if "rod_load" in units[name].outputs], _CYLINDERS),
        ("Expanders", "Expander", named(Expander), _EXPANDERS),
        ("Coolers", "Cooler", named(Cooler), _COOLERS),
        ("Seals, valves and lines", "Unit", [name for name in units if name not in shown], _OTHERS | force),
        ("Shafts", "Shaft", named(Drive), _SHAFTS | (_THRUSTS if has_thrust else {})),
        ("Drivers", "Driver", named(Driver), _DRIVERS),
        ("Streams", "Stream", streams, _STREAMS),
    ):
        if names:
            yield _sheet(result, title, first, names, columns).relabelled(_SPOKEN.get(title, {}))
        if columns is _BANDS:
            yield from datasheet.evidence_sheets(train)
        if columns is _COOLERS:
            yield from buffered_seals(result)


def buffered_seals(result: Result) -> Iterator[Sheet]:
    """Those inside a plant's machines too, since they bear on its safety."""
    train = result.flowsheet
    if names := [n for n, unit in train.parts.items() if unit.barriers() and n not in train.layout.idle]:
        yield _sheet(result, "Buffered seals", "Seal", names, _BUFFERED)


def _sheet(result: Result, title: str, first: str, names: list[str], keys: dict[str, str]) -> Sheet:
    columns = [Column(first)]
    cells: list[list[Any]] = [names]
    for heading, key in keys.items():
        values = [result.get(f"{name}.{key}") for name in names]
        having = [name for name, value in zip(names, values, strict=True) if value is not None]
        if having and (any(values) or key not in _ONLY_IF_ANY):
            columns.append(Column(heading, as_read(path := f"{having[0]}.{key}", result.quantity(path))))
            cells.append(values)
    return Sheet(title, columns, list(zip(*cells, strict=True)))


def appendix(result: Result) -> Iterator[Sheet]:
    """For a workbook: where the power goes, and every value by its path."""
    from polytrain.studies.rating.power_split import train_split

    if parts := train_split(result):
        yield Sheet("Power", [Column("Part"), Column("Kind"), Column("Power", q.POWER)], parts)
    yield from datasheet.residual_sheets(result.flowsheet)
    rows = [[path, Amount(value, kind := result.quantity(path)), kind] for path, value in result.items()]
    yield Sheet("All results", [Column("Path"), Column("Value"), Column("Unit")], rows)


def closure(result: Result) -> str:
    """A sentence on the largest relative miss of the balances."""
    worst = max(sys.float_info.epsilon, *(abs(value) for value in result.section("balance").values()))
    return f"Mass, component and energy balances close to {worst:.0e}."


@registered_view.register
def unsolved_view(train: Flowsheet) -> View:
    return View(
        "Flowsheet",
        train.title,
        [],
        [],
        [],
        {"Case": train},
        lambda: [flow_diagram(train), *machine_sections(train)],
    )


def flow_diagram(subject: Flowsheet | Result) -> Exhibit:
    from polytrain.show.drawing.flowsheet import draw_flowsheet

    note = (
        "Absolute stagnation pressure and temperature leaving each unit; below it, its power, duty or flow."
    )
    solved = isinstance(subject, Result)
    return Exhibit("flowsheet", "Flowsheet", "", partial(draw_flowsheet, subject), note * solved)


def machine_sections(subject: Flowsheet | Result) -> Iterator[Exhibit]:
    """Each running machine's inside, below its own totals."""
    from polytrain.show.drawing.flowsheet import anchor_of, draw_flowsheet

    train = subject.flowsheet if isinstance(subject, Result) else subject
    for name in train.layout.assemblies:
        draw = partial(draw_flowsheet, subject, machine=name)
        exhibit = Exhibit(f"flowsheet.{name}", "Inside each machine", name, draw, anchor=anchor_of(name))
        if isinstance(subject, Result) and len(train.layout.assemblies) > 1:
            wanted = HEADLINE if name in _distinct_machines(train) else {}
            paths = {label: f"{name}.{path}" for label, path in wanted.items()}
            exhibit = exhibit._replace(folded=True, facts=partial(figures_at, subject, paths))
        yield exhibit


def result_exhibits(result: Result) -> Iterator[Exhibit]:
    yield flow_diagram(result)
    yield from datasheet.evidence_exhibits(result)
    yield from machine_sections(result)
    yield from machine_exhibits(result)


def machine_exhibits(result: Result) -> Iterator[Exhibit]:
    from polytrain.show.charts import cylinder, maps, path, power

    units = result.flowsheet.parts
    idle = result.flowsheet.layout.idle
    stages = [name for name, unit in units.items() if isinstance(unit, Compressor) and name not in idle]
    yield Exhibit("ts", "Path of the gas", "T-s diagram of the main line", partial(path.ts_diagram, result))
    if result["total.power"] > 0:
        note = (
            "The bars sum to the power that the drivers take in. The first two groups together are the "
            "stages' polytropic head; each fall in pressure counts as the isothermal work that undoes it."
        )
        yield Exhibit("power", "Power", "Useful head and each loss", partial(power.train_power, result), note)
        note = "The rest of each stage's power is polytropic head."
        yield Exhibit("losses", "Power", "Losses in each stage", partial(power.stage_losses, result), note)
    for name in (name for name in stages if isinstance(units[name], DynamicCompressor)):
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
    from polytrain.show.charts import thrust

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
