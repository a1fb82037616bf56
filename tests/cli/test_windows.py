"""What Windows does differently. These run on every system, and .ci/wine runs them on Windows' Python."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
import tomllib
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import polytrain as pt
from polytrain import cli
from polytrain.cli.streams import prepare_streams
from tests.commands import EXAMPLES, polytrain

on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows does this")
TITLE = "Müller 空分, 30 °C, 10 m³/h"
CASE = f"""format = 1
title = "{TITLE}"
connections = ["inlet -> 压缩机 -> outlet"]

[units]
inlet = {{ type = "feed", gas = "nitrogen", pressure = "1 bar", temperature = "20 °C", flow = "360 m³/h" }}
"压缩机" = {{ type = "stage", pressure_ratio = 2, polytropic_efficiency = 0.8 }}
outlet = {{ type = "product" }}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "Müller 空分 [1]").mkdir()
    (folder / "case.toml").write_text(CASE, encoding="utf-8")
    monkeypatch.chdir(folder)
    return folder


def started(*words, output=subprocess.PIPE, **settings):
    """A process of its own, as a shell starts it."""
    path = os.pathsep.join([str(EXAMPLES.parent), os.environ.get("PYTHONPATH", "")])
    return subprocess.Popen(
        [sys.executable, "-m", "polytrain", *words],
        env=os.environ | {"PYTHONPATH": path} | settings,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.PIPE,
    )


def printed(*words, **settings):
    process = started(*words, **settings)
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out


def rows_of(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("word", ["case.*", "case.to?l", "[c]ase.toml", "%PATH%", "$PATH", "~"])
def test_a_word_that_is_no_file_name_reaches_the_command_as_typed(word, monkeypatch):
    def command(text: str):
        seen.append(text)

    seen = []
    monkeypatch.setitem(cli.COMMANDS, "run", command)
    monkeypatch.setattr(cli, "_ON_WINDOWS", True)
    monkeypatch.setattr(sys, "argv", ["polytrain", "run", word])
    monkeypatch.setattr("typer.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(cli, "gc", Mock())
    monkeypatch.setattr(cli, "atexit", Mock())
    with pytest.raises(SystemExit):
        cli.main()
    assert seen == [word]


def test_a_tilde_in_a_files_name_is_the_users_folder(folder, monkeypatch):
    monkeypatch.setattr(cli, "_ON_WINDOWS", True)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    assert polytrain("run", "~/case.toml", "--report", "~/a.html").status == 0
    assert TITLE in (folder / "a.html").read_text("utf-8")


@pytest.mark.slow
def test_a_pattern_of_results_beside_a_file_that_fits_it_on_two_workers(folder):
    (folder / "压缩机.xlsx").touch()
    ratios = ["--vary", "压缩机.pressure_ratio=2,3,4"]
    printed("sweep", "case.toml", *ratios, "--result", "压缩机.*", "--workers", "2", "--out", "Größe.csv")
    powers = [1e3 * float(row["压缩机.power [kW]"]) for row in rows_of("Größe.csv")]
    train = pt.load("case.toml")
    assert powers == pytest.approx(
        [train.solve({"压缩机.pressure_ratio": r})["total.power"] for r in (2, 3, 4)]
    )
    assert b"\r\r" not in (folder / "Größe.csv").read_bytes()


@pytest.mark.slow
def test_output_redirected_to_a_file_keeps_every_character(folder):
    with open("out.txt", "wb") as file:
        started("run", "case.toml", output=file).communicate()
    assert TITLE in (folder / "out.txt").read_text("utf-8")


@pytest.mark.parametrize("code_page", ["ascii", "cp1252", "gbk"])
def test_a_case_printed_in_any_code_page_can_be_read_again(code_page, monkeypatch):
    text = f'title = "{TITLE} 🜁"'
    monkeypatch.setattr(
        sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), code_page, write_through=True)
    )
    prepare_streams()
    print(text)
    assert tomllib.loads(stream.buffer.getvalue().decode(code_page)) == tomllib.loads(text)


@pytest.mark.slow
def test_json_in_a_pipe_is_whole_whatever_the_code_page():
    assert "压缩机" in json.loads(printed("run", "case.toml", "--json", PYTHONIOENCODING="cp1252"))["results"]


@pytest.mark.slow
def test_a_reader_that_leaves_early_causes_no_traceback():
    with started("describe", "--markdown") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)


@on_windows
@pytest.mark.parametrize("name", ["held.xlsx", "held.csv"])
@pytest.mark.parametrize("command", [["run"], ["sweep", "--vary", "inlet.temperature=290 K,300 K"]])
def test_an_output_that_another_program_holds_is_kept_with_advice(command, name, folder):
    (folder / name).write_bytes(b"old")
    with open(name, "rb"):
        run = polytrain(*command, "case.toml", "--out", name)
    assert (run.status, "close" in run.err, (folder / name).read_bytes()) == (2, True, b"old"), run.err
    assert sorted(os.listdir()) == ["case.toml", name]


@on_windows
@pytest.mark.parametrize("name", ["LOG.CSV", r".\log.csv", "log.csv.", "log.csv "])
def test_an_input_is_known_under_each_name_that_windows_gives_it(name, folder):
    (folder / "log.csv").write_bytes(log := b"inlet.temperature [K]\r\n290\r\n")
    run = polytrain("sweep", "case.toml", "--conditions", "log.csv", "--out", name)
    assert (run.status, (folder / "log.csv").read_bytes()) == (2, log), run.err


@on_windows
@pytest.mark.parametrize("name", ["a?.csv", "a|b.csv", "nul.csv", "12:30.csv", r"Q:\a.csv"])
def test_a_name_that_windows_forbids_is_refused_and_leaves_nothing(name):
    run = polytrain("run", "case.toml", "--out", name)
    assert (run.status, "cannot be written" in run.err, os.listdir()) == (2, True, ["case.toml"]), run.err


def test_a_case_saved_in_another_folder_names_its_tables_for_any_system(folder):
    (folder / "maps").mkdir()
    for name in ("mapped-anti-surge.toml", "mapped-k1-curves.csv", "mapped-k2-curves.csv"):
        shutil.copy(EXAMPLES / name, folder / "maps")
    train = pt.load(folder / "maps" / "mapped-anti-surge.toml")
    pt.save(train, "saved.toml")
    assert "\\" not in (folder / "saved.toml").read_text("utf-8")
    assert pt.load("saved.toml").solve()["total.power"] == pytest.approx(train.solve()["total.power"])
