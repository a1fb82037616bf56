"""Implicit derivatives against differences between whole solves, and what they cost in passes."""

import pytest

import polytrain as pt
from polytrain import quantities as q
from polytrain.progress import watched
from tests.commands import EXAMPLES

CASES = {
    "vanes": (
        "main-air",
        {},
        ["inlet.temperature", "outlet.pressure", "outlet.molar_flow", "ambient.pressure"],
    ),
    "blow-off": (
        "main-air",
        {"outlet.molar_flow": 420.0},
        ["inlet.pressure", "blow_off.margin", "bull.speed"],
    ),
    "seals": ("air-drum", {}, ["inlet.temperature", "inlet.flow", "main.speed", "inlet.relative_humidity"]),
    "pistons": ("recip-air", {}, ["inlet.temperature", "outlet.pressure", "inlet.pressure"]),
    "datasheet": ("datasheet-air", {}, ["inlet.flow", "MAC.water_temperature", "MAC.head_factor"]),
}
OUTPUTS = ["total.shaft_power", "outlet.temperature", "total.duty"]


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_they_are_the_differences_of_cold_solves(name):
    file, overrides, inputs = CASES[name]
    train = pt.load(EXAMPLES / f"{file}.toml").changed(overrides)
    result = train.solve()
    found = result.sensitivities(OUTPUTS, inputs)
    for path in inputs:
        owner, _, key = path.partition(".")
        value = getattr(train.units.get(owner), key, None) or result[path]
        below, above = (
            train.solve({path: q.Measure(value * x, getattr(value, "quantity", q.RATIO))})
            for x in (1 - 3e-5, 1 + 3e-5)
        )
        for output in OUTPUTS:
            slope = (above[output] - below[output]) / (6e-5 * float(value))
            assert found[output, path] == pytest.approx(
                slope, rel=1e-4, abs=1e-5 * result[output] / float(value)
            )


def passes_of(work):
    seen = []
    with watched(seen.append):
        work()
    return seen[-1].passes if seen else 0


def test_an_input_costs_about_three_passes():
    result = pt.load(EXAMPLES / "main-air.toml").solve()
    inputs = [
        "inlet.relative_humidity",  # along its pressure the power is curved enough to need two more passes
        "outlet.molar_flow",
        "outlet.pressure",
        "E1.water_temperature",
    ]
    assert passes_of(lambda: result.sensitivities("total.shaft_power", inputs)) <= 4 + 3 * len(inputs)


@pytest.mark.slow
def test_iterating_over_a_result_solves_nothing_yet_lists_the_range():
    result, paths = pt.load(EXAMPLES / "air-separation.toml").solve(), []
    assert passes_of(lambda: (len(result), paths.extend(result))) == 0
    assert "OC.total.turndown" in paths
    assert "total.turndown" not in paths
    assert set(paths) == {
        f"{name}.{key}" for name in {p.partition(".")[0] for p in paths} for key in result.section(name)
    }


@pytest.mark.slow
def test_a_target_of_zero_is_met_from_a_start_that_is_all_but_exact():
    plant, seen = pt.load(EXAMPLES / "air-separation.toml"), []
    result = plant.solve()
    plant.solve({"air.temperature": 298.1500001}, start=result, callback=seen.append)
    assert {progress.strategy for progress in seen} == {"warm start"}
