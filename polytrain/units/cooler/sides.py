"""The sides of a tube bundle: each gives the film and the pressure drop of the fluid that it carries."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.correlations.tube_bundles import bank_correction, in_tube, shell_correction
from polytrain.properties.conductivity import Transport

_INCH = 0.0254
_HEADS_LOST_IN_A_PASS = 2.5  # velocity heads, at its entry, its exit and the turn; assumed
_THINNEST_FIN = 300.0  # its tip radius over its decay length, past which the Bessel functions overflow
_TUBE_CLEARANCE = 0.8e-3  # m, between a tube and its hole in a baffle; assumed
_SEALING_STRIPS = 0.2  # pairs for each row crossed; assumed


class Film(NamedTuple):
    """One fluid on its side of the tubes."""

    resistance: float  # K/W, between the fluid and the surface that it touches
    efficiency: float  # of that surface: below 1 with fins
    velocity: float  # in the narrowest section
    reynolds: float


class Range(NamedTuple):
    """A value, and the range over which a correlation was measured."""

    name: str
    value: float
    low: float
    high: float
    quantity: q.Quantity = q.RATIO


@dataclass(frozen=True)
class Tubes:
    """The inside of the tubes."""

    count: int
    passes: int
    bore: float
    length: float

    @cached_property
    def area(self) -> float:
        return self.count * math.pi * self.bore * self.length

    @cached_property
    def _section(self) -> float:
        return self.count / self.passes * math.pi / 4 * self.bore**2

    def film(self, flow: float, fluid: Transport) -> Film:
        flux = flow / self._section
        reynolds = flux * self.bore / fluid.viscosity
        nusselt = in_tube(reynolds, fluid.prandtl, self.bore, self.length)[0]
        return Film(self.bore / (nusselt * fluid.conductivity * self.area), 1, flux / fluid.density, reynolds)

    def drop(self, film: Film, fluid: Transport) -> float:
        friction = in_tube(film.reynolds, fluid.prandtl, self.bore, self.length)[1]
        heads = self.passes * (friction * self.length / self.bore + _HEADS_LOST_IN_A_PASS)
        return heads * fluid.density * film.velocity**2 / 2

    def ranges(self, film: Film) -> Iterator[Range]:
        yield Range("Reynolds number in the tubes", film.reynolds, 4000, 5e6)


@dataclass(frozen=True)
class FinnedBank:
    """The outside of staggered tubes with round fins, by ESDU's method for high fins."""

    geometry: Any  # fluids' AirCooledExchanger
    fin_conductivity: float

    @property
    def area(self) -> float:
        return float(self.geometry.A)

    def film(self, flow: float, fluid: Transport) -> Film:
        import ht

        bank, (density, cp, viscosity, conductivity) = self.geometry, fluid
        # All the area is given as bare, to get the film alone: condensate forms between it and the fins.
        areas = bank.A, bank.A_min, 1.0, 0.0, bank.A
        fins = bank.tube_diameter, bank.fin_diameter, bank.fin_thickness
        layout = bank.bare_length, bank.pitch_parallel, bank.pitch_normal, bank.tube_rows
        film = ht.h_ESDU_high_fin(flow, *areas, *fins, *layout, density, cp, viscosity, conductivity, 1e9)
        most = 2 * self.fin_conductivity * bank.fin_thickness * (_THINNEST_FIN / bank.fin_diameter) ** 2
        of_fins = ht.fin_efficiency_Kern_Kraus(*fins, self.fin_conductivity, min(film, most))
        flux = flow / bank.A_min
        efficiency = 1 - (1 - of_fins) * bank.A_fin / bank.A
        return Film(1 / (film * bank.A), efficiency, flux / density, flux * bank.tube_diameter / viscosity)

    def drop(self, film: Film, fluid: Transport) -> float:
        from ht.air_cooler import dP_ESDU_high_fin

        bank = self.geometry
        flow = film.velocity * fluid.density * bank.A_min
        areas = bank.A_min, bank.A_increase, bank.flow_area_contraction_ratio
        layout = bank.tube_diameter, bank.pitch_parallel, bank.pitch_normal, bank.tube_rows
        return float(dP_ESDU_high_fin(flow, *areas, *layout, fluid.density, fluid.viscosity))

    def correction(self, units: float, ratio: float) -> float:
        return bank_correction(units, ratio, self.geometry.tube_rows, self.geometry.tube_passes)

    def ranges(self, film: Film) -> Iterator[Range]:
        bank = self.geometry
        yield Range("Reynolds number between the fins", film.reynolds, 5000, 50000)
        yield Range("tube_diameter", bank.tube_diameter, 3 / 8 * _INCH, 2 * _INCH, q.LENGTH)
        yield Range("fin_height", bank.fin_height, _INCH / 3, 5 / 8 * _INCH, q.LENGTH)
        yield Range("fin_pitch", bank.fin_interval, _INCH / 11, _INCH / 4, q.LENGTH)
        yield Range("fin diameter over tube diameter", bank.fin_diameter / bank.tube_diameter, 1.2, 2.4)


@dataclass(frozen=True)
class BaffledShell:
    """The outside of plain tubes between segmental baffles: Bell's method for the film, Kern's for drop."""

    tubes: Tubes
    tube_diameter: float
    pitch: float
    is_square: bool
    diameter: float
    bundle_diameter: float
    spacing: float
    cut: float

    @property
    def area(self) -> float:
        return self.tubes.area * self.tube_diameter / self.tubes.bore

    @cached_property
    def _section(self) -> float:
        between = (self.bundle_diameter - self.tube_diameter) * (1 - self.tube_diameter / self.pitch)
        return self.spacing * (self.diameter - self.bundle_diameter + between)

    @cached_property
    def _laws(self) -> list[tuple[float, float]]:
        """Nu / Pr^0.36 = factor × Re^exponent, for each regime of Žukauskas. The greatest holds: no steps."""
        import ht

        row_pitch = self.pitch * (1 if self.is_square else math.sqrt(0.75))
        tips = self.diameter * (1 - 2 * self.cut)
        angle = 2 * math.acos(min(tips / (self.bundle_diameter - self.tube_diameter), 1))
        in_window = (angle - math.sin(angle)) / (2 * math.pi)
        round_shell = self.diameter * ht.shell_clearance(DShell=self.diameter) / 2
        round_shell *= math.pi - math.acos(1 - 2 * self.cut)
        round_tubes = math.pi / 2 * self.tube_diameter * _TUBE_CLEARANCE * self.tubes.count * (1 - in_window)
        bypass = self.spacing * (self.diameter - self.bundle_diameter) / self._section
        kept = (
            ht.baffle_correction_Bell(1 - 2 * in_window, method="HEDH")
            * ht.baffle_leakage_Bell(round_shell, round_tubes, self._section, method="HEDH")
            * ht.bundle_bypassing_Bell(bypass, _SEALING_STRIPS, 1, method="HEDH")
        )
        regimes = (50.0, 0.4), (1e4, 0.63 if self.is_square else 0.6), (1e6, 0.8)
        return [
            (kept * ht.Nu_Zukauskas_Bejan(at, 1.0, 20, row_pitch, self.pitch) / at**exponent, exponent)
            for at, exponent in regimes
        ]

    def film(self, flow: float, fluid: Transport) -> Film:
        flux = flow / self._section
        reynolds = flux * self.tube_diameter / fluid.viscosity
        nusselt = max([factor * reynolds**exponent for factor, exponent in self._laws]) * fluid.prandtl**0.36
        resistance = self.tube_diameter / (nusselt * fluid.conductivity * self.area)
        return Film(resistance, 1, flux / fluid.density, reynolds)

    def drop(self, film: Film, fluid: Transport) -> float:
        import ht

        # Beyond the ends of Kern's chart its friction factor is held, where the spline would run wild.
        viscosity = fluid.viscosity * film.reynolds / min(max(film.reynolds, 30.0), 5e5)
        flow, baffles = film.velocity * fluid.density * self._section, self.tubes.length / self.spacing - 1
        shell = self.diameter, self.spacing, self.pitch, self.tube_diameter, baffles
        if self.is_square:
            return float(ht.dP_Kern(flow, fluid.density, viscosity, *shell))
        # ht has the hydraulic diameter of a square layout, which enters Re and divides the drop.
        circle = math.pi / 4 * (self.tube_diameter / self.pitch) ** 2
        narrower = (math.sqrt(0.75) - circle) / (1 - circle)
        return float(ht.dP_Kern(flow, fluid.density, viscosity / narrower, *shell)) / narrower

    def correction(self, units: float, ratio: float) -> float:
        return shell_correction(units, ratio, self.tubes.passes)

    def ranges(self, film: Film) -> Iterator[Range]:
        yield Range("Reynolds number in the shell", film.reynolds, 1000, 5e5)
        yield Range("pitch over tube diameter", self.pitch / self.tube_diameter, 1.2, 1.6)
        yield Range("baffle spacing over shell diameter", self.spacing / self.diameter, 0.2, 1)
        yield Range("baffle_cut", self.cut, 0.15, 0.45)
        yield Range("number of baffles", self.tubes.length / self.spacing - 1, 3, 1000)
