"""Warm timing of several solvers in turns, so that a busy machine slows them alike."""

import statistics
import time
from itertools import count

from polytrain import Cooler

JAVA_WARM_UP = 15.0  # s; NeqSim keeps getting faster while the JVM compiles it


def shifting(flowsheet):
    """A function that solves with the suction and all cooler temperatures shifted, as a user would."""
    temperatures = {"inlet.temperature": float(flowsheet.units["inlet"].temperature)}
    for name, unit in flowsheet.units.items():
        for key in ("outlet_temperature", "water_temperature") if isinstance(unit, Cooler) else ():
            if getattr(unit, key) is not None:
                temperatures[f"{name}.{key}"] = float(getattr(unit, key))
    return lambda shift: flowsheet.solve({path: t + shift for path, t in temperatures.items()})["total.power"]


def median_times(solvers, warm_up=1.0, rounds=5, seconds=0.4):
    """The median time of each solver in s. No two calls have the same shift, so nothing can be skipped."""
    shifts = (0.5 + (0.618034 * step) % 1 for step in count())
    samples = {name: [] for name in solvers}
    for budget in (warm_up, *[seconds] * rounds):
        for name, solve in solvers.items():
            if samples[name] and samples[name][-1] > 1:
                continue  # a solver this slow is timed once
            end, times = time.perf_counter() + budget, []
            while not times or time.perf_counter() < end:
                shift, start = next(shifts), time.perf_counter()
                solve(shift)
                times.append(time.perf_counter() - start)
            samples[name] += times if budget == seconds else []
    return {name: statistics.median(times) for name, times in samples.items()}
