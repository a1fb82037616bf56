"""A stage's triangles, stations and limits on a perfect gas, from the manual's formulas."""

from math import atan2, cos, degrees, hypot, pi, radians, sin, sqrt, tan

import pytest
from scipy.optimize import brentq

from tests.units.test_centrifugal import AIR, CHANNELS, OPEN, PLAIN, SPEED, VANED, evaluate, rate
from tests.units.test_centrifugal_losses import (
    CP,
    EYE,
    INDUCER,
    MEAN,
    T0,
    fanning,
    flux,
    inducer_inlet,
    log_mean,
    made_at,
    station,
    velocity_for,
)

U2 = SPEED * pi / 120


FIXED = PLAIN.changed({"polytropic_efficiency": 0.8})


@pytest.mark.for_mutants
@pytest.mark.parametrize("stage", [PLAIN, OPEN, FIXED])
def test_the_velocity_triangles_close(stage):
    found = rate(stage.changed({"guide_vane_angle": 20}), 3.0)
    inlet, tip, u1 = (
        station(found, "blade_inlet"),
        station(found, "impeller_exit"),
        found["inlet_blade_speed"],
    )
    expected = {
        "tip_mach": U2 / sqrt(1.4 * 287 * T0),
        "inlet_flow_coefficient": 3.0 / (AIR.density * U2 * 0.25),
        "head_coefficient": found["polytropic_head"] / U2**2,
        "inlet_relative_velocity": hypot(inlet.through, u1 - inlet.swirl),
        "inlet_relative_angle": degrees(atan2(inlet.through, u1 - inlet.swirl)),
        "incidence": 32 - degrees(atan2(inlet.through, u1 - inlet.swirl)),
        "exit_relative_velocity": sqrt(tip.velocity**2 + U2**2 - 2 * U2 * tip.swirl),
        "exit_relative_angle": degrees(atan2(tip.through, U2 - tip.swirl)),
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)


@pytest.mark.for_mutants
def test_at_a_fixed_efficiency_every_station_lies_on_the_polytrope():
    found = rate(FIXED.changed({"guide_vane_angle": 20}), 3.0)
    for name in ("eye", "blade_inlet", "impeller_exit", "diffuser_inlet", "diffuser_exit"):
        at = station(found, name)
        work = 0.0 if name in ("eye", "blade_inlet") else found["work"]
        temperature = T0 + (work - at.velocity**2 / 2) / CP
        exponent = 3.5 * 0.8
        assert at.pressure == pytest.approx(1e5 * (temperature / T0) ** exponent), name


@pytest.mark.for_mutants
def test_a_given_parasitic_loss_is_shared_as_the_geometry_would_share_it():
    own, given = rate(FIXED, 3.0), rate(FIXED.changed({"parasitic_coefficient": 0.03}), 3.0)
    leakage, disc = own["leakage_coefficient"], own["disc_friction_coefficient"]
    assert given["leakage_coefficient"] == pytest.approx(0.03 * leakage / (leakage + disc), rel=0.01)
    assert given["work"] == pytest.approx(1.03 * given["blade_work"])


@pytest.mark.for_mutants
def test_a_curve_without_a_throat_ends_where_the_work_is_a_twentieth_of_u2_squared():
    stage = FIXED.changed(
        {"impeller.exit_angle": 20, "impeller.exit_width": 0.012, "parasitic_coefficient": 0.02}
    )
    found = rate(stage, rate(stage, 1.0)["choke_flow"])
    assert found["choke_component"] == "loss of head"
    assert found["swirl_coefficient"] == pytest.approx(0.05)


@pytest.mark.for_mutants
def test_aungier_s_blockage_speeds_up_the_gas_at_the_exit():
    found = rate(INDUCER.changed({"slip": "aungier"}), 4.0)
    inlet, tip, slip = inducer_inlet(found, 4.0), station(found, "impeller_exit"), sqrt(sin(pi / 3)) / 17**0.7
    length = pi / 2 * hypot(0.8 * 0.19 - 0.0125, (0.5 - MEAN) / 2) / sqrt(2) / sin(radians(46))
    sides = (pi * MEAN * sin(radians(32)) / 10, 0.075), (pi * 0.5 * sin(pi / 3) / 20, 0.025)
    bore, w2 = sum(a * b / (a + b) for a, b in sides), hypot(tip.through, U2 - tip.swirl)
    density = AIR.density * (inlet.temperature / T0) ** 2.5
    heads = 2 * fanning(density, inlet.mean, bore) * length / bore * (inlet.throat**2 + w2**2) / w2**2
    opening, slender = 4.0 / (tip.density * tip.through) * sin(pi / 3) / 0.024, 0.025 / length
    blockage = heads * density / tip.density * sqrt(inlet.throat * bore / (w2 * 0.025))
    blockage += (0.3 + slender**2) * opening**2 * tip.density / density * slender + 5e-4 / 0.05
    blockage *= 0.7 / (1 + 16 * blockage**4) ** 0.25
    assert tip.swirl == pytest.approx(U2 * (1 - slip) - tip.through / (1 - blockage) / tan(pi / 3), rel=1e-4)


@pytest.mark.for_mutants
def test_a_volute_given_by_its_sections_against_a_fine_sum():
    volute = {"section_radii": [0.0, 0.09], "centre_radii": [0.41, 0.49]}
    found = rate(PLAIN.changed({"volute": volute}), 3.0)
    ahead, wraps = station(found, "diffuser_exit"), [(step + 0.5) / 400 for step in range(400)]
    speed = 3.0 / (ahead.density * pi * 0.09**2)
    mismatch = sum((0.4 * ahead.swirl / (0.41 + 0.08 * wrap) - speed) ** 2 for wrap in wraps) / 800
    assert made_at(found, "volute_circumferential", ahead.temperature) == pytest.approx(mismatch, rel=3e-3)
    radii = [0.09 * sqrt(wrap) for wrap in wraps]
    darcy = 4 * 1.35 * fanning(ahead.density, speed, 2 * 0.09 * sqrt(0.5625), 5e-5)
    wetted = sum((0.41 + 0.08 * wrap) / radius * wrap for wrap, radius in zip(wraps, radii, strict=True))
    friction = darcy * pi * speed**2 * wetted / 800
    assert made_at(found, "volute_friction", ahead.temperature) == pytest.approx(friction, rel=0.01)


@pytest.mark.for_mutants
def test_at_a_fixed_efficiency_a_transonic_inducer_chokes_by_its_relative_mach_number():
    stage, speed = OPEN.changed({"polytropic_efficiency": 0.85, "impeller.inlet_angle": 22}), 23000.0
    found = rate(stage, 4.0, AIR, speed)
    inlet = inducer_inlet(found, found["choke_flow"])
    mach, total = inlet.tip / inlet.sound, 3 * inlet.sonic**2 / CP
    assert found["choke_component"] == "impeller"
    assert 0.9875 < mach < 1.0625  # where the blockage rises on a straight line
    area = EYE * (1 - 10 * 0.0015 / (pi * MEAN * sin(radians(22)))) * sin(radians(24))
    area *= 1 - 0.13 * (mach - 0.95) / 0.15
    assert found["choke_flow"] == pytest.approx(
        area * flux(inlet.sonic, total, AIR.density * (total / T0) ** 2.5)
    )


@pytest.mark.for_mutants
def test_a_fixed_efficiency_is_doubted_far_from_the_flow_that_suits_an_inducer():
    stage = OPEN.changed({"polytropic_efficiency": 0.8})
    axial = 0.8 * tan(radians(32)) * SPEED * pi / 60 * MEAN
    for share, warns in ((0.57, True), (0.63, False), (1.35, False), (1.45, True)):
        codes = [warning.code for warning in evaluate(stage, share * EYE * flux(axial)).warnings()]
        assert ("fixed_efficiency_off_design" in codes) == warns, share


@pytest.mark.for_mutants
def test_an_inducer_s_mean_blade_angle_is_that_of_a_helix():
    hub, tip, mean = (degrees(atan2(0.15, diameter)) for diameter in (0.12, 0.27, MEAN))
    found = rate(OPEN.changed({"impeller.hub_inlet_angle": hub, "impeller.tip_inlet_angle": tip}), 3.0)
    assert found["incidence"] + found["inlet_relative_angle"] == pytest.approx(mean)


@pytest.mark.for_mutants
def test_an_inclined_edge_ahead_of_an_inducer_shortens_its_turn():
    edge = {"hub_inlet_diameter": 0.18, "tip_inlet_diameter": 0.27, "inlet_width": 0.09, "axial_length": 0.08}
    found = rate(INDUCER.changed({f"impeller.{key}": value for key, value in edge.items()}), 3.0)
    tip, mean, turn = station(found, "impeller_exit"), hypot(0.18, 0.27) / sqrt(2), pi / 6
    arc = hypot(0.08 - 0.0125, (0.5 - mean) / 2) * (turn / 2) / sin(turn / 2)
    across = 4 * pi * found["blade_work"] / (SPEED * pi / 30 * 17 * arc / sin(radians(46)))
    w1 = hypot(velocity_for(3.0 / (pi * 0.225 * 0.09)), SPEED * pi / 60 * mean)
    bend = turn / arc * (0.09 + 0.025) / 2 * (w1 + hypot(tip.through, U2 - tip.swirl)) / 2
    expected = across**2 / 48 + bend**2 / 12
    assert made_at(found, "blade_loading", log_mean(tip.temperature)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.for_mutants
def test_diffuser_vanes_are_three_thousandths_of_the_wheel_thick():
    found = rate(VANED.changed({"polytropic_efficiency": 0.8}), 3.0)
    assert found["stations.diffuser_exit.area"] == pytest.approx(
        0.025 * (pi * 0.75 * sin(pi / 6) - 19 * 0.0015)
    )


@pytest.mark.for_mutants
def test_a_straight_channel_leaves_along_its_centre_line():
    found = rate(CHANNELS.changed({"polytropic_efficiency": 0.8}), 3.0)
    centre = radians(14 + 8 / 2)
    along = brentq(lambda s: hypot(0.28 + s * sin(centre), s * cos(centre)) - 0.375, 0, 1)
    wrap = atan2(along * cos(centre), 0.28 + along * sin(centre))
    assert found["stations.diffuser_exit.flow_angle"] == pytest.approx(degrees(centre + wrap))


@pytest.mark.for_mutants
@pytest.mark.parametrize(("width", "lost_share"), [(0.04, 1 - 0.025 / 0.04), (0.02, 0.0)])
def test_only_a_step_to_a_wider_diffuser_is_a_sudden_expansion(width, lost_share):
    walls = {"inlet_diameter": 0.50001, "exit_diameter": 0.50002, "width": width}  # too short for friction
    found = rate(PLAIN.changed({"diffuser": walls}), 4.0)
    tip, behind = station(found, "impeller_exit"), station(found, "diffuser_exit")
    expected = (tip.through * lost_share) ** 2 / 2
    assert made_at(found, "vaneless_diffuser", behind.temperature) == pytest.approx(expected, abs=1.0)


@pytest.mark.for_mutants
def test_a_straight_channel_widens_by_its_angle_to_1_9_times_its_throat():
    found = rate(CHANNELS.changed({"diffuser.throat_area": 0.012}), 3.0)
    ahead, inside = station(found, "diffuser_inlet"), station(found, "diffuser_throat")
    depth = 0.012 / (8 * 0.025)
    leaving, length = 3.0 / (inside.total_density * 1.9 * 0.012), 0.9 * depth / (2 * tan(radians(4)))
    bore = sum(0.025 * a / (0.025 + a) for a in (depth, 1.9 * depth))
    friction = 1.35 * fanning(ahead.density, ahead.velocity, bore) * length / bore
    expected = friction * (inside.velocity**2 + leaving**2)
    assert made_at(found, "diffuser_friction", ahead.temperature) == pytest.approx(expected, rel=3e-3)


@pytest.mark.for_fresh_mutants
@pytest.mark.parametrize("lead", [0.11, 0.2])
def test_the_mean_angle_of_a_helical_inducer_of_any_lead(lead):
    hub, tip, mean = (degrees(atan2(lead, diameter)) for diameter in (0.12, 0.27, MEAN))
    found = rate(OPEN.changed({"impeller.hub_inlet_angle": hub, "impeller.tip_inlet_angle": tip}), 3.0)
    assert found["incidence"] + found["inlet_relative_angle"] == pytest.approx(mean)


@pytest.mark.for_fresh_mutants
def test_a_splitter_counts_as_half_a_vane_in_carter_s_deviation():
    found = rate(VANED.changed({"diffuser.splitters": 19}), 3.0)
    solidity = 1.5 * 19 * (0.375 - 0.28) / sin(radians(24)) / (pi * (0.28 + 0.375))
    assert found["stations.diffuser_exit.flow_angle"] == pytest.approx(30 - 0.26 * 12 / sqrt(solidity))
