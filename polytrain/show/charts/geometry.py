"""A designed stage to scale: its meridional section, its blades and its velocity triangles."""

import math
from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, Axis, Chart

if TYPE_CHECKING:
    from polytrain.studies.sizing.design.drawing import CamberLine
    from polytrain.studies.sizing.design.study import StageDesign

Polyline = tuple[list[float | None], list[float | None]]
_STATORS = {
    "diffuser": ("Diffuser", GREEN),
    "return": ("Return channel", ORANGE),
    "volute": ("Volute", ORANGE),
    "streamline": ("Streamlines", GREY),
}


def meridional_chart(stage: "StageDesign", system: UnitSystem) -> Chart:
    axes = Axis("Axial position", q.LENGTH), Axis("Radius", q.LENGTH)
    chart = Chart(system, *axes, height=400, to_scale=True)
    for key, points in stage.meridional_section.items():
        name, paint = _STATORS.get(key.partition("_")[0], ("Impeller", BLUE))
        xs, radii = zip(*points, strict=True)
        chart.line(xs, radii, name, paint, width=1 if "edge" in key or "streamline" in key else 2)
    xs = tuple(x for points in stage.meridional_section.values() for x, _ in points)
    chart.line([min(xs), max(xs)], [0.0, 0.0], colour=GREY, dash="dashdot", width=1)
    wheel, shroud = stage.impeller, stage.meridional_section["shroud"]
    for name, diameter, point in (("D2", wheel.diameter, shroud[-1]), ("D0", wheel.eye_diameter, shroud[0])):
        chart.label(*point, f"{name} {system.text(diameter, q.LENGTH, 4)}", side="w")
    return chart


def blade_chart(stage: "StageDesign", system: UnitSystem) -> Chart:
    """Seen along the axis, turning anticlockwise."""
    axes = Axis("Across the shaft", q.LENGTH), Axis("Above the shaft", q.LENGTH)
    chart, lines = Chart(system, *axes, height=400, to_scale=True), stage.camber_lines
    chosen, turns = lines[stage.blade_line], [math.tau * step / 90 for step in range(91)]
    for radius in (stage.impeller.hub_diameter / 2, chosen.radii[0], chosen.radii[-1]):
        chart.line(
            [radius * math.cos(t) for t in turns], [radius * math.sin(t) for t in turns], colour=PALE, width=1
        )
    if stage.impeller.is_twisted:
        chart.line(*_twisted_row(lines["hub"], chosen), "Blades, from hub to shroud", BLUE, width=1.5)
    else:
        names = {"arc": "Arc", "point_by_point": "Point by point"}
        chart.line(*_row(chosen, chosen.count, -1), names[stage.blade_line], BLUE)
        for key in names.keys() - {stage.blade_line}:
            chart.line(*_row(lines[key], 1, -1), names[key], RED, dash="dot", width=1.5)
    if vane := lines.get("diffuser_vane"):
        chart.line(*_row(vane, vane.count, 1), "Diffuser vanes", GREEN, width=1.5)
    return chart


def _row(line: "CamberLine", count: int, lean: int) -> Polyline:
    """Blades lean back against the rotation, and diffuser vanes with it."""
    return _repeated([(r, lean * wrap) for r, wrap in zip(line.radii, line.wrap_angles, strict=True)], count)


def _twisted_row(hub: "CamberLine", shroud: "CamberLine") -> Polyline:
    """Each blade's outline. Its trailing edge is parallel to the shaft."""
    root, tip = (
        [(r, line.wrap_angles[-1] - wrap) for r, wrap in zip(line.radii, line.wrap_angles, strict=True)]
        for line in (hub, shroud)
    )
    return _repeated([*root, *reversed(tip), root[0]], hub.count)


def _repeated(points: list[tuple[float, float]], count: int) -> Polyline:
    """Points by radius and angle in degrees, evenly around the shaft."""
    xs: list[float | None] = []
    ys: list[float | None] = []
    for index in range(count):
        turned = [
            (radius, math.tau * (0.25 + index / count) + math.radians(angle)) for radius, angle in points
        ]
        xs += [*(radius * math.cos(turn) for radius, turn in turned), None]
        ys += [*(radius * math.sin(turn) for radius, turn in turned), None]
    return xs, ys


def triangle_chart(stage: "StageDesign", station: str, system: UnitSystem) -> Chart:
    """Both stations of a stage have the same scale."""
    axes = Axis("Tangential velocity", q.VELOCITY), Axis("Meridional velocity", q.VELOCITY)
    chart, triangles = Chart(system, *axes, height=250, to_scale=True), stage.velocity_triangles
    reach = max(t.blade_speed for t in triangles.values()), max(t.meridional for t in triangles.values())
    chart.points([0.0, reach[0]], [-0.1 * reach[1], reach[1]], colour="rgba(0,0,0,0)")
    own, number = triangles[station], 1 if station == "inlet" else 2
    apex, foot = (own.swirl, own.meridional), (own.blade_speed, 0.0)
    for letter, name, tail, tip, paint, side in (
        ("u", "Blade", (0.0, 0.0), foot, INK, "s"),
        ("c", "Absolute", (0.0, 0.0), apex, BLUE, "nw" if own.swirl > 0.2 * own.blade_speed else "e"),
        ("w", "Relative", foot, apex, RED, "ne"),
    ):
        chart.arrow(tail, tip, name, paint)
        text = f"{letter}{number} {chart.number(math.dist(tail, tip), q.VELOCITY)}"
        if letter != "u":
            along = own.swirl if letter == "c" else own.blade_speed - own.swirl
            text += f", {math.degrees(math.atan2(own.meridional, along)):.1f}°"
        chart.label((tail[0] + tip[0]) / 2, (tail[1] + tip[1]) / 2, text, paint, side=side)
    return chart
