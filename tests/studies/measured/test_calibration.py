"""Simulated logs show that a fit finds what was put in. They say nothing of whether the model is right."""

import math
import random

import pytest

import polytrain
from polytrain import Feed, Flowsheet, Product, Stage
from polytrain.errors import InputError
from polytrain.io.examples import examples_folder
from polytrain.quantities.table import Table
from polytrain.studies.measured.calibration.fit import calibrate_train
from polytrain.studies.measured.plant.inputs import PlantData

TRAIN = polytrain.load(examples_folder() / "plant-train.toml")
TRUE = {"E1.fouling": 0.3, "seal.clearance": 0.8e-3}
SCATTER = {
    "K1.outlet.pressure [Pa]": 500,
    "K1.outlet.temperature [K]": 0.15,
    "K2.inlet.temperature [K]": 0.15,
    "outlet.pressure [Pa]": 700,
    "outlet.temperature [K]": 0.15,
}
STATED = {"pressure": "0.2 %", "temperature": "0.3 K"}


def log(truth, seed=0, noise=1.0, count=12, scatter=SCATTER):
    generator, rows = random.Random(seed), []
    for _ in range(count):
        given = {"inlet.flow": generator.uniform(9.3, 10.6), "inlet.temperature": generator.uniform(305, 318)}
        result = TRAIN.solve(truth | given)
        read = (result[heading.split()[0]] + generator.gauss(0, noise * s) for heading, s in scatter.items())
        rows.append([*given.values(), *read])
    return Table.from_rows(["inlet.flow [kg/s]", "inlet.temperature [K]", *scatter], rows)


def fitted(data, fit, train=TRAIN, **inputs):
    fit = fit if isinstance(fit, dict) else {path: {} for path in fit}
    return calibrate_train(train, PlantData(data=data, fit=fit, **{"uncertainty": STATED} | inputs))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_known_fouling_and_clearance_are_recovered_from_noisy_readings(seed):
    calibration = fitted(log(TRUE, seed), list(TRUE))
    for item in calibration.fitted:
        assert item.value == pytest.approx(TRUE[item.path], abs=1.5 * item.uncertainty)
        assert item.uncertainty < 0.04 * TRUE[item.path] < 20 * item.offset_uncertainty
    assert 0.7 < calibration.misfit < 1.3
    assert not calibration.indistinct
    assert calibration.flowsheet.units["E1"].fouling == pytest.approx(calibration.values["E1.fouling"])
    assert all(residual.after < residual.before for residual in calibration.residuals)


def test_exact_readings_give_exact_factors_and_an_input_may_start_from_zero():
    truth = {"K1.head_factor": 0.96, "K2.efficiency_factor": 0.95, "main.mechanical_loss": 40e3}
    data = log(truth, noise=0, count=4, scatter=SCATTER | {"total.shaft_power [W]": 0})
    assert fitted(data, list(truth)).values == pytest.approx(truth, rel=1e-3)


def test_inputs_with_the_same_effect_are_named_and_one_without_any_keeps_its_start():
    paths = ["seal.clearance", "seal.discharge_coefficient", "main.mechanical_efficiency", "E1.fouling"]
    calibration = fitted(log(TRUE, count=5), paths)
    items = {item.path: item for item in calibration.fitted}
    assert calibration.indistinct == (("seal.clearance", "seal.discharge_coefficient"),)
    assert items[paths[0]].value * items[paths[1]].value == pytest.approx(0.7 * 0.8e-3, rel=0.06)
    assert [items[path].uncertainty is None for path in paths] == [True, True, True, False]
    assert items["main.mechanical_efficiency"].value == 0.98
    assert "cannot tell seal.clearance and seal.discharge_coefficient apart" in " ".join(calibration.warnings)


def test_a_bound_and_the_poor_fit_that_it_causes_are_reported():
    calibration = fitted(log(TRUE, count=4), {"E1.fouling": {"maximum": 0.1}, "seal.clearance": {}})
    assert calibration.values["E1.fouling"] == pytest.approx(0.1)
    assert "E1.fouling: it ends at its maximum" in calibration.warnings
    assert any("times their expected scatter" in warning for warning in calibration.warnings)


def test_uncertainties_against_the_closed_form():
    feed = Feed(
        gas={"gas_constant": 287, "isentropic_exponent": 1.4}, pressure=1e5, temperature=300.0, flow=1.0
    )
    stage = Stage(pressure_ratio=2, polytropic_efficiency=0.7)
    train = Flowsheet({"inlet": feed, "K": stage, "outlet": Product()}, ["inlet -> K -> outlet"])
    hot = 300 * 2 ** (1 / 3.5 / 0.8)
    data = Table.from_rows(["inlet.temperature [K]", "outlet.temperature [K]"], [[300, hot]] * 40)
    calibration = fitted(
        data, ["K.polytropic_efficiency"], train, uncertainty={"temperature": "1 K"}, fit_rows=16
    )
    (item,), per_kelvin = calibration.fitted, 0.8 / math.log(hot / 300) / hot
    assert (item.value, calibration.rows_used) == (pytest.approx(0.8), 16)
    assert item.uncertainty == pytest.approx(per_kelvin / 4, rel=1e-3)
    assert item.offset_uncertainty == pytest.approx(per_kelvin * math.hypot(1, hot / 300), rel=1e-3)


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ([], "name 1 to 40 inputs"),
        (["E1.foulng"], "did you mean 'E1.fouling'"),
        (["seal.teeth"], "a count cannot be fitted"),
        (["inlet.temperature"], "sets it in every row"),
        (["E1.area"], "no value to start from"),
        (["main.mechanical_efficiency"], "no reading depends on"),
        ({"seal.clearance": {"maximum": 2}}, "has no unit"),
        ({"E1.fouling": {"minimum": 0.5, "maximum": 0.2}}, "minimum must be below maximum"),
    ],
)
def test_bad_requests_name_their_cause(fit, message):
    with pytest.raises(InputError, match=message):
        fitted(log(TRUE, count=2), fit)
