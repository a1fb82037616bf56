"""Memory and parallel speed of `polytrain sweep` and `evaluate`, as ratios in one run.

python benchmarks/sweep.py [--hours 8760] [--only memory|workers|log]
"""

import argparse
import csv
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"


def run(verb: str, file: str, *arguments: object) -> tuple[float, float]:
    """Seconds and peak memory in MB of a whole command; the memory is that of its largest process."""
    command = [sys.executable, "-m", "polytrain", verb, str(EXAMPLES / file), *map(str, arguments)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def write_weather(path: Path, hours: int) -> None:
    """A made-up temperate year: a seasonal and a daily wave, with weather that drifts."""
    chance, drift = random.Random(1), 0.0
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        waters = [f"{cooler}.water_temperature [degC]" for cooler in ("E1", "E2")]
        rows.writerow(["hour", "inlet.temperature [degC]", "inlet.relative_humidity [%]", *waters])
        for hour in range(hours):
            season, day = -math.cos(2 * math.pi * hour / 8760), -math.cos(2 * math.pi * (hour - 3) / 24)
            drift = 0.97 * drift + chance.gauss(0, 0.6)
            air = 13 + 12 * season + 5 * day + drift
            water = round(max(20 + 7 * season + 0.2 * (air - 13), 10), 1)
            rows.writerow([hour, round(air, 1), round(68 - 18 * day - drift), water, water])


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def memory(folder: Path) -> None:
    print("Peak memory on da500-oxygen.toml")
    span = "inlet.temperature=280 K:310 K"
    for label, options in {
        "CSV": ["--out", folder / "rows.csv"],
        "xlsx": ["--out", folder / "rows.xlsx"],
        "JSON, 2 workers": ["--json", "--workers", 2],
    }.items():
        few, many = (
            run("sweep", "da500-oxygen.toml", "--vary", f"{span}:{count}", *options)[1]
            for count in (1000, 10000)
        )
        print(
            f"  {label:16} 1,000 points {few:6.1f} MB   10,000 points {many:6.1f} MB   ratio {many / few:.3f}"
        )


def workers(folder: Path, hours: int) -> None:
    weather, seconds = folder / "weather.csv", {}
    write_weather(weather, hours)
    print(f"{hours} hourly conditions on main-air.toml")
    for count in (1, 2):
        options = ["--conditions", weather, "--workers", count, "--out", folder / f"{count}.csv"]
        seconds[count] = run("sweep", "main-air.toml", *options)[0]
        print(f"  --workers {count}: {seconds[count]:.1f} s, {1e3 * seconds[count] / hours:.1f} ms a point")
    pairs = list(zip(read_rows(folder / "1.csv"), read_rows(folder / "2.csv"), strict=True))
    failed = sum("failed" in (one["status"], two["status"]) for one, two in pairs)
    key = "total.power [kW]"
    worst = max(abs(float(one[key]) / float(two[key]) - 1) for one, two in pairs if one[key] and two[key])
    print(f"  speed-up {seconds[1] / seconds[2]:.2f}; {failed} failed; power differs by at most {worst:.0e}")


def write_log(path: Path, rows: int) -> None:
    """Steady readings, each scattered round the example's first row."""
    heading, first, *_ = (EXAMPLES / "plant-log.csv").read_text().splitlines()
    chance, readings = random.Random(1), [float(cell) for cell in first.split(",")[1:]]
    with path.open("w") as file:
        print(heading, file=file)
        for row in range(rows):
            cells = (f"{reading * chance.gauss(1, 0.001):.5g}" for reading in readings)
            print(datetime(2024, 1, 1) + row * timedelta(minutes=30), *cells, sep=",", file=file)


def long_log(folder: Path) -> None:
    print("| Rows | Workers | Time, s | Peak memory, MB |\n|---|---|---|---|")
    for rows, count in ((10_000, 1), (100_000, 1), (100_000, 2)):
        write_log(log := folder / "log.csv", rows)
        options = ["--data", log, "--workers", count, "--out", folder / f"{rows}-{count}.csv"]
        seconds, megabytes = run("evaluate", "plant-data.toml", *options)
        print(f"| {rows:,} | {count} | {seconds:.0f} | {megabytes:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=8760)
    parser.add_argument("--only", choices=("memory", "workers", "log"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.only in (None, "memory"):
            memory(Path(folder))
        if arguments.only in (None, "workers"):
            workers(Path(folder), arguments.hours)
        if arguments.only in (None, "log"):
            long_log(Path(folder))


if __name__ == "__main__":
    main()
