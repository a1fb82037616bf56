"""`polytrain.export` and its command, on trains."""

import json
import runpy
import shutil

import numpy as np
import pytest

import polytrain as pt
from polytrain.studies.rating.inputs import several_inputs
from polytrain.studies.rating.reduced.ranges import overrides_at, read_ranges
from tests.commands import EXAMPLES, polytrain

NORMAL_MOLE = 0.022413969  # m3


@pytest.fixture(scope="module")
def argon():
    """Near enough a perfect monatomic gas."""
    units = {
        "inlet": pt.Feed(gas="argon", pressure="0 barg", temperature="300 K", flow="1000 Nm3/h"),
        "K1": pt.Stage(pressure_ratio=2.0, polytropic_efficiency=0.8),
        "outlet": pt.Product(),
    }
    return pt.Flowsheet(units, ["inlet -> K1 -> outlet"], title="Argon")


@pytest.fixture(scope="module")
def model(argon):
    return pt.export(argon, {"inlet.flow": "50 %:120 %", "K1.pressure_ratio": (1.5, 3)})


def test_the_formulas_give_a_perfect_gas_its_power(model):
    flow, ratio = np.meshgrid(np.linspace(501, 1199, 5) / 3600 / NORMAL_MOLE, np.linspace(1.5, 3, 5))
    found = model.evaluate({"inlet.flow": flow, "K1.pressure_ratio": ratio})
    assert model.met
    assert found["valid"].all()
    expected = flow * 2.5 * 8.314462 * 300 * (ratio ** (0.4 / 0.8) - 1)
    assert found["total.shaft_power"] == pytest.approx(expected, rel=2e-3)
    assert found["outlet.temperature"] == pytest.approx(300 * ratio**0.5, rel=2e-3)


def test_only_powers_flows_and_pressures_are_held_unless_asked(model, argon):
    wanted = {output.path: output.wanted for output in model.formulas.outputs}
    assert wanted["total.shaft_power"] == wanted["total.delivered_flow"] == 1e-3
    assert wanted["outlet.temperature"] is None
    path = "outlet.temperature"
    (own,) = pt.export(
        argon, {"K1.pressure_ratio": "1.5:3"}, path, errors={path: "0.018 degF"}
    ).formulas.outputs
    assert own.wanted * own.scale == pytest.approx(0.01)
    assert own.worst_error <= own.wanted


def test_outside_a_range_nothing_is_extrapolated(model):
    found = model.evaluate({"inlet.flow": 10.0, "K1.pressure_ratio": 3.01})
    assert not found["valid"]
    assert np.isnan(found["total.shaft_power"])
    assert found["cause"] == "K1.pressure_ratio is above its range"


@pytest.mark.parametrize(
    ("text", "unit", "low"),
    [
        ("50 %:100 %", "mol/s", 500 / 3600 / NORMAL_MOLE),
        ("900 kg/h:2000 kg/h", "kg/s", 0.25),
        ("360 m3/h:900 m3/h", "m3/s", 0.1),
        ("500 Nm3/h dry:900 Nm3/h dry", "mol/s dry", 500 / 3600 / NORMAL_MOLE),
    ],
)
def test_a_flow_keeps_the_basis_of_its_range_as_in_a_sweep(argon, text, unit, low):
    ranges = read_ranges(argon, {"inlet.flow": text})
    assert (ranges[0].input.quantity.unit, ranges[0].input.low) == (unit, pytest.approx(low))
    end = "500 Nm3/h" if "%" in text else text.partition(":")[0]
    direct = argon.solve({"inlet.flow": end})["inlet.mass_flow"]
    assert argon.solve(overrides_at(ranges, [-1]))["inlet.mass_flow"] == pytest.approx(direct)


def test_a_gauge_range_is_an_absolute_input_whatever_the_barometer(argon):
    (alone,) = read_ranges(argon, {"inlet.pressure": "0 barg:1 barg"})
    assert (alone.input.low, alone.input.high, alone.input.unit) == (101325, 201325, "barg")
    both = read_ranges(argon, {"inlet.pressure": "0 barg:1 barg", "ambient.pressure": "0.9 bar:1 bar"})
    assert both[0].input.unit is None
    assert "absolute" in both[0].assumptions[0].why
    assert argon.solve(overrides_at(both, [-1, -1]))["inlet.pressure"] == 101325


def test_a_pattern_sets_the_water_of_the_day_and_not_the_rated_one():
    train = pt.load(EXAMPLES / "datasheet-air.toml")
    assert several_inputs("*.water_temperature", train) == ["MAC.water_temperature"]
    assert several_inputs("*.rated.water_temperature", train) == ["MAC.rated.water_temperature"]


@pytest.mark.parametrize(
    ("inputs", "keywords", "words"),
    [
        ({}, {}, "at least one input"),
        ({f"K{n}.pressure_ratio": "1:2" for n in range(9)}, {}, "9 inputs; the limit is 8"),
        ({"K1.presure_ratio": "1.5:2"}, {}, "did you mean"),
        ({"K1.pressure_ratio": "2:1.5"}, {}, "LOW must lie below HIGH"),
        ({"K1.pressure_ratio": "1.5:2:7"}, {}, "LOW:HIGH"),
        ({"K1.pressure_ratio": (1.5, float("nan"))}, {}, "not a usable number"),
        ({"K1.polytropic_efficiency": "0.7:1.2"}, {}, "K1.polytropic_efficiency: .*at most"),
        ({"inlet.temperature": "10:40 degC"}, {}, "unit"),
        ({"inlet.temperature": "90 %:110 %"}, {}, "percentage of a temperature"),
        ({"inlet.flow": "0.2 kg/s:900 Nm3/h"}, {}, "same basis"),
        ({"inlet.gas": "1:2"}, {}, "no range"),
        ({"inlet.relative_humidity": "0:0.5", "inlet.dew_point": "0 degC:9 degC"}, {}, "same thing"),
        ({"inlet.temperature, inlet.pressure": (280, 300)}, {}, "differ in kind"),
        ({"ambient.temperature": "0 degC:30 degC"}, {}, "inlet.temperature may be meant"),
        ({"K1.pressure_ratio": "1.5:2"}, {"outputs": ["inlet.gas"]}, "a choice or a text"),
        ({"K1.pressure_ratio": "1.5:2"}, {"outputs": ["total.steam_flow"]}, "no value"),
        ({"K1.pressure_ratio": "1.5:2"}, {"error": 0.3}, 'like "0.3 %"'),
        ({"K1.pressure_ratio": "1.5:2"}, {"errors": {"K1.power": "1 %"}}, "unknown output"),
        ({"K1.pressure_ratio": "1.5:2"}, {"max_solves": 10}, "from 100"),
        ({"K1.pressure_ratio": "1.5:2"}, {"out": "model.txt"}, "must end in"),
    ],
)
def test_bad_input_is_named(argon, inputs, keywords, words):
    with pytest.raises(pt.InputError, match=words):
        pt.export(argon, inputs, **keywords)


def test_an_input_that_moves_nothing_is_named_and_left_out(argon):
    found = pt.export(argon, {"K1.pressure_ratio": "1.5:2", "ambient.temperature": "0 degC:30 degC"})
    (warning,) = found.warnings
    assert (warning.code, warning.values["path"]) == ("no_effect", "ambient.temperature")
    assert not any("ambient.temperature" in step.of for step in found.formulas.steps)


def test_a_callback_counts_the_solves_and_may_cancel(argon):
    seen = []
    found = pt.export(argon, {"K1.pressure_ratio": "1.5:2"}, max_solves=150, callback=seen.append)
    assert (seen[-1].done, seen[-1].total) == (found.solves, 150)
    with pytest.raises(pt.CancelledError):
        pt.export(argon, {"K1.pressure_ratio": "1.5:2"}, callback=lambda now: now.done < 9 or next(iter(())))


@pytest.mark.slow
def test_workers_give_the_same_formulas(argon, model):
    other = pt.export(argon, {"inlet.flow": "50 %:120 %", "K1.pressure_ratio": (1.5, 3)}, workers=2)
    point = {"inlet.flow": 9.0, "K1.pressure_ratio": 2.2}
    assert other.evaluate(point)["total.shaft_power"] == pytest.approx(
        model.evaluate(point)["total.shaft_power"]
    )


def test_the_checksum_follows_the_case(argon, model):
    changed = pt.export(argon.changed({"K1.polytropic_efficiency": 0.7}), {"K1.pressure_ratio": "1.5:2"})
    assert changed.formulas.checksum != model.formulas.checksum
    assert "Set for this model: K1.polytropic_efficiency = 0.7." in changed.formulas.notes


@pytest.mark.slow
def test_a_recycle_and_a_limit_that_takes_over_hold_on_fresh_solves(tmp_path):
    case, file = EXAMPLES / "mapped-anti-surge.toml", tmp_path / "model.py"
    paths = ["total.shaft_power", "outlet.pressure", "recycle.mass_flow"]
    ranges = ["--input", "inlet.flow=5 kg/s:10 kg/s", "--input", "outlet.pressure=2.4 bar:2.8 bar"]
    outputs = [word for path in paths for word in ("--output", path)]
    page = tmp_path / "errors.html"
    document = polytrain("export", case, *ranges, *outputs, "--out", file, "--report", page, "--json").json
    assert document["met"]
    assert document["files"] == [str(file)]
    assert len(document["regimes"]) == 2
    assert [notice["code"] for notice in document["notices"]] == ["limit_governs"]
    assert "Errors on points that were not fitted" in page.read_text("utf-8")
    train, evaluate = pt.load(case), runpy.run_path(str(file))["evaluate"]
    for flow, pressure in np.random.default_rng(5).uniform((5, 2.4e5), (10, 2.8e5), (60, 2)).tolist():
        point = {"inlet.flow": flow, "outlet.pressure": pressure}
        found, result = evaluate(point), train.solve(point)
        assert found["valid"]
        for path, stated in document["outputs"].items():
            assert abs(found[path] - result[path]) <= stated["worst_error"] * max(
                result[path], stated["scale"]
            )


@pytest.mark.slow
def test_a_missed_error_says_where_and_writes_only_when_forced(tmp_path):
    case, file = EXAMPLES / "mapped-anti-surge.toml", tmp_path / "model.c"
    words = [
        "export",
        case,
        "--input",
        "inlet.flow=5 kg/s:10 kg/s",
        "--error",
        "0.0001 %",
        "--max-solves",
        100,
    ]
    run = polytrain(*words, "--out", file, "--json")
    assert run.status == 3
    assert "total.shaft_power is good to" in run.err
    assert "at inlet.flow = " in run.err
    assert json.loads(run.out)["solves"] <= 100
    assert not file.exists()
    assert polytrain(*words, "--out", file, "--force").status == 0
    assert "not the 0.0001 % wanted" in " ".join(
        file.read_text("utf-8").replace("*", " ").replace("//", " ").split()
    )


@pytest.mark.slow
def test_ranges_with_nothing_valid_and_text_outputs_are_refused():
    train = pt.load(EXAMPLES / "mapped-anti-surge.toml")
    with pytest.raises(pt.InputError, match="it is text"):
        pt.export(train, {"inlet.flow": "5 kg/s:7 kg/s"}, "recycle.limiting_stage")
    with pytest.raises(pt.InputError, match="found by a specification"):
        pt.export(train, {"main.speed": "90 %:100 %"})
    with pytest.raises(pt.SolveError, match=r"within all limits.*over its temperature limit"):
        pt.export(pt.load(EXAMPLES / "recip-air.toml"), {"outlet.pressure": "16 bar:18 bar"}, max_solves=100)


def test_the_case_is_never_overwritten(tmp_path):
    case = shutil.copy(EXAMPLES / "recip-air.toml", tmp_path / "case.py")
    run = polytrain("export", case, "--input", "crank.speed=80 %:100 %", "--out", case)
    assert run.status == 2
    assert "never overwritten" in run.err
