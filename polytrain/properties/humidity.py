"""Other ways to state how wet a gas is: its frost point and its wet-bulb temperature."""

from typing import Final

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.properties import water
from polytrain.properties.flash import at_pt
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER
from polytrain.properties.state import Gas

_MELTING_HEAT: Final = 333.4e3  # J/kg, and below the specific heat of ice near 0 °C (IAPWS R10-06)
_ICE_SPECIFIC_HEAT: Final = 2.1e3


def with_frost_point(gas: Gas, pressure: float, frost_point: float) -> Gas:
    """The gas's dry part with the water that saturates it over ice at this pressure and temperature.

    >>> from polytrain.properties import real_gas
    >>> round(1e6 * with_frost_point(real_gas("air"), 101325.0, 233.15).mole_fraction("water"))
    127
    """
    if frost_point > water.TRIPLE_TEMPERATURE:
        raise InputError(
            "a frost point of {frost_point} is above the melting point of ice; give it as a dew point",
            frost_point=q.show(frost_point, q.TEMPERATURE),
        )
    return _saturated_gas(gas, pressure, frost_point, True)


def frost_point(gas: Gas, pressure: float) -> float | None:
    """The temperature at which ice starts to form; None if the gas is dry, or dew forms first."""
    temperature = water.dew_point(gas, pressure, over_ice=True)
    return temperature if temperature is not None and temperature <= water.TRIPLE_TEMPERATURE + 1e-6 else None


def with_wet_bulb(gas: Gas, pressure: float, temperature: float, wet_bulb: float) -> Gas:
    """The gas's dry part with the water that gives it this thermodynamic wet-bulb temperature.

    That is where water, evaporating into it with no heat added, would saturate it.
    Below 0 °C the bulb is ice.
    """
    if wet_bulb > temperature:
        raise _impossible(wet_bulb, temperature, "is above the gas's {temperature}; lower it")
    is_ice = wet_bulb < q.ZERO_CELSIUS
    full = _saturated_gas(gas, pressure, wet_bulb, is_ice)
    bulb = water.liquid_water(pressure, max(wet_bulb, q.ZERO_CELSIUS)).enthalpy
    if is_ice:
        bulb -= _MELTING_HEAT + _ICE_SPECIFIC_HEAT * (q.ZERO_CELSIUS - wet_bulb)

    def held_heat(wet: Gas, at: float) -> float:
        """Per kilogram of dry gas, with its water counted from the bulb's: the evaporation keeps it."""
        share = wet.mass_fraction(WATER)
        return (at_pt(wet, pressure, at).enthalpy - share * bulb) / (1 - share)

    target, most = held_heat(full, wet_bulb), full.mole_fraction(WATER)
    last, last_miss = 0.0, target - held_heat(water.with_water(gas, 0.0), temperature)
    if last_miss < 0:
        raise _impossible(wet_bulb, temperature, "is below that of the dry gas at {temperature}; raise it")
    moles = most / (1 - most)  # per mole of dry gas, in which the heat is nearly linear
    for _ in range(20):
        wet = water.with_water(gas, moles / (1 + moles))
        miss = target - held_heat(wet, temperature)
        if abs(miss) < 1e-6:
            return wet
        moles, last, last_miss = max(moles - miss * (moles - last) / (miss - last_miss), 0.0), moles, miss
    raise SolveError("no humidity gives this wet-bulb temperature")


def _saturated_gas(gas: Gas, pressure: float, temperature: float, over_ice: bool) -> Gas:
    if not isinstance(gas, RealGas) or gas.components == (WATER,):
        raise InputError("a humidity needs a real gas other than steam")
    state = water.saturated(gas, pressure, temperature, over_ice)
    if state is None:
        raise InputError("at this humidity the water vapour alone would exceed the pressure; lower it")
    return state.gas


def _impossible(wet_bulb: float, temperature: float, cause: str) -> InputError:
    return InputError(
        "a wet-bulb temperature of {wet_bulb} " + cause,
        wet_bulb=q.show(wet_bulb, q.TEMPERATURE),
        temperature=q.show(temperature, q.TEMPERATURE),
    )
