"""Two real plant exports, read as they are and held against their makers' curves by evaluate and monitor.

Usage: python validation/plant_data.py FOLDER [OUT]

FOLDER holds ccp's plant_30_points.csv and historian-12h.csv, with the curves eval-lp-sec1-caso-a-*.csv and
normal-*.csv. A case and a mapping file for each export go into OUT, or into a temporary folder.

This shows reading and screening, not accuracy: the machines' true state is unknown. The historian's units,
and its match with the curves, are inferred.
"""

import json
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import tomli_w

from polytrain.io.measurements import evaluate, monitor

TAG = "UTGCA_1231_"
ANALYSED = ("C1", "C2", "C3", "IC4", "NC4", "IC5", "NC5", "C6", "N2", "CO2")


def gas(text):
    return {name: float(amount) for name, amount in re.findall(r"(\w+) ([\d.]+)", text)}


def case(folder, stem, flow_unit, reference, feed, speed):
    def curves(kind, heading):
        headings = ["speed [rpm]", f"flow [{flow_unit}]", heading]
        return {"file": str(folder / f"{stem}-{kind}.csv"), "columns": headings}

    machine = {"curves": curves("head", "head [kJ/kg]"), "efficiency_curves": curves("eff", "efficiency [-]")}
    return {
        "connections": ["inlet -> K -> outlet"],
        "units": {
            "main": {"type": "shaft", "speed": speed},
            "inlet": {"type": "feed", **reference, **feed},
            "K": {"type": "mapped", "shaft": "main", "reference": reference, **machine},
            "outlet": {"type": "product"},
        },
    }


def columns(*pairs):
    paths = ("inlet.pressure", "inlet.temperature", "outlet.pressure", "outlet.temperature")
    paths += ("main.speed", "inlet.flow")
    return {path: {"column": name, "unit": unit} for path, (name, unit) in zip(paths, pairs, strict=True)}


def thirty_points(folder):
    design = "C1 58.976 C2 3.099 C3 0.6 nC4 0.08 iC4 0.05 nC5 0.01 iC5 0.01 N2 0.55 H2S 0.02 CO2 36.605"
    running = "C1 44.04 C2 3.18 C3 0.66 nC4 0.15 iC4 0.05 nC5 0.03 iC5 0.02 N2 0.25 H2S 0.06 CO2 51.55"
    reference = {"gas": gas(design), "pressure": "4 bar", "temperature": "40 degC"}
    feed = {"gas": gas(running), "flow": "4.8 m3/s"}
    units = ("ps", "bar"), ("Ts", "degC"), ("pd", "bar"), ("Td", "degC"), ("speed", "rpm"), ("flow_v", "m3/s")
    mapping = {"data": str(folder / "plant_30_points.csv"), "columns": columns(*units)}
    return case(folder, "eval-lp-sec1-caso-a", "m3/h", reference, feed, "9000 rpm"), mapping


def historian(folder):
    """Machine A. The units are inferred, and so is the match with these curves, from their suction state."""
    design = "C1 92.11 C2 4.94 C3 1.71 iC4 0.24 nC4 0.3 iC5 0.04 nC5 0.03 C6 0.01 N2 0.4 CO2 0.22"
    reference = {"gas": gas(design), "pressure": "3876 kPa", "temperature": "11 degC"}
    tags = ("PIT_203", "kPag"), ("TIT_218", "degC"), ("PIT_204", "kPag"), ("TIT_202", "degC")
    tags += ("SE_02_S", "rpm"), ("FIT_201", "m3/h")
    mapped = columns(*((f"{TAG}{tag}_A", unit) for tag, unit in tags))
    mapped |= {f"inlet.gas.{name}": f"{TAG}AI_002_{name}" for name in ANALYSED}
    mapping = {"data": str(folder / "historian-12h.csv"), "columns": mapped}
    return case(folder, "normal", "kg/h", reference, {"flow": "150 t/h"}, "11000 rpm"), mapping


def monitored(file):
    found = monitor(file)
    verdicts = {**found.equipment, **found.instruments}
    return {
        "rows used": len(found.reconciled.times),
        "period": found.period and list(map(str, found.period)),
        "verdicts": {path: f"{each.verdict}: {each.reason}" for path, each in verdicts.items()},
        "warnings": found.warnings,
    }


def main(folder, out):
    report = {}
    for name, describe in (("plant_30_points", thirty_points), ("historian", historian)):
        train, mapping = describe(folder)
        for stem, document in ((f"{name}-case", train), (name, {"case": f"{name}-case.toml", **mapping})):
            (out / f"{stem}.toml").write_text(tomli_w.dumps({"format": 1, **document}), encoding="utf-8")
        result = evaluate(out / f"{name}.toml")
        kinds = Counter(
            re.sub(r"(?<!\w)-?\d[\d.e+]*", "#", row.reason)[:60] for row in result.rows if row.reason
        )
        report[name] = {
            "rows": len(result.rows),
            "counts": result.counts,
            "means": result.means,
            "commonest_reasons": dict(kinds.most_common(6)),
            "warnings": result.warnings,
            "monitor": monitored(out / f"{name}.toml"),
        }
    print(json.dumps(report))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        target = Path(sys.argv[2] if len(sys.argv) == 3 else scratch)
        target.mkdir(parents=True, exist_ok=True)
        main(Path(sys.argv[1]).absolute(), target)
