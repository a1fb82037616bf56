"""Each end of a range is tried on the case itself: just inside it is quiet, and just outside it is not."""

import math
import random
from datetime import datetime, timedelta

import pandas as pd
import pytest

import polytrain
from polytrain import Spec
from polytrain import quantities as q
from polytrain.studies.rating.capacity.hours import MOST_SEARCHES, Found, over_hours
from tests import commands

STEP = 0.003
pytestmark = pytest.mark.slow


def example(name, **changes):
    return polytrain.load(commands.EXAMPLES / f"{name}.toml").changed(changes)


def is_quiet(train, overrides):
    """Whether it solves with no warning, and with no anti-surge valve open."""
    try:
        result = train.solve(overrides)
    except polytrain.SolveError:
        return False
    valves = [name for name, unit in train.parts.items() if isinstance(unit, polytrain.AntiSurge)]
    return not result.warnings and not any(result[f"{name}.mass_flow"] > 1e-9 for name in valves)


def assert_is_an_end(train, path, flow, side, more=None):
    def tried(share):
        return is_quiet(train, {**(more or {}), path: flow(1 + share)})

    assert (tried(-side * STEP), tried(side * STEP)) == (True, False)


def on(basis, flow):
    return lambda factor: f"{flow * factor!r} {basis.unit}"


def by_speed(**changes):
    """A piston machine whose speed meets a flow."""
    spec = Spec("crank.speed", "outlet.mass_flow", 0.4, "250 rpm", "480 rpm")
    return example("recip-air", **changes).with_specs([spec])


def two_on_a_header():
    sheet = example("datasheet-air").units["MAC"]
    units = {
        "inlet": example("datasheet-air").units["inlet"].changed({"flow": "130000 Nm3/h dry"}),
        "suction": polytrain.Header(),
        "A": sheet,
        "B": sheet.changed({"efficiency_factor": 0.97}),
        "main": polytrain.Header(),
        "outlet": polytrain.Product(),
    }
    specs = [
        Spec("A.guide_vane_angle", "outlet.pressure", "6 bar"),
        Spec("B.guide_vane_angle", "B.surge_margin", equals="A.surge_margin"),
    ]
    return polytrain.Flowsheet(
        units, ["inlet -> suction -> A -> main -> outlet", "suction -> B -> main"], specs
    )


CASES = {
    "vanes": (lambda: example("datasheet-air"), "MAC.K1 vane travel", "MAC.K3 surge"),
    "driver": (lambda: example("datasheet-air", **{"MAC.power_limit": "6.2 MW"}), "MAC.main power", "MAC.K3"),
    "axial": (lambda: example("axial-centrifugal-air"), "K2", "A1 vane travel"),
    "header": (two_on_a_header, "", ""),
}


@pytest.mark.parametrize("name", CASES)
def test_turnup_and_turndown_are_true_when_tried(name):
    make, upper, lower = CASES[name]
    result = (train := make()).solve()
    flow = result["inlet.mass_flow"]
    for side, key, limit in ((1, "turnup", upper), (-1, "turndown", lower)):
        end = flow * (1 + side * result[f"total.{key}"])
        assert_is_an_end(train, "inlet.flow", lambda factor, end=end: end * factor, side)
        assert result[f"total.{key}_limit"].startswith(limit)
        assert result[f"total.{key}_limit"].split()[0] in train.parts


def test_a_limit_set_at_a_known_flow_is_found_there():
    """The power and the temperature at 8 % more flow are made the limits."""
    train = example("datasheet-air")
    there = train.solve({"inlet.flow": "75600 Nm3/h dry"})
    for path, value, limit in (
        ("MAC.power_limit", there["MAC.shaft_power"], "MAC.main power limit"),
        ("MAC.K1.temperature_limit", there["MAC.K1.outlet.temperature"], "MAC.K1 discharge temperature"),
    ):
        result = train.solve({path: value})
        assert result["total.turnup"] == pytest.approx(0.08, abs=5e-4)
        assert result["total.turnup_limit"] == limit


def test_a_temperature_that_is_passed_on_the_way_down_ends_the_turndown():
    train = example("datasheet-air")
    there = train.solve({"inlet.flow": "63000 Nm3/h dry"})
    train = train.changed({"MAC.K3.temperature_limit": there["MAC.K3.outlet.temperature"]})
    present = polytrain.capacity(train, temperatures=[300.0]).present
    assert present.least == pytest.approx(there["total.delivered_dry_molar_flow"], rel=1e-3)
    assert present.least_limit == "MAC.K3 discharge temperature"
    result = train.solve()
    assert result["total.turndown_limit"] == "MAC.K3 discharge temperature"
    least = (1 - result["total.turndown"]) * result["total.delivered_dry_molar_flow"]
    assert least == pytest.approx(there["total.delivered_dry_molar_flow"], rel=1e-3)


def test_the_greatest_flow_does_not_depend_on_the_start():
    found = []
    for flow in ("30000 Nm3/h", "50000 Nm3/h", "57000 Nm3/h"):
        result = example("main-air").solve({"outlet.molar_flow": flow})
        found.append(result["total.delivered_dry_molar_flow"] * (1 + result["total.turnup"]))
    assert found == pytest.approx([found[0]] * 3, rel=5e-4)


def test_a_plant_s_motor_limits_its_machine():
    result = example("air-separation", **{"oxygen_motor.rated_power": "3.5 MW"}).solve()
    assert result["OC.total.turnup_limit"] == "oxygen_motor power limit"
    assert (result["OC.total.turnup"] < 0) == (result["oxygen_motor.load"] > 1)


def test_listing_a_result_searches_nothing():
    result = example("datasheet-air").solve()
    assert {"total.turnup", "total.turnup_limit", "total.turndown_limit"} <= set(result)
    assert len(result)
    assert not result._ranges


@pytest.mark.parametrize(
    ("make", "path"),
    [
        (lambda: example("main-air"), "outlet.molar_flow"),
        (lambda: example("mapped-anti-surge"), "inlet.flow"),
        (by_speed, "outlet.mass_flow"),
        (lambda: by_speed(**{"crank.power_limit": "140 kW"}), "outlet.mass_flow"),
    ],
)
def test_each_season_is_true_when_tried(make, path):
    train = make()
    found = polytrain.capacity(train, temperatures="5 degC:35 degC:2", weather_units=["inlet"])
    for row in found.rows:
        day = {"inlet.temperature": row.temperature}
        assert_is_an_end(train, path, on(found.basis, row.greatest), 1, day)
        step = next((s.changes for s in reversed(found.steps) if s.flow and not s.passes), {})
        assert_is_an_end(train, path, on(found.basis, row.least), -1, day | step)


def test_a_plant_s_header_is_true_when_tried():
    found = polytrain.capacity(example("air-separation"), temperatures=["0 degC", "40 degC"])
    assert (found.name, found.pressure) == ("main", 6e5)
    assert [row.greatest_limit for row in found.rows] == ["MAC1.bull power limit", "MAC2.MAC.K1 vane travel"]
    for row in found.rows:
        for side, flow in ((1, row.greatest), (-1, row.least)):
            day = {"air.temperature": row.temperature}
            fed = f"{flow * 22.41397 * 3.6!r}"
            assert_is_an_end(
                found.train, "air.flow", lambda f, fed=fed: f"{float(fed) * f} Nm3/h dry", side, day
            )
    plant = example("air-separation").solve()
    alone = [
        plant[f"{m}.total.delivered_dry_molar_flow"] * (1 + plant[f"{m}.total.turnup"])
        for m in ("MAC1", "MAC2")
    ]
    assert found.shared_freely == pytest.approx(sum(alone), rel=1e-3)


def test_piston_steps_go_down_to_nothing():
    train = example("recip-air", **{"K1.cylinders": 2, "K2.cylinders": 2})
    steps = polytrain.capacity(train, temperatures=[293.0]).steps
    shares = {step.name: step.share for step in steps}
    assert shares["1 of 2 cylinders"] == pytest.approx(0.5)
    assert shares["head ends unloaded"] + shares["crank ends unloaded"] == pytest.approx(1, abs=2e-3)
    assert [steps[0].share, steps[-1].share] == [1.0, 0.0]
    for step in steps[:-1]:
        assert train.solve(step.changes)["total.delivered_flow"] == pytest.approx(step.flow)


def test_a_piston_machine_that_is_too_much_for_its_driver_is_unloaded():
    found = polytrain.capacity(example("recip-air", **{"crank.power_limit": "100 kW"}), temperatures=[293.0])
    assert found.steps[0].passes == found.present.greatest_limit == "crank power limit"
    assert found.present.greatest == found.steps[1].flow


def test_a_rod_load_that_no_step_keeps_leaves_no_range():
    found = polytrain.capacity(example("recip-air", **{"K2.rod_load_limit": "5 kN"}), temperatures=[293.0])
    assert (found.present.greatest, found.present.greatest_limit) == (0.0, "K2 rod load")
    assert "capacity_none" in [warning.code for warning in found.warnings]


def a_year(every=1):
    chance, rows = random.Random(1), []
    for hour in range(0, 8760, every):
        season, day = (math.cos(2 * math.pi * hour / period) for period in (8760, 24))
        air = 22 - 8 * season - 3 * day + chance.gauss(0, 2)
        humidity = min(max(70 + 15 * day + chance.gauss(0, 10), 15), 100)
        rows.append((datetime(2023, 1, 1) + timedelta(hours=hour), air, humidity, chance.gauss(1000, 8)))
    names = ["time", "air temperature [degC]", "relative humidity [%]", "station pressure [hPa]"]
    return pd.DataFrame(rows, columns=names).set_index("time")


def test_a_year_takes_few_searches_and_its_hours_are_true():
    weather = polytrain.read_weather(a_year(12))
    train = example("datasheet-air", **{"MAC.power_limit": "7 MW"})
    found = polytrain.capacity(train, "85000 Nm3/h dry", weather=weather)
    assert found.searches <= MOST_SEARCHES
    assert len({row.greatest_limit for row in found.rows}) == 2
    short = sum(row.greatest < found.demand for row in found.rows)
    assert 0 < short * 12 * 3600 == pytest.approx(found.per_year["time_short"])
    for hour in random.Random(2).sample(range(730), 6):
        keys = ("temperature", "relative_humidity", "pressure")
        day = {f"inlet.{key}": getattr(weather, key)[hour] for key in keys}
        for side, flow in ((1, found.rows[hour].greatest), (-1, found.rows[hour].least)):
            fed = flow * 22.41397 * 3.6
            assert_is_an_end(train, "inlet.flow", lambda f, fed=fed: f"{fed * f} Nm3/h dry", side, day)


def test_the_energy_blown_off_is_that_of_a_sweep():
    train, weather = example("main-air", **{"outlet.molar_flow": "30000 Nm3/h"}), a_year(2190)
    found = polytrain.capacity(train, weather=weather)
    rows = polytrain.sweep(
        train, weather=weather, outputs=["total.driver_power", "blow_off.mass_flow", "outlet.mass_flow"]
    )
    blown = rows["blow_off.mass_flow"] / (rows["blow_off.mass_flow"] + rows["outlet.mass_flow"])
    assert found.totals["blow_off_energy"] == pytest.approx(
        (blown * rows["total.driver_power"]).sum() * 2190 * 3600, rel=2e-3
    )
    assert found.totals["time_below_least"] == found.totals["time"]


@pytest.mark.parametrize("seed", range(6))
def test_interpolation_follows_a_corner_between_two_limits(seed):
    chance = random.Random(seed)
    a, b = ([chance.gauss(0, 1) for _ in range(1500)] for _ in range(2))

    def search(row):
        ends = {"driver": 1 - 0.01 * a[row], "vanes": 1.02 - 0.04 * a[row] + 0.01 * b[row] ** 2}
        limit = min(ends, key=ends.get)
        return Found((ends[limit], 0.7 + 0.002 * b[row] ** 2), (limit, "surge"))

    hours = over_hours([a, b, a], search, None)
    assert (
        max(abs(found.values[0] / search(row).values[0] - 1) for row, found in enumerate(hours.found)) < STEP
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"demand": "5 m3/s"}, "mass flow or a standard"),
        ({"temperatures": "1:2"}, "START:STOP:COUNT"),
        ({"temperatures": [20]}, "temperatures"),
        ({"temperatures": [300], "weather": "w.csv"}, "not both"),
        ({"machine": "MAX"}, "MAC"),
        ({"header": "main"}, "header"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(polytrain.InputError, match=cause):
        polytrain.capacity(example("datasheet-air"), **arguments)


def test_command(tmp_path):
    case, weather = commands.EXAMPLES / "main-air.toml", tmp_path / "weather.csv"
    a_year()[:3].to_csv(weather)
    files = ["--report", tmp_path / "a.html", "--out", tmp_path / "a.xlsx"]
    found = commands.polytrain(
        "capacity", case, "--weather", weather, "--demand", "70000 Nm3/h", "--json", *files
    ).json
    assert found["totals"]["time_short"] == found["totals"]["time"] == 3 * 3600
    assert found["flow_unit"] == q.MOLAR_FLOW.unit
    assert not found["per_year"]
    assert "bull power limit" in (tmp_path / "a.html").read_text("utf-8")


def test_a_thrust_limit_set_at_a_known_flow_is_found_there():
    train = example("da500-rating")
    here = train.solve()
    spec = Spec("main.speed", "outlet.pressure", here["outlet.pressure"])
    train, flow = train.with_specs([spec]), here["inlet.mass_flow"]
    thrusts = {
        share: abs(train.solve({"inlet.flow": share * flow})["main.net_thrust"]) for share in (0.95, 1.05)
    }
    share = max(thrusts, key=thrusts.get)
    result = train.solve({"inlet.flow": flow, "main.thrust_limit": thrusts[share]})
    key = "total.turnup" if share > 1 else "total.turndown"
    assert (result[key], result[f"{key}_limit"]) == (pytest.approx(0.05, abs=1e-3), "main thrust")


@pytest.mark.parametrize(("tripped", "left"), ["AB", "BA"])
def test_the_range_after_a_trip_that_leaves_the_demand_unmet(tripped, left):
    plant = polytrain.load(commands.EXAMPLES / "new" / "plant.toml").changed({f"{tripped}.running": False})
    found = polytrain.capacity(plant, temperatures=["25 degC"])
    assert found.pressure == pytest.approx(6e5)
    assert found.present.greatest < found.demand
    assert found.present.greatest_limit == f"{left}.K1 vane travel"
    there = plant.solve({"consumer.flow": f"{0.997 * found.present.greatest} mol/s dry"})
    assert there.warnings == ()
