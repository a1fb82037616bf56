"""Axial thrust: its parts, the rotor that it acts on, and its course over a machine's range."""

from itertools import accumulate, groupby
from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    WIDE,
    Axis,
    Chart,
    colour,
    short_names,
)

if TYPE_CHECKING:
    from polytrain.studies.rating.thrust import ThrustEnvelope

_COLOURS = {"Impeller": BLUE, "Drum": ORANGE, "Other": GREEN, "Net thrust": INK}
_FORCE = Axis("Force towards the eyes of forward impellers", q.FORCE)
_SLANT, _LAND, _RIM = 0.5, 0.2, 0.04  # drawn lengths: of a face per diameter, and in largest diameters
_NEGLIGIBLE = 1e-6  # N


def thrust_balance(result: Result, shaft: str, system: UnitSystem) -> Chart:
    """Only the impellers, where the net thrust is unknown."""
    mountings, own = result.flowsheet.layout.rotors[shaft].mountings, result.section(shaft)
    bars = [(name, at.direction * result[f"{name}.thrust"], "Impeller") for name, at in mountings.items()]
    if "net_thrust" in own:
        listed = own["impeller_thrust"] - sum(force for _, force, _ in bars)
        others = [
            ("Other stages", listed, "Impeller"),
            ("Drums", -own["drum_force"], "Drum"),
            ("Steps and seals", own["step_force"], "Other"),
            ("Gears", own["gear_thrust"], "Other"),
            ("Coupling", own.get("coupling.thrust", 0.0), "Other"),
        ]
        bars += [bar for bar in others if abs(bar[1]) > _NEGLIGIBLE]
    bases = list(accumulate((force for _, force, _ in bars[:-1]), initial=0.0))
    if "net_thrust" in own:
        bars.append(
            ("Collars" if own.get("gear.thrust_collar") else "Bearing", own["net_thrust"], "Net thrust")
        )
        bases.append(0.0)
    chart = Chart(system, _FORCE, Axis("", kind="names"), height=80 + 28 * len(bars))
    names = short_names(name for name, _, _ in bars)
    for name, (_, force, kind), base in zip(names, bars, bases, strict=True):
        chart.bars([name], [force], kind, _COLOURS[kind], bases=[base], texts=[chart.number(force, q.FORCE)])
    return chart


def rotor_chart(result: Result, shaft: str, system: UnitSystem) -> Chart:
    """Faces are drawn at a slant, so that each diameter has a place of its own for its pressure."""
    outline = result.rotor(shaft).outline[1:-1]
    largest = max(surface.start for surface in outline)
    along = Axis("Along the rotor; forward eyes face left", kind="bare")
    chart = Chart(
        system,
        along,
        Axis("Diameter", q.LENGTH, from_zero=True),
        Axis("Static pressure", q.PRESSURE),
        width=WIDE,
        height=480,
    )
    x, rim, pressures, seals, tips = 0.0, [], [], [], {}
    for before, surface in zip([None, *outline], outline, strict=False):
        owner, field, start, end, is_wheel = surface
        if field is None:
            seals.append((x, x + _LAND * largest, start, owner))
            rim += [(x, start), (x := x + _LAND * largest, end)]
            continue
        if is_wheel and before and before.owner == owner and before.start < start > end:
            tips[owner] = (x, start)
            x += _RIM * largest
        for diameter, pressure in field.nodes(start, end):
            rim.append((here := x + _SLANT * abs(diameter - start), diameter))
            pressures.append((here, pressure))
        x += _SLANT * abs(end - start)
    places, values = zip((0.0, 0.0), *rim, (x, 0.0), strict=True)
    chart.line(places, values, "Rotor", INK, width=1, fill=PALE)
    for left, right, diameter, owner in (seal for seal in seals if seal[2]):
        name, paint = ("Seal", ORANGE) if owner else ("Assumed seal", GREY)
        chart.line([left, right], [diameter, diameter], name, paint, width=5)
        if owner and "." not in owner.removeprefix(shaft.rpartition(".")[0] + "."):
            chart.label((left + right) / 2, diameter, owner.rpartition(".")[2], ORANGE)
    for owner, (place, diameter) in tips.items():
        chart.label(place, diameter, owner.rpartition(".")[2])
    places, values = zip(*pressures, strict=True)
    chart.line(places, values, "Pressure on it", BLUE, panel=1)
    chart.line([0.0, x], [result["ambient.pressure"]] * 2, "Ambient", GREY, panel=1, dash="dot", width=1)
    return chart


def envelope_chart(envelope: "ThrustEnvelope", name: str, system: UnitSystem) -> Chart:
    shaft = envelope.shafts[name]
    chart = Chart(system, Axis("Mass flow", q.MASS_FLOW), _FORCE, width=WIDE, height=440)
    lines = list(dict.fromkeys(load.line for load in shaft.loads))
    for (line, seals, swirl), group in groupby(shaft.loads, lambda p: (p.line, p.clearances, p.cavity_swirl)):
        flows, forces = zip(*((load.mass_flow, load.net_thrust) for load in group), strict=True)
        dash, is_worn = "dot" if swirl == "half_speed" else "solid", seals != "new"
        chart.line(
            flows, forces, line, colour(lines.index(line)), dash=dash, width=1.2 + is_worn, dots=is_worn
        )
    if gripped := [load for load in shaft.loads if load.coupling_friction]:
        reached = [sign * load.towards(sign) for sign in (1, -1) for load in gripped]
        places = [load.mass_flow for load in gripped] * 2
        chart.points(places, reached, "With the coupling's friction", GREY, size=6)
    span = [pick(load.mass_flow for load in shaft.loads) for pick in (min, max)]
    for sign, limit in ((1, shaft.limit), (-1, shaft.reverse_limit)):
        if limit is not None:
            chart.line(span, [sign * limit] * 2, "Bearing's limit", RED, dash="dash")
    if (result := envelope.result) is not None:
        flow = result[f"{envelope.flowsheet.layout.main_line[0]}.mass_flow"]
        chart.points([flow], [result[f"{name}.net_thrust"]], "Operating point", symbol="star", size=14)
    return chart
