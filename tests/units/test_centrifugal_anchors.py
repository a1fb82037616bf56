"""An anchor is met, and stays with the machine that it was given for."""

import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain
from polytrain.errors import InputError
from polytrain.properties import at_pt, real_gas
from polytrain.units.centrifugal import Centrifugal
from tests.units.test_centrifugal import ANCHOR, EXAMPLES, OPEN, PLAIN, SPEED, VANED, evaluate, rate

NITROGEN = at_pt(real_gas("nitrogen"), 2e5, 300.0)
SUCTION = {key: ANCHOR[key] for key in ("gas", "pressure", "temperature", "speed")}
ANCHORED = PLAIN.changed({"anchor": ANCHOR | {"pressure_ratio": 1.45}})
NARROW = PLAIN.changed({"impeller.throat_area": 0.018})
STAGES = ("K1", "K2", "K3", "K4")
WORN = {f"{name}.eye_seal.clearance": "1.5 mm" for name in STAGES}
POINTS = [
    {"flow": 4.6, "polytropic_efficiency": 0.75, "pressure_ratio": 1.47},
    {"flow": 6.5, "polytropic_efficiency": 0.76, "pressure_ratio": 1.39},
    {"flow": 6.0, "polytropic_efficiency": 0.77, "pressure_ratio": 1.55, "speed": 11000.0},
]


def factors(stage, flow=5.5):
    found = rate(stage, flow, NITROGEN)
    return found["anchor_swirl_factor"], found["anchor_loss_factor"]


@pytest.fixture(scope="module")
def train(tmp_path_factory):
    """The DA500-41 with anchors that say nothing of gaps or roughness."""
    file = tmp_path_factory.mktemp("anchors") / "case.toml"
    text = (EXAMPLES / "da500-rating.toml").read_text("utf-8")
    file.write_text(re.sub(r"\n(clearance|roughness) = .*", "", text), "utf-8")
    return polytrain.load(file)


def test_worn_seals_lower_the_pressure_as_they_do_when_the_anchor_states_the_new_gap(train):
    stated = polytrain.load(EXAMPLES / "da500-rating.toml").solve(WORN)["outlet.pressure"]
    assert train.solve(WORN)["outlet.pressure"] == pytest.approx(stated, rel=1e-9)
    assert stated == pytest.approx(703e3, abs=500)


@pytest.mark.parametrize("change", [{"suction_loss": 0.5}, {"volute.roughness": 1e-3}, {"roughness": 3e-5}])
def test_an_added_loss_keeps_the_factors_and_costs_efficiency(change):
    changed = pickle.loads(pickle.dumps(ANCHORED.changed(change)))
    assert factors(changed) == factors(ANCHORED)
    assert rate(changed, 5.5, NITROGEN)["polytropic_efficiency"] < 0.778


def test_changes_may_come_in_any_order_and_be_undone():
    trim, better = {"impeller.diameter": 0.48}, {"anchor.polytropic_efficiency": 0.8}
    assert ANCHORED.changed(trim).changed(better) == ANCHORED.changed(better).changed(trim)
    assert factors(ANCHORED.changed(trim).changed(better)) == factors(ANCHORED.changed(better))
    assert ANCHORED.changed(trim).changed({"impeller.diameter": 0.5}).to_table() == ANCHORED.to_table()
    assert ANCHORED.changed(trim).changed({"anchor": None}) == PLAIN.changed(trim)
    assert "anchored_geometry" not in ANCHORED.changed({"guide_vane_angle": 10}).given


@pytest.mark.parametrize("change", [{"anchor": ANCHOR}, {"anchored_geometry": None}])
def test_a_new_anchor_is_for_the_machine_as_it_is_now(change):
    rough = ANCHORED.changed({"roughness": 3e-5})
    assert rough.changed(change) != rough
    assert rate(rough.changed(change), 5.5, NITROGEN)["polytropic_efficiency"] == pytest.approx(0.78)


def test_another_ambient_moves_gauge_pressures_and_keeps_the_geometry():
    points = [POINTS[0] | {"pressure": "1 barg"}]
    stage = PLAIN.changed({"anchor": ANCHOR | {"pressure": "1 barg", "points": points}})
    moved = stage.changed({"roughness": 3e-5}).at_ambient(9e4)
    assert (moved.anchor.pressure, moved.anchor.points[0].pressure) == pytest.approx((1.9e5, 1.9e5))
    assert moved.anchored_geometry == PLAIN


def test_a_later_barometer_does_not_move_an_anchor_read_by_gauge(train):
    site = train.changed({"ambient.pressure": 9e4})
    gauge, absolute = (site.changed({"K1.anchor.pressure": p}) for p in ("0.1 barg", "1 bar"))
    low = {"ambient.pressure": 8.5e4}
    assert gauge.solve(low)["outlet.pressure"] == pytest.approx(absolute.solve(low)["outlet.pressure"])


def test_a_saved_case_keeps_the_factors(train, tmp_path):
    polytrain.save(train.changed(WORN), tmp_path / "worn.toml")
    loaded = polytrain.load(tmp_path / "worn.toml")
    assert loaded.units == train.changed(WORN).units
    assert loaded.solve()["outlet.pressure"] == pytest.approx(703e3, abs=500)


def test_a_specification_finds_the_gap_that_explains_a_pressure(train):
    pressure = train.solve({"K2.eye_seal.clearance": "1.2 mm"})["outlet.pressure"]
    spec = polytrain.Spec(vary="K2.eye_seal.clearance", target="outlet.pressure", value=pressure)
    assert train.with_specs([spec]).solve()["K2.eye_seal.clearance"] == pytest.approx(1.2e-3, rel=1e-4)


def test_a_small_copy_keeps_the_factors_and_loses_efficiency(train):
    copy = polytrain.scale(train, flow=0.1071)
    assert copy.result["K4.impeller.diameter"] == pytest.approx(0.0574)
    assert copy.result["K4.anchor_loss_factor"] == copy.parent["K4.anchor_loss_factor"]
    assert copy.result["K4.polytropic_efficiency"] < 0.77 - 0.04


def test_an_anchor_below_the_predicted_surge_flow_is_met_with_a_warning():
    flow = 0.7 * rate(PLAIN, 5.5, NITROGEN)["surge_flow"]
    stage = PLAIN.changed(
        {"anchor": ANCHOR | {"flow": flow, "polytropic_efficiency": 0.7, "pressure_ratio": 1.5}}
    )
    found = rate(stage, flow, NITROGEN)
    assert (found["pressure_ratio"], found["polytropic_efficiency"]) == pytest.approx((1.5, 0.7))
    assert [warning.code for warning in evaluate(stage, flow, NITROGEN).warnings()] == ["beyond_surge"]


def test_several_points_are_all_met_and_survive_a_file():
    stage = ANCHORED.changed({"anchor.points": POINTS})
    assert Centrifugal.from_table(stage.to_table()) == stage
    for point in [*POINTS, {"flow": 5.5, "polytropic_efficiency": 0.78, "pressure_ratio": 1.45}]:
        found = rate(stage, point["flow"], NITROGEN, point.get("speed", SPEED))
        for key in ("pressure_ratio", "polytropic_efficiency"):
            assert found[key] == pytest.approx(point[key], rel=1e-7)
    assert 1.39 < rate(stage, 6.0, NITROGEN)["pressure_ratio"] < 1.45
    moved = stage.changed({"anchor.points.2.pressure_ratio": 1.4})
    assert rate(moved, 6.5, NITROGEN)["pressure_ratio"] == pytest.approx(1.4)


@pytest.mark.slow
@settings(max_examples=12)
@given(
    stage=st.sampled_from(
        [
            NARROW,
            OPEN.changed({"impeller.throat_area": 0.018}),
            VANED.changed({"diffuser.throat_area": 0.012}),
        ]
    ),
    surge=st.floats(0.8, 1.1),
    choke=st.floats(0.92, 1.08),
    with_point=st.booleans(),
)
def test_tested_limits_are_met(stage, surge, choke, with_point):
    plain = rate(stage, None, NITROGEN)
    limits = {"surge_flow": surge * plain["surge_flow"], "choke_flow": choke * plain["choke_flow"]}
    flow = (2 * limits["surge_flow"] + limits["choke_flow"]) / 3
    point = {"flow": flow, "polytropic_efficiency": 0.78} if with_point else {}
    found = rate(stage.changed({"anchor": SUCTION | limits | point}), flow, NITROGEN)
    for key, value in (limits | point).items():
        assert found[key] == pytest.approx(value, rel=1e-6)


def test_a_curve_that_runs_out_of_head_can_be_ended_sooner_but_not_much_later():
    plain = rate(PLAIN, 5.5, NITROGEN)
    assert plain["choke_component"] == "loss of head"
    sooner, later = (
        PLAIN.changed({"anchor": SUCTION | {"choke_flow": k * plain["choke_flow"]}}) for k in (0.97, 1.4)
    )
    assert rate(sooner, 5.5, NITROGEN)["choke_flow"] == pytest.approx(0.97 * plain["choke_flow"])
    with pytest.raises(InputError, match="ends the curve before its choke_flow"):
        rate(later, 5.5, NITROGEN)


def test_a_surge_line_is_met_at_each_speed():
    stage = PLAIN.changed(
        {"anchor": SUCTION | {"surge_flow": 4.0, "points": [{"speed": 8000.0, "surge_flow": 2.6}]}}
    )
    found = [rate(stage, 4.5, NITROGEN, speed)["surge_flow"] for speed in (8000.0, 9000.0, SPEED)]
    assert found[1] == pytest.approx((2.6 * 4.0) ** 0.5, rel=0.01)
    assert found[::2] == pytest.approx([2.6, 4.0])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"anchor": SUCTION}, "flow is missing"),
        ({"anchor.points": [{"flow": 5.0}]}, "1: polytropic_efficiency is missing"),
        ({"anchor.points": {"flow": 5.0}}, "list of tables"),
        ({"anchor.points.1.flow": 5.0}, "count from 1"),
        ({"anchor.points": [POINTS[0] | {"flow": 5.501}]}, "almost the same"),
        ({"anchor.points": [POINTS[0] | {"flow": 50.0}]}, "points.1: its flow is beyond choke"),
        ({"anchor.surge_flow": 6.0}, "below its surge_flow"),
        ({"anchor.surge_flow": 0.1}, "times the predicted"),
        ({"anchor.choke_flow": 5.0}, "must be above"),
        ({"anchor.choke_flow": 50.0}, "times the predicted"),
        ({"anchored_geometry": {"head_factor": 1.0}}, "unknown key"),
    ],
)
def test_what_cannot_be_an_anchor_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(ANCHORED.changed(changes), 5.5, NITROGEN)
