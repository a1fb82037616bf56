import pytest

import polytrain
from polytrain import InputError
from polytrain.properties import at_pt, real_gas
from polytrain.properties.backend import coolprop
from polytrain.properties.species import components_of
from tests.misread import FAULTS


def test_a_refrigerant_blend_has_the_density_of_coolprop():
    result = polytrain.load(FAULTS / "refrigerant-blend.toml").solve()
    assert result["K.inlet.mass_flow"] / result["K.inlet.volume_flow"] == pytest.approx(4.436, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "theirs"), [("r-454b", "R454B"), ("R410A.mix", "R410A"), ("Gulf Coast", "GulfCoast")]
)
def test_blends_under_any_spelling(name, theirs):
    expected = coolprop().PropsSI("D", "T", 320, "P|gas", 5e5, f"{theirs}.mix")
    assert at_pt(real_gas(name), 5e5, 320).density == pytest.approx(expected, rel=1e-7)


def test_a_blend_that_coolprop_has_as_one_fluid_stays_one():
    assert components_of("R410A") == {"R410A": 1.0}


@pytest.mark.parametrize(
    "name",
    ["R513B", "R134", "R1233zd", "NO2", "C4H6", "hexene", "propanol", "nitric oxide", "chloride", "ethanal"],
)
def test_no_other_fluid_is_offered(name):
    with pytest.raises(InputError, match="CoolProp has no fluid or blend of that name"):
        components_of(name)


@pytest.mark.parametrize(("typed", "meant"), [("hydrogne", "hydrogen"), ("metane", "methane")])
def test_a_slip_of_the_pen_is_corrected(typed, meant):
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        components_of(typed)


def test_a_blend_with_pairs_that_coolprop_lacks_is_mixed_by_estimate():
    gas = real_gas("R401A")  # R22, R152a and R124, 53/13/34 % by mass (ASHRAE 34)
    assert gas.molar_mass == pytest.approx(1e-3 / (0.53 / 86.468 + 0.13 / 66.051 + 0.34 / 136.476), rel=1e-4)
    assert gas.estimated_pairs()
