import itertools
import os
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import Flowsheet, InputError, SolveError, Spec, Stage
from polytrain.studies.rating.sweep import Plan, Recorder, running, solved_rows, sweep
from polytrain.studies.rating.sweep.executors import pool_of
from tests.trains import OXYGEN_LINE, PERFECT_AIR, feed, line, oxygen_train, seal, stage

SIMPLE = line(inlet=feed(PERFECT_AIR), K1=stage())
LEAKY = oxygen_train(
    [f"{OXYGEN_LINE} -> outlet", "K4 -> leak -> K1"],
    [Spec("K4.pressure_ratio", "outlet.pressure", "7 bar")],
    leak=seal(),
)
GRID = {"inlet.temperature": [270.0, 290.0, 310.0], "outlet.pressure": ["3 bar", "6 bar", "7 bar", "8 bar"]}


def power(temperature, ratio=2.0, flow=10.0):
    return flow * 3.5 * 287 * temperature * (ratio ** (0.4 / 1.4 / 0.8) - 1)


def assert_same(first, second):
    pd.testing.assert_frame_equal(
        *(frame.drop(columns="point").reset_index(drop=True) for frame in (first, second)), rtol=1e-8
    )


def test_a_grid_gives_the_closed_form_at_each_combination():
    frame = sweep(SIMPLE, {"inlet.temperature": "0 degC:40 degC:3", "K1.pressure_ratio": np.array([2, 3])})
    points = list(itertools.product([273.15, 293.15, 313.15], [2, 3]))
    assert list(zip(frame["inlet.temperature"], frame["K1.pressure_ratio"], strict=True)) == points
    assert list(frame["total.power"]) == pytest.approx([power(*point) for point in points])
    assert frame.attrs["units"]["total.power"] == "W"


def test_a_failed_point_keeps_its_row_and_reason():
    frame = sweep(
        LEAKY, {"outlet.pressure": ["6 bar", "3 bar", "7 bar"], "K1.polytropic_efficiency": [0.8, 1.2]}
    )
    assert list(frame["status"]) == ["solved", "failed", "failed", "failed", "solved", "failed"]
    assert "out of range" in frame["error"][1]
    assert "cannot be met" in frame["error"][2]
    assert list(frame["total.power"].isna()) == list(frame["status"] == "failed")


@pytest.mark.slow
@settings(max_examples=4)
@given(st.permutations(range(12)))
def test_order_does_not_matter(order):
    points = pd.DataFrame(itertools.product(*GRID.values()), columns=list(GRID))
    assert_same(sweep(LEAKY, conditions=points.iloc[order]).sort_index(), sweep(LEAKY, GRID))


def test_each_row_is_what_a_cold_solve_gives():
    for _, row in sweep(LEAKY, GRID).query("status == 'solved'").iterrows():
        cold = LEAKY.solve({path: row[path] for path in GRID})
        assert row["leak.leakage"] == pytest.approx(cold["leak.leakage"], rel=1e-8)


def test_each_point_starts_from_the_one_before(monkeypatch):
    plan, calls, solve = Plan(LEAKY, {"inlet.temperature": [280.0, 281.0, 282.0]}), [], Flowsheet.attempt

    def spy(train, overrides=None, start=None, **kept):
        calls.append(start and start["inlet.temperature"])
        return solve(train, overrides, start=start, **kept)

    monkeypatch.setattr(Flowsheet, "attempt", spy)
    list(solved_rows(plan, None))
    assert calls[-3:] == [None, 280.0, 281.0]


def test_workers_give_the_same_rows():
    assert_same(sweep(LEAKY, GRID, workers=2), sweep(LEAKY, GRID))


@pytest.mark.slow
def test_a_cluster_on_loopback_gives_the_same_rows():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert_same(sweep(LEAKY, GRID, scheduler=cluster.scheduler_address), sweep(LEAKY, GRID))


@pytest.mark.slow
def test_a_cluster_whose_workers_all_leave_ends_the_sweep(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(running, "_DESERTED_SECONDS", 0.3)
    monkeypatch.setattr(running, "_POLL_SECONDS", 0.1)
    plan = Plan(LEAKY, {"inlet.temperature": "280 K:320 K:100000"})
    with (
        distributed.LocalCluster(
            n_workers=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        pool_of(1, cluster.scheduler_address, plan.size) as pool,
    ):
        rows = solved_rows(plan, pool)
        next(rows)
        cluster.scale(0)
        with pytest.raises(SolveError, match=r"a worker was lost after \d+ points"):
            list(rows)
        with pytest.raises(SolveError, match="has had no worker"):
            list(solved_rows(plan, pool))
        presses = iter([False] * 3)  # Ctrl-C comes once a batch is out
        assert list(solved_rows(plan, pool._replace(workers=1), lambda: next(presses, True))) == []


def test_windows_takes_61_workers_at_most(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    with pytest.raises(InputError, match="from 1 to 61, not 62"), pool_of(62, None, 100):
        pass


class Faulty(Stage):
    def evaluate(self, inlet, context):
        if inlet.temperature == 311:
            raise KeyError("a fault")
        if inlet.temperature == 312:
            os._exit(1)
        if inlet.temperature == 313:
            raise KeyboardInterrupt
        return super().evaluate(inlet, context)


def test_a_fault_in_a_unit_costs_one_point_and_a_lost_worker_is_an_error():
    train = line(inlet=feed(), K1=Faulty(pressure_ratio=2, polytropic_efficiency=0.8))
    frame = sweep(train, {"inlet.temperature": [300, 311, 320]})
    assert list(frame["status"]) == ["solved", "failed", "solved"]
    with pytest.raises(SolveError, match="a worker was lost"):
        sweep(train, {"inlet.temperature": [300, 301, 302, 312, 303]}, workers=2)


def test_an_interrupt_carries_the_finished_rows():
    train = line(inlet=feed(), K1=Faulty(pressure_ratio=2, polytropic_efficiency=0.8))
    with pytest.raises(KeyboardInterrupt) as stop:
        sweep(train, {"inlet.temperature": [300, 301, 302, 313, 303]})
    assert list(stop.value.rows["inlet.temperature"]) == [300, 301, 302]


def test_conditions_keep_their_index_and_other_columns():
    hours = pd.date_range("2025-01-01", periods=3, freq="h")
    weather = pd.DataFrame(
        {"Air (°C)": [10, None, 30], "inlet.flow": [8.0, 9, 10], "seen": hours, "K1.power": [1, 2, 3]},
        index=hours,
    )
    frame = sweep(SIMPLE, {"K1.pressure_ratio": [2, 3]}, weather, columns={"inlet.temperature": "Air"})
    assert list(frame.index) == list(frame["seen"]) == list(hours.repeat(2))
    assert list(frame["K1.power (table)"]) == [1, 1, 2, 2, 3, 3]
    assert frame["K1.power"].iloc[5] == pytest.approx(power(303.15, 3))
    assert frame["error"].iloc[2] == "row 2: Air is empty"


def test_a_heading_may_have_another_letter_case():
    frame = sweep(SIMPLE, conditions=pd.DataFrame({"k1.Pressure Ratio": [3.0]}))
    assert frame["total.power"][0] == pytest.approx(power(300, 3))


def test_flows_keep_their_basis_and_gauge_follows_the_barometer():
    frame = sweep(SIMPLE, {"inlet.flow": "3600 m3/h:7200 m3/h:2"})
    assert list(frame["inlet.mass_flow"]) == pytest.approx([1e5 / 287 / 300, 2e5 / 287 / 300])
    assert frame.attrs["units"]["inlet.flow"] == "m3/s"
    table = pd.DataFrame({"ambient.pressure [hPa]": [900, 1000], "inlet.pressure [barg]": [1, 1]})
    for frame in (
        sweep(SIMPLE, conditions=table),
        sweep(SIMPLE, {"inlet.pressure": "1 barg:2 barg:1"}, table.iloc[:, :1]),
    ):
        assert list(frame["inlet.pressure"]) == list(frame["K1.inlet.pressure"]) == [1.9e5, 2e5]


def test_gases_and_their_components_can_be_varied():
    train = line(inlet=feed("nitrogen"), K1=stage())
    by_name = sweep(train, {"inlet.gas": "helium,argon"}, outputs="inlet.molar_mass")
    assert list(by_name["inlet.molar_mass"]) == pytest.approx([0.0040026, 0.039948], rel=1e-4)
    mixed = sweep(train, {"inlet.gas.argon": [0.25, 1]}, outputs=["outlet.mole_fraction.*"])
    assert list(mixed["outlet.mole_fraction.argon"]) == pytest.approx([0.2, 0.5])


def test_a_target_that_is_not_reached_shows_both_values():
    spec = Spec("K1.pressure_ratio", "outlet.pressure", 2e5, maximum=3, saturate=True)
    frame = sweep(SIMPLE.with_specs([spec]), {"outlet.pressure": [2.5e5, 4e5]})
    assert list(frame["outlet.pressure (reached)"]) == pytest.approx([2.5e5, 3e5])
    assert "is not met" in frame["warnings"][1]


def test_the_record_sums_up_rows_that_it_does_not_keep():
    plan = Plan(SIMPLE, {"inlet.temperature": [300, 280, -1, 320]})
    recorder = Recorder(plan, keep=1)
    for row in solved_rows(plan, None):
        recorder.add(row)
    record = pickle.loads(pickle.dumps(recorder.sweep()))
    assert record.spreads["total.power"] == pytest.approx((power(280), power(320), power(300)))
    assert (len(record.to_dict()["rows"]), record.finished, record.failed) == (1, 4, 1)


def test_a_plan_of_a_million_points_holds_none_of_them():
    SIMPLE.solve()
    tracemalloc.start()
    plan = Plan(SIMPLE, {"inlet.temperature": "280 K:320 K:1000000"})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert plan.point(999_999) == {"inlet.temperature": 320.0}
    assert peak < 1e6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to sweep"),
        ({"vary": {"inlet.temprature": [300]}}, "did you mean 'temperature'"),
        ({"vary": {"inlet.temperature": "10:40:3"}}, "has no unit"),
        ({"vary": {"inlet.temperature": "10 degC:40 degC:2.5"}}, "whole number"),
        ({"vary": {"inlet.temperature": "10 degC:40 degC"}}, "START:STOP:COUNT"),
        ({"vary": {"inlet.temperature": []}}, "empty"),
        ({"vary": {"inlet.flow": "1 kg/s:9000 Nm3/h:3"}}, "same basis"),
        ({"vary": {"inlet.temperature": "280 K:300 K:1e12"}}, "limit is 1,000,000"),
        (
            {"vary": {"inlet.temperature": "280 K:300 K:2000", "inlet.flow": range(1, 600)}},
            "1,198,000 points",
        ),
        ({"vary": {"K4.pressure_ratio": [2]}}, "vary its target outlet.pressure"),
        ({"vary": GRID, "outputs": ["K9*"]}, "no result matches"),
        ({"vary": GRID, "workers": 0}, "workers must be"),
        ({"conditions": pd.DataFrame({"wind": [3]})}, "none of its columns"),
        ({"conditions": pd.DataFrame({"inlet.flow": [9], "inlet.temprature": [3]})}, "did you mean"),
        ({"conditions": pd.DataFrame({"inlet.flow": [9], "inlt.temperature": [3]})}, "did you mean 'inlet'"),
        ({"conditions": pd.DataFrame({"inlet.temperature": [300]}), "vary": GRID}, "both varied and set"),
        ({"conditions": "weather.csv"}, "read_table"),
    ],
)
def test_bad_requests_are_refused_before_solving(arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(LEAKY, **arguments)
