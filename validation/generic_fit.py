"""Fit the coefficients of the generic curves to whole maps, and find how far machines differ from them.

    python validation/generic_fit.py FOLDER ... [--stages FILE ...]

The maps are those of whole_maps.py. Each is predicted twice, from the middle of its rated line and from its
peak of efficiency. The errors of speed, power and surge flow are made least, in a norm that grows linearly
with large ones. For speed the stages are stacked on polytropes of constant exponent; datasheet.py judges the
result on the real gas. The last line printed is JSON.
"""

import argparse
import json
import math
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from whole_maps import PLACES, cases_in, sheet_of, stage_case, train_of

from polytrain.correlations import generic_curves as curves
from polytrain.units.generic_stage import BENDS

# All assumed. The ends of a line count less, and so do research stages, which are unlike plant machines.
WEIGHTS = dict.fromkeys(PLACES, 1.0) | {0.0: 0.3, 0.85: 0.3, 1.0: 0.1}
STAGE_WEIGHT, SURGE_WEIGHT, USUAL_POINTS = 0.35, 0.3, 40
FAST, FAST_WEIGHT = 1.15, 4.0  # lines this far above the rated speed are few, so they count more
SMALL = 0.007  # errors up to this count by their square
TOLD_BY_MAPS = [name for name in BENDS if not name.startswith("vane_") and name != "surge_room"]


@contextmanager
def using(values):
    """Let the generic curves have these coefficients for a while."""
    kept, curves.FITTED = curves.FITTED, curves.Fitted(*map(float, values))
    try:
        yield
    finally:
        curves.FITTED = kept


def secant(miss, start):
    last, before, now = start, miss(start), 0.99 * start
    for _ in range(3):
        if (found := miss(now)) == before:
            break
        last, before, now = now, found, now - min(max(found * (now - last) / (found - before), -0.1), 0.1)
    return now


class Stacked:
    """The stages of a case. Speeds, volume flows, heads and efficiencies are over the rated ones."""

    def __init__(self, case):
        known, suction, line = case.known.suction, case.chart.suction, case.known.rated_line()
        train = train_of(sheet_of(case, with_surge=False), known, case.flow)
        self.stages = [unit for unit in train.parts.values() if unit.type_name == "generic_stage"]
        head, self.efficiency = line.at(case.flow)
        self.case, self.work = case, head / self.efficiency / len(self.stages)
        self.surge, volume = line.flow(0) / case.flow, case.flow * suction.density / known.density
        self.points = [
            (
                own.speed / line.speed,
                flow / volume,
                *np.divide(own.at(flow), (head, self.efficiency)).tolist(),
            )
            for own in case.chart.lines
            for flow in map(own.flow, WEIGHTS)
        ]
        self.surges = [(own.speed / line.speed, own.flow(0) / volume) for own in case.chart.lines]
        self.design = [(1.0, known.speed_of_sound**2)]  # each stage's density and square of the sound speed
        for _ in self.stages[1:]:
            self.design.append(self.after(known, *self.design[-1], 1.0, 1.0))
        share = STAGE_WEIGHT if case.chart.diameters else 1.0
        each = np.tile(list(WEIGHTS.values()), len(self.surges)) * USUAL_POINTS / len(self.points)
        each *= [FAST_WEIGHT if speed > FAST else 1.0 for speed, *_ in self.points]
        self.weights = share * np.concatenate([each, each, np.full(len(self.surges), SURGE_WEIGHT)])

    def after(self, suction, density, sound, work, efficiency):
        k = suction.speed_of_sound**2 * suction.density / suction.pressure
        rise = 1 + (k - 1) * self.work * work / sound
        return density * rise ** (efficiency * self.efficiency * k / (k - 1) - 1), sound * rise

    def run(self, shapes, suction, speed, flow):
        """Head, efficiency and the least surge margin."""
        density, sound, heads, works, margin = 1.0, suction.speed_of_sound**2, 0.0, 0.0, math.inf
        for shape, (design_density, design_sound) in zip(shapes, self.design, strict=True):
            own = flow / speed * design_density / density
            mach = shape.mach * speed * math.sqrt(design_sound / sound)
            work, efficiency = curves.performance(shape, own, mach, 0.0)
            margin = min(margin, own / curves.limits(shape, mach, 0.0)[0] - 1)
            heads, works = heads + work * efficiency * speed**2, works + work * speed**2
            density, sound = self.after(suction, density, sound, work * speed**2, efficiency)
        return heads / len(shapes), heads / works, margin

    def errors(self, bends):
        """Of speed and of power at each point, then of each line's surge flow."""

        def shaped(surge):
            return [s.changed({"surge_ratio": min(surge, 0.999)}).bent(bends).shape for s in self.stages]

        known, suction = self.case.known.suction, self.case.chart.suction
        shapes = shaped(secant(lambda r: self.run(shaped(r), known, 1.0, self.surge)[2], 0.98 * self.surge))

        def at_point(speed, flow, head, efficiency):
            found = secant(lambda n: self.run(shapes, suction, n, flow)[0] / head - 1, speed)
            return found / speed - 1, efficiency / self.run(shapes, suction, found, flow)[1] - 1

        def at_surge(speed, flow):
            return secant(lambda x: self.run(shapes, suction, speed, x)[2], flow) / flow - 1

        both = np.array([at_point(*point) for point in self.points])
        return np.concatenate([*both.T, [at_surge(*line) for line in self.surges]])

    def residuals(self, bends):
        """Their squares add up to a norm that is quadratic in small errors and linear in large ones."""
        errors = self.errors(bends) / SMALL
        return np.sign(errors) * np.sqrt(2 * self.weights * (np.hypot(1, errors) - 1))


def fitted(stacks, keeps=None, slopes=None):
    """The best coefficients. A fit to some of the maps reuses the slopes of the fit to all."""
    chosen = [keeps is None or keeps(stack.case) for stack in stacks]
    rows = np.repeat(chosen, [len(stack.weights) for stack in stacks])

    def residuals(values):
        with using(values):
            return np.concatenate([s.residuals({}) for s, kept in zip(stacks, chosen, strict=True) if kept])

    jacobian = "2-point" if slopes is None else lambda _: slopes[rows]
    return least_squares(residuals, curves.FITTED, jacobian, (0, np.inf), x_scale="jac", ftol=3e-4)


def all_cases(folders, stages):
    for at_peak in (False, True):
        yield from (case for folder in folders for case in cases_in(folder, at_peak))
        yield from (stage_case(path, at_peak) for path in stages)


def left_out(folders, stages, group):
    """For each machine or each source, the coefficients that all the others give."""
    stacks = [Stacked(case) for case in all_cases(folders, stages)]
    slopes, names = fitted(stacks).jac, sorted({getattr(stack.case, group) for stack in stacks})
    return {n: fitted(stacks, lambda case, n=n: getattr(case, group) != n, slopes).x for n in names}


def spreads(stacks):
    """The spread of each bend among machines: the scatter of their own fits, with what those leave open."""
    priors, squares = np.array([BENDS[name].prior for name in TOLD_BY_MAPS]), []
    bounds = np.array([BENDS[name][1:3] for name in TOLD_BY_MAPS]).T
    for stack in stacks:

        def residuals(values, stack=stack):
            return np.append(stack.residuals(dict(zip(TOLD_BY_MAPS, values, strict=True))), values / priors)

        found = least_squares(residuals, 0 * priors, bounds=bounds, x_scale=priors, ftol=1e-2)
        squares.append(found.x**2 + np.diag(np.linalg.inv(found.jac.T @ found.jac)))
    return dict(zip(TOLD_BY_MAPS, np.sqrt(np.mean(squares, axis=0)).round(3).tolist(), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+", metavar="FOLDER")
    parser.add_argument("--stages", type=Path, nargs="+", default=[], metavar="FILE")
    options = parser.parse_args()
    stacks = [Stacked(case) for case in all_cases(options.folders, options.stages)]
    values = fitted(stacks).x.round(3).tolist()
    with using(values):
        print(json.dumps({"coefficients": curves.FITTED._asdict(), "spreads": spreads(stacks)}))


if __name__ == "__main__":
    main()
