import math

import pytest
from scipy.integrate import solve_ivp

from polytrain.correlations.side_cavity import swirl_profile


def mean(rings):
    return sum(k for _, k in rings) / len(rings)


@pytest.mark.parametrize(
    ("flow", "entering"), [(2e-4, 0.7), (3e-3, 0.65), (-2e-4, 0.5), (-2e-3, 0.5), (1e-5, 0.8)]
)
def test_profile_is_that_of_a_stiff_integration(flow, entering):
    def slopes(x, y):
        k = y[0]
        drag = (0.55 * k / 0.45) ** 1.75 - math.copysign(abs(1 - k) ** 1.75, 1 - k)
        return [0.079 * x**1.6 / (flow * 1e7**0.2) * drag - 2 * k / x, k]

    ends = (1.0, 0.5) if flow > 0 else (0.5, 1.0)
    exact = abs(solve_ivp(slopes, ends, [entering, 0.0], method="Radau", rtol=1e-9).y[1, -1]) / 0.5
    assert mean(swirl_profile(flow, 1e7, 0.5, entering)) == pytest.approx(exact, rel=4e-3)


def test_a_strong_flow_keeps_its_angular_momentum():
    for inner, swirl in swirl_profile(1e3, 1e7, 0.6, 0.3):
        assert swirl == pytest.approx(0.3 / (inner + 0.02) ** 2, rel=3e-3)


def test_no_step_as_the_flow_reverses():
    assert mean(swirl_profile(1e-10, 1e7, 0.4, 0.8)) == pytest.approx(
        mean(swirl_profile(-1e-10, 1e7, 0.4, 0.5)), abs=1e-5
    )


@pytest.mark.parametrize("flow", [1e-4, 3e-4, 1e-3, -1e-4])
def test_near_the_law_that_poncet_chauve_and_le_gal_fitted_to_their_measurements(flow):
    inner, swirl = swirl_profile(flow, 4e6, 0.5, 0.55)[5]
    x = inner + 0.025
    through = flow / 2 * (4e6 * x * x) ** 0.2 / x**3
    assert swirl == pytest.approx(2 * (5.9 * through + 0.63) ** (5 / 7) - 1, rel=0.12)
