"""A gas at a stated pressure, temperature and humidity."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import number
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.properties import Gas, RealGas, State, at_pt, phases_of, water
from polytrain.properties.humidity import frost_point, with_frost_point, with_wet_bulb
from polytrain.properties.species import WATER

HUMIDITY_OUTPUTS = {
    "relative_humidity": Output(q.RATIO, "water mole fraction over that at saturation"),
    "dew_point": Output(q.TEMPERATURE, "water dew point at the line's pressure; wet gas only"),
    "frost_point": Output(q.TEMPERATURE, "the same over ice, where it is below 0 °C"),
}
PRODUCT_OUTPUTS = {
    **HUMIDITY_OUTPUTS,
    "purity": Output(q.RATIO, "mole fraction of its chief component, on a dry basis"),
}
HUMIDITIES = ("relative_humidity", "dew_point", "frost_point", "wet_bulb_temperature")


class Suction(Parameters):
    """A gas at a pressure and temperature, dry or humid."""

    at_most_one_of = (HUMIDITIES,)

    gas: Composition = gas_input("a name, a table of mole amounts, or gas_constant and isentropic_exponent")
    pressure: float = number(q.PRESSURE, "stagnation pressure", at_least=1, at_most=1e9)
    temperature: float = number(q.TEMPERATURE, "stagnation temperature", at_least=2, at_most=3000)
    relative_humidity: float | None = number(
        q.RATIO, "adds water to the dry gas", default=None, at_least=0, at_most=1
    )
    dew_point: float | None = number(
        q.TEMPERATURE, "adds water to the dry gas; at the feed's pressure", default=None, at_least=150
    )
    frost_point: float | None = number(
        q.TEMPERATURE, "the same over ice", default=None, at_least=150, at_most=273.16
    )
    wet_bulb_temperature: float | None = number(
        q.TEMPERATURE, "adds water to the dry gas", default=None, at_least=200, at_most=450
    )

    def check(self) -> None:
        if self.given.keys().isdisjoint(HUMIDITIES):
            return
        if not isinstance(self.gas.gas, RealGas):
            raise InputError("a perfect gas takes no humidity; count the water in its gas constant")
        if WATER in self.gas.gas.components:
            raise InputError("the gas holds water already; give either that amount or the humidity")
        for key in HUMIDITIES[1:]:
            if (
                key in self.given
                and self.temperature is not None
                and self.given[key] > self.temperature + 1e-9
            ):
                raise InputError(f"{key} is above the temperature, which would make fog; lower it")

    def suction_state(self) -> State:
        return at_pt(self.humid_gas(), float(self.pressure), float(self.temperature))

    def humid_gas(self) -> Gas:
        gas, pressure, temperature = self.gas.gas, float(self.pressure), float(self.temperature)
        if self.relative_humidity is not None:
            gas = water.humidified(gas, pressure, temperature, self.relative_humidity)
        elif self.dew_point is not None:
            gas = water.humidified(gas, pressure, float(self.dew_point), 1.0)
        elif self.frost_point is not None:
            gas = with_frost_point(gas, pressure, float(self.frost_point))
        elif self.wet_bulb_temperature is not None:
            gas = with_wet_bulb(gas, pressure, temperature, float(self.wet_bulb_temperature))
        return gas


def humidity_results(state: State) -> Results:
    state = phases_of(state).present()[0].state
    results = {"relative_humidity": water.relative_humidity(state)}
    dew_point = water.dew_point(state.gas, state.pressure)
    if dew_point is None:
        return results
    frost = frost_point(state.gas, state.pressure) if dew_point < q.ZERO_CELSIUS else None
    return results | {"dew_point": dew_point} | ({} if frost is None else {"frost_point": frost})


def product_results(state: State) -> Results:
    gas = state.gas
    dry = [x for name, x in zip(gas.components, gas.mole_fractions, strict=True) if name != WATER] or [1.0]
    return {"purity": max(dry) / sum(dry), **humidity_results(state)}
