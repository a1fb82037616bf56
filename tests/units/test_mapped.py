"""The machine here is a formula in flow coefficient and Mach number, on a perfect gas with closed forms."""

import math
import pickle
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

import polytrain
from polytrain import Flowsheet, Product, Shaft
from polytrain.errors import ChokeError, InputError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt, real_gas
from polytrain.units.mapped import Mapped, MapPoint
from polytrain.units.mapped.chart import Curve
from polytrain.units.mapped.measured import referred
from tests.mapped_trains import DENSITY, head
from tests.trains import PERFECT_AIR, feed

R, K, CP = 287.0, 1.4, 1004.5
GAS = PerfectGas(R, K)
REFERENCE = {"gas": GAS, "pressure": 1e5, "temperature": 300.0}
SUCTION = at_pt(GAS, 1e5, 300.0)
SPEEDS = (8000, 9000, 10000, 11000)


def true_point(speed, position, sound=SUCTION.speed_of_sound, angle=0):
    """Volume flow, head and efficiency. The range moves and the head grows with the Mach number."""
    mach = speed / 10000 * SUCTION.speed_of_sound / sound
    flow = speed * 4e-4 * (0.4 + 0.4 * mach + 0.4 * position) * (1 - angle / 200)
    head = speed**2 * 6e-4 * (0.7 + 0.3 * mach) * (1 - 0.1 * position - 0.2 * position**2) * (1 - angle / 300)
    return flow, head, 0.84 - 0.2 * (position - 0.4) ** 2


def ratio_of(head, efficiency, temperature=300.0):
    return (1 + head / efficiency / CP / temperature) ** (3.5 * efficiency)


def isentropic_head(flow, head, efficiency):
    return CP * 300 * (ratio_of(head, efficiency) ** (1 / 3.5) - 1)


COLUMNS = {
    "flow [m3/h]": lambda flow, head, eta: flow * 3600,
    "mass flow [kg/h]": lambda flow, head, eta: flow * 1e5 / R / 300 * 3600,
    "flow [kmol/h]": lambda flow, head, eta: flow * 1e5 / 8.31446261815324 / 300 * 3.6,
    "head [kJ/kg]": lambda flow, head, eta: head / 1e3,
    "Polytropic head [m]": lambda flow, head, eta: head / 9.80665,
    "isentropic head [J/kg]": isentropic_head,
    "pressure ratio": lambda flow, head, eta: ratio_of(head, eta),
    "discharge pressure [barg]": lambda flow, head, eta: ratio_of(head, eta) - 1.01325,
    "efficiency": lambda flow, head, eta: 100 * eta,
    "isentropic efficiency": lambda flow, head, eta: isentropic_head(flow, head, eta) * eta / head,
    "power [kW]": lambda flow, head, eta: flow * 1e5 / R / 300 * head / eta / 1e3,
    "discharge temperature [K]": lambda flow, head, eta: 300 + head / eta / CP,
}
NAMES = list(COLUMNS)
FLOWS, RISES, WORKS = NAMES[:3], NAMES[3:8], NAMES[8:]


def curves(*names, speeds=SPEEDS, angles=(0,), steps=8):
    names = names or ("flow [m3/h]", "head [kJ/kg]", "efficiency")
    rows = [
        [speed, angle, *(COLUMNS[name](*true_point(speed, step / steps, angle=angle)) for name in names)]
        for speed in speeds
        for angle in angles
        for step in range(steps + 1)
    ]
    return {"columns": ["speed", "IGV", *names], "rows": rows}


MACHINE = Mapped(curves=curves(), reference=REFERENCE)


def run(unit, speed, flow, suction=SUCTION, ambient=None):
    return unit.evaluate(Stream(suction, flow * suction.density), Context(ambient or Ambient(), speed))


def train(unit=MACHINE, **more):
    units = {
        "inlet": polytrain.Feed(**REFERENCE),
        "main": polytrain.Shaft(speed=10000),
        "K1": unit.changed({"shaft": "main"}),
        "outlet": polytrain.Product(pressure=1e5 * ratio_of(*true_point(10000, 0.25)[1:])),
    }
    return polytrain.Flowsheet(units, ["inlet -> K1 -> outlet"], **more)


@pytest.mark.parametrize("work", WORKS)
@pytest.mark.parametrize("rise", RISES)
def test_every_form_of_curve_gives_the_same_machine(rise, work):
    flow, head, efficiency = true_point(9000, 0.25)
    unit = Mapped(curves=curves(FLOWS[len(rise) % 3], rise, work, speeds=[9000]), reference=REFERENCE)
    results = run(unit, 9000, flow).results
    assert results["polytropic_head"] == pytest.approx(head, rel=1e-7)
    assert results["polytropic_efficiency"] == pytest.approx(efficiency, rel=1e-7)
    assert results["pressure_ratio"] == pytest.approx(ratio_of(head, efficiency), rel=1e-7)


@given(st.floats(0.81, 1.09), st.floats(0, 1), st.floats(150, 500), st.floats(250, 350))
def test_another_gas_is_met_at_equal_mach_number(mach, position, gas_constant, temperature):
    suction = at_pt(PerfectGas(gas_constant, 1.3), 3e5, temperature)
    sound = math.sqrt(1.3 * gas_constant * temperature)
    speed = 10000 * mach * sound / math.sqrt(K * R * 300)
    flow, head, efficiency = true_point(speed, position, sound)
    results = run(MACHINE, speed, flow, suction).results
    assert results["polytropic_head"] == pytest.approx(head, rel=3e-4)
    assert results["polytropic_efficiency"] == pytest.approx(efficiency, abs=5e-4)
    assert results["surge_flow"] == pytest.approx(true_point(speed, 0, sound)[0] * suction.density, rel=1e-4)


def test_guide_vanes_between_their_curves_and_under_a_specification():
    unit = Mapped(curves=curves(angles=(-15, 0, 30, 60)), reference=REFERENCE)
    flow, head, efficiency = true_point(10000, 0.3, angle=41)
    spec = polytrain.Spec(vary="K1.guide_vane_angle", target="K1.inlet.volume_flow", value=flow)
    result = train(unit, specs=[spec]).solve({"outlet.pressure": 1e5 * ratio_of(head, efficiency)})
    assert result["K1.guide_vane_angle"] == pytest.approx(41, abs=0.05)
    assert "guide_vane_angle is 70°" in next(
        run(unit.changed({"guide_vane_angle": 70}), 10000, 2.5).warnings()
    )


def test_efficiency_sampled_at_other_flows_in_a_table_of_its_own():
    unit = Mapped(
        curves=curves(FLOWS[0], "pressure ratio"),
        efficiency_curves=curves(FLOWS[1], "power [kW]", steps=13),
        reference=REFERENCE,
    )
    flow, head, efficiency = true_point(9000, 0.55)
    results = run(unit, 9000, flow).results
    assert (results["polytropic_head"], results["polytropic_efficiency"]) == pytest.approx(
        (head, efficiency), rel=3e-4
    )


def test_gauge_curves_follow_the_ambient_pressure():
    unit = Mapped(curves=curves(FLOWS[0], RISES[-1], "efficiency"), reference=REFERENCE)
    flow, head, efficiency = true_point(9000, 0.5)
    ratio = run(unit, 9000, flow, ambient=Ambient(pressure=91325.0)).results["pressure_ratio"]
    assert ratio == pytest.approx(ratio_of(head, efficiency) - 0.1)


def test_margins_and_factors():
    (flow, head, efficiency), (surge, *at_surge) = true_point(9000, 0.5), true_point(9000, 0)
    outcome = run(MACHINE, 9000, flow)
    details = outcome.results | outcome.details()
    assert details["surge_margin"] == pytest.approx(1 - surge / flow)
    assert details["surge_pressure_margin"] == pytest.approx(
        ratio_of(*at_surge) / ratio_of(head, efficiency) - 1
    )
    worn = run(MACHINE.changed({"head_factor": 0.95, "efficiency_factor": 0.9}), 9000, flow).results
    assert worn["pressure_ratio"] == pytest.approx(ratio_of(0.95 * head, 0.9 * efficiency))


def test_the_train_finds_the_flow_and_names_the_limits():
    flowsheet = train()
    result = flowsheet.solve()
    assert (result["K1.inlet.volume_flow"], result.warnings) == (
        pytest.approx(true_point(10000, 0.25)[0]),
        (),
    )
    assert flowsheet.solve({"outlet.pressure": 1.9e5}).warnings[0].startswith("K1: beyond surge")
    with pytest.raises(ChokeError, match="K1: beyond choke"):
        flowsheet.solve({"outlet.pressure": 1.2e5})
    cold = flowsheet.solve({"inlet.temperature": 230.0, "outlet.pressure": 2.1e5})
    assert "3.8% above its highest speed line" in cold.warnings[0]  # 10000 √(300/230) / 11000


def test_hotter_suction_lowers_the_ratio():
    ratios = [run(MACHINE, 9500, 3.7, at_pt(GAS, 1e5, t)).results["pressure_ratio"] for t in (280, 300, 320)]
    assert ratios[0] > ratios[1] > ratios[2]


@pytest.mark.parametrize("speed", [500, 8000, 9400, 20000])
def test_head_falls_smoothly_from_no_flow_to_far_beyond_choke(speed):
    def head(flow):
        return run(MACHINE, speed, flow).results["polytropic_head"]

    heads = [head(speed * 1e-5 * step) for step in range(-5, 300)]
    assert all(before > after > 0 for before, after in pairwise(heads))
    for edge in ("surge_flow", "choke_flow"):
        flow = run(MACHINE, speed, 1.0).results[edge] / SUCTION.density
        assert head(flow * 1.000001) - head(flow) == pytest.approx(
            head(flow) - head(flow * 0.999999), rel=1e-3
        )


@given(st.lists(st.integers(1, 50), min_size=2, max_size=7), st.floats(0, 1))
def test_interpolation_is_scipys_monotone_cubic(values, share):
    xs = [index**1.5 for index in range(len(values))]
    expected = float(PchipInterpolator(xs, values)(share * xs[-1]))
    assert Curve.through(xs, values).at(share * xs[-1]) == pytest.approx(expected)


def test_a_vertical_stonewall_takes_any_pressure_along_it():
    rows = [[3, 60, 0.8], [4, 50, 0.82], [4.5, 30, 0.6], [4.5, 40, 0.75]]
    table = {"columns": ["flow [m3/s]", "head [kJ/kg]", "eff"], "rows": rows}
    result = train(Mapped(curves=table, map_speed=10000, reference=REFERENCE)).solve(
        {"outlet.pressure": 1.43e5}
    )
    assert result["K1.inlet.volume_flow"] == pytest.approx(4.5, rel=1e-4)


def test_reynolds_correction_against_colebrook():
    from fluids.friction import Colebrook

    nitrogen = real_gas("nitrogen")
    impeller = {"tip_diameter": 0.5, "exit_width": 0.02, "roughness": 2e-6}
    plain = Mapped(curves=curves(), reference={**REFERENCE, "gas": "nitrogen"})
    test, site = at_pt(nitrogen, 1e5, 300.0), at_pt(nitrogen, 2e6, 300.0)
    speed = 10000 * site.speed_of_sound / test.speed_of_sound
    own, tested, rough = (
        0.3 * Colebrook(1e13, 1e-4) + 0.7 * Colebrook(reynolds, 1e-4)
        for reynolds in (
            math.pi * 0.5 * speed / 60 * 0.02 * site.density / site.viscosity,
            math.pi * 0.5 * 10000 / 60 * 0.02 * test.density / test.viscosity,
            1e13,
        )
    )
    assert rough < own < tested
    gain = (1 - 0.16 * own / tested) / 0.84
    before = run(plain, speed, 4.0, site).results
    after = run(plain.changed({"reynolds": impeller}), speed, 4.0 * math.sqrt((1 + gain) / 2), site).results
    assert after["polytropic_efficiency"] / before["polytropic_efficiency"] == pytest.approx(gain, rel=2e-4)
    assert after["polytropic_head"] / before["polytropic_head"] == pytest.approx((1 + gain) / 2, rel=2e-4)


def test_measured_points_at_wandering_speeds_and_suctions_make_one_line():
    points = []
    for step, (speed, temperature) in enumerate(
        [(9000, 300), (9030, 301), (8990, 298), (9010, 302), (9002, 300)]
    ):
        suction = at_pt(GAS, 1e5 - 900 * step, temperature)
        flow, head, efficiency = true_point(speed, step / 4, suction.speed_of_sound)
        points.append(MapPoint(suction, speed, flow * suction.density, head, efficiency))
    flow, head, _ = true_point(9000, 0.6)
    outcome = run(Mapped.from_points(points), 9000, flow)
    assert outcome.results["polytropic_head"] == pytest.approx(head, rel=2e-3)
    assert not list(outcome.warnings())


def test_without_a_reference_the_fan_laws_hold_and_it_says_so():
    flow, head, _ = true_point(9000, 0.5)
    outcome = run(Mapped(curves=curves(speeds=[9000])), 4500, flow / 2, at_pt(GAS, 5e5, 350.0))
    assert outcome.results["polytropic_head"] == pytest.approx(head / 4)
    assert any("give reference" in warning for warning in outcome.warnings())


def test_engauge_files_in_a_case_which_then_saves_whole(tmp_path):
    for name, index in (("head", 1), ("eff", 2)):
        points = {speed: [true_point(speed, step / 4) for step in range(5)] for speed in (9000, 10000)}
        blocks = (
            f"x;{n / 100:g}%\n" + "".join(f"{p[0]};{p[index]}\n" for p in ps) for n, ps in points.items()
        )
        (tmp_path / f"{name}.csv").write_text("\n".join(blocks).replace(".", ","), "utf-16")
    polytrain.save(train(), tmp_path / "case.toml")
    inline = polytrain.load(tmp_path / "case.toml")
    (tmp_path / "files.toml").write_text("""
        format = 1
        connections = ["inlet -> K1 -> outlet"]
        units.main = {type = "shaft", speed = "10000 rpm"}
        units.outlet = {type = "product"}
        units.inlet = {type = "feed", gas = "N2", pressure = "1 bar", temperature = "300 K", flow = "3.6m3/s"}
        [units.K1]
        type = "mapped"
        shaft = "main"
        map_speed = "10000 rpm"
        reference = {gas = "N2", pressure = "1 bar", temperature = "300 K"}
        curves = {file = "head.csv", columns = ["speed", "flow [m3/s]", "head [J/kg]"]}
        efficiency_curves = {file = "eff.csv", columns = ["speed", "flow [m3/s]", "efficiency"]}
    """)
    (tmp_path / "elsewhere").mkdir()
    polytrain.save(polytrain.load(tmp_path / "files.toml"), tmp_path / "elsewhere" / "saved.toml")
    for flowsheet in (
        pickle.loads(pickle.dumps(inline)),
        polytrain.load(tmp_path / "elsewhere" / "saved.toml"),
    ):
        assert flowsheet.solve()["K1.polytropic_head"] == pytest.approx(true_point(10000, 0.25)[1])


def table(*rows, columns=("speed", "flow [m3/s]", "head [kJ/kg]", "efficiency")):
    return {"curves": {"columns": list(columns), "rows": list(rows)}, "reference": REFERENCE}


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        (table([9000, 1, 50, 0.8]), "two flows at least"),
        (table([9000, 1, 50, 0.8], [9000, 2, -4, 0.8]), "row 2: .* must be above 0"),
        (table([9000, 1, 50, 0.8], [9000, 2, 40, 1.2]), "row 2: .*efficiency is 120 %"),
        (table([100, 1, 50, 0.8], [100, 2, 40, 0.8]), "relative speeds; give .* map_speed"),
        (table([1, 2], columns=["x", "y"]), "no column for flow"),
        (
            table([1, 50, 1], [2, 40, 1], columns=["flow [m3/s]", "head [kJ/kg]", "power [kW]"]),
            "check the units",
        ),
        ({"curves": curves(FLOWS[1], RISES[0], WORKS[0])}, "give reference"),
        (
            {"curves": curves(), "efficiency_curves": curves(speeds=[8000])},
            "9000 rpm has a head but no efficiency",
        ),
        ({"curves": curves(), "guide_vane_angle": 20}, "curves for 0° alone"),
        ({"curves": "map.csv"}, "read_table"),
    ],
)
def test_unusable_curves_are_refused_with_the_cause(inputs, cause):
    with pytest.raises(InputError, match=cause):
        Mapped(**inputs)


@pytest.mark.parametrize("cell", ["4S", ""])
def test_a_bad_cell_in_a_curve_is_reported(cell):
    unit = Mapped(**table([9000, 1, 50, 0.8], ["", 1.5, cell, 0.8], ["", 1.8, 44, 0.8], ["", 2, 40, 0.8]))
    assert "row 2 was left out" in next(run(unit, None, 1.5).warnings())


@pytest.mark.for_mutants
def test_a_point_tested_on_colder_gas_is_referred_by_the_root_of_the_temperature():
    gas = PerfectGas(287.0, 1.4)
    point = MapPoint(at_pt(gas, 2e5, 250.0), 9000.0, 5.0, 40e3, 0.8)
    row = [column.cells[0] for column in referred([point], at_pt(gas, 1e5, 360.0)).columns]
    assert row == pytest.approx([0.0, 9000 * 1.2, 5 * 287 * 250 / 2e5 * 1.2, 40e3 * 1.44, 0.8])


def on_a_shaft(stage, speed, flow):
    units = {
        "main": Shaft(speed=speed),
        "inlet": feed(PERFECT_AIR, flow=flow),
        "K": stage,
        "outlet": Product(),
    }
    return Flowsheet(units, ["inlet -> K -> outlet"]).solve()


@pytest.mark.for_mutants
def test_the_mechanical_loss_comes_off_a_map_s_shaft_power():
    columns = ["speed [rpm]", "flow [m3/s]", "polytropic head [J/kg]", "shaft power [W]"]
    rows = [[10000, flow, head(flow), DENSITY * flow * head(flow) / 0.8 + 20e3] for flow in (6, 7, 8, 9, 10)]
    stage = Mapped(
        shaft="main",
        curves={"columns": columns, "rows": rows},
        reference={"gas": PERFECT_AIR, "pressure": 1e5, "temperature": 300.0},
        mechanical_loss=20e3,
    )
    assert on_a_shaft(stage, 10000.0, 8 * DENSITY)["K.polytropic_efficiency"] == pytest.approx(0.8)
