import itertools
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import InputError, SolveError
from polytrain.correlations.intercooling import ideal_split, usual_sections
from polytrain.io.duty import load_duty
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging import staging
from polytrain.studies.sizing.staging.chain import Chain
from polytrain.studies.sizing.staging.option import best_option
from polytrain.studies.sizing.staging.suctions import shrinkage
from tests.commands import EXAMPLES


def perfect(gas_constant):
    return {"gas_constant": gas_constant, "isentropic_exponent": 1.4}


def duty(gas, pressure, temperature, flow, delivery, humidity=None, **tables):
    inlet = {"gas": gas, "pressure": pressure, "temperature": temperature, "flow": flow}
    return Duty(inlet=inlet | {"relative_humidity": humidity}, outlet={"pressure": delivery}, **tables)


def cooled_to(temperatures, loss):
    return {"outlet_temperature": temperatures, "water_temperature": 280.0, "pressure_drop_fraction": loss}


@pytest.fixture(scope="module")
def oxygen():
    return staging(load_duty(EXAMPLES / "duty-oxygen.toml"))


def test_zhong_example_5_1():
    by_formula = ideal_split(720789 / 95124.5, [293, 305, 305], [0.81] * 3, [0.987] * 2, 3.5)
    assert by_formula == pytest.approx([2.1759, 1.8907, 1.8907], rel=1e-4)
    air = duty(perfect(288.3), 95124.5, 293.0, 7.0, 720789.0, cooling=cooled_to(305.0, 0.013))
    air = air.changed({"staging.polytropic_efficiency": 0.81})
    least = best_option(air, 3)
    assert least.pressure_ratios == pytest.approx([2.1375, 1.9076, 1.9076], rel=1e-4)
    formula = best_option(air.changed({"staging.pressure_ratios": by_formula[:2]}), 3)
    assert formula.power / least.power - 1 == pytest.approx(4.604e-5, rel=0.02)
    adopted = {"staging.pressure_ratios": [2.22, 2.068], "cooling.pressure_drop": [4412.99, 2255.53]}
    built = best_option(air.changed(adopted), 3)
    assert [s.discharge_pressure for s in built.details] == pytest.approx([211330, 427860, 720790], rel=2e-3)
    assert usual_sections(air.pressure_ratio) == (3, 4)


def test_zhong_section_5_2():
    tables = {"cooling": cooled_to(293.0, 0.02), "staging": {"most_sections": 5}}
    study = staging(duty(perfect(287.0), 1e5, 293.0, 1.0, 4e5, **tables))
    assert study.option(2).saving == pytest.approx(0.1087, abs=1e-4)
    assert study.option(5).saving - study.option(2).saving == pytest.approx(0.029074, abs=1e-5)
    assert study.guides.usual_sections == (2, 2)


def test_zhong_example_7_1_split_flows_and_heads():
    temperatures, efficiencies = [300.0, 309.0, 319.0, 319.0], [0.81, 0.81, 0.78, 0.77]
    by_formula = ideal_split(706079 / 100028, temperatures, efficiencies, [0.9945] * 3, 3.5)
    assert by_formula == pytest.approx([2.018, 1.82, 1.43, 1.365], rel=4e-3)
    tables = {
        "cooling": cooled_to(temperatures[1:], 0.0055),
        "staging": {"polytropic_efficiency": efficiencies},
    }
    book = duty(perfect(259.876), 100028.0, 300.0, 10.71, 706079.0, **tables)
    assert best_option(book, 4).pressure_ratios == pytest.approx([1.9568, 1.7995, 1.4561, 1.3996], rel=2e-4)
    adopted = {"staging.pressure_ratios": [1.746, 1.684, 1.646], "cooling.pressure_drop": 1471.0}
    adopted["outlet.pressure"] = (((100028 * 1.746 - 1471) * 1.684 - 1471) * 1.646 - 1471) * 1.484
    built = best_option(book.changed(adopted), 4)
    assert [s.volume_flow for s in built.details] == pytest.approx([8.347, 4.97, 3.07, 1.87], rel=6e-3)
    assert [s.polytropic_head for s in built.details] == pytest.approx([48004, 45944, 45356, 35402], rel=6e-3)
    assert built.power == pytest.approx(2357e3, rel=2e-3)
    assert built.isothermal_efficiency == pytest.approx(0.694, rel=3e-3)


def test_naumov_thermodynamic_example_as_mended():
    tables = {"cooling": cooled_to(1.04 * 293, 0.04), "staging": {"sections": 3}}
    study = staging(duty(perfect(287.0), 1e5, 293.0, "3500 m3/min", 5.5e5, **tables))
    option = study.selected
    assert study.guides.stage_ratio == pytest.approx(1.76, rel=4e-3)
    assert study.guides.stage_count == pytest.approx(3.0156, rel=6e-3)
    assert option.pressure_ratios == pytest.approx([1.9517, 1.7487, 1.7487], rel=1e-4)
    rises = [s.discharge_temperature - s.suction_temperature for s in option.details]
    assert rises == pytest.approx([79.034, 67.314, 67.314], rel=1e-4)
    assert [s.polytropic_head for s in option.details] == pytest.approx([63512, 54094, 54094], rel=1e-4)
    assert option.shaft_power == pytest.approx(15.192e6, rel=1e-4)
    assert option.isothermal_efficiency * option.power == pytest.approx(9.9444e6, rel=1e-4)


@pytest.mark.parametrize(
    ("gas", "ratio"),
    [("hydrogen", 1.04), ("nitrogen", 1.73), ("oxygen", 1.86), ("methane", 1.39), ("CO2", 2.17)],
)
def test_naumov_table_1_on_real_gas(gas, ratio):
    tables = {"limits": {"tip_mach": 2}, "staging": {"most_sections": 1}}
    assert staging(duty(gas, 1e5, 293.0, 1.0, 2e5, **tables)).guides.stage_ratio == pytest.approx(
        ratio, rel=0.012
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wanted", "sections"),
    [
        (load_duty(EXAMPLES / "duty-oxygen.toml"), 4),
        (duty("air", "1 bar", "32 degC", 20.0, "9 bar", 0.9, cooling={"approach": [5.0, 15.0, 8.0]}), 4),
        (duty("CO2", "20 bar", "35 degC", 30.0, "150 bar", cooling={"aftercooler": True}), 3),
        (duty({"C1": 90, "C2": 7, "C3": 3}, "30 bar", "15 degC", 50.0, "120 bar"), 3),
    ],
    ids=["oxygen", "condensing air", "dense CO2", "natural gas"],
)
def test_no_small_change_of_the_split_lowers_power(wanted, sections):
    option = best_option(wanted, sections)
    train = option.flowsheet
    assert train.solve()["outlet.pressure"] == pytest.approx(wanted.outlet.pressure, rel=1e-9)
    for step in (1e-3, 2e-2):
        for signs in filter(any, itertools.product((-1, 0, 1), repeat=sections - 1)):
            changed = {
                f"K{i + 1}.pressure_ratio": option.pressure_ratios[i] * (1 + sign * step)
                for i, sign in enumerate(signs)
            }
            moved = train.solve(changed)
            assert moved["total.power"] > option.power or is_near_critical(moved, sections)


def is_near_critical(result, sections):
    """Whether 3 K of cooling takes a tenth off the volume at some suction, which bars it."""
    return any(shrinkage(result.stream(f"K{n + 1}.inlet").state) > 0.0999 for n in range(sections))


def test_near_the_critical_point_the_split_beats_a_scan_of_all():
    wanted = duty("CO2", "30 bar", "35 degC", 30.0, "200 bar")
    option = best_option(wanted, 2)
    scan = [option.flowsheet.solve({"K1.pressure_ratio": 1.05 + 0.05 * i}) for i in range(100)]
    assert option.power <= min(each["total.power"] for each in scan if not is_near_critical(each, 2))
    assert option.details[1].suction_pressure > 74e5


@settings(max_examples=12)
@given(st.floats(2.5, 30), st.floats(285, 320), st.floats(0.65, 0.9), st.floats(0, 0.04), st.integers(2, 4))
def test_a_perfect_gas_meets_the_lagrange_condition(ratio, cooled, efficiency, loss, sections):
    tables = {"cooling": cooled_to(cooled, loss), "staging": {"polytropic_efficiency": [0.8, efficiency]}}
    tables["limits"] = {"discharge_temperature": 2000.0}
    option = best_option(duty(perfect(287.0), 1e5, 300.0, 1.0, 1e5 * ratio, **tables), sections)
    assert math.prod(option.pressure_ratios) * (1 - loss) ** (sections - 1) == pytest.approx(ratio)
    # Each working section has the same T ε^(1/σ)/η, which is its discharge temperature over η.
    working = [s for s in option.details if s.pressure_ratio > 1.001]
    slopes = [s.discharge_temperature / s.polytropic_efficiency for s in working]
    assert slopes == pytest.approx([slopes[0]] * len(slopes), rel=1e-4)


@pytest.mark.slow
def test_a_temperature_limit_moves_the_split_or_rules_the_option_out(oxygen):
    free = best_option(oxygen.duty.changed({"limits.discharge_temperature": 600.0}), 3)
    held = oxygen.option(3)
    assert free.hottest_discharge > 393.15 >= held.hottest_discharge > 393.14
    assert held.power > free.power
    assert not held.broken_limits
    assert "above the limit of 393.1 K" in oxygen.option(2).broken_limits[0]
    assert oxygen.recommended.sections == 3
    assert "ruled out" in oxygen.reason


def test_cooling_figures_agree_with_hand_calculations(oxygen):
    option = oxygen.option(2)
    first = option.details[0]
    hot_end, cold_end = first.discharge_temperature - 307.15, 12.0
    assert option.ua == pytest.approx(
        option.cooler_duty * math.log(hot_end / cold_end) / (hot_end - cold_end), rel=0.01
    )
    assert option.water_flow == pytest.approx(option.cooler_duty / (4180 * 10), rel=2e-3)
    hourly = 0.08 * option.power / 0.98 / 1e3 + 0.03 * 3.6 * option.water_flow
    assert option.yearly_cost == pytest.approx(8000 * hourly, rel=1e-4)
    assert pickle.loads(pickle.dumps(oxygen)).to_dict() == oxygen.to_dict()


def test_condensate_is_what_the_last_cooler_cannot_hold():
    option = best_option(duty("air", "1 bar", "30 degC", 10.0, "7 bar", 0.8), 3)
    entering, leaving = 0.8 * 4247 / 1e5, 6282 / option.details[2].suction_pressure  # vapour at 30 and 37 °C
    loads = [0.622 * y / (1 - y) for y in (entering, leaving)]
    assert option.condensate == pytest.approx(10 * (loads[0] - loads[1]) / (1 + loads[0]), rel=0.02)


@pytest.mark.slow
def test_prices_on_equipment_decide_by_yearly_cost(oxygen):
    cheap, dear = (staging(oxygen.duty, {"prices.section_per_year": price}) for price in (5e3, 5e4))
    assert (cheap.recommended.sections, dear.recommended.sections) == (5, 3)


def test_a_closer_approach_takes_more_surface_and_drop(oxygen):
    trades = oxygen.approach_trade
    assert len(trades) == 7
    for closer, wider in itertools.pairwise(trades):
        assert closer.ua > wider.ua
        assert closer.pressure_drop > wider.pressure_drop
        assert closer.power_at_same_drop < wider.power_at_same_drop
    # A section's power goes with its suction temperature.
    following = oxygen.selected.details[1]
    assert oxygen.cooler_worth[0].power_per_kelvin == pytest.approx(following.power / 309.15, rel=0.01)


def test_no_suction_is_chosen_in_the_liquid():
    cold = {"water_temperature": "10 degC", "approach": "8 K"}
    option = best_option(duty("CO2", "20 bar", "20 degC", 30.0, "150 bar", cooling=cold), 3)
    assert option.details[-1].suction_pressure == pytest.approx(50.87e5, rel=2e-3)  # boils at 15 °C
    steam = staging(duty("water", "1 bar", "110 degC", 5.0, "3 bar"))
    assert [option.sections for option in steam.options] == [1]
    assert any("dew point" in warning for warning in steam.warnings)
    with pytest.raises(InputError, match="no option has 2 sections"):
        steam.option(2)


def test_impossible_choices_are_named(oxygen):
    with pytest.raises(SolveError, match="leaves the last section nothing"):
        staging(oxygen.duty, {"staging.pressure_ratios": [3, 3]})
    hopeless = staging(oxygen.duty, {"limits.discharge_temperature": "40 degC", "staging.most_sections": 3})
    assert hopeless.reason.startswith("No option keeps within the limits")
    assert "above the limit" in hopeless.warnings[0]


@pytest.mark.parametrize("sections", [1, 2, 5])
def test_the_coolest_split_of_a_perfect_gas_has_equal_discharges(sections):
    chain = Chain(duty(perfect(287.0), 1e5, 300.0, 1.0, 9e5, cooling=cooled_to(300.0, 0.02)), sections)
    coolest = 300 * (9 / 0.98 ** (sections - 1)) ** (0.4 / 1.4 / 0.8 / sections)
    assert chain.can_stay_below(coolest + 0.01)
    assert not chain.can_stay_below(coolest - 0.3)


@pytest.mark.slow
def test_a_limit_that_no_count_keeps_is_put_down_to_the_cooling(oxygen):
    study = staging(oxygen.duty, {"cooling.water_temperature": "125 degC"})
    assert len(study.options) == len(oxygen.options)
    assert "leaves the coolers at 420.1 K; cool it further" in study.warnings[1]


@pytest.mark.slow
def test_a_tight_limit_is_met_beyond_the_usual_counts():
    tables = {"cooling": cooled_to(300.0, 0.0), "limits": {"discharge_temperature": 321.0}}
    needed = math.log(3) * 0.4 / 1.4 / 0.8 / math.log(321 / 300)
    assert staging(duty(perfect(287.0), 1e5, 300.0, 1.0, 3e5, **tables)).recommended.sections == 6
    assert math.ceil(needed) == 6


def test_a_hot_suction_is_told_of_a_precooler():
    assert "cooler ahead of the machine" in staging(duty("air", 1e5, 450.0, 1.0, 4e5)).warnings[0]


@pytest.mark.slow
def test_a_piston_duty_gets_the_two_stages_of_the_notes():
    air = load_duty(EXAMPLES / "duty-piston-air.toml")
    assert staging(air).recommended.sections == 2
    assert staging(air, {"staging.least_saving": 0.03}).recommended.sections == 4
