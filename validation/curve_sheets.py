"""Fit datasheets to the sheets of made-up machines, and compare them with those machines on other days.

    python validation/curve_sheets.py [--keep FOLDER] [--only WORD] [--evidence KIND ...]

The machines are those of made_sheets.py, on the loss model. At the rated discharge pressure, power is
compared at up to four flows, with the least flow (surge) and the greatest (widest setting). Errors are in
per cent, mean (worst). --keep stores the machines' figures, which take a minute to draw. The last line
printed is JSON.

The fit's priors and the bands' coefficients were set on nine of these machines and on makers' maps; "left
out" is the other four. One rule was added after those four had been seen: how far a lone guarantee point
narrows the band. Without it, that evidence's power band held 62 % of the errors.
"""

import argparse
import json
import random
from pathlib import Path
from statistics import fmean

from made_sheets import LEFT_OUT, MACHINES, drawn, greatest_flow, least_flow, on_day

import polytrain as pt

EVIDENCE = ("point", "guarantees", "one line", "scattered", "sheet", "two sheets")
KINDS = ("rows", "power", "speed", "least flow", "greatest flow")
SCATTER = 0.005


def table(made, rows):
    setting = "guide vane angle [deg]" if made.geared else "speed [rpm]"
    columns = [setting, "flow [kg/s]", "discharge pressure [Pa]", "coupling power [W]"]
    return {"columns": columns, "rows": rows}


def day_inputs(made, day):
    changes = on_day(made, day, ["K"] * (made.sections > 1))
    return changes, {path.partition(".")[2]: v for path, v in changes.items() if "fouling" not in path}


def inputs_for(made, known, evidence):
    """What the datasheet is told beyond its rated point."""
    rated, rows, rng = known["rated"], known["sheet"], random.Random(1)
    if evidence == "guarantees":
        today, (flow, power, _) = known["days"]["rated"], known["days"]["rated"]["points"][1]
        point = {"flow": flow, "outlet_pressure": rated["outlet_pressure"], "shaft_power": power}
        return {"points": [point], "rated": rated | {"turndown": 1 - today["least"] / rated["flow"]}}
    if evidence == "one line":
        rows = [row for row in rows if row[0] == (0 if made.geared else rated["speed"])]
    if evidence == "scattered":
        rows = [[row[0], *(value * (1 + rng.gauss(0, SCATTER)) for value in row[1:])] for row in rows]
    sheets = [{"curves": table(made, rows)}]
    if evidence == "two sheets":
        day = "other gas" if made.other_gas else "winter"
        sheets.append({"curves": table(made, known[f"{day} sheet"]), **day_inputs(made, day)[1]})
    return {} if evidence == "point" else {"sheets": sheets}


def train_for(made, known, evidence):
    build = {"geared": made.geared, "impellers": known["impellers"], "intercoolers": made.sections - 1}
    unit = pt.Datasheet(**{"rated": known["rated"], **build, **inputs_for(made, known, evidence)})
    feed = {key: value for key, value in known["rated"].items() if key in pt.Feed.declared}
    return pt.Flowsheet(
        {"inlet": pt.Feed(**feed), "K": unit, "outlet": pt.Product()}, ["inlet -> K -> outlet"]
    )


def errors_of(made, known, evidence):
    """For each kind, every error with its band; None where there is no solution."""
    train, found = train_for(made, known, evidence), {kind: [] for kind in KINDS}
    pressure, rated_flow = known["rated"]["outlet_pressure"], known["rated"]["flow"]
    path = "K.guide_vane_angle" if made.geared else "K.speed"
    settings = [row[0] for row in known["sheet"]]
    for setting, flow, *true in known["sheet"] if evidence in ("scattered", "sheet", "two sheets") else ():
        result = train.solve({path: setting, "inlet.flow": flow})
        own = (result["outlet.pressure"], result["total.shaft_power"])
        found["rows"] += [(model / value - 1, None) for model, value in zip(own, true, strict=True)]
        found["warnings"] = found.get("warnings", 0) + bool(result.warnings)
    for day, true in known["days"].items():
        today = train.changed(day_inputs(made, day)[0])
        held = today.with_specs([pt.Spec(path, "outlet.pressure", pressure)])
        for flow, power, setting in true["points"]:
            try:
                result = held.attempt({"inlet.flow": flow})
            except pt.SolveError:
                found["power"].append(None)
                continue
            found["power"].append((result["total.shaft_power"] / power - 1, result["K.power_band"]))
            found["speed"] += [(result[path] / (setting or 1) - 1, result["K.speed_band"])] * (
                not made.geared
            )
        if true["least"]:
            least = least_flow(today, path, pressure, 1.03 * true["least"])
            band = least and held.attempt({"inlet.flow": least})["K.surge_flow_band"]
            found["least flow"].append(least and (least / true["least"] - 1, band))
        if true["greatest"]:
            most = greatest_flow(
                today.changed({path: (min if made.geared else max)(settings)}), pressure, rated_flow
            )
            found["greatest flow"].append(most and (most / true["greatest"] - 1, None))
    return found


def summary(cases):
    figures = {"rows that warn": sum(found.get("warnings", 0) for found in cases)}
    for kind in KINDS:
        tried = [pair for found in cases for pair in found[kind]]
        if pairs := [(abs(error), band) for error, band in filter(None, tried)]:
            errors = [error for error, _ in pairs]
            figures[kind] = {
                "tried": len(tried),
                "solved": len(pairs),
                "mean": fmean(errors),
                "worst": max(errors),
            }
            if pairs[0][1] is not None:
                figures[kind]["within band"] = fmean(error <= band for error, band in pairs)
                figures[kind]["band"] = fmean(band for _, band in pairs)
    return figures


def line(name, figures):
    texts = [
        f"{kind} {100 * own['mean']:.2f} ({100 * own['worst']:.2f})"
        + (f" {own['within band']:.0%} in ±{100 * own['band']:.2f}" if "band" in own else "")
        + (f" [{own['tried'] - own['solved']} unsolved]" if own["tried"] > own["solved"] else "")
        for kind, own in figures.items()
        if kind in KINDS
    ]
    warned = figures["rows that warn"]
    print(f"{name:24}", "; ".join(texts), f"; {warned} rows warn" if warned else "", flush=True)


def known_of(name, folder):
    file = folder and folder / f"{name.replace(':', '')}.json"
    if file and file.exists():
        return json.loads(file.read_text("utf-8"))
    known = drawn(MACHINES[name])
    if file:
        file.write_text(json.dumps(known), "utf-8")
    return known


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    parser.add_argument("--only", nargs="+", default=[""], metavar="WORD")
    parser.add_argument("--evidence", nargs="+", choices=EVIDENCE, default=EVIDENCE, metavar="KIND")
    options, document = parser.parse_args(), {}
    known = {name: known_of(name, options.keep) for name in MACHINES if any(w in name for w in options.only)}
    for evidence in options.evidence:
        print(evidence)
        cases = []
        for name, own in known.items():
            cases.append(errors_of(MACHINES[name], own, evidence))
            line(name, summary(cases[-1:]))
        for name, is_left_out in (("the others", False), ("left out", True)):
            own = [found for key, found in zip(known, cases, strict=True) if (key in LEFT_OUT) == is_left_out]
            line(name, document.setdefault(evidence, {}).setdefault(name, summary(own)))
    print(json.dumps(document))


if __name__ == "__main__":
    main()
