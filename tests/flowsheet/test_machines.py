"""Cases as units of larger ones."""

import re
import shutil
from pathlib import Path

import pytest

import polytrain as pt
from polytrain.show.drawing.flowsheet import anchor_of, draw_flowsheet
from tests import commands
from tests.commands import EXAMPLES
from tests.trains import assert_balanced, feed, line, stage

PLANTS = Path(__file__).parent.parent / "plants"


def wrapped(case, **inputs):
    units = {
        "inlet": case.units[case.layout.main_line[0]],
        "M": pt.Machine(case=case, **inputs),
        "outlet": pt.Product(),
    }
    return pt.Flowsheet(units, ["inlet -> M -> outlet"], ambient=case.ambient)


def test_a_machines_own_target_may_be_its_products_dew_point():
    specs = [pt.Spec("K.pressure_ratio", "outlet.dew_point", 305.0)]
    case = line(specs, inlet=feed("air", relative_humidity=0.5), K=stage())
    assert wrapped(case).solve()["M.K.pressure_ratio"] == pytest.approx(case.solve()["K.pressure_ratio"])


def test_two_like_lines_lose_the_share_that_one_does():
    case = pt.load(EXAMPLES / "oxygen-two-casing.toml")
    units = {"M": pt.Machine(case=case), "N": pt.Machine(case=case), "b": pt.Product(), "d": pt.Product()}
    units |= dict.fromkeys("ac", case.units["inlet"])
    both = pt.Flowsheet(units, ["a -> M -> b", "c -> N -> d"], ambient=case.ambient).solve()
    assert both["total.product_loss_fraction"] == pytest.approx(case.solve()["total.product_loss_fraction"])


def test_nested_case_gives_the_flat_ones_values():
    nested, flat = (pt.load(PLANTS / f"{name}.toml").solve() for name in ("nested-machine", "oxygen"))
    assert nested["OC.total.power"] == pytest.approx(2349.23e3, rel=1e-5)
    assert nested["OC.K1.outlet.temperature"] == flat["K1.outlet.temperature"]
    assert nested["total.duty"] > nested["OC.total.duty"] == pytest.approx(flat["total.duty"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["air-drum", "oxygen-two-casing", "mapped-anti-surge", "recip-air", "datasheet-air"]
)
def test_twice_nested_example_equals_the_flat_one(name):
    case = pt.load(EXAMPLES / f"{name}.toml")
    flat, ends = case.solve(), {"outlet.pressure": case.units["outlet"].pressure}
    nested = wrapped(wrapped(case)).changed(ends).solve()
    paths = [
        path for path in flat if re.search(r"(power|leakage|net_thrust|outlet\.pressure|to_surge)$", path)
    ]
    assert {path: nested[f"M.M.{path}"] for path in paths} == pytest.approx(
        {path: flat[path] for path in paths}, rel=1e-6, abs=1e-6
    )


def test_one_file_used_twice_with_its_own_settings_opens_anywhere(tmp_path):
    shutil.copy(PLANTS / "oxygen.toml", tmp_path)
    (tmp_path / "two.toml").write_text(
        'format = 1\nconnections = ["inlet -> A -> E -> B -> outlet"]\n[units]\n'
        'inlet = { type = "feed", gas = "oxygen", pressure = "1 bar", temperature = "300 K", flow = "5 '
        'kg/s" }\n'
        'A = { type = "machine", case = "oxygen.toml" }\nE = { type = "cooler", outlet_temperature = '
        '"300 K" }\n'
        'B = { type = "machine", case = "oxygen.toml", set = { K1.pressure_ratio = 1.2 } }\noutlet = { '
        'type = "product" }\n'
    )
    train = pt.load(tmp_path / "two.toml")
    result = train.solve({"B.K2.pressure_ratio": 1.1})
    assert [result[f"{m}.{k}.pressure_ratio"] for m in "AB" for k in ("K1", "K2")] == pytest.approx(
        [1.746, 1.684, 1.2, 1.1]
    )
    assert result["total.power"] == pytest.approx(result["A.total.power"] + result["B.total.power"])
    with pytest.raises(pt.InputError, match="never overwritten"):
        pt.save(train, tmp_path / "oxygen.toml")
    (tmp_path / "away").mkdir()
    pt.save(result.flowsheet, tmp_path / "away" / "saved.toml")
    (tmp_path / "oxygen.toml").unlink()
    assert dict(pt.load(tmp_path / "away" / "saved.toml").solve()) == pytest.approx(dict(result))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a": "a"}, "cannot include itself: a.toml includes a.toml"),
        ({"a": "b", "b": "./a"}, "a.toml includes b.toml includes a.toml"),
        ({"a": "gone"}, "M: gone.toml: cannot be read"),
    ],
)
def test_bad_includes(tmp_path, files, cause):
    for name, other in files.items():
        (tmp_path / f"{name}.toml").write_text(
            f'format = 1\nconnections = []\nunits.M = {{ type = "machine", case = "{other}.toml" }}\n'
        )
    with pytest.raises(pt.InputError, match=cause):
        pt.load(tmp_path / "a.toml")


def test_its_feed_is_the_larger_trains():
    with pytest.raises(pt.InputError, match="belongs to the larger train"):
        pt.load(PLANTS / "nested-machine.toml").changed({"OC.inlet.temperature": 280.0})


def test_piston_machine_efficiencies_by_their_definitions():
    result = pt.load(EXAMPLES / "recip-air.toml").solve()
    assert result["total.mechanical_efficiency"] == pytest.approx(
        result["total.power"] / result["total.shaft_power"]
    )
    product = result["total.isothermal_adiabatic_efficiency"] * result["total.adiabatic_shaft_efficiency"]
    assert result["total.isothermal_shaft_efficiency"] == pytest.approx(product)
    assert 0.6 < product < result["total.isothermal_indicated_efficiency"] < 0.8


def test_each_line_has_its_own_headline():
    printed = commands.polytrain("run", PLANTS / "four-lines.toml").out
    headline, lines = printed.split("Lines")[:2]
    assert "Driver power" in headline
    assert not re.search("Discharge pressure|Isothermal|Delivered", headline)
    assert re.findall(r"^(\w+) +\d", lines.split("\n\n")[0], re.MULTILINE) == ["gox", "air", "dry_air", "gan"]


@pytest.fixture(scope="module")
def plant():
    return pt.load(EXAMPLES / "air-separation.toml")


@pytest.mark.slow
def test_plant_after_a_trip_of_either_main_compressor(plant):
    for stopped, running, flow in (("MAC1", "MAC2", 80000), ("MAC2", "MAC1", 54000)):
        result = plant.solve({f"{stopped}.running": False, "air.flow": f"{flow} Nm3/h dry"})
        assert (result[f"{stopped}.total.power"], result[f"{stopped}.inlet.mass_flow"]) == (0, 0)
        assert result[f"{running}.outlet.pressure"] == pytest.approx(6e5)
        assert result["OC.K.anti_surge.mass_flow"] > 0
        assert_balanced(result)
        assert "stopped" in draw_flowsheet(result).svg


def test_a_target_that_a_trip_leaves_to_no_one_is_named():
    train = pt.load(EXAMPLES / "new" / "plant.toml")
    result = train.with_specs(train.specs[:1]).solve({"A.running": False, "consumer.flow": "30000 Nm3/h dry"})
    assert [warning.code for warning in result.warnings] == ["target_unserved"]


@pytest.mark.slow
def test_machine_in_a_plant_has_its_own_map_and_drawing(plant):
    result = plant.solve()
    chart = pt.train_map(plant, "100 %", points=2, machine="MAC2")
    assert chart.operating_point.power == pytest.approx(result["MAC2.total.power"])
    assert chart.range["flow_to_surge"] == pytest.approx(result["MAC2.total.flow_to_surge"], abs=1e-5)
    outside, inside = (draw_flowsheet(result, machine=name).svg for name in ("", "MAC1"))
    assert (f"#{anchor_of('MAC1')}" in outside, ">blow_off<" in outside, ">blow_off<" in inside) == (
        True,
        False,
        True,
    )


def test_a_machine_may_call_its_own_seal_hub_seal_and_its_prices_are_not_lost_in_silence():
    units = {
        "inlet": pt.Feed(gas="air", pressure="1 bar", temperature=300.0, flow=5.0),
        "K": pt.Stage(pressure_ratio=2, polytropic_efficiency=0.8),
        "hub_seal": pt.Labyrinth(diameter=0.2, clearance=4e-4, teeth=8),
        "outlet": pt.Product(),
        "prices": pt.Prices(electricity_per_kwh=0.1),
    }
    flat = pt.Flowsheet(units, ["inlet -> K -> outlet", "K -> hub_seal -> K"])
    ends = {"a": units["inlet"], "M": pt.Machine(case=flat), "b": pt.Product()}
    nested = pt.Flowsheet(ends, ["a -> M -> b"]).solve()
    assert nested["M.hub_seal.leakage"] == pytest.approx(flat.solve()["hub_seal.leakage"])
    assert [warning.code for warning in nested.warnings] == ["not_priced"]
