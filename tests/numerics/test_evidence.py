import numpy as np
import pytest
from scipy.stats import multivariate_normal

from polytrain.numerics import components
from polytrain.numerics.evidence import Candidates, explanations


def candidates(effects, readings, odds=0.1, positive=0.5):
    """Each column is a cause of its own, and the noise is white."""
    count = effects.shape[1]
    prior, ones = np.full(count, np.log(odds)), np.ones(count)
    square, projection = (effects**2).sum(axis=0), readings @ effects
    return Candidates(
        square,
        projection,
        lambda j: effects[:, j] @ effects,
        ones,
        np.arange(count),
        prior,
        prior,
        positive * ones,
        ones,
    )


@pytest.mark.parametrize("seed", range(5))
def test_weights_are_those_of_the_normal_densities(seed):
    random = np.random.default_rng(seed)
    effects = random.normal(size=(12, 5))
    readings = effects[:, 1] + random.normal(size=12)

    def density(chosen):
        own = effects[:, list(chosen)]
        return multivariate_normal(cov=np.eye(12) + own @ own.T).pdf(readings) * 0.1 ** len(chosen)

    found = explanations(candidates(effects, readings))
    assert len(found) > 1
    for each in found:
        assert each.weight / found[0].weight == pytest.approx(density(each.chosen) / density(found[0].chosen))
    subsets = [[j for j in range(5) if code >> j & 1] for code in range(32)]
    assert list(found[0].chosen) == max(subsets, key=density)


def test_a_decoy_that_resembles_two_effects_together_gives_way_to_them():
    effects = np.random.default_rng(0).normal(size=(40, 3)) * 4
    effects[:, 2] = (effects[:, 0] + effects[:, 1] + 0.3 * effects[:, 2]) / 2
    assert explanations(candidates(effects, effects[:, 0] + effects[:, 1]))[0].chosen == (0, 1)


def test_twins_share_the_weight_unless_one_has_the_wrong_sign():
    effects = np.outer(np.full(9, 3.0), [1, -1])
    even = {each.chosen: each.weight for each in explanations(candidates(effects, effects[:, 0]))}
    assert even[0,] == pytest.approx(even[1,])
    leaning = {
        each.chosen: each.weight for each in explanations(candidates(effects, effects[:, 0], 0.1, 0.9))
    }
    assert leaning[0,] == pytest.approx(9 * leaning[1,], rel=1e-3)


def test_the_variances_of_two_sources_are_learnt():
    random, times = np.random.default_rng(2), 150
    signatures = np.tile([[1.0, 1.0], [0.0, 1.0]], (times, 1, 1))
    amounts = random.normal(size=(times, 2)) * [0.3, 2.0]
    white = components.Component(np.eye(times), np.ones(2), np.zeros(2), np.full(2, np.inf))
    readings, known = amounts @ signatures[0].T, np.zeros((2 * times, 2 * times))
    (found,) = components.learnt(readings, signatures, known, [white], [white.guess], 4)
    assert found == pytest.approx((amounts**2).mean(axis=0), rel=0.03)
