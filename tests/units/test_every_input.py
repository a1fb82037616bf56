"""No input is accepted and ignored: each changes a result, or draws a notice or an error.

Nor does one that changes a result draw `no_effect`, unless it redefines a datasheet.
The inputs come from the declarations. The centrifugal stage has a test of its own of the same kind.
"""

from contextlib import suppress

import pytest

import polytrain as pt
from polytrain import quantities as q
from polytrain.kit.composition import GasInput
from polytrain.kit.declarations import Flag, Number, Series, Text
from polytrain.kit.parameters import Group
from polytrain.units.built_in import BUILT_IN
from polytrain.units.fitted_stage import FittedStage
from tests.commands import EXAMPLES
from tests.trains import NATURAL_GAS, feed, line, stage

AIR = {"gas": "air", "pressure": 5e5, "temperature": 350.0}
CURVES = {
    "columns": ["flow [m3/h]", "head [kJ/kg]", "efficiency [%]"],
    "rows": [[5000, 60, 78], [7000, 55, 81], [9000, 45, 75]],
}
TURBINE = {
    "columns": ["ambient [degC]", "power [MW]", "heat rate [kJ/kWh]"],
    "rows": [[0, 5, 11000], [40, 4, 12000]],
}
# A first value for an input that has none, by its quantity.
USUAL = {
    q.PRESSURE: 4e5,
    q.PRESSURE_DIFFERENCE: 5e3,
    q.TEMPERATURE: 295.0,
    q.TEMPERATURE_DIFFERENCE: 7.0,
    q.FLOW: 5.0,
    q.SPEED: 9000.0,
    q.LENGTH: 0.05,
    q.POWER: 2e4,
    q.FORCE: 10.0,
    q.SPECIFIC_ENERGY: 4e4,
    q.CONDUCTANCE: 2e4,
    q.FOULING_RESISTANCE: 2e-4,
    q.RATIO: 0.5,
}


def in_line(unit):
    return line(inlet=feed(**AIR), U=unit), "U"


def beside(unit, *chains, **others):
    units = {
        "inlet": feed(**AIR),
        "K": stage(shaft="main"),
        "outlet": pt.Product(),
        "main": pt.Shaft(speed=9000),
    }
    return pt.Flowsheet(units | {"U": unit, **others}, ["inlet -> K -> outlet", *chains]), "U"


def example(name, unit, **changes):
    return pt.load(EXAMPLES / f"{name}.toml").without_control().changed(changes), unit


def on_header(name):
    units = {
        "inlet": feed(**AIR),
        "header": pt.Header(),
        "check_valve": pt.CheckValve(),
        "outlet": pt.Product(),
    }
    return pt.Flowsheet(units, ["inlet -> check_valve -> header -> outlet"]), name


RATED_SEAL = AIR | {"outlet_pressure": 1e5, "flow": 0.1}
RATED_EXPANDER = AIR | {"flow": 10.0, "outlet_pressure": 2e5, "isentropic_efficiency": 0.85}
COOLER_POINT = AIR | {"flow": 9.0, "outlet_temperature": 310.0, "coolant_temperature": 300.0}
SHEET = AIR | {"flow": 9.5, "outlet_pressure": 20e5, "shaft_power": 1.95e6, "water_temperature": 300.0}
STEAM = {
    "steam_pressure": 40e5,
    "steam_temperature": 700.0,
    "exhaust_pressure": 2e4,
    "isentropic_efficiency": 0.75,
}


def fitted(train):
    """With a correction on K1, about a line that is near its own."""
    near = {"tip_mach": 0.9 * train.solve()["K1.tip_mach"], "guide_vane_angle": 20.0, "surge": 0.02}
    near |= {"flow_coefficients": [0.05, 0.12], "head": [0.01, 0.02], "work": [0.01, -0.01]}
    stage = FittedStage(**train.units["K1"].given, correction={"lines": [near]})
    return pt.Flowsheet({**train.units, "K1": stage}, train.connections), "K1"


CASES = {
    "feed": [lambda: (line(inlet=feed(**AIR)), "inlet")],
    "product": [lambda: (line(inlet=feed(**AIR)), "outlet")],
    "stage": [lambda: in_line(stage())],
    "mapped": [
        lambda: in_line(pt.Mapped(curves=CURVES)),
        lambda: example("mapped-anti-surge", "K1"),
    ],
    "axial": [lambda: example("axial-centrifugal-air", "A1")],
    "reciprocating": [lambda: example("recip-air", "K1"), lambda: example("recip-oxygen", "K2")],
    "cooler": [
        lambda: in_line(pt.Cooler(outlet_temperature=310.0)),
        lambda: in_line(pt.Cooler(approach=8.0, coolant="air")),
        lambda: in_line(pt.Cooler(design=COOLER_POINT)),
    ],
    "pressure_loss": [
        lambda: in_line(pt.PressureLoss(pressure_drop=1e3)),
        lambda: in_line(pt.PressureLoss(diameter=0.4, length=50.0)),
    ],
    "valve": [
        lambda: in_line(pt.Valve(kv=2500, opening=0.6)),
        lambda: in_line(pt.Valve(outlet_pressure=3e5)),
        lambda: beside(pt.Valve(kv=20, opening=0.6), "K -> U -> K"),
    ],
    "anti_surge": [lambda: example("mapped-anti-surge", "recycle", **{"inlet.flow": 2.0})],
    "splitter": [
        lambda: beside(
            pt.Splitter(branch_fraction=0.2),
            "side -> U -> a",
            "U.branch -> b",
            side=feed(**AIR),
            a=pt.Product(),
            b=pt.Product(),
        )
    ],
    "chamber": [lambda: in_line(pt.Chamber())],
    "vessel": [lambda: in_line(pt.Vessel(volume=2.0))],
    "labyrinth": [lambda: beside(pt.Labyrinth(diameter=0.2, clearance=4e-4, teeth=8), "K -> U -> K")],
    "buffered_seal": [
        lambda: beside(
            pt.BufferedSeal(diameter=0.2, clearance=4e-4, teeth=8), "K.inlet -> U -> a", a=pt.Product()
        )
    ],
    "balance_drum": [lambda: example("air-drum", "drum")],
    "seal": [lambda: beside(pt.RatedSeal(rated=RATED_SEAL), "K -> U -> K")],
    "shaft": [lambda: (beside(pt.Prices())[0], "main"), lambda: example("air-drum", "main")],
    "header": [lambda: on_header("header")],
    "check_valve": [lambda: on_header("check_valve")],
    "machine": [
        lambda: in_line(
            pt.Machine(case=line([pt.Spec("K.pressure_ratio", "K.power", 1e6)], inlet=feed(), K=stage()))
        )
    ],
    "datasheet": [lambda: in_line(pt.Datasheet(rated=SHEET, intercoolers=1, guide_vane_angle=5.0))],
    "generic_stage": [
        lambda: (
            pt.unfold(in_line(pt.Datasheet(rated=SHEET, intercoolers=1, guide_vane_angle=5.0))[0]).changed(
                {"K1.design_tip_mach": 0.8}
            ),
            "K1",
        )
    ],
    "fitted_stage": [lambda: fitted(CASES["generic_stage"][0]()[0])],
    "expander": [
        lambda: in_line(pt.Expander(pressure_ratio=2, isentropic_efficiency=0.8)),
        lambda: in_line(pt.Expander(rated=RATED_EXPANDER | {"flow": 11.0})),
    ],
    "separator": [
        lambda: beside(
            pt.Separator(to_branch={"O2": 0.9}),
            "side -> U -> a",
            "U.branch -> b",
            side=feed(**AIR),
            a=pt.Product(),
            b=pt.Product(),
        )
    ],
    "scrubber": [lambda: (line(inlet=feed(NATURAL_GAS, 50e5, 260.0), U=pt.Scrubber()), "U")],
    "heater": [lambda: in_line(pt.Heater(outlet_temperature=400.0))],
    "direct_contact_cooler": [lambda: in_line(pt.DirectContactCooler(water_temperature=290.0, approach=2.0))],
    "motor": [lambda: beside(pt.Motor(drives="main", rated_power=2e6))],
    "steam_turbine": [lambda: beside(pt.SteamTurbine(drives="main", rated_power=2e6, **STEAM))],
    "gas_turbine": [lambda: beside(pt.GasTurbine(drives="main", rating=TURBINE))],
    "prices": [lambda: beside(pt.Prices())],
}
# These are limits, sizes and prices, which rightly do nothing until what they apply to comes about.
WAITING = {
    "prices": {"steam_per_tonne", "fuel_per_gj", "co2_per_tonne", "water_per_m3", "heat_per_kwh"},
    "expander": {"liquid_limit"},
    "anti_surge": {"xt"},
    "cooler": {"separates", "volume"},
    "reciprocating": {"crank_ratio"},
    "header": {"volume"},
    "vessel": {"volume"},
    "shaft": {"reverse_thrust_limit"},
    "datasheet": {"control", "volume", "volumes"},  # control sets the turndown, which is not compared here
}
# tests/studies/transient has a trial of each of these.
OF_TRANSIENTS = {
    *("inertia", "stroke_time", "dead_time", "vane_stroke_time", "vane_dead_time", "shut_off_rise"),
    *("gain", "integral_time", "closing_time", "opens_on_trip", "metal_mass"),
}


def other_values(declaration, value):
    """Near its present value first, then far from it, so that a limit is passed."""
    if isinstance(declaration, Flag):
        return [not value]
    if isinstance(declaration, Text):
        return [option for option in declaration.options if option != value] or ["nowhere"]
    if isinstance(declaration, GasInput):
        return ["argon"]
    if isinstance(declaration, Series):
        return [[each] * len(value or [0]) for each in other_values(declaration.item, value and value[0])]
    if not isinstance(declaration, Number):
        return []
    start = value or USUAL.get(declaration.quantity, 1.0)
    near = (
        [int(start) + 1, 3]
        if declaration.whole
        else [start * 1.03, start * 0.97, start * 0.9, start / 20, start * 20]
    )
    low, high = declaration.bounds
    return [each for each in near if low < each < high] or [min(low + 1, (low + high) / 2)]


def seen(train, own):
    result = train.attempt()
    sections = result._solution.snapshot.section  # without the range, which takes further solves
    values = {
        f"{name}.{key}": value for name in (*train.units, "total") for key, value in sections(name).items()
    }
    return {
        path: value for path, value in values.items() if path not in own and not isinstance(value, str)
    }, {(w.code, w.values.get("key")) for w in result.warnings}


def ignored_inputs(kind, index):
    train, name = CASES[kind][index]()
    unit, ignored = train.units[name], []
    assert unit.type_name == kind
    leaves = [
        leaf
        for leaf in unit.inputs()
        if leaf[0].partition(".")[0] in unit.declared and not isinstance(leaf[1], Group)
    ]
    echoes = {f"{name}.{path}" for path, _, _ in leaves if path not in unit.outputs}
    tried = [(f"{name}.{path}", declaration, value) for path, declaration, value in leaves]
    if not index:
        tried += [
            (f"ambient.{path}", declaration, value) for path, declaration, value in train.ambient.inputs()
        ]
    before = seen(train, echoes)
    for path, declaration, value in tried:
        with suppress(pt.PolytrainError):
            for other in other_values(declaration, value):
                after = seen(train.changed({path: other}), echoes)
                has_moved = after[0] != pytest.approx(before[0], rel=1e-9)
                is_named = ("no_effect", path.removeprefix(f"{name}.")) in after[1]
                assert not (has_moved and is_named and kind != "datasheet"), path
                if has_moved or after[1] != before[1]:
                    break
            else:
                ignored += [path.removeprefix(f"{name}.")] * bool(other_values(declaration, value))
    return ignored


def test_every_type_has_a_case():
    assert {*CASES, "centrifugal"} == set(BUILT_IN)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "index"), [(kind, i) for kind, cases in CASES.items() for i in range(len(cases))]
)
def test_no_input_is_ignored(kind, index):
    assert set(ignored_inputs(kind, index)) - WAITING.get(kind, set()) - OF_TRANSIENTS == set()
