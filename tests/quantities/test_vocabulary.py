"""One vocabulary of units for case files and tables, and hints that never change a value's size."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain
from polytrain import InputError
from polytrain import quantities as q
from polytrain.quantities.table import Table
from tests.misread import FAULTS

NM3, SCF = 1 / 0.022413970, 0.3048**3 / 0.022413970 * 491.67 / 519.67  # mol
SPELLINGS = [
    ("кгс/см2", q.PRESSURE, 98066.5),
    ("кгс/см² (изб.)", q.PRESSURE, 98066.5 + 101325),
    ("ати", q.PRESSURE, 98066.5 + 101325),
    ("МПа", q.PRESSURE, 1e6),
    ("МПа абс.", q.PRESSURE, 1e6),
    ("MPa(表)", q.PRESSURE, 1101325),
    ("MPa（绝压）", q.PRESSURE, 1e6),
    ("barü", q.PRESSURE, 201325),
    ("bar(ü)", q.PRESSURE, 201325),
    ("mmWC", q.PRESSURE_DIFFERENCE, 9.80665),
    ("мм вод. ст.", q.PRESSURE_DIFFERENCE, 9.80665),
    ("inWC", q.PRESSURE_DIFFERENCE, 249.0889),
    ("in. w.g.", q.PRESSURE_DIFFERENCE, 249.0889),
    ("mmWG", q.PRESSURE, 101334.80665),
    ("нм3/ч", q.FLOW, NM3 / 3600),
    ("тыс. нм3/ч", q.FLOW, NM3 / 3.6),
    ("标方/小时", q.FLOW, NM3 / 3600),
    ("万标方/天", q.FLOW, NM3 / 8.64),
    ("m3/h(N)", q.FLOW, NM3 / 3600),
    ("m³/h i.N.", q.FLOW, NM3 / 3600),
    ("m3(n)/h", q.FLOW, NM3 / 3600),
    ("MMscf/d", q.FLOW, SCF / 0.0864),
    ("kgmol/h", q.FLOW, 1 / 3.6),
    ("т/ч", q.FLOW, 1 / 3.6),
    ("tph", q.FLOW, 1 / 3.6),
    ("МВт", q.POWER, 1e6),
    ("bhp", q.POWER, 745.69987),
    ("kcal/hr", q.POWER, 1.163),
    ("Mcal/h", q.POWER, 1163),
    ("Gcal/h", q.POWER, 1.163e6),
    ("Гкал/ч", q.POWER, 1.163e6),
    ("kcal/kg", q.SPECIFIC_ENERGY, 4186.8),
    ("cal/g", q.SPECIFIC_ENERGY, 4186.8),
    ("kcal/(kg K)", q.SPECIFIC_HEAT, 4186.8),
    ("kcal/(m2 h °C)", q.HEAT_TRANSFER_COEFFICIENT, 1.163),
    ("ft-lb/lb", q.SPECIFIC_ENERGY, 2.98906692),
    ("°K", q.TEMPERATURE, 1),
    ("°С", q.TEMPERATURE, 274.15),
    ("mils", q.LENGTH, 25.4e-6),
    ("об/мин", q.SPEED, 1),
    ("U/min", q.SPEED, 1),
]


@pytest.mark.parametrize(("unit", "quantity", "value"), SPELLINGS)
def test_a_spelling_means_the_same_in_a_value_and_in_a_heading(unit, quantity, value):
    assert q.parse(f"1 {unit}", quantity) == pytest.approx(value, rel=1e-7)
    for heading in (f"x [{unit}]", f"x, {unit}", f"x ({unit})"):
        assert Table.from_rows([heading], [[1]]).numbers("x", quantity) == pytest.approx((value,), rel=1e-7)


@pytest.mark.parametrize("unit", ["1000 m3/h", "x1000 m3/h", "10³ m³/h", "10^3 m3/h", "E3m3/h"])
def test_a_multiplier_in_the_unit_is_applied(unit):
    assert Table.from_rows([f"x [{unit}]"], [[3.6]]).numbers("x", q.FLOW) == pytest.approx((1.0,))


def test_millions_of_standard_cubic_metres():
    result = polytrain.load(FAULTS / "million-standard-cubic-metres.toml").solve()
    assert result["inlet.mass_flow"] == pytest.approx(23.56, abs=0.005)


@pytest.mark.parametrize(
    ("unit", "quantity", "hint"),
    [
        ("MNm3/d", q.FLOW, "3e6 Nm3/d for three million"),
        ("Mm3/d", q.FLOW, "3e6 m3/d for three million"),
        ("标方", q.FLOW, "lacks a time"),
        *((unit, q.FLOW, "convert the value") for unit in ("Nm3/yr", "SCMM", "cfh", "gph", "ton/h")),
        ("psf", q.PRESSURE, "convert the value"),
        ("rph", q.SPEED, "convert the value"),
        ("kVA", q.POWER, "convert the value"),
        ("мВт", q.POWER, "letter case"),
    ],
)
def test_no_unit_of_another_size_is_offered(unit, quantity, hint):
    with pytest.raises(InputError, match=hint) as refusal:
        q.parse(f"3 {unit}", quantity)
    assert "did you mean" not in str(refusal.value)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data(), st.sampled_from([q.FLOW, q.MOLAR_FLOW, q.PRESSURE, q.POWER]), st.sampled_from("kMGmchd"))
def test_a_hint_never_drops_a_prefix(data, quantity, prefix):
    unit = data.draw(st.sampled_from(sorted(quantity.factors)))
    try:
        q.conversion(prefix + unit, quantity)
    except InputError as error:
        offered = re.findall("did you mean '(.*)'", str(error))
    else:
        offered = []
    assert unit not in offered


@pytest.mark.parametrize("mark", [" wet", " (wet)", ", Wet"])
def test_a_flow_marked_wet_is_the_plain_one(mark):
    flow = q.parse(f"3600 kmol/h{mark}", q.FLOW)
    assert (flow, flow.quantity) == (1000, q.MOLAR_FLOW)
