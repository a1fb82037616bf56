"""The pressure on an impeller's outer faces. One field serves the face, its seal and a drum behind it."""

from collections.abc import Callable
from math import copysign, exp, pi, pow, sqrt
from typing import Final, NamedTuple

from polytrain.correlations.labyrinth import labyrinth_flux, softened_root
from polytrain.correlations.side_cavity import CORE_SWIRL, swirl_profile
from polytrain.correlations.thrust import HALF_SPEED, annulus
from polytrain.numerics.searching import root_between

_SWIRL_FROM_SEAL: Final = 0.5  # of gas that has run along a turning seal; assumed
_BLADED_RINGS: Final = 16
_LOWEST_SHARE: Final = 1e-3  # of the tip's pressure, below which no cavity is followed


class Gap(NamedTuple):
    """A labyrinth that belongs to a wheel."""

    diameter: float
    area: float  # times its discharge coefficient
    teeth: float

    def flow(self, start: float, end: float, density_per_pressure: float, exponent: float) -> float:
        """From one pressure to another; negative if it runs the other way."""
        high, low = max(start, end), min(start, end)
        flux, _ = labyrinth_flux(high, density_per_pressure * high, low, self.teeth, exponent)
        return copysign(self.area * flux, start - end)


class Field:
    """Pressure over the diameter: linear in the area between its nodes, which run inwards, and beyond."""

    __slots__ = ("diameters", "pressures", "swirl")

    def __init__(self, diameters: list[float], pressures: list[float], swirl: float = 0.0):
        self.diameters, self.pressures = diameters, pressures
        self.swirl = swirl  # the gas's speed over the disc's, averaged over the area

    def __reduce__(self) -> tuple[object, ...]:
        return Field, (self.diameters, self.pressures, self.swirl)

    @staticmethod
    def uniform(pressure: float) -> "Field":
        return Field([1.0, 0.0], [pressure, pressure])

    def at(self, diameter: float) -> float:
        diameters, pressures, ring = self.diameters, self.pressures, 1
        while ring < len(diameters) - 1 and diameters[ring] > diameter:
            ring += 1
        outer, inner = diameters[ring - 1], diameters[ring]
        share = (diameter * diameter - inner * inner) / (outer * outer - inner * inner)
        return pressures[ring] + share * (pressures[ring - 1] - pressures[ring])

    def nodes(self, start: float, end: float) -> list[tuple[float, float]]:
        """Diameter and pressure from one diameter to another."""
        low, high = min(start, end), max(start, end)
        inside = [node for node in zip(self.diameters, self.pressures, strict=True) if low < node[0] < high]
        return [(start, self.at(start)), *(inside if start > end else inside[::-1]), (end, self.at(end))]

    def force(self, outer: float, inner: float, ambient: float) -> float:
        """On the ring between two diameters, above the ambient's; negative if they are swapped."""
        nodes, force = self.nodes(outer, inner), 0.0
        for index in range(1, len(nodes)):
            (a, p), (b, q) = nodes[index - 1], nodes[index]
            force += annulus(a, b) * ((p + q) / 2 - ambient)
        return force


class Back(NamedTuple):
    """The back of a wheel: the cavity from its tip, and the chamber inside a back-face seal."""

    outer: Field
    inner: Field
    divide: float  # the diameter between the two; 0 with no such seal
    hole_flow: float  # through the balance holes to the eye


class WheelFaces(NamedTuple):
    """What its rotor needs of an impeller at one operating point. States are static."""

    tip_diameter: float
    eye_diameter: float
    hub_diameter: float
    hub_seal_diameter: float
    tip_speed: float
    swirl: float  # c2u/u2
    pressure: float  # at the tip
    density: float
    viscosity: float
    exponent: float
    eye_pressure: float
    momentum: float  # of the gas that enters one eye, N
    eye_seal: Gap | None = None  # None on an open wheel
    back_seal: Gap | None = None
    hole_area: float = 0.0  # times the discharge coefficient

    def leak(self, gap: Gap, start: float, end: float) -> float:
        return gap.flow(start, end, self.density / self.pressure, self.exponent)

    def cavity(self, inflow: float, seal: float, half_speed: bool) -> Field:
        """Beside the disc, with this mass flow from the tip to a seal of this diameter."""
        tip, inner = self.tip_diameter, min(seal / self.tip_diameter, 1.0)
        if half_speed or inner == 1 or not self.tip_speed:
            return self._solid(tip, self.pressure, HALF_SPEED if half_speed else CORE_SWIRL)
        flow = inflow / (self.density * annulus(tip, 0.0) * self.tip_speed)
        reynolds = self.density * self.tip_speed * tip / (2 * self.viscosity)
        diameters, pressures, outer, mean = [tip], [self.pressure], 1.0, 0.0
        steepness = self.density * self.tip_speed**2 / (2 * self.pressure)  # the gas keeps its temperature
        for x, swirl in swirl_profile(flow, reynolds, inner, self.swirl if inflow > 0 else _SWIRL_FROM_SEAL):
            ring, outer = outer - x * x, x * x
            diameters.append(x * tip)
            pressures.append(pressures[-1] * exp(-steepness * swirl * swirl * ring))
            mean += swirl * ring
        if inner:
            diameters.append(0.0)
            pressures.append(pressures[-1] * exp(-steepness * CORE_SWIRL**2 * outer))
        return Field(diameters, pressures, mean / (1 - outer))

    def _solid(self, diameter: float, pressure: float, swirl: float) -> Field:
        """Gas of one density that turns as a body inside a diameter (Zhong 2015, eq. 6-15)."""
        speed = swirl * self.tip_speed * diameter / self.tip_diameter
        fall = self.density * pressure / self.pressure * speed * speed / 2
        return Field([diameter, 0.0], [pressure, pressure - fall], swirl)

    def cover(self, half_speed: bool) -> tuple[Field, float]:
        """The field on the front from the tip inwards, and the eye seal's flow that goes with it."""
        seal = self.eye_seal
        if seal is None:
            # Gas that turns with the blades has ln p linear in the area; an estimate.
            shares = [ring / _BLADED_RINGS for ring in range(_BLADED_RINGS + 1)]
            tip, eye, ratio = self.tip_diameter**2, self.eye_diameter**2, self.eye_pressure / self.pressure
            diameters = [sqrt(tip + share * (eye - tip)) for share in shares]
            return Field(diameters, [self.pressure * pow(ratio, share) for share in shares]), 0.0

        def leak(inflow: float) -> float:
            return self.leak(
                seal, self.cavity(inflow, seal.diameter, half_speed).at(seal.diameter), self.eye_pressure
            )

        flow = settled_flow(leak)
        return self.cavity(flow, seal.diameter, half_speed), flow

    def back(self, inflow: float, shaft_seal: float, half_speed: bool) -> Back:
        """With this mass flow leaving through the seal on the shaft behind it."""
        seal = self.back_seal
        if seal is None:
            field = self.cavity(inflow, shaft_seal, half_speed)
            return Back(field, field, 0.0, 0.0)

        def through_holes(pressure: float) -> float:
            high = max(pressure, self.eye_pressure)
            root = softened_root(abs(pressure - self.eye_pressure) / high)
            flux = high * root * sqrt(2 * self.density / self.pressure * (1 - root * root / 2))
            return copysign(self.hole_area * flux, pressure - self.eye_pressure)

        def surplus(pressure: float) -> float:
            taken = inflow + through_holes(pressure)
            return (
                self.leak(seal, self.cavity(taken, seal.diameter, half_speed).at(seal.diameter), pressure)
                - taken
            )

        highest = 2 * max(self.pressure, self.eye_pressure)
        while surplus(highest) > 0:
            highest *= 2
        pressure = root_between(surplus, _LOWEST_SHARE * self.pressure, highest)
        inner = self._solid(seal.diameter, pressure, HALF_SPEED if half_speed else CORE_SWIRL)
        holes = through_holes(pressure)
        return Back(self.cavity(inflow + holes, seal.diameter, half_speed), inner, seal.diameter, holes)


def settled_flow(leak: Callable[[float], float]) -> float:
    """The flow that a seal passes when that same flow runs through its cavities."""
    free = leak(0.0)
    if not free:
        return 0.0
    # The cavities change the flow little, so the bracket is halved at the free flow, which is near the root.
    known = {0.0: free, free: leak(free) - free}
    far = 2 * free if known[free] * free > 0 else 0.0
    return root_between(lambda flow: known[flow] if flow in known else leak(flow) - flow, far, free, 2e-11)


def ring_area(diameter: float, clearance: float, coefficient: float) -> float:
    """The effective area of a seal's gap."""
    return coefficient * pi * diameter * clearance
