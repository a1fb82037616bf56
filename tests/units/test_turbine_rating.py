"""A gas turbine's table by speed and load, and its fuel; each value is worked out from the rows."""

import random

import pytest

from polytrain import Ambient, GasTurbine, InputError
from polytrain.kit.roles import Context
from tests.units.test_drivers import RATING

AIR, SPEED, POWER, RATE = "ambient temperature [degC]", "speed [rpm]", "power [MW]", "heat rate [kJ/kWh]"
TWO_SPEEDS = [[15, 6000, 10, 10600], [15, 3600, 7, 14000]]


def turbine(columns, rows, **more):
    return GasTurbine(drives="main", rating={"columns": columns, "rows": rows}, **more)


def supplied(unit, megawatts, speed=None, celsius=15):
    outcome = unit.supply(1e6 * megawatts, speed, Context(Ambient(temperature=273.15 + celsius)))
    return outcome.results, [notice.code for notice in outcome.warnings()]


def test_power_follows_the_speed():
    unit = turbine([AIR, SPEED, POWER, RATE], TWO_SPEEDS)
    results, warnings = supplied(unit, 8.26, 3600)
    assert (results["load"], warnings) == (pytest.approx(1.18), ["driver_overload"])
    assert supplied(unit, 8.5, 4800)[0]["heat_rate"] == pytest.approx(12300 / 3600)
    assert supplied(unit, 1, 3000)[1] == ["driver_off_table"]
    with pytest.raises(InputError, match="depends on the speed"):
        supplied(unit, 1)


def test_a_table_at_one_speed_warns_at_another():
    unit = turbine([AIR, SPEED, POWER, RATE], TWO_SPEEDS[:1])
    assert [supplied(unit, 5, speed)[1] for speed in (6000, 3600, None)] == [[], ["driver_off_table"], []]


def test_speeds_in_per_cent_need_their_reference():
    table = ["speed [%]", POWER, RATE], [[100, 10, 10600], [60, 7, 14000]]
    assert supplied(turbine(*table, rated_speed=6000.0), 7, 3600)[0]["load"] == pytest.approx(1)
    with pytest.raises(InputError, match="give rated_speed"):
        turbine(*table)


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        (["load [MW]", "efficiency"], [[2.5, 0.23], [5, 0.30], [10, 0.35]]),
        ([POWER, "thermal efficiency [%]"], [[10, 35], [5, 30], [2.5, 23]]),
        (["load [%]", POWER, "efficiency"], [[25, 2.5, 23], [50, 5, 30], [100, 10, 35]]),
        (["load", POWER, "efficiency"], [[0.25, 10, 23], [0.5, 10, 30], [1, 10, 35]]),
    ],
)
def test_part_load_in_any_layout(columns, rows):
    unit = turbine(columns, rows)
    results, warnings = supplied(unit, 5)
    assert (results["running_efficiency"], results["load"], warnings) == (pytest.approx(0.3), 0.5, [])
    assert supplied(unit, 7.5)[0]["fuel_power"] == pytest.approx(1e6 * (5 / 0.3 + 10 / 0.35) / 2)
    assert supplied(unit, 1)[1] == ["driver_off_table"]


def test_a_full_grid_gives_each_row_back_in_any_order():
    draw = random.Random(1)
    rows = [
        [air, speed, load * (10 - air / 10) * speed / 6000, draw.uniform(11000, 12000)]
        for air in (0, 15, 35)
        for speed in (4000, 5000, 6000)
        for load in (0.5, 0.75, 1)
    ]
    draw.shuffle(rows)
    unit = turbine([AIR, SPEED, "load [MW]", RATE], rows)
    for air, speed, load, rate in rows:
        results, warnings = supplied(unit, load, speed, air)
        assert (3600 * results["heat_rate"], warnings) == (pytest.approx(rate), [])


def test_a_temperature_with_one_row_borrows_the_effects_of_speed_and_load():
    rows = [*TWO_SPEEDS, [15, 6000, 5, 13250], [35, 6000, 8, 11000]]
    unit = turbine([AIR, SPEED, "load [MW]", RATE], rows)
    assert supplied(unit, 1, 3600, 35)[0]["available_power"] == pytest.approx(0.7 * 8e6)
    assert 3600 * supplied(unit, 4, 6000, 35)[0]["heat_rate"] == pytest.approx(1.25 * 11000)


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        ([AIR, POWER, RATE], [[15, 10, 10600], [15, 9, 10700]], "one row for each"),
        (["altitude [m]", POWER, RATE], [[0, 10, 10600], [900, 9, 10700]], "one row for each"),
        (["Tamb [degC]", POWER, RATE], [[0, 10, 10600], [30, 9, 10700]], "headed 'ambient temperature'"),
        (["load [%]", RATE], [[50, 13000], [100, 10600]], "add a column 'power'"),
        (["load [MW]", "efficiency"], [[5, 0.15], [10, 0.35]], "fuel must rise"),
        (["load [MW]", "efficiency HHV"], [[5, 0.3], [10, 0.35]], "higher heating value"),
    ],
)
def test_tables_that_could_be_misread_are_refused(columns, rows, cause):
    with pytest.raises(InputError, match=cause):
        turbine(columns, rows)


@pytest.mark.parametrize(
    ("heat", "molar_mass", "carbon"),
    [("35.81 MJ/Nm3", 16.043, 1), ("33.95 MJ/Sm3", 16.043, 1), ("1618.7 Btu/scf", 30.07, 2)],
)
def test_a_heating_value_by_volume_gives_methane_and_ethane_back(heat, molar_mass, carbon):
    results, _ = supplied(GasTurbine(drives="main", rating=RATING, heating_value=heat), 1)
    moles = results["fuel_molar_flow"]
    assert results["fuel_flow"] / moles == pytest.approx(molar_mass / 1e3, rel=0.01)
    assert results["co2_flow"] / moles == pytest.approx(carbon * 44.01e-3, rel=0.01)


def test_a_heating_value_keeps_its_basis():
    unit = GasTurbine(drives="main", rating=RATING, heating_value="38 MJ/Sm3", fuel_molar_mass="19 g/mol")
    results, _ = supplied(unit, 1)
    assert results["fuel_flow"] == pytest.approx(results["fuel_power"] / 38e6 * 42.2925 * 0.019, rel=1e-5)
    doubled = unit.changed({"heating_value": 2 * unit.heating_value, "co2_per_fuel": 2.7})
    assert supplied(doubled, 1)[0]["fuel_flow"] == pytest.approx(results["fuel_flow"] / 2)
    assert "co2_per_fuel" in [assumption.path for assumption in unit.inferred(lambda _: None)]
