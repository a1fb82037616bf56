"""A gas at a stated pressure, temperature and humidity."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import number
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.properties import RealGas, State, at_pt, water
from polytrain.properties.species import WATER

HUMIDITY_OUTPUTS = {
    "relative_humidity": Output(q.RATIO, "water mole fraction over that at saturation"),
    "dew_point": Output(q.TEMPERATURE, "water dew point at the line's pressure; wet gas only"),
}


class Suction(Parameters):
    """A gas at a pressure and temperature, dry or humid."""

    at_most_one_of = (("relative_humidity", "dew_point"),)

    gas: Composition = gas_input("a name, a table of mole amounts, or gas_constant and isentropic_exponent")
    pressure: float = number(q.PRESSURE, "stagnation pressure", at_least=1, at_most=1e9)
    temperature: float = number(q.TEMPERATURE, "stagnation temperature", at_least=2, at_most=3000)
    relative_humidity: float | None = number(
        q.RATIO, "adds water to the dry gas", default=None, at_least=0, at_most=1
    )
    dew_point: float | None = number(
        q.TEMPERATURE, "adds water to the dry gas; at the feed's pressure", default=None, at_least=150
    )

    def check(self) -> None:
        if self.relative_humidity is None and self.dew_point is None:
            return
        if not isinstance(self.gas.gas, RealGas):
            raise InputError("a perfect gas takes no humidity; count the water in its gas constant")
        if WATER in self.gas.gas.components:
            raise InputError("the gas holds water already; give either that amount or the humidity")
        if self.dew_point is not None and self.dew_point > self.temperature + 1e-9:
            raise InputError("dew_point is above the temperature, which would make fog; lower it")

    def suction_state(self) -> State:
        gas, pressure, temperature = self.gas.gas, float(self.pressure), float(self.temperature)
        if self.relative_humidity is not None:
            gas = water.humidified(gas, pressure, temperature, self.relative_humidity)
        elif self.dew_point is not None:
            gas = water.humidified(gas, pressure, float(self.dew_point), 1.0)
        return at_pt(gas, pressure, temperature)


def humidity_results(state: State) -> Results:
    results = {"relative_humidity": water.relative_humidity(state)}
    dew_point = water.dew_point(state.gas, state.pressure)
    return results if dew_point is None else results | {"dew_point": dew_point}
