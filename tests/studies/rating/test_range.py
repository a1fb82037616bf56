"""A whole machine's range."""

import pytest

import polytrain as pt
from polytrain.studies.rating import range as ranging
from tests import commands
from tests.commands import EXAMPLES
from tests.trains import oxygen_train


def example(name):
    return pt.load(EXAMPLES / f"{name}.toml")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["main-air", "da500-rating", "datasheet-air", "mapped-anti-surge"])
def test_range_agrees_with_the_ends_of_the_map(name):
    chart = pt.train_map(example(name), "100 %", points=2)
    (line,), flow = chart.lines, chart.operating_point.mass_flow
    assert chart.result["total.flow_to_surge"] == pytest.approx(1 - line.points[0].mass_flow / flow, abs=1e-5)
    assert chart.result["total.flow_to_choke"] == pytest.approx(
        line.points[-1].mass_flow / flow - 1, abs=1e-5
    )


@pytest.mark.slow
def test_just_past_either_end_the_train_surges_or_chokes():
    train = example("da500-rating")
    result = train.solve()
    least, most = (
        result["inlet.mass_flow"] * (1 + share)
        for share in (-result["total.flow_to_surge"], result["total.flow_to_choke"])
    )
    for factor, codes in ((1.0001, []), (0.9999, ["beyond_surge"])):
        assert [
            w.code for w in train.solve({"inlet.flow": factor * least}).warnings if "surge" in w.code
        ] == codes
    assert train.solve({"inlet.flow": 0.9999 * most})["total.flow_to_choke"] == pytest.approx(1e-4, rel=0.02)
    assert train.solve({"inlet.flow": 0.95 * least})["total.flow_to_surge"] == pytest.approx(
        1 - 1 / 0.95, abs=1e-5
    )
    with pytest.raises(pt.ChokeError, match=r"passes at most 11\.3 kg/s") as caught:
        train.solve({"inlet.flow": 11.35})
    assert caught.value.values["choke_flow"] == pytest.approx(most, rel=1e-4)


@pytest.mark.slow
def test_turndown_ends_where_the_blow_off_opens():
    train = example("main-air")
    result = train.solve()
    least = result["outlet.dry_molar_flow"] * (1 - result["total.turndown"])
    above, below = (
        train.solve({"outlet.molar_flow": f"{factor * least} mol/s dry"}) for factor in (1.002, 0.998)
    )
    assert above["blow_off.mass_flow"] == 0 < below["blow_off.mass_flow"]
    assert result["total.flow_to_surge"] < 0.7 * result["total.surge_margin"]


@pytest.mark.slow
def test_turndown_ends_where_the_control_does():
    train = example("datasheet-air").with_specs(
        [pt.Spec("MAC.guide_vane_angle", "outlet.pressure", 6e5, maximum=30)]
    )
    at_the_stop = train.changed({"MAC.guide_vane_angle": 30.0}).with_specs(
        [pt.Spec("inlet.flow", "outlet.pressure", 6e5)]
    )
    flows = [case.solve()["inlet.mass_flow"] for case in (at_the_stop, train)]
    assert train.solve()["total.turndown"] == pytest.approx(1 - flows[0] / flows[1], abs=1e-4)


def test_turndown_ends_where_the_curves_do():
    train = example("axial-centrifugal-air")
    result = train.solve()
    least = result["inlet.mass_flow"] * (1 - result["total.turndown"])
    inside, beyond = (train.solve({"inlet.flow": factor * least}) for factor in (1.001, 0.999))
    assert (inside.warnings, [w.code for w in beyond.warnings]) == ((), ["map_angle_extrapolated"])


def test_it_is_found_only_when_asked_for(monkeypatch):
    asked = []
    monkeypatch.setattr(ranging, "range_of", lambda *arguments: asked.append(arguments[1:]) or {})
    train = example("da500-rating")
    result = train.solve()
    assert result["total.surge_margin"] > 0
    assert (len(result.streams), len(result.units)) == (9, 10)
    pt.sweep(train, {"inlet.temperature": [295.0, 300.0]})
    assert asked == []
    assert "total.flow_to_surge" not in result
    assert asked == [("", "flow_to_surge")]


def test_where_it_has_no_meaning_it_is_absent():
    result = oxygen_train().solve()
    with pytest.raises(KeyError, match="no value here"):
        result["total.flow_to_surge"]
    assert "total.turndown" not in example("da500-rating").solve()
    with pytest.raises(pt.InputError, match="cannot be a goal"):
        example("da500-rating").with_specs([pt.Spec("inlet.flow", "total.flow_to_surge", 0.1)])


@pytest.mark.slow
def test_it_is_the_headline():
    for command in ("run", "map"):
        printed = commands.polytrain(command, EXAMPLES / "datasheet-air.toml").out
        assert (
            printed.index("Flow to surge") < printed.index("Turndown") < printed.index("Least surge margin")
        )


@pytest.mark.slow
@pytest.mark.parametrize("demand", ["70000 Nm3/h", "80000 Nm3/h"])
def test_a_limit_governs_however_far_beyond_choke_the_target_lies(demand):
    train = example("main-air")
    near, far = (train.solve({"outlet.molar_flow": flow}) for flow in ("60000 Nm3/h", demand))
    assert far["bull.power"] == pytest.approx(4.6e6)
    assert far["outlet.molar_flow"] == pytest.approx(near["outlet.molar_flow"])
    assert "limit_governs" in [warning.code for warning in far.warnings]


@pytest.mark.slow
def test_a_limit_that_lies_the_other_way_hides_no_choke():
    train = example("da500-rating")
    floor = {"K1.inlet.mass_flow": "9.5 kg/s"}
    with pytest.raises(pt.ChokeError):
        train.with_specs([pt.Spec("inlet.flow", "outlet.mass_flow", "13 kg/s", at_least=floor)]).solve()


def test_a_choke_error_tells_the_two_flows_apart():
    with pytest.raises(pt.ChokeError, match=r"11\.3 kg/s is asked, .* at most 11\.29\d kg/s"):
        example("da500-rating").solve({"K2.eye_seal.clearance": "1.2 mm", "inlet.flow": 11.3})


def test_a_choke_at_a_control_s_end_quotes_no_stage_s_flow():
    with pytest.raises(pt.SpecificationError, match="is beyond choke; `capacity` gives"):
        pt.load(EXAMPLES / "new" / "datasheet.toml").solve({"inlet.flow": "70000 Nm3/h dry"})


@pytest.mark.slow
def test_a_free_shaft_has_no_map():
    plant, names = example("air-separation"), ("compander", "booster", "exchanger", "turbine")
    feed = pt.Feed(gas="air", pressure="20 bar", temperature=300.0, flow="20000 Nm3/h")
    units = {"inlet": feed, **{name: plant.units[name] for name in names}, "outlet": pt.Product()}
    with pytest.raises(pt.InputError, match="free shaft compander"):
        pt.train_map(pt.Flowsheet(units, ["inlet -> booster -> exchanger -> turbine -> outlet"]))
