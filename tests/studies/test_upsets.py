"""Each upset against a closed form, or against the same fault built by hand."""

import json
import math

import pytest

import polytrain as pt
from polytrain import quantities as q
from polytrain.custom import InLine, Outcome, Output, Stream, flag
from polytrain.show.views import view_of
from tests.commands import EXAMPLES, polytrain
from tests.trains import PERFECT_AIR, feed, line, seal, stage

CASE = EXAMPLES / "oxygen-upsets.toml"
STEADY = ["cooling_water", "buffer_gas", "seal_gaps", "balance_line", "full_recycle"]
KINDS = ("temperature", "thrust", "seal_difference")
CURVES = {"columns": ["flow [m3/h]", "head [kJ/kg]", "efficiency"]}
CURVES["rows"] = [[20000, 60, 0.78], [30000, 55, 0.81], [40000, 45, 0.75]]


@pytest.fixture(scope="module")
def booster():
    return pt.load(CASE)


@pytest.fixture(scope="module")
def table(booster):
    return pt.upsets(booster, STEADY)


def row(train, key, **options):
    return pt.upsets(train, [key], **options)[key]


def two_stages(gas=PERFECT_AIR, cooler=None, **limit):
    cooler = cooler or pt.Cooler(outlet_temperature=300.0)
    return line(inlet=feed(gas), K1=stage(2.0, **limit), E=cooler, K2=stage(2.5, **limit))


def test_without_cooling_water_the_stages_compress_as_one():
    found = row(two_stages(temperature_limit=450.0), "cooling_water")
    hottest = found.worst("temperature")
    assert hottest.value == pytest.approx(300 * 5 ** (0.4 / 1.4 / 0.8))
    assert (hottest.place, hottest.limit, found.verdict) == ("K2", 450, "exceeds")
    assert found.reason.startswith("too hot at K2;")


@pytest.mark.parametrize(
    "cooler",
    [
        pt.Cooler(ua=3e4, water_temperature=295.0, water_flow=20.0, pressure_drop=3e3),
        pt.Cooler(approach=5.0, water_temperature=295.0, pressure_drop=3e3, recovers_heat=True),
        pt.DirectContactCooler(approach=2.0, water_temperature=295.0, pressure_drop=3e3),
    ],
)
def test_any_water_cooler_keeps_only_its_pressure_drop(cooler):
    result = row(two_stages("nitrogen", cooler), "cooling_water").result
    bare = two_stages("nitrogen", pt.PressureLoss(pressure_drop=3e3)).solve()
    assert result["outlet.temperature"] == pytest.approx(bare["outlet.temperature"])
    assert (result["total.duty"], result["E.water_flow"]) == (0, 0)


def test_a_users_cooler_takes_part_by_what_it_declares():
    class Silent(InLine):
        type_name = "test_silent"
        outputs = {"water": Output(q.MASS_FLOW, "its water", "water_flow")}
        on = flag("whether it cools", default=True)

        def evaluate(self, inlet, context):
            state = context.at_pt(inlet.gas, inlet.pressure, 300.0) if self.on else inlet.state
            heat = inlet.enthalpy_flow - inlet.mass_flow * state.enthalpy
            return Outcome((Stream(state, inlet.mass_flow),), {"water": heat / 4e4}, heat=heat)

    class Declaring(Silent):
        def upset(self, kind):
            return {"on": False} if kind == "cooling_water" else {}

    silent, declaring = (row(two_stages(cooler=kind()), "cooling_water") for kind in (Silent, Declaring))
    assert declaring.worst("temperature").value == pytest.approx(300 * 5 ** (0.4 / 1.4 / 0.8))
    assert silent.verdict == "incomplete"
    assert "declares no upset: E" in silent.reason


def test_a_row_that_does_not_apply_says_why_and_does_not_pass():
    found = pt.upsets(two_stages(cooler=pt.Cooler(approach=9.0, coolant="air")))
    assert [(each.verdict, each.passes) for each in found.rows[1:]] == [("does not apply", False)] * 6
    assert all(each.reason and not each.checks for each in found.rows[1:])
    assert found["normal"].verdict == "incomplete"
    assert {each.path for each in found.assumptions} >= {"K1.temperature_limit", "K2.temperature_limit"}


def test_a_row_without_a_steady_state_says_why_and_has_no_figures():
    class Dryer(InLine):
        type_name = "test_dryer"

        def evaluate(self, inlet, context):
            return Outcome(
                (inlet,), {}, obstacle=pt.SolveError("too hot") if inlet.state.temperature > 320 else None
            )

    units = {"inlet": feed("oxygen"), "K1": stage(), "E": pt.Cooler(outlet_temperature=300.0)}
    found = row(line(**units, D=Dryer()), "cooling_water")
    assert (found.verdict, found.passes, found.worst("temperature")) == ("no solution", False, None)
    assert "no steady state" in found.reason


def test_a_train_that_chokes_in_an_upset_is_read_at_a_flow_that_it_passes():
    units = {"inlet": feed("oxygen"), "K1": stage(), "E": pt.Cooler(outlet_temperature=300.0)}
    train = line(**units, v=pt.Valve(kv=960))
    found, flow = row(train, "cooling_water"), train.solve()["inlet.mass_flow"]
    assert (found.verdict, found.reason.startswith("it chokes"), "90 %" in found.reason) == ("exceeds", 1, 1)
    by_hand = train.solve({"E.in_service": False, "inlet.flow": 0.9 * flow})
    assert found.result["outlet.pressure"] == pytest.approx(by_hand["outlet.pressure"])
    assert found.worst("temperature").value == pytest.approx(by_hand["K1.outlet.temperature"])


def test_a_control_that_finds_no_setting_is_held_and_the_row_says_so():
    cooler = pt.Cooler(outlet_temperature=300.0)
    train = line(inlet=feed("oxygen"), K1=stage(), E=cooler, v=pt.Valve(kv=1200, opening=0.8))
    spec = pt.Spec(
        "v.opening", "outlet.pressure", train.solve()["outlet.pressure"], minimum=0.5, maximum=0.8001
    )
    found = row(train.with_specs([spec]), "cooling_water")
    assert (found.verdict, found.result["v.opening"]) == ("exceeds", pytest.approx(0.8))
    assert "v.opening stays as normal" in found.reason


def test_the_hottest_gas_is_shown_at_its_stage_though_throttling_warms_it_by_a_trace():
    cooler = pt.Cooler(outlet_temperature=300.0, pressure_drop=2e4)
    found = row(line(inlet=feed("helium"), K=stage(temperature_limit=350.0), E=cooler), "cooling_water")
    assert found.result["E.outlet.temperature"] > found.result["K.outlet.temperature"] + 5e-3
    assert found.worst("temperature")[1::2][:2] == ("K", 350.0)


@pytest.mark.parametrize("by_hand", [False, True])
def test_under_a_vacuum_vent_the_loss_of_buffer_gas_lets_the_bearings_air_in(by_hand):
    """The other two differences keep their sign, so they alone would pass."""
    units = {"inlet": feed("oxygen", 0.9e5), "K": stage(), "outlet": pt.Product()}
    units |= {"ejector": pt.Product(pressure=0.6e5)}
    chains = ["inlet -> K -> outlet", "K.inlet -> seal -> ejector"]
    if by_hand:
        units |= {name: seal(diameter=0.09) for name in ("seal", "buffer", "outer")} | {"air": pt.Product()}
        units |= {"N2": pt.Feed(gas="N2", pressure=1.2e5, temperature=300.0), "mixing": pt.Chamber()}
        units |= {"vent": pt.Valve(kv=20)}
        chains[1:] = ["K.inlet -> seal -> mixing -> vent -> ejector", "N2 -> buffer -> mixing"]
        chains += ["N2 -> outer -> air"]
    else:
        units["seal"] = pt.BufferedSeal(diameter=0.09, clearance=2e-4, teeth=12, buffer_difference=3e4)
    normal, lost = pt.upsets(pt.Flowsheet(units, chains), "buffer_gas").rows
    assert not any(check.is_exceeded for check in normal.checks)
    assert [c.place for c in lost.checks if c.is_exceeded] == ["outer" if by_hand else "seal (bearing)"]


@pytest.mark.slow
def test_the_table_names_the_bearing_wherever_there_are_several():
    sheet = view_of(pt.upsets(pt.load(EXAMPLES / "oxygen-two-casing.toml"), [])).sheets[0]
    assert sheet.rows[0][[column.heading for column in sheet.columns].index("On")] == "high"


@pytest.mark.slow
def test_every_steady_row_of_the_example_works(table):
    within, exceeds = "within limits", "exceeds"
    assert [each.verdict for each in table.rows] == [within, within, exceeds, within, exceeds, within]
    assert all(each.worst(kind).limit for each in table.rows for kind in KINDS)
    assert not table.warnings
    assumed = {each.path: each.value for each in table.assumptions}
    assert (assumed["K2.temperature_limit"], assumed["rear_seal.difference_limit"]) == (433.15, 2e3)
    assert "main.thrust_limit" not in assumed


@pytest.mark.slow
def test_without_buffer_gas_three_like_labyrinths_share_the_square_of_the_pressure(table):
    squares = [101325**2 + (1.3e5**2 - 101325**2) * share / 3 for share in (1, 2)]
    expected = math.sqrt(squares[0]) - math.sqrt(squares[1])
    assert table["buffer_gas"].worst("seal_difference").value == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("has_valve", [False, True])
def test_a_buffer_supply_that_is_wired_by_hand_is_shut_too(has_valve):
    units = {
        "inlet": feed(pressure=1.3e5),
        "K": stage(),
        "N2": pt.Feed(gas="N2", pressure=1.5e5, temperature=300.0),
    }
    units |= {name: seal(diameter=0.09) for name in ("process", "buffer", "outer")} | {"vent": pt.Valve(kv=5)}
    units |= {"mixing": pt.Chamber(), "outlet": pt.Product(), "air": pt.Product()}
    units |= {"v": pt.Valve(kv=200), "behind N2": pt.Chamber()} if has_valve else {}
    start = "behind N2" if has_valve else "N2"
    chains = [
        "inlet -> K -> outlet",
        "K.inlet -> process -> mixing -> vent -> air",
        f"{start} -> outer -> air",
    ]
    chains += [f"{'N2 -> v -> ' * has_valve}{start} -> buffer -> mixing"]
    found = pt.upsets(pt.Flowsheet(units, chains), "buffer_gas")
    normal, lost = ({c.place: c.value for c in each.checks if c.kind == KINDS[2]} for each in found.rows)
    assert normal.keys() == {"process", "buffer", "outer"}
    assert min(normal.values()) > 2e3
    result = found["buffer_gas"].result
    assert lost["buffer"] == pytest.approx((101325 - result["mixing.pressure"]) / 2, rel=0.02)
    assert result["air.mole_fraction.oxygen"] == pytest.approx(1)


@pytest.mark.slow
def test_doubled_gaps_are_those_typed_by_hand(booster, table):
    gaps = {"drum": 0.6, "front_seal": 0.4, "rear_seal": 0.4, "K1.eye_seal": 0.9, "K2.eye_seal": 0.8}
    typed = {f"{name}.clearance": gap / 1e3 for name, gap in gaps.items()} | {"main.hub_seal_clearance": 6e-4}
    expected = booster.solve(typed, start=table.normal)["main.net_thrust"]
    assert table["seal_gaps"].worst("thrust").value == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["direct", "chamber", "ordered"])
def test_a_blocked_balance_line_leaves_the_end_seal_as_the_only_way_out(form):
    parent = pt.load(EXAMPLES / "air-drum.toml")
    main, front = parent.connections[0], "K1.inlet -> suction_seal -> atmosphere"
    units, back = dict(parent.units), {"back": pt.Chamber()}
    chains = [main, front, "K6 -> drum -> back -> drum_end_seal -> atmosphere"]
    expected = pt.Flowsheet(units | back, chains, ambient=parent.ambient).solve()
    train = parent
    if form == "chamber":
        units |= back | {"line": pt.Valve(kv=400)}
        train = pt.Flowsheet(units, [*chains, "back -> line -> K1"], ambient=parent.ambient)
    elif form == "ordered":
        order = ["suction_seal", *(f"K{n}" for n in range(1, 7)), "drum", "drum_end_seal"]
        train = parent.changed({"main.order": order})
    found = row(train, "balance_line")
    assert found.worst("thrust").value == pytest.approx(expected["main.net_thrust"], rel=1e-6)
    assert found.verdict == "exceeds"


@pytest.mark.slow
def test_with_no_seal_behind_it_a_blocked_drum_passes_nothing(booster):
    units = {name: unit for name, unit in booster.units.items() if "seal" not in name and name != "stack"}
    units["main"] = units["main"].changed({"order": None})
    result = row(pt.Flowsheet(units, booster.connections[:3], booster.specs), "balance_line").result
    assert result["drum.leakage"] == pytest.approx(0, abs=1e-8)
    assert result["drum.pressure_difference"] == pytest.approx(0, abs=1e-2)


def recycling(valve, to="K", inlet=8.0, specs=(), **outlet):
    units = {"inlet": feed("nitrogen", flow=inlet), "K": pt.Mapped(curves=CURVES)}
    units |= {"E": pt.Cooler(outlet_temperature=300.0), "v": valve, "outlet": pt.Product(**outlet)}
    units |= {"air": pt.Product()} if to == "air" else {}
    return pt.Flowsheet(units, ["inlet -> K -> E -> outlet", f"E -> v -> {to}"], specs)


@pytest.mark.parametrize(
    "ends",
    [
        {},
        {"inlet": None, "pressure": 1.75e5},
        {"inlet": None, "flow": 8.0},
        {"specs": [pt.Spec("inlet.flow", "outlet.pressure", 1.75e5)]},
        {"specs": [pt.Spec("inlet.flow", "outlet.mass_flow", 9.0)]},
        {"to": "air"},
    ],
    ids=str,
)
def test_full_recycle_runs_on_the_control_line_however_the_flow_was_fixed(ends):
    found = pt.upsets(recycling(pt.AntiSurge(protects="K", margin=0.2), **ends), "full_recycle")
    result = found["full_recycle"].result
    assert result["K.inlet.volume_flow"] * 3600 == pytest.approx(20000 / 0.8, rel=1e-3)
    assert result["outlet.mass_flow"] == pytest.approx(1e-3 * found.normal["outlet.mass_flow"])


def test_a_recycle_valve_is_opened_fully_and_surge_does_not_pass():
    large, small = (row(recycling(pt.Valve(kv=kv, opening=0.0)), "full_recycle") for kv in (1500, 500))
    assert large.result["v.mass_flow"] == pytest.approx(large.result["K.inlet.mass_flow"], rel=2e-3)
    assert (large.verdict, small.verdict) == ("incomplete", "exceeds")
    assert "surge limit: K" in small.reason


@pytest.mark.slow
def test_a_machine_in_a_plant_meets_the_same_upsets(booster, table):
    plant = line(O2=booster.units["inlet"], OC=pt.Machine(case=booster))
    nested = pt.upsets(plant, STEADY)
    for own, inside in zip(table.rows, nested.rows, strict=True):
        assert inside.verdict == own.verdict
        assert [inside.worst(k).value for k in KINDS] == pytest.approx(
            [own.worst(k).value for k in KINDS], rel=1e-5
        )


def test_a_plants_machines_go_on_full_recycle_one_by_one():
    machine = pt.Machine(case=recycling(pt.AntiSurge(protects="K", margin=0.2)))
    plant = line(inlet=feed("nitrogen", flow=9.0), A=machine, v=pt.Valve(outlet_pressure=1e5), B=machine)
    found = row(plant, "full_recycle")
    assert [found.result[name][f"{name}.K.surge_margin"] for name in "AB"] == pytest.approx([0.2, 0.2])
    assert {check.place[0] for check in row(plant, "cooling_water", machine="B").checks} == {"B", "i", "o"}


@pytest.mark.slow
def test_a_specification_that_sizes_a_part_does_not_act_in_an_upset(booster):
    train = booster.with_specs([*booster.specs, pt.Spec("drum.diameter", "main.net_thrust", 1e3)])
    found = pt.upsets(train, "seal_gaps")
    assert found["seal_gaps"].result["drum.diameter"] == found.normal["drum.diameter"]
    assert any(each.path == "drum.diameter" and each.value == "as found" for each in found.assumptions)


@pytest.mark.slow
def test_the_trip_row_has_the_extremes_of_the_transient(booster):
    found = row(booster, "trip")
    run = found.result
    bearing = run.bearings["main"]
    assert found.worst("thrust").value == pytest.approx(max(bearing.greatest, bearing.least, key=abs))
    assert found.worst("temperature").value == pytest.approx(max(p.temperature for p in run.peaks.values()))
    assert found.worst("seal_difference").value == pytest.approx(3e3, rel=0.1)
    assert found.passes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "verdict", "words"),
    [
        ({"main.inertia": None}, "incomplete", "inertia is missing"),
        ({}, "incomplete", "above half speed"),
        ({"recycle.dead_time": 5.0}, "exceeds", "surge in"),
    ],
)
def test_a_trip_that_is_not_shown_safe_does_not_pass(booster, changes, verdict, words):
    found = row(booster.changed(changes), "trip", trip_duration="0.7 s")
    assert (found.verdict, words in found.reason) == (verdict, True)


@pytest.mark.slow
def test_the_command(tmp_path):
    report, out = tmp_path / "upsets.html", tmp_path / "upsets.xlsx"
    arguments = "upsets", CASE, "--only", "seal-gaps", "--set", "main.thrust_limit=1 kN"
    document = polytrain(*arguments, "--json", "--report", report, "--out", out).json
    assert [(each["key"], each["passes"]) for each in document["upsets"]] == [
        ("normal", True),
        ("seal_gaps", False),
    ]
    assert document["upsets"][1]["thrust"]["limit"] == 1e3
    assert json.dumps(document, allow_nan=False)
    assert "does not replace one" in report.read_text("utf-8")
    assert "did you mean" in polytrain("upsets", CASE, "--only", "seal_gap").err.lower()


def test_gas_that_is_hotter_than_any_stage_may_be_is_named():
    train = line(inlet=feed(), K=stage(), H=pt.Heater(outlet_temperature=500.0))
    found = pt.upsets(train, []).rows[0]
    assert (found.verdict, found.worst("temperature").place) == ("incomplete", "H")
    assert "H has no limit" in found.reason


@pytest.mark.slow
def test_a_datasheet_has_every_row_that_needs_no_geometry():
    rated = {"gas": "oxygen", "pressure": 1.3e5, "temperature": 293.15, "flow": 8.0, "outlet_pressure": 3e5}
    rated |= {"shaft_power": 7.6e5, "water_temperature": 298.0}
    inputs = {"intercoolers": 1, "aftercooler": True, "anti_surge": "recycle", "buffered_seals": {}}
    machine = pt.Datasheet(rated=rated, volume=0.5, inertia=60.0, **inputs)
    found = pt.upsets(line(inlet=feed("oxygen", 1.3e5, 293.15, 7.5), C=machine), trip_duration=0.5)
    assert [bool(each.worst("seal_difference")) for each in found.rows] == [True] * 4 + [False, True, True]
    assert not any(each.passes or each.worst("thrust") for each in found.rows)
    assert "thrust of C.main is unknown" in found["trip"].reason
    loss = [found[key].result["C.seals.oxygen_loss"] for key in ("normal", "seal_gaps")]
    assert loss[1] == pytest.approx(2 * loss[0])


def test_it_can_be_cancelled_within_an_upset():
    def cancel(progress):
        if progress.total and progress.passes > 1:
            raise StopIteration

    with pytest.raises(pt.CancelledError):
        pt.upsets(two_stages(), callback=cancel)
