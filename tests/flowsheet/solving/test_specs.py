import pytest

from polytrain import Flowsheet, InputError, PressureLoss, Product, Spec, SpecificationError, Valve
from tests.trains import PERFECT_AIR, feed, line, oxygen_train, stage

WORK_PER_KELVIN = 287 * 3.5 * 10


def compressor(**spec):
    spec = {"vary": "K.pressure_ratio", "target": "outlet.pressure", "value": "3 bar", **spec}
    return line([Spec(**spec)], inlet=feed(PERFECT_AIR), K=stage())


def test_input_is_found_and_the_train_is_unchanged():
    train = compressor()
    result = train.solve()
    assert result["K.pressure_ratio"] == pytest.approx(3)
    assert result.flowsheet.units["K"].pressure_ratio == pytest.approx(3)
    assert train.units["K"].pressure_ratio == 2


def test_setting_a_target_sets_the_specification():
    assert compressor().solve({"outlet.pressure": "4 barg"})["K.pressure_ratio"] == pytest.approx(5.01325)


def test_setting_a_varied_input_is_warned_of():
    assert "only a start" in compressor().solve({"K.pressure_ratio": 2.5}).warnings[0]


def test_two_specifications_at_once():
    specs = [
        Spec("K1.pressure_ratio", "K1.outlet.temperature", "380 K"),
        Spec("inlet.flow", "total.power", "2 MW"),
    ]
    result = oxygen_train(specs=specs).solve({"inlet.flow": "20000 Nm3/h"})
    assert (result["K1.outlet.temperature"], result["total.power"]) == pytest.approx((380, 2e6), rel=1e-9)
    assert result["inlet.flow"] == result["outlet.mass_flow"]


def test_free_flow_meets_a_back_pressure():
    loss = PressureLoss(pressure_drop="0.1 bar", reference_flow=5.0)
    train = line(inlet=feed(flow=None), K=stage(), loss=loss, outlet=Product(pressure="1.6 bar"))
    assert train.solve()["inlet.mass_flow"] == pytest.approx(10)
    with pytest.raises(SpecificationError, match=r"pressure of outlet cannot be met.*nearest is 200 kPa"):
        train.solve({"outlet.pressure": "2.5 bar"})


def test_throttle_opening_for_a_pressure():
    specs = [Spec("v.opening", "outlet.pressure", "1.7 bar")]
    result = line(specs, inlet=feed(), v=Valve(kv=9000), K=stage()).solve()
    assert result["v.pressure_drop"] == pytest.approx(0.15e5)


def test_bound_is_an_error_unless_it_may_saturate():
    with pytest.raises(SpecificationError, match=r"end of its range, K.pressure_ratio = 2.5 gives 250 kPa"):
        compressor(maximum=2.5).solve()
    result = compressor(maximum=2.5, saturate=True).solve()
    assert result["outlet.pressure"] == pytest.approx(2.5e5)
    assert "is not met" in result.warnings[0]


@pytest.mark.parametrize("more", [{}, {"maximum": 2.8}, {"target": None, "value": None}])
def test_limit_takes_over(more):
    result = compressor(at_most={"total.power": 60 * WORK_PER_KELVIN}, **more).solve()
    assert result["K.pressure_ratio"] == pytest.approx((360 / 300) ** (3.5 * 0.8))
    assert "the limit total.power ≤" in result.warnings[0]


def test_limit_that_holds_changes_nothing():
    result = compressor(at_most={"total.power": "9 MW"}).solve()
    assert result["outlet.pressure"] == pytest.approx(3e5)
    assert result.warnings == ()


def test_unreachable_specifications():
    with pytest.raises(SpecificationError, match=r"does not respond to inlet\.flow"):
        compressor(vary="inlet.flow").solve()
    with pytest.raises(SpecificationError, match="cannot be met"):
        compressor(value="0.5 bar").solve()


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"vary": "K.presure_ratio"}, "did you mean 'K.pressure_ratio'"),
        ({"target": "outlet.presure"}, "did you mean 'outlet.pressure'"),
        ({"vary": "K.outlet_pressure"}, "no value to start from"),
        ({"value": "3 K"}, "not of pressure"),
        ({"value": None}, "give both"),
        ({"minimum": 3, "maximum": 2}, "below maximum"),
    ],
)
def test_bad_specifications(spec, cause):
    with pytest.raises(InputError, match=cause):
        compressor(**spec)


def test_counts_are_named_before_solving():
    train = Flowsheet({"inlet": feed(), "K": stage(), "outlet": Product()}, ["inlet -> K -> outlet"])
    with pytest.raises(InputError, match="too many specifications: fixed: the pressure of outlet"):
        train.solve({"outlet.pressure": "2 bar"})
    with pytest.raises(InputError, match="too few specifications: to be found: the flow of inlet"):
        train.solve({"inlet.flow": None})
