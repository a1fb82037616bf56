"""The loss model against measured centrifugal stages.

    python validation/stages.py FILE [FILE ...] [--points] [--each-line]

FILE is JSON with `geometry` and `points`, and perhaps `measured_limits`; its angles count from the
meridional direction. `stage_of` shows which keys it takes, and any others are named. Each point is rated at
its measured speed and flow. Bends and exit guide vanes are left out, and the wedge angle of NASA's CC3 is
assumed. Where a stage has no measured surge flow, a predicted one that is too low does not show.

The last line printed is JSON; for several files it holds each stage's figures and their means. Errors are
mean absolute over the solved points, each with its `worst_` beside it:

    points, solved            a point beyond the predicted choke, or one that cannot be read, is unsolved
    pressure_ratio_error      relative
    efficiency_error          isentropic, as a fraction
    work_error                relative, against the work that the measured ratio and efficiency imply
    beyond_predicted_surge    the number of measured points that the model calls surge
    clear_of_choke            the same errors, without points within 3 % of the predicted choke flow
    clear_of_either_choke     also without those within 3 % of the measured choke flow, where there is one
    surge, choke              relative errors of these flows, on the speed lines that have a measured one
    anchored                  errors at the other points clear of either choke, when anchored at the most
                              efficient point of the middle speed line
"""

import argparse
import json
import math
import re
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import Any

from polytrain.errors import InputError, PolytrainError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context, Results
from polytrain.kit.stream import Stream
from polytrain.properties import State, at_ph, at_ps, at_pt, polytropic_efficiency, real_gas
from polytrain.units.centrifugal import Centrifugal

Table = dict[str, Any]
Pair = tuple[Table, Results]  # a measured point and its prediction
FAULTS = (PolytrainError, ArithmeticError, AttributeError, TypeError, ValueError)  # of one point
LEG_WIDTH, LEG_DROP = 0.99, 0.95  # a line is choked if its last 1 % of flow costs 5 % of its ratio
SAME_SPEED = 0.01  # points within this of one another are on one speed line
USUAL_DIVERGENCE = 8.0  # of the channels between wedge vanes, assumed where a file gives no angle
CLEAR_OF_CHOKE = 0.97  # of the choke flow; above it the curve is so steep that flow barely fixes a point
USUAL_TIP_ANGLE = 60.0  # of an inducer, assumed where a file gives no inlet angle


class Geometry(dict[str, Any]):
    """Notes which of its keys are read, so that none is dropped in silence."""

    def __init__(self, table: Table):
        super().__init__(known(table))
        self.read: set[str] = set()

    def __getitem__(self, key: str) -> Any:
        self.read.add(key)
        return super().__getitem__(key)

    def get(self, key: str, default: Any = None) -> Any:
        self.read.add(key)
        return super().get(key, default)


def known(table: Table) -> Table:
    """The entries that have a value; the rest are left to the model's defaults."""
    return {key: value for key, value in table.items() if value is not None and value == value}  # not NaN


def diameter(geometry: Table, key: str) -> float | None:
    return 2 * geometry[key] if key in geometry else None


def from_tangent(geometry: Table, key: str) -> float | None:
    return 90.0 - abs(geometry[key]) if key in geometry else None


def inlet_angles(geometry: Table, spans_radii: bool) -> Table:
    hub, mean, tip = (
        from_tangent(geometry, f"inlet_blade_angle_{side}_deg") for side in ("hub", "mean", "shroud")
    )
    if not spans_radii:
        return {"inlet_angle": mean or (fmean(a for a in (hub, tip) if a) if hub or tip else None)}
    if hub and tip:
        return {"hub_inlet_angle": min(hub, 88.0), "tip_inlet_angle": tip}
    if mean:
        return {"inlet_angle": mean}
    # A helix, on which the tangent of the angle from the axis grows with the radius.
    inwards = math.hypot(1, geometry["inlet_hub_radius_m"] / geometry["inlet_shroud_radius_m"]) / math.sqrt(2)
    slope = math.tan(math.radians(90 - tip if tip else USUAL_TIP_ANGLE))
    return {"inlet_angle": 90 - math.degrees(math.atan(inwards * slope))}


def leading_edge(geometry: Table) -> Table:
    """The inlet radii are the edge's, which is radial if they are equal, and inclined if it is longer."""
    hub, tip = 2 * geometry["inlet_hub_radius_m"], 2 * geometry["inlet_shroud_radius_m"]
    width, blades_at = geometry.get("inlet_width_m"), diameter(geometry, "blade_inlet_radius_m")
    eye, eye_hub = diameter(geometry, "eye_radius_m"), diameter(geometry, "eye_hub_radius_m")
    radial = geometry.get("inlet_type", "").lower().startswith("radial") or geometry.get("inducer") is False
    if hub == tip:
        # Without an eye of its own, it has the area of the ring ahead of the blades.
        eye = eye or tip
        eye_hub = eye_hub or math.sqrt(max(eye**2 - 4 * tip * geometry["inlet_width_m"], 0.0))
        blades_at = tip
    edge = {"eye_diameter": eye or tip, "hub_diameter": hub if eye_hub is None else eye_hub}
    extent = (tip - hub) / 2
    if blades_at or (radial and eye is None and (width or 0) <= extent):  # the radii are then the eye's
        return edge | {"inlet_diameter": blades_at, "inlet_width": width} | inlet_angles(geometry, False)
    if slope := geometry.get("leading_edge_inclination_deg"):  # from the plane of the eye
        width = width or extent / math.cos(math.radians(slope))
    if eye or eye_hub or (width or 0) > extent:
        edge |= {
            "hub_inlet_diameter": hub,
            "tip_inlet_diameter": tip,
            "inlet_width": width and max(width, extent),
        }
    inducer = not radial and extent > (width or 0) / math.sqrt(2)  # the gas meets it nearer axially
    if not inducer and eye_hub is None and width:  # as above, the eye has the area of the edge
        edge["hub_diameter"] = min(hub, math.sqrt(max((eye or tip) ** 2 - 2 * (hub + tip) * width, 0.0)))
    length = geometry.get("axial_length_m") if inducer else None
    return edge | {"inducer": inducer, "axial_length": length} | inlet_angles(geometry, True)


def exit_turning(geometry: Table) -> Table:
    if start := geometry.get("backsweep_starts_at_r_over_r2"):
        return {"backsweep_diameter": 2 * start * geometry["exit_radius_m"]}
    rate = geometry.get("exit_blade_turning_deg_per_m")  # positive where the backsweep grows outwards
    return {"exit_turning": rate and rate * geometry["exit_radius_m"] / 10}


def impeller(geometry: Table) -> Table:
    gap, has_cover = geometry.get("tip_clearance_m"), any(key.startswith("eye_seal_") for key in geometry)
    shrouded = geometry.get("shrouded", gap == 0 or (gap is None and has_cover))
    return known(
        {
            "diameter": 2 * geometry["exit_radius_m"],
            "exit_width": geometry["exit_width_m"],
            "exit_angle": from_tangent(geometry, "exit_backsweep_deg") or 90.0,
            "blades": geometry["main_blades"],
            "splitters": geometry.get("splitter_blades"),
            **leading_edge(geometry),
            **exit_turning(geometry),
            "blade_thickness": geometry.get("blade_thickness_inlet_m"),
            "exit_blade_thickness": geometry.get("blade_thickness_exit_m"),
            "throat_area": geometry.get("throat_area_m2"),
            "shrouded": shrouded,
            "tip_clearance": None if shrouded else geometry.get("tip_clearance_m"),
        }
    )


def diffuser(geometry: Table, measured_at: str) -> Table:
    profile = geometry.get("diffuser_width_by_radius_m")
    walls: Table
    if profile:
        walls = {"diameters": [2 * r for r, _ in profile], "widths": [width for _, width in profile]}
    else:
        walls = {
            "width": geometry.get("diffuser_inlet_width_m"),
            "exit_width": geometry.get("diffuser_exit_width_m"),
        }
    kind = geometry.get("diffuser_type", "").lower()
    if kind in ("vaned", "wedge") or (geometry.get("vane_count") and kind != "vaneless"):
        vanes = {
            "type": "vaned",
            "vanes": geometry["vane_count"],
            "splitters": geometry.get("splitter_vane_count"),
            "inlet_diameter": diameter(geometry, "vane_inlet_radius_m"),
            "exit_diameter": diameter(geometry, "vane_exit_radius_m")
            or diameter(geometry, "diffuser_exit_radius_m"),
            "inlet_angle": from_tangent(geometry, "vane_inlet_angle_deg"),
            "exit_angle": from_tangent(geometry, "vane_exit_angle_deg"),
            "vane_thickness": geometry.get("vane_thickness_m"),
            "throat_area": geometry.get("vane_throat_area_m2"),
        }
        wedge = geometry.get("vane_wedge_angle_deg")
        if wedge is None and "wedge" in f"{kind} {measured_at}".lower() and not vanes["splitters"]:
            divergence = geometry.get("vane_divergence_angle_deg", USUAL_DIVERGENCE)
            wedge = min(max(360 / vanes["vanes"] - divergence, 0.0), vanes["inlet_angle"])
        if wedge is not None:
            vanes |= {"wedge_angle": wedge, "exit_angle": None}
        return known(walls | vanes)
    inlet = 2 * geometry["exit_radius_m"]
    last = diameter(geometry, "diffuser_exit_radius_m") or stated_diameter(measured_at, inlet)
    last = last or (2 * profile[-1][0] if profile else None)
    # A stage rated at the impeller's tip has a diffuser of next to no length.
    return known(walls | {"inlet_diameter": inlet, "exit_diameter": last and max(last, 1.0001 * inlet)})


def stated_diameter(measured_at: str, impeller_diameter: float) -> float | None:
    """The stage ends where it was measured; some files give that radius only in words."""
    if found := re.search(r"\br about (\d*\.?\d+) m\b", measured_at):
        return 2 * float(found[1])
    found = re.search(r"\br/r2 ?= ?(\d*\.?\d+)", measured_at)
    return impeller_diameter * float(found[1]) if found else None


def collector(geometry: Table) -> Table:
    """The volute or return channel, where the file has one; otherwise the stage ends at its diffuser."""
    channel = {
        "vanes": geometry.get("return_vane_count"),
        "inlet_diameter": diameter(geometry, "return_inlet_radius_m"),
        "exit_diameter": diameter(geometry, "return_exit_radius_m"),
        "inlet_width": geometry.get("return_inlet_width_m"),
        "exit_width": geometry.get("return_exit_width_m"),
        "inlet_angle": from_tangent(geometry, "return_vane_inlet_angle_deg"),
        "vane_thickness": geometry.get("return_vane_thickness_m"),
    }
    radii = geometry.get("volute_section_radii_m")
    volute = {
        "section_radii": radii,
        "centre_radii": geometry.get("volute_centre_radii_m"),
        "throat_area": None if radii else geometry.get("volute_throat_area_m2"),
        "roughness": geometry.get("volute_roughness_m"),
    }
    tables = {"return_channel": known(channel), "volute": known(volute)}
    given = {name: table for name, table in tables.items() if geometry.get(name, bool(table))}
    return given | {"outlet_area": geometry.get("outlet_area_m2")} if given else {"ends_at_diffuser": True}


def unread_keys(data: Table) -> list[str]:
    geometry = Geometry(data["geometry"])
    stage_of(data, geometry)
    return [key for key in geometry if key not in geometry.read]


def stage_of(data: Table, geometry: Table | None = None) -> Centrifugal:
    geometry = geometry or known(data["geometry"])
    seal = {
        "diameter": diameter(geometry, "eye_seal_radius_m"),
        "clearance": geometry.get("eye_seal_clearance_m"),
        "teeth": geometry.get("eye_seal_teeth"),
    }
    return Centrifugal(
        impeller=impeller(geometry),
        diffuser=diffuser(geometry, data.get("outlet_measured_at") or ""),
        roughness=geometry.get("roughness_m"),
        suction_loss=0.0,  # rigs measure the inlet state just ahead of the eye
        eye_seal=known(seal),
        **collector(geometry),
    )


def suction_table(data: Table, point: Table) -> Table:
    given = known(data) | known(point)
    fluid, water = (
        given.get("fluid", "air").removeprefix("dry ").removeprefix("humid "),
        given.get("water_mole_fraction", 0.0),
    )
    return {
        "gas": {fluid: 1 - water, "water": water} if water else fluid,
        "pressure": given.get("inlet_total_pressure_Pa", 101325.0),
        "temperature": given.get("inlet_total_temperature_K", 288.15),
    }


def suction_of(data: Table, point: Table) -> State:
    table = suction_table(data, point)
    return at_pt(real_gas(table["gas"]), table["pressure"], table["temperature"])


def predict(stage: Centrifugal, suction: State, speed: float, flow: float) -> Results:
    """The stage's results; raises where it has no solution."""
    outcome = stage.evaluate(Stream(suction, flow), Context(Ambient(), speed))
    if outcome.obstacle:
        raise outcome.obstacle
    return outcome.results | (outcome.details() if outcome.details else {})


def spread(name: str, errors: list[float]) -> Table:
    sizes = [abs(error) for error in errors]
    return {name: fmean(sizes) if sizes else None, f"worst_{name}": max(sizes, default=None)}


def mean_errors(pairs: list[Pair]) -> Table:
    """Over measured points and their predictions."""
    ratios = [f["pressure_ratio"] / p["pressure_ratio"] - 1 for p, f in pairs if p.get("pressure_ratio")]
    efficiencies = [f["isentropic_efficiency"] - p["efficiency"] for p, f in pairs if p.get("efficiency")]
    works = [f["work"] / p["work"] - 1 for p, f in pairs if p.get("work")]
    return (
        spread("pressure_ratio_error", ratios)
        | spread("efficiency_error", efficiencies)
        | spread("work_error", works)
    )


def operating_point(point: Table) -> tuple[float, float]:
    """Speed and flow, once all that the comparison needs of a point is known to be a number."""
    for key in ("speed_rpm", "mass_flow_kg_s", *(point.keys() & {"pressure_ratio", "efficiency"})):
        value = point.get(key)
        if not isinstance(value, int | float) or not 0 < value < math.inf:
            raise InputError(f"{key} must be a positive number, not {value!r}")
    return point["speed_rpm"], point["mass_flow_kg_s"]


def measured_work(suction: State, point: Table) -> Table:
    """The work and polytropic efficiency that a point's ratio and efficiency imply, if it has both."""
    if point.get("pressure_ratio", 0) <= 1 or not 0 < point.get("efficiency", 0) < 1:
        return {}
    ideal = at_ps(suction, suction.pressure * point["pressure_ratio"], suction.entropy)
    work = (ideal.enthalpy - suction.enthalpy) / point["efficiency"]
    discharge = at_ph(ideal, ideal.pressure, suction.enthalpy + work)
    return {"work": work, "polytropic_efficiency": polytropic_efficiency(suction, discharge)}


def rated(stage: Centrifugal, data: Table, quiet: bool = False) -> list[Pair]:
    """Each point that solves, with its prediction."""
    solved = []
    for number, row in enumerate(data["points"], 1):
        try:
            point = known(row)
            speed, flow = operating_point(point)
            suction = suction_of(data, point)
            found = predict(stage, suction, speed, flow)
            solved.append((point | measured_work(suction, point), found))
        except FAULTS as error:
            if not quiet:
                print(f"point {number} not solved: {error}")
    return solved


def clear_of_choke(pairs: list[Pair]) -> list[Pair]:
    return [(p, f) for p, f in pairs if p["mass_flow_kg_s"] < CLEAR_OF_CHOKE * f["choke_flow"]]


def corrected(data: Table, point: Table, flow_key: str = "mass_flow_kg_s") -> tuple[float, float]:
    """Speed and flow, freed of the inlet's pressure and temperature."""
    suction = suction_table(data, point)
    root = math.sqrt(suction["temperature"])
    return point["speed_rpm"] / root, point.get(flow_key, math.inf) * root / suction["pressure"]


def on_line(data: Table, point: Table, others: list[Table]) -> list[Table]:
    speed = corrected(data, point)[0]
    return [other for other in others if abs(corrected(data, other)[0] / speed - 1) < SAME_SPEED]


def measured_limits(data: Table) -> list[Table]:
    """The file's own, or else the greatest flow of each speed line that was measured down its choked leg."""
    if data.get("measured_limits"):
        return [known(limit) for limit in data["measured_limits"]]
    points, limits = [], []
    for row in data["points"]:
        with suppress(*FAULTS):
            operating_point(point := known(row))
            if corrected(data, point) and point.get("pressure_ratio"):
                points.append(point)
    for point in points:
        line, flow = on_line(data, point, points), corrected(data, point)[1]
        leg = [p["pressure_ratio"] for p in line if corrected(data, p)[1] > LEG_WIDTH * flow]
        if point is max(line, key=lambda p: corrected(data, p)[1]) and min(leg) < LEG_DROP * max(leg):
            limits.append(point | {"choke_flow_kg_s": point["mass_flow_kg_s"]})
    return limits


def clear_of_measured_choke(data: Table, pairs: list[Pair]) -> list[Pair]:
    limits = measured_limits(data)
    return [
        (point, found)
        for point, found in pairs
        if all(
            corrected(data, point)[1] < CLEAR_OF_CHOKE * corrected(data, limit, "choke_flow_kg_s")[1]
            for limit in on_line(data, point, limits)
        )
    ]


def limit_errors(stage: Centrifugal, data: Table, end: str) -> Table:
    """Of the `end` "surge" or "choke"; `errors` are signed, one for each speed line."""
    errors = []
    for limit in measured_limits(data):
        if measured := limit.get(f"{end}_flow_kg_s"):
            suction, speed = suction_of(data, limit), limit["speed_rpm"]
            found = predict(stage, suction, speed, stage.nominal_flow(suction, Context(Ambient(), speed)))
            errors.append(found[f"{end}_flow"] / measured - 1)
    return {"lines": len(errors), **spread("error", errors), "errors": [round(error, 4) for error in errors]}


def anchor_points(data: Table, pairs: list[Pair]) -> list[Table]:
    """The most efficient point of each speed line, by rising speed; of equals, the middle one."""
    points = sorted((point for point, _ in pairs if "work" in point), key=lambda p: corrected(data, p))
    best = []
    while points:
        line = on_line(data, points[0], points)
        equals = [point for point in line if point["efficiency"] == max(p["efficiency"] for p in line)]
        best.append(equals[len(equals) // 2])
        points = points[len(line) :]
    return best


def anchored_errors(stage: Centrifugal, data: Table, point: Table) -> Table:
    anchor = suction_table(data, point) | {"speed": point["speed_rpm"], "flow": point["mass_flow_kg_s"]}
    anchor |= {key: point[key] for key in ("pressure_ratio", "polytropic_efficiency")}
    solved = rated(stage.changed({"anchor": anchor}), data, quiet=True)
    others = [p for p in clear_of_measured_choke(data, clear_of_choke(solved)) if p[0] != point]
    return {"at": operating_point(point), "solved": len(solved), "points": len(others), **mean_errors(others)}


def compare(data: Table, show_points: bool, each_line: bool = False) -> Table:
    stage = stage_of(data)
    solved = rated(stage, data)
    for point, found in solved if show_points else ():
        print(
            f"{point['speed_rpm']:8.0f} rpm {point['mass_flow_kg_s']:7.3f} kg/s  "
            f"ratio {found['pressure_ratio']:.3f} ({point.get('pressure_ratio')})  "
            f"efficiency {found['isentropic_efficiency']:.3f} ({point.get('efficiency')})  "
            f"surge {found['surge_flow']:.3f}  choke {found['choke_flow']:.3f}"
        )
    clear = clear_of_choke(solved)
    clearer = clear_of_measured_choke(data, clear)
    best = anchor_points(data, clearer)
    return {
        "points": len(data["points"]),
        "solved": len(solved),
        **mean_errors(solved),
        "beyond_predicted_surge": sum(found["surge_margin"] < 0 for _, found in solved),
        "clear_of_choke": {"points": len(clear), **mean_errors(clear)},
        "clear_of_either_choke": {"points": len(clearer), **mean_errors(clearer)},
        "surge": limit_errors(stage, data, "surge"),
        "choke": limit_errors(stage, data, "choke"),
        "anchored": anchored_errors(stage, data, best[len(best) // 2]) if best else None,
        **({"anchored_on_each_line": [anchored_errors(stage, data, p) for p in best]} if each_line else {}),
    }


def overall(stages: list[Table]) -> Table:
    """Each stage counts once in a mean, and each speed line once in that of a limit."""
    summary: Table = {key: sum(stage[key] for stage in stages) for key in ("points", "solved")}
    for part in ("clear_of_choke", "clear_of_either_choke", "anchored"):
        summary[part] = {}
        for name in ("pressure_ratio_error", "efficiency_error", "work_error"):
            tables = [stage[part] for stage in stages if stage[part] and stage[part][name] is not None]
            summary[part] |= {
                name: fmean(table[name] for table in tables) if tables else None,
                f"worst_stage_{name}": max((table[name] for table in tables), default=None),
                f"worst_{name}": max((table[f"worst_{name}"] for table in tables), default=None),
            }
    for end in ("surge", "choke"):
        summary[end] = spread("error", [error for stage in stages for error in stage[end]["errors"]])
    return summary


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+", metavar="file")
    parser.add_argument("--points", action="store_true", help="print each point; measured values in brackets")
    parser.add_argument("--each-line", action="store_true", help="also anchor on each speed line in turn")
    arguments = parser.parse_args()
    summaries = {}
    for file in arguments.files:
        try:
            data = json.loads(file.read_bytes())
            summaries[str(file)] = compare(data, arguments.points, arguments.each_line)
        except KeyError as error:
            parser.exit(2, f"{file}: the key {error} is missing\n")
        except (TypeError, AttributeError) as error:
            parser.exit(2, f"{file}: a value is not a number where one is needed ({error})\n")
        except (OSError, ValueError, PolytrainError) as error:
            parser.exit(2, f"{file}: {error}\n")
        if left := unread_keys(data):
            print(f"{file}: geometry not used: {', '.join(left)}")
    stages = list(summaries.values())
    print(json.dumps(stages[0] if len(stages) == 1 else {"stages": summaries, **overall(stages)}))


if __name__ == "__main__":
    main()
