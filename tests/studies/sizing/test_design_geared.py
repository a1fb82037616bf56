import json
import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import InputError, SolveError, design, load_duty
from polytrain.correlations.model_stages import half_spiral_momentum, least_velocity_inducer
from polytrain.studies.sizing.design.atlas import ATLAS, similar_model
from polytrain.studies.sizing.design.drawing import STREAMLINES
from tests.commands import EXAMPLES
from tests.studies.sizing.test_design import duty
from tests.studies.sizing.test_design_range import least_margin_at

AIR = load_duty(EXAMPLES / "duty-geared-air.toml")


@pytest.fixture(scope="module")
def air():
    return design(AIR)


@pytest.mark.slow
def test_the_air_machine_sheds_a_quarter_of_its_flow_on_its_vanes(air):
    assert air.warnings == ()
    assert [spec.vary for spec in air.controlled.specs] == ["K1.guide_vane_angle"]
    assert least_margin_at(air, 0.75) > 0
    assert air.to_dict()["range"]["turndown"] > 0.25
    json.dumps(air.to_dict(), allow_nan=False)


def test_a_dry_flow_leaves_the_vapour_out(air):
    assert air.result["outlet.dry_molar_flow"] == pytest.approx(100_000 / 3.6 / 22.414, rel=1e-4)
    assert air.result["inlet.molar_flow"] > 1.02 * air.result["inlet.dry_molar_flow"]


def test_open_wheels_hang_back_to_back_on_pinions(air):
    assert [shaft.stages for shaft in air.shafts] == [("K1", "K2"), ("K3",)]
    units = [air.flowsheet.units[stage.name] for stage in air.stages]
    assert [unit.orientation for unit in units] == ["forward", "reversed", "forward"]
    assert all(unit.overhung and unit.impeller.inducer and not unit.impeller.shrouded for unit in units)


def test_the_gears_mesh_and_the_bull_gear_takes_all_the_gas_thrust(air):
    gears, result = air.gearing, air.result
    for pinion in gears.pinions:
        speed = result[f"{pinion.name}.speed"]
        assert speed * pinion.teeth == pytest.approx(gears.speed * gears.teeth)
        assert math.pi * pinion.pitch_diameter * speed / 60 == pytest.approx(150, rel=1e-3)
    gas = sum(result[f"{p.name}.net_thrust"] - result[f"{p.name}.gear_thrust"] for p in gears.pinions)
    assert result["bull.net_thrust"] == pytest.approx(gas)
    assert result["pinion2.gear_thrust"] * result["pinion2.impeller_thrust"] < 0


def test_twisted_blades_meet_the_gas_along_their_whole_edge(air):
    stage = air.stages[0]
    lines, axial = [stage.camber_lines[name] for name in STREAMLINES], air.result["K1.stations.eye.velocity"]
    rings = [b.radii[0] ** 2 - a.radii[0] ** 2 for a, b in pairwise(lines)]
    assert rings == pytest.approx([rings[0]] * 3)
    for line in lines:
        met = math.degrees(math.atan2(axial, line.radii[0] * stage.impeller.speed * math.pi / 30))
        assert 0 < line.angles[0] - met < 8
        assert (line.radii[-1], line.angles[-1]) == pytest.approx((stage.impeller.diameter / 2, 55))
    assert lines[0].axial_positions[-1] - lines[-1].axial_positions[-1] == pytest.approx(
        stage.impeller.exit_width
    )


@pytest.mark.parametrize("name", ATLAS)
def test_a_model_twice_the_size_at_a_lower_tip_speed_is_recognised(name):
    model, tip_speed = ATLAS[name], 250.0
    found = similar_model(
        60 * tip_speed / math.pi,
        model.inlet_flow_coefficient * tip_speed,
        model.head_coefficient * tip_speed**2,
    )
    assert (found.model, found.scale) == (name, pytest.approx(2.0))


def test_wheels_are_about_as_large_as_their_scaled_models(air):
    for stage in air.stages:
        assert stage.impeller.diameter == pytest.approx(0.5 * stage.similarity.scale, rel=0.15)


def test_no_other_eye_has_a_lower_relative_velocity():
    def relative(eye):
        return math.hypot(500 * eye, 20 / (math.pi / 4 * (eye**2 - 0.15**2)))

    best = min((step / 1e4 for step in range(2000, 8000)), key=relative)
    assert least_velocity_inducer(20, 30_000 / math.pi, 0.15) == pytest.approx(best, abs=1e-4)


def eye_momentum(machine, stage):
    """cu r, from Euler's equation."""
    leaving, rated = stage.velocity_triangles["exit"], machine.result.section(stage.name)
    return (leaving.blade_speed * leaving.swirl - rated["blade_work"]) / (stage.impeller.speed * math.pi / 30)


@pytest.mark.slow
def test_a_half_spiral_and_return_vanes_leave_their_swirl_in_the_eye():
    machine = design(duty(inlet="half_spiral", return_swirl_angle=-8, stages=2, thrust_balance=0))
    first, second = machine.stages
    assert machine.result["outlet.pressure"] == pytest.approx(2.2e5, rel=2e-3)
    assert eye_momentum(machine, first) == pytest.approx(
        half_spiral_momentum(8.0, first.impeller.speed), rel=0.02
    )
    leaving = machine.result["K1.stations.return_exit.velocity"] * math.tan(math.radians(-8))
    assert eye_momentum(machine, second) == pytest.approx(
        leaving * first.return_channel.exit_diameter / 2, rel=0.05
    )
    assert all(-4 < machine.result[f"{name}.incidence"] < 2 for name in ("K1", "K2"))


@pytest.mark.slow
@pytest.mark.parametrize("choices", [{"shaft_seals": "labyrinth"}, {"wheel": "plain"}, {"wheel": "twisted"}])
def test_other_geared_machines_get_their_pressure(choices):
    machine = design(duty(delivery="2.8 bar", sections=2, arrangement="geared", **choices))
    assert machine.result["outlet.pressure"] == pytest.approx(2.8e5, rel=2e-3)
    assert (machine.result["total.product_loss"] > 0) == ("shaft_seals" in choices)


@pytest.mark.slow
@settings(max_examples=6)
@given(st.floats(1, 60), st.floats(2, 4), st.floats(1e5, 1e6))
def test_any_moderate_duty_is_met_with_its_turndown(volume_flow, ratio, pressure):
    machine = design(
        duty("nitrogen", pressure, f"{volume_flow} m3/s", ratio * pressure, 2, arrangement="geared")
    )
    assert least_margin_at(machine, 0.75) > 0


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"bull_speed": "1490 rpm"}, 'bull_speed is for arrangement = "geared"'),
        ({"inlet": "axial"}, "overhung"),
        ({"model_stage": "M55"}, "model_stage is for wheel"),
        ({"arrangement": "geared", "thrust_balance": 0.8}, "between_bearings"),
        ({"arrangement": "geared", "stages_per_shaft": 3}, "two ends"),
        ({"arrangement": "geared", "blade_line": "arc"}, 'wheel = "plain"'),
    ],
)
def test_a_choice_of_another_kind_of_machine_is_refused(choices, message):
    with pytest.raises(InputError, match=message):
        duty(**choices)


def test_a_pinion_slower_than_its_bull_gear_is_refused():
    with pytest.raises(SolveError, match="rule on gear ratio"):
        design(duty(arrangement="geared", bull_speed="19000 rpm", flow="60 m3/s"))
