"""The examples that put a train inside an optimiser and beside another simulator."""

import runpy

import numpy as np
import pytest

from tests import commands
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow


def test_the_schedule_holds_on_the_full_model(tmp_path, capsys):
    pytest.importorskip("pyomo")
    pytest.importorskip("pyscipopt")
    assert commands.polytrain("example", "schedule", "--out", tmp_path).status == 0
    script = runpy.run_path(str(tmp_path / "schedule.py"), run_name="__main__")
    _, *lines = capsys.readouterr().out.replace("off", "0").splitlines()
    hours, prices, large, small = np.array([line.split() for line in lines[:24]], float).T
    straight, formulas, full, error, saving = (float(line.split(":")[1].strip(" %")) for line in lines[24:])
    assert hours.tolist() == list(range(24))  # and no warning came before them
    ahead = np.cumsum(large + small - script["DEMAND"])
    assert (ahead[-1], max(abs(ahead))) == pytest.approx((0, script["STORE"]), abs=0.25)
    assert not (large + small)[prices > 150].any()
    assert (formulas, error <= 0.1) == (pytest.approx(full, rel=1e-3), True)
    assert full <= 1.001 * straight
    assert saving < 3  # a steady plan would save 0.04 MWh at a price that differs by 146, which is 5.8


def test_the_cooling_water_agrees_with_tespy():
    pytest.importorskip("tespy")
    script = runpy.run_path(str(EXAMPLES / "cooling-water.py"))
    duty, cooler = script["solved"](script["water"])["total.duty"], script["dry_cooler"]
    assert -cooler.Q.val_SI == pytest.approx(duty + script["pump"].P.val_SI, rel=1e-4)
