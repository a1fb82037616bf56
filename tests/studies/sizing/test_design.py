import json
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain
from polytrain import SolveError, thrust_envelope
from polytrain.io.duty import load_duty
from polytrain.studies.sizing.design.study import design
from polytrain.studies.sizing.duty import Duty
from tests.commands import EXAMPLES

OXYGEN = load_duty(EXAMPLES / "duty-oxygen.toml")


def duty(
    gas="air", pressure="1 bar", flow="8 m3/s", delivery="2.2 bar", sections=1, humidity=None, **choices
):
    inlet = {"gas": gas, "pressure": pressure, "temperature": "25 degC", "flow": flow}
    return Duty(
        inlet=inlet | {"relative_humidity": humidity},
        outlet={"pressure": delivery},
        staging={"sections": sections},
        centrifugal=choices,
    )


def rated_from_file(machine, folder):
    polytrain.save(machine.flowsheet, folder / "machine.toml")
    train = polytrain.load(folder / "machine.toml")
    assert not train.specs
    assert train.units["outlet"].pressure is None
    return train.solve()


@pytest.fixture(scope="module")
def oxygen():
    return design(OXYGEN)


@pytest.mark.slow
def test_the_oxygen_machine_delivers_its_duty_within_all_rules(oxygen, tmp_path):
    result = rated_from_file(oxygen, tmp_path)
    assert result["outlet.pressure"] == pytest.approx(706079, rel=0.01)
    assert result["outlet.mass_flow"] == pytest.approx(OXYGEN.suction.mass_flow, rel=1e-8)
    assert oxygen.broken_rules == ()
    assert oxygen.warnings == ()


def test_it_resembles_the_machine_that_was_built_for_that_duty(oxygen):
    assert (oxygen.sections, len(oxygen.stages), len(oxygen.shafts)) == (4, 4, 1)
    assert oxygen.shafts[0].speed == pytest.approx(8877, rel=0.2)
    assert oxygen.shafts[0].diameter == pytest.approx(0.1635, rel=0.1)
    assert oxygen.assumed_power == pytest.approx(2357e3, rel=0.01)


@pytest.mark.slow
def test_drawing_data_agree_with_the_rating(oxygen):
    for stage in oxygen.stages:
        wheel, rated = stage.impeller, oxygen.result.section(stage.name)
        inlet, leaving = stage.velocity_triangles["inlet"], stage.velocity_triangles["exit"]
        assert leaving.blade_speed == pytest.approx(math.pi * wheel.diameter * wheel.speed / 60)
        assert leaving.blade_speed * leaving.swirl == pytest.approx(rated["blade_work"])
        assert inlet.swirl == 0
        for line in (stage.camber_lines["arc"], stage.camber_lines["point_by_point"]):
            assert (line.radii[0], line.radii[-1]) == pytest.approx(
                (wheel.inlet_diameter / 2, wheel.diameter / 2)
            )
            assert (line.angles[0], line.angles[-1]) == pytest.approx((wheel.inlet_angle, wheel.exit_angle))
        shroud, hub = stage.meridional_section["shroud"], stage.meridional_section["hub"]
        assert (shroud[0][1], hub[0][1]) == pytest.approx((wheel.eye_diameter / 2, wheel.hub_diameter / 2))
        assert hub[-1][0] - shroud[-1][0] == pytest.approx(wheel.exit_width)
    copy = pickle.loads(pickle.dumps(oxygen))
    assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(oxygen.to_dict())


@pytest.mark.slow
def test_a_given_balance_leaves_that_share_of_the_thrust(oxygen):
    machine = design(oxygen.duty, {"centrifugal.thrust_balance": 0.8})
    assert machine.result["main.thrust_fraction"] == pytest.approx(0.2, abs=0.005)


@pytest.mark.slow
def test_the_drum_centres_the_envelope_inside_the_bearing(oxygen):
    shaft = thrust_envelope(oxygen.flowsheet, "105 %", points=3).shafts["main"]
    assert shaft.drum_diameter == pytest.approx(shaft.best_drum_diameter, rel=0.01)
    assert shaft.greatest == pytest.approx(-shaft.least, rel=0.1)
    assert 0.7 < shaft.utilisation < 0.9


@pytest.mark.slow
def test_the_choices_of_the_da500_41_give_about_its_dimensions():
    choices = {
        "staging.pressure_ratios": [1.746, 1.684, 1.646],
        "limits.tip_speed": "320 m/s",
        "centrifugal": {
            "stages": 1,
            "speed": "8877 rpm",
            "entries": [2, 1],
            "polytropic_efficiency": [0.81, 0.81, 0.78, 0.77],
            "exit_angle": [48.67, 47, 46.33, 41],
            "flow_coefficient": [0.2695, 0.293, 0.284, 0.261],
            "blades": 22,
            "diffuser": "vaneless",
            "thrust_balance": 0,
        },
    }
    machine = design(OXYGEN, choices)
    assert [s.impeller.diameter for s in machine.stages] == pytest.approx(
        [0.638, 0.638, 0.638, 0.574], rel=0.02
    )
    assert [s.impeller.exit_width for s in machine.stages] == pytest.approx(
        [0.0225, 0.025, 0.0165, 0.014], rel=0.1
    )
    assert machine.result["total.power"] == pytest.approx(2357e3, rel=0.005)
    rated = [machine.result.section(stage.name) for stage in machine.stages]
    assert [r["polytropic_efficiency"] for r in rated] == pytest.approx([0.81, 0.81, 0.78, 0.77], abs=1e-3)
    assert [r["flow_coefficient"] for r in rated] == pytest.approx([0.2695, 0.293, 0.284, 0.261], rel=3e-3)
    assert machine.shafts[0].drum is None


@pytest.mark.slow
def test_fixed_choices_are_built(tmp_path):
    machine = design(
        duty(
            speed="7500 rpm",
            stages=2,
            diameter="680 mm",
            hub_diameter="170 mm",
            diffuser=["straight_wall", "vaned"],
            diffuser_vanes=[7, 19],
            volute="trapezoid",
            suction_velocity="18 m/s",
            shaft_diameter="140 mm",
            shaft_seals="labyrinth",
            pressure="2 bar",
            flow="4 m3/s",
            delivery="4.4 bar",
        )
    )
    first, second = machine.stages
    assert (first.impeller.diameter, second.impeller.diameter, first.impeller.hub_diameter) == (
        0.68,
        0.68,
        0.17,
    )
    assert (first.diffuser.type, first.diffuser.vanes, second.diffuser.vanes) == ("straight_wall", 7, 19)
    assert (first.volute, second.return_channel, second.volute.shape) == (None, None, "trapezoid")
    assert (first.suction_chamber.flange_velocity, machine.shafts[0].diameter) == (18, 0.14)
    result = rated_from_file(machine, tmp_path)
    assert result["outlet.pressure"] == pytest.approx(4.4e5, rel=0.01)
    assert result["total.product_loss"] == pytest.approx(2 * machine.shafts[0].end_seal.leakage)
    assert result["total.product_loss"] > 0


@pytest.mark.slow
def test_no_choice_is_silently_ignored():
    machine = design(duty(diffuser_vanes=19, blades=[18, 18, 16]))
    assert [stage.diffuser.vanes for stage in machine.stages] == [19, 19]
    assert "centrifugal.blades has 3 values, but the last stage takes number 2" in machine.warnings


@pytest.mark.slow
def test_a_width_ratio_sets_the_speed():
    wheel = design(duty(width_ratio=0.04)).stages[0].impeller
    assert wheel.exit_width / wheel.diameter == pytest.approx(0.04, rel=2e-3)


@pytest.mark.slow
def test_one_impeller_on_each_shaft_gives_geared_shafts():
    machine = design(duty(delivery="2.8 bar", sections=2, stages_per_shaft=1))
    slow, fast = machine.shafts
    assert fast.speed > slow.speed
    slower = machine.flowsheet.solve({"main.speed": 0.99 * slow.speed})
    assert slower["shaft2.speed"] == pytest.approx(0.99 * fast.speed)


@pytest.mark.slow
@pytest.mark.parametrize(
    "wanted",
    [
        duty("hydrogen", "30 bar", "100000 Nm3/h", "38 bar"),
        duty("CO2", "25 bar", "60 kg/s", "110 bar", 2),
        duty("air", "0.97 bar", "60000 Nm3/h", "4.5 bar", 3, humidity=0.9),
        duty({"C1": 90, "C2": 7, "C3": 3}, "40 bar", "300 MMSCFD", "80 bar"),
    ],
    ids=["hydrogen", "CO2", "humid air", "natural gas"],
)
def test_other_gases_get_their_pressure_within_the_limits(wanted, tmp_path):
    machine = design(wanted)
    assert rated_from_file(machine, tmp_path)["outlet.pressure"] == pytest.approx(
        wanted.outlet.pressure, rel=0.01
    )
    assert not {rule.name for rule in machine.broken_rules} & {"tip speed", "tip Mach number", "surge margin"}


@pytest.mark.slow
@settings(max_examples=6)
@given(st.floats(1, 50), st.floats(1.2, 3), st.floats(1e5, 1e6))
def test_any_moderate_duty_is_met(volume_flow, ratio, pressure):
    machine = design(duty("nitrogen", pressure, f"{volume_flow} m3/s", ratio * pressure))
    assert machine.flowsheet.solve()["total.pressure_ratio"] == pytest.approx(ratio, rel=0.01)
    assert max(stage.impeller.tip_speed for stage in machine.stages) <= 315


@pytest.mark.slow
def test_a_strained_design_names_its_broken_rules():
    assert "K1: tip speed is" in design(duty(stages=1)).warnings[0]
    assert "diameter" in {rule.name for rule in design(duty(flow="400 m3/s")).broken_rules}
    assert "number of impellers is 25" in design(duty(stages=25, thrust_balance=0)).warnings[0]
    assert "b2/D2" in {rule.name for rule in design(duty(speed="2500 rpm")).broken_rules}


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        (duty(flow="2 m3/h"), "rule on size.*reciprocating"),
        (duty(flow="1e5 kg/s"), "rule on size.*several machines"),
        (OXYGEN.changed({"cooling.water_temperature": "90 degC"}), "rule on discharge temperature"),
        (OXYGEN.changed({"limits.discharge_temperature": "20 degC"}), "rule on discharge temperature"),
        (duty(speed="60000 rpm"), "K1: the rule D1/D2"),
        (duty("hydrogen", delivery="200 bar", sections=4), "rule on tip speed.*reciprocating"),
        (duty(speed="7000 rpm", diameter="300 mm"), "no exit angle"),
    ],
)
def test_a_duty_that_cannot_be_met_says_which_rule_stops_it(wanted, message):
    with pytest.raises(SolveError, match=message):
        design(wanted)
