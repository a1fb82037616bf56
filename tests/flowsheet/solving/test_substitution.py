import numpy as np
import pytest

from polytrain.flowsheet.solving.substitution import Iterate, broyden_passes


def settled(matrix, offset, known):
    """Of x = matrix · x + offset: the fixed point, the slopes met and the number of passes."""
    passes = []

    def evaluate(x):
        passes.append(x)
        return Iterate(x, (matrix @ x + offset - x).tolist(), payload=None, trace_error=0.0)

    point, secants = broyden_passes(evaluate, evaluate([0.0] * len(offset)), known)
    assert point.x == pytest.approx(np.linalg.solve(np.eye(len(offset)) - matrix, offset), abs=1e-9)
    return secants, len(passes)


@pytest.mark.parametrize("seed", range(10))
def test_the_slopes_of_a_like_problem_save_passes(seed):
    chance = np.random.default_rng(seed)
    matrix = chance.uniform(-0.25, 0.25, (3, 3))
    known, _ = settled(matrix, chance.normal(size=3), [])
    offset = chance.normal(size=3)
    assert settled(matrix, offset, known)[1] < settled(matrix, offset, [])[1]


@pytest.mark.parametrize("seed", range(10))
def test_the_slopes_of_an_unlike_problem_lead_to_the_same_point(seed):
    chance = np.random.default_rng(seed)
    known, _ = settled(chance.uniform(-0.25, 0.25, (3, 3)), chance.normal(size=3), [])
    assert known
    settled(chance.uniform(-0.25, 0.25, (3, 3)), chance.normal(size=3), known)
