"""Runs of one value that chance makes, and those that it does not."""

from itertools import groupby

import numpy as np
import pytest

from polytrain.studies.measured.plant.frozen import _stuck


def stuck_rows(values):
    runs = [(value, list(rows)) for value, rows in groupby(range(len(values)), values.__getitem__)]
    return list(_stuck(runs, has_stops=False))


@pytest.mark.parametrize("noise", [3.0, 3.3, 6.0])
def test_a_year_of_rounded_noise_is_not_frozen_but_half_a_day_of_one_value_is(noise):
    for seed in range(30):
        values = np.random.default_rng(seed).normal(0, noise, 8760).round().tolist()
        assert stuck_rows(values) == []
    values[100:112] = [40.0] * 12
    assert stuck_rows(values) == [list(range(100, 112))]
