"""Every result and download belongs to the inputs that made it, and long runs can be cancelled."""

import io
import re
import threading
import tomllib

import pytest
from openpyxl import load_workbook

from polytrain.app import open_case, stamps
from polytrain.app.jobs import Jobs
from polytrain.app.screens import SCREENS
from polytrain.progress import note_pass
from tests.app.pages import PATIENCE, App, plain
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow
RECIP = (EXAMPLES / "recip-air.toml").read_bytes()
TABLE = b"hours,inlet.temperature [degC]\n2,10\n3,30\n"


def is_current(page):
    return "run" in page.settled().reply["current"] and "Out of date" not in page.parts["run-head"]


@pytest.fixture
def table(app):
    app.opened({"a.toml": RECIP})
    return app.screen("a", "weather").upload("file", {"t.csv": TABLE}).run("sweep")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda app: app.screen("a", "operate").type({"outlet.pressure": "8 bar"}),
            "the operating conditions",
        ),
        (lambda app: app.screen("a", "weather").type({"unit:hours": "min"}), "the inputs on this screen"),
        (
            lambda app: app.screen("a", "weather").upload("file", {"t.csv": TABLE + b"1,20\n"}),
            "uploaded file",
        ),
        (
            lambda app: (app.folder / "a/files/t.csv").write_bytes(TABLE.replace(b"30", b"31")),
            "uploaded file",
        ),
        (lambda app: app.screen("a", "files").upload("case", {"a.toml": RECIP + b"#"}), "the case's files"),
    ],
)
def test_a_run_is_marked_after_any_change_and_so_are_its_downloads(app, table, change, words):
    assert is_current(table)
    change(app)
    assert not is_current(table)
    assert re.search(f"Out of date.*{words}", table.text("run-head"))
    name, data = table.download(table.action("Workbook"))
    assert name == "a-sweep-OUT-OF-DATE.xlsx"
    assert any(words in str(row[1]) for row in load_workbook(io.BytesIO(data))["Summary"].values)
    assert is_current(table.run("sweep"))
    assert table.download(table.action("Report"))[0] == "a-sweep.html"


def test_a_run_stays_current_through_what_cannot_move_it_and_returns_with_its_inputs(app, table):
    app.screen("a", "capacity").upload("weather", {"other.csv": TABLE}).type({"count": "3"})
    table.units = "US"
    assert is_current(table)
    first, operate = table.parts["run"], app.screen("a", "operate").type({"outlet.pressure": "8 bar"})
    assert table.run("sweep").parts["run"] != first
    operate.type({"outlet.pressure": ""})
    assert (is_current(table), table.parts["run"]) == (True, first)


def test_a_run_of_another_version_is_out_of_date(app, table, monkeypatch):
    monkeypatch.setitem(stamps.VERSION, "the version of polytrain", "9")
    with App(app.folder) as later:
        assert "the version of polytrain" in later.screen("a", "weather").text("run-head")


def test_a_download_that_comes_with_the_last_keys_has_them_and_their_fingerprint(app):
    page = app.opened({"a.toml": RECIP}).settled()
    case = page.download("download:case", {"inlet.temperature": "7 degC"})[1].decode()
    assert tomllib.loads(case)["units"]["inlet"]["temperature"] == "7 degC"
    inputs = re.search(r"from the inputs (\w+)", case)[1]
    assert inputs in page.download("download:report")[1].decode()
    summary = load_workbook(io.BytesIO(page.download("download:workbook")[1]))["Summary"]
    assert inputs in str(list(summary.values))
    app.idle()
    assert (app.folder / "a" / "case.toml").read_text(encoding="utf-8") == case


def test_after_an_edit_a_duty_gives_the_typed_file_and_the_typed_machine(app):
    page = app.page("/new/duty").press("sample").run("staging")
    duty = page.download("download:duty", {"outlet.pressure": "5 bar"})[1].decode()
    assert tomllib.loads(duty)["outlet"]["pressure"] == "5 bar"
    machine = page.press(page.action("Operate this option"), {"outlet.pressure": "4 bar"})
    assert machine.row("Discharge pressure") == [4, 4]


def test_no_live_part_of_earlier_inputs_is_ever_called_current(app):
    page, seen = app.example("datasheet-air").settled(), {}
    before = dict(page.parts)

    def is_over(reply):
        seen.update({name: page.parts[name] for name in reply["current"]})
        assert [name for name in seen if seen[name] == before[name] != ""] == []
        return not reply["busy"]

    is_over(page.type({"inlet.flow": "95 %"}).reply)
    page.until(is_over)
    assert seen.keys() == {"figures", "warnings", "map", "range", "details"}


def test_a_long_run_tells_its_progress_in_any_tab_and_a_cancelled_one_keeps_its_rows(app):
    app.opened({"a.toml": RECIP})
    rows = "\n".join(f"1,{10 + n / 2500}" for n in range(50_000))
    page = app.screen("a", "weather").upload(
        "file", {"t.csv": f"hours,inlet.temperature [degC]\n{rows}".encode()}
    )
    page.press("run:sweep")
    other = app.screen("a", "weather").until(lambda reply: reply["progress"]["share"])
    assert "of 50,000 rows" in other.reply["progress"]["text"]
    assert "run in progress" in app.manage("rename", "a", "b")
    other.press("cancel")
    assert re.search(r"stopped after [1-9]\d* of 50000", page.settled().text("run"))
    assert "was cancelled" in page.text("run-head")
    assert page.press("run:sweep").reply["progress"]  # it is no whole run, so it starts again


def test_a_cancelled_search_leaves_no_result_and_no_error(app, monkeypatch):
    def endless(*_, **__):
        while True:
            note_pass()

    monkeypatch.setattr("polytrain.app.screens.capacity.capacity", endless)
    app.opened({"a.toml": RECIP})
    page = app.screen("a", "capacity").press("run:capacity")
    assert "for earlier inputs" in page.type({"count": "3"}).reply["progress"]["text"]
    assert (page.press("cancel").summary, page.parts["run"], page.reply["progress"]) == ("", "", None)


def test_a_job_ends_only_when_no_one_wants_it():
    jobs, over = Jobs(), threading.Event()
    first = jobs.want("tab 1", "a", lambda _: over.wait(PATIENCE))
    assert jobs.want("tab 2", "a", print) is first
    jobs.want("tab 1", "b", bool)
    assert not first.is_cancelled
    jobs.want("tab 2", "b", bool)
    assert first.is_cancelled
    over.set()


def test_a_search_in_vain_is_given_up_and_a_fault_of_the_program_is_told(app, monkeypatch):
    page = app.opened({"a.toml": RECIP}).settled()
    with monkeypatch.context() as patch:
        patch.setattr(open_case, "PATIENCE", 0.0)
        assert "no solution was found in 0 s" in page.type({"inlet.temperature": "5 degC"}).summary
    monkeypatch.setattr(type(SCREENS["operate"]), "live", lambda *_: 1 / 0)
    assert "failed here (ZeroDivisionError" in plain(page.type({"inlet.temperature": "6 degC"}).summary)
    assert page.reply["current"] == []
