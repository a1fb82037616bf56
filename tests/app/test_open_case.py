import tomllib

import pytest
from scipy.interpolate import CubicSpline

import polytrain
from polytrain.app import open_case as case_module
from polytrain.app.comparison import side_by_side
from polytrain.app.fields import FormError
from polytrain.app.map_chart import map_chart
from polytrain.app.open_case import OpenCase
from polytrain.app.uploads import Bundle
from polytrain.errors import CancelledError
from polytrain.io.case import case_text
from polytrain.io.examples import examples_folder
from polytrain.progress import (
    watched,
)
from polytrain.quantities import POWER, SHARE
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Figure


def opened(name):
    return OpenCase(Bundle.of_example(name).open(f"{name}.toml"))


def at(open_case, changes):
    assert changes.keys() <= {field.path for field in open_case.fields}
    return [changes.get(field.path, field.text) for field in open_case.fields]


def test_the_inputs_are_the_overrides_that_they_say():
    open_case, train = opened("main-air"), polytrain.load(examples_folder() / "main-air.toml")
    day = {"inlet.temperature": "15 degC", "outlet.molar_flow": "50000 Nm3/h"}
    inputs = day | {"E1.water_temperature": "20 degC", "E1.fouling": "30 %", "efficiency_factor": "98 %"}
    meant = day | {f"E{n}.water_temperature": 293.15 for n in (1, 2)} | {"E1.fouling": 0.3, "E2.fouling": 0.3}
    meant |= {f"K{n}.efficiency_factor": 0.98 * train.units[f"K{n}"].efficiency_factor for n in (1, 2, 3)}
    power = open_case.point(at(open_case, inputs)).result["total.shaft_power"]
    assert power == pytest.approx(train.solve(meant)["total.shaft_power"], rel=1e-7)
    assert not {control.path for control in train.controls} & {field.path for field in open_case.fields}
    assert open_case.point(at(open_case, {"inlet.temperature": " "})) is open_case.base


def test_a_speed_may_be_in_per_cent():
    open_case = opened("main-air")
    assert open_case.point(at(open_case, {"bull.speed": "99 %"})).result["bull.speed"] == pytest.approx(
        0.99 * 1490
    )


def test_an_error_is_not_beside_a_target_that_was_merely_sought():
    open_case = opened("air-separation-booster")
    with pytest.raises(FormError) as caught:
        open_case.point(at(open_case, {"high.running": "no"}))
    assert list(caught.value.errors) == ["high.running"]


def test_worn_seals_leak_more_and_a_pressure_can_be_held(tmp_path):
    open_case = opened("air-drum")
    texts = at(open_case, {"seal_gaps": "200 %", "held_pressure": "6.5 bar"})
    result = open_case.point(texts).result
    assert result["drum.clearance"] == 2 * open_case.base.result["drum.clearance"]
    assert result["drum.leakage"] > 1.5 * open_case.base.result["drum.leakage"]
    assert result["outlet.pressure"] == pytest.approx(6.5e5)
    (file := tmp_path / "case.toml").write_text(case_text(open_case.train_to_save(texts)), encoding="utf-8")
    assert polytrain.load(file).solve()["main.net_thrust"] == pytest.approx(result["main.net_thrust"], 1e-6)


@pytest.mark.slow
def test_a_machine_stops_and_the_saved_plant_is_whole(tmp_path):
    open_case = opened("air-separation")
    texts = at(open_case, {"MAC1.running": "no", "air.flow": "80000 Nm3/h dry"})
    result = open_case.point(texts).result
    assert result["MAC2.outlet.mass_flow"] == pytest.approx(result["main.mass_flow"])
    (file := tmp_path / "case.toml").write_text(case_text(open_case.train_to_save(texts)), encoding="utf-8")
    assert polytrain.load(file).solve()["total.power"] == pytest.approx(result["total.power"], 1e-6)


def test_a_point_without_a_solution_is_told_at_its_input_and_can_be_saved():
    open_case = opened("datasheet-air")
    texts = at(open_case, {"outlet.pressure": "12 bar"})
    with pytest.raises(FormError) as caught:
        open_case.point(texts)
    assert list(caught.value.errors) == ["outlet.pressure"]
    assert tomllib.loads(case_text(open_case.train_to_save(texts)))["specs"][0]["value"] == "12 bar"


def test_work_is_broken_off_and_leaves_nothing_behind(monkeypatch):
    open_case = opened("datasheet-air")
    texts = at(open_case, {"inlet.temperature": "20 degC"})
    for work in (lambda: open_case.point(texts), lambda: open_case.base.trace("")):
        with pytest.raises(CancelledError), watched(lambda _: next(iter(()))):
            work()
    with monkeypatch.context() as patch:
        patch.setattr(case_module, "PATIENCE", 0.0)
        with pytest.raises(FormError, match="no solution was found in 0 s"):
            open_case.point(texts)
    assert open_case.point(texts).result["inlet.temperature"] == pytest.approx(293.15)


@pytest.mark.slow
def test_each_point_lies_on_a_line_of_its_own_day():
    open_case = opened("datasheet-air")
    now = open_case.point(at(open_case, {"inlet.temperature": "5 degC"}))
    for point in (open_case.base, now):
        point.trace("")
    chart = map_chart(open_case.base, now, "", "dry_molar_flow", UnitSystem.METRIC)
    upper = [trace for trace in chart.to_dict()["data"] if trace["yaxis"] == "y"]
    for marker, lines in (("Now", "Lines now"), ("Base case", "Base case's lines")):
        (point,) = (trace for trace in upper if trace["name"] == marker)
        assert point["x"] + point["y"] == pytest.approx([70000, 6])
        solid = [t for t in upper if t["name"] == lines and t["line"]["dash"] != "dash"]
        assert min(abs(CubicSpline(t["x"], t["y"])(70000) - 6) for t in solid) < 0.005


def test_changes_are_in_per_cent_or_in_points():
    base = [Figure("Power", 2e6, POWER), Figure("Margin", 0.2, SHARE), Figure("Stopped", 1e6, POWER)]
    now = [Figure("Power", 2.1e6, POWER), Figure("Margin", 0.15, SHARE)]
    rows = side_by_side("", base, now, UnitSystem.SI).rows
    assert [row[-1] for row in rows] == ["+5.00 %", "-5.00 points", ""]
    assert rows[2][2] == "–"
