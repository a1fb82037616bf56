"""Whole trains off their design point, and under each kind of control."""

import pytest

from polytrain import ChokeError, Flowsheet, Product, Shaft, Spec, Valve, load
from polytrain.io.tables import read_table
from polytrain.studies.rating.sweep import sweep
from polytrain.studies.rating.train_map import train_map
from tests.commands import EXAMPLES
from tests.mapped_trains import DENSITY, head, mapped, ratio
from tests.trains import PERFECT_AIR, assert_balanced, feed


@pytest.fixture(scope="module")
def da500():
    return load(EXAMPLES / "da500-rating.toml")


def test_the_rated_coolers_give_their_design_temperatures(da500):
    result = da500.solve()
    temperatures = [result[f"E{index}.outlet.temperature"] for index in (1, 2, 3)]
    assert temperatures == pytest.approx([309, 319, 319], abs=0.05)


def test_hotter_suction_lowers_the_pressure_ratio_at_fixed_speed(da500):
    cool, hot = (da500.solve({"inlet.temperature": t, "inlet.flow": "8.3 m3/s"}) for t in (290.0, 315.0))
    assert hot["K1.pressure_ratio"] < cool["K1.pressure_ratio"]
    assert hot["total.pressure_ratio"] < cool["total.pressure_ratio"]


@pytest.mark.parametrize(
    "change", [{"E1.fouling": 0.4}, {"E1.water_temperature": 310.0}, {"E1.water_flow": 5.0}]
)
def test_a_worse_cooler_moves_the_next_stage(da500, change):
    clean, worse = da500.solve(), da500.solve(change)
    assert worse["K1.pressure_ratio"] == clean["K1.pressure_ratio"]
    warmer = worse["K2.inlet.temperature"] / clean["K2.inlet.temperature"]
    assert warmer > 1.01
    assert worse["K2.inlet.volume_flow"] / clean["K2.inlet.volume_flow"] == pytest.approx(warmer, rel=5e-4)
    assert worse["K2.pressure_ratio"] < clean["K2.pressure_ratio"]
    assert_balanced(worse)


def test_beyond_choke_is_an_error_and_beyond_surge_a_warning_naming_the_stage(da500):
    (line,) = train_map(da500, "100 %", points=2).lines
    low, high = (point.mass_flow for point in line.points)
    with pytest.raises(ChokeError, match=f"{line.choke.stage}: beyond choke"):
        da500.solve({"inlet.flow": 1.0001 * high})
    assert f"{line.surge.stage}: beyond surge" in " ".join(da500.solve({"inlet.flow": 0.9999 * low}).warnings)
    assert "beyond surge" not in " ".join(da500.solve({"inlet.flow": low}).warnings)


def controlled(spec, chain="inlet -> K1 -> outlet", **more):
    units = {"main": Shaft(speed=10000), "inlet": feed(PERFECT_AIR, flow=8 * DENSITY), "K1": mapped()}
    return Flowsheet(units | {"outlet": Product()} | more, [chain], [spec]).solve()


def test_speed_control_finds_the_fan_law_speed():
    result = controlled(Spec("main.speed", "outlet.pressure", 1e5 * ratio(8, 0.93)))
    assert result["main.speed"] == pytest.approx(9300)


def test_a_suction_throttle_finds_the_pressure_that_moves_the_stage_along_its_line():
    spec = Spec("throttle.opening", "outlet.pressure", 1e5 * 8 / 9 * ratio(9))
    result = controlled(spec, "inlet -> throttle -> K1 -> outlet", throttle=Valve(kv=9000))
    assert result["K1.inlet.pressure"] == pytest.approx(1e5 * 8 / 9)
    assert_balanced(result)


def test_a_power_limit_takes_over_from_the_pressure():
    limit = 8 * DENSITY * head(8, 1.02) / 0.8
    result = controlled(
        Spec("main.speed", "outlet.pressure", 1e5 * ratio(8, 1.1), at_most={"main.power": limit})
    )
    assert result["main.speed"] == pytest.approx(10200)
    assert "is not met" in result.warnings[0]


@pytest.mark.slow
def test_the_main_air_compressor_through_the_seasons():
    train = load(EXAMPLES / "main-air.toml")
    outputs = ["K1.guide_vane_angle", "outlet.pressure", "blow_off.mass_flow", "total.*", "balance.*"]
    rows = sweep(train, conditions=read_table(EXAMPLES / "main-air-seasons.csv"), outputs=outputs)
    rows = rows.set_index("season")
    summer, winter, turndown = (rows.loc[name] for name in ("summer", "winter", "winter turndown"))
    assert rows["warnings"].isna().all()
    assert list(rows["outlet.pressure"]) == pytest.approx([6.2e5] * len(rows))
    assert summer["K1.guide_vane_angle"] < winter["K1.guide_vane_angle"] < turndown["K1.guide_vane_angle"]
    assert winter["total.power"] < summer["total.power"]
    assert winter["total.condensate"] < summer["total.condensate"]
    assert winter["blow_off.mass_flow"] == pytest.approx(0, abs=1e-8)
    assert turndown["total.surge_margin"] == pytest.approx(0.08)
    assert (rows.filter(like="balance").abs() < 1e-8).all(axis=None)


def test_the_mapped_example_holds_its_margin_at_any_lower_flow():
    train = load(EXAMPLES / "mapped-anti-surge.toml")
    for flow in (0.02, 3.0, 6.0):
        result = train.solve({"inlet.flow": flow})
        assert (result["total.surge_margin"], result["outlet.pressure"]) == pytest.approx((0.1, 2.6e5))
        assert result.warnings == ()
        assert_balanced(result)
