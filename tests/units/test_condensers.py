"""Coolers on pure fluids and on steam, against an integral over CoolProp's states."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from polytrain import Cooler, InputError
from polytrain.properties import equilibrium_ph
from tests.trains import feed, line

WATER = {"water_temperature": 298.0, "water_flow": 40.0, "gas_film_share": 0}


def cooled(gas, pressure, temperature, **inputs):
    return line(inlet=feed(gas, pressure, temperature, 1.0), E=Cooler(separates=False, **inputs)).solve()


def integral(result, temperature_at, steps=400):
    duty, rise = result["E.duty"], result["E.coolant_outlet_temperature"] - 298
    shares = [(step + 0.5) / steps for step in range(steps)]
    start = result["inlet.enthalpy"]
    return sum(duty / steps / (temperature_at(start - x * duty) - 298 - rise * (1 - x)) for x in shares)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gas", "pressure", "temperature", "inputs"),
    [
        ("water", 1e5, 400.0, {"subcooling": 3.0}),
        ("water", 1e5, 500.0, {"ua": 1500.0}),
        ("propane", 15e5, 350.0, {"ua": 2000.0}),  # stays gas, though the water is below its dew point
        ("propane", 25e5, 330.0, {"ua": 2000.0}),  # stays liquid
    ],
)
def test_ua_of_a_pure_fluid(gas, pressure, temperature, inputs):
    result = cooled(gas, pressure, temperature, **WATER, **inputs)
    expected = integral(result, lambda enthalpy: PropsSI("T", "P", pressure, "H", enthalpy, gas))
    assert result["E.ua"] == pytest.approx(expected, rel=2e-3)


def test_condensing_steam_is_not_rated():
    with pytest.raises(InputError, match="a pure fluid condenses"):
        cooled("water", 1e5, 500.0, ua=3000.0, **WATER)


@pytest.mark.slow
@pytest.mark.parametrize(("share", "pressure"), [(0.9, 5e5), (0.99, 1e5), (0.4, 8e5)])
def test_ua_of_a_gas_that_is_largely_steam(share, pressure):
    result = cooled({"water": share, "air": 1 - share}, pressure, 450.0, outlet_temperature=330.0, **WATER)
    inlet = result.stream("inlet").state
    expected = integral(result, lambda enthalpy: equilibrium_ph(inlet, pressure, enthalpy).temperature)
    assert result["E.ua"] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("gas", "pressure"), [({"C1": 80, "nC5": 20}, 20e5), ({"water": 10, "air": 90}, 6e5), ("water", 1e5)]
)
def test_a_wet_design_point_gives_itself(gas, pressure):
    design = {"gas": gas, "pressure": pressure, "temperature": 330.0, "flow": 1.0}
    design |= {"outlet_temperature": 310.0, "coolant_temperature": 298.0, "coolant_temperature_rise": 5.0}
    assert cooled(gas, pressure, 330.0, design=design)["outlet.temperature"] == pytest.approx(310, abs=1e-6)


@pytest.mark.for_mutants
def test_a_condenser_s_ua_is_that_of_its_three_zones():
    cooler = Cooler(subcooling=5.0, water_temperature=290.0, water_flow=30.0)
    result = line(inlet=feed("propane", 14e5, 350.0, 2.0), E=cooler).solve()
    boiling = PropsSI("T", "P", 14e5, "Q", 1, "Propane")
    temperatures = np.array([350.0, boiling, boiling, boiling - 5])
    known = [("T", 350.0), ("Q", 1), ("Q", 0), ("T", boiling - 5)]
    heat = 2 * np.array([PropsSI("H", "P", 14e5, *second, "Propane") for second in known])
    gaps = temperatures - 290 - (heat - heat[-1]) / (30 * 4182)
    assert result["E.ua"] == pytest.approx(
        sum(-np.diff(heat) * np.diff(np.log(gaps)) / np.diff(gaps)), rel=2e-3
    )
