"""The loss model against the eight measured points of Zhang, Sai and Li (2022), tables 2 to 4.

    python validation/volute_paper.py

The last line printed is JSON with the worst and the mean relative errors of each variant.
"""

import json
import math
from statistics import fmean

from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import at_pt, real_gas
from polytrain.units.centrifugal import Centrifugal

ASSUMED = """The paper gives no inlet state, blade thickness, clearance or roughness. Assumed: dry air at
293.15 K and 101.325 kPa; an isentropic efficiency; an open impeller with polytrain's defaults, which are
blades of 1.08 mm at the inlet and 3.24 mm at the exit, 0.48 mm clearance, splitters of 0.7 length, and
5 um roughness (50 um in the volute)."""
VARIANTS: dict[str, dict[str, str]] = {
    "defaults": {},
    "aungier_slip": {"slip": "aungier"},
    "energy_averaged_slip": {"slip": "energy_averaged"},
    "cast_walls_0.1_mm": {"roughness": "0.1 mm", "volute.roughness": "0.1 mm"},
}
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
PAPER_WORST = {"pressure_ratio": 0.0409, "efficiency": 0.0189}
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


def compare(changes: dict[str, str]) -> dict[str, float]:
    stage, suction = STAGE.changed(changes), at_pt(real_gas("air"), 101325.0, 293.15)
    ratio_errors, efficiency_errors = [], []
    print(f"\n{changes or 'defaults'}\n  kg/s   ratio  measured   error  efficiency  measured   error")
    for flow, ratio, efficiency in MEASURED:
        outcome = stage.evaluate(Stream(suction, flow), Context(Ambient(), SPEED))
        if outcome.obstacle:
            raise outcome.obstacle
        assert outcome.details is not None
        found_ratio, found = outcome.results["pressure_ratio"], outcome.details()["isentropic_efficiency"]
        ratio_errors.append(found_ratio / ratio - 1)
        efficiency_errors.append(found / efficiency - 1)
        print(
            f"{flow:6.2f} {found_ratio:7.3f} {ratio:9.2f} {ratio_errors[-1]:+7.1%} "
            f"{found:11.4f} {efficiency:9.4f} {efficiency_errors[-1]:+7.1%}"
        )
    return {
        "worst_pressure_ratio_error": max(map(abs, ratio_errors)),
        "mean_pressure_ratio_error": fmean(map(abs, ratio_errors)),
        "worst_efficiency_error": max(map(abs, efficiency_errors)),
        "mean_efficiency_error": fmean(map(abs, efficiency_errors)),
    }


def main() -> None:
    print(ASSUMED)
    errors = {name: compare(changes) for name, changes in VARIANTS.items()}
    ratio, efficiency = PAPER_WORST.values()
    print(f"\nThe paper's own worst errors: {ratio:.1%} in ratio, {efficiency:.1%} in efficiency.")
    print(json.dumps({"points": len(MEASURED), **errors, "paper_worst": PAPER_WORST}))


if __name__ == "__main__":
    main()
