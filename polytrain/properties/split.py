"""Whether and how a mixture splits into vapour and liquid, by successive substitution (Michelsen 1982).

The vapour's share is held between 0 and 1. At either end the steps are those of the tangent-plane
stability test, so the test runs on into the flash and the result is continuous across the dew line.

Water is in the vapour or a pure liquid of its own. It is kept out of the other liquid, because CoolProp
has no fitted parameters for it with several hydrocarbons, and would dissolve it in them.
"""

import math
from typing import Final, NamedTuple

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.notices import Message
from polytrain.properties import water
from polytrain.properties.acceleration import Accelerator, dot
from polytrain.properties.flash import dense_root, root_near, vapour_root
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER
from polytrain.properties.state import State
from polytrain.properties.volatility import COLDEST_DENSE, DENSE_SHARE, fitted_pressure, is_liquid, members_of
from polytrain.properties.wet import Phase, Phases, WetState, wet_state

_TOLERANCE: Final = 1e-11  # on a step in ln K
_ROUNDING: Final = 1e-9  # steps this small are accepted once they stop shrinking
_MAX_STEPS: Final = 2000
_ALIKE: Final = 2e-3  # in ln K and ln ρ, within which two phases are one; assumed
_CLEARLY_STABLE: Final = 0.02  # a step over the tangent-plane distance, at which the test ends; assumed
_LEAP_BELOW: Final = 0.3  # a step in ln K from which the steps are accelerated; assumed
_LONGEST_LEAP: Final = 0.3  # of the largest ln K, so that none passes the trivial solution; assumed
_MAX_LEAPS: Final = 200
_MOST_LOG: Final = 150.0  # keeps the products of ratios finite
_INSOLUBLE: Final = 1e30  # K of water between the vapour and the other liquid
_TRACE: Final = 1e-13  # a share that is rounding


class _Trial(NamedTuple):
    """Two phases that add up to the feed, or the feed and a first drop or bubble; moles per dry mole."""

    vapour_share: float
    liquid: list[float]
    vapour: list[float]
    humidity: float  # mole fraction of water in the vapour
    free_water: float
    distance: float  # from the tangent plane, where one phase is a first drop or bubble


class _Settled(NamedTuple):
    trial: _Trial
    vapour: State
    liquid: State
    is_trivial: bool


def vapour_share(fractions: list[float], ratios: list[float]) -> float:
    """The root of the Rachford-Rice equation, held between 0 and 1.

    >>> round(vapour_share([0.5, 0.5], [3.0, 0.5]), 12)
    0.75
    """
    if sum([z / k for z, k in zip(fractions, ratios, strict=True)]) <= 1:
        return 1.0
    if sum([z * k for z, k in zip(fractions, ratios, strict=True)]) <= 1:
        return 0.0
    low, high, share = 0.0, 1.0, 0.5
    for _ in range(100):
        miss = slope = 0.0
        for z, k in zip(fractions, ratios, strict=True):
            term = (k - 1) / (1 - share + share * k)
            miss += z * term
            slope += z * term * term
        step = miss / slope
        if abs(step) < 1e-9 * min(share, 1 - share):
            return share + step
        if miss > 0:
            low = share
        else:
            high = share
        if high - low < 1e-15:
            break
        share = share + step if low < share + step < high else (low + high) / 2
    return share


class Splitter:
    """One mixture at one pressure and temperature.

    Its unknowns are ln K of each dry component, then ln of the water fraction that saturates the vapour.
    """

    def __init__(self, gas: RealGas, pressure: float, temperature: float) -> None:
        self.gas, self.pressure, self.temperature = gas, pressure, temperature
        self.water_fraction = gas.mole_fraction(WATER)
        self.names = tuple([name for name in gas.components if name != WATER])
        amounts = [gas.mole_fraction(name) for name in self.names]
        self.dry_fraction = sum(amounts)
        self.feed = [amount / self.dry_fraction for amount in amounts]
        self.is_gas = False  # whether the feed was shown to be stable on its vapour root

    def split(self, near: State | None) -> WetState | None:
        """The vapour with its liquid, and any free water; None where the dry part is one phase."""
        warm = self._logs_of(near)
        if warm is not None and isinstance(near, WetState):
            vapour, liquid = near.phases.present()[:2]
            found = self._settle(self._balanced(warm), warm, _moles(vapour.state), _moles(liquid.state))
            if found is not None and _is_split(found):
                return self._state(found)
        logs = [
            math.log(fitted_pressure(m, self.temperature) / self.pressure) for m in members_of(self.names)
        ]
        if self.water_fraction:
            logs.append(math.log(max(water.vapour_pressure(self.temperature) / self.pressure, 1e-60)))
        raoult = self._balanced(logs)
        first = raoult.vapour_share
        is_answered = False
        for share in dict.fromkeys([1.0, first, 0.0] if first > 0.5 else [first, 0.0, 1.0]):
            found = self._settle(self._trial(logs, share, raoult.humidity, 0.0), logs, 0.0, 0.0)
            if found is None:
                continue
            if _is_split(found):
                return self._state(found)
            is_answered = True
            if self._is_conclusive(found, share):
                break
        if not is_answered and vapour_root(self.gas, self.pressure, self.temperature) is None:
            self.single_phase()  # raises unless the feed is a liquid
        return None

    def single_phase(self) -> State:
        """The dry part on its root of least Gibbs energy."""
        gas = self._gas(self.feed, 0.0) if self.water_fraction else self.gas
        pressure, temperature = self.pressure, self.temperature
        vapour, dense = vapour_root(gas, pressure, temperature), dense_root(gas, pressure, temperature)
        if vapour is not None and dense is not None:
            gain = vapour.enthalpy - dense.enthalpy - temperature * (vapour.entropy - dense.entropy)
            return dense if gain > 0 else vapour
        state = vapour or dense
        if state is None:
            raise self._failure()
        return state

    def _failure(self) -> SolveError:
        return SolveError(
            Message(
                "no equilibrium of the phases was found at {pressure} and {temperature}; the mixture may "
                "be at its critical point, freeze or form two liquids",
                pressure=q.show(self.pressure, q.PRESSURE),
                temperature=q.show(self.temperature, q.TEMPERATURE),
            )
        )

    def _is_conclusive(self, found: _Settled, start: float) -> bool:
        """Whether one phase is shown to be stable, so that no other start need be tried."""
        if found.vapour.density < DENSE_SHARE * found.vapour.gas.critical_point().density:
            if found.is_trivial and start < 1:
                return False
            self.is_gas = found.is_trivial or found.trial.vapour_share == 1
            return True
        critical = found.liquid.gas.critical_point()
        return (
            start == 0 and self.temperature < COLDEST_DENSE * critical.temperature and is_liquid(found.liquid)
        )

    def _logs_of(self, near: State | None) -> list[float] | None:
        if not isinstance(near, WetState) or near.gas.components != self.gas.components:
            return None
        vapour, liquid, _ = near.phases
        if vapour is None or liquid is None or liquid.state.gas.components != self.names:
            return None
        above, below = vapour.state.gas, liquid.state.gas
        if above.components != self.gas.components:
            return None
        logs = [math.log(above.mole_fraction(name) / below.mole_fraction(name)) for name in self.names]
        return [*logs, math.log(above.mole_fraction(WATER))] if self.water_fraction else logs

    def _balanced(self, logs: list[float]) -> _Trial:
        """The phases that these ratios give by the material balance."""
        ratios = [math.exp(value) for value in logs[: len(self.feed)]]
        if not self.water_fraction:
            return self._trial(logs, vapour_share(self.feed, ratios), 0.0, 0.0)
        humidity = math.exp(logs[-1])
        if humidity < 1:
            share = vapour_share(self.feed, [k / (1 - humidity) for k in ratios])
            free = self.water_fraction / self.dry_fraction - share * humidity / (1 - humidity)
            if free > 0:
                return self._trial(logs, share, humidity, free)
        fractions = [*[z * self.dry_fraction for z in self.feed], self.water_fraction]
        whole = vapour_share(fractions, [*ratios, _INSOLUBLE])
        share = 1.0 if whole == 1 else max(whole - self.water_fraction, _TRACE) / self.dry_fraction
        humidity = self.water_fraction / (self.water_fraction + share * self.dry_fraction)
        return self._trial(logs, share, humidity, 0.0)

    def _trial(self, logs: list[float], share: float, humidity: float, free_water: float) -> _Trial:
        ratios = [math.exp(value) / (1 - humidity) for value in logs[: len(self.feed)]]
        liquid = [z / (1 - share + share * k) for z, k in zip(self.feed, ratios, strict=True)]
        vapour = [x * k for x, k in zip(liquid, ratios, strict=True)]
        return _Trial(share, liquid, vapour, humidity, free_water, abs(math.log(sum(liquid) / sum(vapour))))

    def _gas(self, amounts: list[float], humidity: float) -> RealGas:
        named = dict(zip(self.names, amounts, strict=True))
        if humidity:
            named[WATER] = sum(amounts) * humidity / (1 - humidity)
        return RealGas(named)

    def _density(self, gas: RealGas, moles: float, liquid: bool) -> float:
        """On the phase's own branch if that has a root; `moles` is its last molar density, or zero."""
        pressure, temperature, critical = self.pressure, self.temperature, gas.critical_point()
        guess = moles * gas.molar_mass
        if guess and (temperature >= critical.temperature or (guess > critical.density) == liquid):
            density = root_near(gas, pressure, temperature, guess)
            if density is not None:
                return density
        if liquid:
            state = dense_root(gas, pressure, temperature) or vapour_root(gas, pressure, temperature)
        else:
            state = vapour_root(gas, pressure, temperature) or dense_root(gas, pressure, temperature)
        if state is None:
            raise self._failure()
        return state.density

    def _logs(self, vapour: RealGas, vapour_density: float, liquid: RealGas, density: float) -> list[float]:
        """The ratios at which the two phases' fugacity coefficients would give equal fugacities."""
        above = vapour.fugacities(vapour_density, self.temperature)
        above = [f / y for f, y in zip(above, vapour.mole_fractions, strict=True)]
        below = liquid.fugacities(density, self.temperature)
        below = [f / x for f, x in zip(below, liquid.mole_fractions, strict=True)]
        if self.water_fraction:
            above.append(above.pop(vapour.components.index(WATER)))
            below.append(water.saturating_fugacity(vapour, vapour_density, self.pressure, self.temperature))
        return [max(-_MOST_LOG, min(math.log(f / g), _MOST_LOG)) for f, g in zip(below, above, strict=True)]

    def _settle(self, trial: _Trial, logs: list[float], above: float, below: float) -> _Settled | None:
        """Substitute from a start and two molar densities; None if it leaves the equation's range."""
        accelerator = Accelerator()
        last_size, count = math.inf, len(self.feed)
        for number in range(_MAX_STEPS):
            vapour, liquid = self._gas(trial.vapour, trial.humidity), self._gas(trial.liquid, 0.0)
            try:
                vapour_density = self._density(vapour, above, False)
                liquid_density = self._density(liquid, below, True)
                improved = self._logs(vapour, vapour_density, liquid, liquid_density)
            except (SolveError, ValueError, ZeroDivisionError):
                return None
            above, below = vapour_density / vapour.molar_mass, liquid_density / liquid.molar_mass
            step = [new - old for new, old in zip(improved, logs, strict=True)]
            size, spread = max([abs(value) for value in step]), max([abs(v) for v in improved[:count]])
            is_trivial = spread < _ALIKE and abs(above / below - 1) < _ALIKE
            if trial.humidity and not is_trivial:  # water alone must not tell two liquids apart
                critical = vapour.critical_point()
                is_trivial = self.temperature < critical.temperature and vapour_density > critical.density
            is_stable = trial.vapour_share in (0.0, 1.0) and size < _CLEARLY_STABLE * min(trial.distance, 1.0)
            if is_trivial or (number and (is_stable or size < _TOLERANCE or last_size <= size < _ROUNDING)):
                return _Settled(
                    trial, self._at(vapour, vapour_density), self._at(liquid, liquid_density), is_trivial
                )
            if number and size < _LEAP_BELOW and number < _MAX_LEAPS:
                improved = _accelerated(accelerator, improved, step, _LONGEST_LEAP * min(spread, 1.0))
            regime, logs, last_size = _regime(trial), improved, size
            trial = self._balanced(logs)
            if _regime(trial) != regime:
                accelerator.forget()
        if 0 < trial.vapour_share < 1:
            raise self._failure()
        return None

    def _at(self, gas: RealGas, density: float) -> State:
        state = gas.at_density(density, self.temperature)
        return state.nudged((self.pressure - state.pressure) / state.dp_ddensity, 0.0, self.pressure)

    def _state(self, found: _Settled) -> WetState:
        trial, per_mass = found.trial, self.dry_fraction / self.gas.molar_mass
        moles = trial.vapour_share / (1 - trial.humidity)
        vapour = Phase(found.vapour, moles * found.vapour.gas.molar_mass * per_mass)
        liquid = Phase(found.liquid, (1 - trial.vapour_share) * found.liquid.gas.molar_mass * per_mass)
        if vapour.state.density > liquid.state.density and not self.water_fraction:
            vapour, liquid = liquid, vapour
        free = None
        if trial.free_water:
            drops = water.liquid_water(self.pressure, self.temperature)
            free = Phase(drops, trial.free_water * drops.gas.molar_mass * per_mass)
        return wet_state(self.gas, self.pressure, self.temperature, Phases(vapour, liquid, free))


def _is_split(found: _Settled) -> bool:
    return not found.is_trivial and 0 < found.trial.vapour_share < 1


def _moles(state: State) -> float:
    return state.density / state.gas.molar_mass


def _regime(trial: _Trial) -> tuple[bool, bool, bool]:
    """The substitution is smooth only while the same phases are present."""
    return trial.vapour_share > 0, trial.vapour_share < 1, trial.free_water > 0


def _accelerated(accelerator: Accelerator, logs: list[float], step: list[float], most: float) -> list[float]:
    """A plain step lowers the Gibbs energy. A leap against it could end on a false, unstable solution."""
    leap = accelerator.leap(logs, step)
    if dot(leap, step) < -dot(step, step):
        accelerator.forget()
        return logs
    length = max([abs(value) for value in leap])
    scale = most / length if length > most else 1.0
    return [value + scale * change for value, change in zip(logs, leap, strict=True)]
