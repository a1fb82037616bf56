"""States in phase equilibrium: a plain `State` where all is gas, and a `WetState` where it is not."""

import math
from contextlib import suppress
from typing import Final

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.properties import pure, water
from polytrain.properties.flash import at_hs, at_ph, at_ps, at_pt
from polytrain.properties.latent import condensing_start, latent_capacity
from polytrain.properties.real import RealGas
from polytrain.properties.species import WATER
from polytrain.properties.split import Splitter
from polytrain.properties.state import Gas, State, is_dense, is_liquid
from polytrain.properties.volatility import SCREEN, dew_nearness, is_plainly_dry, may_condense
from polytrain.properties.wet import Phase, Phases, WetState, gas_of, phases_of, wet_state

TRACE_LIQUID: Final = 1e-6  # share of the mass that rounding may leave in a saturated gas; assumed
_LAST_STEP: Final = 1e-10  # relative, in temperature at fixed phases
_NARROWEST: Final = 1e-11  # relative width of a range of temperature that is taken as a boiling point
_LONGEST_STEP: Final = 0.1  # relative, in temperature; assumed
_MOST_BEND: Final = 4.0  # factor by which a third state may change a secant's slope; assumed
_SAME_ROOT: Final = 1e-6  # relative, in density
_MAX_STEPS: Final = 150


def equilibrium_pt(gas: Gas, pressure: float, temperature: float, near: State | None = None) -> State:
    """The stable state at a pressure and temperature; a wet state `near` it shortens the search.

    >>> from polytrain.properties import real_gas
    >>> [equilibrium_pt(real_gas("propane"), p, 300.0).liquid_fraction for p in (9e5, 11e5)]
    [0.0, 1.0]
    """
    if not (0 < pressure < math.inf and 0 < temperature < math.inf) or not isinstance(gas, RealGas):
        return at_pt(gas, pressure, temperature)
    return _stable(gas, pressure, temperature, [near] if near is not None else [])


def _stable(gas: RealGas, pressure: float, temperature: float, nearby: list[State]) -> State:
    if not may_condense(gas, pressure, temperature):
        return _with_free_water(gas, pressure, temperature)
    if len(gas.components) == 1:
        return pure.pure_at_pt(gas, pressure, temperature)
    splitter = Splitter(gas, pressure, temperature)
    split = splitter.split(nearby)
    if split is not None:
        return split
    if splitter.is_gas:
        return _with_free_water(gas, pressure, temperature)
    single = splitter.single_phase()
    if WATER not in gas.components:
        return pure.labelled(single)
    if not is_liquid(single):
        return _with_free_water(gas, pressure, temperature)
    share = gas.mass_fraction(WATER)
    free = Phase(water.liquid_water(pressure, temperature), share)
    return wet_state(gas, pressure, temperature, Phases(None, Phase(single, 1 - share), free))


def _with_free_water(gas: Gas, pressure: float, temperature: float) -> State:
    vapour, liquid, share = water.cool(gas, pressure, temperature)
    if liquid is None:
        return vapour
    return wet_state(gas, pressure, temperature, Phases(Phase(vapour, 1 - share), None, Phase(liquid, share)))


def equilibrium_ph(near: State, pressure: float, enthalpy: float, gas: Gas | None = None) -> State:
    """The stable state at a pressure and enthalpy, found from a nearby one; `gas` replaces that one's gas."""
    return _on_isobar(gas or near.gas, near, pressure, enthalpy, False)


def equilibrium_ps(near: State, pressure: float, entropy: float) -> State:
    """The stable state at a pressure and entropy, found from a nearby one."""
    return _on_isobar(near.gas, near, pressure, entropy, True)


def equilibrium_hs(near: State, enthalpy: float, entropy: float) -> State:
    """The stable state at an enthalpy and entropy: the end of a given isentropic head."""
    state = near
    if not isinstance(near, WetState):
        try:
            state = at_hs(near, enthalpy, entropy)
        except SolveError:
            if not isinstance(near.gas, RealGas):
                raise
        else:
            if is_stable_gas(state.gas, state.pressure, state.temperature):
                return state
    pressure = state.pressure
    for _ in range(_MAX_STEPS):
        state = equilibrium_ps(state, pressure, entropy)
        step = (enthalpy - state.enthalpy) * state.density / pressure  # in ln p, from dh = v dp
        if abs(enthalpy - state.enthalpy) < _LAST_STEP * state.cp * state.temperature:
            return state
        pressure *= math.exp(max(-1.0, min(step, 1.0)))
    raise SolveError("no pressure gives this isentropic head")


def isentrope_end(start: State, pressure: float) -> State:
    """The stable state at a pressure and the entropy of `start`."""
    gas = start.gas
    if pressure >= start.pressure and len(gas.components) > 1 and not isinstance(start, WetState):
        # Compression takes most gases away from their dew line, which spares them the stability test.
        try:
            end = at_ps(start, pressure, start.entropy)
        except SolveError:
            return equilibrium_ps(start, pressure, start.entropy)
        if is_plainly_dry(gas, pressure, end.temperature) or _is_drier(end, start):
            return end
    return equilibrium_ps(start, pressure, start.entropy)


def _is_drier(end: State, start: State) -> bool:
    gas = start.gas
    for nearness, screen in ((dew_nearness, SCREEN), (water.most_humidity, water.SCREEN)):
        if nearness(gas, end.pressure, end.temperature) > max(
            nearness(gas, start.pressure, start.temperature), screen
        ):
            return False
    return True


def is_stable_gas(gas: Gas, pressure: float, temperature: float) -> bool:
    """Whether the fluid is all gas or dense phase there, so that `at_pt` gives no metastable state."""
    if pressure > 0 and temperature > 0 and is_plainly_dry(gas, pressure, temperature):
        return True
    try:
        return equilibrium_pt(gas, pressure, temperature).liquid_fraction <= TRACE_LIQUID
    except SolveError:
        return False


def as_gas(state: State) -> State:
    """A wet state's fluid as one phase at its pressure and temperature, for models that take only gas.

    It is continuous across a mixture's dew line, so a solver may pass through. It is no physical state.
    """
    return at_pt(state.gas, state.pressure, state.temperature) if isinstance(state, WetState) else state


def _value(state: State, by_entropy: bool) -> float:
    return state.entropy if by_entropy else state.enthalpy


def _warming(state: State, target: float, by_entropy: bool) -> float:
    """The rise in temperature that would reach the target if nothing boiled or condensed."""
    return (target - _value(state, by_entropy)) * (state.temperature if by_entropy else 1.0) / state.cp


def _falls_far(gas: Gas, near: State, pressure: float, target: float, by_entropy: bool) -> bool:
    """A quick screen, so that a mixture that is compressed, mixed or throttled pays for no estimate."""
    is_cooled = target < near.entropy or pressure < near.pressure if by_entropy else target < near.enthalpy
    return is_cooled and gas is near.gas and len(gas.components) > 1 and 0 < pressure < math.inf


def _on_isobar(gas: Gas, near: State, pressure: float, target: float, by_entropy: bool) -> State:
    dry: State | None = None
    if not (isinstance(near, WetState) and 0 < pressure < math.inf):
        if _falls_far(gas, near, pressure, target, by_entropy):
            start = condensing_start(near, pressure, target, by_entropy)
            if start is not None:
                with suppress(SolveError):
                    return _by_temperature(equilibrium_pt(gas, pressure, start), target, by_entropy)
        try:
            dry = at_ps(near, pressure, target) if by_entropy else at_ph(near, pressure, target, gas)
        except SolveError:
            if not (isinstance(gas, RealGas) and 0 < pressure < math.inf):
                raise
        if dry is not None and is_plainly_dry(gas, pressure, dry.temperature) and not is_dense(dry):
            return dry
    ends = pure.boiling_ends(gas, pressure) if len(gas.components) == 1 else None
    if ends is not None:
        liquid, vapour = _value(ends[0], by_entropy), _value(ends[1], by_entropy)
        state = pure.boiling(ends[0], ends[1], (target - liquid) / (vapour - liquid))
        if liquid <= target <= vapour:
            return state
        if target > vapour and dry is not None and dry.temperature >= state.temperature:
            return dry
        return _by_temperature(state, target, by_entropy)
    # A gas that is kept from condensing ends far colder than the real one, perhaps where nothing is known.
    temperature = near.temperature
    if dry is not None:
        try:
            state = equilibrium_pt(gas, pressure, dry.temperature)
        except SolveError:
            temperature = max(temperature, dry.temperature)
        else:
            if not isinstance(state, WetState) and abs(state.density / dry.density - 1) < _SAME_ROOT:
                return dry
            return _by_temperature(state, target, by_entropy)
    return _by_temperature(equilibrium_pt(gas, pressure, temperature, near), target, by_entropy)


def _by_temperature(state: State, target: float, by_entropy: bool) -> State:
    """Interpolated steps along the isobar, halving the bracket where a phase boundary spoils them."""
    gas, pressure = state.gas, state.pressure
    colder: State | None = None
    hotter: State | None = None
    last: State | None = None
    alike: list[State] = []  # the latest states that have the same phases, newest first
    for _ in range(_MAX_STEPS):
        temperature, miss = state.temperature, target - _value(state, by_entropy)
        step = _warming(state, target, by_entropy)
        if abs(step) < _LAST_STEP * temperature:
            return _warmed(state, step)
        if miss > 0:
            colder = state
        else:
            hotter = state
        alike = [state, *alike[:2]] if alike and _kinds(alike[0]) == _kinds(state) else [state]
        step = _interpolated(alike, target, by_entropy) or step / (1 + latent_capacity(state) / state.cp)
        is_slow = last is not None and abs(miss) > 0.5 * abs(target - _value(last, by_entropy))
        temperature += max(-_LONGEST_STEP * temperature, min(step, 3 * _LONGEST_STEP * temperature))
        if colder is not None and hotter is not None:
            low, high = colder.temperature, hotter.temperature
            if high - low < _NARROWEST * high:
                return _between(colder, hotter, target, by_entropy)
            if is_slow or not low < temperature < high:
                temperature = (low + high) / 2
        elif abs(step) < _NARROWEST * temperature:
            temperature += math.copysign(_NARROWEST * temperature, miss)
        last = state
        state = (
            _stable(gas, pressure, temperature, alike)
            if isinstance(gas, RealGas)
            else at_pt(gas, pressure, temperature)
        )
    raise SolveError(
        "no state at {pressure} has the {name} that is needed; the fluid {cause}",
        cause="would be far too hot" if hotter is None else "may freeze",
        pressure=q.show(pressure, q.PRESSURE),
        name="entropy" if by_entropy else "enthalpy",
    )


def _interpolated(states: list[State], target: float, by_entropy: bool) -> float:
    """The step from the first state to the target, or zero if the states give none.

    Through three it is a hyperbola's, the shape in which a light gas dissolves or a heavy one condenses.
    """
    value, temperature = _value(states[0], by_entropy), states[0].temperature
    rises = [_value(state, by_entropy) - value for state in states[1:]]
    runs = [state.temperature - temperature for state in states[1:]]
    if not runs or not all(rise * run > 0 for rise, run in zip(rises, runs, strict=True)):
        return 0.0
    miss, slope = target - value, rises[0] / runs[0]
    if len(runs) == 2 and rises[0] != rises[1]:
        bend = (rises[1] / runs[1] - slope) / (rises[1] - rises[0])
        slope = max(slope / _MOST_BEND, min(slope + bend * (miss - rises[0]), _MOST_BEND * slope))
    return miss / slope


def _kinds(state: State) -> list[bool]:
    """Which phases are present; a secant across a change in them says little of either side."""
    return [phase is not None for phase in phases_of(state)]


def _warmed(state: State, step: float) -> State:
    """The state a tiny step along its isobar with its phases fixed, so that balances close exactly."""
    if not isinstance(state, WetState):
        return state.nudged(-state.dp_dtemperature * step / state.dp_ddensity, step, state.pressure)
    phases = [Phase(_warmed(part.state, step), part.share) if part else None for part in state.phases]
    return wet_state(state.gas, state.pressure, state.temperature + step, Phases(*phases))


def _between(colder: State, hotter: State, target: float, by_entropy: bool) -> State:
    """The lever rule across a boiling point, which an azeotrope has, or one fluid with free water."""
    low, high = _value(colder, by_entropy), _value(hotter, by_entropy)
    return lever_rule(colder, hotter, (target - low) / (high - low))


def lever_rule(one: State, other: State, weight: float) -> State:
    """Two states on either side of a boiling point as one, with this share of the second's mass."""
    pairs = zip(phases_of(one), phases_of(other), strict=True)
    phases = Phases(*[_merged(first, second, weight) for first, second in pairs])
    if phases.liquid is None and phases.water is None:
        return phases.present()[0].state
    return wet_state(one.gas, one.pressure, one.temperature, phases)


def _merged(first: Phase | None, second: Phase | None, weight: float) -> Phase | None:
    parts = [Phase(p.state, w * p.share) for p, w in ((first, 1 - weight), (second, weight)) if p is not None]
    if len(parts) < 2:
        return parts[0] if parts else None
    share, one = parts[0].share + parts[1].share, parts[0].state
    both = Phases(Phase(one, parts[0].share / share), Phase(parts[1].state, parts[1].share / share), None)
    return Phase(State(*wet_state(gas_of(parts), one.pressure, one.temperature, both)), share)
