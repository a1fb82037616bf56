import random

import pytest
from CoolProp.CoolProp import HAPropsSI

from polytrain import InputError
from polytrain import properties as p
from polytrain.properties import humidity, water

AIR = p.real_gas("air")


def test_frost_point_and_dew_point_differ():
    assert humidity.with_frost_point(AIR, 101325, 233.15).mole_fraction("water") == pytest.approx(
        127e-6, abs=1e-6
    )
    assert water.humidified(AIR, 101325, 233.15, 1).mole_fraction("water") == pytest.approx(189e-6, abs=2e-6)


@pytest.mark.parametrize("pressure", [1e5, 8e5, 70e5])
@pytest.mark.parametrize("temperature", [203.15, 233.15, 272.0])
def test_frost_point_both_ways(pressure, temperature):
    wet = humidity.with_frost_point(AIR, pressure, temperature)
    expected = HAPropsSI("psi_w", "P", pressure, "T", temperature, "R", 1)
    assert wet.mole_fraction("water") == pytest.approx(expected, rel=0.01)
    assert humidity.frost_point(wet, pressure) == pytest.approx(temperature, abs=1e-5)


def test_no_frost_point_where_dew_forms_first():
    assert humidity.frost_point(AIR, 1e5) is None
    for dew_point in (273.5, 274.16, 290.0):
        assert humidity.frost_point(water.humidified(AIR, 1e5, dew_point, 1), 1e5) is None
    with pytest.raises(InputError, match="dew point"):
        humidity.with_frost_point(AIR, 1e5, 280.0)


@pytest.mark.parametrize(("dry", "wet"), [(303.15, 295.0), (318.0, 296.0), (290.0, 290.0), (270.0, 268.5)])
def test_wet_bulb_against_the_humid_air_formulation(dry, wet):
    expected = HAPropsSI("psi_w", "P", 101325, "T", dry, "B", wet)
    assert humidity.with_wet_bulb(AIR, 101325, dry, wet).mole_fraction("water") == pytest.approx(
        expected, rel=5e-3
    )


@pytest.mark.parametrize(("wet", "cause"), [(305.0, "above the gas"), (275.0, "below that of the dry gas")])
def test_impossible_wet_bulbs(wet, cause):
    with pytest.raises(InputError, match=cause):
        humidity.with_wet_bulb(AIR, 1e5, 303.0, wet)


def test_the_correction_for_air_leaves_other_gases_alone():
    wet = water.saturated(p.real_gas("methane"), 70e5, 300.0)
    assert not any(water.air_correction_terms(wet.gas, wet.density, 300.0))


@pytest.mark.parametrize(
    ("amounts", "pressure", "relative", "warns"),
    [
        ("CO2", 40e5, 1.0, True),
        ("CO2", 40e5, 0.3, False),
        ("CO2", 3e5, 1.0, False),
        ({"C1": 80, "H2S": 20}, 60e5, 1.0, True),
        ({"C1": 98, "CO2": 2}, 60e5, 1.0, False),
    ],
)
def test_wet_acid_gas_is_warned_of(amounts, pressure, relative, warns):
    state = p.at_pt(water.humidified(p.real_gas(amounts), pressure, 310.0, relative), pressure, 310.0)
    assert [notice.code for notice in p.check_single_phase(state)] == ["acid_gas_in_water"] * warns


def test_free_water_below_its_melting_point_is_warned_of():
    state = p.equilibrium_pt(p.real_gas({"C1": 99, "water": 1}), 20e5, 260.0)
    assert [notice.code for notice in p.range_warnings(state)] == ["may_freeze_out"]


@pytest.mark.parametrize("gas", ["air", "CO2", "methane"])
def test_what_a_gas_holds_does_not_depend_on_the_states_met_before(gas):
    chance, hints, temperature = random.Random(gas), {}, 320.0
    wet = water.with_water(p.real_gas(gas), 0.3)
    for _ in range(40):
        pressure = 1e5 * 40 ** chance.random()
        temperature = min(max(temperature + chance.gauss(0, 12), 290), 335)
        alone = water.saturation_fraction(wet, pressure, temperature)
        assert water.saturation_fraction(wet, pressure, temperature, hints) == pytest.approx(alone, rel=1e-8)
        led, cold = (water.cool(wet, pressure, temperature, each) for each in (hints, None))
        assert led.liquid_fraction == pytest.approx(cold.liquid_fraction, abs=1e-8)
    assert len(hints) == 2
