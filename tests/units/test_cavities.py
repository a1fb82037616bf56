"""The gas beside a wheel, against scipy's integration of the manual's equations."""

from math import copysign, log, pi, sqrt

import pytest
from scipy.integrate import solve_ivp

from polytrain.kit.cavities import Gap, WheelFaces

WHEEL = WheelFaces(
    tip_diameter=0.5,
    eye_diameter=0.27,
    hub_diameter=0.12,
    hub_seal_diameter=0.12,
    tip_speed=250.0,
    swirl=0.65,
    pressure=15e5,
    density=15.0,
    viscosity=2e-5,
    exponent=1.4,
    eye_pressure=10e5,
    momentum=0.0,
)


@pytest.mark.for_mutants
@pytest.mark.parametrize("inflow", [0.3, 1.0, -0.3])
def test_the_pressure_at_a_seal_follows_the_swirl_of_the_gas_that_leaks(inflow):
    phi, reynolds = inflow / (15 * pi * 0.25**2 * 250), 15 * 250 * 0.25 / 2e-5

    def slopes(x, values):
        k = values[0]
        drag = (0.55 * k / 0.45) ** 1.75 - copysign(abs(1 - k) ** 1.75, 1 - k)
        return 0.079 * x**1.6 / (phi * reynolds**0.2) * drag - 2 * k / x, 15 / 15e5 * (250 * k) ** 2 * x

    span, entering = ((1.0, 0.6), 0.65) if inflow > 0 else ((0.6, 1.0), 0.5)
    fall = abs(solve_ivp(slopes, span, [entering, 0.0], rtol=1e-8).y[1, -1])
    assert log(15e5 / WHEEL.cavity(inflow, 0.3, False).at(0.3)) == pytest.approx(fall, rel=2e-3)


@pytest.mark.for_mutants
def test_balance_holes_are_an_orifice_at_the_mean_density():
    back = WHEEL._replace(back_seal=Gap(0.3, 4e-4, 3), hole_area=2e-4).back(0.0, 0.12, False)
    chamber = back.inner.at(0.3)
    assert chamber > 11e5
    density = 15 * (chamber + 10e5) / 2 / 15e5
    assert back.hole_flow == pytest.approx(2e-4 * sqrt(2 * density * (chamber - 10e5)))


@pytest.mark.for_mutants
def test_with_no_flow_the_gas_turns_as_a_body_right_down_to_the_shaft():
    field = WHEEL.cavity(0.0, 0.3, False)
    assert field.swirl == pytest.approx(0.45)
    for diameter in (0.4, 0.2):
        fall = 15 / 15e5 * (0.45 * 250) ** 2 * (1 - (diameter / 0.5) ** 2) / 2
        assert log(15e5 / field.at(diameter)) == pytest.approx(fall, rel=2e-3)
