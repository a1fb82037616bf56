"""Feeds, resistances, coolers, valves and seals, against ht, fluids, CoolProp and closed forms."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids.control_valve import Kv_to_Cv
from ht import effectiveness_from_NTU
from scipy.integrate import trapezoid

from polytrain import (
    AntiSurge,
    Cooler,
    DirectContactCooler,
    Flowsheet,
    PressureLoss,
    Product,
    RatedSeal,
    Separator,
    Shaft,
)
from tests.flowsheet.values.test_rotor import leak
from tests.mapped_trains import mapped
from tests.trains import PERFECT_AIR, feed, line


def test_a_scaled_pressure_drop_is_a_fixed_number_of_velocity_heads():
    heads_per_area_squared = 2e3 / (10**2 / (2 * 1.2))
    loss = PressureLoss(pressure_drop=2e3, reference_flow=10.0, reference_density=1.2)
    result = line(inlet=feed(PERFECT_AIR, pressure=3e5, flow=15.0), filter=loss).solve()
    density = 3e5 / 287 / 300
    assert result["filter.pressure_drop"] == pytest.approx(heads_per_area_squared * 15**2 / (2 * density))


def test_an_anti_surge_valve_sized_in_cv_passes_what_its_kv_does():
    def recycled(**size):
        units = {
            "main": Shaft(speed=10000),
            "inlet": feed(PERFECT_AIR, flow=6.5),
            "K1": mapped(),
            "E1": Cooler(outlet_temperature=300.0),
            "outlet": Product(),
            "asv": AntiSurge(protects=["K1"], **size),
        }
        result = Flowsheet(units, ["inlet -> K1 -> E1 -> outlet", "E1 -> asv -> K1"]).solve()
        assert result["asv.opening"] == 1
        return result["asv.mass_flow"]

    assert recycled(cv=Kv_to_Cv(100.0)) == pytest.approx(recycled(kv=100.0), rel=1e-4)


def test_a_cooler_s_ua_on_another_gas_and_at_other_flows():
    first = {"gas_constant": 287.0, "isentropic_exponent": 1.4, "viscosity": 2e-5}
    second = {"gas_constant": 518.0, "isentropic_exponent": 1.3, "viscosity": 1.2e-5}
    first_cp, second_cp = 287 * 1.4 / 0.4, 518 * 1.3 / 0.3
    water_cp = (PropsSI("H", "P", 4e5, "T", 310, "Water") - PropsSI("H", "P", 4e5, "T", 300, "Water")) / 10
    design = {"gas": first, "pressure": 3e5, "temperature": 400.0, "flow": 10.0, "outlet_temperature": 310.0}
    cooler = Cooler(design=design | {"coolant_temperature": 300.0, "coolant_flow": 25.0}, water_flow=40.0)
    result = line(inlet=feed(second, 3e5, 400.0, 6.0), E=cooler).solve()

    duty = 10 * first_cp * 90
    hot_end = 100 - duty / (25 * water_cp)
    known = duty * np.log(hot_end / 10) / (hot_end - 10)
    gas_film = 0.6**0.6 * second_cp / first_cp * 0.6**0.4
    ua = known / (0.7 / gas_film + 0.3 / 1.6**0.8)
    assert result["E.ua"] == pytest.approx(ua)
    share = effectiveness_from_NTU(ua / (6 * second_cp), 6 * second_cp / (40 * water_cp), "counterflow")
    assert result["E.outlet.temperature"] == pytest.approx(400 - 100 * share)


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


@pytest.mark.parametrize(("below", "is_liquid"), [(0.05, False), (0.3, True)])
def test_only_a_feed_within_a_tenth_of_a_kelvin_of_its_dew_point_is_taken_as_vapour(below, is_liquid):
    temperature = PropsSI("T", "P", 5e5, "Q", 1, "Propane") - below
    result = line(inlet=feed("propane", 5e5, temperature), E=Cooler(outlet_temperature=330.0)).solve()
    expected = PropsSI("D", "P", 5e5, "Q", 0 if is_liquid else 1, "Propane")
    assert result["inlet.density"] == pytest.approx(expected, rel=2e-3)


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


def test_a_separator_reports_the_fall_to_its_outlet_pressure():
    units = {
        "inlet": feed("air", 6e5),
        "S": Separator(to_branch={"oxygen": 0.5}, outlet_pressure=5.5e5),
        "outlet": Product(),
        "side": Product(),
    }
    result = Flowsheet(units, ["inlet -> S -> outlet", "S.branch -> side"]).solve()
    assert result["S.pressure_drop"] == pytest.approx(0.5e5)


def test_a_turbulent_seal_leaks_in_step_with_its_gap():
    rated = {"gas": "air", "pressure": 4e5, "temperature": 350.0, "outlet_pressure": 1e5, "flow": 0.002}
    assert leak(RatedSeal(rated=rated, gap_factor=3)) == pytest.approx(0.006)


def test_the_ua_of_dense_carbon_dioxide_whose_cp_peaks_near_the_inlet():
    cooler = Cooler(outlet_temperature=308.0, water_temperature=285.0, water_flow=100.0)
    result = line(inlet=feed("CO2", 90e5, 318.0, 2.0), E=cooler).solve()
    temperatures = np.linspace(308.0, 318.0, 200)
    heat = 2 * PropsSI("H", "P", 90e5, "T", temperatures, "CO2")
    gaps = temperatures - 285 - (heat - heat[0]) / (100 * 4188)
    assert result["E.ua"] == pytest.approx(trapezoid(1 / gaps, heat), rel=1e-3)


def test_a_tower_reports_its_pressure_drop():
    tower = DirectContactCooler(water_temperature=295.0, approach=3.0, pressure_drop=8e3)
    result = line(inlet=feed("air", 6e5, 370.0), E=tower).solve()
    assert (result["E.pressure_drop"], result["outlet.pressure"]) == pytest.approx((8e3, 5.92e5))
