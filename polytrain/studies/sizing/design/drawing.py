"""What a report needs to draw a stage to scale. Lengths are in m and angles in degrees."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import cos, degrees, hypot, radians, sin, tan
from typing import Any

from polytrain.correlations.blade_line import (
    LinePoint,
    arc_centre_radius,
    arc_curvature,
    arc_line,
    graded_line,
)
from polytrain.correlations.model_stages import streamline_diameters
from polytrain.studies.sizing.design.impeller import ImpellerSize
from polytrain.studies.sizing.design.parts import Parts
from polytrain.studies.sizing.design.stator import DiffuserSize, ReturnSize, VoluteSize
from polytrain.units.centrifugal.wheel import AXIAL_OVER_RADIAL

Vertex = tuple[float, float]  # axial position and radius
_STRAIGHT = 1e-3  # curvature times radius below which an arc is a straight line
_FILLET = 0.24  # of the eye's radius; assumed
STREAMLINES = ("hub", "inner", "outer", "shroud")  # of a twisted blade; equal flows pass between them


@dataclass(frozen=True)
class CamberLine:
    """A blade or vane in its radial plane, or a twisted blade along one streamline.

    The wrap angle counts from the leading edge: against the rotation for a blade, and with it for a vane.
    """

    count: int
    radii: tuple[float, ...]
    wrap_angles: tuple[float, ...]
    angles: tuple[float, ...]  # from the tangent
    length: float
    arc_radius: float | None  # negative if it bends the other way; None if it is no arc
    arc_centre_radius: float | None
    axial_positions: tuple[float, ...] | None = None  # of a twisted blade


@dataclass(frozen=True)
class Triangle:
    """Blade speed u and absolute velocity; the relative velocity has a swirl less by u."""

    blade_speed: float
    swirl: float
    meridional: float


def _camber(count: int, points: list[LinePoint], arc_radius: float | None) -> CamberLine:
    radii, wraps, angles = zip(*points, strict=True)
    plane = [(r * cos(wrap), r * sin(wrap)) for r, wrap, _ in points]
    return CamberLine(
        count=count,
        radii=radii,
        wrap_angles=tuple(map(degrees, wraps)),
        angles=tuple(map(degrees, angles)),
        length=sum(hypot(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(plane)),
        arc_radius=arc_radius,
        arc_centre_radius=None if arc_radius is None else arc_centre_radius(arc_radius, radii[0], angles[0]),
    )


def arc_camber(count: int, diameters: tuple[float, float], angles: tuple[float, float]) -> CamberLine:
    """The circular arc from the first diameter and angle to the second."""
    ends = diameters[0] / 2, diameters[1] / 2, radians(angles[0]), radians(angles[1])
    curvature = arc_curvature(*ends)
    return _camber(count, arc_line(*ends), 1 / curvature if abs(curvature) * ends[1] > _STRAIGHT else None)


def _streamlines(wheel: ImpellerSize) -> dict[str, list[Vertex]]:
    """Quarter ellipses from rings of equal area in the eye to equal shares of the exit's width."""
    tubes, tip = len(STREAMLINES) - 1, wheel.diameter / 2
    front = -AXIAL_OVER_RADIAL * (tip - wheel.hub_diameter / 2)
    diameters = streamline_diameters(wheel.hub_diameter, wheel.eye_diameter, tubes)
    return {
        name: _ellipse((front, tip), -front - wheel.exit_width * step / tubes, tip - diameter / 2, -90, 0)
        for step, (name, diameter) in enumerate(zip(STREAMLINES, diameters, strict=True))
    }


def _twisted_line(wheel: ImpellerSize, streamline: list[Vertex]) -> CamberLine:
    """The angle is linear in the meridional length m, and dθ = dm/(r tan β) (Naumov et al. 2011, 3.3)."""
    xs, radii = zip(*streamline, strict=True)
    steps = [hypot(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(streamline)]
    first = wheel.edge_angle(2 * radii[0])
    angles = [first + (wheel.exit_angle - first) * m / sum(steps) for m in accumulate(steps, initial=0.0)]
    middles = [
        (radians(sum(a) / 2), sum(r) / 2) for a, r in zip(pairwise(angles), pairwise(radii), strict=True)
    ]
    turns = [
        degrees(step / (radius * tan(angle))) for step, (angle, radius) in zip(steps, middles, strict=True)
    ]
    length = sum(step / sin(angle) for step, (angle, _) in zip(steps, middles, strict=True))
    return CamberLine(
        wheel.blades, radii, tuple(accumulate(turns, initial=0.0)), tuple(angles), length, None, None, xs
    )


def _plain_lines(wheel: ImpellerSize, rated: dict[str, Any]) -> dict[str, CamberLine]:
    triangles = velocity_triangles(rated)
    graded = graded_line(
        (wheel.inlet_diameter / 2, wheel.diameter / 2),
        (radians(wheel.inlet_angle), radians(wheel.exit_angle)),
        (
            triangles["inlet"].meridional * rated["inlet_open_fraction"],
            triangles["exit"].meridional * rated["exit_open_fraction"],
        ),
        wheel.blades,
        wheel.blade_thickness,
    )
    return {
        "arc": arc_camber(
            wheel.blades, (wheel.inlet_diameter, wheel.diameter), (wheel.inlet_angle, wheel.exit_angle)
        ),
        "point_by_point": _camber(wheel.blades, graded, None),
    }


def camber_lines(parts: Parts, rated: dict[str, Any]) -> dict[str, CamberLine]:
    """The blade, and any `diffuser_vane` and `return_vane`.

    A plain blade is given as an `arc` and `point_by_point`, and a twisted one along each of STREAMLINES.
    """
    wheel, diffuser, channel = parts.impeller, parts.diffuser, parts.return_channel
    if wheel.is_twisted:
        lines = {name: _twisted_line(wheel, points) for name, points in _streamlines(wheel).items()}
    else:
        lines = _plain_lines(wheel, rated)
    if diffuser.vanes and diffuser.inlet_angle:
        # A straight-wall channel starts with a spiral, for which an arc at one angle stands in.
        end = 2 * diffuser.spiral_end_radius if diffuser.spiral_end_radius else diffuser.exit_diameter
        angles = diffuser.inlet_angle, diffuser.exit_angle or diffuser.inlet_angle
        lines["diffuser_vane"] = arc_camber(diffuser.vanes, (diffuser.inlet_diameter, end), angles)
    if channel is not None:
        diameters = channel.inlet_diameter, channel.exit_diameter
        lines["return_vane"] = arc_camber(channel.vanes, diameters, (channel.inlet_angle, channel.exit_angle))
    return lines


def velocity_triangles(rated: dict[str, Any]) -> dict[str, Triangle]:
    """Just inside the blades at their `inlet` and `exit`, from a rated stage's results."""

    def triangle(station: str, blade_speed: str) -> Triangle:
        velocity, angle = (
            rated[f"stations.{station}.velocity"],
            radians(rated[f"stations.{station}.flow_angle"]),
        )
        return Triangle(rated[blade_speed], round(velocity * cos(angle), 9), velocity * sin(angle))

    return {
        "inlet": triangle("blade_inlet", "inlet_blade_speed"),
        "exit": triangle("impeller_exit", "tip_speed"),
    }


def _ellipse(centre: Vertex, axial: float, radial: float, start: float, end: float) -> list[Vertex]:
    turns = (radians(start + (end - start) * step / 24) for step in range(25))
    return [(centre[0] + axial * cos(turn), centre[1] + radial * sin(turn)) for turn in turns]


def _twisted_outline(wheel: ImpellerSize) -> dict[str, list[Vertex]]:
    lines = _streamlines(wheel)
    hub, shroud = lines.pop("hub"), lines.pop("shroud")
    edges = {"leading_edge": [shroud[0], hub[0]], "trailing_edge": [shroud[-1], hub[-1]]}
    return (
        {"shroud": shroud, "hub": hub} | edges | {f"streamline_{name}": line for name, line in lines.items()}
    )


def _plain_outline(wheel: ImpellerSize) -> dict[str, list[Vertex]]:
    hub, eye, edge, tip = (
        d / 2 for d in (wheel.hub_diameter, wheel.eye_diameter, wheel.inlet_diameter, wheel.diameter)
    )
    # The shroud is a cone through the two blade widths, rounded into the eye at the usual 0.12 D0.
    slope = (wheel.inlet_width - wheel.exit_width) / (tip - edge)
    fillet = min(_FILLET * eye, (tip - eye) / 2)
    turn = 90 - wheel.shroud_slope
    tangent_radius = eye + fillet * (1 - cos(radians(turn)))
    front = -wheel.inlet_width + slope * (tangent_radius - edge) - fillet * sin(radians(turn))
    shroud = [*_ellipse((front, eye + fillet), fillet, fillet, -90, turn - 90), (-wheel.exit_width, tip)]
    return {
        "shroud": shroud,
        "hub": [*_ellipse((front, edge), -front, edge - hub, -90, 0), (0.0, tip)],
        "leading_edge": [(_axial_at(shroud, edge), edge), (0.0, edge)],
        "trailing_edge": [(-wheel.exit_width, tip), (0.0, tip)],
    }


def meridional_section(parts: Parts) -> dict[str, list[Vertex]]:
    """Named polylines. The gas enters towards +x, and x = 0 is the face of the impeller's disc.

    A double-entry impeller is mirrored in that face, in lines whose names end in `_mirrored`.
    """
    wheel, tip = parts.impeller, parts.impeller.diameter / 2
    lines = _twisted_outline(wheel) if wheel.is_twisted else _plain_outline(wheel)
    if wheel.entries == 2:
        lines |= {f"{name}_mirrored": [(-x, r) for x, r in points] for name, points in lines.items()}
    middle = (wheel.entries - 2) * wheel.exit_width / 2
    diffuser, half = parts.diffuser, wheel.entries * wheel.exit_width / 2
    inner, outer = diffuser.inlet_diameter / 2, diffuser.exit_diameter / 2
    for name, side in (("diffuser_front", -1), ("diffuser_back", 1)):
        wall = middle + side * diffuser.width / 2
        lines[name] = [(middle + side * half, tip), (wall, inner), (wall, outer)]
    if diffuser.vanes:
        lines["diffuser_vane_edge"] = [lines["diffuser_front"][1], lines["diffuser_back"][1]]
    if parts.return_channel is not None:
        lines |= _return_walls(parts.return_channel, diffuser, middle)
    if parts.volute is not None:
        lines["volute"] = _volute_outline(parts.volute, middle)
    return lines


def _axial_at(line: list[Vertex], radius: float) -> float:
    (x0, r0), (x1, r1) = next(pair for pair in pairwise(line) if pair[1][1] >= radius)
    return x0 + (x1 - x0) * (radius - r0) / (r1 - r0)


def _return_walls(channel: ReturnSize, diffuser: DiffuserSize, middle: float) -> dict[str, list[Vertex]]:
    top, bottom, bend = channel.inlet_diameter / 2, channel.exit_diameter / 2, channel.bend_radius
    back = middle + diffuser.width / 2
    far = back + 2 * bend + channel.inlet_width
    span = (far - back + diffuser.width) / 2
    return {
        "return_inner": [*_ellipse((back + bend, top), bend, bend, 180, 0), (back + 2 * bend, bottom)],
        "return_outer": [
            *_ellipse((far - span, top), span, span, 180, 0),
            (back + 2 * bend + channel.exit_width, bottom),
        ],
    }


def _volute_outline(volute: VoluteSize, middle: float) -> list[Vertex]:
    """Its last section, with sharp corners."""
    last, inner = volute.sections[-1], volute.inlet_diameter / 2
    if volute.shape == "circle":
        return _ellipse((middle, last.centre_radius), last.width / 2, last.width / 2, -90, 270)
    base, top = volute.inlet_width / 2, last.width / 2
    corners = [
        (-base, inner),
        (-top, last.outer_radius),
        (top, last.outer_radius),
        (base, inner),
        (-base, inner),
    ]
    return [(middle + x, radius) for x, radius in corners]
