"""The water that saturates a gas other than air, from the densities of its components.

CoolProp's mixture model binds water far too strongly to hydrocarbons. Here the water's concentration is that
of its own vapour, raised by the pressure on the liquid, times a factor whose logarithm is a series in each
component's density over its critical one. So it is exact for steam, and follows the gas across its critical
region. validation/wet_gas.py fits the series to NeqSim's CPA equation of state, and for CO2 also to the model
of Spycher, Pruess and Ennis-King (2003).
"""

import math
from functools import cache
from operator import mul
from typing import NamedTuple

from polytrain.properties.species import DRY_AIR, WATER, species
from polytrain.properties.state import Gas

# Of a component's reduced density times 1, θ, θ², δ, δθ and δ², where θ = 300 K / T − 1 and δ sums them all.
OWN = {
    "methane": (1.1333, 3.5609, 1.6237, -0.3279, -0.4471, -0.0361),
    "ethane": (1.2788, 2.0895, 0.4019, -0.0858, -0.086, -0.1227),
    "propane": (1.0391, 2.1583, -0.3701, 0.0555, -0.2911, -0.1532),
    "n-butane": (1.0925, 2.1771, -0.5841, 0.0441, -0.2908, -0.1406),
    "isobutane": (1.1142, 0.7607, -0.0977, -0.0119, 0.4379, -0.1019),
    "n-hexane": (1.3209, 1.8986, -2.4141, -0.0687, -0.3075, -0.1013),
    "carbon_dioxide": (3.6263, 9.0656, 3.8461, -0.4377, -0.3341, 0.0941),
    "hydrogen_sulfide": (5.0264, 11.5416, 2.876, 0.4356, 1.6642, -0.1239),
    "nitrogen": (0.9174, 3.7784, 1.9544, -0.5013, -0.8144, 0.0712),
    "hydrogen": (0.3871, 2.1517, 1.3677, -1.2548, -2.0322, 0.9466),
    "carbon_monoxide": (0.7235, 2.4059, 1.2076, -0.5146, -0.7608, 0.0961),
}
# Of the products that `series_terms` lists last: water with itself, and CO2 and H2S, which cluster round it.
SHARED = (1.5707, -0.504, -1.8834, 0.1421, -0.1823, -1.8513, -5.0299, 0.6344, -0.4293, -1.4428, -8.5893)
FITTED_TEMPERATURES = (243.0, 473.0)
CHECKED_PRESSURE = 200e5

_KINDS = tuple(OWN)
_ACID = (_KINDS.index("carbon_dioxide"), _KINDS.index("hydrogen_sulfide"))
# What stands for components that have no coefficients, and is known to serve in a mixture.
_ALIKE = {
    **{name: {"nitrogen": 1.0} for name in ("oxygen", "argon")},
    **{name: {"n-butane": 0.5, "n-hexane": 0.5} for name in ("n-pentane", "isopentane")},
    **{name: {"n-hexane": 1.0} for name in ("n-heptane", "n-octane", "n-nonane", "n-decane")},
}
_BY_CRITICAL_TEMPERATURE = ("hydrogen", "nitrogen", "methane", "ethane", "propane", "n-butane", "n-hexane")
_HEAVY = 400.0  # K; the critical temperature from which a component counts with the butanes
# Share of the dry gas that is not air's, over which this correlation takes over from that of air; assumed.
_TRACE, _WHOLE = 1e-3, 1e-2
_USED_TEMPERATURES = (223.0, 500.0)  # beyond these, and the density below, the series' factors stand still
_MOST_DENSITY = 2.7
_MOST_LOG = 6.0
# Reduced densities from which the series may be 10 % off; from the comparisons of validation/wet_gas.py.
_DOUBTFUL_UNKNOWN, _DOUBTFUL_HEAVY, _DOUBTFUL_COLD_H2S, _DOUBTFUL_OUTSIDE = 0.05, 0.25, 0.02, 0.1


class _Member(NamedTuple):
    place: int
    volume: float  # critical, in m³/mol
    pressure: float  # critical
    kinds: tuple[tuple[int, float], ...]
    is_known: bool
    is_heavy: bool


def _nearest(name: str) -> str:
    own = species(name).critical_temperature
    return min(_BY_CRITICAL_TEMPERATURE, key=lambda other: abs(species(other).critical_temperature - own))


@cache
def _members(components: tuple[str, ...]) -> tuple[_Member, ...]:
    members = []
    for place, name in enumerate(components):
        if name == WATER:
            continue
        own = species(name)
        kinds = {name: 1.0} if name in OWN else _ALIKE.get(name)
        shares = tuple(
            (_KINDS.index(kind), share) for kind, share in (kinds or {_nearest(name): 1.0}).items()
        )
        volume, is_heavy = own.molar_mass / own.critical_density, own.critical_temperature > _HEAVY
        members.append(_Member(place, volume, own.critical_pressure, shares, kinds is not None, is_heavy))
    return tuple(members)


@cache
def _beside_air(components: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(place for place, name in enumerate(components) if name != WATER and name not in DRY_AIR)


def weight(gas: Gas) -> float:
    """How far this correlation holds for a gas: 0 for air's components and traces in them, 1 for others."""
    if not (others := _beside_air(gas.components)):
        return 0.0
    share = sum([gas.mole_fractions[place] for place in others]) / max(1 - gas.mole_fraction(WATER), 1e-300)
    return min(max((share - _TRACE) / (_WHOLE - _TRACE), 0.0), 1.0)


def crowding(gas: Gas) -> float:
    """The sum of the dry components' mole fractions over their critical pressures, in 1/Pa."""
    return sum([gas.mole_fractions[m.place] / m.pressure for m in _members(gas.components)])


def _factors(gas: Gas, density: float, temperature: float) -> tuple[list[float], list[float], list[float]]:
    reduced, moles = [0.0] * len(_KINDS), density / gas.molar_mass
    for member in _members(gas.components):
        for kind, share in member.kinds:
            reduced[kind] += share * gas.mole_fractions[member.place] * moles * member.volume
    d = min(sum(reduced), _MOST_DENSITY)
    t = 300 / min(max(temperature, _USED_TEMPERATURES[0]), _USED_TEMPERATURES[1]) - 1
    c, s = (min(reduced[kind], _MOST_DENSITY) for kind in _ACID)
    acid = [c * c, c * c * t, c * c * c, c * c * d, s * s, s * s * t, s * s * s, s * s * d, c * s, c * s * t]
    return reduced, [1.0, t, t * t, d, d * t, d * d], [d * gas.mole_fraction(WATER), *acid]


def series_terms(gas: Gas, density: float, temperature: float) -> list[float]:
    """What the coefficients of OWN, and then those of SHARED, multiply."""
    reduced, own, shared = _factors(gas, density, temperature)
    return [part * factor for part in reduced for factor in own] + shared


def log_attraction(gas: Gas, density: float, temperature: float) -> float:
    """The logarithm of the factor by which the saturated gas raises the water's concentration."""
    reduced, own, shared = _factors(gas, density, temperature)
    total: float = sum(map(mul, SHARED, shared))
    for part, coefficients in zip(reduced, OWN.values(), strict=True):
        if part:
            total += part * sum(map(mul, coefficients, own))
    return max(-_MOST_LOG, min(total, _MOST_LOG))


def vapour_compressibility(temperature: float, pressure: float) -> float:
    """Z of saturated steam at its temperature and pressure, from the density of Wagner and Pruss (1993).

    >>> round(vapour_compressibility(373.1243, 101325.0), 4)
    0.9846
    """
    x = max(1 - temperature / 647.096, 0.0) ** (1 / 6)
    series = -2.0315024 * x**2 - 2.6830294 * x**4 - 5.38626492 * x**8 - 17.2991605 * x**18
    density = 322.0 * math.exp(series - 44.7586581 * x**37 - 63.9201063 * x**71)
    return pressure / (density * 461.523 * temperature)


def doubt(gas: Gas, density: float, pressure: float, temperature: float) -> str:
    """Why the correlation is not known to hold at a state; empty where it is."""
    if not weight(gas):
        return ""
    members, moles = _members(gas.components), density / gas.molar_mass
    reduced = {m: gas.mole_fractions[m.place] * moles * m.volume for m in members}
    unknown = [m for m in members if not m.is_known]
    if pressure > CHECKED_PRESSURE * (1 + 1e-6):
        return "above 200 bar"
    if sum(reduced[m] for m in unknown) > _DOUBTFUL_UNKNOWN:
        return f"for {gas.components[max(unknown, key=reduced.__getitem__).place]} at this density"
    if sum(reduced[m] for m in members if m.is_heavy) > _DOUBTFUL_HEAVY:
        return "for butanes and heavier at this density"
    if temperature < 273.15 and _factors(gas, density, temperature)[0][_ACID[1]] > _DOUBTFUL_COLD_H2S:
        return "for so much H2S below freezing"
    is_outside = not FITTED_TEMPERATURES[0] <= temperature <= FITTED_TEMPERATURES[1]
    return (
        "at this temperature and density" if is_outside and sum(reduced.values()) > _DOUBTFUL_OUTSIDE else ""
    )
