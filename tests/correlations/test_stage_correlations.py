import math
from math import pi, sin, sqrt

import pytest
from fluids.friction import Churchill_1977
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from polytrain.correlations.blade_line import graded_line
from polytrain.correlations.impeller import disc_friction, wiesner_slip
from polytrain.correlations.impeller_losses import exit_blockage, wall_friction
from polytrain.correlations.passages import cascade_opening
from polytrain.correlations.stator_losses import Section, vaneless_stall_angle, volute


@given(decade=st.floats(1, 8), roughness=st.floats(0, 0.05))
def test_wall_friction_agrees_with_fluids(decade, roughness):
    assert 4 * wall_friction(10**decade, roughness) == pytest.approx(Churchill_1977(10**decade, roughness))


def test_wiesner_slip_grows_only_once_the_blades_are_too_short():
    angle, plain = math.radians(65), math.sqrt(math.sin(math.radians(65))) / 20**0.7
    assert wiesner_slip(20, angle, 0.69) == pytest.approx(plain)  # the limit is 0.691
    assert wiesner_slip(20, angle, 0.8455) == pytest.approx(1 - (1 - plain) * (1 - 0.5**3), rel=2e-3)


def test_the_opening_between_radial_vanes_is_the_perpendicular():
    # Spokes diverge, so the nearest point of the next one is its leading edge.
    assert cascade_opening(1.0, 2.0, math.pi / 2, math.pi / 2, 12) == pytest.approx(
        2 * math.sin(math.pi / 12)
    )


def test_the_opening_between_logarithmic_spirals():
    def distance(wrap):
        radius = math.exp(wrap * math.tan(0.35))
        return math.hypot(radius * math.cos(wrap - math.pi / 10) - 1, radius * math.sin(wrap - math.pi / 10))

    least = min(distance(step / 5000) for step in range(2500))
    assert cascade_opening(1.0, 1.4, 0.35, 0.35, 20) == pytest.approx(least, rel=1e-3)


def test_volute_losses_equal_the_integrals_of_their_source():
    def radius(angle):
        return 0.014 + 0.047 * angle / math.tau

    def velocity(angle):
        return 0.9 * angle / math.tau / (math.pi * radius(angle) ** 2)

    def mismatch(angle):
        return (25.0 / (0.29 + radius(angle)) - velocity(angle)) ** 2 / 2 / math.tau

    def rubbing(angle):
        return (
            0.02 * velocity(angle) ** 2 / 2 * (0.29 + radius(angle)) / (2 * radius(angle)) * angle / math.tau
        )

    wraps = [(step + 0.5) / 400 for step in range(400)]
    sections = [Section(wrap, radius(wrap * math.tau), 0.29 + radius(wrap * math.tau)) for wrap in wraps]
    expected = (30.0**2 / 2, quad(mismatch, 0, math.tau)[0], quad(rubbing, 0, math.tau)[0])
    assert volute(sections, 0.9, 30.0, 25.0, 0.02) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("width", "mach", "degrees"),
    [(0.05, 0.0, 9.2), (0.05, 1.2, 13.6), (0.1, 0.8, 16.6), (0.3, 0.8, 23.7), (0.4, 0.0, 20.8)],
)
def test_the_stall_angle_follows_senoo_and_kinoshita(width, mach, degrees):
    assert math.degrees(vaneless_stall_angle(width, mach)) / 0.88 == pytest.approx(degrees, abs=1.0)


@pytest.mark.for_mutants
@pytest.mark.parametrize(("reynolds", "factor"), [(1e5, 1.09), (1e6, 10.9 / 10**1.2), (1e7, 0.54)])
def test_disc_friction_rises_at_low_reynolds_numbers(reynolds, factor):
    power = disc_friction(2.0, 0.4, 250.0, 2.0 * 250.0 * 0.4 / reynolds)
    assert power == pytest.approx(factor / 1000 * 2.0 * 0.16 * 250**3)


@pytest.mark.for_mutants
def test_aungier_s_exit_blockage_term_by_term():
    blockage = 0.1 / 1.25 * sqrt(1.5 * 0.03 / 0.02) + 0.31 * 1.2**2 * 1.25 * 0.1 + 0.001 / 0.04
    expected = 0.7 * blockage / (1 + 16 * blockage**4) ** 0.25
    assert exit_blockage(0.1, 1.5, 1.25, 1.2, 0.02, 0.03, 0.2, 0.001) == pytest.approx(expected)


@pytest.mark.for_mutants
def test_a_graded_blade_has_a_relative_velocity_that_is_linear_in_radius():
    points = graded_line((0.15, 0.25), (0.5, 0.8), (90.0, 70.0), 18, 0.003)

    def relative(point):
        meridional = 90 - 200 * (point.radius - 0.15)
        return meridional / (sin(point.angle) - 18 * 0.003 / (2 * pi * point.radius))

    first, middle, last = points[0], points[len(points) // 2], points[-1]
    assert (first.angle, last.angle, middle.radius) == pytest.approx((0.5, 0.8, 0.2))
    assert relative(middle) == pytest.approx((relative(first) + relative(last)) / 2)
