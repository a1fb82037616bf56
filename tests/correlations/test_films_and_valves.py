"""Heat transfer and valve flow, against ht and fluids."""

import pytest
from fluids.control_valve import size_control_valve_g
from ht.conv_tube_bank import Nu_Zukauskas_Bejan

from polytrain import Ambient, Valve
from polytrain.correlations.heat_transfer import gas_film_ratio
from polytrain.correlations.valve import choking_drop_ratio, valve_flow
from polytrain.kit.roles import Context
from polytrain.properties import at_pt, real_gas
from tests.trains import feed, line


def film(mass_flux, cp, viscosity, prandtl=0.7, tube=0.02):
    nusselt = Nu_Zukauskas_Bejan(mass_flux * tube / viscosity, prandtl, 20, 0.04, 0.05)
    return nusselt * cp * viscosity / prandtl / tube


@pytest.mark.for_mutants
@pytest.mark.parametrize("gas", [(12.0, 1000.0, 2e-5), (20.0, 2200.0, 2e-5), (20.0, 1000.0, 1.1e-5)])
def test_a_gas_film_follows_zukauskas_at_one_prandtl_number(gas):
    known = (20.0, 1000.0, 2e-5)
    ratios = (now / then for now, then in zip(gas, known, strict=True))
    assert gas_film_ratio(*ratios) == pytest.approx(film(*gas) / film(*known))


@pytest.mark.for_mutants
@pytest.mark.parametrize("k", [1.13, 1.67])
@pytest.mark.parametrize("outlet", [6e5, 1e5])
def test_a_valve_on_other_gases_than_air_has_the_kv_of_fluids(k, outlet):
    density, normal_density = 10e5 * 0.044 / (8.31446 * 300), 101325 * 0.044 / (8.31446 * 273.15)
    flow = valve_flow(50.0, 10e5, density, 1 - outlet / 10e5, choking_drop_ratio(0.6, k))
    kv = size_control_valve_g(300.0, 44.0, 1e-5, k, 1.0, 10e5, outlet, flow / normal_density, xT=0.6)
    assert kv == pytest.approx(50.0, rel=3e-3)


def test_a_valve_on_dense_co2_has_the_kv_of_fluids():
    state = at_pt(real_gas("CO2"), 150e5, 330.0)
    outcome = Valve(kv=50.0).conduct(state, at_pt(state.gas, 30e5, 300.0), Context(Ambient()))
    normal_flow, k = outcome.flow / (101325 * 0.04401 / (8.31446 * 273.15)), state.isentropic_exponent
    kv = size_control_valve_g(330.0, 44.01, 5e-5, k, state.compressibility, 150e5, 30e5, normal_flow, xT=0.7)
    assert kv == pytest.approx(50.0, rel=3e-3)
    assert [notice.code for notice in outcome.warnings()] == ["valve_dense"]
    in_line = line(inlet=feed("CO2", 150e5, 330.0, outcome.flow), V=Valve(kv=50.0)).solve()
    assert in_line["outlet.pressure"] == pytest.approx(30e5, rel=1e-6)
