"""The loss model against a measured centrifugal stage.

    python validation/stages.py FILE [--points]

FILE is JSON with `geometry` and `points`; its angles count from the meridional direction. Each point is
rated at its measured speed and flow. The last line printed is JSON: `points`, `solved`, and over the solved
points `pressure_ratio_error` (mean absolute, relative) and `efficiency_error` (mean absolute, isentropic).
A point beyond the predicted choke, or one that cannot be read, counts as unsolved.
"""

import argparse
import json
import math
import re
from pathlib import Path
from statistics import fmean
from typing import Any

from polytrain.errors import InputError, PolytrainError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context, Results
from polytrain.kit.stream import Stream
from polytrain.properties import State, at_pt, real_gas
from polytrain.units.centrifugal import Centrifugal

Table = dict[str, Any]
CLEAR_OF_CHOKE = 0.97  # of the choke flow; above it the curve is so steep that flow barely fixes a point
USUAL_TIP_ANGLE = 60.0  # of an inducer, assumed where a file gives no inlet angle


def known(table: Table) -> Table:
    """The entries that have a value; the rest are left to the model's defaults."""
    return {key: value for key, value in table.items() if value is not None and value == value}  # not NaN


def diameter(geometry: Table, key: str) -> float | None:
    return 2 * geometry[key] if key in geometry else None


def from_tangent(geometry: Table, key: str) -> float | None:
    return 90.0 - abs(geometry[key]) if key in geometry else None


def inlet_angles(geometry: Table) -> Table:
    hub, mean, tip = (
        from_tangent(geometry, f"inlet_blade_angle_{side}_deg") for side in ("hub", "mean", "shroud")
    )
    if hub and tip:
        return {"hub_inlet_angle": min(hub, 88.0), "tip_inlet_angle": tip}
    if mean:
        return {"inlet_angle": mean}
    # A helix, on which the tangent of the angle from the axis grows with the radius.
    inwards = math.hypot(1, geometry["inlet_hub_radius_m"] / geometry["inlet_shroud_radius_m"]) / math.sqrt(2)
    slope = math.tan(math.radians(90 - tip if tip else USUAL_TIP_ANGLE))
    return {"inlet_angle": 90 - math.degrees(math.atan(inwards * slope))}


def impeller(geometry: Table) -> Table:
    shrouded = geometry.get("shrouded", geometry.get("tip_clearance_m") == 0)
    return known(
        {
            "diameter": 2 * geometry["exit_radius_m"],
            "exit_width": geometry["exit_width_m"],
            "exit_angle": from_tangent(geometry, "exit_backsweep_deg") or 90.0,
            "blades": geometry["main_blades"],
            "splitters": geometry.get("splitter_blades"),
            "eye_diameter": 2 * geometry["inlet_shroud_radius_m"],
            "hub_diameter": 2 * geometry["inlet_hub_radius_m"],
            "inducer": True,
            **inlet_angles(geometry),
            "axial_length": geometry.get("axial_length_m"),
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
    if kind == "vaned" or (geometry.get("vane_count") and kind != "vaneless"):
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


def stage_of(data: Table) -> Centrifugal:
    geometry = known(data["geometry"])
    return Centrifugal(
        impeller=impeller(geometry),
        diffuser=diffuser(geometry, data.get("outlet_measured_at") or ""),
        roughness=geometry.get("roughness_m"),
        suction_loss=0.0,  # rigs measure the inlet state just ahead of the eye
        ends_at_diffuser=True,
    )


def suction_of(data: Table, point: Table) -> State:
    given = known(data) | known(point)
    fluid, water = (
        given.get("fluid", "air").removeprefix("dry ").removeprefix("humid "),
        given.get("water_mole_fraction", 0.0),
    )
    gas = real_gas({fluid: 1 - water, "water": water} if water else fluid)
    return at_pt(
        gas, given.get("inlet_total_pressure_Pa", 101325.0), given.get("inlet_total_temperature_K", 288.15)
    )


def predict(stage: Centrifugal, suction: State, speed: float, flow: float) -> Results:
    """The stage's results; raises where it has no solution."""
    outcome = stage.evaluate(Stream(suction, flow), Context(Ambient(), speed))
    if outcome.obstacle:
        raise outcome.obstacle
    return outcome.results | (outcome.details() if outcome.details else {})


def mean_errors(pairs: list[tuple[Table, Results]]) -> Table:
    """Over measured points and their predictions."""
    ratios = [abs(f["pressure_ratio"] / p["pressure_ratio"] - 1) for p, f in pairs if p.get("pressure_ratio")]
    efficiencies = [
        abs(f["isentropic_efficiency"] - p["efficiency"]) for p, f in pairs if p.get("efficiency")
    ]
    return {
        "pressure_ratio_error": fmean(ratios) if ratios else None,
        "efficiency_error": fmean(efficiencies) if efficiencies else None,
    }


def operating_point(point: Table) -> tuple[float, float]:
    """Speed and flow, once all that the comparison needs of a point is known to be a number."""
    for key in ("speed_rpm", "mass_flow_kg_s", *(point.keys() & {"pressure_ratio", "efficiency"})):
        value = point.get(key)
        if not isinstance(value, int | float) or not 0 < value < math.inf:
            raise InputError(f"{key} must be a positive number, not {value!r}")
    return point["speed_rpm"], point["mass_flow_kg_s"]


def compare(data: Table, show_points: bool) -> Table:
    stage, solved = stage_of(data), []
    for number, row in enumerate(data["points"], 1):
        try:
            point = known(row)
            speed, flow = operating_point(point)
            found = predict(stage, suction_of(data, point), speed, flow)
        except (PolytrainError, ArithmeticError, AttributeError, TypeError, ValueError) as error:
            print(f"point {number} not solved: {error}")
            continue
        solved.append((point, found))
        if show_points:
            print(
                f"{speed:8.0f} rpm {flow:7.3f} kg/s  "
                f"ratio {found['pressure_ratio']:.3f} ({point.get('pressure_ratio')})  "
                f"efficiency {found['isentropic_efficiency']:.3f} ({point.get('efficiency')})  "
                f"surge {found['surge_flow']:.3f}  choke {found['choke_flow']:.3f}"
            )
    clear = [(p, f) for p, f in solved if p["mass_flow_kg_s"] < CLEAR_OF_CHOKE * f["choke_flow"]]
    return {
        "points": len(data["points"]),
        "solved": len(solved),
        **mean_errors(solved),
        "beyond_predicted_surge": sum(found["surge_margin"] < 0 for _, found in solved),
        "clear_of_choke": {"points": len(clear), **mean_errors(clear)},
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("--points", action="store_true", help="print each point; measured values in brackets")
    arguments = parser.parse_args()
    try:
        summary = compare(json.loads(arguments.file.read_bytes()), arguments.points)
    except KeyError as error:
        parser.exit(2, f"{arguments.file}: the key {error} is missing\n")
    except (TypeError, AttributeError) as error:
        parser.exit(2, f"{arguments.file}: a value is not a number where one is needed ({error})\n")
    except (OSError, ValueError, PolytrainError) as error:
        parser.exit(2, f"{arguments.file}: {error}\n")
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
