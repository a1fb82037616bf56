"""Solve seeded random piston machines from a cold start: python validation/pistons.py [COUNT].

Each is built stage by stage round a known operating point, so that a failure is the solver's. Every
fourth is then given a huge clearance and a higher pressure, which should end with the physical cause.
"""

import math
import random
import sys
import time
from typing import Any

from polytrain.errors import PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Unit
from polytrain.units.cooler import Cooler
from polytrain.units.feed import Feed
from polytrain.units.product import Product
from polytrain.units.reciprocating import Reciprocating
from polytrain.units.reciprocating.cycle import run_cycle
from polytrain.units.shaft import Shaft
from polytrain.units.splitter import Splitter
from polytrain.units.stage import Stage

# The feed's inputs, and the highest pressure that the gas is taken to.
GASES: list[tuple[dict[str, Any], float]] = [
    ({"gas": "hydrogen"}, 900e5),
    ({"gas": "helium"}, 400e5),
    ({"gas": "oxygen"}, 250e5),
    ({"gas": "nitrogen"}, 700e5),
    ({"gas": "CO2"}, 300e5),
    ({"gas": "CO2"}, 300e5),
    ({"gas": "ethylene"}, 500e5),
    ({"gas": "ammonia"}, 11e5),
    ({"gas": "propane"}, 10e5),
    ({"gas": "air", "relative_humidity": 0.8}, 300e5),
    ({"gas": "CO2", "relative_humidity": 0.95}, 60e5),
    ({"gas": {"C1": 0.9, "C2": 0.06, "CO2": 0.04}, "relative_humidity": 0.9}, 250e5),
    ({"gas": {"H2": 0.75, "N2": 0.25}}, 320e5),
]


def _cylinder(draw: random.Random, stroke: float) -> Reciprocating:
    inputs: dict[str, Any] = {"shaft": "crank", "bore": 1.0, "stroke": stroke, "rod_diameter": 0.0}
    inputs["packing_leakage"] = draw.uniform(0, 0.005)
    inputs["action"] = draw.choice(["double", "double", "double", "single"])
    options = {
        "clearance": (0.7, draw.uniform(0.04, 0.3)),
        "unloaded_end": (0.2 * (inputs["action"] == "double"), draw.choice(["head", "crank"])),
        "pocket_volume": (0.15, draw.uniform(0, 0.2) * stroke),
        "suction_valve_leakage": (0.1, draw.uniform(0, 0.2)),
        "bypass": (0.1, draw.uniform(0, 0.5)),
        "cooling_fraction": (0.2, draw.uniform(0, 0.2)),
    }
    return Reciprocating(
        **inputs, **{k: value for k, (odds, value) in options.items() if draw.random() < odds}
    )


def _build(draw: random.Random) -> tuple[Flowsheet, dict[str, float]]:
    gas, ceiling = draw.choice(GASES)
    ratios = [draw.uniform(1.3, 3.8) for _ in range(draw.randint(1, 6))]
    while ceiling / math.prod(ratios) < 0.8e5:
        ratios.pop()
    pressure = math.exp(draw.uniform(math.log(0.8e5), math.log(ceiling / math.prod(ratios))))
    stroke = draw.uniform(0.08, 0.4)
    speed, flow = 30 * draw.uniform(2, 5) / stroke, pressure / 1e5 * draw.uniform(0.02, 0.4)
    line: dict[str, Unit] = {"inlet": Feed(**gas, pressure=pressure, temperature=draw.uniform(290, 315))}
    if draw.random() < 0.15:
        line["front"] = Stage(
            pressure_ratio=ratios.pop() if len(ratios) > 1 else 1.0, polytropic_efficiency=0.8
        )
        line["E0"] = Cooler(outlet_temperature=315.0)
    others: dict[str, Unit] = {"crank": Shaft(speed=speed)}
    sides: list[str] = []

    def train(product: Product) -> Flowsheet:
        return Flowsheet({**line, **others, "outlet": product}, [" -> ".join([*line, "outlet"]), *sides])

    # Stages of given ratio and splitters stand in for the cylinders and their packings at first.
    probes = [_cylinder(draw, stroke) for _ in ratios]
    for number, (ratio, probe) in enumerate(zip(ratios, probes, strict=True), 1):
        line[f"K{number}"] = Stage(pressure_ratio=ratio, polytropic_efficiency=0.9)
        leak = probe.given["packing_leakage"]
        kept = (1 - probe.bypass) * (1 - probe.suction_valve_leakage)
        line[f"packing{number}"] = Splitter(branch_fraction=leak / (kept + leak))
        others[f"lost{number}"] = Product()
        sides.append(f"packing{number}.branch -> lost{number}")
        line[f"E{number}"] = Cooler(
            outlet_temperature=draw.uniform(290, 325), pressure_drop_fraction=draw.uniform(0, 0.03)
        )
        if number > 1 and draw.random() < 0.15:
            side = Feed(**gas, pressure=pressure, temperature=310.0, flow=flow * draw.uniform(0.05, 0.6))
            others[f"side{number}"] = side
            sides.append(f"side{number} -> E{number - 1}")
    plan = train(Product()).solve({"inlet.flow": flow})
    known = {"inlet.mass_flow": flow}
    for number, (ratio, probe) in enumerate(zip(ratios, probes, strict=True), 1):
        name = f"K{number}"
        del line[f"packing{number}"], others[f"lost{number}"]
        sides.remove(f"packing{number}.branch -> lost{number}")
        inlet = plan.stream(f"{name}.inlet")
        cycle = run_cycle(probe, inlet.state, inlet.pressure * ratio, speed)
        if cycle.filling < 0.06:
            raise SolveError("drawn too close to no delivery")
        area = inlet.mass_flow / cycle.capacity
        line[name] = probe.changed({"bore": math.sqrt(area), "pocket_volume": probe.pocket_volume * area})
        known[f"{name}.outlet.pressure"] = inlet.pressure * ratio
    return train(Product(pressure=plan["outlet.pressure"])), known


def random_machine(seed: int) -> tuple[Flowsheet, dict[str, float]]:
    """A machine, and the flow and pressures that it was built for."""
    draw = random.Random(seed)
    while True:
        try:
            return _build(draw)
        except PolytrainError:  # the drawn point holds liquid, or needs an impossible bore
            continue


def main(count: int) -> int:
    solved = named = reached = 0
    worst_miss = worst_closure = slowest = 0.0
    for seed in range(count):
        train, known = random_machine(seed)
        try:
            result = train.solve()
            for name in train.units:
                result.section(name)
            solved += 1
            worst_miss = max(worst_miss, *(abs(result[path] / value - 1) for path, value in known.items()))
            worst_closure = max(worst_closure, *map(abs, result.section("balance").values()))
        except SolveError as error:
            print(f"seed {seed}: {error}")
        if seed % 4 == 0:
            stages = [name for name in train.units if name.startswith("K")]
            start = time.perf_counter()
            try:
                train.solve({f"{name}.clearance": 1.9 for name in stages} | _beyond_reach(train, len(stages)))
                reached += 1  # a dense gas hardly re-expands
                print(f"seed {seed}, beyond reach: it solves")
            except SolveError as error:
                named += "delivers nothing" in str(error)
                if "delivers nothing" not in str(error):
                    print(f"seed {seed}, beyond reach: {error}")
            slowest = max(slowest, time.perf_counter() - start)
    beyond = math.ceil(count / 4)
    print(f"{solved} of {count} solved; off the known point by {worst_miss:.1e}; closure {worst_closure:.1e}")
    print(
        f"of {beyond} meant to be beyond reach, {named} name the empty stage, {reached} solve and "
        f"{beyond - named - reached} end otherwise; slowest {slowest:.1f} s"
    )
    return int(solved < count)


def _beyond_reach(train: Flowsheet, stages: int) -> dict[str, float]:
    pressures = [train.units[name].given["pressure"] for name in ("inlet", "outlet")]
    return {"outlet.pressure": max(1.5 * pressures[1], pressures[0] * 3.0**stages)}


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 600))
