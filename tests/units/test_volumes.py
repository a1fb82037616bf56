"""Units say what gas they hold, and no steady result depends on it."""

import pytest

import polytrain as pt
from tests.trains import feed, line, stage

SHEET = {"gas": "air", "pressure": 5e5, "temperature": 300.0, "flow": 9.5, "outlet_pressure": 20e5}
SHEET |= {"shaft_power": 1.7e6, "water_temperature": 295.0}


def held(machine):
    return {name: own for name, unit in machine.inner_units().items() if (own := unit.gas_volumes())}


def test_a_unit_holds_gas_only_if_it_is_given_a_volume():
    assert pt.Header().gas_volumes() == pt.Cooler(outlet_temperature=300.0).gas_volumes() == {}
    assert pt.Header(volume="2 m3").gas_volumes() == {"outlet": 2.0}
    assert pt.Cooler(outlet_temperature=300.0, volume="30 L").gas_volumes() == {"outlet": pytest.approx(0.03)}
    with pytest.raises(pt.InputError, match="volume is missing"):
        pt.Vessel()


def test_volumes_move_no_steady_result_and_draw_no_warning():
    bare = line(inlet=feed(), K=stage(), E=pt.Cooler(outlet_temperature=310.0)).solve()
    cooler, vessel = pt.Cooler(outlet_temperature=310.0, volume=1.0), pt.Vessel(volume=3.0)
    result = line(inlet=feed(), a=vessel, K=stage(), b=vessel, E=cooler).solve()
    assert {path: result[path] for path in bare} == dict(bare)
    assert result.warnings == bare.warnings


@pytest.mark.slow
def test_a_datasheet_holds_each_sections_gas_at_its_end():
    machine = pt.Datasheet(rated=SHEET, intercoolers=1, anti_surge="recycle", volume=["2 m3", "1 m3"])
    assert held(machine) == {"E2": {"outlet": 2.0}, "discharge": {"outlet": 1.0}}
    assert held(machine.changed({"volume": 4.0})) == {"E2": {"outlet": 4.0}, "discharge": {"outlet": 4.0}}
    with pytest.raises(pt.InputError, match="each of the 2 sections, not 3"):
        machine.changed({"volumes": [1.0] * 3})
    train = line(inlet=feed("air", 5e5, 300.0, flow=6.0), C=machine)
    result, bare = train.solve(), train.changed({"C.volumes": None}).solve()
    assert {path: result[path] for path in bare} == dict(bare)
    assert result.warnings == bare.warnings
