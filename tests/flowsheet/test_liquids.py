"""Trains with liquid, against CoolProp's own flashes."""

import pytest
from CoolProp.CoolProp import PropsSI

import polytrain
from polytrain import Cooler, Feed, Flowsheet, LiquidError, Product, Scrubber, Valve
from polytrain.properties import equilibrium_pt, phases_of, real_gas
from tests.commands import EXAMPLES
from tests.flowsheet.cases import case, codes
from tests.trains import assert_balanced, feed, line, stage

RICH = {"methane": 70, "propane": 20, "n-pentane": 10}


def test_intercooler_knocks_out_hydrocarbons():
    result = case("knock-out").solve()
    assert result["E1.condensate"] == pytest.approx(0.8492, rel=1e-3)
    assert result["K1.outlet.temperature"] == pytest.approx(414.82, abs=0.01)
    assert result["E1.water_condensate"] == 0
    assert_balanced(result)


def test_condensate_is_what_the_gas_lost_with_water_apart():
    result = line(inlet=feed(RICH | {"water": 2}, 20e5, 400.0), E=Cooler(outlet_temperature=300.0)).solve()
    before, after = result.stream("E.inlet"), result.stream("E.outlet")
    lost = {
        n: before.molar_flow * before.gas.mole_fraction(n) - after.molar_flow * after.gas.mole_fraction(n)
        for n in before.gas.components
    }
    for name, moles in lost.items():
        assert result[f"E.condensate_mole_fraction.{name}"] == pytest.approx(
            moles / sum(lost.values()), rel=1e-7
        )
    assert result["E.water_condensate"] == pytest.approx(lost["water"] * 0.018015268, rel=1e-6)
    assert 0 < result["E.water_condensate"] < 0.1 * result["E.condensate"]


def test_steam_table_rounding_is_taken_as_saturated():
    train = case("saturated-suction")
    rounded, meant = train.solve(), train.solve({"inlet.saturated": True})
    assert (codes(rounded), codes(meant)) == (["taken_as_saturated"], [])
    assert [rounded["total.power"], meant["total.power"]] == pytest.approx([139.7e3] * 2, rel=4e-4)


def test_feed_by_superheat_or_saturation_temperature():
    def state(**inputs):
        return line(inlet=Feed(gas="propane", flow=1.0, **inputs)).solve().stream("inlet.outlet")

    boiling = PropsSI("T", "P", 3e5, "Q", 1, "Propane")
    assert state(pressure=3e5, superheat=5.0).temperature == pytest.approx(boiling + 5, abs=1e-4)
    assert state(temperature=boiling, saturated=True).pressure == pytest.approx(3e5, rel=1e-6)


def test_liquid_into_a_compressor_gives_dew_point_amount_and_way_out():
    with pytest.raises(LiquidError, match=r"7573 kPa.*\(0\.\d+ mol %\).*30[56]\.\d+ K.*scrubber") as error:
        case("scrubber-gas").solve()
    assert error.value.values["liquid_mole_percent"] == pytest.approx(0.10, abs=0.01)


def test_scrubber_is_the_way_out():
    units = case("scrubber-gas").units
    result = line(inlet=units["inlet"], V=Scrubber(), K=units["K"]).solve()
    assert 1 - result["K.inlet.molar_flow"] / result["inlet.molar_flow"] == pytest.approx(1e-3, abs=1e-4)
    assert_balanced(result)


def test_error_names_where_the_liquid_starts():
    valves = {name: Valve(outlet_pressure=19e5) for name in ("first", "second")}
    with pytest.raises(LiquidError, match=r"^second.*starts at well"):
        line(well=feed(RICH, 20e5, 300.0), **valves, K=stage()).solve()


def test_isentropic_end_is_in_equilibrium():
    assert case("isentropic-end-wet").solve()["K.power"] == pytest.approx(96.74e3, rel=1e-4)


def test_isothermal_power_with_a_side_load():
    assert case("isothermal-side-load").solve()["total.isothermal_power"] == pytest.approx(105.9e3, rel=1e-3)


def test_each_line_has_its_own_isotherm():
    units = {"air": feed("air"), "cold": feed("nitrogen", temperature=120.0), "K1": stage(), "K2": stage()}
    chains = ["air -> K1 -> one", "cold -> K2 -> other"]
    result = Flowsheet(units | {"one": Product(), "other": Product()}, chains).solve()
    gain = 2 / 7 * 0.6931472 / (2 ** (2 / 7 / 0.8) - 1)  # of a perfect gas at any temperature
    assert result["total.isothermal_efficiency"] == pytest.approx(gain, rel=2e-3)


def test_hydrocarbon_under_much_water_is_still_liquid():
    gas = real_gas({"methane": 0.2, "n-pentane": 3.2, "propane": 0.4, "water": 96.2})
    phases = phases_of(equilibrium_pt(gas, 5.8e5, 293.0))
    assert phases.water.share == pytest.approx(gas.mass_fraction("water"), rel=1e-3)
    assert phases.liquid.state.gas.mole_fraction("n-pentane") > 0.8


@pytest.mark.slow
def test_returned_liquid_leaves_once():
    result = polytrain.load(EXAMPLES / "rich-gas.toml").solve()
    assert result["total.condensate"] + result["total.delivered_flow"] == pytest.approx(10, rel=1e-8)
    assert result["total.delivered_flow"] == result["outlet.mass_flow"]
    # NeqSim, on the Peng-Robinson and Soave equations; see validation/peers.py.
    assert 3950.9e3 < result["total.power"] < 4007.7e3
    assert 1.0746 < result["total.condensate"] < 1.0993


def test_economiser_follows_the_lever_rule():
    def enthalpy(*inputs):
        return PropsSI("H", *inputs, "Propane")

    result = polytrain.load(EXAMPLES / "propane-refrigeration.toml").solve()
    subcooled = enthalpy("P", 13.7e5, "T", PropsSI("T", "P", 13.7e5, "Q", 0, "Propane") - 3)
    liquid, vapour = (enthalpy("P", 4.5e5, "Q", quality) for quality in (0, 1))
    flow = 5e6 / (enthalpy("P", 1.3e5, "T", 240.15) - liquid)
    assert result["inlet.flow"] == pytest.approx(flow, rel=1e-6)
    assert result["K2.inlet.mass_flow"] == pytest.approx(
        flow * (vapour - liquid) / (vapour - subcooled), rel=1e-6
    )
    assert result["total.duty"] == pytest.approx(5e6 + result["total.power"], rel=1e-8)


def test_cooler_that_condenses_all_points_to_the_condenser():
    with pytest.raises(LiquidError, match="separates = false"):
        line(inlet=feed("propane", 15e5, 340.0), E=Cooler(outlet_temperature=300.0), K=stage()).solve()


def test_condensing_design_point_is_met():
    point = {"gas": RICH, "pressure": 20e5, "temperature": 400.0, "flow": 10.0}
    cooler = Cooler(design=point | {"outlet_temperature": 305.0, "coolant_temperature": 295.0})
    result = line(inlet=Feed(**point), E=cooler).solve()
    assert result["E.condensate"] > 1
    assert result["outlet.temperature"] == pytest.approx(305.0, abs=1e-6)
    assert result["E.coolant_outlet_temperature"] == pytest.approx(305.0, abs=0.02)


def test_cold_hydrocarbon_condensate_does_not_freeze():
    result = line(inlet=feed(RICH, 20e5, 400.0), E=Cooler(outlet_temperature=250.0)).solve()
    assert result["E.condensate"] > 1
    assert "condensate_freezes" not in codes(result)


def test_sized_valve_warns_of_liquid():
    assert "valve_wet" in codes(line(inlet=feed("propane", 15e5, 290.0), V=Valve(kv=30)).solve())


@pytest.mark.parametrize(
    ("gas", "cooler", "code"),
    [
        (("air", 1e5, 373.15), {"outlet_temperature": 303.15, "water_flow": 0.5}, "coolant_too_warm"),
        (
            ("air", 1e5, 373.15),
            {"outlet_temperature": 243.15, "water_temperature": 298.0},
            "colder_than_coolant",
        ),
        (
            ("CO2", 80e5, 363.15),
            {"outlet_temperature": 305.15, "water_temperature": 298.15, "water_temperature_rise": 30.0},
            "temperatures_cross",
        ),
    ],
)
def test_impossible_coolers_warn(gas, cooler, code):
    assert code in codes(line(inlet=feed(*gas), E=Cooler(**cooler)).solve())


def test_no_cooling_water_below_freezing():
    assert (
        "E.water_flow"
        not in line(inlet=feed("air", 1e5, 373.15), E=Cooler(outlet_temperature=243.15)).solve()
    )


def test_dry_ice_is_not_passed_off_as_liquid():
    result = line(inlet=feed("CO2", 60e5, 280.0), V=Valve(outlet_pressure=1e5)).solve()
    assert any("solids are not modelled" in warning for warning in result.warnings)
