"""Solve seeded random trains and plants from a cold start, and a second set that has no solution.

Each is solved as built, and must give the results known for it. One or two of its inputs are then
freed by specifications that ask for the results just found, from a start that is off; that solve must
come back to the inputs as built, or to others that meet the targets when solved without specifications.
All balances must close, and a warm start must give the same answer. A case that cannot be built fails.
A parallel machine may have been built on the rising side of its curve. The stable state is then right
too, if each machine solved alone confirms it. A station at part load is solved cold, and from another load.

Usage: python validation/envelope.py [--count 1000] [--first 0] [--workers 1] [--family parallel]
The last line printed is JSON.
"""

import argparse
import json
import math
import os
import random
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")

from random_headers import header_station
from random_plants import random_plant
from random_trains import random_train

import polytrain as pt

CLOSURE, AGREEMENT = 1e-8, 1e-6
SAME_INPUT = 1e-4  # a result may answer a hundred times more weakly than its input moves
MAY_DIFFER = ("rising_curve", "beyond_surge")
SHARES = {"line": 0.4, "parallel": 0.25, "part load": 0.15, "condensing": 0.1, "compander": 0.1}


def specifications(train, solved, rng):
    """Specifications that the solved train meets, and starts away from their solution."""
    choices = [("inlet.flow", "outlet.mass_flow", 0.1)] if train.units["inlet"].flow else []
    for name, unit in train.units.items():
        if isinstance(unit, pt.Shaft) and unit.speed:
            machine = next(other for other, turned in train.units.items() if turned.driver == name)
            piston = train.units[machine].type_name == "reciprocating"
            target = "outlet.mass_flow" if piston else f"{machine}.polytropic_head"
            choices.append(
                (
                    f"{name}.speed",
                    target if train.units["outlet"].pressure else f"{machine}.outlet.pressure",
                    0.08,
                )
            )
        elif isinstance(unit, pt.Stage) and unit.pressure_ratio:
            choices.append((f"{name}.pressure_ratio", f"{name}.outlet.temperature", 0.15))
        elif isinstance(unit, pt.BalanceDrum):
            choices.append((f"{name}.diameter", f"{unit.shaft}.net_thrust", 0.2))
        elif isinstance(unit, pt.Labyrinth):
            choices.append((f"{name}.clearance", f"{name}.leakage", 0.4))
        elif isinstance(unit, pt.Valve):
            choices.append(
                (
                    f"{name}.opening",
                    f"{name}.{'mass_flow' if name in train.layout.passages else 'pressure_drop'}",
                    0.3,
                )
            )
        elif isinstance(unit, pt.Splitter) and unit.branch_fraction:
            choices.append((f"{name}.branch_fraction", f"{name}.branch.mass_flow", 0.5))
    picked = {
        target: (path, spread)
        for path, target, spread in rng.sample(choices, min(rng.randint(1, 2), len(choices)))
    }
    for target in [target for target in picked if target.endswith(".leakage")][1:]:
        del picked[target]  # two seals in series pass one flow, which cannot fix both clearances
    specs = [pt.Spec(path, target, solved[target]) for target, (path, _) in picked.items()]
    return specs, {
        path: solved[path] * (1 + rng.uniform(-spread, spread)) for path, spread in picked.values()
    }


def fault(result):
    closure = max(map(abs, result.section("balance").values()))
    if not closure < CLOSURE:
        return f"the balances close to {closure:.1e} only"
    # From the snapshot, since the result itself would search for the train's range, which is a study.
    section = result._solution.snapshot.section
    values = [(f"{n}.{key}", v) for n in (*result.flowsheet.units, "total") for key, v in section(n).items()]
    bad = [path for path, value in values if not isinstance(value, str) and not math.isfinite(value)]
    return f"{bad[0]} is not finite" if bad else None


def plant_specifications(plant, solved, rng):
    picked = rng.sample(plant.choices, min(rng.randint(1, 2), len(plant.choices)))
    specs = [spec if spec.equals else replace(spec, value=solved[spec.target]) for spec, _ in picked]
    inputs = {spec.vary: solved[spec.vary] * (1 + rng.uniform(-spread, spread)) for spec, spread in picked}
    return specs, inputs


def departure(result, known, tolerance=AGREEMENT):
    for path, value in known.items():
        if not math.isclose(result[path], value, rel_tol=tolerance, abs_tol=1e-9):
            return f"{path} is {result[path]:.8g}, not {value:.8g}"
    return None


def second_root_fault(train, specs, specified):
    """Other inputs than those built must meet the targets too, with no specification to hold them."""
    again = train.solve({spec.vary: specified[spec.vary] for spec in specs})
    return departure(
        again, {spec.target: again[spec.equals] if spec.equals else spec.value for spec in specs}
    )


def is_built_unstable(plant):
    def pressure(alone, share):
        return alone.solve({"inlet.flow": share * alone.units["inlet"].flow})["outlet.pressure"]

    return any(pressure(alone, 1.001) > pressure(alone, 1.0) for _, alone in plant.alone)


def stable_state_fault(plant, result):
    """Alone at the flow that it got, each machine must make the header's pressure, and less at more flow."""
    known = {
        path: v for path, v in plant.known.items() if path not in ("discharge.pressure", "inlet.mass_flow")
    }
    for stage, alone in plant.alone:
        there, beyond = (
            alone.solve({"inlet.flow": share * result[f"{stage}.inlet.mass_flow"]}) for share in (1, 1.001)
        )
        known[f"{stage}.power"] = there["total.power"]
        if beyond["outlet.pressure"] > there["outlet.pressure"]:
            return f"{stage} is on the rising side of its curve, and not where it was built"
        if wrong := departure(result, {"discharge.pressure": there["outlet.pressure"]}):
            return f"{wrong}, which {stage} makes alone"
    return departure(result, known)


def neighbour(train, temperature, record):
    """The train 1 K hotter; or colder, where a machine then falls short of its header."""
    try:
        return train.solve({"inlet.temperature": temperature + 1})
    except pt.SolveError:
        record["hotter_refused"] = True
        return train.solve({"inlet.temperature": temperature - 1})


def disagreement(cold, warm, record):
    """Two starts must give one answer, unless a warning says that there may be another."""
    wrong = departure(warm, {"total.power": cold["total.power"]})
    if wrong and any(each.code in MAY_DIFFER for each in (*cold.warnings, *warm.warnings)):
        record["differs_with_notice"] = True
        return None
    return wrong and f"the starts disagree: {wrong}"


def part_load(record, rng):
    """Solve a station cold, and from its solution at another load."""
    start, step = time.process_time(), "building"
    try:
        train, record["gas"], known, other_load = header_station(rng)
        record["types"], step = sorted({unit.type_name for unit in train.units.values()}), "cold"
        cold, step = train.solve(), "at the other load"
        other, step = train.solve(other_load, start=cold), "from a warm start"
        warm = train.solve(start=other)
        record["valves_open"] = any(each.value == "equal shares recycled" for each in cold.assumptions)
        record["fault"] = fault(cold) or departure(cold, known) or disagreement(cold, warm, record)
    except pt.PolytrainError as error:
        record["fault"] = f"{step}: {type(error).__name__}: {error}"
    return record | {"seconds": time.process_time() - start}


def feasible(seed, family="line"):
    """What went wrong with one train, if anything."""
    record, rng = {"seed": seed, "family": family, "types": [], "gas": ""}, random.Random(seed)
    if family == "part load":
        return part_load(record, rng)
    start, step = time.process_time(), "building"
    try:
        plant = None if family == "line" else random_plant(family, seed)
        train, record["gas"] = plant[:2] if plant else random_train(seed)
        record["types"] = sorted({unit.type_name for unit in train.units.values()})
        record["redrawn"] = plant.redrawn if plant else 0
        start, step = time.process_time(), "as built"
        built = train.solve()
        wrong = departure(built, plant.known if plant else {})
        if wrong and is_built_unstable(plant):
            wrong, record["built_unstable"] = stable_state_fault(plant, built), True
        wrong = fault(built) or wrong
        step = "with specifications"
        specs, starts = (
            plant_specifications(plant, built, rng) if plant else specifications(train, built, rng)
        )
        specified = train.changed(starts).with_specs(specs).solve()
        wrong = wrong or fault(specified)
        # A specification can hold a machine at the unstable point that it was built for.
        is_as_built = "built_unstable" in record and not departure(specified, plant.known)
        if not is_as_built and departure(
            specified, {path: built[path] for path in (*starts, "total.power") if built[path]}, SAME_INPUT
        ):
            record["second_root"] = {path: (built[path], specified[path]) for path in starts}
            wrong = wrong or second_root_fault(train, specs, specified)
        step = "from a warm start"
        warm = train.solve(start=neighbour(train, built["inlet.temperature"], record))
        record["fault"] = wrong or disagreement(built, warm, record)
    except pt.PolytrainError as error:
        record["fault"] = f"{step}: {type(error).__name__}: {error}"
    return record | {"seconds": time.process_time() - start}


def spoilt(train, rng):
    """The train made impossible, the error that is due, and words of which that must hold one."""
    units, line = train.units, train.layout.main_line
    limited = [name for name in line if units[name].type_name in ("centrifugal", "mapped", "axial")]
    first = next(name for name in line if name.startswith("K"))
    unreachable = pt.Spec("inlet.temperature", "total.power", -1e3, minimum=300, maximum=340)
    ways = [(train.with_specs([unreachable]), pt.SolveError, "total.power")]
    if (flow := units["inlet"].flow) is not None:
        chains = [train.connections[0].replace("inlet ->", "inlet -> tiny ->"), *train.connections[1:]]
        ways.append((pt.Flowsheet({**units, "tiny": pt.Valve(kv=0.5)}, chains), pt.ChokeError, "tiny"))
        if limited and limited[0] == line[1]:
            ways.append((train.changed({"inlet.flow": 4 * flow}), pt.ChokeError, tuple(limited)))
        leaking = {**units, "hole": pt.Valve(kv=1e6), "stack": pt.Product(pressure=1e3)}
        ways.append(
            (pt.Flowsheet(leaking, [*train.connections, f"{first} -> hole -> stack"]), pt.SolveError, "draw")
        )
    elif not limited:
        ways.append((train.changed({"outlet.pressure": 0.3 * units["inlet"].pressure}), pt.SolveError, "K"))
    wet = {
        "inlet.gas": "propane",
        "inlet.relative_humidity": None,
        "inlet.pressure": 20e5,
        "inlet.temperature": 290.0,
    }
    ways.append((train.changed(wet), pt.LiquidError, "inlet"))
    return rng.choice(ways)


def infeasible(seed):
    train, due, word = spoilt(random_train(seed)[0], random.Random(seed))
    words = (word,) if isinstance(word, str) else word
    start, wrong = time.process_time(), "it gave a result"
    try:
        train.solve()
    except pt.PolytrainError as error:
        named = (
            isinstance(error, due)
            and not isinstance(error, pt.ConvergenceError)
            and any(each in str(error) for each in words)
        )
        wrong = None if named else f"expected {due.__name__} on {word!r}: {type(error).__name__}: {error}"
    return {"seed": seed, "fault": wrong, "seconds": time.process_time() - start}


def told(record):
    if news := record["fault"] or ("second_root" in record and f"second root {record['second_root']}"):
        print(
            f"{record.get('family', 'infeasible')} {record['seed']} {record.get('gas', '')}: {news}",
            flush=True,
        )
    return record


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for option, default in (("--count", 1000), ("--first", 0), ("--workers", 1)):
        parser.add_argument(option, type=int, default=default)
    parser.add_argument("--family", choices=SHARES, help="only this kind")
    options = parser.parse_args()
    seeds = {
        family: range(options.first, options.first + round(share * options.count))
        for family, share in ({options.family: 1} if options.family else SHARES).items()
    }
    cases = [(seed, family) for family, own in seeds.items() for seed in own]
    with ProcessPoolExecutor(options.workers) as pool:
        solved = [told(record) for record in pool.map(feasible, *zip(*cases, strict=True))]
        refused = [told(record) for record in pool.map(infeasible, seeds.get("line", ())[::5])]
    summary = {
        "trains": len(solved),
        "converged": sum(not record["fault"] for record in solved),
        "second_roots": sum("second_root" in record and not record["fault"] for record in solved),
        "differ_with_notice": sum("differs_with_notice" in record for record in solved),
        "tied_at_part_load": sum(record.get("valves_open", False) for record in solved),
        "built_unstable": sum("built_unstable" in record for record in solved),
        "hotter_refused": sum("hotter_refused" in record for record in solved),
        "machines_redrawn": sum(record.get("redrawn", 0) for record in solved),
        "families": Counter(record["family"] for record in solved),
        "failed": Counter(record["family"] for record in solved if record["fault"]),
        "seconds": round(sum(record["seconds"] for record in solved)),
        "slowest_seconds": round(max(record["seconds"] for record in solved), 2),
        "infeasible": len(refused),
        "cause_named": sum(not record["fault"] for record in refused),
        "slowest_refusal_seconds": round(max((record["seconds"] for record in refused), default=0), 2),
        "gases": Counter(record["gas"] for record in solved),
        "trains_with": Counter(name for record in solved for name in record["types"]),
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
