"""Settle-out against CoolProp's own flashes and the closed forms of a perfect gas."""

import pickle
from pathlib import Path

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from hypothesis import given
from hypothesis import strategies as st

import polytrain as pt
from polytrain.custom import HoldsGas, InLine, Outcome
from polytrain.flowsheet.settle_out.parts import Holdup, mixed
from polytrain.properties import equilibrium_pt, real_gas
from polytrain.show.views import view_of
from tests.commands import EXAMPLES
from tests.trains import PERFECT_AIR, feed, line, seal, stage

PRESSURE, TEMPERATURE = "total.settle_out_pressure", "total.settle_out_temperature"
COOLED, LIQUID = "total.settle_out_cooled_pressure", "total.settle_out_liquid_fraction"


def vessels(**volumes):
    return {name: pt.Vessel(volume=float(volume)) for name, volume in volumes.items()}


def section(suction, ratio, cooled, volumes=(3.0, 1.0, 2.0), **cooler):
    a, b, c = (pt.Vessel(volume=volume) for volume in volumes)
    return line(
        inlet=suction, a=a, K=stage(ratio), b=b, E=pt.Cooler(outlet_temperature=cooled, **cooler), c=c
    )


def perfect(result, *names):
    """Of a perfect gas: p = Σ pV / Σ V, and T from the mass."""
    work = sum(result[f"{name}.pressure"] * result[f"{name}.volume"] for name in names)
    mass = sum(result[f"{n}.pressure"] * result[f"{n}.volume"] / result[f"{n}.temperature"] for n in names)
    return work / sum(result[f"{name}.volume"] for name in names), work / mass


def means(result, fluid, names="abc"):
    """The mean density and internal energy, by CoolProp."""
    states = [("P", result[f"{n}.pressure"], "T", result[f"{n}.temperature"], fluid) for n in names]
    masses = [result[f"{n}.volume"] * PropsSI("D", *state) for n, state in zip(names, states, strict=True)]
    energy = sum(mass * PropsSI("U", *state) for mass, state in zip(masses, states, strict=True))
    return sum(masses) / sum(result[f"{n}.volume"] for n in names), energy / sum(masses)


def parts(result):
    found = result.section("total")
    return [value for key, value in found.items() if key.endswith(".units")]


def test_the_reference_case():
    result = pt.load(Path(__file__).parent / "cases" / "settle-out.toml").solve()
    assert result[PRESSURE] == pytest.approx(1551.34e3, rel=1e-5)
    assert result[TEMPERATURE] == pytest.approx(321.87, abs=0.01)
    assert result["total.settle_out_without_volume"] == "K, E"
    assert any("no volume: K, E" in each.why for each in result.assumptions)
    document = pickle.loads(pickle.dumps(result)).to_dict()["results"]["total"]
    assert document["settle_out_parts"]["suction"]["pressure"] == result[PRESSURE]
    view = view_of(result)
    assert view.headline[-2].value == result[PRESSURE]
    assert view.sheets[-1].rows[0][:2] == ["suction, hot, cold", 19.0]


@given(st.tuples(*[st.floats(1e-3, 1e3)] * 3), st.floats(1.05, 20.0), st.floats(250.0, 320.0))
def test_a_perfect_gas_meets_its_closed_form(volumes, ratio, ambient):
    train = section(feed(PERFECT_AIR), ratio, 300.0, volumes)
    result = train.solve({"ambient.temperature": ambient})
    pressure, temperature = perfect(result, *"abc")
    assert (result[PRESSURE], result[TEMPERATURE]) == pytest.approx((pressure, temperature), rel=1e-9)
    assert result[COOLED] == pytest.approx(pressure * ambient / temperature, rel=1e-9)


@pytest.mark.parametrize(
    ("fluid", "pressure", "temperature", "ratio", "cooled", "volumes", "is_wet"),
    [
        ("CO2", 35e5, 285.0, 3.0, 300.0, (3.0, 0.2, 2.0), True),
        ("CO2", 35e5, 300.0, 3.0, 330.0, (1.0, 1.0, 1.0), False),
        ("CO2", 60e5, 300.0, 3.0, 290.0, (0.02, 0.02, 5.0), True),  # full of liquid
        ("propane", 2e5, 260.0, 7.0, 305.0, (20.0, 1.0, 2.0), True),
        ("propane", 2e5, 260.0, 7.0, 305.0, (500.0, 1.0, 0.1), False),
        ("hydrogen", 20e5, 300.0, 10.0, 310.0, (1.0, 1.0, 1.0), False),
    ],
)
def test_a_pure_fluid_meets_coolprops_flash(fluid, pressure, temperature, ratio, cooled, volumes, is_wet):
    result = section(feed(fluid, pressure, temperature), ratio, cooled, volumes, separates=False).solve()
    density, energy = means(result, fluid)
    expected = PropsSI(["P", "T", "Q"], "D", density, "U", energy, fluid)
    assert (result[PRESSURE], result[TEMPERATURE]) == pytest.approx(tuple(expected[:2]), rel=1e-6)
    cold = PropsSI(["P", "Q"], "D", density, "T", 293.15, fluid)
    assert result[COOLED] == pytest.approx(cold[0], rel=1e-6)
    for path, quality in ((LIQUID, expected[2]), ("total.settle_out_cooled_liquid_fraction", cold[1])):
        assert not 0 < quality < 1 or result[path] == pytest.approx(1 - quality, abs=1e-5)
    assert 0 < expected[2] < 1 or not is_wet or volumes[0] < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("cooled", [400.0, 290.0])
def test_a_mixture_has_the_mean_density_and_energy_by_coolprop(cooled):
    fluid = "Methane[0.6]&n-Butane[0.4]"
    train = section(feed({"methane": 0.6, "nC4": 0.4}, 5e5, 310.0), 5.0, cooled, separates=False)
    result = train.solve()
    density, energy = means(result, fluid)
    found = PropsSI(["D", "U"], "P", result[PRESSURE], "T", result[TEMPERATURE], fluid)
    assert tuple(found) == pytest.approx((density, energy), rel=1e-5)
    assert PropsSI("D", "P", result[COOLED], "T", 293.15, fluid) == pytest.approx(density, rel=1e-5)
    assert (result[LIQUID] > 0.05) == (cooled < 300)
    assert result["total.settle_out_cooled_liquid_fraction"] > 0.05


def test_humid_air_condenses_to_saturation_as_it_cools():
    result = section(feed("air", 1e5, 305.0, relative_humidity=0.9), 4.0, 330.0).solve()
    water = result.stream("inlet").gas.mass_fraction("water")
    held = HAPropsSI("W", "P", result[COOLED], "T", 293.15, "R", 1.0)
    assert result[LIQUID] == 0
    assert result["total.settle_out_cooled_liquid_fraction"] == pytest.approx(
        water - held * (1 - water), rel=2e-3
    )


def test_different_gases_mix_with_their_masses_kept():
    units = {"o": feed("oxygen", 20e5), "n": feed("nitrogen", 2e5), "v": pt.Valve(outlet_pressure=2e5)}
    units |= vessels(a=1, b=4) | {"outlet": pt.Product()}
    result = pt.Flowsheet(units, ["n -> b -> outlet", "o -> a -> v -> outlet"]).solve()
    own = [("P", 20e5, "T", 300.0, "oxygen"), ("P", 2e5, "T", 300.0, "nitrogen")]
    moles = [volume * PropsSI("Dmolar", *state) for volume, state in zip((1, 4), own, strict=True)]
    fluid = f"Oxygen[{moles[0] / sum(moles)}]&Nitrogen[{moles[1] / sum(moles)}]"
    found = PropsSI(["Dmolar", "Umolar"], "P", result[PRESSURE], "T|gas", result[TEMPERATURE], fluid)
    energy = sum(n * PropsSI("Umolar", *state) for n, state in zip(moles, own, strict=True)) / sum(moles)
    assert tuple(found) == pytest.approx((sum(moles) / 5, energy), rel=1e-4)


def cut_off(*chains, **more):
    units = {"inlet": feed(PERFECT_AIR), "K": stage(4.0), "check": pt.CheckValve(), "outlet": pt.Product()}
    chain = "inlet -> a -> K -> b -> check -> c -> outlet"
    return pt.Flowsheet(units | vessels(a=3, b=1, c=50) | more, [chain, *chains]).solve()


def test_a_check_valve_holds_the_gas_behind_it():
    result = cut_off()
    assert parts(result) == ["a, b", "c"]
    assert result[PRESSURE] == pytest.approx(perfect(result, *"ab")[0])
    assert result["total.settle_out_parts.c.pressure"] == pytest.approx(4e5)


@pytest.mark.parametrize(
    ("unit", "joins"),
    [
        (seal(), True),
        (seal(clearance=0.0), False),
        (pt.Valve(kv=10), True),
        (pt.Valve(kv=10, opening=0.0), False),
    ],
)
def test_what_is_open_around_a_check_valve_joins_the_parts(unit, joins):
    result = cut_off("c -> U -> a", U=unit)
    assert result[PRESSURE] == pytest.approx(perfect(result, *("abc" if joins else "ab"))[0])


def test_a_shared_vent_joins_nothing():
    result = cut_off("b -> s -> air", "c -> t -> air", s=seal(), t=seal(), air=pt.Product())
    assert parts(result) == ["a, b", "c"]


@pytest.mark.parametrize(("enabled", "expected"), [(True, ["a, c"]), (False, ["a", "c"])])
def test_an_anti_surge_valve_opens_at_the_stop(enabled, expected):
    curves = {"columns": ["flow [m3/h]", "head [kJ/kg]", "efficiency"]}
    curves["rows"] = [[20000, 60, 0.78], [30000, 55, 0.81], [40000, 45, 0.75]]
    more = {
        "K": pt.Mapped(curves=curves),
        "b": pt.Chamber(),
        "U": pt.AntiSurge(protects="K", enabled=enabled),
    }
    result = cut_off("c -> U -> a", **more)
    assert result["U.mass_flow"] == 0
    assert parts(result) == expected


def test_check_valves_pass_gas_forwards_until_the_pressures_meet():
    a, b, c = vessels(a=1, b=2, c=3).values()
    units = {"a": a, "v": pt.Valve(outlet_pressure=2e5), "one": pt.CheckValve(), "two": pt.CheckValve()}
    units |= {"b": b, "K": stage(20.0), "three": pt.CheckValve(), "c": c}
    result = line(inlet=feed(PERFECT_AIR, 10e5), **units).solve()
    assert parts(result) == ["a, b", "c"]
    assert result[PRESSURE] == pytest.approx((10e5 + 2 * 2e5) / 3)


def test_a_check_valve_may_open_as_the_gas_cools():
    units = {"a": pt.Vessel(volume=1.0), "check": pt.CheckValve(), "K": stage(1.1)}
    units |= {"H": pt.Heater(outlet_temperature=600.0), "b": pt.Vessel(volume=1.0)}
    result = line(inlet=feed(PERFECT_AIR), **units).solve()
    assert parts(result) == ["a", "b"]
    assert result[PRESSURE] == pytest.approx(1.1e5)
    assert result[COOLED] == pytest.approx(293.15 * (1e5 / 300 + 1.1e5 / 600) / 2)


def test_a_piston_stage_is_a_check_valve():
    result = pt.load(EXAMPLES / "recip-air.toml").solve({"E1.volume": 1.0})
    assert result["total.settle_out_parts.E1.pressure"] == result["E1.outlet.pressure"]
    with pytest.raises(KeyError, match="cut K1 off from every volume"):
        result[PRESSURE]


def test_a_machine_settles_between_its_own_flanges_and_a_plant_as_a_whole():
    own = section(feed(PERFECT_AIR), 3.0, 310.0)
    units = {"air": feed(PERFECT_AIR), "A": pt.Machine(case=own), "B": pt.Machine(case=own, running=False)}
    units |= {"h": pt.Header(volume=10.0), "user": pt.Product(), "spare": feed(PERFECT_AIR)}
    result = pt.Flowsheet(units, ["air -> A -> h -> user", "spare -> B -> h"]).solve()
    assert result[f"A.{PRESSURE}"] == pytest.approx(own.solve()[PRESSURE])
    assert result[PRESSURE] == pytest.approx(perfect(result, "A.a", "A.b", "A.c", "h")[0])
    assert any(each.value == "left out" and "B.a" in each.why for each in result.assumptions)


def test_a_users_unit_holds_gas():
    class Filter(InLine, HoldsGas):
        type_name = "test_filter"

        def evaluate(self, inlet, context):
            return Outcome((inlet,), {})

    result = line(
        inlet=feed(PERFECT_AIR), a=pt.Vessel(volume=1.0), K=stage(3.0), F=Filter(volume=3.0)
    ).solve()
    assert result[PRESSURE] == pytest.approx(2.5e5)
    assert not result.warnings


def test_it_takes_a_volume_and_is_not_found_unasked():
    with pytest.raises(KeyError, match="no unit has a volume"):
        line(inlet=feed(), K=stage()).solve()[PRESSURE]
    result = section(feed(), 2.0, 310.0).solve()
    assert result["total.power"]
    assert not result.warnings
    assert not result._solution.snapshot.settled


def test_a_fluid_that_would_freeze_keeps_its_other_figures():
    result = section(feed("CO2", 30e5), 2.0, 310.0).solve({"ambient.temperature": 190.0})
    assert COOLED not in result
    assert result[PRESSURE] > 30e5
    assert [notice["code"] for notice in result.to_dict()["notices"]] == ["no_settle_out"]


def test_a_specification_sizes_a_vessel_for_a_settle_out_pressure():
    train = section(feed(PERFECT_AIR), 4.0, 310.0).with_specs([pt.Spec("a.volume", PRESSURE, 1.5e5)])
    assert train.solve()["a.volume"] == pytest.approx(15.0)


@given(
    st.sampled_from([("CO2", 150e5), ("propane", 40e5)]),
    st.lists(
        st.tuples(st.floats(0.1, 30.0), st.floats(0.02, 1.0), st.floats(270.0, 390.0)), min_size=2, max_size=4
    ),
)
def test_any_states_of_a_pure_fluid_settle_as_coolprop_says(fluid, contents):
    name, highest = fluid
    held = [
        Holdup("", size, equilibrium_pt(real_gas(name), share * highest, t)) for size, share, t in contents
    ]
    mass = sum(each.mass for each in held)
    energy = sum(each.mass * each.state.enthalpy - each.volume * each.state.pressure for each in held) / mass
    expected = PropsSI(["P", "T"], "D", mass / sum(each.volume for each in held), "U", energy, name)
    assert mixed(held)[1:3] == pytest.approx(tuple(expected), rel=1e-6)
    assert mixed(held[::-1])[1:3] == pytest.approx(tuple(expected), rel=1e-6)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("a K1 K2 b", []),
        ("K1 a K2 b", ["suction of K1 has no volume, so the settle-out pressure is too high"]),
        ("a K1 b K2", ["discharge of K2 has no volume, so the settle-out pressure is too low"]),
        ("K1 a K2", ["suction of K1", "discharge of K2"]),
        ("a K1 K2 check b", ["discharge of K2"]),
        ("a check K1 K2 b", ["suction of K1"]),
    ],
)
def test_it_warns_where_one_end_of_the_stages_holds_no_gas(order, words):
    units = vessels(a=3, b=1) | {"K1": stage(), "K2": stage(), "check": pt.CheckValve()}
    result = line(inlet=feed(), **{name: units[name] for name in order.split()}).solve()
    found = [each for each in result.settle_out.warnings if each.code == "settle_out_one_sided"]
    assert all(part in each for part, each in zip(words, found, strict=True))


def test_a_machines_own_figure_says_that_it_lacks_the_plants_suction_vessel():
    machine = pt.Machine(case=line(inlet=feed(), K=stage(), b=pt.Vessel(volume=1.0)))
    result = line(inlet=feed(), a=pt.Vessel(volume=3.0), M=machine).solve()
    assert not result.settle_out.warnings
    assert {each.path: each.value for each in result.assumptions}[f"M.{PRESSURE}"] == "too high"
    assert result[f"M.{PRESSURE}"] > result[PRESSURE]
