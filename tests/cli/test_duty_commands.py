import json
import re
import shutil

import pytest

from tests.commands import EXAMPLES, polytrain

DUTY = EXAMPLES / "duty-oxygen.toml"


@pytest.mark.slow
def test_staging_writes_any_option_as_a_case_that_run_confirms(tmp_path):
    study = polytrain("staging", DUTY, "--json", "--sections", 5, "--out", tmp_path / "five.toml").json
    option = next(option for option in study["options"] if option["sections"] == 5)
    rated = polytrain("run", tmp_path / "five.toml", "--json").json["results"]
    assert (study["recommended"], study["selected"]) == (3, 5)
    assert rated["total"]["power"] == pytest.approx(option["power"], rel=1e-12)
    assert [rated[f"K{n}"]["pressure_ratio"] for n in range(1, 6)] == pytest.approx(option["pressure_ratios"])


def test_staging_prints_the_comparison_in_the_chosen_units():
    shown = polytrain("staging", DUTY, "--units", "metric", "--set", "outlet.pressure=3 barg").out
    assert "recommended" in shown
    assert re.search(r"Isothermal efficiency +\d\d\.\d\d %", shown)
    assert "°C" in shown
    assert max(map(len, shown.splitlines())) <= 100


@pytest.mark.slow
def test_a_designed_case_goes_to_run_and_map_as_it_is(tmp_path):
    case = tmp_path / "machine.toml"
    shown = polytrain(
        "design",
        DUTY,
        "--sections",
        4,
        "--set",
        "centrifugal.blade_line=point_by_point",
        "--out",
        case,
        "--details",
    )
    assert "Rules for stages" in shown.out
    assert "Blade line of K4" in shown.out
    assert max(map(len, shown.out.splitlines()[:-1])) <= 100
    rated = polytrain("run", case, "--json").json["results"]
    assert rated["outlet"]["pressure"] == pytest.approx(706079, rel=0.01)
    lines = polytrain("map", case, "--json", "--speeds", "100 %", "--points", 4).json["lines"]
    line = next(line for line in lines if line["speed"] == pytest.approx(rated["main"]["speed"]))
    assert line["points"][0]["mass_flow"] < 10.7 < line["points"][-1]["mass_flow"]


@pytest.mark.slow
def test_the_summary_fits_a_screen_and_run_shows_its_range_again(tmp_path):
    case, book = tmp_path / "machine.toml", tmp_path / "machine.csv"
    duty = EXAMPLES / "duty-geared-air.toml", "--sections", 3
    shown = polytrain("design", *duty, "--out", case)
    summary, _, assumed = shown.out.partition("\nAssumed\n")
    assert len(summary.splitlines()) <= 24
    assert re.search(r"centrifugal.helix_angle +12 deg", assumed)
    assert shown.err == ""
    again = polytrain("run", case).out
    for label in ("Turndown", "Flow to surge", "Flow to choke"):
        first, second = (
            float(re.search(rf"^{label}\D*([\d.]+) %", text, re.M)[1]) for text in (shown.out, again)
        )
        assert first == pytest.approx(second, abs=0.011)  # the last printed digit
    assert "Pinions" not in polytrain("design", *duty, "--out", book).out
    assert any(
        "Pinions" in file.read_text("utf-8-sig") or "inions" in file.name for file in tmp_path.glob("*.csv")
    )


def test_design_sizes_a_piston_machine_too(tmp_path):
    duty = EXAMPLES / "duty-piston-air.toml"
    machine = polytrain("design", duty, "--json", "--set", "reciprocating.stages=3").json
    assert (machine["machine"], len(machine["stages"])) == ("reciprocating", 3)
    assert "Stroke" in polytrain("design", duty, "--out", tmp_path / "piston.toml").out
    assert polytrain("run", tmp_path / "piston.toml").status == 0


def test_scale_takes_the_new_suction_from_options_or_from_set(tmp_path):
    parent = EXAMPLES / "da500-oxygen.toml"
    by_option = polytrain(
        "scale", parent, "--flow", "42.84 kg/s", "--json", "--out", tmp_path / "big.toml"
    ).json
    assert by_option["scale_factor"] == pytest.approx(2)
    assert polytrain("scale", parent, "--set", "inlet.flow=42.84 kg/s", "--json").json == by_option
    assert polytrain("run", tmp_path / "big.toml", "--json").json["results"]["main"][
        "speed"
    ] == pytest.approx(8877 / 2)
    assert "Departures from similarity" in polytrain("scale", parent, "--gas", "{N2 = 79, O2 = 21}").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("staging", DUTY, "--set", "cooling.aproach=5 K"), 2, "did you mean 'approach'"),
        (("staging", DUTY, "--sections", 40), 2, "at most 12"),
        (("staging", DUTY, "--set", "inlet.temperature=80 K"), 3, "liquid"),
        (("design", EXAMPLES / "da500-oxygen.toml"), 2, "this is a case file"),
        (("design", DUTY, "--set", "inlet.flow=1 Nm3/h"), 3, "rule on size"),
        (("scale", EXAMPLES / "da500-oxygen.toml"), 2, "--flow"),
        (("scale", EXAMPLES / "da500-oxygen.toml", "--flow", "5"), 2, "unit"),
    ],
)
def test_errors_name_the_file_and_the_cause(arguments, status, message):
    run = polytrain(*arguments)
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert arguments[1].name in run.err


def test_the_duty_is_never_overwritten(tmp_path):
    duty = shutil.copy(DUTY, tmp_path)
    run = polytrain("staging", duty, "--out", duty)
    assert run.status == 2
    assert "never overwritten" in run.err
    assert (tmp_path / DUTY.name).read_bytes() == DUTY.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["staging", "design"])
def test_a_written_case_keeps_the_duty_s_prices(command, tmp_path):
    duty, case = EXAMPLES / "duty-oxygen.toml", tmp_path / "case.toml"
    prices = "--set", "prices.electricity_per_kwh=0.2", "--set", "prices.water_per_m3=0"
    assert polytrain(command, duty, *prices, "--out", case).status == 0
    total = json.loads(polytrain("run", case, "--json").out)["results"]["total"]
    assert total["cost_per_hour"] == pytest.approx(0.2 * total["driver_power"] / 1e3)


@pytest.mark.slow
def test_the_summary_of_a_piston_design_lists_all_that_its_details_assume():
    duty = EXAMPLES / "duty-piston-air.toml"
    brief, whole = (polytrain("design", duty, *flags).out for flags in ([], ["--details"]))
    table = whole.partition("\nAssumed\n")[2].partition("\n\n")[0]
    assert "the default" in table
    assert table in brief
