"""Properties against closed forms and CoolProp's own flashes."""

import pytest
from CoolProp.CoolProp import PropsSI

from polytrain.properties import PathInterpolant, PerfectGas, at_ph, at_ps, at_pt, real_gas
from polytrain.properties.species import species
from polytrain.properties.volatility import fitted_pressure


@pytest.mark.parametrize("temperature", [290.0, 330.0, 420.0])
def test_stations_between_two_states_of_a_perfect_gas_lie_on_its_polytrope(temperature):
    gas = PerfectGas(287.0, 1.4)
    start, end = at_pt(gas, 1e5, 300.0), at_pt(gas, 1e5 * 1.5**2.8, 450.0)
    path, enthalpy = PathInterpolant(start, end, 0.8), start.enthalpy + 1004.5 * (temperature - 300)
    pressure = 1e5 * (temperature / 300) ** 2.8
    assert path.temperature(enthalpy) == pytest.approx(temperature)
    assert path.pressure(enthalpy) == pytest.approx(pressure)
    assert path.density(enthalpy) == pytest.approx(pressure / 287 / temperature)


def test_stations_on_an_isentrope_of_carbon_dioxide():
    entropy, gas = PropsSI("S", "P", 30e5, "T", 300.0, "CO2"), real_gas("CO2")
    start, end = (at_pt(gas, p, PropsSI("T", "P", p, "S", entropy, "CO2")) for p in (30e5, 60e5))
    first, enthalpy = (PropsSI("H", "P", p, "S", entropy, "CO2") for p in (30e5, 40e5))
    path, enthalpy = PathInterpolant(start, end, 1.0), start.enthalpy + enthalpy - first
    expected = [PropsSI(key, "P", 40e5, "S", entropy, "CO2") for key in "PTD"]
    found = [path.pressure(enthalpy), path.temperature(enthalpy), path.density(enthalpy)]
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("fluid", ["Propane", "CO2", "Methane"])
@pytest.mark.parametrize("reduced", [0.75, 0.985])
def test_the_quick_vapour_pressure_is_near_the_true_one_up_to_the_critical_point(fluid, reduced):
    temperature = reduced * PropsSI("Tcrit", fluid)
    true = PropsSI("P", "T", temperature, "Q", 1, fluid)
    assert fitted_pressure(species(fluid), temperature) == pytest.approx(true, rel=0.01)


@pytest.mark.parametrize(("flash", "key"), [(at_ph, "H"), (at_ps, "S")])
def test_a_flash_from_cold_dense_carbon_dioxide_to_its_vapour(flash, key):
    near = at_pt(real_gas("CO2"), 100e5, 290.0)
    rise = PropsSI(key, "P", 30e5, "T", 285.0, "CO2") - PropsSI(key, "P", 100e5, "T", 290.0, "CO2")
    found = flash(near, 30e5, (near.enthalpy if key == "H" else near.entropy) + rise)
    assert found.temperature == pytest.approx(285.0)
