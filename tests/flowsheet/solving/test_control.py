"""Control whose answer must not depend on its start."""

import pytest

from polytrain import Spec, SpecificationError
from tests.flowsheet.cases import case
from tests.trains import feed, line, stage

IN_TURN = [
    Spec("main.speed", "outlet.pressure", "1.5 bar", minimum="8000 rpm", maximum="9450 rpm"),
    Spec("throttle.opening", after="main.speed"),
]


def only(train, specs):
    return type(train)(train.units, train.connections, specs)


@pytest.mark.parametrize("is_ordered", [False, True])
@pytest.mark.parametrize("speed", [8000, 8200, 8700, 9450])
def test_speed_goes_to_its_minimum_before_the_throttle_closes(speed, is_ordered):
    train = case("speed-then-throttle")
    result = (only(train, IN_TURN) if is_ordered else train).solve({"main.speed": speed})
    found = [result[path] for path in ("main.speed", "throttle.opening", "total.power")]
    assert found == pytest.approx([8000, 0.5247, 456.7e3], rel=2e-4)


def test_throttle_rests_while_speed_suffices():
    result = only(case("speed-then-throttle"), IN_TURN).solve({"outlet.pressure": "1.7 bar"})
    assert result["throttle.opening"] == 1
    assert result["outlet.pressure"] == pytest.approx(1.7e5, rel=1e-8)


@pytest.mark.parametrize("opening", [1.0, 0.5, 0.08])
def test_throttle_far_from_open(opening):
    result = case("throttle-far-from-open").solve({"throttle.opening": opening})
    assert result["throttle.opening"] == pytest.approx(0.08726, rel=1e-4)


def test_two_targets_that_say_the_same_are_refused():
    specs = [
        Spec("K1.pressure_ratio", "outlet.pressure", 5e5),
        Spec("K2.pressure_ratio", "total.pressure_ratio", 5.0),
    ]
    with pytest.raises(SpecificationError, match=r"K1\.pressure_ratio, K2\.pressure_ratio") as refusal:
        line(specs, inlet=feed(), K1=stage(), K2=stage()).solve()
    assert refusal.value.code == "undetermined"


def test_impossible_target_says_what_was_searched():
    spec = Spec("K1.pressure_ratio", "outlet.pressure", 9e5, maximum=4.0)
    with pytest.raises(SpecificationError, match="400 kPa"):
        line([spec], inlet=feed(), K1=stage()).solve()
