import pickle

import pytest

from polytrain import InputError, LiquidError
from polytrain.io.duty import load_duty
from polytrain.studies.sizing.duty import Duty
from tests.commands import EXAMPLES

INLET = {"gas": "air", "pressure": "1 bar", "temperature": "20 degC", "flow": "10 kg/s"}


def duty(**tables):
    return Duty.from_table({"inlet": INLET, "outlet": {"pressure": "6 bar"}} | tables)


def test_the_example_is_the_duty_of_zhongs_example_7_1():
    oxygen = load_duty(EXAMPLES / "duty-oxygen.toml")
    assert oxygen.suction.mass_flow == pytest.approx(10.71, rel=1e-3)
    assert oxygen.pressure_ratio == pytest.approx(7.06, rel=1e-3)
    assert [oxygen.cooling.gas_temperature(i) for i in range(3)] == pytest.approx([309.15, 319.15, 319.15])
    assert pickle.loads(pickle.dumps(oxygen)) == oxygen


def test_gauge_pressures_follow_the_ambient_whichever_is_set_later():
    high_up = duty(outlet={"pressure": "6 barg"}, ambient={"pressure": "0.9 bar"})
    assert high_up.outlet.pressure == pytest.approx(6.9e5)
    assert high_up.changed({"ambient.pressure": "0.8 bar"}).outlet.pressure == pytest.approx(6.8e5)
    assert high_up.changed({"outlet.pressure": "5 barg"}).outlet.pressure == pytest.approx(5.9e5)


def test_limits_that_are_unset_go_by_the_gas():
    assert duty().temperature_limit == 473.15
    assert duty(inlet=INLET | {"gas": "oxygen"}).temperature_limit == pytest.approx(433.15)
    chlorine = duty(inlet=INLET | {"gas": "chlorine"})
    assert chlorine.tip_speed_limit == 250
    assert chlorine.highest_tip_speed(chlorine.suction.state) == pytest.approx(213, rel=0.01)  # its sound


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"outlet": {"pressure": "0.9 bar"}}, "must be above inlet.pressure"),
        ({"outlet": {"pressure": 6}}, "outlet: pressure"),
        ({"coling": {}}, "did you mean 'cooling'"),
        ({"cooling": {"approach": []}}, "list is empty"),
        ({"cooling": {"approach": "5 K", "outlet_temperature": "30 degC"}}, "cannot be given together"),
        ({"cooling": {"outlet_temperature": "20 degC"}}, "above water_temperature"),
        ({"staging": {"polytropic_efficiency": [0.8, 78]}}, "78 per cent"),
        ({"staging": {"sections": 3, "pressure_ratios": [2, 2, 2]}}, "each section but the last"),
        ({"centrifugal": {"diameter": "600 mm"}}, "diameter needs speed"),
        ({"centrifugal": {"diffuser": ["vaned", "vanless"]}}, "did you mean 'vaneless'"),
        ({"machine": "piston"}, "reciprocating"),
    ],
)
def test_bad_input_is_named(tables, message):
    with pytest.raises(InputError, match=message):
        duty(**tables)


def test_a_liquid_suction_is_refused():
    with pytest.raises(LiquidError):
        _ = duty(inlet=INLET | {"gas": "n-pentane"}).suction


def test_a_case_file_is_told_from_a_duty():
    with pytest.raises(InputError, match=r"da500-oxygen\.toml: this is a case file"):
        load_duty(EXAMPLES / "da500-oxygen.toml")
