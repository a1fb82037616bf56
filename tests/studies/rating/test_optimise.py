import math
import pickle

import pytest

from polytrain import Cooler, InputError, Spec, SpecificationError, Stage, Valve
from polytrain.studies.rating.optimise import minimise
from tests.trains import PERFECT_AIR, feed, line, stage

EXPONENT = 0.4 / 1.4 / 0.8


def two_sections(cooled_to=300.0):
    return line(
        inlet=feed(PERFECT_AIR),
        K1=stage(2.0),
        E1=Cooler(outlet_temperature=cooled_to),
        K2=Stage(outlet_pressure=9e5, polytropic_efficiency=0.8),
    )


@pytest.mark.parametrize("cooled_to", [300.0, 325.0])
def test_the_split_of_least_power_is_the_closed_form(cooled_to):
    best = minimise(two_sections(cooled_to), "total.power", {"K1.pressure_ratio": (1.2, 8)})
    ratio = 3 * (cooled_to / 300) ** (0.5 / EXPONENT)
    assert best.inputs["K1.pressure_ratio"] == pytest.approx(ratio, rel=1e-4)
    assert (best.active, best.warnings) == ((), ())
    assert pickle.loads(pickle.dumps(best)).to_dict() == best.to_dict()


def test_a_limit_and_the_end_of_a_range_hold_the_optimum():
    best = minimise(
        two_sections(),
        "total.power",
        {"K1.pressure_ratio": (1.2, 8), "E1.outlet_temperature": ("30 degC", "60 degC")},
        at_most={"K1.outlet.temperature": "410 K"},
    )
    assert best.inputs["K1.pressure_ratio"] == pytest.approx((410 / 300) ** (1 / EXPONENT), rel=1e-6)
    assert best.active == ("K1.outlet.temperature ≤ 410 K", "E1.outlet_temperature ≥ 303.15 K")


def test_three_sections_under_a_specification_share_the_ratio_equally():
    cooler = Cooler(outlet_temperature=300.0)
    spec = Spec("K3.pressure_ratio", "outlet.pressure", "8 bar")
    train = line(
        [spec], inlet=feed(PERFECT_AIR), K1=stage(1.3), E1=cooler, K2=stage(3), E2=cooler, K3=stage()
    )
    ranges = dict.fromkeys(("K1.pressure_ratio", "K2.pressure_ratio"), (1.1, 6))
    best = minimise(train, "total.isothermal_efficiency", ranges, maximise=True)
    assert list(best.inputs.values()) == pytest.approx([2, 2], rel=1e-3)
    assert best.value == pytest.approx(math.log(2) / (3.5 * (2**EXPONENT - 1)), rel=1e-7)


@pytest.mark.slow
def test_an_optimum_at_choke_says_so_and_a_start_beyond_it_is_left():
    train = line(inlet=feed(PERFECT_AIR, flow=9.0), V1=Valve(kv=500))
    best = minimise(train, "outlet.mass_flow", {"inlet.flow": (0.5, 10.0)}, maximise=True)
    choked = 0.667 * 31.6 * 500 * math.sqrt(0.7 * 1e5 / 287 / 300) / 3600  # IEC 60534-2-1
    assert best.value == pytest.approx(choked, rel=5e-3)
    assert "V1: the valve chokes" in best.warnings[0]


def test_a_limit_that_is_flat_where_it_is_broken_is_still_found():
    spec = Spec("K2.pressure_ratio", "outlet.pressure", "6 bar", minimum=1.5, maximum=3, saturate=True)
    train = line([spec], inlet=feed(PERFECT_AIR), K1=stage(3.9), K2=stage())
    best = minimise(train, "K1.power", {"K1.pressure_ratio": (1.1, 5)}, at_most={"K2.pressure_ratio": 2.9})
    assert best.inputs["K1.pressure_ratio"] == pytest.approx(6 / 2.9, rel=1e-6)


def test_limits_that_cannot_be_kept_are_named():
    hot = dict.fromkeys(("K1.outlet.temperature", "K2.outlet.temperature"), 400.0)
    with pytest.raises(SpecificationError, match=r"keeps K.\.outlet\.temperature ≤ 400 K"):
        minimise(two_sections(), "total.power", {"K1.pressure_ratio": (1.2, 8)}, at_most=hot)


@pytest.mark.parametrize(
    ("objective", "vary", "message"),
    [
        ("total.powr", {"K1.pressure_ratio": (2, 3)}, "did you mean 'total.power'"),
        ("total.power", {}, "vary is empty"),
        ("total.power", {"K1.pressure_ratio": (3, 2)}, "below the high end"),
        ("total.power", {"K1.pressure_ratio": (0.5, 2)}, "out of range"),
        ("total.power", {"K1.pressure_ratio": 2}, "LOW, HIGH"),
        ("total.power", {"inlet.gas": ("air", "argon")}, "sweep"),
    ],
)
def test_bad_requests_are_refused(objective, vary, message):
    with pytest.raises(InputError, match=message):
        minimise(two_sections(), objective, vary)
