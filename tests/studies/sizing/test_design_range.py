import pytest

import polytrain
from polytrain import ChokeError, InputError, design
from tests.studies.sizing.test_design import duty

AIR = duty(delivery="4.5 bar", sections=3)


@pytest.fixture(scope="module")
def usual():
    return design(AIR)


def least_margin_at(machine, share):
    """With the pressure held, by a plain solve of the case."""
    result = machine.controlled.solve({"inlet.flow": share * machine.duty.suction.mass_flow})
    assert result["outlet.pressure"] == pytest.approx(machine.duty.outlet.pressure, rel=2e-3)
    return min(result[f"{stage.name}.surge_margin"] for stage in machine.stages)


def codes(machine):
    return [warning.code for warning in machine.warnings]


@pytest.mark.slow
def test_the_usual_range_is_had(usual):
    assert usual.warnings == ()
    assert least_margin_at(usual, 0.85) > 0
    assert usual.flowsheet.solve({"inlet.flow": 1.03 * AIR.suction.mass_flow})["total.pressure_ratio"] > 1


@pytest.mark.slow
def test_more_turndown_is_had_when_asked_for(usual):
    assert least_margin_at(usual, 0.72) < 0
    machine = design(AIR, {"range.turndown": "28 %"})
    assert least_margin_at(machine, 0.72) > 0
    assert "turndown_short" not in codes(machine)


@pytest.mark.slow
def test_more_overload_is_had_when_asked_for(usual):
    more = {"inlet.flow": 1.15 * AIR.suction.mass_flow}
    with pytest.raises(ChokeError):
        usual.flowsheet.attempt(more)
    machine = design(AIR, {"range.overload": "15 %"})
    assert machine.flowsheet.solve(more)["total.pressure_ratio"] > 1
    assert "overload_short" not in codes(machine)


@pytest.mark.slow
def test_a_range_that_cannot_be_had_is_a_warning_with_its_cause():
    machine = design(duty(diffuser="vaned"), {"range": {"turndown": 0.7, "overload": 0.9}})
    warnings = {warning.code: warning for warning in machine.warnings}
    assert f"{machine.result['total.turndown']:.1%}" in warnings["turndown_short"]
    assert "stalls" in warnings["turndown_short"]
    assert "90.0% is wanted" in warnings["overload_short"]
    assert {stage.diffuser.type for stage in machine.stages} == {"vaned"}


@pytest.mark.slow
def test_the_saved_case_has_the_same_range(usual, tmp_path):
    polytrain.save(usual.case, tmp_path / "machine.toml")
    again = polytrain.load(tmp_path / "machine.toml").solve()
    assert again.flowsheet.specs == ()
    assert again["main.speed"] == pytest.approx(usual.shafts[0].speed, rel=1e-6)
    assert usual.range == pytest.approx({key: again[f"total.{key}"] for key in usual.range}, abs=1e-4)
    assert least_margin_at(usual, 1 - again["total.turndown"]) == pytest.approx(0, abs=1e-3)


@pytest.mark.slow
def test_a_machine_may_have_no_control():
    machine = design(duty(), {"range.control": "none"})
    assert not machine.controlled.specs
    assert machine.warnings == ()
    with pytest.raises(InputError, match="turndown needs a control"):
        duty().changed({"range": {"control": "none", "turndown": 0.2}})


@pytest.mark.slow
def test_liquid_that_the_coolers_drop_is_not_compressed():
    gas = {"C1": 70, "C2": 10, "C3": 9, "nC4": 5, "nC5": 3, "nC6": 1.5, "CO2": 1, "N2": 0.5}
    wanted = duty(gas, "5 bar", "20 MMSCFD", "40 bar", 2, thrust_balance=0)
    machine = design(wanted, {"inlet.temperature": "40 degC", "staging.pressure_ratios": [4.0]})
    assert machine.result["E1.condensate"] > 0.02 * wanted.suction.mass_flow
    assert machine.result["outlet.pressure"] == pytest.approx(40e5, rel=2e-3)
