"""Both sets of losses on the stage of Zhang, Sai and Li (2022), tables 2 to 4.

    python validation/volute_paper.py [--fit] [FILE ...]

The paper's eight points are rated with assumed and with fitted values of the inputs that it leaves unstated,
and compared with its measurements and with its own predictions. --fit finds those values again. Each FILE, as
for validation/stages.py, is a measured stage to try both sets on. The last line printed is JSON.

The fitted values are no evidence of what the machine was like, and three end at their bounds. The paper's
predictions for its two least flows and its greatest are not met: they imply a work that first rises with flow
and at last falls by a tenth in one step, which its own equations cannot give.
"""

import argparse
import json
import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))

from polytrain.kit.roles import Results
from polytrain.numerics.estimator import Parameter, estimate
from polytrain.properties import at_pt, real_gas
from polytrain.units.centrifugal import Centrifugal
from validation import stages

Points = Sequence[tuple[float, float, float]]

ASSUMED = """The paper gives no inlet state, blade thickness, clearance or roughness. Assumed: dry air at
293.15 K and 101.325 kPa; an isentropic efficiency; an open impeller with polytrain's defaults, which are
blades of 1.08 mm at the inlet and 3.24 mm at the exit, 0.48 mm clearance, splitters of 0.7 length, and
5 um roughness (50 um in the volute). "fitted" replaces some with values fitted to the paper's predictions."""
SPEED = 12000.0
# Mass flow in kg/s, total pressure ratio, efficiency.
MEASURED = [
    (0.93, 1.40, 0.7363),
    (1.07, 1.39, 0.7574),
    (1.20, 1.38, 0.7684),
    (1.33, 1.37, 0.7718),
    (1.47, 1.35, 0.7646),
    (1.60, 1.33, 0.7488),
    (1.73, 1.31, 0.7218),
    (1.87, 1.26, 0.6644),
]
# Table 4 prints the predictions as per cent off the measurements, in ratio and efficiency, without signs.
# These are the signs with which its four methods differ from one another smoothly, and with which its volute
# model loses more than the fixed coefficient, as its shares of the losses imply.
DEVIATIONS = [
    (-4.09, -1.89),
    (-1.62, -0.20),
    (-0.35, +0.56),
    (+0.30, +0.72),
    (+0.24, +0.63),
    (-0.26, +0.16),
    (-1.16, -0.49),
    (-1.39, +0.84),
]
PREDICTED = [
    (flow, ratio * (1 + of_ratio / 100), efficiency * (1 + of_efficiency / 100))
    for (flow, ratio, efficiency), (of_ratio, of_efficiency) in zip(MEASURED, DEVIATIONS, strict=True)
]
SECTION_RADII = [14, 22, 28, 33, 37, 41, 45, 48, 51, 54, 57, 59, 61]  # mm, every 30°
STAGE = Centrifugal(
    impeller={
        "diameter": "360 mm",
        "exit_width": "14.5 mm",
        "exit_angle": "65 deg",
        "blades": 10,
        "splitters": 10,
        "eye_diameter": "160 mm",
        "hub_diameter": "70 mm",
        "inducer": True,
        "hub_inlet_angle": "57 deg",
        "tip_inlet_angle": "45 deg",
        "axial_length": "88 mm",
        "shrouded": False,
    },
    diffuser={"inlet_diameter": "362 mm", "exit_diameter": "580 mm", "width": "15 mm"},
    volute={"section_radii": [f"{radius} mm" for radius in SECTION_RADII]},
    inlet_area=math.pi / 4 * 0.265**2,
)
ZHANG = {"loss_set": "zhang"}
# What the paper leaves unstated, within assumed bounds. It has one roughness for all walls.
UNSTATED = {
    "roughness": Parameter(1e-4, 1e-6, 5e-4, 1e-4),
    "temperature": Parameter(293.15, 278.15, 308.15, 10.0),
    "impeller.exit_blade_thickness": Parameter(3e-3, 1e-3, 6e-3, 1e-3),
    "impeller.tip_clearance": Parameter(5e-4, 3e-4, 2e-3, 1e-4),
    "inlet_swirl_angle": Parameter(0.0, -15.0, 15.0, 5.0),
}
# Fitted once by --fit, with Zhang's set. They are no evidence of what the machine was like.
FITTED = dict(zip(UNSTATED, (2.15e-4, 308.15, 2.8e-3, 3e-4, 15.0), strict=True))
VARIANTS: dict[str, Mapping[str, Any]] = {
    "defaults": {},
    "aungier_slip": {"slip": "aungier"},
    "energy_averaged_slip": {"slip": "energy_averaged"},
    "cast_walls_0.1_mm": {"roughness": 1e-4},
    "default_set_fitted": FITTED,
    "zhang": ZHANG,
    "zhang_fitted": ZHANG | FITTED,
}
# The least and greatest share of all losses that the paper gives each part, in per cent.
PARTS = {
    "suction": (("suction",), (1, 1)),
    "impeller, inside": (
        ("incidence", "skin_friction", "blade_loading", "clearance", "wake_mixing"),
        (25, 42),
    ),
    "impeller, outside": (("disc_friction", "recirculation", "leakage"), (5, 11)),
    "vaneless diffuser": (("vaneless_diffuser",), (25, 50)),
    "volute": (("volute_radial", "volute_circumferential", "volute_friction"), (10, 26)),
}
DESIGN = 3  # the index of the design point


def rated(changes: Mapping[str, Any]) -> list[Results]:
    """The eight points. `temperature` is the inlet's, and `roughness` is that of the volute too."""
    inputs = dict(changes)
    suction = at_pt(real_gas("air"), 101325.0, inputs.pop("temperature", 293.15))
    stage = STAGE.changed(
        inputs | ({"volute.roughness": inputs["roughness"]} if "roughness" in inputs else {})
    )
    return [stages.predict(stage, suction, SPEED, flow) for flow, _, _ in MEASURED]


def misses(found: Sequence[Results], points: Points) -> tuple[list[float], list[float]]:
    """Relative in pressure ratio, and as a difference in efficiency."""
    pairs = list(zip(found, points, strict=True))
    return (
        [each["pressure_ratio"] / ratio - 1 for each, (_, ratio, _) in pairs],
        [each["isentropic_efficiency"] - efficiency for each, (_, _, efficiency) in pairs],
    )


def compare(changes: Mapping[str, Any], points: Points = MEASURED) -> dict[str, float]:
    ratios, efficiencies = misses(rated(changes), points)
    print("  ratio, %           ", *(f"{100 * miss:+6.1f}" for miss in ratios))
    print("  efficiency, points ", *(f"{100 * miss:+6.1f}" for miss in efficiencies))
    return {
        "worst_pressure_ratio_error": max(map(abs, ratios)),
        "mean_pressure_ratio_error": fmean(map(abs, ratios)),
        "worst_efficiency_error": max(map(abs, efficiencies)),
        "mean_efficiency_error": fmean(map(abs, efficiencies)),
    }


def fit() -> dict[str, float]:
    """Least squares, in which 1.5 % of ratio weighs as 2 points of efficiency."""

    def model(values: list[float]) -> list[float]:
        ratios, efficiencies = misses(rated(ZHANG | dict(zip(UNSTATED, values, strict=True))), PREDICTED)
        return ratios + efficiencies

    found = estimate(model, [0.0] * 16, [0.015] * 8 + [0.02] * 8, list(UNSTATED.values()), tolerance=1e-4)
    return dict(zip(UNSTATED, found.values, strict=True))


def print_losses() -> None:
    names = ("defaults", "zhang", "zhang_fitted")
    found = [rated(VARIANTS[name]) for name in names]
    print("\nLosses at the design flow, in per cent of the work:", ", ".join(names))
    for key in (f"losses.{loss}" for losses, _ in PARTS.values() for loss in losses):
        print(f"  {key:32}", *(f"{100 * each[DESIGN][key] / each[DESIGN]['work']:6.2f}" for each in found))
    print("\nShares of all losses over the eight points, in per cent:", ", ".join(names), "and the paper's")
    for part, (_, printed) in PARTS.items():
        ranges = [(min(shares), max(shares)) for each in found for shares in [shares_of(part, each)]]
        print(f"  {part:20}", *(f"{low:4.0f} to {high:2.0f}" for low, high in (*ranges, printed)))


def shares_of(part: str, found: Sequence[Results]) -> list[float]:
    sums = [{p: sum(each[f"losses.{n}"] for n in names) for p, (names, _) in PARTS.items()} for each in found]
    return [100 * each[part] / sum(each.values()) for each in sums]


def on_stage(data: stages.Table) -> dict[str, stages.Table]:
    """Both sets on the same points: those that the default set has clear of choke, and that both solve."""
    stage = stages.stage_of(data)
    default, other = (stages.rated(each, data, quiet=True) for each in (stage, stage.changed(ZHANG)))
    clear = [point for point, _ in stages.clear_of_measured_choke(data, stages.clear_of_choke(default))]
    common = [point for point, _ in other if point in clear]
    return {
        name: {"solved": len(pairs), "compared": len(common)}
        | stages.mean_errors([pair for pair in pairs if pair[0] in common])
        for name, pairs in (("default", default), ("zhang", other))
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="*", metavar="file")
    parser.add_argument("--fit", action="store_true", help="fit the unstated inputs again, and print them")
    arguments = parser.parse_args()
    print(ASSUMED)
    summary: dict[str, Any] = {"points": len(MEASURED), "fitted_inputs": fit() if arguments.fit else FITTED}
    for name, changes in VARIANTS.items():
        print(f"\n{name}, against the measurements")
        summary[name] = compare(changes)
    print("\nzhang_fitted, against the paper's predictions")
    summary["against_predictions"] = compare(VARIANTS["zhang_fitted"], PREDICTED)
    print_losses()
    summary["stages"] = {file.stem: on_stage(json.loads(file.read_bytes())) for file in arguments.files}
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
