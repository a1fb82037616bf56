"""The expander and its free shaft."""

import math

import pytest
from CoolProp.CoolProp import PropsSI

from polytrain import (
    ChokeError,
    Expander,
    Flowsheet,
    Heater,
    InputError,
    Motor,
    Product,
    Shaft,
    SolveError,
    Spec,
)
from tests.flowsheet.cases import case, codes
from tests.mapped_trains import DENSITY, head, mapped
from tests.trains import PERFECT_AIR, assert_balanced, feed, line

RATED = {"gas": PERFECT_AIR, "pressure": 5e5, "temperature": 400.0, "flow": 4.0}
RATED |= {"outlet_pressure": 2e5, "isentropic_efficiency": 0.85, "speed": 10000}


def drop(temperature, ratio):
    return 3.5 * 287 * temperature * (1 - ratio ** (-2 / 7))


def test_compander():
    result = case("compander").solve()
    assert result["booster.pressure_ratio"] == pytest.approx(1.52290, rel=1e-4)
    assert result["turbine.outlet.temperature"] == pytest.approx(113.02, abs=0.01)
    assert result["booster.power"] == pytest.approx(0.98 * result["turbine.output_power"], rel=1e-8)
    assert_balanced(result)


def test_wet_exhaust_against_coolprop():
    turbine = Expander(outlet_pressure=4e5, isentropic_efficiency=0.86)
    result = line(inlet=feed("nitrogen", 30e5, 135.0, 5.0), T=turbine).solve()
    enthalpy, entropy = (PropsSI(key, "P", 30e5, "T", 135, "N2") for key in "HS")
    work = 0.86 * (enthalpy - PropsSI("H", "P", 4e5, "S", entropy, "N2"))
    assert result["T.output_power"] == pytest.approx(5 * work, rel=1e-7)
    assert result["T.liquid_fraction"] == pytest.approx(
        1 - PropsSI("Q", "P", 4e5, "H", enthalpy - work, "N2")
    )
    assert codes(result) == ["expander_wet"]


@pytest.mark.parametrize(("pressure", "opening", "speed"), [(5e5, 1, 1), (4e5, 1, 1), (6e5, 0.8, 0.9)])
def test_off_design_follows_stodola_and_the_velocity_ratio(pressure, opening, speed):
    units = {"inlet": feed(PERFECT_AIR, pressure, 380.0, None), "main": Shaft(speed=10000 * speed)}
    units |= {
        "T": Expander(rated=RATED, nozzle_opening=opening, shaft="main"),
        "outlet": Product(pressure=2e5),
    }
    result = Flowsheet(units, ["inlet -> T -> outlet"]).solve()
    flow = 4 * opening * math.sqrt((pressure**2 - 4e10) / (25e10 - 4e10) * 400 / 380)
    x = speed * math.sqrt(drop(400, 2.5) / drop(380, pressure / 2e5))
    efficiency = 0.85 * x * (2 - x) * (1 - 0.3 * (1 - opening) ** 2)
    assert result["inlet.flow"] == pytest.approx(flow, rel=1e-7)
    assert result["T.output_power"] == pytest.approx(flow * efficiency * drop(380, pressure / 2e5), rel=1e-7)


def test_limits_are_named():
    with pytest.raises(ChokeError, match="nozzles pass at most"):
        line(inlet=feed(PERFECT_AIR, 5e5, 400.0, 6.0), T=Expander(rated=RATED)).solve()
    with pytest.raises(SolveError, match="above the inlet pressure"):
        line(inlet=feed(), T=Expander(outlet_pressure=2e5, isentropic_efficiency=0.8)).solve()


@pytest.mark.parametrize("start", [8500, 11500])
def test_free_shaft_finds_the_speed_that_balances_it(start):
    taken = 8 * DENSITY * head(8) / 0.8
    flow = taken / 0.97 / (0.85 * drop(400, 2.5))
    units = {
        "inlet": feed(PERFECT_AIR, flow=8 * DENSITY),
        "K": mapped(),
        "motive": feed(PERFECT_AIR, 5e5, 400.0, flow),
        "T": Expander(pressure_ratio=2.5, isentropic_efficiency=0.85, shaft="main"),
        "main": Shaft(free=True, speed=start, mechanical_efficiency=0.97),
    }
    chains = ["inlet -> K -> outlet", "motive -> T -> exhaust"]
    train = Flowsheet(units | {"outlet": Product(), "exhaust": Product()}, chains)
    assert train.solve()["main.speed"] == pytest.approx(10000, rel=1e-7)
    with pytest.raises(InputError, match="a free shaft's powers set its speed"):
        train.with_specs([Spec("main.speed", "outlet.pressure", 1.5e5)])


def test_a_free_shaft_has_no_range_at_fixed_speed():
    turbine = Expander(pressure_ratio=2.0, isentropic_efficiency=0.85, shaft="main")
    units = {"inlet": feed(PERFECT_AIR, flow=8 * DENSITY), "K": mapped(), "T": turbine, "outlet": Product()}
    units |= {"H": Heater(outlet_temperature=450.0), "main": Shaft(free=True, speed=10000)}
    with pytest.raises(KeyError, match="no free shaft"):
        Flowsheet(units, ["inlet -> K -> H -> T -> outlet"]).solve()["total.flow_to_choke"]


def test_generator_gets_less_than_the_gas_gives():
    units = {"inlet": feed(PERFECT_AIR, 5e5, 400.0, 4.0), "main": Shaft(mechanical_efficiency=0.97)}
    units["T"] = Expander(pressure_ratio=2.5, isentropic_efficiency=0.85, shaft="main")
    coupling = 0.97 * 4 * 0.85 * drop(400, 2.5)
    units |= {"G": Motor(drives="main", rated_power=coupling, efficiency=0.96), "outlet": Product()}
    result = Flowsheet(units, ["inlet -> T -> outlet"]).solve()
    assert result["main.power"] == pytest.approx(-coupling, rel=1e-9)
    assert result["total.electric_power"] == pytest.approx(-coupling * (2 - 1 / 0.96), rel=1e-9)


def test_a_rated_point_in_the_liquid_is_refused():
    rated = RATED | {"gas": "nitrogen", "pressure": 29e5, "temperature": 115.0}
    with pytest.raises(InputError, match=r"rated: at its inlet .* liquid"):
        line(inlet=feed("nitrogen", 29e5, 175.0, 1.0), T=Expander(rated=rated)).solve()
