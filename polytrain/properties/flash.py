"""States from other pairs than density and temperature, by Newton steps on analytic slopes.

These find a single-phase root and look for no second phase; `equilibrium` does that.
"""

import math
from typing import Final

from polytrain import quantities as q
from polytrain.errors import LiquidError, SolveError
from polytrain.properties.state import Gas, State
from polytrain.properties.wet import WetState

# A Newton step this small is applied to first order, which leaves an error of its square.
_LAST_STEP: Final = 1e-7
_MAX_STEPS: Final = 60
_CLOSE: Final = 0.1  # relative step in density that stays on its branch; assumed
_LIQUID_START: Final = 3.0  # times the critical density


def at_pt(gas: Gas, pressure: float, temperature: float, near: float | None = None) -> State:
    """Find the state at a pressure and temperature: the vapour where that exists, else the dense fluid.

    Parameters
    ----------
    gas : Gas
        From `real_gas`, or a stream's `gas`.
    pressure : float
        The absolute pressure, in Pa.
    temperature : float
        The temperature, in K.
    near : float, optional
        A density to start from, in kg/m3. It is used only above the critical temperature.

    Returns
    -------
    State

    Examples
    --------
    >>> from polytrain.custom import at_pt, real_gas
    >>> round(at_pt(real_gas("oxygen"), 1e5, 300.0).density, 4)
    1.2837
    """
    if not (0 < pressure < math.inf and 0 < temperature < math.inf):
        raise SolveError(
            "no gas exists at {pressure} and {temperature}",
            pressure=q.show(pressure, q.PRESSURE),
            temperature=q.show(temperature, q.TEMPERATURE),
        )
    critical = gas.critical_point()
    if temperature >= critical.temperature:
        state = _bracketed_root(gas, pressure, temperature, near or 0.0)
    else:
        state = vapour_root(gas, pressure, temperature) or dense_root(gas, pressure, temperature)
    if state is None:
        raise LiquidError(
            "the gas has no single-phase state at {pressure} and {temperature}: it condenses or "
            "freezes; raise the temperature or lower the pressure",
            pressure=q.show(pressure, q.PRESSURE),
            temperature=q.show(temperature, q.TEMPERATURE),
        )
    return state


def _bracketed_root(gas: Gas, pressure: float, temperature: float, near: float = 0.0) -> State | None:
    """Above the critical temperature, where pressure rises with density throughout."""
    low, high = 0.0, math.inf
    density = near or min(pressure / (gas.gas_constant * temperature), 2 * gas.critical_point().density)
    for _ in range(2 * _MAX_STEPS):
        state = gas.at_density(density, temperature)
        step = math.inf
        if state.dp_ddensity > 0:
            step = (pressure - state.pressure) / state.dp_ddensity
            if abs(step) < _LAST_STEP * density:
                return state.nudged(step, 0.0, pressure)
        if state.pressure < pressure:
            low = density
        else:
            high = density
        density = min(density + step, 1.5 * density)
        if not low < density < high:
            density = (low + high) / 2
    return None


def vapour_root(gas: Gas, pressure: float, temperature: float) -> State | None:
    """The root on the vapour branch, or None past its end.

    That branch is concave, so Newton steps from the ideal density rise to the root with a falling
    slope. Anything else means a step into the loops that the equation has inside the dome.
    """
    critical = gas.critical_point()
    density = pressure / (gas.gas_constant * temperature)
    slope = 1.001 * gas.gas_constant * temperature
    for _ in range(_MAX_STEPS):
        if density > critical.density:
            return None
        state = gas.at_density(density, temperature)
        secant = state.pressure / density
        if not 0 < state.dp_ddensity <= 1.001 * min(slope, secant):
            return _bracketed_root(gas, pressure, temperature) if _is_gas_like(state) else None
        slope = state.dp_ddensity
        step = (pressure - state.pressure) / slope
        if abs(step) < _LAST_STEP * density:
            return state.nudged(step, 0.0, pressure)
        density += min(step, 0.1 * critical.density)
    return None


def _is_gas_like(state: State) -> bool:
    """Near its pseudo-critical temperature a mixture's isotherm may have no loop at all."""
    critical = state.gas.critical_point()
    is_mixture = len(state.gas.components) > 1
    return is_mixture and state.dp_ddensity > 0 and state.temperature > 0.98 * critical.temperature


def dense_root(gas: Gas, pressure: float, temperature: float) -> State | None:
    """The root on the liquid branch, which is convex, or None past its end."""
    critical = gas.critical_point()
    if temperature >= critical.temperature:
        return _bracketed_root(gas, pressure, temperature)
    # Rackett's saturated liquid, a little compressed, starts the steps on the right branch.
    closeness = math.pow(1 - temperature / critical.temperature, 2 / 7)
    density = critical.density * min(1.1 * math.pow(0.26, -closeness), _LIQUID_START + closeness / 2)
    slope = math.inf
    for _ in range(_MAX_STEPS):
        state = gas.at_density(density, temperature)
        if slope == math.inf and (state.pressure < pressure or state.dp_ddensity <= 0):
            density *= 1.06
            continue
        if not 0 < state.dp_ddensity <= 1.001 * slope:
            return _bracketed_root(gas, pressure, temperature) if _is_gas_like(state) else None
        slope = state.dp_ddensity
        step = (pressure - state.pressure) / slope
        if abs(step) < _LAST_STEP * density * min(1.0, 1e3 * pressure / (slope * density)):
            return state.nudged(step, 0.0, pressure)
        density += max(step, -0.15 * critical.density)
        if density <= 0:
            break
    return None


def root_near(gas: Gas, pressure: float, temperature: float, density: float) -> float | None:
    """The density at a pressure and temperature, from a close one; None if it is not close after all."""
    slopes = gas.slopes()
    for _ in range(8):
        found, _cv, slope, _dp_dt = slopes(density, temperature)
        if not abs(pressure - found) < _CLOSE * density * slope:
            break
        step = (pressure - found) / slope
        density += step
        if abs(step) < _LAST_STEP * density:
            return density
    return None


def at_ph(near: State, pressure: float, enthalpy: float, gas: Gas | None = None) -> State:
    """Find the state at a pressure and enthalpy.

    Parameters
    ----------
    near : State
        A nearby state to start from.
    pressure : float
        The absolute pressure, in Pa.
    enthalpy : float
        The enthalpy, in J/kg.
    gas : Gas, optional
        The gas, if it is not that of `near`.

    Returns
    -------
    State

    Examples
    --------
    Nitrogen cools as it is throttled:

    >>> from polytrain.custom import at_ph, at_pt, real_gas
    >>> ahead = at_pt(real_gas("nitrogen"), 20e5, 300.0)
    >>> round(at_ph(ahead, 1e5, ahead.enthalpy).temperature)
    296
    """
    return _on_isobar(gas or near.gas, near, pressure, enthalpy, by_entropy=False)


def at_ps(near: State, pressure: float, entropy: float) -> State:
    """Find the state at a pressure and entropy.

    Parameters
    ----------
    near : State
        A nearby state of the same gas, to start from.
    pressure : float
        The absolute pressure, in Pa.
    entropy : float
        The entropy, in J/(kg K).

    Returns
    -------
    State

    Examples
    --------
    >>> from polytrain.custom import at_ps, at_pt, real_gas
    >>> suction = at_pt(real_gas("nitrogen"), 1e5, 300.0)
    >>> round(at_ps(suction, 2e5, suction.entropy).temperature)
    366
    """
    return _on_isobar(near.gas, near, pressure, entropy, by_entropy=True)


def _on_isobar(gas: Gas, near: State, pressure: float, target: float, by_entropy: bool) -> State:
    if not 0 < pressure < math.inf:
        raise SolveError("the pressure falls to {pressure}", pressure=q.show(pressure, q.PRESSURE))
    state = near
    if isinstance(near, WetState):
        state = at_pt(gas, near.pressure, near.temperature)
    elif gas is not near.gas:
        state = gas.at_density(near.density * gas.molar_mass / near.gas.molar_mass, near.temperature)
    start = state
    for count in range(25):
        _, p, t, rho, h, s, cv, dp_drho, dp_dt = state
        if not (dp_drho > 0 and p > 0 and cv > 0):
            break
        # Steps in ln ρ and ln T over ln p are exact for a perfect gas.
        dp = p * math.log(pressure / p)
        heat = t * (target - s) if by_entropy else target - h - dp / rho
        coupling = t * dp_dt / (rho * rho * dp_drho)
        d_t = (heat + coupling * dp) / (cv + coupling * dp_dt)
        d_rho = (dp - dp_dt * d_t) / dp_drho
        size = max(abs(d_t) / t, abs(d_rho) / rho)
        if size < _LAST_STEP and (count or size == 0):
            return state.nudged(d_rho, d_t, pressure)
        limit = 1.0 if rho < 0.2 * gas.critical_point().density else 0.2
        damping = limit / max(size, limit)
        state = gas.at_density(rho * math.exp(damping * d_rho / rho), t * math.exp(damping * d_t / t))
        if t < 1.02 * gas.critical_point().temperature and _crosses_dome(start, state):
            break
    return _by_temperature(gas, near.temperature, pressure, target, by_entropy)


def _crosses_dome(start: State, state: State) -> bool:
    """Whether Newton steps may have left the start's branch for a false root inside the dome."""
    critical = state.gas.critical_point()
    if state.temperature >= critical.temperature:
        return False
    if start.density > critical.density:
        return state.density < 0.9 * start.density
    return state.density > 0.3 * critical.density or state.dp_ddensity > 1.01 * state.pressure / state.density


def _by_temperature(gas: Gas, temperature: float, pressure: float, target: float, by_entropy: bool) -> State:
    """The slow, sure way near the critical point: bracketed steps in temperature along the isobar."""
    low, high = 0.0, math.inf
    for _ in range(2 * _MAX_STEPS):
        state = at_pt(gas, pressure, temperature)
        miss = temperature * (target - state.entropy) if by_entropy else target - state.enthalpy
        step = miss / state.cp
        d_density = -state.dp_dtemperature * step / state.dp_ddensity
        if max(abs(step) / temperature, abs(d_density) / state.density) < _LAST_STEP:
            return state.nudged(d_density, step, pressure)
        if miss > 0:
            low = temperature
        else:
            high = temperature
        if high - low < 1e-9 * temperature:
            break
        temperature += max(-0.1 * temperature, min(step, 0.5 * temperature))
        # Newton steps can cycle about the peak of cp, so a step across most of the bracket is halved.
        if not low < temperature < high or abs(step) > 0.7 * (high - low):
            temperature = (low + high) / 2 if high < math.inf else temperature
    raise LiquidError(
        "the gas condenses on its way to {pressure}; two-phase flow is not modelled",
        pressure=q.show(pressure, q.PRESSURE),
    )


def at_hs(near: State, enthalpy: float, entropy: float) -> State:
    """The state at an enthalpy and entropy, found from a nearby one: static from total, and back."""
    state = near
    for _ in range(_MAX_STEPS):
        gas, p, t, rho, h, s, cv, dp_drho, dp_dt = state
        if not (dp_drho > 0 and p > 0 and cv > 0):
            break
        heat = t * (entropy - s)
        dp = rho * (enthalpy - h - heat)
        coupling = t * dp_dt / (rho * rho * dp_drho)
        d_t = (heat + coupling * dp) / (cv + coupling * dp_dt)
        d_rho = (dp - dp_dt * d_t) / dp_drho
        size = max(abs(d_t) / t, abs(d_rho) / rho)
        if size < _LAST_STEP:
            return state.nudged(d_rho, d_t, p + dp)
        damping = 0.5 / max(size, 0.5)
        state = gas.at_density(rho * math.exp(damping * d_rho / rho), t * math.exp(damping * d_t / t))
    raise LiquidError("the gas condenses as it accelerates; two-phase flow is not modelled")
