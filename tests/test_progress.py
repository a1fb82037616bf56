"""Callbacks follow every study, and stop it."""

import threading

import pytest

import polytrain as pt
from tests.commands import EXAMPLES
from tests.trains import feed, line, stage

RATING = pt.load(EXAMPLES / "da500-rating.toml")
STUDIES = {
    "solve": lambda **more: RATING.solve(**more),
    "sensitivities": lambda **more: RATING.solve().sensitivities("total.power", "inlet.flow", **more),
    "map": lambda **more: pt.train_map(RATING, **more),
    "thrust": lambda **more: pt.thrust_envelope(pt.load(EXAMPLES / "air-drum.toml"), **more),
    "minimise": lambda **more: pt.minimise(RATING, "total.power", {"E1.fouling": (0, 0.2)}, **more),
    "sweep": lambda **more: pt.sweep(RATING, {"E1.fouling": [0, 0.1]}, **more),
    "share": lambda **more: pt.share(pt.load(EXAMPLES / "new/plant.toml"), **more),
    "staging": lambda **more: pt.staging(EXAMPLES / "duty-oxygen.toml", **more),
    "design": lambda **more: pt.design(EXAMPLES / "duty-oxygen.toml", **more),
    "piston": lambda **more: pt.design_piston(EXAMPLES / "duty-piston-air.toml", **more),
    "scale": lambda **more: pt.scale(RATING, gas="air", **more),
    "shop test": lambda **more: pt.evaluate(EXAMPLES / "shop-test.toml", **more),
    "log": lambda **more: pt.evaluate(EXAMPLES / "plant-data.toml", **more),
    "calibrate": lambda **more: pt.calibrate(EXAMPLES / "plant-calibration.toml", **more),
}


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_each_is_cancelled_at_once(study):
    seen = []

    def stop(progress):
        seen.append(progress)
        raise StopIteration

    with pytest.raises(pt.CancelledError) as caught:
        STUDIES[study](callback=stop)
    assert (len(seen), caught.value.code) == (1, "cancelled")


def test_a_solve_counts_its_passes_names_its_strategy_and_keeps_its_result():
    seen = []
    result = RATING.solve(callback=seen.append)
    assert [progress.passes for progress in seen] == list(range(1, len(seen) + 1))
    assert {(progress.total, progress.strategy) for progress in seen} == {(None, "cold start")}
    assert result["total.power"] == RATING.solve()["total.power"]
    RATING.solve({"inlet.temperature": 305.0}, start=result, callback=seen.append)
    assert seen[-1].strategy == "warm start"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sweep_counts_its_rows_and_keeps_those_that_were_done(workers):
    train, counts = line(inlet=feed(), K=stage()), []

    def until_three(progress):
        counts.append((progress.done, progress.total))
        if progress.done == 3:
            raise StopIteration

    with pytest.raises(pt.CancelledError) as caught:
        pt.sweep(train, {"inlet.flow": [1, 2, 3, 4, 5]}, workers=workers, callback=until_three)
    assert list(caught.value.rows["inlet.flow"]) == [1, 2, 3]
    assert sorted({count for count in counts if count[1]}) == [(done, 5) for done in range(4)]


def test_a_callback_s_own_error_is_not_taken_for_a_failed_point():
    def faulty(progress):
        if progress.passes:
            raise pt.SolveError("mine")

    with pytest.raises(pt.SolveError, match=r"^mine"):
        STUDIES["sweep"](callback=faulty)
    with pytest.raises(pt.InputError, match="callback: expected a function"):
        RATING.solve(callback=True)


def test_a_callback_does_not_hear_other_threads_or_later_solves():
    seen = []

    def solving_elsewhere(progress):
        seen.append(progress)
        thread = threading.Thread(target=RATING.solve)
        thread.start()
        thread.join()

    line(inlet=feed(), K=stage()).solve(callback=solving_elsewhere)
    RATING.solve()
    assert len(seen) == 1
