"""On straight speed lines for a perfect gas, so that each answer has a closed form."""

import pytest
from fluids.control_valve import Kv_to_Cv
from hypothesis import given
from hypothesis import strategies as st

from polytrain import Cooler, Flowsheet, InputError, Product, Shaft, SolveError, Spec, Valve
from polytrain.units.anti_surge import AntiSurge
from tests.mapped_trains import DENSITY, HEAD_PER_KELVIN, head, mapped, ratio
from tests.trains import PERFECT_AIR, assert_balanced, feed, seal, stage

SURGE = 6 * DENSITY
COOLER = Cooler(outlet_temperature=300.0)


def train(*chains, specs=(), margin=0.1, **more):
    units = {
        "main": Shaft(speed=10000),
        "inlet": feed(PERFECT_AIR, flow=4.0),
        "K1": mapped(),
        "outlet": Product(),
        "asv": AntiSurge(protects=["K1"], margin=margin),
    }
    return Flowsheet(units | more, chains, specs)


def cooled(**more):
    return train("inlet -> K1 -> E1 -> outlet", "E1 -> asv -> K1", E1=COOLER, **more)


@given(st.floats(1e-3, 11.0), st.sampled_from([0.0, 0.1, 0.25]))
def test_it_passes_just_what_the_margin_lacks(flow, margin):
    result = cooled(margin=margin).solve({"inlet.flow": flow})
    assert result["asv.mass_flow"] == pytest.approx(max(SURGE / (1 - margin) - flow, 0), abs=1e-8)
    assert not any("surge" in warning for warning in result.warnings)
    assert_balanced(result)


@pytest.mark.parametrize("margin", [0.0, 0.1])
@pytest.mark.parametrize("offset", [-1e-3, -1e-6, -1e-10, 0, 1e-10, 1e-6, 1e-3])
def test_it_converges_at_the_switch_over_from_either_side(margin, offset):
    spec = Spec("main.speed", "outlet.pressure", 1e5 * ratio(6 / (1 - margin)))
    controlled = cooled(margin=margin, specs=[spec], main=Shaft(speed=9300))
    switch = SURGE / (1 - margin)
    for start in (None, *(controlled.solve({"inlet.flow": factor * switch}) for factor in (0.5, 1.1))):
        result = controlled.solve({"inlet.flow": switch * (1 + offset)}, start=start)
        assert result["asv.mass_flow"] == pytest.approx(max(-offset, 0) * switch, abs=1e-7)
        assert_balanced(result)


@pytest.mark.parametrize("flow", [2.5, 5.0, 7.0])
def test_a_hot_recycle_warms_the_suction(flow):
    result = train("inlet -> K1 -> outlet", "K1 -> asv -> K1").solve({"inlet.flow": flow})
    # At a fixed volume flow the temperature rise is fixed, and the feed carries off all the work.
    rise, volume = head(6 / 0.9) / HEAD_PER_KELVIN, 6 / 0.9
    half = (300 - rise) / 2
    suction = half + (half**2 + rise * volume * 1e5 / 287 / flow) ** 0.5
    assert result["K1.inlet.temperature"] == pytest.approx(suction, rel=1e-6)
    assert_balanced(result)


@pytest.mark.parametrize("flow", [0.05, 7.0, 9.0])
@pytest.mark.parametrize(
    "cooler",
    [
        COOLER,
        Cooler(ua=1e6, water_temperature=300.0, water_flow=100.0, pressure_drop=3e3, reference_flow=8.0),
    ],
)
def test_a_recycle_cooler_takes_the_flow_or_none(flow, cooler):
    looped = train("inlet -> K1 -> outlet", "K1 -> asv -> E1 -> K1", E1=cooler)
    result = looped.solve({"inlet.flow": flow})
    assert result["E1.inlet.mass_flow"] == pytest.approx(max(SURGE / 0.9 - flow, 0), abs=1e-7)
    assert_balanced(result)


@pytest.mark.parametrize("demand", [0.1, 5.0, 9.0])
def test_a_blow_off_vents_what_the_plant_does_not_take(demand):
    spec = Spec("inlet.flow", "outlet.mass_flow", demand)
    result = train("inlet -> K1 -> outlet", "K1 -> asv -> air", air=Product(), specs=[spec]).solve()
    assert result["air.mass_flow"] == pytest.approx(max(SURGE / 0.9 - demand, 0), abs=1e-8)
    assert_balanced(result)


def two_sections(*chains, **more):
    line = "inlet -> K1 -> E1 -> K2 -> E2 -> outlet"
    return train(line, "K2 -> leak -> K2", *chains, E1=COOLER, E2=COOLER, K2=mapped(0.7), leak=seal(), **more)


@pytest.mark.parametrize("flow", [0.5, 4.0, 8.0])
def test_each_section_may_have_its_own_valve(flow):
    second = AntiSurge(protects="K2", margin=0.1)
    result = two_sections("E1 -> asv -> K1", "E2 -> second -> K2", second=second).solve({"inlet.flow": flow})
    first_flow = max(SURGE / 0.9, flow)
    assert result["K1.inlet.mass_flow"] == pytest.approx(first_flow)
    assert result["K2.inlet.volume_flow"] == pytest.approx(0.7 * 6 / 0.9)
    assert_balanced(result)


@pytest.mark.parametrize("flow", [0.5, 4.0])
def test_one_valve_over_all_follows_the_stage_nearest_to_surge(flow):
    result = two_sections("E2 -> asv -> K1", asv=AntiSurge(protects=["K1", "K2"])).solve({"inlet.flow": flow})
    assert result["asv.limiting_stage"] == "K2"
    assert result["K2.inlet.volume_flow"] == pytest.approx(0.7 * 6 / 0.9)
    assert result["K1.surge_margin"] > 0.11
    assert_balanced(result)


def test_its_size_is_that_of_a_plain_valve_with_the_same_flow():
    needed = cooled().solve()["asv.required_kv"]
    assert cooled().solve({"asv.kv": 4 * needed})["asv.opening"] == pytest.approx(0.25)
    plain = cooled(asv=Valve(kv=needed)).solve()
    assert plain["K1.surge_margin"] == pytest.approx(0.1)


def test_a_valve_too_small_or_disabled_leaves_a_warning():
    small = cooled().solve({"asv.kv": 100})
    assert small["asv.opening"] == 1
    assert any("asv: fully open" in warning for warning in small.warnings)
    for result in (small, cooled().solve({"asv.enabled": False})):
        assert any("K1: beyond surge" in warning for warning in result.warnings)


def test_a_valve_that_cannot_help_says_why():
    with pytest.raises(SolveError, match="With a blow-off, let a specification"):
        train("inlet -> K1 -> outlet", "K1 -> asv -> air", air=Product()).solve()
    with pytest.raises(SolveError, match="asv: K1 needs it open, but it leads from"):
        train("inlet -> K1 -> outlet", "K1.inlet -> asv -> outlet").solve()
    with pytest.raises(SolveError, match=r"makes its pressure at that margin|cannot be met"):
        cooled().solve({"inlet.flow": None, "outlet.pressure": 1e5 * ratio(6.2)})


def test_it_needs_stages_with_a_surge_line():
    with pytest.raises(InputError, match="K1 has no surge line"):
        cooled(K1=stage()).solve()
    with pytest.raises(InputError, match="K7"):
        cooled().solve({"asv.protects": ["K7"]})


@pytest.mark.for_mutants
def test_an_anti_surge_valve_sized_in_cv_passes_what_its_kv_does():
    def recycled(**size):
        units = {
            "main": Shaft(speed=10000),
            "inlet": feed(PERFECT_AIR, flow=6.5),
            "K1": mapped(),
            "E1": Cooler(outlet_temperature=300.0),
            "outlet": Product(),
            "asv": AntiSurge(protects=["K1"], **size),
        }
        result = Flowsheet(units, ["inlet -> K1 -> E1 -> outlet", "E1 -> asv -> K1"]).solve()
        assert result["asv.opening"] == 1
        return result["asv.mass_flow"]

    assert recycled(cv=Kv_to_Cv(100.0)) == pytest.approx(recycled(kv=100.0), rel=1e-4)
