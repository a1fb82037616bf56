"""Recycles, side streams, seals and chambers, against closed forms and conservation."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain import Ambient, Chamber, Cooler, Flowsheet, Product, SolveError, Splitter, Valve
from tests.trains import OXYGEN_LINE, PERFECT_AIR, assert_balanced, feed, line, oxygen_train, seal, stage


@pytest.mark.slow
@given(st.floats(0, 0.9), st.floats(0, 0.9))
def test_nested_recycles(inner, outer):
    units = {
        "inlet": feed("air"),
        "K1": stage(),
        "E1": Cooler(outlet_temperature=310.0),
        "K2": stage(),
        "E2": Cooler(outlet_temperature=320.0),
        "a": Splitter(branch_fraction=inner),
        "b": Splitter(branch_fraction=outer),
        "outlet": Product(),
    }
    chains = ["a.branch -> K2", "b.branch -> K1", "inlet -> K1 -> E1 -> K2 -> E2 -> a -> b -> outlet"]
    result = Flowsheet(units, chains).solve()
    assert result["K2.inlet.mass_flow"] == pytest.approx(10 / (1 - inner) / (1 - outer), rel=1e-8)
    assert_balanced(result)


def test_hot_recycle_temperature_is_the_fixed_point():
    units = {"inlet": feed(PERFECT_AIR), "K": stage(), "s": Splitter(branch_fraction=0.6), "out": Product()}
    result = Flowsheet(units, ["inlet -> K -> s -> out", "s.branch -> K"]).solve()
    heating = 2 ** (0.4 / 1.4 / 0.8)
    assert result["K.inlet.temperature"] == pytest.approx(0.4 * 300 / (1 - 0.6 * heating), rel=1e-8)


@pytest.mark.parametrize("fraction", [0.85, 1.0])
def test_recycle_that_heats_without_end_is_no_result(fraction):
    units = {
        "inlet": feed(PERFECT_AIR),
        "K": stage(),
        "s": Splitter(branch_fraction=fraction),
        "out": Product(),
    }
    with pytest.raises(SolveError):
        Flowsheet(units, ["inlet -> K -> s -> out", "s.branch -> K"]).solve()


@pytest.mark.parametrize("first", [0, 1])
def test_side_stream_of_another_gas_joins_at_the_main_pressure(first):
    chains = [f"{OXYGEN_LINE} -> outlet", "side -> K3"]
    result = oxygen_train([chains[first], chains[1 - first]], side=feed("N2", 5e5, 280.0, 2.0)).solve()
    assert result["K3.inlet.pressure"] == result["E2.outlet.pressure"]
    moles = 2.0 / 28.01348, 10.71 / 31.9988
    assert result["outlet.mole_fraction.nitrogen"] == pytest.approx(moles[0] / sum(moles), rel=1e-6)
    assert_balanced(result)


def test_side_stream_below_the_line_is_warned_of():
    result = oxygen_train([f"{OXYGEN_LINE} -> outlet", "side -> K3"], side=feed(flow=1.0)).solve()
    assert "could not enter" in result.warnings[0]


def test_side_draw_counts_in_the_isothermal_power():
    units = {"inlet": feed(PERFECT_AIR), "K1": stage(), "s": Splitter(branch_flow=4.0), "K2": stage(3.0)}
    units |= {"low": Product(), "high": Product()}
    result = Flowsheet(units, ["inlet -> K1 -> s -> K2 -> high", "s.branch -> low"]).solve()
    assert result["total.isothermal_power"] == pytest.approx(287 * 300 * (4 * math.log(2) + 6 * math.log(6)))
    assert result["total.specific_power"] == pytest.approx(result["total.power"] / 10)


def test_seal_works_whichever_way_it_is_connected():
    forward = oxygen_train([f"{OXYGEN_LINE} -> outlet", "K4 -> leak -> K1"], leak=seal()).solve()
    back = oxygen_train([f"{OXYGEN_LINE} -> outlet", "K1.inlet -> leak -> K4.outlet"], leak=seal()).solve()
    assert back["leak.leakage"] == pytest.approx(-forward["leak.leakage"], rel=1e-8)
    assert back["total.power"] == pytest.approx(forward["total.power"], rel=1e-9)


def test_end_seals_lose_product_and_draw_air_in():
    chains = [f"{OXYGEN_LINE} -> outlet", "K4 -> high -> vent", "K1.inlet -> low -> vent"]
    train = oxygen_train(chains, high=seal(), low=seal(), vent=Product())
    result = train.solve()
    assert result["low.leakage"] < 0 < result["high.leakage"]
    assert result["total.product_loss"] == pytest.approx(result["high.leakage"], rel=3e-3)
    assert 0.99 < result["outlet.purity"] < 0.9999
    assert "air is drawn in" in result.warnings[0]
    assert_balanced(result)
    on_a_mountain = train.solve({"ambient.pressure": "0.8 bar"})
    assert on_a_mountain["outlet.purity"] == 1
    assert on_a_mountain.warnings == ()


def test_two_seals_in_series_pass_what_one_with_all_their_teeth_does():
    units = {"inlet": feed(PERFECT_AIR, 2e5), "a": seal(teeth=5), "c": Chamber(), "b": seal(teeth=7)}
    units |= {"whole": seal(teeth=12), "vent": Product(), "out": Product()}
    result = Flowsheet(
        units, ["inlet -> out", "inlet -> a -> c -> b -> vent", "inlet -> whole -> vent"]
    ).solve()
    assert result["a.leakage"] == pytest.approx(result["whole.leakage"], rel=1e-7)
    assert result["c.pressure"] ** 2 == pytest.approx((7 * 2e5**2 + 5 * 101325**2) / 12, rel=1e-7)
    assert_balanced(result)


@pytest.mark.parametrize(("supply", "pure"), [("8 bar", False), ("3 bar", True)])
def test_buffered_seal(supply, pure):
    chains = [f"{OXYGEN_LINE} -> outlet", "K4 -> inner -> mixing -> drain -> vent", "n2 -> buffer -> mixing"]
    seals = {"inner": seal(), "buffer": seal(), "drain": seal(clearance=1e-4 if not pure else 4e-3)}
    train = oxygen_train(chains, n2=feed("N2", supply, flow=None), mixing=Chamber(), vent=Product(), **seals)
    result = train.solve()
    assert (result["outlet.purity"] == 1) is pure
    assert (result["total.product_loss"] > 0) is pure
    assert result["n2.mass_flow"] + result["inner.leakage"] == pytest.approx(result["vent.mass_flow"])
    assert_balanced(result)


@pytest.mark.parametrize("opening", [0.0, 1e-6, 0.3, 1.0])
def test_recycle_valve_with_a_cooler_behind_it(opening):
    cooler = Cooler(outlet_temperature=300.0, pressure_drop="20 kPa", reference_flow=5.0)
    chains = [f"{OXYGEN_LINE} -> outlet", "K4 -> valve -> E4 -> K1"]
    result = oxygen_train(chains, valve=Valve(kv=400, opening=opening), E4=cooler).solve()
    assert result["E4.outlet.pressure"] == pytest.approx(100030, rel=1e-9)
    assert result["K1.inlet.mass_flow"] == pytest.approx(10.71 + result["valve.mass_flow"], rel=1e-9)
    assert result["K1.inlet.temperature"] == pytest.approx(300, abs=1e-6)
    assert_balanced(result)


def test_seals_that_draw_more_than_arrives():
    train = oxygen_train([f"{OXYGEN_LINE} -> outlet", "K4 -> v -> vent"], v=Valve(kv=5000), vent=Product())
    with pytest.raises(SolveError, match=r"K4\.outlet: its seals and valves draw"):
        train.solve()


def test_gauge_pressures_follow_the_ambient():
    units = {"inlet": feed(pressure="1 barg"), "out": Product()}
    train = Flowsheet(units, ["inlet -> out"], ambient=Ambient(pressure="0.9 bar"))
    assert train.solve()["out.pressure"] == pytest.approx(1.9e5)
    assert train.solve({"ambient.pressure": "0.7 bar", "inlet.pressure": "2 barg"})["out.pressure"] == 2.7e5


def test_estimated_mixing_parameters_are_warned_of():
    assert "estimated" in line(inlet=feed({"NH3": 1, "H2": 3}), K=stage()).solve().warnings[0]


def test_warm_starts_threads_and_pickles_agree_with_a_cold_solve():
    train = oxygen_train(
        [f"{OXYGEN_LINE} -> outlet", "K4 -> leak -> K1", "side -> K2"], leak=seal(), side=feed("Ar", 3e5)
    )
    points = [{"inlet.temperature": 280.0 + step, "side.flow": 1 + step / 10} for step in range(16)]
    cold = [train.solve(point) for point in points]
    powers = [result["total.power"] for result in cold]
    with ThreadPoolExecutor(8) as pool:
        assert [result["total.power"] for result in pool.map(train.solve, points)] == powers
    assert train.solve(points[9], start=cold[0])["total.power"] == pytest.approx(powers[9], rel=1e-9)
    assert pickle.loads(pickle.dumps(train)).solve(points[3])["total.power"] == powers[3]
    assert dict(pickle.loads(pickle.dumps(cold[2]))) == dict(cold[2])
