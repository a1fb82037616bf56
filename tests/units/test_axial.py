"""Maps here are formulas through a chosen design point, on a perfect gas unless real air is named."""

import math
import pickle
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

import polytrain
from polytrain.errors import ChokeError, InputError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt
from polytrain.studies.sizing.axial_scaling import scale_axial
from polytrain.units.anti_surge import AntiSurge
from polytrain.units.axial import Axial

GAS = PerfectGas(287.0, 1.4)
REFERENCE = {"gas": GAS, "pressure": 101325.0, "temperature": 288.15}
AIR = {**REFERENCE, "gas": "air"}
COLUMNS = ["stator angle", "corrected speed [%]", "R-line", "corrected flow [kg/s]", "PR", "efficiency"]


def row(angle, speed, rline, flow=20.0, ratio=4.6, efficiency=0.89):
    """The design point is at 100 % and R-line 2; lines are vertical from R-line 2.5."""
    share, off = speed / 100, rline - 2
    return [
        angle,
        speed,
        rline,
        flow * share**1.5 * (1 - angle / 100) * (1.01 - 0.04 * max(0.5 - off, 0) ** 2),
        1 + (ratio - 1) * share**2.5 * (1 - angle / 200) * (1 - 0.2 * off - 0.05 * off**2),
        efficiency - 0.05 * off**2,
    ]


def machine(speed=8200, *point, reference=REFERENCE, without=None, **inputs):
    rows = [row(a, n, r / 4, *point) for a in (0, 10, 20) for n in (80, 90, 100, 110) for r in range(4, 13)]
    kept = [index for index, name in enumerate(COLUMNS) if name != without]
    curves = {
        "columns": [COLUMNS[i] for i in kept],
        "rows": [[values[i] for i in kept] for values in rows[::-1]],
    }
    return Axial(curves=curves, map_speed=speed, reference=reference, **inputs)


PARENT = machine()


def train(unit=PARENT, speed=8200, suction=REFERENCE, ratio=4.6, specs=()):
    units = {
        "inlet": polytrain.Feed(**suction),
        "main": polytrain.Shaft(speed=speed),
        "A": unit.changed({"shaft": "main"}),
        "outlet": polytrain.Product(pressure=ratio * suction["pressure"]),
    }
    return polytrain.Flowsheet(units, ["inlet -> A -> outlet"], specs=specs)


@pytest.mark.parametrize("without", [None, "R-line"])
@pytest.mark.parametrize("rline", [1.0, 1.5, 2.0, 2.75, 3.0])
def test_the_maps_points_come_back_even_on_the_vertical_part(rline, without):
    *_, flow, ratio, efficiency = row(10, 90, rline)
    result = train(machine(without=without, stator_angle=10), 7380, ratio=ratio).solve()
    assert (result["A.inlet.mass_flow"], result["A.isentropic_efficiency"]) == pytest.approx(
        (flow, efficiency)
    )
    assert result["A.outlet.temperature"] == pytest.approx(288.15 * (1 + (ratio ** (2 / 7) - 1) / efficiency))
    assert result["A.surge_margin"] == pytest.approx(1 - row(10, 90, 1)[3] / flow, abs=1e-7)
    assert not result.warnings


@given(st.floats(0, 20), st.floats(80, 110), st.floats(1.1, 2.9), st.floats(240, 320))
def test_corrected_flow_and_speed_between_the_lines(angle, speed, rline, temperature):
    *_, flow, ratio, _ = row(angle, speed, rline)
    root = math.sqrt(temperature / 288.15)
    suction = {"gas": GAS, "pressure": 0.8 * 101325, "temperature": temperature}
    result = train(PARENT.changed({"stator_angle": angle}), 82 * speed * root, suction, ratio).solve()
    assert result["A.inlet.mass_flow"] == pytest.approx(flow * 0.8 / root, rel=1e-3)
    assert result["A.corrected_flow"] == pytest.approx(flow, rel=1e-3)
    assert result["A.rline"] == pytest.approx(rline, abs=0.02)


def test_real_air_against_coolprops_own_flashes():
    result = train(machine(reference=AIR), suction=AIR).solve()
    enthalpy, entropy = PropsSI(["H", "S"], "P", 101325, "T", 288.15, "Air")
    work = (PropsSI("H", "P", 4.6 * 101325, "S", entropy, "Air") - enthalpy) / 0.89
    assert result["A.power"] == pytest.approx(20 * work, rel=5e-4)  # its pseudo-fluid is a slightly other air


def test_limits_are_named():
    with pytest.raises(ChokeError, match="A: beyond choke"):
        train(ratio=3).solve()
    with pytest.raises(ChokeError, match="A: beyond choke"):
        train().solve({"outlet.pressure": None, "inlet.flow": 21.0})
    assert train(ratio=5.2).solve().warnings[0].startswith("A: beyond surge")
    with pytest.raises(polytrain.SpecificationError, match="before A goes into surge"):
        train(ratio=5.3).solve()
    assert train(machine(surge_rline=1.5), ratio=5).solve().warnings[0].startswith("A: beyond surge")


def test_stators_hold_the_pressure_at_part_flow():
    *_, flow, ratio, _ = row(14, 100, 1.7)
    spec = polytrain.Spec(vary="A.stator_angle", target="A.inlet.mass_flow", value=flow)
    flowsheet = pickle.loads(pickle.dumps(train(ratio=ratio, specs=[spec])))
    assert flowsheet.solve()["A.stator_angle"] == pytest.approx(14, abs=0.05)


def test_alone_it_finds_its_place_from_the_flow():
    *_, flow, ratio, _ = row(0, 100, 1.5)
    outcome = PARENT.evaluate(Stream(at_pt(GAS, 101325.0, 288.15), flow), Context(Ambient(), 8200))
    assert outcome.results["pressure_ratio"] == pytest.approx(ratio)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parent", "flow", "scale", "speed"),
    [((8200, 20.15, 4.6, 0.89), 81.0, 2.0, 4100), ((4700, 162.0, 6.78, 0.842), 10.64, 0.257, 18340)],
    ids=["GTN-9 from GTU-42", "70S from AGT-1"],
)
def test_jins_machines(parent, flow, scale, speed):
    unit = machine(*parent, reference=AIR)
    design = scale_axial(unit, {"pressure_ratio": parent[2]}, duty={**AIR, "flow": flow})
    assert (design.scale_factor, design.speed) == pytest.approx((scale, speed), rel=0.01)
    assert (design.pressure_ratio, design.isentropic_efficiency) == pytest.approx(parent[2:])
    as_built = train(unit.changed({"scale_factor": scale}), parent[0] / scale, AIR, parent[2]).solve()
    assert as_built["A.inlet.mass_flow"] == pytest.approx(flow, rel=0.01)


def test_jins_machine_with_a_stage_added_in_front():
    """GT-6-750: ratio 6 and 45.5 kg/s at 6000 rpm, from GTU-42 at a ratio of 4.85 and a scale of 1.41."""
    parent = machine(8200, 20.15, 4.6, 0.89)
    design = scale_axial(
        parent, {"pressure_ratio": 4.85}, scale_factor=1.41, stages={"parent": 11, "front": 1}
    )
    assert (design.pressure_ratio, design.mass_flow, design.speed) == pytest.approx((6, 45.5, 6000), rel=0.03)
    assert any("approximated" in warning for warning in design.warnings)


@pytest.mark.parametrize(("front", "rear"), [(0, 1), (0, -2), (2, 0), (-1, 1)])
def test_restaging_follows_equal_work_per_stage(front, rear):
    design = scale_axial(PARENT, {"rline": 2}, stages={"parent": 10, "front": front, "rear": rear})
    heating = (4.6 ** (2 / 7) - 1) / 0.89
    exponent = math.log(4.6) / math.log1p(heating)
    inner = 1 / (1 - heating * front / 10)  # temperature before the parent's first stage, over the suction's
    ratio = (1 + inner * heating * (10 + front + rear) / 10) ** exponent
    expected = ratio, 20 * inner ** (exponent - 0.5), 8200 * math.sqrt(inner)
    assert (design.pressure_ratio, design.mass_flow, design.speed) == pytest.approx(expected, rel=1e-6)


def test_clearance_corrections():
    """Jin's factors for these assumed blades are 0.940337 on head and 0.96077 on efficiency."""
    clearances = {"parent_blade_height": "150 mm", "parent_clearance": "1 mm", "clearance": "0.5 mm"}
    parent = machine(4700, 162.0, 6.78, 0.842)
    design = scale_axial(parent, {"rline": 2}, scale_factor=0.257, clearances=clearances)
    assert design.pressure_ratio == pytest.approx((1 + 0.940337 * (6.78 ** (2 / 7) - 1)) ** 3.5, rel=1e-5)
    assert design.isentropic_efficiency == pytest.approx(0.842 * 0.96077, rel=1e-5)
    assert 1 / design.exit_area_factor - 1 == pytest.approx(-0.0785, abs=0.005)  # his linearised form


def test_a_duty_on_a_hot_site_is_met_by_the_train_and_the_reynolds_number_checked():
    site = {"gas": GAS, "pressure": 0.9e5, "temperature": 310.0}
    point, rotor = {"speed": 7790, "flow": 16.2, "stator_angle": 12}, {"mean_diameter": 0.5, "chord": 0.03}
    design = scale_axial(PARENT, point, duty={**site, "flow": 2.0}, reynolds=rotor)
    scale = math.sqrt(2.0 * math.sqrt(310) / 0.9e5 / (16.2 * math.sqrt(288.15) / 101325))
    assert (design.scale_factor, design.speed) == pytest.approx(
        (scale, 7790 * math.sqrt(310 / 288.15) / scale)
    )
    result = train(design.unit, design.speed, site, design.pressure_ratio).solve()
    assert result["A.inlet.mass_flow"] == pytest.approx(2.0)
    blade_speed = math.pi * 0.5 * 7790 * math.sqrt(310 / 288.15) / 60
    assert design.reynolds_number == pytest.approx(blade_speed * 0.03 * scale * 1.0116 / 1.9e-5, rel=0.01)
    assert "Reynolds number" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"duty": {**REFERENCE, "flow": 5.0}}, "needs parent_point"),
        ({"parent_point": {"pressure_ratio": 9}}, "beyond surge"),
        ({"parent_point": {"rline": 3.5}}, "beyond choke"),
        ({"parent_point": {"rline": 2, "speed": 2000}}, "outside the parent's map"),
        ({"stages": {"parent": 3, "front": -2, "rear": -1}}, "none of the parent's stages"),
        ({"stages": {"parent": 2, "front": 9}}, "cannot be matched"),
        (
            {"clearances": {"parent_blade_height": 0.01, "parent_clearance": 0.002, "clearance": 0}},
            "so short",
        ),
        ({"map_speed": None}, "relative speeds"),
    ],
)
def test_an_impossible_derivation_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        PARENT.changed(changes)


def test_the_mixed_train_holds_its_pressure_and_closes_its_balances():
    flowsheet = polytrain.load(Path(__file__).parents[2] / "examples" / "axial-centrifugal-air.toml")
    mild, hot = flowsheet.solve(), flowsheet.solve({"inlet.temperature": "33 degC"})
    assert hot["A1.stator_angle"] < mild["A1.stator_angle"]
    for result in (mild, hot):
        assert (result["outlet.pressure"], result.warnings) == (pytest.approx(6.3e5), ())
        assert max(abs(result["balance.mass"]), abs(result["balance.energy"])) < 1e-9
        rise = result["A1.outlet.enthalpy"] - result["A1.inlet.enthalpy"]
        assert result["A1.power"] == pytest.approx(result["inlet.mass_flow"] * rise)


@pytest.mark.parametrize("demand", [12.0, 19.9])
def test_blow_off_opens_only_when_the_margin_needs_it(demand):
    units = {
        **train().units,
        "inlet": polytrain.Feed(**REFERENCE, flow=20.0),
        "guard": AntiSurge(protects=["A"], margin=0.06),
        "vent": polytrain.Product(),
        "outlet": polytrain.Product(),
    }
    spec = polytrain.Spec(vary="inlet.flow", target="outlet.mass_flow", value=demand)
    result = polytrain.Flowsheet(units, ["inlet -> A -> outlet", "A -> guard -> vent"], specs=[spec]).solve()
    assert result["A.inlet.mass_flow"] == pytest.approx(max(demand, row(0, 100, 1)[3] / 0.94))
