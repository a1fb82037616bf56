"""The check that a state is all gas, and within the range of the models."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Final

from polytrain import quantities as q
from polytrain.errors import LiquidError, SolveError
from polytrain.notices import Code, Message, Notice
from polytrain.properties import water, water_content
from polytrain.properties.equilibrium import TRACE_LIQUID, equilibrium_pt
from polytrain.properties.pure import labelled
from polytrain.properties.real import RealGas
from polytrain.properties.saturation import dew_temperature
from polytrain.properties.species import WATER, Species
from polytrain.properties.state import Gas, State, is_dense, is_liquid
from polytrain.properties.volatility import all_gas_above, fitted_pressure, may_condense, members_of
from polytrain.properties.volatility import saturation_pressure as saturation_pressure
from polytrain.properties.wet import Phase, WetState, mole_share, phases_of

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
ACID_GAS_IN_WATER = Code(
    "acid_gas_in_water", "A wet gas holds so much CO2 or H2S that its condensate is not pure water."
)
WATER_CONTENT_UNCERTAIN = Code(
    "water_content_uncertain", "A gas is near saturation where the water that it can hold is not well known."
)

_FUSION_ENTROPY: Final = 7.0  # over R, and generous: CO2 has 5 and benzene 4
_SOLUBLE: Final = ("ammonia", "Methanol", "Ethanol", "Acetone", "HydrogenChloride", "EthyleneOxide")
_SOLUBLE_TRACE: Final = 1e-4
_FOG: Final = 1.02  # supersaturation of water that mixing and rounding may leave without remark
MOST_MIST: Final = 1e-3  # liquid water, by mass, that a suction takes with a warning
_DISSOLVING_HUMIDITY: Final = 0.1  # from which a soluble component may draw liquid; assumed
_SHARE_THAT_MATTERS: Final = 0.2  # of the moles, in components beyond their range; assumed
_SHOWN_TOLERANCE: Final = 1e-6  # relative, of a dew temperature in a message
# Mole fraction in water per Pa at 298.15 K, and its logarithm's slope over 1/T in K (after Sander 2015).
_ACID_GASES: Final = (("carbon_dioxide", 6.0e-9, 2400.0), ("hydrogen_sulfide", 1.8e-8, 2100.0))
_MOST_DISSOLVED: Final = 0.01  # mole fraction up to which the condensate counts as pure water; assumed
_MAY_BE_SATURATED: Final = 0.5  # relative humidity, where the saturation itself is in doubt; assumed
_FROST: Final = 1.001  # supersaturation over ice that rounding may leave
_NEARLY_SATURATED: Final = 0.9  # relative humidity; assumed


def check_single_phase(state: State) -> list[Notice]:
    """Raise LiquidError if the state holds liquid; return warnings if it is at the model's edge."""
    gas, pressure, temperature = state[:3]
    if not isinstance(gas, RealGas):
        return []
    coldest, hottest, highest = _plain_range(gas.components)
    if coldest < temperature <= hottest and pressure <= highest:
        return []
    is_pure = len(gas.components) == 1
    if isinstance(state, WetState):
        vapour, liquid, _ = state.phases
        if (
            vapour is None
            or _is_more_than_trace(liquid)
            or (is_pure and state.liquid_fraction > TRACE_LIQUID)
        ):
            raise _liquid_error(state)
    warnings = _check_water(state) if not is_pure and WATER in gas.components else []
    if temperature <= all_gas_above(gas.components):
        if is_pure:
            warnings += _check_pure(state, members_of(gas.components)[0])
        elif may_condense(gas, pressure, temperature):
            _check_mixture(gas, pressure, temperature)
    return range_warnings(state) + warnings


def range_warnings(state: State) -> list[Notice]:
    """Warnings that a state, wet or dry, is at the edge of the models; liquid is no error here."""
    gas, pressure, temperature = state[:3]
    if not isinstance(gas, RealGas):
        return []
    warnings = []
    hottest, highest, freezing = _limits(gas.components)
    if (temperature > hottest or pressure > highest) and _share_beyond_range(state) > _SHARE_THAT_MATTERS:
        warnings.append(
            STATE_EXTRAPOLATED(
                "{state} is beyond the range of the equation of state, which is extrapolated",
                state=_where(state),
            )
        )
    if len(gas.components) > 1:
        if WATER in gas.components:
            warnings += [*_dissolving(state), *_acid_gas(state)]
            if water_content.weight(gas):
                warnings += _water_in_doubt(state)
            if temperature < water.TRIPLE_TEMPERATURE:
                warnings += _frost(state)
        if temperature < freezing:
            warnings += _freezing(state)
    elif temperature < freezing and state.liquid_fraction:
        warnings += _freezing(state)
    if temperature < all_gas_above(gas.components) and _is_dense_phase(state):
        warnings.append(
            DENSE_PHASE(
                "at {state} the fluid is a dense phase below its critical temperature", state=_where(state)
            )
        )
    return warnings


@cache
def _limits(components: tuple[str, ...]) -> tuple[float, float, float]:
    """The temperature and pressure up to which all components are in range, and where one may freeze."""
    members = members_of(components)
    return (
        min(member.highest_temperature for member in members),
        min(member.highest_pressure for member in members),
        max(member.lowest_temperature for member in members),
    )


@cache
def _plain_range(components: tuple[str, ...]) -> tuple[float, float, float]:
    """The temperatures between which, and the pressure up to which, there is nothing to check."""
    hottest, highest, freezing = _limits(components)
    return math.inf if WATER in components else max(all_gas_above(components), freezing), hottest, highest


def _share_beyond_range(state: State) -> float:
    return sum(
        [
            fraction
            for fraction, member in zip(
                state.gas.mole_fractions, members_of(state.gas.components), strict=True
            )
            if state.temperature > member.highest_temperature or state.pressure > member.highest_pressure
        ],
        0.0,
    )


def _is_more_than_trace(phase: Phase | None) -> bool:
    return phase is not None and phase.share > TRACE_LIQUID


def _is_dense_phase(state: State) -> bool:
    vapour = phases_of(state).vapour
    return vapour is not None and is_dense(vapour.state)


def _where(state: State) -> str:
    return Message(
        "{pressure} and {temperature}",
        pressure=q.show(state.pressure, q.PRESSURE),
        temperature=q.show(state.temperature, q.TEMPERATURE),
    )


def _dew_clause(gas: Gas, pressure: float) -> Message:
    try:
        dew = dew_temperature(gas, pressure, _SHOWN_TOLERANCE)
    except SolveError:
        return Message("its dew temperature was not found")
    if dew is None:
        return Message("it has no dew temperature at this pressure")
    return Message("its dew temperature is {temperature}", temperature=q.show(dew, q.TEMPERATURE))


def _liquid_error(state: State) -> LiquidError:
    """For a state in equilibrium that holds liquid."""
    gas, vapour = state.gas, phases_of(state).vapour
    template = (
        "{name} is inside its dew line at {state}: {liquid_percent:.3g} % of its mass "
        "({liquid_mole_percent:.3g} mol %) is liquid, and {dew}; raise the temperature, lower the "
        "pressure or take the liquid out in a scrubber"
        if vapour
        else "{name} is liquid at {state}, and {dew}; raise the temperature or lower the pressure"
    )
    return LiquidError(
        template,
        name=gas.components[0] if len(gas.components) == 1 else "the gas" if vapour else "the fluid",
        state=_where(state),
        liquid_percent=100 * state.liquid_fraction,
        liquid_mole_percent=100 * (1 - mole_share(vapour, state)),
        dew=_dew_clause(gas, state.pressure),
    )


def _check_water(state: State) -> list[Notice]:
    if water.most_humidity(*state[:3]) <= _FOG or water.relative_humidity(state) <= _FOG:
        return []
    found = equilibrium_pt(*state[:3], state)
    _, liquid, free = phases_of(found)
    if _is_more_than_trace(liquid):
        raise _liquid_error(found)
    mist = free.share if free else 0.0
    if mist > MOST_MIST:
        raise LiquidError(
            "at {state} the gas is below its water dew point and {mist:.2%} of its mass is "
            "liquid; {dew}; lower the water content, raise the temperature or remove the water in a "
            "cooler",
            dew=_dew_clause(state.gas, state.pressure),
            state=_where(state),
            mist=mist,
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
        yield DISSOLVES_IN_WATER(
            "{component} dissolves in water, which is not modelled: liquid may form above the dew "
            "point of pure water, and there is more condensate than is counted",
            component=soluble[0],
        )


def _acid_gas(state: State) -> Iterator[Notice]:
    """Henry's law on the partial pressures tells where the condensate is no longer pure water."""
    gas, pressure, temperature = state[:3]
    if "carbon_dioxide" not in gas.components and "hydrogen_sulfide" not in gas.components:
        return
    dissolved = pressure * sum(
        [
            gas.mole_fraction(name)
            * solubility
            * math.exp(slope * (1 / max(temperature, 273.15) - 1 / 298.15))
            for name, solubility, slope in _ACID_GASES
        ],
        0.0,
    )
    if dissolved <= _MOST_DISSOLVED or water.most_humidity(*state[:3]) <= _NEARLY_SATURATED:
        return
    vapour, _, free = phases_of(state)
    if free or (vapour and water.relative_humidity(vapour.state) > _NEARLY_SATURATED):
        yield ACID_GAS_IN_WATER(
            "at {state} CO2 or H2S dissolves in the condensate, which is taken as pure water: the gas lost "
            "in it is not counted",
            state=_where(state),
        )


def _water_in_doubt(state: State) -> Iterator[Notice]:
    vapour, _, free = phases_of(state)
    if vapour is None:
        return
    gas, pressure, temperature, density = vapour.state[:4]
    why = water_content.doubt(gas, density, pressure, temperature)
    if why and (free or _is_wetter_than(vapour.state, _MAY_BE_SATURATED)):
        yield WATER_CONTENT_UNCERTAIN(
            "at {state} the water that the gas can hold is uncertain, and so are its dew point and "
            "condensate: the correlation is not checked {why}",
            state=_where(state),
            why=why,
        )


def _is_wetter_than(state: State, humidity: float) -> bool:
    if water.most_humidity(*state[:3]) <= water.SCREEN * humidity:
        return False
    try:
        return water.relative_humidity(state) > humidity
    except SolveError:  # far too cold for any water to stay in it
        return True


def _frost(state: State) -> Iterator[Notice]:
    """Ice has a lower vapour pressure than the supercooled water that the dew point refers to."""
    vapour, _, free = phases_of(state)
    if free or vapour is None:
        return
    if _is_wetter_than(vapour.state, _FROST * water.humidity_at_frost(state.pressure, state.temperature)):
        yield MAY_FREEZE_OUT(
            "{name} may freeze out at {state}, which is below the frost point; solids are not modelled",
            name=WATER,
            state=_where(state),
        )


def _freezing(state: State) -> Iterator[Notice]:
    gas, pressure, temperature = state[:3]
    has_ice = phases_of(state).water is not None
    for name, fraction, member in zip(
        gas.components, gas.mole_fractions, members_of(gas.components), strict=True
    ):
        cold = member.lowest_temperature / temperature - 1
        if cold <= 0:
            continue
        nearness = fraction * pressure / fitted_pressure(member, temperature)
        if has_ice if name == WATER else nearness > math.exp(-_FUSION_ENTROPY * cold):
            yield MAY_FREEZE_OUT(
                "{name} may freeze out at {state}; solids are not modelled", name=name, state=_where(state)
            )


def _check_pure(state: State, member: Species) -> list[Notice]:
    name = state.gas.components[0]
    if state.temperature < member.lowest_temperature:
        if state.pressure > saturation_pressure(name, member.lowest_temperature):
            raise LiquidError(
                "{name} is solid at {state}; raise the temperature", name=name, state=_where(state)
            )
        return [
            BELOW_TRIPLE_POINT(
                "{state} is below the triple point of {name}; solid is not looked for",
                state=_where(state),
                name=name,
            )
        ]
    if isinstance(state, WetState):
        return []
    if state.pressure >= member.critical_pressure:
        if is_liquid(state):
            raise _liquid_error(labelled(state))
    elif state.density > member.critical_density:
        raise _liquid_error(labelled(state))
    elif may_condense(*state[:3]) and state.pressure > saturation_pressure(name, state.temperature) * (
        1 + 1e-6
    ):
        raise _liquid_error(equilibrium_pt(*state[:3]))
    return []


@lru_cache(maxsize=256)
def _check_mixture(gas: Gas, pressure: float, temperature: float) -> None:
    found = equilibrium_pt(gas, pressure, temperature)
    if _is_more_than_trace(phases_of(found).liquid):
        raise _liquid_error(found)
