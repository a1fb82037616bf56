"""Mapped, generic, datasheet and piston machines, against similarity and closed forms."""

from math import exp, hypot, log, pi, radians, sqrt, tan

import pytest

from polytrain import Flowsheet, Mapped, Motor, Product, Shaft, load
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.properties import PerfectGas, at_pt
from polytrain.units.generic_stage import GenericStage
from polytrain.units.mapped.measured import MapPoint, referred
from tests.commands import EXAMPLES
from tests.mapped_trains import DENSITY, head
from tests.trains import PERFECT_AIR, feed
from tests.units.test_datasheet import machine
from tests.units.test_reciprocating import IDEAL, solve

TIP = 0.8 * sqrt(1.4 * 287 * 300)
GENERIC = {
    "shaft": "main",
    "diameter": 0.5,
    "design_flow_coefficient": 0.08,
    "design_tip_mach": 0.8,
    "design_work_coefficient": 0.6,
    "design_efficiency": 0.82,
}


def test_a_point_tested_on_colder_gas_is_referred_by_the_root_of_the_temperature():
    gas = PerfectGas(287.0, 1.4)
    point = MapPoint(at_pt(gas, 2e5, 250.0), 9000.0, 5.0, 40e3, 0.8)
    row = [column.cells[0] for column in referred([point], at_pt(gas, 1e5, 360.0)).columns]
    assert row == pytest.approx([0.0, 9000 * 1.2, 5 * 287 * 250 / 2e5 * 1.2, 40e3 * 1.44, 0.8])


def on_a_shaft(stage, speed, flow):
    units = {
        "main": Shaft(speed=speed),
        "inlet": feed(PERFECT_AIR, flow=flow),
        "K": stage,
        "outlet": Product(),
    }
    return Flowsheet(units, ["inlet -> K -> outlet"]).solve()


def generic(flow_share=1.0, speed_share=1.0, **inputs):
    tip = speed_share * TIP
    flow = flow_share * 0.08 * tip * pi / 16 * DENSITY
    return on_a_shaft(GenericStage(**GENERIC, **inputs), tip * 120 / pi, flow), tip


def test_a_generic_stage_s_factors_multiply_its_head_and_efficiency():
    result, tip = generic(head_factor=0.9, efficiency_factor=0.95)
    assert result["K.polytropic_efficiency"] == pytest.approx(0.95 * 0.82)
    assert result["K.polytropic_head"] == pytest.approx(0.9 * 0.82 * 0.6 * tip**2)


def test_a_leaking_valve_leaves_the_tightness_of_the_sound_machine_as_given():
    sound = IDEAL | {"tightness_coefficient": 0.95}
    result = solve(**sound, discharge_valve_leakage=0.1)
    assert result["K.tightness_coefficient"] == pytest.approx(0.95)


def test_a_datasheet_s_outlet_temperature_is_met_behind_intercoolers():
    result = machine({"shaft_power": None, "outlet_temperature": 395.0}).solve()
    assert result["K.outlet.temperature"] == pytest.approx(395.0)


def test_a_further_point_given_by_its_head_is_met():
    rated = {"outlet_pressure": None, "polytropic_head": 60e3, "shaft_power": 0.76e6, "speed": 10000.0}
    point = {"flow": 9.0, "polytropic_head": 62.5e3, "speed": 10000.0}
    train = machine(rated | {"water_temperature": None}, intercoolers=0, points=[point])
    assert train.solve({"inlet.flow": 9.0})["K.polytropic_head"] == pytest.approx(62.5e3, rel=2e-3)


def test_a_datasheet_says_where_it_put_its_intercooler():
    result = machine(intercoolers=1, impellers=4).solve()
    assert result["K.K3.inlet.temperature"] < result["K.K2.outlet.temperature"] - 50
    assert "intercoolers follow impeller 2" in result["K.assumed"]


def test_a_generic_stage_off_its_design_point_follows_the_manual():
    result, tip = generic(0.95, 1.1, guide_vane_angle=20)
    vanes, surge, gain = (
        tan(radians(20)),
        0.62 + 0.16 * 0.8,
        ((1 + 0.144 * 0.88**2) / (1 + 0.144 * 0.8**2)) ** 2.5,
    )
    choke = 1.15 + 1.5 * (1 - surge)

    def loss(x, s, t):
        y = x * (1 + 0.2 * t) / (s**0.25 * (0.93 + 0.07 * surge))
        to_choke = x * (1 + 0.2 * t) / (choke * s**0.25) - 1
        return 0.65 * (y - 1) ** 2 + 0.1 * exp(to_choke / (0.15 * (1 - 1 / choke))) + 0.03 * (t * x) ** 2

    matched = result["inlet.mass_flow"] / 0.95
    expected = {
        "work": 0.6 * tip**2 * (1 + (0.95 / 0.6 - 1) * (1 - 0.95 / gain**0.42) - 0.27 * vanes * 0.95),
        "polytropic_efficiency": 0.82 * (1 + loss(1, 1, 0)) / (1 + loss(0.95, gain, vanes)),
        "surge_flow": matched * surge * gain**0.88 / (1 + 0.2 * vanes),
        "choke_flow": matched * choke * gain**0.25 / (1 + 0.2 * vanes),
        "flow_coefficient": 0.95 * 0.08,
        "tip_mach": 0.88,
    }
    assert {key: result[f"K.{key}"] for key in expected} == pytest.approx(expected)


def test_a_generic_stage_s_nominal_flow_at_its_design_speed_is_its_design_flow():
    suction = at_pt(PerfectGas(287.0, 1.4), 1e5, 300.0)
    flow = GenericStage(**GENERIC).nominal_flow(suction, Context(Ambient(), TIP * 120 / pi))
    assert flow == pytest.approx(0.08 * TIP * pi / 16 * 1e5 / 287 / 300)


def test_a_datasheet_s_bands_follow_the_manual():
    rated = {"gas": PERFECT_AIR, "outlet_pressure": 1.8e5, "shaft_power": 0.48e6, "water_temperature": None}
    train = machine(rated, intercoolers=0, impellers=1, control="guide_vanes")
    result = train.solve({"K.guide_vane_angle": 30, "inlet.flow": 9.0, "inlet.temperature": 270.0})
    from_line = hypot(log(sqrt(300 / 270)), 0.3 * radians(30))
    distance = hypot(log(0.9 * 270 / 300), from_line)
    expected = [0.15 * distance, 0.095 * distance, hypot(0.2, 0.75 * from_line)]
    assert [result[f"K.{key}_band"] for key in ("power", "speed", "surge_flow")] == pytest.approx(expected)


def test_a_datasheet_that_tells_only_of_surge_chokes_by_the_usual_rule():
    rated = {"gas": PERFECT_AIR, "outlet_pressure": 1.8e5, "shaft_power": 0.48e6, "water_temperature": None}
    result = machine(rated | {"surge_flow": 7.0}, intercoolers=0, impellers=1).solve()
    assert result["K.K1.choke_flow"] == pytest.approx(10 * (1.15 + 1.5 * (1 - 0.7)), rel=1e-4)


def test_the_mechanical_loss_comes_off_a_map_s_shaft_power():
    columns = ["speed [rpm]", "flow [m3/s]", "polytropic head [J/kg]", "shaft power [W]"]
    rows = [[10000, flow, head(flow), DENSITY * flow * head(flow) / 0.8 + 20e3] for flow in (6, 7, 8, 9, 10)]
    stage = Mapped(
        shaft="main",
        curves={"columns": columns, "rows": rows},
        reference={"gas": PERFECT_AIR, "pressure": 1e5, "temperature": 300.0},
        mechanical_loss=20e3,
    )
    assert on_a_shaft(stage, 10000.0, 8 * DENSITY)["K.polytropic_efficiency"] == pytest.approx(0.8)


def test_a_generator_s_efficiency_is_what_it_gives_over_what_it_takes():
    results = (
        Motor(drives="main", rated_power=1e6, efficiency=0.96).supply(-1e6, None, Context(Ambient())).results
    )
    loss = 1e6 / 0.96 - 1e6
    assert results["electric_power"] == pytest.approx(loss - 1e6)
    assert results["running_efficiency"] == pytest.approx(1 - loss / 1e6)


def test_a_piston_with_next_to_no_ratio_is_still_on_its_polytrope():
    ratio = 1 + 1e-4
    result = solve(discharge=ratio * 1e5, **IDEAL)
    assert result["K.outlet.temperature"] - 300 == pytest.approx(300 * (ratio ** (2 / 7) - 1), rel=1e-4)


def test_the_thrust_fraction_is_the_net_thrust_over_that_of_the_impellers():
    result = load(EXAMPLES / "oxygen-two-casing.toml").solve()
    assert result["high.thrust_fraction"] * result["high.impeller_thrust"] == pytest.approx(
        result["high.net_thrust"]
    )


def test_at_half_load_a_converter_keeps_a_quarter_of_its_loss_and_half_of_the_rest():
    motor = Motor(drives="main", rated_power=1e6, efficiency=0.96)
    plain, converted = (
        unit.supply(0.5e6, None, Context(Ambient())).results["electric_power"]
        for unit in (motor, motor.changed({"drive_efficiency": 0.97}))
    )
    assert converted - plain == pytest.approx((0.25 + 0.75 / 2) * (1e6 / 0.96 / 0.97 - 1e6 / 0.96))
