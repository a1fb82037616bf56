"""Predict whole maps from one point each, with the `datasheet` unit.

    python validation/datasheet.py FOLDER ... [--stages FILE ...] [--examples] [--left-out machine]

whole_maps.py says what a FOLDER holds. The datasheet is the middle point of the second fastest line (of two,
the faster), with its surge flow; of a measured stage, its middle line. --at-peak takes the point of best
efficiency instead. At 10 to 70 % of each line's flow range, flow and head are set and speed and power found.
A line's surge flow is its least. --left-out predicts each machine, or each source of maps, with coefficients
fitted to the others. --examples adds two trains of this package. Errors are absolute and relative. The last
line printed is JSON.
"""

import argparse
import json
import sys
from itertools import product
from pathlib import Path
from statistics import fmean

import generic_fit
import numpy as np
from whole_maps import PLACES, cases_in, inputs_of, sheet_of, stage_case, train_of

import polytrain as pt
from polytrain.correlations import generic_curves
from polytrain.io.examples import examples_folder

KINDS = ("speed", "power", "surge_flow")
SLOW = 0.75  # of the rated speed, below which surge is counted apart


def surge_error(train, flow, setting):
    """With the band there, from the first flow near the true surge flow that has a solution."""
    for factor in (1.0, 0.9, 0.8):
        try:
            result = train.attempt(setting | {"inlet.flow": factor * flow})
            return factor * (1 - result["total.flow_to_surge"]) - 1, result["K.surge_flow_band"]
        except pt.PolytrainError:
            continue
    return None


def errors_on(unit, chart):
    """For each kind, every error with its band; None where there is no solution."""
    train, found = train_of(unit, chart.suction, 1.0), {kind: [] for kind in KINDS}
    for line in chart.lines:
        for flow in map(line.flow, PLACES):
            head, efficiency = line.at(flow)
            specified = train.with_specs([pt.Spec("K.speed", "K.polytropic_head", head)])
            try:
                result = specified.attempt({"inlet.flow": flow, "K.speed": line.speed})
                found["speed"].append((result["K.speed"] / line.speed - 1, result["K.speed_band"]))
                found["power"].append(
                    (result["K.power"] * efficiency / (flow * head) - 1, result["K.power_band"])
                )
            except pt.SolveError as error:
                print(f"at {line.speed:.0f} rpm and {flow:.4g} kg/s: {error}", file=sys.stderr)
                found["speed"].append(None)
                found["power"].append(None)
        found["surge_flow"].append(surge_error(train, line.flow(0), {"K.speed": line.speed}))
    return found


def summary(found):
    figures = {"points": len(found["power"]), "solved": sum(map(bool, found["power"]))}
    figures |= {"lines": len(found["surge_flow"]), "lines_solved": sum(map(bool, found["surge_flow"]))}
    for kind, pairs in found.items():
        if pairs := [(abs(error), band) for error, band in filter(None, pairs)]:
            figures[f"{kind}_error"] = fmean(error for error, _ in pairs)
            figures[f"worst_{kind}_error"] = max(error for error, _ in pairs)
            figures[f"{kind}_within_band"] = fmean(error <= band + 1e-5 for error, band in pairs)
    return figures


def example_case(name, control, with_surge, **inputs):
    """The train's own map stands for the maker's; flow and discharge pressure are set."""
    chart = pt.train_map(pt.load(examples_folder() / f"{name}.toml"), points=11)
    point, result = chart.operating_point, chart.result
    suction = result.stream(result.flowsheet.layout.main_line[0]).state
    cooler = next(unit for unit in result.flowsheet.units.values() if isinstance(unit, pt.Cooler))
    rated = {
        "flow": point.mass_flow,
        "outlet_pressure": point.discharge_pressure,
        "shaft_power": point.shaft_power,
    }
    rated |= {"water_temperature": cooler.water_temperature or cooler.design.coolant_temperature}
    rated |= {"speed": chart.lines[0].speed / chart.lines[0].speed_fraction}
    rated |= {"surge_flow": point.mass_flow * (1 - result["total.flow_to_surge"])} if with_surge else {}
    train = train_of(pt.Datasheet(rated=inputs_of(suction) | rated, **inputs), suction, 1.0)
    found = {kind: [] for kind in KINDS}
    for line in chart.lines:
        rows = np.array([(p.mass_flow, p.discharge_pressure, p.shaft_power) for p in line.points])
        for flow in rows[0, 0] + PLACES * np.ptp(rows[:, 0]):
            pressure, power = (float(np.interp(flow, rows[:, 0], rows[:, i])) for i in (1, 2))
            specified = train.with_specs([pt.Spec(f"K.{control}", "outlet.pressure", pressure)])
            try:
                met = specified.attempt({"inlet.flow": float(flow), "K.speed": line.speed})
                found["power"].append((met["total.shaft_power"] / power - 1, met["K.power_band"]))
                found["speed"] += [(met["K.speed"] / line.speed - 1, met["K.speed_band"])] * (
                    control == "speed"
                )
            except pt.SolveError as error:
                print(f"{name} at {line.label} and {flow:.4g} kg/s: {error}", file=sys.stderr)
                found["power"].append(None)
        held = train.with_specs(
            [pt.Spec(f"K.{control}", "outlet.pressure", float(rows[0, 1]), saturate=True)]
        )
        # A vane angle is not the same on both machines, so the line is the one through the same pressure.
        found["surge_flow"].append(
            surge_error(train if control == "speed" else held, float(rows[0, 0]), {"K.speed": line.speed})
        )
    return name, found


def worded(figures):
    return ", ".join(
        f"{kind} {100 * figures[f'{kind}_error']:.2f} % ({100 * figures[f'worst_{kind}_error']:.1f})"
        for kind in KINDS
        if f"{kind}_error" in figures
    )


def report(cases):
    by_name = {name: summary(found) for name, found in cases}
    pooled = summary({kind: [pair for _, found in cases for pair in found[kind]] for kind in KINDS})
    for name, figures in (by_name | {"all": pooled}).items():
        print(f"{name:22} {figures['solved']} of {figures['points']} points; mean (worst):", worded(figures))
    return {"each": by_name, "all": pooled}


def simple_rules(cases):
    """The fan laws on one parabola each for head and efficiency, whose shapes suit these very maps best."""
    rows, surges = [], []
    for case in cases:
        rated = case.known.rated_line()
        volume = case.flow * case.chart.suction.density / case.known.suction.density
        for line in case.chart.lines:
            speed = line.speed / rated.speed
            surges.append(speed * rated.flow(0) / case.flow * volume / line.flow(0) - 1)
            for flow in map(line.flow, PLACES):
                rows.append((speed, flow / volume, *np.divide(line.at(flow), rated.at(case.flow))))
    speed, flow, head, efficiency = np.array(rows).T

    def errors(steepness, sharpness):
        found = np.sqrt((head + steepness * flow**2) / (1 + steepness))
        return found / speed - 1, efficiency * (1 + sharpness * (flow / found - 1) ** 2) - 1

    shapes = product(np.linspace(0, 1, 51), np.linspace(0, 2, 41))
    best = errors(*min(shapes, key=lambda shape: np.abs(errors(*shape)).mean()))
    rules = {
        "fan laws": dict(zip(KINDS, (*best, np.array(surges)), strict=True)),
        "constant efficiency": {"power": efficiency - 1},
    }
    figures = {name: {} for name in rules}
    for name, kinds in rules.items():
        for kind, each in kinds.items():
            figures[name] |= {f"{kind}_error": abs(each).mean(), f"worst_{kind}_error": abs(each).max()}
        print(f"{name:22} mean (worst):", worded(figures[name]))
    return figures


def slow_surge(cases, found):
    """At low speed, the mean signed error, and how often the true surge flow lies above the band."""
    pairs = [
        pair
        for case in cases
        for line, pair in zip(case.chart.lines, found[case.name]["surge_flow"], strict=True)
        if pair and line.speed < SLOW * case.known.rated_line().speed
    ]
    unsafe = sum(1 / (1 + error) > 1 + band for error, band in pairs)
    return {"lines": len(pairs), "bias": fmean([error for error, _ in pairs] or [0]), "above_band": unsafe}


def judged(cases, options, coefficients):
    found = {}
    for case in cases:
        own = coefficients[getattr(case, options.left_out)] if coefficients else generic_curves.FITTED
        with generic_fit.using(own):
            found[case.name] = errors_on(sheet_of(case, options.with_surge), case.chart)
    return report(list(found.items())) | {"rules": simple_rules(cases), "slow": slow_surge(cases, found)}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+", metavar="FOLDER")
    parser.add_argument("--stages", type=Path, nargs="+", default=[], metavar="FILE")
    parser.add_argument("--examples", action="store_true")
    parser.add_argument("--at-peak", action="store_true")
    parser.add_argument("--left-out", choices=("machine", "source"))
    parser.add_argument("--without-surge-flow", dest="with_surge", action="store_false")
    options = parser.parse_args()
    cases = [case for folder in options.folders for case in cases_in(folder, options.at_peak)]
    fits = options.left_out and generic_fit.left_out(options.folders, options.stages, options.left_out)
    maps = judged(cases, options, fits)
    document = maps["all"] | {"maps": maps["each"], "rules": maps["rules"], "slow": maps["slow"]}
    if options.stages:
        document["stages"] = judged([stage_case(p, options.at_peak) for p in options.stages], options, fits)
    if options.examples:
        air = example_case(
            "main-air", "guide_vane_angle", options.with_surge, impellers=3, intercoolers=2, geared=True
        )
        oxygen = example_case("da500-rating", "speed", options.with_surge, impellers=4, intercoolers=3)
        document["examples"] = report([air, oxygen])
    print(json.dumps(document))


if __name__ == "__main__":
    try:
        main()
    except pt.PolytrainError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
