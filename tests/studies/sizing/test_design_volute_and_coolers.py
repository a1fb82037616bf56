"""What a design does with its volutes, its coolers and its shaft seals."""

from types import SimpleNamespace

import pytest

import polytrain as pt
from polytrain.errors import InputError
from polytrain.studies.sizing.design import stator

DIFFUSER = SimpleNamespace(exit_diameter=0.8, width=0.03, type="vaneless")
FLOW, SWIRL = 2.0, 80.0


def duty(gas="nitrogen", **tables):
    inlet = {"gas": gas, "pressure": "1.1 bar", "temperature": "25 degC", "flow": "8 kg/s"}
    return pt.Duty(inlet=inlet, outlet={"pressure": "3 bar"}, **{"staging": {"sections": 2}} | tables)


def scroll(shape, law):
    return stator.volute(shape, DIFFUSER, FLOW / (SWIRL * 0.4), None, 50.0, 0.1, law)


@pytest.mark.parametrize("shape", ["circle", "trapezoid", "rectangle"])
@pytest.mark.parametrize("start", [1.0, 1.3])
def test_each_section_passes_its_flow_at_the_mean_velocity(shape, start):
    for section in scroll(shape, stator.MeanVelocity(0.75, start)).sections:
        wrapped = section.wrap_angle / 360
        velocity = 0.75 * SWIRL * (start * (1 - wrapped) + wrapped)
        assert section.area * velocity == pytest.approx(FLOW * wrapped)


def test_both_laws_share_their_last_section_unless_a_velocity_is_given():
    momentum, mean = (scroll("circle", law).sections for law in (None, stator.MeanVelocity(None)))
    assert mean[-1].area == pytest.approx(momentum[-1].area)
    assert mean[0].area > momentum[0].area


def test_a_velocity_needs_its_law():
    with pytest.raises(InputError, match="mean_velocity"):
        duty(centrifugal={"volute_velocity_ratio": 0.7})


@pytest.mark.slow
def test_a_design_by_mean_velocity_meets_its_duty():
    machine = pt.design(duty(centrifugal={"volute_law": "mean_velocity", "volute_velocity_ratio": 0.7}))
    assert machine.result["outlet.pressure"] == pytest.approx(3e5, rel=0.01)
    areas = {section.wrap_angle: section.area for section in machine.stages[-1].volute.sections}
    assert areas[360] == pytest.approx(4 * areas[90], rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["centrifugal", "reciprocating"])
def test_fouling_can_be_tried_on_the_saved_case(kind, tmp_path):
    flow = {"inlet.flow": "0.3 kg/s"} if kind == "reciprocating" else {}
    pt.save(pt.design(duty(machine=kind), flow).flowsheet, tmp_path / "machine.toml")
    case = pt.load(tmp_path / "machine.toml")
    assert case.solve()["E1.approach"] == pytest.approx(12, abs=1e-3)
    assert case.solve({"E1.fouling": 0.3})["E1.approach"] > 16


@pytest.mark.slow
@pytest.mark.parametrize(
    ("choices", "ends"),
    [({"shaft_seals": "labyrinth"}, 2), ({"arrangement": "geared"}, 2), ({"shaft_seals": "tight"}, 0)],
)
def test_oxygen_gets_buffered_seals(choices, ends):
    machine = pt.design(duty("oxygen", centrifugal=choices))
    result = machine.result
    seals = [name for name, unit in machine.case.units.items() if isinstance(unit, pt.BufferedSeal)]
    assert len(seals) == ends
    assert [each.value for each in machine.assumptions if "shaft_seals" in each.path] == ["buffered"] * bool(
        ends
    )
    assert [warning for warning in machine.warnings if "seal" in warning] == []
    assert result["outlet.pressure"] == pytest.approx(3e5, rel=2e-3)
    assert result["outlet.purity"] == 1
    assert all(result[f"{name}.oxygen_to_bearing"] == 0 for name in seals)
    assert sum(result[f"{name}.oxygen_loss"] for name in seals) == pytest.approx(
        8 - result["outlet.mass_flow"]
    )
