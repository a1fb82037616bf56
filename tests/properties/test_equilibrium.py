import pickle

import pytest
from CoolProp import CoolProp
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import InputError, LiquidError
from polytrain import properties as p
from polytrain.properties import backend, water

RICH = {"C1": 70, "C2": 10, "C3": 9, "nC4": 5, "nC5": 3, "nC6": 1.5, "CO2": 1, "N2": 0.5}
SCRUBBED = {"N2": 0.78, "CO2": 1.245, "C1": 88.47, "C2": 4.765, "C3": 2.367, "iC4": 0.385, "nC4": 0.873}
SCRUBBED |= {"iC5": 0.243, "nC5": 0.295, "nC6": 0.2455, "nC7": 0.1735, "nC8": 0.064}
WET_STATES = [
    (RICH, 17.5e5, 303.15),
    (RICH, 100e5, 270.0),
    ({"CO2": 9, "N2": 1}, 50e5, 270.0),
    ("air", 5e5, 97.5),
    ({"C3": 1, "nC4": 1}, 5e5, 300.0),
]


def reference(gas, inputs, first, second):
    state = CoolProp.AbstractState("HEOS", "&".join(gas._fluids))
    state.set_mole_fractions(gas.mole_fractions)
    state.update(inputs, first, second)
    return state


@pytest.mark.slow
@pytest.mark.parametrize(("amounts", "pressure", "temperature"), WET_STATES)
def test_two_phases_match_coolprop(amounts, pressure, temperature):
    gas = p.real_gas(amounts)
    state = p.equilibrium_pt(gas, pressure, temperature)
    expected = reference(gas, CoolProp.PT_INPUTS, pressure, temperature)
    vapour, liquid, _ = p.phases_of(state)
    assert p.mole_share(vapour, state) == pytest.approx(expected.Q(), abs=1e-6)
    assert liquid.state.gas.mole_fractions == pytest.approx(expected.mole_fractions_liquid(), abs=1e-6)
    assert state.density == pytest.approx(expected.rhomass(), rel=1e-5)
    assert state.enthalpy == pytest.approx(expected.hmass(), abs=0.5)
    assert state.entropy == pytest.approx(expected.smass(), abs=1e-2)


@pytest.fixture
def evaluations(monkeypatch):
    """Grows by one for each call of the equation of state."""
    calls, prepared = [], backend.prepared

    class Counted:
        def __init__(self, *mixture):
            self.engine = prepared(*mixture)

        def __getattr__(self, name):
            return getattr(self.engine, name)

        def update(self, *inputs):
            calls.append(inputs)
            self.engine.update(*inputs)

    monkeypatch.setattr(backend, "prepared", Counted)
    return calls


@pytest.mark.parametrize(("amounts", "pressure", "temperature"), WET_STATES)
def test_a_flash_does_not_solve_its_densities_anew(amounts, pressure, temperature, evaluations):
    """Solved at each step, they take 38 to 205 calls."""
    gas = p.real_gas(amounts)
    p.equilibrium_pt(gas, pressure, temperature)
    evaluations.clear()
    p.equilibrium_pt(gas, pressure, temperature)
    assert len(evaluations) < (45 if pressure > 90e5 else 30)


@pytest.mark.parametrize(("amounts", "pressure", "temperature"), [*WET_STATES, ("air", 5e5, 85.0)])
def test_a_wet_state_is_found_from_hot_gas(amounts, pressure, temperature):
    gas = p.real_gas(amounts)
    expected = reference(gas, CoolProp.PT_INPUTS, pressure, temperature)
    hot = p.at_pt(gas, pressure, 1.5 * temperature)
    assert p.equilibrium_ph(hot, pressure, expected.hmass()).temperature == pytest.approx(
        temperature, abs=1e-4
    )
    assert p.equilibrium_ps(hot, pressure, expected.smass()).temperature == pytest.approx(
        temperature, abs=1e-4
    )


def test_a_rich_gas_drops_its_known_liquid():
    assert p.equilibrium_pt(p.real_gas(RICH), 17.5e5, 303.15).liquid_fraction == pytest.approx(
        0.08492, rel=1e-3
    )


@pytest.mark.parametrize("fluid", ["Propane", "R407C", "Water", "CO2"])
def test_a_subcooled_liquid_let_down_through_a_valve(fluid):
    high, low = (60e5, 20e5) if fluid == "CO2" else (15e5, 3e5)
    cold = CoolProp.PropsSI("T", "P", high, "Q", 0, fluid) - 5
    liquid = p.equilibrium_pt(p.real_gas(fluid), high, cold)
    assert liquid.liquid_fraction == 1
    assert liquid.enthalpy == pytest.approx(CoolProp.PropsSI("H", "P", high, "T", cold, fluid), abs=0.01)
    flashed = p.equilibrium_ph(liquid, low, liquid.enthalpy)
    quality, temperature = CoolProp.PropsSI(["Q", "T"], "P", low, "H", liquid.enthalpy, fluid)
    assert 1 - flashed.liquid_fraction == pytest.approx(quality, abs=1e-6)
    assert flashed.temperature == pytest.approx(temperature, abs=1e-4)
    assert (p.phases_of(flashed).water is not None) == (fluid == "Water")


def test_air_expanded_past_its_dew_line():
    air = p.real_gas("air")
    inlet = p.at_pt(air, 6e5, 105.0)
    end = p.equilibrium_ps(inlet, 1.3e5, inlet.entropy)
    expected = reference(air, CoolProp.PT_INPUTS, 1.3e5, end.temperature)
    assert 0.02 < end.liquid_fraction < 0.2
    assert expected.smass() == pytest.approx(inlet.entropy, abs=0.01)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from([RICH | {"water": 2}, {"C3": 99, "water": 1}, {"water": 9, "decane": 1}, "propane"]),
    st.floats(2e5, 35e5),
    st.floats(0.01, 0.99),
)
def test_components_and_energy_are_conserved(amounts, pressure, way):
    gas = p.real_gas(amounts)
    cold, hot = (p.equilibrium_pt(gas, pressure, temperature) for temperature in (245.0, 540.0))
    enthalpy = cold.enthalpy + way * way * (hot.enthalpy - cold.enthalpy)
    state = p.equilibrium_ph(cold, pressure, enthalpy)
    for parts in (p.phases_of(state).present(), [part for part in p.separated(state) if part]):
        assert sum(part.share * part.state.enthalpy for part in parts) == pytest.approx(enthalpy, abs=1e-4)
        held = [sum(part.share * part.state.gas.mass_fraction(n) for part in parts) for n in gas.components]
        assert held == pytest.approx(gas.mass_fractions, rel=1e-10)
    assert p.equilibrium_ps(hot, pressure, state.entropy).enthalpy == pytest.approx(enthalpy, abs=0.05)


def test_three_phases_are_in_equilibrium():
    state = p.equilibrium_pt(p.real_gas(RICH | {"water": 2}), 30e5, 300.0)
    vapour, liquid, free = (phase.state for phase in p.phases_of(state))
    above, below = (one.gas.fugacities(one.density, 300.0) for one in (vapour, liquid))
    assert above[:-1] == pytest.approx(below, rel=1e-9)
    assert water.relative_humidity(vapour) == pytest.approx(1, abs=1e-8)
    assert free.density == pytest.approx(CoolProp.PropsSI("D", "P", 30e5, "T", 300, "Water"))
    assert p.check_single_phase(vapour) == []


def test_immiscible_liquids_boil_where_their_vapour_pressures_add_up():
    boiling = p.bubble_temperature(p.real_gas({"water": 1, "decane": 1}), 1e5)
    total = sum(CoolProp.PropsSI("P", "T", boiling, "Q", 0, name) for name in ("Water", "Decane"))
    assert total == pytest.approx(1e5, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("amounts", "pressure"), [(RICH, 40e5), ("air", 6e5), ({"CO2": 95, "N2": 5}, 50e5)])
def test_dew_and_bubble_points_match_coolprop(amounts, pressure):
    gas = p.real_gas(amounts)
    dew, bubble = (reference(gas, CoolProp.PQ_INPUTS, pressure, quality).T() for quality in (1, 0))
    assert p.dew_temperature(gas, pressure) == pytest.approx(dew, abs=1e-3)
    assert p.bubble_temperature(gas, pressure) == pytest.approx(bubble, abs=1e-3)
    assert p.dew_pressure(gas, dew) == pytest.approx(pressure, rel=1e-4)


@pytest.mark.parametrize("amounts", [RICH, RICH | {"water": 3}, "air"])
def test_nothing_jumps_at_the_dew_line(amounts):
    gas = p.real_gas(amounts)
    dew = p.dew_temperature(gas, 10e5)
    dry, wet = p.equilibrium_pt(gas, 10e5, dew), p.equilibrium_pt(gas, 10e5, dew - 1e-6)
    assert dry.liquid_fraction == 0 < wet.liquid_fraction < 1e-5
    assert wet[2:] == pytest.approx(dry[2:], rel=1e-4)
    assert p.as_gas(wet)[1:] == pytest.approx(dry[1:], rel=1e-6)


@pytest.mark.slow
def test_where_there_is_no_dew_point():
    assert p.dew_temperature(p.real_gas("CO2"), 80e5) is None
    assert p.dew_temperature(p.real_gas(RICH), 250e5) is None
    assert p.dew_pressure(p.real_gas(RICH), 400.0) is None
    assert p.dew_temperature(p.PerfectGas(287.0, 1.4), 1e5) is None
    with pytest.raises(InputError, match="above zero"):
        p.dew_temperature(p.real_gas("air"), -1.0)


@pytest.mark.parametrize("gas", [p.real_gas(RICH), p.real_gas("CO2"), p.PerfectGas(287.0, 1.4)])
def test_a_dry_state_is_the_gas_state_to_the_last_digit(gas):
    state = p.equilibrium_pt(gas, 17.5e5, 320.0)
    assert type(state) is p.State
    assert state == p.at_pt(gas, 17.5e5, 320.0)
    assert p.equilibrium_ph(state, 17e5, state.enthalpy) == p.at_ph(state, 17e5, state.enthalpy)
    assert p.equilibrium_ps(state, 30e5, state.entropy) == p.at_ps(state, 30e5, state.entropy)


def test_a_wet_state_survives_pickling_and_starts_a_gas_state():
    wet = p.equilibrium_pt(p.real_gas(RICH), 17.5e5, 303.15)
    assert pickle.loads(pickle.dumps(wet)).phases == wet.phases
    assert p.at_ph(wet, wet.pressure, wet.enthalpy).temperature < wet.temperature - 5  # no latent heat


def test_the_isentropic_head_ends_in_the_dome():
    suction = p.at_pt(p.real_gas("n-pentane"), 3.68e5, 368.15)
    head = CoolProp.PropsSI("H", "P", 18.89e5, "S", suction.entropy, "n-Pentane") - suction.enthalpy
    assert p.isentropic_head(suction, 18.89e5) == pytest.approx(head, rel=1e-7)
    end = p.equilibrium_hs(suction, suction.enthalpy + head, suction.entropy)
    assert end.pressure == pytest.approx(18.89e5, rel=1e-6)


def test_the_isentropic_head_of_a_heavy_mixture_ends_in_the_dome():
    gas = p.real_gas({"nC5": 1, "nC6": 1})
    suction = p.at_pt(gas, 2e5, p.dew_temperature(gas, 2e5) + 2)
    expected = reference(gas, CoolProp.PSmass_INPUTS, 10e5, suction.entropy)
    assert 0 < expected.Q() < 1
    assert p.isentropic_head(suction, 10e5) == pytest.approx(expected.hmass() - suction.enthalpy, rel=1e-5)


def test_saturated_steam_is_a_suction():
    steam = p.real_gas("steam")
    suction = p.equilibrium_pt(steam, 2e5, p.dew_temperature(steam, 2e5))
    assert p.check_single_phase(suction) == []
    assert p.isentropic_head(suction, 3.6e5) / 0.8 == pytest.approx(139.7e3, abs=50)


@pytest.mark.parametrize(("moisture", "band"), [(0.0, 0.01), (0.076, 0.1)])
def test_the_error_gives_the_dew_temperature_and_the_amount(moisture, band):
    """CoolProp's flash of the dry gas gives 305.98 K and 0.10 mol %; the water shifts them a little."""
    with pytest.raises(LiquidError, match="7573 kPa") as caught:
        p.check_single_phase(p.at_pt(p.real_gas(SCRUBBED | {"water": moisture}), 75.73e5, 303.11))
    assert caught.value.values["dew.temperature"] == pytest.approx(305.98, abs=band)
    assert caught.value.values["liquid_mole_percent"] == pytest.approx(0.10, abs=0.005)


def test_a_wet_state_is_no_single_phase():
    liquid = p.equilibrium_pt(p.real_gas("propane"), 15e5, 300.0)
    for state in (liquid, p.equilibrium_ph(liquid, 3e5, liquid.enthalpy)):
        with pytest.raises(LiquidError, match="dew temperature"):
            p.check_single_phase(state)
        assert p.range_warnings(state) == []


@pytest.mark.parametrize(
    ("amounts", "pressure", "temperature", "expected"),
    [
        ("propane", 9e5, 300.0, True),
        ("propane", 11e5, 300.0, False),  # it boils at 9.98 bar
        ("CO2", 100e5, 310.0, True),
        ("CO2", 10e5, 200.0, False),
        (RICH, 17.5e5, 303.15, False),
        (RICH, 17.5e5, 320.0, True),
        ({"air": 98, "water": 2}, 1e5, 300.0, True),
        ({"air": 98, "water": 2}, 6e5, 300.0, False),
    ],
)
def test_stable_gas(amounts, pressure, temperature, expected):
    assert p.is_stable_gas(p.real_gas(amounts), pressure, temperature) is expected


def test_the_range_is_that_of_the_components_that_matter():
    def codes(amounts):
        return [notice.code for notice in p.check_single_phase(p.at_pt(p.real_gas(amounts), 40e5, 516.0))]

    # Ethylene's equation ends at 450 K.
    assert codes({"ethylene": 99.99, "N2": 0.01}) == codes("ethylene") == ["state_extrapolated"]
    assert codes({"ethylene": 1, "N2": 99}) == []
