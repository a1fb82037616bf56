"""Drivers and prices, against closed forms and steam tables."""

import pytest

from polytrain import (
    Ambient,
    Cooler,
    Flowsheet,
    GasTurbine,
    InputError,
    Motor,
    Prices,
    Product,
    Shaft,
    Stage,
    SteamTurbine,
)
from polytrain.kit.roles import Context
from polytrain.show.column_reports import column_reports
from polytrain.show.views import view_of
from tests.flowsheet.cases import codes
from tests.trains import PERFECT_AIR, feed

RATING = {
    "columns": ["ambient temperature [degC]", "power [kW]", "heat rate [kJ/kWh]"],
    "rows": [[0, 2200, 11400], [30, 1800, 12600]],
}
STEAM = {"steam_pressure": "40 bar", "steam_temperature": "400 degC", "exhaust_pressure": "0.1 bar"}
# Steam tables: 3214.5 kJ/kg and 6.7714 kJ/(kg K); at 0.1 bar, 191.81 + 2392.1 x and 0.6492 + 7.4996 x.
STEAM_DROP = 1e3 * (3214.5 - 191.81 - 2392.1 * (6.7714 - 0.6492) / 7.4996)


def driven(driver, ambient=None, **more):
    """A shaft that takes 1 MW."""
    units = {
        "inlet": feed(PERFECT_AIR),
        "K": Stage(polytropic_head=80e3, polytropic_efficiency=0.8, shaft="main"),
        "E": Cooler(outlet_temperature=300.0),
        "main": Shaft(speed=8000),
        "outlet": Product(),
    }
    chain = "inlet -> K -> E -> outlet"
    return Flowsheet(units | more | {"D": driver}, [chain], ambient=ambient or Ambient()).solve()


@pytest.mark.parametrize(("rated", "efficiency"), [(1e6, 0.96), (2e6, 0.95)])
def test_motor_passes_through_its_two_points(rated, efficiency):
    result = driven(Motor(drives="main", rated_power=rated, efficiency=0.96, half_load_efficiency=0.95))
    assert result["total.electric_power"] == pytest.approx(1e6 / efficiency, rel=1e-7)
    assert codes(result) == []


def test_converter_and_overload():
    result = driven(Motor(drives="main", rated_power=1e6, efficiency=0.96, drive_efficiency=0.97))
    assert result["total.driver_power"] == pytest.approx(1e6 / 0.96 / 0.97, rel=1e-7)
    assert codes(driven(Motor(drives="main", rated_power=0.9e6))) == ["driver_overload"]


def test_steam_flow_and_wetness_from_the_tables():
    result = driven(SteamTurbine(drives="main", isentropic_efficiency=0.75, **STEAM))
    assert result["total.steam_flow"] == pytest.approx(1e6 / 0.75 / STEAM_DROP, rel=2e-4)
    quality = (3214.5 - 0.75e-3 * STEAM_DROP - 191.81) / 2392.1
    assert result["D.exhaust_wetness"] == pytest.approx(1 - quality, abs=2e-4)
    assert result["D.exhaust_temperature"] == pytest.approx(273.15 + 45.81, abs=0.01)
    assert result["total.electric_power"] == 0


def test_steam_turbine_at_half_load_and_off_speed():
    turbine = SteamTurbine(
        drives="main", isentropic_efficiency=0.75, rated_power=2e6, rated_speed=1e4, **STEAM
    )
    assert driven(turbine)["D.steam_flow"] == pytest.approx(0.55 * 2e6 / (0.75 * 0.96 * STEAM_DROP), rel=2e-4)
    with pytest.raises(InputError, match="below boiling"):
        driven(turbine.changed({"steam_temperature": "200 degC"}))


def test_gas_turbine_between_its_rows():
    result = driven(GasTurbine(drives="main", rating=RATING), Ambient(temperature="15 degC"))
    fuel = (0.25 + 0.75 / 2) * 2e6 * 12000 / 3600
    assert (result["D.load"], result["total.fuel_power"]) == pytest.approx((0.5, fuel), rel=1e-7)
    assert result["total.co2_flow"] == pytest.approx(fuel / 50e6 * 44.0095 / 16.0425, rel=2e-4)


def test_gas_turbine_in_hot_thin_air():
    result = driven(
        GasTurbine(drives="main", rating=RATING), Ambient(temperature="45 degC", pressure=0.6 * 101325)
    )
    assert result["D.available_power"] == pytest.approx(0.6 * 1600e3)
    assert sorted(codes(result)) == ["ambient_off_table", "driver_overload"]


def rated_by(*headings):
    rows = [[0, 2200, 11400, 500], [30, 1800, 12600, 520]]
    rating = {"columns": list(headings), "rows": [row[: len(headings)] for row in rows]}
    return GasTurbine(drives="main", rating=rating)


@pytest.mark.parametrize(
    "headings",
    [
        ("Ambient temp [degC]", "Output [kW]", "Heat rate [kJ/kWh LHV]", "Temperature [degC]"),
        ("Inlet air temperature [degC]", "Power [kW]", "Heat rate (LHV) [kJ/kWh]", "Heat rate HHV [kJ/kWh]"),
    ],
)
def test_gas_turbine_takes_the_right_columns_and_says_which(headings):
    result = driven(rated_by(*headings), Ambient(temperature="15 degC"))
    assert result["total.fuel_power"] == pytest.approx(0.625 * 2e6 * 12000 / 3600, rel=1e-7)
    assert codes(result) == []
    (column_report,) = column_reports(view_of(result))
    assert [use.meaning for use in column_report.used] == ["ambient temperature", "power", "heat rate"]
    assert column_report.unused == (headings[3].partition(" [")[0],)


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        (("ambient [degC]", "power [kW]", "heat rate HHV [kJ/kWh]"), "higher heating value"),
        (("ambient [degC]", "power [kW]", "heat rate [kJ/kWh HHV]"), "higher heating value"),
        (("T1 [degC]", "power [kW]", "heat rate [kJ/kWh]", "temperature [degC]"), "too hot or cold"),
    ],
)
def test_gas_turbine_refuses_columns_of_another_meaning(headings, cause):
    with pytest.raises(InputError, match=cause):
        rated_by(*headings)


def test_gas_turbine_says_when_its_air_is_assumed():
    assert codes(driven(GasTurbine(drives="main", rating=RATING))) == ["ambient_assumed"]


def test_energy_without_a_price_is_not_free_in_silence():
    turbine = SteamTurbine(drives="main", isentropic_efficiency=0.75, **STEAM)
    (warning,) = driven(turbine, prices=Prices(electricity_per_kwh=0.1)).warnings
    assert (warning.code, warning.values["keys"]) == ("not_priced", "steam_per_tonne")
    assert codes(driven(turbine, prices=Prices(steam_per_tonne=0.0))) == []


def test_cost_per_hour():
    prices = Prices(
        electricity_per_kwh=0.1, steam_per_tonne=20, fuel_per_gj=8, co2_per_tonne=50, water_per_m3=0.05
    )
    water = 0.05 * 3.6 * 1e6 / 41800
    motor = driven(Motor(drives="main", rated_power=1e6, efficiency=0.96), prices=prices)
    assert motor["total.cost_per_hour"] == pytest.approx(100 / 0.96 + water, rel=1e-4)
    steam = driven(SteamTurbine(drives="main", isentropic_efficiency=0.75, **STEAM), prices=prices)
    assert steam["total.cost_per_hour"] == pytest.approx(20 * 3600e3 / 0.75 / STEAM_DROP + water, rel=2e-4)
    gas = driven(GasTurbine(drives="main", rating=RATING), Ambient(temperature="15 degC"), prices=prices)
    assert gas["total.cost_per_hour"] == pytest.approx(8 * 15 + 50 * 0.3 * 2.743 + water, rel=1e-4)


@pytest.mark.for_mutants
def test_a_generator_s_efficiency_is_what_it_gives_over_what_it_takes():
    results = (
        Motor(drives="main", rated_power=1e6, efficiency=0.96).supply(-1e6, None, Context(Ambient())).results
    )
    loss = 1e6 / 0.96 - 1e6
    assert results["electric_power"] == pytest.approx(loss - 1e6)
    assert results["running_efficiency"] == pytest.approx(1 - loss / 1e6)


@pytest.mark.for_mutants
def test_at_half_load_a_converter_keeps_a_quarter_of_its_loss_and_half_of_the_rest():
    motor = Motor(drives="main", rated_power=1e6, efficiency=0.96)
    plain, converted = (
        unit.supply(0.5e6, None, Context(Ambient())).results["electric_power"]
        for unit in (motor, motor.changed({"drive_efficiency": 0.97}))
    )
    assert converted - plain == pytest.approx((0.25 + 0.75 / 2) * (1e6 / 0.96 / 0.97 - 1e6 / 0.96))
