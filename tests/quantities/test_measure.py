"""A flow keeps its basis, and a pressure its gauge, through arithmetic."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polytrain as pt
from polytrain import quantities as q

OXYGEN = 27000 / 3600 * 101325 / (8.314462618 * 273.15) * 0.0319988  # kg/s in 27000 Nm3/h


def train(flow="27000 Nm3/h", pressure="1 bar", barometer=0.95e5):
    feed = pt.Feed(gas="oxygen", pressure=pressure, temperature="300 K", flow=flow)
    units = {"inlet": feed, "K": pt.Stage(pressure_ratio=2, polytropic_efficiency=0.8), "out": pt.Product()}
    return pt.Flowsheet(units, ["inlet -> K -> out"], ambient=pt.Ambient(pressure=barometer))


WAYS = {
    "factor first": lambda flow: 0.9 * flow,
    "factor last": lambda flow: flow * 0.9,
    "divided": lambda flow: flow / (10 / 9),
    "less a tenth": lambda flow: flow - flow / 10,
    "summed": lambda flow: sum([0.4 * flow, 0.5 * flow]),
    "numpy": lambda flow: np.float64(0.9) * flow,
    "array": lambda flow: (np.array([0.9]) * flow)[0],
    "rounded": lambda flow: round(0.9 * flow, 9),
    "pickled": lambda flow: 0.9 * pickle.loads(pickle.dumps(flow)),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_share_of_a_standard_flow_is_that_share(way):
    case = train()
    result = case.solve({"inlet.flow": WAYS[way](case.units["inlet"].flow)})
    assert result["inlet.mass_flow"] == pytest.approx(0.9 * OXYGEN, rel=1e-6)


@given(st.sampled_from(["kg/s", "Nm3/h", "m3/min", "Nm3/h dry", "kg/h dry", "kmol/h"]), st.floats(0.1, 3))
def test_a_multiple_on_any_basis_multiplies_the_mass_flow_and_is_saved_so(unit, factor):
    case = train(f"500 {unit}")
    changed = case.changed({"inlet.flow": factor * case.units["inlet"].flow})
    saved = pt.Feed.from_table(changed.units["inlet"].to_table())
    assert changed.solve()["inlet.mass_flow"] == pytest.approx(factor * case.solve()["inlet.mass_flow"])
    assert saved == changed.units["inlet"]


def test_sweeps_take_multiples_as_arrays_and_as_columns():
    case, shares = train(), np.array([0.8, 0.9])
    flow = case.units["inlet"].flow
    by_array = pt.sweep(case, {"inlet.flow": shares * flow})
    by_column = pt.sweep(case, conditions=pd.DataFrame({"inlet.flow": pd.Series(shares) * flow}))
    for table in (by_array, by_column):
        assert list(table["total.delivered_flow"]) == pytest.approx(shares * OXYGEN, rel=1e-6)


def test_a_share_of_a_gauge_pressure_is_of_the_absolute_and_follows_the_barometer():
    case = train(pressure="2 barg")
    changed = case.changed({"inlet.pressure": 0.9 * case.units["inlet"].pressure})
    assert changed.solve()["inlet.pressure"] == pytest.approx(0.9 * 2.95e5)
    assert changed.solve({"ambient.pressure": 1e5})["inlet.pressure"] == pytest.approx(0.9 * 2.95e5 + 5e3)
    saved = pt.Feed.from_table(changed.units["inlet"].to_table())
    assert saved.pressure.gauge == pytest.approx(0.9 * 2.95e5 - 0.95e5)


def test_what_is_no_flow_or_pressure_is_a_plain_number():
    flow, pressure = q.parse("100 mol/s", q.FLOW), q.parse("1 barg", q.PRESSURE)
    found = [flow / flow, 1 / flow, pressure - pressure, pressure / pressure, flow * pressure]
    assert {type(value) for value in found} == {float}
    numbers = np.array([50.0, 200.0])
    assert list(numbers / flow) == [0.5, 2.0]
    assert list(numbers > flow) == list(pd.Series(numbers) > flow) == [False, True]
    assert (numbers * pressure).dtype == float
    assert {flow: 1}[100.0] == 1


def test_flows_on_two_bases_cannot_be_added():
    with pytest.raises(pt.InputError, match="cannot be added"):
        q.parse("100 Nm3/h", q.FLOW) + q.parse("1 kg/s", q.FLOW)
