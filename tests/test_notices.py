"""Warnings and errors carry a code, a unit and values, and nothing reads their words."""

import ast
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import polytrain
from polytrain import quantities as q
from polytrain.notices import OTHER, Code, Message, Tally, in_units
from polytrain.quantities.display import UnitSystem
from tests import commands
from tests.commands import EXAMPLES

RATING = EXAMPLES / "da500-rating.toml"
SOURCES = sorted(Path(polytrain.__file__).parent.rglob("*.py"))


def test_a_warning_is_text_with_a_code_a_unit_and_values():
    result = polytrain.load(RATING).solve({"inlet.flow": 7.5})
    for warning in (result.warnings[0], pickle.loads(pickle.dumps(result.warnings[0]))):
        assert warning.startswith("K1: beyond surge: 7.5 kg/s")
        assert (warning.code, warning.unit) == ("beyond_surge", "K1")
        assert warning.values["surge_flow"] == result["K1.surge_flow"]
        assert warning.values["flow"].quantity is q.MASS_FLOW
        assert "59520 lb/h" in warning.in_units(UnitSystem.US)  # 7.5 × 3600 / 0.45359237


def test_an_error_keeps_them_through_wrapping_and_pickling():
    with pytest.raises(polytrain.ChokeError) as caught:
        polytrain.load(RATING).solve({"inlet.flow": 20.0})
    error = pickle.loads(pickle.dumps(caught.value.within("{a file}")))
    assert (error.code, error.unit, error.values["flow"]) == ("choke", "K1", 20.0)
    assert str(error).startswith("{a file}: K1: beyond choke")


@pytest.mark.parametrize(
    ("setting", "wanted"),
    [("inlet.flow=20 kg/s", "158700 lb/h"), ("ambient.temperature=500 K", "at most 260.3 °F")],
)
def test_errors_follow_the_units(setting, wanted):
    run = commands.polytrain("run", RATING, "--set", setting, "--units", "US")
    assert wanted in run.err
    assert "kPa" not in run.err


def test_json_lists_notices_beside_warnings():
    document = commands.polytrain("run", RATING, "--set", "inlet.flow=7.5 kg/s", "--json").json
    assert [notice["text"] for notice in document["notices"]] == document["warnings"]
    assert document["notices"][0]["values"]["flow"] == {"value": 7.5, "quantity": "mass flow", "unit": "kg/s"}


@pytest.mark.slow
def test_a_sweep_shows_each_kind_once_with_its_count():
    flows = "inlet.flow=7.6 kg/s,7.7 kg/s,10 kg/s,20 kg/s,21 kg/s"
    run = commands.polytrain("sweep", RATING, "--vary", flows, "--json")
    found = [(n["code"], n["unit"], n["count"]) for n in json.loads(run.out)["notices"]]
    assert found == [("choke", "K1", 2), ("beyond_surge", "K1", 2)]


def test_plain_text_is_never_converted_or_taken_for_a_template():
    text = "{x} is 300 K"
    assert in_units(OTHER.on(text).of_unit("{K1}"), UnitSystem.US) == "{K1}: {x} is 300 K"


def test_a_difference_is_converted_as_one():
    parts = {"rise": q.show(100, q.TEMPERATURE_DIFFERENCE), "end": q.show(373.15, q.TEMPERATURE)}
    assert Message("{rise} to {end}", **parts).in_units(UnitSystem.METRIC) == "100 K to 100 °C"


def test_notices_differ_in_kind_by_their_names_and_not_by_their_numbers():
    tally = Tally()
    for point, (name, size) in enumerate([("a", 1.0), ("a", 2.0), ("b", 1.0)]):
        tally.add([OTHER("{name} {size}", name=name, size=size)] * 2, point)
    assert [(each.first, each.place, each.count) for each in tally] == [("a 1.0", 0, 2), ("b 1.0", 2, 1)]


def test_a_code_cannot_take_a_second_meaning():
    with pytest.raises(ValueError, match="declared already"):
        Code("other", "something else")


@pytest.mark.slow
def test_no_quantity_is_flattened_into_an_f_string():
    """There it would stay in SI whatever the reader's units."""
    found = [
        f"{file.name}:{node.lineno}"
        for file in SOURCES
        for text in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(text, ast.JoinedStr)
        for node in ast.walk(text)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("show", "q.show")
    ]
    assert found == []


@pytest.mark.slow
def test_every_code_that_a_module_declares_is_listed():
    declared = re.compile(r'= Code\(\s*"(\w+)"')
    sources = (file.read_text("utf-8") for file in (EXAMPLES.parent / "polytrain").rglob("*.py"))
    command = [sys.executable, "-m", "polytrain", "describe", "notices", "--json"]
    listed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["codes"]
    assert {code for source in sources for code in declared.findall(source)} == listed.keys()
