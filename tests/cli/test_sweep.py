import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from polytrain import save
from tests.commands import polytrain
from tests.trains import PERFECT_AIR, feed, line, stage

RANGE = "inlet.temperature=10 degC:30 degC:3"


@pytest.fixture
def case(tmp_path):
    save(line(inlet=feed(PERFECT_AIR), K1=stage()), tmp_path / "case.toml")
    return tmp_path / "case.toml"


def test_json_rows_are_keyed_by_path_and_match_a_run(case):
    run = polytrain("sweep", case, "--vary", RANGE, "--set", "inlet.flow=5 kg/s", "--json")
    rows = run.json["rows"]
    assert [row["inlet.temperature"] for row in rows] == [283.15, 293.15, 303.15]
    alone = polytrain(
        "run", case, "--set", "inlet.flow=5 kg/s", "--set", "inlet.temperature=30 degC", "--json"
    )
    assert rows[2]["total.power"] == alone.json["results"]["total"]["power"]
    assert "3/3" in run.err


@pytest.mark.slow
def test_a_table_of_conditions_goes_to_a_file_in_the_chosen_units(case, tmp_path):
    weather = tmp_path / "weather.csv"
    weather.write_text("Time;Air, °C;Remark\n01.02.2025 00:00;-2,5;=1+1\n01.02.2025 01:00;Bad;ok\n", "cp1252")
    arguments = [
        "sweep",
        case,
        "--conditions",
        weather,
        "--column",
        "inlet.temperature=Air",
        "--units",
        "metric",
    ]
    run = polytrain(*arguments, "--result", "*let.pressure", "--out", tmp_path / "out.xlsx")
    assert run.status == 0, run.err
    assert "1 of 2 points failed" in run.out
    first, second = pd.read_excel(tmp_path / "out.xlsx").to_dict("records")
    assert (first["Time"], first["Remark"]) == ("01.02.2025 00:00", "=1+1")
    assert (first["inlet.temperature [°C]"], first["K1.outlet.pressure [bar]"]) == (-2.5, 2)
    assert second["error"] == "weather.csv, line 3: 'Bad' is not a value of Air"
    refused = polytrain(*arguments, "--out", weather)
    assert (refused.status, "never overwritten" in refused.err) == (2, True)


def test_a_sweep_with_no_solved_point_fails(case):
    run = polytrain("sweep", case, "--set", "inlet.gas=oxygen", "--vary", "inlet.temperature=70 K,80 K")
    assert (run.status, "liquid" in run.err) == (3, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --vary"),
        (["--vary", "inlet.temperature"], "expected a name, = and a value"),
        (["--vary", RANGE, "--vary", RANGE], "twice"),
        (["--vary", "inlet.temperature=280 K:300 K:99999999999"], "the limit is 1,000,000"),
        (["--vary", RANGE, "--workers", "0"], "workers must be"),
    ],
)
def test_bad_input_leaves_an_earlier_file_alone(case, tmp_path, arguments, message):
    (out := tmp_path / "out.csv").write_text("earlier")
    run = polytrain("sweep", case, *arguments, "--json", "--out", out)
    assert (run.status, run.out, out.read_text()) == (2, "", "earlier")
    assert message in run.err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "workers", "stop"), [("out.csv", 2, "SIGINT"), ("out.xlsx", 1, "SIGKILL")])
def test_an_interrupted_run_keeps_its_rows(case, tmp_path, name, workers, stop):
    out = tmp_path / name
    arguments = ["--vary", "inlet.temperature=280 K:320 K:900000", "--out", out, "--workers", str(workers)]
    with subprocess.Popen(
        [sys.executable, "-m", "polytrain", "sweep", case, *arguments], stdout=subprocess.PIPE, text=True
    ) as process:
        while process.poll() is None and not (out.exists() and out.stat().st_size > 8000):
            time.sleep(0.01)
        process.send_signal(getattr(signal, stop))
        printed = process.communicate()[0]
    rows = (pd.read_csv if name.endswith("csv") else pd.read_excel)(out)
    assert list(rows["point"]) == list(range(1, len(rows) + 1))
    assert 10 < rows["total.power [kW]"].count() == len(rows) < 900000
    if stop == "SIGINT":
        assert (process.returncode, f"stopped after {len(rows)} of 900000" in printed) == (130, True)


def test_quotes_that_no_shell_took_off(case):
    rows = polytrain("sweep", case, "--vary", 'inlet.temperature="10 degC:30 degC:2"', "--json").json["rows"]
    assert [row["inlet.temperature"] for row in rows] == [283.15, 303.15]


def test_a_row_of_means_under_the_conditions_is_no_point(case):
    table = case.with_name("days.csv")
    table.write_text("day,inlet.temperature [K]\nMon,280\nTue,290\nWed,300\nMean,290\n")
    printed = polytrain("sweep", case, "--conditions", table, "--json").json
    assert [row["day"] for row in printed["rows"]] == ["Mon", "Tue", "Wed"]
    assert printed["warnings"] == ["line 5 is left out: it sums up other rows"]


def test_a_sweep_of_nothing_but_bad_input_exits_as_bad_input(case):
    run = polytrain("sweep", case, "--vary", "K1.polytropic_efficiency=70:90:2")
    assert run.status == 2
    assert 'write 0.7 or "70 %"' in run.err
