"""The buffered seal against the same network wired by hand, and against the labyrinth's closed form."""

import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain as pt
from polytrain.show.drawing.graph import graph_of
from polytrain.show.views import view_of
from tests.commands import EXAMPLES
from tests.trains import assert_balanced, feed, line, stage

GAP = {"diameter": 0.09, "clearance": 2e-4}
AT_SUCTION = ("K.inlet -> seal -> stack",)


def sealed(pressure=1.3e5, chains=AT_SUCTION, **inputs):
    units = {"inlet": feed("oxygen", pressure, 293.15, 5.0), "K": stage(1.8), "outlet": pt.Product()}
    units |= {"seal": pt.BufferedSeal(**GAP, teeth=12, **inputs), "stack": pt.Product()}
    return pt.Flowsheet(units, ["inlet -> K -> outlet", *chains])


def by_hand(train, result, name, point, shaft=None, kv=None):
    """Return the units and chains that stand for one seal, at the buffer pressure that it has found."""
    seal, chamber = train.units[name], result.stream(f"{name}.buffer_chamber")
    size = {"diameter": seal.diameter, "clearance": seal.clearance, "shaft": shaft}
    teeth = {"process": seal.teeth, "buffer": seal.buffer_teeth, "outer": seal.outer_teeth}
    units = {f"{name} {key}": pt.Labyrinth(teeth=count or seal.teeth, **size) for key, count in teeth.items()}
    units[f"{name} N2"] = pt.Feed(gas="nitrogen", pressure=chamber.pressure, temperature=chamber.temperature)
    units |= {f"{name} mixing": pt.Chamber(), f"{name} vent": pt.Valve(kv=kv), f"{name} air": pt.Product()}
    return units, [
        f"{point} -> {name} process -> {name} mixing -> {name} vent -> stack",
        f"{name} N2 -> {name} buffer -> {name} mixing",
        f"{name} N2 -> {name} outer -> {name} air",
    ]


def codes(result):
    return [(warning.code, warning.unit) for warning in result.warnings]


@pytest.mark.parametrize(("kv", "difference"), [(3.0, 1e4), (0.3, 5e4)], ids=["sound", "reversed"])
def test_it_equals_the_network_wired_by_hand(kv, difference):
    train = sealed(vent_kv=kv, buffer_difference=difference, buffer_teeth=7, outer_teeth=20)
    result = train.solve()
    units, chains = by_hand(train, result, "seal", "K.inlet", kv=kv)
    kept = {name: unit for name, unit in train.units.items() if name != "seal"}
    hand = pt.Flowsheet(kept | units, ["inlet -> K -> outlet", *chains]).solve()
    same = [
        "total.power",
        "total.product_loss",
        "outlet.purity",
        "stack.mass_flow",
        "stack.mole_fraction.oxygen",
    ]
    pairs = {path: path for path in same} | {
        "seal.leakage": "seal process.leakage",
        "seal.buffer_flow": "seal N2.mass_flow",
        "seal.vent_flow": "seal vent.mass_flow",
        "seal.outlet.mass_flow": "seal vent.mass_flow",
        "seal.oxygen_loss": "total.product_loss",
        "seal.nitrogen_in_product": "outlet.mole_fraction.nitrogen",
        "seal.vent_difference": "seal process.pressure_difference",
    }
    assert {path: result[path] for path in pairs} == pytest.approx(
        {path: hand[other] for path, other in pairs.items()}, rel=1e-6, abs=1e-10
    )
    assert hand["seal buffer.pressure_difference"] == pytest.approx(difference)
    assert (result["seal.nitrogen_in_product"] > 1e-4) == (kv < 1)


@pytest.mark.slow
@pytest.mark.parametrize("diameter", [0.09, 0.13])
def test_it_takes_its_place_in_the_thrust(diameter):
    """At one end of the example's high casing, with the return of its inner labyrinth."""
    parent = pt.load(EXAMPLES / "oxygen-two-casing.toml").without_control()
    gone = ("inner_seal_b", "oxygen_seals", "buffer_seals", "outer_seals", "mixing", "vent_valve", "nitrogen")
    kept = {name: unit for name, unit in parent.units.items() if name not in (*gone, "atmosphere")}
    lines, order = list(parent.connections[:3]), list(kept["high"].order[:-1])

    def with_end(units, chains, ends):
        high = kept["high"].changed({"order": order + ends})
        return pt.Flowsheet(kept | units | {"high": high}, lines + chains, ambient=parent.ambient)

    size = {"diameter": diameter, "clearance": 1.5e-4}
    seal = pt.BufferedSeal(**size, teeth=12, return_teeth=35, vent_kv=4, shaft="high")
    train = with_end({"seal": seal}, ["K9.inlet -> seal -> stack", "seal.return -> K1"], ["seal"])
    result = train.solve()
    units, chains = by_hand(train, result, "seal", "K1.inlet", "high", 4)
    units["inner"] = pt.Labyrinth(**size, teeth=35, shaft="high")
    ends = ["inner", "seal process", "seal buffer", "seal outer"]
    hand = with_end(units, [*chains, "K9.inlet -> inner -> K1"], ends).solve()
    for path in ("high.net_thrust", "high.step_force", "total.power", "total.product_loss"):
        assert result[path] == pytest.approx(hand[path], rel=1e-6)
    assert result["seal.return.mass_flow"] == pytest.approx(hand["inner.leakage"])
    assert not [code for code, _ in codes(result) if code.startswith("seal_")]


@settings(max_examples=12)
@given(st.floats(1.2e5, 5e5), st.floats(2.5e3, 8e4), st.floats(2.5e3, 1.5e4), st.integers(1, 4))
def test_it_holds_its_differences_and_leaks_by_the_closed_form(pressure, buffer, vent, count):
    result = sealed(pressure, buffer_difference=buffer, vent_difference=vent, count=count).solve()
    assert result["seal.mixing_chamber.pressure"] == pytest.approx(pressure - vent)
    assert result["seal.buffer_chamber.pressure"] == pytest.approx(pressure - vent + buffer)
    flux = math.sqrt((pressure**2 - (pressure - vent) ** 2) / (12 * 259.84 * 293.15))  # as an ideal gas
    assert result["seal.oxygen_loss"] == pytest.approx(count * 0.7 * math.pi * 0.09 * 2e-4 * flux, rel=3e-3)
    gone = result["stack.mass_flow"] + result["seal.bearing.mass_flow"]
    assert gone == pytest.approx(result["seal.oxygen_loss"] + result["seal.buffer_flow"])
    assert (result["seal.nitrogen_in_product"], result["seal.oxygen_to_bearing"], codes(result)) == (0, 0, [])
    assert_balanced(result)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"buffer_difference": 500.0}, [("seal_difference_small", "seal.buffer")]),
        ({"buffer_difference": 500.0, "difference_limit": 500.0}, []),
        ({"buffer_difference": -500.0}, [("seal_difference_reversed", "seal.buffer")]),
        ({"pressure": 1.02e5}, [("seal_difference_small", "seal")]),
        ({"pressure": 0.98e5}, [("seal_difference_reversed", "seal")]),
        ({"supplied": False}, [("seal_difference_reversed", "seal.buffer")]),
        (
            {"supplied": False, "vent_kv": 3},
            [("seal_difference_reversed", "seal.buffer"), ("seal_difference_small", "seal.outer")],
        ),
        ({"supply_pressure": 1.3e5}, [("buffer_supply_low", "seal.regulator")]),
    ],
)
def test_it_warns_of_a_small_or_reversed_difference(inputs, expected):
    result = sealed(**inputs).solve()
    assert [each for each in codes(result) if each[0] != "no_effect"] == expected
    assert (result["seal.oxygen_to_bearing"] > 0) == (result["seal.buffer_difference"] < 0)
    assert (result["seal.nitrogen_in_product"] > 0) == (result["seal.vent_difference"] < 0)


def test_oxygen_that_its_return_leads_to_a_vent_is_lost():
    for target in ("K", "stack"):
        result = sealed(chains=["K -> seal -> stack", f"seal.return -> {target}"], return_teeth=10).solve()
        assert result["seal.oxygen_loss"] == pytest.approx(5.0 - result["outlet.mass_flow"], rel=1e-6)


def test_like_seals_each_have_a_fixed_vent():
    one, three = (sealed(vent_kv=2.0, count=count).solve() for count in (1, 3))
    assert three["seal.vent_difference"] == pytest.approx(one["seal.vent_difference"])
    assert three["seal.oxygen_loss"] == pytest.approx(3 * one["seal.oxygen_loss"])


def test_buffer_gas_below_the_bearings_pressure_is_a_reversed_difference():
    result = sealed(0.8e5).solve({"stack.pressure": 0.5e5})
    assert result["seal.buffer_flow"] == pytest.approx(0, abs=1e-12)
    expected = math.sqrt((101325**2 + 77e3**2) / 2) - 101325  # two like labyrinths in series
    assert result["seal.bearing_difference"] == pytest.approx(expected, rel=5e-3)
    assert ("seal_difference_reversed", "seal.outer") in codes(result)


def test_a_labyrinth_between_equal_pressures_draws_no_air():
    drawing = [unit for code, unit in codes(sealed(0.8e5, supplied=False).solve()) if code == "air_drawn_in"]
    assert drawing == ["seal.vent"]


def test_the_default_supply_is_listed():
    assert {each.path: each.value for each in sealed(1e6).solve().assumptions}["seal.supply_pressure"] == 7e5


def test_without_buffer_gas_its_labyrinths_leak_as_one_of_all_their_teeth():
    result = sealed(2e5, supplied=False).solve()
    flux = math.sqrt((2e5**2 - 101325**2) / (36 * 259.84 * 293.15))
    assert result["seal.oxygen_to_bearing"] == pytest.approx(0.7 * math.pi * 0.09 * 2e-4 * flux, rel=3e-3)


@pytest.mark.parametrize(
    ("chains", "inputs", "words"),
    [
        (["K.inlet -> seal"], {}, "seal.outlet needs one connection"),
        (["seal -> stack"], {}, "seal.inlet needs one connection"),
        (AT_SUCTION, {"return_teeth": 9}, 'as in "seal.return -> K1"'),
        ([*AT_SUCTION, "seal.return -> K"], {}, "give return_teeth"),
        (AT_SUCTION, {"vent_kv": 1, "vent_difference": 1e3}, "cannot be given together"),
    ],
)
def test_bad_wiring_is_named(chains, inputs, words):
    with pytest.raises(pt.InputError, match=words):
        sealed(chains=chains, **inputs)


def test_it_is_saved_changed_and_shown_as_one_unit(tmp_path):
    pt.save(sealed(), tmp_path / "case.toml")
    train = pt.load(tmp_path / "case.toml")
    result = pickle.loads(pickle.dumps(train.solve({"seal.vent_kv": 3.0})))
    assert dict(result) == dict(sealed(vent_kv=3.0).solve())
    assert [row[0] for sheet in view_of(result).sheets for row in sheet.rows if "seal" in row[0]] == [
        "seal",
        "seal.outlet",
    ]
    assert set(graph_of(train).nodes.values()) == set(train.units)


def test_in_a_plant_it_reports_its_own_machines_product_and_stops_with_it():
    machine = pt.Machine(case=sealed(0.98e5))
    units = {"a": feed("oxygen", 0.98e5, 293.15, 5.0), "b": feed("nitrogen", 2e5), "A": machine, "B": machine}
    units |= {"x": pt.Product(), "y": pt.Product()}
    result = pt.Flowsheet(units, ["b -> B -> y", "a -> A -> x"]).solve({"B.running": False})
    alone = sealed(0.98e5).solve()
    for key in ("nitrogen_in_product", "buffer_flow"):
        assert result[f"A.seal.{key}"] == pytest.approx(alone[f"seal.{key}"])
    assert result["B.seal.buffer_flow"] == 0
    assert result.to_dict()["results"]["A"]["seal"]["buffer_ingress"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(("geared", "ends"), [(False, 2), (True, 3)])
def test_a_datasheet_has_one_at_each_shaft_end(geared, ends, tmp_path):
    rated = {"gas": "oxygen", "pressure": 1.3e5, "temperature": 293.15, "flow": 8.0, "outlet_pressure": 5e5}
    rated |= {"shaft_power": 1.25e6, "water_temperature": 298.0}
    machine = pt.Datasheet(rated=rated, impellers=3, intercoolers=2, geared=geared, buffered_seals=GAP)
    train = line(inlet=feed("oxygen", 1.3e5, 293.15, 8.0), C=machine)
    pt.save(train, tmp_path / "case.toml")
    result, one = pt.load(tmp_path / "case.toml").solve(), sealed().solve()
    for key in ("oxygen_loss", "buffer_flow"):
        assert result[f"C.seals.{key}"] == pytest.approx(ends * one[f"seal.{key}"])
    assert result["outlet.mass_flow"] == pytest.approx(8.0 - result["C.seals.oxygen_loss"])
    assert result["outlet.pressure"] == pytest.approx(5e5, rel=1e-3)
    assert {each.path: each.value for each in result.assumptions}["C.buffered_seals.count"] == ends
    assert pt.unfold(train).solve()["seals.oxygen_loss"] == pytest.approx(result["C.seals.oxygen_loss"])
    assert 0 < result["total.turndown"] < 1
    assert "no leakage" not in [each.value for each in result.assumptions]
    usual = train.solve({"C.buffered_seals": {}, "C.buffered_seals.buffer_difference": 500.0})
    assert codes(usual) == [("seal_difference_small", "C.seals.buffer")]
