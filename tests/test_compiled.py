"""What must hold whether or not the numeric core is compiled. CI runs this file both ways."""

import ast
import copy
import dataclasses
import importlib
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import polytrain as pt
from polytrain.properties import PerfectGas, at_pt, polytrope_to_pressure, real_gas
from tests.commands import EXAMPLES, polytrain

ROOT = EXAMPLES.parent


class Derated(pt.Centrifugal):
    def evaluate(self, inlet, context):
        outcome = super().evaluate(inlet, context)
        outcome.results["stages"] = 1
        return outcome


class Listing(pt.Centrifugal):
    def evaluate(self, inlet, context):
        outcome = super().evaluate(inlet, context)
        return dataclasses.replace(outcome, outlets=list(outcome.outlets), residuals=list(outcome.residuals))


class Syrupy(PerfectGas):
    def viscosity(self, density, temperature):
        return 1


def sources_of_the_core():
    setup = ast.parse((ROOT / "setup.py").read_text())
    core = next(
        node.value for node in setup.body if isinstance(node, ast.Assign) and node.targets[0].id == "CORE"
    )
    for folder, names in ast.literal_eval(core).items():
        for name in names.split():
            yield name, (ROOT / "polytrain" / folder / f"{name}.py").read_text(encoding="utf-8")


def test_no_module_of_the_core_handles_a_flow_with_a_basis():
    """Compiled, a `Measure` becomes a bare float, so Nm3/h would be taken for kg/s."""
    for name, source in sources_of_the_core():
        assert not re.search(r"\b(Measure|mass_flow_of|flow_key)\b", source), name


def test_each_sum_of_a_comprehension_in_the_core_has_a_start():
    """Without one, mypyc may take it for a sum of integers, and fail on its first term."""
    for name, source in sources_of_the_core():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "sum":
                is_comprehension = isinstance(node.args[0], ast.ListComp | ast.GeneratorExp)
                assert len(node.args) == 2 or not is_comprehension, f"{name}, line {node.lineno}"


def test_the_version_says_which_is_running():
    is_plain = importlib.import_module("polytrain.correlations.local_gas").__file__.endswith(".py")
    assert polytrain("--version").out.strip().endswith("(plain Python)" if is_plain else "(compiled)")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["main-air", "air-drum", "mapped-anti-surge", "datasheet-air"])
@pytest.mark.parametrize("twin_of", [lambda result: pickle.loads(pickle.dumps(result)), copy.deepcopy])
def test_a_result_can_be_sent_and_started_from(name, twin_of):
    result = pt.load(EXAMPLES / f"{name}.toml").solve()
    twin = twin_of(result)
    assert twin["total.power"] == result["total.power"]
    assert twin.flowsheet.solve(start=twin)["total.power"] == pytest.approx(result["total.power"], rel=1e-8)


@pytest.mark.slow
def test_threads_may_share_a_train_and_a_start():
    train = pt.load(EXAMPLES / "main-air.toml")
    start, temperatures = train.solve(), [296.0 + step for step in range(8)]

    def power(temperature):
        return train.solve({"inlet.temperature": temperature}, start=start)["total.power"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(power, temperatures)) == list(map(power, temperatures))


def test_a_users_subclass_of_a_stage_is_solved_as_its_base_is():
    train = pt.load(EXAMPLES / "main-air.toml")
    units = {**train.units, "K1": Derated(**train.units["K1"].given)}
    result = pt.Flowsheet(units, train.connections, train.specs, ambient=train.ambient).solve()
    assert result["K1.stages"] == 1
    assert result["total.power"] == pytest.approx(train.solve()["total.power"], rel=1e-8)


def test_a_users_gas_and_any_kind_of_number_pass_through_the_core():
    start = at_pt(Syrupy(287, 1.4), 100_000, np.int64(300))
    end = polytrope_to_pressure(start, np.float64(2e5), 1)
    assert end.temperature == pytest.approx(300 * 2 ** (0.4 / 1.4))
    assert at_pt(real_gas("oxygen"), 100_000, 300).density == pytest.approx(1.2837, abs=1e-4)


def test_a_users_unit_may_give_lists_for_tuples():
    train = pt.load(EXAMPLES / "main-air.toml")
    units = {**train.units, "K2": Listing(**train.units["K2"].given)}
    result = pt.Flowsheet(units, train.connections, train.specs, ambient=train.ambient).solve()
    assert result["total.power"] == pytest.approx(train.solve()["total.power"], rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["main-air", "rich-gas"])
def test_coolprop_finds_none_of_its_objects_left_at_exit(name):
    command = [sys.executable, "-m", "polytrain", "run", EXAMPLES / f"{name}.toml", "--json"]
    assert "leaked" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
