"""Energy and cost over timed rows."""

import pytest

import polytrain as pt
from tests import commands
from tests.trains import PERFECT_AIR, feed, line, stage

WORK = 1004.5 * 300 * (2 ** (1 / 3.5 / 0.8) - 1)


def summed(tmp_path, text):
    train = line(inlet=feed(PERFECT_AIR), K=stage())
    pt.save(
        pt.Flowsheet({**train.units, "prices": pt.Prices(electricity_per_kwh=0.2)}, train.connections),
        tmp_path / "c.toml",
    )
    (tmp_path / "t.csv").write_text(text)
    return commands.polytrain("sweep", tmp_path / "c.toml", "--conditions", tmp_path / "t.csv", "--json").json


@pytest.mark.parametrize(
    ("times", "hours", "is_warned"),
    [
        (["hours", "1", "2", "0.5"], (1, 2, 0.5), False),
        (["duration [min]", "60", "120", "30"], (1, 2, 0.5), False),
        (["duration_min", "60", "120", "30"], (1, 2, 0.5), False),
        (["Duration (minutes)", "60", "120", "30"], (1, 2, 0.5), False),
        (["duration", "1 h", "120 min", "1800 s"], (1, 2, 0.5), False),
        (["duration_days", "1", "2", "0.5"], (24, 48, 12), False),
        (["hours [-]", "1", "2", "0.5"], (1, 2, 0.5), False),
        (["Hours per year", "1", "2", "0.5"], (1, 2, 0.5), False),
        (["time", "2025-01-01 00:00", "2025-01-01 02:00", "2025-01-01 03:00"], (2, 1, 1), False),
        (["time", "2025-01-01 03:00", "2025-01-01 02:00", "2025-01-01 00:00"], (1, 1, 2), False),
        (["time", "2025-01-01 00:00", "2025-01-01 01:00", "2025-02-01 00:00"], (1, 1, 1), True),
        (["time", "2025-01-01 00:00", "2025-01-01 00:00", "2025-01-01 01:00"], (0, 1, 1), True),
        (["date,time", "2025-01-01,00:00", "2025-01-01,02:00", "2025-01-01,03:00"], (2, 1, 1), False),
        (["hours", "1", "", "2"], (1, 0, 2), True),
    ],
)
def test_sums_against_the_closed_form(tmp_path, times, hours, is_warned):
    document = summed(
        tmp_path, "\n".join(map(",".join, zip(times, ["inlet.flow [kg/s]", "1", "2", "4"], strict=True)))
    )
    energy = 3600 * WORK * sum(flow * span for flow, span in zip((1, 2, 4), hours, strict=True))
    expected = {
        "time": 3600 * sum(hours),
        "driver_energy": energy,
        "electric_energy": energy,
        "cost": 0.2 * energy / 3.6e6,
    }
    assert document["totals"] == pytest.approx(expected)
    assert [notice["code"] for notice in document["notices"]] == ["time_not_counted"] * is_warned
    assert document["tables"][0]["unused"] == []


def test_failed_rows_are_left_out_aloud_and_untimed_rows_have_no_sums(tmp_path):
    document = summed(tmp_path, "hours,inlet.flow [kg/s]\n2,1\n5,-1\n")
    assert document["totals"]["time"] == 7200
    assert "last 5 h" in document["warnings"][-1]
    assert "totals" not in summed(tmp_path, "inlet.flow [kg/s]\n1\n2\n")


def test_dates_that_can_be_read_two_ways_give_no_sums_and_say_so(tmp_path):
    document = summed(tmp_path, "date,inlet.flow [kg/s]\n01/02/2025,1\n02/02/2025,2\n")
    assert "totals" not in document
    assert [notice["code"] for notice in document["notices"]] == ["time_not_counted"]


def test_a_duration_without_a_unit_is_not_guessed(tmp_path):
    document = summed(tmp_path, "duration,inlet.flow [kg/s]\n30,1\n15,2\n")
    assert "totals" not in document
    assert "has no unit" in document["warnings"][0]


@pytest.mark.parametrize(("hours", "codes"), [((0, 1, 2, 3, 4), ["durations_rise"]), ((1, 2, 3, 4, 4), [])])
def test_hours_that_look_like_a_clock_draw_a_warning(tmp_path, hours, codes):
    document = summed(tmp_path, "hours,inlet.flow [kg/s]\n" + "".join(f"{hour},1\n" for hour in hours))
    assert [notice["code"] for notice in document["notices"]] == codes


def test_rows_that_have_an_end_do_not_last_until_the_next(tmp_path):
    shifts = "".join(f"2025-01-{day} 06:00,2025-01-{day} 14:00,1\n" for day in (20, 21))
    document = summed(tmp_path, "start,end,inlet.flow [kg/s]\n" + shifts)
    assert "totals" not in document
    assert "have an end" in document["warnings"][0]


def test_a_column_of_prices_that_sets_none_draws_a_warning(tmp_path):
    document = summed(tmp_path, "hours,inlet.flow [kg/s],price [EUR/MWh]\n1,1,85\n")
    assert [notice["code"] for notice in document["notices"]] == ["column_sets_nothing"]
