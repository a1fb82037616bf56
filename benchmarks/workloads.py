"""What targets.py times. It runs this file once for each contender, so only public names are used.

Usage: python benchmarks/workloads.py EXAMPLES [neqsim]
Each line of input names a workload, and is answered with its CPU time in seconds, a result to compare, and
the peak memory so far in MB. With "prepare" before its name, the workload is only built.
"""

import copy
import json
import math
import resource
import sys
import tempfile
import time
import tomllib
from functools import cache, partial
from itertools import count
from pathlib import Path

import pandas as pd
import tomli_w
from sweep import write_weather
from timing import JAVA_WARM_UP, shifting

import polytrain as pt

ROOT = Path(__file__).parent.parent
SHIFTS = (0.5 + (0.618034 * step) % 1 for step in count())  # no two solves are alike
SEASON_STARTS, HOURS_EACH = (360, 2550, 4740, 6930), 100
MOST_ROUNDS = 10
SCRATCH = tempfile.TemporaryDirectory()


def year(examples):
    """Four spells of 100 hours stand for the year; the time is that of one hour."""
    write_weather(file := Path(SCRATCH.name, "weather.csv"), 8760)
    rows = [start + hour for start in SEASON_STARTS for hour in range(HOURS_EACH)]
    hours, train = pd.read_csv(file).iloc[rows], pt.load(examples / "main-air.toml")

    def run():
        table = pt.sweep(train, conditions=hours)
        assert (table["status"] == "solved").all()
        return table["total.power"].mean()

    return run, len(rows)


def plant_year(examples):
    """The plant through the same weather, with its demand following the day; the time is that of one hour."""
    write_weather(file := Path(SCRATCH.name, "weather.csv"), 8760)
    rows = [start + hour for start in SEASON_STARTS for hour in range(24)]
    hours = pd.read_csv(file).iloc[rows, :3].rename(columns=lambda name: name.replace("inlet.", "air."))
    hours["air.flow [Nm3/h dry]"] = [122500 + 2500 * math.sin(hour * math.pi / 12) for hour in rows]
    train = pt.load(examples / "air-separation.toml")

    def run():
        table = pt.sweep(train, conditions=hours)
        assert (table["status"] == "solved").all()
        return table["total.power"].mean()

    return run, len(rows)


def sensitivities(examples):
    train = pt.load(examples / "main-air.toml")
    inputs = [
        "inlet.temperature",
        "inlet.pressure",
        "outlet.molar_flow",
        "outlet.pressure",
        "E1.water_temperature",
    ]
    results = [train.solve() for _ in range(MOST_ROUNDS)]  # a result keeps what it has worked out
    outputs = ["total.shaft_power", "total.surge_margin"]
    return lambda: results.pop().sensitivities(outputs, inputs)[outputs[0], inputs[0]], 1


def length(examples):
    results = [pt.load(examples / "air-separation.toml").solve() for _ in range(MOST_ROUNDS)]
    return lambda: len(results.pop()), 1


def solves(file, number, solver_of=shifting):
    solve = solver_of(pt.load(file))
    solve(0.0)
    return lambda: [solve(next(SHIFTS)) for _ in range(number - 1)] and solve(0.0), number


def neqsim(train):
    import peer_models

    solve, end = peer_models.neqsim(peer_models.describe(train)), time.monotonic() + JAVA_WARM_UP
    while time.monotonic() < end:
        solve(next(SHIFTS))
    return solve


def feed_shifted(train):
    name = train.layout.main_line[0]
    temperature = float(train.units[name].temperature)
    return lambda shift: train.solve({f"{name}.temperature": temperature + shift})["total.power"]


def on_a_header(machines):
    """Mapped machines at unlike speeds between two headers, each with its anti-surge valve."""
    case = tomllib.loads((ROOT / "tests/flowsheet/cases/parallel-machines.toml").read_text())
    units, machine = case["units"], case["units"]["KA"]
    for name in ("KA", "KB", "a", "b"):
        del units[name]
    units["inlet"]["flow"] = f"{9.5 * machines} kg/s"
    case["connections"] = ["inlet -> suction", "discharge -> outlet"]
    for n in range(machines):
        units[f"s{n}"] = {"type": "shaft", "speed": f"{9000 + 450 * n / (machines - 1)} rpm"}
        units[f"K{n}"] = copy.deepcopy(machine) | {"shaft": f"s{n}"}
        units[f"V{n}"] = {"type": "anti_surge", "protects": [f"K{n}"], "margin": 0.05}
        case["connections"] += [f"suction -> K{n} -> discharge", f"K{n} -> V{n} -> suction"]
    (file := Path(SCRATCH.name, f"header-{machines}.toml")).write_text(tomli_w.dumps(case))
    return file


def as_json(file):
    """What `run --json` does once Python has started."""
    return lambda: len(json.dumps(pt.load(file).solve().to_dict())) > 0, 1


def long_log(examples, repeats=12):
    """The example's log, repeated on later days."""
    heading, *rows = (examples / "plant-log.csv").read_text().splitlines()
    days = [row.replace("2024-07-01", f"2024-07-{day + 1:02}") for day in range(repeats) for row in rows]
    (file := Path(SCRATCH.name, "log.csv")).write_text("\n".join([heading, *days]))
    return lambda: pt.evaluate(examples / "plant-data.toml", data=file).counts["ok"], len(days)


@cache
def workload(name, examples, is_peer):
    """A function, and the number of points or solves that its time is to be divided by."""
    if name.startswith("header"):
        return solves(on_a_header(machines := int(name.split()[1])), 100 // machines, feed_shifted)
    if name.startswith("json"):
        return as_json(on_a_header(int(name.split()[1])))
    if name in ("oxygen", "oxygen-recycle", "natural-gas"):
        return solves(ROOT / f"benchmarks/cases/{name}.toml", 200, neqsim if is_peer else shifting)
    return {
        "year": partial(year, examples),
        "plant year": partial(plant_year, examples),
        "sensitivities": partial(sensitivities, examples),
        "length": partial(length, examples),
        "cold": partial(solves, examples / "main-air.toml", 10),
        "map": lambda: (lambda: len(pt.train_map(pt.load(examples / "main-air.toml")).lines), 1),
        "design": lambda: (lambda: bool(pt.design(pt.load_duty(examples / "duty-oxygen.toml"))), 1),
        "calibrate": lambda: (lambda: len(pt.calibrate(examples / "plant-calibration.toml").values), 1),
        "evaluate": partial(long_log, examples),
        "air-drum": partial(solves, examples / "air-drum.toml", 30),
        "datasheet-air": partial(solves, examples / "datasheet-air.toml", 20, feed_shifted),
        "air-separation": partial(solves, examples / "air-separation.toml", 3, feed_shifted),
    }[name]()


if __name__ == "__main__":
    for line in sys.stdin:
        run, number = workload(
            line.strip().removeprefix("prepare "), Path(sys.argv[1]), "neqsim" in sys.argv[2:]
        )
        if line.startswith("prepare "):
            print("took inf 0 0", flush=True)
            continue
        start = time.thread_time()  # without the threads in which Java compiles and collects
        result = run()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        print("took", (time.thread_time() - start) / number, float(result), peak, flush=True)
