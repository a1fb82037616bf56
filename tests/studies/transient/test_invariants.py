"""Any train rests where it is steady, ends where a steady solve does, and loses nothing."""

import pytest
from numpy.random import default_rng

import polytrain as pt
from polytrain.custom import Context, InLine, Outcome, Stream
from polytrain.properties import at_ph
from tests.studies.transient.rigs import assumed, at, blower, codes, drum, example, guarded, recycling, step

pytestmark = pytest.mark.slow


def assert_closed(run):
    assert run.stopped is None
    assert max(map(abs, run.balance.values())) < 1e-5


@pytest.mark.parametrize(
    "name", ["trip", "oxygen-two-casing", "datasheet-air", "recip-air", "propane-refrigeration"]
)
def test_with_no_event_it_stays_at_the_steady_state(name):
    train = example(name).changed({"transient.interval": 30.0})
    run = pt.transient(
        train, [], duration=60.0, results=["total.power", "inlet.mass_flow", "outlet.temperature"]
    )
    for path, values in run.histories.items():
        if path in run.steady:
            assert values == pytest.approx([run.steady[path]] * 3, rel=1e-6, abs=1e-7), path
    assert_closed(run)


@pytest.mark.parametrize(
    ("train", "changes", "over"),
    [
        (blower, {"main.speed": "90 %", "valve.opening": 0.95}, None),
        (blower, {"outlet.pressure": "0.1 barg", "ambient.pressure": 0.95e5}, 3.0),
        (recycling, {"outlet.pressure": "2.45 bar"}, 5.0),
        (recycling, {"inlet.flow": "15000 Nm3/h", "E1.water_temperature": "35 degC"}, 5.0),
        (
            lambda: example("datasheet-air").changed({"MAC.volume": 10.0}),
            {"inlet.temperature": "25 degC"},
            9.0,
        ),
        (lambda: example("recip-air"), {"inlet.temperature": "35 degC"}, None),
    ],
)
def test_after_a_step_or_ramp_it_ends_at_the_new_steady_state(train, changes, over):
    paths = ["total.power", "inlet.mass_flow", "outlet.mass_flow", "outlet.pressure", "outlet.temperature"]
    case = train().changed({"transient.interval": 100.0})
    run, steady = (
        pt.transient(case, step(changes, over=over), duration=200.0, results=paths),
        case.solve(changes),
    )
    assert [run[path][-1] for path in paths] == pytest.approx([steady[path] for path in paths], rel=1e-5)
    assert run["total.power"][0] != pytest.approx(steady["total.power"], rel=1e-3)
    assert_closed(run)


@pytest.mark.parametrize("seed", range(6))
def test_a_drum_does_so_from_any_step(seed):
    opening, pressure, temperature, over = (
        default_rng(seed).uniform((0.05, 2e5, 250, 0), (1, 2e6, 500, 5)).tolist()
    )
    changes = {"valve.opening": opening, "inlet.pressure": pressure, "inlet.temperature": temperature}
    train = drum().changed({"transient.interval": 5e3})
    run = pt.transient(train, step(changes, over=over), duration=1e4)
    assert run["drum.pressure"][-1] == pytest.approx(train.solve(changes)["drum.pressure"], rel=1e-5)
    assert_closed(run)


def test_a_limit_takes_over_from_the_target_as_it_does_when_steady():
    train, changes = recycling({"inlet.flow": 8.0}), {"outlet.pressure": "3.2 bar"}
    run = pt.transient(train, step(changes, over=10.0), duration=150.0, results=["main.power"])
    assert run["main.power"][-1] == pytest.approx(1.2e6, rel=1e-4)
    assert run["outlet.pressure"][-1] == pytest.approx(train.solve(changes)["outlet.pressure"], rel=1e-4)


def test_a_controller_that_has_lain_on_its_bound_comes_off_it_at_once():
    spec = pt.Spec("fill.opening", "drum.pressure", 3e5)
    events = [*step({"drum.pressure": 4.9e5}), *step({"drum.pressure": 3e5}, 300.0)]
    run = pt.transient(drum().with_specs([spec]), events, duration=500.0)
    assert at(run, "fill.opening", 300.0) == pytest.approx(1)
    assert at(run, "fill.opening", 302.0) < 0.9
    assert run["drum.pressure"][-1] == pytest.approx(3e5, rel=1e-4)


def test_a_controller_can_be_tuned_or_frozen():
    train, events = (
        drum().with_specs([pt.Spec("fill.opening", "drum.pressure", 3e5)]),
        step({"valve.opening": 0.9}),
    )

    def peak(**tuning):
        tuned = train.changed({"transient.controllers": [{"vary": "fill.opening", **tuning}]})
        return pt.transient(tuned, events, duration=100.0).peaks["drum"].pressure

    assert peak(gain=5) < peak() < peak(gain=0.2, integral_time=30.0) < peak(frozen=True)
    sized = drum().with_specs([pt.Spec("fill.kv", "drum.pressure", 3e5)])
    run = pt.transient(sized, events, duration=1.5)
    assert assumed(run)["fill.kv"] == pytest.approx(run.steady["fill.kv"])
    with pytest.raises(pt.InputError, match=r"is the target of fill.kv, which no controller"):
        pt.transient(sized, step({"drum.pressure": 2e5}))


def test_a_blocked_discharge_ends_on_the_control_line_with_all_recycled():
    run = pt.transient(
        recycling(), [{"at": 1.0, "block": "outlet"}], duration=90.0, results=["inlet.mass_flow"]
    )
    assert min(run[f"{name}.surge_margin"][-1] for name in ("K1", "K2")) == pytest.approx(0.1, abs=1e-4)
    assert (run["outlet.mass_flow"][-1], run["inlet.mass_flow"][-1]) == pytest.approx((0, 0), abs=1e-3)
    assert run.peaks["E2.outlet"].pressure > 2.65e5
    assert_closed(run)


@pytest.mark.parametrize(
    "change",
    [
        {"vent.gain": 0.05},
        {"vent.integral_time": 9.0},
        {"vent.closing_time": 200.0},
        {"K.shut_off_rise": 0.4},
    ],
)
def test_each_dynamic_input_moves_a_surge_and_no_steady_result(change):
    runs = [
        pt.transient(guarded(own), [{"at": 0.0, "block": "outlet"}], duration=2.0) for own in ({}, change)
    ]
    assert runs[0]["pipe.pressure"][-1] != pytest.approx(runs[1]["pipe.pressure"][-1], rel=3e-4)
    assert runs[0].steady["total.power"] == runs[1].steady["total.power"]
    assert "no_effect" not in codes(runs[1].steady)


def test_one_of_two_machines_trips_and_the_other_takes_its_load():
    parts = blower().units
    units = {"inlet": parts["inlet"], "suction": pt.Header(), "header": pt.Header(volume=50.0)}
    units |= {"valve": pt.Valve(kv=3300), "outlet": parts["outlet"]}
    for side in "AB":
        units |= {
            f"K{side}": parts["K"].changed({"shaft": side}),
            side: parts["main"],
            f"check{side}": pt.CheckValve(),
        }
    chains = [
        "inlet -> suction -> KA -> checkA -> header -> valve -> outlet",
        "suction -> KB -> checkB -> header",
    ]
    train = pt.Flowsheet(units, chains).changed({"valve.kv": 3300.0})
    run = pt.transient(
        train, [{"at": 1.0, "trip": "B"}, *step({"valve.opening": 0.65}, over=3.0)], duration=60.0
    )
    alone = train.solve({"KB.running": False, "valve.opening": 0.65})
    assert run["header.pressure"][-1] == pytest.approx(alone["header.pressure"], rel=1e-4)
    assert_closed(run)


def test_a_geared_datasheet_machine_on_wet_air_trips():
    train = example("datasheet-air").changed(
        {"MAC.volume": 10.0, "MAC.inertia": 900.0, "MAC.anti_surge": "blow_off"}
    )
    run = pt.transient(train, trip=True, duration=1.005)
    torque = run.steady["MAC.main.torque"]
    assert run["MAC.main.speed"][0] - run["MAC.main.speed"][-1] == pytest.approx(
        0.005 * torque / 900 * 9.549, rel=5e-3
    )
    assert not [path for path in assumed(run) if path.endswith("inertia")]
    assert_closed(run)


def test_the_thrust_on_a_slow_ramp_is_that_of_steady_solves():
    train = example("trip").without_control().changed({"transient.interval": 500.0})
    run = pt.transient(train, step({"inlet.flow": 3.2}, 0.0, over=1e3), duration=1e3)
    steady = [train.solve({"inlet.flow": flow})["main.net_thrust"] for flow in (4.2, 3.7, 3.2)]
    assert run["main.net_thrust"] == pytest.approx(steady, rel=1e-3)
    assert run.bearings["main"].utilisation == pytest.approx(max(steady) / 6e3, rel=1e-3)


class Leaky(InLine):
    """Once it is told to, it warms its gas and reports no heat."""

    type_name = "leaky"
    rise: float = pt.custom.number(pt.quantities.RATIO, "in J/kg", default=0.0)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        state = at_ph(inlet.state, inlet.pressure, inlet.state.enthalpy + self.rise)
        return Outcome((Stream(state, inlet.mass_flow * (1 - self.rise / 1e6)),), {})


def test_the_balances_show_a_unit_that_loses_gas():
    run = pt.transient(drum(leak=Leaky(rise=0.0)), step({"leak.rise": 1e3}), duration=30.0)
    assert run.balance["mass"] < -3e-4
    assert abs(run.balance["energy"]) > 1e-4
    assert "balance_open" in codes(run)
