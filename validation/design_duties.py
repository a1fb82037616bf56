"""Design a centrifugal machine for each of 90 duties, save it, and rate the saved case.

    python validation/design_duties.py [--every N] [--sample N] [--geared]

The duties are the ten tasks of Naumov, Sokolov, Sadchikov and Goryachev (2011, appendix A), each at its
three discharge pressures and on air, methane and nitrogen. As in their example, the coolers return the gas
to 1.04 times the suction temperature and lose 4 % of the pressure. The cooling water is assumed to be 10 K
colder than that gas. The last line printed is JSON.
"""

import argparse
import json
import os
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")

import polytrain
from polytrain import Duty, design

# For each pair of tasks: suction pressure in MPa, temperature in K, and the three discharge pressures in MPa.
CONDITIONS = (
    (0.10, 273.0, (0.60, 0.55, 0.50)),
    (0.12, 278.0, (0.50, 0.45, 0.40)),
    (0.13, 283.0, (0.45, 0.40, 0.35)),
    (0.14, 288.0, (0.40, 0.50, 0.55)),
    (0.15, 293.0, (0.50, 0.55, 0.60)),
)


def duties() -> Iterator[Duty]:
    for task, option, gas in product(range(10), range(3), ("air", "methane", "nitrogen")):
        pressure, temperature, discharges = CONDITIONS[task // 2]
        yield Duty(
            title=f"{task + 1}{'abc'[option]} {gas}",
            inlet={
                "gas": gas,
                "pressure": 1e6 * pressure,
                "temperature": temperature,
                "flow": f"{2400 + 100 * task} m3/min",
            },
            outlet={"pressure": 1e6 * discharges[option]},
            cooling={
                "outlet_temperature": 1.04 * temperature,
                "water_temperature": 1.04 * temperature - 10,
                "pressure_drop_fraction": 0.04,
            },
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=1, help="take only every Nth duty")
    parser.add_argument("--sample", type=int, help="take this many at random, with a fixed seed")
    parser.add_argument("--geared", action="store_true", help="design integrally geared machines")
    arguments = parser.parse_args()
    chosen = list(duties())[:: max(arguments.every, 1)]
    if arguments.sample:
        chosen = random.Random(0).sample(chosen, min(arguments.sample, len(chosen)))
    choices = {"centrifugal.arrangement": "geared"} if arguments.geared else {}
    misses, broken, clean = [], Counter[str](), 0
    turndowns, overloads, in_range = [], [], 0
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.toml"
        for duty in chosen:
            try:
                machine = design(duty, choices)
                polytrain.save(machine.flowsheet, case)
                rated = polytrain.load(case).solve()
                polytrain.save(machine.controlled, case)
                held = polytrain.load(case).solve()
                turndown, overload = held["total.turndown"], held["total.flow_to_choke"]
            except polytrain.PolytrainError as error:
                print(f"{duty.title:14} not met: {error}", flush=True)
                continue
            misses.append(abs(rated["outlet.pressure"] / duty.outlet.pressure - 1))
            broken.update({rule.name for rule in machine.broken_rules})
            clean += not machine.broken_rules
            turndowns.append(turndown)
            overloads.append(overload)
            in_range += turndown >= machine.wanted_turndown and overload >= duty.range.overload
            print(
                f"{duty.title:14} {machine.sections} sections, {len(machine.stages)} impellers, "
                f"{len(machine.shafts)} shafts, {rated['total.shaft_power'] / 1e6:6.2f} MW, "
                f"pressure off by {misses[-1]:.3%}, turndown {turndown:.1%}, to choke {overload:.1%}",
                *(f"\n    {warning}" for warning in machine.warnings),
                flush=True,
            )
    summary = {
        "duties": len(chosen),
        "designed": len(misses),
        "within_1_percent": sum(miss <= 0.01 for miss in misses),
        "worst_pressure_error": max(misses, default=None),
        "with_wanted_range": in_range,
        "least_turndown": min(turndowns, default=None),
        "least_flow_to_choke": min(overloads, default=None),
        "all_rules_met": clean,
        "broken_rules": dict(broken),
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
