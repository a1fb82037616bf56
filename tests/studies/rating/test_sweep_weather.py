"""Sweeps over the weather."""

from datetime import datetime

import pandas as pd
import pytest

import polytrain as pt
from tests import commands
from tests.trains import PERFECT_AIR, line, stage
from tests.weather_files import hours, written

HOURS = list(hours(6))
OUTDOORS = {"gas": "air", "pressure": "0.96 bar", "temperature": "20 degC", "flow": "10 kg/s"}


def blower(*more, ambient=None, **feed):
    train = line(inlet=pt.Feed(**OUTDOORS | feed), K=stage(), **dict(more))
    return train.changed({"ambient.pressure": ambient}) if ambient else train


def assumed(rows):
    return {each.path: each for each in rows.attrs["assumptions"]}


@pytest.fixture
def epw(tmp_path):
    return written(tmp_path, "epw", HOURS)


def test_energy_and_cost_against_the_closed_form(tmp_path, epw):
    train = blower(gas=PERFECT_AIR)
    pt.save(
        pt.Flowsheet({**train.units, "prices": pt.Prices(electricity_per_kwh=0.2)}, train.connections),
        tmp_path / "c.toml",
    )
    energy = sum(3600 * 10 * 1004.5 * (h.t + 273.15) * (2 ** (1 / 3.5 / 0.8) - 1) for h in HOURS)
    for option in ("--weather", "--conditions"):
        document = commands.polytrain("sweep", tmp_path / "c.toml", option, epw, "--json").json
        totals = document["totals"]
        assert (totals["time"], totals["driver_energy"], totals["cost"]) == pytest.approx(
            (21600, energy, 0.2 * energy / 3.6e6)
        )
        assert document["warnings"] == []
        assert {"inlet", "inlet.relative_humidity", "weather.duration", "K"} <= {
            a["path"] for a in document["assumptions"]
        }


@pytest.mark.parametrize(
    ("feed", "loss"),
    [({}, 0), ({"pressure": "-1 kPa(g)", "ambient": "0.96 bar"}, 1000), ({"ambient": "0.97 bar"}, 1000),
     ({"dew_point": "15 degC"}, 0),
     ({"gas": {"nitrogen": 76.5, "oxygen": 20.6, "argon": 0.9, "water": 2}}, 0)],
)  # fmt: skip
def test_an_air_feed_and_the_ambient_follow(epw, feed, loss):
    rows = pt.sweep(blower(**feed), weather=epw, outputs=["K.inlet.*", "inlet.dew_point"])
    assert list(rows["time"]) == [h.time for h in HOURS]
    assert list(rows["K.inlet.temperature"]) == pytest.approx([h.t + 273.15 for h in HOURS])
    assert list(rows["ambient.temperature"]) == pytest.approx([h.t + 273.15 for h in HOURS])
    assert list(rows["K.inlet.pressure"]) == pytest.approx([100 * h.p - loss for h in HOURS])
    assert list(rows["inlet.dew_point"]) == pytest.approx([h.dew + 273.15 for h in HOURS], abs=0.05)
    assert rows.attrs["warnings"] == []


@pytest.mark.parametrize("feed", [{"gas": "nitrogen"}, {"pressure": "6 bar"}, {"temperature": "150 degC"}])
def test_other_feeds_stay_and_weather_that_moves_nothing_is_named(epw, feed):
    rows = pt.sweep(blower(**feed), weather=epw)
    assert rows["total.power"].nunique() == 1
    assert any("weather has no effect" in warning for warning in rows.attrs["warnings"])


def test_a_named_feed_follows_in_temperature(epw):
    rows = pt.sweep(blower(gas="nitrogen", pressure="6 bar"), weather=epw, weather_units=["inlet"])
    assert list(rows["K.inlet.temperature"]) == pytest.approx([h.t + 273.15 for h in HOURS])
    assert set(rows["K.inlet.pressure"]) == {6e5}
    assert "inlet.relative_humidity" not in rows


def test_cooling_water_follows_the_wet_bulb():
    coolers = [
        (name, pt.Cooler(approach="8 K", water_temperature=t))
        for name, t in (("E", "28 degC"), ("C", "7 degC"))
    ]
    weather = pd.DataFrame(
        {"dry bulb [degC]": [30, -10], "wet bulb [degC]": [22, -11]},
        index=pd.date_range("2025-04-13", periods=2, freq="h"),
    )
    rows = pt.sweep(blower(*coolers), weather=weather, water_approach="4 K")
    assert list(rows["E.outlet.temperature"] - 273.15) == pytest.approx([22 + 4 + 8, 5 + 8], abs=1e-3)
    assert "chilled" in assumed(rows)["C.water_temperature"].why
    assert "1 h" in assumed(rows)["coldest_water"].why
    rows = pt.sweep(
        blower(*coolers), weather=weather, water_approach=4, coldest_water="12 degC", weather_units=["C"]
    )
    assert list(rows["C.water_temperature"] - 273.15) == pytest.approx([26, 12], abs=1e-3)
    assert assumed(pt.sweep(blower(*coolers), weather=weather))["E.water_temperature"].value == 301.15
    with pytest.raises(pt.InputError, match="nothing to set"):
        pt.sweep(blower(), weather=weather, water_approach="4 K")


def test_each_varied_value_has_its_own_sums(epw):
    rows = pt.sweep(blower(), {"inlet.flow": [1, 3]}, weather=epw)
    small, large = rows.attrs["alternatives"]
    assert (small["inputs"], small["totals"]["time"]) == ({"inlet.flow": 1}, 21600)
    assert large["totals"]["driver_energy"] == pytest.approx(3 * small["totals"]["driver_energy"])


def test_a_year_with_gaps_is_also_scaled_to_a_whole_one():
    days = pd.date_range(datetime(2023, 1, 1), periods=365, freq="D").delete(slice(100, 110))
    rows = pt.sweep(blower(gas=PERFECT_AIR), weather=pd.DataFrame({"temperature [K]": 300.0}, index=days))
    assert rows.attrs["weather"]["missing_time"] == 240 * 3600
    assert rows.attrs["totals"]["time"] == 8520 * 3600
    assert rows.attrs["per_year"]["driver_energy"] == pytest.approx(rows["total.power"][0] * 8760 * 3600)


def test_a_column_added_to_the_weather_sets_its_input(tmp_path):
    (tmp_path / "w.csv").write_text(
        "station,valid,tmpc,inlet.flow [kg/s]\nX,2023-07-13 01:00,M,1\nX,2023-07-13 02:00,9,2\n"
    )
    assert list(pt.sweep(blower(), weather=tmp_path / "w.csv")["inlet.mass_flow"]) == [2]


@pytest.mark.parametrize(
    ("layout", "column"),
    [("epw", "Dry bulb"), ("epw", "column 7"), ("tmy3", "Dry-bulb"), ("open-meteo", "temperature_2m"),
     ("dwd", "TT_10"), ("isd-csv", "TMP"), ("knmi", "T")],
)  # fmt: skip
def test_as_conditions_only_the_named_columns_set_inputs(tmp_path, layout, column):
    table = pt.read_table(written(tmp_path, layout, HOURS))
    rows = pt.sweep(blower(), conditions=table, columns={"inlet.temperature": column})
    assert list(rows["inlet.temperature"]) == pytest.approx([h.t + 273.15 for h in HOURS])
    assert (set(rows["inlet.pressure"]), rows.attrs["totals"]["time"]) == ({96000}, 21600)


def test_sea_level_pressure_in_conditions_draws_a_warning(tmp_path):
    rows = pt.sweep(
        blower(), conditions=pt.read_table(written(tmp_path, "knmi", HOURS)), columns={"inlet.pressure": "P"}
    )
    assert any("reduced to sea level" in note for note in rows.attrs["notes"])


def test_a_workbook_of_the_weather_has_dates_and_can_be_resumed(tmp_path, epw):
    pt.save(blower(), tmp_path / "c.toml")
    words = ("sweep", tmp_path / "c.toml", "--weather", epw, "--out", tmp_path / "o.xlsx")
    assert "at the shaft" in commands.polytrain(*words).out
    assert list(pd.read_excel(tmp_path / "o.xlsx")["time"]) == [h.time for h in HOURS]
    assert "holds 6 of the 6" in commands.polytrain(*words, "--resume").err


def test_a_humidity_that_the_weather_replaces_is_named(tmp_path, epw):
    pt.save(blower(), tmp_path / "c.toml")
    words = ("sweep", tmp_path / "c.toml", "--weather", epw, "--set", "inlet.dew_point=5 degC", "--json")
    assert [notice["code"] for notice in commands.polytrain(*words).json["notices"]] == ["no_effect"]
