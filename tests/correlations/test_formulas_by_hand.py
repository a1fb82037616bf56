"""Correlations against ht, fluids, and their published forms worked out by hand."""

from math import log10, pi, sin, sqrt

import pytest
from fluids.control_valve import size_control_valve_g
from ht.conv_tube_bank import Nu_Zukauskas_Bejan
from scipy.optimize import brentq

from polytrain.correlations import ptc10
from polytrain.correlations.blade_line import graded_line
from polytrain.correlations.cylinder_defaults import valve_loss
from polytrain.correlations.heat_transfer import gas_film_ratio
from polytrain.correlations.impeller import disc_friction
from polytrain.correlations.impeller_losses import exit_blockage
from polytrain.correlations.similarity import loss_ratio
from polytrain.correlations.valve import choking_drop_ratio, valve_flow


def film(mass_flux, cp, viscosity, prandtl=0.7, tube=0.02):
    nusselt = Nu_Zukauskas_Bejan(mass_flux * tube / viscosity, prandtl, 20, 0.04, 0.05)
    return nusselt * cp * viscosity / prandtl / tube


@pytest.mark.parametrize("gas", [(12.0, 1000.0, 2e-5), (20.0, 2200.0, 2e-5), (20.0, 1000.0, 1.1e-5)])
def test_a_gas_film_follows_zukauskas_at_one_prandtl_number(gas):
    known = (20.0, 1000.0, 2e-5)
    ratios = (now / then for now, then in zip(gas, known, strict=True))
    assert gas_film_ratio(*ratios) == pytest.approx(film(*gas) / film(*known))


@pytest.mark.parametrize("k", [1.13, 1.67])
@pytest.mark.parametrize("outlet", [6e5, 1e5])
def test_a_valve_on_other_gases_than_air_has_the_kv_of_fluids(k, outlet):
    density, normal_density = 10e5 * 0.044 / (8.31446 * 300), 101325 * 0.044 / (8.31446 * 273.15)
    flow = valve_flow(50.0, 10e5, density, 1 - outlet / 10e5, choking_drop_ratio(0.6, k))
    kv = size_control_valve_g(300.0, 44.0, 1e-5, k, 1.0, 10e5, outlet, flow / normal_density, xT=0.6)
    assert kv == pytest.approx(50.0, rel=3e-3)


def test_a_piston_s_valves_lose_less_on_a_light_gas_and_more_at_speed():
    air = 7.545 / 1e6**0.3
    assert valve_loss(1e6, 3.5, 0.02896 / 8) == pytest.approx(air / 4)
    assert valve_loss(1e6, 7.0, 0.02896) == pytest.approx(4 * air)
    assert valve_loss(1e8, low_loss=True) == pytest.approx(2.654 / 100)


@pytest.mark.parametrize(("reynolds", "factor"), [(1e5, 1.09), (1e6, 10.9 / 10**1.2), (1e7, 0.54)])
def test_disc_friction_rises_at_low_reynolds_numbers(reynolds, factor):
    power = disc_friction(2.0, 0.4, 250.0, 2.0 * 250.0 * 0.4 / reynolds)
    assert power == pytest.approx(factor / 1000 * 2.0 * 0.16 * 250**3)


def test_the_reynolds_limits_of_a_shop_test_narrow_below_800_000_without_a_step():
    assert ptc10.reynolds_limits(7.999e5)[1] == pytest.approx(100 * 8e5, rel=0.01)
    lowest, highest = ptc10.reynolds_limits(1e5)
    assert (lowest, log10(highest)) == pytest.approx((9e4, 68.205 + 80.65 - 64.008 * sqrt(5)))


@pytest.mark.parametrize(
    ("specified", "limits"), [(0.1, (0.0, 0.361)), (0.5, (0.362, 0.661)), (1.2, (1.158, 1.27))]
)
def test_the_mach_limits_of_a_shop_test(specified, limits):
    assert ptc10.mach_limits(specified) == pytest.approx(limits)


def test_aungier_s_exit_blockage_term_by_term():
    blockage = 0.1 / 1.25 * sqrt(1.5 * 0.03 / 0.02) + 0.31 * 1.2**2 * 1.25 * 0.1 + 0.001 / 0.04
    expected = 0.7 * blockage / (1 + 16 * blockage**4) ** 0.25
    assert exit_blockage(0.1, 1.5, 1.25, 1.2, 0.02, 0.03, 0.2, 0.001) == pytest.approx(expected)


@pytest.mark.parametrize(("reynolds", "roughness"), [(2e4, 1e-5), (1e5, 1e-3), (1e7, 1e-4)])
def test_the_reynolds_correction_on_a_friction_factor_found_by_bisection(reynolds, roughness):
    def darcy(number):
        return brentq(lambda f: 1.74 - 2 * log10(2 * roughness + 18.7 / number / sqrt(f)) - f**-0.5, 1e-3, 1)

    own, test = (0.3 + 0.7 * darcy(number) / darcy(1e30) for number in (reynolds, 3e5))
    assert loss_ratio(reynolds, 3e5, roughness) == pytest.approx(own / test)


def test_a_graded_blade_has_a_relative_velocity_that_is_linear_in_radius():
    points = graded_line((0.15, 0.25), (0.5, 0.8), (90.0, 70.0), 18, 0.003)

    def relative(point):
        meridional = 90 - 200 * (point.radius - 0.15)
        return meridional / (sin(point.angle) - 18 * 0.003 / (2 * pi * point.radius))

    first, middle, last = points[0], points[len(points) // 2], points[-1]
    assert (first.angle, last.angle, middle.radius) == pytest.approx((0.5, 0.8, 0.2))
    assert relative(middle) == pytest.approx((relative(first) + relative(last)) / 2)
