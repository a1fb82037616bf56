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
from polytrain.properties import water
from polytrain.properties.acceleration import Accelerator, dot, largest
from polytrain.properties.branch import Branch
from polytrain.properties.flash import dense_root, vapour_root
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER
from polytrain.properties.state import COLDEST_DENSE, State
from polytrain.properties.volatility import DENSE_SHARE, fitted_pressure, members_of
from polytrain.properties.wet import Phase, Phases, WetState, wet_state

_TOLERANCE: Final = 1e-11  # on a step in ln K
_ROUNDING: Final = 1e-9  # steps this small are accepted once they stop shrinking
_MAX_STEPS: Final = 2000
_ALIKE: Final = 2e-3  # in ln K and ln ρ, within which two phases are one; assumed
_CLEARLY_STABLE: Final = 0.02  # a step over the tangent-plane distance, at which the test ends; assumed
_LEAP_BELOW: Final = 0.3  # a step in ln K from which the steps are accelerated; assumed
_LONGEST_LEAP: Final = 0.3  # of the largest ln K, so that none passes the trivial solution; assumed
_LONGEST_TREND: Final = 3.0  # times the distance of the two states that give it; assumed
_MAX_LEAPS: Final = 200
_MOST_LOG: Final = 150.0  # keeps the products of ratios finite
_INSOLUBLE: Final = 1e30  # K of water between the vapour and the other liquid
_TRACE: Final = 1e-13  # a share that is rounding


class _Trial(NamedTuple):
    """Two phases that add up to the feed, or the feed and a first drop or bubble; moles per dry mole."""

    vapour_share: float
    liquid: list[float]  # mole fractions
    vapour: list[float]  # mole fractions, with any water last
    humidity: float  # mole fraction of water in the vapour
    free_water: float
    distance: float  # from the tangent plane, where one phase is a first drop or bubble


class _Settled(NamedTuple):
    trial: _Trial
    vapour: Branch
    liquid: Branch
    is_trivial: bool


def vapour_share(fractions: list[float], ratios: list[float], near: float = 0.5) -> float:
    """The root of the Rachford-Rice equation, held between 0 and 1.

    >>> round(vapour_share([0.5, 0.5], [3.0, 0.5]), 12)
    0.75
    """
    indices = range(len(fractions))
    drop = bubble = 0.0
    for i in indices:
        drop += fractions[i] / ratios[i]
        bubble += fractions[i] * ratios[i]
    if drop <= 1:
        return 1.0
    if bubble <= 1:
        return 0.0
    low, high, share = 0.0, 1.0, near if 0 < near < 1 else 0.5
    for _ in range(100):
        miss = slope = 0.0
        for i in indices:
            k = ratios[i]
            term = (k - 1) / (1 - share + share * k)
            weighted = fractions[i] * term
            miss += weighted
            slope += weighted * term
        step = miss / slope
        if abs(step) < 1e-7 * share * (1 - share):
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
        self._liquid: Branch | None = None  # the feed, where it was shown to be a stable liquid

    def split(self, nearby: list[State]) -> WetState | None:
        """The vapour with its liquid, and any free water; None where the dry part is one phase.

        The search starts from the first of `nearby`; a second, on the same isobar, gives it a trend.
        """
        warm = self._start_from(nearby)
        if warm:
            logs = warm[:-2]
            found = self._settle(self._balanced(logs, 0.5), logs, math.exp(warm[-2]), math.exp(warm[-1]))
            if found is not None and _is_split(found):
                return self._state(found)
        logs = [
            math.log(fitted_pressure(m, self.temperature) / self.pressure) for m in members_of(self.names)
        ]
        if self.water_fraction:
            logs.append(math.log(max(water.vapour_pressure(self.temperature) / self.pressure, 1e-60)))
        raoult = self._balanced(logs, 0.5)
        first = raoult.vapour_share
        is_answered = False
        for share in dict.fromkeys([first, 1.0, 0.0] if first > 0.5 else [first, 0.0, 1.0]):
            start = raoult if share == first else self._trial(_ratios(logs), share, raoult.humidity, 0.0)
            found = self._settle(start, logs, 0.0, 0.0)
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
        gas = _gas(self.names, self.feed) if self.water_fraction else self.gas
        if self._liquid is not None:
            return self._liquid.state(gas, self.feed)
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
            "no equilibrium of the phases was found at {pressure} and {temperature}; the mixture may "
            "be at its critical point, freeze or form two liquids",
            pressure=q.show(self.pressure, q.PRESSURE),
            temperature=q.show(self.temperature, q.TEMPERATURE),
        )

    def _is_conclusive(self, found: _Settled, start: float) -> bool:
        """Whether one phase is shown to be stable, so that no other start need be tried."""
        vapour, liquid, share = found.vapour, found.liquid, found.trial.vapour_share
        if vapour.density < DENSE_SHARE * vapour.critical_density:
            if found.is_trivial and start < 1:
                return False
            self.is_gas = found.is_trivial or share == 1
            if not self.is_gas and liquid.is_dense:
                self._liquid = liquid
            return True
        return (
            start == 0 and liquid.is_dense and self.temperature < COLDEST_DENSE * liquid.critical_temperature
        )

    def _start_from(self, nearby: list[State]) -> list[float]:
        latest = self._logs_of(nearby[0]) if nearby else []
        before = self._logs_of(nearby[1]) if latest and len(nearby) > 1 else []
        if not before:
            return latest
        way, run = (
            1 / self.temperature - 1 / nearby[0].temperature,
            1 / nearby[1].temperature - 1 / nearby[0].temperature,
        )
        if not abs(way) < _LONGEST_TREND * abs(run):
            return latest
        return [latest[i] + way / run * (before[i] - latest[i]) for i in range(len(latest))]

    def _logs_of(self, near: State) -> list[float]:
        """A state's unknowns, then ln of its two molar densities; none if it has other phases."""
        if not isinstance(near, WetState) or near.gas.components != self.gas.components:
            return []
        vapour, liquid, _ = near.phases
        if vapour is None or liquid is None or liquid.state.gas.components != self.names:
            return []
        above, below = vapour.state.gas, liquid.state.gas
        if above.components != self.gas.components:
            return []
        values = [above.mole_fraction(name) / below.mole_fraction(name) for name in self.names]
        if self.water_fraction:
            values.append(above.mole_fraction(WATER))
        return [math.log(value) for value in [*values, _moles(vapour.state), _moles(liquid.state)]]

    def _balanced(self, logs: list[float], near: float) -> _Trial:
        """The phases that these ratios give by the material balance; `near` is the last vapour share."""
        ratios = _ratios(logs)
        if not self.water_fraction:
            return self._trial(ratios, vapour_share(self.feed, ratios, near), 0.0, 0.0)
        humidity = ratios.pop()
        if humidity < 1:
            share = vapour_share(self.feed, [k / (1 - humidity) for k in ratios], near)
            free = self.water_fraction / self.dry_fraction - share * humidity / (1 - humidity)
            if free > 0:
                return self._trial(ratios, share, humidity, free)
        fractions = [*[z * self.dry_fraction for z in self.feed], self.water_fraction]
        whole = vapour_share(fractions, [*ratios, _INSOLUBLE], near)
        share = 1.0 if whole == 1 else max(whole - self.water_fraction, _TRACE) / self.dry_fraction
        humidity = self.water_fraction / (self.water_fraction + share * self.dry_fraction)
        return self._trial(ratios, share, humidity, 0.0)

    def _trial(self, ratios: list[float], share: float, humidity: float, free_water: float) -> _Trial:
        feed, dry = self.feed, 1 - humidity
        liquid: list[float] = []
        vapour: list[float] = []
        for i in range(len(feed)):
            k = ratios[i] / dry
            x = feed[i] / (1 - share + share * k)
            liquid.append(x)
            vapour.append(x * k)
        distance = 0.0
        if share == 0 or share == 1:
            below, above = sum(liquid), sum(vapour)
            distance = abs(math.log(below / above))
            liquid = feed if share == 0 else [x / below for x in liquid]
            vapour = feed if share == 1 else [y / above for y in vapour]
        elif abs(sum(liquid) - 1) > _TRACE or abs(sum(vapour) - 1) > _TRACE:
            liquid, vapour = _normalised(liquid), _normalised(vapour)
        if humidity:
            vapour = [*[y * dry for y in vapour], humidity]
        return _Trial(share, liquid, vapour, humidity, free_water, distance)

    def _logs(self, trial: _Trial, vapour: Branch, liquid: Branch, is_rough: bool) -> list[float]:
        """The ratios at which the two phases' fugacity coefficients would give equal fugacities."""
        above, below = vapour.logs(trial.vapour, is_rough), liquid.logs(trial.liquid, is_rough)
        logs = [below[i] - above[i] for i in range(len(below))]
        if self.water_fraction:
            gas = _gas(vapour.names, trial.vapour)
            density = vapour.density * gas.molar_mass
            logs.append(water.log_saturation(gas, density, self.pressure, self.temperature, above[-1]))
        return logs

    def _settle(self, trial: _Trial, logs: list[float], above: float, below: float) -> _Settled | None:
        """Substitute from a start and two molar densities; None if it leaves the equation's range."""
        names, pressure, temperature = self.names, self.pressure, self.temperature
        vapour = Branch(
            (*names, WATER) if self.water_fraction else names, pressure, temperature, False, above
        )
        liquid = Branch(names, pressure, temperature, True, below)
        accelerator = Accelerator()
        last_size, count, regime = math.inf, len(names), _regime(trial)
        for number in range(_MAX_STEPS):
            try:
                improved = self._logs(trial, vapour, liquid, last_size > _LEAP_BELOW)
            except (SolveError, ValueError, ZeroDivisionError):
                return None
            spread = largest(improved[:count])
            if not spread < _MOST_LOG:
                if not math.isfinite(sum(improved)):
                    return None
                improved = [max(-_MOST_LOG, min(value, _MOST_LOG)) for value in improved]
            step = [improved[i] - logs[i] for i in range(len(logs))]
            size = largest(step)
            is_trivial = spread < _ALIKE and abs(vapour.density / liquid.density - 1) < _ALIKE
            if is_trivial or (trial.humidity and vapour.is_dense):  # water must not tell two liquids apart
                return _Settled(trial, vapour, liquid, True)
            if number and (
                size < _CLEARLY_STABLE * min(trial.distance, 1.0) or last_size <= size < _ROUNDING
            ):
                return _Settled(trial, vapour, liquid, False)
            if number and size < _LEAP_BELOW and number < _MAX_LEAPS:
                improved = _accelerated(accelerator, improved, step, _LONGEST_LEAP * min(spread, 1.0))
            trial = self._balanced(improved, trial.vapour_share)
            # What is left after this step is about as much smaller than it as it was than the last.
            if size < _TOLERANCE or (number and size < _ROUNDING and size * size < _TOLERANCE * last_size):
                return _Settled(trial, vapour, liquid, False)
            logs, last_size, last_regime, regime = improved, size, regime, _regime(trial)
            if regime != last_regime:
                accelerator.forget()
        if 0 < trial.vapour_share < 1:
            raise self._failure()
        return None

    def _state(self, found: _Settled) -> WetState:
        trial, per_mass = found.trial, self.dry_fraction / self.gas.molar_mass
        above, below = _gas(found.vapour.names, trial.vapour), _gas(self.names, trial.liquid)
        moles = trial.vapour_share / (1 - trial.humidity)
        vapour = Phase(found.vapour.state(above, trial.vapour), moles * above.molar_mass * per_mass)
        liquid = Phase(
            found.liquid.state(below, trial.liquid), (1 - trial.vapour_share) * below.molar_mass * per_mass
        )
        if vapour.state.density > liquid.state.density and not self.water_fraction:
            vapour, liquid = liquid, vapour
        free = None
        if trial.free_water:
            drops = water.liquid_water(self.pressure, self.temperature)
            free = Phase(drops, trial.free_water * drops.gas.molar_mass * per_mass)
        return wet_state(self.gas, self.pressure, self.temperature, Phases(vapour, liquid, free))


def _gas(names: tuple[str, ...], fractions: list[float]) -> RealGas:
    return RealGas(dict(zip(names, fractions, strict=True)))


def _ratios(logs: list[float]) -> list[float]:
    return [math.exp(value) for value in logs]


def _normalised(amounts: list[float]) -> list[float]:
    total = sum(amounts)
    return [amount / total for amount in amounts]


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
    length = largest(leap)
    scale = most / length if length > most else 1.0
    return [logs[i] + scale * leap[i] for i in range(len(logs))]
