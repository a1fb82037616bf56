import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from polytrain import LiquidError
from polytrain import properties as p
from polytrain.properties import water
from polytrain.properties.species import species
from polytrain.properties.volatility import fitted_pressure
from tests.trains import NATURAL_GAS


def check(gas, pressure, temperature):
    return p.check_single_phase(p.at_pt(p.real_gas(gas), pressure, temperature))


@pytest.mark.parametrize(
    ("fluid", "pressure"), [("Propane", 10e5), ("CO2", 60e5), ("CO2", 73e5), ("Water", 1e5), ("Oxygen", 1e5)]
)
def test_pure_dew_line(fluid, pressure):
    boiling = CoolProp.PropsSI("T", "P", pressure, "Q", 1, fluid)
    assert check(fluid, pressure, boiling + 0.05) == []
    for subcooling in (0.05, 5, 30):
        with pytest.raises(LiquidError, match="liquid"):
            check(fluid, pressure, boiling - subcooling)


@pytest.mark.parametrize(
    ("gas", "pressure"),
    [
        (NATURAL_GAS, 10e5),
        (NATURAL_GAS, 60e5),
        ({"C3": 1, "nC4": 1}, 8e5),
        ({"CO2": 95, "N2": 5}, 50e5),
        ("air", 6e5),
    ],
)
def test_mixture_dew_line_matches_coolprop(gas, pressure):
    mixture = p.real_gas(gas)
    reference = CoolProp.AbstractState("HEOS", "&".join(mixture._fluids))
    reference.set_mole_fractions(mixture.mole_fractions)
    reference.update(CoolProp.PQ_INPUTS, pressure, 1)
    assert check(gas, pressure, reference.T() + 0.1) == []
    for subcooling in (0.1, 3, 25):
        with pytest.raises(LiquidError):
            check(gas, pressure, reference.T() - subcooling)


def test_dense_fluids_pass_and_cold_liquids_do_not():
    assert check("CO2", 100e5, 310.0) == []
    assert "dense phase" in check("CO2", 100e5, 295.0)[0]
    assert check(NATURAL_GAS, 200e5, 280.0) == []
    with pytest.raises(LiquidError):
        check("propane", 60e5, 280.0)


def test_wet_gas_below_its_water_dew_point():
    with pytest.raises(LiquidError, match="water dew point"):
        check({"N2": 90, "water": 10}, 1e5, 300.0)


@pytest.mark.parametrize(
    ("pressure", "band"), [(1e5, 0.005), (6e5, 0.01), (30e5, 0.01), (70e5, 0.01), (100e5, 0.01)]
)
@pytest.mark.parametrize("temperature", [275.0, 308.15, 340.0])
def test_saturation_against_the_humid_air_formulation(pressure, temperature, band):
    expected = CoolProp.HAPropsSI("psi_w", "P", pressure, "T", temperature, "R", 1)
    assert water.saturation_fraction(p.real_gas("air"), pressure, temperature) == pytest.approx(
        expected, rel=band
    )


def test_condensing_releases_the_latent_heat():
    wet = water.humidified(p.real_gas("air"), 1e5, 320.0, 0.9)
    cooled = water.cool(wet, 1e5, 300.0)
    as_vapour = p.at_pt(wet, 1e5, 300.0).enthalpy
    assert (as_vapour - cooled.enthalpy) / cooled.liquid_fraction == pytest.approx(2437.3e3, rel=5e-3)


@given(st.sampled_from(["air", "CO2", "hydrogen", "methane"]), st.floats(0.5e5, 20e5), st.floats(260, 340))
def test_dew_point_inverts_humidity_and_condensation_starts_there(name, pressure, dew_point):
    wet = water.humidified(p.real_gas(name), pressure, dew_point, 1.0)
    assert water.dew_point(wet, pressure) == pytest.approx(dew_point, abs=1e-5)
    assert water.cool(wet, pressure, dew_point + 1e-3).liquid_fraction == 0
    assert 0 < water.cool(wet, pressure, dew_point - 1e-3).liquid_fraction < 1e-4


@pytest.mark.parametrize("fraction", [5e-3, 1e-4])
def test_a_heavy_trace_condenses_where_coolprop_says(fraction):
    reference = CoolProp.AbstractState("HEOS", "Methane&n-Decane")
    reference.set_mole_fractions([1 - fraction, fraction])
    reference.update(CoolProp.PQ_INPUTS, 1e5, 1)
    gas = {"C1": 1 - fraction, "decane": fraction}
    assert check(gas, 1e5, reference.T() + 0.1) == []
    with pytest.raises(LiquidError):
        check(gas, 1e5, reference.T() - 0.1)


def test_steam_dilutes_what_it_carries():
    # Decane boils at 25 kPa at 400 K: a tenth of 1 bar stays vapour, and a half does not.
    assert check({"water": 0.9, "decane": 0.1}, 1e5, 400.0) == []
    with pytest.raises(LiquidError):
        check({"water": 0.5, "decane": 0.5}, 1e5, 400.0)


def test_frost_is_warned_of():
    # Solid CO2 has a vapour pressure of 0.84 kPa at 150 K.
    assert "carbon_dioxide may freeze" in check({"N2": 0.99, "CO2": 0.01}, 1e5, 150.0)[0]
    assert check({"N2": 0.9996, "CO2": 0.0004}, 1e5, 150.0) == []


def test_a_wet_gas_that_dissolves_is_out_of_range():
    assert "ammonia dissolves" in check({"NH3": 0.95, "water": 0.05}, 1e5, 310.0)[0]
    assert check({"NH3": 0.95, "water": 0.05}, 1e5, 450.0) == []


def test_no_humidity_exists_in_the_deep_cold():
    with pytest.raises(LiquidError, match="ice"):
        water.humidified(p.real_gas("He"), 1e5, 2.0, 0.5)


@pytest.mark.for_mutants
@pytest.mark.parametrize("fluid", ["Propane", "CO2", "Methane"])
@pytest.mark.parametrize("reduced", [0.75, 0.985])
def test_the_quick_vapour_pressure_is_near_the_true_one_up_to_the_critical_point(fluid, reduced):
    temperature = reduced * PropsSI("Tcrit", fluid)
    true = PropsSI("P", "T", temperature, "Q", 1, fluid)
    assert fitted_pressure(species(fluid), temperature) == pytest.approx(true, rel=0.01)
