"""CPU time and memory of `polytrain monitor` on a year of hourly rows, against a sweep of the same rows.

python -m benchmarks.monitor [--hours 8760] [--kind "geared, on vanes"]

The log has a cooler that fouls and is cleaned twice, a worn stage, and a drifting thermometer.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np

import polytrain
from validation.monitor_logs import KINDS, SETS, START, as_read, conditions, instrument, plant_of, readings_of


def run(*arguments: object) -> tuple[float, float, str]:
    """CPU seconds, peak memory in MB and the output of a whole command."""
    command = [sys.executable, "-m", "polytrain", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return (
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        output,
    )


def write(path: Path, columns: dict, hours: int) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["Time", *(f"{name} [{instrument(name)[0]}]" for name in columns)])
        rows.writerows(
            zip((START + timedelta(hours=k) for k in range(hours)), *columns.values(), strict=True)
        )
    return path


def main(kind: str, hours: int, folder: Path) -> None:
    plant, random, share = plant_of(kind), np.random.default_rng(1), np.linspace(0, 1, hours)
    given, read = conditions(plant, random, hours, timedelta(hours=1)), readings_of(plant, SETS[0], random)
    case, results = folder / "case.toml", [path for path in read if path not in given]
    polytrain.save(plant.truth, case)
    faults = {
        f"{plant.coolers[0]}.fouling [-]": 0.4 * (2.8 * share % 1),
        f"{plant.stages[0]}.efficiency_factor [-]": 1 - 0.03 * (share > 0.6),
    }
    headings = [*(f"{path} [{instrument(path)[0]}]" for path in given), *faults]
    table = polytrain.Table.from_rows(headings, np.array([*given.values(), *faults.values()]).T.tolist())
    worn = polytrain.sweep(plant.truth, conditions=table, outputs=results)
    columns = given | {path: worn[path].to_numpy(float) for path in results}
    columns = {path: as_read(path, values, random) for path, values in columns.items()}
    columns["outlet.temperature"] += 3 * share
    write(folder / "log.csv", columns, hours)
    (folder / "log.toml").write_text('format = 1\ncase = "case.toml"\ndata = "log.csv"\n', encoding="utf-8")
    inputs = write(folder / "inputs.csv", {path: columns[path] for path in given}, hours)
    swept, _, _ = run("sweep", case, "--conditions", inputs, "--out", folder / "rows.csv")
    seconds, memory, output = run("monitor", folder / "log.toml", "--json")
    found = json.loads(output)
    print(f"{kind}, {hours} rows: sweep {swept:.1f} s, monitor {seconds:.1f} s of CPU")
    print(f"monitor over sweep {seconds / swept:.2f}; peak memory {memory:.0f} MB")
    for path, each in (found["equipment"] | found["instruments"]).items():
        if each["verdict"] != "sound":
            print(f"  {path}: {each['verdict']}; {each['reason']}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=8760)
    parser.add_argument("--kind", choices=[k for k in KINDS if k.startswith(("geared", "mapped"))])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(options.kind or "geared, on vanes", options.hours, Path(scratch))
