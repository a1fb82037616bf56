"""The dew-line check: the fast path imposes a phase, which would hide liquid."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache

from polytrain import quantities as q
from polytrain.errors import LiquidError, SolveError
from polytrain.notices import Code, Message, Notice
from polytrain.properties import backend, water
from polytrain.properties.flash import at_pt, dense_root, vapour_root
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER, Species, species
from polytrain.properties.state import State

STATE_EXTRAPOLATED = Code("state_extrapolated", "A state is beyond the range of the equation of state.")
DISSOLVES_IN_WATER = Code(
    "dissolves_in_water", "A component dissolves in the condensate, which is not modelled."
)
WATER_MIST = Code("water_mist", "A suction is below its water dew point by a little mist.")
BELOW_TRIPLE_POINT = Code("below_triple_point", "A pure gas is colder than its triple point.")
DENSE_PHASE = Code(
    "dense_phase", "A fluid is above its critical pressure and below its critical temperature."
)
MAY_FREEZE_OUT = Code("may_freeze_out", "A component may form a solid.")

# Raoult's law mostly overstates how near a gas is to its dew line; the margin covers the rest.
_SCREEN = 0.7
_FUSION_ENTROPY = 7.0  # over R, and generous: CO2 has 5 and benzene 4
_SOLUBLE = ("ammonia", "Methanol", "Ethanol", "Acetone", "HydrogenChloride", "EthyleneOxide")
_SOLUBLE_TRACE = 1e-4
_FOG = 1.02  # supersaturation of water that mixing and rounding may leave without remark
_MOST_MIST = 1e-3  # liquid water, by mass, that a suction takes with a warning
_COLDEST_DENSE = 0.9  # reduced temperature below which a fluid above its critical pressure is a liquid
_CRICONDENTHERM_MARGIN = 1.05  # on the highest critical temperature, above which a mixture is gas; assumed
_DISSOLVING_HUMIDITY = 0.1  # from which a soluble component may draw liquid; assumed
_WILSON_SLOPE = 5.373  # (7/3) ln 10 (Wilson 1969)
_DENSE_SHARE = 0.7  # of the critical density; assumed


def check_single_phase(state: State) -> list[Notice]:
    """Raise LiquidError if the state holds liquid; return warnings if it is at the model's edge."""
    gas, pressure, temperature = state[:3]
    if not isinstance(gas, RealGas):
        return []
    members, all_gas_above, hottest, highest = _limits(gas.components)
    warnings = []
    if temperature > hottest or pressure > highest:
        warnings.append(
            STATE_EXTRAPOLATED(
                "{state} is beyond the range of the equation of state, which is extrapolated",
                state=_where(state),
            )
        )
    if len(members) > 1 and WATER in gas.components:
        warnings += [*_check_water(state), *_dissolving(state)]
    if temperature > all_gas_above:
        return warnings
    if len(members) == 1:
        return warnings + _check_pure(state, members[0])
    if WATER in gas.components:
        own_share = pressure * (1 - gas.mole_fraction(WATER))
        return warnings + check_single_phase(at_pt(water.with_water(gas, 0.0), own_share, temperature))
    return warnings + _check_mixture(state, gas, members)


@cache
def _limits(components: tuple[str, ...]) -> tuple[list[Species], float, float, float]:
    members = [species(name) for name in components]
    dry = [species(name) for name in components if name != WATER] or members
    margin = 1.0 if len(members) == 1 else _CRICONDENTHERM_MARGIN
    return (
        members,
        margin * max(member.critical_temperature for member in dry),
        max(member.highest_temperature for member in dry),
        max(member.highest_pressure for member in dry),
    )


def _where(state: State) -> str:
    return Message(
        "{pressure} and {temperature}",
        pressure=q.show(state.pressure, q.PRESSURE),
        temperature=q.show(state.temperature, q.TEMPERATURE),
    )


def _check_water(state: State) -> list[Notice]:
    if water.ideal_saturation_ratio(*state[:3]) <= _FOG or water.relative_humidity(state) <= _FOG:
        return []
    mist = water.cool(*state[:3]).liquid_fraction
    if mist > _MOST_MIST:
        raise LiquidError(
            Message(
                "at {state} the gas is below its water dew point and {mist:.2%} of its mass is "
                "liquid; lower the water content, raise the temperature or remove the water in a cooler",
                state=_where(state),
                mist=mist,
            )
        )
    return [
        WATER_MIST(
            "the gas is below its water dew point; {mist:.3%} of its mass is mist, counted as vapour",
            mist=mist,
        )
    ]


def _dissolving(state: State) -> Iterator[Notice]:
    """A solution has a lower vapour pressure than water, so it condenses before water would."""
    gas = state.gas
    soluble = [name for name in _SOLUBLE if gas.mole_fraction(name) > _SOLUBLE_TRACE]
    if soluble and water.ideal_saturation_ratio(*state[:3]) > _DISSOLVING_HUMIDITY:
        yield (
            DISSOLVES_IN_WATER(
                "{component} dissolves in water, which is not modelled: liquid may form above the dew "
                "point of pure water, and there is more condensate than is counted",
                component=soluble[0],
            )
        )


def _wilson_pressure(member: Species, temperature: float) -> float:
    exponent = _WILSON_SLOPE * (1 + member.acentric_factor) * (1 - member.critical_temperature / temperature)
    return member.critical_pressure * math.exp(max(exponent, -200.0))


def _fitted_pressure(member: Species, temperature: float) -> float:
    """A quick vapour pressure, carried on past both ends of the liquid's range.

    Wilson's line alone is several times too high for a heavy component far below its boiling point.
    """
    lowest = member.lowest_temperature
    if temperature >= 0.98 * member.critical_temperature:
        return _wilson_pressure(member, temperature)
    if temperature >= lowest:
        return backend.fitted_vapour_pressure(member.fluid, temperature)
    end, near = (backend.fitted_vapour_pressure(member.fluid, t) for t in (lowest, lowest / 0.99))
    return end * math.exp(max(100 * math.log(near / end) * (1 - lowest / temperature), -200.0))


def saturation_pressure(component: str, temperature: float) -> float:
    """The vapour pressure of a pure fluid, between its triple and critical points."""
    member = species(component)
    state = backend.saturation_state(member.fluid)
    try:
        state.update(backend.coolprop().QT_INPUTS, 1.0, temperature)
    except ValueError:  # within a hair of the critical point, where Wilson's line ends too
        return _wilson_pressure(member, temperature)
    return float(state.p())


def _check_pure(state: State, member: Species) -> list[Notice]:
    name = state.gas.components[0]
    if state.temperature < member.lowest_temperature:
        if state.pressure > saturation_pressure(name, member.lowest_temperature):
            raise LiquidError(
                Message("{name} is solid at {state}; raise the temperature", name=name, state=_where(state))
            )
        return [
            BELOW_TRIPLE_POINT(
                "{state} is below the triple point of {name}; solid is not looked for",
                state=_where(state),
                name=name,
            )
        ]
    if state.pressure >= member.critical_pressure:
        return _check_dense(state)
    boiling = saturation_pressure(name, state.temperature)
    if state.pressure > boiling * (1 + 1e-6) or state.density > member.critical_density:
        raise LiquidError(
            Message(
                "{name} is liquid at {state}, where it condenses above {boiling}; raise the "
                "temperature or lower the pressure",
                name=name,
                state=_where(state),
                boiling=q.show(boiling, q.PRESSURE),
            )
        )
    return []


def _check_dense(state: State) -> list[Notice]:
    critical = state.gas.critical_point()
    if state.temperature >= critical.temperature or state.density < critical.density:
        return []
    if state.pressure < critical.pressure or state.temperature < _COLDEST_DENSE * critical.temperature:
        raise LiquidError(
            Message("the fluid is liquid at {state}; raise the temperature", state=_where(state))
        )
    return [
        DENSE_PHASE(
            "at {state} the fluid is a dense phase below its critical temperature", state=_where(state)
        )
    ]


def _check_mixture(state: State, gas: RealGas, members: list[Species]) -> list[Notice]:
    first_drop = [
        fraction * state.pressure / _fitted_pressure(member, state.temperature)
        for fraction, member in zip(gas.mole_fractions, members, strict=True)
    ]
    frost = [
        MAY_FREEZE_OUT(
            "{name} may freeze out at {state}; solids are not modelled", name=name, state=_where(state)
        )
        for name, member, nearness in zip(gas.components, members, first_drop, strict=True)
        if (cold := member.lowest_temperature / state.temperature - 1) > 0
        and nearness > math.exp(-_FUSION_ENTROPY * cold)
    ]
    if sum(first_drop) < _SCREEN:
        return frost
    first_bubble = [x * x / drop for x, drop in zip(gas.mole_fractions, first_drop, strict=True)]
    is_dense = state.density > _DENSE_SHARE * gas.critical_point().density
    if _splits(state, tuple(first_drop), True) or (is_dense and _splits(state, tuple(first_bubble), False)):
        raise LiquidError(
            Message(
                "the gas is inside its dew line at {state}, so part of it is liquid; raise the "
                "temperature, lower the pressure or leave out the heavy components that a separator removes",
                state=_where(state),
            )
        )
    return frost + _check_dense(state)


@lru_cache(maxsize=256)
def _splits(state: State, amounts: tuple[float, ...], liquid: bool) -> bool:
    """Michelsen's tangent-plane test: whether a phase grown from these amounts lowers the Gibbs energy."""
    gas, pressure, temperature = state[:3]
    assert isinstance(gas, RealGas)
    own = gas.fugacities(state.density, temperature)
    roots = (dense_root, vapour_root) if liquid else (vapour_root, dense_root)
    for _ in range(200):
        trial = RealGas(dict(zip(gas.components, amounts, strict=True)))
        try:
            found = roots[0](trial, pressure, temperature) or roots[1](trial, pressure, temperature)
            if found is None or trial.components != gas.components:
                return False
            fugacities = trial.fugacities(found.density, temperature)
            drives = [math.log(f / g) for f, g in zip(own, fugacities, strict=True)]
        except (SolveError, ValueError, ZeroDivisionError):
            return False
        distance = -sum(x * drive for x, drive in zip(trial.mole_fractions, drives, strict=True))
        if distance < -1e-7:
            return True
        spread = sum(x * (d + distance) ** 2 for x, d in zip(trial.mole_fractions, drives, strict=True))
        if spread < 1e-12 or spread < 1e-3 * distance * min(distance, 1.0):
            return False
        amounts = tuple(x * math.exp(min(d, 50)) for x, d in zip(trial.mole_fractions, drives, strict=True))
    return False
