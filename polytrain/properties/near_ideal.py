"""The polytropic path of a nearly ideal gas, from its two ends alone.

Along the path ds = (1/η − 1) Z R d ln p. Where Z stays near 1, a quadrature on its value and slope
at the ends gives the entropy rise as exactly as Runge-Kutta steps do, for a third of the calls.
"""

from math import exp, log
from typing import Final

from polytrain.properties.state import State

_TOLERANCE: Final = 1e-7  # on an estimate of the quadrature's error in ln T
_MOST_DEPARTURE: Final = 0.03  # of Z from 1
_LAST_STEP: Final = 2e-6


def near_ideal_end(
    start: State, efficiency: float, pressure: float | None, enthalpy: float = 0.0
) -> State | None:
    """The path's end at a pressure, or else at an enthalpy; None where this way is not exact enough."""
    gas, state, loss = start.gas, start, 1 / efficiency - 1
    gas_constant, first = gas.gas_constant, None
    for count in range(5):
        _, p, t, rho, h, s, cv, dp_drho, dp_dt = state
        zr = p / (rho * t)
        if abs(zr / gas_constant - 1) > _MOST_DEPARTURE or dp_drho <= 0:
            return None
        coupling = t * dp_dt / (rho * rho * dp_drho)
        cp = cv + coupling * dp_dt
        t_rate = p * (loss / rho + coupling) / (cp * t)  # d ln T / d ln p
        rho_rate = (p - dp_dt * t * t_rate) / (dp_drho * rho)
        zr_rate = zr * (1 - rho_rate - t_rate)
        first = first or (zr, zr_rate)
        length = log(p / start.pressure)
        # Back to the path at this pressure, then along it to the end.
        rise = loss * length * ((first[0] + zr) / 2 + length * (first[1] - zr_rate) / 12)
        warming = (start.entropy + rise - s) / cp
        if pressure is not None:
            ahead = log(pressure / p)
        else:
            remaining = (enthalpy - h) / (cp * t) - warming
            if remaining <= -0.5:
                return None
            ahead = log(1 + remaining) * cp * efficiency / zr if remaining else 0.0
        d_t = warming + t_rate * ahead
        d_rho = rho_rate * ahead - dp_dt * t * warming / (dp_drho * rho)
        departure = max(abs(zr - gas_constant), abs(first[0] - gas_constant), abs(zr_rate), abs(first[1]))
        span = abs(length + ahead)
        if span > 1.5 or loss * departure / cp * span**5 * max(1.0, 3 * t_rate) ** 4 / 100 > _TOLERANCE:
            return None
        if count and max(abs(d_t), abs(d_rho), abs(ahead)) < _LAST_STEP:
            return state.nudged(rho * d_rho, t * d_t, pressure or p * (1 + ahead))
        state = gas.at_density(rho * exp(d_rho), t * exp(d_t))
    return None
