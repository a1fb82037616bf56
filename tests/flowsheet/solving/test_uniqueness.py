"""One answer from any start, or an error that says why there is none."""

import pytest

import polytrain as pt
from tests.commands import EXAMPLES
from tests.trains import feed

CASES = EXAMPLES.parent / "tests/flowsheet/cases"
MACHINES = ("M0", "M1", "M2")
HALF_LOAD = {"user.flow": "74700 Nm3/h dry"}


@pytest.mark.slow
@pytest.mark.parametrize("valve", ["recycle", "blow_off"])
def test_machines_at_equal_margins_recycle_equal_shares_from_any_start(valve):
    plant = pt.load(CASES / "header-recycle.toml").changed({f"{name}.anti_surge": valve for name in MACHINES})
    cold, full = plant.solve(HALF_LOAD), plant.solve()
    assert plant.solve(HALF_LOAD, start=full)["total.power"] == pytest.approx(cold["total.power"], rel=1e-8)
    shares = [cold[f"{name}.anti_surge.mass_flow"] / cold[f"{name}.K1.inlet.mass_flow"] for name in MACHINES]
    assert shares == pytest.approx([shares[0]] * 3, rel=1e-7)
    assert shares[0] > 0.2
    assert [cold[f"{name}.surge_margin"] for name in MACHINES] == pytest.approx([0.1] * 3, abs=1e-8)
    for result, paths in ((cold, ["M1.guide_vane_angle", "M2.guide_vane_angle"]), (full, [])):
        assert [each.path for each in result.assumptions if each.value == "equal shares recycled"] == paths


@pytest.mark.slow
def test_unlike_control_lines_leave_no_tie_so_the_margins_stay_equal():
    plant = pt.load(CASES / "header-recycle.toml")
    result = plant.solve({"M1.anti_surge_margin": 0.15, "user.flow": "125000 Nm3/h dry"})
    assert [result[f"{name}.surge_margin"] for name in MACHINES] == pytest.approx([0.15] * 3, abs=1e-8)
    assert [result[f"{name}.anti_surge.mass_flow"] > 0 for name in MACHINES] == [False, True, False]


@pytest.mark.slow
def test_twins_that_both_recycle_with_no_rule_to_share_are_refused_cold_and_warm():
    curves = {
        "columns": ["flow [m3/s]", "head [kJ/kg]", "efficiency [%]"],
        "rows": [[3, 55, 78], [4, 51, 81], [5, 44, 78]],
    }
    units = {
        "inlet": feed(gas="air", pressure=1e5, temperature=300.0, flow=None),
        "outlet": pt.Product(flow=9.5),
    }
    units |= {"suction": pt.Header(), "discharge": pt.Header(), "sky": pt.Product()}
    chains = ["inlet -> suction", "discharge -> outlet"]
    for name in "AB":
        units |= {name: pt.Mapped(curves=curves), f"V{name}": pt.AntiSurge(protects=[name])}
        chains += [f"suction -> {name} -> discharge", f"{name} -> V{name} -> sky"]
    twins = pt.Flowsheet(units, chains)
    for start in (None, twins.solve()):
        with pytest.raises(pt.SpecificationError) as refusal:
            twins.solve({"outlet.flow": 5.0}, start=start)
        assert refusal.value.code == "undetermined"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "stated"), [("throttle-turndown", 0.21), ("throttle-refused", 0.2)])
def test_a_root_on_a_bound_is_a_root_and_a_start_for_others(name, stated):
    result = pt.load(CASES / f"{name}.toml").solve()
    assert (result["K.throttle"], result.warnings) == (pytest.approx(0, abs=1e-6), ())
    assert result["total.turndown"] == pytest.approx(stated, abs=2e-4)


@pytest.mark.slow
def test_a_choke_that_the_control_causes_is_not_blamed_on_the_flow():
    train = pt.load(CASES / "choke-words.toml")
    assert train.without_control().solve()["outlet.pressure"] > 11410.5e3
    with pytest.raises(pt.ChokeError, match=r"moving K\.guide_vane_angle chokes it before the target"):
        train.solve()


@pytest.mark.slow
@pytest.mark.parametrize("between", [pt.Header(), pt.PressureLoss(pressure_drop=0.0)])
def test_a_line_of_nearly_the_most_units_is_solved(between):
    middle = {f"U{n}": pt.PressureLoss(pressure_drop=10.0) if n % 2 else between for n in range(1990)}
    units = {"inlet": feed(pressure=1e5), **middle, "outlet": pt.Product()}
    result = pt.Flowsheet(units, [" -> ".join(units)]).solve()
    assert (result["outlet.pressure"], result.warnings) == (pytest.approx(1e5 - 9950), ())
