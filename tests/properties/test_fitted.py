"""The fitted mixture model against CoolProp, called directly."""

import os
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import polytrain as pt
from polytrain.properties import backend, real_gas
from polytrain.properties.fitted import FittedGas, mixture_of
from polytrain.properties.polynomial import Series
from polytrain.properties.species import species

FAMILIES = {
    "air": {"nitrogen": 78, "oxygen": 21, "argon": 1, "water": 3},
    "natural gas": {"methane": 85, "ethane": 7, "propane": 3, "n_butane": 1, "CO2": 3, "N2": 2},
    "syngas": {"hydrogen": 60, "CO": 25, "CO2": 10, "methane": 5},
    "flue gas": {"nitrogen": 70, "CO2": 15, "water": 10, "oxygen": 5},
    "helium": {"helium": 70, "neon": 20, "nitrogen": 10},
}


def fit_of(gas):
    return FittedGas(
        tuple(species(name).fluid for name in gas.components), gas.mole_fractions, gas.molar_mass
    )


def reference(gas, density, temperature):
    library = backend.coolprop()
    state = library.AbstractState("HEOS", "&".join(species(name).fluid for name in gas.components))
    state.set_mole_fractions(gas.mole_fractions)
    state.specify_phase(library.iphase_gas)
    state.update(library.DmassT_INPUTS, density, temperature)
    return state


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_states_and_fugacities_are_coolprops(family):
    draw, covered = random.Random(family), 0
    for _ in range(30):
        gas = real_gas({name: share * draw.uniform(0.3, 2) for name, share in FAMILIES[family].items()})
        temperature = draw.uniform(260, 480)
        density = 10 ** draw.uniform(3, 7) / (gas.gas_constant * temperature)
        exact, state = reference(gas, density, temperature), gas.at_density(density, temperature)
        covered += fit_of(gas).state(gas, density, temperature) is not None
        assert state.pressure == pytest.approx(exact.p(), rel=5e-9)
        assert state.enthalpy == pytest.approx(exact.hmass(), abs=5e-9 * gas.gas_constant * temperature)
        assert state.entropy == pytest.approx(exact.smass(), abs=5e-9 * gas.gas_constant)
        assert state.cp == pytest.approx(exact.cpmass(), rel=2e-7)
        assert state.speed_of_sound == pytest.approx(exact.speed_sound(), rel=2e-7)
        assert gas.critical_point().temperature == pytest.approx(exact.T_reducing(), rel=1e-12)
        for index, name in enumerate(gas.components):
            found = gas.fugacities(density, temperature, (name,))
            assert found == pytest.approx([exact.fugacity(index)], rel=3e-8)
    assert covered >= 24


@pytest.mark.parametrize(("density", "temperature"), [(700.0, 290.0), (200.0, 310.0), (20.0, 250.0)])
def test_near_the_critical_point_and_below_it_coolprop_answers(density, temperature):
    gas = real_gas({"CO2": 95, "N2": 5})
    assert fit_of(gas).state(gas, density, temperature) is None
    assert gas.at_density(density, temperature).pressure == reference(gas, density, temperature).p()


def test_a_fit_that_coolprop_contradicts_is_dropped_and_the_train_solved_again(monkeypatch):
    amounts = {"krypton": 1, "argon": 2}
    mixture = mixture_of(tuple(species(name).fluid for name in sorted(amounts)))
    monkeypatch.setattr(mixture, "is_trusted", True)
    monkeypatch.setattr(mixture, "gas_constant", 1.001 * mixture.gas_constant)
    units = {
        "inlet": pt.Feed(gas=amounts, pressure=2e5, temperature=320.0, flow=1.0),
        "K1": pt.Stage(pressure_ratio=2.0, polytropic_efficiency=0.8),
        "outlet": pt.Product(),
    }
    result = pt.Flowsheet(units, ["inlet -> K1 -> outlet"]).solve()
    assert not mixture.is_trusted
    for end in ("inlet", "outlet"):
        exact = reference(real_gas(amounts), result[f"{end}.density"], result[f"{end}.temperature"])
        assert exact.p() == pytest.approx(result[f"{end}.pressure"], rel=1e-10)


def test_no_value_depends_on_order_threads_or_pickling():
    points = [(0.5 + 3 * step, 270.0 + 4 * step) for step in range(40)]
    gas = real_gas({"argon": 1, "methane": 2, "helium": 1})
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda point: gas.at_density(*point), points))
    twin = pickle.loads(pickle.dumps(gas))
    assert [twin.at_density(*point) for point in reversed(points)] == threaded[::-1]


@pytest.mark.slow
def test_a_variable_turns_it_off():
    program = (
        "from polytrain.properties import real_gas; gas = real_gas('air');"
        "print(gas.at_density(50.0, 300.0) == gas.exact_state(50.0, 300.0))"
    )
    printed = [
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"POLYTRAIN_FIT": flag})
        for flag in "01"
    ]
    assert [each.strip() for each in printed] == [b"True", b"False"]


def test_a_series_leaves_a_corner_to_its_function():
    series = Series(lambda temperature: max(temperature, 300.0))
    assert (series.at(299.0), series.at(301.0)) == (300.0, 301.0)
    assert series.at(400.0) == pytest.approx(400.0, rel=1e-12)
