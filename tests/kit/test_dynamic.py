"""What a user's stage gets from the base, against its own closed form on a perfect gas."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polytrain as pt
from polytrain import plots
from polytrain import quantities as q
from polytrain.custom import Characteristic, InLine, Outcome, Output, Stream, at_ph
from tests.plugins.acme_blower import Blower
from tests.trains import PERFECT_AIR, feed, line, stage

TIP = math.pi * 0.5 * 150
BEST = 0.06 * TIP * 0.25 * 1e5 / (287 * 300)


def blown(share=1.0, specs=(), kind=Blower, outlet=None, **inputs):
    units = {
        "inlet": feed(PERFECT_AIR, flow=share and share * BEST),
        "B": kind(shaft="main", diameter=0.5, **inputs),
        "outlet": pt.Product(pressure=outlet),
        "main": pt.Shaft(speed=9000, power_limit=2e5),
    }
    return pt.Flowsheet(units, ["inlet -> B -> outlet"], specs)


def ratio(share, head_factor=1.0, efficiency_factor=1.0):
    head, efficiency = (
        head_factor * (0.7 - 0.2 * share**2) * TIP**2,
        efficiency_factor * (0.8 - 0.5 * (share - 1) ** 2),
    )
    return (1 + head / efficiency / (3.5 * 287 * 300)) ** (3.5 * efficiency)


@given(st.floats(0.71, 1.29), st.floats(0.8, 1.1), st.floats(0.8, 1.1))
def test_it_gets_wear_margins_and_totals(share, head_factor, efficiency_factor):
    result = blown(share, head_factor=head_factor, efficiency_factor=efficiency_factor).solve()
    own, at_surge = (ratio(x, head_factor, efficiency_factor) for x in (share, 0.7))
    assert result["total.pressure_ratio"] == pytest.approx(own, rel=1e-7)
    assert result["total.surge_margin"] == pytest.approx(1 - 0.7 / share)
    assert result["B.surge_pressure_margin"] == pytest.approx(at_surge / own - 1, abs=1e-7)
    assert result["total.power"] == pytest.approx(
        share * BEST * 3.5 * 287 * (result["outlet.temperature"] - 300)
    )


def test_it_gets_the_range_and_a_map():
    result = blown().solve()
    assert (result["total.flow_to_surge"], result["total.flow_to_choke"]) == pytest.approx(
        (0.3, 0.3), abs=1e-5
    )
    (curve,) = pt.train_map(blown(), "100 %", points=5).lines
    assert [point.pressure_ratio for point in curve.points] == pytest.approx(
        [ratio(point.mass_flow / BEST) for point in curve.points], rel=1e-7
    )
    assert (curve.surge.stage, curve.choke.stage) == ("B", "B")
    assert "map.B" in plots.figures(result)


def test_its_vanes_give_a_turndown_that_ends_at_surge():
    pressure = 1e5 * ratio(1.0)
    train = blown(specs=[pt.Spec("main.speed", "outlet.pressure", pressure)])
    least = train.solve({"inlet.flow": BEST * (1 - train.solve()["total.turndown"])})
    assert least["B.surge_margin"] == pytest.approx(0, abs=1e-4)
    assert blown(guide_vane_angle=20).solve()["B.surge_flow"] == pytest.approx(0.9 * 0.7 * BEST)


def test_the_flow_is_found_for_a_pressure_and_both_ends_are_named():
    assert blown(None, outlet=1e5 * ratio(1.2)).solve()["inlet.mass_flow"] == pytest.approx(1.2 * BEST)
    assert [warning.code for warning in blown(0.6).solve().warnings] == ["beyond_surge"]
    with pytest.raises(pt.ChokeError) as caught:
        blown(3.0).solve()
    assert caught.value.values["choke_flow"] == pytest.approx(1.3 * BEST, rel=1e-4)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (lambda: Characteristic(5.0, 4.0, lambda flow: (1e4, 0.8)), "surge flow above 0 and below"),
        (lambda: Characteristic(1.0, 9.0, lambda flow: (-1.0, 0.8)), "no positive head"),
        (lambda: Characteristic(1.0, 9.0, lambda flow: (1e4, 80.0)), "check its characteristic"),
    ],
)
def test_a_faulty_characteristic_is_named(line, words):
    kind = type("Faulty", (Blower,), {"characteristic": lambda *_: line()})
    with pytest.raises(pt.PolytrainError, match=f"^B: .*{words}"):
        blown(kind=kind).solve()


def test_every_unit_s_limits_are_one_list_with_the_nearest_first():
    result = blown(1.2, guide_vane_angle=4, temperature_limit=400).solve()
    flow = 1.2 / 0.98
    assert {(limit.unit, limit.name): limit.distance for limit in result.limits()} == pytest.approx(
        {
            ("B", "surge"): 1 - 0.7 / flow,
            ("B", "choke"): 1 - flow / 1.3,
            ("B", "travel"): 14 / 70,
            ("B", "temperature"): 1 - result["outlet.temperature"] / 400,
            ("main", "power"): 1 - result["total.shaft_power"] / 2e5,
        }
    )
    assert result.limits()[0].name == "choke"
    with pytest.raises(pt.InputError, match="did you mean 'surge'"):
        result.limits("surg")


def test_the_optimiser_keeps_within_declared_limits():
    vary = {"inlet.flow": (0.3 * BEST, 1.2 * BEST)}
    assert pt.minimise(blown(), "total.power", vary).inputs["inlet.flow"] == pytest.approx(0.3 * BEST)
    kept = pt.minimise(blown(), "total.power", vary, within=["surge"])
    assert kept.inputs["inlet.flow"] == pytest.approx(0.7 * BEST, rel=1e-5)
    with pytest.raises(pt.InputError, match="no unit of this train has a thrust limit"):
        pt.minimise(blown(), "total.power", vary, within=["thrust"])


def totals_with(key, output):
    class Jacket(InLine):
        outputs = {key: output}

        def evaluate(self, inlet, context):
            state = at_ph(inlet.state, inlet.pressure, inlet.state.enthalpy - 1e4)
            return Outcome((Stream(state, inlet.mass_flow),), {key: 0.25}, heat=1e4 * inlet.mass_flow)

    train = line(inlet=feed(), K=stage(), J=Jacket())
    prices = pt.Prices(electricity_per_kwh=0.1, water_per_m3=1.0)
    return pt.Flowsheet({**train.units, "prices": prices}, train.connections).solve().section("total")


@pytest.mark.parametrize(
    "key",
    [
        "heat",
        "condensate",
        "water_flow",
        "driver_power",
        "power",
        "surge_margin",
        "choke_flow",
        "displacement",
    ],
)
def test_the_name_of_a_result_moves_no_total(key):
    plain = totals_with("figure", Output(q.RATIO, ""))
    assert totals_with(key, Output(q.RATIO, "")) == plain
    assert plain["duty"] == pytest.approx(1e5)


def test_a_tag_does():
    assert totals_with("drip", Output(q.MASS_FLOW, "", enters="condensate"))["condensate"] == 0.25
    assert totals_with("warmth", Output(q.POWER, "", enters="heating"))["duty"] == 0
    with pytest.raises(pt.InputError, match="did you mean 'condensate'"):
        totals_with("drip", Output(q.MASS_FLOW, "", enters="condensat"))
