"""Zhang's set of losses, against the paper's equations worked out here from the stage's own velocities."""

import random
from math import cos, hypot, log10, pi, radians, sin, sqrt, tan

import pytest

from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt
from validation import volute_paper
from validation.stages import predict

VISCOSITY, CP = 1.9e-5, 1004.5
AIR = at_pt(PerfectGas(287.0, 1.4, VISCOSITY), 101325.0, 293.15)
STAGE = volute_paper.STAGE.changed({"loss_set": "zhang"})
PARASITIC = ("leakage", "disc_friction", "recirculation")


def rated(flow=1.33, speed=12000.0, **changes):
    return predict(STAGE.changed(changes), AIR, speed, flow)


def codes(stage, speed=12000.0):
    return [
        w.code
        for w in stage.evaluate(Stream(AIR, 1.33 * speed / 12000), Context(Ambient(), speed)).warnings()
    ]


def test_the_work_is_that_of_equations_11_to_17():
    found, angle = rated(), radians(65)
    averaged = (1.2333 - 0.1 * found["flow_coefficient"] - 10 * 0.0145) * found["flow_coefficient"]
    slip = 1 - sqrt(sin(angle)) / (20**0.7 * (1 - averaged / tan(angle)))
    assert found["blade_work"] == pytest.approx(slip * (1 - averaged / tan(angle)) * (pi * 0.36 * 200) ** 2)


def test_the_efficiency_is_that_of_equation_18_at_any_point():
    draw = random.Random(7)
    for _ in range(10):
        speed = draw.uniform(8000, 20000)
        found = rated(draw.uniform(0.9, 1.6) * speed / 12000, speed, roughness=draw.uniform(0, 3e-4))
        losses = {key[7:]: value for key, value in found.items() if key.startswith("losses.")}
        assert sum(losses.values()) == pytest.approx(found["work"] - found["polytropic_head"])
        outside = sum(losses[name] for name in PARASITIC)
        inside = sum(losses.values()) - outside - losses["reheat"]
        expected = (found["blade_work"] - inside) / (found["blade_work"] + outside)
        assert found["isentropic_efficiency"] == pytest.approx(expected, rel=1e-6)


def test_the_losses_are_those_of_table_1():
    found = rated(0.93)
    u2, c2 = found["tip_speed"], found["stations.impeller_exit.velocity"]
    c2u = u2 * found["swirl_coefficient"]
    first, second = found["stations.eye.density"], found["stations.impeller_exit.density"]
    c1 = found["stations.eye.velocity"]
    root = sqrt(4 * pi * (0.08**2 - 0.035**2) * c2u * c1 / (0.0145 * 0.1 * (1 + second / first)))
    gap = 0.6 * 0.48 / 14.5
    assert found["losses.clearance"] == pytest.approx(gap * c2u * root / sqrt(20), rel=1e-6)
    assert found["losses.leakage"] == pytest.approx(gap * c2 * root / sqrt(10), rel=1e-6)
    factor = 0.0622 / (second * u2 * 0.18 / VISCOSITY) ** 0.2
    disc = factor * (first + second) * 0.18**2 * u2**3 / (8 * 0.93)
    assert found["losses.disc_friction"] == pytest.approx(disc, rel=1e-6)
    blade = radians(found["incidence"] + found["inlet_relative_angle"])
    turning = 0.4 * (hypot(c1, found["inlet_blade_speed"]) - c1 / sin(blade)) ** 2
    assert found["losses.incidence"] == pytest.approx(turning, rel=1e-6)

    def total_pressure(station):
        heating = found[f"stations.{station}.velocity"] ** 2 / (
            2 * CP * found[f"stations.{station}.temperature"]
        )
        return found[f"stations.{station}.pressure"] * (1 + heating) ** 3.5

    leaving = found["stations.diffuser_exit.pressure"]
    drop = [(leaving / total_pressure(at)) ** (1 / 3.5) for at in ("diffuser_exit", "impeller_exit")]
    stanitz = (CP * 293.15 + found["work"]) * (drop[0] - drop[1])
    assert found["losses.vaneless_diffuser"] == pytest.approx(stanitz, rel=0.01)


def test_the_volute_s_losses_are_those_of_equations_2_to_8():
    found = rated(1.87, **{"volute.roughness": 3e-4})
    velocity, angle = (
        found["stations.diffuser_exit.velocity"],
        radians(found["stations.diffuser_exit.flow_angle"]),
    )
    radii, mismatch, friction = volute_paper.SECTION_RADII, 0.0, 0.0
    for index in range(12):  # the steps of the paper's table 3
        wrap, ends = (index + 0.5) / 12, radii[index : index + 2]
        radius, centre = hypot(*ends) / sqrt(2) / 1000, 0.29 + sum(ends) / 2000
        through = 1.87 * wrap / (found["stations.diffuser_exit.density"] * pi * radius**2)
        mismatch += (velocity * cos(angle) * 0.29 / centre - through) ** 2 / 24
        darcy = (1.74 - 2 * log10(2 * 3e-4 / radius)) ** -2
        friction += darcy * through**2 / 2 * centre / (2 * radius) * wrap * radians(30)
    assert found["losses.volute_radial"] == pytest.approx((velocity * sin(angle)) ** 2 / 2)
    assert found["losses.volute_circumferential"] == pytest.approx(mismatch)
    assert found["losses.volute_friction"] == pytest.approx(friction, rel=0.02)


def test_with_its_fitted_inputs_it_follows_the_paper():
    found = volute_paper.rated(volute_paper.VARIANTS["zhang_fitted"])
    ratios, efficiencies = volute_paper.misses(found, volute_paper.PREDICTED)
    # At its two least flows and its greatest, the paper implies a work that its own equations do not give.
    assert max(map(abs, ratios[2:-1])) < 0.015
    assert max(map(abs, efficiencies[2:-1])) < 0.02


def test_an_anchor_is_met_with_either_set_and_after_a_change_of_set():
    suction = {"gas": AIR.gas, "pressure": 101325.0, "temperature": 293.15, "speed": 12000.0, "flow": 1.33}
    anchored = STAGE.changed({"anchor": suction | {"polytropic_efficiency": 0.78, "pressure_ratio": 1.37}})
    for stage in (anchored, anchored.changed({"loss_set": "default"})):
        found = predict(stage, AIR, 12000.0, 1.33)
        assert (found["pressure_ratio"], found["polytropic_efficiency"]) == pytest.approx((1.37, 0.78))


def test_it_warns_on_a_stage_unlike_the_paper_s():
    assert codes(STAGE) == []
    assert codes(STAGE, 18000.0) == ["loss_set_out_of_range"]
    assert codes(STAGE.changed({"impeller.shrouded": True})) == ["loss_set_out_of_range"]


def test_a_fixed_efficiency_has_no_set_of_losses_and_says_so():
    fixed = STAGE.changed({"polytropic_efficiency": 0.8})
    plain = fixed.changed({"loss_set": None})
    assert predict(fixed, AIR, 12000.0, 1.33) == predict(plain, AIR, 12000.0, 1.33)
    assert len(codes(fixed)) == len(codes(plain)) + 1
