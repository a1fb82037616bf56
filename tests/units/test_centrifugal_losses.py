"""Each loss and limit, worked out by hand on a perfect gas from the manual's formulas and the stations."""

from math import acos, asin, atan2, cos, degrees, exp, hypot, log, pi, radians, sin, sqrt, tan
from types import SimpleNamespace

import pytest
from fluids.friction import Churchill_1977
from scipy.optimize import brentq

import polytrain
from tests.units.test_centrifugal import AIR, EXAMPLES, OPEN, PLAIN, SPEED, VANED, evaluate, losses, rate

CP, T0, VISCOSITY = 1004.5, 293.0, 2e-5
EYE = pi / 4 * (0.27**2 - 0.12**2)
MEAN = hypot(0.27, 0.12) / sqrt(2)
INDUCER = OPEN.changed({"suction_loss": 0.0, "impeller.throat_area": 0.024, "impeller.tip_clearance": 5e-4})
WEDGES = PLAIN.changed(
    {"diffuser": {"type": "vaned", "vanes": 24, "inlet_angle": 14, "wedge_angle": 7, "vane_thickness": 0.0}}
)


def flux(velocity, total=T0, density=AIR.density):
    return density * (1 - velocity**2 / (2 * CP * total)) ** 2.5 * velocity


def velocity_for(mass_flux, total=T0, density=AIR.density):
    return brentq(lambda c: flux(c, total, density) - mass_flux, 0.0, sqrt(CP * total / 3))


def station(found, name):
    keys = ("pressure", "temperature", "density", "velocity", "flow_angle", "mach")
    at = SimpleNamespace(**{key: found[f"stations.{name}.{key}"] for key in keys})
    at.through, at.swirl = (at.velocity * part(radians(at.flow_angle)) for part in (sin, cos))
    at.total = at.temperature * (1 + 0.2 * at.mach**2)
    at.total_density = at.density * (1 + 0.2 * at.mach**2) ** 2.5
    return at


def log_mean(temperature):
    return (temperature - T0) / log(temperature / T0)


def made_at(found, name, temperature):
    """A loss as it arose; results give it at the mean temperature of the whole path."""
    return losses(found)[name] * temperature / log_mean(T0 + found["work"] / CP)


def inducer_inlet(found, flow):
    axial, u1 = velocity_for(flow / EYE), found["inlet_blade_speed"]
    temperature, total = T0 - axial**2 / (2 * CP), T0 + u1**2 / (2 * CP)
    tip, sound = hypot(axial, u1 * 0.27 / MEAN), sqrt(0.4 * CP * temperature)
    density = AIR.density * (total / T0) ** 2.5
    load = flow / 0.024 / flux(sqrt(CP * total / 3), total, density)
    return SimpleNamespace(
        axial=axial,
        temperature=temperature,
        mean=hypot(axial, u1),
        tip=tip,
        sound=sound,
        sonic=sqrt(CP * total / 3),
        load=load,
        throat=velocity_for(flow / 0.024 * (1 - 0.005 * load**4), total, density),
    )


def fanning(density, velocity, diameter, roughness=5e-6):
    return Churchill_1977(density * velocity * diameter / VISCOSITY, roughness / diameter) / 4


def test_suction_chamber_and_guide_vanes():
    found = rate(OPEN.changed({"guide_vane_angle": 40, "suction_loss": 0.2}), 3.0)
    speed = velocity_for(3.0 / (EYE * cos(radians(36))))
    assert made_at(found, "suction", T0) == pytest.approx(0.1 * (speed * cos(radians(36))) ** 2)
    across = speed * cos(radians(36)) * tan(radians(40))
    assert made_at(found, "guide_vanes", T0) == pytest.approx(across**2 / 2)


def test_closed_vanes_add_work_and_one_factor_moves_all_their_loss():
    usual, none = (rate(OPEN.changed({"guide_vane_angle": 60, "vane_loss": f}), 2.0) for f in (1, 0))
    assert made_at(none, "guide_vanes", T0) == 0
    extra = losses(usual)["recirculation"] - losses(none)["recirculation"]
    assert extra == pytest.approx(0.28 * (0.5 * usual["tip_speed"]) ** 2, rel=0.05)


@pytest.mark.parametrize(("flow", "speed"), [(4.0, SPEED), (7.0, 23000.0)])
def test_an_open_inducer_wheel(flow, speed):
    found = rate(INDUCER, flow, AIR, speed)
    inlet, tip, u2 = inducer_inlet(found, flow), station(found, "impeller_exit"), speed * pi / 120
    work, blades, c2m, c2u = u2 * tip.swirl, 17, tip.through, tip.swirl
    open_in, open_out = 1 - 0.015 / (pi * MEAN * sin(radians(32))), 1 - 0.09 / (pi * 0.5 * sin(pi / 3))
    assert c2m == pytest.approx(flow / (tip.density * pi * 0.5 * 0.025 * open_out))

    slip = sqrt(sin(pi / 3)) / blades**0.7
    crowding = 1 / (1 - 0.4 * (1 - hypot(c2m, slip * u2 + c2m / tan(pi / 3)) / inlet.tip) - 0.01)
    assert c2u == pytest.approx((1 - slip) * (u2 - crowding * c2m / tan(pi / 3)))

    turning = 0.4 * (inlet.mean - inlet.axial / sin(radians(32))) ** 2 + ((1 - open_in) * inlet.mean) ** 2 / 2
    entrance = max(turning, 0.4 * max(inlet.mean - inlet.throat, 0) ** 2)
    assert made_at(found, "incidence", inlet.temperature) == pytest.approx(entrance, rel=0.01)

    meridional = pi / 2 * hypot(0.8 * 0.19 - 0.0125, (0.5 - MEAN) / 2) / sqrt(2)
    length, w2 = meridional / sin(radians(46)), hypot(c2m, u2 - c2u)
    sides = (pi * MEAN * sin(radians(32)) / 10, 0.075), (pi * 0.5 * sin(pi / 3) / 20, 0.025)
    bore = sum(a * b / (a + b) for a, b in sides)
    density = flow / (EYE * inlet.axial)
    friction = fanning(density, inlet.mean, bore) + 0.00593 * sqrt(bore * pi / (4 * meridional))
    across = 4 * pi * work / (speed * pi / 30 * blades * length)
    peak = (inlet.mean + w2 + across) / 2
    wake = sqrt(max(w2, peak / 2) ** 2 - (u2 - c2u) ** 2)
    drive = 4 * EYE * c2u * inlet.axial / (0.025 * blades * 0.115 * (1 + tip.density / density))
    in_passage = {
        "skin_friction": friction * length / bore * (inlet.throat**2 + w2**2),
        "blade_loading": across**2 / 48 + (pi / 2 / meridional * 0.05 * (inlet.mean + w2) / 2) ** 2 / 12,
        "shock": 0.2 * (inlet.mean / inlet.sound * max(peak - inlet.sonic, inlet.tip - inlet.sonic, 0)) ** 2,
        "wake_mixing": (wake - open_out * c2m) ** 2 / 2 + ((crowding - 1) * c2m) ** 2 / 2,
        "clearance": 0.6 * 0.02 * c2u * sqrt(drive),
    }
    assert (in_passage["shock"] > 0) == (speed > SPEED)
    for name, expected in in_passage.items():
        assert made_at(found, name, log_mean(tip.temperature)) == pytest.approx(expected, rel=1e-4), name

    diffusion = 1 - w2 / inlet.tip + 0.75 * c2u / (inlet.tip * (blades * 0.46 / pi + 1.08))
    parasitic = {
        "leakage": 0.816**2 * 5e-4 / 0.05 * work / ((1 + MEAN / 0.5) / 2),
        "disc_friction": 0.54e-3 * tip.density * 0.25 * u2**3 / 2 / flow,
        "recirculation": 0.02 * sqrt(c2u / c2m) * (diffusion * u2) ** 2,
    }
    assert {name: losses(found)[name] for name in parasitic} == pytest.approx(parasitic, rel=1e-6)
    assert found["work"] == pytest.approx(work + sum(parasitic.values()))


def test_the_loss_near_an_impeller_s_choke():
    flow = 0.96 * rate(INDUCER, 4.0)["choke_flow"]
    found = rate(INDUCER, flow)
    inlet, x = inducer_inlet(found, flow), 11 - 10 / 0.96
    assert inlet.load == pytest.approx(0.96)
    expected = inlet.mean**2 * (0.05 * x + x**3) / 3
    assert made_at(found, "impeller_choke", inlet.temperature) == pytest.approx(expected)


def test_an_inducer_stalls_at_its_incidence():
    found = rate(INDUCER.changed({"impeller.exit_width": 0.012}), 3.5, AIR, 16000.0)
    inlet = inducer_inlet(found, found["surge_flow"])
    assert found["surge_component"] == "impeller"
    assert 32 - degrees(asin(inlet.axial / inlet.mean)) == pytest.approx(27 - 12 * inlet.tip / inlet.sound)


@pytest.mark.parametrize(("speed", "width"), [(SPEED, 0.008), (21000.0, 0.016)])
def test_radial_blades_stall_at_aungier_s_velocity_ratio(speed, width):
    changes = {"suction_loss": 0.0, "impeller.throat_area": 0.024, "impeller.exit_width": width}
    found = rate(PLAIN.changed(changes | {"diffuser.exit_diameter": 0.55}), None, AIR, speed)
    inlet = inducer_inlet(found, found["surge_flow"])
    assert found["surge_component"] == "impeller"
    limit = 1.75 + 1.7 * max(0.8 - inlet.mean / inlet.sound, 0)
    assert inlet.mean / inlet.throat == pytest.approx(limit)


def test_a_transonic_inducer_loses_13_per_cent_of_an_estimated_throat():
    area = (EYE - 10 * 0.0015 * EYE / (pi * MEAN * sin(radians(32)))) * sin(radians(34))
    estimated = OPEN.changed({"suction_loss": 0.0})
    stated = estimated.changed({"impeller.throat_area": area})
    for speed, share in ((SPEED, 1.0), (30000.0, 0.87)):
        chokes = [rate(stage, None, AIR, speed)["choke_flow"] for stage in (estimated, stated)]
        assert chokes[0] / chokes[1] == pytest.approx(share)


@pytest.mark.parametrize(("diameter", "share"), [(0.8, 1.0), (0.62, 0.8)])
def test_a_vaneless_diffuser_stalls_at_senoo_s_angle(diameter, share):
    stage = PLAIN.changed({"diffuser.exit_diameter": diameter, "impeller.exit_width": 0.035})
    found = rate(stage, rate(stage)["surge_flow"])
    tip = station(found, "impeller_exit")
    radial = tip.through * found["exit_open_fraction"]
    mach = tip.mach * hypot(radial, tip.swirl) / tip.velocity
    expected = share * 0.88 * 23 * (1 - exp(-4.2 * 0.14**0.7)) * (1 + 0.33 * mach**2)
    assert degrees(atan2(radial, tip.swirl)) == pytest.approx(expected)


def in_throat(found, area):
    ahead = station(found, "diffuser_inlet")
    return ahead, velocity_for(found["flow"] / area, ahead.total, ahead.total_density)


def test_vanes_stall_at_kenny_s_recovery():
    stage = VANED.changed({"diffuser.throat_area": 0.016})
    ahead, inside = in_throat(rate(stage, rate(stage)["surge_flow"]), 0.016)
    total = ahead.pressure * (ahead.total / ahead.temperature) ** 3.5
    throat = total * (1 - inside**2 / (2 * CP * ahead.total)) ** 3.5
    recovery = (throat - ahead.pressure) / (total - ahead.pressure)
    assert recovery == pytest.approx(0.4 + 0.5 * (0.75 - ahead.mach))


@pytest.mark.parametrize(("flow", "area"), [(4.3, 0.016), (2.6, 0.022)])
def test_the_incidence_on_diffuser_vanes(flow, area):
    found = rate(VANED.changed({"diffuser.throat_area": area}), flow)
    ahead, inside = in_throat(found, area)
    best = sqrt(sin(radians(18)) * area / (pi * 0.56 * 0.025))
    expected = 0.4 * max((ahead.velocity - ahead.through / best) ** 2, max(ahead.velocity - inside, 0) ** 2)
    assert expected > 20
    assert made_at(found, "diffuser_incidence", ahead.temperature) == pytest.approx(expected, rel=0.02)


def test_wedge_vanes_from_their_corners():
    def corner(angle):  # where a face from the leading edge at (r3, 0) meets the outer circle
        along = brentq(lambda s: hypot(0.28 + s * sin(angle), s * cos(angle)) - 0.375, 0, 1)
        return atan2(along * cos(angle), 0.28 + along * sin(angle))

    inner, outer, pitch = radians(10.5), radians(17.5), pi / 12
    depth = (0.28 - 0.28 * cos(pitch)) * cos(inner) + 0.28 * sin(pitch) * sin(inner)
    open_share = 1 - (corner(inner) - corner(outer)) / pitch
    angle = (acos(0.28 / 0.375 * cos(inner)) + acos(0.28 / 0.375 * cos(outer))) / 2
    throat, exit_area = 24 * depth * 0.025, pi * 0.75 * 0.025 * open_share * sin(angle)
    fixed = rate(WEDGES.changed({"polytropic_efficiency": 0.8}), 3.0)
    assert fixed["stations.diffuser_throat.area"] == pytest.approx(throat)
    assert fixed["stations.diffuser_exit.area"] == pytest.approx(exit_area)

    found = rate(WEDGES, 3.0)
    filled = sqrt(throat * pi * 0.56 * 0.025 * sin(radians(14)))
    assert found["stations.diffuser_throat.area"] == pytest.approx(filled)
    ahead, inside, behind = (station(found, f"diffuser_{name}") for name in ("inlet", "throat", "exit"))
    leaving, length = 3.0 / (inside.total_density * exit_area), 0.375 * sin(angle) - 0.28 * sin(radians(14))
    bore = sum(0.025 * a / (0.025 + a) for a in (depth, exit_area / 0.6))
    friction = 1.35 * fanning(ahead.density, ahead.velocity, bore) * length / bore
    expected = friction * (inside.velocity**2 + leaving**2)
    assert made_at(found, "diffuser_friction", ahead.temperature) == pytest.approx(expected, rel=3e-3)
    slope = (exit_area / 0.6 - depth) / (2 * length)
    expected = 1.6 * slope**1.25 * (inside.velocity - leaving) ** 2 / ahead.temperature
    expected += (behind.through * (1 - open_share)) ** 2 / 2 / behind.temperature
    assert made_at(found, "diffuser_expansion", 1.0) == pytest.approx(expected, rel=5e-3)


def test_a_diffuser_chokes_when_its_blocked_throat_is_sonic():
    stage = VANED.changed({"diffuser.throat_area": 0.007})
    choke = rate(stage, None, AIR, 21000.0)["choke_flow"]
    found = rate(stage, choke, AIR, 21000.0)
    ahead, throat = station(found, "diffuser_inlet"), station(found, "diffuser_throat")
    assert throat.mach == pytest.approx(1, abs=1e-4)
    assert found["stations.diffuser_throat.area"] == pytest.approx(0.007 * (1 - 0.11 * (ahead.mach - 0.7)))
    assert made_at(found, "diffuser_choke", ahead.temperature) == pytest.approx(
        0.35 * ahead.velocity**2, rel=1e-4
    )


def test_the_return_channel():
    channel = {"inlet_angle": 35, "vane_thickness": 0.0, "exit_diameter": 0.3, "exit_width": 0.06}
    found = rate(PLAIN.changed({"return_channel": channel}), 3.0)
    ahead, inside = station(found, "diffuser_exit"), station(found, "return_inlet")
    kept = exp(-1.35 * fanning(ahead.density, ahead.velocity, 0.05) * pi * ahead.velocity / ahead.through)
    bend = 0.25 * ahead.through**2 + ahead.velocity**2 * (1 - kept**2) / 2
    assert made_at(found, "return_bend", ahead.temperature) == pytest.approx(bend)
    entering = hypot(ahead.through, kept * ahead.swirl)
    turning = 0.4 * (entering - ahead.through / sin(radians(35))) ** 2
    assert made_at(found, "return_incidence", ahead.temperature) == pytest.approx(turning, rel=0.04)
    first, last = pi * 0.8 * sin(radians(35)) / 16, pi * 0.3 / 16
    leaving, length = 3.0 / (inside.density * 16 * last * 0.06), 0.25 / sin(radians(62.5))
    bore = first * 0.025 / (first + 0.025) + last * 0.06 / (last + 0.06)
    slope = (last * 0.06 - first * 0.025) / (0.085 * length)
    vanes = 1.35 * fanning(inside.density, entering, bore) * length / bore * (inside.velocity**2 + leaving**2)
    vanes += (2 * pi * 0.8 * entering * cos(radians(35)) / (16 * length)) ** 2 / 48
    vanes += 1.6 * slope**1.25 * (inside.velocity - leaving) ** 2 + 0.05 * leaving**2
    assert made_at(found, "return_vanes", inside.temperature) == pytest.approx(vanes, rel=5e-3)


def test_a_return_channel_with_no_exit_width_has_the_eye_s_area():
    found = rate(PLAIN.changed({"return_channel.exit_diameter": 0.3}), 3.0)
    assert found["return_exit_width"] == pytest.approx(EYE / (pi * 0.3 - 16 * 0.005))


def test_the_volute_and_its_cone():
    found = rate(PLAIN.changed({"volute.throat_area": 0.025, "outlet_area": 0.06}), 3.0)
    ahead, last = station(found, "diffuser_exit"), station(found, "volute_exit")
    speed, wraps = 3.0 / (ahead.density * 0.025), [(step + 0.5) / 400 for step in range(400)]
    radii = [sqrt(0.025 * wrap / pi) for wrap in wraps]
    darcy = 4 * 1.35 * fanning(ahead.density, speed, 2 * sqrt(0.025 * 0.5625 / pi), 5e-5)
    expected = {
        "volute_radial": ahead.through**2 / 2,
        "volute_circumferential": sum((0.4 * ahead.swirl / (0.4 + r) - speed) ** 2 for r in radii) / 800,
        "volute_friction": darcy
        * pi
        * speed**2
        * sum((0.4 + r) / r * w for r, w in zip(radii, wraps, strict=True))
        / 800,
    }
    assert {name: made_at(found, name, ahead.temperature) for name in expected} == pytest.approx(
        expected, rel=0.02
    )
    cone = 1.6 * 0.1**1.25 * (last.velocity * (1 - 0.025 / 0.06)) ** 2
    assert made_at(found, "exit_cone", last.temperature) == pytest.approx(cone)


@pytest.mark.parametrize("turning", [{"impeller.exit_turning": 7}, {"impeller.backsweep_diameter": 0.2}])
def test_blades_that_still_sweep_back_at_their_exit_slip_less(turning):
    # Both give 7° in 25 mm. Qiu's own form, with angles from the radius.
    found = rate(PLAIN.changed(turning), 3.0)
    sweep, pitch, phi = radians(-42), pi * 0.5 / 18, found["flow_coefficient"]
    shape = 1 - 2 * sin(pi / 18) * sin(pi / 18 - sweep) * cos(sweep) - 0.0025 / (pitch * cos(sweep))
    relief = shape * pitch * phi / (4 * cos(sweep)) * radians(7) / 0.025
    assert found["swirl_coefficient"] == pytest.approx(1 - pi / 18 * cos(sweep) + phi * tan(sweep) + relief)


def test_an_inclined_leading_edge_is_a_cone_s_side():
    edge = {"hub_inlet_diameter": 0.2, "tip_inlet_diameter": 0.28, "inlet_width": 0.06, "blade_thickness": 0}
    found = rate(PLAIN.changed({f"impeller.{key}": value for key, value in edge.items()}), 3.0)
    assert found["stations.blade_inlet.area"] == pytest.approx(pi * (0.1 + 0.14) * 0.06)
    assert found["inlet_blade_speed"] == pytest.approx(SPEED * pi / 30 * sqrt((0.1**2 + 0.14**2) / 2))
    inlet = station(found, "blade_inlet")
    tip = hypot(inlet.velocity, SPEED * pi / 30 * 0.14)
    assert found["inlet_relative_mach"] == pytest.approx(tip * inlet.mach / inlet.velocity)


def test_an_edge_in_the_plane_of_the_eye_is_a_plain_inducer():
    stated = OPEN.changed({"impeller.hub_inlet_diameter": 0.12, "impeller.tip_inlet_diameter": 0.27})
    assert rate(stated, 3.0) == rate(OPEN, 3.0)


def test_beyond_surge_the_work_is_still_euler_s():
    found = rate(PLAIN, 0.5 * rate(PLAIN)["surge_flow"])
    assert "correction" not in losses(found)
    assert sum(losses(found).values()) == pytest.approx(found["work"] - found["polytropic_head"])
    tip = station(found, "impeller_exit")
    area = pi * 0.5 * 0.025 * found["exit_open_fraction"]
    assert tip.density * tip.through * area == pytest.approx(found["flow"], rel=1e-3)


@pytest.mark.parametrize(("diffuser", "margin"), [({"exit_diameter": 0.8}, 0.1), ({}, -0.08)])
def test_a_fixed_efficiency_warns_where_the_loss_model_nears_surge(diffuser, margin):
    stage = PLAIN.changed({"diffuser": diffuser})
    edge, fixed = rate(stage)["surge_flow"] / (1 - margin), stage.changed({"polytropic_efficiency": 0.8})
    for share, warns in ((0.99, True), (1.01, False)):
        assert ("surge_unchecked" in [w.code for w in evaluate(fixed, share * edge).warnings()]) == warns


def test_the_da500_on_nitrogen_is_not_passed_as_stable():
    train = polytrain.load(EXAMPLES / "da500-oxygen.toml")
    result = train.solve({"inlet.gas": "nitrogen", "inlet.flow": None, "outlet.pressure": 7.14e5})
    assert "surge_unchecked" in [warning.code for warning in result.warnings]
    assert not train.solve().warnings
