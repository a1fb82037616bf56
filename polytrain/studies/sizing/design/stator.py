"""Dimensions of diffusers, return channels and volutes (Zhong 2015, chapter 4).

Lengths are in m, and angles in degrees from the tangent.
"""

from dataclasses import dataclass, replace
from math import atan, degrees, exp, gcd, pi, radians, sin, sqrt, tan
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations import volute_sections
from polytrain.correlations.impeller import open_fraction
from polytrain.correlations.passages import diffuser_inlet_angle, straight_wall_depth
from polytrain.correlations.sizing import blade_count, return_vane_angle
from polytrain.errors import SolveError
from polytrain.numerics.searching import edge_between
from polytrain.studies.sizing.design.impeller import ImpellerSize

VOLUTE_WRAPS = (22.5, 45.0, 90.0, 135.0, 180.0, 225.0, 270.0, 315.0, 360.0)
_EYE_OVER_RETURN = 1.035  # c0/c6; assumed
_RETURN_OVER_DIFFUSER = 0.925  # c6/c4 behind straight walls
_TURNING, _MOST_DIVERGENCE, _MOST_DEPTH_RATIO = 12.0, 9.5, 2.4  # of vanes; the last two just inside the rules
_WALL_DIVERGENCE, _WALL_DEPTH_RATIO = 10.0, 1.95
_CORNER_SHARE = 0.05
_CONE_ANGLE = 10.0
_VANELESS_INLET = 1.05  # D3/D2 (after Zhong 4.1)
_VANELESS_EXIT = 1.65  # D4/D2 (after Zhong 4.1)
_VANE_THICKNESS = 0.003  # of D2; assumed
_VANE_SOLIDITY = 6.2  # the factor of Zhong's eq. 4-13
_WALL_THICKNESS = 0.14  # of the width; assumed
_LEAST_DEPTH_RATIO = 1.2  # exit over throat; assumed
_RETURN_VANE_THICKNESS = 0.012  # of D2; assumed
_RETURN_EXIT = 1.2  # over the next eye's diameter; assumed
_STEEPEST_RETURN_VANE = 70.0  # degrees; assumed


@dataclass(frozen=True)
class DiffuserSize:
    """What does not apply to its type is None. The width is of the whole passage."""

    type: str
    inlet_diameter: float
    exit_diameter: float
    width: float
    vanes: int | None = None
    vane_thickness: float | None = None
    inlet_angle: float | None = None
    exit_angle: float | None = None
    inlet_depth: float | None = None  # of one channel
    exit_depth: float | None = None
    length: float | None = None
    spiral_end_radius: float | None = None  # where a straight wall begins

    @property
    def divergence_angle(self) -> float | None:
        if not (self.inlet_depth and self.exit_depth and self.length):
            return None
        return degrees(2 * atan((self.exit_depth - self.inlet_depth) / (2 * self.length)))


@dataclass(frozen=True)
class ReturnSize:
    bend_radius: float  # of its inner wall
    inlet_diameter: float
    exit_diameter: float
    inlet_width: float
    exit_width: float
    vanes: int
    vane_thickness: float
    inlet_angle: float
    exit_angle: float = 90.0


@dataclass(frozen=True)
class VoluteSection:
    wrap_angle: float  # from the start of the scroll; the tongue stands at the first
    area: float
    centre_radius: float
    outer_radius: float  # with the height that makes up for rounded corners
    width: float  # the greatest
    corner_radius: float | None


@dataclass(frozen=True)
class VoluteSize:
    shape: str
    inlet_diameter: float
    inlet_width: float
    sections: tuple[VoluteSection, ...]
    flange_diameter: float
    cone_length: float


class MeanVelocity(NamedTuple):
    """The mean velocity along a volute, linear in the wrap angle (Naumov et al. 2011, section 4.1)."""

    last: float | None  # over the swirl that enters; None keeps the last section of constant cu r
    start: float = 1.0  # over the last

    def area_share(self, wrap_angle: float) -> float:
        """Return a section's area over the last one's; the flow grows in step with the angle (eq. 4.3)."""
        wrapped = wrap_angle / 360
        return wrapped / (self.start + (1 - self.start) * wrapped)


def vaneless_diffuser(
    impeller: ImpellerSize, inlet_ratio: float | None, exit_ratio: float | None, width_ratio: float | None
) -> DiffuserSize:
    """The ratios are D3/D2, D4/D2 and b3/b2."""
    diameter, width = impeller.diameter, impeller.entries * impeller.exit_width
    return DiffuserSize(
        "vaneless",
        (inlet_ratio or _VANELESS_INLET) * diameter,
        (exit_ratio or _VANELESS_EXIT) * diameter,
        (width_ratio or 1.0) * width,
    )


def vane_inlet_angle(impeller: ImpellerSize, walls: DiffuserSize, flow_angle: float) -> float:
    """The angle that meets gas which left the impeller at `flow_angle`."""
    widening = walls.width / (impeller.entries * impeller.exit_width)
    return degrees(diffuser_inlet_angle(radians(flow_angle), widening))


def vaned_diffuser(
    impeller: ImpellerSize,
    walls: DiffuserSize,
    inlet_angle: float,
    exit_angle: float | None,
    vanes: int | None,
) -> DiffuserSize:
    """Vanes between the walls, turning as far as the rules on divergence and depth allow."""
    inner, outer = walls.inlet_diameter, walls.exit_diameter

    def with_exit(angle: float, vanes: int) -> DiffuserSize:
        first, last = radians(inlet_angle), radians(angle)
        return replace(
            walls,
            type="vaned",
            vanes=vanes,
            vane_thickness=_VANE_THICKNESS * impeller.diameter,
            inlet_angle=inlet_angle,
            exit_angle=angle,
            inlet_depth=pi * inner * sin(first) / vanes,
            exit_depth=pi * outer * sin(last) / vanes,
            length=(outer - inner) / (2 * sin((first + last) / 2)),
        )

    if vanes is None:
        last = radians(exit_angle or inlet_angle + _TURNING)
        wanted = blade_count(_VANE_SOLIDITY, radians(inlet_angle), last, outer / inner)
        # A common factor with the blades above 2 would make the wakes strike several vanes at once.
        quiet = (count for count in range(7, 41) if gcd(count, impeller.blades) <= 2)
        vanes = min(quiet, key=lambda count: abs(count - wanted))
    if exit_angle is not None:
        return with_exit(exit_angle, vanes)

    def is_gentle(size: DiffuserSize) -> bool:
        deepening = (size.exit_depth or 0.0) / (size.inlet_depth or 1.0)
        return (size.divergence_angle or 0.0) <= _MOST_DIVERGENCE and deepening <= _MOST_DEPTH_RATIO

    ends = edge_between(
        lambda angle: is_gentle(with_exit(angle, vanes)), inlet_angle, inlet_angle + _TURNING, 1e-8
    )
    return with_exit(ends[0], vanes)


def straight_wall_diffuser(
    walls: DiffuserSize, inlet_angle: float, channels: int | None, next_eye_area: float | None
) -> DiffuserSize:
    """Channels with about square throats, which open to suit the next eye as far as the rule allows."""
    radius, angle, divergence = walls.inlet_diameter / 2, radians(inlet_angle), radians(_WALL_DIVERGENCE)
    wall = _WALL_THICKNESS * walls.width

    def depth(count: int) -> float:
        return straight_wall_depth(radius, count, angle, divergence, wall)

    channels = channels or min(range(4, 13), key=lambda count: abs(depth(count) - walls.width))
    throat = depth(channels)
    if throat <= 0:
        raise SolveError(f"{channels} straight-wall channels leave no throat; lower diffuser_vanes")
    exit_depth = _WALL_DEPTH_RATIO * throat
    if next_eye_area is not None:
        suited = next_eye_area * _EYE_OVER_RETURN * _RETURN_OVER_DIFFUSER / (channels * walls.width)
        exit_depth = min(max(suited, _LEAST_DEPTH_RATIO * throat), exit_depth)
    length = (exit_depth - throat) / (2 * tan(divergence / 2))
    spiral_end = radius * exp((2 * pi / channels - divergence) * tan(angle))
    return replace(
        walls,
        type="straight_wall",
        exit_diameter=2 * sqrt(spiral_end**2 + length**2 + 2 * spiral_end * length * sin(angle)),
        vanes=channels,
        vane_thickness=wall,
        inlet_angle=inlet_angle,
        inlet_depth=throat,
        exit_depth=exit_depth,
        length=length,
        spiral_end_radius=spiral_end,
    )


def return_width(next_eye_area: float, diameter: float, vanes: int, thickness: float) -> float:
    """b6, at which the gas is a little slower than in the next eye (eq. 4-26)."""
    return (
        next_eye_area * _EYE_OVER_RETURN / (pi * diameter * open_fraction(vanes, thickness, diameter, pi / 2))
    )


def return_channel(
    diffuser: DiffuserSize,
    flow_angle: float,
    following: ImpellerSize,
    vanes: int,
    inlet_angle: float | None,
    swirl_angle: float = 0.0,
) -> ReturnSize:
    """The way to the eye of the `following` impeller, for gas that leaves the diffuser at `flow_angle`."""
    bend, thickness = diffuser.width, _RETURN_VANE_THICKNESS * following.diameter
    if diffuser.type == "vaneless":
        flow_angle = degrees(return_vane_angle(radians(flow_angle), bend, bend + diffuser.width))
    elif diffuser.type == "straight_wall":
        vanes = diffuser.vanes or vanes
    exit_diameter = _RETURN_EXIT * following.eye_diameter
    return ReturnSize(
        bend_radius=bend,
        inlet_diameter=diffuser.exit_diameter,
        exit_diameter=exit_diameter,
        inlet_width=diffuser.width / _EYE_OVER_RETURN,
        exit_width=return_width(following.eye_area, exit_diameter, vanes, thickness),
        vanes=vanes,
        vane_thickness=thickness,
        inlet_angle=inlet_angle or diffuser.exit_angle or min(flow_angle, _STEEPEST_RETURN_VANE),
        exit_angle=90 - swirl_angle,
    )


def return_momentum(channel: ReturnSize, volume_flow: float) -> float:
    """The cu r with which gas leaves the vanes, and which it keeps as far as the next eye."""
    opening = open_fraction(channel.vanes, channel.vane_thickness, channel.exit_diameter, pi / 2)
    return volume_flow * tan(radians(90 - channel.exit_angle)) / (2 * pi * channel.exit_width * opening)


def volute_section(
    shape: str, wrap_angle: float, full_integral: float, inner_radius: float, width: float, opening: float
) -> VoluteSection:
    """The section at an angle, where `full_integral` is the volume flow over cu r."""
    integral = full_integral * wrap_angle / 360
    if shape == "circle":
        return _round_section(wrap_angle, volute_sections.circle_radius(integral, inner_radius), inner_radius)
    angle = radians(opening) if shape == "trapezoid" else 0.0
    height = volute_sections.trapezoid_height(integral, inner_radius, width, angle)
    return _walled_section(wrap_angle, height, inner_radius, width, angle)


def _section_of_area(
    shape: str, wrap_angle: float, area: float, inner_radius: float, width: float, opening: float
) -> VoluteSection:
    if shape == "circle":
        return _round_section(wrap_angle, sqrt(area / pi), inner_radius)
    angle = radians(opening) if shape == "trapezoid" else 0.0
    height = 2 * area / (width + sqrt(width**2 + 4 * area * tan(angle / 2)))
    return _walled_section(wrap_angle, height, inner_radius, width, angle)


def _round_section(wrap_angle: float, radius: float, inner_radius: float) -> VoluteSection:
    outer = inner_radius + 2 * radius
    return VoluteSection(wrap_angle, pi * radius**2, inner_radius + radius, outer, 2 * radius, None)


def _walled_section(
    wrap_angle: float, height: float, inner_radius: float, width: float, angle: float
) -> VoluteSection:
    if height > 4 * inner_radius:
        raise SolveError(
            "a volute {width} wide would be far too tall; raise volute_width",
            width=q.show(width, q.LENGTH, 3),
        )
    top = width + 2 * height * tan(angle / 2)
    corner, built = volute_sections.rounded_corners(height, width, angle, _CORNER_SHARE)
    return VoluteSection(
        wrap_angle=wrap_angle,
        area=height * (width + top) / 2,
        centre_radius=inner_radius + height * (width + 2 * top) / (3 * (width + top)),
        outer_radius=inner_radius + (built if angle else height),
        width=width + 2 * built * tan(angle / 2),
        corner_radius=corner if angle else None,
    )


def volute(
    shape: str,
    diffuser: DiffuserSize,
    full_integral: float,
    width: float | None,
    opening: float,
    flange_area: float,
    law: MeanVelocity | None = None,
) -> VoluteSize:
    """A scroll on the diffuser's rim, and the cone to its flange. With no `law` it keeps cu r."""
    radius = diffuser.exit_diameter / 2
    if width is None:
        width = diffuser.width * (1.0 if diffuser.type == "vaneless" else 1.5)
        if shape == "rectangle":  # so that the last section is about square
            width = max(width, sqrt(pi) * volute_sections.circle_radius(full_integral, radius))
    scroll = radius, width, opening
    if law is None:
        sections = tuple(volute_section(shape, wrap, full_integral, *scroll) for wrap in VOLUTE_WRAPS)
    else:
        if law.last is None:
            last = volute_section(shape, 360, full_integral, *scroll).area
        else:
            last = full_integral * radius / law.last
        sections = tuple(
            _section_of_area(shape, wrap, last * law.area_share(wrap), *scroll) for wrap in VOLUTE_WRAPS
        )
    throat, flange = (
        sqrt(4 * area / pi) for area in (sections[-1].area, max(flange_area, sections[-1].area))
    )
    cone = (flange - throat) / (2 * tan(radians(_CONE_ANGLE / 2)))
    return VoluteSize(shape, 2 * radius, width, sections, flange, cone)


def flange_velocity(density: float, eye_velocity: float) -> float:
    """30 m/s in gas as light as the air, down to 8 m/s in dense gas, and well below the eye's."""
    return min(max(30 * sqrt(sqrt(1.2 / density)), 8.0), 30.0, eye_velocity / 2)
