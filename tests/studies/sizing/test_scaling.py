import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytrain
from polytrain import Cooler, Feed, Flowsheet, InputError, Labyrinth, Product, Shaft, Stage
from polytrain.studies.sizing.scaling import scale
from tests.commands import EXAMPLES


def perfect(gas_constant):
    return {"gas_constant": gas_constant, "isentropic_exponent": 1.4}


def example(name):
    return polytrain.load(EXAMPLES / f"{name}.toml")


def test_zhong_example_7_2():
    def stage(ratio):
        return Stage(pressure_ratio=ratio, polytropic_efficiency=0.81, shaft="main")

    line = {
        "inlet": Feed(gas=perfect(288.316), pressure=95124.5, temperature=293.0, flow="370 m3/min"),
        "K1": stage(2.22),
        "E1": Cooler(outlet_temperature=305.0, pressure_drop=4412.99),
        "K2": stage(2.068),
        "E2": Cooler(outlet_temperature=305.0, pressure_drop=2255.53),
        "K3": stage(1.695),
        "outlet": Product(),
    }
    parent = Flowsheet({"main": Shaft(speed=8600.0), **line}, [" -> ".join(line)])
    copy = scale(parent, flow="211 m3/min", pressure="0.9 at", temperature="298 K")
    assert (copy.scale_factor, 0.63 * copy.scale_factor) == pytest.approx((0.752, 0.474), rel=1e-3)
    assert copy.result["main.speed"] == pytest.approx(11539, rel=1e-3)
    assert 283.7 * copy.factors.velocity == pytest.approx(286.4, rel=2e-3)
    assert copy.result["K2.inlet.temperature"] == pytest.approx(310, rel=1e-3)
    assert copy.result["outlet.pressure"] == pytest.approx(669010, rel=1e-3)
    assert 1750 * copy.result["total.power"] / copy.parent["total.power"] == pytest.approx(927, rel=2e-3)
    assert copy.warnings == ()


@settings(max_examples=8)
@given(st.floats(8, 60), st.floats(150, 600), st.floats(1e5, 5e5), st.floats(270, 320))
def test_a_perfect_gas_of_the_same_exponent_is_similar(flow, gas_constant, pressure, temperature):
    parent = example("da500-oxygen").changed({"inlet.gas": perfect(259.9)})
    # The one thing here that depends on the Reynolds number.
    parent = parent.changed({f"K{n}.parasitic_coefficient": 0.04 for n in (1, 2, 3, 4)})
    copy = scale(parent, flow=flow, gas=perfect(gas_constant), pressure=pressure, temperature=temperature)
    for departure in copy.departures:
        if departure.name not in ("Reynolds number", "relative roughness"):
            assert departure.change == pytest.approx(0, abs=2e-5), departure
    power = flow * gas_constant * temperature / (10.71 * 259.9 * 300)
    assert copy.result["total.power"] == pytest.approx(power * copy.parent["total.power"], rel=2e-5)


def test_another_exponent_is_a_departure():
    copy = scale(example("da500-oxygen"), gas="CO2")
    assert copy.result["inlet.volume_flow"] == pytest.approx(copy.parent["inlet.volume_flow"])
    found = {(d.place, d.name): d for d in copy.departures}
    assert found["K1", "isentropic exponent"].change == pytest.approx(1.287 / 1.396 - 1, abs=0.003)
    assert found["K1", "Mach number"].change == pytest.approx(0, abs=1e-5)
    assert any(text.startswith("not similar in isentropic exponent") for text in copy.warnings)
    assert pickle.loads(pickle.dumps(copy)).to_dict() == copy.to_dict()


def test_what_a_real_machine_may_not_allow_is_named():
    assert "tip speeds rise by" in " ".join(scale(example("da500-oxygen"), gas="methane").warnings)
    small = " ".join(scale(example("da500-oxygen"), flow="0.5 kg/s").warnings)
    assert "Reynolds number" in small
    assert "gaps are tighter" in small


@pytest.mark.slow
@pytest.mark.parametrize("name", ["da500-rating", "air-drum", "mapped-anti-surge", "oxygen-two-casing"])
def test_anchors_curves_seals_and_specifications_scale_too(name, tmp_path):
    parent = example(name)
    proven = parent.solve()
    polytrain.save(scale(parent, flow=2.25 * proven["inlet.mass_flow"]).flowsheet, tmp_path / "copy.toml")
    result = polytrain.load(tmp_path / "copy.toml").solve()
    gain = 1.0
    if name == "da500-rating":  # a larger copy is smoother, and gains what the loss model alone gains
        bare = parent.changed({f"K{number}.anchor": None for number in range(1, 5)})
        unanchored = scale(bare, flow=2.25 * proven["inlet.mass_flow"])
        gain = unanchored.result["total.pressure_ratio"] / unanchored.parent["total.pressure_ratio"]
        assert gain > 1.01
    assert result["total.pressure_ratio"] == pytest.approx(gain * proven["total.pressure_ratio"], rel=0.01)
    assert result["total.power"] == pytest.approx(2.25 * proven["total.power"], rel=0.01)
    for unit_name, unit in parent.units.items():
        if isinstance(unit, Shaft):
            assert result[f"{unit_name}.speed"] == pytest.approx(proven[f"{unit_name}.speed"] / 1.5, rel=5e-3)
        elif isinstance(unit, Labyrinth):
            assert result[f"{unit_name}.diameter"] == pytest.approx(
                1.5 * proven[f"{unit_name}.diameter"], rel=1e-3
            )


def test_what_cannot_be_scaled_is_refused():
    with pytest.raises(InputError, match="polytrain design"):
        scale(example("recip-air"), flow="1 kg/s")
    with pytest.raises(InputError, match="give a flow"):
        scale(example("da500-oxygen"))
    with pytest.raises(InputError, match="the new suction: unknown key 'flo'"):
        scale(example("da500-oxygen"), flo=3.0)


def test_a_gas_that_allows_less_tip_speed_and_a_cold_suction_are_warned_of():
    parent = polytrain.load(EXAMPLES / "da500-oxygen.toml")
    assert any("where 250 m/s is the usual most" in text for text in scale(parent, gas="H2S").warnings)
    # Eq. 7-22: 309 K times 240/300.
    assert "E1: similarity needs the gas cooled to 247.2 K" in scale(parent, temperature=240.0).warnings[0]


@pytest.mark.parametrize("gas_constant", [287.0, 2000.0])
def test_a_rated_seal_leaks_the_same_share_on_any_gas(gas_constant):
    rated = {
        "gas": perfect(287.0),
        "pressure": 4e5,
        "temperature": 350.0,
        "outlet_pressure": 1e5,
        "flow": 0.02,
    }
    units = {
        "inlet": Feed(gas=perfect(287.0), pressure=1e5, temperature=300.0, flow=2.0),
        "K": Stage(pressure_ratio=2, polytropic_efficiency=0.8),
        "outlet": Product(),
        "seal": polytrain.RatedSeal(rated=rated),
    }
    parent = Flowsheet(units, ["inlet -> K -> outlet", "K -> seal -> K"])
    copy = scale(parent, gas=perfect(gas_constant), pressure=3e5, flow=5.0)
    assert copy.result["seal.leakage"] / 5.0 == pytest.approx(copy.parent["seal.leakage"] / 2.0, rel=1e-5)
