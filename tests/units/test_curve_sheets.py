"""A machine from its maker's curve sheets: they come back, carry over to other days, or are refused."""

import csv
import json
import math
import pickle
import random
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import polytrain as pt
from polytrain.numerics.searching import root_between
from polytrain.quantities.display import UnitSystem
from polytrain.show.views import view_of
from tests import commands
from tests.trains import PERFECT_AIR, assert_balanced, line

pytestmark = pytest.mark.slow
FOLDER = Path(__file__).parent / "datasheets"
SUCTION = {"gas": PERFECT_AIR, "pressure": 1e5, "temperature": 300.0}
HEADINGS = ["guide vane angle [deg]", "flow [kg/s]", "discharge pressure [Pa]", "coupling power [W]"]
BY_SPEED = ["speed [rpm]", *HEADINGS[1:]]
LOSS = 3e4


def closed_form(flow, angle=0.0, speed=9000.0):
    """Pressure and coupling power of an uncooled machine on the fan laws, which owes nothing to the model."""
    turn, share = math.sin(math.radians(angle)), speed / 9000
    x = flow / (10 * share * (1 - 0.3 * turn))
    head = 9e4 * share**2 * (1 - 0.12 * turn) * (1 - 0.55 * (x - 1) - 0.9 * (x - 1) ** 2)
    efficiency = 0.82 - 0.5 * (x - 0.97) ** 2 - 0.1 * turn**2
    warming = 1 + head / efficiency / (1004.5 * 300)
    return 1e5 * warming ** (3.5 * efficiency), flow * head / efficiency + LOSS * share**2.5


def rows_at(angle=0.0, speed=9000.0, points=5):
    flows = np.linspace(0.76, 1.2, points) * 10 * speed / 9000 * (1 - 0.3 * math.sin(math.radians(angle)))
    return [[float(flow), *closed_form(flow, angle, speed)] for flow in flows]


def by_vanes(points=5, angles=(0, 25, 50)):
    return [[angle, *row] for angle in angles for row in rows_at(angle, points=points)]


def by_speed():
    return [[speed, *row] for speed in (5400, 7200, 9000, 9450) for row in rows_at(speed=speed)]


RATED = SUCTION | dict(
    zip(("flow", "outlet_pressure", "shaft_power"), (10.0, *closed_form(10.0)), strict=True)
)


def table(rows, headings=HEADINGS):
    return {"columns": headings, "rows": rows}


def machine(curves, rated=RATED, sheet=(), **inputs):
    unit = pt.Datasheet(
        **{"rated": rated, "sheets": [{"curves": curves, **dict(sheet)}], "impellers": 2, **inputs}
    )
    return line(inlet=pt.Feed(**SUCTION, flow=10.0), K=unit)


def assert_comes_back(train, rows, path="K.guide_vane_angle", within=0.003):
    for setting, flow, *stated in rows:
        result = train.solve({path: setting, "inlet.flow": flow})
        assert [result["outlet.pressure"], result["total.shaft_power"]] == pytest.approx(stated, rel=within)
        assert within > 0.003 or not result.warnings


@cache
def air():
    return pt.load(FOLDER / "curve-sheet.toml")


def air_rows():
    with open(FOLDER / "curve-sheet.csv", encoding="utf-8") as file:
        return [list(map(float, row)) for row in list(csv.reader(file))[1:]]


def test_every_row_of_an_intercooled_machine_comes_back_without_a_warning():
    rows = [[a, f"{flow} Nm3/h dry", 1e5 * bar, 1e3 * kw] for a, flow, bar, kw in air_rows()]
    assert_comes_back(air().without_control(), rows, "MAC.guide_vane_angle")
    assert [each.is_met for each in air().units["MAC"].guarantees] == [True, True]


@pytest.mark.parametrize(
    ("day", "power", "least", "greatest"),
    [
        ((1.0, 5, 80, 14), 6020e3, 60000, 116120),
        ((0.995, 18, 70, 20), 6152e3, 58660, 104540),
        ((0.98, 38, 45, 31), 6493e3, 56400, 84970),
    ],
)
def test_it_carries_over_to_the_other_days_of_the_machine_that_drew_it(day, power, least, greatest):
    paths = ("inlet.pressure", "inlet.temperature", "inlet.relative_humidity", "MAC.water_temperature")
    units = ("bar", "degC", "%", "degC")
    today = air().changed({path: f"{v} {unit}" for path, v, unit in zip(paths, day, units, strict=True)})
    result, widest = today.solve(), today.without_control().changed({"MAC.guide_vane_angle": -15})
    assert result["total.shaft_power"] == pytest.approx(power, rel=0.008)
    assert 81000 * (1 - result["total.turndown"]) == pytest.approx(least, rel=0.015)

    def excess(flow):
        return widest.solve({"inlet.flow": f"{flow} Nm3/h dry"})["outlet.pressure"] - 6e5

    assert root_between(excess, 0.95 * greatest, 1.021 * greatest, 1e-3) == pytest.approx(greatest, rel=0.02)
    assert_balanced(result)


def test_it_is_the_same_machine_saved_pickled_unfolded_and_on_a_header(tmp_path):
    train = air().changed({"MAC.fouling": 0.2})
    result = train.solve()
    assert result["total.shaft_power"] != pytest.approx(air().solve()["total.shaft_power"], rel=1e-3)
    pt.save(train, tmp_path / "case.toml")
    pt.save(pt.unfold(result.flowsheet), tmp_path / "inside.toml")
    inside = pt.load(tmp_path / "inside.toml").solve({"inlet.flow": "81000 Nm3/h dry"})
    for again in (pt.load(tmp_path / "case.toml").solve(), pickle.loads(pickle.dumps(train)).solve(), inside):
        for path in ("total.shaft_power", "outlet.pressure", "total.surge_margin"):
            assert again[path] == pytest.approx(result[path], rel=1e-7)
    feed, unit = train.units["inlet"].changed({"flow": None}), result.flowsheet.units["MAC"]
    units = {
        "a": feed,
        "b": feed,
        "A": unit,
        "B": unit,
        "header": pt.Header(),
        "user": pt.Product(pressure=6e5),
    }
    plant = pt.Flowsheet(units, ["a -> A -> header -> user", "b -> B -> header"]).solve()
    assert plant["total.shaft_power"] == pytest.approx(2 * result["total.shaft_power"], rel=1e-6)


def test_its_map_has_the_sheet_s_lines_and_its_report_the_maker_s_points():
    curves = pt.train_map(air(), points=3)
    assert [each.guide_vane_angle for each in curves.lines] == [-15, 0, 25, 45, 60]
    for each, (_, flow, bar, _) in zip(curves.lines, air_rows()[::6], strict=True):
        surge = each.points[0]
        assert surge.dry_molar_flow * 22.414 * 3.6 == pytest.approx(flow, rel=0.004)
        assert surge.discharge_pressure == pytest.approx(1e5 * bar, rel=0.003)
    view = view_of(air().solve({"inlet.temperature": "5 degC"}))
    assert {"Guarantees", "Residuals of the curve sheets"} <= {sheet.title for sheet in view.sheets}
    exhibit = next(each for each in view.exhibits() if each.key == "sheet.MAC")
    traces = [
        t for t in exhibit.draw(UnitSystem.METRIC).to_dict()["data"] if t["yaxis"] == "y" and any(t["x"])
    ]
    points = next(trace for trace in traces if trace["name"] == "25°")
    assert points["y"] == pytest.approx([row[2] for row in air_rows()[12:18]])
    solid, dashed = ([t for t in traces if t.get("line", {}).get("dash") == d][2] for d in ("solid", "dash"))
    assert np.interp(points["x"], solid["x"], solid["y"]) == pytest.approx(points["y"], rel=0.005)
    assert dashed["y"][0] > 1.05 * solid["y"][0]  # cold air


def test_lines_by_vane_angle_come_back_and_so_do_those_between():
    assert_comes_back(machine(table(by_vanes())), by_vanes())
    train = machine(table(by_vanes()), vanes_on_every_stage=True)  # as the closed form has them
    assert_comes_back(train, by_vanes())
    assert_comes_back(
        train, [[angle, *row] for angle in (12, 38) for row in rows_at(angle)[1:-1]], within=0.01
    )


@pytest.mark.parametrize("relative", [False, True])
def test_lines_by_speed_come_back_and_tell_the_rated_speed(relative):
    rows = [[speed / 90 if relative else speed, *rest] for speed, *rest in by_speed()]
    train = machine(table(rows, ["speed [%]", *HEADINGS[1:]] if relative else BY_SPEED))
    rated = train.solve()
    assert rated["outlet.pressure"] == pytest.approx(RATED["outlet_pressure"], rel=1e-3)
    assert relative or rated["K.speed"] == pytest.approx(9000, rel=1e-3)
    assert_comes_back(train, [[f"{speed / 90} %", *rest] for speed, *rest in by_speed()], "K.speed")


def test_a_single_line_comes_back_and_the_control_goes_on_from_it():
    train = machine(table(rows_at(), HEADINGS[1:]), RATED | {"speed": 9000})
    assert_comes_back(train, [[9000, *row] for row in rows_at()], "K.speed")
    slower = train.solve({"K.speed": 8550, "inlet.flow": 9.0})
    assert slower["outlet.pressure"] == pytest.approx(closed_form(9.0, speed=8550)[0], rel=0.02)


@pytest.mark.parametrize(
    ("heading", "reading", "path"),
    [
        ("IGV position [%]", lambda angle: 100 - 1.4 * angle, "K.guide_vane_position"),
        ("vane angle [deg]", lambda angle: -angle, "K.guide_vane_angle"),
        ("vane angle [deg]", lambda angle: 90 - angle, "K.guide_vane_angle"),
    ],
)
def test_the_vanes_are_set_on_the_sheet_s_own_scale(heading, reading, path):
    rows = [[reading(angle), *rest] for angle, *rest in by_vanes()]
    train, scale = machine(table(rows, [heading, *HEADINGS[1:]])), 100 if "%" in heading else 1
    assert_comes_back(train, [[own / scale, *rest] for own, *rest in rows], path)
    assert train.solve()["outlet.pressure"] == pytest.approx(RATED["outlet_pressure"], rel=1e-3)
    own, flow, pressure, _ = rows[7]
    for varied in {path, "K.guide_vane_angle"}:
        held = train.with_specs([pt.Spec(varied, "outlet.pressure", pressure)]).solve({"inlet.flow": flow})
        assert held[path] * scale == pytest.approx(own, abs=0.5)


def test_a_rated_point_between_the_lines_is_found_there():
    pressure, power = closed_form(9.0, 15)
    train = machine(
        table(by_vanes()), RATED | {"flow": 9.0, "outlet_pressure": pressure, "shaft_power": power}
    )
    result = train.solve({"inlet.flow": 9.0})
    assert (result["outlet.pressure"], result["total.shaft_power"]) == pytest.approx(
        (pressure, power), rel=1e-3
    )
    assert result["K.guide_vane_angle"] == pytest.approx(15, abs=1.5)
    assert_comes_back(train, by_vanes())


@pytest.mark.parametrize(
    "left", [(), ("flow",), ("outlet_pressure",), ("flow", "outlet_pressure"), ("flow", "shaft_power")]
)
def test_the_rated_point_needs_only_what_the_sheet_does_not_tell(left):
    assert_comes_back(machine(table(by_vanes()), SUCTION | {key: RATED[key] for key in left}), by_vanes())


def test_a_sheet_with_its_own_suction_needs_no_rated_point_and_without_sheets_one_is_needed():
    train = machine(table(by_vanes()), None, SUCTION)
    assert_comes_back(train, by_vanes()[::4])
    with pytest.raises(pt.InputError, match="rated: flow is missing"):
        train.changed({"K.sheets": []})


@pytest.mark.parametrize(
    ("heading", "convert"),
    [
        ("gas power [W]", lambda flow, pressure, power: power - LOSS),
        ("motor power [W]", lambda flow, pressure, power: power / 0.95),
        (
            "isothermal efficiency [%]",
            lambda m, p, power: 100 * m * 287 * 300 * math.log(p / 1e5) / (power - LOSS),
        ),
    ],
)
def test_other_kinds_of_power_give_the_same_coupling_power(heading, convert):
    rows = [[*row[:3], convert(*row[1:])] for row in by_vanes()]
    assert_comes_back(machine(table(rows, [*HEADINGS[:3], heading])), by_vanes())


def test_power_may_have_a_grid_or_a_table_of_its_own():
    pressures, powers = [row[:3] for row in by_vanes()], [[*row[:2], row[3]] for row in by_vanes(4)]
    apart = machine(
        table(pressures, HEADINGS[:3]), sheet={"power_curves": table(powers, [*HEADINGS[:2], HEADINGS[3]])}
    )
    together = machine(
        table([[*row, None] for row in pressures] + [[*row[:2], None, row[2]] for row in powers])
    )
    for train in (apart, together):
        assert_comes_back(train, by_vanes())


def test_a_scattered_sheet_is_smoothed_and_shows_its_residuals():
    rng = random.Random(3)
    rows = [[a, *(value * (1 + rng.gauss(0, 0.005)) for value in rest)] for a, *rest in by_vanes(30)]
    train = machine(table(rng.sample(rows, len(rows))))
    found = [train.solve({"K.guide_vane_angle": row[0], "inlet.flow": row[1]}) for row in by_vanes(8)]
    errors = [(r["outlet.pressure"], r["total.shaft_power"]) for r in found] / np.array(by_vanes(8))[
        :, 2:
    ] - 1
    assert np.sqrt(np.mean(errors**2)) < 0.004  # the rows' own, with that of their flows, is 0.007
    misses = [each.miss for each in train.units["K"].residuals]
    assert len(misses) == 180
    assert 0.004 < np.std(misses) < 0.009
    result = train.solve()
    assert "smoothed" in result["K.assumed"]
    assert not result.warnings


def test_a_hump_is_reported_and_not_followed():
    rows = by_vanes(8)
    for row, drop in zip(rows, (0.035, 0.012), strict=False):
        row[2] *= 1 - drop
    train = machine(table(rows))
    flows = np.linspace(rows[0][1], rows[3][1], 25)
    pressures = [train.solve({"inlet.flow": float(flow)})["outlet.pressure"] for flow in flows]
    assert all(before > after for before, after in pairwise(pressures))
    assert [(w.code, "rows 1, " in w) for w in train.solve().warnings] == [("sheet_missed", True)]


def limit(share):
    starts = [(angle, share * rows_at(angle)[0][0]) for angle in (0, 10, 25, 40, 50)]
    return table([[flow, closed_form(flow, angle)[0]] for angle, flow in starts], HEADINGS[1:3])


def test_a_surge_line_and_a_blow_off_line_may_be_given_apart():
    inside = [row for row in by_vanes(6) if row[1] > 1.01 * rows_at(row[0])[0][0]]
    lines = {"surge_line": limit(1.0), "blow_off_line": limit(1.1)}
    train = machine(table(inside), sheet=lines)
    assert_comes_back(train, inside)
    for flow, pressure in lines["surge_line"]["rows"]:
        held = train.with_specs([pt.Spec("K.guide_vane_angle", "outlet.pressure", pressure)])
        assert held.solve({"inlet.flow": flow})["total.surge_margin"] == pytest.approx(0, abs=0.005)
    guarded = train.changed(
        {"K.anti_surge": "blow_off", "K.guide_vane_angle": 25, "inlet.flow": None, "outlet.flow": 4.0}
    )
    result = guarded.solve()
    flows, pressures = np.array(lines["blow_off_line"]["rows"][::-1]).T
    assert result["inlet.mass_flow"] == pytest.approx(
        np.interp(result["outlet.pressure"], pressures, flows), rel=0.03
    )


def test_lines_that_end_in_a_stonewall_choke_there():
    rows = [
        row
        for angle in (0, 25, 50)
        for *_, last in [by_vanes(angles=[angle])]
        for row in [*by_vanes(angles=[angle]), [*last[:2], 0.85 * last[2], last[3]]]
    ]
    train = machine(table(rows))
    assert_comes_back(train, by_vanes())
    assert train.solve()["total.flow_to_choke"] == pytest.approx(0.2, abs=0.02)


def test_two_sheets_on_different_gases_make_one_machine():
    known = json.loads((FOLDER / "two-gases.json").read_text("utf-8"))
    sheets = [{"curves": table(each.pop("rows"), BY_SPEED), **each} for each in known["sheets"]]
    unit = pt.Datasheet(rated=known["rated"], sheets=sheets, impellers=3)
    for sheet in sheets:
        feed = {key: sheet.get(key, known["rated"][key]) for key in ("gas", "pressure", "temperature")}
        assert_comes_back(line(inlet=pt.Feed(**feed, flow=50.0), K=unit), sheet["curves"]["rows"], "K.speed")


def changed(rows, column, change, only=None):
    return [
        [change(v) if at == column and only in (None, n) else v for at, v in enumerate(row)]
        for n, row in enumerate(rows, 1)
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (changed(by_vanes(), 2, lambda p: p - 101325), r"rows? \d.*gauge"),
        (changed(by_vanes(), 3, lambda power: power / 1000), r"rows 1, 2.*unit of the power"),
        (changed(by_vanes(), 3, lambda power: power / 0.7457), r"rows \d.*rated point.*is in hp"),
        (changed(by_vanes(), 3, lambda power: power / 0.965), r"rows \d.*rated point.*motor power"),
        (changed(by_vanes(), 2, lambda p: 1.2 * p, only=8), r"rows 7, 8: on the line at 25°.*mistyped"),
        (changed(by_vanes(), 3, lambda power: 1.05 * power, only=8), r"row 8: the power.*\+5%.*mistyped"),
        (changed(by_vanes(), 0, {0: 0, 25: 50, 50: 25}.get), r"rows 6, 11.*labels swapped"),
        (by_vanes()[:6], r"row 6: the line at 25° needs points at two flows"),
        (by_vanes() * 400, r"6,000 rows; the limit is 5,000"),
        ([[n / 10, *row] for n in range(61) for row in rows_at(points=2)], "61 lines; the limit is 60"),
    ],
)
def test_a_sheet_that_contradicts_itself_or_the_rated_point_is_refused(rows, cause):
    with pytest.raises(pt.InputError, match=cause):
        machine(table(rows))


@pytest.mark.parametrize(
    ("column", "change", "cause"),
    [
        (2, lambda bar: bar - 1.013, "gauge, but read as absolute"),
        (2, lambda bar: bar + 1.013, "rated point"),
        (1, lambda flow: flow * 1.0264, "most likely its flows are wet, but read as dry"),
    ],
)
def test_an_air_machine_s_sheet_on_the_wrong_basis_is_refused(column, change, cause):
    headings = [
        "guide vane angle [deg]",
        "flow [Nm3/h dry]",
        "discharge pressure [bar]",
        "coupling power [kW]",
    ]
    with pytest.raises(pt.InputError, match=rf"sheets.1: rows \d+, \d+: .*{cause}"):
        air().changed({"MAC.sheets.1.curves": table(changed(air_rows(), column, change), headings)})


def test_a_rated_point_a_little_off_its_sheet_is_named_and_the_sheet_followed():
    train = machine(table(by_vanes()), RATED | {"shaft_power": 1.01 * RATED["shaft_power"]})
    assert_comes_back(train, by_vanes(), within=0.0031)
    assert [each.name for each in train.units["K"].guarantees if not each.is_met] == [
        "the power of the rated point"
    ]
    assert [warning.code for warning in train.solve().warnings] == ["datasheet_missed"]


def test_bands_shrink_as_evidence_is_added_and_hold_the_error():
    pressure, power = closed_form(7.5, 38)
    point = dict(zip(("flow", "outlet_pressure", "shaft_power"), (8.0, *closed_form(8.0, 30)), strict=True))
    evidence = [{}, {"points": [point]}, {"points": [point], "sheets": [{"curves": table(by_vanes())}]}]
    bands = []
    for inputs in evidence:
        unit = pt.Datasheet(rated=RATED, impellers=2, control="guide_vanes", **inputs)
        specs = [pt.Spec("K.guide_vane_angle", "outlet.pressure", pressure)]
        result = line(specs, inlet=pt.Feed(**SUCTION, flow=7.5), K=unit).solve()
        assert abs(result["total.shaft_power"] / power - 1) < result["K.power_band"]
        bands.append((result["K.power_band"], result["K.surge_flow_band"]))
    assert bands[0][0] > 1.5 * bands[1][0] > 1.5 * bands[2][0]
    assert bands[0][1] > 3 * bands[2][1]


def test_the_command_line_reads_a_digitiser_s_export_and_keeps_it_from_harm(tmp_path):
    blocks = {f"IGV {angle}°": rows_at(angle) for angle in (0, 25, 50)}
    for name, column in (("pressure", 1), ("power", 2)):
        own = blocks | ({"Surge line": limit(1.0)["rows"]} if column == 1 else {})
        texts = (
            f"x,{label}\n" + "".join(f"{r[0]},{r[column] / 1e3}\n" for r in rows)
            for label, rows in own.items()
        )
        (tmp_path / f"{name}.csv").write_text("\n".join(texts), "utf-8")
    pt.save(
        line(inlet=pt.Feed(**SUCTION, flow=10.0), K=pt.Datasheet(rated=RATED, impellers=2)),
        case := tmp_path / "a.toml",
    )
    sheet = """
[[units.K.sheets]]
curves = { file = "pressure.csv", columns = ["curve", "flow [kg/s]", "discharge pressure [kPa]"] }
power_curves = { file = "power.csv", columns = ["curve", "flow [kg/s]", "coupling power [kW]"] }
"""
    case.write_text(case.read_text("utf-8") + sheet, "utf-8")
    found = commands.polytrain("run", case, "--set", "K.guide_vane_angle=25 deg", "--json").json
    assert found["results"]["outlet"]["pressure"] == pytest.approx(closed_form(10.0, 25)[0], rel=0.003)
    assert found["warnings"] == []
    assert len(found["tables"]) == 2
    before = (tmp_path / "power.csv").read_bytes()
    assert commands.polytrain("run", case, "--out", tmp_path / "power.csv").status == 2
    assert (tmp_path / "power.csv").read_bytes() == before


def read(curves):
    from polytrain.units.datasheet.drawn import drawn_sheets
    from polytrain.units.datasheet.sheet import CurveSheet, Rated, Sheet

    rated = Rated(**RATED, barometer=0.98e5)
    (drawn,) = drawn_sheets(Sheet(rated, (), 2, 0, False, False, None, "", 1, (CurveSheet(curves=curves),)))
    return [
        (each.vanes, *row)
        for each in drawn.lines
        for row in zip(*each.rise[1:3], each.work.values, strict=True)
    ]


@pytest.mark.parametrize(
    ("column", "heading", "convert"),
    [
        (1, "inlet volume flow [m3/h]", lambda flow: flow * 3600 * 287 * 300 / 1e5),
        (1, "normal flow [Nm3/h]", lambda flow: flow * 3600 * 287 * 273.15 / 101325),
        (1, "flow [%]", lambda flow: 10 * flow),
        (2, "pressure [barg]", lambda pressure: pressure / 1e5 - 0.98),
        (2, "pressure ratio", lambda pressure: pressure / 1e5),
        (3, "power [%]", lambda power: 100 * power / RATED["shaft_power"]),
        (0, "IGV", lambda angle: f"IGV {angle}°"),
    ],
)
def test_any_basis_reads_as_the_same_rows(column, heading, convert):
    headings = [heading if at == column else own for at, own in enumerate(HEADINGS)]
    found = read(table(changed(by_vanes(), column, convert), headings))
    assert np.array(found) == pytest.approx(np.array(by_vanes()), rel=1e-5)


@pytest.mark.parametrize("written", ["(15)", "15-", "−15°", "IGV -15"])
def test_a_negative_angle_stays_negative_however_it_is_written(written):
    assert {row[0] for row in read(table([[written, *row] for row in rows_at(-15)]))} == {-15}


def test_a_wide_table_reads_as_the_same_rows():
    names = [h.replace(" [", f" {angle}° [") for angle in (0, 25, 50) for h in HEADINGS[1:]]
    rows = [
        [*first, *second, *third] for first, second, third in zip(*map(rows_at, (0, 25, 50)), strict=True)
    ]
    assert np.array(read(table(rows, names))) == pytest.approx(np.array(by_vanes()))
