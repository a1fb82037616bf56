"""Pure fluids and mixtures on CoolProp's Helmholtz equations of state."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import combinations
from operator import mul
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.properties import backend
from polytrain.properties.fitted import FittedGas
from polytrain.properties.means import shares
from polytrain.properties.species import components_of, heavy_ends, species
from polytrain.properties.state import CriticalPoint, Gas, Slopes, State
from polytrain.properties.tiles import CURVATURE_WEIGHT
from polytrain.properties.viscosity import viscosity

_GREATEST_MISS = 2e-8  # of the fit: in pressure, and in h and T s over p/ρ


@cache
def _keys() -> tuple[Any, Any, Any, Any]:
    library = backend.coolprop()
    return library.DmassT_INPUTS, library.iP, library.iDmass, library.iT


@cache
def _fluids_and_masses(components: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[float, ...]]:
    members = [species(name) for name in components]
    return tuple(member.fluid for member in members), tuple(member.molar_mass for member in members)


@cache
def _critical_pressures(components: tuple[str, ...]) -> tuple[float, ...]:
    return tuple(species(name).critical_pressure for name in components)


class RealGas(Gas):
    """A pure fluid or mixture, from mole amounts under the names that `species` knows."""

    __slots__ = ("_critical_point", "_fit", "_fluids")

    def __init__(self, amounts: Mapping[str, float]):
        # Absent components are dropped: CoolProp is slower with them, and fails on some.
        components = tuple(sorted([name for name, amount in amounts.items() if amount > 0]))
        self._compose(components, [amounts[name] for name in components])

    def _compose(self, components: tuple[str, ...], amounts: list[float]) -> None:
        self.components = components
        self._fluids, molar_masses = _fluids_and_masses(components)
        self.mole_fractions, _ = shares(amounts)
        self.mass_fractions, self.molar_mass = shares(list(map(mul, self.mole_fractions, molar_masses)))
        self._critical_point: CriticalPoint | None = None
        # CoolProp is as quick as a fit for a pure fluid.
        self._fit = (
            FittedGas(self._fluids, self.mole_fractions, self.molar_mass) if len(amounts) > 1 else None
        )

    @classmethod
    def in_order(cls, components: tuple[str, ...], amounts: list[float]) -> "RealGas":
        """From another gas's components, and a positive amount of each."""
        gas = object.__new__(cls)
        gas._compose(components, amounts)
        return gas

    @classmethod
    def from_masses(cls, masses: Mapping[str, float]) -> "RealGas":
        """Make a real gas from the masses of its components.

        Parameters
        ----------
        masses : dict
            Masses in kg, or mass flows in kg/s, under the components' names as results spell them.

        Returns
        -------
        RealGas

        Examples
        --------
        >>> from polytrain.custom import gas_of_masses
        >>> round(gas_of_masses({"nitrogen": 28.0, "oxygen": 32.0}).mole_fraction("oxygen"), 2)
        0.5
        """
        return cls({name: mass / species(name).molar_mass for name, mass in masses.items()})

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, RealGas)
            and self.mole_fractions == other.mole_fractions
            and self.components == other.components
        )

    def __hash__(self) -> int:
        return hash(self.mole_fractions)

    def __repr__(self) -> str:
        return f"RealGas({dict(zip(self.components, self.mole_fractions, strict=True))})"

    def at_density(self, density: float, temperature: float) -> State:
        fit = self._fit
        return (fit and fit.state(self, density, temperature)) or self.exact_state(density, temperature)

    def exact_state(self, density: float, temperature: float) -> State:
        """From CoolProp itself."""
        inputs, p, rho, t = _keys()
        engine = backend.prepared(self._fluids, self.mole_fractions)
        try:
            engine.update(inputs, density, temperature)
            values = (
                self,
                engine.p(),
                temperature,
                density,
                engine.hmass(),
                engine.smass(),
                engine.cvmass(),
                engine.first_partial_deriv(p, rho, t),
                engine.first_partial_deriv(p, t, rho),
            )
        except ValueError:
            raise _outside_range(density, temperature) from None
        return tuple.__new__(State, values)  # in half the time of its constructor

    def slopes(self) -> Slopes:
        if self._fit is not None:
            return self._slopes_of_state
        inputs, p, rho, t = _keys()
        engine = backend.prepared(self._fluids, self.mole_fractions)
        update, pressure, cv, slope = engine.update, engine.p, engine.cvmass, engine.first_partial_deriv

        def at(density: float, temperature: float) -> tuple[float, float, float, float]:
            try:
                update(inputs, density, temperature)
                return pressure(), cv(), slope(p, rho, t), slope(p, t, rho)
            except ValueError:
                raise _outside_range(density, temperature) from None

        return at

    def _slopes_of_state(self, density: float, temperature: float) -> tuple[float, float, float, float]:
        state = self.at_density(density, temperature)
        return state[1], state[6], state[7], state[8]

    def confirms(self, density: float, temperature: float) -> bool:
        """Whether CoolProp agrees with the fit at a state. If not, these fluids are no longer fitted."""
        if self._fit is None or (fitted := self._fit.state(self, density, temperature)) is None:
            return True
        exact = self.exact_state(density, temperature)
        misses = (
            fitted.pressure / exact.pressure - 1,
            (fitted.enthalpy - exact.enthalpy) * density / exact.pressure,
            (fitted.entropy - exact.entropy) * density * temperature / exact.pressure,
            CURVATURE_WEIGHT * (fitted.speed_of_sound / exact.speed_of_sound - 1),
        )
        if math.hypot(*misses) < _GREATEST_MISS:
            return True
        self._fit.mixture.is_trusted = False
        return False

    def critical_point(self) -> CriticalPoint:
        if self._critical_point is None:
            pressure = sum(map(mul, self.mole_fractions, _critical_pressures(self.components)))
            if self._fit is None:
                member = species(self.components[0])
                temperature, density = member.critical_temperature, member.critical_density
            else:
                temperature, density = self._fit.temperature, self._fit.density
            self._critical_point = CriticalPoint(temperature, pressure, density)
        return self._critical_point

    def viscosity(self, density: float, temperature: float) -> float:
        return viscosity(self, density, temperature)

    def fugacities(self, density: float, temperature: float, of: tuple[str, ...] = ()) -> list[float]:
        """The fugacity in Pa of these components, or of each."""
        if self._fit is not None and len(of) == 1:
            fitted = self._fit.fugacity(self.components.index(of[0]), density, temperature)
            if fitted is not None:
                return [fitted]
        engine = backend.prepared(self._fluids, self.mole_fractions)
        try:
            engine.update(_keys()[0], density, temperature)
            return [engine.fugacity(self.components.index(name)) for name in of or self.components]
        except ValueError:
            raise _outside_range(density, temperature) from None

    def estimated_pairs(self) -> list[tuple[str, str]]:
        """Pairs of components whose mixing parameters are estimates."""
        return _estimated_pairs(self.components)


@cache
def _estimated_pairs(components: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = combinations(components, 2)
    return [(a, b) for a, b in pairs if backend.is_estimated(species(a).fluid, species(b).fluid)]


def _outside_range(density: float, temperature: float) -> SolveError:
    return SolveError(
        "the equation of state has no value at {density} and {temperature}",
        density=q.show(density, q.DENSITY, 4),
        temperature=q.show(temperature, q.TEMPERATURE, 4),
    )


def real_gas(composition: str | Mapping[str, float]) -> RealGas:
    """Make a real gas from a name or from mole amounts.

    Parameters
    ----------
    composition : str or dict
        A name such as "air", or mole amounts by component, in any common spelling. They are normalised.

    Returns
    -------
    RealGas
        It has `components`, `mole_fraction(name)`, `mass_fraction(name)`, and `molar_mass` in kg/mol.

    Examples
    --------
    >>> from polytrain.custom import real_gas
    >>> real_gas({"C1": 9, "CO2": 1})
    RealGas({'carbon_dioxide': 0.1, 'methane': 0.9})
    """
    given = {composition: 1.0} if isinstance(composition, str) else composition
    amounts: dict[str, float] = {}
    spelt_as: dict[tuple[str, ...], str] = {}
    for spelling, amount in given.items():
        parts = components_of(spelling)
        if not 0 <= amount < math.inf:
            raise InputError(f"the amount of {spelling} is {amount}; it must be zero or more")
        if (earlier := spelt_as.setdefault(tuple(parts), spelling)) != spelling:
            raise InputError(f"{earlier!r} and {spelling!r} are the same gas; give it once")
        if heavy_ends(spelling) and (earlier := spelt_as.setdefault((), spelling)) != spelling:
            raise InputError(f"{earlier!r} and {spelling!r} overlap; give one plus fraction")
        for name, fraction in parts.items():
            amounts[name] = amounts.get(name, 0.0) + fraction * amount
    if not 0 < sum(amounts.values()) < math.inf:
        raise InputError("the gas has no component with an amount above zero")
    gas = RealGas(amounts)
    gas.estimated_pairs()  # refuses what cannot be mixed, before any solve
    return gas
