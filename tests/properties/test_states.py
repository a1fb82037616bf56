"""The fast flashes and the path against CoolProp's own slow flashes and scipy's integrator."""

import math

import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from polytrain import InputError
from polytrain import properties as p
from polytrain.properties import at_ph, at_ps, at_pt, path, real_gas
from tests.trains import NATURAL_GAS

STATES = [
    ("Oxygen", 1e5, 300.0),
    ("Hydrogen", 200e5, 300.0),
    ("Helium", 10e5, 80.0),
    ("R134a", 3e5, 280.0),
    ("Water", 1e5, 400.0),
    ("CO2", 60e5, 300.0),
    ("CO2", 74.5e5, 304.8),
    ("CO2", 80e5, 308.0),
    ("CO2", 120e5, 295.0),
]


@pytest.mark.parametrize(("fluid", "pressure", "temperature"), STATES)
def test_flashes_match_coolprop(fluid, pressure, temperature):
    def expected(key, *inputs):
        return CoolProp.PropsSI(key, *(inputs or ("P", pressure, "T", temperature)), fluid)

    state = p.at_pt(p.real_gas(fluid), pressure, temperature)
    for key, value in [("D", state.density), ("H", state.enthalpy), ("S", state.entropy)]:
        assert value == pytest.approx(expected(key), rel=1e-7)
    assert state.speed_of_sound == pytest.approx(expected("A"), rel=1e-5)
    assert state.cp == pytest.approx(expected("C"), rel=1e-5)
    squeezed = p.at_ps(state, 2.5 * pressure, state.entropy)
    assert squeezed.temperature == pytest.approx(
        expected("T", "P", 2.5 * pressure, "S", state.entropy), abs=1e-4
    )
    heated = p.at_ph(state, 1.1 * pressure, state.enthalpy + 1e5)
    assert heated.density == pytest.approx(expected("D", "P", 1.1 * pressure, "H", heated.enthalpy), rel=1e-6)
    assert p.at_hs(state, squeezed.enthalpy, state.entropy).pressure == pytest.approx(
        2.5 * pressure, rel=1e-8
    )


@pytest.mark.parametrize(("fluid", "pressure", "temperature"), STATES)
def test_path_matches_a_slow_integration(fluid, pressure, temperature):
    start = p.at_pt(p.real_gas(fluid), pressure, temperature)

    def rise(log_pressure, enthalpy):
        here = math.exp(log_pressure)
        return here / CoolProp.PropsSI("D", "P", here, "H", enthalpy[0], fluid) / 0.75

    span = (math.log(pressure), math.log(3 * pressure))
    work = solve_ivp(rise, span, [start.enthalpy], rtol=1e-9, atol=1e-5).y[0, -1] - start.enthalpy
    end = p.polytrope_to_pressure(start, 3 * pressure, 0.75)
    assert end.enthalpy - start.enthalpy == pytest.approx(work, rel=2e-6)
    assert p.polytrope_to_enthalpy(start, end.enthalpy, 0.75).pressure == pytest.approx(
        3 * pressure, rel=2e-6
    )
    assert p.polytropic_efficiency(start, end) == pytest.approx(0.75, abs=1e-8)


@given(st.floats(1.05, 1.67), st.floats(0.3, 1.0), st.floats(1.0, 50.0), st.floats(0.05, 1.2))
def test_perfect_gas_path_is_the_closed_form(k, efficiency, ratio, share):
    start = p.at_pt(p.PerfectGas(300.0, k), 1e5, 290.0)
    end = p.polytrope_to_pressure(start, ratio * 1e5, efficiency)
    exponent = (k - 1) / k / efficiency
    assert end.temperature == pytest.approx(290 * ratio**exponent, rel=1e-10)
    if ratio > 1.01:
        enthalpy = start.enthalpy + share * (end.enthalpy - start.enthalpy)
        expected = 1e5 * (enthalpy / start.enthalpy) ** (1 / exponent)
        assert p.PathInterpolant(start, end, efficiency).pressure(enthalpy) == pytest.approx(
            expected, rel=1e-9
        )


@given(st.floats(74e5, 120e5), st.floats(304.2, 330.0), st.floats(74e5, 120e5), st.floats(290.0, 340.0))
def test_flash_crosses_the_critical_region_of_co2(pressure, temperature, other_pressure, other_temperature):
    gas = p.real_gas("CO2")
    wanted = p.at_pt(gas, pressure, temperature)
    found = p.at_ph(p.at_pt(gas, other_pressure, other_temperature), pressure, wanted.enthalpy)
    assert found.density == pytest.approx(
        CoolProp.PropsSI("D", "P", pressure, "T", temperature, "CO2"), rel=1e-6
    )


def test_air_matches_the_pseudo_fluid():
    state = p.at_pt(p.real_gas("air"), 50e5, 320.0)
    assert state.density == pytest.approx(CoolProp.PropsSI("D", "P", 50e5, "T", 320, "Air"), rel=1e-3)
    assert state.viscosity == pytest.approx(CoolProp.PropsSI("V", "P", 50e5, "T", 320, "Air"), rel=0.02)


@pytest.mark.parametrize(
    ("gas", "measured"), [("CO", 17.8e-6), ("SO2", 12.9e-6), ("chlorine", 13.7e-6), ("neon", 31.9e-6)]
)
def test_missing_viscosities_are_estimated(gas, measured):
    """Handbook values at 300 K and 1 bar."""
    assert p.at_pt(p.real_gas(gas), 1e5, 300.0).viscosity == pytest.approx(measured, rel=0.06)


def test_spellings_and_normalising():
    assert p.real_gas({"carbon dioxide": 2, "CH4": 6, "N₂": 0}) == p.real_gas({"C1": 75, "co2": 25})
    assert sum(p.real_gas(NATURAL_GAS).mass_fractions) == pytest.approx(1)


@pytest.mark.parametrize(
    ("gas", "cause"),
    [
        ("oxigen", "did you mean 'oxygen'"),
        ("acetylene", "no acetylene"),
        ({"CO2": 1, "carbon dioxide": 1}, "same gas"),
        ({"CO2": 0}, "no component"),
        ({"CO2": 1, "N2": -1}, "zero or more"),
    ],
)
def test_bad_gases(gas, cause):
    with pytest.raises(InputError, match=cause):
        p.real_gas(gas)


@given(
    st.sampled_from(["O2", "air", "CO2", "H2", "He", "methane", "NH3"]),
    st.floats(0.1e5, 5e5),
    st.floats(0.01, 1.2),
    st.floats(0.4, 1.0),
)
def test_short_cut_for_nearly_ideal_gas_agrees_with_the_steps(gas, pressure, length, efficiency):
    start = p.at_pt(p.real_gas(gas), pressure, 320.0)
    stepped = path._integrate(start, length, efficiency, 0.0)
    end = p.polytrope_to_pressure(start, pressure * math.exp(length), efficiency)
    assert end.temperature == pytest.approx(stepped.temperature, rel=1e-6)


@pytest.mark.for_mutants
@pytest.mark.parametrize(("flash", "key"), [(at_ph, "H"), (at_ps, "S")])
def test_a_flash_from_cold_dense_carbon_dioxide_to_its_vapour(flash, key):
    near = at_pt(real_gas("CO2"), 100e5, 290.0)
    rise = PropsSI(key, "P", 30e5, "T", 285.0, "CO2") - PropsSI(key, "P", 100e5, "T", 290.0, "CO2")
    found = flash(near, 30e5, (near.enthalpy if key == "H" else near.entropy) + rise)
    assert found.temperature == pytest.approx(285.0)
