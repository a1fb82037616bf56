"""One piston stage: closed forms, CoolProp's own flashes, and its errors."""

import math
import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from polytrain import Feed, Flowsheet, Product, Shaft
from polytrain.errors import InputError, SolveError
from polytrain.units.reciprocating import Reciprocating, pv_diagram

PERFECT = {"gas_constant": 287.0, "isentropic_exponent": 1.4}
LOSSLESS = {
    "pressure_coefficient": 1,
    "temperature_coefficient": 1,
    "tightness_coefficient": 1,
    "suction_loss": 0,
    "discharge_loss": 0,
}
IDEAL = LOSSLESS | {"compression_exponent": 1.4, "expansion_exponent": 1.4}
AREA, ROD, AMBIENT = math.pi / 4 * 0.2**2, math.pi / 4 * 0.04**2, 101325


def solve(gas=PERFECT, suction=1e5, discharge=3e5, temperature=300.0, **inputs):
    geometry = {"bore": 0.2, "stroke": 0.15, "rod_diameter": 0.04, "clearance": 0.1, "shaft": "crank"}
    units = {
        "crank": Shaft(speed=600),
        "inlet": Feed(gas=gas, pressure=suction, temperature=temperature),
        "K": Reciprocating(**geometry | inputs),
        "outlet": Product(pressure=discharge),
    }
    return Flowsheet(units, ["inlet -> K -> outlet"]).solve()


def filling(clearance, ratio=3.0):
    return 1 - clearance * (ratio ** (1 / 1.4) - 1)


@pytest.mark.parametrize(
    ("inputs", "area"),
    [
        ({}, 2 * AREA - ROD),
        ({"cylinders": 3}, 3 * (2 * AREA - ROD)),
        ({"tail_rod_diameter": 0.04}, 2 * AREA - 2 * ROD),
        ({"action": "single"}, AREA),
        ({"action": "single", "working_end": "crank"}, AREA - ROD),
        ({"action": "stepped", "step_diameter": 0.1}, 0.75 * AREA),
        ({"unloaded_end": "head"}, AREA - ROD),
        ({"unloaded_end": "crank"}, AREA),
    ],
)
def test_the_ideal_cycle(inputs, area):
    result = solve(**IDEAL, **inputs)
    volume = area * 0.15 * 10 * filling(0.1)
    assert result["inlet.volume_flow"] == pytest.approx(volume, rel=1e-9)
    assert result["K.power"] == pytest.approx(1e5 * volume * 3.5 * (3 ** (2 / 7) - 1), rel=1e-9)
    assert result["outlet.temperature"] == pytest.approx(300 * 3 ** (2 / 7), rel=1e-9)
    assert result["K.cooling_duty"] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("gas", "suction", "discharge", "temperature"),
    [("CO2", 75e5, 220e5, 310.0), ("CO2", 90e5, 250e5, 305.0), ("Hydrogen", 300e5, 900e5, 300.0)],
)
def test_a_lossless_cylinder_follows_the_real_isentrope(gas, suction, discharge, temperature):
    result = solve(gas, suction, discharge, temperature, **LOSSLESS)
    density, enthalpy, entropy = (PropsSI(key, "P", suction, "T", temperature, gas) for key in "DHS")
    dense, hot = (PropsSI(key, "P", discharge, "S", entropy, gas) for key in "DH")
    flow = density * (2 * AREA - ROD) * 1.5 * (1 - 0.1 * (dense / density - 1))
    assert result["inlet.mass_flow"] == pytest.approx(flow, rel=1e-6)
    assert result["K.power"] == pytest.approx(flow * (hot - enthalpy), rel=1e-6)


@pytest.mark.parametrize(("gas", "suction", "discharge"), [("CO2", 75e5, 220e5), ("Hydrogen", 300e5, 900e5)])
def test_valve_losses_extend_the_real_isentrope(gas, suction, discharge):
    result = solve(
        gas, suction, discharge, 323.0, **LOSSLESS | {"suction_loss": 0.02, "discharge_loss": 0.04}
    )
    entropy = PropsSI("S", "P", suction, "T", 323.0, gas)
    low, high = (PropsSI("H", "P", p, "S", entropy, gas) for p in (0.98 * suction, 1.04 * discharge))
    drawn = result["inlet.volume_flow"] * PropsSI("D", "P", 0.98 * suction, "S", entropy, gas)
    assert result["K.power"] == pytest.approx(drawn * (high - low), rel=0.005)
    assert result["K.valve_loss_power"] == pytest.approx(result["K.cooling_duty"], rel=1e-6)


def test_a_pocket_acts_on_the_head_end_until_that_delivers_nothing():
    result = solve(**IDEAL, pocket_volume=0.3 * AREA * 0.15)
    crank = (AREA - ROD) * 1.5 * filling(0.1)
    assert result["inlet.volume_flow"] == pytest.approx(AREA * 1.5 * filling(0.4) + crank)
    dead = solve(**IDEAL, pocket_volume=1.9 * AREA * 0.15)
    assert dead["inlet.volume_flow"] == pytest.approx(crank)
    assert dead["K.head_end.highest_pressure"] == pytest.approx(1e5 * 1.5**1.4)
    assert any("head end delivers nothing" in warning for warning in dead.warnings)


def test_a_bypass_saves_no_power_and_an_unloaded_end_costs_some():
    full, spilled = solve(packing_leakage=0), solve(packing_leakage=0, bypass=0.3)
    assert spilled["outlet.mass_flow"] == pytest.approx(0.7 * full["outlet.mass_flow"])
    assert spilled["K.power"] == pytest.approx(full["K.power"])
    assert spilled["K.cooling_duty"] == pytest.approx(full["K.cooling_duty"])
    assert spilled["total.duty"] == pytest.approx(full["total.duty"] + spilled["K.bypass_duty"])
    idle = solve(unloaded_end="crank", suction_loss=0.05)["K.power"]
    alone = solve(action="single", suction_loss=0.05)["K.power"]
    assert idle - alone == pytest.approx(2 * 0.05e5 * (AREA - ROD) * 1.5)


def test_only_packing_leakage_leaves_the_train():
    leaks = {"valve_leakage": 0.03, "ring_leakage": 0.01, "packing_leakage": 0.02}
    result = solve(**IDEAL | {"tightness_coefficient": None}, **leaks)
    delivered = solve(**IDEAL)["outlet.mass_flow"] / 1.06
    assert result["outlet.mass_flow"] == pytest.approx(delivered)
    assert result["K.leakage"] == pytest.approx(0.02 * delivered)
    assert result["K.internal_leakage"] == pytest.approx(0.04 * delivered)
    assert result["inlet.mass_flow"] == pytest.approx(1.02 * delivered)
    assert solve(action="single")["K.leakage"] == 0


def test_an_uncooled_cylinder_leaves_all_its_power_in_the_gas():
    result = solve(cooling_fraction=0)
    rise = result["K.power"] / result["inlet.mass_flow"] / (3.5 * 287)
    assert result["outlet.temperature"] == pytest.approx(300 + rise)
    assert result["outlet.temperature"] > solve()["outlet.temperature"] + 10


def test_rod_loads_with_inertia():
    result = solve(**IDEAL, reciprocating_mass="50 kg", crank_ratio=0.25, rod_load_limit="1 kN")
    outer = 1e5 * (AREA - ROD) + AMBIENT * ROD - 3e5 * AREA
    inner = 3e5 * (AREA - ROD) + AMBIENT * ROD - 1e5 * AREA
    assert (result["K.rod_load_outer"], result["K.rod_load_inner"]) == pytest.approx((outer, inner))

    def position(angle):
        return 0.075 * math.cos(angle) + math.sqrt(0.3**2 - (0.075 * math.sin(angle)) ** 2)

    for key, angle, gas in (("outer", 0, outer), ("inner", math.pi, inner)):
        curvature = (position(angle + 1e-4) - 2 * position(angle) + position(angle - 1e-4)) / 1e-8
        inertia = -50 * curvature * (20 * math.pi) ** 2
        assert result[f"K.combined_load_{key}"] == pytest.approx(gas + inertia, rel=1e-5)
    assert any("above its limit" in warning for warning in result.warnings)


def test_the_loads_of_a_stepped_piston_add_up():
    """A small high-pressure step stands on a large one, and a balance chamber lies beneath."""
    ring = solve(**IDEAL, action="stepped", step_diameter=0.1, balance_pressure=2e5)
    tip = solve(suction=3e5, discharge=9e5, **IDEAL, action="single", bore=0.1)
    beneath = 2e5 * (AREA - ROD) + AMBIENT * ROD
    assert ring["K.rod_load_outer"] + tip["K.rod_load_outer"] == pytest.approx(
        beneath - 3e5 * 0.75 * AREA - 9e5 * 0.25 * AREA
    )


def test_a_rod_load_that_never_reverses_is_flagged():
    assert any("reverses" in w for w in solve(suction=100e5, discharge=120e5, rod_diameter=0.1).warnings)
    assert not solve().warnings


@pytest.mark.parametrize(
    ("gas", "limit"), [("air", 160), ("oxygen", 160), ("hydrogen", 160), ("chlorine", 130), ("ethylene", 100)]
)
def test_the_temperature_limit_follows_the_gas(gas, limit):
    result = solve(gas, discharge=9e5)
    assert result["K.temperature_margin"] == pytest.approx(limit + 273.15 - result["outlet.temperature"])
    assert any("default limit" in warning for warning in result.warnings)
    assert not solve(gas, discharge=9e5, temperature_limit=700, suction_loss=0.03).warnings


def test_the_ideal_diagram_lies_on_two_isentropes():
    volume, pressure = map(np.array, pv_diagram(solve(**IDEAL), "K", points=20)["head"])
    swept, constant = AREA * 0.15, pressure * volume**1.4
    assert (volume.min(), volume.max()) == pytest.approx((0.1 * swept, 1.1 * swept))
    assert constant[:20] == pytest.approx(1e5 * (1.1 * swept) ** 1.4, rel=1e-8)
    assert constant[20:40] == pytest.approx(3e5 * (0.1 * swept) ** 1.4, rel=1e-8)


@given(
    gas=st.sampled_from(["oxygen", "hydrogen", "CO2"]),
    suction=st.floats(1e5, 100e5),
    ratio=st.floats(1.01, 4.5),
    clearance=st.sampled_from([0.0, 0.05, 0.2]),
    control=st.sampled_from(
        [{}, {"unloaded_end": "head"}, {"pocket_volume": 0.002}, {"pocket_volume": 0.02}, {"bypass": 0.4}]
    ),
)
def test_the_diagram_holds_the_power_and_the_balances_close(gas, suction, ratio, clearance, control):
    result = solve(gas, suction, ratio * suction, 320.0, clearance=clearance, **control)
    loops = pv_diagram(result, "K", points=400).values()
    work = sum(-np.trapezoid(loop.pressure, loop.volume) for loop in loops)
    assert 10 * work == pytest.approx(result["K.power"], rel=1e-4)
    assert max(map(abs, result.section("balance").values())) < 1e-8


def test_results_are_declared_and_pickle():
    result = solve(reciprocating_mass=40)
    own = {key for key in result.section("K") if not key.startswith(("inlet.", "outlet."))}
    assert own - set(Reciprocating.declared) <= set(Reciprocating.outputs) <= own
    assert pv_diagram(pickle.loads(pickle.dumps(result)), "K") == pv_diagram(result, "K")
    with pytest.raises(InputError, match="not a reciprocating stage"):
        pv_diagram(result, "inlet")


@pytest.mark.parametrize("beyond", [1.0, 1.2, 5.0, 30.0])
def test_a_ratio_of_no_delivery_names_the_stage(beyond):
    with pytest.raises(SolveError, match="K: the cylinder delivers nothing"):
        solve(discharge=beyond * 1e5 * 11**1.4, **IDEAL)


def test_gas_blows_through_a_stage_that_has_nothing_to_do():
    result = solve(discharge=0.9e5)
    assert result["outlet.temperature"] == pytest.approx(300)
    assert any("does not compress" in warning for warning in result.warnings)
    with pytest.raises(SolveError, match="K: it cannot compress"):
        solve(discharge=0.3e5)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"rod_diameter": None}, "rod_diameter is missing"),
        ({"rod_diameter": 0.2}, "less than the bore"),
        ({"action": "stepped"}, "go together"),
        ({"step_diameter": 0.1}, "go together"),
        ({"action": "single", "unloaded_end": "head"}, "only a double-acting"),
        ({"working_end": "crank"}, "no meaning"),
        ({"tightness_coefficient": 0.9, "ring_leakage": 0.1}, "cannot be given together"),
        ({"tightness_coefficient": 0.99, "packing_leakage": 0.1}, "no room"),
        ({"clearance": 12}, "per cent"),
        ({"shaft": None}, "needs a speed"),
    ],
)
def test_bad_input(inputs, words):
    with pytest.raises(InputError, match=words):
        solve(**inputs)


@pytest.mark.for_mutants
def test_a_leaking_valve_leaves_the_tightness_of_the_sound_machine_as_given():
    sound = IDEAL | {"tightness_coefficient": 0.95}
    result = solve(**sound, discharge_valve_leakage=0.1)
    assert result["K.tightness_coefficient"] == pytest.approx(0.95)


@pytest.mark.for_mutants
def test_a_piston_with_next_to_no_ratio_is_still_on_its_polytrope():
    ratio = 1 + 1e-4
    result = solve(discharge=ratio * 1e5, **IDEAL)
    assert result["K.outlet.temperature"] - 300 == pytest.approx(300 * (ratio ** (2 / 7) - 1), rel=1e-4)
