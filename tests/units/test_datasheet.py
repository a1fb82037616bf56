"""A machine from its datasheet: what was stated comes back, and the rest follows the laws of similarity."""

import math
import pickle
import random
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI

import polytrain as pt
from tests import commands
from tests.trains import NATURAL_GAS, PERFECT_AIR, assert_balanced, line

PLANTS = Path(__file__).parent.parent / "plants"
SUCTION = {"gas": "nitrogen", "pressure": 1.2e5, "temperature": 300.0, "flow": 10.0}
RATED = SUCTION | {"outlet_pressure": 7e5, "shaft_power": 2.35e6, "water_temperature": 298.0}


def machine(rated=(), specs=(), **inputs):
    stated = {key: value for key, value in (RATED | dict(rated)).items() if value is not None}
    unit = pt.Datasheet(rated=stated, **{"intercoolers": 2, **inputs})
    feed = {key: value for key, value in stated.items() if key in pt.Feed.declared}
    return line(specs, inlet=pt.Feed(**feed), K=unit)


def test_air_compressor_returns_its_point_and_surges_at_its_turndown():
    train = pt.load(PLANTS / "datasheet-air.toml")
    rated, least = train.solve(), train.solve({"inlet.flow": "75000 Nm3/h dry"})
    assert (rated["total.shaft_power"], rated["MAC.guide_vane_angle"]) == pytest.approx(
        (8e6, 0), rel=1e-7, abs=1e-4
    )
    assert rated["total.turndown"] == pytest.approx(0.25, abs=1e-4)
    assert least["total.flow_to_surge"] == pytest.approx(0, abs=1e-5)
    assert rated["MAC.power_band"] < 1e-6 < 0.03 < least["MAC.power_band"]
    assert "interstage_pressures" in rated["MAC.assumed"]
    assert "impellers" not in rated["MAC.assumed"]


def test_gas_compressor_returns_its_speed_and_surge_flow():
    result = pt.load(PLANTS / "datasheet-gas.toml").solve()
    assert result["K.speed"] == pytest.approx(12361, rel=1e-7)
    assert result["K.polytropic_efficiency"] == pytest.approx(0.8349)
    assert result["total.flow_to_surge"] == pytest.approx(1 - 7567 / 9028, abs=1e-5)
    assert result["K.assumed"].startswith("impellers: ")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_sound_datasheet_comes_back(seed):
    rng = random.Random(seed)
    gas = rng.choice(["air", "CO2", "oxygen", "hydrogen", NATURAL_GAS])
    coolers, ratio = rng.randint(0, 2), rng.uniform(1.3, 1.5) if gas == "hydrogen" else rng.uniform(1.8, 2.4)
    rated = {
        "gas": gas,
        "flow": f"{rng.uniform(2e4, 9e4)} Nm3/h",
        "pressure": rng.uniform(1e5, 3e5),
        "shaft_power": None,
    }
    rated |= {
        "outlet_pressure": None,
        "pressure_ratio": ratio ** (coolers + 1),
        "polytropic_efficiency": rng.uniform(0.72, 0.86),
    }
    inputs = {"intercoolers": coolers, "geared": rng.random() < 0.5, "aftercooler": rng.random() < 0.5}
    first = machine(rated, **inputs).solve()
    assert first["total.pressure_ratio"] == pytest.approx(rated["pressure_ratio"], rel=1e-7)
    assert_balanced(first)
    by_power = rated | {"polytropic_efficiency": None, "shaft_power": first["total.shaft_power"]}
    assert machine(by_power, **inputs).solve()["K.polytropic_efficiency"] == pytest.approx(
        rated["polytropic_efficiency"], rel=1e-7
    )


def test_uncooled_perfect_gas_against_the_closed_form():
    rated = {"gas": PERFECT_AIR, "outlet_pressure": 3.6e5, "shaft_power": None, "water_temperature": None}
    result = machine(rated | {"outlet_temperature": 440.0}, intercoolers=0).solve()
    assert result["K.polytropic_efficiency"] == pytest.approx(math.log(3) / 3.5 / math.log(440 / 300))
    assert result["total.power"] == pytest.approx(10 * 1004.5 * 140)


def test_isothermal_efficiency_is_on_the_gibbs_energy():
    result = machine({"shaft_power": None, "isothermal_efficiency": 0.72}).solve()
    low, high = (PropsSI("G", "P", p, "T", 300, "Nitrogen") for p in (1.2e5, 7e5))
    assert result["total.power"] == pytest.approx(10 * (high - low) / 0.72, rel=1e-6)


def test_whatever_else_is_known_is_used():
    known = {
        "interstage_pressures": [2.3e5, 4.1e5],
        "pinion_speeds": [11000, 16000],
        "speed": 2980,
        "mechanical_loss": 6e4,
    }
    known |= {"cooled_temperature": 309.0, "cooler_pressure_drop": 5e3, "water_flow": 40.0}
    result = machine(known, geared=True, diameters=[0.6, 0.57, 0.38]).solve()
    expected = {
        "K.K1.outlet.pressure": 2.3e5,
        "K.K2.outlet.pressure": 4.1e5,
        "K.K3.inlet.pressure": 4.05e5,
        "K.K3.inlet.temperature": 309,
        "K.K2.tip_speed": math.pi * 0.57 * 11000 / 60,
        "K.K3.speed": 16000,
        "total.power": 2.29e6,
        "outlet.pressure": 7e5,
    }
    assert {path: result[path] for path in expected} == pytest.approx(expected, rel=1e-7)
    assert result["K.E1.water_flow"] + result["K.E2.water_flow"] == pytest.approx(40)


@pytest.mark.slow
def test_surge_choke_and_rise_come_back():
    train = machine({"surge_flow": 8.0, "choke_flow": 11.5, "rise_to_surge": 0.15})
    result = train.solve()
    assert (result["total.flow_to_surge"], result["total.flow_to_choke"]) == pytest.approx(
        (0.2, 0.15), abs=2e-4
    )
    assert train.solve({"inlet.flow": 8.0})["outlet.pressure"] == pytest.approx(1.15 * 7e5, rel=2e-4)


@pytest.mark.parametrize("control", ["speed", "guide_vanes", "throttle"])
def test_turndown_comes_back_under_each_control(control):
    assert machine({"turndown": 0.22}, control=control).solve()["total.turndown"] == pytest.approx(
        0.22, abs=2e-4
    )


def test_further_point_bends_the_curves():
    specs = [pt.Spec("K.guide_vane_angle", "outlet.pressure", 7e5)]
    inputs, day = {"geared": True, "specs": specs}, {"inlet.flow": 8.5, "inlet.temperature": 290.0}
    power = 1.02 * machine(**inputs).solve(day)["total.shaft_power"]
    point = {"flow": 8.5, "temperature": 290.0, "outlet_pressure": 7e5, "shaft_power": power}
    bent = machine(points=[point], **inputs)
    assert bent.solve(day)["total.shaft_power"] == pytest.approx(power, rel=3e-3)
    assert bent.solve()["total.shaft_power"] == pytest.approx(2.35e6)
    beyond = machine(points=[point | {"shaft_power": 0.85 * power}], **inputs).solve()
    assert {"datasheet_missed", "datasheet_unusual"} & {warning.code for warning in beyond.warnings}


@pytest.mark.parametrize("factor", [0.97, 1.02])
def test_the_power_of_a_further_point_does_not_move_the_surge_line(factor):
    usual = machine(geared=True, specs=[pt.Spec("K.guide_vane_angle", "outlet.pressure", 7e5)])
    power = factor * usual.solve({"inlet.flow": 8.5})["total.shaft_power"]
    bent = machine(geared=True, points=[{"flow": 8.5, "outlet_pressure": 7e5, "shaft_power": power}])
    assert bent.solve()["K.K1.surge_flow"] == pytest.approx(usual.solve()["K.K1.surge_flow"], rel=1e-6)


def test_a_further_point_beyond_the_usual_surge_line_moves_it():
    specs = [pt.Spec("K.speed", "outlet.pressure", 7e5)]
    assert machine(specs=specs).solve({"inlet.flow": 6.5})["total.surge_margin"] < 0
    result = machine(specs=specs, points=[{"flow": 6.5, "outlet_pressure": 7e5}]).solve({"inlet.flow": 6.5})
    assert result["total.surge_margin"] == pytest.approx(0.01, abs=2e-3)


def test_a_point_that_repeats_the_gas_keeps_its_humidity():
    point, humid = {"flow": 8.5, "outlet_pressure": 7e5}, {"relative_humidity": 0.8}
    angles = [
        machine(humid, points=[point | {"guide_vane_angle": 30} | gas], geared=True).solve(
            {"inlet.flow": 8.5, "K.guide_vane_angle": 30}
        )["outlet.pressure"]
        for gas in ({}, {"gas": "N2"})
    ]
    assert angles == pytest.approx([7e5, 7e5], rel=2e-3)
    assert angles[0] == angles[1]


def test_a_speed_in_per_cent_is_of_the_rated_one():
    point = {"flow": 8.5, "outlet_pressure": 7e5, "speed": "98 %"}
    unit = machine({"speed": 9000}, speed="95 %", points=[point]).units["K"]
    assert (unit.speed, unit.points[0].speed) == pytest.approx((8550, 8820))


def test_a_speed_in_rpm_warns_unless_the_rated_one_is_known():
    def codes(train, speed):
        return [warning.code for warning in train.solve({"K.speed": speed}).warnings]

    assert codes(machine(geared=True), "1500 rpm") == ["datasheet_speed_assumed"]
    assert codes(machine(geared=True), "101 %") == []
    assert codes(machine({"speed": 1490}, geared=True), "1500 rpm") == []


def test_the_water_flow_can_be_found_without_a_first_value():
    train = machine({"water_flow": 40.0}, specs=[pt.Spec("K.water_flow", "K.E1.outlet.temperature", 308.0)])
    result = train.solve()
    assert result["K.E1.water_flow"] + result["K.E3.water_flow"] == pytest.approx(result["K.water_flow"])
    assert result["K.water_flow"] < 40


def test_similar_points_have_one_ratio():
    rated = {
        "gas": PERFECT_AIR,
        "outlet_pressure": 3e5,
        "shaft_power": 1.25e6,
        "water_temperature": None,
        "speed": 9000,
    }
    train = machine(rated, intercoolers=0)
    base = train.solve({"inlet.flow": 9.0})
    warm = train.solve(
        {"inlet.flow": 9.0 * 2 / 1.1, "inlet.pressure": 2.4e5, "inlet.temperature": 363.0, "K.speed": 9900}
    )
    for path in ("total.pressure_ratio", "K.polytropic_efficiency", "total.surge_margin"):
        assert warm[path] == pytest.approx(base[path], rel=1e-9)


def test_stages_rematch_with_speed_and_cooling():
    train = machine({"speed": 9000})

    def last_over_first(changes):
        result = train.solve(changes)
        return result["K.K5.flow_coefficient"] / result["K.K1.flow_coefficient"]

    slow = last_over_first({"K.speed": 8100, "inlet.flow": 8.0})
    for changes in ({"K.fouling": 0.4}, {"K.water_temperature": 310.0}, {"K.water_flow": 10.0}):
        assert last_over_first(changes) > 1.005 * last_over_first({})
    assert slow > 1.1 * last_over_first({})


@pytest.mark.parametrize("kind", ["recycle", "blow_off"])
def test_its_own_valve_holds_the_margin(kind):
    train = machine(specs=[pt.Spec("K.speed", "outlet.pressure", 7e5)], anti_surge=kind)
    result = train.solve({"inlet.flow": None, "outlet.flow": 4.0})
    assert result["total.surge_margin"] == pytest.approx(0.1)
    assert result["K.K1.inlet.mass_flow"] == pytest.approx(4 + result["K.anti_surge.mass_flow"])
    for path in ("total.turndown", "K.total.turndown"):
        assert result[path] == pytest.approx(1 - result["K.K1.inlet.mass_flow"] / 4, rel=0.01)


def test_a_valve_outside_protects_the_whole_machine():
    train = machine(aftercooler=True, rated={"shaft_power": 2.4e6})
    units = {**train.units, "valve": pt.AntiSurge(protects=["K"], margin=0.12)}
    result = pt.Flowsheet(units, [*train.connections, "K -> valve -> K"]).solve({"inlet.flow": 5.0})
    assert min(result[f"K.K{n}.surge_margin"] for n in range(1, 6)) == pytest.approx(0.12)


@pytest.mark.slow
def test_rich_gas_drops_liquid_and_still_comes_back():
    gas = {"C1": 60, "C3": 20, "nC4": 12, "nC5": 8}
    result = machine(
        {"gas": gas, "pressure": 5e5, "temperature": 320.0, "outlet_pressure": 45e5, "shaft_power": 2.2e6},
        intercoolers=1,
    ).solve()
    assert result["total.condensate"] > 0.5
    assert (result["outlet.pressure"], result["total.shaft_power"]) == pytest.approx((45e5, 2.2e6), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rated", "inputs", "cause"),
    [
        ({"shaft_power": 1.4e6}, {}, "below the isothermal power"),
        ({"shaft_power": 1.7e6}, {}, "even stages without loss"),
        ({"shaft_power": 2.35e7}, {}, "stages of only 30%"),
        ({"polytropic_efficiency": 0.6}, {}, "for bearings and gears"),
        ({"outlet_pressure": 1e5}, {}, "must rise"),
        ({"interstage_pressures": [4e5, 3e5]}, {}, "must rise"),
        ({"surge_flow": 11.0}, {}, "below the rated flow"),
        ({"surge_flow": 9.8, "turndown": 0.6}, {}, "no usual centrifugal machine"),
        ({"water_temperature": None}, {}, "needs rated.water_temperature"),
        ({"speed": 3000}, {"diameters": [0.5] * 4}, "tip speed squared"),
        ({"water_flow": 2.0}, {}, "rated.water_flow: so little"),
        ({"mechanical_loss": 3e6}, {}, "rated.mechanical_loss is 128%"),
        ({"barometer": "0 barg"}, {}, "write it as absolute"),
        ({}, {"points": [{"flow": 9.0, "outlet_pressure": 1e5}]}, "above its suction"),
        ({}, {"points": [{"flow": 9.0, "outlet_pressure": 7e5, "shaft_power": 2.1e3}]}, "power of point 1"),
        ({}, {"impellers": 2}, "at least 3 impellers"),
        ({"gas": "propane", "pressure": 20e5, "outlet_pressure": 40e5}, {}, "liquid"),
    ],
)
def test_contradictions_are_refused_with_their_cause(rated, inputs, cause):
    with pytest.raises(pt.InputError, match=cause):
        machine(rated, **inputs)


@pytest.mark.parametrize(("site", "barometer"), [(6.5e4, None), (1e5, 6.5e4)])
def test_gauge_pressures_count_from_the_datasheets_barometer_on_any_day(site, barometer, tmp_path):
    # Counted from one atmosphere, this power would be too low for the volume flow.
    suction = {"gas": "air", "temperature": 303.0, "flow": "60000 m3/h"}
    rated = {"pressure": "0 barg", "outlet_pressure": "3.5 barg", "interstage_pressures": ["1 barg"]}
    rated |= {"shaft_power": 2.9e6, "water_temperature": 301.0, "barometer": barometer}
    units = {
        "inlet": pt.Feed(pressure=6.5e4, **suction),
        "K": pt.Datasheet(rated=suction | rated, intercoolers=1, impellers=4),
        "outlet": pt.Product(),
    }
    train = pt.Flowsheet(units, ["inlet -> K -> outlet"], ambient=pt.Ambient(pressure=site))
    pt.save(other_day := train.changed({"ambient.pressure": 7e4}), tmp_path / "case.toml")
    for case in (train, other_day, pt.load(tmp_path / "case.toml")):
        result = case.solve()
        found = [result[path] for path in ("outlet.pressure", "K.E2.inlet.pressure", "total.shaft_power")]
        assert found == pytest.approx([4.15e5, 1.65e5, 2.9e6])
    assert pt.unfold(other_day).solve()["outlet.pressure"] == pytest.approx(4.15e5)


def test_changes_inside_survive_saving_pickling_and_unfolding(tmp_path):
    train = machine({"turndown": 0.2}).changed({"K.K2.head_factor": 0.95, "K.E1.water_temperature": 303.0})
    power = train.solve()["total.shaft_power"]
    assert power < 0.999 * 2.35e6
    pt.save(train, tmp_path / "case.toml")
    assert commands.polytrain("unfold", tmp_path / "case.toml", "--out", tmp_path / "inside.toml").status == 0
    assert "datasheet" not in (tmp_path / "inside.toml").read_text("utf-8")
    for again in (
        pt.load(tmp_path / "case.toml"),
        pt.load(tmp_path / "inside.toml"),
        pickle.loads(pickle.dumps(train)),
    ):
        assert again.solve()["total.shaft_power"] == pytest.approx(power, rel=1e-8)


def test_calibration_finds_fouling_and_efficiency(tmp_path):
    train, true = machine({"speed": 9000}), {"K.fouling": 0.3, "K.efficiency_factor": 0.97}
    pt.save(train, tmp_path / "case.toml")
    paths = {
        "inlet.flow": "kg/s",
        "K.speed": "rpm",
        "outlet.pressure": "Pa",
        "outlet.temperature": "K",
        "total.shaft_power": "W",
    }
    results = [
        train.solve(true | {"inlet.flow": flow, "K.speed": speed})
        for flow, speed in ((9, 9000), (10, 9100), (9.5, 8900))
    ]
    rows = [
        [f"{path} [{unit}]" for path, unit in paths.items()],
        *([repr(result[path]) for path in paths] for result in results),
    ]
    (tmp_path / "log.csv").write_text("\n".join(map(",".join, rows)))
    fit = "".join(f'"{path}" = {{}}\n' for path in true)
    (tmp_path / "fit.toml").write_text(f'format = 1\ncase = "case.toml"\ndata = "log.csv"\n[fit]\n{fit}')
    fitted = pt.calibrate(tmp_path / "fit.toml").flowsheet.solve()
    assert {path: fitted[path] for path in true} == pytest.approx(true, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "command"), [("datasheet", "run"), ("plant", "run"), ("duty", "staging")])
def test_new_files_work_as_written_and_overwrite_nothing(kind, command, tmp_path):
    assert commands.polytrain("new", kind, "--out", tmp_path).status == 0
    file = tmp_path / f"{kind}.toml"
    assert commands.polytrain(command, file, "--json").json["warnings"] == []
    file.write_text("mine")
    assert commands.polytrain("new", kind, file).status == 2
    assert file.read_text() == "mine"


def test_the_line_through_the_rated_point_is_at_zero_degrees():
    train = machine(geared=True, specs=[pt.Spec("K.guide_vane_angle", "outlet.pressure", 7e5 + 0.01)])
    assert pt.train_map(train, points=2).lines[0].label == "1490 rpm, 0°"


@pytest.mark.for_mutants
def test_a_datasheet_s_outlet_temperature_is_met_behind_intercoolers():
    result = machine({"shaft_power": None, "outlet_temperature": 395.0}).solve()
    assert result["K.outlet.temperature"] == pytest.approx(395.0)


@pytest.mark.for_mutants
def test_a_further_point_given_by_its_head_is_met():
    rated = {"outlet_pressure": None, "polytropic_head": 60e3, "shaft_power": 0.76e6, "speed": 10000.0}
    point = {"flow": 9.0, "polytropic_head": 62.5e3, "speed": 10000.0}
    train = machine(rated | {"water_temperature": None}, intercoolers=0, points=[point])
    assert train.solve({"inlet.flow": 9.0})["K.polytropic_head"] == pytest.approx(62.5e3, rel=2e-3)


@pytest.mark.for_mutants
def test_a_datasheet_says_where_it_put_its_intercooler():
    result = machine(intercoolers=1, impellers=4).solve()
    assert result["K.K3.inlet.temperature"] < result["K.K2.outlet.temperature"] - 50
    assert "intercoolers follow impeller 2" in result["K.assumed"]


def test_what_was_assumed_rebuilds_the_same_machine_when_it_is_given():
    train = machine(geared=True)
    assumed = {each.path.removeprefix("K."): each.value for each in train.solve().assumptions}
    keys = ("impellers", "diameters", "rated.pinion_speeds", "rated.speed", "rated.cooled_temperature")
    stated = train.changed({f"K.{key}": assumed[key] for key in keys})
    assert assumed["rated.cooled_temperature"] == 306.0
    assert not {f"K.{key}" for key in keys} & {each.path for each in stated.solve().assumptions}
    off = {"inlet.flow": 9.0}
    assert stated.solve(off)["outlet.pressure"] == pytest.approx(train.solve(off)["outlet.pressure"])


@pytest.mark.parametrize(
    ("path", "named", "value"),
    [("rated.cooled_temperature", "E1.outlet_temperature", 300.0), ("diameters", "K1.diameter", 0.7)],
)
def test_an_input_that_redefines_the_datasheet_names_one_that_changes_the_machine(path, named, value):
    train = machine(geared=True, impellers=3)
    assert named in train.units["K"].redefined_by(path)
    assert train.units["K"].redefined_by(named) is None
    assert train.solve({f"K.{named}": value})["outlet.pressure"] > 1.01 * 7e5
