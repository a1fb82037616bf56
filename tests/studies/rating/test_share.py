"""Load sharing, against a search over whole solves, and against symmetry."""

import numpy as np
import pytest

import polytrain as pt
from tests import commands
from tests.commands import EXAMPLES

PLANT = EXAMPLES / "new" / "plant.toml"


@pytest.fixture(scope="module")
def plant():
    return pt.load(PLANT)


def power_with(plant, flow_of_b):
    specs = [plant.specs[0], pt.Spec("B.guide_vane_angle", "B.outlet.dry_molar_flow", flow_of_b)]
    return plant.with_specs(specs).solve()["total.driver_power"]


@pytest.mark.slow
def test_no_other_split_takes_less(plant):
    sharing = pt.share(plant)
    best = sharing.best
    assert sum(best.flows.values()) == pytest.approx(plant.solve()["consumer.dry_molar_flow"])
    assert power_with(plant, best.flows["B"]) == pytest.approx(best.value, rel=1e-7)
    tried = [power_with(plant, best.flows["B"] * factor) for factor in np.linspace(0.93, 1.12, 9)]
    assert min(tried) > best.value * (1 - 2e-5)
    assert sharing.saving == pytest.approx(
        1 - best.value / power_with(plant, sharing.equal.flows["B"]), abs=1e-7
    )


@pytest.mark.slow
def test_like_machines_share_alike_and_one_is_as_good_as_the_other(plant):
    units = {**plant.units, "B": plant.units["A"], "motor_B": plant.units["motor_A"].changed({"drives": "B"})}
    twins = pt.Flowsheet(units, plant.connections, plant.specs)
    both = pt.share(twins, "90000 Nm3/h dry", pressure="6 bar")
    assert both.best.flows["A"] == pytest.approx(both.best.flows["B"], rel=1e-3)
    one = pt.share(twins, "45000 Nm3/h dry", pressure="6 bar")
    assert len(one.best.flows) == 1
    assert [warning.code for warning in one.warnings] == ["share_close"]


@pytest.mark.slow
def test_limits_are_kept(plant):
    small = plant.changed({"motor_A.rated_power": "3.6 MW"})
    best = pt.share(small, margin=0.15).best.result
    assert best["motor_A.load"] == pytest.approx(1, abs=2e-3)
    assert best["total.surge_margin"] > 0.15
    with pytest.raises(pt.SolveError, match=r"no choice of machines meets .* A from .*; B from"):
        pt.share(plant, "120000 Nm3/h dry")


@pytest.mark.slow
def test_cost_follows_the_prices_and_not_the_power(plant):
    turbine = pt.SteamTurbine(
        drives="B",
        rated_power="3 MW",
        steam_pressure="40 bar",
        steam_temperature="420 degC",
        exhaust_pressure="0.1 bar",
        isentropic_efficiency=0.78,
    )
    mixed = pt.Flowsheet({**plant.units, "motor_B": turbine}, plant.connections, plant.specs)
    free, dear = (
        pt.share(mixed.changed({"prices.steam_per_tonne": price}), objective="cost").best
        for price in (0.0, 100.0)
    )
    assert free.flows["B"] > 1.2 * dear.flows["B"]


@pytest.mark.slow
def test_a_table_of_demands(tmp_path):
    (tmp_path / "days.csv").write_text(
        "day,hours,demand [Nm3/h dry],air.temperature "
        "[degC]\nlow,10,28000,25\nmid,10,48000,25\nhot,4,75000,35\ntoo much,1,200000,25\n"
    )
    document = commands.polytrain(
        "share", PLANT, "--demands", tmp_path / "days.csv", "--json", "--report", tmp_path / "r.html"
    ).json
    assert [row["best"] and row["best"]["running"] for row in document["rows"]] == [
        ["B"],
        ["A"],
        ["A", "B"],
        None,
    ]
    energy = sum(
        hours * 3600 * row["best"]["value"] for hours, row in zip((10, 10, 4), document["rows"], strict=False)
    )
    assert document["totals"]["electric_energy"] == pytest.approx(energy)
    assert document["totals"]["cost"] == pytest.approx(0.1 * energy / 3.6e6)
    assert {"share_unmet", "time_not_counted"} <= {notice["code"] for notice in document["notices"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "options", "cause"),
    [
        (EXAMPLES / "da500-rating.toml", [], "no two machines"),
        (PLANT, ["--objective", "money"], "unknown objective"),
        (PLANT, ["--demand", "50000 m3/h"], "mass or a standard flow"),
        (PLANT, ["--control", "air.temperature=280 K:300 K"], "not the one control"),
        (PLANT, ["--header", "intake"], "header with parallel machines"),
    ],
)
def test_bad_input(case, options, cause):
    run = commands.polytrain("share", case, *options)
    assert (run.status, cause in run.err) == (2, True), run.err


def shared_table(plant, *rows):
    return pt.share(plant, pt.Table.from_rows(rows[0], rows[1:]))


@pytest.mark.slow
def test_a_machine_that_a_row_stops_is_not_chosen(plant):
    rows = [[36000, 4.2, *flags] for flags in (("yes", "no"), (0, 1), ("off", "FALSE"))]
    sharing = shared_table(plant, ["demand [Nm3/h]", "pressure [bar]", "A.running", "B.running"], *rows)
    assert [row.best and list(row.best.flows) for row in sharing.rows] == [["A"], ["B"], None]


@pytest.mark.slow
@pytest.mark.parametrize("heading", ["Header pressure [barg]", "main.pressure [barg]"])
def test_the_header_s_pressure_by_its_other_names(plant, heading):
    (row,) = shared_table(plant, ["demand [Nm3/h]", heading], [45000, 4.5]).rows
    assert row.best.result["main.pressure"] == pytest.approx(4.5e5 + 101325)


@pytest.mark.parametrize("heading", ["air.flow [kg/s]", "B.guide_vane_angle [deg]"])
def test_a_column_for_what_sharing_finds_is_refused(plant, heading):
    with pytest.raises(pt.InputError, match="follows from the demand"):
        shared_table(plant, ["demand [Nm3/h]", heading], [45000, 15])
