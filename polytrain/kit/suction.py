"""A gas at a stated pressure, temperature and humidity, or at its dew point."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import REQUIRED, flag, number
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Results
from polytrain.kit.saturation import dew_conditions, rounded_to_vapour, superheat_input, vapour_at
from polytrain.kit.stream import Output
from polytrain.properties import Gas, RealGas, State, at_pt, equilibrium_pt, phases_of, water
from polytrain.properties.humidity import frost_point, with_frost_point, with_wet_bulb
from polytrain.properties.species import WATER
from polytrain.properties.volatility import may_condense

HUMIDITY_OUTPUTS = {
    "relative_humidity": Output(q.RATIO, "water mole fraction over that at saturation"),
    "dew_point": Output(q.TEMPERATURE, "water dew point at the line's pressure; wet gas only"),
    "frost_point": Output(q.TEMPERATURE, "water frost point, where that is below 0 °C"),
}
PRODUCT_OUTPUTS = {
    **HUMIDITY_OUTPUTS,
    "purity": Output(q.RATIO, "mole fraction of its chief component, on a dry basis"),
}
HUMIDITIES = ("relative_humidity", "dew_point", "frost_point", "wet_bulb_temperature")
WARMTHS = ("temperature", "superheat", "saturated")  # with a pressure, each of them fixes the state

_AIR_OXYGEN = (0.2, 0.22)  # mole fraction, in nitrogen


class Suction(Parameters):
    """A gas at a pressure and temperature, dry or humid; or saturated, or superheated by so much."""

    at_most_one_of = (HUMIDITIES,)
    waiting = ("pressure", "temperature")  # a state needs them, and one that is filled in is no default
    # Whether `pressure` and `temperature` hold the state's values even where they are not given.
    fills_in: ClassVar[bool] = True

    gas: Composition = gas_input("a name, a table of mole amounts, or gas_constant and isentropic_exponent")
    pressure: float = number(q.PRESSURE, "stagnation pressure", default=None, at_least=1, at_most=1e9)
    temperature: float = number(
        q.TEMPERATURE, "stagnation temperature", default=None, at_least=2, at_most=3000
    )
    saturated: bool = flag("vapour at its dew point: give pressure or temperature, not both")
    superheat: float | None = superheat_input()
    relative_humidity: float | None = number(
        q.RATIO, "adds water to the dry gas", default=None, at_least=0, at_most=1
    )
    dew_point: float | None = number(
        q.TEMPERATURE, "adds water to the dry gas; at the feed's pressure", default=None, at_least=150
    )
    frost_point: float | None = number(
        q.TEMPERATURE,
        "frost point, which adds water to the dry gas",
        default=None,
        at_least=150,
        at_most=273.16,
    )
    wet_bulb_temperature: float | None = number(
        q.TEMPERATURE, "adds water to the dry gas", default=None, at_least=200, at_most=450
    )

    def check(self) -> None:
        stated = _stated(self.given)
        if len(stated) < 2:
            raise InputError(f"{'temperature' if 'pressure' in stated else 'pressure'} is missing")
        if len(stated) > 2 or stated == ["temperature", "superheat"] or stated == ["superheat", "saturated"]:
            raise InputError(
                "give pressure with one of temperature, superheat and saturated, or temperature with "
                "saturated"
            )
        if not self.is_at_dew:
            self._check_humidity()
        elif not (isinstance(self.gas.gas, RealGas) and self.given.keys().isdisjoint(HUMIDITIES)):
            raise InputError("saturated and superheat need a real gas, with any water among its components")
        elif self.fills_in:
            found = dict(zip(("pressure", "temperature"), self._from_dew, strict=True))
            self.__dict__.update({key: value for key, value in found.items() if key not in self.given})

    def _check_humidity(self) -> None:
        if self.given.keys().isdisjoint(HUMIDITIES):
            return
        if not isinstance(self.gas.gas, RealGas):
            raise InputError("a perfect gas takes no humidity; count the water in its gas constant")
        if WATER in self.gas.gas.components:
            raise InputError("the gas holds water already; give either that amount or the humidity")
        for key in HUMIDITIES[1:]:
            if key in self.given and self.given[key] > self.temperature + 1e-9:
                raise InputError(f"{key} is above the temperature, which would make fog; lower it").about(
                    key, "temperature"
                )

    @property
    def is_at_dew(self) -> bool:
        """Whether its state is given by its dew point."""
        return self.saturated or self.superheat is not None

    @cached_property
    def _from_dew(self) -> tuple[float, float]:
        pressure, dew = dew_conditions(
            self.gas.gas, self.given.get("pressure"), self.given.get("temperature")
        )
        return pressure, dew + (self.superheat or 0.0)

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        if self.is_at_dew or "superheat" in changes or "saturated" in changes:
            changes = {**dict.fromkeys(displaced(self.given, changes)), **changes}
        return super().changed(changes, from_file)

    def suction_state(self) -> State:
        """Return its state as gas. Figures within rounding of the dew point give saturated vapour."""
        if self.is_at_dew:
            return self.unrounded_state()
        return vapour_at(self.humid_gas(), self.pressure, self.temperature)

    def unrounded_state(self) -> State:
        """Return the state of one phase at its very figures, with no search for liquid."""
        if self.is_at_dew:
            return at_pt(self.gas.gas, *self._from_dew)
        return at_pt(self.humid_gas(), float(self.pressure), float(self.temperature))

    def equilibrium_state(self) -> State:
        """Return its state where liquid is allowed, unless only rounding makes that liquid."""
        if self.is_at_dew:
            return self.unrounded_state()
        state = equilibrium_pt(self.humid_gas(), float(self.pressure), float(self.temperature))
        return rounded_to_vapour(state, self.pressure, self.temperature)

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        if self.declared["gas"].default is not REQUIRED or self.is_at_dew:  # the first inherits its suction
            return
        gas = self.gas.gas
        if self.given.keys().isdisjoint(HUMIDITIES) and _is_dry_air(gas):
            yield Assumption("relative_humidity", 0.0, "air with no humidity stated is dry")
        if self.fills_in and may_condense(gas, float(self.pressure), float(self.temperature)):
            taken = self.suction_state().temperature
            if taken > self.temperature + 1e-6:
                why = "it is within rounding of the dew point, so the vapour is taken as saturated"
                yield Assumption("temperature", q.Measure(taken, q.TEMPERATURE), why)

    def humid_gas(self) -> Gas:
        try:
            return self._with_water()
        except InputError as error:
            if self.relative_humidity is None:
                raise error.about(*self.given.keys() & HUMIDITIES, "pressure") from None
            raise InputError(
                "at {temperature} and this relative_humidity the water vapour alone would exceed the "
                "pressure of {pressure}; check the temperature and its unit, or give a dew_point instead",
                temperature=q.show(self.temperature, q.TEMPERATURE, 4),
                pressure=q.show(self.pressure, q.PRESSURE, 4),
            ).about("temperature", "relative_humidity") from None

    def _with_water(self) -> Gas:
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


def _stated(inputs: Mapping[str, Any]) -> list[str]:
    """Return which of the inputs that fix a state are set."""
    return [
        key
        for key in ("pressure", *WARMTHS)
        if inputs.get(key) is not None and (key != "saturated" or str(inputs[key]).casefold() != "false")
    ]


def displaced(given: Mapping[str, Any], changes: Mapping[str, Any]) -> list[str]:
    """Return the given inputs of a state that must go, so that it is not fixed twice after the changes.

    The pressure stays if it can, and then the word "saturated".

    >>> displaced({"temperature": 243.15, "saturated": True}, {"pressure": 2e5})
    ['temperature']
    """
    new = _stated(changes)
    order = ("pressure", "saturated", "superheat", "temperature")
    old = [key for key in order if key in _stated(given) and key not in changes]
    return old[max(2 - len(new), 0) :]


def _is_dry_air(gas: Gas) -> bool:
    is_air = (
        _AIR_OXYGEN[0] < gas.mole_fraction("oxygen") < _AIR_OXYGEN[1] and gas.mole_fraction("nitrogen") > 0.75
    )
    return is_air and WATER not in gas.components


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
