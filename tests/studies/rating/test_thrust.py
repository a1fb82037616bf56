import pytest

import polytrain
from polytrain import plots
from tests import commands
from tests.commands import EXAMPLES
from tests.flowsheet.values.test_rotor import nitrogen

TRAIN = polytrain.load(EXAMPLES / "air-drum.toml")


@pytest.fixture(scope="module")
def small_drum():
    return polytrain.thrust_envelope(TRAIN.changed({"drum.diameter": "260 mm"}), "100 %", points=3)


@pytest.mark.slow
def test_each_point_is_that_of_a_plain_run(small_drum):
    loads = small_drum.shafts["main"].loads
    assert len({(load.clearances, load.cavity_swirl) for load in loads}) == 4
    load = next(p for p in loads[1::3] if (p.clearances, p.cavity_swirl) == ("new", "half_speed"))
    run = small_drum.flowsheet.solve({"inlet.flow": load.mass_flow, "main.cavity_swirl": "half_speed"})
    assert load.net_thrust == pytest.approx(run["main.net_thrust"], rel=1e-7)


def test_inputs_that_the_study_sets_itself_are_not_called_ignored(small_drum):
    assert [warning for warning in small_drum.warnings if warning.code == "no_effect"] == []


def test_overload_anywhere_in_the_range_is_told(small_drum):
    warning = small_drum.warnings[0]
    assert (warning.code, warning.unit) == ("envelope_overload", "main")
    assert warning.values["thrust"] == small_drum.shafts["main"].greatest > 12e3


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.98, 1.02])
def test_a_drum_beside_the_best_one_has_a_worse_load(small_drum, factor):
    best = small_drum.shafts["main"]
    other = TRAIN.changed({"drum.diameter": factor * best.best_drum_diameter})
    near = polytrain.thrust_envelope(other, "100 %", points=3).shafts["main"]
    assert max(near.greatest, -near.least) > max(best.best_greatest, -best.best_least)


def test_the_drawn_pressure_is_continuous_over_each_tip(small_drum):
    figures = plots.figures(small_drum)
    assert {"envelope.main", "rotor.main"} <= set(figures)
    drawn = next(trace for trace in figures["rotor.main"].data if trace.name == "Pressure on it")
    assert max(drawn.y) == pytest.approx(small_drum.result["K6.stations.impeller_exit.pressure"] / 1e3)


def test_a_train_without_geometry_is_refused():
    run = commands.polytrain("thrust", EXAMPLES / "plant-train.toml", "--speeds", "100 %")
    assert run.status == 2
    assert "no shaft has a thrust" in run.err


@pytest.mark.slow
def test_a_machine_of_a_plant_is_taken_alone_and_the_whole_plant_warns():
    single = nitrogen()
    units = {"feed": single.units["inlet"].changed({"flow": 100.0}), "out": polytrain.Product()}
    units |= {"split": polytrain.Splitter(branch_fraction=0.5), "side": polytrain.Product()}
    units |= dict.fromkeys("AB", polytrain.Machine(case=single))
    plant = polytrain.Flowsheet(units, ["feed -> split -> A -> out", "split.branch -> B -> side"])
    own, alone, whole = (
        polytrain.thrust_envelope(train, "100 %", points=2, machine=name)
        for train, name in ((single, None), (plant, "B"), (plant, None))
    )
    assert list(alone.shafts) == ["B.main"]
    assert alone.shafts["B.main"].greatest == pytest.approx(own.shafts["main"].greatest)
    assert [any(w.code == "envelope_partial" for w in e.warnings) for e in (alone, whole)] == [False, True]


def test_the_chart_reaches_the_load_that_a_gear_coupling_adds():
    envelope = polytrain.thrust_envelope(
        nitrogen(shaft={"coupling": {"pitch_diameter": 0.1}}), 11000, points=2
    )
    drawn = max(max(trace.y) for trace in plots.figures(envelope)["envelope.main"].data)
    assert drawn == pytest.approx(envelope.shafts["main"].greatest / 1e3)


def test_a_gap_that_cannot_be_doubled_is_named_as_such():
    train = TRAIN.changed({"drum.arrangement": "straight_through", "drum.pitch": "1.3 mm"})
    with pytest.raises(polytrain.InputError, match="with doubled clearances: drum: pitch"):
        polytrain.thrust_envelope(train, "100 %")
