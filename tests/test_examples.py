import math
import tomllib

import pytest

import polytrain
from polytrain import Spec
from tests import commands
from tests.commands import EXAMPLES
from tests.trains import assert_balanced

CASES = sorted(
    f.stem for f in EXAMPLES.glob("*.toml") if "connections" in tomllib.loads(f.read_text("utf-8"))
)


def example(name):
    return polytrain.load(EXAMPLES / f"{name}.toml")


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_case_written_out_solves_balances_and_survives_saving(name, tmp_path):
    assert commands.polytrain("example", name, "--out", tmp_path).status == 0
    train = polytrain.load(tmp_path / f"{name}.toml")
    result = train.solve()
    assert result.warnings == ()
    assert_balanced(result)
    for path, value in result.items():
        assert isinstance(value, str) == (result.quantity(path) is None), path
        assert isinstance(value, str) or math.isfinite(value), path
    stages = result.units.query("type != 'shaft'")
    assert result.to_dict()["results"]["total"]["power"] == pytest.approx(stages["power"].sum())
    end = train.layout.products[0]
    assert result.streams.loc[end, "pressure"] == result[f"{end}.pressure"]
    (tmp_path / "elsewhere").mkdir()
    polytrain.save(train, tmp_path / "elsewhere" / "saved.toml")
    assert dict(polytrain.load(tmp_path / "elsewhere" / "saved.toml").solve()) == pytest.approx(dict(result))
    assert max(map(len, commands.polytrain("run", tmp_path / f"{name}.toml").out.splitlines())) <= 100


def test_example_command_lists_and_overwrites_nothing(tmp_path):
    listed = {
        entry["name"]: entry["title"] for entry in commands.polytrain("example", "--json").json["examples"]
    }
    assert set(CASES) <= set(listed)
    assert all(listed.values())
    (tmp_path / "air-drum.toml").write_text("mine")
    assert commands.polytrain("example", "air-drum", "--out", tmp_path).status == 2
    assert (tmp_path / "air-drum.toml").read_text() == "mine"
    assert "did you mean 'air-drum'" in commands.polytrain("example", "airdrum").err


def test_doubling_the_drum_clearance_moves_leakage_pressures_and_thrust():
    tight, worn = (example("air-drum").solve({"drum.clearance": gap}) for gap in ("0.3 mm", "0.6 mm"))
    assert 1.8 < worn["drum.leakage"] / tight["drum.leakage"] < 2
    assert worn["K1.inlet.temperature"] > tight["K1.inlet.temperature"]
    for path in ("K3.inlet.pressure", "outlet.pressure", "drum.force", "main.impeller_thrust"):
        assert worn[path] < 0.997 * tight[path]
    assert abs(worn["main.net_thrust"] / tight["main.net_thrust"] - 1) > 1e-3


def test_drum_force_is_the_integral_of_the_cavity_pressure():
    result = example("air-drum").solve({"main.cavity_swirl": "half_speed", "drum.diameter": "260 mm"})
    tip = {key: result[f"K6.stations.impeller_exit.{key}"] for key in ("pressure", "density")}
    spin, force = 8600 * math.pi / 30 / 2, 0.0
    for step in range(1000):
        radius = 0.095 + (step + 0.5) * 0.035 / 1000
        pressure = tip["pressure"] - tip["density"] * spin**2 * (0.264**2 - radius**2) / 2
        force += (pressure - result["K1.inlet.pressure"]) * 2 * math.pi * radius * 0.035 / 1000
    assert result["drum.force"] == pytest.approx(force, rel=1e-5)


def test_drum_diameter_that_leaves_a_fifth_of_the_thrust():
    result = example("air-drum").with_specs([Spec("drum.diameter", "main.thrust_fraction", "20 %")]).solve()
    again = example("air-drum").solve({"drum.diameter": result["drum.diameter"]})
    impellers = sum(again[f"K{n}.thrust"] for n in range(1, 7))
    assert again["drum.force"] - again["main.step_force"] == pytest.approx(0.8 * impellers, rel=1e-7)


@pytest.mark.parametrize(
    ("diameter", "warning"), [("320 mm", "thrust reversal"), ("200 mm", "thrust overload")]
)
def test_thrust_warnings(diameter, warning):
    assert (
        warning
        in example("air-drum")
        .solve({"drum.diameter": diameter, "main.reverse_thrust_limit": None})
        .warnings[0]
    )


@pytest.mark.parametrize("vary", ["main.speed", "inlet.flow"])
@pytest.mark.parametrize("name", ["da500-oxygen", "air-drum"])
def test_speed_or_flow_for_a_discharge_pressure(name, vary):
    found = example(name).with_specs([Spec(vary, "outlet.pressure", "6.5 bar")]).solve()
    assert example(name).solve({vary: found[vary]})["outlet.pressure"] == pytest.approx(6.5e5, rel=1e-8)


def test_unreachable_pressure():
    with pytest.raises(polytrain.SolveError, match=r"outlet\.pressure = 6000 kPa"):
        example("da500-oxygen").with_specs([Spec("inlet.flow", "outlet.pressure", "60 bar")]).solve()


def test_buffer_gas_above_the_suction_spoils_the_product():
    train = example("oxygen-two-casing")
    normal, overfed = train.solve(), train.solve({"nitrogen.pressure": "4 bar"})
    assert normal["outlet.purity"] == 1
    assert normal["total.product_loss"] == pytest.approx(normal["oxygen_seals.leakage"])
    assert overfed["outlet.mole_fraction.nitrogen"] > 1e-4
    assert_balanced(overfed)


def test_fixed_efficiency_makes_no_head_from_disc_friction():
    with pytest.raises(polytrain.SolveError, match="leakage and disc friction alone"):
        example("da500-oxygen").solve({"inlet.flow": "0.5 kg/s"})


@pytest.mark.slow
@pytest.mark.parametrize("pressure", ["9 bar", "20 bar"])
def test_pressure_above_the_surge_point_is_unreachable(pressure):
    train = example("da500-rating")
    for asking in (
        train.with_specs([Spec("inlet.flow", "outlet.pressure", pressure)]),
        train.changed({"inlet.flow": None, "outlet.pressure": pressure}),
    ):
        with pytest.raises(polytrain.SpecificationError, match=r"before K\d goes into surge"):
            asking.solve()


def test_seal_chamber_reports_the_flow_through_it():
    result = example("oxygen-two-casing").solve()
    assert result["mixing.mass_flow"] == pytest.approx(result["vent_valve.mass_flow"], rel=1e-7)
