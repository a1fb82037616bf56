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
from polytrain.numerics.searching import root_between
from polytrain.properties import water_content
from polytrain.properties.flash import at_pt
from polytrain.properties.polynomial import Series
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER
from polytrain.properties.state import Gas, Hints, State, is_liquid

_CRITICAL_TEMPERATURE: Final = 647.096
_CRITICAL_PRESSURE: Final = 22.064e6
# The equation of state has no liquid root much below this, so colder water keeps the enthalpy it has here.
_COLDEST_LIQUID: Final = 240.0
_COLDEST_WET_GAS: Final = 100.0
# Below these, the liquid's root starts so near that one call of the equation of state is mostly enough.
_USUAL_WATER_BELOW: Final = 420.0
_USUAL_PRESSURE_BELOW: Final = 1e7
_STIFFENING: Final = 2.6e-3  # half of d ln(dp/dρ)/dρ near room temperature, in m³/kg
SCREEN: Final = 0.98  # of `most_humidity`, below which no water condenses
_LEAST_ENHANCEMENT: Final = 0.1  # a dense hydrocarbon holds at least this share of what an ideal gas does
_DEW_STEP: Final = 0.5  # K; the least step down towards a dew point, so a narrower wet range can be missed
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


def humidity_at_frost(pressure: float, temperature: float) -> float:
    """The relative humidity, over supercooled water, of a gas at its frost point."""
    return _ice_fugacity(pressure, temperature) / max(_liquid_fugacity(pressure, temperature), 1e-300)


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
    """The fugacity that CoolProp gives the water in air, or in its components, at saturation."""
    correction: float = sum(map(mul, AIR_CORRECTION, air_correction_terms(gas, density, temperature)))
    condensed = _ice_fugacity(pressure, temperature) if over_ice else _liquid_fugacity(pressure, temperature)
    return condensed * math.exp(-correction)


def saturated_concentration(pressure: float, temperature: float, over_ice: bool = False) -> float:
    """The water in mol/m³ over its liquid at this pressure, in a gas that has no effect on it."""
    condensed = _ice_fugacity(pressure, temperature) if over_ice else _liquid_fugacity(pressure, temperature)
    valid = max(temperature, TRIPLE_TEMPERATURE)
    departure = _SATURATED_COEFFICIENT.at(valid) * water_content.vapour_compressibility(
        valid, vapour_pressure(valid)
    )
    return condensed / (departure * q.MOLAR_GAS_CONSTANT * temperature)


def _correlated_miss(gas: Gas, density: float, pressure: float, temperature: float, over_ice: bool) -> float:
    """The logarithm of the water that `water_content` lets the gas hold, over what it holds."""
    held = gas.mole_fraction(WATER) * density / gas.molar_mass
    unaffected = saturated_concentration(pressure, temperature, over_ice)
    return math.log(unaffected / held) + water_content.log_attraction(gas, density, temperature)


def log_saturation(gas: Gas, density: float, pressure: float, temperature: float, own_log: float) -> float:
    """A flash's next ln(water fraction); `own_log` is CoolProp's ln of the fugacity over that fraction."""
    weight, found = water_content.weight(gas), 0.0
    if weight < 1:
        found = (1 - weight) * (math.log(saturating_fugacity(gas, density, pressure, temperature)) - own_log)
    if weight:
        miss = _correlated_miss(gas, density, pressure, temperature, False)
        found += weight * (miss + math.log(gas.mole_fraction(WATER)))
    return found


def _miss(gas: RealGas, density: float, pressure: float, temperature: float, over_ice: bool) -> float:
    """How far a gas is from saturation, in ln(water fraction)."""
    weight, miss = water_content.weight(gas), 0.0
    if weight < 1:
        target = saturating_fugacity(gas, density, pressure, temperature, over_ice)
        miss = (1 - weight) * math.log(target / gas.fugacities(density, temperature, (WATER,))[0])
    return miss + weight * _correlated_miss(gas, density, pressure, temperature, over_ice) if weight else miss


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
        miss = _miss(wet, state.density, pressure, temperature, over_ice)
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
    """Partial over vapour pressure of water: the relative humidity of an ideal gas."""
    if len(gas.components) == 1 or WATER not in gas.components or temperature >= _CRITICAL_TEMPERATURE:
        return 0.0
    return gas.mole_fraction(WATER) * pressure / max(vapour_pressure(temperature), 1e-300)


def _least_enhancement(gas: Gas, pressure: float) -> float:
    return max(1 - 2 * pressure * water_content.crowding(gas), _LEAST_ENHANCEMENT)


def most_humidity(gas: Gas, pressure: float, temperature: float) -> float:
    """A quick bound above the relative humidity. Air holds more than an ideal gas, but propane less."""
    ratio = ideal_saturation_ratio(gas, pressure, temperature)
    if not ratio or not water_content.weight(gas):
        return ratio
    return ratio / _least_enhancement(gas, pressure)


def may_condense(gas: Gas, pressure: float, temperature: float) -> bool:
    """False where a mixture surely drops no water."""
    return most_humidity(gas, pressure, temperature) > SCREEN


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
    if water_content.weight(gas):
        return _highest_dew_point(gas, pressure, over_ice)
    temperature = _rough_boiling_point(fraction * pressure)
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
        temperature = min(temperature + miss / _log_slope(temperature, over_ice), _CRITICAL_TEMPERATURE)
    return None


def _rough_boiling_point(pressure: float) -> float:
    return min(1 / (1 / 373.15 - math.log(pressure / 101325) / 5200), 600.0)


def _log_slope(temperature: float, over_ice: bool) -> float:
    line = sublimation_pressure if over_ice and temperature < TRIPLE_TEMPERATURE else vapour_pressure
    return math.log(line(temperature) / line(temperature - 0.01)) / 0.01


def _highest_dew_point(gas: Gas, pressure: float, over_ice: bool) -> float | None:
    """By steps down from where it is surely dry: near its critical point CO2 holds more again as it cools."""
    fraction = gas.mole_fraction(WATER)

    def miss(temperature: float) -> float:
        try:
            state = saturated(gas, pressure, temperature, over_ice and temperature < TRIPLE_TEMPERATURE)
        except SolveError:
            return 1.0
        if state and is_liquid(state):
            return 1.0  # ends the search, as water would
        return math.log(fraction / _held_fraction(state, pressure, temperature))

    warm = _rough_boiling_point(fraction * pressure / _least_enhancement(gas, pressure))
    while (gap := miss(warm)) >= 0:
        warm += 10 * _DEW_STEP
        if warm > _CRITICAL_TEMPERATURE:
            return None
    cold = warm
    while gap < 0:
        warm, cold = cold, cold - max(min(-gap / _log_slope(cold, over_ice), cold / 20), _DEW_STEP)
        gap = miss(cold)
    found = root_between(miss, cold, warm, 1e-9)
    return found if abs(miss(found)) < 1e-6 else None
