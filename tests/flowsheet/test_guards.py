"""Nothing that is given is ignored, and nothing is assumed unseen."""

import json
import pickle

import openpyxl
import pytest

import polytrain as pt
from polytrain import quantities as q
from polytrain.custom import InLine, Outcome, Stream, number
from tests.commands import EXAMPLES, polytrain
from tests.trains import feed, line, stage

CASES = [file for file in sorted(EXAMPLES.glob("*.toml")) if "[units" in file.read_text("utf-8")]
GUARDS = ("no_effect", "suction_unmoved", "input_unused", "implausible")


class Forgetful(InLine):
    """A unit of a user's own, which never reads two of its inputs."""

    type_name = "forgetful"

    drop: float = number(q.PRESSURE_DIFFERENCE, "used", default=2e3)
    length: float = number(q.LENGTH, "never used", default=3.0)
    bore: float = number(q.LENGTH, "never used", default=0.2)

    def evaluate(self, inlet, context):
        state = context.at_ph(inlet.state, inlet.pressure - self.drop, inlet.state.enthalpy)
        return Outcome((Stream(state, inlet.mass_flow),), {})


def ignored(subject):
    return [(each.unit, each.values["key"]) for each in subject.warnings if each.code == "no_effect"]


def blower(suction="1 bar", **ambient):
    units = {"inlet": feed(gas="air", pressure=suction), "K": stage(), "outlet": pt.Product()}
    return pt.Flowsheet(units, ["inlet -> K -> outlet"], ambient=pt.Ambient(**ambient))


@pytest.mark.slow
@pytest.mark.parametrize("file", CASES, ids=lambda file: file.stem)
def test_the_guards_are_silent_on_every_example(file):
    assert [each for each in pt.load(file).solve().warnings if each.code in GUARDS] == []


def test_an_input_that_any_unit_ignores_is_named_whether_written_or_set():
    train = line(inlet=feed(), U=Forgetful(drop=1e3, length=5.0))
    assert ignored(train.solve()) == [("U", "length")]
    assert ignored(train.solve({"U.bore": 0.3})) == [("U", "length"), ("U", "bore")]
    assert ignored(train.solve({"U.length": None})) == []


def test_an_input_for_other_points_is_not_named_at_the_rated_one():
    shaft = pt.Shaft(speed=9000, mechanical_loss=1e4, loss_speed=9000, loss_exponent=2.0)
    units = {"inlet": feed(), "K": stage(shaft="main"), "outlet": pt.Product(), "main": shaft}
    assert ignored(pt.Flowsheet(units, ["inlet -> K -> outlet"]).solve()) == []


def test_limits_and_prices_wait_in_silence():
    units = {"inlet": feed(), "K": stage(temperature_limit=900.0), "outlet": pt.Product()}
    train = pt.Flowsheet(
        units | {"prices": pt.Prices(steam_per_tonne=9.0, electricity_per_kwh=0.1)}, ["inlet -> K -> outlet"]
    )
    assert train.solve().warnings == ()


@pytest.mark.parametrize(
    ("key", "value"), [("pressure", 0.9e5), ("temperature", 310.0), ("relative_humidity", 0.8)]
)
def test_an_ambient_value_that_the_feed_does_not_follow_points_to_the_feed(key, value):
    base = blower().solve()
    for result in (blower().solve({f"ambient.{key}": value}), blower(**{key: value}).solve()):
        (notice,) = result.warnings
        assert (notice.code, result["total.power"]) == ("no_effect", base["total.power"])
        assert f"inlet.{key}" in notice


def test_a_barometer_that_a_gauge_pressure_follows_is_not_named():
    low = blower("0 barg").solve({"ambient.pressure": 0.9e5})
    assert (low.warnings, low["inlet.pressure"]) == ((), pytest.approx(0.9e5))


def test_a_barometer_that_moves_only_the_discharge_says_that_the_suction_stays():
    train = blower().with_specs([pt.Spec("K.pressure_ratio", "outlet.pressure", "1 barg")])
    result = train.solve({"ambient.pressure": 0.9e5})
    assert [each.code for each in result.warnings] == ["suction_unmoved"]
    assert result["outlet.pressure"] == pytest.approx(1.9e5)
    assert train.solve({"ambient.pressure": 0.9e5, "inlet.pressure": 0.9e5}).warnings == ()


@pytest.mark.slow
def test_an_override_on_a_stopped_machine_is_named():
    plant = pt.load(EXAMPLES.parent / "tests/flowsheet/cases/header-recycle.toml")
    stopped = pt.Flowsheet(plant.changed({"M2.running": False}).units, plant.connections, plant.specs)
    result = stopped.solve({"user.flow": "90000 Nm3/h dry", "M2.fouling": 0.3})
    assert ignored(result) == [("M2", "fouling")]


def test_a_series_is_examined_once_and_a_stored_result_can_still_be():
    train, evaluations, counts = line(inlet=feed(), U=Forgetful(length=5.0)), [], []
    for temperature in (290.0, 300.0):
        result = train.solve({"inlet.temperature": temperature})
        with pytest.MonkeyPatch.context() as patch:
            evaluate = Forgetful.evaluate
            patch.setattr(Forgetful, "evaluate", lambda *a, f=evaluate: evaluations.append(1) or f(*a))
            assert ignored(result) == [("U", "length")]
        counts.append(len(evaluations))
    assert counts[0] == counts[1] > 0
    fresh = line(inlet=feed(), U=Forgetful(length=5.0)).solve()
    assert ignored(pickle.loads(pickle.dumps(fresh))) == [("U", "length")]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "map", "thrust", "sweep"])
def test_every_study_of_a_case_names_what_is_ignored_and_lists_what_is_assumed(command):
    more = {"sweep": ["--vary", "main.speed=99 %,100 %"], "map": ["--points", "3"]}.get(command, [])
    arguments = EXAMPLES / "da500-rating.toml", "--set", "ambient.relative_humidity=0.5", *more, "--json"
    document = json.loads(polytrain(command, *arguments).out)
    assert "no_effect" in [notice["code"] for notice in document["notices"]]
    assert "K1.roughness" in [each["path"] for each in document["assumptions"]]


def test_a_default_is_listed_only_if_it_moves_the_answer_and_only_until_it_is_given():
    train = line(inlet=feed(), U=Forgetful())
    assert [each for each in train.solve().assumptions if each.path.startswith("U.")] == [
        ("U.drop", 2e3, "the default")
    ]
    assert [each for each in train.solve({"U.drop": 2e3}).assumptions if each.path.startswith("U.")] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["main-air", "air-drum", "recip-air"])
def test_giving_every_assumed_number_changes_nothing_and_ends_its_listing(name):
    train = pt.load(EXAMPLES / f"{name}.toml")
    before = train.solve()
    numbers = {each.path: each.value for each in before.assumptions if isinstance(each.value, float)}
    after = train.solve(numbers)
    assert len(numbers) >= 4
    assert after["total.shaft_power"] == pytest.approx(before["total.shaft_power"], rel=1e-6)
    assert numbers.keys().isdisjoint(each.path for each in after.assumptions)


@pytest.mark.slow
def test_terminal_report_workbook_and_json_hold_the_one_table(tmp_path):
    case, page, book = EXAMPLES / "recip-air.toml", tmp_path / "a.html", tmp_path / "a.xlsx"
    shown = polytrain("run", case, "--report", page, "--out", book).out
    listed = json.loads(polytrain("run", case, "--json").out)["assumptions"]
    rows = list(openpyxl.load_workbook(book)["Assumed"].values)
    assert [row[0] for row in rows[1:]] == [each["path"] for each in listed]
    assert {"path": "K1.action", "value": "double", "unit": "", "why": "the default"} in listed
    assert "suction_loss of K1, K2" in shown.partition("\nAssumed\n")[2]
    assert "suction_loss of K1, K2" in page.read_text("utf-8")


def test_a_duty_lists_its_defaults_and_names_what_it_gives_in_vain():
    inlet = {"gas": "air", "pressure": 1e5, "temperature": 300.0, "flow": 5.0}
    duty = pt.Duty(inlet=inlet, outlet={"pressure": 3e5}, cooling={"outlet_temperature": 310.0})
    plain = pt.staging(duty)
    assumed = {each.path: each.value for each in plain.assumptions}
    assert assumed["staging.polytropic_efficiency"] == (0.8,)
    assert "cooling.approach" not in assumed
    vain = pt.staging(duty, {"reciprocating.speed": 400.0, "ambient.temperature": 310.0})
    assert (ignored(plain), ignored(vain)) == ([], [(None, "reciprocating"), (None, "ambient.temperature")])


def test_an_efficiency_that_no_stage_has_is_warned_of_unless_it_was_typed():
    def codes(unit):
        return [each.code for each in line(inlet=feed(gas="air", flow=2.0), K=unit).solve().warnings]

    def mapped(column, values, **inputs):
        rows = [[flow, 50.0, value] for flow, value in zip((1.0, 3.0), values, strict=True)]
        return pt.Mapped(curves={"columns": ["flow [m3/s]", "head [kJ/kg]", column], "rows": rows}, **inputs)

    assert "implausible" not in codes(pt.Stage(pressure_ratio=2, polytropic_efficiency=0.97))
    assert "implausible" not in codes(mapped("efficiency [%]", (95, 95)))
    assert "implausible" in codes(mapped("efficiency [%]", (85, 85), efficiency_factor=1.12))
