"""Monitoring, on logs of a perfect gas that are made here by the textbook formulas and not by the package."""

import json
import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import polytrain as pt
from polytrain import quantities as q
from polytrain.custom import Health, InLine, Outcome, Stream, at_ph, number
from polytrain.io.examples import examples_folder
from polytrain.plots import figures
from polytrain.progress import watched
from polytrain.quantities.table import Table
from polytrain.show.views import view_of
from polytrain.studies.measured.monitoring.cleaning import best_cleaning
from polytrain.studies.measured.monitoring.study import monitor_plant
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.study import evaluate_plant
from tests import commands

pytestmark = pytest.mark.slow

ROWS, START, STEP = 120, datetime(2026, 1, 5), timedelta(hours=6)
X = np.linspace(0, 1, ROWS)
LATE = (np.arange(ROWS) >= 70) * 1.0
CP, EXPONENT = 520.33, 0.4  # argon is a perfect gas to a few parts in a thousand here
NOISE = {"K": 0.12, "Pa": 120.0, "kg/s": 0.02, "W": 2500.0}
T1, T2, T3, POWER = "K1.outlet.temperature", "K2.inlet.temperature", "outlet.temperature", "total.power"
TRAIN = pt.Flowsheet(
    {
        "inlet": pt.Feed(gas="argon", pressure=1e5, temperature=295.0, flow=10.0),
        "K1": pt.Stage(pressure_ratio=1.8, polytropic_efficiency=0.84),
        "E1": pt.Cooler(ua=14e3, water_flow=20.0, water_temperature=293.0, pressure_drop=3e3),
        "K2": pt.Stage(outlet_pressure=3.2e5, polytropic_efficiency=0.82),
        "outlet": pt.Product(),
        "prices": pt.Prices(electricity_per_kwh=0.1),
    },
    ["inlet -> K1 -> E1 -> K2 -> outlet"],
)


def truth(first=0.84, second=0.82, fouling=0.0, season=0.0, own_water=1.0):
    """Two polytropes and a counterflow cooler, by path and unit."""
    step = np.arange(ROWS)
    flow, warmth = 10 + 0.8 * np.sin(step / 2.3), np.sin(step * math.pi / 2) + np.sin(step / 5)
    t0, water = 295 + 3 * warmth + season * X, 293 + warmth + own_water * np.cos(step / 3.1) + season * X / 2
    t1, ratio = t0 * 1.8 ** (EXPONENT / first), flow * CP / (20 * 4180)
    decay = np.exp(-14e3 * (1 - fouling) / (flow * CP) * (1 - ratio))
    t2 = t1 - (1 - decay) / (1 - ratio * decay) * (t1 - water)
    t3 = t2 * (3.2 / 1.77) ** (EXPONENT / second)
    return {
        ("inlet.flow", "kg/s"): flow,
        ("inlet.temperature", "K"): t0,
        ("inlet.pressure", "Pa"): 1e5 + 0 * X,
        ("E1.water_temperature", "K"): water,
        (T1, "K"): t1,
        ("K1.outlet.pressure", "Pa"): 1.8e5 + 0 * X,
        (T2, "K"): t2,
        ("K2.inlet.pressure", "Pa"): 1.77e5 + 0 * X,
        (T3, "K"): t3,
        (POWER, "W"): flow * CP * (t1 - t0 + t3 - t2),
    }


def plain(columns):
    return {path: values for (path, _), values in columns.items()}


def logged(true, errors=None, *, spoil=None, without=(), order=slice(None), seed=1, dated=True, **inputs):
    random, columns = np.random.default_rng(seed), {}
    for (path, unit), values in true.items():
        read = values + (errors or {}).get(path, 0.0) + NOISE[unit] * random.normal(size=ROWS)
        read = (spoil or {}).get(path, list)(read)
        columns |= (
            {}
            if path in without
            else {f"{path} [{unit}]": [v if isinstance(v, str) else float(v) for v in read]}
        )
    columns |= {"Time": [str(START + row * STEP) for row in range(ROWS)]} if dated else {}
    return PlantData(
        data=Table.from_rows(list(columns), list(zip(*columns.values(), strict=True))[order]), **inputs
    )


def monitored(*arguments, **keywords):
    return monitor_plant(TRAIN, logged(*arguments, **keywords))


def faulty(found):
    named = {**found.equipment, **found.instruments}
    return {path: each.verdict for path, each in named.items() if each.verdict not in ("sound", "unclear")}


def codes(found):
    return {warning.code for warning in found.warnings}


def extra_power(worn, restored):
    return (plain(worn)[POWER] - plain(restored)[POWER])[-8:].mean()


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_machine_is_called_sound(seed):
    found = monitored(truth(season=8.0 * seed), seed=seed)
    assert {each.verdict for each in found.equipment.values()} == {"sound"}
    assert not faulty(found)
    assert found.excess_power == 0


def test_a_step_is_dated_sized_and_priced():
    worn = truth(first=0.84 * (1 - 0.03 * LATE))
    found = monitored(worn)
    unit = found.equipment["K1"]
    assert faulty(found) == {"K1": "degraded"}
    assert (unit.shape, unit.began) == ("step", START + 70 * STEP)
    assert unit.changes["efficiency_loss"].size == pytest.approx(0.03, abs=0.004)
    assert unit.excess_power == pytest.approx(extra_power(worn, truth()), rel=0.1)
    energy = (plain(worn)[POWER] - plain(truth())[POWER]).sum() * STEP.total_seconds()
    assert unit.excess_energy == pytest.approx(energy, rel=0.1)
    assert unit.excess_cost == pytest.approx(0.1 * unit.excess_energy / 3.6e6)


def test_a_drifting_thermometer_is_not_charged_to_its_stage():
    found = monitored(truth(), {T3: 3.0 * X})
    assert faulty(found) == {T3: "offset"}
    assert found.instruments[T3].offset == pytest.approx(3.0, abs=0.4)
    assert found.instruments[T3].shape == "trend"
    assert (found.equipment["K2"].verdict, found.equipment["K2"].excess_power) == ("sound", 0)


@pytest.mark.parametrize("drift", [2.0, 4.5])
def test_without_the_power_both_are_unclear_and_a_measurement_is_named(drift):
    found = monitored(truth(), {T3: drift * X}, without=[POWER])
    stage, meter = found.equipment["K2"], found.instruments[T3]
    assert (stage.verdict, meter.verdict) == ("unclear", "unclear")
    assert T3 in stage.rivals
    assert "K2" in meter.rivals
    assert stage.measure in (T3, "total.electric_power")
    assert found.excess_power is None


def test_the_offset_of_an_input_is_found_and_taken_out_of_the_reconciled_readings():
    true = truth()
    found = monitored(true, {"inlet.flow": 0.05 * LATE * plain(true)["inlet.flow"]})
    assert faulty(found) == {"inlet.flow": "offset"}
    assert found.instruments["inlet.flow"].offset == pytest.approx(0.5, abs=0.08)
    values = found.reconciled.values
    assert (values["inlet.flow"] - plain(true)["inlet.flow"])[70:].mean() == pytest.approx(0, abs=0.05)

    def imbalance(own):
        rise = own[T1] - own["inlet.temperature"] + own[T3] - own[T2]
        return np.std((own["inlet.flow"] * CP * rise / own[POWER])[:70])

    assert imbalance(values) < imbalance(found.reconciled.measured) / 3
    assert np.std(values[T3] - plain(true)[T3]) < 1.2 * NOISE["K"]


@pytest.mark.parametrize("offset", [-3.0, 5.0])
def test_the_offset_of_an_input_that_moves_with_another_is_not_learnt_as_mismatch(offset):
    found = monitored(truth(own_water=0.0), {"E1.water_temperature": offset * LATE})
    assert faulty(found) == {"E1.water_temperature": "offset"}
    assert found.instruments["E1.water_temperature"].offset == pytest.approx(offset, abs=0.5)


def test_a_mismatch_that_follows_the_season_is_no_fault():
    warm = plain(truth(season=14.0))["inlet.temperature"]
    assert not faulty(monitored(truth(first=0.86 - 0.0012 * (warm - 295), second=0.79, season=14.0)))


def test_slow_noise_is_no_fault():
    random = np.random.default_rng(4)
    slow = {path: np.convolve(random.normal(size=ROWS + 7), np.ones(8) / 8, "valid") for path in (T1, T2, T3)}
    assert "degraded" not in faulty(monitored(truth(), slow)).values()


def test_unlogged_water_does_not_foul_the_cooler():
    assert not faulty(monitored(truth(season=12.0), without=["E1.water_temperature"]))
    cooler = monitored(truth(fouling=0.35 * X), without=["E1.water_temperature"]).equipment["E1"]
    assert cooler.verdict != "sound"
    assert cooler.measure in ("E1.water_temperature", "E1.coolant_outlet_temperature")


def test_fouling_dates_from_the_last_cleaning():
    found = monitored(truth(fouling=0.5 * np.where(LATE, X - X[70], X) / X[70]))
    cooler = found.equipment["E1"]
    assert (cooler.verdict, cooler.shape) == ("degraded", "trend")
    assert abs(cooler.began - (START + 70 * STEP)) <= STEP
    assert cooler.changes["fouling"].size == pytest.approx(0.5 * (1 - X[70]) / X[70], abs=0.05)


def test_a_named_reference_counts_from_an_overhaul():
    mended = truth(first=0.84 * (1 - 0.04 * (X < 0.3) - 0.025 * LATE))
    blind = monitored(mended)
    assert blind.equipment["K1"].verdict == "sound"
    assert "reference_not_best" in codes(blind)
    found = monitored(mended, reference={"start": "2026-01-15", "end": "2026-01-19"})
    assert found.reference == (datetime(2026, 1, 15), datetime(2026, 1, 19, 18))
    assert found.equipment["K1"].changes["efficiency_loss"].size == pytest.approx(0.025, abs=0.005)


def test_a_steady_offset_shows_only_through_a_balance():
    assert not {"readings_disagree"} & codes(monitored(truth(), {T3: 1.5}))
    found = monitored(truth(), {POWER: 0.12 * plain(truth())[POWER]})
    assert "readings_disagree" in codes(found)
    assert found.instruments[POWER].verdict != "sound"
    assert "degraded" not in faulty(found).values()


def stuck(start, end):
    return lambda values: [values[start] if start <= row < end else v for row, v in enumerate(values)]


def test_frozen_and_spiking_readings_are_found_and_spoil_nothing_else():
    def spiking(values):
        return [v + 15 * (row in (20, 55, 90)) for row, v in enumerate(values)]

    spoil = {T2: stuck(30, 42), T1: spiking, "inlet.flow": stuck(95, ROWS)}
    found = monitored(truth(), spoil=spoil)
    assert faulty(found) == {T2: "frozen", "inlet.flow": "frozen"}
    assert found.instruments[T2].frozen == ((START + 30 * STEP, START + 41 * STEP),)
    assert found.instruments[T1].spikes == tuple(START + row * STEP for row in (20, 55, 90))
    assert abs(found.reconciled.values["inlet.flow"] - plain(truth())["inlet.flow"])[95:].max() < 0.15
    marked = evaluate_plant(TRAIN, logged(truth(), spoil=spoil))
    assert [k for k, row in enumerate(marked.rows) if "frozen" in row.reason] == [
        *range(30, 42),
        *range(95, ROWS),
    ]
    assert marked.counts == found.counts
    assert (
        evaluate_plant(TRAIN, logged(truth(), spoil=spoil, screening={"frozen_after": 0})).counts["ok"]
        == ROWS
    )


def test_set_points_end_stops_and_coarse_rounding_are_not_frozen():
    spoil = {
        "inlet.pressure": lambda _: np.where(LATE, 1.0e5, 1.001e5),
        "E1.water_temperature": lambda values: np.round(values / 2) * 2,
        "K1.outlet.pressure": lambda values: np.round(values, -3),
        "inlet.flow": lambda values: np.minimum(values, 10.3),
    }
    assert evaluate_plant(TRAIN, logged(truth(), spoil=spoil)).counts["ok"] == ROWS
    del spoil["inlet.flow"]
    assert not faulty(monitored(truth(), spoil=spoil))
    assert faulty(monitored(truth(), spoil={T3: stuck(0, ROWS)})) == {T3: "frozen"}


def test_a_dead_instrument_leaves_its_rows_to_the_others():
    dead = {T3: lambda values: [*values[:50], *["Bad"] * (ROWS - 50)]}
    found = monitored(truth(first=0.84 * (1 - 0.03 * LATE)), spoil=dead)
    assert faulty(found) == {"K1": "degraded"}
    assert (found.counts["bad"], found.instruments[T3].verdict) == (70, "unclear")


@pytest.mark.parametrize(
    "few",
    [
        {"order": slice(8)},
        {"order": slice(1)},
        {"without": [T1, T2, T3, "K1.outlet.pressure", "K2.inlet.pressure"]},
        {"spoil": {"inlet.flow": np.zeros_like}},
    ],
)
def test_too_few_readings_are_never_sound(few):
    found = monitored(truth(), **few)
    assert found.warnings[0].code == "too_few_readings"
    assert set(found.equipment) == {"K1", "E1", "K2"}
    assert {each.verdict for each in (*found.equipment.values(), *found.instruments.values())} == {"unclear"}
    assert json.dumps(found.to_dict(), allow_nan=False)
    assert "too few" in view_of(found).headline[0].value


def test_a_unit_that_no_reading_sees_is_unclear():
    found = monitored(truth(second=0.82 - 0.04 * LATE), without=[T3, POWER])
    assert (found.equipment["K1"].verdict, found.equipment["K2"].verdict) == ("sound", "unclear")
    assert found.equipment["K2"].excess_power is None
    assert found.equipment["K2"].measure in ("K2.outlet.temperature", "total.electric_power")


def test_the_order_of_the_rows_does_not_matter_and_lines_stand_in_for_times():
    worn = truth(first=0.84 * (1 - 0.03 * LATE))
    forward, backward = monitored(worn), monitored(worn, order=slice(None, None, -1))
    assert backward.equipment["K1"] == forward.equipment["K1"]
    undated = monitored(worn, dated=False, cleaning={"K1": 100})
    assert (undated.equipment["K1"].began, undated.equipment["K1"].excess_energy) == (71, None)
    assert "no_effect" in codes(undated)
    assert figures(undated)["health.K1"]


def test_the_cleaning_date_is_that_of_the_closed_form():
    worn = truth(fouling=1 - 1 / (1 + 0.6 * X))
    cooler = monitored(worn, cleaning={"E1": 3000}).equipment["E1"]
    growth = 0.1 * extra_power(worn, truth()) / 1e3 / (X[-4] * 119 * 6)  # of the hourly cost, each hour
    best = math.sqrt(2 * 3000 / growth)
    assert cooler.cleaning.interval / 3600 == pytest.approx(best, rel=0.15)
    assert (cooler.cleaning.date - START) / timedelta(hours=1) == pytest.approx(best, rel=0.15)


@pytest.mark.parametrize("seed", range(6))
def test_the_best_cleaning_has_the_least_mean_cost_of_all(seed):
    price, age, lost, growth = np.random.default_rng(seed).uniform(
        (2e3, 100, 0.3, 0.002), (9e3, 900, 0.6, 0.02)
    )
    loss = growth * age
    waits = np.arange(0, 5000.0)
    means = (price + lost * loss * age + loss * waits + growth * waits**2 / 2) / (age + waits)
    plan = best_cleaning(price, loss, START, (age, lost * loss * age, growth))
    assert (plan.date - START) / timedelta(hours=1) == pytest.approx(waits[means.argmin()], abs=1)


def test_a_step_is_mended_now_and_a_loss_that_has_levelled_off_never():
    assert best_cleaning(1000.0, 2.0, START)[1:] == (START, None, 500 * 3600)
    assert best_cleaning(1000.0, 2.0, START, (400.0, 700.0, 0.0)).date is None


class Dryer(InLine):
    type_name = "monitored_dryer"
    loss: float = number(q.RATIO, "of the pressure", default=3 / 180)

    def evaluate(self, inlet, context):
        state = at_ph(inlet.state, inlet.pressure * (1 - self.loss), inlet.state.enthalpy)
        return Outcome((Stream(state, inlet.mass_flow),), {})

    def health(self, read):
        yield Health("caking", 0.02, lambda amount: {"loss": self.loss + amount}, "renew its bed")


def test_a_users_unit_declares_how_it_degrades():
    units = {**TRAIN.units, "E1": TRAIN.units["E1"].changed({"pressure_drop": None}), "D": Dryer()}
    train = pt.Flowsheet(units, ["inlet -> K1 -> E1 -> D -> K2 -> outlet"])
    true = truth() | {("D.inlet.pressure", "Pa"): 1.8e5 + 0 * X}
    true["K2.inlet.pressure", "Pa"] = 1.77e5 - 4e3 * LATE
    warming = plain(true)[T3] * ((1.77e5 / (1.77e5 - 4e3 * LATE)) ** (EXPONENT / 0.82) - 1)
    found = monitor_plant(train, logged(true, {T3: warming, POWER: plain(true)["inlet.flow"] * CP * warming}))
    assert faulty(found) == {"D": "degraded"}
    assert found.equipment["D"].changes["caking"].size == pytest.approx(4 / 180, rel=0.1)
    assert found.equipment["D"].action == "renew its bed"


def test_it_reports_progress_and_can_be_cancelled():
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.done == ROWS and progress.passes > seen[0].passes + ROWS + 3:
            raise StopIteration

    with pytest.raises(pt.CancelledError), watched(watch):
        monitored(truth())
    assert {each.total for each in seen} == {ROWS}


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"cleaning": {"E2": 10}}, "cleaning.*E2"),
        ({"cleaning": {"E1": -5}}, "not below zero"),
        ({"reference": {"end": "2025-01-01"}}, "reference: it holds 0 good rows"),
        ({"reference": {"end": "soon"}}, "is not a date"),
        ({"reference": {"end": "2026-01-09"}, "dated": False}, "no times"),
        ({"uncertainty": {"temperature": "0 K"}}, "is zero"),
    ],
)
def test_bad_input_is_refused(inputs, words):
    with pytest.raises(pt.InputError, match=words):
        monitored(truth(), **inputs)


def test_the_command_writes_json_a_page_and_a_workbook(tmp_path):
    page, book = tmp_path / "m.html", tmp_path / "m.csv"
    options = "--reference", "..2024-07-02", "--cleaning", "K1=900", "--report", page, "--out", book, "--json"
    found = json.loads(
        commands.polytrain("monitor", examples_folder() / "plant-monitoring.toml", *options).out
    )
    verdicts = {path: each["verdict"] for path, each in found["equipment"].items()}
    assert verdicts == {"K1": "degraded", "E1": "degraded", "K2": "sound", "seal": "sound"}
    assert found["equipment"]["K1"]["began"] == "2024-07-19T06:00:00"
    assert found["equipment"]["K1"]["cleaning"]["date"] == found["period"]["end"]
    assert found["instruments"][T3]["offset"] == pytest.approx(4.0, abs=0.8)
    assert found["instruments"][T2]["verdict"] == "frozen"
    text = page.read_text("utf-8")
    assert text.index("What to do") < text.index("What has changed")
    assert "Not drawn" not in text.partition("<script>")[0]
    assert "Reconciled readings" in book.read_text("utf-8")


def test_a_log_read_by_another_model_gives_the_planted_faults_and_costs():
    """The log is by release 0.2.0, whose guide vanes lose far less than the present model's."""
    found = pt.monitor(Path(__file__).parent / "monitoring" / "monitor.toml")
    thermometers = {T3: "offset", "MAC.K3.inlet.temperature": "frozen"}
    assert faulty(found) == {"MAC.E1": "degraded", "MAC.K2": "degraded", **thermometers}
    assert {found.equipment[f"MAC.{name}"].verdict for name in ("K1", "K3", "E2")} == {"sound"}
    costs = [
        found.equipment["MAC.E1"].excess_power,
        found.equipment["MAC.K2"].excess_power,
        found.excess_power,
    ]
    assert costs == pytest.approx([46e3, 84e3, 125e3], rel=0.25)
    assert found.equipment["MAC.K2"].began == datetime(2026, 6, 17, 17)


def test_a_column_stops_one_of_two_machines():
    def machine(efficiency):
        rows = [[9000, 22000 + 4000 * k, 62 - k * (k + 2), efficiency] for k in range(4)]
        curves = {"columns": ["speed [rpm]", "flow [m3/h]", "head [kJ/kg]", "efficiency [-]"], "rows": rows}
        units = {"inlet": feed, "main": pt.Shaft(speed=9000.0), "outlet": pt.Product(pressure=1.8e5)}
        units["K"] = pt.Mapped(shaft="main", reference=suction, curves=curves)
        return pt.Machine(case=pt.Flowsheet(units, ["inlet -> K -> outlet"]))

    suction = {"gas": "nitrogen", "pressure": 1e5, "temperature": 293.0}
    feed, random = pt.Feed(**suction), np.random.default_rng(0)
    units = {"inlet": feed, "low": pt.Header(), "A": machine(0.8), "B": machine(0.78), "high": pt.Header()}
    lines = ["inlet -> low -> A -> high -> outlet", "low -> B -> high"]
    train, rows = pt.Flowsheet(units | {"outlet": pt.Product(pressure=1.8e5)}, lines), []
    read = {"outlet.mass_flow": "kg/s", "A.shaft_power": "W", "B.shaft_power": "W"}
    read |= {f"{name}.K.{port}.temperature": "K" for name in "AB" for port in ("inlet", "outlet")}
    for row in range(48):
        runs, worn = row % 4 != 1, {"A.K.efficiency_factor": 0.96 if row >= 25 else 1.0}
        result = train.solve({"B.running": runs, **worn})
        values = (result.get(path, "I/O") if runs or path[0] != "B" else "I/O" for path in read)
        noisy = (v if isinstance(v, str) else v * (1 + 3e-4 * random.normal()) for v in values)
        rows.append(
            [str(START + row * STEP), "run" if runs else "stop", 293.0 + 0.01 * random.normal(), *noisy]
        )
    headings = ["Time", "XS", "inlet.temperature [K]", *(f"{path} [{unit}]" for path, unit in read.items())]
    plant = PlantData(data=Table.from_rows(headings, rows), columns={"B.running": "XS"})
    evaluated = evaluate_plant(train, plant)
    assert evaluated.counts["ok"] == 48
    assert all(
        row.model["outlet.mass_flow"] == pytest.approx(row.readings["outlet.mass_flow"], rel=2e-3)
        for row in evaluated.rows[:25]
    )
    sheet = next(sheet for sheet in view_of(evaluated).sheets if sheet.title == "Rows")
    assert [column.heading for column in sheet.columns[-2:]] == [
        "B.shaft_power measured",
        "B.shaft_power model",
    ]
    assert faulty(monitor_plant(train, plant)) == {"A.K": "degraded"}
