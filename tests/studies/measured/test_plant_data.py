import math
import pickle

import pytest

import polytrain
from polytrain import Feed, Flowsheet, Product, Shaft, Stage
from polytrain.errors import InputError
from polytrain.io.examples import examples_folder
from polytrain.quantities.table import Table
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.study import evaluate_plant
from polytrain.units.mapped import Mapped

R, CP = 287.0, 1004.5
FEED = Feed(gas={"gas_constant": R, "isentropic_exponent": 1.4}, pressure=1e5, temperature=300.0, flow=5.0)
CURVES = {
    "columns": ["flow [m3/s]", "head [kJ/kg]", "efficiency [-]"],
    "rows": [[3.0, 80.0, 0.8], [6.0, 50.0, 0.8]],
}
TRAIN = Flowsheet(
    {
        "main": Shaft(speed=9000),
        "inlet": FEED,
        "K": Mapped(curves=CURVES, map_speed=9000, shaft="main"),
        "outlet": Product(),
    },
    ["inlet -> K -> outlet"],
)
ROW = {
    "main.speed [rpm]": 9000,
    "inlet.pressure [bar]": 1.0,
    "inlet.temperature [K]": 300,
    "inlet.flow [m3/s]": 4.0,
    "outlet.pressure [bar]": 1.9,
    "outlet.temperature [K]": 385,
}
SIGMA = math.log(1.9) / math.log(385 / 300)
HEAD, FLOW = SIGMA * R * 85, 4e5 / (R * 300)


def evaluated(*changes, train=TRAIN, minutes=None, **inputs):
    rows = [{key: v for key, v in (ROW | change).items() if v is not None} for change in changes or [{}]]
    if minutes:
        rows = [
            row | {"time": f"2024-03-01 {m // 60:02}:{m % 60:02}"}
            for row, m in zip(rows, minutes, strict=True)
        ]
    return evaluate_plant(
        train, PlantData(data=Table.from_rows(list(rows[0]), [r.values() for r in rows]), **inputs)
    )


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"inlet.flow [m3/s]": None, "inlet.mass_flow [kg/s]": FLOW},
        {"inlet.pressure [bar]": None, "K inlet pressure (kPa)": 100},
        {"inlet.flow [m3/s]": None, "K.inlet.volume_flow [m3/h]": 14400},
        {"outlet.pressure [bar]": None, "K.outlet.pressure [kPag]": 88.675},
    ],
)
def test_deviations_against_the_closed_form_under_any_path_of_the_same_point(change):
    result = evaluated(change, train=TRAIN.changed({"inlet.pressure": 3e5}))
    values = result.rows[0].values
    assert values["K.head_deviation"] == pytest.approx(HEAD / 70e3 - 1)
    assert values["K.efficiency_deviation"] == pytest.approx(SIGMA / 3.5 - 0.8)
    assert values["total.excess_power"] == pytest.approx(FLOW * (CP * 85 - HEAD / 0.8))
    assert values["total.surge_margin"] == pytest.approx(0.25)
    assert result.residuals["outlet.temperature"]["mean"] == pytest.approx(85 - 70e3 / 0.8 / CP)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_where_pressure_drives_the_model_a_section_is_still_judged_at_the_measured_flow():
    result = evaluated(train=TRAIN.changed({"inlet.flow": None, "outlet.pressure": 2e5}))
    assert "outlet.pressure" in result.inputs
    assert result.residuals["inlet.volume_flow"]["mean"] < -0.5
    assert result.rows[0].values["K.head_deviation"] == pytest.approx(HEAD / 70e3 - 1)


def test_stages_without_instruments_between_them_form_one_section():
    stages = {
        name: Stage(polytropic_head=35e3, polytropic_efficiency=0.8, shaft="main") for name in ("A", "B")
    }
    units = {"main": Shaft(speed=9000), "inlet": FEED, **stages, "outlet": Product()}
    result = evaluated(train=Flowsheet(units, ["inlet -> A -> B -> outlet"]))
    assert result.sections == ("A-B",)
    assert result.means["A-B.head_deviation"] == pytest.approx(HEAD / 70e3 - 1)


def test_every_row_is_kept_with_its_reason():
    marks = [
        ({}, "ok", ""),
        ({"outlet.temperature [K]": "Bad"}, "bad", "outlet.temperature reads 'Bad'"),
        ({"inlet.pressure [bar]": ""}, "bad", "inlet.pressure is empty"),
        ({"main.speed [rpm]": 12, "inlet.flow [m3/s]": "Bad"}, "stopped", "main.speed is 12 rpm"),
        ({"main.speed [rpm]": "Bad", "inlet.flow [m3/s]": 0.01}, "stopped", "inlet.flow is 0.01 m3/s"),
        ({"inlet.flow [m3/s]": -1}, "bad", "out of range"),
        ({"outlet.temperature [K]": 330}, "bad", "not credible"),
        ({"inlet.flow [m3/s]": 9}, "unsolved", "beyond choke"),
        ({}, "ok", ""),
    ]
    result = evaluated(*(change for change, _, _ in marks))
    assert [
        (row.status, text in row.reason) for row, (_, _, text) in zip(result.rows, marks, strict=True)
    ] == [(status, True) for _, status, _ in marks]
    assert result.rows[7].values["K.polytropic_head"] == pytest.approx(HEAD)
    assert result.means["K.polytropic_efficiency"] == pytest.approx(SIGMA / 3.5)
    assert "steadiness is not checked: no column holds times" in result.warnings


def test_a_step_and_a_slow_ramp_are_unsteady_in_any_order_of_rows():
    temperatures, minutes = [385, 385, 387, 389, 389, 389, 389, 400], [0, 10, 20, 30, 40, 50, 60, 600]
    changes = [{"outlet.temperature [K]": t} for t in temperatures]
    expected = ["ok", "ok", "ok", "unsteady", "unsteady", "ok", "ok", "ok"]
    assert [row.status for row in evaluated(*changes, minutes=minutes).rows] == expected
    assert [row.status for row in evaluated(*changes[::-1], minutes=minutes[::-1]).rows] == expected[::-1]
    lenient = evaluated(*changes, minutes=minutes, screening={"steady": {"outlet.temperature": "5 K"}})
    assert lenient.counts["ok"] == 8


def test_a_row_of_means_under_a_log_is_not_counted():
    result = evaluated({"time": "2024-03-01 08:00"}, {"time": "2024-03-01 08:10"}, {"time": "Average"})
    assert [row.reason for row in result.rows] == ["", "", "it has no time stamp"]


def test_an_analyser_sets_the_gas_and_a_broken_one_marks_the_row():
    nitrogen = TRAIN.changed({"inlet.gas": "nitrogen"})
    result = evaluated(
        *({"inlet.gas.N2": n2, "inlet.gas.Ar": ar} for n2, ar in ((100, 0), (90, 10), (40, 1))),
        train=nitrogen,
    )
    pure, mixed, broken = result.rows
    heads = [row.values["K.polytropic_head"] for row in (pure, mixed)]
    assert heads[0] / heads[1] == pytest.approx(0.9 + 0.1 * 39.948 / 28.0134, rel=1e-4)
    assert (broken.status, broken.reason[:30]) == ("bad", "the gas analysis adds up to 41")


def test_an_orifice_gives_the_feed_its_flow():
    drop = (FLOW / (0.6 * math.pi / 4 * 0.25)) ** 2 / 2 / (1e5 / R / 300)
    orifice = {"pipe_diameter": 1.0, "bore": 0.5, "flow_coefficient": 0.6}
    result = evaluated({"inlet.flow [m3/s]": None, "orifice.pressure_drop [Pa]": drop}, orifice=orifice)
    assert result.means["K.volume_flow"] == pytest.approx(4 * (1 - 0.3706 * drop / 1.4e5), rel=1e-5)


def test_cooled_cylinders_get_no_efficiency_and_the_metered_power_gives_the_excess():
    train = polytrain.load(examples_folder() / "recip-co2.toml")
    model = train.solve()
    read = {"inlet.pressure [Pa]": 0, "inlet.temperature [K]": 0, "total.shaft_power [W]": 5e3}
    read |= {"K1.outlet.pressure [Pa]": 0, "K1.outlet.temperature [K]": 0}
    row = [model[heading.split()[0]] + error for heading, error in read.items()]
    result = evaluate_plant(train, PlantData(data=Table.from_rows(list(read), [row])))
    assert result.means == {"total.excess_power": pytest.approx(5e3)}
    assert "K1 is cooled" in " ".join(result.warnings)


def test_uncertainty_of_a_row():
    values = evaluated(uncertainty={"temperature": "1 K"}).rows[0].values
    expected = SIGMA / 3.5 / math.log(385 / 300) * math.hypot(1 / 300, 1 / 385)
    assert values["K.efficiency_uncertainty"] == pytest.approx(expected, rel=1e-3)


def test_doubts_are_voiced():
    changes = {"inlet.flow [m3/s]": None, "K.inlet.flw [kg/s]": 4, "outlet.temperature [K]": 368}
    warnings = " ".join(evaluated(changes).warnings)
    for text in ("no column sets inlet.flow", "'K.inlet.flw' is not used", "more efficient than its model"):
        assert text in warnings


def test_a_log_with_nothing_to_compare_is_refused():
    with pytest.raises(InputError, match="no column is a result"):
        evaluated({"outlet.pressure [bar]": None, "outlet.temperature [K]": None})


def test_a_trip_inside_the_window_makes_the_restart_unsteady():
    rows = evaluated({}, {}, {"main.speed [rpm]": 0}, {}, {}, {}, minutes=[0, 10, 20, 30, 40, 55]).rows
    assert [row.status for row in rows] == ["ok", "ok", "stopped", "unsteady", "unsteady", "ok"]


def test_a_named_time_column_must_hold_times():
    with pytest.raises(InputError, match="'tag' holds no dates"):
        evaluated({"tag": "morning"}, time="tag")


def test_a_step_across_the_skipped_hour_of_spring_is_unsteady():
    clocks, temperatures = ("01:40", "01:50", "03:00", "03:10"), (385, 385, 390, 390)
    rows = [
        {"time": f"2024-03-31 {c}", "outlet.temperature [K]": t}
        for c, t in zip(clocks, temperatures, strict=True)
    ]
    assert [row.status for row in evaluated(*rows).rows] == ["ok", "ok", "unsteady", "unsteady"]


def test_a_reading_that_only_looks_like_a_code_is_kept():
    rows = evaluated({"main.speed [rpm]": 9950}, {"main.speed [rpm]": 9999}).rows
    assert [row.readings["main.speed"] for row in rows] == [9950, 9999]
