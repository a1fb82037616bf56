"""Exported formulas against the full model, at fresh random points that are each solved from a cold start.

    python validation/export.py [--only NAME ...] [--points 400]

Each case is exported as a .py file, and that file is what is judged. A quarter of the points lie on a
face, an edge or a corner of the ranges. The last line printed is JSON.
"""

import argparse
import json
import runpy
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import polytrain
from polytrain.quantities import Measure
from polytrain.studies.rating.reduced.ranges import read_ranges

EXAMPLES = Path(__file__).parents[1] / "examples"
WATER = "MAC1.E*.water_temperature, *.MAC.water_temperature, BAC.*.water_temperature, *.K.water_temperature"


class Case(NamedTuple):
    example: str
    inputs: dict[str, str]
    outputs: list[str] | None = None
    error: str = "0.1 %"


# The method was worked out on these.
SEEN = {
    "datasheet-air": Case(
        "datasheet-air",
        {
            "inlet.temperature": "0 degC:40 degC",
            "inlet.relative_humidity": "20 %:90 %",
            "inlet.flow": "60000 Nm3/h dry:80000 Nm3/h dry",
            "outlet.pressure": "5.5 bar:6.3 bar",
            "MAC.water_temperature": "15 degC:32 degC",
        },
    ),
    "air-separation": Case(
        "air-separation",
        {"air.temperature": "0 degC:35 degC", WATER: "15 degC:32 degC", "air.flow": "70 %:105 %"},
        ["total.shaft_power", "total.electric_power"],
        "0.3 %",
    ),
    "main-air": Case(
        "main-air",
        {
            "inlet.temperature": "0 degC:38 degC",
            "outlet.molar_flow": "60 %:110 %",
            "E*.water_temperature": "12 degC:32 degC",
        },
        ["total.shaft_power", "total.delivered_flow", "blow_off.mass_flow", "K1.guide_vane_angle"],
    ),
    "mapped-anti-surge": Case(
        "mapped-anti-surge",
        {
            "inlet.temperature": "280 K:315 K",
            "inlet.flow": "4 kg/s:10 kg/s",
            "outlet.pressure": "2.2 bar:2.9 bar",
        },
        ["total.shaft_power", "total.discharge_pressure", "recycle.mass_flow", "main.speed"],
    ),
    "mapped-into-choke": Case(
        "mapped-anti-surge",
        {
            "inlet.temperature": "270 K:320 K",
            "inlet.flow": "3 kg/s:12 kg/s",
            "outlet.pressure": "1.9 bar:3.2 bar",
        },
    ),
    "recip-air": Case(
        "recip-air",
        {
            "inlet.temperature": "0 degC:40 degC",
            "crank.speed": "60 %:105 %",
            "outlet.pressure": "5 barg:11 barg",
            "E1.outlet_temperature": "20 degC:45 degC",
        },
    ),
}
# These did not shape it.
UNSEEN = {
    "curve-sheet-air": Case(
        "curve-sheet-air",
        {
            "inlet.temperature": "0 degC:35 degC",
            "inlet.flow": "85 %:125 %",
            "outlet.pressure": "5.2 bar:6 bar",
        },
    ),
    "axial-centrifugal-air": Case(
        "axial-centrifugal-air", {"inlet.temperature": "5 degC:35 degC", "inlet.flow": "85 %:105 %"}
    ),
    "oxygen-two-casing": Case(
        "oxygen-two-casing",
        {"inlet.flow": "85 %:110 %", "outlet.pressure": "26 bar:33 bar"},
        ["total.shaft_power", "total.delivered_flow", "high.net_thrust"],
    ),
    "recip-co2": Case(
        "recip-co2",
        {
            "inlet.pressure": "0.9 bar:1.2 bar",
            "crank.speed": "70 %:105 %",
            "outlet.pressure": "16 MPa:23 MPa",
        },
    ),
    "propane-refrigeration": Case(
        "propane-refrigeration",
        {
            "chiller.heat": "2 MW:6 MW",
            "K2.outlet_pressure": "12 bar:17 bar",
            "K1.outlet_pressure, upper_valve.outlet_pressure": "3.5 bar:5.5 bar",
        },
    ),
    "eight-inputs": Case(
        "recip-air",
        {
            "inlet.temperature": "0 degC:40 degC",
            "inlet.pressure": "0.9 bar:1.05 bar",
            "inlet.relative_humidity": "10 %:95 %",
            "crank.speed": "60 %:105 %",
            "outlet.pressure": "6 bar:10 bar",
            "E1.outlet_temperature": "20 degC:45 degC",
            "K1.clearance": "8 %:20 %",
            "K2.clearance": "8 %:20 %",
        },
    ),
}


def fresh_points(size: int, count: int, seed: int) -> np.ndarray:
    """Return shares of the ranges, of which a quarter have some inputs at an end."""
    random = np.random.default_rng(seed)
    points = random.random((count, size))
    at_end = (random.random((count, size)) < 0.5) & (np.arange(count) % 4 == 0)[:, None]
    return np.where(at_end, points.round(), points)


def judged(
    train: polytrain.Flowsheet, case: Case, model: Any, count: int, seed: int = 2027
) -> dict[str, Any]:
    """Compare a model's written file with cold solves."""
    with tempfile.TemporaryDirectory() as folder:
        polytrain.write_model(model, file := Path(folder, "model.py"), force=True)
        evaluate = runpy.run_path(str(file))["evaluate"]
    ranges, outputs = read_ranges(train, case.inputs), model.formulas.outputs
    worst, valid, wrongly_valid, given_up = dict.fromkeys((each.path for each in outputs), 0.0), 0, 0, 0
    for shares in fresh_points(len(ranges), count, seed):
        values = [each.value(2 * share - 1) for each, share in zip(ranges, shares.tolist(), strict=True)]
        found = evaluate({each.input.path: value for each, value in zip(ranges, values, strict=True)})
        overrides = {
            path: Measure(value, each.input.quantity)
            for each, value in zip(ranges, values, strict=True)
            for path in each.paths
        }
        try:
            result = train.attempt(overrides)
        except polytrain.PolytrainError:
            wrongly_valid += bool(found["valid"])
            continue
        is_within = all(limit.distance >= -1e-6 for limit in result.limits())
        valid += is_within
        wrongly_valid += bool(found["valid"]) and not is_within
        given_up += is_within and not found["valid"]
        for each in outputs if found["valid"] else ():
            true = result[each.path]
            worst[each.path] = max(
                worst[each.path], abs(found[each.path] - true) / max(abs(true), each.scale)
            )
    return {
        "points": count,
        "valid": valid,
        "wrongly_valid": wrongly_valid,
        "given_up": given_up,
        "errors": {
            each.path: {"wanted": each.wanted, "stated": each.worst_error, "fresh": float(worst[each.path])}
            for each in outputs
        },
    }


def row(name: str, found: dict[str, Any]) -> str:
    held = [each for each in found["errors"].values() if each["wanted"]]
    stated, fresh = (100 * max(each[key] for each in held) for key in ("stated", "fresh"))
    nearest = max(each["fresh"] / each["stated"] for each in found["errors"].values())
    return (
        f"{name:22} {found['inputs']:6} {found['solves']:6} {'yes' if found['met'] else 'NO':>4} "
        f"{stated:9.3f} {fresh:8.3f} {nearest:13.2f} {found['wrongly_valid']:14} "
        f"{found['given_up']:5} of {found['valid']}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*SEEN, *UNSEEN], default=[*SEEN, *UNSEEN])
    parser.add_argument("--points", type=int, default=400)
    options, table = parser.parse_args(), {}
    print(f"{'case':22} inputs solves  met  stated %  fresh %  fresh/stated  wrongly valid  given up")
    for name in options.only:
        case, began = (SEEN | UNSEEN)[name], time.process_time()
        train = polytrain.load(EXAMPLES / f"{case.example}.toml")
        model = polytrain.export(train, case.inputs, case.outputs, error=case.error)
        effort = {"inputs": len(case.inputs), "solves": model.solves, "seconds": time.process_time() - began}
        table[name] = effort | {"met": model.met} | judged(train, case, model, options.points)
        print(row(name, table[name]), flush=True)
    print(json.dumps(table))


if __name__ == "__main__":
    main()
