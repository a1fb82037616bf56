"""The table, the function and the command; the sizing of a valve; and what goes wrong."""

import pytest

import polytrain as pt
from polytrain import plots
from polytrain import quantities as q
from polytrain.custom import InLine, Outcome
from polytrain.io.schema import case_schema
from polytrain.kit.continuation import USUAL_SHUT_OFF
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from tests import commands
from tests.studies.transient.rigs import COAST_DOWN, assumed, blower, codes, drum, example, guarded, step
from tests.trains import stage


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5 kg m2", 5),
        ("5 kg·m²", 5),
        ("100 lb ft2", 4.21401),
        ("100 lb-ft2 WR2", 4.21401),
        ("20 kgf m2 GD2", 5),
    ],
)
def test_inertia_is_read_as_makers_state_it(text, value):
    assert q.parse(text, q.INERTIA) == pytest.approx(value, rel=1e-5)


def test_a_bare_kgf_m2_is_refused_since_it_may_be_either():
    with pytest.raises(pt.InputError, match="GD2"):
        pt.Shaft(inertia="20 kgf m2")


def test_the_table_survives_saving_and_moves_no_steady_result(tmp_path):
    events = [{"at": "2 min", "set": {"valve.opening": 0.5, "inlet.pressure": 1.1e5}, "over": "0.5 s"}]
    train = blower().changed({"transient.events": events, "transient.duration": "3 min"})
    pt.save(train, tmp_path / "saved.toml")
    loaded = pt.load(tmp_path / "saved.toml")
    assert (loaded.transient.duration, loaded.transient.events[0].over) == (180, 0.5)
    event = loaded.transient.events[0]
    assert loaded.changed(event.set.values, from_file=event.set.from_file).units["inlet"].pressure == 1.1e5
    assert dict(loaded.solve()) == dict(loaded.changed({"transient": None}).solve())
    assert "no_effect" not in codes(loaded.solve())
    assert "duration" in case_schema()["properties"]["transient"]["properties"]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([{"at": 1, "trip": "mian"}], "events: 1: .*did you mean 'main'"),
        ([{"at": 1, "trip": "valve"}], "valve is on no shaft"),
        ([{"at": 1, "trip": "main"}, {"at": 2, "trip": "K"}], "trips main already"),
        ([{"at": 1, "start": "main"}], "main: starting_torque is missing"),
        ([{"at": 1, "trip": "main", "over": 2}], "over goes with set or block"),
        ([{"at": 1}], "give one of trip, start, set, block"),
        ([{"at": 1, "block": "pipe"}], "shut a valve with set"),
        (step({"valve.opening": 2}), "out of range"),
        (step({"valve.openin": 1}), "did you mean 'opening'"),
        (step({"pipe.volume": 2}), "cannot change during a run"),
        (step({"main.inertia": 2}), "cannot change during a run"),
        (step({"inlet.flow": 9.0}), "what is given and what is found"),
        (step({"inlet.relative_humidity": 0.5}, over=2), "no number to ramp"),
    ],
)
def test_a_wrong_event_is_named(events, cause):
    with pytest.raises(pt.InputError, match=cause):
        pt.transient(blower(), events)


def test_what_is_missing_is_named():
    with pytest.raises(pt.InputError, match="main: inertia is missing"):
        pt.transient(blower().changed({"main.inertia": None}))
    with pytest.raises(pt.InputError, match=r"no \[transient\] table"):
        pt.transient(drum())
    with pytest.raises(pt.InputError, match=r"results: .*did you mean 'main.speed'"):
        pt.transient(blower(), results=["main.sped"])
    parts = {**blower().units, "K": stage(shaft="main")}
    with pytest.raises(pt.InputError, match="K: it has no curves"):
        pt.transient(pt.Flowsheet(parts, blower().connections), trip="main")


@pytest.mark.slow
def test_what_is_assumed_is_listed():
    train = example("mapped-anti-surge").changed({"recycle.kv": None, "transient.interval": 1.0})
    run = pt.transient(train, [{"at": 5.0, "block": "outlet"}], duration=1.0)
    listed = assumed(run)
    assert {
        "E1.volume",
        "recycle.kv",
        "recycle.stroke_time",
        "K2.duct.area",
        "outlet.pressure",
    } <= listed.keys()
    assert listed["main.speed"]
    assert codes(run) == ["transient_no_volume", "no_effect"]


def test_a_stage_s_line_is_continued_without_a_step():
    result = blower().solve()
    unit, suction = result.flowsheet.units["K"], result.stream("K.inlet").state
    context, surge, choke = (
        Context(result.flowsheet.ambient, 1e4),
        result["K.surge_flow"],
        result["K.choke_flow"],
    )

    def rise(flow, slowing=1.0):
        return unit.continued(Stream(suction, flow), context, slowing, 0.0).rise

    for slowing in (1.0, 0.3):
        for flow in (0.0, slowing * surge, slowing * choke):
            assert rise(flow - 1e-6, slowing) == pytest.approx(rise(flow + 1e-6, slowing), abs=1)
    assert rise(result["K.inlet.mass_flow"]) == pytest.approx(result["K.outlet.pressure"] - 1e5)
    assert rise(0.0) == pytest.approx(USUAL_SHUT_OFF * rise(surge))
    assert rise(-surge, 1e-9) > 0 > rise(surge, 1e-9)  # at rest it resists either way


@pytest.mark.slow
def test_surge_is_timed_and_marked_and_loads_the_bearing():
    train = example("trip").changed({"recycle.dead_time": 5.0, "main.thrust_limit": 1.6e3})
    run = pt.transient(train, duration=3.5, results=["K1.polytropic_efficiency"])
    before = [
        margin
        for time, margin in zip(run.time, run["K1.surge_margin"], strict=True)
        if time < run.first_surge
    ]
    assert 0 < min(before) + 1e-6 < 0.02
    assert 0 < run.stages["K1"].time_in_surge <= run.time_in_surge <= 3.5 - run.first_surge + 1e-6
    assert run.stages["K1"].reversals >= 1
    assert [value is None for value in run["K1.polytropic_efficiency"]] <= run.qualitative
    assert None in run["K1.polytropic_efficiency"]
    assert run.bearings["main"].utilisation == pytest.approx(max(run["main.net_thrust"]) / 1.6e3)
    assert {"transient_thrust", "transient_surge"} <= set(codes(run))
    figures = plots.figures(run)
    assert {"thrust.main", "histories", "results", "path.K1"} <= figures.keys()
    assert all(figure.data for figure in figures.values())


class Brittle(InLine):
    type_name = "brittle"

    def evaluate(self, inlet, context):
        if inlet.pressure > 4.9e5:
            raise pt.SolveError("it has burst")
        return Outcome((inlet,), {})


@pytest.mark.slow
def test_a_failed_run_keeps_its_results_and_names_time_and_cause():
    run = pt.transient(drum(disc=Brittle()), step({"valve.opening": 0.0}), duration=60.0)
    assert run.stopped.code == "transient_stopped"
    assert "disc: it has burst" in run.stopped
    assert run.stopped.values["time"] == run.time[-1] < 60
    assert run["drum.pressure"][-1] == pytest.approx(4.9e5, rel=1e-3)
    assert run.to_dict()["stopped"]["code"] == codes(run)[0]


@pytest.mark.slow
def test_progress_is_counted_and_a_run_can_be_cancelled():
    seen = []
    pt.transient(blower(), callback=seen.append)
    assert [each.done for each in seen] == sorted(each.done for each in seen)
    assert seen[-1][:2] == (100, 100)

    def halfway(progress):
        if progress.done > 50:
            raise StopIteration

    with pytest.raises(pt.CancelledError):
        pt.transient(blower(), callback=halfway)


@pytest.mark.slow
@pytest.mark.parametrize(("find", "worse"), [("size", 0.97), ("stroke_time", 1.03)])
def test_the_valve_that_is_found_just_keeps_a_trip_out_of_surge(find, worse):
    train = guarded({"transient.interval": 1.0})
    run = pt.size_valve(train, find=find, trip="main", duration=5.0)
    path, value = run.sizing[:2]
    assert run.first_surge is None
    assert 0 <= run.stages["K"].least_margin < 0.02
    assert pt.transient(train.changed({path: worse * value}), trip="main", duration=5.0).first_surge


@pytest.mark.slow
def test_no_size_helps_a_valve_that_waits_too_long():
    run = pt.size_valve(
        guarded({"vent.dead_time": 5.0, "transient.interval": 1.0}), trip="main", duration=5.0
    )
    assert run.sizing.value is None
    assert "shorten its stroke_time and dead_time" in run.warnings[0]


@pytest.mark.slow
def test_the_command(tmp_path):
    found = commands.polytrain("transient", COAST_DOWN, "--result", "main.speed", "--json").json
    assert list(found["results"]) == ["main.speed"]
    assert found["results"]["main.speed"][found["time"].index(6.0)] == pytest.approx(7175, rel=1e-3)
    assert found["time"] == sorted(set(found["time"]))
    options = "--duration", "2 s", "--set", "transient.interval=0.5 s", "--units", "US"
    shown = commands.polytrain("transient", COAST_DOWN, *options, "--out", tmp_path / "run.xlsx")
    assert "at 1 s main trips" in shown.out
    assert "psia" in shown.out
    assert (tmp_path / "run.xlsx").exists()
    assert commands.polytrain("transient", COAST_DOWN, "--size", "K").status == 2


@pytest.mark.parametrize("sizes", [(0.5, 0.5), (0.5, 50), (50, 0.5)])
def test_small_valves_in_series_have_a_steady_state_to_start_from(sizes):
    result = drum().solve({"fill.kv": sizes[0], "valve.kv": sizes[1], "inlet.pressure": 1.02e5})
    together = (sizes[0] ** -2 + sizes[1] ** -2) ** -0.5  # as for a liquid, at so small a drop
    expected = together / 3600 * (999.1 * result["inlet.density"] * 0.02) ** 0.5
    assert result["inlet.mass_flow"] == pytest.approx(expected, rel=0.015)


@pytest.mark.slow
def test_a_plain_valve_is_sized_and_a_run_that_is_too_short_for_it_says_so():
    parts = {**guarded().units, "vent": pt.Valve(cv=2500, opening=0.0, stroke_time=0.5)}
    train = pt.Flowsheet(parts, guarded().connections, transient={"interval": 1.0})
    events = [{"at": 0.0, "trip": "main"}, *step({"vent.opening": 1.0}, 0.0)]
    short, long = (pt.size_valve(train, "vent", events=events, duration=each) for each in (3.2, 15.0))
    assert short.sizing.path == "vent.cv"
    assert short.sizing.value < long.sizing.value
    assert "has not recovered" in short.warnings[0]


def test_a_run_that_ends_before_its_least_margin_says_so():
    short, long = (pt.transient(example("trip"), duration=each) for each in (1.5, 4.0))
    assert short.stages["K1"].least_margin > long.stages["K1"].least_margin + 0.03
    assert "its surge margin and thrust are still getting worse" in short.warnings[0]
    assert codes(long) == []
