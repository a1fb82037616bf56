"""Derivatives against the closed forms of a perfect gas."""

import math
import random

import pytest

from polytrain import Cooler, Flowsheet, InputError, Machine, SolveError, Spec, Stage, load
from tests.commands import EXAMPLES
from tests.trains import PERFECT_AIR, feed, line, stage

R, K = PERFECT_AIR["gas_constant"], PERFECT_AIR["isentropic_exponent"]
CP = R * K / (K - 1)


def one_stage(ratio=2.0, efficiency=0.8, specs=(), **suction):
    return line(specs, inlet=feed(PERFECT_AIR, **suction), K1=stage(ratio, efficiency))


def power_slopes(flow=10.0, temperature=300.0, ratio=2.0, efficiency=0.8):
    """Of P = G cp T (ratio^n − 1) with n = (k − 1)/(k η), by each of the four."""
    n = (K - 1) / (K * efficiency)
    heat = flow * CP * temperature
    power = heat * (ratio**n - 1)
    by_efficiency = -heat * ratio**n * math.log(ratio) * n / efficiency
    return [power / flow, power / temperature, heat * n * ratio ** (n - 1), by_efficiency]


@pytest.mark.parametrize("seed", range(5))
def test_slopes_of_the_power(seed):
    draw = random.Random(seed).uniform
    flow, temperature, ratio, efficiency = draw(0.1, 90), draw(200, 400), draw(1.1, 4), draw(0.6, 0.95)
    result = one_stage(ratio, efficiency, flow=flow, temperature=temperature).solve()
    inputs = ["inlet.flow", "inlet.temperature", "K1.pressure_ratio", "K1.polytropic_efficiency"]
    found = result.sensitivities(["total.power", "outlet.pressure"], inputs)
    assert found.matrix[0] == pytest.approx(power_slopes(flow, temperature, ratio, efficiency), rel=1e-6)
    assert found.matrix[1] == pytest.approx([0, 0, 1e5, 0], abs=1e-3)
    assert found.to_frame().loc["total.power", "inlet.flow"] == found["total.power", "inlet.flow"]
    assert found.warnings == ()


def test_a_flow_keeps_its_basis_and_a_gauge_pressure_its_place():
    result = one_stage(flow="20000 Nm3/h", pressure="0 barg").solve()
    found = result.sensitivities(["inlet.mass_flow", "outlet.pressure"], ["inlet.flow", "inlet.pressure"])
    assert found["inlet.mass_flow", "inlet.flow"] == pytest.approx(8.314462618 / R, rel=1e-8)
    assert found.units["inlet.mass_flow", "inlet.flow"] == ("kg/s", "mol/s")
    assert found["outlet.pressure", "inlet.pressure"] == pytest.approx(2.0, rel=1e-8)


def test_a_target_is_an_input_and_what_it_finds_an_output():
    result = one_stage(specs=[Spec("K1.pressure_ratio", "outlet.pressure", "3 bar")]).solve()
    found = result.sensitivities(["total.power", "K1.pressure_ratio"], ["outlet.pressure", "inlet.pressure"])
    by_ratio = power_slopes(ratio=3.0)[2]
    assert found.matrix.ravel() == pytest.approx([by_ratio / 1e5, -3 * by_ratio / 1e5, 1e-5, -3e-5], rel=1e-5)
    with pytest.raises(InputError, match=r"vary its target outlet\.pressure"):
        result.sensitivities("total.power", "K1.pressure_ratio")


def test_inputs_and_targets_inside_a_machine():
    inner = one_stage(specs=[Spec("K1.pressure_ratio", "K1.outlet.pressure", "3 bar")])
    result = line(inlet=feed(PERFECT_AIR), M=Machine(case=inner)).solve()
    found = result.sensitivities("total.power", ["M.K1.outlet.pressure", "M.K1.polytropic_efficiency"])
    *_, by_ratio, by_efficiency = power_slopes(ratio=3.0)
    assert found.matrix[0] == pytest.approx([by_ratio / 1e5, by_efficiency], rel=1e-5)


def test_at_a_bound_the_slope_is_from_one_side():
    found = one_stage(efficiency=1.0).solve().sensitivities("total.power", "K1.polytropic_efficiency")
    assert found.matrix[0, 0] == pytest.approx(power_slopes(efficiency=1.0)[3], rel=1e-6)
    cooled = line(inlet=feed(PERFECT_AIR), E=Cooler(outlet_temperature=295.0, pressure_drop=0.0), K=stage())
    slope = cooled.solve().sensitivities("outlet.pressure", "E.pressure_drop")
    assert (slope.matrix[0, 0], slope.warnings) == (pytest.approx(-2.0, rel=1e-6), ())


def held(target, **bounds):
    return one_stage(1.5, specs=[Spec("K1.pressure_ratio", "outlet.pressure", target, **bounds)]).solve()


def test_a_kink_is_told_with_both_slopes_and_one_nearby_is_not():
    by_pressure = power_slopes()[2] / 1e5
    pair = "total.power", "outlet.pressure"
    found = held(2e5, maximum=2.0, saturate=True).sensitivities(*pair)
    assert found.kinks[pair] == pytest.approx((by_pressure, 0.0), rel=1e-5, abs=1e-6)
    assert found[pair] == found.kinks[pair][1]
    assert [warning.code for warning in found.warnings] == ["slope_at_kink"]
    for share in (3e-6, 2e-5, 5e-5, 9e-5, 1.5e-4):
        near = held(2e5 * (1 - share), maximum=2.0, saturate=True).sensitivities(*pair)
        assert (near[pair], near.warnings) == (pytest.approx(by_pressure, rel=1e-3), ())


def test_at_the_edge_of_what_can_be_solved():
    found = held(2e5, maximum=2.0000001).sensitivities("total.power", "outlet.pressure")
    assert found.matrix[0, 0] == pytest.approx(power_slopes()[2] / 1e5, rel=1e-5)
    assert [warning.code for warning in found.warnings] == ["slope_one_sided"]


def test_an_input_that_cannot_move_either_way():
    with pytest.raises(SolveError, match="has no slope"):
        held(2e5, minimum=1.9999999, maximum=2.0000001).sensitivities("total.power", "outlet.pressure")


def test_a_jump_has_no_slope():
    class Stepping(Stage):
        def evaluate(self, inlet, context):
            return super().evaluate(
                inlet._replace(mass_flow=inlet.mass_flow + (inlet.mass_flow > 10.0)), context
            )

    train = one_stage()
    units = {
        name: Stepping(**unit.given) if isinstance(unit, Stage) else unit
        for name, unit in train.units.items()
    }
    with pytest.raises(SolveError, match="jumps"):
        Flowsheet(units, train.connections).solve().sensitivities("total.power", "inlet.flow")


def test_a_recycle_valve_that_just_opens():
    train = load(EXAMPLES / "mapped-anti-surge.toml").with_specs([])
    shut = train.changed({"recycle.enabled": False, "inlet.flow": 9.0})
    edge = shut.with_specs([Spec("inlet.flow", "total.surge_margin", 0.1)]).solve()["inlet.flow"]
    found = train.solve({"inlet.flow": edge}).sensitivities("recycle.mass_flow", "inlet.flow")
    falling, rising = found.kinks["recycle.mass_flow", "inlet.flow"]
    # The valve makes up for each kilogram less, but for the slight warming of the suction.
    assert (falling, rising) == (pytest.approx(-1.0, rel=0.05), pytest.approx(0.0, abs=1e-5))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("outputs", "inputs", "words"),
    [
        ("total.powr", "inlet.temperature", "total.power"),
        ("total.power", "inlet.temprature", "temperature"),
        ("total.power", "K1.impeller.blades", "count"),
        ("total.power", "inlet.gas", "not a number"),
        ("total.power", "E1.fouling_resistance", "no value"),
        ("blow_off.limiting_stage", "inlet.temperature", "text"),
        ("total.turndown", "inlet.temperature", "surge_margin"),
        ([], "inlet.temperature", "outputs"),
    ],
)
def test_bad_paths(outputs, inputs, words):
    with pytest.raises(InputError, match=words):
        load(EXAMPLES / "main-air.toml").solve().sensitivities(outputs, inputs)
