import pytest
from hypothesis import given
from hypothesis import strategies as st

import polytrain
from polytrain.app.fields import FormError, read, texts_in
from polytrain.app.forms import DATASHEET, DUTY, datasheet_case, duty_of
from polytrain.io.examples import examples_folder


def typed(fields, changes):
    assert changes.keys() <= {field.path for field in fields}
    return [changes.get(field.path, field.example) for field in fields]


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rated.outlet_pressure": "", "rated.pressure_ratio": "6.06060606"},
        {"rated.outlet_pressure": "5.1 barg", "rated.pressure": "0.09 barg", "ambient.pressure": "0.9 bar"},
        {"rated.gas": "N2=78.08,O2 20.95; Ar: 0.97", "rated.interstage_pressures": "1.9 bar, 3.4 bar"},
        {"anti_surge": "blow_off"},
        {"anti_surge": "blow_off", "rated.flow": "58500 m3/h"},
        {"control": "speed", "geared": "no", "impellers": "", "rated.turndown": ""},
    ],
)
def test_the_form_gives_back_its_datasheet(changes):
    result = datasheet_case(typed(DATASHEET, changes)).solve()
    assert result["total.shaft_power"] == pytest.approx(4.1e6, rel=1e-6)
    assert result["outlet.pressure"] == pytest.approx(6e5, rel=1e-6)


def test_a_machine_with_a_blow_off_runs_at_a_low_flow():
    train = datasheet_case(typed(DATASHEET, {"anti_surge": "blow_off"}))
    result = train.solve({"outlet.flow": "25000 Nm3/h dry"})
    assert result["total.surge_margin"] == pytest.approx(0.1)
    assert result["K.anti_surge.mass_flow"] > 0


@pytest.mark.parametrize(
    ("changes", "places"),
    [
        ({"rated.flow": "", "rated.pressure": "1", "impellers": "2.5"}, None),
        ({"rated.gas": "N2=70, N2=30"}, None),
        ({"rated.gas": "N2=70, O2"}, None),
        ({"rated.interstage_pressures": "1,9 bar; 3,4 bar"}, None),
        ({"rated.outlet_pressure": ""}, None),
        ({"rated.shaft_power": ""}, None),
        ({"intercoolers": "5"}, None),
        ({"rated.outlet_pressure": "0.5 bar"}, {"rated.outlet_pressure"}),
        ({"vaned_stages": "9"}, None),
        ({"ambient.pressure": "0 barg"}, None),
        ({"rated.pressure_ratio": "6"}, {"rated.outlet_pressure"}),
        ({"points.3.outlet_pressure": "6 bar"}, {"points.3.flow"}),
    ],
)
def test_an_error_is_beside_its_field(changes, places):
    with pytest.raises(FormError) as caught:
        datasheet_case(typed(DATASHEET, changes))
    assert caught.value.errors.keys() == (places or changes.keys())


def test_a_duty_names_the_pressure_that_is_too_low():
    with pytest.raises(FormError) as caught:
        duty_of(typed(DUTY, {"outlet.pressure": "1 bar"}))
    assert list(caught.value.errors) == ["outlet.pressure"]


@pytest.mark.parametrize("file", sorted(examples_folder().glob("duty-*.toml")), ids=lambda file: file.stem)
def test_a_duty_file_passes_through_the_form_unchanged(file):
    duty = polytrain.load_duty(file)
    assert duty_of(texts_in(duty.to_table(), DUTY)) == duty


@pytest.mark.slow
@given(st.text("0123456789.,;=:e- %barKN2{}<é", min_size=1, max_size=12).filter(str.strip))
def test_any_text_is_a_value_or_an_error_of_its_own_field(text):
    for field in DATASHEET:
        try:
            told = read([field], [text])
        except FormError as fault:
            told = fault.errors
        assert list(told) == [field.path]
