"""The studies take a machine that is known by its curve sheet as they take any other."""

import pandas as pd
import pytest

import polytrain as pt
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow
CASE = EXAMPLES / "curve-sheet-air.toml"


def test_calibration_finds_the_wear_that_made_the_readings(tmp_path):
    train = pt.load(CASE)
    flows = [share * train.solve()["inlet.mass_flow"] for share in (0.9, 0.95, 1.0)]
    powers = [
        train.solve({"inlet.flow": flow, "MAC.efficiency_factor": 0.97})["MAC.shaft_power"] for flow in flows
    ]
    pd.DataFrame({"inlet.flow [kg/s]": flows, "MAC.shaft_power [W]": powers}).to_csv(
        tmp_path / "log.csv", index=False
    )
    pt.save(train, tmp_path / "case.toml")
    (file := tmp_path / "fit.toml").write_text(
        'format = 1\ncase = "case.toml"\ndata = "log.csv"\n[fit]\n"MAC.efficiency_factor" = {}\n'
    )
    assert pt.calibrate(file).values["MAC.efficiency_factor"] == pytest.approx(0.97, rel=1e-5)


def test_shared_twins_take_no_more_than_twice_what_one_does_alone():
    train = pt.load(CASE)
    alone, machine = train.solve(), train.units["MAC"]
    demand = 2 * alone["total.delivered_flow"]
    units = {"inlet": train.units["inlet"].changed({"flow": None}), "outlet": pt.Product(flow=demand)}
    units |= {"intake": pt.Header(), "header": pt.Header(), "A": machine, "B": machine}
    chains = ["inlet -> intake", "intake -> A -> header", "intake -> B -> header", "header -> outlet"]
    specs = [
        pt.Spec("A.guide_vane_angle", "header.pressure", alone["outlet.pressure"]),
        pt.Spec("B.guide_vane_angle", "B.surge_margin", equals="A.surge_margin"),
    ]
    shared = pt.share(pt.Flowsheet(units, chains, specs, ambient=train.ambient), demand)
    assert shared.equal.value == pytest.approx(2 * alone["total.driver_power"], rel=1e-5)
    assert shared.best.value <= shared.equal.value * (1 + 1e-9)
