"""Stations along a compression path, against closed forms and CoolProp."""

import pytest
from CoolProp.CoolProp import PropsSI

from polytrain.properties import PathInterpolant, PerfectGas, at_pt, real_gas


@pytest.mark.for_mutants
@pytest.mark.parametrize("temperature", [290.0, 330.0, 420.0])
def test_stations_between_two_states_of_a_perfect_gas_lie_on_its_polytrope(temperature):
    gas = PerfectGas(287.0, 1.4)
    start, end = at_pt(gas, 1e5, 300.0), at_pt(gas, 1e5 * 1.5**2.8, 450.0)
    path, enthalpy = PathInterpolant(start, end, 0.8), start.enthalpy + 1004.5 * (temperature - 300)
    pressure = 1e5 * (temperature / 300) ** 2.8
    assert path.temperature(enthalpy) == pytest.approx(temperature)
    assert path.pressure(enthalpy) == pytest.approx(pressure)
    assert path.density(enthalpy) == pytest.approx(pressure / 287 / temperature)


@pytest.mark.for_mutants
def test_stations_on_an_isentrope_of_carbon_dioxide():
    entropy, gas = PropsSI("S", "P", 30e5, "T", 300.0, "CO2"), real_gas("CO2")
    start, end = (at_pt(gas, p, PropsSI("T", "P", p, "S", entropy, "CO2")) for p in (30e5, 60e5))
    first, enthalpy = (PropsSI("H", "P", p, "S", entropy, "CO2") for p in (30e5, 40e5))
    path, enthalpy = PathInterpolant(start, end, 1.0), start.enthalpy + enthalpy - first
    expected = [PropsSI(key, "P", 40e5, "S", entropy, "CO2") for key in "PTD"]
    found = [path.pressure(enthalpy), path.temperature(enthalpy), path.density(enthalpy)]
    assert found == pytest.approx(expected, rel=1e-4)
