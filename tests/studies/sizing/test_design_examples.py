"""Zhong's (2015) worked examples, through the functions that size a design. They hold within 0.6 %."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import least_squares

from polytrain import Ambient
from polytrain.correlations.impeller import open_fraction
from polytrain.correlations.volute_sections import trapezoid_integral
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt, polytrope_to_enthalpy, polytrope_to_pressure
from polytrain.studies.sizing.design import stator
from polytrain.studies.sizing.design.choices import CentrifugalChoices
from polytrain.studies.sizing.design.drawing import arc_camber
from polytrain.studies.sizing.design.impeller import (
    ImpellerSize,
    Load,
    Shape,
    impeller_of_width,
    size_impeller,
    swirl_coefficient,
)
from polytrain.studies.sizing.design.parts import Parts, stage_tables
from polytrain.studies.sizing.design.rotor import size_shaft
from polytrain.units.centrifugal import Centrifugal

AIR = PerfectGas(288.316, 1.4)


def near(expected):
    return pytest.approx(expected, rel=6e-3)


def rate(parts, inlet, efficiency, parasitic):
    unit = Centrifugal(
        polytropic_efficiency=efficiency, parasitic_coefficient=parasitic, **stage_tables(parts)
    )
    outcome = unit.evaluate(inlet, Context(Ambient(), parts.impeller.speed))
    return outcome.results | outcome.details()


def stage_of(impeller, diffuser, channel=None):
    return Parts(None, impeller, diffuser, channel, None, 1.1 * impeller.eye_diameter, 4e-4, 4)


def wheel(diameter, width, speed=8000.0, angle=45.0, blades=18, eye=None):
    eye = eye or 0.55 * diameter
    return ImpellerSize(
        speed, 1, diameter, width, angle, blades, 3e-3, 0.0, eye / 2, eye, 1.03 * eye, 2 * width, 32.0
    )


def behind(diffuser, channel, diameter, width, suction, volume_flow, head, efficiency, flow_angle):
    """The stage's results, with the speed and blade angle that give the example's head and flow angle."""
    inlet = Stream(suction, volume_flow * suction.density)

    def rated(x):
        return rate(
            stage_of(wheel(diameter, width, x[0] * 8000, x[1] * 40), diffuser, channel),
            inlet,
            efficiency,
            0.03,
        )

    def misses(x):
        found = rated(x)
        return found["polytropic_head"] / head - 1, found[
            "stations.impeller_exit.flow_angle"
        ] / flow_angle - 1

    return rated(least_squares(misses, [0.66 / diameter, 0.7], bounds=(0.25, 2), diff_step=1e-5).x)


def test_example_3_1_impeller():
    static = at_pt(PerfectGas(293.709, 1.4), 397169.0, 313.0)
    total = polytrope_to_enthalpy(static, static.enthalpy + 26.5**2 / 2, 0.82)
    work = polytrope_to_pressure(static, 1.66 * 397169.0, 0.82).enthalpy + 19.4**2 / 2 - total.enthalpy
    inlet = Stream(total, 13.6 * static.density)
    shape = Shape(
        exit_angle=47.0,
        flow_coefficient=0.31,
        blades=22,
        blade_thickness=0.004,
        flange_width=0.022,
        hub_diameter=0.25,
        eye_margin=1.035,
        edge_ratio=1.095,
        acceleration=1.535 * 0.85,
        inlet_angle=30.0,
    )
    size = impeller_of_width(Load(inlet, work, 0.82, 0.03), 0.039, shape)
    assert (0.82 * work, swirl_coefficient(47, 0.31, 22)) == near((50926, 0.6067))
    assert (size.tip_speed, size.diameter, size.exit_width, size.speed) == near((314.16, 1.0, 0.039, 6000))
    assert (size.eye_diameter, size.inlet_diameter, size.inlet_width) == near((0.54, 0.592, 0.076))
    assert size.shroud_slope == pytest.approx(10.179, abs=0.1)
    arc = arc_camber(22, (size.inlet_diameter, size.diameter), (30.0, 47.0))
    assert (arc.arc_radius, arc.arc_centre_radius) == near((0.95182, 0.71204))
    rated = rate(stage_of(size, stator.vaneless_diffuser(size, None, None, None)), inlet, 0.82, 0.03)
    assert (rated["exit_open_fraction"], rated["inlet_open_fraction"]) == near((0.9185, 0.85))
    tip = [rated[f"stations.impeller_exit.{key}"] for key in ("velocity", "flow_angle", "pressure")]
    assert tip == near([213.7, 27.083, 555060])
    assert (rated["stations.eye.velocity"], rated["stations.blade_inlet.velocity"]) == near((77.358, 118.75))
    assert (rated["inlet_relative_angle"], 59.1 * rated["work"]) == near((32.417, 3.66e6))


def test_example_4_1_vaneless_diffuser():
    diffuser = stator.vaneless_diffuser(wheel(0.38, 0.025), 1.1, 1.63, None)
    assert (diffuser.inlet_diameter, diffuser.exit_diameter, diffuser.width) == near((0.418, 0.62, 0.025))
    rated = behind(diffuser, None, 0.38, 0.025, at_pt(AIR, 93163.2, 293.0), 2.085, 37461.4, 0.78, 20.9333)
    leaving = [rated[f"stations.diffuser_exit.{key}"] for key in ("velocity", "temperature", "pressure")]
    assert (leaving[0], leaving[1] - 293, leaving[2]) == near((94.4, 43.2, 135330))


def vanes_of_example_4_2():
    impeller = wheel(0.6, 0.044)
    walls = stator.vaneless_diffuser(impeller, 1.12, 1.529, 1.2)
    assert stator.vane_inlet_angle(impeller, walls, 21.5) == near(19.833)
    return stator.vaned_diffuser(impeller, walls, 20.0, 31.6167, None)


def test_example_4_2_vaned_diffuser():
    size = vanes_of_example_4_2()
    assert size.vanes == 20
    assert (size.inlet_depth, size.exit_depth, size.length, size.divergence_angle) == near(
        (0.036, 0.0754, 0.282, 8)
    )
    arc = arc_camber(20, (size.inlet_diameter, size.exit_diameter), (20.0, 31.6167))
    assert (arc.arc_radius, arc.arc_centre_radius) == near((0.651, 0.3545))
    rated = behind(size, None, 0.6, 0.044, at_pt(AIR, 95124.5, 293.0), 6.17, 38736.3, 0.81, 21.5)
    leaving = [rated[f"stations.diffuser_exit.{key}"] for key in ("velocity", "temperature", "pressure")]
    assert (leaving[0], leaving[1] - 293, leaving[2]) == near((60.5, 45.6, 143180))


def test_example_4_3_straight_wall_diffuser():
    impeller = wheel(0.63, 0.037)
    walls = stator.vaneless_diffuser(impeller, 0.706 / 0.63, None, 0.057 / 0.037)
    angle = stator.vane_inlet_angle(impeller, walls, 14.1167)
    size = stator.straight_wall_diffuser(walls, angle, None, 0.0512)
    assert (size.vanes, size.vane_thickness) == near((8, 0.008))
    assert size.inlet_depth == pytest.approx(0.056, abs=6e-4)  # printed to the millimetre
    assert (angle, size.spiral_end_radius, size.exit_depth) == near((11.733, 0.4, 0.107))
    arc = arc_camber(8, (0.706, 2 * size.spiral_end_radius), (angle, angle))
    assert (arc.arc_radius, arc.arc_centre_radius) == near((0.3845, 0.081537))
    rated = behind(size, None, 0.63, 0.037, at_pt(AIR, 206920.0, 305.0), 2.96, 36529.8, 0.81, 14.1167)
    for station, expected in (("throat", (91.765, 294200)), ("exit", (47.492, 301650))):
        assert [rated[f"stations.diffuser_{station}.{key}"] for key in ("velocity", "pressure")] == near(
            expected
        )


def test_example_4_4_return_channel():
    eye_area = 6.17 / 1.297 / 71.3
    following = wheel(0.6, 0.035, eye=math.sqrt(eye_area / (0.75 * math.pi / 4)))
    diffuser = vanes_of_example_4_2()
    sized = stator.return_channel(diffuser, 29.0, following, 16, None)
    assert (sized.inlet_width, sized.inlet_angle) == near((0.051, 31.6167))
    width = stator.return_width(eye_area, 0.394, 16, 0.013)
    assert (width, open_fraction(16, 0.013, 0.394, math.pi / 2)) == near((0.067, 0.831))
    arc = arc_camber(16, (0.926, 0.394), (32.0, 90.0))
    assert (arc.arc_radius, arc.arc_centre_radius) == near((0.2235, 0.298))
    channel = stator.ReturnSize(0.05, 0.926, 0.394, sized.inlet_width, width, 16, 0.013, 32.0)
    rated = behind(diffuser, channel, 0.6, 0.044, at_pt(AIR, 95124.5, 293.0), 6.17, 38736.3, 0.81, 21.5)
    assert [rated[f"stations.return_{end}.velocity"] for end in ("inlet", "exit")] == near([70, 69])
    assert rated["stations.return_exit.pressure"] == near(142490)


def test_example_4_5_trapezoidal_volute():
    integral = (1.436 / 1.379) / (123.2 * 0.264 / 1.15)
    trials = [360 * trapezoid_integral(0.28, r, 0.04, math.pi / 4) / integral for r in (0.294, 0.358, 0.42)]
    assert trials == near([21.826, 170.56, 372.98])
    rim = stator.DiffuserSize("vaneless", 0.54, 0.56, 0.04)
    sections = stator.volute("trapezoid", rim, integral, None, 45.0, 0.04).sections
    areas = [661.47, 1353.2, 2813.0, 4361.1, 5987.1, 7684.7, 9448.9, 11276, 13163]
    corners = [8.0149, 11.464, 16.528, 20.58, 24.113, 27.318, 30.292, 33.092, 35.754]
    radii = [296.16, 308.79, 331.17, 350.48, 367.42, 382.08, 396.96, 411.94, 424.58]
    assert [1e6 * section.area for section in sections] == near(areas)
    assert [1e3 * section.corner_radius for section in sections] == near(corners)
    assert [1e3 * section.outer_radius for section in sections] == near(radii)


def test_example_7_1_speed_wheels_and_shaft():
    gas = PerfectGas(259.876, 1.4)
    # Suction, head, efficiency, parasitic share, β2, φ, edge thickness, flange, Kc τ1, D1/D0 and β1.
    stages = [
        (100028, 300, 48004, 0.81, 0.0273, 48.6667, 0.2695, 0.0025, 0.015, 1.64 * 0.8405, 1.076, 33),
        (173090, 309, 45944, 0.81, 0.035, 47, 0.293, 0.0025, 0.015, 1.377 * 0.8494, 1.095, 30),
        (289790, 319, 45356, 0.78, 0.055, 46.3333, 0.284, 0.0025, 0.015, 1.755 * 0.8108, 1.084, 30),
        (475130, 319, 35402, 0.77, 0.066, 41, 0.261, 0.0055, 0.0, 2.135 * 0.7483, 1.065, 28),
    ]
    sizes = []
    least_velocity_eyes, eyes = [0.33398, 0.32834, 0.31042, 0.28701], [0.332, 0.345, 0.32, 0.306]
    for index, (
        p,
        t,
        head,
        eta,
        beta,
        angle,
        phi,
        thickness,
        flange,
        speeding,
        edge,
        inlet_angle,
    ) in enumerate(stages):
        load = Load(Stream(at_pt(gas, p, t), 10.71), head / eta, eta, beta)
        shape = Shape(
            angle, phi, entries=1 if index else 2, blades=22, hub_diameter=0.19, inlet_angle=inlet_angle
        )
        shape = shape._replace(
            blade_thickness=thickness, flange_width=flange, acceleration=speeding, edge_ratio=edge
        )
        shape = shape._replace(eye_margin=eyes[index] / least_velocity_eyes[index])
        sizes.append(
            size_impeller(load, sizes[0].speed, shape) if index else impeller_of_width(load, 0.0353, shape)
        )
    assert sizes[0].speed == near(8877)
    assert [size.tip_speed for size in sizes] == near([296.5, 296.5, 296.5, 266.8])
    assert [size.diameter for size in sizes] == near([0.638, 0.638, 0.638, 0.574])
    assert [size.exit_width / size.diameter for size in sizes] == near([0.0353, 0.039017, 0.025773, 0.024535])
    assert [size.eye_diameter for size in sizes] == near(eyes)
    assert [size.inlet_width for size in sizes] == near([0.0389, 0.0479, 0.0344, 0.0281])
    choices = CentrifugalChoices(critical_speed_ratio=2.7)
    shaft = size_shaft(choices, 0, sizes[0].speed, [size.diameter for size in sizes], 2.357e6)
    assert shaft.critical_diameter == near(0.1635)


@given(st.sampled_from(["trapezoid", "circle", "rectangle"]), st.floats(0.002, 0.06), st.floats(0.06, 0.2))
def test_a_volute_section_passes_its_share_of_the_flow(shape, integral, width):
    section = stator.volute_section(shape, 180.0, integral, 0.4, width, 50.0)
    flare = 2 * math.tan(math.radians(25)) if shape == "trapezoid" else 0.0
    if shape == "circle":
        radius, top = section.width / 2, section.outer_radius
    else:
        top = 0.4 + (2 * section.area / (width + math.sqrt(width**2 + 2 * flare * section.area)))

    def breadth(r):
        if shape == "circle":
            return 2 * math.sqrt(max(radius**2 - (r - section.centre_radius) ** 2, 0))
        return width + flare * (r - 0.4)

    assert quad(lambda r: breadth(r) / r, 0.4, top)[0] == pytest.approx(integral / 2, rel=1e-6)
    assert quad(lambda r: breadth(r) * r, 0.4, top)[0] == pytest.approx(section.area * section.centre_radius)


@given(st.floats(0.4, 0.7), st.floats(20, 40), st.floats(20, 90))
def test_an_arc_blade_lies_on_its_circle(ratio, inlet_angle, exit_angle):
    line = arc_camber(18, (ratio, 1.0), (inlet_angle, exit_angle))
    assert (line.angles[0], line.angles[-1]) == pytest.approx((inlet_angle, exit_angle))
    if line.arc_radius is not None:
        first = math.radians(inlet_angle)
        centre = ratio / 2 - line.arc_radius * math.cos(first), line.arc_radius * math.sin(first)
        assert math.hypot(*centre) == pytest.approx(line.arc_centre_radius)
        for radius, wrap in zip(line.radii, map(math.radians, line.wrap_angles), strict=True):
            point = radius * math.cos(wrap), radius * math.sin(wrap)
            assert math.dist(point, centre) == pytest.approx(abs(line.arc_radius), abs=1e-7)


def test_a_shaft_near_its_critical_speed_is_made_stiff_and_stays_so():
    def shaft(power, *earlier):
        return size_shaft(CentrifugalChoices(), 0, 15000.0, [0.3], power, *earlier)

    # Torque alone asks for 61 mm, whose critical speed of 14,900 rpm is the running speed.
    stiff = shaft(1.4e6)
    assert stiff.torsion_diameter == pytest.approx(0.061, rel=2e-3)
    assert stiff.critical_speed > 1.25 * 15000
    assert shaft(0.9e6).critical_speed < 15000 / 1.2
    assert shaft(0.9e6, stiff.diameter, math.inf).diameter == stiff.diameter
