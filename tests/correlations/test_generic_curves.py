"""Generic curves keep a valid shape, whatever their parameters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain.correlations.generic_curves import Shape, limits, performance
from polytrain.units.generic_stage import BENDS, VANE_BOUNDS, GenericStage

FACTOR = st.floats(0.01, 20)
SHAPES = st.builds(
    Shape,
    mach=st.floats(0.1, 2.0),
    surge=st.floats(0.1, 0.999),
    choke=st.floats(1.001, 4),
    work_slope=st.floats(0.01, 3),
    peak=st.floats(0.3, 2),
    peak_sharpness=st.floats(0, 20),
    surge_shift=st.floats(0, 4),
    vane_work=FACTOR,
    vane_flow=FACTOR,
    vane_loss=FACTOR,
    vane_recirculation=FACTOR,
    choke_loss=FACTOR,
    choke_shift=st.floats(-3, 3),
    mach_work=st.floats(-1, 1),
    mach_efficiency=st.floats(-1, 1),
)
SPEEDS, ANGLES = st.floats(0.3, 1.3), st.floats(*VANE_BOUNDS)
quickly = settings(max_examples=60, derandomize=True, deadline=None)
STAGE = GenericStage(
    diameter=0.5,
    design_flow_coefficient=0.08,
    design_tip_mach=0.9,
    design_work_coefficient=0.6,
    design_efficiency=0.82,
)


def head(shape, flow, mach, angle):
    work, efficiency = performance(shape, flow, mach, angle)
    return work * efficiency


def falls(values):
    return bool(np.all(np.diff(values) < 0))


@quickly
@given(SHAPES, SPEEDS, ANGLES)
def test_head_rises_from_choke_to_surge_and_beyond(shape, speed, angle):
    mach = speed * shape.mach
    surge, choke = limits(shape, mach, angle)
    assert 0 < surge < choke
    flows = [*np.linspace(0.5 * surge, surge, 30)[:-1], *np.linspace(surge, 1.1 * choke, 60)]
    assert falls([head(shape, flow, mach, angle) for flow in flows])


@quickly
@given(SHAPES, SPEEDS, st.floats(0.1, 2))
def test_closing_the_vanes_lowers_the_head_and_both_limits(shape, speed, flow):
    mach, angles = speed * shape.mach, np.linspace(*VANE_BOUNDS, 31)
    surges, chokes = zip(*(limits(shape, mach, angle) for angle in angles), strict=True)
    assert falls(surges)
    assert falls(chokes)
    assert falls([head(shape, flow, mach, angle) for angle in angles])
    assert falls([head(shape, surge, mach, angle) for surge, angle in zip(surges, angles, strict=True)])


@quickly
@given(st.fixed_dictionaries({name: st.floats(bend.lower, bend.upper) for name, bend in BENDS.items()}))
def test_no_bend_moves_the_design_point_or_leaves_it_outside_the_limits(bends):
    shape = STAGE.bent(bends).shape
    surge, choke = limits(shape, shape.mach, 0.0)
    assert surge < 1 < choke
    assert performance(shape, 1.0, shape.mach, 0.0) == pytest.approx((1, 1))


def test_no_bend_at_all_leaves_the_curves():
    assert STAGE.bent(dict.fromkeys(BENDS, 0.0)).shape == pytest.approx(STAGE.shape)


def test_choke_stays_where_it_is_when_surge_moves():
    assert STAGE.changed({"surge_ratio": 0.95}).shape.choke == STAGE.shape.choke


@pytest.mark.parametrize("name", BENDS)
def test_each_bend_moves_the_curves_without_a_kink(name):
    def figures(value):
        shape = STAGE.bent({name: value}).shape
        points = (performance(shape, flow, 1.0, 30.0) for flow in (0.7, 0.85, 1.2))
        return [*limits(shape, 1.0, 30.0), *(each for point in points for each in point)]

    def greatest_change_of_slope(count):
        values = np.linspace(BENDS[name].lower / 2, BENDS[name].upper / 2, count)
        slopes = np.diff([figures(value) for value in values], axis=0) / (values[1] - values[0])
        return abs(np.diff(slopes, axis=0)).max()

    # At a kink the change would stay as the steps shrink.
    assert 0 < greatest_change_of_slope(240) < 0.5 * greatest_change_of_slope(60)
