"""Coolers chosen over a life, against the written case solved hour by hour."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import polytrain as pt
from polytrain.errors import InputError

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[3] / "examples" / "duty-air-life.toml"
DUTY = pt.load_duty(EXAMPLE)
ANNUITY = 9.8181  # 20 years at 8 %, from the interest tables
FEW = {"staging.most_sections": 4}
RECOVERY = {"prices.heat_per_kwh": 0.02, "life.recovery_temperature": "50 degC", "cooling.aftercooler": True}


def weather(reports):
    """A made-up year, with its seasons, days and random spells."""
    random, hours = np.random.default_rng(1), np.arange(reports) * (8760 // reports)
    day = np.cos(hours / 24 * 2 * np.pi)
    air = 13 - 12 * np.cos(hours / 8760 * 2 * np.pi) - 4 * day + 3 * random.normal(size=reports)
    columns = {
        "time": pd.Timestamp("2023-01-01") + pd.to_timedelta(hours, "h"),
        "air temperature [degC]": air,
        "relative humidity [%]": np.clip(72 + 15 * day + 10 * random.normal(size=reports), 20, 100),
        "station pressure [hPa]": 1000 + 8 * random.normal(size=reports),
    }
    return pt.read_weather(pd.DataFrame(columns))


def present_value(train, duty, sections, hours=None):
    """From whole solves of a case, with nothing of the study."""
    coolers, hourly = [name for name in train.units if name[0] in "ER"], 0.0
    wanted = ["total.cost_per_hour"]
    wanted += [f"{name}.{key}" for name in coolers for key in ("water_flow", "coolant_pressure_drop")]
    for load, share in duty.life.profile:
        loaded = train.changed({"inlet.flow": f"{120000 * load} Nm3/h dry"})
        if hours is None:
            rows = [loaded.solve()]
        else:
            cooling = [name for name in coolers if name[0] == "E"]
            frame = pt.sweep(loaded, weather=hours, water_approach=5, weather_units=cooling, outputs=wanted)
            rows = frame.to_dict("records")
        for row in rows:
            pumps = sum(row[f"{n}.water_flow"] * (row[f"{n}.coolant_pressure_drop"] + 1.5e5) for n in coolers)
            cost = row["total.cost_per_hour"] + duty.prices.electricity_per_kwh * pumps / 0.7e6
            hourly += share * cost / len(rows)
    area = sum(train.units[name].bundle.outside.area for name in coolers)
    return ANNUITY * (8400 * hourly + 90000 * sections) + 120 * area


@cache
def plain():
    return pt.staging(DUTY, FEW)


@pytest.mark.parametrize("changes", [{}, RECOVERY], ids=["cooling", "recovery"])
def test_grouped_hours_cost_what_all_hours_do(changes):
    duty, hours = DUTY.changed({"staging.most_sections": 2} | changes), weather(40)
    study = pt.staging(duty, weather=hours, water_approach="5 K")
    whole = present_value(study.flowsheet, duty, 2, hours)
    assert study.life.best.present_value == pytest.approx(whole, rel=0.002)
    assert (study.life.best.usage.recovered_heat > 0) == bool(changes)
    if changes:
        assert study.life.best.result["outlet.temperature"] <= 273.15 + 40.05
        assert study.life.best.result["outlet.pressure"] == pytest.approx(6e5)


def test_no_other_length_or_depth_of_a_bundle_costs_less():
    best = plain().life.best
    least = present_value(best.flowsheet, DUTY, best.sections)
    assert best.present_value == pytest.approx(least, rel=1e-4)
    for cooler in best.coolers:
        for longer, deeper in ((0.8, 0), (1.25, 0), (1, -8), (1, 8)):
            sizes = {"tube_length": longer * cooler.tube_length, "rows": cooler.rows + deeper}
            other = best.flowsheet.changed({f"{cooler.name}.bundle.{k}": v for k, v in sizes.items()})
            assert present_value(other, DUTY, best.sections) > least
    assert min(value for _, value in best.flatness) == pytest.approx(best.present_value)


def test_the_choice_changes_at_the_prices_that_it_names():
    life = plain().life
    flips = [(flip, side) for flip, side in ((life.flip_below, -1), (life.flip_above, 1)) if flip]
    assert flips
    for flip, side in flips:
        for share, sections in ((-0.03, life.best.sections), (0.03, flip.sections)):
            price = {"prices.electricity_per_kwh": flip.electricity_per_kwh * (1 + side * share)}
            assert pt.staging(DUTY, FEW | price).recommended.sections == sections


def test_dearer_area_buys_a_wider_approach():
    dear = pt.staging(DUTY, {"staging.most_sections": 2, "prices.area_per_m2": 1500}).life.best
    cheap = plain().life.option(2)
    assert dear.usage.area < cheap.usage.area
    assert dear.coolers[0].approach > cheap.coolers[0].approach


def test_cheap_power_does_not_shrink_a_cooler_past_the_temperature_limit():
    changes = {"limits.discharge_temperature": "105 degC", "prices.electricity_per_kwh": 0.002}
    best = pt.staging(DUTY, FEW | changes).life.best
    hottest = max(best.result[f"K{n + 1}.outlet.temperature"] for n in range(best.sections))
    assert hottest == pytest.approx(378.15, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"prices.area_per_m2": None}, "area_per_m2"),
        ({"prices.heat_per_kwh": 0.02}, "recovery_temperature"),
        ({"life.load_shares": [0.5, 0.2, 0.1]}, "add up to 80 %"),
        ({"life.load_shares": [1.0]}, "one value for each"),
        ({"life.tubes.fin_height": "15 mm"}, "fins overlap"),
    ],
)
def test_what_it_cannot_use_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        pt.staging(DUTY, {"staging.most_sections": 2} | changes)


def test_the_command_writes_the_case_with_its_bundles_and_a_report(tmp_path):
    case, page, examples = tmp_path / "chosen.toml", tmp_path / "coolers.html", EXAMPLE.parent
    options = ["--weather", examples / "main-air-weather.csv", "--set", "staging.most_sections=2", "--json"]
    command = [
        sys.executable,
        "-m",
        "polytrain",
        "staging",
        EXAMPLE,
        *options,
        "--out",
        case,
        "--report",
        page,
    ]
    document = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    area = document["life"]["options"][-1]["coolers"][0]["area"]
    assert pt.load(case).solve()["E1.area"] == pytest.approx(area)
    assert "How flat the optimum is" in page.read_text("utf-8")
