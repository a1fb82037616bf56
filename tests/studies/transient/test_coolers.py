"""The gas that a cooler holds meets its tubes, whichever way it flows."""

import math

import pytest
from scipy.integrate import solve_ivp

import polytrain as pt
from tests.studies.transient.rigs import assumed, at, step

pytestmark = pytest.mark.slow

R, CV = 287.0, 717.5
AIR = {"gas_constant": R, "isentropic_exponent": 1.4}
WATER = {"ua": 300.0, "water_temperature": 300.0, "water_flow": 100.0}
# The line is shut behind the cooler, which then blows down backwards.
BACKWARDS = step({"valve.opening": 0.0, "inlet.pressure": 1e5}, 0.0)


def line(**cooler):
    units = {"inlet": pt.Feed(gas=AIR, pressure=2e6, temperature=340.0), "fill": pt.Valve(kv=10)}
    units |= {
        "E": pt.Cooler(volume=1.0, **cooler),
        "valve": pt.Valve(kv=2),
        "outlet": pt.Product(pressure=1e5),
    }
    return pt.Flowsheet(units, [" -> ".join(units)])


def test_a_blow_down_through_a_cooler_follows_the_energy_balance_of_its_gas():
    paths = ["E.outlet.temperature", "E.outlet.pressure", "E.inlet.mass_flow"]
    run = pt.transient(line(**WATER), BACKWARDS, duration=40.0, results=paths)
    steady = run.steady["E.inlet.mass_flow"]

    def rates(time, y):
        flow = at(run, "E.inlet.mass_flow", time)
        ua = 300 * math.hypot(flow / steady, 0.02) ** 0.6
        leaving = 300 + (y[1] - 300) * math.exp(-300 / (abs(flow) * (R + CV)))
        return flow, (flow * R * y[1] + ua * (leaving - y[1])) / (y[0] * CV)

    start = [run.steady["E.outlet.density"], run.steady["E.outlet.temperature"]]
    expected = solve_ivp(rates, (1e-3, 40), start, rtol=1e-6).y[1, -1]
    assert run["E.outlet.temperature"][-1] == pytest.approx(expected, abs=0.3)
    assert max(map(abs, run.balance.values())) < 1e-5


@pytest.mark.parametrize("cooler", [WATER, WATER | {"metal_mass": 50.0}, {"outlet_temperature": 300.0}])
def test_standing_gas_ends_at_the_temperature_of_the_tubes(cooler):
    run = pt.transient(line(**cooler), BACKWARDS, duration=1000.0)
    assert run["E.outlet.temperature"][-1] == pytest.approx(300, abs=0.05)
    assert ("E.ua" in assumed(run)) == ("ua" not in cooler)
    assert max(map(abs, run.balance.values())) < 1e-5


def test_without_coolant_or_metal_it_expands_isentropically():
    run = pt.transient(line(**WATER, in_service=False), BACKWARDS, duration=40.0)
    pressures, temperatures = run["E.outlet.pressure"], run["E.outlet.temperature"]
    assert temperatures[-1] == pytest.approx(340 * (pressures[-1] / pressures[0]) ** (2 / 7), rel=1e-3)


def test_the_metal_warms_on_the_gas_alone_once_the_cooler_is_out_of_service():
    train = line(**WATER, metal_mass=100.0).changed({"E.volume": None})
    run = pt.transient(
        train, step({"E.in_service": False}, 0.0), duration=100.0, results="E.outlet.temperature"
    )
    first, last = run["E.outlet.temperature"][0], run["E.outlet.temperature"][-1]
    lag = 100 * 500 / (run.steady["E.inlet.mass_flow"] * (R + CV))
    assert (340 - last) / (340 - first) == pytest.approx(math.exp(-100 / lag), rel=0.01)


def test_gas_that_joins_at_a_cooler_s_outlet_leaves_the_steady_state_alone():
    parts = dict(line(**WATER).units) | {"bypass": pt.Valve(kv=3)}
    train = pt.Flowsheet(parts, [*line(**WATER).connections, "inlet -> bypass -> E.outlet"])
    run = pt.transient(train, [], duration=300.0, results="outlet.temperature")
    assert run["outlet.temperature"][-1] == pytest.approx(run.steady["outlet.temperature"], rel=1e-6)


def test_gas_that_has_come_to_rest_does_not_stall_the_integrator():
    run = pt.transient(line(**WATER, in_service=False), BACKWARDS, duration=2000.0)
    assert run["E.outlet.pressure"][-1] == pytest.approx(1e5, rel=1e-3)
    assert run.effort["steps"] < 2000
