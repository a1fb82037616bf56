"""A thermodynamic state, and what every gas model offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Final, NamedTuple

from polytrain.quantities import MOLAR_GAS_CONSTANT

# (density, temperature) -> (pressure, cv, dp/dρ at constant T, dp/dT at constant ρ)
Slopes = Callable[[float, float], tuple[float, float, float, float]]
# Where inner searches last ended, by their names. They speed the next ones and change no result.
Hints = dict[str, tuple[float, ...]]

COLDEST_DENSE: Final = 0.9  # reduced temperature below which a fluid above its critical pressure is a liquid


class CriticalPoint(NamedTuple):
    """The critical point of a pure fluid, or the pseudo-critical point of a mixture."""

    temperature: float
    pressure: float
    density: float


class Gas(ABC):
    """An immutable composition with its equation of state, explicit in density and temperature."""

    __slots__ = ("components", "mass_fractions", "molar_mass", "mole_fractions")
    components: tuple[str, ...]
    mole_fractions: tuple[float, ...]
    mass_fractions: tuple[float, ...]
    molar_mass: float

    @property
    def gas_constant(self) -> float:
        return MOLAR_GAS_CONSTANT / self.molar_mass

    def mole_fraction(self, component: str) -> float:
        return self.mole_fractions[self.components.index(component)] if component in self.components else 0.0

    def mass_fraction(self, component: str) -> float:
        return self.mass_fractions[self.components.index(component)] if component in self.components else 0.0

    @abstractmethod
    def at_density(self, density: float, temperature: float) -> "State":
        """The single-phase state; one call of the equation of state."""

    @abstractmethod
    def slopes(self) -> Slopes:
        """A lean evaluator for integrators, valid until this thread next uses another gas."""

    @abstractmethod
    def critical_point(self) -> CriticalPoint: ...

    @abstractmethod
    def viscosity(self, density: float, temperature: float) -> float: ...


class State(NamedTuple):
    """One state of a gas. `at_pt`, `at_ph` and `at_ps` make one.

    Attributes
    ----------
    gas : Gas
        Its composition.
    pressure, temperature, density : float
        In Pa, K and kg/m3.
    enthalpy : float
        In J/kg, on CoolProp's reference.
    entropy, cp, cv : float
        In J/(kg K).
    speed_of_sound, viscosity : float
        In m/s and Pa s.
    compressibility, isentropic_exponent : float
        Z, and k in p v^k = constant.

    Examples
    --------
    >>> from polytrain.custom import at_pt, real_gas
    >>> round(at_pt(real_gas("air"), 101325.0, 293.15).speed_of_sound)
    343
    """

    gas: Gas
    pressure: float
    temperature: float
    density: float
    enthalpy: float
    entropy: float
    cv: float
    dp_ddensity: float
    dp_dtemperature: float

    @property
    def cp(self) -> float:
        return self.cv + self.temperature * (self.dp_dtemperature / self.density) ** 2 / self.dp_ddensity

    @property
    def speed_of_sound(self) -> float:
        return math.sqrt(self.dp_ddensity * self.cp / self.cv)

    @property
    def isentropic_exponent(self) -> float:
        """k in p v^k = constant; it equals cp/cv for an ideal gas only."""
        return self.dp_ddensity * self.cp / self.cv * self.density / self.pressure

    @property
    def compressibility(self) -> float:
        return self.pressure / (self.density * self.gas.gas_constant * self.temperature)

    @property
    def viscosity(self) -> float:
        return self.gas.viscosity(self.density, self.temperature)

    @property
    def liquid_fraction(self) -> float:
        """The share of the mass that is liquid; only a `WetState` has any."""
        return 0.0

    def nudged(self, d_density: float, d_temperature: float, pressure: float) -> "State":
        """The state a tiny step away, to first order: it saves a Newton iteration's last evaluation."""
        gas, old_pressure, temperature, density, enthalpy, entropy, cv, dp_drho, dp_dt = self
        d_entropy = cv * d_temperature / temperature - dp_dt * d_density / (density * density)
        values = (
            gas,
            pressure,
            temperature + d_temperature,
            density + d_density,
            enthalpy + temperature * d_entropy + (pressure - old_pressure) / density,
            entropy + d_entropy,
            cv,
            dp_drho,
            dp_dt,
        )
        return tuple.__new__(State, values)  # in half the time of its constructor


def is_dense(state: State) -> bool:
    """Whether one phase is colder and denser than its critical point."""
    critical = state.gas.critical_point()
    return state.temperature < critical.temperature and state.density >= critical.density


def is_liquid(state: State) -> bool:
    """Whether one phase counts as a liquid, and not as a dense phase that a compressor may take."""
    critical = state.gas.critical_point()
    return is_dense(state) and (
        state.pressure < critical.pressure or state.temperature < COLDEST_DENSE * critical.temperature
    )
