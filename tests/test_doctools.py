"""What keeps the manual's shown output true must itself notice when it is not."""

import copy
import shutil

import pytest

from doctools import pictures
from doctools.excerpts import PageError, excerpt, steady
from doctools.running import run_page
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import Axis, Chart

OUTPUT = "Title\n\nFlow   1\nPower  2\nDuty   3\n\nStages\nK1  4\nK2  5\n"


def shown(tmp_path, text):
    page = tmp_path / "page.md"
    page.write_text(text, "utf-8")
    return run_page(page).text


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ("", OUTPUT.strip()),
        ("Power", "...\nPower  2\nDuty   3\n..."),
        ("Title .. Power | K2", "Title\n\nFlow   1\nPower  2\n...\nK2  5"),
        ("Duty 3 | Stages +1", "...\nDuty   3\n\nStages\nK1  4\n..."),
        ("+2", "Title\n\nFlow   1\n..."),
        (".. Flow", "Title\n\nFlow   1\n..."),
    ],
)
def test_parts_of_an_output(parts, expected):
    assert excerpt(OUTPUT, parts) == expected


def test_residuals_read_the_same_on_any_machine():
    assert {steady(f"close to {residual}.") for residual in ("0e+00", "2e-16", "-3.1e-12")} == {
        "close to <1e-9."
    }


def test_a_progress_bar_and_its_time_do_not_show():
    assert steady("━━━━━━━━ 3/3 points 0:00:07\nTitle\n") == "Title"


def test_stale_output_is_replaced(tmp_path):
    page = "```python\nprint(6 * 7)\n```\n\n<!-- output -->\n```text\n{}\n```\n"
    assert shown(tmp_path, page.format(41)) == page.format(42)


def test_output_without_a_comment_is_checked_too(tmp_path):
    text = shown(tmp_path, "```console\n$ polytrain example shop-test\nsomething else\n```\n")
    assert "something else" not in text
    assert "shop-test.toml" in text


def test_the_folder_and_the_terminal_do_not_show(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    code = "import os, shutil\nprint(os.path.abspath('a'), shutil.get_terminal_size().columns)"
    assert shown(tmp_path, f"```python\n{code}\n```\n<!-- output -->\n```text\n```").endswith("\na 100\n```")


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ("```console\n$ polytrain run missing.toml\n```", "status 2, not 0"),
        ("<!-- status: 3 -->\n```console\n$ polytrain example shop-test\n```", "status 0, not 3"),
        ("<!-- output: Nowhere -->\n```console\n$ polytrain example shop-test\n```", "no line starts"),
        ("<!-- outptu -->\n```console\n$ polytrain example shop-test\n```", "none of the comments"),
        ("<!-- output -->\nText.", "right above"),
        ("<!-- output -->\n```sh\nls\n```", "no meaning here"),
        ("<!-- figure: map -->\n![A map](map.svg)", "needs a command with --report"),
    ],
)
def test_a_page_that_cannot_be_checked_fails(tmp_path, page, cause):
    with pytest.raises(PageError, match=cause):
        shown(tmp_path, page)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="charts are drawn by Chromium")
def test_a_chart_is_stale_once_a_point_or_a_name_changes(tmp_path):
    chart = Chart(UnitSystem.SI, Axis("Flow"), Axis("Ratio"))
    chart.line([1.0, 2.0, 3.0], [3.0, 2.5, 1.0], "R&D <1>")
    picture, path = pictures.picture_of(chart), tmp_path / "chart.svg"
    assert not pictures.is_current(path, picture)
    pictures.draw(path, picture)

    def is_current_with(**changes):
        changed = copy.deepcopy(picture)
        changed["data"][0] |= changes
        return pictures.is_current(path, changed)

    assert is_current_with(y=[3.0, 2.5001, 1.0])
    assert not is_current_with(y=[3.0, 2.51, 1.0])
    assert not is_current_with(name="Other")
