"""Power under guide vanes, against published rules for whole machines."""

import pytest

import polytrain as pt


def part_load(inlet, pressure, rated, share, **build):
    machine = pt.Datasheet(
        rated=inlet | rated | {"outlet_pressure": pressure}, control="guide_vanes", **build
    )
    units = {"inlet": pt.Feed(**inlet), "K": machine, "outlet": pt.Product()}
    specs = [pt.Spec("K.guide_vane_angle", "outlet.pressure", pressure)]
    train = pt.Flowsheet(units, ["inlet -> K -> outlet"], specs=specs)
    part = train.solve({"inlet.flow": share * inlet["flow"]})
    return part["total.shaft_power"] / train.solve()["total.shaft_power"]


@pytest.mark.slow
@pytest.mark.parametrize("vaned", [1, 3])
def test_an_air_compressor_takes_82_per_cent_of_its_power_at_80_per_cent_of_its_flow(vaned):
    """AIRMaster's example of 600 hp at 100 psig; the flow and the cooling are assumed."""
    inlet = {"gas": "air", "pressure": 101325.0, "temperature": 293.15, "flow": 1.5}
    rated = {"shaft_power": "600 hp", "water_temperature": 293.15}
    build = {"geared": True, "impellers": 3, "intercoolers": 2, "vaned_stages": vaned}
    assert part_load(inlet, 7.908e5, rated, 0.8, **build) == pytest.approx(0.82, abs=0.015)


@pytest.mark.slow
def test_vanes_cost_more_than_no_loss_and_less_than_blowing_off():
    inlet = {"gas": "R134a", "pressure": 3.8e5, "temperature": 283.0, "flow": 17.0}
    assert 0.85 < part_load(inlet, 9.5e5, {"polytropic_efficiency": 0.82}, 0.85, impellers=1) < 1
