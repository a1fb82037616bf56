"""Searches along one variable, on functions whose answers are known."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain.numerics.searching import edge_between, edge_from, fixed_point, root_between, root_from

edges, powers, sides = st.floats(0.5, 2.0), st.floats(0.5, 3.0), st.sampled_from([-1, 1])


@given(edges, powers)
def test_roots_from_a_bracket_and_from_a_guess(root, power):
    assert root_between(lambda x: x**power - root**power, 0.0, 3.0) == pytest.approx(root, abs=1e-10)
    assert root_from(lambda x: power * math.log(x / root), 10.0)[0] == pytest.approx(root, rel=1e-10)


def test_a_function_that_never_crosses_has_no_root():
    assert root_from(lambda x: 1.0, 1.0) is None


@given(edges, sides)
def test_bisection_brackets_the_edge_from_either_side(edge, side):
    inside, outside = edge_between(lambda x: side * x < side * edge, 1 - 2 * side, 1 + 2 * side, 1e-9)
    assert side * inside < side * edge <= side * outside <= side * inside + 1e-9


@given(edges, powers, sides, st.sampled_from(["measured", "fails beyond", "no measure"]))
def test_an_edge_is_found_just_inside_whatever_lies_beyond_it(edge, power, side, kind):
    def distance(x):
        left = 1 - (x / edge) ** (side * power)
        return (
            left if kind == "measured" else None if left < 0 else left if kind == "fails beyond" else math.inf
        )

    found = edge_from(distance, 1.0, side, 1e-6).inside
    assert distance(found) >= 0
    assert found == pytest.approx(edge, rel=3e-6)


def test_no_edge_where_nothing_can_be_solved():
    assert edge_from(lambda x: None, 1.0, 1, 1e-6) is None


def test_a_fixed_point_and_one_that_does_not_exist():
    assert fixed_point(math.cos, 1.0)[::2] == (pytest.approx(0.7390851332151607), True)
    assert not fixed_point(lambda x: 2 * x, 1.0)[2]
