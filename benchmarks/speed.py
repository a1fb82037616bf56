"""polytrain against itself and against CoolProp: ratios taken in one run.

Usage: python benchmarks/speed.py CASE...   (the first case is the yardstick for the others)
"""

import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

from timing import median_times, shifting

import polytrain as pt
from polytrain.properties import backend

EXAMPLES = Path(__file__).parent.parent / "examples"


class Recorder:
    """Stands in for a CoolProp state, and notes every call so that they can be replayed alone."""

    def __init__(self, state, calls):
        self._state, self._calls = state, calls

    def __getattr__(self, name):
        def call(*arguments):
            self._calls.append((name, getattr(self._state, name), arguments))
            return self._calls[-1][1](*arguments)

        return call


def coolprop_calls(solve):
    calls, prepared = [], backend.prepared

    def recording(fluids, fractions):
        state = prepared(fluids, fractions)
        if len(fluids) > 1:
            calls.append(("composition", state.set_mole_fractions, (fractions,)))
        return Recorder(state, calls)

    solve(0.0)  # fits are made once
    backend.prepared = recording
    try:
        solve(0.123)
    finally:
        backend.prepared = prepared
    return calls


def cases(paths):
    solvers = {path.stem: shifting(pt.load(path)) for path in paths}
    calls = {name: coolprop_calls(solve) for name, solve in solvers.items()}
    replays = {
        f"{name} replay": lambda _, noted=noted: [method(*arguments) for _, method, arguments in noted]
        for name, noted in calls.items()
    }
    times = median_times(solvers | replays, warm_up=0.2, seconds=0.2)
    print(f"| Case | Time, ms | Over {paths[0].stem} | CoolProp's states | Their share of the time |")
    print("|---|---|---|---|---|")
    for name in solvers:
        updates = sum(call[0] == "update" for call in calls[name])
        ratio, share = times[name] / times[paths[0].stem], times[f"{name} replay"] / times[name]
        print(f"| {name} | {1e3 * times[name]:.3g} | {ratio:.3g} | {updates} | {share:.0%} |")


def sealed_train(stages):
    units = {"inlet": pt.Feed(gas="oxygen", pressure=1e5, temperature=300, flow=10), "outlet": pt.Product()}
    for n in range(stages):
        units[f"K{n}"] = pt.Stage(pressure_ratio=1.5, polytropic_efficiency=0.8)
        # Each cooler takes back its stage's rise, so that all stages are alike however many there are.
        units[f"E{n}"] = pt.Cooler(outlet_temperature=310, pressure_drop_fraction=1 / 3)
        units[f"S{n}"] = pt.Labyrinth(diameter=0.3, clearance=4e-4, teeth=12)
    line = " -> ".join(["inlet", *(f"K{n} -> E{n}" for n in range(stages)), "outlet"])
    return pt.Flowsheet(units, [line, *(f"K{n} -> S{n} -> K{max(n - 1, 0)}" for n in range(stages))])


def growth():
    solvers = {stages: shifting(sealed_train(stages)) for stages in (10, 30, 100)}
    times = median_times(solvers, warm_up=0.2, seconds=0.3)
    print("\n| Stages, each with a seal | Time, ms | Per stage, ms | Peak memory per stage, kB |")
    print("|---|---|---|---|")
    for stages, solve in solvers.items():
        tracemalloc.start()
        solve(0.3)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        milliseconds = 1e3 * times[stages]
        print(f"| {stages} | {milliseconds:.3g} | {milliseconds / stages:.3g} | {peak / 1e3 / stages:.1f} |")


def start_up(case):
    commands = {
        'python -c "import CoolProp.CoolProp"': ["-c", "import CoolProp.CoolProp"],
        f"polytrain run {case.name}": ["-m", "polytrain", "run", str(case)],
        "polytrain --help": ["-m", "polytrain", "--help"],
    }
    environment = {key: value for key, value in os.environ.items() if key != backend.QUICK_START}
    runs = {name: [] for name in commands}
    for _ in range(5):
        for name, arguments in commands.items():
            # The child reports its own peak, since a forked one starts with its parent's.
            probe = (
                "import atexit,runpy,sys; atexit.register(lambda: print(open('/proc/self/status').read()));"
            )
            action = (
                arguments[1] if arguments[0] == "-c" else "runpy.run_module('polytrain', run_name='__main__')"
            )
            start = time.perf_counter()
            command = [sys.executable, "-c", probe + action, *arguments[2:]]
            done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
            runs[name].append((time.perf_counter() - start, int(done.stdout.split("VmHWM:")[1].split()[0])))
    print("\n| Command | Time, s | Over the import | Peak memory, MB |\n|---|---|---|---|")
    medians = {name: statistics.median(seconds for seconds, _ in found) for name, found in runs.items()}
    for name, seconds in medians.items():
        ratio = seconds / next(iter(medians.values()))
        print(f"| `{name}` | {seconds:.2f} | {ratio:.2f} | {runs[name][0][1] / 1e3:.0f} |")


if __name__ == "__main__":
    given = [Path(argument) for argument in sys.argv[1:]] or sys.exit(__doc__)
    cases(given + [EXAMPLES / f"{name}.toml" for name in ("da500-oxygen", "da500-rating", "air-drum")])
    growth()
    start_up(given[0])
