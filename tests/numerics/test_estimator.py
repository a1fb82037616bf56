"""The estimator against the closed forms of linear regression, and differences against calculus."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain import SolveError
from polytrain.numerics.differences import jacobian
from polytrain.numerics.estimator import Parameter, estimate


@given(st.integers(0, 10**6), st.floats(0.1, 10))
def test_a_linear_model_gives_the_normal_equations_values_and_covariance(seed, prior):
    chance = np.random.default_rng(seed)
    design, deviations, readings = (
        chance.normal(size=(9, 3)),
        chance.uniform(0.1, 1, 9),
        chance.normal(size=9),
    )
    starts, scales = chance.normal(size=3), chance.uniform(0.5, 2, 3)
    parameters = [
        Parameter(start, scale=scale, prior=prior) for start, scale in zip(starts, scales, strict=True)
    ]
    found = estimate(lambda values: design @ values, readings, deviations, parameters, tolerance=1e-12)
    weighted, pull = design / deviations[:, None], np.diag((prior * scales) ** -2)
    covariance = np.linalg.inv(weighted.T @ weighted + pull)
    values = covariance @ (weighted.T @ (readings / deviations) + pull @ starts)
    assert found.values == pytest.approx(values, abs=1e-6)
    assert found.covariance * np.outer(scales, scales) == pytest.approx(covariance, abs=1e-7)
    assert found.residuals == pytest.approx((readings - design @ values) / deviations, abs=1e-5)


def test_parameters_that_only_act_together_are_grouped():
    free = [Parameter(0.0, prior=100.0)] * 4
    found = estimate(lambda p: [p[0] + p[2], 2 * (p[0] + p[2]), p[1], p[3]], [1, 2, 3, 4], [0.1] * 4, free)
    assert found.indistinct() == [[0, 2]]


@pytest.mark.parametrize("start", [0.0, 0.5])
def test_bounds_hold_and_a_start_may_lie_on_one(start):
    free = [Parameter(start, 0.0, 1.0)]
    assert estimate(lambda p: [p[0]], [2.0], [1.0], free).values == pytest.approx([1.0], abs=1e-6)
    assert estimate(lambda p: [p[0]] * 2, [0.2, 0.4], [1, 1], free).values == pytest.approx([0.3], abs=1e-6)


def cube_below_two(values):
    if values[0] > 2:
        raise SolveError("too far")
    return np.array([values[0] ** 3])


def test_a_step_without_a_value_is_shortened_but_such_a_start_is_an_error():
    assert estimate(cube_below_two, [7.0], [1.0], [Parameter(0.3)]).values == pytest.approx([7 ** (1 / 3)])
    with pytest.raises(SolveError, match="too far"):
        estimate(cube_below_two, [7.0], [1.0], [Parameter(3.0)])


@pytest.mark.parametrize("central", [False, True])
def test_a_difference_turns_round_at_an_edge_and_at_a_bound(central):
    two, one = np.array([2.0]), np.array([1.0])
    assert jacobian(cube_below_two, two, two**3, [1e-7], central=central) == pytest.approx(12, rel=1e-6)
    assert jacobian(abs, 0 * one, 0 * one, [1e-7], (-1, 0), central) == pytest.approx(-1)
    assert np.isnan(jacobian(abs, one, one, [1e-7], (1, 1), central)).all()
