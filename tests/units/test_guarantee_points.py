"""Guarantee points are met or named, and never bend a machine into an unstable one."""

import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import polytrain as pt
from polytrain.show.views import view_of
from polytrain.units.datasheet.family import Family, common_bends, stage_by_stage
from polytrain.units.datasheet.fitting import CHOKE, SURGE, Figure, Problem, Reading, Trial
from polytrain.units.datasheet.running import Setting
from tests.trains import NATURAL_GAS, line

pytestmark = pytest.mark.slow
FOLDER = Path(__file__).parent / "datasheets"


def assert_physical(train, name, control, flow, pressure):
    """On each line the pressure rises to surge; at one pressure the control closes steadily as flow falls."""
    path, free = f"{name}.{control}", train.without_control()
    held = free.with_specs([pt.Spec(path, "outlet.pressure", pressure)])
    turndown = held.solve({"inlet.flow": flow})["total.turndown"]
    points = [
        held.solve({"inlet.flow": float(flow * (1 - part * turndown))}) for part in np.linspace(0, 1, 6)
    ]
    closing = [point[path] * (-1 if control == "speed" else 1) for point in points]
    assert all(before < after for before, after in pairwise(closing))
    for point in points[:5:4]:
        here = point["inlet.mass_flow"]
        flows = here * (1 - np.linspace(-0.05, 1, 7) * point["total.flow_to_surge"])
        pressures = [
            free.solve({path: point[path], "inlet.flow": float(f)})["outlet.pressure"] for f in flows
        ]
        assert all(before < after for before, after in pairwise(pressures))


@pytest.mark.parametrize("seed", range(8))
def test_random_plausible_guarantees_leave_the_curves_physical(seed):
    rng = random.Random(seed)
    geared, coolers = rng.random() < 0.6, rng.randint(0, 2)
    suction = {
        "gas": rng.choice(["air", "oxygen", "CO2", NATURAL_GAS]),
        "pressure": 1.5e5,
        "temperature": 303.0,
    }
    pressure, flow = 1.5e5 * rng.uniform(1.6, 2.1) ** (coolers + 1), rng.uniform(8, 40)
    rated = suction | {
        "flow": flow,
        "outlet_pressure": pressure,
        "polytropic_efficiency": rng.uniform(0.76, 0.86),
    }
    rated |= {"water_temperature": 299.0} if coolers else {}
    rated |= {"turndown": rng.uniform(0.2, 0.32)} if rng.random() < 0.5 else {}
    unit = pt.Datasheet(rated=rated, geared=geared, intercoolers=coolers)
    feed, control = pt.Feed(**suction, flow=flow), unit.usual_control.path
    usual = line([pt.Spec(f"K.{control}", "outlet.pressure", pressure)], inlet=feed, K=unit)
    points = []
    for _ in range(rng.randint(1, 3)):
        day = {"flow": flow * rng.uniform(0.82, 1.0), "temperature": rng.choice([303.0, 293.0, 278.0])}
        power = usual.solve({f"inlet.{key}": value for key, value in day.items()})["total.shaft_power"]
        points.append(day | {"outlet_pressure": pressure, "shaft_power": power * rng.uniform(0.97, 1.04)})
    train = usual.changed({"K.points": points})
    assert_physical(train, "K", control, flow, pressure)
    named = {each.name for each in train.units["K"].guarantees if not each.is_met}
    for number, point in enumerate(points, 1):
        result = train.solve({"inlet.flow": point["flow"], "inlet.temperature": point["temperature"]})
        is_met = abs(result["total.shaft_power"] / point["shaft_power"] - 1) < 0.006
        assert is_met or any(name.endswith(f"point {number}") for name in named)
        assert [warning.code for warning in result.warnings].count("datasheet_missed") == bool(named)


def test_a_part_load_guarantee_makes_no_hump_and_all_guarantees_are_met():
    train = pt.load(FOLDER / "humped-curve.toml")
    rated, part = train.solve(), train.solve({"inlet.flow": "90000 Nm3/h dry"})
    assert_physical(train, "MAC", "guide_vane_angle", rated["inlet.mass_flow"], 5.9e5)
    winter = {"inlet.pressure": 1.003e5, "inlet.temperature": 273.15, "inlet.relative_humidity": 0.8}
    powers = [
        each["total.shaft_power"]
        for each in (rated, part, train.solve(winter | {"MAC.water_temperature": 287.15}))
    ]
    assert powers == pytest.approx([9350e3, 7400e3, 8600e3], rel=0.003)
    assert rated["total.turndown"] == pytest.approx(0.3, abs=0.002)
    table = next(sheet for sheet in view_of(rated).sheets if sheet.title == "Guarantees")
    assert [row[-1] for row in table.rows] == ["met"] * 5
    assert not rated.warnings


def test_points_at_other_pressures_lie_on_the_rated_line_and_it_says_so():
    result = pt.load(FOLDER / "curve-points.toml").solve()
    assert result["outlet.pressure"] == pytest.approx(9.2e5, rel=0.002)
    taken = {each.path: each for each in result.assumptions}["K.points.1.guide_vane_angle"]
    assert (taken.value, "on the rated line" in taken.why) == (0, True)


def test_a_point_on_a_flat_curve_is_met_or_warned_of():
    result = pt.load(FOLDER / "guarantee-point.toml").solve()
    is_warned = "datasheet_missed" in {warning.code for warning in result.warnings}
    assert is_warned or result["total.shaft_power"] == pytest.approx(6318.47e3, rel=0.005)


def test_an_intercooled_machine_s_sheet_as_one_stage_points_to_sheets_and_keeps_its_coupling_power():
    train = pt.load(FOLDER / "cooled-sheet.toml").without_control()
    row = {"MAC.guide_vane_angle": 0, "inlet.flow": "123200 m3/h"}
    result = train.solve(row)
    assert (result["total.shaft_power"], result["total.power"]) == pytest.approx((9060e3, 8780e3), rel=1e-3)
    assert any("sheets" in warning for warning in result.warnings)
    on_a_shaft = {**train.units, "MAC": train.units["MAC"].changed({"shaft": "main", "map_speed": 1500})}
    for inputs, power in (({}, 9060e3), ({"mechanical_loss": 3e5}, 9080e3)):
        driven = pt.Flowsheet(on_a_shaft | {"main": pt.Shaft(speed=1500, **inputs)}, train.connections)
        assert driven.solve(row)["total.shaft_power"] == pytest.approx(power, rel=1e-3)


def test_the_fit_s_slopes_agree_with_differences_of_whole_passes():
    built = pt.load(FOLDER / "humped-curve.toml").units["MAC"]._built
    keys = ("outlet_pressure", "shaft_power", "isothermal_efficiency", "polytropic_head", SURGE, CHOKE)
    inlet = built.rated.inlet()
    figure = Figure(
        "a", inlet._replace(mass_flow=0.85 * inlet.mass_flow), Setting(1500.0), tuple(map(Reading, keys))
    )
    problem = Problem(Family(built.stack), [figure._replace(free="guide_vanes")], 1, 0.02)
    values = dict.fromkeys(common_bends() | stage_by_stage(3), 0.0) | {("setting", "a"): 30.0}
    trial = Trial(problem, values)
    steps = [
        (Trial(problem, values | {key: value + 1e-5}).misses - trial.misses) / 1e-5
        for key, value in values.items()
    ]
    errors = np.linalg.norm(trial.jacobian(list(values)) - np.transpose(steps), axis=1)
    assert (errors < 0.06 * np.linalg.norm(steps, axis=0)).all()
