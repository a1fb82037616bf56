"""One phase of a flash at a fixed pressure and temperature, followed as its composition changes.

Its density is not solved anew for each composition. The partial molar volumes predict it, and carry the
fugacities over what is then left of the pressure, so that most steps take one call of the equation of state.
"""

import math
from functools import cache
from typing import Any, Final

from polytrain.properties import backend
from polytrain.properties.acceleration import dot
from polytrain.properties.flash import dense_root, vapour_root
from polytrain.properties.real import RealGas
from polytrain.properties.species import species
from polytrain.properties.state import State
from polytrain.quantities import MOLAR_GAS_CONSTANT

# Relative steps in density; all assumed.
_CARRIED: Final = 1e-4  # left to the partial volumes; more would blur the slopes that accelerate a flash
_ROUGHLY_CARRIED: Final = 1e-2
_CLOSE: Final = 0.1  # stays on its branch
_PROBE: Final = 1e-5  # the least that measures the partial volumes
_LAST_STEP: Final = 1e-7  # applied to first order
_SOLVED: Final = 1e-10
_MAX_STEPS: Final = 8
_MOST_CRITICAL_Z: Final = 0.32  # above that of any fluid, so that beyond it no vapour root is left
_LEAST_Z: Final = 0.5  # of a vapour's first guess; assumed


class NoRootError(ValueError):
    """The equation of state has no phase of this composition here."""


@cache
def _fluids(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple([species(name).fluid for name in names])


@cache
def _keys() -> tuple[Any, Any, Any, Any]:
    library = backend.coolprop()
    return library.DmolarT_INPUTS, library.iP, library.iDmolar, library.iT


class Branch:
    """The vapour or the liquid, on the other's root where it has none of its own. Densities are molar."""

    def __init__(
        self, names: tuple[str, ...], pressure: float, temperature: float, is_liquid: bool, density: float
    ) -> None:
        self.names, self.pressure, self.temperature, self.is_liquid = names, pressure, temperature, is_liquid
        self.density = density  # zero until there is a guess
        self.critical_temperature, self.critical_density = 0.0, 0.0
        self._fluids = _fluids(names)
        self._fractions: list[float] = []
        self._volumes: list[float] = []
        self._logs: list[float] = []
        self._carried, self._is_solved = _CARRIED, False

    @property
    def is_dense(self) -> bool:
        return self.temperature < self.critical_temperature and self.density > self.critical_density

    def logs(self, fractions: list[float], is_rough: bool) -> list[float]:
        """The logarithm of each component's fugacity over its mole fraction."""
        if self._is_solved and fractions == self._fractions:
            return self._logs
        engine = backend.prepared(self._fluids, tuple(fractions))
        self.critical_temperature, self.critical_density = engine.T_reducing(), engine.rhomolar_reducing()
        guess = self._predicted(fractions)
        self._fractions, self._carried = fractions, _ROUGHLY_CARRIED if is_rough else _CARRIED
        is_kept = (
            guess > 0 and (self._is_own(guess) or self._is_only(guess)) and self._follow(engine, guess, False)
        )
        if not (is_kept or self._follow(engine, self._first_guess(), True)):
            density = self._sure_density()
            self._volumes = []
            if not self._follow(backend.prepared(self._fluids, tuple(fractions)), density, False):
                raise NoRootError
        return self._logs

    def state(self, gas: RealGas, fractions: list[float]) -> State:
        """The phase as `gas`, whose mole fractions are at or very near the last."""
        density = self._predicted(fractions) * gas.molar_mass
        for _ in range(_MAX_STEPS):
            state = gas.at_density(density, self.temperature)
            step = (self.pressure - state.pressure) / state.dp_ddensity
            if abs(step) < _LAST_STEP * density:
                break
            density += step
        return state.nudged(step, 0.0, self.pressure)

    def _is_own(self, density: float) -> bool:
        is_fluid = self.temperature >= self.critical_temperature
        return is_fluid or (density > self.critical_density) == self.is_liquid

    def _is_only(self, density: float) -> bool:
        thermal = MOLAR_GAS_CONSTANT * self.critical_temperature
        return (
            density > self.critical_density
            and self.pressure > _MOST_CRITICAL_Z * self.critical_density * thermal
        )

    def _predicted(self, fractions: list[float]) -> float:
        if not self._volumes:
            return self.density
        volume = dot(self._volumes, fractions) / dot(self._volumes, self._fractions)
        return self.density / volume if 0.5 < volume < 2 else 0.0

    def _first_guess(self) -> float:
        """Rackett's saturated liquid, or a gas by Abbott's second virial coefficient."""
        reduced = self.temperature / self.critical_temperature
        if self.is_liquid and reduced < 1:
            return self.critical_density * math.pow(0.26, -math.pow(1 - reduced, 2 / 7))
        ideal = self.pressure / (MOLAR_GAS_CONSTANT * self.temperature)
        virial = (0.083 - 0.422 / math.pow(reduced, 1.6)) / (0.29 * self.critical_density)
        return ideal / max(1 + virial * ideal, _LEAST_Z)

    def _sure_density(self) -> float:
        gas = RealGas(dict(zip(self.names, self._fractions, strict=True)))
        own, other = (dense_root, vapour_root) if self.is_liquid else (vapour_root, dense_root)
        state = own(gas, self.pressure, self.temperature) or other(gas, self.pressure, self.temperature)
        if state is None:
            raise NoRootError
        return state.density / gas.molar_mass

    def _follow(self, engine: Any, density: float, is_first: bool) -> bool:
        """Newton steps until the rest can be carried; False if they may have left the branch."""
        inputs, p, rho, t = _keys()
        pressure, temperature = self.pressure, self.temperature
        thermal = MOLAR_GAS_CONSTANT * temperature
        is_fluid = temperature >= self.critical_temperature
        if is_first:
            self._volumes = []
        last: list[float] = []
        last_found = 0.0
        for _ in range(_MAX_STEPS):
            if is_first and not self._is_own(density):
                return False
            engine.update(inputs, density, temperature)
            found: float = engine.p()
            slope: float = engine.first_partial_deriv(p, rho, t)
            if not slope > 0:
                return False
            step = (pressure - found) / (slope * density)
            if abs(step) > _CLOSE:
                if not is_fluid:
                    return False
                density *= 1 + max(-3 * _CLOSE, min(step, 3 * _CLOSE))
                last = []
                continue
            # The vapour's branch is concave; the loops that the equation has inside the dome are not.
            if is_first and not (is_fluid or self.is_liquid) and slope * density > 1.001 * found:
                return False
            fugacities: list[float] = engine.fugacities()
            if last:
                rise = (found - last_found) / thermal
                self._volumes = [math.log(fugacities[i] / last[i]) / rise for i in range(len(last))]
            if self._volumes and abs(step) < self._carried:
                volumes, fractions = self._volumes, self._fractions
                self.density = density * (1 + step)
                carry = (pressure - found) / (thermal * density * (1 + step / 2) * dot(volumes, fractions))
                self._logs = [
                    math.log(fugacities[i] / fractions[i]) + volumes[i] * carry for i in range(len(volumes))
                ]
                self._is_solved = abs(step) < _SOLVED
                return True
            last, last_found = fugacities, found
            density *= 1 + (step if abs(step) > _PROBE else _PROBE)
        return False
