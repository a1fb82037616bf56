import pickle

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import InputError
from polytrain import quantities as q


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("1.02 kgf/cm2", q.PRESSURE, 100027.83),
        ("6 barg", q.PRESSURE, 701325),
        ("6 bar(g)", q.PRESSURE, 701325),
        ("-5 kPag", q.PRESSURE, 96325),
        ("90 psia", q.PRESSURE, 620528.156),
        ("1.5ata", q.PRESSURE, 147099.75),
        ("2 N/mm²", q.PRESSURE, 2e6),
        ("100 KPA", q.PRESSURE, 1e5),
        ("27 degC", q.TEMPERATURE, 300.15),
        ("27℃", q.TEMPERATURE, 300.15),
        ("−40 °F", q.TEMPERATURE, 233.15),
        ("8 degC", q.TEMPERATURE_DIFFERENCE, 8),
        ("9 °F", q.TEMPERATURE_DIFFERENCE, 5),
        ("27000 Nm3/h", q.FLOW, 7.5 / 0.02241397),
        ("27000 nm³/h", q.FLOW, 7.5 / 0.02241397),
        ("35 MMSCFD", q.FLOW, 35 * 1195.2867 / 86.4),
        ("500 m³/min", q.FLOW, 500 / 60),
        ("36 t/h", q.FLOW, 10),
        ("50 Hz", q.SPEED, 3000),
        ("48°40'", q.ANGLE, 48 + 2 / 3),
        ("5000 kgf·m/kg", q.SPECIFIC_ENERGY, 49033.25),
        ("287 J/kg/K", q.SPECIFIC_HEAT, 287),
        ("2 kW/degC", q.CONDUCTANCE, 2000),
        ("70 %", q.RATIO, 0.7),
    ],
)
def test_spellings(text, quantity, expected):
    assert q.parse(text, quantity) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "quantity", "cause"),
    [
        ("100", q.PRESSURE, "no unit"),
        ("100 K", q.PRESSURE, "unit of temperature"),
        ("5 barg", q.PRESSURE_DIFFERENCE, "not of pressure difference"),
        ("5 delta_degC", q.TEMPERATURE, "temperature difference"),
        ("1,5 bar", q.PRESSURE, "ambiguous"),
        ("27 000 Nm3/h", q.FLOW, "ambiguous"),
        ("2 mPa", q.PRESSURE, "letter case"),
        ("5 ton/h", q.FLOW, "unknown unit"),
        ("1 Mm3/d", q.FLOW, "unknown unit"),
        ("27 km3/h", q.FLOW, "unknown unit"),
        ("80 Mlb/h", q.FLOW, "unknown unit"),
        ("2 MBtu/h", q.POWER, "unknown unit"),
        ("1 brr", q.PRESSURE, "did you mean 'bar'"),
        ("nan bar", q.PRESSURE, "not a number"),
        ("1e999 bar", q.PRESSURE, "too large"),
        ("1 m**9**9**9", q.LENGTH, "unknown unit"),
        ("10°70'", q.ANGLE, "60 or more"),
    ],
)
def test_refusals_name_the_cause(text, quantity, cause):
    with pytest.raises(InputError, match=cause):
        q.parse(text, quantity)


def test_listed_factors_agree_with_pint():
    registry = pint.UnitRegistry()
    for quantity, ours, theirs in [
        (q.PRESSURE, "psi", "psi"),
        (q.PRESSURE, "mmHg", "mmHg"),
        (q.PRESSURE, "inH2O", "inch*kg/L*standard_gravity"),
        (q.POWER, "hp", "hp"),
        (q.POWER, "Btu/h", "Btu_it/h"),
        (q.VOLUME_FLOW, "gpm", "gallon/min"),
        (q.SPECIFIC_ENERGY, "ft lbf/lb", "ft*lbf/lb"),
        (q.SPECIFIC_HEAT, "Btu/(lb °R)", "Btu_it/lb/degR"),
        (q.FOULING_RESISTANCE, "h ft2 °F/Btu", "h*ft**2*degR/Btu_it"),
    ]:
        expected = registry.Quantity(1, theirs).to_base_units().magnitude
        assert q.parse(f"1 {ours}", quantity) == pytest.approx(expected, rel=1e-9)


def test_flow_keeps_its_basis_through_pickling():
    flow = pickle.loads(pickle.dumps(q.parse("100 Nm3/h", q.FLOW)))
    assert flow.quantity is q.MOLAR_FLOW


@given(st.floats(1e-6, 1e9), st.sampled_from(list(q.KINDS.values())), st.integers(0, 2))
def test_display_and_exact_text_return_the_value(value, quantity, system):
    unit = quantity.shown_in[system]
    again = q.parse(f"{q.in_unit(value, quantity, unit)!r} {unit}", quantity)
    assert again == pytest.approx(value, rel=1e-12, abs=1e-12)
    text = q.exact_text(value, quantity)
    assert (q.parse(text, quantity) if isinstance(text, str) else text) == value


@pytest.mark.slow
@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*"0123.-+e/*^() °'%,", "m", "kg", "bar", "K", "degC", "g", "dB", "pi", "_", "²"])
    ),
    st.text(max_size=3),
    st.sampled_from(list(q.KINDS.values())),
)
def test_any_text_gives_a_finite_number_or_an_input_error(parts, noise, quantity):
    try:
        value = q.parse("1 " + "".join(parts[:8]) + noise, quantity)
    except InputError:
        return
    assert abs(value) < float("inf")
