"""A closed-form equation of state for the inside of one stage, fitted to the real gas.

A mean line needs hundreds of states between suction and discharge. They come from

    h(p, s) = hs(p) + cp Ts(p) (exp(s/cp) − 1),

where hs and Ts lie on the suction's isentrope. Along it a² and T are linear in enthalpy, with slopes that
reproduce a second real state. This is thermodynamically consistent and exact for a perfect gas. Enthalpy
and entropy count from the suction.

Over a stage on oxygen, air, methane at 70 bar, R134a or CO2 at 30 bar it is within 0.05 % in pressure and
0.15 % in density; on CO2 at 78 bar and 306 K, within 0.5 % in density (tests/correlations/test_local_gas.py).
"""

from collections.abc import Iterator
from math import copysign, exp, expm1, log, log1p, sqrt
from typing import Final

from polytrain.properties import State, at_hs

_LEAST_SPAN: Final = 0.02  # of the fit, in units of a²
_GREATEST_SPAN: Final = 3.0
# Trial states of an iteration stay above absolute zero, and within this many a² of the suction.
_COLDEST: Final = -0.98
_FARTHEST: Final = 20.0
_LEAST_SWELL: Final = 0.01
_NEAR_SPAN: Final = 0.02  # share by which a span may differ from its hint's; assumed


class Local:
    """One state of a `LocalGas`."""

    __slots__ = ("density", "pressure", "sound_speed_squared", "temperature")

    # Written out, since mypyc leaves a dataclass's or a named tuple's constructor uncompiled.
    def __init__(self, density: float, sound_speed_squared: float, temperature: float, pressure: float):
        self.density, self.sound_speed_squared = density, sound_speed_squared
        self.temperature, self.pressure = temperature, pressure

    def __iter__(self) -> Iterator[float]:
        return iter((self.density, self.sound_speed_squared, self.temperature, self.pressure))

    def __len__(self) -> int:
        return 4


class LocalGas:
    """The gas between a suction state and `span` J/kg above it.

    >>> from polytrain.properties import PerfectGas, at_pt
    >>> gas = LocalGas(at_pt(PerfectGas(287.0, 1.4), 1e5, 300.0), 40e3)
    >>> round(gas.state(30135.0, 0.0).pressure), round(1e5 * 1.1**3.5)
    (139596, 139596)
    """

    def __init__(self, suction: State, span: float, hint: tuple[float, ...] = ()):
        """`hint` is that of a like gas, and spares a call or two of the equation of state."""
        # A flash leaves its state with the slopes of its last iterate, which are not smooth enough here.
        self.suction = start = suction.gas.at_density(suction.density, suction.temperature)
        self._pressure, self._temperature, self._density = start.pressure, start.temperature, start.density
        self._cp = cp = start.cp
        self._sound = sound = start.dp_ddensity * cp / start.cv
        reach = min(max(span / sound, _LEAST_SPAN), _GREATEST_SPAN)
        near = start
        if hint and abs(reach / hint[0] - 1) < _NEAR_SPAN:
            growth = reach / hint[0]
            near = start.gas.at_density(
                start.density * exp(growth * hint[1]), start.temperature * exp(growth * hint[2])
            )
        end = at_hs(near, start.enthalpy + reach * sound, start.entropy)
        self.hint = (reach, log(end.density / start.density), log(end.temperature / start.temperature))
        self._warming = (end.temperature - start.temperature) / (reach * sound)
        # d(a²)/dh at constant entropy: k − 1 for a perfect gas.
        self.stiffness = g = _matching_stiffness(log(end.density / start.density) / reach) / reach
        # Velocity and mass flux in a sonic throat, over a and ρ a at stagnation.
        self._sonic, self._sonic_flux = 1 / sqrt(1 + g / 2), exp(-(1 / g + 0.5) * log1p(g / 2))

    def state(self, enthalpy: float, entropy: float) -> Local:
        # The bounds are written as branches, since calls of min and max would take half of the time.
        g, cp, sound, temperature = self.stiffness, self._cp, self._sound, self._temperature
        heated = expm1(entropy / cp if entropy < 2 * cp else 2.0)
        swell = 1 + cp * self._warming * heated
        if swell < _LEAST_SWELL:  # only far beyond choke, where the work would be negative
            swell = _LEAST_SWELL
        isentropic = (enthalpy - cp * temperature * heated) / swell / sound
        stretch = g * (isentropic if -_FARTHEST < isentropic < _FARTHEST else copysign(_FARTHEST, isentropic))
        if stretch < _COLDEST:
            stretch = _COLDEST
        warmed = self._warming * sound * stretch / (g * temperature)
        if warmed < _COLDEST:
            warmed = _COLDEST
        compression = exp(log1p(stretch) / g)
        return Local(
            self._density * compression / swell,
            sound * (1 + stretch) * swell,
            temperature * (1 + warmed) * (1 + heated),
            self._pressure + self._density * sound * (compression * (1 + stretch) - 1) / (g + 1),
        )

    def mean_temperature(self, enthalpy: float, efficiency: float) -> float:
        """∫ T ds/Δs along the polytrope from the suction to an enthalpy."""
        start = self._temperature
        rise = max((efficiency * self._warming + (1 - efficiency) / self._cp) * enthalpy / start, _COLDEST)
        return start * rise / log1p(rise) if rise else start

    def on_polytrope(self, enthalpy: float, efficiency: float) -> Local:
        """The state at an enthalpy on the path dh = v dp / η from the suction."""
        return self.state(enthalpy, (1 - efficiency) * enthalpy / self.mean_temperature(enthalpy, efficiency))

    def critical_flux(self, total: Local) -> float:
        """The greatest mass flow per unit of area that this stagnation state can drive."""
        return total.density * sqrt(total.sound_speed_squared) * self._sonic_flux

    def velocity(self, total: Local, flux: float) -> float:
        """The subsonic velocity that carries a mass flux from this stagnation state; sonic if none can."""
        g, sound = self.stiffness, sqrt(total.sound_speed_squared)
        target = flux / (total.density * sound)
        if target >= self._sonic_flux:
            return self._sonic * sound
        x = target * (1 + target * target / 2)
        for _ in range(60):
            cooling = -g * x * x / 2
            step = (target * exp(-log1p(cooling) / g) - x) / (1 - x * x / (1 + cooling))
            x += step
            if step < 1e-8 * x:
                break
        return x * sound


def _matching_stiffness(ratio: float) -> float:
    """The y for which ln(1 + y)/y equals `ratio`; never quite zero, since it divides."""
    t = -2 * log(ratio)  # t = ln(1 + y), in which Newton steps are safe for any ratio
    for _ in range(30):
        if abs(t) < 1e-6:
            return 1e-6
        step = (log(t / expm1(t) / ratio)) / (1 / t + 1 / expm1(-t))
        t -= step
        if abs(step) < 1e-9:
            break
    return expm1(t)
