"""The .py form."""

import ast
import math

import numpy as np
import pandas as pd
import pytest

from polytrain.io.export import write_formulas
from tests.io.export.models import (
    AIR,
    AWKWARD,
    FLOW,
    HUMIDITY,
    OUTLET,
    POWER,
    assert_agrees,
    by_path,
    fan,
    imported,
    points,
    random_model,
)


def exported(model, folder):
    assert write_formulas(model, folder / "model.py") == []
    return imported(folder / "model.py")


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    return exported(fan(), tmp_path_factory.mktemp("fan"))


@pytest.fixture
def pyo():
    return pytest.importorskip("pyomo.environ")


@pytest.mark.parametrize(("seed", "count", "margins"), [(0, 100, 10), (1, 10_050, 3), (2, 100, 0)])
def test_it_agrees_with_the_reference(seed, count, margins, tmp_path):
    model = random_model(seed, margins=margins)
    machine, rows = exported(model, tmp_path), points(model, count)
    found = machine.evaluate(by_path(model, rows))
    outputs, limits = (
        np.transpose([found[k] for k in names]) for names in (machine.OUTPUTS, machine.MARGINS)
    )
    assert_agrees(model, rows, outputs, found["valid"], found["cause"], limits)
    assert 0.3 < found["valid"].mean() < 1
    for index in range(30):
        alone = machine.evaluate(by_path(model, rows[index]))
        assert alone == pytest.approx({key: values[index] for key, values in found.items()}, nan_ok=True)


def test_it_needs_only_numpy_and_says_what_it_is(tmp_path):
    machine = exported(random_model(text=f"# coding: utf-7 {AWKWARD}"), tmp_path)
    tree = ast.parse((tmp_path / "model.py").read_bytes(), feature_version=(3, 8))
    imports = [getattr(n, "module", n.names[0].name) for n in tree.body if hasattr(n, "names")]
    assert imports == ["__future__", "numbers", "warnings", "typing", "numpy"]
    for words in ("0123abcd", "253.15 to 313.15 K", "dry molar flow", "0.073 % at worst", "0.1 % is NOT met"):
        assert words in " ".join(machine.__doc__.split())
    assert '\\N{x} """' in machine.__doc__


@pytest.mark.parametrize("bad", [None, "4", math.nan, True, 4j, pd.NA, np.datetime64("2020"), np.ma.masked])
def test_what_is_no_number_is_not_valid(machine, bad):
    cause = "inlet.flow is missing or not a number"
    alone = machine.evaluate({FLOW: bad, AIR: 300})
    assert (alone["valid"], alone["cause"], math.isnan(alone[POWER])) == (False, cause, True)
    assert machine.evaluate({FLOW: [4, bad], AIR: 300})["cause"].tolist() == ["", cause]


def test_shapes_tables_and_names(machine):
    grid = machine.evaluate({FLOW: [[2], [4]], AIR: np.array([280, 300, 310])})
    assert grid[POWER] == pytest.approx(np.array([[8600, 9000, 9200], [15600, 16000, 16200]]))
    table = pd.DataFrame({FLOW: pd.array([4, None], "Float64"), AIR: 300})
    assert pd.DataFrame(machine.evaluate(table))["valid"].tolist() == [True, False]
    assert machine.evaluate({FLOW: np.ma.array([4, 4], mask=[0, 1]), AIR: 300})["valid"].tolist() == [1, 0]
    assert machine.evaluate({FLOW: [], AIR: 300})[POWER].shape == (0,)
    with pytest.raises(ValueError, match="shapes"):
        machine.evaluate({FLOW: [3, 4], AIR: [300, 301, 302]})
    with pytest.warns(UserWarning, match="'flow'. can have no effect"):
        assert machine.evaluate({"flow": 4, AIR: 300})["cause"].startswith("inlet.flow is missing")


def test_derivatives_in_closed_form(machine):
    slopes = machine.derivatives({FLOW: [2.5, 4, 4.6, 5, 6], AIR: 290})
    assert slopes[POWER][FLOW] == pytest.approx([0, 8000, 9200, math.nan, math.nan], rel=1e-13, nan_ok=True)
    assert slopes[POWER][AIR][:3] == pytest.approx([20] * 3, rel=1e-13)
    assert slopes["margin.motor"][FLOW][3] == pytest.approx(-10 / 22, rel=1e-13)
    assert slopes["valid"].tolist() == [True, True, True, False, False]
    assert machine.derivatives({FLOW: 4, AIR: 300})[POWER] == pytest.approx({FLOW: 8000, AIR: 20})


def test_derivatives_against_differences_of_the_reference(tmp_path):
    model = random_model()
    inputs = by_path(model, points(model, 2600)[19:])
    slopes = exported(model, tmp_path).derivatives(inputs)
    for each in model.inputs:
        step = 1e-6 * each.half_range
        low, high = (model.evaluate(inputs | {each.path: inputs[each.path] + s}) for s in (-step, step))
        for path in (output.path for output in model.outputs):
            noise = 1e-14 * np.nanmax(high[path]) / step
            np.testing.assert_allclose(
                slopes[path][each.path], (high[path] - low[path]) / 2 / step, 1e-6, noise
            )


@pytest.mark.slow
def test_expressions_build_in_pyomo(pyo, tmp_path):
    model = random_model()
    machine, problem = exported(model, tmp_path), pyo.ConcreteModel()
    problem.x = pyo.Var(list(machine.INPUTS))
    problem.machine, rows = pyo.Block(range(12)), points(model, 31)[19:]
    for block, row in zip(problem.machine.values(), rows, strict=True):
        problem.x.set_values(inputs := by_path(model, row))
        found = machine.add_to(block, {**problem.x, HUMIDITY: 0.5}, "ipopt")
        expected = model.evaluate(inputs | {HUMIDITY: 0.5})
        assert all(rule.slack() > -1e-6 for rule in block.relations.values()) == expected["valid"]
        for path in machine.OUTPUTS if expected["valid"] else ():
            assert pyo.value(found[path]) == pytest.approx(expected[path], rel=1e-11)
    problem.cost = pyo.Objective(expr=found[POWER] + found[OUTLET])
    problem.write(str(tmp_path / "for_ipopt.nl"))
    assert "0 0 0 0 0 \t# discrete variables" in (tmp_path / "for_ipopt.nl").read_text()
    with pytest.raises(TypeError, match="use add_to"):
        machine.evaluate(dict(problem.x))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("price", "flow"),
    [(100, 3), (8000, 4), (9200, 4.5), (1e5, math.sqrt(21.5)), (-100, 2)],
    ids=["on the kink", "smooth", "before the jump", "on the margin", "on the range"],
)
def test_a_solver_finds_the_optimum_and_it_is_valid(pyo, machine, price, flow):
    """The best flow for what it earns less the power: 2000 flow = price, where nothing else is in the way."""
    pytest.importorskip("pyscipopt")
    problem = pyo.ConcreteModel()
    problem.flow, problem.fan = pyo.Var(), pyo.Block()
    power = machine.add_to(problem.fan, {FLOW: problem.flow, AIR: 300})[POWER]
    problem.loss = pyo.Objective(expr=power - price * problem.flow)
    pyo.SolverFactory("scip_direct").solve(problem)
    assert problem.flow.value == pytest.approx(flow, abs=1e-3)
    assert machine.evaluate({FLOW: problem.flow.value, AIR: 300})[POWER] == pytest.approx(
        pyo.value(power), rel=1e-5
    )


@pytest.mark.slow
def test_a_block_holds_the_references_values_wherever_its_inputs_are_fixed(pyo, tmp_path):
    pytest.importorskip("pyscipopt")
    model = random_model(degree=2, margins=2)
    machine, rows = exported(model, tmp_path), points(model, 31)[19:]
    expected = model.evaluate(by_path(model, rows))
    problem = pyo.ConcreteModel()
    valid = np.flatnonzero(expected["valid"]).tolist()
    problem.x, problem.machine, found = pyo.Var(valid, list(machine.INPUTS)), pyo.Block(valid), {}
    for row in valid:
        found[row] = machine.add_to(problem.machine[row], {p: problem.x[row, p] for p in machine.INPUTS})
        for path, value in by_path(model, rows[row]).items():
            problem.x[row, path].fix(value)
    problem.cost = pyo.Objective(expr=sum(each[OUTLET] for each in found.values()))
    pyo.SolverFactory("scip_direct").solve(problem)
    for path in machine.OUTPUTS:
        assert [pyo.value(found[row][path]) for row in valid] == pytest.approx(
            expected[path][valid], rel=1e-6
        )
    assert min(expected[OUTLET][valid]) < 340 < max(expected[OUTLET][valid])  # both sides of the jump
    with pytest.raises(ValueError, match="a Block of its own"):
        machine.add_to(problem.machine[valid[0]], {})


@pytest.mark.parametrize(
    ("inputs", "words"),
    [({FLOW: 4, AIR: 330}, "above its range"), ({FLOW: 4}, "missing"), ({FLOW: 5, AIR: 300}, "overloaded")],
)
def test_an_optimisers_constant_is_judged_at_once(pyo, machine, inputs, words):
    with pytest.raises(ValueError, match=words):
        machine.add_to(pyo.ConcreteModel(), inputs)
