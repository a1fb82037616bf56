"""The stationary parts' inputs resolved into what the flow models use; angles in radians."""

from bisect import bisect
from math import asin, pi, radians, sin, sqrt, tan
from typing import Final

from polytrain.correlations.passages import (
    cascade_opening,
    straight_line_angle,
    straight_wall_depth,
    wedge_throat,
)
from polytrain.correlations.stator_losses import Section, deviation, short_diffuser_share, throat_contraction
from polytrain.errors import InputError
from polytrain.kit.declarations import or_default
from polytrain.units.centrifugal.tables import Diffuser, ReturnChannel, Volute, too_large
from polytrain.units.centrifugal.wheel import Wheel, checked_open_fraction

_VANELESS_STEPS, _GAP_STEPS, _VOLUTE_STEPS = 12, 3, 8
_VANED_RATIOS = (1.12, 1.5)  # D3/D2 and D4/D2 where not given; assumed
_VANELESS_RATIOS = (1.05, 1.6)  # assumed
_STALL_DIAMETER: Final = 1.15  # over D2, where the width that governs stall is read; assumed
_VANE_THICKNESS: Final = 0.003  # of D2; assumed
_DEPTH_RATIO: Final = 1.9  # exit over throat; assumed
_RETURN_EXIT: Final = 1.15  # over the eye's diameter; assumed
_RETURN_VANE_THICKNESS: Final = 0.01  # of D2; assumed


def _channel(inlet: tuple[float, float], outlet: tuple[float, float], length: float) -> tuple[float, float]:
    """Hydraulic diameter and the slope of each wall, from the area and width at a channel's two ends."""
    diameter = sum([area / (area / width + width) for area, width in (inlet, outlet)], 0.0)
    return diameter, (outlet[0] - inlet[0]) / ((inlet[1] + outlet[1]) * length)


class DiffuserShape:
    """The walls from the impeller's tip to the diffuser's exit, and any vanes between them."""

    def __init__(self, table: Diffuser, wheel: Wheel):
        self.kind, self.vanes, self.splitters = table.type, table.vanes or 0, table.splitters
        self.name = f"{table.type.replace('_', '-')} diffuser"
        inlet, outlet = _VANED_RATIOS if self.vanes else _VANELESS_RATIOS
        self.exit_diameter = or_default(table.exit_diameter, outlet * wheel.diameter)
        usual = min(inlet * wheel.diameter, (wheel.diameter + self.exit_diameter) / 2)
        self.inlet_diameter = or_default(table.inlet_diameter, usual)
        for key, diameter in (("exit", self.exit_diameter), ("inlet", self.inlet_diameter)):
            if diameter < wheel.diameter:
                raise too_large("impeller.diameter", wheel.diameter, f"diffuser.{key}_diameter", diameter)
        if self.exit_diameter <= self.inlet_diameter:
            raise too_large(
                "diffuser.inlet_diameter", self.inlet_diameter, "exit_diameter", self.exit_diameter
            )
        self.impeller_width = wheel.entries * wheel.exit_width
        width = or_default(table.width, self.impeller_width)
        self.profile = list(zip(table.diameters or (), table.widths or (), strict=True)) or [
            (self.inlet_diameter, width),
            (self.exit_diameter, or_default(table.exit_width, width)),
        ]
        if self.profile[0][0] > wheel.diameter:
            self.profile.insert(0, (wheel.diameter, self.impeller_width))
        self.inlet_width, self.exit_width = self.width(self.inlet_diameter), self.width(self.exit_diameter)
        self.inlet_ring = pi * self.inlet_diameter * self.inlet_width
        self.exit_ring = pi * self.exit_diameter * self.exit_width
        # Where the swirl is free, as (diameter, width); closer together near the tip, where it is fastest.
        extent = (self.inlet_diameter if self.vanes else self.exit_diameter) - wheel.diameter
        steps = _GAP_STEPS if self.vanes else _VANELESS_STEPS
        diameters = {wheel.diameter + extent * (step / steps) ** 1.5 for step in range(steps)}
        diameters |= {self.inlet_diameter} if self.vanes else {self.inlet_diameter, self.exit_diameter}
        self.vaneless = [(diameter, self.width(diameter)) for diameter in sorted(diameters)]
        self.stall_width = self.width(min(_STALL_DIAMETER * wheel.diameter, self.exit_diameter))
        self.stall_share = short_diffuser_share(self.exit_diameter / wheel.diameter)
        if self.vanes:
            self._resolve_vanes(table, or_default(table.vane_thickness, _VANE_THICKNESS * wheel.diameter))

    def width(self, diameter: float) -> float:
        index = bisect(self.profile, (diameter,))
        if index in (0, len(self.profile)):
            return self.profile[index and -1][1]
        (inner, first), (outer, second) = self.profile[index - 1 : index + 1]
        return first + (second - first) * (diameter - inner) / (outer - inner)

    def _resolve_vanes(self, table: Diffuser, thickness: float) -> None:
        self.inlet_angle = radians(table.inlet_angle or 0)
        inner, outer = self.inlet_diameter / 2, self.exit_diameter / 2
        divergence = radians(table.divergence_angle)
        wedge = None if table.wedge_angle is None else radians(table.wedge_angle)
        if wedge is not None:
            if wedge >= min(2 * pi / self.vanes, 2 * self.inlet_angle):
                raise InputError(
                    "diffuser.wedge_angle must be less than 360° over the number of vanes, and than twice "
                    "inlet_angle"
                )
            depth = wedge_throat(inner, self.vanes, self.inlet_angle - wedge / 2) - thickness
        elif self.kind == "vaned":
            self.exit_angle = radians(or_default(table.exit_angle, (table.inlet_angle or 0) + 12))
            depth = cascade_opening(inner, outer, self.inlet_angle, self.exit_angle, self.vanes) - thickness
        else:
            depth = straight_wall_depth(inner, self.vanes, self.inlet_angle, divergence, thickness)
        if depth <= 0:
            raise InputError("the diffuser's vanes leave no throat; check vane_thickness and inlet_angle")
        self.throat_area = or_default(table.throat_area, self.vanes * depth * self.inlet_width)
        if self.throat_area > self.inlet_ring:
            raise InputError("the diffuser's throat is larger than the ring ahead of it; check throat_area")
        self.throat_depth = self.throat_area / (self.vanes * self.inlet_width)
        self.contraction = 1.0
        if wedge is not None:
            self._resolve_wedges(wedge, thickness)
        elif self.kind == "vaned":
            self.exit_open = checked_open_fraction(
                "diffuser exit", self.vanes + self.splitters, thickness, self.exit_diameter, self.exit_angle
            )
            self.exit_area = self.exit_ring * self.exit_open * sin(self.exit_angle)
            self.length = (outer - inner) / sin((self.inlet_angle + self.exit_angle) / 2)
            solidity = (self.vanes + self.splitters / 2) * self.length / (pi * (inner + outer))
            self.leaving_angle = self.exit_angle - deviation(self.exit_angle - self.inlet_angle, solidity)
        else:
            exit_depth = or_default(table.exit_depth, _DEPTH_RATIO * self.throat_depth)
            if exit_depth <= self.throat_depth:
                raise too_large("the diffuser's throat depth", self.throat_depth, "exit_depth", exit_depth)
            self.exit_area = self.vanes * exit_depth * self.exit_width
            self.length = (exit_depth - self.throat_depth) / (2 * tan(divergence / 2))
            self.exit_angle = straight_line_angle(self.inlet_angle + divergence / 2, outer / inner)
            self.leaving_angle, self.exit_open = self.exit_angle, 1.0
        self.leaving_area = self.exit_area * sin(self.leaving_angle) / sin(self.exit_angle)
        # Least loss lies between the vanes' angle and the one that their throat stands for (Aungier).
        self.best_angle = asin(sqrt(sin(self.inlet_angle) * self.throat_area / self.inlet_ring))
        self.hydraulic_diameter, self.wall_slope = _channel(
            (self.throat_area / self.vanes, self.inlet_width),
            (self.leaving_area / (self.vanes + self.splitters), self.exit_width),
            self.length,
        )
        if self.splitters:
            # They share out the widening that remains, but not the part before their leading edges.
            widening = (self.leaving_area - self.throat_area) / (self.vanes + self.splitters / 2)
            self.wall_slope = widening / ((self.inlet_width + self.exit_width) * self.length)

    def _resolve_wedges(self, wedge: float, thickness: float) -> None:
        # Flat faces do not lead the gas into the throat as cambered ones do.
        self.contraction = throat_contraction(self.inlet_ring * sin(self.inlet_angle), self.throat_area)
        ratio = self.exit_diameter / self.inlet_diameter
        first, second = (straight_line_angle(self.inlet_angle + side * wedge / 2, ratio) for side in (-1, 1))
        self.exit_angle = self.leaving_angle = (first + second) / 2
        base = (first - second + wedge) * self.exit_diameter / 2 * sin(self.exit_angle)
        self.exit_open = checked_open_fraction(
            "diffuser exit", self.vanes, base + thickness, self.exit_diameter, self.exit_angle
        )
        self.exit_area = self.exit_ring * self.exit_open * sin(self.exit_angle)
        self.length = (ratio * sin(self.exit_angle) - sin(self.inlet_angle)) * self.inlet_diameter / 2


class ReturnShape:
    """A return channel. Behind a straight-wall diffuser it continues that diffuser's channels."""

    def __init__(self, table: ReturnChannel, wheel: Wheel, diffuser: DiffuserShape):
        self.continues = diffuser.kind == "straight_wall"
        self.vanes = diffuser.vanes if self.continues and "vanes" not in table.given else table.vanes
        self.inlet_diameter = or_default(table.inlet_diameter, diffuser.exit_diameter)
        self.exit_diameter = or_default(table.exit_diameter, _RETURN_EXIT * wheel.eye_diameter)
        if self.exit_diameter >= self.inlet_diameter:
            raise too_large(
                "return_channel.exit_diameter", self.exit_diameter, "inlet_diameter", self.inlet_diameter
            )
        self.inlet_angle = diffuser.exit_angle if diffuser.vanes else radians(28)
        if table.inlet_angle is not None:
            self.inlet_angle = radians(table.inlet_angle)
        self.inlet_width = or_default(table.inlet_width, diffuser.exit_width)
        self.inlet_ring = pi * self.inlet_diameter * self.inlet_width
        thickness = or_default(table.vane_thickness, _RETURN_VANE_THICKNESS * wheel.diameter)
        if self.continues:
            self.inlet_area = diffuser.exit_area * self.inlet_width / diffuser.exit_width
        else:
            place = "return channel's inlet"
            fraction = checked_open_fraction(
                place, self.vanes, thickness, self.inlet_diameter, self.inlet_angle
            )
            self.inlet_area = self.inlet_ring * fraction * sin(self.inlet_angle)
        thickness = or_default(table.exit_vane_thickness, thickness)
        fraction = checked_open_fraction(
            "return channel's exit", self.vanes, thickness, self.exit_diameter, pi / 2
        )
        rim = pi * self.exit_diameter * fraction
        self.exit_width = or_default(table.exit_width, wheel.eye_area / rim)
        self.exit_area = rim * self.exit_width
        self.inlet_open = min(self.inlet_area / (self.inlet_ring * sin(self.inlet_angle)), 1.0)
        self.length = (self.inlet_diameter - self.exit_diameter) / 2 / sin((self.inlet_angle + pi / 2) / 2)
        self.hydraulic_diameter, self.wall_slope = _channel(
            (self.inlet_area / self.vanes, self.inlet_width),
            (self.exit_area / self.vanes, self.exit_width),
            self.length,
        )


def round_sections(throat_area: float, rim_radius: float) -> list[Section]:
    """A volute on a diffuser's rim whose area grows in step with the wrap angle."""
    wraps = [(step + 0.5) / _VOLUTE_STEPS for step in range(_VOLUTE_STEPS)]
    return [Section(wrap, radius := sqrt(throat_area * wrap / pi), rim_radius + radius) for wrap in wraps]


class VoluteShape:
    """Sections at the middle of even steps of wrap; none if the volute is to suit each flow."""

    def __init__(self, table: Volute, diffuser: DiffuserShape):
        rim, radii = diffuser.exit_diameter / 2, table.section_radii
        self.throat_area, self.roughness = table.throat_area, table.roughness
        self.sections = round_sections(table.throat_area, rim) if table.throat_area else []
        if radii is not None:
            self.throat_area = pi * radii[-1] ** 2
            centres = table.centre_radii or [rim + radius for radius in radii]
            parts = -(-_VOLUTE_STEPS // (len(radii) - 1))
            for step in range(parts * (len(radii) - 1)):
                index, along = step // parts, (step % parts + 0.5) / parts
                radius = sqrt((1 - along) * radii[index] ** 2 + along * radii[index + 1] ** 2)
                centre = (1 - along) * centres[index] + along * centres[index + 1]
                self.sections.append(Section((index + along) / (len(radii) - 1), radius, centre))
