"""Shop tests against closed forms on a perfect gas, and against trains that the solver runs directly."""

import math
import pickle
import random
import statistics

import pytest

from polytrain import Cooler, Feed, Flowsheet, Labyrinth, Product, Shaft
from polytrain.errors import InputError, SolveError
from polytrain.quantities.table import Table
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.maps import mapped_train
from polytrain.studies.measured.shop.study import evaluate_test
from polytrain.units.mapped import Mapped

R, CP = 287.0, 1004.5
AIR = {"gas_constant": R, "isentropic_exponent": 1.4}
ENDS = ("inlet.pressure [Pa]", "inlet.temperature [K]", "outlet.pressure [Pa]", "outlet.temperature [K]")
POINT = dict(zip((f"K.{end}" for end in ENDS), (1e5, 300.0, 2e5, 385.0), strict=True))
POINT |= {"flow [kg/s]": 5.0, "speed [rpm]": 1e4}
SIGMA = math.log(2) / math.log(385 / 300)
HEAD, WORK = SIGMA * R * 85, CP * 85
AS_TESTED = {"gas": AIR, "pressure": 1e5, "temperature": 300.0, "flow": 5.0, "speed": 1e4}


def table(*rows):
    return Table.from_rows(list(rows[0]), [list(row.values()) for row in rows])


def single(*changes, section=None, **inputs):
    rows = [{key: v for key, v in (POINT | change).items() if v is not None} for change in changes or [{}]]
    return evaluate_test(
        ShopTest(**{"data": table(*rows), "gas": AIR, "sections": {"K": section or {}}} | inputs)
    )


def test_head_efficiency_and_power():
    result = single({"mechanical_loss [kW]": 10, "shaft_power [kW]": 400}, mechanical_efficiency=0.98)
    values = result.points[0].values
    assert values["K.polytropic_head"] == pytest.approx(HEAD)
    assert values["K.polytropic_efficiency"] == pytest.approx(SIGMA / 3.5)
    assert values["K.isentropic_efficiency"] == pytest.approx(300 * (2 ** (1 / 3.5) - 1) / 85)
    assert values["total.isothermal_efficiency"] == pytest.approx(R * 300 * math.log(2) / WORK)
    assert values["total.shaft_power"] == pytest.approx(5 * WORK / 0.98 + 1e4)
    assert "misses the measured shaft power by +11.4%" in result.warnings[0]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_casing_heat_loss_by_factor_and_by_area():
    by_factor = single(section={"heat_loss_factor": 0.98}).points[0].values
    assert by_factor["K.power"] == pytest.approx(5 * WORK / 0.98)
    assert by_factor["K.polytropic_efficiency"] == pytest.approx(0.98 * HEAD / WORK)
    by_area = single({"K.casing_temperature [degC]": 70}, section={"casing_area": 10.0}).points[0].values
    assert by_area["K.power"] == pytest.approx(5 * WORK + 13.6 * 10 * 50)


def test_rotor_values_with_balance_line_and_seal_gas():
    flows = {"K.balance_line_flow [kg/s]": 0.25, "K.seal_gas_flow [kg/s]": 0.1, "K.seal_loss [kg/s]": 0.02}
    values = (
        single(flows | {"K.seal_gas_temperature [K]": 320}, section={"seal_gas_inward": 1}).points[0].values
    )
    mixed = (5 * 300 + 0.2 * 385 + 0.1 * 320) / 5.3
    assert values["K.rotor.mass_flow"] == pytest.approx(5.3)
    assert values["K.rotor.temperature"] == pytest.approx(mixed)
    assert values["K.rotor.polytropic_efficiency"] == pytest.approx(math.log(2) / math.log(385 / mixed) / 3.5)
    assert values["K.polytropic_efficiency"] == pytest.approx(SIGMA / 3.5)
    assert values["total.delivered_flow"] == pytest.approx(5.08)
    assert values["K.power"] == pytest.approx(CP * (5 * 85 + 0.1 * 65))


def test_flow_from_an_inlet_orifice_and_gauges_on_a_measured_barometer():
    readings = {"flow [kg/s]": None, "orifice.pressure_drop [Pa]": 3000, "ambient.pressure [kPa]": 95}
    readings |= {"K.outlet.pressure [Pa]": None, "K.outlet.pressure [barg]": 1.05}
    orifice = {"type": "inlet", "pipe_diameter": 0.5, "bore": 0.3, "flow_coefficient": 0.6}
    values = single(readings, orifice=orifice).points[0].values
    ideal = math.pi / 4 * 0.09 * math.sqrt(2 * 95e3 / (R * 293.15) * 3000)
    assert values["total.suction_flow"] == pytest.approx(0.6 * (1 - 0.436 / 1.4 * 3000 / 95e3) * ideal)
    assert values["K.outlet.pressure"] == pytest.approx(2e5)


def test_probes_are_averaged_without_the_dead_one():
    probes = {"K.outlet.temperature [K]": None, "T1 [K]": 384, "T2 [K]": 386, "T3 [K]": "Bad"}
    result = single(probes, columns={"K": {"outlet": {"temperature": ["T1", "T2", "T3"]}}})
    assert result.points[0].values["K.polytropic_head"] == pytest.approx(HEAD)


A = 1.1**2 * 300 / 310
SHORTCUTS = {
    "real-gas": (1 + A * (2 ** (1 / SIGMA) - 1)) ** SIGMA,
    "polytropic": (1 + A * (2 ** (1 / SIGMA) - 1)) ** SIGMA,
    "isothermal": 2**A,
    "isochoric": 1 + A,
    "average": (2**A + 1 + A) / 2,
    "overall": (2**A + 1 + A) / 2,
}


@pytest.mark.parametrize(("conversion", "ratio"), SHORTCUTS.items())
def test_conversions_against_zhong_chapter_8(conversion, ratio):
    hotter = {"temperature": 310.0, "speed": 11e3, "flow": 5 * 1.1 * 300 / 310, "conversion": conversion}
    result = single(guarantee=AS_TESTED | hotter)
    for values in (result.guarantee.values, result.points[0].converted):
        assert values["total.pressure_ratio"] == pytest.approx(ratio)
        assert values["total.power"] == pytest.approx(5 * WORK * 1.1**3 * 300 / 310)
    too_high = conversion in ("isothermal", "isochoric", "overall")
    assert any("conversion is for ratios" in warning for warning in result.warnings) == too_high


@pytest.mark.parametrize("correction", ["ptc10-1997", "icaamc"])
def test_a_higher_reynolds_number_raises_the_efficiency(correction):
    def efficiency(pressure):
        denser = {"pressure": pressure, "flow": 5 * pressure / 1e5, "reynolds_correction": correction}
        result = single(section={"diameter": 0.5, "exit_width": 0.02}, guarantee=AS_TESTED | denser)
        return result.points[0].converted["K.polytropic_efficiency"]

    assert efficiency(1e5) == pytest.approx(SIGMA / 3.5)
    assert 0.005 < efficiency(1e6) - SIGMA / 3.5 < 0.04


@pytest.mark.parametrize(
    ("promise", "uncertainty", "verdict"),
    [
        ({"power": 5 * WORK / 1.039, "discharge_pressure": 2e5}, {}, "met"),
        ({"power": 5 * WORK / 1.045}, {}, "not met"),
        ({"power": 5 * WORK / 1.045}, {"temperature": "0.5 K"}, "met within uncertainty"),
        ({"discharge_pressure": 2.01e5}, {}, "not met"),
        ({"discharge_pressure": 2.01e5, "head_tolerance": "2 %"}, {}, "met"),
        ({"discharge_pressure": 2.05e5, "variable_speed": True}, {}, "met"),
        ({"discharge_pressure": 2.3e5, "variable_speed": True, "flow": 5.5}, {}, "not met"),
        ({"discharge_pressure": 1.5e5, "flow": 6.0}, {}, "not shown"),
        ({"discharge_pressure": 1.98e5, "flow": 5.15}, {}, "not shown"),
        ({"discharge_pressure": 2.02e5, "flow": 4.85}, {}, "not shown"),
        ({"discharge_pressure": 1.8e5, "flow": 5.15}, {}, "met"),
        ({}, {}, None),
    ],
)
def test_verdict(promise, uncertainty, verdict):
    assert single(guarantee=AS_TESTED | promise, uncertainty=uncertainty).guarantee.verdict == verdict


def test_a_guarantee_far_from_the_test_is_refused():
    with pytest.raises(SolveError, match="100 times the test's"):
        single(guarantee=AS_TESTED | {"speed": 1e6, "conversion": "isothermal"})


def test_similarity_checks():
    section = {"diameter": 0.6, "exit_width": 0.03}
    assert single(section=section, guarantee=AS_TESTED).guarantee.similar
    faster = single(
        section=section, guarantee=AS_TESTED | {"speed": 11e3, "flow": 5.5 * 20, "pressure": 20e5}
    )
    checks = {check.name: check for check in faster.guarantee.checks}
    mach = math.pi * 0.6 * 1e4 / 60 / math.sqrt(1.4 * R * 300)
    assert checks["Mach number"][2:] == pytest.approx(
        (mach, 1.1 * mach, 1.1 * mach - 0.042, 1.1 * mach + 0.07)
    )
    assert checks["Reynolds number"].specified == pytest.approx(22 * checks["Reynolds number"].test)
    ratio = (1 + 1.21 * (2 ** (1 / SIGMA) - 1)) ** SIGMA
    assert checks["volume ratio"].test == pytest.approx((2 / ratio) ** (1 - 1 / SIGMA))
    assert [name for name, check in checks.items() if check.within] == ["flow coefficient"]
    assert sum("outside the limits of ASME PTC 10" in warning for warning in faster.warnings) == 3


def test_uncertainty_against_sampled_errors():
    stated = {"pressure": "0.3 %", "temperature": "0.4 K", "flow": "1 %", "K.outlet.temperature": "1 K"}
    found = single(uncertainty=stated).points[0].uncertainty
    noise, efficiencies, powers = random.Random(1), [], []
    for _ in range(20_000):
        ratio = 2 * noise.gauss(1, 0.0015) / noise.gauss(1, 0.0015)
        cold, hot = noise.gauss(300, 0.2), noise.gauss(385, 0.5)
        efficiencies.append(math.log(ratio) / math.log(hot / cold) / 3.5)
        powers.append(noise.gauss(5, 0.025) * CP * (hot - cold))
    assert found["K.polytropic_efficiency"] == pytest.approx(2 * statistics.stdev(efficiencies), rel=0.02)
    assert found["total.power"] == pytest.approx(2 * statistics.stdev(powers), rel=0.02)


@pytest.mark.parametrize(
    ("change", "section", "reason"),
    [
        ({"flow [kg/s]": 18000.0}, {"diameter": 0.5}, "whole disc.*per hour"),
        ({"flow [kg/s]": 300.0}, {}, "times that of the other points.*per minute"),
        ({"K.outlet.temperature [K]": 340.0}, {}, "efficiency of 158% is not credible"),
        ({"K.outlet.pressure [Pa]": 0.9e5}, {}, "do not both rise"),
        ({"K.inlet.pressure [Pa]": "I/O Timeout"}, {}, "reads 'I/O Timeout'"),
        ({"K.outlet.pressure [Pa]": 1e30}, {}, "reads 1e.30"),
        ({"speed [rpm]": 0}, {}, "speed is not above zero"),
    ],
)
def test_a_bad_point_is_kept_with_its_reason(change, section, reason):
    result = single({}, change, {"flow [kg/s]": 5.5}, section=section, guarantee=AS_TESTED)
    assert [bool(point.values) for point in result.points] == [True, False, True]
    with pytest.raises(InputError, match=reason):
        raise InputError(result.points[1].reason)
    assert result.guarantee.values["total.pressure_ratio"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("change", "inputs", "message"),
    [
        ({"flow [kg/s]": None}, {}, "no column gives flow"),
        ({"flow [kg/s]": None, "flow": 5.0}, {}, "has no unit"),
        ({"K.casing_temperature [K]": 330}, {}, "give the casing_area"),
        ({"gas.N2": 100}, {}, "either as gas"),
        ({}, {"columns": {"K.inlet.presure": "speed"}}, "did you mean 'K.inlet.pressure'"),
        ({}, {"uncertainty": {"temperature": "1 %"}}, "give degrees"),
        ({}, {"uncertainty": {"presure": "1 %"}}, "did you mean 'pressure'"),
        ({}, {"guarantee": AS_TESTED | {"sections": {"K2": {}}}}, "unknown section"),
        ({"K.outlet.temperature [K]": 290}, {}, "no point can be evaluated"),
    ],
)
def test_bad_input_names_its_cause(change, inputs, message):
    with pytest.raises(InputError, match=message):
        single(change, **inputs)


def test_a_row_of_means_is_no_test_point():
    result = single({"Point": "A"}, {"Point": "Average"})
    assert [point.reason for point in result.points] == ["", "it sums up other rows"]


def by_hand(gas, pressure, temperature, flow, speed):
    """Two sections with curved characteristics on a perfect gas, cooled between; no solver is used."""
    (constant, exponent), readings, power = gas, {"flow [kg/s]": flow, "speed [rpm]": speed}, 0.0
    cp = constant * exponent / (exponent - 1)
    for name, design_flow in (("K1", 4.3), ("K2", 2.25)):
        x = flow * constant * temperature / pressure / (design_flow * speed / 1e4) - 1
        head, efficiency = 6e-4 * speed**2 * (1 - 0.5 * x - x**2), 0.82 - 0.6 * x**2
        hot = temperature + head / efficiency / cp
        high = pressure * (hot / temperature) ** (efficiency * cp / constant)
        readings |= dict(
            zip((f"{name}.{end}" for end in ENDS), (pressure, temperature, high, hot), strict=True)
        )
        pressure, power = high, power + flow * head / efficiency
    return readings, pressure, power


def test_a_test_on_air_converts_to_a_point_on_another_gas_that_it_was_never_told():
    rows = [by_hand((R, 1.4), 1e5, 300.0, 4.2 + 0.2 * step, 1e4)[0] for step in range(9)]
    _, pressure, power = by_hand((189.0, 1.29), 2e5, 310.0, 12.5, 8300)
    gas = {"gas_constant": 189.0, "isentropic_exponent": 1.29}
    site = {"gas": gas, "pressure": 2e5, "temperature": 310.0, "flow": 12.5, "speed": 8300}
    guarantee = site | {"cooled_temperature": 310.0}
    test = ShopTest(data=table(*rows), gas=AIR, sections={"K1": {}, "K2": {}}, guarantee=guarantee)
    values = evaluate_test(test).guarantee.values
    assert (values["total.discharge_pressure"], values["total.power"]) == pytest.approx(
        (pressure, power), rel=2e-4
    )


def machine(flow, head):
    """Straight curves under the fan laws, so that a conversion between any two conditions is exact."""
    rows = [[0.4 * flow, 1.2 * head, 0.74], [1.6 * flow, 0.8 * head, 0.84]]
    curves = {"columns": ["flow [m3/s]", "head [J/kg]", "efficiency [-]"], "rows": rows}
    return Mapped(curves=curves, map_speed=9000, shaft="main")


def two_sections(leaky):
    units = {
        "main": Shaft(speed=9000),
        "inlet": Feed(gas="air", relative_humidity=0.9, pressure=1e5, temperature=300.0, flow=6.0),
        "K1": machine(5.2, 75e3),
        "E1": Cooler(outlet_temperature=300.0, pressure_drop=4e3),
        "K2": machine(2.5, 65e3),
        "outlet": Product(),
    }
    chains = ["inlet -> K1 -> E1 -> K2 -> outlet"]
    if leaky:
        units["drum"] = Labyrinth(diameter=0.4, clearance=6e-4, teeth=12)
        chains.append("K2 -> drum -> K1")
    return Flowsheet(units, chains)


def run_test(train, speeds=(9000,), **inputs):
    rows = []
    for speed, flow in ((speed, flow) for speed in speeds for flow in (4.5, 5.3, 6.0, 6.7, 7.5)):
        result = train.solve({"inlet.flow": flow * speed / 9000, "main.speed": speed})
        row = {f"{name}.{end}": result[f"{name}.{end.split()[0]}"] for name in ("K1", "K2") for end in ENDS}
        row |= {"K1.inlet.temperature [K]": 300.0, "speed [rpm]": speed, "relative_humidity [%]": 90}
        row["flow [kg/s]"] = result["outlet.mass_flow" if inputs.get("flow_at") else "inlet.mass_flow"]
        rows.append(
            row | ({"K2.balance_line_flow [kg/s]": result["drum.leakage"]} if "drum" in train.units else {})
        )
    sections = {"K1": {}, "K2": {"balance_line_to": "K1"}}
    return evaluate_test(ShopTest(data=table(*rows), gas="air", sections=sections, **inputs))


SITE = {"gas": "nitrogen", "pressure": 1.3e5, "temperature": 285.0, "flow": 8.0}
SPECIFIED = SITE | {"speed": 9400, "sections": {"K2": {"temperature": 315.0, "pressure_drop": 4e3}}}
AT_SITE = {f"inlet.{key}": value for key, value in SITE.items()}
AT_SITE |= {"inlet.relative_humidity": None, "main.speed": 9400, "E1.outlet_temperature": 315.0}


@pytest.mark.slow
@pytest.mark.parametrize(("leaky", "tolerance"), [(False, 1e-6), (True, 3e-4)])
@pytest.mark.parametrize("flow_at", [{}, {"flow_at": "discharge"}])
def test_humid_air_test_converts_to_what_the_solver_finds_on_nitrogen(leaky, tolerance, flow_at):
    train = two_sections(leaky)
    result = run_test(train, guarantee=SPECIFIED | flow_at, **flow_at)
    tested, direct = train.solve(), train.solve(AT_SITE)
    assert tested["E1.condensate"] > 0.02
    for ours, theirs in (("K2.condensate", "E1.condensate"), ("total.suction_flow", "inlet.mass_flow")):
        assert result.points[2].values[ours] == pytest.approx(tested[theirs], abs=10 * tolerance)
    for path in (
        "total.power",
        "total.discharge_pressure",
        "total.isothermal_efficiency",
        "K2.outlet.temperature",
    ):
        assert result.points[2].values[path] == pytest.approx(tested[path], rel=tolerance)
        assert result.guarantee.values[path] == pytest.approx(direct[path], rel=tolerance)
    point = result.points[1].converted
    again = train.solve(AT_SITE | {"inlet.flow": point["total.suction_flow"]})
    assert point["total.discharge_pressure"] == pytest.approx(again["outlet.pressure"], rel=tolerance)


def test_variable_speed_finds_the_speed_of_the_solver():
    train = two_sections(False)
    pressure = train.solve(AT_SITE | {"main.speed": 9600})["outlet.pressure"]
    result = run_test(train, guarantee=SPECIFIED | {"variable_speed": True, "discharge_pressure": pressure})
    assert result.guarantee.values["total.speed"] == pytest.approx(9600, rel=1e-6)


def test_cooler_loss_scales_with_flow_squared_over_density():
    same = {"gas": "air", "relative_humidity": 0.9, "temperature": 300.0, "speed": 9000}
    result = run_test(
        two_sections(False), guarantee=same | {"pressure": 1e5, "flow": 6.0, "cooled_temperature": 300}
    )
    for point in result.points:
        assert point.converted["K2.inlet.pressure"] == pytest.approx(point.values["K2.inlet.pressure"])
    denser = {"relative_humidity": 0.45, "pressure": 2e5, "flow": 12.0, "cooled_temperature": 300}
    values = run_test(two_sections(False), guarantee=same | denser).guarantee.values
    assert values["K1.outlet.pressure"] - values["K2.inlet.pressure"] == pytest.approx(8e3, rel=0.03)


def test_points_at_two_speeds_become_a_train_that_repeats_them():
    train = two_sections(False)
    mapped = mapped_train(run_test(train, speeds=(8000, 9000)))
    for overrides in ({"inlet.flow": 5.3, "main.speed": 9000}, {"inlet.flow": 5.6, "main.speed": 8500}):
        found = mapped.solve(
            overrides | {"K2_cooler.reference_flow": None, "K2_cooler.reference_density": None}
        )
        for path in ("outlet.pressure", "total.power"):
            assert found[path] == pytest.approx(train.solve(overrides)[path], rel=1e-3)


def test_a_reading_of_zero_still_carries_its_uncertainty():
    result = single({"mechanical_loss [kW]": 0}, uncertainty={"mechanical_loss": "5 kW"})
    assert result.points[0].uncertainty["total.shaft_power"] == pytest.approx(5e3)


@pytest.mark.parametrize("stated", [{"temperature": "500 K"}, {"flow": "100 %"}])
def test_an_uncertainty_as_large_as_its_reading_is_refused(stated):
    with pytest.raises(InputError, match="as large as its readings"):
        single(uncertainty=stated)
