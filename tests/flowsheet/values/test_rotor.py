"""Thrust over a closed rotor."""

import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import polytrain
from polytrain import (
    BalanceDrum,
    Centrifugal,
    Chamber,
    Flowsheet,
    InputError,
    Labyrinth,
    Product,
    RatedSeal,
    Shaft,
    Stage,
    Valve,
    load,
)
from polytrain.kit.cavities import Gap, WheelFaces
from tests.commands import EXAMPLES
from tests.rotors import net, rotor_of
from tests.trains import assert_balanced, feed

RELEASED = EXAMPLES.parent / "tests" / "stored" / "0.1.0"


def released(name):
    return polytrain.load(RELEASED / f"{name}.toml")


def codes(result):
    return [warning.code for warning in result.warnings]


@st.composite
def rotors(draw, still=False):
    """A row of wheels with a drum and equal end seals; `still` ones have one pressure everywhere."""

    def between(low, high):
        return draw(st.floats(low, high))

    wheels, pressures, pressure = {}, {}, between(2e5, 5e6)
    for index in range(draw(st.integers(1, 4))):
        rise, tip, hub = 1.0 if still else between(1.1, 1.4), between(0.3, 0.6), between(0.08, 0.14)
        eye_seal = Gap(between(0.21, 0.25), 1e-4, 4) if draw(st.booleans()) else None
        state = (0.0 if still else between(100, 300), 0.6, pressure * rise, pressure * rise / 1e5, 2e-5, 1.4)
        eye = (pressure, 0.0) if still else (0.97 * pressure, between(0, 900))
        back = (Gap(between(0.21, 0.28), 1e-4, 4), between(1e-4, 1e-3)) if draw(st.booleans()) else ()
        wheels[f"K{index}"] = WheelFaces(tip, 0.2, hub, between(0.08, 0.16), *state, *eye, eye_seal, *back), 1
        pressures |= {f"K{index}.inlet": pressure, f"K{index}.outlet": (pressure := pressure * rise**1.4)}
    end, last = between(0.06, 0.15), f"K{len(wheels) - 1}.outlet"
    drum = BalanceDrum(diameter=between(0.17, 0.2), clearance=2e-4, teeth=10, shaft="main")
    flow = 0.0 if still else between(0, 0.05)
    seals = [
        ("drum", drum, last, "K0.inlet", flow),
        *((name, end, "K0.inlet", "vent.inlet", 0.0) for name in "ab"),
    ]
    return wheels, pressures | {"vent.inlet": 1e5}, seals


@given(rotors(still=True), st.booleans())
def test_one_pressure_everywhere_gives_no_force(rotor, half_speed):
    assert net(rotor_of(*rotor, half_speed=half_speed)) == pytest.approx(0, abs=1e-4)


@given(rotors(), st.floats(5e4, 5e5))
def test_ambient_pressure_does_not_matter_between_equal_end_seals(rotor, ambient):
    wheels, pressures, seals = rotor
    moved = rotor_of(wheels, pressures | {"vent.inlet": ambient}, seals, ambient)
    assert net(moved) == pytest.approx(net(rotor_of(*rotor, ambient=1e5)), abs=1e-4)


@pytest.mark.slow
@given(rotors())
def test_a_mirrored_rotor_gives_the_opposite_force(rotor):
    wheels, *rest = rotor
    mirrored = {name: (faces, -1) for name, (faces, _) in wheels.items()}
    assert net(rotor_of(mirrored, *rest)) == pytest.approx(-net(rotor_of(*rotor)), abs=1e-4)


@given(rotors(), st.floats(0.05, 0.16))
def test_a_step_moved_within_one_cavity_changes_nothing(rotor, step):
    wheels, pressures, seals = rotor
    name, (faces, _) = list(wheels.items())[-1]
    moved = wheels | {name: (faces._replace(hub_seal_diameter=step), 1)}
    drum = (("drum", seals[0][1].changed({"hub_diameter": 0.21 - step}), *seals[0][2:]), *seals[1:])
    assert net(rotor_of(moved, pressures, drum)) == pytest.approx(net(rotor_of(*rotor)), abs=1e-4)


def wheel(**more):
    sizes = {
        "diameter": 0.4,
        "exit_width": 0.016,
        "exit_angle": 45,
        "blades": 18,
        "eye_diameter": 0.21,
        "hub_diameter": 0.11,
        "inlet_angle": 20,
    }
    return Centrifugal(
        impeller=sizes | more.pop("impeller", {}), shaft="main", polytropic_efficiency=0.8, **more
    )


def nitrogen(chains=(), shaft=None, **units):
    row = {"inlet": feed("nitrogen", 40e5, 300.0, 50.0), "K1": wheel(), "K2": wheel(), "outlet": Product()}
    return Flowsheet({**row, "main": Shaft(speed=11000, **shaft or {}), **units}, [" -> ".join(row), *chains])


def test_a_larger_hub_seal_moves_the_thrust_by_the_pressures_on_both_its_rings():
    train = nitrogen(shaft={"cavity_swirl": "half_speed"})
    plain, stepped = train.solve(), train.solve({"K1.impeller.hub_seal_diameter": 0.13})
    tip, density = (plain[f"K1.stations.impeller_exit.{key}"] for key in ("pressure", "density"))
    cavity = tip - density * (11000 * math.pi / 60) ** 2 * (0.2**2 - (0.065**2 + 0.055**2) / 2) / 2
    gain = math.pi * (0.065**2 - 0.055**2) * (plain["K2.inlet.pressure"] - cavity)
    assert stepped["main.net_thrust"] - plain["main.net_thrust"] == pytest.approx(gain, rel=1e-9)


def test_an_open_overhung_wheel_is_the_integral_of_its_pressures():
    stage = wheel(impeller={"shrouded": False, "hub_seal_diameter": 0.08}, overhung=True)
    units = {"inlet": feed("air", flow=1.5), "K": stage, "outlet": Product()}
    shaft = Shaft(speed=14000, cavity_swirl="half_speed")
    found = Flowsheet({**units, "main": shaft}, ["inlet -> K -> outlet"]).solve()
    tip, density = (found[f"K.stations.impeller_exit.{key}"] for key in ("pressure", "density"))
    eye = found["K.stations.eye.pressure"]

    def across(r):
        back = 101325.0 if r < 0.04 else tip - density * (14000 * math.pi / 60) ** 2 * (0.2**2 - r * r) / 2
        front = 1e5 if r < 0.055 else eye * (tip / eye) ** max((r * r - 0.105**2) / (0.2**2 - 0.105**2), 0.0)
        return (back - front) * math.tau * r

    momentum = 1.5 * found["K.stations.eye.velocity"]
    force = quad(across, 0, 0.2, points=[0.04, 0.055, 0.105])[0] - momentum
    assert found["main.net_thrust"] == found["K.thrust"] == pytest.approx(force, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "trial", "worn_trial"), [("air-drum", 10.6e3, 13.2e3), ("da500-oxygen", 21.6e3, 23.8e3)]
)
def test_released_examples_are_near_an_independent_calculation(name, trial, worn_trial):
    train = released(name)
    worn = {f"{unit}.{key}": gap for unit, part in train.units.items() for key, gap in part.worn(2).items()}
    assert train.solve()["main.net_thrust"] == pytest.approx(trial, rel=0.2)
    assert train.solve(worn)["main.net_thrust"] == pytest.approx(worn_trial, rel=0.2)


def test_the_hub_beside_a_drum_gives_no_false_reversal():
    plain, stepped = (released("air-drum").solve(o) for o in ({}, {"drum.hub_diameter": "160 mm"}))
    assert stepped["main.net_thrust"] == pytest.approx(plain["main.net_thrust"])
    assert stepped.warnings == ()


def test_a_centre_seal_carries_force_and_its_guessed_place_is_told():
    plain, wide = (released("oxygen-two-casing").solve(o) for o in ({}, {"centre_seal.diameter": "140 mm"}))
    assert wide["high.net_thrust"] - plain["high.net_thrust"] == pytest.approx(9e3, rel=0.15)
    assert {"seal_place_assumed", "rotor_order_assumed"} == set(codes(plain))


def test_the_seal_behind_an_overhung_wheel_carries_force():
    narrow, wide = (released("air-geared").solve({"seal3.diameter": d}) for d in (0.11, 0.112))
    ring = math.pi / 4 * (0.112**2 - 0.11**2) * narrow["seal3.pressure_difference"]
    assert narrow["pinion2.net_thrust"] - wide["pinion2.net_thrust"] == pytest.approx(ring, rel=0.15)


def test_a_balance_line_through_a_chamber_and_a_valve():
    train = released("air-drum")
    chains = [
        train.connections[0],
        "K6 -> drum -> back -> line -> K1",
        train.connections[2],
        "back -> drum_end_seal -> atmosphere",
    ]
    lined = Flowsheet({**train.units, "back": Chamber(), "line": Valve(kv=60)}, chains, ambient=train.ambient)
    wide, narrow = lined.solve({"line.kv": 1e5}), lined.solve()
    assert wide["main.net_thrust"] == pytest.approx(train.solve()["main.net_thrust"], rel=1e-3)
    ring = math.pi / 4 * (0.19**2 - 0.16**2) * narrow["line.pressure_drop"]
    assert narrow["main.step_force"] == pytest.approx(ring)
    assert narrow["main.net_thrust"] > wide["main.net_thrust"] + ring
    assert_balanced(narrow)


def test_a_drum_is_driven_by_its_cavity():
    result = released("air-drum").solve({"main.cavity_swirl": "half_speed"})
    tip, density = (result[f"K6.stations.impeller_exit.{key}"] for key in ("pressure", "density"))
    cavity = tip - density * (8600 * math.pi / 60) ** 2 * (0.264**2 - 0.13**2) / 2
    assert result["drum.pressure_difference"] == pytest.approx(cavity - result["K1.inlet.pressure"])


def test_a_given_hub_seal_costs_the_blade_work_of_its_leakage_and_is_the_same_as_a_labyrinth():
    plain, own = nitrogen().solve(), nitrogen(K1=wheel(hub_seal={"clearance": 3e-4})).solve()
    labyrinth = Labyrinth(diameter=0.11, clearance=3e-4, teeth=5, shaft="main")
    written = nitrogen(["K2.inlet -> hub -> K1.outlet"], hub=labyrinth).solve()
    cost = own["K1.hub_seal.leakage"] * own["K1.blade_work"]
    assert own["K1.power"] - plain["K1.power"] == pytest.approx(cost, rel=1e-6)
    assert own["K1.hub_seal.leakage"] == pytest.approx(-plain["K1.back.inflow"], rel=0.01)
    assert written["main.net_thrust"] == pytest.approx(own["main.net_thrust"], rel=1e-8)
    assert pickle.loads(pickle.dumps(own))["K1.thrust"] == own["K1.thrust"]
    assert_balanced(own)
    worn = own.flowsheet.solve({"K1.hub_seal.clearance": 9e-4})
    assert worn["main.net_thrust"] > 1.02 * own["main.net_thrust"]


def test_balance_holes_vent_the_back_at_the_cost_of_their_flow():
    back = {"diameter": 0.24, "clearance": 3e-4, "holes": 8, "hole_diameter": 0.012}
    plain, vented = nitrogen().solve(), nitrogen(K2=wheel(back_seal=back)).solve()
    drop, density = (
        vented["K2.back.chamber_pressure"] - vented["K2.stations.eye.pressure"],
        vented["K2.stations.eye.density"],
    )
    flow = vented["K2.back.hole_flow"]
    assert flow == pytest.approx(0.6 * 8 * math.pi * 0.006**2 * math.sqrt(2 * density * drop), rel=0.06)
    assert vented["K2.power"] - plain["K2.power"] == pytest.approx(flow * plain["K2.blade_work"], rel=1e-6)
    assert abs(vented["K2.thrust"]) < 0.3 * plain["K2.thrust"]


def test_back_to_back_wheels_in_either_order_of_the_list():
    pair = {"K2": wheel(orientation="reversed"), "centre": Labyrinth(diameter=0.12, clearance=2e-4, teeth=9)}
    guessed = nitrogen(["K2 -> centre -> K1.outlet"], **pair).solve()
    listed = nitrogen(["K1 -> centre -> K2.outlet"], {"order": ["K1", "centre", "K2"]}, **pair).solve()
    assert listed["main.net_thrust"] == pytest.approx(guessed["main.net_thrust"], rel=1e-7)
    assert (codes(guessed), codes(listed)) == (["seal_place_assumed"], [])
    assert codes(nitrogen(K2=pair["K2"]).solve()) == ["rotor_order_assumed"]
    assert codes(nitrogen(shaft={"order": ["K1", "K2"]}, K2=pair["K2"]).solve()) == ["section_leak_left_out"]


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (["K1"], "leaves out K2"),
        (["K1", "K3"], "unknown unit"),
        (["K1", "K2", "K1"], "twice"),
        (["K1", "K2", "inlet"], "neither"),
    ],
)
def test_a_wrong_order_is_refused(order, cause):
    with pytest.raises(InputError, match=cause):
        nitrogen(shaft={"order": order})


def test_a_seal_whose_place_cannot_be_told_is_named():
    stray = {
        "gas": feed("nitrogen", 3e5, flow=None),
        "vent": Product(),
        "far": Labyrinth(diameter=0.1, clearance=1e-4, teeth=5, shaft="main"),
    }
    assert codes(nitrogen(["gas -> far -> vent"], **stray).solve()) == ["seal_left_out"]


def drummed(chain="K2 -> drum -> K1", ends=(0.1, 0.1), **units):
    seals = {
        name: Labyrinth(diameter=size, clearance=1e-4, teeth=20, shaft="main")
        for name, size in zip("ab", ends, strict=True)
    }
    drum = BalanceDrum(diameter=0.2, clearance=2e-4, teeth=15, shaft="main")
    chains = [chain, "K1.inlet -> a -> vent", "K1.inlet -> b -> vent"]
    return nitrogen(chains, **{"drum": drum, **seals, "vent": Product(), **units})


def test_unequal_end_seals_that_could_change_places_are_told():
    train = drummed(ends=(0.1, 0.13)).changed({"main.reverse_thrust_limit": 1e5})
    guessed, listed = train.solve(), train.solve({"main.order": ["b", "K1", "K2", "drum", "a"]})
    change = 2 * math.pi / 4 * (0.13**2 - 0.1**2) * (40e5 - 101325)
    assert (codes(guessed), codes(listed), codes(drummed().solve())) == (["seal_order_assumed"], [], [])
    assert guessed.warnings[0].values["change"] == pytest.approx(change)
    assert listed["main.net_thrust"] - guessed["main.net_thrust"] == pytest.approx(change)


def test_an_end_seal_that_fits_no_end_is_not_put_outside_the_other():
    assert codes(drummed("K2 -> drum -> K2").solve()) == ["seal_left_out"]


@pytest.mark.parametrize(
    "change",
    [
        {"main.order": ["a", "b", "K1", "K2", "drum"]},
        {"main.order": ["a", "K1", "K2", "b", "drum"], "drum.hub_diameter": 0.11},
        {"drum.orientation": "reversed", "drum.hub_diameter": 0.11},
    ],
)
def test_a_place_that_contradicts_the_connections_is_told(change):
    assert "seal_misplaced" in codes(drummed().solve(change))


def test_a_drum_behind_a_stage_without_geometry_is_not_misplaced():
    last = Stage(pressure_ratio=1.3, polytropic_efficiency=0.8, shaft="main")
    assert codes(drummed(K2=last).solve({"drum.hub_diameter": 0.11})) == ["thrust_unknown"]


def test_a_seal_larger_than_the_wheels_is_told():
    assert codes(drummed(ends=(0.5, 0.5)).solve({"drum.diameter": 0.18})) == ["seal_larger_than_wheel"] * 2


def test_a_drum_larger_than_the_back_seal_stands_in_its_chamber():
    back = {"diameter": 0.15, "clearance": 3e-4, "holes": 4, "hole_diameter": 0.01}
    result = drummed(K2=wheel(back_seal=back)).solve({"main.cavity_swirl": "half_speed"})
    chamber, tip = result["K2.back.chamber_pressure"], "K2.stations.impeller_exit"
    density = result[f"{tip}.density"] * chamber / result[f"{tip}.pressure"]
    at_rim = chamber + density * (11000 * math.pi / 60) ** 2 * (0.1**2 - 0.075**2) / 2
    assert result["drum.pressure_difference"] == pytest.approx(at_rim - 40e5)


def test_helical_thrust_cancels_through_collars_and_not_without():
    train = polytrain.load(EXAMPLES / "air-geared.toml")
    pinions = ("pinion1", "pinion2", "pinion3")
    collared, free = train.solve(), train.solve({f"{name}.gear.thrust_collar": False for name in pinions})
    mesh = (
        collared["pinion1.power"]
        / (collared["pinion1.speed"] * math.pi / 30)
        / 0.15
        * math.tan(math.radians(12))
    )
    assert collared["pinion1.gear_thrust"] == pytest.approx(mesh)
    gas = sum(collared[f"{name}.impeller_thrust"] + collared[f"{name}.step_force"] for name in pinions)
    assert collared["bull.net_thrust"] == pytest.approx(gas)
    assert free["bull.net_thrust"] == pytest.approx(-sum(free[f"{name}.gear_thrust"] for name in pinions))


def test_coupling_thrust_and_losses_that_follow_speed():
    plain = nitrogen().solve()
    coupling = {"thrust": "-2 kN", "pitch_diameter": 0.2}
    more = {
        "coupling": coupling,
        "thrust_limit": plain["main.net_thrust"],
        "mechanical_loss": 8e3,
        "loss_speed": 22000,
        "loss_exponent": 2,
    }
    result = nitrogen(shaft=more).solve()
    assert result["main.net_thrust"] == pytest.approx(plain["main.net_thrust"] - 2e3)
    assert result["main.coupling_friction"] == pytest.approx(0.25 * result["main.torque"] / 0.1)
    assert result["main.loss"] == pytest.approx(2e3)
    assert codes(result) == ["thrust_overload"]


def leak(unit, gas="air", pressure=4e5):
    units = {
        "inlet": feed(gas, pressure, 350.0),
        "outlet": Product(),
        "seal": unit,
        "vent": Product(pressure=1e5),
    }
    return Flowsheet(units, ["inlet -> outlet", "inlet -> seal -> vent"]).solve()["seal.leakage"]


def test_a_straight_through_seal_is_its_teeth_one_after_another():
    flow = leak(
        Labyrinth(diameter=0.26, clearance=3e-4, teeth=10, arrangement="straight_through", pitch=5e-3),
        pressure=2e5,
    )
    carried, square = 8.52 / (4.75 / 0.3 + 7.23), 2e5**2
    for tooth in range(10):
        square -= (flow / (0.7 * math.pi * 0.26 * 3e-4)) ** 2 * 287.05 * 350 * (1 - carried * (tooth > 0))
    assert math.sqrt(square) == pytest.approx(1e5, rel=2e-3)


def test_a_rated_seal_gives_its_figure_back_and_scales_by_its_law():
    rated = {"gas": "air", "pressure": 4e5, "temperature": 350.0, "outlet_pressure": 1e5, "flow": 0.002}
    turbulent, laminar = RatedSeal(rated=rated), RatedSeal(rated=rated, flow_law="laminar")
    assert leak(turbulent) == pytest.approx(0.002)
    assert leak(turbulent, "helium") == pytest.approx(0.002 * math.sqrt(4.0026 / 28.96), rel=2e-3)
    assert leak(turbulent, pressure=7e5) == pytest.approx(0.002 * math.sqrt(48 / 15), rel=2e-3)
    assert leak(laminar, pressure=7e5) == pytest.approx(0.002 * 48 / 15, rel=5e-3)
    assert leak(laminar.changed({"gap_factor": 2})) == pytest.approx(0.016)


@pytest.mark.for_mutants
def test_the_thrust_fraction_is_the_net_thrust_over_that_of_the_impellers():
    result = load(EXAMPLES / "oxygen-two-casing.toml").solve()
    assert result["high.thrust_fraction"] * result["high.impeller_thrust"] == pytest.approx(
        result["high.net_thrust"]
    )
