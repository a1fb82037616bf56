"""The polytropic path dh = v dp / η, integrated on the equation of state."""

import math
from math import exp, log
from typing import Final

from polytrain import quantities as q
from polytrain.errors import LiquidError, SolveError
from polytrain.properties.equilibrium import isentrope_end
from polytrain.properties.means import log_mean
from polytrain.properties.near_ideal import near_ideal_end
from polytrain.properties.state import State

# Bound on the embedded estimate of a step's error in ln ρ and ln T; the step kept is an order better.
_TOLERANCE: Final = 1e-7
# In a dense fluid the path bends sharply, and a small miss in temperature is a large one in enthalpy.
_DENSE_TOLERANCE, _DENSE_COMPRESSIBILITY = 2e-9, 0.8
_FIRST_STEP: Final = 0.6  # a longer one is nearly always rejected, which wastes six calls
_SHORT_PATH: Final = 1e-5
_MAX_STEPS: Final = 400


def polytrope_to_pressure(start: State, pressure: float, efficiency: float) -> State:
    """Follow a compression of constant polytropic efficiency to a pressure.

    Parameters
    ----------
    start : State
        The suction state.
    pressure : float
        The absolute pressure at the end, in Pa.
    efficiency : float
        The polytropic efficiency, as a fraction.

    Returns
    -------
    State
        The discharge state.

    Examples
    --------
    >>> from polytrain.properties import PerfectGas, at_pt
    >>> end = polytrope_to_pressure(at_pt(PerfectGas(287.0, 1.4), 1e5, 300.0), 2e5, 0.8)
    >>> round(end.temperature, 4), round(300 * 2 ** (0.4 / 1.4 / 0.8), 4)
    (384.266, 384.266)
    """
    if not 0 < pressure < math.inf:
        raise SolveError("no compression ends at {pressure}", pressure=q.show(pressure, q.PRESSURE))
    if end := near_ideal_end(start, efficiency, pressure):
        return end
    end = _integrate(start, log(pressure / start.pressure), efficiency, 0.0)
    return end.nudged((pressure - end.pressure) / end.dp_ddensity, 0.0, pressure)


def polytrope_to_enthalpy(start: State, enthalpy: float, efficiency: float) -> State:
    """The end of the path at an enthalpy, above or below the start's."""
    # Over x = ln(1 + Δh/scale) a perfect gas has straight paths, and real gases nearly so.
    scale = _enthalpy_scale(start)
    rise = (enthalpy - start.enthalpy) / scale
    if not -1 < rise < math.inf:
        raise SolveError("the gas would have to give up more enthalpy than it has")
    if end := near_ideal_end(start, efficiency, None, enthalpy):
        return end
    end = _integrate(start, math.log1p(rise), efficiency, scale)
    d_temperature = (enthalpy - end.enthalpy) / (end.cv + end.dp_dtemperature / end.density)
    return end.nudged(0.0, d_temperature, end.pressure + end.dp_dtemperature * d_temperature)


def _enthalpy_scale(state: State) -> float:
    return state.temperature * (state.cv + state.gas.gas_constant)


def _rates(
    loss: float, rho: float, t: float, p: float, cv: float, dp_drho: float, dp_dt: float
) -> tuple[float, float]:
    """d ln ρ and d ln T per d ln p, from T ds = loss · v dp with loss = 1/η − 1."""
    if not (dp_drho > 0 and p > 0):
        raise LiquidError("the compression path enters the two-phase region; superheat the suction")
    coupling = t * dp_dt / (rho * rho * dp_drho)
    d_t = p * (loss / rho + coupling) / (cv + coupling * dp_dt)
    return (p - dp_dt * d_t) / (dp_drho * rho), d_t / t


class _Field:
    """The rates of ln ρ and ln T along a path: over ln p or, with a scale, over ln(1 + Δh/scale)."""

    def __init__(self, start: State, efficiency: float, scale: float):
        self._slopes, self._scale = start.gas.slopes(), scale * efficiency
        self._loss = 1 / efficiency - 1
        self._density = self._temperature = 0.0

    def _along(
        self, x: float, rho: float, t: float, values: tuple[float, float, float, float]
    ) -> tuple[float, float]:
        p, cv, dp_drho, dp_dt = values
        of_density, of_temperature = _rates(self._loss, rho, t, p, cv, dp_drho, dp_dt)
        per_x = self._scale * exp(x) * rho / p if self._scale else 1.0
        return of_density * per_x, of_temperature * per_x

    def at_state(self, x: float, state: State) -> tuple[float, float]:
        return self._along(x, state[3], state[2], (state[1], state[6], state[7], state[8]))

    def move_to(self, density: float, temperature: float) -> None:
        self._density, self._temperature = density, temperature

    def at(self, x: float, rise_a: float, rise_b: float) -> tuple[float, float]:
        """Where ln ρ and ln T have risen by this much from the state last moved to."""
        density, temperature = self._density * exp(rise_a), self._temperature * exp(rise_b)
        return self._along(x, density, temperature, self._slopes(density, temperature))


def _integrate(start: State, length: float, efficiency: float, scale: float) -> State:
    """Dormand-Prince 5(4) steps through a `_Field`.

    scipy's integrators cost more per call than a whole train may, hence the written-out steps.
    """
    gas, field = start.gas, _Field(start, efficiency, scale)
    x, rho, t = 0.0, start.density, start.temperature
    a1, b1 = field.at_state(x, start)
    if abs(length) < _SHORT_PATH and abs(length * a1) < _SHORT_PATH:
        return gas.at_density(rho * exp(length * a1), t * exp(length * b1))
    tolerance = _DENSE_TOLERANCE if start.compressibility < _DENSE_COMPRESSIBILITY else _TOLERANCE
    h, failure = min(abs(length), _FIRST_STEP), None
    for _ in range(_MAX_STEPS):
        h = math.copysign(min(abs(h), 1.5 / max(abs(a1), abs(b1))), length)
        last = abs(h) >= abs(length - x)
        if last:
            h = length - x
        field.move_to(rho, t)
        try:
            a2, b2 = field.at(x + h / 5, h * a1 / 5, h * b1 / 5)
            a3, b3 = field.at(x + 0.3 * h, h * (3 / 40 * a1 + 9 / 40 * a2), h * (3 / 40 * b1 + 9 / 40 * b2))
            a4, b4 = field.at(
                x + 0.8 * h,
                h * (44 / 45 * a1 - 56 / 15 * a2 + 32 / 9 * a3),
                h * (44 / 45 * b1 - 56 / 15 * b2 + 32 / 9 * b3),
            )
            a5, b5 = field.at(
                x + 8 / 9 * h,
                h * (19372 / 6561 * a1 - 25360 / 2187 * a2 + 64448 / 6561 * a3 - 212 / 729 * a4),
                h * (19372 / 6561 * b1 - 25360 / 2187 * b2 + 64448 / 6561 * b3 - 212 / 729 * b4),
            )
            a6, b6 = field.at(
                x + h,
                h
                * (9017 / 3168 * a1 - 355 / 33 * a2 + 46732 / 5247 * a3 + 49 / 176 * a4 - 5103 / 18656 * a5),
                h
                * (9017 / 3168 * b1 - 355 / 33 * b2 + 46732 / 5247 * b3 + 49 / 176 * b4 - 5103 / 18656 * b5),
            )
            rise_a = 35 / 384 * a1 + 500 / 1113 * a3 + 125 / 192 * a4 - 2187 / 6784 * a5 + 11 / 84 * a6
            rise_b = 35 / 384 * b1 + 500 / 1113 * b3 + 125 / 192 * b4 - 2187 / 6784 * b5 + 11 / 84 * b6
            state = gas.at_density(rho * exp(h * rise_a), t * exp(h * rise_b))
            a7, b7 = field.at_state(x + h, state)
        except (SolveError, OverflowError) as error:  # a long trial step can leave the valid region
            h, failure = h / 4, error
            if abs(h) < 1e-6 * abs(length):
                break
            continue
        miss_a = 71 / 57600 * a1 - 71 / 16695 * a3 + 71 / 1920 * a4 - 17253 / 339200 * a5 + 22 / 525 * a6
        miss_b = 71 / 57600 * b1 - 71 / 16695 * b3 + 71 / 1920 * b4 - 17253 / 339200 * b5 + 22 / 525 * b6
        miss = abs(h) * max(abs(miss_a - a7 / 40), abs(miss_b - b7 / 40)) / tolerance
        if miss <= 1:
            if last:
                return state
            x, rho, t, a1, b1 = x + h, state.density, state.temperature, a7, b7
        h *= max(0.1, min(4.0, 0.85 * math.pow(miss + 1e-10, -0.2)))
    if isinstance(failure, SolveError):
        raise failure
    raise SolveError("the compression path leaves the range of the equation of state")


def polytropic_efficiency(start: State, end: State) -> float:
    """The efficiency of the path that joins two states; above 1 if entropy falls between them."""
    rise, generated = end.enthalpy - start.enthalpy, end.entropy - start.entropy
    if end.pressure <= start.pressure or rise <= 0:
        raise SolveError("pressure and enthalpy must both rise for a polytropic efficiency to exist")
    mean_temperature = log_mean(start.temperature, end.temperature)
    efficiency = max(1 - generated * mean_temperature / rise, 0.01)
    for _ in range(30):
        trial = polytrope_to_pressure(start, end.pressure, efficiency)
        head = efficiency * (trial.enthalpy - start.enthalpy)
        # Head changes little with η; the miss in end enthalpy corrects for that little.
        swell = log(trial.density / end.density)
        improved = head * (1 + swell / 2 if abs(swell) < 1 else exp(swell / 2)) / rise
        if abs(improved - efficiency) < 1e-10:
            return improved
        efficiency = improved
    if abs(trial.enthalpy - end.enthalpy) < 1e-6 * rise:
        return efficiency
    raise SolveError("no polytropic path joins the two states")


def isentropic_head(start: State, pressure: float) -> float:
    """The enthalpy rise to a pressure at constant entropy, with any liquid that forms."""
    return isentrope_end(start, pressure).enthalpy - start.enthalpy


class PathInterpolant:
    """Cubic interpolation between two states of one polytrope: stations without equation-of-state calls.

    It is exact for a perfect gas, and extends a little beyond either end.
    """

    __slots__ = ("_cubics", "_length", "_scale", "_start")

    def __init__(self, start: State, end: State, efficiency: float):
        self._start, self._scale = start, _enthalpy_scale(start)
        self._length = math.log1p((end.enthalpy - start.enthalpy) / self._scale)
        slopes = []
        for state in (start, end):
            _, p, t, rho, h, _, cv, dp_drho, dp_dt = state
            per_span = self._length * (self._scale + h - start.enthalpy) * efficiency * rho / p
            d_rho, d_t = _rates(1 / efficiency - 1, rho, t, p, cv, dp_drho, dp_dt)
            slopes.append((per_span, d_t * per_span, d_rho * per_span))
        rises = (log(end[index] / start[index]) for index in (1, 2, 3))  # type: ignore[operator]
        self._cubics = [
            (first, 3 * rise - 2 * first - second, first + second - 2 * rise)
            for rise, first, second in zip(rises, *slopes, strict=True)
        ]

    def _growth(self, index: int, enthalpy: float) -> float:
        u = math.log1p((enthalpy - self._start.enthalpy) / self._scale) / self._length
        linear, square, cube = self._cubics[index]
        return exp(u * (linear + u * (square + u * cube)))

    def pressure(self, enthalpy: float) -> float:
        return self._start.pressure * self._growth(0, enthalpy)

    def temperature(self, enthalpy: float) -> float:
        return self._start.temperature * self._growth(1, enthalpy)

    def density(self, enthalpy: float) -> float:
        return self._start.density * self._growth(2, enthalpy)
