"""Saturated and superheated vapour wherever a state is given, against steam and propane tables."""

import pytest

from polytrain import Cooler, Expander, Feed, Heater, InputError, Spec, Stage, SteamTurbine, Valve
from polytrain.kit.suction import Suction
from polytrain.studies.measured.shop.inputs import Guarantee
from polytrain.studies.sizing.duty import Inlet
from polytrain.units.centrifugal.anchor import Anchor
from polytrain.units.cooler.design_point import DesignPoint
from polytrain.units.datasheet.sheet import Rated
from polytrain.units.expander import RatedExpansion
from polytrain.units.seal import RatedLeak
from tests.flowsheet.cases import codes
from tests.trains import assert_balanced, line
from tests.units.test_drivers import driven

BOILING = 523.50  # K at 40 bar, where dry steam has 20.09 kg/m3
OTHERS = {
    Suction: {},
    Feed: {},
    Inlet: {"flow": 1.0},
    Rated: {"flow": 1.0, "pressure_ratio": 2.0, "shaft_power": 2e5},
    Guarantee: {"flow": 1.0, "speed": 9000.0},
    Anchor: {"flow": 1.0, "speed": 9000.0, "polytropic_efficiency": 0.8},
    RatedExpansion: {"flow": 1.0, "outlet_pressure": 1e5, "isentropic_efficiency": 0.8},
    RatedLeak: {"flow": 1.0, "outlet_pressure": 1e5},
    DesignPoint: {"flow": 1.0, "outlet_temperature": 400.0, "coolant_temperature": 300.0},
}


@pytest.mark.parametrize("kind", OTHERS)
@pytest.mark.parametrize(
    "state",
    [
        {"pressure": "40 bar", "saturated": True},
        {"temperature": BOILING, "saturated": True},
        {"pressure": "40 bar", "superheat": "0 K"},
        {"pressure": "40 bar", "temperature": "250 degC"},
    ],
)
def test_every_state_may_be_saturated(kind, state):
    stated = kind(gas="water", **state, **OTHERS[kind])
    for found in (stated.suction_state(), stated.equilibrium_state()):
        assert (found.pressure, found.temperature, found.density) == pytest.approx(
            (40e5, BOILING, 20.09), 3e-4
        )
        assert not found.liquid_fraction
    assert kind.from_table(stated.to_table()) == stated


def test_more_digits_say_that_liquid_is_meant():
    liquid = Suction(gas="water", pressure="40.00 bar", temperature="250.0 degC")
    assert liquid.equilibrium_state().liquid_fraction == 1
    assert Suction(gas="water", pressure="40 bar", temperature="249 degC").equilibrium_state().density > 700


def test_an_override_replaces_what_it_contradicts():
    stated = Suction(gas="water", temperature=400.0, saturated=True).changed({"pressure": 40e5})
    assert stated.temperature == pytest.approx(BOILING, abs=0.01)
    assert stated.changed({"superheat": 20.0}).temperature == pytest.approx(BOILING + 20, abs=0.01)
    assert stated.changed({"pressure": 101325.0}).temperature == pytest.approx(373.124, abs=0.01)
    assert stated.changed({"temperature": 600.0}).given.keys() == {"gas", "pressure", "temperature"}


def test_a_gauge_pressure_moves_the_dew_point_with_the_barometer():
    stated = Suction(gas="water", pressure="0 barg", saturated=True).at_ambient(0.8e5)
    assert stated.temperature == pytest.approx(366.64, abs=0.01)


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ({"saturated": True}, "pressure is missing"),
        ({"pressure": 1e5, "saturated": False}, "temperature is missing"),
        ({"pressure": 1e5, "temperature": 400.0, "saturated": True}, "give pressure with one of"),
        ({"temperature": 400.0, "superheat": 5.0}, "give pressure with one of"),
        ({"pressure": 300e5, "saturated": True}, "no dew point"),
    ],
)
def test_a_state_is_fixed_once(state, cause):
    with pytest.raises(InputError, match=cause):
        Suction(gas="water", **state)


def test_rounding_and_dry_air_are_listed_as_assumed():
    def paths(**state):
        return [assumption.path for assumption in Suction(**state).inferred(lambda _: None)]

    assert paths(gas="water", pressure="40 bar", temperature="250 degC") == ["temperature"]
    assert paths(gas="air", pressure=1e5, temperature=300.0) == ["relative_humidity"]
    assert paths(gas="air", pressure=1e5, temperature=300.0, dew_point=280.0) == []
    assert paths(gas="nitrogen", pressure=1e5, temperature=300.0) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("outlet", "warnings"),
    [({"outlet_temperature": "-30 degC"}, ["taken_as_saturated"]), ({"superheat": 0.0}, [])],
)
def test_an_evaporator_delivers_saturated_vapour(outlet, warnings):
    result = line(
        [Spec("inlet.flow", "chiller.heat", "1 MW")],
        inlet=Feed(gas="propane", temperature="-30 degC", saturated=True, flow=4.0),
        K=Stage(outlet_pressure="13 bar", isentropic_efficiency=0.75),
        condenser=Cooler(subcooling=0.0),
        valve=Valve(outlet_pressure="1.68 bar"),
        chiller=Heater(**outlet),
    ).solve()
    assert (result["inlet.flow"], codes(result)) == (pytest.approx(4.17, abs=0.005), warnings)
    assert_balanced(result)


@pytest.mark.parametrize("outlet", [{"outlet_temperature": "250 degC"}, {"superheat": "0 K"}])
def test_a_desuperheater_condenses_nothing(outlet):
    steam = Feed(gas="water", pressure="40 bar", temperature="400 degC", flow=1.0)
    result = line(inlet=steam, E=Cooler(**outlet)).solve()
    assert (result["E.duty"], result["E.condensate"]) == pytest.approx((3214.5e3 - 2800.8e3, 0), rel=1e-3)


@pytest.mark.parametrize(
    "steam",
    [
        {"steam_pressure": "40 bar", "steam_saturated": True},
        {"steam_temperature": BOILING, "steam_saturated": True},
        {"steam_pressure": "40 bar", "steam_superheat": "0 K"},
        {"steam_pressure": "40 bar", "steam_temperature": "250 degC"},
    ],
)
def test_a_turbine_on_saturated_steam(steam):
    turbine = SteamTurbine(drives="main", isentropic_efficiency=0.75, exhaust_pressure="0.1 bar", **steam)
    drop = 1e3 * (2800.8 - 191.81 - 2392.1 * (6.0696 - 0.6492) / 7.4996)
    assert driven(turbine)["D.steam_flow"] == pytest.approx(1e6 / 0.75 / drop, rel=3e-4)
    hot = turbine.changed({"steam_pressure": 40e5, "steam_temperature": 673.15})
    assert (hot.steam_saturated, hot.steam_superheat) == (False, None)


def test_a_turbine_names_its_own_keys():
    with pytest.raises(InputError, match="steam_temperature is missing"):
        SteamTurbine(drives="main", isentropic_efficiency=0.75, exhaust_pressure=1e4, steam_pressure=40e5)


def test_an_expander_takes_wet_steam():
    def expanded(efficiency, *pressures):
        wheels = {
            f"X{p}": Expander(outlet_pressure=1e3 * p, isentropic_efficiency=efficiency) for p in pressures
        }
        return line(inlet=Feed(gas="water", pressure=15e5, temperature=533.15, flow=5.0), **wheels).solve()

    assert expanded(0.85, 200, 50)["total.power"] == pytest.approx(-2.57e6, abs=5e3)
    assert expanded(1.0, 200, 50)["total.power"] == pytest.approx(expanded(1.0, 50)["total.power"], rel=1e-8)
