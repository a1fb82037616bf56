import math
from math import pi, sqrt

import pytest
from CoolProp.CoolProp import PropsSI
from fluids import control_valve, friction_factor
from hypothesis import given
from hypothesis import strategies as st

import polytrain
from polytrain import (
    BalanceDrum,
    Cooler,
    Flowsheet,
    InputError,
    PressureLoss,
    Product,
    RatedSeal,
    Shaft,
    Stage,
    Valve,
)
from polytrain.correlations.labyrinth import critical_pressure_ratio, labyrinth_flux
from tests.flowsheet.values.test_rotor import leak
from tests.trains import NATURAL_GAS, PERFECT_AIR, assert_balanced, feed, line, seal, stage


@pytest.mark.parametrize("gas", [PERFECT_AIR, NATURAL_GAS])
@pytest.mark.parametrize("rise", ["pressure_ratio", "outlet_pressure", "polytropic_head", "isentropic_head"])
@pytest.mark.parametrize("efficiency", ["polytropic_efficiency", "isentropic_efficiency"])
def test_every_way_to_give_a_stage_is_the_same_stage(gas, rise, efficiency):
    train = line(inlet=feed(gas, 20e5, 320.0), K=stage(2.5))
    first = train.solve()
    given = {key: first["K." + key.replace("outlet_", "outlet.")] for key in (rise, efficiency)}
    again = line(inlet=train.units["inlet"], K=Stage(**given)).solve()
    for path in ("K.outlet.pressure", "K.power", "K.polytropic_efficiency", "K.isentropic_efficiency"):
        assert again[path] == pytest.approx(first[path], rel=2e-7)


def test_isentropic_efficiency_of_a_perfect_gas():
    result = line(inlet=feed(PERFECT_AIR), K=stage(3.0)).solve()
    assert result["K.isentropic_efficiency"] == pytest.approx((3 ** (2 / 7) - 1) / (3 ** (2 / 7 / 0.8) - 1))


def test_override_replaces_its_alternative():
    assert line(inlet=feed(), K=stage()).solve({"K.outlet_pressure": "3 bar"})["K.pressure_ratio"] == 3


def test_oxygen_has_a_default_temperature_limit():
    assert "default limit for oxygen" in line(inlet=feed(), K=stage(3.5)).solve().warnings[0]
    assert line(inlet=feed("N2"), K=stage(3.5)).solve().warnings == ()
    assert (
        "above its limit" in line(inlet=feed("N2"), K=stage(temperature_limit="90 degC")).solve().warnings[0]
    )


@pytest.mark.parametrize(
    ("flow", "expected"),
    [
        ("27000 Nm3/h", 7.5 * 1.42763),
        ("600 m3/min", 10 * PropsSI("D", "P", 1e5, "T", 300, "O2")),
        ("3.6 t/h", 1.0),
    ],
)
def test_flow_bases(flow, expected):
    assert line(inlet=feed(flow=flow)).solve()["outlet.mass_flow"] == pytest.approx(expected, rel=2e-5)


def test_cooler_by_approach_with_a_scaled_drop():
    cooler = Cooler(
        approach="8 degC", water_temperature="27 degC", pressure_drop="4 kPa", reference_flow=20.0
    )
    result = line(inlet=feed(PERFECT_AIR, 2e5, 400.0), E=cooler).solve()
    assert (result["outlet.temperature"], result["outlet.pressure"]) == pytest.approx((308.15, 199e3))
    assert result["E.duty"] == pytest.approx(10 * 1004.5 * (400 - 308.15))
    assert result["E.water_flow"] == pytest.approx(result["E.duty"] / 41790, rel=1e-3)


def test_cooler_that_liquefies_its_gas_is_an_error():
    train = line(
        inlet=feed("propane", 8e5, 300.0), K1=stage(), E=Cooler(outlet_temperature=305.0), K2=stage()
    )
    with pytest.raises(polytrain.LiquidError, match="E: all of the gas is liquid at 1600 kPa"):
        train.solve()


def test_pipe_against_the_isothermal_flow_equation():
    result = line(inlet=feed("N2", 5e5), pipe=PressureLoss(diameter=0.25, length=300.0)).solve()
    state, flux = result.stream("inlet").state, 10 / (math.pi / 4 * 0.25**2)
    friction = friction_factor(flux * 0.25 / state.viscosity, 0.045e-3 / 0.25)
    expected = math.sqrt(5e5**2 - friction * 300 / 0.25 * flux**2 * 5e5 / state.density)
    assert result["pipe.pressure_drop"] == pytest.approx(5e5 - expected, rel=0.01)


@pytest.mark.parametrize("back_pressure", [9.9e5, 6e5, 1e5])
def test_valve_against_fluids(back_pressure):
    train = line(
        inlet=feed(PERFECT_AIR, 10e5, flow=None), v=Valve(kv=100), outlet=Product(pressure=back_pressure)
    )
    result = train.solve()
    normal_flow = result["inlet.molar_flow"] * 0.022414
    kv = control_valve.size_control_valve_g(
        300, 8314.46 / 287, 1e-5, 1.4, 1, 10e5, back_pressure, normal_flow
    )
    assert kv == pytest.approx(100, rel=3e-3)  # the standard rounds its constant to three digits
    assert result["v.choked"] == (back_pressure < 3e5)


def test_valve_asked_for_more_than_it_passes():
    with pytest.raises(polytrain.ChokeError, match="v: the valve chokes at"):
        line(inlet=feed(), v=Valve(cv=100, opening="50 %")).solve()


def test_labyrinth_example_6_1():
    """Zhong 2015, in SI units."""
    area = 0.7 * math.pi * 0.235 * 0.0003
    assert critical_pressure_ratio(21, 1.4) == pytest.approx(6.08, rel=6e-3)
    assert area * labyrinth_flux(694311, 6.54, 98066.5, 21, 1.4)[0] == pytest.approx(0.070224, rel=1e-4)
    assert area * labyrinth_flux(694311, 6.54, 294200, 21, 1.4)[0] == pytest.approx(0.065301, rel=1e-4)


@given(st.integers(1, 35), st.floats(0.8, 1.7))
def test_labyrinth_flow_has_no_step(teeth, k):
    flows = [labyrinth_flux(1e6, 10, 1e6 * (1 - (i / 500) ** 2), teeth, k)[0] for i in range(500)]
    steps = [b - a for a, b in zip(flows, flows[1:], strict=False)]  # noqa: RUF007
    assert flows[0] == 0
    assert 0 <= min(steps) <= max(steps) < 0.01 * flows[-1]


def test_drum_without_an_impeller_is_a_plain_piston():
    drum = BalanceDrum(diameter=0.3, hub_diameter=0.2, clearance=4e-4, teeth=20, shaft="main")
    units = {"inlet": feed(), "K": stage(shaft="main"), "drum": drum, "main": Shaft(), "out": Product()}
    result = Flowsheet(units, ["inlet -> K -> out", "K -> drum -> K"]).solve()
    assert result["drum.force"] == pytest.approx(math.pi / 4 * 0.05 * 1e5)
    assert "main.net_thrust" not in result
    assert "net thrust is unknown" in result.warnings[0]


def test_geared_shafts_pass_speed_down_and_power_up():
    shafts = {
        "pinion": Shaft(driven_by="bull", gear_ratio=12, mechanical_efficiency=0.97),
        "bull": Shaft(speed="1500 rpm", mechanical_loss="20 kW", driver_efficiency=0.95, power_limit="1 MW"),
    }
    units = {"inlet": feed("N2"), "K1": stage(shaft="pinion"), "K2": stage(), "out": Product(), **shafts}
    result = Flowsheet(units, ["inlet -> K1 -> K2 -> out"]).solve()
    coupling = result["K1.power"] / 0.97 + 20e3
    assert result["pinion.speed"] == 18000
    assert result["bull.torque"] == pytest.approx(coupling / (50 * math.pi))
    assert result["total.shaft_power"] == pytest.approx(coupling + result["K2.power"])
    assert result["total.driver_power"] == pytest.approx(coupling / 0.95 + result["K2.power"])
    assert result.warnings == ()
    assert_balanced(result)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: stage(efficiency=81), 'write 0.81 or "81 %"'),
        (lambda: stage(0.9), "at least 1"),
        (lambda: stage(True), "expected a number"),
        (lambda: stage(float("nan")), "not a usable number"),
        (lambda: stage(outlet_pressure=2e5), "cannot be given together"),
        (lambda: Stage(pressure_ratio=2), "give one of polytropic_efficiency"),
        (lambda: stage(presure_ratio=2), "did you mean 'pressure_ratio'"),
        (lambda: feed(flow="-3 kg/s"), "flow: -3 kg/s is out of range"),
        (lambda: feed("air", relative_humidity=70), "at most 1"),
        (lambda: feed("air", dew_point="40 degC"), "above the temperature"),
        (lambda: feed({"N2": 99, "water": 1}, relative_humidity=0.5), "holds water already"),
        (lambda: feed({"N2": 99, "O2": "1 %"}), "mixed with plain"),
        (lambda: line(inlet=feed(pressure="-2 barg")), "out of range"),
        (lambda: seal(teeth=2.5), "whole number"),
        (lambda: seal(clearance=0.4), "check the units"),
        (lambda: Valve(kv=1, characteristic="liner"), "did you mean 'linear'"),
        (lambda: Shaft(speed=3000, gear_ratio=2), "needs driven_by"),
    ],
)
def test_bad_inputs(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_units_are_frozen():
    with pytest.raises(AttributeError, match="frozen"):
        stage().pressure_ratio = 3


@pytest.mark.parametrize("excess", [1e-8, 5e-8, 1e-6])
def test_valve_a_hair_past_its_capacity(excess):
    capacity = math.sqrt(999.1 / 1e5) / 3600 * 500 * 2 / 3 * math.sqrt(0.7 * 1e5 * 1e5 / 287 / 300)
    with pytest.raises(polytrain.ChokeError):
        line(inlet=feed(PERFECT_AIR, flow=capacity * (1 + excess)), v=Valve(kv=500)).solve()


@pytest.mark.for_mutants
def test_a_scaled_pressure_drop_is_a_fixed_number_of_velocity_heads():
    heads_per_area_squared = 2e3 / (10**2 / (2 * 1.2))
    loss = PressureLoss(pressure_drop=2e3, reference_flow=10.0, reference_density=1.2)
    result = line(inlet=feed(PERFECT_AIR, pressure=3e5, flow=15.0), filter=loss).solve()
    density = 3e5 / 287 / 300
    assert result["filter.pressure_drop"] == pytest.approx(heads_per_area_squared * 15**2 / (2 * density))


@pytest.mark.for_mutants
@pytest.mark.parametrize(("below", "is_liquid"), [(0.05, False), (0.3, True)])
def test_only_a_feed_within_a_tenth_of_a_kelvin_of_its_dew_point_is_taken_as_vapour(below, is_liquid):
    temperature = PropsSI("T", "P", 5e5, "Q", 1, "Propane") - below
    result = line(inlet=feed("propane", 5e5, temperature), E=Cooler(outlet_temperature=330.0)).solve()
    expected = PropsSI("D", "P", 5e5, "Q", 0 if is_liquid else 1, "Propane")
    assert result["inlet.density"] == pytest.approx(expected, rel=2e-3)


@pytest.mark.for_mutants
def test_a_turbulent_seal_leaks_in_step_with_its_gap():
    rated = {"gas": "air", "pressure": 4e5, "temperature": 350.0, "outlet_pressure": 1e5, "flow": 0.002}
    assert leak(RatedSeal(rated=rated, gap_factor=3)) == pytest.approx(0.006)


@pytest.mark.for_fresh_mutants
def test_fittings_lose_their_velocity_heads():
    density = 5e5 / 287 / 300
    drop = 3 * density * (10 / (density * pi / 4 * 0.3**2)) ** 2 / 2
    bends = PressureLoss(diameter=0.3, loss_coefficient=3)
    result = line(inlet=feed(PERFECT_AIR, pressure=5e5), bends=bends).solve()
    assert result["outlet.pressure"] == pytest.approx(sqrt(5e5**2 - 2 * 5e5 * drop))
