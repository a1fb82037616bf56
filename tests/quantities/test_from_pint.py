"""pint quantities, and speeds in per cent, wherever text with a unit goes."""

import math
import subprocess
import sys

import pint
import pytest

import polytrain
from polytrain import Duty, Feed, InputError, Spec, load
from polytrain import quantities as q
from polytrain.kit.declarations import Number
from tests import commands
from tests.trains import feed, line, stage

UNITS = pint.UnitRegistry()
for definition in ("Nm3 = meter ** 3", "barg = bar; offset: 1.01325", "firkin_force = 400 newton"):
    UNITS.define(definition)
Q = UNITS.Quantity
RATING = commands.EXAMPLES / "da500-rating.toml"


def read(value, quantity):
    return Number(quantity=quantity, help="").read(value, False)


@pytest.mark.parametrize(
    ("value", "quantity", "expected"),
    [
        (Q(6, "bar"), q.PRESSURE, 6e5),
        (Q(212, "degF"), q.TEMPERATURE, 373.15),
        (Q(9, "delta_degF"), q.TEMPERATURE_DIFFERENCE, 5),
        (Q(5, "degC"), q.TEMPERATURE_DIFFERENCE, 5),
        (Q(50, "Hz"), q.SPEED, 3000),
        (Q(3000, "1/min"), q.SPEED, 3000),
        (Q(3000, "rpm"), q.SPEED, 3000),
        (Q(math.tau, "rad/s"), q.SPEED, 60),
        (Q(0.25, "turn"), q.ANGLE, 90),
        (Q(81, "percent"), q.RATIO, 0.81),
        (Q(2, "firkin_force"), q.FORCE, 800),
        (Q(1, "kcal/s"), q.POWER, 4184),  # pint's calorie, not the steam tables'
        (Q(1, "km"), q.SPECIFIC_ENERGY, 9806.65),
        (Q(2, "kW/delta_degC"), q.CONDUCTANCE, 2000),
    ],
)
def test_values(value, quantity, expected):
    assert read(value, quantity) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("quantity", [kind for kind in q.KINDS.values() if "dry" not in kind.name], ids=repr)
def test_every_plain_unit(quantity):
    spelt = quantity.unit.replace("2", "**2").replace("3", "**3")
    assert read(Q(1.5, spelt), quantity) == pytest.approx(1.5, rel=1e-12)


@pytest.mark.parametrize(
    ("value", "quantity"),
    [
        (Q(3, "kg"), q.PRESSURE),
        (Q(5, "delta_degC"), q.TEMPERATURE),
        (Q(20, "coulomb"), q.TEMPERATURE),
        (Q(30, ""), q.ANGLE),
        (Q(30, "deg"), q.RATIO),
        (Q([1, 2], "bar"), q.PRESSURE),
        (Q(math.nan, "bar"), q.PRESSURE),
    ],
)
def test_wrong_kinds_are_refused(value, quantity):
    with pytest.raises(InputError):
        read(value, quantity)


def test_flows_keep_their_basis_and_gauges_their_ambient():
    for unit, basis in (("t/h", q.MASS_FLOW), ("kmol/h", q.MOLAR_FLOW), ("m**3/h", q.VOLUME_FLOW)):
        assert read(Q(1, unit), q.FLOW).quantity is basis
    train = line(inlet=feed(pressure=Q(1, "barg"), flow=Q(22414, "Nm3/h")), K1=stage())
    result = train.solve({"ambient.pressure": Q(900, "hPa")})
    assert result["inlet.pressure"] == pytest.approx(1.9e5)
    assert result["inlet.molar_flow"] == pytest.approx(1e6 / 3600, rel=1e-5)


def test_a_train_in_pint_solves_saves_and_sweeps(tmp_path):
    spec = Spec("K1.pressure_ratio", "outlet.pressure", Q(0.3, "MPa"), at_most={"total.power": Q(9, "MW")})
    train = line([spec], inlet=feed(temperature=Q(20, "degC")), K1=stage(efficiency=Q(80, "percent")))
    polytrain.save(train, tmp_path / "case.toml")
    assert load(tmp_path / "case.toml").solve()["outlet.pressure"] == pytest.approx(3e5)
    frame = polytrain.sweep(train, {"outlet.pressure": Q([2, 4], "bar")})
    assert list(frame["K1.pressure_ratio"]) == pytest.approx([2, 4])
    with pytest.raises(InputError, match="a list"):
        polytrain.sweep(train, {"outlet.pressure": Q(2, "bar")})
    best = polytrain.minimise(train, "total.power", {"inlet.temperature": (Q(0, "degC"), Q(30, "degC"))})
    assert best.inputs["inlet.temperature"] == pytest.approx(273.15)


def test_duties_and_saturated_feeds():
    given = {"pressure": Q(1, "bar"), "temperature": Q(20, "degC"), "flow": Q(7.2, "t/h")}
    duty = Duty(inlet={"gas": "air", **given}, outlet={"pressure": Q(7, "bar")})
    assert (duty.inlet.flow, duty.outlet.pressure) == pytest.approx((2.0, 7e5))
    vapour = line(inlet=Feed(gas="propane", pressure=2e5, saturated=True, flow=1.0), K1=stage())
    assert vapour.solve({"inlet.temperature": Q(0, "degC")})["inlet.temperature"] == pytest.approx(273.15)


@pytest.mark.slow
def test_map_speeds():
    for speeds, expected in ((Q(150, "Hz"), [9000]), (Q([100, 102], "percent"), [8877, 8877 * 1.02])):
        lines = polytrain.train_map(load(RATING), speeds, points=2).lines
        assert [each.speed for each in lines] == pytest.approx(expected)


@pytest.mark.slow
def test_pint_is_not_imported_for_text():
    code = "import sys, polytrain; polytrain.Shaft(speed='8000 rpm'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=commands.EXAMPLES.parent).returncode == 0


@pytest.mark.slow
def test_a_speed_in_per_cent(tmp_path):
    train, faster = load(RATING), pytest.approx(8877 * 1.02)
    assert train.solve({"main.speed": "102 %"})["main.speed"] == faster
    run = commands.polytrain("run", RATING, "--set", "main.speed=102 %", "--json")
    assert run.json["results"]["main"]["speed"] == faster
    for text in ("main.speed [%]\n100\n102\n", "main.speed\n100 %\n102 %\n"):
        (tmp_path / "speeds.csv").write_text(text)
        run = commands.polytrain("sweep", RATING, "--conditions", tmp_path / "speeds.csv", "--json")
        assert [row["main.speed"] for row in run.json["rows"]] == [8877, faster]
    for values in ("100 %:102 %:2", ["8877 rpm", "102 %"]):
        assert list(polytrain.sweep(train, {"main.speed": values})["main.speed"]) == [8877, faster]
    plant = line(inlet=feed(), M=polytrain.Machine(case=train))
    assert plant.changed({"M.main.speed": "102 %"}).parts["M.main"].speed == faster


def test_bounds_in_per_cent_do_not_drift():
    spec = Spec("main.speed", "outlet.pressure", "12 bar", "90 %", "102 %", saturate=True)
    train = load(RATING).with_specs([spec])
    result = train.solve()
    again = result.flowsheet.with_specs(result.flowsheet.specs)
    for solved in (result, again.solve(), train.solve({"main.speed": "101 %"})):
        assert solved["main.speed"] == pytest.approx(8877 * 1.02)


def test_per_cent_of_no_speed():
    with pytest.raises(InputError, match="there is none here"):
        load(commands.EXAMPLES / "main-air.toml").changed({"pinion1.speed": "95 %"})
    with pytest.raises(InputError, match="there is none here"):
        polytrain.Shaft(speed="95 %")
