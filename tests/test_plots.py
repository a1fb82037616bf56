"""The figures show the numbers of their results."""

from math import log

import numpy as np
import pytest

from polytrain import InputError, load, plots
from polytrain.io.duty import load_duty
from polytrain.io.measurements import evaluate
from polytrain.io.sweeps import read_weather
from polytrain.quantities.display import UnitSystem
from polytrain.show.views import view_of
from polytrain.studies.rating.sweep import Plan, Recorder, solved_rows, sweep
from polytrain.studies.rating.train_map import train_map
from polytrain.studies.sizing.design.study import design
from polytrain.studies.sizing.staging import staging
from tests.commands import EXAMPLES
from tests.trains import PERFECT_AIR, feed, line, oxygen_train, stage


def solved(example):
    return load(EXAMPLES / f"{example}.toml").solve()


def named(figure, name):
    return [trace for trace in figure.data if trace.name == name]


def test_compression_on_the_ts_diagram_is_the_polytrope():
    result = line(inlet=feed(PERFECT_AIR), K=stage(3.0, 0.75)).solve()
    figure = plots.figures(result, "metric")["ts"]
    (path,) = named(figure, "Compression")
    # ds = (1 − η) cp dT/T along a polytrope of a perfect gas
    assert path.x == pytest.approx([0.25 * 1.0045 * log((t + 273.15) / 300) for t in path.y], abs=1e-7)
    assert path.y[-1] + 273.15 == pytest.approx(300 * 3 ** (1 / 3.5 / 0.75))
    assert figure.layout.xaxis.title.text.endswith("[kJ/(kg K)]")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "name"),
    [("da500-rating", "K2"), ("axial-centrifugal-air", "A1"), ("mapped-anti-surge", "K1")],
)
def test_operating_point_lies_on_the_running_line_between_its_limits(example, name):
    result = solved(example)
    figure = plots.figures(result)[f"map.{name}"]
    running = next(trace for trace in figure.data if trace.line.color == "#0072b2" and trace.yaxis == "y")
    point, density = named(figure, "Operating point")[0], result[f"{name}.inlet.density"]
    assert np.interp(point.x[0], running.x, running.y) == pytest.approx(
        result[f"{name}.pressure_ratio"], rel=2e-3
    )
    for limit, end in (("surge", 0), ("choke", -1)):
        assert running.x[end] * density == pytest.approx(result[f"{name}.{limit}_flow"])
        assert running.x[end] in named(figure, limit.capitalize())[0].x


@pytest.mark.slow
@pytest.mark.parametrize(("example", "shaft"), [("air-drum", "main"), ("oxygen-two-casing", "high")])
def test_impellers_and_drum_add_up_to_the_bearing_load(example, shaft):
    *steps, bearing = plots.figures(solved(example), "US")[f"thrust.{shaft}"].data
    assert steps[-1].base[0] + steps[-1].x[0] == pytest.approx(bearing.x[0])
    assert bearing.x[0] == pytest.approx(solved(example)[f"{shaft}.net_thrust"] / 4.4482216)


def test_area_of_the_pv_diagram_is_the_indicated_work():
    result = solved("recip-oxygen")
    loops = [trace for trace in plots.figures(result)["pv.K1"].data if trace.name]
    kilojoules = -sum(np.dot(np.diff(loop.x), np.add(loop.y[1:], loop.y[:-1]) / 2) for loop in loops)
    per_second = result["K1.cylinders"] * result["crank.speed"] / 60
    assert 1e3 * kilojoules * per_second == pytest.approx(result["K1.power"], rel=2e-3)


def test_design_is_drawn_to_scale():
    machine = design(load_duty(EXAMPLES / "duty-oxygen.toml"), {"outlet.pressure": "1.6 bar"})
    figures, wheel = plots.figures(machine, "US"), machine.stages[0].impeller
    blades = named(figures["blades.K1"], "Arc")[0]
    radii = [np.hypot(x, y) for x, y in zip(blades.x, blades.y, strict=True) if x is not None]
    assert max(radii) == pytest.approx(wheel.diameter / 2 / 0.0254)
    assert blades.x.count(None) == wheel.blades
    u, c, w = (named(figures["exit_triangle.K1"], name)[0] for name in ("Blade", "Absolute", "Relative"))
    assert u.x[1] * 0.3048 == pytest.approx(np.pi * wheel.diameter * wheel.speed / 60)
    assert (w.x, w.y) == ((u.x[1], c.x[1]), (0, c.y[1]))
    assert {
        figures[key].layout.yaxis.scaleanchor for key in ("section.K1", "blades.K1", "inlet_triangle.K1")
    } == {"x"}


def test_a_grid_sweep_has_a_line_for_each_other_setting_and_marks_failures():
    train = oxygen_train()
    frame = sweep(
        train, {"inlet.flow": ["1000 Nm3/h", "2000 Nm3/h"], "inlet.temperature": [80.0, 290.0, 310.0]}
    )
    figure = plots.figures(frame, "metric", train=train)["total.shaft_power"]
    small, large = named(figure, "1000 Nm3/h")[0], named(figure, "2000 Nm3/h")[0]
    assert small.x == pytest.approx([-193.15, 16.85, 36.85])
    assert large.y[1:] == pytest.approx([2 * power for power in small.y[1:]])
    assert named(figure, "No solution")[0].x == pytest.approx([-193.15] * 2)
    with pytest.raises(InputError, match="train="):
        plots.figures(frame)


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        lambda: train_map(load(EXAMPLES / "mapped-anti-surge.toml"), "98 %,100 %", points=3),
        lambda: staging(load_duty(EXAMPLES / "duty-oxygen.toml")),
        lambda: design(load_duty(EXAMPLES / "duty-piston-air.toml")),
        lambda: evaluate(EXAMPLES / "shop-test.toml"),
        lambda: evaluate(EXAMPLES / "plant-data.toml"),
    ],
    ids=["map", "staging", "piston design", "shop test", "plant data"],
)
def test_every_axis_of_every_study_has_a_unit(study):
    figures = plots.figures(study(), "US")
    charts = [figure for name, figure in figures.items() if name != "flowsheet"]
    assert charts
    for axis in (axis for chart in charts for axis in (*chart.select_xaxes(), *chart.select_yaxes())):
        assert axis.type != "linear" or axis.title.text.endswith("]")


def test_wrong_names_are_answered_with_the_right_ones(tmp_path):
    result = oxygen_train().solve()
    with pytest.raises(InputError, match="did you mean 'power'"):
        plots.figures(result)["powr"]
    with pytest.raises(InputError, match="did you mean 'metric'"):
        plots.figures(result, "metrik")
    with pytest.raises(InputError, match="nothing to show of a dict"):
        plots.report({}, tmp_path / "a.html")
    with pytest.raises(InputError, match=r"\.svg"):
        plots.figures(result)["flowsheet"].save(tmp_path / "a.png")


def test_a_large_grid_shows_ten_lines_from_first_to_last():
    train = line(inlet=feed(PERFECT_AIR), K=stage())
    frame = sweep(train, {"inlet.temperature": "280 K:320 K:13", "inlet.flow": "1 kg/s:12 kg/s:12"})
    names = [trace.name for trace in plots.figures(frame, train=train)["total.shaft_power"].data]
    assert (len(names), names[0], names[-1]) == (10, "1.000 kg/s", "12.00 kg/s")


def test_dated_rows_are_drawn_over_their_dates_under_a_title_in_words():
    train = load(EXAMPLES / "datasheet-air.toml")
    plan = Plan(train, weather=read_weather(EXAMPLES / "main-air-weather.csv"))
    recorder = Recorder(plan, plan.size)
    for row in solved_rows(plan, None):
        recorder.add(row)
    exhibit = next(each for each in view_of(recorder.sweep()).exhibits() if each.key == "total.shaft_power")
    figure = exhibit.draw(UnitSystem.METRIC).to_dict()
    assert (exhibit.title, figure["layout"]["xaxis"]["type"]) == ("Shaft power", "date")
    assert figure["data"][0]["x"][:2] == ["2025-07-15 00:00:00", "2025-07-15 01:00:00"]
