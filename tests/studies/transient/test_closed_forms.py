"""Transients against what can be worked out apart from them."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

import polytrain as pt
from tests.studies.transient.rigs import NITROGEN, at, blower, codes, drum, example, guarded, step
from validation import transients

pytestmark = pytest.mark.slow
RPM = math.pi / 30


def test_the_blower_runs_down_as_its_steady_powers_say():
    run = pt.transient(blower())
    assert at(run, "main.speed", [2, 6, 11, 21]) == pytest.approx([9270, 7175, 5596, 3886], rel=1e-3)
    assert run.first_surge is None
    assert not any(run.qualitative)


def test_a_vessel_blows_down_isentropically():
    assert max(transients.blow_down()) < 1e-3


def test_a_plenum_rings_at_the_helmholtz_frequency():
    assert transients.helmholtz() == pytest.approx(1, abs=3e-3)


@pytest.mark.parametrize(("b", "is_deep"), [(1.2, False), (1.35, True)])
def test_surge_turns_from_mild_to_deep_where_greitzer_has_it(b, is_deep):
    least = transients.least_flow(b)
    assert least == pytest.approx(transients.greitzer_least_flow(b), abs=0.01)
    assert (least < 0) == is_deep


def test_inertias_are_referred_through_gears():
    parts = dict(blower().units)
    parts["main"] = pt.Shaft(driven_by="bull", gear_ratio=5.0, inertia=2.0)
    parts["bull"] = pt.Shaft(speed=2000, inertia=50.0)
    parts["motor"] = pt.Motor(drives="bull", rated_power=1e6, inertia=25.0)
    train = pt.Flowsheet(parts, blower().connections)
    run = pt.transient(train, trip="motor", duration=6.0, results=["motor.electric_power"])
    assert at(run, "main.speed", [2, 6]) == pytest.approx([9270, 7175], rel=1e-3)  # 2 + 75/25 = 5 kg m2
    assert run["motor.electric_power"][0] > 4e5
    assert run["motor.electric_power"][-1] == 0


def test_a_start_takes_the_time_that_its_spare_torque_gives():
    curve = {"speeds": [0, 1], "torques": [1.5, 1.0], "rated_torque": 600.0}
    train = blower().changed({"main.starting_torque": curve})
    run = pt.transient(train, [{"at": 1.0, "start": "main"}], duration=20.0)

    def pace(speed):
        return 5 * RPM / (600 * (1.5 - speed / 2e4) - train.solve({"main.speed": speed})["main.torque"])

    begins, ends = np.interp([4000, 9000], run["main.speed"], run.time)
    assert ends - begins == pytest.approx(quad(pace, 4000, 9000, epsrel=1e-4)[0], rel=3e-3)
    assert at(run, "main.speed", 1.0) == pytest.approx(0, abs=1e-3)
    assert run["K.outlet.pressure"][0] == pytest.approx(1e5)
    assert run["K.outlet.pressure"][-1] == pytest.approx(run.steady["K.outlet.pressure"], rel=1e-6)
    weak = train.changed({"main.starting_torque.rated_torque": 100.0})
    assert "start_incomplete" in codes(pt.transient(weak, [{"at": 1.0, "start": "main"}], duration=5.0))


def test_friction_brings_a_rotor_to_rest_and_no_further():
    run = pt.transient(blower().changed({"main.mechanical_loss": 2e4}), duration=200.0)
    assert 0 <= min(run["main.speed"]) == pytest.approx(run["main.speed"][-1], abs=0.01)
    assert run["main.speed"][-1] < 0.01
    assert run["pipe.pressure"][-1] == pytest.approx(1e5, rel=1e-6)
    assert run.qualitative[-1]


def test_a_new_gas_washes_a_vessel_out_exponentially():
    path = "drum.mole_fraction.carbon_monoxide"  # as heavy as nitrogen, so that the flow stays
    run = pt.transient(drum(), step({"inlet.gas": "CO"}), duration=30.0, results=["drum.molar_mass"])
    residence = run.steady["drum.density"] / run.steady["drum.mass_flow"]
    first, last = run["drum.molar_mass"][0], drum().solve({"inlet.gas": "CO"})["drum.molar_mass"]
    left = (at(run, "drum.molar_mass", 11.0) - last) / (first - last)
    assert left == pytest.approx(math.exp(-10 / residence), rel=5e-3)
    share = pt.transient(drum(), step({"inlet.gas": "CO"}), duration=11.0, results=[path])[path]
    assert (share[0], share[-1]) == pytest.approx((0, 1 - left), abs=2e-3)


def test_a_cooler_s_metal_warms_on_the_gas_s_heat_once_its_water_is_lost():
    cooler = pt.Cooler(ua=2e4, water_temperature=290.0, water_flow=10.0, metal_mass=100.0)
    units = {"inlet": pt.Feed(gas="nitrogen", pressure=5e5, temperature=400.0, flow=1.0), "E": cooler}
    train = pt.Flowsheet(units | {"outlet": pt.Product()}, ["inlet -> E -> outlet"])
    run = pt.transient(train, step({"E.water_flow": 1e-6}), duration=60.0, results="E.outlet.temperature")
    first = run.steady["E.outlet.temperature"]
    left = (400 - at(run, "E.outlet.temperature", 51.0)) / (400 - first)
    assert left == pytest.approx(math.exp(-50 * 1047 / (100 * 500)), rel=0.01)


def test_a_valve_waits_its_dead_time_and_moves_at_its_stroke():
    train = drum().changed({"valve.stroke_time": "10 s", "valve.dead_time": "2 s"})
    run = pt.transient(train, step({"valve.opening": 0.5}), duration=10.0)
    assert at(run, "valve.opening", [2.9, 4, 7, 9]) == pytest.approx([1, 0.9, 0.6, 0.5])
    events = [*step({"valve.opening": 0.0}, over=20.0), *step({"valve.opening": 1.0}, 9.0)]
    run = pt.transient(train, events, duration=20.0)
    assert at(run, "valve.opening", [11, 13, 16]) == pytest.approx([0.6, 0.8, 1.0])


def test_guide_vanes_do_too():
    train = example("datasheet-air").without_control()
    train = train.changed(
        {"MAC.vane_stroke_time": 18.0, "MAC.vane_dead_time": 1.0, "transient.interval": 1.0}
    )
    run = pt.transient(
        train, step({"MAC.guide_vane_angle": 10.0}), duration=5.0, results="MAC.guide_vane_angle"
    )
    assert at(run, "MAC.guide_vane_angle", [2, 3, 5]) == pytest.approx([0, 5, 10])


def test_a_trip_opens_the_anti_surge_valve_after_its_dead_time():
    run = pt.transient(guarded(), trip="main", duration=3.0)
    assert at(run, "vent.opening", [1.2, 1.45, 1.95, 3]) == pytest.approx([0, 0.25, 0.75, 1], abs=2e-3)
    assert min(run["outlet.mass_flow"]) == 0  # the check valve holds
    left = pt.transient(guarded({"vent.opens_on_trip": False}), trip="main", duration=1.45)
    assert left["vent.opening"][-1] < 0.1


def test_shut_in_gas_ends_at_the_settle_out_pressure():
    """The rotor is light, so that it gives the gas next to no energy as it stops."""
    parts = blower().changed({"main.inertia": 1e-4, "main.mechanical_loss": 1e4, "pipe.volume": 20.0}).units
    chain = "inlet -> suction -> K -> pipe -> valve -> outlet"
    train = pt.Flowsheet({**parts, "suction": pt.Vessel(volume=30.0)}, [chain])
    events = [{"at": 0, "trip": "main"}, {"at": 0, "block": "inlet"}, *step({"valve.opening": 0.0}, 0.0)]
    run = pt.transient(train, events, duration=20.0)
    for path in ("suction.pressure", "pipe.pressure"):
        assert run[path][-1] == pytest.approx(run.steady["total.settle_out_pressure"], rel=1e-3)


def test_a_side_stream_and_a_splitter_keep_their_flows():
    units = {
        "inlet": pt.Feed(**NITROGEN, flow=2.0),
        "side": pt.Feed(gas="argon", pressure=6e5, temperature=350.0, flow=0.5),
        "drum": pt.Vessel(volume=1.0),
        "split": pt.Splitter(branch_fraction=0.2),
        "E": pt.Cooler(outlet_temperature=280.0, pressure_drop=1e4, volume=0.2),
        "bleed": pt.Product(),
        "outlet": pt.Product(),
    }
    train = pt.Flowsheet(
        units, ["inlet -> drum -> split -> outlet", "side -> drum", "split.branch -> E -> bleed"]
    )
    changes = {"side.flow": 1.0, "split.branch_fraction": 0.5, "inlet.pressure": 5.2e5}
    run = pt.transient(train, step(changes, over=2.0), duration=60.0, results=["bleed.mole_fraction.argon"])
    assert [run[f"{end}.mass_flow"][-1] for end in ("bleed", "outlet")] == pytest.approx([1.5, 1.5], rel=1e-5)
    assert run["bleed.pressure"][-1] == pytest.approx(5.1e5, rel=1e-5)
    assert run["bleed.mole_fraction.argon"][-1] == pytest.approx(1 / (1 + 2 * 39.948 / 28.0135), rel=1e-4)


def test_a_gas_that_condenses_in_a_blow_down_follows_its_isentrope():
    units = {"inlet": pt.Feed(gas="CO2", pressure=50e5, temperature=303.15), "drum": pt.Vessel(volume=2.0)}
    units |= {"valve": pt.Valve(kv=20), "outlet": pt.Product(pressure=1e5)}
    run = pt.transient(
        pt.Flowsheet(units, [" -> ".join(units)]), [{"at": 0, "block": "inlet"}], duration=50.0
    )
    entropy = PropsSI("S", "P", 50e5, "T", 303.15, "CO2")
    assert 0 < PropsSI("Q", "P", run["drum.pressure"][-1], "S", entropy, "CO2") < 0.95
    expected = PropsSI("T", "P", run["drum.pressure"][-1], "S", entropy, "CO2")
    assert run["drum.temperature"][-1] == pytest.approx(expected, abs=0.05)
    assert codes(run) == ["transient_condenses"]
    assert "transient_freezes" in codes(
        pt.transient(run.flowsheet.changed({"transient.interval": 85.0}), duration=85.0)
    )
