import pytest

from tests.commands import EXAMPLES, polytrain

CASE = EXAMPLES / "da500-rating.toml"


@pytest.mark.slow
def test_a_point_of_the_map_is_what_a_run_gives():
    document = polytrain("map", CASE, "--speeds", "95 %,8877 rpm", "--points", 3, "--json").json
    slow, design = document["lines"]
    assert (slow["speed"], design["speed"]) == pytest.approx((0.95 * 8877, 8877))
    point = slow["points"][1]
    settings = ("--set", f"main.speed={slow['speed']} rpm", "--set", f"inlet.flow={point['mass_flow']} kg/s")
    total = polytrain("run", CASE, *settings, "--json").json["results"]["total"]
    assert (point["pressure_ratio"], point["power"]) == pytest.approx(
        (total["pressure_ratio"], total["power"])
    )
    flows = [document[key][1]["mass_flow"] for key in ("surge_line", "choke_line")]
    assert flows[0] < document["operating_point"]["mass_flow"] < flows[1]


def test_the_tables_name_the_limiting_stage_and_fit_the_terminal():
    run = polytrain("map", EXAMPLES / "mapped-anti-surge.toml", "--points", 3, "--units", "US")
    assert run.status == 0, run.err
    assert all(text in run.out for text in ("Surge line", "Set by", "K1", "ACFM", "recycle passes"))
    assert max(map(len, run.out.splitlines())) <= 100


def test_a_case_without_curves_is_bad_input():
    run = polytrain("map", EXAMPLES / "recip-air.toml")
    assert run.status == 2
    assert "recip-air.toml: the train has no curves" in run.err
