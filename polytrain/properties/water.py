"""Water in a gas: humidity, saturation and condensation.

The liquid is pure water in equilibrium with the real gas, on the same enthalpy reference. Below
0 °C it is supercooled, as in weather data; ice enters only where `over_ice` asks for it.
"""

import math
from functools import cache
from operator import mul
from typing import Final, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, LiquidError, SolveError
from polytrain.properties.flash import at_pt
from polytrain.properties.polynomial import Series
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER
from polytrain.properties.state import Gas, Hints, State

_CRITICAL_TEMPERATURE: Final = 647.096
_CRITICAL_PRESSURE: Final = 22.064e6
_COLDEST_LIQUID: Final = 240.0  # the equation of state has no liquid root much below this
_COLDEST_WET_GAS: Final = 100.0
# Below these, the liquid's root starts so near that one call of the equation of state is mostly enough.
_USUAL_WATER_BELOW: Final = 420.0
_USUAL_PRESSURE_BELOW: Final = 1e7
_STIFFENING: Final = 2.6e-3  # half of d ln(dp/dρ)/dρ near room temperature, in m³/kg
SCREEN: Final = 0.98  # of the ideal saturation ratio, below which no water condenses
TRIPLE_TEMPERATURE: Final = 273.16
_TRIPLE_PRESSURE: Final = 611.657
_ICE_DENSITY: Final = 920.0
# Fitted to CoolProp's humid-air functions by validation/humid_air.py, over the ranges that follow.
AIR_CORRECTION = (0.02461, 0.15355, 0.06018, 0.05051, -0.11781, 0.00063, -0.01376, -0.00312)
_FITTED_TEMPERATURES = (193.0, 473.0)
_FITTED_DENSITY: Final = 7.0  # kmol/m³
_SATURATED: Final = 1e-9  # miss in ln(fugacity) at which a state is taken
_LAST_STEP: Final = 1e-7  # the same for a fraction, which still takes that step
# A hint holds for a gas that is this near to ideal, in ln(water fraction), and within this ln T; assumed.
_MILD_ENHANCEMENT: Final = 0.1
_NEAR_TEMPERATURE: Final = 0.1


class Cooled(NamedTuple):
    """A gas after cooling: what stays vapour, and the liquid water as a share of the mass."""

    vapour: State
    liquid: State | None
    liquid_fraction: float

    @property
    def enthalpy(self) -> float:
        """Of both phases, per kilogram of the gas that entered."""
        if self.liquid is None:
            return self.vapour.enthalpy
        return self.vapour.enthalpy + self.liquid_fraction * (self.liquid.enthalpy - self.vapour.enthalpy)


def vapour_pressure(temperature: float) -> float:
    """Saturation pressure of pure water in Pa (Wagner and Pruss 1993).

    >>> round(vapour_pressure(373.1243))
    101325
    """
    x = max(1 - temperature / _CRITICAL_TEMPERATURE, 0.0)
    root, cube = math.sqrt(x), x * x * x
    series = x * (-7.85951783 + 1.84408259 * root) + cube * (
        -11.7866497 + 22.6807411 * root - 15.9618719 * x + 1.80122502 * cube * x * root
    )
    return _CRITICAL_PRESSURE * math.exp(series * _CRITICAL_TEMPERATURE / temperature)


def sublimation_pressure(temperature: float) -> float:
    """Vapour pressure of ice in Pa (Wagner, Riethmann, Feistel and Harvey 2011).

    >>> round(sublimation_pressure(230.0), 4)
    8.9474
    """
    x = temperature / TRIPLE_TEMPERATURE
    series = -21.2144006 * math.pow(x, 0.00333333333) + 27.3203819 * math.pow(x, 1.20666667)
    return _TRIPLE_PRESSURE * math.exp((series - 6.1059813 * math.pow(x, 1.70333333)) / x)


@cache
def _water() -> RealGas:
    return RealGas({WATER: 1.0})


def _rough_density(temperature: float) -> float:
    return max(1003.0 - 0.0036 * (temperature - 277.0) ** 2 * (1.0 if temperature < 373 else 0.85), 700.0)


def liquid_water(pressure: float, temperature: float) -> State:
    """The state of liquid water."""
    temperature = max(temperature, _COLDEST_LIQUID)
    if not (TRIPLE_TEMPERATURE < temperature < _USUAL_WATER_BELOW and pressure < _USUAL_PRESSURE_BELOW):
        return _liquid_root(pressure, temperature, _rough_density(temperature))
    squeeze = (pressure - vapour_pressure(temperature)) / _SATURATED_STIFFNESS.at(temperature)
    start = _SATURATED_DENSITY.at(temperature) + squeeze * (1 - _STIFFENING * squeeze)
    return _liquid_root(pressure, temperature, start)


def _liquid_root(pressure: float, temperature: float, density: float) -> State:
    for _ in range(40):
        state = _water().at_density(density, temperature)
        step = (pressure - state.pressure) / state.dp_ddensity
        if abs(step) < 1e-8 * density:
            return state.nudged(step, 0.0, pressure)
        density += step
    raise SolveError(
        "water is not liquid at {pressure} and {temperature}",
        pressure=q.show(pressure, q.PRESSURE),
        temperature=q.show(temperature, q.TEMPERATURE),
    )


def _saturated_liquid(temperature: float) -> State:
    return _liquid_root(vapour_pressure(temperature), temperature, _rough_density(temperature))


def _saturated_coefficient(temperature: float) -> float:
    """The fugacity of the saturated liquid over its pressure."""
    liquid = _saturated_liquid(temperature)
    # From the Gibbs energy against a dilute vapour: the liquid's own pressure is too noisy to use.
    dilute = _water().at_density(1e-9, temperature)
    gibbs = liquid.enthalpy - dilute.enthalpy - temperature * (liquid.entropy - dilute.entropy)
    return dilute.pressure * math.exp(gibbs * dilute.density / dilute.pressure) / liquid.pressure


_SATURATED_COEFFICIENT: Final = Series(_saturated_coefficient, 2e-8)
_SATURATED_DENSITY: Final = Series(lambda temperature: _saturated_liquid(temperature).density, 1e-7)
_SATURATED_STIFFNESS: Final = Series(lambda temperature: _saturated_liquid(temperature).dp_ddensity, 1e-4)


def _liquid_fugacity(pressure: float, temperature: float) -> float:
    saturation, valid = vapour_pressure(temperature), max(temperature, _COLDEST_LIQUID)
    poynting = (pressure - saturation) / (_SATURATED_DENSITY.at(valid) * _water().gas_constant * temperature)
    return saturation * _SATURATED_COEFFICIENT.at(valid) * math.exp(min(poynting, 50.0))


def _ice_fugacity(pressure: float, temperature: float) -> float:
    own = sublimation_pressure(temperature)
    return own * math.exp(min((pressure - own) / (_ICE_DENSITY * _water().gas_constant * temperature), 50.0))


def air_correction_terms(gas: Gas, density: float, temperature: float) -> list[float]:
    """What the coefficients of AIR_CORRECTION multiply, to add to ln of the water's fugacity.

    CoolProp's mixture model binds water too strongly to nitrogen and oxygen. The terms are those of a
    virial series in the density of these two, so they vanish in other gases and at low pressure.
    """
    air = (gas.mole_fraction("nitrogen") + gas.mole_fraction("oxygen")) * density / gas.molar_mass / 1000
    wet = gas.mole_fraction(WATER)
    cold = 300 / max(_FITTED_TEMPERATURES[0], min(temperature, _FITTED_TEMPERATURES[1])) - 1
    first, second = air * (1 - wet), air * min(air, _FITTED_DENSITY)
    square = cold * cold
    return [
        first,
        first * cold,
        first * square,
        first * square * cold,
        first * wet,
        second,
        second * cold,
        second * square,
    ]


def saturating_fugacity(
    gas: Gas, density: float, pressure: float, temperature: float, over_ice: bool = False
) -> float:
    """The fugacity that CoolProp gives the water in this gas when it is saturated."""
    correction: float = sum(map(mul, AIR_CORRECTION, air_correction_terms(gas, density, temperature)))
    condensed = _ice_fugacity(pressure, temperature) if over_ice else _liquid_fugacity(pressure, temperature)
    return condensed * math.exp(-correction)


def with_water(gas: Gas, mole_fraction: float) -> RealGas:
    """The gas's dry part with this mole fraction of water."""
    components = gas.components
    if mole_fraction > 0 and len(components) > 1 and WATER in components:
        place = components.index(WATER)
        fractions = list(gas.mole_fractions)
        fractions[place] = 0.0
        fractions[place] = sum(fractions) * mole_fraction / (1 - mole_fraction)
        return RealGas.in_order(components, fractions)
    amounts = dict(zip(components, gas.mole_fractions, strict=True))
    amounts.pop(WATER, None)
    amounts[WATER] = sum(amounts.values()) * mole_fraction / (1 - mole_fraction)
    return RealGas(amounts)


def saturated(gas: Gas, pressure: float, temperature: float, over_ice: bool = False) -> State | None:
    """The gas's dry part saturated with water, or None where water boils."""
    return _saturation(gas, pressure, temperature, over_ice, _SATURATED, {}, "")[0]


def saturation_fraction(gas: Gas, pressure: float, temperature: float, hints: Hints | None = None) -> float:
    """The most water, as a mole fraction, that the gas can hold; above 1 where water boils."""
    hints = {} if hints is None else hints
    return _saturation(gas, pressure, temperature, False, _LAST_STEP, hints, "saturation")[1]


def _saturation(
    gas: Gas, pressure: float, temperature: float, over_ice: bool, tolerance: float, hints: Hints, name: str
) -> tuple[State | None, float]:
    """Secant steps in ln(water fraction): the last state, and the fraction that one more step gives."""
    ideal = vapour_pressure(temperature) / pressure
    if temperature >= _CRITICAL_TEMPERATURE or ideal >= 0.999:
        return None, max(ideal, 0.999)
    if temperature < _COLDEST_WET_GAS:
        raise LiquidError(
            "at {temperature} the water in the gas is ice; raise the temperature",
            temperature=q.show(temperature, q.TEMPERATURE),
        )
    guess, slope, molar_density, last, last_miss = math.log(ideal), 1.0, 0.0, 0.0, 0.0
    hint = hints.get(name)
    if hint and abs(temperature / hint[0] - 1) < _NEAR_TEMPERATURE:
        enhancement = hint[2] * pressure / hint[1]
        if abs(enhancement) < _MILD_ENHANCEMENT and guess + enhancement < guess / 2:
            guess, slope, molar_density = guess + enhancement, hint[3], hint[4] * pressure / temperature
    for count in range(40):
        wet = with_water(gas, math.exp(guess))
        state = at_pt(wet, pressure, temperature, molar_density * wet.molar_mass)
        molar_density = state.density / wet.molar_mass
        target = saturating_fugacity(wet, state.density, pressure, temperature, over_ice)
        miss = math.log(target / wet.fugacities(state.density, temperature, (WATER,))[0])
        if count and abs(last_miss) > _LAST_STEP:
            slope = min(max((last_miss - miss) / (guess - last), 0.3), 3.0)
        last, last_miss, guess = guess, miss, min(guess + miss / slope, guess / 2)
        if abs(miss) < tolerance:
            concentration = molar_density * temperature / pressure
            hints[name] = temperature, pressure, guess - math.log(ideal), slope, concentration
            return state, math.exp(guess)
    raise SolveError(
        "no water saturation was found at {pressure} and {temperature}",
        pressure=q.show(pressure, q.PRESSURE),
        temperature=q.show(temperature, q.TEMPERATURE),
    )


def _held_fraction(state: State | None, pressure: float, temperature: float) -> float:
    return state.gas.mole_fraction(WATER) if state else max(vapour_pressure(temperature) / pressure, 0.999)


def humidified(gas: Gas, pressure: float, temperature: float, relative_humidity: float) -> Gas:
    """The gas with this share of the water that would saturate it; 1 at its dew point."""
    if relative_humidity == 0:
        return gas
    fraction = relative_humidity * saturation_fraction(gas, pressure, temperature)
    if fraction >= 0.999:
        raise InputError("at this humidity the water vapour alone would exceed the pressure; lower it")
    return with_water(gas, fraction)


def ideal_saturation_ratio(gas: Gas, pressure: float, temperature: float) -> float:
    """Partial over vapour pressure of water. Real gas holds more water, so below 1 nothing condenses."""
    if len(gas.components) == 1 or WATER not in gas.components or temperature >= _CRITICAL_TEMPERATURE:
        return 0.0
    return gas.mole_fraction(WATER) * pressure / max(vapour_pressure(temperature), 1e-300)


def may_condense(gas: Gas, pressure: float, temperature: float) -> bool:
    """False where a mixture surely drops no water."""
    return ideal_saturation_ratio(gas, pressure, temperature) > SCREEN


def relative_humidity(state: State) -> float:
    """The water mole fraction over that at saturation."""
    if not ideal_saturation_ratio(state.gas, state.pressure, state.temperature):
        return 0.0
    return state.gas.mole_fraction(WATER) / saturation_fraction(state.gas, state.pressure, state.temperature)


def cool(gas: Gas, pressure: float, temperature: float, hints: Hints | None = None) -> Cooled:
    """The gas at a pressure and temperature, with the water that it cannot hold as liquid."""
    if may_condense(gas, pressure, temperature):
        hints = {} if hints is None else hints
        vapour = _saturation(gas, pressure, temperature, False, _SATURATED, hints, "condensation")[0]
        if vapour is not None:
            held = vapour.gas.mass_fraction(WATER)
            liquid_fraction = (gas.mass_fraction(WATER) - held) / (1 - held)
            if liquid_fraction > 0:
                return Cooled(vapour, liquid_water(pressure, temperature), liquid_fraction)
    return Cooled(at_pt(gas, pressure, temperature), None, 0.0)


def dew_point(gas: Gas, pressure: float, over_ice: bool = False) -> float | None:
    """The temperature at which water starts to condense; None if the gas is dry or liquefies first."""
    fraction = gas.mole_fraction(WATER)
    if not 0 < fraction < 1:
        return None
    temperature = min(1 / (1 / 373.15 - math.log(fraction * pressure / 101325) / 5200), 600.0)
    for _ in range(40):
        try:
            state = saturated(gas, pressure, temperature, over_ice and temperature < TRIPLE_TEMPERATURE + 1)
        except SolveError:
            return None
        critical = gas.critical_point()
        if state and temperature < critical.temperature and state.density > critical.density:
            return None
        miss = math.log(fraction / _held_fraction(state, pressure, temperature))
        if abs(miss) < 1e-8:
            return temperature
        line = sublimation_pressure if over_ice and temperature < TRIPLE_TEMPERATURE else vapour_pressure
        slope = math.log(line(temperature) / line(temperature - 0.01)) / 0.01
        temperature = min(temperature + miss / slope, _CRITICAL_TEMPERATURE)
    return None
