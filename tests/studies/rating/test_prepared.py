"""Starts, leads and kept outcomes change the effort of a solve, and never its result."""

import random

import pytest

import polytrain as pt
from polytrain.studies.rating.prepared import Predictor
from tests.commands import EXAMPLES

MAIN_AIR = pt.load(EXAMPLES / "main-air.toml")
PATHS = ["total.power", "K1.guide_vane_angle", "K1.surge_flow", "K3.choke_flow", "blow_off.mass_flow"]


def weather(chance):
    return {"inlet.temperature": chance.uniform(295, 300), "E1.water_temperature": chance.uniform(297, 300)}


def test_a_predicted_start_is_far_nearer_than_the_last_root():
    chance, predictor = random.Random(1), Predictor()
    for point in [weather(chance) for _ in range(10)]:
        predictor.learn(point, last := MAIN_AIR.solve(point, start=predictor.start(point)))
    point, path = weather(chance), "K1.guide_vane_angle"
    angle, predicted = MAIN_AIR.solve(point)[path], predictor.start(point)._solution.restart.values[path]
    assert abs(predicted - angle) < abs(last[path] - angle) / 100


@pytest.mark.slow
def test_the_order_of_points_changes_no_result_though_the_blow_off_opens_and_shuts():
    chance = random.Random(2)
    flows = [chance.uniform(*span) for span in [(660, 680)] * 4 + [(400, 430)] * 4]  # mol/s
    cold = {flow: MAIN_AIR.solve({"outlet.molar_flow": flow}) for flow in flows}
    assert {result["blow_off.mass_flow"] > 0 for result in cold.values()} == {True, False}
    for order in (flows, sorted(flows), chance.sample(flows, len(flows))):
        predictor = Predictor()
        for flow in order:
            point = {"outlet.molar_flow": flow}
            predictor.learn(point, warm := MAIN_AIR.solve(point, start=predictor.start(point)))
            assert [warm[path] for path in PATHS] == pytest.approx([cold[flow][p] for p in PATHS], rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_limits_that_are_followed_from_another_solve_are_those_of_a_fresh_search(seed):
    chance, table = random.Random(seed), MAIN_AIR.units["K1"].to_table()
    table["diffuser"] = chance.choice([{}, {"type": "vaned", "vanes": 19, "inlet_angle": 24}])
    table["guide_vane_angle"] = chance.uniform(0, 50)
    units = {
        "inlet": pt.Feed(gas="air", pressure=1e5, temperature=300, flow=9.0),
        "pinion1": pt.Shaft(speed=(speed := chance.uniform(8000, 11000))),
        "K1": pt.Centrifugal(**table),
        "outlet": pt.Product(),
    }
    train, paths = (
        pt.Flowsheet(units, ["inlet -> K1 -> outlet"]),
        ["K1.surge_flow", "K1.choke_flow", "K1.power"],
    )
    first = train.solve()
    assert first["K1.choke_flow"] > 9
    change = {"pinion1.speed": speed * (1 + 10 ** chance.uniform(-9, -1.3)), "inlet.flow": 9.1}
    warm, cold = train.solve(change, start=first), train.solve(change)
    assert [warm[path] for path in paths] == pytest.approx([cold[path] for path in paths], rel=1e-9)


def test_reading_an_input_starts_no_search_for_choke(monkeypatch):
    result = MAIN_AIR.solve()
    monkeypatch.setattr(pt.Centrifugal, "own_details", lambda *_: pytest.fail("the details were worked out"))
    assert result["K1.roughness"] == 5e-6
    assert -10 < result["K1.guide_vane_angle"] < 75


@pytest.mark.slow
def test_a_series_returns_to_a_regime_from_its_own_root_there():
    plant, predictor = pt.load(EXAMPLES / "air-separation.toml"), Predictor()
    for share in (0.75, 1.0, 0.74):  # at the low flows, one air compressor blows off behind its check valve
        point, seen = {"air.flow": share * plant.units["air"].flow}, []
        predictor.learn(point, warm := plant.solve(point, start=predictor.start(point), callback=seen.append))
    assert "other regimes" in {each.strategy for each in seen}
    assert warm["total.shaft_power"] == pytest.approx(plant.solve(point)["total.shaft_power"], rel=1e-8)


def test_a_shut_recycle_holds_the_discharge_s_gas_from_any_start():
    train = pt.load(EXAMPLES / "new" / "datasheet.toml").changed({"K.anti_surge": "recycle"})
    chance, predictor, shut = random.Random(3), Predictor(), 0
    for _ in range(40):
        point = {"inlet.temperature": chance.uniform(273, 311), "inlet.flow": chance.uniform(13, 18)}
        predictor.learn(point, result := train.solve(point, start=predictor.start(point)))
        if result["K.anti_surge.mass_flow"] == 0:
            shut += 1
            held = result["K.recycle_cooler.inlet.temperature"]
            assert held == pytest.approx(result["K.K3.outlet.temperature"], abs=1e-6)
    assert shut > 10
