"""The fit of a reduced model, on made-up machines whose regimes and limits are known in closed form."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pytest

from polytrain.errors import ChokeError
from polytrain.quantities import POWER, RATIO
from polytrain.studies.rating.reduced.fitting import fit_formulas
from polytrain.studies.rating.reduced.formulas import Choice, Input
from polytrain.studies.rating.reduced.outputs import Wish
from polytrain.studies.rating.reduced.points import first_design
from polytrain.studies.rating.reduced.probing import Sample
from polytrain.studies.rating.reduced.ranges import Range
from polytrain.studies.rating.reduced.refining import refine
from polytrain.studies.rating.reduced.regimes import rests, switches
from polytrain.studies.rating.reduced.regression import Factors, bounded, grow, separate
from polytrain.studies.rating.reduced.samples import Sampler, Samples, tour


class Machine(NamedTuple):
    """Stands for a train: `law` gives a point's sample."""

    law: object
    outputs: tuple

    def solver(self):
        return self

    def answer(self, overrides):
        return self.law(*map(float, overrides.values()))


def reduced(law, size, outputs=("power",), budget=900):
    ranges = [Range(Input(f"x{index}", RATIO, -1.0, 1.0, 0.0), (f"x{index}",)) for index in range(size)]
    sampler, random = Sampler(Machine(law, outputs), ranges, None, int), np.random.default_rng(0)
    fit = partial(fit_formulas, [each.input for each in ranges], [], [Wish(o, POWER, 1e-3) for o in outputs])
    verdict = refine(
        sampler, sampler.solve(first_design(size, min(40 * size, budget // 4), random)), fit, budget, random
    )
    assert sampler.count <= budget
    return verdict.drawn_in()


def against_truth(verdict, law, count=4000):
    """Return the formulas' validity, the true one, and the errors where both hold, at fresh points."""
    points = np.random.default_rng(7).uniform(-1.1, 1.1, (count, verdict.fresh.points.shape[1])).clip(-1, 1)
    reading, truth = verdict.candidate.at(points), [law(*point) for point in points.tolist()]
    valid = np.array([each.error is None and min(each.limits.values(), default=0) >= 0 for each in truth])
    both = valid & reading.valid
    true = np.array([each.outputs for each, is_used in zip(truth, both, strict=True) if is_used]).T
    return reading, valid, abs(verdict.candidate.errors(reading.outputs[:, both], true)).max(axis=1)


@pytest.mark.parametrize("seed", range(4))
def test_growth_finds_the_very_terms_of_a_sparse_polynomial(seed):
    random = np.random.default_rng(seed)
    x = random.uniform(-1, 1, (4, 300))
    a, b, c = random.uniform(0.5, 2, 3)
    fit = grow(Factors(x, 4, 4), a + b * x[0] * x[2] ** 2 - c * x[1], np.full(300, 1e-6), 100)
    assert dict(zip(fit.terms, fit.coefficients, strict=True)) == pytest.approx(
        {(): a, (0, 2, 2): b, (1,): -c}
    )


def test_growth_does_not_follow_noise():
    random = np.random.default_rng(0)
    x, fresh = random.uniform(-1, 1, (2, 3, 400))
    fit = grow(Factors(x, 3, 3), x[0] + random.normal(0, 0.01, 400), np.full(400, 1e-5), 150)
    assert abs(fit.at(Factors(fresh, 3, 3)) - fresh[0]).max() < 0.02


def test_a_bounded_fit_is_least_squares_until_a_bound_holds():
    columns, values, ones = np.ones((1, 3)), np.array([1.0, 3.0, 0.0]), np.ones(3)
    lowest = np.array([1.0, 3.0, -np.inf])
    assert bounded(columns, lowest, np.array([1.0, 3.0, 5.0]), ones) == pytest.approx([2.0])
    assert bounded(columns, lowest, values, ones) == pytest.approx([4 / 3])


def test_a_circle_is_separated_by_a_quadratic():
    x = np.random.default_rng(0).uniform(-1, 1, (2, 300))
    inside = (x**2).sum(axis=0) < 0.5
    fit = separate(Factors(x, 2, 2), inside, np.ones(300))
    assert max(map(len, fit.terms)) == 2
    assert ((fit.at(Factors(x, 2, 2)) > 0) == inside).all()


def test_two_signals_of_one_border_make_one_switch_and_a_face_makes_none():
    x = np.random.default_rng(0).uniform(-1.2, 1.2, 200).clip(-1, 1)
    signals = {"valve": np.maximum(-x, 0), "margin": 0.1 + np.maximum(x, 0), "smooth": 3 + x}
    (switch,) = switches(signals, abs(x) < 1)
    assert switch.name == "valve above 0"
    assert not switch.has_jump
    assert switch.other == pytest.approx(np.maximum(x, 0))
    assert rests(signals["smooth"], abs(x) < 1) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_tour_visits_each_point_once_and_crosses_the_highest_border_once(seed):
    random = np.random.default_rng(seed)
    points, regimes = random.random((60, 3)), random.integers(8, size=60)
    order = tour(points, regimes.tolist())
    assert sorted(order) == list(range(60))
    assert np.count_nonzero(np.diff(regimes[order] >= 4)) == 1


def four_valves(x, y, z):
    flows = [max(s, 0.0) for s in (x - 0.3 * y * y, y + 0.2 * z - 0.4, z - 0.3 * x * y + 0.2, -x - y - 1)]
    power = 10 + np.exp(0.5 * x) + y * z + sum((1 + 0.3 * z) * flow for flow in flows)
    return Sample((power, flows[0]), {}, {f"valve{index}": flow for index, flow in enumerate(flows)})


@pytest.mark.slow
def test_independent_kinks_are_fitted_without_a_piece_for_each_combination():
    verdict = reduced(four_valves, 3, ("power", "flow"))
    reading, _, errors = against_truth(verdict, four_valves)
    assert verdict.passes
    assert (errors <= verdict.stated).all()
    assert len(verdict.candidate.signs) == 4
    assert reading.valid.all()
    assert not any(isinstance(step, Choice) for step in verdict.candidate.formulas.steps)
    shut = verdict.candidate.at(np.array([[-0.5, 0.1, 0.9], [-0.01, 0.0, 0.0]]))
    assert shut.outputs[1].tolist() == [0.0, 0.0]


def limited(x, y):
    if (x - 1) ** 2 + (y - 1) ** 2 < 0.6:
        return Sample(error=ChokeError("beyond choke").of_unit("K2").notice)
    limits = {("K1", "surge"): 0.1 * (x + 0.6 + 0.2 * np.sin(2 * y)), ("K1", "speed"): 0.4 + 0.01 * x}
    return Sample((5 + np.sin(x) + x * y,), limits)


@pytest.mark.slow
def test_valid_is_never_true_past_a_limit_or_without_a_solution_and_gives_up_little():
    verdict = reduced(limited, 2)
    reading, valid, errors = against_truth(verdict, limited)
    assert not (reading.valid & ~valid).any()
    assert (valid & ~reading.valid).sum() < 0.04 * valid.sum()
    assert (errors <= verdict.stated).all()
    found = verdict.candidate.formulas.evaluate({"x0": [0.9, -0.9, 0.0], "x1": [0.9, 0.0, 0.0]})
    assert found["cause"].tolist() == ["there is no solution: K2 is choked", "K1 is in surge", ""]
    assert found["margins"].keys() == {"solution (K2 is choked)", "K1 surge"}
    assert found["margins"]["K1 surge"][2] == pytest.approx(0.06, abs=0.003)


def levelling_off(x, y):
    return Sample((5 + x * y,), {("K1", "travel"): 0.2 * np.arctan(4 * (0.6 - x - y))})


@pytest.mark.parametrize("seed", range(4))
def test_no_island_seems_valid_far_past_a_limit_where_nothing_was_solved(seed):
    points = np.random.default_rng(seed).uniform(-1, 1, (300, 2))
    points = points[points.sum(axis=1) < 1.0]
    samples = Samples(points, [levelling_off(*point) for point in points], 1)
    inputs = [Input(f"x{index}", RATIO, -1.0, 1.0, 0.0) for index in range(2)]
    candidate = fit_formulas(inputs, [], [Wish("power", POWER, 1e-3)], samples)
    fresh = np.random.default_rng(9).uniform(-1.1, 1.1, (4000, 2)).clip(-1, 1)
    valid = candidate.at(fresh).valid
    assert not valid[fresh.sum(axis=1) > 0.62].any()
    assert valid[fresh.sum(axis=1) < 0.55].all()


def tripping(x, y):
    room = x + 0.3 + 0.2 * y * y
    vented = 0.0 if room > 0 else 3 + 0.2 * y
    return Sample((10 + x * y + vented,), {("K1", "surge"): 0.1 + 0.2 * max(room, 0.0)}, {"vent": vented})


@pytest.mark.slow
def test_a_jump_is_kept_sharp_and_its_doubtful_strip_is_not_valid():
    verdict = reduced(tripping, 2)
    reading, _, errors = against_truth(verdict, tripping)
    assert verdict.passes
    assert (errors <= verdict.stated).all()
    assert reading.valid.mean() > 0.98
    assert "jump" in verdict.candidate.formulas.evaluate({"x0": -0.3, "x1": 0.0})["cause"]


@pytest.mark.slow
def test_a_step_that_no_signal_shows_is_found_and_not_passed():
    verdict = reduced(lambda x, y: Sample((10 + x + 0.5 * (x + y * y > 0.4),)), 2, budget=400)
    assert not verdict.passes
    assert verdict.stated[0] > 0.02


@pytest.mark.slow
def test_no_point_that_judges_the_formulas_was_fitted():
    verdict = reduced(limited, 2, budget=200)
    fresh, fitted = ({*map(tuple, each.points.tolist())} for each in (verdict.fresh, verdict.fitted))
    assert len(fresh) == len(verdict.fresh) >= 60
    assert fresh.isdisjoint(fitted)
    assert verdict.allowance > 1.5  # since the check is short
