"""Staging near the critical point, with heavy ends, and under the default temperature limit."""

import pytest
from CoolProp.CoolProp import PropsSI

import polytrain
from polytrain.studies.sizing.staging.chain import Chain
from polytrain.studies.sizing.staging.option import best_option
from polytrain.studies.sizing.staging.remarks import cautions
from tests.flowsheet.cases import FOLDER


def duty(name, changes=None):
    return polytrain.load_duty(FOLDER / f"duty-{name}.toml").changed(changes or {})


def test_no_suction_is_chosen_near_the_critical_point():
    option = best_option(duty("wet-co2", {"inlet.pressure": "45 bar", "inlet.relative_humidity": None}), 2)
    warm, cold = (PropsSI("D", "P", option.interstage_pressures[0], "T", t, "CO2") for t in (309.15, 306.15))
    assert 1 - warm / cold == pytest.approx(0.1, abs=1e-3)
    assert "critical point" in option.split_limits[0]
    assert list(cautions(option.result, 2)) == []


def test_a_fixed_suction_there_is_warned_of():
    changes = {
        "inlet.pressure": "45 bar",
        "inlet.relative_humidity": None,
        "staging.pressure_ratios": [84 / 45 / 0.98],
    }
    option = best_option(duty("wet-co2", changes), 2)
    assert [notice.code for notice in cautions(option.result, 2)] == ["suction_near_critical"]
    assert option.split_limits == ()


def test_every_gas_has_a_temperature_limit():
    assert "above the limit of 473" in best_option(duty("wet-co2"), 1).broken_limits[0]
    changes = [{"inlet.gas": "oxygen"}, {"inlet.gas": "ethylene"}, {"inlet.temperature": 500.0}]
    limits = [duty("rich-gas", change).temperature_limit for change in changes]
    assert limits == pytest.approx([433.15, 373.15, 600])


def test_the_temperature_limit_that_sets_a_split_is_named():
    changes = {"inlet.gas": "nitrogen", "inlet.temperature": 280.0, "limits.discharge_temperature": 475.0}
    option = best_option(duty("rich-gas", changes | {"staging.polytropic_efficiency": [0.9, 0.7]}), 2)
    assert option.details[0].discharge_temperature == pytest.approx(475, abs=0.01)
    assert ["section 1" in limit for limit in option.split_limits] == [True]


def test_heavy_ends_are_counted_and_the_split_is_the_best():
    rich = duty("rich-gas")
    option = best_option(rich, 2)
    links = Chain(rich, 2).links(option.interstage_pressures)
    assert sum(link.power for link in links) == pytest.approx(option.power, rel=1e-6)
    assert links[0].suction.mass_flow - links[1].suction.mass_flow == pytest.approx(
        option.condensate, rel=1e-6
    )
    assert [notice.code for notice in cautions(option.result, 2)] == ["heavy_ends_dropped"]
    for factor in (0.97, 1.03):
        moved = option.flowsheet.solve({"K1.pressure_ratio": factor * option.pressure_ratios[0]})
        assert moved["total.power"] > option.power


@pytest.mark.parametrize(("gas", "usual"), [("air", (4, 6)), ("nitrogen", None)])
def test_the_count_usual_for_air_is_quoted_for_air(gas, usual):
    study = polytrain.staging(duty("rich-gas", {"inlet.gas": gas, "staging.most_sections": 1}))
    assert study.guides.usual_sections == usual


def test_piston_design_counts_the_liquid():
    result = polytrain.design(duty("rich-gas", {"machine": "reciprocating"})).result
    assert result["E1.condensate"] > 0.1
    assert result["inlet.mass_flow"] == pytest.approx(duty("rich-gas").suction.mass_flow, rel=0.05)
