import json
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain
from polytrain import Duty, design_piston, load_duty
from polytrain.errors import InputError, SolveError
from polytrain.show.views import view_of
from tests.commands import EXAMPLES


def duty(gas="air", suction=1e5, discharge=9e5, flow="20 m3/min", **tables):
    inlet = {"gas": gas, "pressure": suction, "temperature": 300.0, "flow": flow}
    return Duty(inlet=inlet, outlet={"pressure": discharge}, **tables)


@pytest.fixture(scope="module")
def air():
    return design_piston(load_duty(EXAMPLES / "duty-piston-air.toml"))


def test_the_design_example_of_the_notes(air):
    stages = air.stages
    assert [stage.required_swept_volume for stage in stages] == pytest.approx([0.07146, 0.02391], rel=0.003)
    assert [stage.required_bore for stage in stages] == pytest.approx([0.4366, 0.2539], rel=0.002)
    assert [stage.unit.bore for stage in stages] == [0.44, 0.26]
    assert air.result["K1.outlet.pressure"] == pytest.approx(293570, rel=0.003)
    assert air.required_motor_power == pytest.approx(152.2e3, rel=0.015)
    assert air.motor_power == 160e3
    assert all(rule.met for rule in air.rules)
    assert not air.warnings


def test_a_design_survives_a_case_file_json_and_pickling(air, tmp_path):
    polytrain.save(air.flowsheet, tmp_path / "case.toml")
    rated = polytrain.load(tmp_path / "case.toml").solve()
    assert rated["inlet.mass_flow"] == pytest.approx(air.result["inlet.mass_flow"], rel=1e-8)
    assert json.loads(json.dumps(pickle.loads(pickle.dumps(air)).to_dict())) == air.to_dict()


def test_the_summary_shows_every_rule(air):
    tables = list(view_of(air).sheets)
    assert sum(len(sheet.rows) for sheet in tables if sheet.title.startswith("Rules")) == len(air.rules)
    assert all(len(row) == len(sheet.columns) for sheet in tables for row in sheet.rows)
    assert {figure.label: figure.value for figure in view_of(air).headline}["Motor"] == 160e3


def test_co2_to_22_mpa_in_the_five_equal_stages_of_the_notes():
    design = design_piston(
        duty("CO2", discharge=22e6, cooling={"pressure_drop": 0.0, "approach": 20.0}),
        {"reciprocating.stages": 5},
    )
    assert [stage.planned_ratio for stage in design.stages] == pytest.approx([2.9409] * 5, rel=1e-4)


def test_a_temperature_limit_adds_stages_and_says_so():
    design = design_piston(duty(limits={"discharge_temperature": "115 degC"}))
    assert len(design.stages) == 3
    assert "discharge temperature" in design.stage_count_reason
    assert max(stage["discharge_temperature"] for stage in design.stage_figures()) < 388.15


def test_choices_are_kept_and_the_rules_that_they_break_are_named():
    choices = {
        "bores": [0.3, 0.25],
        "cylinders": 1,
        "speed": 500,
        "stroke": 0.2,
        "rod_diameter": 0.02,
        "action": ["double", "single"],
        "motor_power": 5e4,
    }
    design = design_piston(duty(reciprocating=choices))
    assert [(s.unit.bore, s.unit.action) for s in design.stages] == [(0.3, "double"), (0.25, "single")]
    broken = {rule.name for rule in design.rules if not rule.met}
    assert broken >= {"flow over the duty's", "rod stress", "motor margin"}
    assert any("rod stress" in warning for warning in design.warnings)


def test_the_duty_s_own_ratios_are_planned():
    design = design_piston(duty(staging={"pressure_ratios": [3.5]}, cooling={"aftercooler": True}))
    assert [s.planned_ratio for s in design.stages] == pytest.approx([3.5, 9 / 3.5 / 0.98**2])


@pytest.mark.slow
@settings(max_examples=15)
@given(
    gas=st.sampled_from(["air", "hydrogen", "oxygen", "methane", "CO2"]),
    suction=st.floats(1e5, 10e5),
    ratio=st.floats(1.5, 40),
    flow=st.floats(0.05, 2),
    aftercooler=st.booleans(),
)
def test_a_machine_left_to_the_rules_meets_its_duty(gas, suction, ratio, flow, aftercooler):
    asked = duty(gas, suction, suction * ratio, f"{flow} m3/s", cooling={"aftercooler": aftercooler})
    design = design_piston(asked)
    rated = design.flowsheet.solve()
    assert 1 <= rated["inlet.volume_flow"] / flow < 1.12
    assert rated["outlet.pressure"] == pytest.approx(suction * ratio)
    assert design.motor_power >= 1.1 * rated["total.shaft_power"]
    assert all(rule.met for rule in design.rules if rule.name in ("rod stress", "discharge temperature"))


def test_duties_that_cannot_be_met_say_why():
    with pytest.raises(SolveError, match=r"K1: .*next to nothing.*more stages"):
        design_piston(duty(discharge=60e5), {"reciprocating.stages": 1})
    with pytest.raises(SolveError, match="design a centrifugal one"):
        design_piston(duty(flow="200 m3/s"))
    with pytest.raises(SolveError, match="liquid"):
        design_piston(duty("propane", discharge=100e5))
    with pytest.raises(InputError, match="make them agree"):
        design_piston(duty(staging={"sections": 3}), {"reciprocating.stages": 2})
    with pytest.raises(InputError, match="give one each"):
        duty(reciprocating={"stages": 3, "bores": [0.3, 0.2]})
