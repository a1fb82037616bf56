"""Gaps that the fresh sample of validation/mutations.py showed. That script leaves this file out."""

from math import atan2, degrees, pi, radians, sin, sqrt

import pytest

from polytrain import PressureLoss
from tests.trains import PERFECT_AIR, feed, line
from tests.units.test_centrifugal import OPEN, VANED, rate
from tests.units.test_centrifugal_losses import MEAN


def test_fittings_lose_their_velocity_heads():
    density = 5e5 / 287 / 300
    drop = 3 * density * (10 / (density * pi / 4 * 0.3**2)) ** 2 / 2
    bends = PressureLoss(diameter=0.3, loss_coefficient=3)
    result = line(inlet=feed(PERFECT_AIR, pressure=5e5), bends=bends).solve()
    assert result["outlet.pressure"] == pytest.approx(sqrt(5e5**2 - 2 * 5e5 * drop))


@pytest.mark.parametrize("lead", [0.11, 0.2])
def test_the_mean_angle_of_a_helical_inducer_of_any_lead(lead):
    hub, tip, mean = (degrees(atan2(lead, diameter)) for diameter in (0.12, 0.27, MEAN))
    found = rate(OPEN.changed({"impeller.hub_inlet_angle": hub, "impeller.tip_inlet_angle": tip}), 3.0)
    assert found["incidence"] + found["inlet_relative_angle"] == pytest.approx(mean)


def test_a_splitter_counts_as_half_a_vane_in_carter_s_deviation():
    found = rate(VANED.changed({"diffuser.splitters": 19}), 3.0)
    solidity = 1.5 * 19 * (0.375 - 0.28) / sin(radians(24)) / (pi * (0.28 + 0.375))
    assert found["stations.diffuser_exit.flow_angle"] == pytest.approx(30 - 0.26 * 12 / sqrt(solidity))
