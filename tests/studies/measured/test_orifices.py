import math

import pytest
from fluids.flow_meter import differential_pressure_meter_solver
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain.errors import InputError, SolveError
from polytrain.properties import at_pt, real_gas
from polytrain.studies.measured.orifice import Orifice, OrificeDuty


def stated_gas(pressure, temperature, density, viscosity):
    constant = pressure / (density * temperature)
    gas = {"gas_constant": constant, "isentropic_exponent": 1.4, "viscosity": viscosity}
    return {"gas": gas, "pressure": pressure, "temperature": temperature}


EXAMPLE_8_1 = {
    **stated_gas(99537.5, 298.0, 1.141, 1.83875e-5),
    "type": "inlet",
    "pipe_diameter": 0.45,
    "flow": 3.833,
    "pressure_drop": "300 mmH2O",
}
EXAMPLE_8_2 = {
    **stated_gas(747267.0, 380.0, 6.85, 2.18688e-5),
    "pipe_diameter": 0.207,
    "flow": 3.578,
    "pressure_drop": "370 mmH2O",
}


def test_zhong_example_8_1():
    plate = OrificeDuty(**EXAMPLE_8_1, flow_coefficient=0.6).sized()
    assert plate.bore == pytest.approx(0.316, abs=1e-3)
    assert plate.diameter_ratio == pytest.approx(0.704, abs=1e-3)
    assert plate.expansibility == pytest.approx(0.9908, abs=1e-4)  # misprinted there as 0.9918
    assert plate.reynolds_number == pytest.approx(592500, rel=5e-3)
    own = OrificeDuty(**EXAMPLE_8_1).sized()
    assert own.bore == pytest.approx(plate.bore * math.sqrt(0.6 / (0.6169 - 0.02846 * math.sqrt(0.45))))
    assert not own.warnings


def test_zhong_example_8_2():
    tabled = OrificeDuty(**EXAMPLE_8_2, flow_coefficient=0.7586).sized()  # his table 8-1 at d/D = 0.794
    assert tabled.diameter_ratio == pytest.approx(0.794, abs=1e-3)
    assert tabled.expansibility == pytest.approx(0.998, abs=5e-4)
    assert tabled.reynolds_number == pytest.approx(1.01e6, rel=5e-3)
    standard = OrificeDuty(**EXAMPLE_8_2).sized()
    assert standard.bore == pytest.approx(0.1635, rel=0.015)
    assert standard.warnings == ("orifice: ISO 5167-2 holds only for d/D from 0.1 to 0.75",)


@settings(max_examples=30)
@given(st.floats(0.2, 0.75), st.floats(500, 5e4), st.sampled_from(["corner", "flange", "D"]))
def test_flow_against_the_solver_of_fluids_and_back_to_the_bore(ratio, drop, taps):
    state = at_pt(real_gas("nitrogen"), 6e5, 310.0)
    flow = (
        Orifice(pipe_diameter=0.2, bore=0.2 * ratio, taps=taps).metering(0.2 * ratio, state, drop).mass_flow
    )
    gas = {"rho": state.density, "mu": state.viscosity, "k": state.isentropic_exponent}
    expected = differential_pressure_meter_solver(
        D=0.2, D2=0.2 * ratio, P1=6e5, P2=6e5 - drop, taps=taps, **gas
    )
    assert flow == pytest.approx(expected, rel=1e-7)
    duty = OrificeDuty(
        gas="nitrogen",
        pressure=6e5,
        temperature=310.0,
        pipe_diameter=0.2,
        taps=taps,
        flow=flow,
        pressure_drop=drop,
    )
    assert duty.sized().diameter_ratio == pytest.approx(ratio)


def test_what_no_plate_can_do_is_refused():
    with pytest.raises(SolveError, match="raise pressure_drop"):
        OrificeDuty(**EXAMPLE_8_2 | {"flow": 30.0}).sized()
    with pytest.raises(InputError, match="below half the pressure"):
        OrificeDuty(**EXAMPLE_8_2 | {"pressure_drop": "5 bar"}).sized()
    with pytest.raises(InputError, match="units of both"):
        Orifice(pipe_diameter="200 mm", bore="100 m")
