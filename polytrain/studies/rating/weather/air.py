"""Outdoor air: its humidity from a dew point or a wet bulb, and its pressure at a height.

An altimeter setting is brought to the site by the standard atmosphere, and a sea-level pressure by the
hypsometric equation at the report's temperature. The wet bulb is the thermodynamic one, by the
psychrometric equations of the ASHRAE Handbook.
"""

import math

from polytrain import quantities as q
from polytrain.numerics.searching import root_between
from polytrain.properties.water import sublimation_pressure, vapour_pressure

_MOLAR_MASSES = 0.621945  # water's over dry air's
_GAS_CONSTANT, _LAPSE, _STANDARD_TEMPERATURE = 287.053, 0.0065, 288.15  # of ISO 2533's atmosphere


def humidity_at_dew_point(temperature: float, dew_point: float) -> float:
    """Return the relative humidity. As weather services do, it is taken over liquid water below 0 °C too."""
    return vapour_pressure(dew_point) / vapour_pressure(temperature)


def humidity_at_wet_bulb(temperature: float, wet_bulb: float, pressure: float) -> float:
    """Return the relative humidity, by the psychrometric equations of the ASHRAE Handbook, Fundamentals."""
    dry, wet = temperature - q.ZERO_CELSIUS, wet_bulb - q.ZERO_CELSIUS
    full = vapour_pressure(wet_bulb) if wet >= 0 else sublimation_pressure(wet_bulb)
    latent, bulb_heat = (2501.0, 4.186) if wet >= 0 else (2830.0, 2.1)  # kJ/kg and kJ/(kg K); water or ice
    gained = (latent - (bulb_heat - 1.86) * wet) * _MOLAR_MASSES * full / (pressure - full)
    ratio = (gained - 1.006 * (dry - wet)) / (latent + 1.86 * dry - bulb_heat * wet)
    return pressure * ratio / (_MOLAR_MASSES + ratio) / vapour_pressure(temperature)


def wet_bulb(temperature: float, humidity: float, pressure: float) -> float:
    """Return the thermodynamic wet-bulb temperature.

    >>> round(wet_bulb(303.15, 0.5, 101325.0) - 273.15, 1)
    22.0
    """
    return root_between(
        lambda bulb: humidity_at_wet_bulb(temperature, bulb, pressure) - humidity,
        temperature - 50,
        temperature + 1,  # an iced bulb in air that is saturated over water is the warmer
        1e-7,
    )


def standard_ratio(height: float) -> float:
    """Return the standard atmosphere's pressure at a height over that at sea level.

    >>> round(101325 * standard_ratio(1000.0))
    89875
    """
    return math.pow(1 - _LAPSE * height / _STANDARD_TEMPERATURE, q.GRAVITY / (_GAS_CONSTANT * _LAPSE))


def pressure_above(pressure: float, rise: float, temperature: float) -> float:
    """Return the pressure so much higher up, where the air has this temperature: the hypsometric equation."""
    return pressure * math.exp(-q.GRAVITY * rise / (_GAS_CONSTANT * (temperature + _LAPSE * rise / 2)))
