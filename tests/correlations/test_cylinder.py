import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain.correlations import cylinder, cylinder_defaults
from polytrain.correlations.cylinder_defaults import valve_loss


@pytest.mark.parametrize(
    "default",
    [
        lambda p: cylinder_defaults.expansion_exponent(p, 1.4),
        lambda p: cylinder_defaults.compression_exponent(p, 1.4),
        cylinder_defaults.clearance,
        cylinder_defaults.pressure_coefficient,
        cylinder_defaults.packing_leakage,
        lambda p: -cylinder_defaults.valve_loss(p, piston_speed=7),
    ],
)
def test_defaults_have_neither_steps_nor_kinks(default):
    values = np.array([default(p) for p in np.geomspace(1e4, 1e8, 10000)])
    values /= np.ptp(values)
    assert 0 <= np.diff(values).min() <= np.diff(values).max() < 4e-3
    assert abs(np.diff(values, 2)).max() < 4e-5


@given(loss=st.floats(0.02, 0.5), exponent=st.floats(1.1, 1.67))
def test_no_other_ratio_is_more_efficient(loss, exponent):
    def efficiency(ratio):
        return math.log(ratio) / ((ratio * (1 + loss)) ** (1 - 1 / exponent) - 1)

    best = cylinder.best_stage_ratio(loss, exponent)
    assert efficiency(best) > max(efficiency(0.99 * best), efficiency(1.01 * best))


@pytest.mark.for_mutants
def test_a_piston_s_valves_lose_less_on_a_light_gas_and_more_at_speed():
    air = 7.545 / 1e6**0.3
    assert valve_loss(1e6, 3.5, 0.02896 / 8) == pytest.approx(air / 4)
    assert valve_loss(1e6, 7.0, 0.02896) == pytest.approx(4 * air)
    assert valve_loss(1e8, low_loss=True) == pytest.approx(2.654 / 100)
