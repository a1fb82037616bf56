"""Trains and calls that are easy to get wrong: each gives the right figure, a warning or its cause."""

import numpy as np
import pytest

import polytrain
from polytrain import (
    ConvergenceError,
    Flowsheet,
    InputError,
    PressureLoss,
    Product,
    Shaft,
    Spec,
    SpecificationError,
    Splitter,
    Valve,
)
from polytrain.io.examples import examples_folder
from tests.trains import PERFECT_AIR, feed, line, oxygen_train, seal, stage


def example(name):
    return polytrain.load(examples_folder() / f"{name}.toml")


def test_totals_refer_to_the_main_feed_however_long_a_side_line_is():
    units = {"side": feed(pressure=3e5, flow=0.1), "inlet": feed(), "K1": stage(), "K2": stage()}
    pipes = {f"pipe{index}": PressureLoss(pressure_drop=100.0) for index in range(5)}
    chains = [" -> ".join(["side", *pipes, "K2"]), "inlet -> K1 -> K2 -> outlet"]
    result = Flowsheet({**units, **pipes, "outlet": Product()}, chains).solve()
    assert result["total.pressure_ratio"] == pytest.approx(4)


@pytest.mark.parametrize("supply", [feed("air", 9e5, flow=None), Product(pressure=9e5)])
def test_gas_that_enters_compressed_is_no_credit_to_the_machine(supply):
    alone = line(inlet=feed("air"), K=stage())
    is_vent = isinstance(supply, Product)
    chain = "K -> valve -> supply" if is_vent else "supply -> valve -> outlet"
    units = {**alone.units, "supply": supply, "valve": Valve(kv=100)}
    result = Flowsheet(units, [*alone.connections, chain]).solve()
    assert result["outlet.mass_flow"] > 14
    assert result["total.isothermal_power"] == pytest.approx(alone.solve()["total.isothermal_power"])
    assert any("drawn in" in warning for warning in result.warnings) == is_vent


def test_gas_that_leaks_back_into_a_seal_supply_is_lost():
    units = {"inlet": feed(), "K": stage(), "outlet": Product(), "buffer": feed("N2", flow=None)}
    chains = ["inlet -> K -> outlet", "buffer -> seal -> K.outlet"]
    result = Flowsheet({**units, "seal": seal()}, chains).solve()
    assert result["total.product_loss"] == pytest.approx(10 - result["outlet.mass_flow"])
    assert result["total.product_loss"] > 0.01


def test_a_recycle_that_heats_without_end_is_not_called_liquid():
    # Each lap keeps 0.9 of the gas and multiplies its temperature by 1.28.
    units = {"inlet": feed("N2"), "K": stage(), "split": Splitter(branch_fraction=0.9), "outlet": Product()}
    with pytest.raises(ConvergenceError, match="heat it without end"):
        Flowsheet(units, ["inlet -> K -> split -> outlet", "split.branch -> K"]).solve()


def test_a_shaft_that_no_stage_names_is_warned_of():
    train = oxygen_train(main=Shaft(mechanical_efficiency=0.9))
    assert train.solve().warnings[0].startswith("main: it turns no stage")
    assert train.solve({"K1.shaft": "main"}).warnings == ()


def test_a_given_pressure_cannot_be_a_target_too():
    with pytest.raises(InputError, match="both given and a target"):
        example("recip-oxygen").with_specs([Spec("crank.speed", "outlet.pressure", "25 bar")])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"), [("da500-oxygen", "while seeking"), ("da500-rating", "goes into surge")]
)
def test_a_pressure_that_no_flow_gives_is_an_unreachable_specification(name, cause):
    with pytest.raises(SpecificationError, match=cause):
        example(name).with_specs([Spec("inlet.flow", "outlet.pressure", "30 bar")]).solve()


@pytest.mark.parametrize("wear", [{"K4.eye_seal.clearance": "0.86 mm"}, {"K4.roughness": "50 um"}])
def test_wear_costs_pressure_on_the_loss_model_and_warns_at_a_fixed_efficiency(wear):
    rated, fixed = example("da500-rating"), example("da500-oxygen")
    worn = rated.solve(wear)
    assert worn["outlet.pressure"] < rated.solve()["outlet.pressure"]
    assert worn.warnings == fixed.solve().warnings == ()
    assert "fixed efficiency" in fixed.solve(wear).warnings[0]


@pytest.mark.slow
def test_a_wheel_whose_work_would_be_negative_is_beyond_choke():
    with pytest.raises(polytrain.ChokeError, match="K1"):
        example("air-drum").solve({"K1.impeller.exit_angle": 3.0})


@pytest.mark.parametrize("path", ["K1.power", "K1.outlet.temperature", "total.power"])
def test_setting_a_result_says_that_it_is_one(path):
    with pytest.raises(InputError, match="is a result, not an input"):
        oxygen_train().solve({path: 1.0})


@pytest.mark.parametrize(
    "call",
    [
        lambda train: train.solve([("K.pressure_ratio", 2)]),
        lambda train: train.solve(start=train),
        lambda train: train.with_specs(Spec("inlet.flow", "total.power", 1e6)),
        lambda train: train.with_specs([{"vary": "inlet.flow"}]),
        lambda train: Flowsheet(list(train.units.values()), train.connections),
        lambda train: Flowsheet(train.units, None),
        lambda train: Flowsheet(train.units, train.connections, ambient={"pressure": 1e5}),
        lambda train: polytrain.save(train.solve(), "unwritten.toml"),
    ],
)
def test_arguments_of_the_wrong_type(call):
    with pytest.raises(InputError, match=r", not \w+$"):
        call(line(inlet=feed(PERFECT_AIR), K=stage()))


@pytest.mark.parametrize("name", ["main-air", "air-drum", "mapped-anti-surge", "recip-oxygen"])
@pytest.mark.parametrize("factor", [1.01, -1.0, 1e9, float("nan")])
def test_a_plain_float_is_checked_as_any_other_number_is(name, factor):
    """A plain float takes a short cut past the reading of units and specifications."""
    train = example(name)

    def outcome(path, value):
        try:
            twin = train.changed({path: value})
        except polytrain.PolytrainError as error:
            return type(error)
        return {name: unit.given for name, unit in twin.units.items()}, twin.specs

    numbers = {
        f"{name}.{key}": value * factor
        for name, unit in train.units.items()
        for key, value in unit.given.items()
        if type(value) is float
    }
    assert numbers
    for path, value in numbers.items():
        assert outcome(path, value) == outcome(path, np.float64(value)), path


def test_an_override_of_a_limit_s_path_moves_that_limit():
    spec = Spec("K.pressure_ratio", "outlet.pressure", 9e5, at_most={"K.power": 5e5})
    train = line([spec], inlet=feed(), K=stage())
    assert train.solve({"K.power": "400 kW"})["K.power"] == pytest.approx(4e5)
