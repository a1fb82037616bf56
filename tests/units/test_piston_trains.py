"""Whole piston machines: the worked examples of the lecture notes after Yu, and mixed trains."""

import math
import runpy
from pathlib import Path

import pytest

import polytrain
from polytrain import Flowsheet, Spec, Valve
from polytrain.correlations.cylinder_defaults import valve_loss
from polytrain.errors import SolveError

ROOT = Path(__file__).parents[2]
PERFECT = {"gas_constant": 287.0, "isentropic_exponent": 1.4}


def example(name):
    return polytrain.load(ROOT / "examples" / f"{name}.toml")


def of_stages(result, key, count):
    return [result[f"K{number}.{key}"] for number in range(1, count + 1)]


def closure(result):
    return max(map(abs, result.section("balance").values()))


def test_oxygen_rerating_on_the_ideal_gas_of_the_notes():
    """Against the notes' method carried to convergence, with 0.8745 for their misprinted 0.8475."""
    result = example("recip-oxygen").solve(
        {"inlet.gas": PERFECT} | {f"K{number}.packing_leakage": 0.0 for number in (1, 2, 3)}
    )
    assert of_stages(result, "outlet.pressure", 2) == pytest.approx([393830, 1031400], rel=1e-4)
    assert of_stages(result, "swept_volume", 3) == pytest.approx([0.0286, 0.0093, 0.0034], abs=5e-5)
    assert result["inlet.volume_flow"] * 60 == pytest.approx(9.897, rel=0.01)


def test_real_oxygen_interstage_pressures_rise_with_the_discharge():
    train = example("recip-oxygen")
    base, higher = train.solve(), train.solve({"outlet.pressure": "3.1 MPa"})
    assert of_stages(base, "outlet.pressure", 2) == pytest.approx([393.8e3, 1031.4e3], rel=0.02)
    assert higher["K1.outlet.pressure"] > base["K1.outlet.pressure"]
    assert higher["K2.outlet.pressure"] > base["K2.outlet.pressure"]
    assert higher["inlet.volume_flow"] == pytest.approx(0.16463, rel=0.005)
    lost = base["inlet.mass_flow"] - base["outlet.mass_flow"]
    assert lost == pytest.approx(sum(of_stages(base, "leakage", 3)))
    assert lost > 0
    assert base["total.product_loss"] == pytest.approx(lost)


def test_leaking_valves_move_the_interstage_pressure_as_the_notes_say():
    train = example("recip-oxygen")
    sound = train.solve()
    suction, discharge, first = (
        train.solve({path: 0.1})
        for path in ("K2.suction_valve_leakage", "K2.discharge_valve_leakage", "K1.discharge_valve_leakage")
    )
    for faulty in (suction, discharge):
        assert faulty["K1.outlet.pressure"] > 1.05 * sound["K1.outlet.pressure"]
        assert faulty["outlet.mass_flow"] > 0.99 * faulty["inlet.mass_flow"]
        assert closure(faulty) < 1e-8
    assert suction["K2.suction_chamber_temperature"] > 310
    assert discharge["K2.suction_chamber_temperature"] == pytest.approx(306)
    assert first["K1.outlet.pressure"] < sound["K1.outlet.pressure"]


def test_two_stage_air_machine():
    """The notes keep first-pass coefficients; 293.57 kPa and 0.36596 m3/s are their method converged."""
    result = example("recip-air").solve()
    assert result["K1.outlet.pressure"] == pytest.approx(293570, rel=0.003)
    assert result["inlet.volume_flow"] == pytest.approx(0.36596, rel=0.003)
    assert of_stages(result, "swept_volume", 2) == pytest.approx([0.07257, 0.02509], rel=1e-3)
    assert of_stages(result, "outlet.temperature", 2) == pytest.approx([397.31, 418.63], abs=1.5)
    assert result["E1.outlet.molar_flow"] / result["E1.inlet.molar_flow"] == pytest.approx(0.9954, abs=1e-3)
    assert result["total.shaft_power"] == pytest.approx(130.13e3, rel=0.01)


@pytest.mark.parametrize(
    ("name", "suction", "discharge", "inner_ratio", "power", "tension", "compression", "isothermal"),
    [
        ("K1", 1e5, 2.9034e5, 3.5067, 57626, 34850, -35490, 39980),
        ("K2", 2.9034e5, 9e5, 3.5524, 59434, 35720, -37720, 43680),
    ],
)
def test_air_stages_at_the_printed_pressures(
    name, suction, discharge, inner_ratio, power, tension, compression, isothermal
):
    units = example("recip-air").units
    result = Flowsheet(
        {key: units[key] for key in ("crank", "inlet", name, "outlet")}, [f"inlet -> {name} -> outlet"]
    ).solve(
        {
            "inlet.gas": PERFECT,
            "inlet.relative_humidity": None,
            "inlet.pressure": suction,
            "outlet.pressure": discharge,
            f"{name}.suction_loss": 0.3 * valve_loss(suction),
            f"{name}.discharge_loss": 0.7 * valve_loss(discharge),
        }
    )
    own = result.section(name)
    assert own["cylinder_pressure_ratio"] == pytest.approx(inner_ratio, rel=1e-4)
    # The notes use λv at a ratio of 3, and leave out the atmosphere's push on the rod.
    first_pass = {"K1": 0.8502, "K2": 0.8451}[name] / own["volumetric_coefficient"]
    assert own["power"] * first_pass == pytest.approx(power, rel=1e-3)
    assert own["isothermal_efficiency"] == pytest.approx(isothermal / power, rel=1e-3)
    atmosphere = 101325 * math.pi / 4 * 0.045**2
    assert own["rod_load_inner"] - atmosphere == pytest.approx(tension, rel=2e-3)
    assert own["rod_load_outer"] - atmosphere == pytest.approx(compression, rel=2e-3)


def test_five_stage_co2():
    """The notes' 3.264 is the linearised form of 2.9409 × 1.03/0.92 = 3.2926."""
    result = example("recip-co2").solve()
    assert of_stages(result, "pressure_ratio", 5) == pytest.approx([2.9409] * 5, rel=0.005)
    assert math.prod(of_stages(result, "cylinder_pressure_ratio", 5)) ** 0.2 == pytest.approx(
        3.2926, rel=1e-4
    )
    assert result["K5.inlet.compressibility"] < 0.7
    assert not result.warnings


def test_too_high_a_pressure_names_the_stage_that_gives_out():
    with pytest.raises(SolveError, match="K2: the cylinder delivers nothing"):
        example("recip-air").solve({"outlet.pressure": "300 bar"})


def test_a_booster_sets_the_flow_of_the_centrifugal_train_before_it():
    train = example("centrifugal-piston-booster")
    fast, slow = train.solve(), train.solve({"crank.speed": "340 rpm"})
    assert slow["inlet.mass_flow"] < fast["inlet.mass_flow"]
    assert slow["B1.inlet.pressure"] > fast["B1.inlet.pressure"]
    assert closure(fast) < 1e-8
    heat = sum(fast[f"E{n}.duty"] for n in range(1, 7)) + fast["B1.cooling_duty"] + fast["B2.cooling_duty"]
    carried = fast.stream("outlet").enthalpy_flow - fast.stream("inlet").enthalpy_flow
    carried += sum(fast[f"{name}.leakage"] * fast[f"{name}.outlet.enthalpy"] for name in ("B1", "B2"))
    assert fast["total.power"] == pytest.approx(heat + carried, rel=1e-8)


@pytest.mark.parametrize("vary", ["crank.speed", "K1.pocket_volume", "K1.bypass", "spill.opening"])
def test_each_capacity_control_meets_a_flow(vary):
    air = example("recip-air")
    spill = Valve(kv=20, opening=0.0)
    train = Flowsheet({**air.units, "spill": spill}, [*air.connections, "E1 -> spill -> K1"])
    full = train.solve()
    result = train.with_specs([Spec(vary=vary, target="outlet.mass_flow", value=0.37)]).solve()
    assert result["outlet.mass_flow"] == pytest.approx(0.37)
    assert closure(result) < 1e-8
    if vary == "crank.speed":
        assert result[vary] == pytest.approx(400 * 0.37 / full["outlet.mass_flow"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_machines_find_the_point_that_they_were_built_for(seed):
    train, known = runpy.run_path(str(ROOT / "validation" / "pistons.py"))["random_machine"](seed)
    result = train.solve()
    assert {path: result[path] for path in known} == pytest.approx(known, rel=1e-7)
    assert closure(result) < 1e-8
