"""A stage on generic curves, against the manual's formulas."""

from math import exp, pi, radians, sqrt, tan

import pytest

from polytrain import Flowsheet, Product, Shaft
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.properties import PerfectGas, at_pt
from polytrain.units.generic_stage import GenericStage
from tests.mapped_trains import DENSITY
from tests.trains import PERFECT_AIR, feed

TIP = 0.8 * sqrt(1.4 * 287 * 300)


GENERIC = {
    "shaft": "main",
    "diameter": 0.5,
    "design_flow_coefficient": 0.08,
    "design_tip_mach": 0.8,
    "design_work_coefficient": 0.6,
    "design_efficiency": 0.82,
}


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


@pytest.mark.for_mutants
def test_a_generic_stage_s_factors_multiply_its_head_and_efficiency():
    result, tip = generic(head_factor=0.9, efficiency_factor=0.95)
    assert result["K.polytropic_efficiency"] == pytest.approx(0.95 * 0.82)
    assert result["K.polytropic_head"] == pytest.approx(0.9 * 0.82 * 0.6 * tip**2)


@pytest.mark.for_mutants
def test_a_generic_stage_off_its_design_point_follows_the_manual():
    result, tip = generic(0.96, 1.1, guide_vane_angle=20)
    t, r, c = tan(radians(20)), 0.62 + 0.16 * 0.8, 1.72 - 0.24 * 0.8
    s, n = ((1 + 0.144 * 0.88**2) / (1 + 0.144 * 0.8**2)) ** 2.5, 1 + 0.25 * t

    def loss(y, s):
        to_choke = y / (c * s**0.25) - 1
        return 0.65 * (y / (s**0.25 * (0.93 + 0.07 * r)) - 1) ** 2 + 0.1 * exp(
            to_choke / (0.15 * (1 - 1 / c))
        )

    matched, idle = result["inlet.mass_flow"] / 0.96, 1 + 0.05 * (n - 1) ** 2 / n
    euler = 1 + (0.95 / 0.6 - 1) * (1 - 0.96 * n / s**0.42)
    vanes = idle * (1 + 0.12 * (0.96 * t) ** 2)
    expected = {
        "work": 0.6 * tip**2 * euler * idle / (1 + 0.1 * t / n),
        "polytropic_efficiency": 0.82 * (1 + loss(1, 1)) / (1 + loss(0.96 * n, s)) / vanes,
        "surge_flow": matched * r * s**0.88 / n,
        "choke_flow": matched * c * s**0.25 / n,
        "flow_coefficient": 0.96 * 0.08,
        "tip_mach": 0.88,
    }
    assert {key: result[f"K.{key}"] for key in expected} == pytest.approx(expected)


@pytest.mark.for_mutants
def test_a_generic_stage_s_nominal_flow_at_its_design_speed_is_its_design_flow():
    suction = at_pt(PerfectGas(287.0, 1.4), 1e5, 300.0)
    flow = GenericStage(**GENERIC).nominal_flow(suction, Context(Ambient(), TIP * 120 / pi))
    assert flow == pytest.approx(0.08 * TIP * pi / 16 * 1e5 / 287 / 300)
