import math

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from ht import effectiveness_from_NTU
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import trapezoid

from polytrain.errors import InputError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt, real_gas, water
from polytrain.units.cooler import Cooler
from tests.trains import feed, line

AIR = real_gas("air")
PERFECT = PerfectGas(287.0, 1.4)
CP = 3.5 * 287.0
DESIGN = {
    "gas": "air",
    "pressure": "3 bar",
    "temperature": "120 degC",
    "flow": "10 kg/s",
    "outlet_temperature": "35 degC",
    "coolant_temperature": "25 degC",
}


def run(cooler, gas=AIR, pressure=3e5, temperature=393.15, flow=10.0, ambient=None):
    outcome = cooler.evaluate(Stream(at_pt(gas, pressure, temperature), flow), Context(ambient or Ambient()))
    outlet = {"temperature": outcome.outlets[0].temperature, "warnings": list(outcome.warnings())}
    return outcome.results | outcome.details() | outlet


@settings(max_examples=60, deadline=None)
@given(st.floats(0.01, 30), st.floats(0.05, 50), st.floats(260, 450))
def test_a_perfect_gas_follows_the_effectiveness_of_a_counterflow_exchanger(ntu, capacity_ratio, inlet):
    water_cp = (PropsSI("H", "P", 4e5, "T", 310, "Water") - PropsSI("H", "P", 4e5, "T", 300, "Water")) / 10
    gas_side, water_side = 10 * CP, 10 * CP * capacity_ratio
    least, most = sorted((gas_side, water_side))
    cooler = Cooler(ua=ntu * least, water_temperature=300.0, water_flow=water_side / water_cp)
    duty = effectiveness_from_NTU(ntu, least / most, "counterflow") * least * (inlet - 300)
    assert run(cooler, PERFECT, temperature=inlet)["temperature"] == pytest.approx(
        inlet - duty / gas_side, abs=1e-6
    )


def integrated_ua(temperatures, sensible, latent, flow, water_flow, gas_share):
    """UA by small steps along the exchanger, for water that enters at 25 °C."""
    heat = flow * (sensible + latent)
    difference = temperatures - 298.15 - (heat[-1] - heat) / (water_flow * 4180.0)
    return np.trapezoid(1 / difference, flow * (sensible + (1 - gas_share) * latent))


@pytest.mark.parametrize(
    ("fluid", "pressure", "rel"), [("Oxygen", 7e5, 1e-3), ("CO2", 80e5, 0.01), ("CO2", 75e5, 0.04)]
)
def test_a_real_gas_needs_the_ua_of_its_true_cooling_curve(fluid, pressure, rel):
    cooler = Cooler(ua="120 kW/K", water_temperature="25 degC", water_flow="60 kg/s")
    flow = 10.0 if fluid == "CO2" else 40.0
    temperatures = np.linspace(393.15, run(cooler, real_gas(fluid), pressure, flow=flow)["temperature"], 800)
    enthalpy = PropsSI("H", "P", pressure, "T", temperatures, fluid)
    ua = integrated_ua(temperatures, enthalpy[0] - enthalpy, 0.0, flow, 60.0, 0.0)
    assert ua == pytest.approx(120e3, rel=rel)


@pytest.mark.parametrize("gas_share", [0.0, 0.7])
def test_condensation_follows_the_humid_air_tables(gas_share):
    cooler = Cooler(ua="40 kW/K", water_temperature="25 degC", water_flow="30 kg/s", gas_film_share=gas_share)
    found = run(cooler, water.with_water(AIR, 0.04))
    humidity = HAPropsSI("W", "P", 3e5, "T", 393.15, "Y", 0.04)
    temperatures = np.linspace(393.15, found["temperature"], 300)
    held = [min(HAPropsSI("W", "P", 3e5, "T", min(t, 340), "R", 1), humidity) for t in temperatures]
    liquid = (humidity - np.array(held)) / (1 + humidity)
    latent = liquid * np.subtract(*(PropsSI("H", "T", temperatures, "Q", x, "Water") for x in (1, 0)))
    sensible = HAPropsSI("Cha", "P", 3e5, "T", 350, "W", humidity) * (393.15 - temperatures)
    assert found["condensate"] == pytest.approx(10 * liquid[-1], rel=5e-3)
    assert integrated_ua(temperatures, sensible, latent, 10, 30, gas_share) == pytest.approx(40e3, rel=0.01)


def test_the_outlet_is_continuous_where_condensation_starts():
    cooler = Cooler(ua="30 kW/K", water_temperature="25 degC", water_flow="30 kg/s")
    low, high = 0.008, 0.022
    assert run(cooler, water.with_water(AIR, low))["condensate"] == 0
    assert run(cooler, water.with_water(AIR, high))["condensate"] > 0
    for _ in range(6):  # closes in on the steepest step, which would keep its height if it were a jump
        fractions = np.linspace(low, high, 21)
        steps = np.diff([run(cooler, water.with_water(AIR, x))["temperature"] for x in fractions])
        assert steps.min() > 0
        low, high = fractions[steps.argmax()], fractions[steps.argmax() + 1]
    assert steps.max() < 1e-6


@pytest.mark.parametrize("extra", [{}, {"dew_point": "50 degC"}, {"coolant_flow": "100 m3/h"}])
def test_the_design_point_is_met_exactly(extra):
    cooler = Cooler(design=DESIGN | extra, pressure_drop="8 kPa")
    found = run(cooler, cooler.design.suction_state().gas)
    assert found["temperature"] == pytest.approx(308.15, abs=1e-8)
    if "coolant_flow" not in extra:
        assert found["coolant_outlet_temperature"] == pytest.approx(308.15, abs=1e-8)


def test_ua_follows_the_film_coefficients_and_the_deposit():
    cooler = Cooler(design=DESIGN)
    design = run(cooler)
    assert design["ua"] == pytest.approx(design["duty"] * math.log(85 / 10) / 75, rel=3e-3)
    off = run(cooler.changed({"water_flow": design["water_flow"] / 3, "fouling": 0.2}), flow=5.0)
    clean = 0.7 * 2**0.6 + 0.3 * 3**0.8
    assert off["ua"] == pytest.approx(design["ua"] / clean)
    assert off["service_ua"] == pytest.approx(design["ua"] / (clean + 0.25))
    by_area = run(cooler.changed({"fouling_resistance": "0.0004 m2 K/W", "area": "100 m2"}))
    assert 1 / by_area["service_ua"] == pytest.approx(1 / design["ua"] + 4e-6)


def test_the_ua_that_a_given_outlet_needs_gives_that_outlet():
    wet = water.with_water(AIR, 0.03)
    plain = run(Cooler(approach="8 K", water_temperature="25 degC", pressure_drop="5 kPa"), wet)
    rated = Cooler(
        ua=plain["ua"], water_flow=plain["water_flow"], water_temperature="25 degC", pressure_drop="5 kPa"
    )
    assert run(rated, wet)["approach"] == pytest.approx(8, abs=1e-8)


def test_an_air_cooler_follows_the_weather():
    cooler = Cooler(coolant="air", ua="20 kW/K", air_flow="50 kg/s")
    found = run(cooler, PERFECT, ambient=Ambient(temperature="35 degC"))
    effectiveness = effectiveness_from_NTU(20e3 / (10 * CP), 10 * CP / (50 * 1007), "counterflow")
    assert found["temperature"] == pytest.approx(393.15 - 85 * effectiveness, abs=0.01)
    assert "water_flow" not in found
    assert run(Cooler(coolant="air", approach="12 K"))["temperature"] == pytest.approx(305.15)


def test_no_flow_and_no_temperature_difference_are_harmless():
    cooler = Cooler(design=DESIGN)
    assert run(cooler, flow=0.0)["duty"] == 0
    assert run(cooler, temperature=298.15)["temperature"] == pytest.approx(298.15)


def test_starved_water_and_a_resistance_given_as_a_share_are_warned_of():
    assert "may boil" in run(Cooler(design=DESIGN, water_flow="0.5 kg/s"))["warnings"][0]
    assert "fouling_resistance" in run(Cooler(design=DESIGN, fouling=0.0002))["warnings"][0]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"ua": 1e4, "water_flow": 10.0}, "ua needs water_temperature"),
        ({"ua": 1e4, "water_temperature": 300.0}, "ua needs water_flow"),
        ({"outlet_temperature": 310.0, "fouling": 0.2}, "rate the cooler"),
        ({"design": DESIGN, "air_flow": 5.0}, 'needs coolant = "air"'),
        ({"design": DESIGN, "water_temperature_rise": 5.0}, "give water_flow"),
        ({"design": DESIGN, "fouling_resistance": 1e-4}, "needs the area"),
        ({"design": DESIGN | {"outlet_temperature": "20 degC"}}, "must lie between"),
        ({"design": DESIGN | {"coolant_flow": "1 kg/s"}}, "warmer than the gas"),
    ],
)
def test_contradictory_inputs_are_refused(inputs, message):
    with pytest.raises(InputError, match=message):
        run(Cooler(**inputs))


@pytest.mark.for_mutants
def test_a_cooler_s_ua_on_another_gas_and_at_other_flows():
    first = {"gas_constant": 287.0, "isentropic_exponent": 1.4, "viscosity": 2e-5}
    second = {"gas_constant": 518.0, "isentropic_exponent": 1.3, "viscosity": 1.2e-5}
    first_cp, second_cp = 287 * 1.4 / 0.4, 518 * 1.3 / 0.3
    water_cp = (PropsSI("H", "P", 4e5, "T", 310, "Water") - PropsSI("H", "P", 4e5, "T", 300, "Water")) / 10
    design = {"gas": first, "pressure": 3e5, "temperature": 400.0, "flow": 10.0, "outlet_temperature": 310.0}
    cooler = Cooler(design=design | {"coolant_temperature": 300.0, "coolant_flow": 25.0}, water_flow=40.0)
    result = line(inlet=feed(second, 3e5, 400.0, 6.0), E=cooler).solve()

    duty = 10 * first_cp * 90
    hot_end = 100 - duty / (25 * water_cp)
    known = duty * np.log(hot_end / 10) / (hot_end - 10)
    gas_film = 0.6**0.6 * second_cp / first_cp * 0.6**0.4
    ua = known / (0.7 / gas_film + 0.3 / 1.6**0.8)
    assert result["E.ua"] == pytest.approx(ua)
    share = effectiveness_from_NTU(ua / (6 * second_cp), 6 * second_cp / (40 * water_cp), "counterflow")
    assert result["E.outlet.temperature"] == pytest.approx(400 - 100 * share)


@pytest.mark.for_mutants
def test_the_ua_of_dense_carbon_dioxide_whose_cp_peaks_near_the_inlet():
    cooler = Cooler(outlet_temperature=308.0, water_temperature=285.0, water_flow=100.0)
    result = line(inlet=feed("CO2", 90e5, 318.0, 2.0), E=cooler).solve()
    temperatures = np.linspace(308.0, 318.0, 200)
    heat = 2 * PropsSI("H", "P", 90e5, "T", temperatures, "CO2")
    gaps = temperatures - 285 - (heat - heat[0]) / (100 * 4188)
    assert result["E.ua"] == pytest.approx(trapezoid(1 / gaps, heat), rel=1e-3)
