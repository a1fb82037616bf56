"""A stage on generic curves, against the manual's formulas."""

from math import atan, cos, degrees, exp, pi, radians, sqrt, tan, tanh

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
    t, r = tan(radians(20)), 0.62 + 0.16 * 0.8
    s, n = ((1 + 0.144 * 0.88**2) / (1 + 0.144 * 0.8**2)) ** 2.5, 1 + 0.32 * t
    early = 1 - 0.2 * tanh(((0.88 - 0.8) / 0.1) ** 2)
    choke, peak = 1.62 / (0.2 + 0.8 * 1.1**4) ** 0.25, 1 + 0.2 * (0.8 - 0.7)

    def loss(y, choke):
        incidence = (0.18 if y < peak else 0.79) * (y / peak - 1) ** 2
        return incidence + 0.17 * exp((y / choke - 1) / (0.145 * (1 - 1 / 1.62)))

    matched, idle = result["inlet.mass_flow"] / 0.96, 1 + 0.28 * (1 - cos(radians(20))) ** 2
    euler = 1 + (0.95 / 0.6 - 1) * (1 - 0.96 * n / s**0.44)
    vanes = idle * (1 + 0.14 * (0.96 * t) ** 2)
    plain = loss(0.96 * n, choke)
    lost = plain + 0.07 * tanh((loss(0.96 * n, early * choke) - plain) / 0.07)
    expected = {
        "work": 0.6 * tip**2 * euler * idle / (1 + 0.07 * t / n),
        "polytropic_efficiency": 0.82 * (1 + loss(1, 1.62)) / (1 + lost) / vanes,
        "surge_flow": matched * r * s**1.18 / n,
        "choke_flow": matched * choke / n,
        "flow_coefficient": 0.96 * 0.08,
        "tip_mach": 0.88,
    }
    assert {key: result[f"K.{key}"] for key in expected} == pytest.approx(expected)


@pytest.mark.for_mutants
def test_a_generic_stage_s_nominal_flow_at_its_design_speed_is_its_design_flow():
    suction = at_pt(PerfectGas(287.0, 1.4), 1e5, 300.0)
    flow = GenericStage(**GENERIC).nominal_flow(suction, Context(Ambient(), TIP * 120 / pi))
    assert flow == pytest.approx(0.08 * TIP * pi / 16 * 1e5 / 287 / 300)


@pytest.mark.parametrize(("angle", "is_past"), [(-20, False), (80, False), (-30, True), (82, True)])
def test_vanes_beyond_their_usual_travel_give_a_warning(angle, is_past):
    result, _ = generic(1.0 if angle < 0 else 0.3, guide_vane_angle=angle)
    assert ("vanes_past_travel" in [notice.code for notice in result.warnings]) == is_past


def test_a_sonic_throat_passes_little_more_at_a_higher_speed():
    rated, fast = (generic(1.0, share)[0]["K.choke_flow"] for share in (1.0, 1.2))
    assert 1 < fast / rated < 1.05


def test_vane_authority_still_scales_the_vanes_swirl():
    strong, _ = generic(0.9, guide_vane_angle=10, vane_authority=2)
    turned, _ = generic(0.9, guide_vane_angle=degrees(atan(2 * tan(radians(10)))))
    for key in ("K.polytropic_head", "K.surge_flow"):
        assert strong[key] == pytest.approx(turned[key])
