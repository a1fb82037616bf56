"""Worked examples of Zhong (2015), within 0.6 %, through the centrifugal unit.

Expected values are the printed ones, or recomputed by hand where a misprint or rounding moves them by over
0.5 %. Where an example leaves a dimension out, it is chosen to give the example's stated inputs.
"""

import math
from pathlib import Path

import pytest

import polytrain
from polytrain.correlations.local_gas import LocalGas
from polytrain.kit.ambient import Ambient
from polytrain.kit.cavities import Gap, WheelFaces
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt
from polytrain.units.centrifugal import Centrifugal
from tests.rotors import rotor_of

EXAMPLES = Path(__file__).parents[2] / "examples"
AIR = PerfectGas(288.316, 1.4)


def printed(value):
    return pytest.approx(value, rel=0.006)


def rate(stage, pressure, temperature, flow, speed, gas=AIR):
    outcome = stage.evaluate(Stream(at_pt(gas, pressure, temperature), flow), Context(Ambient(), speed))
    assert outcome.obstacle is None
    return outcome.results | outcome.details()


def at_flow_coefficient(stage, coefficient, *point, **keywords):
    """The results with the blades as thick as it takes to give a stated c2r/u2."""
    thin, thick = 0.0, 0.025
    for _ in range(40):
        thickness = (thin + thick) / 2
        found = rate(stage.changed({"impeller.exit_blade_thickness": thickness}), *point, **keywords)
        thin, thick = (thickness, thick) if found["flow_coefficient"] < coefficient else (thin, thickness)
    assert found["flow_coefficient"] == pytest.approx(coefficient)
    return found


def station_values(found, name, *keys):
    return [found[f"stations.{name}.{key}"] for key in keys]


@pytest.fixture(scope="module")
def da350_stage_1():
    stage = Centrifugal(
        polytropic_efficiency=0.81,
        parasitic_coefficient=0.042,
        impeller={
            "diameter": 0.6,
            "exit_width": 0.044,
            "exit_angle": 45,
            "blades": 18,
            "hub_diameter": 0.19,
            "eye_diameter": math.sqrt(0.0683 * 4 / math.pi + 0.19**2),
            "inlet_diameter": 0.36,
            "inlet_width": 0.0587 / (math.pi * 0.36),
            "blade_thickness": 0.0,
        },
        diffuser={
            "type": "vaned",
            "inlet_diameter": 0.672,
            "exit_diameter": 0.9174,
            "width": 0.0528,
            "vanes": 20,
            "inlet_angle": 20,
            "exit_angle": 31.6167,
            "vane_thickness": 0.0015,
        },
        return_channel={
            "inlet_diameter": 0.926,
            "exit_diameter": 0.394,
            "inlet_width": 0.051,
            "exit_width": 0.067,
            "vanes": 16,
            "inlet_angle": 32,
            "vane_thickness": 0.013,
        },
        inlet_area=0.1963,
    )
    # Chapter 2 takes 95.12 kPa and 293 K as static at 31.4 m/s; chapter 4 takes them as stagnation values.
    total = 293.0 + 31.4**2 / 2 / (3.5 * 288.316)
    pressure = 95124.5 * (total / 293.0) ** (3.5 * 0.81)
    return {
        2: at_flow_coefficient(stage, 0.248, pressure, total, 6.95, 8600.0),
        4: at_flow_coefficient(stage, 0.248, 95124.5, 293.0, 6.95, 8600.0),
    }


def test_2_1_blade_work_with_stodola_slip(da350_stage_1):
    found = da350_stage_1[2]
    assert [found["tip_speed"], found["swirl_coefficient"], found["blade_work"]] == printed(
        [270, 0.629, 45895]
    )


def test_2_2_a_stage_without_losses():
    impeller = {"diameter": 0.6, "exit_width": 0.044, "exit_angle": 45, "blades": 18}
    stage = Centrifugal(
        impeller=impeller | {"eye_diameter": 0.35, "hub_diameter": 0.19},
        polytropic_efficiency=1.0,
        parasitic_coefficient=0.0,
    )
    found = at_flow_coefficient(stage, 0.248, 95124.5, 293.0, 6.95, 8600.0)
    assert found["pressure_ratio"] * 95124.5 == printed(157890)


def test_2_3_power_and_its_parts(da350_stage_1):
    found = da350_stage_1[2]
    assert [found["power"], found["work"], 6.95 * found["blade_work"]] == printed([332000, 47856, 318630])
    assert found["leakage"] * found["blade_work"] + found["disc_friction_power"] == printed(3820 + 9550)


def test_2_4_head_and_losses(da350_stage_1):
    found = da350_stage_1[2]
    keys = ("polytropic_head", "hydraulic_efficiency", "head_coefficient")
    assert [found[key] for key in keys] == printed([38736, 0.844, 0.532])
    # The example sets the gain in kinetic energy apart from head and flow loss.
    assert found["blade_work"] - found["polytropic_head"] == printed(5243.9 + 1887.5)


@pytest.mark.parametrize(
    ("station", "velocity", "temperature", "pressure", "density", "area"),
    [
        ("inlet", 31.4, 293.0, 95124.5, 1.127, 0.1963),
        ("eye", 92.8, 289.23, 91594, 1.0996, 0.0683),
        ("blade_inlet", 109.0, 287.6, 90221, 1.0883, 0.0587),
        ("impeller_exit", 183.0, 324.3, 126800, 1.3566, 0.028),
        ("return_exit", 69.0, 338.53, 143180, 1.4678, 0.0687),
    ],
)
def test_2_5_and_2_6_stations(da350_stage_1, station, velocity, temperature, pressure, density, area):
    found = station_values(
        da350_stage_1[2], station, "velocity", "pressure", "density", "area", "temperature"
    )
    assert found[:4] == printed([velocity, pressure, density, area])
    assert found[4] - 293.0 == pytest.approx(temperature - 293.0, rel=0.006, abs=0.01)


def test_2_5_and_2_6_diffuser_exit_at_the_printed_velocity():
    gas = LocalGas(at_pt(AIR, 95124.5, 293.0), 40e3)
    state = gas.on_polytrope(47856.5 + (31.4**2 - 69.3**2) / 2, 0.81)
    assert [state.temperature - 293.0, state.pressure, state.density] == printed([45.51, 143180, 1.4676])


def test_4_1_vaneless_diffuser():
    # The blade angle and count are those that give the stated head and flow angle.
    tip_speed = 0.38 * math.pi * 13800 / 60
    stage = Centrifugal(
        impeller={
            "diameter": 0.38,
            "exit_width": 0.025,
            "exit_angle": 42,
            "blades": 16,
            "eye_diameter": 0.22,
            "hub_diameter": 0.1,
        },
        diffuser={"inlet_diameter": 0.418, "exit_diameter": 0.62},
        polytropic_efficiency=0.78,
        parasitic_coefficient=37461.4 / 0.78 / (tip_speed * 179.5 * math.cos(math.radians(20.9333))) - 1,
    )
    flow = 2.085 * 93163.2 / (288.316 * 293.0)
    found = at_flow_coefficient(
        stage, 179.5 * math.sin(math.radians(20.9333)) / tip_speed, 93163.2, 293.0, flow, 13800.0
    )
    velocity, temperature, pressure = station_values(
        found, "diffuser_exit", "velocity", "temperature", "pressure"
    )
    assert [velocity, temperature - 293.0, pressure] == printed([94.4, 43.2, 135330])


def test_4_2_vaned_diffuser(da350_stage_1):
    found = da350_stage_1[4]
    assert found["stations.diffuser_inlet.flow_angle"] == printed(19.833)
    area, velocity, temperature, pressure = station_values(
        found, "diffuser_exit", "area", "velocity", "temperature", "pressure"
    )
    assert [area, velocity, temperature - 293.0, pressure] == printed([0.0784, 60.5, 45.6, 143180])


def test_4_4_return_channel(da350_stage_1):
    for station, expected in (("return_inlet", [70.0, 45.0]), ("return_exit", [69.0, 45.0])):
        velocity, temperature = station_values(da350_stage_1[4], station, "velocity", "temperature")
        assert [velocity, temperature - 293.0] == printed(expected)
    assert da350_stage_1[4]["stations.return_exit.pressure"] == printed(142490)


@pytest.fixture(scope="module")
def da350_stage_3():
    # Its blades are not given; these leave the gas at the stated 14°07' with the stated head.
    stage = Centrifugal(
        impeller={
            "diameter": 0.63,
            "exit_width": 0.037,
            "exit_angle": 22.5,
            "blades": 8,
            "eye_diameter": math.sqrt(6.95 / (56.0 * 2.33) * 4 / math.pi + 0.19**2),
            "hub_diameter": 0.19,
        },
        eye_seal={"diameter": 0.368},
        diffuser={
            "type": "straight_wall",
            "inlet_diameter": 0.706,
            "width": 0.057,
            "vanes": 8,
            "inlet_angle": 11.733,
            "divergence_angle": 10,
            "vane_thickness": 0.008,
            "exit_depth": 0.107,
        },
        return_channel={
            "inlet_width": 0.055,
            "exit_diameter": 0.445,
            "exit_width": 0.055,
            "exit_vane_thickness": 0.055,
        },
        polytropic_efficiency=0.81,
    )
    tip_speed, slope = 0.63 * math.pi * 8600 / 60, math.tan(math.radians(14.1167))
    swirl = (1 - math.pi / 8 * math.sin(math.radians(22.5))) / (1 + slope / math.tan(math.radians(22.5)))
    stage = stage.changed({"parasitic_coefficient": 36529.8 / 0.81 / (swirl * tip_speed**2) - 1})
    flow = 2.96 * 206920.0 / (288.316 * 305.0)
    return at_flow_coefficient(stage, swirl * slope, 206920.0, 305.0, flow, 8600.0)


@pytest.mark.parametrize(
    ("station", "expected"),
    [
        ("diffuser_throat", [91.765, 40.4, 294200]),
        ("diffuser_exit", [47.492, 43.5, 301650]),
        ("return_inlet", [49.241, 43.5]),
        ("return_exit", [43.931, 43.7, 302040]),
    ],
)
def test_4_3_straight_wall_diffuser(da350_stage_3, station, expected):
    velocity, temperature, pressure = station_values(
        da350_stage_3, station, "velocity", "temperature", "pressure"
    )
    assert [velocity, temperature - 305.0, pressure][: len(expected)] == printed(expected)
    assert da350_stage_3["stations.diffuser_inlet.flow_angle"] == printed(11.733)


def test_6_2_and_6_3_leakage_and_disc_friction():
    stage = Centrifugal(
        impeller={
            "diameter": 0.452,
            "exit_width": 0.033,
            "exit_angle": 45,
            "blades": 18,
            "eye_diameter": 0.25,
            "hub_diameter": 0.1,
            "inlet_diameter": 0.252,
            "exit_blade_thickness": (1 - 0.922) * math.pi * 0.452 * math.sin(math.pi / 4) / 18,
        },
        eye_seal={"diameter": 0.28, "clearance": 0.0004, "teeth": 4, "discharge_coefficient": 1.0},
        polytropic_efficiency=0.81,
    )
    flow = 1.241 * 0.249 * 273.0 * math.pi * 0.452 * 0.033 * 0.922
    # The efficiency is not given; it is the one that compresses the gas to the stated 1.241 kg/m3.
    low, high = 0.7, 0.9
    for _ in range(20):
        middle = (low + high) / 2
        found = rate(stage.changed({"polytropic_efficiency": middle}), 88259.9, 298.0, flow, 11539.0)
        low, high = (middle, high) if found["stations.impeller_exit.density"] < 1.241 else (low, middle)
    assert [found["flow_coefficient"], found["swirl_coefficient"]] == printed([0.249, 0.628])
    assert [found["leakage_coefficient"], found["disc_friction_coefficient"]] == printed([0.0107, 0.0164])


@pytest.mark.parametrize(
    ("diameter", "seal", "tip_speed", "suction", "tip", "flow", "eye_velocity", "expected"),
    [
        (0.63, 0.368, 283.0, 206920.0, (278509.0, 2.85), 6.95, 56.0, 3450.6),
        (0.638, 0.395, 296.5, 173090.0, (243700.0, 2.685), 10.71, 77.9, 3692.3),
        (0.638, 0.364, 296.5, 289790.0, (403050.0, 4.31), 10.71, 59.6, 5093.0),
        (0.574, 0.35, 266.8, 475130.0, (621740.0, 6.78), 10.71, 41.6, 6394.9),
    ],
)
def test_6_4_and_appendix_b_thrust_from_the_printed_states(
    diameter, seal, tip_speed, suction, tip, flow, eye_velocity, expected
):
    # The textbook puts the suction's pressure on the eye.
    faces = WheelFaces(
        diameter,
        0.3,
        0.19,
        0.19,
        tip_speed,
        0.6,
        *tip,
        2e-5,
        1.4,
        suction,
        flow * eye_velocity,
        Gap(seal, 1e-4, 4),
    )
    rotor = rotor_of({"K": (faces, 1)}, {"K.inlet": suction, "K.outlet": tip[0]}, half_speed=True)
    assert rotor.results("K")["thrust"] == printed(expected)


APPENDIX_B = {
    "inlet_open_fraction": [0.8405, 0.8494, 0.8108, 0.7483],
    "exit_open_fraction": [0.9148, 0.9174, 0.8931, 0.8977],
    "inlet.pressure": [100030, 173090, 289790, 475130],
    "inlet.density": [1.283, 2.155, 3.493, 5.73],
    "stations.inlet.velocity": [14.2, 13.1, 16.2, 9.86],
    "stations.eye.area": [0.11644, 0.06513, 0.05207, 0.04519],
    "stations.eye.velocity": [73.0, 77.9, 59.6, 41.6],
    "stations.blade_inlet.area": [0.073341, 0.048313, 0.030363, 0.021536],
    "stations.blade_inlet.velocity": [119.8, 106.9, 104.6, 88.8],
    "inlet_blade_speed": [165.7, 175.7, 161.1, 151.5],
    "inlet_relative_angle": [35.758, 31.299, 32.918, 30.362],
    "relative_velocity_ratio": [2.0575, 1.8016, 1.7926, 1.7829],
    "tip_speed": [296.5, 296.5, 296.5, 266.8],
    "flow_coefficient": [0.2695, 0.293, 0.284, 0.261],
    "swirl_coefficient": [0.6558, 0.6224, 0.6255, 0.6062],
    "polytropic_head": [48004, 45944, 45356, 35402],
    "stations.impeller_exit.flow_angle": [22.35, 25.217, 24.417, 23.3],
    "stations.impeller_exit.velocity": [210.0, 204.0, 204.0, 176.7],
    "stations.impeller_exit.pressure": [143670, 243700, 403050, 621740],
    "stations.impeller_exit.density": [1.622, 2.685, 4.31, 6.78],
    "stations.diffuser_exit.velocity": [128.0, 122.1, 113.2, 101.4],
    "stations.diffuser_exit.pressure": [162590, 273610, 453070, 676660],
    "stations.diffuser_exit.density": [1.76, 2.9, 4.64, 7.16],
    "stations.outlet.velocity": [4.7883, 6.0755, 3.8265, 11.583],
    "stations.outlet.pressure": [174560, 291260, 476600, 706080],
    "stations.outlet.density": [1.84, 3.02, 4.79, 7.35],
    "pressure_ratio": [1.7446, 1.6833, 1.6453, 1.486],
    "power": [634000, 607000, 622000, 494000],
}
TEMPERATURE_RISES = {
    "eye": [-2.93, -3.33, -1.95, -0.95],
    "blade_inlet": [-7.849, -6.2724, -5.9756, -4.3312],
    "impeller_exit": [40.9, 39.6, 41.1, 33.5],
    "diffuser_exit": [56.2, 54.14, 56.85, 44.9],
    "outlet": [65.18, 62.38, 63.9, 50.5],
}
STAGES = ("K1", "K2", "K3", "K4")
IDEAL_OXYGEN = {"inlet.gas": {"gas_constant": 259.876, "isentropic_exponent": 1.4}}


def each(result, key):
    return [result[f"{stage}.{key}"] for stage in STAGES]


@pytest.fixture(scope="module")
def da500():
    return polytrain.load(EXAMPLES / "da500-oxygen.toml")


@pytest.fixture(scope="module")
def appendix_b(da500):
    given = zip(STAGES, [0.0273, 0.035, 0.055, 0.066], strict=True)
    return da500.solve(IDEAL_OXYGEN | {f"{stage}.parasitic_coefficient": value for stage, value in given})


@pytest.mark.parametrize("key", APPENDIX_B)
def test_appendix_b(appendix_b, key):
    assert each(appendix_b, key) == printed(APPENDIX_B[key])


@pytest.mark.parametrize("station", TEMPERATURE_RISES)
def test_appendix_b_temperatures(appendix_b, station):
    found = zip(each(appendix_b, f"stations.{station}.temperature"), [300, 309, 319, 319], strict=True)
    assert [here - inlet for here, inlet in found] == printed(TEMPERATURE_RISES[station])


def test_appendix_b_totals(appendix_b):
    keys = ("total.power", "total.shaft_power", "total.isothermal_efficiency")
    assert [appendix_b[key] for key in keys] == printed([2357e3, 2400e3, 0.694])
    assert appendix_b["K1.thrust"] == 0  # double-entry


def test_appendix_b_leakage_and_friction_from_the_geometry(da500):
    result = da500.solve(IDEAL_OXYGEN)
    assert each(result, "leakage_coefficient") == printed([0.01058, 0.0090834, 0.014075, 0.018338])
    assert each(result, "disc_friction_coefficient") == printed([0.0151, 0.02625, 0.0419, 0.0496])


@pytest.mark.parametrize("case", ["da500-oxygen.toml", "da500-rating.toml"])
def test_the_da500_on_real_oxygen(case):
    result = polytrain.load(EXAMPLES / case).solve()
    assert result["outlet.pressure"] == pytest.approx(706.1e3, rel=0.015)
    assert result["total.power"] == pytest.approx(2357e3, rel=0.01)
    assert each(result, "outlet.temperature") == pytest.approx([365.2, 371.4, 382.9, 369.5], abs=1.5)
    assert each(result, "polytropic_efficiency") == pytest.approx([0.81, 0.81, 0.78, 0.77], abs=1e-4)
    assert not result.warnings
