import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import ChokeError, Cooler, Flowsheet, InputError, Product, Shaft, Spec, Splitter, Valve, load
from polytrain.errors import SolveError
from polytrain.studies.rating.train_map import train_map
from polytrain.units.anti_surge import AntiSurge
from tests.commands import EXAMPLES
from tests.mapped_trains import DENSITY, mapped, ratio
from tests.trains import PERFECT_AIR, feed, oxygen_train, seal

LINE = "inlet -> K1 -> E1 -> K2 -> outlet"


def two_stages(chains=(LINE,), specs=(), size=0.6, **more):
    units = {
        "main": Shaft(speed=10000),
        "inlet": feed(PERFECT_AIR, flow=9.0),
        "K1": mapped(),
        "E1": Cooler(outlet_temperature=300.0),
        "K2": mapped(size),
        "outlet": Product(),
    }
    return Flowsheet(units | more, chains, specs)


def second_flow(first_flow, speed, size):
    """K2's volume flow, as on a machine of K1's size."""
    return first_flow / ratio(first_flow, speed) / size


@pytest.mark.slow
@settings(max_examples=15)
@given(st.floats(0.8, 1.1), st.floats(0.5, 0.7))
def test_a_line_follows_the_stacked_stages_between_their_limits(speed, size):
    (line,) = train_map(two_stages(size=size), [10000 * speed], points=4).lines
    flows = [{"K1": p.volume_flow, "K2": second_flow(p.volume_flow, speed, size)} for p in line.points]
    for point, flow in zip(line.points, flows, strict=True):
        assert point.pressure_ratio == pytest.approx(ratio(flow["K1"], speed) * ratio(flow["K2"], speed))
    assert flows[0][line.surge.stage] == min(flows[0].values()) == pytest.approx(6 * speed, rel=1e-5)
    assert flows[-1][line.choke.stage] == max(flows[-1].values()) == pytest.approx(10 * speed, rel=1e-5)


def test_the_first_stage_surges_at_low_speed_and_the_last_at_high():
    curves = train_map(two_stages(), "70 %, 110 %", points=2)
    assert [edge.stage for _, _, edge in curves.surge_line] == ["K1", "K2"]
    assert [edge.stage for _, _, edge in curves.choke_line] == ["K2", "K1"]
    assert pickle.loads(pickle.dumps(curves)).to_dict() == curves.to_dict()
    assert list(curves.to_frame()["speed"]) == [7000, 7000, 11000, 11000]


def ratios(curves):
    return [point.pressure_ratio for line in curves.lines for point in line.points]


def test_controls_and_a_back_pressure_leave_the_lines_alone():
    plain = train_map(two_stages(), [9000], points=3)
    pressure = 1e5 * plain.lines[0].points[0].pressure_ratio * 0.97
    controlled = two_stages(
        [LINE, "K2 -> asv -> E2 -> K1"],
        [Spec("main.speed", "outlet.pressure", pressure)],
        inlet=feed(PERFECT_AIR, flow=3.0),
        asv=AntiSurge(protects=["K1", "K2"]),
        E2=Cooler(outlet_temperature=300.0),
    )
    held = two_stages(inlet=feed(PERFECT_AIR, flow=None), outlet=Product(pressure=2.8e5))
    for train in (controlled, held):
        curves = train_map(train, [9000], points=3)
        assert ratios(curves) == pytest.approx(ratios(plain), rel=1e-4)
        assert curves.operating_point.mass_flow == pytest.approx(curves.result["K1.inlet.mass_flow"])


def test_a_leak_moves_surge_to_less_feed():
    leaky = two_stages([LINE, "K2 -> leak -> K1"], leak=seal())
    point = train_map(leaky, [8000], points=2).lines[0].points[0]
    assert point.stages["K1"].volume_flow == pytest.approx(4.8, rel=1e-5)
    assert point.mass_flow < point.stages["K1"].mass_flow - 0.03


def test_a_side_draw_keeps_its_share():
    chains = ["inlet -> K1 -> E1 -> split -> K2 -> outlet", "split.branch -> side"]
    train = two_stages(chains, size=0.3, split=Splitter(branch_flow=4.5), side=Product())
    for point in train_map(train, [9000], points=3).lines[0].points:
        assert point.stages["K2"].mass_flow == pytest.approx(point.mass_flow / 2)


def test_shafts_change_in_step_or_alone():
    train = two_stages(K2=mapped(0.6, "high"), high=Shaft(speed=10500))
    assert train_map(train, "90 %", points=2).lines[0].speeds == {"main": 9000, "high": 9450}
    (line,) = train_map(train, "90 %", points=2, shafts=["high"]).lines
    assert (line.speed, line.speeds["main"]) == (9450, 10000)


def test_a_case_beyond_choke_still_has_its_map():
    curves = train_map(two_stages(inlet=feed(PERFECT_AIR, flow=30.0)), points=2)
    assert (len(curves.lines), curves.operating_point) == (4, None)
    assert "K1: beyond choke" in curves.warnings[0]


def test_a_valve_that_chokes_first_is_named():
    train = two_stages(["inlet -> K1 -> E1 -> K2 -> V1 -> outlet"], V1=Valve(kv=750))
    (line,) = train_map(train, [10000], points=2).lines
    assert line.choke.stage == "V1"
    assert line.points[-1].mass_flow < 9.9 * DENSITY
    with pytest.raises(ChokeError, match="V1"):
        train.solve({"inlet.flow": 1.001 * line.points[-1].mass_flow})


def test_stages_that_do_not_match_have_no_line():
    with pytest.raises(SolveError, match="K2 is still in surge at the flow where K1 chokes"):
        train_map(two_stages(size=2.0), [10000])


def test_fixed_efficiencies_give_a_choke_line_but_no_surge_line():
    curves = train_map(load(EXAMPLES / "da500-oxygen.toml"), "100 %", points=3)
    assert (len(curves.surge_line), len(curves.choke_line)) == (0, 1)
    assert "K1, K2, K3, K4 no surge limit" in curves.warnings[0]
    assert ratios(curves) == sorted(ratios(curves), reverse=True)


def test_closing_the_guide_vanes_moves_the_line_down_and_left():
    opened, closed = train_map(load(EXAMPLES / "main-air.toml"), angles="0 deg, 50 deg", points=2).lines
    assert (opened.guide_vane_angle, closed.guide_vane_angle) == (0, 50)
    assert closed.points[0].pressure_ratio < opened.points[0].pressure_ratio
    assert all(a.mass_flow < b.mass_flow for a, b in zip(closed.points, opened.points, strict=True))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"speeds": "90"}, "has no unit"),
        ({"speeds": "-5 %"}, "out of range"),
        ({"speeds": range(1000, 10**9)}, "limit is 50"),
        ({"points": 1}, "from 2 to 200"),
        ({"shafts": ["mian"]}, "did you mean 'main'"),
        ({"angles": [20]}, "curves for 0° alone"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        train_map(two_stages(), **arguments)


def test_a_train_without_curves_says_so():
    with pytest.raises(InputError, match="no curves: a unit of type stage"):
        train_map(oxygen_train())
    with pytest.raises(InputError, match="piston stage B1 sets the flow"):
        train_map(load(EXAMPLES / "centrifugal-piston-booster.toml"))
