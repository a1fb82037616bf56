"""Humid feeds, washing, drying and heating, against CoolProp's humid-air functions."""

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI

from polytrain import DirectContactCooler, Flowsheet, Heater, Product, Separator, SolveError, Spec, Splitter
from polytrain.custom import InLine, Outcome, Stream, at_ph, at_pt, gas_of_masses
from tests.flowsheet.cases import codes
from tests.trains import PERFECT_AIR, assert_balanced, feed, line, stage

NORMAL = 101325 / 8.314462618 / 273.15 / 3600  # mol/s in 1 Nm3/h


def test_dry_flow_leaves_the_water_out():
    result = line(inlet=feed("air", 1e5, 308.0, "100000 Nm3/h dry", relative_humidity=0.7)).solve()
    wet = HAPropsSI("psi_w", "P", 1e5, "T", 308, "R", 0.7)
    assert result["outlet.dry_molar_flow"] == pytest.approx(1e5 * NORMAL, rel=1e-8)
    assert result["outlet.molar_flow"] == pytest.approx(1e5 * NORMAL / (1 - wet), rel=1e-4)


def test_product_takes_a_dry_flow():
    inlet = feed("air", flow=None, relative_humidity=0.9)
    result = line(inlet=inlet, K=stage(), outlet=Product(flow="5000 Nm3/h dry")).solve()
    assert result["inlet.dry_molar_flow"] == pytest.approx(5000 * NORMAL, rel=1e-8)


def test_wet_bulb_and_frost_point():
    summer = line(inlet=feed("air", 1e5, 308.0, wet_bulb_temperature=299.0)).solve()
    assert summer["outlet.mole_fraction.water"] == pytest.approx(
        HAPropsSI("psi_w", "P", 1e5, "T", 308, "B", 299), rel=3e-3
    )
    dried = line(inlet=feed("air", 101325.0, frost_point="-40 degC")).solve()
    assert dried["outlet.mole_fraction.water"] == pytest.approx(127e-6, rel=0.01)


@pytest.mark.parametrize("humidity", [0.0, 0.03])
def test_tower_saturates_the_air(humidity):
    tower = DirectContactCooler(water_temperature=293.0, approach=2.0, water_flow=30.0)
    result = line(inlet=feed("air", 6e5, 370.0, relative_humidity=humidity), T=tower).solve()
    ends = [("P", 6e5, "T", 370, "R", humidity), ("P", 6e5, "T", 295, "R", 1)]
    (w_in, w_out), (h_in, h_out) = ([HAPropsSI(key, *end) for end in ends] for key in ("W", "H"))
    dry = 10 / (1 + w_in)
    condensed = dry * (w_in - w_out)
    duty = dry * (h_in - h_out) - condensed * PropsSI("H", "P", 6e5, "T", 293, "Water")
    assert result["T.condensate"] == pytest.approx(condensed, abs=0.005 * dry * w_out)
    assert result["T.duty"] == pytest.approx(duty, rel=2e-3)
    assert result["T.coolant_outlet_temperature"] == pytest.approx(
        293 + duty / 4181 / (30 + condensed), abs=0.03
    )
    assert codes(result) == []
    assert_balanced(result)


def test_tower_with_too_little_water_warns():
    tower = DirectContactCooler(water_temperature=293.0, approach=2.0, water_flow=3.0)
    assert codes(line(inlet=feed("air", 6e5, 370.0), T=tower).solve()) == ["water_past_saturation"]


def test_separator_sends_its_shares_and_closes_its_balance():
    box = Separator(to_branch={"oxygen": 0.9}, branch_pressure=1e5, outlet_temperature=290.0)
    units = {"inlet": feed("air", 6e5, flow="100 mol/s"), "box": box, "waste": Product(), "oxygen": Product()}
    result = Flowsheet(units, ["inlet -> box -> waste", "box.branch -> oxygen"]).solve()
    assert (result["oxygen.molar_flow"], result["oxygen.purity"]) == pytest.approx((0.9 * 20.96, 1))
    assert (result["oxygen.pressure"], result["oxygen.temperature"]) == pytest.approx((1e5, 290))
    assert result["box.duty"] == pytest.approx(100 * 29.3 * 10, rel=0.04)
    assert_balanced(result)


def test_heater_by_heat_and_by_temperature():
    result = line(
        inlet=feed(PERFECT_AIR), A=Heater(heat=100450.0), B=Heater(outlet_temperature=330.0)
    ).solve()
    assert (result["A.outlet.temperature"], result["B.heat"]) == pytest.approx((310, 200900))
    assert codes(line(inlet=feed(), H=Heater(outlet_temperature=280.0)).solve()) == ["heater_cools"]


class Leaky(InLine):
    type_name = "leaky"

    def evaluate(self, inlet, context):
        return Outcome(
            (Stream(at_ph(inlet.state, inlet.pressure, inlet.state.enthalpy - 1e4), inlet.mass_flow),), {}
        )


class Doser(InLine):
    type_name = "doser"

    def evaluate(self, inlet, context):
        state = at_pt(gas_of_masses({"oxygen": 9, "argon": 1}), inlet.pressure, inlet.temperature)
        return Outcome((Stream(state, inlet.mass_flow),), {})


def test_unit_that_loses_energy_is_named():
    result = line(inlet=feed("nitrogen"), K=stage(4.0), mine=Leaky(), H=Heater(heat=1e3)).solve()
    (warning,) = result.warnings
    assert (warning.code, warning.unit) == ("balance_open", "mine")
    assert warning.values["miss"] == pytest.approx(1e5 / result["K.power"], rel=1e-6)


def test_unit_that_brings_a_component_must_say_so():
    assert any(
        "argon" in warning and "adds" in warning for warning in line(inlet=feed(), D=Doser()).solve().warnings
    )


def test_dry_air_cools_the_water():
    tower = DirectContactCooler(water_temperature=300.0, approach=0.0)
    result = line(inlet=feed("air", 1e5, 295.0), T=tower).solve()
    assert result["T.condensate"] == pytest.approx(-10 * HAPropsSI("W", "P", 1e5, "T", 300, "R", 1), rel=5e-3)
    assert result["T.coolant_outlet_temperature"] == pytest.approx(290)
    assert codes(result) == []


def test_heat_needs_a_flow():
    units = {"inlet": feed(), "split": Splitter(branch_fraction=0.0), "H": Heater(heat=1e4)}
    chains = ["inlet -> split -> outlet", "split.branch -> H -> side"]
    with pytest.raises(SolveError, match="H: nothing flows"):
        Flowsheet(units | {"outlet": Product(), "side": Product()}, chains).solve()


def test_dry_gas_chills_water():
    tower = DirectContactCooler(water_temperature=303.0, outlet_temperature=301.0, water_flow=12.0)
    train = line(inlet=feed("air", 1e5, 295.0), tower=tower)
    result = train.solve()
    taken = HAPropsSI("H", "P", 1e5, "T", 301, "R", 1) - HAPropsSI("H", "P", 1e5, "T", 295, "R", 0)
    taken -= HAPropsSI("W", "P", 1e5, "T", 301, "R", 1) * PropsSI("H", "P", 1e5, "T", 303, "water")
    assert result["tower.duty"] == pytest.approx(-10 * taken, rel=5e-3)
    assert codes(result) == []
    assert codes(train.solve({"tower.approach": 1.0})) == ["gas_past_water"]
    assert codes(train.solve({"inlet.temperature": 400.0})) == ["gas_past_water"]


def dryer(share, specs=()):
    units = {
        "inlet": feed("air", 6e5, 300.0, relative_humidity=1),
        "sieve": Separator(to_branch={"water": share}),
    }
    chains = ["inlet -> sieve -> outlet", "sieve.branch -> drain"]
    return Flowsheet(units | {"outlet": Product(), "drain": Product()}, chains, specs).solve()


def test_a_dryers_water_is_not_delivered():
    result, held = dryer(1.0), HAPropsSI("W", "P", 6e5, "T", 300, "R", 1)
    assert result["total.condensate"] == pytest.approx(10 * held / (1 + held), rel=5e-3)
    assert result["total.delivered_flow"] == result["outlet.mass_flow"]


def test_a_dryer_meets_a_frost_point():
    result = dryer(0.9, [Spec("sieve.to_branch.water", "outlet.frost_point", "-40 degC")])
    expected = HAPropsSI("psi_w", "P", 6e5, "T", 300, "D", 233.15)
    assert result["outlet.mole_fraction.water"] == pytest.approx(expected, rel=5e-3)


def test_misses_that_cancel_are_each_named():
    def shifting(change):
        class Shift(InLine):
            type_name = "shift"

            def evaluate(self, inlet, context):
                state = at_ph(inlet.state, inlet.pressure, inlet.state.enthalpy + change)
                return Outcome((Stream(state, inlet.mass_flow),), {})

        return Shift()

    result = line(inlet=feed(PERFECT_AIR), up=shifting(8610.0), down=shifting(-8610.0)).solve()
    assert [(w.code, w.unit) for w in result.warnings] == [("balance_open", "up"), ("balance_open", "down")]
    assert "-10.000%" in result.warnings[0]  # of the flow work, 287 × 300 J/kg


@pytest.mark.for_mutants
@pytest.mark.parametrize("shares", [{"air": 0.1, "oxygen": 0.9}, {"oxygen": 0.9, "air": 0.1}])
def test_a_component_s_own_share_overrides_that_of_its_mixture(shares):
    units = {
        "inlet": feed({"nitrogen": 0.5, "oxygen": 0.5}),
        "S": Separator(to_branch=shares),
        "outlet": Product(),
        "side": Product(),
    }
    result = Flowsheet(units, ["inlet -> S -> outlet", "S.branch -> side"]).solve()
    assert result["side.mass_flow"] == pytest.approx(10 * (0.1 * 28.0135 + 0.9 * 31.9988) / 60.0123, rel=1e-5)


@pytest.mark.for_mutants
def test_a_separator_reports_the_fall_to_its_outlet_pressure():
    units = {
        "inlet": feed("air", 6e5),
        "S": Separator(to_branch={"oxygen": 0.5}, outlet_pressure=5.5e5),
        "outlet": Product(),
        "side": Product(),
    }
    result = Flowsheet(units, ["inlet -> S -> outlet", "S.branch -> side"]).solve()
    assert result["S.pressure_drop"] == pytest.approx(0.5e5)


@pytest.mark.for_mutants
def test_a_tower_reports_its_pressure_drop():
    tower = DirectContactCooler(water_temperature=295.0, approach=3.0, pressure_drop=8e3)
    result = line(inlet=feed("air", 6e5, 370.0), E=tower).solve()
    assert (result["E.pressure_drop"], result["outlet.pressure"]) == pytest.approx((8e3, 5.92e5))
