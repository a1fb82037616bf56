"""What steps and ramps do to drivers, pistons and compositions, and what is said of those without effect."""

import math

import pytest

import polytrain as pt
from tests.studies.transient.rigs import assumed, at, blower, codes, drum, example, recycling, step

pytestmark = pytest.mark.slow

RPM = math.pi / 30
AIR = {"gas_constant": 287.0, "isentropic_exponent": 1.4}


def told(run, code):
    return " ".join(str(warning) for warning in run.warnings if warning.code == code)


def test_a_driver_pays_for_the_inertia_on_a_ramp_and_is_told_of_its_overload():
    parts = dict(blower().units) | {"motor": pt.Motor(drives="main", rated_power=6e5, inertia=1.0)}
    train, paths = pt.Flowsheet(parts, blower().connections), ["motor.output_power", "main.power"]
    run = pt.transient(train, step({"main.speed": 11000.0}, over=2.0), duration=4.0, results=paths)
    spare = [at(run, paths[0], time) - at(run, paths[1], time) for time in (0.5, 2.0, 3.5)]
    assert spare == pytest.approx([0, 6 * 10500 * RPM * 500 * RPM, 0], abs=1)
    most = train.solve({"main.speed": 11000.0})["main.power"] + 6 * 11000 * RPM * 500 * RPM
    assert f"motor: its power reaches {most / 6e5:.0%} of its limit at 3 s" in told(run, "transient_limit")
    assert "main.speed" in assumed(pt.transient(train, step({"main.speed": 9000.0}), duration=1.1))


def test_under_a_controller_the_extra_work_is_the_gain_in_kinetic_energy():
    paths = ["main.driver_power", "main.power", "main.speed"]
    train = recycling({"main.driver_efficiency": 1.0})
    run = pt.transient(train, step({"outlet.pressure": "2.7 bar"}, over=3.0), duration=8.0, results=paths)
    spare = [driver - load for driver, load in zip(run[paths[0]], run[paths[1]], strict=True)]
    work = sum(
        (a + b) / 2 * (t1 - t0)
        for a, b, t0, t1 in zip(spare, spare[1:], run.time, run.time[1:], strict=False)
    )
    first, *_, last = run["main.speed"]
    assert work == pytest.approx(40 / 2 * (last**2 - first**2) * RPM**2, rel=0.01)


def test_a_ramp_of_a_gas_is_straight_in_its_mole_fractions_and_can_be_turned_back():
    events = step({"inlet.gas": "CO"}, over=10.0) + step({"inlet.gas": "nitrogen"}, 6.0, over=5.0)
    fed, held = (f"{name}.mole_fraction.carbon_monoxide" for name in ("inlet", "drum"))
    run = pt.transient(drum(), events, duration=12.0, results=[fed, held])
    assert at(run, fed, [1, 3, 6, 8, 12]) == pytest.approx([0, 0.2, 0.5, 0.3, 0], abs=1e-9)
    lag = run.steady["drum.density"] / run.steady["drum.mass_flow"]
    assert at(run, held, 6.0) == pytest.approx((5 - lag * (1 - math.exp(-5 / lag))) / 10, rel=0.01)
    assert max(map(abs, run.balance.values())) < 1e-5


def test_an_input_that_the_run_cannot_follow_is_not_ignored_in_silence():
    late = [{"at": 0.0, "trip": "main"}, *step({"main.speed": 5000.0}, 0.05)]
    assert "has tripped by then" in told(pt.transient(blower(), late, duration=0.1), "no_effect")
    late = [late[0], *step({"outlet.pressure": 2e5}, 0.05)]
    assert "has tripped by then" in told(pt.transient(recycling(), late, duration=0.1), "no_effect")
    found = drum().changed({"inlet.flow": 0.1, "outlet.pressure": None})
    found = found.with_specs([pt.Spec("inlet.pressure", "outlet.pressure", 3e5)])
    with pytest.raises(pt.InputError, match=r"inlet\.pressure follows from the train"):
        pt.transient(found, step({"inlet.pressure": 9e5}))


@pytest.mark.parametrize("opening", [0.001, 0.03, 0.5])
def test_a_vessel_fills_adiabatically_behind_a_blocked_product(opening):
    train = drum().changed({"inlet.gas": AIR, "fill.opening": opening})
    run = pt.transient(
        train, [*step({"fill.opening": 1.0}, 0.0), {"at": 0.0, "block": "outlet"}], duration=60.0
    )
    first = run["drum.pressure"][0]
    assert run["drum.temperature"][-1] == pytest.approx(5e5 / (first / 300 + (5e5 - first) / 420), rel=3e-4)
    assert run.effort["steps"] < 2000


def test_a_blocked_piston_stops_where_its_clearance_gas_fills_the_stroke():
    parts = example("recip-air").units
    units = {
        "inlet": pt.Feed(gas=AIR, pressure=1e5, temperature=293.0),
        "K1": parts["K1"].changed({"rod_load_limit": "100 kN"}),
        "drum": pt.Vessel(volume=0.1),
        "outlet": pt.Product(pressure=3e5),
    }
    train = pt.Flowsheet(units | {"crank": parts["crank"]}, [" -> ".join(units)])
    run = pt.transient(train, [{"at": 0.0, "block": "outlet"}], duration=100.0)
    assert run["drum.pressure"][-1] == pytest.approx(1e5 * (1 + 1 / 0.1) ** 1.2, rel=1e-3)
    assert "delivers nothing" in told(run, "transient_off_model")
    assert "K1: its rod load reaches" in told(run, "transient_limit")
    assert (run.qualitative[0], run.qualitative[-1]) == (False, True)


def test_a_piston_at_rest_shows_no_heat_of_compression():
    curve = {"speeds": [0, 1], "torques": [1, 1], "rated_torque": 6000.0}
    train = example("recip-air").changed({"crank.inertia": 300.0, "crank.starting_torque": curve})
    run = pt.transient(train, [{"at": 1.0, "start": "crank"}], duration=0.5)
    assert run.peaks["K2.outlet"].temperature <= run.steady["K2.outlet.temperature"] + 1e-6
    assert "discharge_too_hot" not in codes(run)
