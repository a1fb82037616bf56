"""The limits and corrections of similarity, against their published forms."""

from math import log10, sqrt

import pytest
from scipy.optimize import brentq

from polytrain.correlations import ptc10
from polytrain.correlations.similarity import loss_ratio


@pytest.mark.for_mutants
def test_the_reynolds_limits_of_a_shop_test_narrow_below_800_000_without_a_step():
    assert ptc10.reynolds_limits(7.999e5)[1] == pytest.approx(100 * 8e5, rel=0.01)
    lowest, highest = ptc10.reynolds_limits(1e5)
    assert (lowest, log10(highest)) == pytest.approx((9e4, 68.205 + 80.65 - 64.008 * sqrt(5)))


@pytest.mark.for_mutants
@pytest.mark.parametrize(
    ("specified", "limits"), [(0.1, (0.0, 0.361)), (0.5, (0.362, 0.661)), (1.2, (1.158, 1.27))]
)
def test_the_mach_limits_of_a_shop_test(specified, limits):
    assert ptc10.mach_limits(specified) == pytest.approx(limits)


@pytest.mark.for_mutants
@pytest.mark.parametrize(("reynolds", "roughness"), [(2e4, 1e-5), (1e5, 1e-3), (1e7, 1e-4)])
def test_the_reynolds_correction_on_a_friction_factor_found_by_bisection(reynolds, roughness):
    def darcy(number):
        return brentq(lambda f: 1.74 - 2 * log10(2 * roughness + 18.7 / number / sqrt(f)) - f**-0.5, 1e-3, 1)

    own, test = (0.3 + 0.7 * darcy(number) / darcy(1e30) for number in (reynolds, 3e5))
    assert loss_ratio(reynolds, 3e5, roughness) == pytest.approx(own / test)
