import pytest

import polytrain
from tests.commands import EXAMPLES


def test_the_sizing_studies_take_a_path():
    duty, piston = EXAMPLES / "duty-oxygen.toml", str(EXAMPLES / "duty-piston-air.toml")
    lower = {"outlet.pressure": "1.6 bar", "staging.sections": 1}
    machine = polytrain.design(duty, lower)
    assert machine.result["outlet.pressure"] == pytest.approx(1.6e5, rel=0.01)
    assert polytrain.staging(duty, lower).duty.outlet.pressure == 1.6e5
    assert (
        polytrain.design_piston(piston).to_dict() == polytrain.design(polytrain.load_duty(piston)).to_dict()
    )
    copy = polytrain.scale(EXAMPLES / "da500-oxygen.toml", flow="42.84 kg/s")
    assert copy.scale_factor == pytest.approx(2)


def test_anything_else_is_refused():
    with pytest.raises(polytrain.InputError, match="path of a duty file, not a dict"):
        polytrain.design({})
    with pytest.raises(polytrain.InputError, match="path of a case file"):
        polytrain.scale(None, flow="1 kg/s")
