"""A quick, seeded part of validation/envelope.py."""

import importlib
from pathlib import Path

import pytest

# Seeds past the first thirty once exposed a fault each.
FEASIBLE = [*range(30), 45, 47, 203]
PLANTS = {
    "parallel": [0, 2, 16, 23, 164, 189, 2097, 2116, 3223, 4140, 4229],
    "condensing": [0, 3, 25],
    "compander": [0, 1],
}
INFEASIBLE = [*range(0, 50, 5), 650, 655, 980]


@pytest.fixture
def envelope(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "validation")
    return importlib.import_module("envelope")


@pytest.mark.slow
@pytest.mark.parametrize("seed", FEASIBLE)
def test_random_train_converges(envelope, seed):
    assert envelope.feasible(seed)["fault"] is None


@pytest.mark.slow
@pytest.mark.parametrize(("family", "seed"), [(f, seed) for f, seeds in PLANTS.items() for seed in seeds])
def test_random_plant_gives_its_known_results(envelope, family, seed):
    assert envelope.feasible(seed, family)["fault"] is None


@pytest.mark.slow
def test_a_start_from_surge_does_not_keep_a_station_there(envelope):
    plant = envelope.random_plant("parallel", 2083)
    hotter = plant.train.solve({"inlet.temperature": plant.train.units["inlet"].temperature + 1})
    assert hotter["total.surge_margin"] < 0
    assert envelope.stable_state_fault(plant, plant.train.solve(start=hotter)) is None


@pytest.mark.slow
def test_a_control_on_one_machine_leaves_no_other_on_the_rising_side_of_its_curve(envelope):
    assert "second_root" not in envelope.feasible(4140, "parallel")


@pytest.mark.slow
@pytest.mark.parametrize("seed", INFEASIBLE)
def test_impossible_train_names_the_cause(envelope, seed):
    assert envelope.infeasible(seed)["fault"] is None
