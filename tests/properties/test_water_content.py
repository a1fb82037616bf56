"""Water in gases other than air at pressure, against NeqSim 3.30's CPA and measurements."""

import random

import pytest

from polytrain import Cooler, Heater, LiquidError, Scrubber, Stage
from polytrain.properties import (
    at_pt,
    check_single_phase,
    dew_pressure,
    dew_temperature,
    equilibrium_pt,
    mixing_warnings,
    phases_of,
    range_warnings,
    real_gas,
    water,
)
from polytrain.properties.humidity import frost_point, with_frost_point
from polytrain.properties.reliability import mixing_warnings_of
from polytrain.units.cooler.curve import cooling_curve
from tests.flowsheet.cases import codes
from tests.trains import NATURAL_GAS, assert_balanced, feed, line

EXPORT_GAS = {"C1": 80, "C2": 9, "C3": 5, "nC4": 1, "CO2": 3, "N2": 2}


def held(gas, bar, temperature):
    return water.saturation_fraction(real_gas(gas), 1e5 * bar, temperature)


def warned(state):
    return [notice.code for notice in range_warnings(state)]


@pytest.mark.parametrize(
    ("gas", "bar", "temperature", "ppm"),
    [
        ("methane", 100, 313.15, 998),
        ("methane", 200, 313.15, 669),
        ("ethane", 100, 313.15, 869),
        ("ethane", 200, 313.15, 745),
        ("propane", 100, 423.15, 40850),
        ("hydrogen", 100, 313.15, 843),
        ("CO2", 50, 313.15, 2298),
    ],
)
def test_saturation_is_that_of_cpa(gas, bar, temperature, ppm):
    assert 1e6 * held(gas, bar, temperature) == pytest.approx(ppm, rel=0.06)


@pytest.mark.parametrize(("bar", "ppm"), [(50.6, 3600), (80.8, 3400), (111.0, 5000), (141.1, 6100)])
def test_co2_has_its_measured_minimum(bar, ppm):
    """Bamberger, Sieder and Maurer (2000)."""
    assert 1e6 * held("CO2", bar, 323.2) == pytest.approx(ppm, rel=0.12)


@pytest.mark.parametrize("gas", ["methane", "propane", "CO2", "R134a", "helium"])
def test_a_thin_gas_is_ideal(gas):
    assert held(gas, 0.1, 293.15) == pytest.approx(2339.3 / 1e4, rel=3e-3)


def test_no_step_where_air_gives_way_to_other_gases():
    fractions = [held({"N2": 1 - x, "C2": x}, 100, 300.0) for x in (1e-9, 0.00099, 0.00101, 0.0099, 0.0101)]
    assert fractions[2] == pytest.approx(fractions[1], rel=1e-3)
    assert fractions[4] == pytest.approx(fractions[3], rel=1e-3)
    assert fractions[4] == pytest.approx(fractions[0], rel=0.06)


@pytest.mark.slow
def test_every_way_to_saturation_agrees():
    draw = random.Random(3)
    gases = [(NATURAL_GAS, 320, 150), ("ethane", 315, 150), ("propane", 380, 100), ("CO2", 335, 200)] * 4
    for amounts, coldest, most_bar in gases:
        pressure, temperature = draw.uniform(10e5, 1e5 * most_bar), coldest + draw.uniform(0, 20)
        gas = water.humidified(real_gas(amounts), pressure, temperature, 1.0)
        assert water.dew_point(gas, pressure) == pytest.approx(temperature, abs=1e-4)
        assert dew_temperature(gas, pressure) == pytest.approx(temperature, abs=1e-4)
        assert water.relative_humidity(at_pt(gas, pressure, temperature)) == pytest.approx(1, abs=1e-6)
        wetter = water.with_water(gas, 1.05 * gas.mole_fraction("water"))
        vapour = phases_of(equilibrium_pt(wetter, pressure, temperature)).vapour.state.gas
        assert vapour.mole_fraction("water") == pytest.approx(gas.mole_fraction("water"), rel=1e-6)


def test_a_gas_that_holds_less_than_an_ideal_one_is_not_screened_out():
    gas = water.with_water(real_gas("propane"), 0.7 * water.vapour_pressure(360.0) / 60e5)
    assert water.cool(gas, 60e5, 360.0).liquid is not None
    with pytest.raises(LiquidError, match="water dew point"):
        check_single_phase(at_pt(gas, 60e5, 360.0))
    gas = water.humidified(real_gas("propane"), 30e5, 380.0, 1.0)
    assert dew_pressure(gas, 380.0) == pytest.approx(30e5, rel=1e-6)


def test_vapour_over_condensate_is_saturated_as_it_would_be_alone():
    rich = real_gas({"C1": 70, "C2": 10, "C3": 9, "nC4": 5, "nC6": 5, "H2O": 1})
    vapour, liquid, free = phases_of(equilibrium_pt(rich, 60e5, 300.0))
    assert None not in (liquid, free)
    assert water.relative_humidity(vapour.state) == pytest.approx(1, abs=1e-6)


def test_dense_co2_has_a_dew_point_and_it_is_the_highest():
    assert water.dew_point(water.humidified(real_gas("CO2"), 150e5, 290.0, 1.0), 150e5) == pytest.approx(290)
    gas = water.humidified(real_gas("CO2"), 85e5, 300.0, 1.0)
    assert water.dew_point(gas, 85e5) == pytest.approx(dew_temperature(gas, 85e5), abs=1e-4)
    assert water.dew_point(gas, 85e5) > 315


@pytest.mark.slow
def test_export_gas_drops_its_water_in_a_cooler_or_a_scrubber():
    inlet = feed(EXPORT_GAS | {"H2O": 0.12}, 60e5, 313.15, 50.0)
    stage = Stage(pressure_ratio=2.5, polytropic_efficiency=0.8)
    cooled = line(inlet=inlet, K=stage, E=Cooler(outlet_temperature=313.15)).solve()
    assert 3600 * cooled["E.condensate"] == pytest.approx(62, rel=0.05)
    assert 321.15 < water.dew_point(cooled.stream("inlet").gas, 150e5) < 323.15
    assert (cooled["outlet.dew_point"], codes(cooled)) == (pytest.approx(313.15), [])
    scrubbed = line(inlet=inlet, K=stage, E=Heater(outlet_temperature=313.15), V=Scrubber()).solve()
    assert scrubbed["V.condensate"] == pytest.approx(cooled["E.condensate"], rel=1e-6)
    assert_balanced(scrubbed)


@pytest.mark.parametrize(("amounts", "bar"), [(EXPORT_GAS, 150), ("CO2", 75), ("ethane", 55)])
def test_a_rated_cooler_starts_to_condense_at_the_dew_point(amounts, bar):
    gas = water.humidified(real_gas(amounts), 1e5 * bar, 333.0, 1.0)
    curve = cooling_curve(at_pt(gas, 1e5 * bar, 400.0), 1e5 * bar, 311.0, False)
    assert curve._dew_point == pytest.approx(333.0, abs=0.2)


@pytest.mark.parametrize(
    ("gas", "bar", "temperature", "is_known"),
    [
        ("methane", 200, 310, True),
        ("methane", 300, 310, False),
        ("air", 300, 310, True),
        ("ethylene", 2, 310, True),
        ("ethylene", 80, 310, False),
        ("n-butane", 50, 440, False),
        ("methane", 100, 230, False),
    ],
)
def test_it_warns_where_it_is_not_known_to_hold(gas, bar, temperature, is_known):
    for humidity in (1.0, 0.01):
        wet = water.humidified(real_gas(gas), 1e5 * bar, temperature, humidity)
        is_warned = "water_content_uncertain" in warned(at_pt(wet, 1e5 * bar, temperature))
        assert is_warned == (humidity == 1 and not is_known)


@pytest.mark.parametrize(("gas", "pressure"), [("air", 1e5), ("methane", 70e5)])
def test_it_warns_between_the_frost_point_and_the_dew_point(gas, pressure):
    wet = with_frost_point(real_gas(gas), pressure, 253.15)
    assert frost_point(wet, pressure) == pytest.approx(253.15)
    assert water.dew_point(wet, pressure) < 252
    assert [warned(at_pt(wet, pressure, t)) for t in (254, 253.15, 252.5)] == [[], [], ["may_freeze_out"]]


def test_pairs_that_coolprop_stores_unfitted_warn_unless_they_are_traces():
    for other in ("ethane", "hydrogen"):
        (notice,) = mixing_warnings(real_gas({other: 98, "water": 2}))
        assert (notice.values["first"], notice.values["second"]) == (other, "water")
    for quiet in ({"ethane": 1, "water": 1e-5}, {"air": 97, "water": 3}, NATURAL_GAS, {"NH3": 1, "H2": 1e-5}):
        assert not list(mixing_warnings(real_gas(quiet)))


def test_a_pair_warns_if_it_matters_in_any_state():
    wet, dried = (at_pt(real_gas({"H2": 1, "water": x}), 1e5, 320.0) for x in (0.03, 1e-6))
    assert [len(list(mixing_warnings_of(states))) for states in ([wet, dried], [dried])] == [1, 0]
