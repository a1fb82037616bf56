"""Predict a maker's head curves on one gas from the same machine's curves on another.

    python validation/map_conversion.py FOLDER FROM TO

FOLDER holds FROM-head.csv, FROM-eff.csv and TO-head.csv (Engauge exports: rpm, inlet m3/h, kJ/kg) and a JSON
file that gives suction_p_bar, suction_T_degC and mole_percent under each of the two names. In the output,
errors are mean absolute and relative, but those of efficiency are absolute. `points` and `head_error` cover
every point of TO whose tip Mach number is inside the range of FROM, even beyond the ends of FROM's lines.
"""

import argparse
import json
import sys
from pathlib import Path
from statistics import fmean

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError
from polytrain.io.decoding import decode
from polytrain.io.tables import read_table
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.units.mapped import Mapped
from polytrain.units.mapped.machine import Reference


def reference(folder, name):
    for path in sorted(folder.glob("*.json"), key=lambda path: "conditions" not in path.name):
        cases = json.loads(decode(path.read_bytes()))
        if name in cases:
            return Reference(
                gas=cases[name]["mole_percent"],
                pressure=f"{cases[name]['suction_p_bar']} bar",
                temperature=f"{cases[name]['suction_T_degC']} degC",
            )
    raise InputError(f"no JSON file in {folder} gives the suction of {name}")


def curves(path, heading):
    return read_table(path, columns=["speed [rpm]", "flow [m3/h]", heading])


def points(table, values):
    rows = zip(table.numbers("speed", q.SPEED), table.numbers("flow", q.VOLUME_FLOW), values, strict=True)
    return [row for row in rows if None not in row]


def predicted(unit, suction, speed, flow):
    return unit.evaluate(Stream(suction, flow * suction.density), Context(Ambient(), speed)).results


def mean(errors):
    return fmean(map(abs, errors)) if errors else None


def compare(folder, source, target):
    heads = curves(folder / f"{source}-head.csv", "head [kJ/kg]")
    unit = Mapped(
        curves=heads,
        efficiency_curves=curves(folder / f"{source}-eff.csv", "efficiency"),
        reference=reference(folder, source),
    )
    fan_laws, suction = unit.changed({"reference": None}), reference(folder, target).state
    speeds = [speed for speed in heads.numbers("speed", q.SPEED) if speed]

    def in_range(results):
        return min(speeds) * (1 - 1e-9) <= results["corrected_speed"] <= max(speeds) * (1 + 1e-9)

    inside, on_lines, outside, by_fan_laws, efficiency_errors = [], [], [], [], []
    table = curves(folder / f"{target}-head.csv", "head [kJ/kg]")
    for speed, flow, head in points(table, table.numbers("head", q.SPECIFIC_ENERGY)):
        results = predicted(unit, suction, speed, flow)
        error = results["polytropic_head"] / head - 1
        (inside if in_range(results) else outside).append(error)
        if in_range(results):
            if 0 <= (unconverted := predicted(fan_laws, suction, speed, flow))["map_position"] <= 1:
                by_fan_laws.append(unconverted["polytropic_head"] / head - 1)
            if 0 <= results["map_position"] <= 1:
                on_lines.append(error)
    if (path := folder / f"{target}-eff.csv").exists():
        table = curves(path, "efficiency")
        for speed, flow, efficiency in points(table, table.fractions("efficiency")):
            if in_range(results := predicted(unit, suction, speed, flow)):
                efficiency_errors.append(results["polytropic_efficiency"] - efficiency)
    return {
        "points": len(inside),
        "head_error": mean(inside),
        "worst_head_error": max(map(abs, inside), default=None),
        "efficiency_error": mean(efficiency_errors),
        "fan_law_head_error_between_surge_and_choke": mean(by_fan_laws),
        "points_between_surge_and_choke": len(on_lines),
        "head_error_between_surge_and_choke": mean(on_lines),
        "points_outside_mach_range": len(outside),
        "head_error_outside_mach_range": mean(outside),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("source", metavar="FROM")
    parser.add_argument("target", metavar="TO")
    try:
        print(json.dumps(compare(**vars(parser.parse_args()))))
    except PolytrainError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
