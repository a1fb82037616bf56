"""An impeller's inputs resolved into what the flow models use: defaults filled in, angles in radians."""

from math import asin, atan, cos, hypot, log, pi, radians, sin, sqrt, tan
from typing import Final

from polytrain.correlations.impeller import open_fraction, stodola_slip, turning_relief, wiesner_slip
from polytrain.correlations.impeller_losses import (
    STALL_INCIDENCE,
    TRANSONIC_BLOCKAGE,
    WAKE_SHARE,
    bend_friction,
    transonic_share,
)
from polytrain.correlations.passages import cascade_opening
from polytrain.correlations.thrust import annulus
from polytrain.errors import InputError
from polytrain.kit.declarations import or_default
from polytrain.units.centrifugal.tables import EyeSeal, Impeller, too_large

_MOST_RELIEF: Final = 0.1  # by which the blades' turning may outweigh their backsweep; assumed
_SQUARE = 1 - 1e-12  # an edge whose radial extent is its length, to rounding
_RIM: Final = 0.1  # of the radius, over which exit_turning is given
_LEAST_OPEN, _GREATEST_SLIP = 0.3, 0.6
_WORN_GAP: Final = 1.5  # times the usual one
_INDUCER_CAMBER = radians(2)  # assumed turn of the blades between leading edge and throat
_INDUCER_EXIT_THICKNESS: Final = 0.009  # of D2, as on NASA's HECC: blades thicken behind a sharp leading edge
_LEAST_TIP_GAP: Final = 3e-4  # m; assumed
_TIP_GAP_GROWTH: Final = 5e-4  # with D2; assumed
_INDUCER_THICKNESS: Final = 0.003  # of D2; assumed
_BLADE_THICKNESS: Final = 0.005  # of D2; assumed
_INLET_OVER_EYE: Final = 1.05  # assumed
AXIAL_OVER_RADIAL: Final = 0.8  # extent of an inducer wheel's passage; assumed
_SEAL_OVER_EYE: Final = 1.13  # assumed
_LEAST_SEAL_GAP: Final = 2e-4  # m; assumed
_SEAL_GAP_GROWTH: Final = 4e-4  # with D2; assumed


def checked_open_fraction(
    place: str, blades: int, thickness: float, diameter: float, angle: float, flange_to_width: float = 0.0
) -> float:
    fraction = open_fraction(blades, thickness, diameter, angle, flange_to_width)
    if fraction < _LEAST_OPEN:
        raise InputError(
            f"{blades} blades block {min(1 - fraction, 1):.0%} of the {place}; check their thickness, and "
            "that their angle counts from the tangential direction"
        )
    return fraction


def usual_slip(has_inducer: bool, by_zhang: bool) -> str:
    return "energy_averaged" if by_zhang else "wake" if has_inducer else "stodola"


class Wheel:
    """Areas are of both sides of a double-entry impeller together; widths are of one side."""

    def __init__(self, impeller: Impeller, seal: EyeSeal, slip: str | None, by_zhang: bool = False):
        self.by_zhang, self.full_blades = by_zhang, impeller.blades  # by that paper's set of losses
        self.entries, self.shrouded, self.inducer = impeller.entries, impeller.shrouded, impeller.inducer
        self.diameter, self.exit_width = float(impeller.diameter), float(impeller.exit_width)
        self.eye_diameter, self.hub_diameter = float(impeller.eye_diameter), float(impeller.hub_diameter)
        self.hub_seal_diameter = or_default(impeller.hub_seal_diameter, self.hub_diameter)
        self.eye_area = self.entries * annulus(self.eye_diameter, self.hub_diameter)
        self.eye_mean_diameter = hypot(self.eye_diameter, self.hub_diameter) / sqrt(2)
        self.blades = impeller.blades + impeller.splitters * (1.0 if by_zhang else impeller.splitter_length)
        self.tip_clearance = (
            0.0
            if self.shrouded
            else or_default(impeller.tip_clearance, _LEAST_TIP_GAP + _TIP_GAP_GROWTH * self.diameter)
        )
        thickness = self.blade_thickness = or_default(
            impeller.blade_thickness,
            (_INDUCER_THICKNESS if self.inducer else _BLADE_THICKNESS) * self.diameter,
        )
        self._resolve_inlet(impeller, thickness)
        if self.inducer and impeller.blade_thickness is None:
            thickness = _INDUCER_EXIT_THICKNESS * self.diameter
        self.exit_blade_thickness = or_default(impeller.exit_blade_thickness, thickness)
        self._resolve_exit(impeller, self.exit_blade_thickness, slip)
        self._resolve_passage(impeller)
        self._resolve_seal(seal)
        self.wake_share, self.stall_incidence = WAKE_SHARE, STALL_INCIDENCE

    def open_throat(self, tip_mach: float) -> float:
        """The throat's area that the gas can use, at this relative Mach number of the leading edge's tip."""
        return self.throat_area * (1 - self.transonic_blockage * transonic_share(tip_mach))

    def _resolve_edge(self, impeller: Impeller) -> float:
        """Place the leading edge, and give its diameter at the hub."""
        hub, tip = impeller.hub_inlet_diameter, impeller.tip_inlet_diameter
        if hub is None or tip is None:
            usual = min(_INLET_OVER_EYE * self.eye_diameter, (self.eye_diameter + self.diameter) / 2)
            radial = or_default(impeller.inlet_diameter, usual)
            hub, tip = (self.hub_diameter, self.eye_diameter) if self.inducer else (radial, radial)
        self.tip_inlet_diameter = float(tip)
        self.inlet_diameter = float(tip) if hub == tip else hypot(hub, tip) / sqrt(2)
        ring, extent = self.entries * pi * (hub + tip) / 2, (tip - hub) / 2
        self.inlet_width = or_default(impeller.inlet_width, max(self.eye_area / ring, extent))
        self.inlet_area = ring * self.inlet_width
        # The gas crosses the edge squarely, and has this far to turn until it flows radially.
        self.meridional_turn = (
            pi / 2 if extent > _SQUARE * self.inlet_width else asin(extent / self.inlet_width)
        )
        return hub

    def _resolve_inlet(self, impeller: Impeller, thickness: float) -> None:
        self.inlet_angle = radians(impeller.inlet_angle)
        root = self._resolve_edge(impeller)
        if impeller.hub_inlet_angle and impeller.tip_inlet_angle and "inlet_angle" not in impeller.given:
            # As on a helix, cot β is linear in radius.
            hub, tip = (1 / tan(radians(a)) for a in (impeller.hub_inlet_angle, impeller.tip_inlet_angle))
            span = (self.inlet_diameter - root) / (self.tip_inlet_diameter - root)
            self.inlet_angle = atan(1 / (hub + span * (tip - hub)))
        flange = impeller.flange_width / self.inlet_width
        self.inlet_open = checked_open_fraction(
            "impeller inlet", impeller.blades, thickness, self.inlet_diameter, self.inlet_angle, flange
        )
        self.throat_area = self.inlet_area * self.inlet_open * self._throat_over_pitch(impeller)
        # It makes up for the estimate of the throat as much as for the shocks, so a known throat has none.
        self.transonic_blockage = TRANSONIC_BLOCKAGE if self.inducer and impeller.throat_area is None else 0.0
        if impeller.throat_area is not None:
            self.throat_area = self.entries * float(impeller.throat_area)
            if self.throat_area > self.inlet_area:
                raise InputError("impeller.throat_area is larger than the area ahead of the blades")

    def _throat_over_pitch(self, impeller: Impeller) -> float:
        if self.inducer:
            return sin(self.inlet_angle + _INDUCER_CAMBER)
        inner, outer = self.inlet_diameter / 2, self.diameter / 2
        opening = cascade_opening(
            inner, outer, self.inlet_angle, radians(impeller.exit_angle), impeller.blades
        )
        along = min(opening * cos(self.inlet_angle) / 2 / (outer - inner), 1.0)
        taper = 1 + along * (self.exit_width / self.inlet_width - 1)
        return min(taper * opening * impeller.blades / (2 * pi * inner), 1.0)

    def _resolve_exit(self, impeller: Impeller, thickness: float, slip: str | None) -> None:
        self.exit_angle = angle = radians(impeller.exit_angle)
        self.backsweep = cos(angle) / sin(angle)
        blades, flange = impeller.blades + impeller.splitters, impeller.flange_width / self.exit_width
        self.exit_open = checked_open_fraction(
            "impeller exit", blades, thickness, self.diameter, angle, flange
        )
        self.exit_area = self.entries * pi * self.diameter * self.exit_width * self.exit_open
        self.slip_model = slip or usual_slip(self.inducer, self.by_zhang)
        if self.slip_model == "stodola":
            self.slip = stodola_slip(self.blades, angle)
        else:
            self.slip = wiesner_slip(self.blades, angle, self.inlet_diameter / self.diameter)
        if self.slip > _GREATEST_SLIP:
            raise InputError(
                f"slip takes {self.slip:.0%} of the tip speed: the blades are too few or too short"
            )
        radius = self.diameter / 2
        rate = radians(or_default(impeller.exit_turning, 0.0)) / (_RIM * radius)
        if impeller.backsweep_diameter is not None:
            rate = (pi / 2 - angle) / (radius - impeller.backsweep_diameter / 2)
        self.turning = turning_relief(blades, angle, rate * radius, self.exit_open)
        if self.turning > max(self.backsweep, 0.0) + _MOST_RELIEF:
            raise InputError("the blades turn too sharply at their exit for the gas to follow them")

    def _resolve_passage(self, impeller: Impeller) -> None:
        radial = (self.diameter - self.inlet_diameter) / 2
        self.meridional_length, self.curvature = radial, 0.0
        if self.inducer:
            axial = or_default(
                impeller.axial_length,
                AXIAL_OVER_RADIAL * tan(self.meridional_turn / 2) * (self.diameter - self.hub_diameter) / 2,
            )
            axial = max(axial - self.exit_width / 2, 0.0)
            # An arc from the edge to the exit; a quarter ellipse behind an edge in the plane of the eye.
            half = self.meridional_turn / 2
            self.meridional_length = hypot(axial, radial) * half / sin(half)
            self.curvature = self.meridional_turn / self.meridional_length
        self.blade_length = self.meridional_length / sin((self.inlet_angle + self.exit_angle) / 2)
        ends = (
            (pi * self.inlet_diameter * sin(self.inlet_angle) / impeller.blades, self.inlet_width),
            (
                pi * self.diameter * sin(self.exit_angle) / (impeller.blades + impeller.splitters),
                self.exit_width,
            ),
        )
        self.hydraulic_diameter = sum([depth * width / (depth + width) for depth, width in ends], 0.0)
        # An inducer's passage turns towards the radius; a radial one is bent by its blades.
        turn = (
            self.meridional_turn if self.inducer else abs(self.exit_angle - self.inlet_angle - self._wrap())
        )
        length = self.meridional_length if self.inducer else self.blade_length
        self.bend_radius = length / max(turn, 1e-9)
        self.bend_friction = bend_friction(self.hydraulic_diameter, self.bend_radius)

    def _wrap(self) -> float:
        """The angle around the axis that a radial blade spans."""
        return log(self.diameter / self.inlet_diameter) / tan((self.inlet_angle + self.exit_angle) / 2)

    def _resolve_seal(self, seal: EyeSeal) -> None:
        if not self.shrouded and seal.given:
            raise InputError("an open impeller has no eye_seal; give impeller.tip_clearance instead")
        usual = min(_SEAL_OVER_EYE * self.eye_diameter, (self.eye_diameter + self.diameter) / 2)
        self.seal_diameter, self.seal_teeth = or_default(seal.diameter, usual), seal.teeth
        if self.seal_diameter < self.eye_diameter:
            raise too_large(
                "impeller.eye_diameter", self.eye_diameter, "eye_seal.diameter", self.seal_diameter
            )
        if self.seal_diameter > self.diameter:
            raise too_large("eye_seal.diameter", self.seal_diameter, "impeller.diameter", self.diameter)
        usual_gap = _LEAST_SEAL_GAP + _SEAL_GAP_GROWTH * self.diameter
        gap = self.seal_gap = or_default(seal.clearance, usual_gap)
        self.seal_is_worn = gap > _WORN_GAP * usual_gap
        if gap >= self.exit_width:
            raise too_large("eye_seal.clearance", gap, "impeller.exit_width", self.exit_width)
        seals = self.entries if self.shrouded else 0
        self.seal_area = seals * seal.discharge_coefficient * pi * self.seal_diameter * gap
        # The share of two outer faces that rub: an open wheel has its back alone, or none if double-entry.
        self.rubbing = 1.0 if self.shrouded else (2 - self.entries) / 2
