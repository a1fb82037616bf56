"""The heat that a gas gives up as it cools at constant pressure."""

import math
from bisect import bisect_left
from typing import Final, NamedTuple

from polytrain.correlations.heat_transfer import counterflow_conductance, latent_heat_of_water
from polytrain.errors import InputError
from polytrain.numerics.searching import root_between
from polytrain.properties import (
    State,
    as_gas,
    at_ph,
    at_pt,
    dew_temperature,
    equilibrium_ph,
    equilibrium_pt,
    phases_of,
    water,
    water_content,
)
from polytrain.properties.species import WATER
from polytrain.properties.state import Hints
from polytrain.properties.volatility import may_condense

_STEPS_DRY, _STEPS_DENSE, _STEPS_WET = 6, 32, 5
_STEPS_CONDENSING: Final = 12
_STEPS_WALL: Final = 8
_INTERVAL: Final = 20.0  # K between the temperatures at which saturation is worked out
_DENSE_INTERVAL: Final = 5.0
_PAST_CRITICAL: Final = 1.15  # reduced temperature from which warmer gas always holds more water; assumed
_STEPS_STEAM: Final = 32
# With more water than either of these, the gas has no vapour state at the coolant's temperature; assumed.
_STEAM_FRACTION: Final = 0.5
_STEAM_PRESSURE: Final = 1e5
_BOILING_RANGE: Final = 1e-3  # K, over which a pure fluid's latent heat is spread
_DENSE: Final = 0.3  # reduced pressure above which cp may peak between the ends
_BEND: Final = 0.01  # departure of cp from a straight line at which a piece of the curve is halved
_MOST_HALVINGS: Final = 7
_NEAREST_APPROACH: Final = -30.0  # logarithm of the outlet's approach over the inlet's
_NEAR_TRIAL: Final = 0.1  # in that logarithm: how far from a hint a search may start by it; assumed


class _Node(NamedTuple):
    temperature: float
    enthalpy: float
    cp: float


class CoolingCurve:
    """Sensible and latent heat against temperature, from the gas inlet down to the coolant's supply.

    A few calls of the equation of state fix it, so that the search for the outlet needs none.
    """

    def __init__(self, hot: State, coolant_temperature: float, hints: Hints | None = None):
        self._hot, self._cold = hot, coolant_temperature
        ends = sorted([_Node(hot.temperature, hot.enthalpy, hot.cp), self._exact(coolant_temperature)])
        self._nodes = [ends[0], *self._between(ends[0], ends[1], _MOST_HALVINGS), ends[1]]
        self._temperatures = [node.temperature for node in self._nodes]
        self._steps = _STEPS_DENSE if is_dense(hot) else _STEPS_DRY
        self._water = hot.gas.mole_fraction(WATER)
        self._saturation_per_pascal, self._dew_point = 0.0, 0.0
        self._wall_temperatures: list[float] = []  # of the gas, rising; empty while no wall is wet
        self._wall_liquids: list[float] = []  # the share of its mass that has condensed by then
        cooling = hot.temperature > coolant_temperature
        self._enhancements: list[float] = []  # logarithms, at even steps up from the coolant's temperature
        self._interval = _DENSE_INTERVAL if is_dense(hot) else _INTERVAL
        if cooling and water.most_humidity(hot.gas, hot.pressure, coolant_temperature) > 1:
            held = water.saturation_fraction(hot.gas, hot.pressure, coolant_temperature, hints)
            self._saturation_per_pascal = held / water.vapour_pressure(coolant_temperature)
            onset = self._varying_onset() if water_content.weight(hot.gas) else self._onset()
            self._dew_point = min(onset, hot.temperature)

    def _varying_onset(self) -> float:
        """For gases other than air, whose water is not in step with the vapour pressure."""
        gas, pressure, inlet = self._hot[:3]
        temperature, wettest = self._cold, 0.0
        hints: Hints = {}
        while True:
            held = water.saturation_fraction(gas, pressure, temperature, hints)
            self._enhancements.append(
                math.log(held / water.vapour_pressure(temperature) / self._saturation_per_pascal)
            )
            if held < self._water:
                wettest = temperature
            elif temperature > _PAST_CRITICAL * gas.critical_point().temperature or not is_dense(self._hot):
                break
            if temperature >= inlet:
                break
            temperature += self._interval
        if not wettest or wettest == temperature:
            return wettest
        return root_between(
            lambda at: math.log(self._held(at) / self._water), wettest, wettest + self._interval
        )

    def _held(self, temperature: float) -> float:
        """The mole fraction of water that saturates the gas."""
        held, logs = self._saturation_per_pascal * water.vapour_pressure(temperature), self._enhancements
        if len(logs) < 2:
            return held
        place = (temperature - self._cold) / self._interval
        low = min(max(int(place), 0), len(logs) - 2)
        return held * math.exp(logs[low] + (place - low) * (logs[low + 1] - logs[low]))

    def _exact(self, temperature: float) -> _Node:
        state = at_pt(self._hot.gas, self._hot.pressure, temperature)
        return _Node(temperature, state.enthalpy, state.cp)

    def _between(self, low: _Node, high: _Node, halvings: int) -> list[_Node]:
        span = high.temperature - low.temperature
        if not halvings or span < 0.01:
            return []
        secant = (high.enthalpy - low.enthalpy) / span
        bend = abs((low.cp + high.cp) / (2 * secant) - 1) / _BEND
        if bend <= 1:
            return []
        # A new node starts on the cubic and moves to its exact place, so that adding it makes no step.
        weight, temperature = min(bend - 1, 1.0), low.temperature + span / 2
        exact = self._exact(temperature)
        enthalpy, cp = _cubic(low, high, temperature), 1.5 * secant - (low.cp + high.cp) / 4
        middle = _Node(
            temperature, enthalpy + weight * (exact.enthalpy - enthalpy), cp + weight * (exact.cp - cp)
        )
        return [*self._between(low, middle, halvings - 1), middle, *self._between(middle, high, halvings - 1)]

    def _onset(self) -> float:
        target, temperature = math.log(self._water / self._saturation_per_pascal), self._cold
        for _ in range(12):
            here = math.log(water.vapour_pressure(temperature))
            if abs(target - here) < 1e-13:
                break
            temperature += (
                (target - here) * 1e-3 / (here - math.log(water.vapour_pressure(temperature - 1e-3)))
            )
        return temperature

    def _sensible(self, temperature: float) -> float:
        index = min(max(bisect_left(self._temperatures, temperature), 1), len(self._nodes) - 1)
        return self._hot.enthalpy - _cubic(self._nodes[index - 1], self._nodes[index], temperature)

    def _liquid(self, temperature: float) -> float:
        """The share of the mass that is liquid in equilibrium."""
        if temperature >= self._dew_point:
            return 0.0
        held = self._held(temperature)
        return max(self._hot.gas.mass_fraction(WATER) * (1 - held / self._water) / (1 - held), 0.0)

    def _latent(self, temperature: float) -> float:
        return self._condensed(temperature) * latent_heat_of_water(temperature)

    def _condensed(self, temperature: float) -> float:
        """The same, or what a cold wall has taken out if that is more."""
        temperatures, balanced = self._wall_temperatures, self._liquid(temperature)
        if not temperatures:
            return balanced
        above = min(max(bisect_left(temperatures, temperature), 1), len(temperatures) - 1)
        share = (temperatures[above] - temperature) / (temperatures[above] - temperatures[above - 1])
        warmer = self._wall_liquids[above]
        return max(warmer + share * (self._wall_liquids[above - 1] - warmer), balanced)

    def _points(self, outlet: float) -> list[tuple[float, float, float]]:
        inlet, onset = self._hot.temperature, max(self._dew_point, outlet)
        # The steps shorten towards the cold end, where most of the surface is.
        dry = [onset + (inlet - onset) * (step / self._steps) ** 2 for step in range(self._steps, -1, -1)]
        points = [(t, self._sensible(t), self._latent(t) if self._wall_temperatures else 0.0) for t in dry]
        if onset > outlet:
            wet = [outlet + (onset - outlet) * step / _STEPS_WET for step in reversed(range(_STEPS_WET))]
            points += [(t, self._sensible(t), self._latent(t)) for t in wet]
        return points

    def wall_condensate(self, outlet: float) -> float:
        """Return the share of the mass that a cold wall has condensed beyond the outlet's equilibrium."""
        return self._condensed(outlet) - self._liquid(outlet) if self._wall_temperatures else 0.0

    def mean_cp(self, outlet: float) -> tuple[float, float]:
        """Return the heat given up for each kelvin down to this outlet, and the latent share of it."""
        fall = self._hot.temperature - outlet
        if abs(fall) < 1e-5:
            return self._hot.cp, 0.0
        _, sensible, latent = self._points(outlet)[-1]
        return (sensible + latent) / fall, latent / (sensible + latent)

    def condense_on_wall(self, outlet: float, warming: float, gas_share: float) -> None:
        """Add the water that condenses where the wall is below the dew point, though the gas is above it.

        Heat and water cross the gas film alike (Lewis's relation), so over each step the gas moves on a
        straight line towards saturation at the wall.
        """
        inlet = self._hot.temperature
        if not self._dew_point or inlet - outlet < 1e-3:
            return
        span, heat = inlet - outlet, self._sensible(outlet)
        path = [outlet + span * (step / _STEPS_WALL) ** 2 for step in range(_STEPS_WALL + 1)]
        before = [self._condensed(temperature) for temperature in path]
        liquids = [self._liquid(inlet)]
        for index in range(_STEPS_WALL, 0, -1):
            start, end, condensed = path[index], path[index - 1], liquids[-1]
            gas = (start + end) / 2
            latent = (before[0] - (before[index] + before[index - 1]) / 2) * latent_heat_of_water(outlet)
            coolant = self._cold + warming * (heat - self._sensible(gas) + latent)
            if coolant < min(gas, self._dew_point):
                wall = self._wall(gas, coolant, max(condensed, self._liquid(gas)), gas_share)
                condensed += max(self._liquid(wall) - condensed, 0.0) * min((start - end) / (start - wall), 1)
            liquids.append(max(condensed, self._liquid(end)))
        liquids.reverse()
        self._wall_temperatures, self._wall_liquids = path, liquids

    def _wall(self, gas: float, coolant: float, condensed: float, gas_share: float) -> float:
        """The temperature at which the surface passes on the sensible and latent heat that it gets."""
        dry = coolant + (1 - gas_share) * (gas - coolant)
        if self._liquid(dry) <= condensed:
            return dry
        per_liquid = (1 - gas_share) * latent_heat_of_water(dry) / self._hot.cp
        return root_between(
            lambda wall: wall - dry - per_liquid * (self._liquid(wall) - condensed),
            dry,
            min(gas, self._dew_point),
            1e-7,
        )

    def conductance(self, outlet: float, warming: float, gas_share: float) -> float:
        """UA per unit of gas flow for this outlet; `warming` is the coolant's rise per J/kg of the gas."""
        return counterflow_conductance(self._points(outlet), self._cold, warming, gas_share)

    def outlet_temperature(
        self, conductance: float, warming: float, gas_share: float, hints: Hints | None = None
    ) -> float:
        """The outlet for this UA per unit of gas flow."""
        span = self._hot.temperature - self._cold
        if abs(span) < 1e-6:
            return self._cold + span * math.exp(-conductance / self._hot.cp)
        # The UA needed is nearly linear in the logarithm of the approach: secant steps within a bracket.
        low, high, last, last_miss = _NEAREST_APPROACH, 0.0, 0.0, -1.0
        trial = max(-conductance / (self._hot.cp + conductance * warming * self._hot.cp), low)
        hint, first, slope = (hints or {}).get("outlet"), trial, 0.0
        if hint and abs(trial - hint[0]) < _NEAR_TRIAL:
            trial, slope = max(min(trial + hint[1], trial / 2), low), hint[2]
        for count in range(200):
            miss = self.conductance(self._cold + span * math.exp(trial), warming, gas_share) / conductance - 1
            low, high = (trial, high) if miss > 0 else (low, trial)
            step = math.inf
            if math.isfinite(miss):
                if slope < 0 and not count:
                    step = -miss / slope
                elif miss != last_miss:
                    step = miss * (last - trial) / (miss - last_miss)
                    slope = -miss / step if step and abs(miss - last_miss) > 1e-9 else slope
                last, last_miss = trial, miss
            if abs(miss) < 1e-13 or (high - low) * math.exp(high) < 1e-14:
                break
            if abs(miss) < 1e-9 and abs(step) < 1e-9:
                trial += step
                break
            trial = trial + step if low < trial + step < high else max((low + high) / 2, 2 * high - 1)
        if hints is not None:
            hints["outlet"] = first, trial - first, slope
        return self._cold + span * math.exp(trial)


class CondensingCurve(CoolingCurve):
    """The same for a gas that drops more than a little water: straight pieces between equilibrium states."""

    def __init__(self, hot: State, coolant_temperature: float, coldest: State):
        self._hot, self._cold, span = hot, coolant_temperature, hot.temperature - coldest.temperature
        self._wall_temperatures = []
        temperatures = [
            coldest.temperature + span * (step / _STEPS_CONDENSING) ** 2
            for step in range(1, _STEPS_CONDENSING)
        ]
        if len(hot.gas.components) == 1 and (boiling := dew_temperature(hot.gas, hot.pressure)):
            temperatures += [
                t for t in (boiling - _BOILING_RANGE, boiling) if coldest.temperature < t < hot.temperature
            ]
        steamy = is_steamy(hot) and phases_of(coldest).liquid is None
        if steamy:  # most of it condenses just below the dew point
            dew = min(dew_temperature(hot.gas, hot.pressure) or hot.temperature, hot.temperature)
            below = [
                dew - (dew - coldest.temperature) * (step / _STEPS_STEAM) ** 3 for step in range(_STEPS_STEAM)
            ]
            temperatures += [t for t in below if coldest.temperature < t < hot.temperature]
        states = [coldest]
        for temperature in sorted(set(temperatures)):
            states.append(equilibrium_pt(hot.gas, hot.pressure, temperature, states[-1]))
        self._temperatures = [state.temperature for state in (*states, hot)]
        self._latents = [
            (state.liquid_fraction - hot.liquid_fraction) * latent_heat_of_water(state.temperature)
            if steamy
            else 0.0
            for state in (*states, hot)
        ]
        self._heats = [hot.enthalpy - state.enthalpy for state in (*states, hot)]

    def condense_on_wall(self, outlet: float, warming: float, gas_share: float) -> None:
        """Its states are those of equilibrium, whatever the wall."""

    def _points(self, outlet: float) -> list[tuple[float, float, float]]:
        temperatures, heats, latents = self._temperatures, self._heats, self._latents
        above = min(max(bisect_left(temperatures, outlet), 1), len(temperatures) - 1)
        share = (temperatures[above] - outlet) / (temperatures[above] - temperatures[above - 1])
        passed = [
            (temperatures[i], heats[i] - latents[i], latents[i]) for i in range(len(heats) - 1, above - 1, -1)
        ]
        heat = heats[above] + share * (heats[above - 1] - heats[above])
        latent = latents[above] + share * (latents[above - 1] - latents[above])
        return [*passed, (outlet, heat - latent, latent)]


def cooling_curve(
    inlet: State,
    pressure: float,
    coolant: float,
    wet: bool,
    outlet: float | None = None,
    hints: Hints | None = None,
) -> CoolingCurve:
    """At the outlet's pressure; `outlet` is its temperature where that is known."""
    steamy = is_steamy(inlet)
    if not (steamy or (wet and needs_equilibrium(inlet, pressure, outlet or coolant))):
        return CoolingCurve(at_ph(inlet, pressure, inlet.enthalpy), coolant, hints)
    hot, coldest = (
        equilibrium_ph(inlet, pressure, inlet.enthalpy),
        equilibrium_pt(inlet.gas, pressure, outlet or coolant),
    )
    if len(inlet.gas.components) == 1:  # rated, it is taken to stay gas, which `check_ratable` then tests
        condenses = outlet is not None and coldest.liquid_fraction > 0
    else:
        condenses = steamy or phases_of(coldest).liquid is not None
    if hot.temperature <= coldest.temperature or not (hot.liquid_fraction or condenses):
        return CoolingCurve(as_gas(hot), coolant)
    return CondensingCurve(hot, coolant, coldest)


def needs_equilibrium(inlet: State, pressure: float, temperature: float) -> bool:
    """Tell whether cooling may meet other liquid than water; if not, the quicker path for gas is exact."""
    return inlet.liquid_fraction > 0 or may_condense(inlet.gas, pressure, temperature)


def check_ratable(inlet: State, pressure: float, outlet: float) -> None:
    """A temperature does not tell how much of a pure fluid has condensed."""
    if len(inlet.gas.components) > 1 or inlet.liquid_fraction == 1:
        return
    boiling = dew_temperature(inlet.gas, pressure)
    if boiling is not None and (outlet < boiling or inlet.liquid_fraction):
        raise InputError(
            "a pure fluid condenses in it, which a rated cooler does not cover; give subcooling or the outlet"
        )


def is_steamy(state: State) -> bool:
    share = state.gas.mole_fraction(WATER)
    return share < 1 and (share > _STEAM_FRACTION or share * state.pressure > _STEAM_PRESSURE)


def is_dense(state: State) -> bool:
    return state.pressure > _DENSE * state.gas.critical_point().pressure


def _cubic(low: _Node, high: _Node, temperature: float) -> float:
    """Enthalpy on the cubic that has both nodes' values and slopes."""
    span = high.temperature - low.temperature
    if span == 0:
        return low.enthalpy
    x, rise = (temperature - low.temperature) / span, high.enthalpy - low.enthalpy
    bow = (1 - x) * (low.cp * span - rise) - x * (high.cp * span - rise)
    return low.enthalpy + x * (rise + (1 - x) * bow)
