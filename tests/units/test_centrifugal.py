import math
import pickle
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import polytrain
from polytrain.errors import ChokeError, InputError, SolveError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt, polytropic_efficiency, real_gas
from polytrain.units.centrifugal import Centrifugal
from polytrain.units.centrifugal.point import Conditions

EXAMPLES = Path(__file__).parents[2] / "examples"
AIR = at_pt(PerfectGas(287.0, 1.4, 2e-5), 1e5, 293.0)
WHEEL = {
    "diameter": 0.5,
    "exit_width": 0.025,
    "exit_angle": 48,
    "blades": 18,
    "eye_diameter": 0.27,
    "hub_diameter": 0.12,
}
PLAIN = Centrifugal(impeller=WHEEL)
OPEN = Centrifugal(
    impeller=WHEEL | {"inducer": True, "shrouded": False, "blades": 10, "splitters": 10, "exit_angle": 60},
    overhung=True,
)
VANED = PLAIN.changed({"diffuser": {"type": "vaned", "vanes": 19, "inlet_angle": 18}, "return_channel": {}})
CHANNELS = PLAIN.changed(
    {"diffuser": {"type": "straight_wall", "vanes": 8, "inlet_angle": 14}, "return_channel": {}}
)
SCROLL = PLAIN.changed({"volute.throat_area": 0.025, "outlet_area": 0.06, "inlet_area": 0.2})
FIXED = VANED.changed({"polytropic_efficiency": 0.8})
KINDS = [PLAIN, OPEN, VANED, CHANNELS, SCROLL]
SPEED = 10000.0


def evaluate(stage, flow=None, suction=AIR, speed=SPEED):
    context = Context(Ambient(), speed)
    return stage.evaluate(
        Stream(suction, stage.nominal_flow(suction, context) if flow is None else flow), context
    )


def rate(stage, flow=None, suction=AIR, speed=SPEED):
    outcome = evaluate(stage, flow, suction, speed)
    assert outcome.obstacle is None
    return outcome.results | outcome.details() | {"flow": outcome.outlets[0].mass_flow}


def losses(found):
    return {key.removeprefix("losses."): value for key, value in found.items() if key.startswith("losses.")}


@pytest.fixture(scope="module")
def rating():
    return polytrain.load(EXAMPLES / "da500-rating.toml")


@pytest.mark.parametrize("stage", KINDS)
def test_a_stage_with_default_parts_is_believable_at_its_nominal_flow(stage):
    found = rate(stage)
    assert 0.76 < found["polytropic_efficiency"] < 0.88
    assert 0.4 < found["surge_flow"] / found["flow"] < 0.95 < 1.05 < found["choke_flow"] / found["flow"]
    assert not list(evaluate(stage).warnings())


@pytest.mark.parametrize("stage", [*KINDS, PLAIN.changed({"efficiency_factor": 0.9})])
def test_the_losses_are_positive_and_sum_to_work_less_head(stage):
    found = rate(stage)
    assert min(losses(found).values()) >= 0
    assert sum(losses(found).values()) == pytest.approx(found["work"] - found["polytropic_head"], rel=1e-10)


@pytest.mark.parametrize("stage", [*KINDS, FIXED])
def test_every_result_is_declared_and_every_station_keeps_the_energy(stage):
    found = rate(stage.changed({"guide_vane_angle": 20}))
    for key in found.keys() - {"flow"}:
        head, *rest = key.split(".")
        assert ".".join([head, "*", *rest[1:]] if rest else [head]) in Centrifugal.outputs
        if key.endswith(".velocity"):
            added = 0.0 if rest[0] in ("inlet", "eye", "blade_inlet") else found["work"]
            static = 1004.5 * (found[f"stations.{rest[0]}.temperature"] - 293.0)
            assert static + found[key] ** 2 / 2 == pytest.approx(added, abs=1e-4)


def test_the_last_station_has_the_outlet_s_stagnation_pressure():
    found = rate(SCROLL)
    total = found["stations.outlet.pressure"] * (1 + 0.2 * found["stations.outlet.mach"] ** 2) ** 3.5
    assert total == pytest.approx(1e5 * found["pressure_ratio"], rel=1e-9)


@pytest.mark.parametrize(
    ("gas", "pressure", "temperature", "speed"),
    [("CO2", 90e5, 320.0, 5000.0), ("hydrogen", 20e5, 300.0, 12000.0)],
)
def test_the_reported_efficiency_is_that_of_the_real_gas_path(gas, pressure, temperature, speed):
    suction = at_pt(real_gas(gas), pressure, temperature)
    outcome = evaluate(PLAIN, None, suction, speed)
    reported = outcome.results["polytropic_efficiency"]
    assert polytropic_efficiency(suction, outcome.outlets[0].state) == pytest.approx(reported, abs=1e-6)
    assert 0.76 < reported < 0.88


def test_similar_points_have_the_same_ratio_and_efficiency():
    # Four times the temperature at twice the speed and pressure keeps Mach and Reynolds numbers and the flow.
    hot = at_pt(AIR.gas, 2e5, 4 * 293.0)
    first, second = rate(VANED, 3.0), rate(VANED, 3.0, hot, 2 * SPEED)
    for key in ("pressure_ratio", "polytropic_efficiency", "surge_flow", "choke_flow"):
        assert second[key] == pytest.approx(first[key], rel=1e-9)


def test_the_vaneless_diffuser_agrees_with_a_fine_integration():
    stage = PLAIN.changed(
        {"diffuser.width": 0.025, "diffuser.exit_width": 0.015, "diffuser.inlet_diameter": 0.5}
    )
    found = rate(stage, 3.0)
    tip = {
        key: found[f"stations.impeller_exit.{key}"]
        for key in ("pressure", "temperature", "density", "velocity", "flow_angle")
    }
    total = tip["temperature"] + tip["velocity"] ** 2 / 2009.0
    friction = Conditions(stage._machine, AIR, SPEED, 0.0).friction(
        tip["density"], tip["velocity"], 2 * 0.0225
    )

    def state(radius, momentum, entropy):
        def static(radial):
            temperature = total - (radial**2 + (momentum / radius) ** 2) / 2009.0
            return temperature, tip["density"] * (temperature / tip["temperature"]) ** 2.5 * math.exp(
                -entropy / 287.0
            )

        width = 0.025 - 0.01 * (radius - 0.25) / 0.15
        radial = brentq(lambda c: static(c)[1] * c * math.tau * radius * width - 3.0, 1.0, 250.0)
        return radial, math.hypot(radial, momentum / radius), width, *static(radial)

    def slopes(radius, values):
        radial, speed, width, temperature, _ = state(radius, *values)
        drag = friction * speed / (width * radial)
        return -drag * values[0], drag * speed**2 / temperature

    start = 0.25 * tip["velocity"] * math.cos(math.radians(tip["flow_angle"]))
    end = solve_ivp(slopes, (0.25, 0.4), [start, 0.0], rtol=1e-8).y[:, -1]
    _, speed, _, temperature, density = state(0.4, *end)
    assert found["stations.diffuser_exit.velocity"] == pytest.approx(speed, rel=1e-3)
    assert found["stations.diffuser_exit.pressure"] == pytest.approx(density * 287.0 * temperature, rel=2e-4)


@pytest.mark.parametrize("stage", [PLAIN, PLAIN.changed({"polytropic_efficiency": 0.8})])
def test_an_impeller_chokes_at_dixon_s_flow(stage):
    found = rate(stage.changed({"impeller.throat_area": 0.015, "suction_loss": 0.0}), 2.5)
    heating = (2 + 0.4 * (found["inlet_blade_speed"] / AIR.speed_of_sound) ** 2) / 2.4
    assert found["choke_flow"] == pytest.approx(
        0.015 * AIR.density * AIR.speed_of_sound * heating**3, rel=1e-9
    )
    assert found["choke_component"] == "impeller"


def test_slowing_into_a_wide_throat_costs_aungier_s_entrance_loss():
    found = rate(PLAIN.changed({"impeller.throat_area": 0.03, "suction_loss": 0.0}), 3.0)
    assert found["surge_margin"] > 0
    u1, ring = found["inlet_blade_speed"], math.pi / 4 * (0.27**2 - 0.12**2)

    def static(velocity, rise):
        return 293.0 + (rise - velocity**2 / 2) / 1004.5

    def velocity(area, rise):
        return brentq(lambda c: AIR.density * (static(c, rise) / 293.0) ** 2.5 * c * area - 3.0, 1.0, 250.0)

    axial = velocity(ring, 0.0)
    loss = 0.4 * (math.hypot(axial, u1) - velocity(0.03, u1**2 / 2)) ** 2
    heated = 293.0 + found["work"] / 1004.5
    mean = (heated - 293.0) / math.log(heated / 293.0)  # losses are reported at the path's mean temperature
    assert losses(found)["incidence"] == pytest.approx(loss * mean / static(axial, 0.0), rel=2e-3)


@pytest.mark.parametrize(
    ("stage", "part", "areas", "loss"),
    [
        (PLAIN, "impeller", (0.024, 0.018), "skin_friction"),
        (VANED, "diffuser", (0.016, 0.013), "diffuser_friction"),
    ],
)
def test_a_passage_starts_with_the_velocity_in_its_throat(stage, part, areas, loss):
    wide, narrow = (losses(rate(stage.changed({f"{part}.throat_area": area}), 3.0)) for area in areas)
    assert narrow[f"{part}_choke"] == 0
    assert narrow[loss] > 1.3 * wide[loss]


@pytest.mark.parametrize("stage", KINDS)
def test_the_pressure_falls_ever_faster_towards_choke(stage):
    choke = rate(stage)["choke_flow"]
    ratios = [evaluate(stage, choke * (1 - step / 100)).results["pressure_ratio"] for step in range(15)]
    drops = [second - first for first, second in pairwise(ratios)]
    assert all(first > second > 0 for first, second in pairwise(drops))


@pytest.mark.parametrize(
    ("stage", "changes", "key", "part"),
    [
        (VANED, {"diffuser.throat_area": 0.008}, "choke_component", "vaned diffuser"),
        (CHANNELS, {"diffuser.throat_area": 0.008}, "choke_component", "straight-wall diffuser"),
        (VANED, {}, "surge_component", "vaned diffuser"),
        (PLAIN, {}, "surge_component", "vaneless diffuser"),
        (PLAIN, {"impeller.exit_width": 0.012}, "surge_component", "impeller"),
    ],
)
def test_the_limiting_part_is_named(stage, changes, key, part):
    assert rate(stage.changed(changes))[key] == part


@pytest.mark.parametrize("stage", [*KINDS, FIXED])
def test_the_curve_goes_on_beyond_both_ends(stage):
    choke = rate(stage)["choke_flow"]
    shares = (0.0, 0.01, 0.1, 0.3, 0.6, 0.9, 1.0, 1.000001, 1.1, 2.0, 50.0)
    outcomes = [evaluate(stage, share * choke) for share in shares]
    ratios = [outcome.results["pressure_ratio"] for outcome in outcomes]
    starved = 2 if stage is FIXED else 0  # where friction alone exceeds what the given efficiency allows
    obstacles = [SolveError] * starved + [type(None)] * (7 - starved) + [ChokeError] * 4
    assert [type(outcome.obstacle) for outcome in outcomes] == obstacles
    assert all(1 < ratio < 5 for ratio in ratios[:6])
    assert all(first > second > 0 for first, second in pairwise(ratios[5:]))
    assert ratios[7] == pytest.approx(ratios[6], rel=1e-5)


@given(
    stage=st.sampled_from([*KINDS, FIXED]),
    share=st.floats(0.05, 1.5),
    speed=st.floats(3000, 14000),
    vanes=st.floats(-20, 70),
)
def test_results_are_smooth_enough_to_differentiate(stage, share, speed, vanes):
    stage = stage.changed({"guide_vane_angle": vanes})
    flow = share * stage.nominal_flow(AIR, Context(Ambient(), speed))
    found = [evaluate(stage, flow * (1 + step), AIR, speed * (1 - step)).results for step in (0, 1e-8, 2e-8)]
    for key in found[0].keys() & {"pressure_ratio", "power", "surge_flow"}:
        assert abs(found[0][key] - 2 * found[1][key] + found[2][key]) < 3e-11 * found[0][key]


def test_guide_vanes_take_off_the_work_of_their_swirl_and_move_the_curve():
    open_wide, turned = rate(OPEN, 3.0), rate(OPEN.changed({"guide_vane_angle": 40}), 3.0)
    swirl = turned["stations.eye.velocity"] * math.sin(math.radians(0.9 * 40))
    euler = turned["swirl_coefficient"] * turned["tip_speed"] ** 2 - turned["inlet_blade_speed"] * swirl
    assert turned["blade_work"] == pytest.approx(euler)
    assert losses(turned)["guide_vanes"] > losses(open_wide)["guide_vanes"] == 0
    assert all(turned[key] < open_wide[key] for key in ("pressure_ratio", "surge_flow", "choke_flow"))


@pytest.mark.parametrize(
    ("stage", "changes", "loss"),
    [
        (PLAIN, {"eye_seal.clearance": "1 mm"}, "leakage"),
        (OPEN, {"impeller.tip_clearance": "1.5 mm"}, "clearance"),
        (PLAIN, {"roughness": "0.1 mm"}, "skin_friction"),
        (PLAIN, {"suction_loss": 0.5}, "suction"),
        (SCROLL, {"volute.throat_area": 0.08}, "volute_circumferential"),
    ],
)
def test_wear_and_mismatch_cost_efficiency(stage, changes, loss):
    new, worn = rate(stage, 3.0), rate(stage.changed(changes), 3.0)
    assert losses(worn)[loss] > 1.3 * losses(new)[loss]
    assert worn["polytropic_efficiency"] < new["polytropic_efficiency"]


def test_energy_averaging_raises_the_radial_velocity_by_the_paper_s_factor():
    found = rate(PLAIN.changed({"slip": "energy_averaged", "impeller.exit_width": 0.0145}), 2.5)
    phi, angle = found["flow_coefficient"], math.radians(48)
    ideal = 1 - (1.2333 - 0.1 * phi - 0.145) * phi / math.tan(angle)
    assert found["swirl_coefficient"] == pytest.approx(ideal - math.sqrt(math.sin(angle)) / 18**0.7)


def test_a_double_entry_wheel_is_two_single_ones_with_half_their_disc_friction():
    single = PLAIN.changed({"polytropic_efficiency": 0.8, "parasitic_coefficient": 0.03})
    one, two = rate(single, 3.0), rate(single.changed({"impeller.entries": 2}), 6.0)
    assert two["pressure_ratio"] == pytest.approx(one["pressure_ratio"])
    share = [found["disc_friction_coefficient"] / found["leakage_coefficient"] for found in (one, two)]
    assert share[1] == pytest.approx(share[0] / 2)


@pytest.mark.parametrize("stage", [PLAIN, FIXED])
def test_factors_scale_efficiency_and_head_apart(stage):
    plain, scaled = (
        rate(stage, 3.0),
        rate(stage.changed({"efficiency_factor": 0.95, "head_factor": 1.02}), 3.0),
    )
    assert scaled["polytropic_efficiency"] == pytest.approx(0.95 * plain["polytropic_efficiency"])
    assert scaled["polytropic_head"] == pytest.approx(1.02 * plain["polytropic_head"])
    assert isinstance(evaluate(stage.changed({"efficiency_factor": 1.3}), 3.0).obstacle, SolveError)


ANCHOR = {
    "gas": "nitrogen",
    "pressure": 2e5,
    "temperature": 300.0,
    "flow": 5.5,
    "speed": SPEED,
    "polytropic_efficiency": 0.78,
}


@pytest.mark.parametrize("rise", [{"pressure_ratio": 1.45}, {"polytropic_head": 36e3}])
def test_an_anchored_stage_passes_through_its_point(rise):
    stage = PLAIN.changed({"anchor": ANCHOR | rise})
    found = rate(pickle.loads(pickle.dumps(stage)), 5.5, at_pt(real_gas("nitrogen"), 2e5, 300.0))
    for key, value in (rise | {"polytropic_efficiency": 0.78}).items():
        assert found[key] == pytest.approx(value, rel=1e-7)
    assert sum(losses(found).values()) == pytest.approx(0.22 * found["work"])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"flow": 50.0}, "beyond choke"),
        ({"pressure_ratio": 4.0}, "times the work"),
        ({"polytropic_efficiency": 0.99}, "no scaling"),
    ],
)
def test_an_anchor_that_the_geometry_cannot_reach_is_refused(changes, cause):
    with pytest.raises(InputError, match=f"anchor: .*{cause}"):
        evaluate(PLAIN.changed({"anchor": ANCHOR | changes}), 3.0)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"impeller.hub_diameter": "300 mm"}, r"hub_diameter \(300 mm\) must be smaller than eye_diameter"),
        ({"impeller.eye_diameter": "600 mm"}, "eye_diameter .* smaller than diameter"),
        ({"impeller.blade_thickness": "30 mm"}, "blades block"),
        ({"impeller.exit_angle": 0}, "exit_angle"),
        (
            {
                "impeller.blades": 4,
                "impeller.exit_angle": 90,
                "impeller.inlet_diameter": 0.499,
                "slip": "wiesner",
            },
            "slip",
        ),
        ({"impeller.tip_clearance": "1 mm"}, "shrouded = false"),
        ({"impeller.shrouded": False, "eye_seal.teeth": 5}, "no eye_seal"),
        (
            {"impeller.inducer": True, "impeller.hub_inlet_angle": 32, "impeller.tip_inlet_angle": 63},
            "tangential",
        ),
        ({"impeller.throat_area": "1 m2"}, "throat_area"),
        ({"eye_seal.diameter": "200 mm"}, "eye_seal.diameter"),
        ({"diffuser.exit_diameter": "400 mm"}, "diffuser.exit_diameter"),
        ({"diffuser.vanes": 12}, "needs type"),
        ({"diffuser.type": "vaned"}, "needs vanes and inlet_angle"),
        ({"diffuser.widths": [0.02, 0.01], "diffuser.diameters": [0.7, 0.6]}, "must rise"),
        ({"return_channel.exit_diameter": "900 mm"}, "return_channel.exit_diameter"),
        ({"return_channel": {}, "volute": {}}, "cannot be given together"),
        ({"volute.section_radii": [0.01]}, "at least two"),
        ({"overhung": True, "impeller.entries": 2}, "overhung"),
        ({"parasitic_coefficient": 0.03}, "needs polytropic_efficiency"),
        ({"polytropic_efficiency": 81}, "0.81"),
    ],
)
def test_contradictions_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        PLAIN.changed(changes)


def test_a_stage_needs_a_speed():
    with pytest.raises(InputError, match="needs a speed"):
        evaluate(PLAIN, 3.0, speed=None)


def test_points_outside_the_correlations_are_flagged():
    assert "fixed efficiency is doubtful" in next(evaluate(FIXED, 1.0).warnings())
    assert "Reynolds" in " ".join(evaluate(PLAIN, None, at_pt(AIR.gas, 2e3, 293.0)).warnings())
    assert "tip Mach" in " ".join(evaluate(OPEN, None, AIR, 24000.0).warnings())


def test_hotter_suction_lowers_the_pressure_ratio(rating):
    ratios = [rating.solve({"inlet.temperature": t})["K1.pressure_ratio"] for t in (285.0, 300.0, 315.0)]
    assert ratios[0] > ratios[1] > ratios[2]


def test_a_train_names_the_stage_beyond_surge_or_choke(rating):
    assert any(w.startswith("K1: beyond surge") for w in rating.solve({"inlet.flow": 8.0}).warnings)
    with pytest.raises(ChokeError, match="K1: beyond choke"):
        rating.solve({"inlet.flow": 13.0})


def test_the_flow_is_found_for_a_discharge_pressure(rating):
    pressure = rating.solve({"inlet.flow": 10.0})["outlet.pressure"]
    found = rating.solve({"inlet.flow": None, "outlet.pressure": pressure})
    assert found["outlet.mass_flow"] == pytest.approx(10.0, rel=1e-7)


@pytest.mark.slow
def test_a_low_discharge_pressure_has_no_false_solution_beyond_surge(rating):
    # The curve falls again beyond surge, and passes each of these pressures there too.
    for pressure in (6.5e5, 7.5e5, 8.4e5):
        assert rating.solve({"inlet.flow": None, "outlet.pressure": pressure})["K1.surge_margin"] > 0
    with pytest.raises(SolveError, match="beyond choke"):
        rating.solve({"inlet.flow": None, "outlet.pressure": 3e5})


@pytest.mark.parametrize("wear", [{"K2.eye_seal.clearance": "1.2 mm"}, {"K2.roughness": "50 um"}])
def test_wear_since_the_anchor_point_costs_efficiency(rating, wear):
    new, worn = rating.solve(), rating.solve(wear)
    assert worn["K2.polytropic_efficiency"] < new["K2.polytropic_efficiency"] - 0.01
    assert worn["K2.pressure_ratio"] < new["K2.pressure_ratio"]


def test_the_da500_unanchored_is_near_its_stated_efficiencies(rating):
    stages = {"K1": 0.81, "K2": 0.81, "K3": 0.78, "K4": 0.77}
    result = rating.solve({f"{name}.anchor": None for name in stages})
    assert {name: result[f"{name}.polytropic_efficiency"] for name in stages} == pytest.approx(
        stages, abs=0.04
    )
