"""No command loses a file or saved rows, and none hangs or crashes on what the machine refuses."""

import os
import shutil
import subprocess
import sys

import pytest

import polytrain as library
from polytrain import plots
from polytrain.io import files
from tests.commands import EXAMPLES, polytrain

SWEEP = ["sweep", "plant-train.toml", "--vary", "inlet.temperature=10 degC:40 degC:6", "--units", "US"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for file in (*EXAMPLES.glob("plant-*"), *EXAMPLES.glob("mapped-*")):
        shutil.copy(file, tmp_path)
    shutil.copy(EXAMPLES / "plant-log.csv", tmp_path / "log.csv")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    "arguments",
    [
        ["evaluate", "plant-data.toml", "--set", 'data={file="log.csv"}', "--out", "log.csv"],
        ["evaluate", "plant-data.toml", "--set", "data.file=log.csv", "--out", "linked.csv"],
        ["evaluate", "plant-data.toml", "--data", "log.csv", "--out", "plant-log.csv"],
        ["calibrate", "plant-calibration.toml", "--set", 'data={file="log.csv"}', "--out", "log.csv"],
        [
            "evaluate",
            "plant-data.toml",
            "--set",
            "case=mapped-anti-surge.toml",
            "--out",
            "mapped-k1-curves.csv",
        ],
    ],
)
def test_a_file_that_is_read_is_not_overwritten(folder, arguments):
    os.link("log.csv", "linked.csv")
    before, run = contents(folder), polytrain(*arguments)
    assert (run.status, "never overwritten" in run.err, contents(folder) == before) == (2, True, True)


def test_whatever_is_read_during_a_command_is_guarded(folder):
    with files.recording():
        with files.recording():
            files.read_bytes(folder / "log.csv", 10**6)
        with pytest.raises(library.InputError, match="never overwritten"):
            files.write_text(folder / "log.csv", "")
    files.write_text(folder / "log.csv", "later work may")
    assert (folder / "log.csv").read_text() == "later work may"


def test_python_guards_what_a_result_came_from(folder):
    before, train = contents(folder), library.load("mapped-anti-surge.toml")
    rows = library.sweep(
        train, conditions=library.read_table("log.csv"), columns={"inlet.temperature": "TI-101"}
    )
    for write in (
        lambda: plots.export(library.evaluate("plant-data.toml", data="log.csv"), "log.csv"),
        lambda: plots.export(rows, "log.csv", train=train),
        lambda: plots.export(train.solve(), "mapped-k2-curves.csv"),
        lambda: library.save(train, "mapped-k1-curves.csv"),
    ):
        with pytest.raises(library.InputError, match="never overwritten"):
            write()
    assert contents(folder) == before


@pytest.mark.parametrize("command", [["run", "plant-train.toml"], SWEEP])
def test_a_write_protected_file_is_refused(folder, command):
    (folder / "log.csv").chmod(0o444)
    before, run = contents(folder), polytrain(*command, "--out", "log.csv")
    assert (run.status, "write-protected" in run.err, contents(folder) == before) == (2, True, True)


def stop_after(rows, monkeypatch, *arguments):
    """Run a sweep that dies, without any clearing up, once it has so many rows."""
    from polytrain.studies.rating.sweep import Recorder

    add = Recorder.add

    def add_or_die(recorder, row):
        add(recorder, row)
        if row[0] == rows:
            raise SystemExit(9)

    with monkeypatch.context() as patch:
        patch.setattr(Recorder, "add", add_or_die)
        assert polytrain(*arguments).status == 9


@pytest.mark.slow
@pytest.mark.parametrize(("name", "more"), [("out.csv", []), ("out.xlsx", []), ("out.csv", ["--workers", 2])])
def test_a_stopped_sweep_keeps_its_rows_and_resumes(folder, monkeypatch, name, more):
    whole = polytrain(*SWEEP, "--out", f"whole-{name}", "--json").json
    stop_after(3, monkeypatch, *SWEEP, "--out", name)
    before, again = contents(folder), polytrain(*SWEEP, "--out", name)
    assert (again.status, "3 rows" in again.err, contents(folder) == before) == (2, True, True)
    resumed = polytrain(*SWEEP, "--out", name, "--resume", "--json", *more)
    assert "holds 3 of the 6" in resumed.err
    for ours, theirs in zip(resumed.json["rows"], whole["rows"], strict=True):
        assert ours == {k: pytest.approx(v, rel=1e-7) if type(v) is float else v for k, v in theirs.items()}
    saved, expected = (
        library.read_table(file).column("total.power").cells for file in (name, f"whole-{name}")
    )
    assert saved == pytest.approx(expected, rel=1e-7)
    assert not list(folder.glob(".*"))
    assert polytrain(*SWEEP, "--out", name).status == 0  # a finished sweep's file is replaced


def test_a_row_that_was_cut_short_is_solved_again(folder):
    polytrain(*SWEEP, "--out", "out.csv")
    lines = (folder / "out.csv").read_bytes().splitlines(keepends=True)
    (folder / "out.csv").write_bytes(b"".join(lines[:3]) + lines[3][:60])
    assert polytrain(*SWEEP, "--out", "out.csv").status == 2
    assert "holds 2 of the 6" in polytrain(*SWEEP, "--out", "out.csv", "--resume").err
    after = (folder / "out.csv").read_bytes().splitlines(keepends=True)
    assert (after[:3], [line[:1] for line in after[3:]]) == (lines[:3], [b"3", b"4", b"5", b"6"])


@pytest.mark.parametrize(
    ("change", "marked", "cause"),
    [
        (["--set", "E1.fouling=0.3"], True, "the case or its overrides have changed"),
        (["--set", "E1.fouling=0.3"], False, "the case now gives another"),
        (["--units", "SI"], True, "its columns or their units"),
        (["--vary", "main.speed=8800 rpm"], True, "its columns or their units"),
    ],
)
def test_another_sweep_is_not_joined_to_the_saved_rows(folder, monkeypatch, change, marked, cause):
    stop_after(2, monkeypatch, *SWEEP, "--out", "out.csv")
    if not marked:
        (folder / ".out.csv.unfinished").unlink()
    before, run = contents(folder), polytrain(*SWEEP, *change, "--out", "out.csv", "--resume")
    assert (run.status, cause in run.err, contents(folder) == before) == (2, True, True)


def test_labels_and_failed_rows_are_resumed_and_other_conditions_are_not(folder, monkeypatch):
    table = folder / "days.csv"
    table.write_text('id,note,inlet.temperature [K]\n007,=1+1,300\n008,"two\nlines",Bad\n009,x,310\n')
    for name in ("out.csv", "out.xlsx"):
        arguments = ["sweep", "plant-train.toml", "--conditions", table, "--out", name]
        stop_after(2, monkeypatch, *arguments)
        rows = polytrain(*arguments, "--resume", "--json").json["rows"]
        assert [(r["id"], r["status"]) for r in rows] == [
            ("007", "solved"),
            ("008", "failed"),
            ("009", "solved"),
        ]
    table.write_text(table.read_text().replace("300", "301"))
    assert "row 1, inlet.temperature is not" in polytrain(*arguments, "--resume").err


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [["run", "plant-train.toml"], [*SWEEP, "--json"]])
def test_standard_output_on_a_full_disk(arguments):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "polytrain", *arguments]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr) == (
        2,
        "error: the output cannot be written: No space left on device\n",
    )


@pytest.mark.slow
def test_keys_nested_thousands_deep(folder):
    key = ".".join("a" * 3000)
    (folder / "deep.toml").write_text(f"format = 1\n{key} = 1\n")
    for arguments in (
        ["run", "deep.toml", "--out", "out.csv"],
        ["evaluate", "deep.toml"],
        ["run", "plant-train.toml", "--set", f"inlet.gas.{key}=1"],
        ["evaluate", "plant-data.toml", "--set", f"columns={{{key}=1}}"],
    ):
        run = polytrain(*arguments)
        # Later patches of Python refuse such a key themselves.
        assert run.status == 2
        assert "nested more than 50 deep" in run.err or "key has more than the allowed" in run.err
