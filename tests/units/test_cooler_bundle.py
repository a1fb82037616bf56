"""A cooler rated from its bundle, against ht, CoolProp, a worked example and a fine integration."""

import math
from itertools import pairwise
from pathlib import Path

import ht
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import polytrain as pt
from polytrain.correlations import tube_bundles
from polytrain.errors import InputError
from polytrain.properties import at_pt, real_gas
from polytrain.properties.conductivity import Transport, transport, water_transport
from polytrain.units.cooler import Bundle

FINNED = {
    "tube_diameter": "16 mm",
    "tube_wall": "1 mm",
    "tube_length": "2.5 m",
    "tubes_per_row": 26,
    "rows": 16,
    "passes": 2,
    "pitch": "38 mm",
    "fin_height": "9 mm",
    "fin_thickness": "0.3 mm",
    "fin_pitch": "2.5 mm",
    "tube_conductivity": "50 W/(m K)",
    "fin_conductivity": "205 W/(m K)",
}
# Kern, Process Heat Transfer (1950), example 7.4
SHELL = {
    "tube_diameter": "0.75 in",
    "tube_wall": "0.049 in",
    "tube_length": "16 ft",
    "tubes": 160,
    "passes": 2,
    "pitch": "0.9375 in",
    "shell_diameter": "15.25 in",
    "baffle_spacing": "12 in",
}
SMALL = {"inlet.pressure": "30 bar", "inlet.flow": "5 kg/s", "E1.water_flow": "20 kg/s"}


def train(bundle=FINNED, **cooler):
    cooler = cooler or {"water_temperature": "26 degC", "water_flow": "40 kg/s"}
    units = {
        "inlet": pt.Feed(gas="nitrogen", pressure="2 bar", temperature="100 degC", flow="25 kg/s"),
        "E1": pt.Cooler(bundle=bundle, **cooler),
        "outlet": pt.Product(),
    }
    return pt.Flowsheet(units, ["inlet -> E1 -> outlet"])


def library(fluid, pressure, temperature):
    return Transport(*(PropsSI(key, "P", pressure, "T", temperature, fluid) for key in "DCVL"))


def test_finned_bank_gives_the_figures_worked_out_with_ht():
    result = train().solve()
    assert result["E1.ua"] == pytest.approx(61.9e3, rel=0.005)
    assert result["E1.water_velocity"] == pytest.approx(1.255, rel=0.002)
    assert result["E1.area"] == pytest.approx(647, rel=0.002)
    assert result["E1.pressure_drop"] == pytest.approx(1280, rel=0.01)
    assert not result.warnings


@pytest.mark.parametrize(("rows", "passes"), [(4, 1), (16, 1), (2, 2), (4, 2)])
def test_outlet_follows_the_effectiveness_of_its_passes(rows, passes):
    result = train().solve({"E1.bundle.rows": rows, "E1.bundle.passes": passes})
    gas, water = 25 * 1043.5, 40 * 4180
    share = ht.temperature_effectiveness_air_cooler(gas / water, result["E1.ua"] / gas, rows, passes)
    assert result["E1.outlet.temperature"] == pytest.approx(373.15 - 74 * share, abs=0.06)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(0.05, 12), st.floats(0.05, 8), st.integers(1, 20))
def test_cross_flow_is_schedwills_solution(units, ratio, rows):
    known = ht.temperature_effectiveness_air_cooler(ratio, units, rows, 1)
    assert tube_bundles.cross_flow_effectiveness(units, ratio, rows) == pytest.approx(known, rel=1e-8)


def test_shell_agrees_with_kerns_example():
    bundle, psi, film_unit = Bundle(**SHELL), 6894.76, 5.678
    outer, inner = water_transport(304.8), water_transport(298.4)
    shell, tubes = bundle.outside.film(22.05, outer), bundle.inside.film(35.28, inner)
    assert tubes.velocity == pytest.approx(6.7 * 0.3048, rel=0.01)
    # His chart for water in tubes lies a sixth below later data, so Petukhov's equation is the measure.
    friction = (0.79 * math.log(tubes.reynolds) - 1.64) ** -2
    nusselt = ht.turbulent_Petukhov_Kirillov_Popov(tubes.reynolds, inner.prandtl, friction)
    assert 1 / (tubes.resistance * bundle.inside.area) == pytest.approx(nusselt * 0.607 / 0.01656, rel=0.03)
    assert 1 / (shell.resistance * bundle.outside.area) == pytest.approx(1010 * film_unit, rel=0.15)
    assert bundle.outside.area == pytest.approx(502 * 0.0929, rel=0.002)
    assert bundle.outside.drop(shell, outer) == pytest.approx(7.7 * psi, rel=0.05)


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_shell_has_the_log_mean_difference_with_fakheris_correction(side):
    result = train(SHELL | {"gas_side": side}).solve(SMALL)
    ends = 373.15, result["E1.outlet.temperature"], 299.15, result["E1.coolant_outlet_temperature"]
    assert result["E1.correction_factor"] == pytest.approx(ht.F_LMTD_Fakheri(*ends), rel=0.01)
    duty = result["E1.ua"] * ht.F_LMTD_Fakheri(*ends) * ht.LMTD(*ends)
    assert result["E1.duty"] == pytest.approx(duty, rel=0.03)  # the gas also cools as it loses pressure


def test_gas_in_tubes_loses_what_darcy_says():
    result = train(SHELL | {"gas_side": "inside", "passes": 1}).solve(SMALL)
    gas, bore = library("Nitrogen", 30e5, (373.15 + result["E1.outlet.temperature"]) / 2), 0.652 * 0.0254
    flux = 5 / (160 * math.pi / 4 * bore**2)
    friction = (0.79 * math.log(flux * bore / gas.viscosity) - 1.64) ** -2
    drop = (friction * 16 * 0.3048 / bore + 2.5) * flux**2 / (2 * gas.density)
    assert result["E1.pressure_drop"] == pytest.approx(drop, rel=0.03)


def test_air_cooler_has_its_air_across_the_fins():
    cooler = train(FINNED | {"gas_side": "inside", "rows": 4}, coolant="air", air_flow="20 kg/s")
    result = cooler.solve({"inlet.pressure": "30 bar", "inlet.flow": "3 kg/s", "E1.air_temperature": 300})
    rise = result["E1.coolant_outlet_temperature"] - 300
    assert result["E1.duty"] == pytest.approx(20 * 1006 * rise, rel=0.003)
    assert 0 < result["E1.approach"] < 40
    assert result.get("E1.water_velocity") is None


def test_fouling_adds_its_resistance_on_its_own_side():
    inside = train().solve({"E1.bundle.coolant_fouling": "0.0002 m2 K/W"})
    added = 1 / inside["E1.service_ua"] - 1 / inside["E1.ua"]
    assert added == pytest.approx(2e-4 / (416 * math.pi * 0.014 * 2.5))
    outside = train().solve({"E1.bundle.gas_fouling": "0.0002 m2 K/W"})
    assert 1 < (1 / outside["E1.service_ua"] - 1 / outside["E1.ua"]) / (2e-4 / 647.4) < 1.4  # by the fins
    share = train().solve({"E1.fouling": 0.2})
    assert share["E1.service_ua"] == pytest.approx(0.8 * share["E1.ua"])


def humid(dew_point, water_flow=40.0):
    changes = {"inlet.gas": "air", "inlet.dew_point": 273.15 + dew_point, "E1.water_flow": water_flow}
    return train().solve(changes)


def test_a_cold_wall_condenses_water_from_gas_that_stays_above_its_dew_point():
    assert humid(25)["E1.condensate"] == 0
    result = humid(33)
    assert result["E1.outlet.temperature"] > 273.15 + 35
    assert result["E1.condensate"] > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("dew_point", "water_flow"), [(33, 40), (45, 40), (45, 20), (60, 40)])
def test_condensate_agrees_with_a_fine_integration_along_the_surface(dew_point, water_flow):
    result = humid(dew_point, water_flow)

    def humidity(temperature, pressure=result["E1.outlet.pressure"]):
        vapour = 1.007 * 611.2 * math.exp(17.62 * (temperature - 273.15) / (temperature - 30.03))
        return 0.622 * vapour / (pressure - vapour)

    entering = humidity(273.15 + dew_point, 2e5)
    dry, cp, latent = 25 / (1 + entering), 1009 + 1880 * entering, 2.41e6
    mean = transport(at_pt(result.flowsheet.units["inlet"].suction_state().gas, 2e5, 341.0))
    factor = result["E1.correction_factor"]
    film = factor / Bundle(**FINNED).outside.film(25, mean).resistance
    rest = 1 / (1 / (factor * result["E1.ua"]) - 1 / film)

    def slopes(_, values):
        gas, held, water = values

        def condensing(wall):
            return film / cp * max(held - humidity(wall), 0)

        wall = brentq(lambda t: film * (gas - t) + latent * condensing(t) - rest * (t - water), 270, 375)
        warming = rest * (wall - water) / (water_flow * 4180)
        return -film * (gas - wall) / (dry * cp), -condensing(wall) / dry, -warming

    def end(leaving):
        return solve_ivp(slopes, (0, 1), [373.15, entering, leaving], rtol=1e-7, atol=1e-9).y[:, -1]

    leaving = fsolve(lambda t: end(t[0])[2] - 299.15, result["E1.coolant_outlet_temperature"], xtol=1e-6)
    gas, held, _ = end(leaving[0])
    assert result["E1.outlet.temperature"] == pytest.approx(gas, abs=0.5)
    assert result["E1.condensate"] == pytest.approx(dry * (entering - held), rel=0.1)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 75), st.floats(5, 80))
def test_water_and_energy_are_conserved(dew_point, water_flow):
    result = humid(dew_point, water_flow)
    inlet, outlet = (result.stream(f"E1.{end}") for end in ("inlet", "outlet"))
    lost = inlet.mass_flow * inlet.gas.mass_fraction("water")
    lost -= outlet.mass_flow * outlet.gas.mass_fraction("water")
    assert lost == pytest.approx(result["E1.condensate"], abs=1e-9)
    assert inlet.mass_flow - outlet.mass_flow == pytest.approx(lost, abs=1e-9)
    cooled = at_pt(inlet.gas, outlet.pressure, inlet.temperature).enthalpy - inlet.state.enthalpy
    heat = 25 * (inlet.state.cp * (inlet.temperature - outlet.temperature) - cooled) + 2.39e6 * lost
    assert result["E1.duty"] == pytest.approx(heat, rel=0.02)
    assert 299.15 < outlet.temperature < 373.15


def test_outlet_has_no_step_as_the_gas_gets_wetter():
    outlets = [humid(25 + step / 4)["E1.outlet.temperature"] for step in range(60)]
    assert all(0 <= later - earlier < 0.13 for earlier, later in pairwise(outlets))


@pytest.mark.parametrize("flow", [1e-9, 1e-3, 0.3])
def test_a_trickle_leaves_at_the_waters_temperature(flow):
    result = train().solve({"inlet.flow": flow})
    assert result["E1.approach"] == pytest.approx(0, abs=0.01)
    assert "bundle_out_of_range" in [warning.code for warning in result.warnings]


def test_slow_water_is_named():
    assert "water_velocity" in [warning.code for warning in train().solve({"E1.water_flow": 12}).warnings]


@pytest.mark.parametrize(
    ("bundle", "cause"),
    [
        (FINNED | {"fin_height": "12 mm"}, "fins overlap"),
        (FINNED | {"row_pitch": "20 mm"}, "fins overlap.*row_pitch"),
        (FINNED | {"fin_thickness": "3 mm"}, "no gap"),
        (FINNED | {"tube_wall": "8 mm"}, "no bore"),
        (FINNED | {"passes": 17}, "a row each"),
        (FINNED | {"tubes": 100}, "cannot be given together"),
        (FINNED | {"fin_pitch": None}, "fin_pitch is missing"),
        (FINNED | {"gas_side": "inside"}, "water takes a shell"),
        (SHELL | {"pitch": "0.7 in"}, "tubes overlap"),
        (SHELL | {"tubes": 400}, "do not fit"),
        (SHELL | {"passes": 3}, "even number"),
        (SHELL | {"baffle_spacing": "3 m"}, "no room for a baffle"),
    ],
)
def test_a_bundle_that_cannot_be_built_is_refused(bundle, cause):
    with pytest.raises(InputError, match=cause):
        train(bundle)


def test_a_bundle_replaces_a_datasheets_cooler_and_its_drop():
    machine = pt.load(Path(__file__).parents[2] / "examples" / "datasheet-air.toml")
    result = machine.solve({"MAC.E1.bundle": FINNED})
    assert result["MAC.E1.area"] == pytest.approx(647, rel=0.002)
    assert 1200 < result["MAC.E1.pressure_drop"] < 2000
    fouled = machine.solve({"MAC.E1.bundle": FINNED, "MAC.fouling": 0.3})
    assert fouled["MAC.E1.approach"] > result["MAC.E1.approach"] + 3


@pytest.mark.parametrize(("pressure", "within"), [(1e5, 0.03), (5e6, 0.04), (2e7, 0.06)])
def test_conductivity_of_a_mixture_is_near_that_of_coolprops_air(pressure, within):
    found = transport(at_pt(real_gas("air"), pressure, 330.0)).conductivity
    assert found == pytest.approx(library("Air", pressure, 330.0).conductivity, rel=within)


def test_recovered_heat_earns_its_price_and_its_water_is_not_charged():
    plain = train()
    prices = pt.Prices(water_per_m3=0.1, heat_per_kwh=0.02)
    priced = pt.Flowsheet({**plain.units, "prices": prices}, plain.connections)
    assert priced.solve()["total.cost_per_hour"] == pytest.approx(40 * 3.6 * 0.1)
    sold = priced.solve({"E1.recovers_heat": True})
    assert sold["total.cost_per_hour"] == pytest.approx(-0.02 * sold["E1.duty"] / 1e3)
