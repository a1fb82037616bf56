"""Evaluations and calibrations ignore nothing in silence, and show what they assume."""

import contextlib

import pytest

import polytrain
from polytrain import Feed, Flowsheet, Motor, Product, Shaft, Stage
from polytrain.errors import InputError, PolytrainError
from polytrain.io.examples import examples_folder
from polytrain.kit.trials import other_values
from polytrain.quantities.table import Table
from polytrain.studies.measured.calibration.fit import calibrate_train
from polytrain.studies.measured.orifice import OrificeDuty
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.study import evaluate_plant
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.study import evaluate_test
from tests.studies.measured.test_plant_data import ROW, TRAIN
from tests.studies.measured.test_shop_evaluation import AIR, AS_TESTED, POINT, single, table
from tests.studies.measured.test_shop_leaks import SITE, codes, machine, optional

UNFITTED = {"R134a": 40, "nitrogen": 60}


def idle(result):
    return [warning.values["key"] for warning in result.warnings if warning.code == "no_effect"]


def assumed(result):
    return {assumption.path: assumption.value for assumption in result.assumptions}


def numbers(result):
    words = ("warnings", "notices", "assumptions")
    return {key: value for key, value in result.to_dict().items() if key not in words}


# Values for inputs that have none to start from.
FIRST = {"diameter": 0.5, "exit_width": 0.02, "balance_line_to": "K1", "flow_coefficient": 0.62}
FIRST |= {"uncertainty": 0.01, "temperature": 305.0, "cooled_temperature": 310.0, "pressure_drop": 2e3}
FIRST |= {"speed": 8300, "side_flow": 0.2, "discharge_pressure": 5e5, "polytropic_head": 8e4, "power": 1e6}
FIRST |= {"shaft_power": 1e6, "relative_humidity": 0.3, "dew_point": 270.0, "frost_point": 260.0}
FIRST |= {"wet_bulb_temperature": 285.0, "casing_area": 3.0}


def try_every_input(inputs, study, spared=()):
    """Change each declared input: a result moves, or the input is named, but not both."""
    base, tried = numbers(study(inputs)), 0
    for path, declaration, value in inputs.inputs():
        key = path.rpartition(".")[2]
        values = [FIRST[key]] if value is None and key in FIRST else []
        values += [] if value is None else other_values(declaration, value, far=False)[:2]
        verdicts = []
        for other in () if key in spared else values:
            with contextlib.suppress(PolytrainError):  # a refusal is not silent either
                result = study(inputs.changed({path: other}))
                verdicts.append((numbers(result) != base, path in idle(result)))
        if verdicts:
            assert any(moves for moves, _ in verdicts) != any(named for _, named in verdicts), path
            tried += 1
    return tried


def shop_tests():
    rows = [machine({}, flow)[0] for flow in (4.6, 5.4)]
    plain = {"data": table(*rows), "gas": AIR, "sections": {"K1": {}, "K2": {}}}
    yield plain
    yield plain | {"guarantee": SITE, "gas": "air"}
    more = {"flow [kg/s]": None, "orifice.pressure_drop [Pa]": 3e3, "K1.casing_temperature [K]": 330}
    more |= {"K2.balance_line_flow [kg/s]": 0.1, "K2.seal_loss [kg/s]": 0.02, "ambient.temperature [K]": 290}
    more |= {"K2.seal_gas_flow [kg/s]": 0.02, "K2.seal_gas_temperature [K]": 300}
    sizes = {"diameter": 0.5, "exit_width": 0.02}
    promises = {"discharge_pressure": 7e5, "power": 1e6, "reynolds_correction": "icaamc"}
    yield plain | {
        "data": table({key: v for key, v in (rows[0] | more).items() if v is not None}),
        "sections": {"K1": sizes | {"casing_area": 4.0}, "K2": sizes | {"balance_line_to": "K1"}},
        "orifice": {"type": "inlet", "pipe_diameter": 0.6, "bore": 0.35},
        "guarantee": SITE | promises,
    }


@pytest.mark.slow
@pytest.mark.parametrize("given", list(shop_tests()))
def test_each_key_of_a_shop_test_moves_a_result_or_is_named(given):
    # flow_at states a fact, which moves nothing only while the two ends happen to pass the same flow.
    spared = () if "orifice" in given else ("flow_at",)
    assert try_every_input(ShopTest(**given), evaluate_test, spared) >= 15


@pytest.mark.parametrize("path", list(ShopTest(data=table(POINT), sections={"K": {}}).known_readings()))
def test_each_reading_of_a_shop_test_moves_a_result_or_is_named(path):
    quantity = ShopTest(data=table(POINT), sections={"K": {}}).known_readings()[path]
    unit = (quantity.alternatives or (quantity,))[0].unit or "-"
    heading = f"{path} [{unit}]"
    value = POINT.get(heading) or {"Pa": 1e5, "K": 300.0, "kg/s": 0.1, "W": 4e5, "rpm": 9e3}.get(unit, 0.5)
    try:
        one, other = (single({heading: value * factor}) for factor in (1, 1.01))
    except InputError as error:
        assert path.rpartition(".")[2].strip("*") in str(error) or "seal_gas_temperature" in str(error)  # noqa: PT017
    else:
        assert (numbers(one) != numbers(other)) != (path in idle(one))


@pytest.mark.parametrize("plate", [{}, {"type": "inlet"}, {"flow_coefficient": 0.6}])
def test_each_key_of_an_orifice_moves_a_result_or_is_named(plate):
    duty = {"gas": "air", "pressure": 1e5, "temperature": 300.0, "flow": 2.0, "pressure_drop": 3e3}
    inputs = OrificeDuty(**duty, **plate, pipe_diameter=0.4)
    assert try_every_input(inputs, OrificeDuty.sized) >= 10
    assert ("flow_coefficient" in assumed(inputs.sized())) == ("flow_coefficient" not in plate)


def log(*changes, **inputs):
    rows = [{key: v for key, v in (ROW | change).items() if v is not None} for change in changes or [{}]]
    return PlantData(data=table(*rows), **inputs)


def test_each_key_of_a_plant_log_moves_a_result_or_is_named():
    # These serve other studies, or wait until a reading sticks.
    spared = "fit_rows", "electricity_per_kwh", "frozen_after"
    metered = {"inlet.flow [m3/s]": None, "main.speed [rpm]": None, "orifice.pressure_drop [Pa]": 3e3}
    plant = log(metered, orifice={"type": "inlet", "pipe_diameter": 0.6, "bore": 0.35})
    assert try_every_input(plant, lambda own: evaluate_plant(TRAIN, own), spared) >= 8
    timed = [{"time": f"2024-03-01 08:{m}", "main.speed [rpm]": n} for m, n in (("00", 4450), ("30", 9000))]
    assert try_every_input(log(*timed), lambda own: evaluate_plant(TRAIN, own), spared) == 3


@pytest.mark.parametrize(
    ("inputs", "named"),
    [
        ({"uncertainty": {"power": "1 %", "temperature": "1 K"}}, ["uncertainty.power"]),
        ({"uncertainty": {"speed": "1 %", "main.speed": "2 %"}}, ["uncertainty.speed"]),
        ({"screening": {"steady": {"flow": "2 %"}}}, ["screening.steady"]),
    ],
)
def test_statements_that_cover_no_reading_are_named(inputs, named):
    assert idle(evaluate_plant(TRAIN, log(**inputs))) == named
    assert idle(calibrate_train(TRAIN, log(**inputs, fit={"K.efficiency_factor": {}}))) == named
    assert idle(single(uncertainty={"power": "1 %", "flow": "1 %"})) == ["uncertainty.power"]


def test_a_barometer_counts_only_where_a_pressure_is_gauge():
    train, barometer = TRAIN.changed({"inlet.gas": "air"}), {"ambient.pressure [kPa]": 95}
    result = evaluate_plant(train, log(barometer | {"inlet.pressure [bar]": None}))
    (notice,) = (warning for warning in result.warnings if warning.code == "no_effect")
    assert "ambient.pressure has no effect" in notice
    assert "inlet.pressure" in notice
    assert idle(evaluate_plant(train, log(barometer))) == ["ambient.pressure"]
    gauge = {"outlet.pressure [bar]": None, "outlet.pressure [barg]": 0.95}
    assert not idle(evaluate_plant(train, log(barometer | gauge | {"inlet.pressure [bar]": None})))
    assert assumed(evaluate_plant(train, log(gauge)))["ambient.pressure"] == 101325


def test_an_override_that_a_column_replaces_and_a_misspelt_heading_are_named():
    result = evaluate_plant(TRAIN.changed({"inlet.temperature": 310.0}), log({"totl shaft power [kW]": 400}))
    assert idle(result) == ["'totl shaft power'", "inlet.temperature"]
    assert "if it is total.shaft_power" in " ".join(result.warnings)
    assert "if it is K.balance_line_flow" in " ".join(single({"K.balance_flow [kg/s]": 0.1}).warnings)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shop-test", "plant-data", "orifice-sizing", "plant-calibration"])
def test_the_examples_ignore_nothing_and_list_their_assumptions(name):
    file = examples_folder() / f"{name}.toml"
    result = polytrain.calibrate(file, {"fit_rows": 4}) if "calib" in name else polytrain.evaluate(file)
    assert not {"no_effect", "implausible", "suction_unmoved"} & set(codes(result))
    assert [each["path"] for each in result.to_dict()["assumptions"]] == [a.path for a in result.assumptions]
    own = {"shop-test": "orifice.uncertainty", "plant-calibration": "uncertainty.speed"}
    own |= {"plant-data": "seal.discharge_coefficient", "orifice-sizing": "flow_coefficient"}
    assert own[name] in assumed(result)


@pytest.mark.slow
def test_property_warnings_reach_every_study():
    train, duty = TRAIN.changed({"inlet.gas": UNFITTED}), {"pressure": 1e5, "temperature": 300.0, "flow": 2.0}
    cooler = {"outlet.temperature [K]": 352}
    results = [
        single({"K.outlet.temperature [K]": 352}, gas=UNFITTED),
        single(guarantee=AS_TESTED | {"gas": UNFITTED, "speed": 7e3, "flow": 7.0}),
        evaluate_plant(train, log(cooler)),
        evaluate_plant(train, log(cooler | {"inlet.flow [m3/s]": 9})),
        calibrate_train(train, log(cooler, fit={"K.efficiency_factor": {}})),
        OrificeDuty(gas=UNFITTED, **duty, pressure_drop=3e3, pipe_diameter=0.4).sized(),
    ]
    assert [codes(result).count("mixing_estimated") for result in results] == [1] * len(results)
    dense = {"gas": "CO2", "pressure": 120e5, "temperature": 295.0}
    assert "dense_phase" in codes(
        OrificeDuty(**dense, flow=20.0, pressure_drop=3e3, pipe_diameter=0.2).sized()
    )


@pytest.mark.slow
def test_what_a_gas_leaves_open_is_listed():
    analysis = {"gas.nitrogen [%]": 99.9, "gas.C6+ [%]": 0.1}
    for result in (single(analysis, gas=None), single(gas={"nitrogen": 99.9, "C6+": 0.1})):
        assert any(each.path.startswith("gas.") and "C6+" in each.why for each in result.assumptions)
    assert assumed(single(guarantee=AS_TESTED | {"gas": "air"}))["guarantee.relative_humidity"] == 0


def test_results_that_no_machine_gives_are_warned_of():
    def is_doubted(result):
        return "implausible" in codes(result)

    def hot(efficiency, ratio=2.0):
        return 300 * ratio ** (1 / 3.5 / efficiency)

    assert not is_doubted(single({"K.outlet.temperature [K]": hot(0.915)}))
    assert is_doubted(single({"K.outlet.temperature [K]": hot(0.925)}))
    assert is_doubted(single(section={"diameter": 1.5}))
    assert is_doubted(single({"K.balance_line_flow [kg/s]": 3, "K.outlet.temperature [K]": 440}))
    denser = AS_TESTED | {"pressure": 50e5, "flow": 250.0, "reynolds_correction": "icaamc"}
    smooth = {"diameter": 0.5, "exit_width": 0.02, "roughness": 1e-7}
    converted = single({"K.outlet.temperature [K]": hot(0.915)}, section=smooth, guarantee=denser)
    assert any(w.code == "implausible" and "at the guarantee point" in w for w in converted.warnings)
    reading = {"outlet.temperature [K]": hot(0.95, 1.9)}
    assert is_doubted(evaluate_plant(TRAIN, log(reading)))
    stage = Stage(pressure_ratio=1.9, polytropic_efficiency=0.8, shaft="main")
    train = Flowsheet({**TRAIN.units, "K": stage}, TRAIN.connections)
    assert is_doubted(calibrate_train(train, log(reading, fit={"K.polytropic_efficiency": {}})))


@pytest.mark.slow
@pytest.mark.parametrize("path", ["inlet.flow", "inlet.molar_flow"])
def test_a_logged_flow_sets_a_model_whose_specification_holds_another(path):
    train, rows = polytrain.load(examples_folder() / "main-air.toml"), []
    for demand in ("50000 Nm3/h", "56000 Nm3/h"):
        true = train.solve({"outlet.molar_flow": demand})
        rows.append([true["inlet.molar_flow"], true["total.electric_power"] + 5e4])
    data = Table.from_rows([f"{path} [mol/s]", "total.electric_power [W]"], rows)
    result = evaluate_plant(train, PlantData(data=data))
    assert [row.values["total.excess_power"] for row in result.rows] == pytest.approx([5e4, 5e4], rel=1e-4)
    assert assumed(result)["inlet.flow"] == "as logged"
    assert "meter_without_motor" not in codes(result)
    headings = [f"{path} [mol/s]", "total.power [W]", "inlet.pressure [Pa]", "ambient.pressure [Pa]"]
    both = PlantData(data=Table.from_rows(headings, [[*rows[0], 1e5, 1e5]]))
    assert idle(evaluate_plant(train, both)) == [
        "ambient.pressure"
    ]  # it only reaches a blow-off that is shut
    kept = evaluate_plant(train, PlantData(data=data, columns={path: {"column": path, "role": "result"}}))
    assert any(w.code == "input_not_logged" and "outlet.molar_flow" in w for w in kept.warnings)


@pytest.mark.parametrize(
    "meter", ["total.electric_power", "total.driver_power", "main.driver_power", "M.electric_power"]
)
def test_an_electric_meter_gives_the_excess_and_asks_for_a_motor(meter):
    feed = Feed(gas=AIR, pressure=1e5, temperature=300.0, flow=5.0)
    stage = Stage(polytropic_head=64e3, polytropic_efficiency=0.8, shaft="main")
    units = {"main": Shaft(speed=9000), "inlet": feed, "K": stage, "outlet": Product()}
    plant, line = PlantData(data=table({f"{meter} [kW]": 520})), ["inlet -> K -> outlet"]
    if meter[0] != "M":
        bare = evaluate_plant(Flowsheet(units, line), plant)
        assert bare.means["total.excess_power"] == pytest.approx(120e3)
        assert "meter_without_motor" in codes(bare)
    if meter != "main.driver_power":
        motor = Motor(rated_power=4e5, efficiency=0.8, drives="main")
        driven = evaluate_plant(Flowsheet(units | {"M": motor}, line), plant)
        assert driven.means["total.excess_power"] == pytest.approx(20e3)
        assert "meter_without_motor" not in codes(driven)


@pytest.mark.parametrize(
    "readings",
    [{"inlet.gas.argon [%]": 5, "inlet.gas.nitrogen [%]": 95}, {"inlet.relative_humidity [%]": 80}],
)
def test_a_gap_in_a_logged_input_is_not_zero(readings):
    heading, train = next(iter(readings)), TRAIN.changed({"inlet.gas": "air"})
    path = heading.split()[0]
    result = evaluate_plant(train, log(readings, readings | {heading: ""}, columns=optional(path)))
    assert result.rows[1].model == pytest.approx(result.rows[0].model)
    assert path not in result.rows[1].readings
    assert "reading_filled_in" in codes(result)
    assert path in assumed(result)
