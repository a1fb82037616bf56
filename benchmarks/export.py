"""What an export costs in solves, and how much faster its .py form runs a year than a sweep, in one run.

python benchmarks/export.py [--only NAME ...] [--hours 8760]

The cases are those of validation/export.py. With fewer hours, the sweep's time is scaled up to a year.
"""

import argparse
import runpy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

import polytrain
from validation.export import EXAMPLES, SEEN, UNSEEN

YEAR = 8760


def year_of(model):
    """Return hourly inputs that wander about their start, each with a seasonal and a daily wave."""
    hours, random, columns = np.arange(YEAR), np.random.default_rng(1), {}
    for each in model.formulas.inputs:
        season, day = (np.sin(2 * np.pi * (hours / period + random.random())) for period in (YEAR, 24))
        drift = np.convolve(random.normal(0, 0.03, YEAR), 0.95 ** np.arange(60), "same")
        values = (each.start + each.middle) / 2 + each.half_range * (0.35 * season + 0.15 * day + drift)
        columns[each.path] = values.clip(each.low, each.high)
    return columns


def seconds(work, repeats=1):
    """Return the least CPU time of some runs."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def compared(train, model, hours):
    """Return the seconds that a year takes as a sweep, and as the written file."""
    with tempfile.TemporaryDirectory() as folder:
        polytrain.write_model(model, file := Path(folder, "model.py"), force=True)
        evaluate = runpy.run_path(str(file))["evaluate"]
    year, paths = year_of(model), [each.path for each in model.formulas.outputs]
    table = pd.DataFrame(
        {
            f"{each.path} [{each.quantity.unit or '-'}]": year[each.path][:hours]
            for each in model.formulas.inputs
        }
    )
    polytrain.sweep(train, conditions=table[:3], outputs=paths)  # for its imports
    sweep = seconds(lambda: polytrain.sweep(train, conditions=table, outputs=paths))
    return sweep * YEAR / len(table), seconds(lambda: evaluate(year), 7)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    usual = ["datasheet-air", "main-air", "mapped-anti-surge", "recip-air"]
    parser.add_argument("--only", nargs="+", choices=[*SEEN, *UNSEEN], default=usual)
    parser.add_argument("--hours", type=int, default=YEAR)
    options = parser.parse_args()
    print(f"{'case':22} inputs solves  met  export s  terms  sweep s  .py ms   ratio")
    for name in options.only:
        case, began = (SEEN | UNSEEN)[name], time.process_time()
        train = polytrain.load(EXAMPLES / f"{case.example}.toml")
        model = polytrain.export(train, case.inputs, case.outputs, error=case.error)
        exported = time.process_time() - began
        sweep, formulas = compared(train, model, options.hours)
        print(
            f"{name:22} {len(case.inputs):6} {model.solves:6} {'yes' if model.met else 'NO':>4} "
            f"{exported:9.1f} {model.terms:6} {sweep:8.1f} {1e3 * formulas:7.1f} {sweep / formulas:7.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
