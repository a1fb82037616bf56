"""Guide vanes on several stages turn together, in a datasheet and once it is unfolded."""

import pytest

import polytrain as pt

INLET = {"gas": "air", "pressure": 1e5, "temperature": 305.0, "flow": 19.0}
RATED = INLET | {"outlet_pressure": 6e5, "shaft_power": 4.2e6, "water_temperature": 302.0}


@pytest.mark.slow
def test_an_unfolded_machine_keeps_its_vanes_together_in_a_solve_and_on_its_map():
    machine = pt.Datasheet(rated=RATED, geared=True, impellers=3, intercoolers=2, vaned_stages=3)
    units = {"inlet": pt.Feed(**INLET), "K": machine, "outlet": pt.Product()}
    whole = pt.Flowsheet(units, ["inlet -> K -> outlet"])
    unfolded = pt.unfold(whole)
    turned = unfolded.solve({"K1.guide_vane_angle": 15})
    assert turned["K3.guide_vane_angle"] == pytest.approx(15)
    assert turned["total.power"] == pytest.approx(whole.solve({"K.guide_vane_angle": 15})["total.power"])
    one, other = (pt.train_map(t, angles=[40], points=3).lines[0].points[0] for t in (whole, unfolded))
    assert other.mass_flow == pytest.approx(one.mass_flow, rel=1e-4)
