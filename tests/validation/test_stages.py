import json
import sys

import pytest

from polytrain import InputError
from validation import left_out, stages, volute_paper

# Eckardt's impeller O and the point that he tabulates for it (1979), with few keys.
ECKARDT = {
    "inlet_total_pressure_Pa": 101330,
    "inlet_total_temperature_K": 288.1,
    "geometry": {
        "inlet_hub_radius_m": 0.045,
        "inlet_shroud_radius_m": 0.14,
        "inlet_blade_angle_shroud_deg": 63,
        "exit_radius_m": 0.2,
        "exit_width_m": 0.026,
        "main_blades": 20,
        "roughness_m": None,
        "diffuser_exit_radius_m": 0.3374,
        "diffuser_exit_width_m": 0.0154,
    },
    "points": [
        {"speed_rpm": 14000, "mass_flow_kg_s": 5.31, "pressure_ratio": 2.08, "efficiency": 0.888},
        {"speed_rpm": 14000, "mass_flow_kg_s": 20.0, "pressure_ratio": 1.0, "efficiency": 0.1},  # invented
    ],
}


def run(data, tmp_path, monkeypatch):
    (tmp_path / "stage.json").write_text(json.dumps(data))
    monkeypatch.setattr(sys, "argv", ["stages.py", str(tmp_path / "stage.json")])
    stages.main()


def test_a_sparse_file_is_rated_and_a_choked_point_counted_as_unsolved(tmp_path, monkeypatch, capsys):
    run(ECKARDT, tmp_path, monkeypatch)
    summary = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert (summary["points"], summary["solved"]) == (2, 1)
    assert summary["pressure_ratio_error"] < 0.03
    point = ECKARDT["points"][0]
    found = stages.predict(stages.stage_of(ECKARDT), stages.suction_of(ECKARDT, point), 14000, 5.31)
    assert summary["efficiency_error"] == pytest.approx(abs(found["isentropic_efficiency"] - 0.888))


@pytest.mark.parametrize(
    "fault",
    [
        {"speed_rpm": None},
        {"mass_flow_kg_s": -1.0},
        {"efficiency": "high"},
        {"pressure_ratio": 0},
        {"inlet_total_temperature_K": 5.0},
        {"inlet_total_pressure_Pa": "1 bar"},
        {"fluid": "phlogiston"},
    ],
)
def test_a_faulty_point_is_unsolved_and_spares_the_others(fault):
    good = ECKARDT["points"][0]
    summary = stages.compare(ECKARDT | {"points": [good | fault, good, None]}, False)
    assert summary == stages.compare(ECKARDT | {"points": [good]}, False) | {"points": 3}


def test_a_point_may_lack_a_measurement_and_bring_its_own_gas():
    point = {"speed_rpm": 10000, "mass_flow_kg_s": 5.0, "pressure_ratio": 1.9, "efficiency": float("nan")}
    point |= {"fluid": "CO2", "inlet_total_temperature_K": 300.0}
    summary = stages.compare(ECKARDT | {"points": [point]}, False)
    assert (summary["solved"], summary["efficiency_error"]) == (1, None)
    assert stages.suction_of(ECKARDT, point).density == pytest.approx(101330 / (188.92 * 300), rel=0.01)


@pytest.mark.parametrize(
    ("words", "diameter"),
    [("at r/r2=1.5.", 0.6), ("in the annulus (r about 0.35 m)", 0.7), ("r/r2 = 1", 0.4)],
)
def test_the_stage_ends_where_the_file_says_it_was_measured(words, diameter):
    geometry = ECKARDT["geometry"] | {"diffuser_exit_radius_m": None}
    stage = stages.stage_of({"geometry": geometry, "outlet_measured_at": words})
    assert stage.diffuser.exit_diameter == pytest.approx(diameter, rel=1e-3)


def test_vanes_without_their_count_are_refused_and_not_left_out():
    with pytest.raises(KeyError, match="vane_count"):
        stages.stage_of({"geometry": ECKARDT["geometry"] | {"diffuser_type": "vaned"}})


def test_a_volute_beside_a_return_channel_is_refused_and_not_left_out():
    both = {"return_vane_count": 14, "volute_throat_area_m2": 0.03}
    with pytest.raises(InputError, match="cannot be given together"):
        stages.stage_of({"geometry": ECKARDT["geometry"] | both})


def test_a_missing_key_is_named(tmp_path, monkeypatch, capsys):
    with pytest.raises(SystemExit):
        run(ECKARDT | {"geometry": {}}, tmp_path, monkeypatch)
    assert "exit_radius_m" in capsys.readouterr().err


MISSED = pytest.mark.xfail(strict=True, reason="the default slip misses this stage by 6.1 %")


@pytest.mark.parametrize("changes", [{"slip": "aungier"}, pytest.param({}, marks=MISSED)])
def test_the_volute_paper_s_pressure_ratios_are_met_within_what_its_missing_inputs_allow(changes):
    assert volute_paper.compare(changes)["mean_pressure_ratio_error"] < 0.05


def test_work_and_limits_are_compared_apart():
    stage, suction = stages.stage_of(ECKARDT), stages.suction_of(ECKARDT, {})
    found = stages.predict(stage, suction, 14000, 5.31)
    limit = {"speed_rpm": 14000, "surge_flow_kg_s": found["surge_flow"] / 1.1, "choke_flow_kg_s": 5.4}
    summary = stages.compare(ECKARDT | {"measured_limits": [limit]}, False)
    work = 1005 * 288.1 * (2.08 ** (1 / 3.5) - 1) / 0.888
    assert summary["work_error"] == pytest.approx(abs(found["work"] / work - 1), abs=1e-3)
    assert summary["surge"]["errors"] == [0.1]
    assert summary["choke"]["worst_error"] == pytest.approx(found["choke_flow"] / 5.4 - 1)
    assert (summary["clear_of_choke"]["points"], summary["clear_of_either_choke"]["points"]) == (1, 0)


def test_a_choked_leg_counts_as_a_measured_choke_flow():
    line = [(5.0, 2.1), (6.97, 1.9), (7.0, 1.6)]
    points = [{"speed_rpm": 14000, "mass_flow_kg_s": flow, "pressure_ratio": ratio} for flow, ratio in line]
    assert [limit["choke_flow_kg_s"] for limit in stages.measured_limits({"points": points})] == [7.0]
    assert stages.measured_limits({"points": points[:2]}) == []


def test_the_anchored_error_leaves_out_the_anchor_s_own_point():
    point = ECKARDT["points"][0]
    off = point | {"pressure_ratio": 2.08 / 1.05, "efficiency": 0.858}
    anchored = stages.compare(ECKARDT | {"points": [off, point]}, False)["anchored"]
    assert anchored["points"] == 1
    assert (anchored["pressure_ratio_error"], anchored["efficiency_error"]) == pytest.approx(
        (0.05, 0.03), rel=1e-4
    )


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (
            {"blade_inlet_radius_m": 0.15, "inlet_width_m": 0.05, "return_vane_count": 14},
            {"impeller.inducer": False, "impeller.inlet_diameter": 0.3, "return_channel.vanes": 14},
        ),
        (
            {"inlet_hub_radius_m": 0.14, "inlet_width_m": 0.04, "volute_throat_area_m2": 0.03},
            {"impeller.inlet_diameter": 0.28, "impeller.inlet_angle": 27, "volute.throat_area": 0.03},
        ),
        (
            {"inlet_type": "Radial inlet", "eye_seal_clearance_m": 3e-4},
            {"impeller.inducer": False, "impeller.shrouded": True},
        ),
        (
            {"inlet_type": "radial", "inlet_hub_radius_m": 0.12, "inlet_width_m": 0.05},
            {
                "impeller.hub_inlet_diameter": 0.24,
                "impeller.hub_diameter": (0.28**2 - 4 * 0.26 * 0.05) ** 0.5,
            },
        ),
        ({"inlet_type": "radial"}, {"impeller.inducer": False, "ends_at_diffuser": True}),
        (
            {"leading_edge_inclination_deg": 30},
            {"impeller.inlet_width": 0.19 / 3**0.5, "impeller.inducer": True},
        ),
        ({"exit_blade_turning_deg_per_m": 100, "exit_backsweep_deg": 30}, {"impeller.exit_turning": 2}),
        (
            {"diffuser_type": "wedge", "vane_count": 24, "vane_inlet_angle_deg": 75},
            {"diffuser.wedge_angle": 7},
        ),
    ],
)
def test_other_kinds_of_stage_are_read_and_rated(keys, expected):
    data = ECKARDT | {"geometry": ECKARDT["geometry"] | keys | {"colour": 1}}
    stage = stages.stage_of(data)
    assert {path: value for path, _, value in stage.inputs() if path in expected} == pytest.approx(expected)
    assert 1.4 < stages.predict(stage, stages.suction_of(data, {}), 14000, 3.5)["pressure_ratio"] < 2.3
    assert stages.unread_keys(data) == ["colour"]


def test_a_machine_left_out_has_no_say_in_its_coefficient():
    errors = {1: {"a1": 0.0, "a2": 0.0, "b": 0.2}, 2: {"a1": 0.3, "a2": 0.4, "b": 0.1}}
    tables = {value: {name: {"error": e} for name, e in row.items()} for value, row in errors.items()}
    assert left_out.left_out(tables, {"a1": "a", "a2": "a", "b": "b"}) == {
        "a1": {"value": 2, "error": 0.3},
        "a2": {"value": 2, "error": 0.4},
        "b": {"value": 1, "error": 0.2},
    }
