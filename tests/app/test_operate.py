"""The operating screen's inputs, figures and map."""

import tomllib

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import polytrain
from polytrain.app.comparison import side_by_side
from polytrain.app.open_case import OpenCase
from polytrain.io.case import case_text
from polytrain.quantities import POWER, SHARE
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Figure
from tests.app.pages import charts
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow


def opened(name):
    return OpenCase(polytrain.load(EXAMPLES / f"{name}.toml"))


def traces(chart, name):
    return [
        t
        for t in chart["data"]
        if (t["name"], t["yaxis"]) == (name, "y") and t.get("line", {}).get("dash") != "dash"
    ]


def off_its_line(chart, marker, lines):
    """How far the point's pressure is from the nearest line that spans its flow."""
    (flow,), (pressure,) = (traces(chart, marker)[0][axis] for axis in "xy")
    spanning = (t for t in traces(chart, lines) if t["x"][0] <= flow <= t["x"][-1])
    return min(abs(CubicSpline(t["x"], t["y"])(flow) / pressure - 1) for t in spanning)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rated.outlet_pressure": "", "rated.pressure_ratio": "6.06060606"},
        {"rated.outlet_pressure": "5.1 barg", "rated.pressure": "0.09 barg", "ambient.pressure": "0.9 bar"},
        {"rated.gas": "N2=78.08,O2 20.95; Ar: 0.97", "rated.interstage_pressures": "1.9 bar, 3.4 bar"},
        {"anti_surge": "blow_off"},
        {"anti_surge": "blow_off", "rated.flow": "58500 m3/h"},
        {"control": "speed", "geared": "no", "impellers": "", "rated.turndown": ""},
    ],
)
def test_the_form_gives_back_its_datasheet(app, changes):
    page = app.datasheet(changes).press("rate")
    assert (page.row("Shaft power"), page.row("Discharge pressure")) == ([4100, 4100], [6, 6])


def test_a_blow_off_and_what_it_costs(app):
    page = app.datasheet({"anti_surge": "blow_off"}).press("rate")
    page.type({"outlet.flow": "50 %", "prices.electricity_per_kwh": "0.1"})
    power, delivered, blown = (
        page.row(label)[1] for label in ("Shaft power", "Delivered flow", "Blown off by K")
    )
    assert (page.row("Least surge margin")[1], page.row("Delivered flow, dry")[1]) == (10, 25000)
    assert page.row("Cost per hour")[1] == pytest.approx(0.1 * power, abs=0.1)
    share = blown / (blown + delivered)  # but for the water that the coolers take out
    assert page.row("Its share of the cost per hour")[1] == pytest.approx(0.1 * power * share, rel=0.01)


def test_further_points_in_per_cent_are_in_a_table_and_on_the_map(app):
    point = {"flow": "90 %", "outlet_pressure": "6 bar", "speed": "100 %"}
    sheet = app.datasheet(
        {"rated.speed": "1490 rpm"} | {f"points.2.{key}": text for key, text in point.items()}
    )
    page = sheet.press("rate").settled()
    assert "K: the pressure of point 1\t6.000\t6.000" in page.text("details")
    assert app.screen("My compressor", "datasheet").form.texts["points.1.flow"] == "90 %"
    (drawn,) = traces(charts(page.part("map"))[0], "Guarantee points")
    assert drawn["x"] + drawn["y"] == pytest.approx([45000, 6])


def test_fields_start_as_they_were_typed_or_else_in_the_chosen_units(app):
    app.datasheet({"rated.water_temperature": "85 degF"}).press("rate")
    page = app.screen("My compressor", "operate", "US").settled()
    assert (page.form.texts["K.water_temperature"], page.form.texts["ambient.pressure"]) == (
        "85 degF",
        "14.69595 psia",
    )


def test_the_inputs_are_the_overrides_that_they_say():
    case, train = opened("main-air"), polytrain.load(EXAMPLES / "main-air.toml")
    day = {"inlet.temperature": "15 degC", "outlet.molar_flow": "50000 Nm3/h"}
    inputs = day | {"E1.water_temperature": "20 degC", "E1.fouling": "30 %", "efficiency_factor": "98 %"}
    meant = day | {f"E{n}.water_temperature": 293.15 for n in (1, 2)} | {"E1.fouling": 0.3, "E2.fouling": 0.3}
    meant |= {f"K{n}.efficiency_factor": 0.98 * train.units[f"K{n}"].efficiency_factor for n in (1, 2, 3)}
    power = case.point(inputs).result["total.shaft_power"]
    assert power == pytest.approx(train.solve(meant)["total.shaft_power"], rel=1e-7)
    assert not {control.path for control in train.controls} & {field.path for field in case.fields()}
    assert case.point({"inlet.temperature": " "}) is case.base
    result = case.point({"bull.speed": "99 %", "outlet.molar_flow": "90 %"}).result
    assert result["bull.speed"] == pytest.approx(0.99 * 1490)
    assert result["outlet.molar_flow"] == pytest.approx(0.9 * case.base.result["outlet.molar_flow"])


def test_worn_seals_leak_more_and_a_pressure_can_be_held(tmp_path):
    case, texts = opened("air-drum"), {"seal_gaps": "200 %", "held_pressure": "6.5 bar"}
    result = case.point(texts).result
    assert result["drum.clearance"] == 2 * case.base.result["drum.clearance"]
    assert result["drum.leakage"] > 1.5 * case.base.result["drum.leakage"]
    assert result["outlet.pressure"] == pytest.approx(6.5e5)
    (file := tmp_path / "case.toml").write_text(case_text(case.changed(texts)), encoding="utf-8")
    assert polytrain.load(file).solve()["main.net_thrust"] == pytest.approx(result["main.net_thrust"], 1e-6)


def test_a_point_without_a_solution_can_be_downloaded_and_all_changes_undone(app):
    page = app.example("datasheet-air").type({"outlet.pressure": "12 bar"})
    assert tomllib.loads(page.download("download:case")[1].decode())["specs"][0]["value"] == "12 bar"
    assert page.press("reset").form.texts["outlet.pressure"] == "6 bar"
    assert page.errors == {}


def test_a_change_whose_field_has_gone_is_not_dropped_in_silence(app):
    app.example("datasheet-air").type({"MAC.fouling": "10 %"})
    app.screen("datasheet-air", "files").upload(
        "case", {"b.toml": (EXAMPLES / "recip-air.toml").read_bytes()}
    )
    assert "MAC.fouling to 10 % has no effect" in app.screen("datasheet-air", "operate").text("warnings")


def test_each_point_lies_on_a_line_of_its_own_day(app):
    (chart,) = charts(
        app.example("datasheet-air").type({"inlet.temperature": "5 degC"}).settled().part("map")
    )
    for marker, lines in (("Now", "Lines now"), ("Base case", "Base case's lines")):
        assert np.ravel([traces(chart, marker)[0][axis] for axis in "xy"]) == pytest.approx([70000, 6])
        assert off_its_line(chart, marker, lines) < 1e-3


def test_a_recycling_booster_shows_the_point_that_each_sections_wheels_see(app, tmp_path):
    page = app.example("air-separation")
    page.options = {"machine": "BAC"}
    page.type({"MAC1.running": "no", "air.flow": "75000 Nm3/h dry"})
    page.until(lambda reply: "map" in reply["current"] and "being traced" not in page.parts["map"])
    maps = charts(page.parts["map"])
    assert [off_its_line(chart, "Now", "Lines now") < 2e-3 for chart in maps] == [True, True]
    assert page.row("Turndown", "range")[1] == 0
    assert 0 < page.row("Flow to surge", "range")[1] <= 10
    (file := tmp_path / "case.toml").write_bytes(page.download("download:case")[1])
    result = polytrain.load(file).solve()
    for section in ("low", "high"):
        flow = 3600 * result[f"BAC.{section}.anti_surge.mass_flow"]
        assert page.row(f"Recycled by BAC.{section}") == [0, pytest.approx(flow, abs=1)]
    assert 0 < page.row("Its share of the cost per hour")[1] < page.row("Cost per hour")[1]


@pytest.mark.parametrize(
    ("example", "flow"), [("main-air", "outlet.molar_flow"), ("mapped-anti-surge", "inlet.flow")]
)
def test_at_a_low_flow_the_point_stays_on_its_line(app, example, flow):
    page = app.example(example).type({flow: "55 %"}).settled()
    assert page.row("Gas power spent on that")[1] > 0
    assert off_its_line(charts(page.part("map"))[0], "Now", "Lines now") < 3e-3


def test_a_stopped_machine_has_no_map_and_the_rest_is_shown(app):
    page = app.example("air-separation").type({"MAC1.running": "no", "air.flow": "60 %"})
    assert "No map: MAC1 is stopped" in page.text("map")
    assert page.row("Flow to surge", "range")[1] is None
    assert page.row("Shaft power of MAC1")[1] is None


def test_changes_are_in_per_cent_or_in_points():
    base = [Figure("Power", 2e6, POWER), Figure("Margin", 0.2, SHARE), Figure("Stopped", 1e6, POWER)]
    now = [Figure("Power", 2.1e6, POWER), Figure("Margin", 0.15, SHARE)]
    rows = side_by_side("", base, now, UnitSystem.SI).rows
    assert [row[-1] for row in rows] == ["+5.00 %", "-5.00 points", ""]
    assert rows[2][2] == "–"
