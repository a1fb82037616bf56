"""The reference evaluator against a model worked out by hand, and what all forms share."""

import math
from dataclasses import replace

import numpy as np
import pytest

from polytrain import InputError
from polytrain.io.export import SUFFIXES, check_target, write_formulas
from polytrain.io.export.arithmetic import simplified
from polytrain.studies.rating.reduced.formulas import Extreme, Polynomial
from tests.io.export.models import AIR, FLOW, POWER, assert_agrees, by_path, fan, points, random_model


@pytest.mark.parametrize(
    ("flow", "air", "power", "cause"),
    [
        (4, 310, 16_200, ""),
        (2, 280, 8_600, ""),
        (4.5, 300, 20_750, ""),
        (5, 300, math.nan, "the motor is overloaded"),
        (1.99, 300, math.nan, "inlet.flow is below its range"),
        (4, math.inf, math.nan, "*.temperature is above its range"),
        (math.nan, 200, math.nan, "inlet.flow is missing or not a number"),
    ],
)
def test_the_reference(flow, air, power, cause):
    found = fan().evaluate({FLOW: flow, AIR: air})
    assert (found["valid"], found["cause"]) == (not cause, cause)
    assert found[POWER] == pytest.approx(power, nan_ok=True)


@pytest.mark.parametrize(
    "step",
    [
        Extreme("new", "max", ("flow", "later")),
        Extreme("flow", "max", ("least",)),
        Polynomial("new", ("flow",), ((1,),), (math.nan,)),
        Polynomial("new", ("flow",), ((-1,),), (1.0,)),
    ],
)
def test_a_faulty_step_is_refused(step):
    with pytest.raises(ValueError, match=step.name):
        replace(fan(), steps=(*fan().steps, step))


@pytest.mark.parametrize("seed", range(3))
def test_splitting_steps_changes_nothing(seed):
    model = random_model(seed)
    split = simplified(model, lambda step: len(step.powers) <= 7)
    assert "idle" not in [step.name for step in split.steps]
    assert max(len(step.of) for step in split.steps if isinstance(step, Extreme)) == 2
    found = split.evaluate(by_path(model, rows := points(model, 100)))
    outputs = np.transpose([found[each.path] for each in model.outputs])
    assert_agrees(model, rows, outputs, found["valid"], found["cause"])


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.xlsx, \.fmu, \.c or \.py"):
        check_target(tmp_path / "fan.xls")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_input_is_never_overwritten(suffix, tmp_path):
    (file := tmp_path / f"mine{suffix}").write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        write_formulas(fan(), file, sources=[file])
    assert (file.read_text(), list(tmp_path.iterdir())) == ("mine", [file])
