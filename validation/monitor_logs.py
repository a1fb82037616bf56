"""Seeded plant logs with planted faults, for validation/monitor.py. Every figure here is made up.

A log is a month of rows five hours apart, with a daily cycle, weather, a change of season and a moving load.
Each instrument has a steady offset, noise, a wander that lasts about a day, and is rounded. The faults are
set by the units' inputs here, and not through the package's own list of ways to degrade.
"""

import math
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

import polytrain as pt
from polytrain import quantities as q
from polytrain.io.examples import examples_folder
from polytrain.io.tables import table_from
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.rating.prepared import PreparedFlowsheet

ROWS, STEP, START = 144, timedelta(hours=5), datetime(2026, 4, 1)
# By the end of a path: its unit, and its noise, its steady offset and its planted offsets, as shares if < 0.
INSTRUMENTS = {
    "temperature": ("K", 0.15, 0.3, (1.5, 4.0)),
    "pressure": ("Pa", -0.001, -0.0015, (-0.01, -0.03)),
    "flow": ("kg/s", -0.004, -0.006, (-0.03, -0.06)),
    "power": ("W", -0.003, -0.005, (-0.025, -0.05)),
    "speed": ("rpm", -0.0002, -0.0002, None),
    "humidity": ("-", 0.015, 0.01, None),
    "angle": ("deg", 0.3, 0.5, (3.0, 8.0)),
}


class Plant(NamedTuple):
    """A machine that makes logs, and another model of it that may read them."""

    truth: pt.Flowsheet
    other: pt.Flowsheet
    inputs: dict  # the mean of each, and how far it swings
    stages: list
    coolers: list
    ends: list  # the readings that every set of instruments has
    extras: list = []  # filters, seals and pistons
    duty: tuple = ()  # where no control holds the duty: the speed that would, and the result to hold
    renamed: dict = {}  # the other model's prefix for each of the truth's


def example(name):
    return pt.load(examples_folder() / f"{name}.toml")


def air(flow, swing=0.05, water="MAC.water_temperature", pressure=0.99e5):
    weather = {
        "inlet.temperature": (295.0, 6.0),
        "inlet.pressure": (pressure, 0.006 * pressure),
        "inlet.relative_humidity": (0.55, -0.15),
    }
    waters = dict.fromkeys(water.split(), (297.0, 2.5))
    return weather | waters | ({"inlet.flow": (flow, swing * flow)} if flow else {})


def geared():
    """Three stages from a datasheet. The other model has another turndown, power and coolers."""
    truth = example("datasheet-air")
    rated = {
        "MAC.rated.turndown": 0.27,
        "MAC.rated.shaft_power": 6.7e6,
        "MAC.rated.cooled_temperature": 312.0,
    }
    inputs = air(25.5) | {"outlet.pressure": (6e5, 0.0)}
    ends = ["outlet.temperature", "total.electric_power", "MAC.guide_vane_angle"]
    stages = ["MAC.K1", "MAC.K2", "MAC.K3"]
    return Plant(truth, truth.changed(rated), inputs, stages, ["MAC.E1", "MAC.E2"], ends)


def blowing_off():
    """The same at a demand that opens its blow-off valve about half of the time."""
    plant = geared()
    demand = pt.Spec(vary="inlet.flow", target="outlet.mass_flow", value=23.0)
    truth, other = (
        t.changed({"MAC.anti_surge": "blow_off"}).with_specs([*t.specs, demand]) for t in plant[:2]
    )
    inputs = air(0) | {"outlet.pressure": (6e5, 0.0), "outlet.mass_flow": (23.0, 2.0)}
    return plant._replace(truth=truth, other=other, inputs=inputs, ends=[*plant.ends, "inlet.mass_flow"])


def mapped(is_controlled):
    """Two sections on their maps, with a balance seal. The other model is a datasheet of its rated point."""
    truth = example("plant-train").changed({"inlet.flow": "9.9 kg/s"})
    rated = truth.solve()
    sheet = pt.Datasheet(
        impellers=2,
        intercoolers=1,
        rated={
            **{key: rated[f"inlet.{key}"] for key in ("pressure", "temperature")},
            "gas": "oxygen",
            "flow": "9.9 kg/s",
            "outlet_pressure": rated["outlet.pressure"],
            "shaft_power": rated["total.shaft_power"],
            "water_temperature": "28 degC",
            "speed": "8877 rpm",
        },
    )
    units = {"inlet": truth.units["inlet"], "C": sheet, "outlet": pt.Product()}
    other = pt.Flowsheet(units, ["inlet -> C -> outlet"])
    inputs = {
        "inlet.temperature": (311.0, 3.0),
        "inlet.pressure": (2.9e5, 3e3),
        "inlet.flow": (9.9, 0.3),
        "E1.water_temperature": (299.0, 2.5),
    }
    renamed = {"main.": "C.", "E1.water": "C.water", **{name: f"C.{name}" for name in ("K1", "E1", "K2")}}
    ends = ["outlet.temperature", "total.electric_power"]
    plant = Plant(truth, other, inputs, ["K1", "K2"], ["E1"], ends, ["seal"], renamed=renamed)
    if not is_controlled:
        inputs |= {"main.speed": (8877.0, 0.0)}
        return plant._replace(ends=[*ends, "outlet.pressure"], duty=("main.speed", "outlet.pressure"))
    held = [pt.Spec(vary=f"{name}.speed", target="outlet.pressure", value=7.3e5) for name in ("main", "C")]
    inputs |= {"outlet.pressure": (7.3e5, 0.0)}
    return plant._replace(
        truth=truth.with_specs(held[:1]), other=other.with_specs(held[1:]), ends=[*ends, "main.speed"]
    )


def geometry():
    """Two wheels from their geometry, a filter and a seal. The other model has fixed efficiencies."""
    units = example("air-geared").units
    cooler = pt.Cooler(ua="75 kW/K", water_flow="40 kg/s", water_temperature="24 degC", pressure_drop="4 kPa")
    own = {name: units[name] for name in ("bull", "pinion1", "inlet", "filter", "K1", "K2", "atmosphere")}
    own |= {"E1": cooler, "seal": units["seal3"].changed({"shaft": None}), "outlet": pt.Product()}
    held = pt.Spec(vary="bull.speed", target="outlet.pressure", value=3.7e5)
    lines = ["inlet -> filter -> K1 -> E1 -> K2 -> outlet", "K2 -> seal -> atmosphere"]
    other = pt.Flowsheet(own, lines, specs=[held])
    truth = other.changed({"K1.polytropic_efficiency": None, "K2.polytropic_efficiency": None})
    inputs = air(19.5, 0.03, "E1.water_temperature") | {"outlet.pressure": (3.7e5, 0.0)}
    ends = ["outlet.temperature", "total.electric_power", "bull.speed"]
    return Plant(truth, other, inputs, ["K1", "K2"], ["E1"], ends, ["filter", "seal"])


def fixed():
    """Stages of given efficiency. The other model has other ratios, efficiencies and coolers."""
    units = {
        "inlet": pt.Feed(gas="nitrogen", pressure="1.1 bar", temperature="295 K", flow="12 kg/s"),
        "K1": pt.Stage(pressure_ratio=2.1, polytropic_efficiency=0.84),
        "E1": pt.Cooler(
            ua="40 kW/K", water_flow="25 kg/s", water_temperature="24 degC", pressure_drop="4 kPa"
        ),
        "K2": pt.Stage(outlet_pressure="4.6 bar", polytropic_efficiency=0.82),
        "outlet": pt.Product(),
    }
    truth = pt.Flowsheet(units, ["inlet -> K1 -> E1 -> K2 -> outlet"])
    other = {"K1.pressure_ratio": 2.05, "K1.polytropic_efficiency": 0.8, "E1.ua": None, "E1.approach": 7.0}
    inputs = air(12.0, 0.1, "E1.water_temperature", 1.1e5) | {"K2.outlet_pressure": (4.6e5, 5e3)}
    del inputs["inlet.relative_humidity"]
    ends = ["outlet.temperature", "total.electric_power"]
    return Plant(truth, truth.changed(other), inputs, ["K1", "K2"], ["E1"], ends)


def pistons():
    """The other model has the default clearances, exponents and coefficients."""
    cooler = {"E1.ua": "1.2 kW/K", "E1.water_flow": "1 kg/s", "E1.water_temperature": "24 degC"}
    truth = example("recip-air").changed(cooler)
    keys = ["clearance", "expansion_exponent", "pressure_coefficient", "temperature_coefficient"]
    other = truth.changed({f"{name}.{key}": None for name in ("K1", "K2") for key in keys})
    inputs = air(0, water="E1.water_temperature") | {"outlet.pressure": (8.7e5, 2e4)}
    ends = ["outlet.temperature", "total.electric_power", "outlet.mass_flow"]
    return Plant(truth, other, inputs, [], ["E1"], ends, ["K1", "K2"])


def station():
    """Two machines on one header, each with a power meter. The other model's curves are flatter."""

    def train(fall):
        rows = [[9000, 22000 + 4000 * k, 62 - fall * k * (k + 2), 78 + 4 * k - 1.6 * k * k] for k in range(4)]
        curves = {"columns": ["speed [rpm]", "flow [m3/h]", "head [kJ/kg]", "efficiency [%]"], "rows": rows}
        reference = {"gas": "air", "pressure": "1 bar", "temperature": "20 degC"}
        machine = pt.Flowsheet(
            {
                "inlet": pt.Feed(**reference),
                "main": pt.Shaft(speed="9000 rpm", mechanical_efficiency=0.98),
                "K": pt.Mapped(shaft="main", reference=reference, curves=curves),
                "outlet": pt.Product(pressure="1.8 bar"),
            },
            ["inlet -> K -> outlet"],
        )
        units = {"inlet": pt.Feed(**reference, flow="18 kg/s"), "suction": pt.Header(), "header": pt.Header()}
        units |= {"A": pt.Machine(case=machine), "B": pt.Machine(case=machine), "outlet": pt.Product()}
        held = [
            pt.Spec(vary="A.main.speed", target="outlet.pressure", value=1.8e5),
            pt.Spec(vary="B.main.speed", target="B.K.inlet.mass_flow", equals="A.K.inlet.mass_flow"),
        ]
        return pt.Flowsheet(
            units, ["inlet -> suction -> A -> header -> outlet", "suction -> B -> header"], specs=held
        )

    inputs = air(18.0, 0.04, "") | {"outlet.pressure": (1.8e5, 0.0)}
    ends = [f"{name}.{key}" for name in "AB" for key in ("shaft_power", "main.speed")]
    return Plant(train(1.1), train(0.9), inputs, ["A.K", "B.K"], [], ends)


KINDS = {
    "geared, on vanes": geared,
    "geared, blowing off": blowing_off,
    "mapped, fixed speed": lambda: mapped(False),
    "mapped, speed control": lambda: mapped(True),
    "from geometry": geometry,
    "fixed efficiency": fixed,
    "pistons": pistons,
    "two on a header": station,
}
SETS = ("full", "without interstage pressures", "one or two columns missing")


@cache
def plant_of(kind):
    return KINDS[kind]()


class Fault(NamedTuple):
    """`sizes` is an instrument's offset, or what each input of a unit gains, at the end of the log."""

    path: str
    sizes: dict | float
    course: np.ndarray


class Made(NamedTuple):
    kind: str
    instruments: str
    is_other: bool
    columns: dict  # readings by the reading model's path
    times: list
    units: dict  # each faulty unit's cost, in W and as a share of the power, by the reading model's path
    offsets: dict
    frozen: str | None

    def described(self):
        """Return the reading model and its log."""
        plant = plant_of(self.kind)
        headings = ["Time", *(f"{path} [{instrument(path)[0]}]" for path in self.columns)]
        rows = [
            [str(time), *map(float, row)]
            for time, *row in zip(self.times, *self.columns.values(), strict=True)
        ]
        table = table_from({"columns": headings, "rows": rows}, None)
        return plant.other if self.is_other else plant.truth, PlantData.from_table({"data": table})


def instrument(path):
    return next(own for ending, own in INSTRUMENTS.items() if path.endswith(ending))


def wander(random, memory, rows=ROWS):
    """A series of deviation 1 that forgets itself over so many rows."""
    kept, values = math.exp(-1 / memory), [random.normal()]
    for _ in range(rows - 1):
        values.append(kept * values[-1] + math.sqrt(1 - kept**2) * random.normal())
    return np.array(values)


def conditions(plant, random, rows=ROWS, step=STEP):
    days = np.arange(rows) * (step / timedelta(days=1))
    memory = timedelta(days=3) / step
    season = random.uniform(-0.8, 0.8) * np.linspace(-1, 1, rows)
    warmth = 0.6 * np.sin(2 * np.pi * days) + 0.4 * wander(random, memory, rows) + season
    found = {}
    for path, (mean, swing) in plant.inputs.items():
        own = wander(random, memory, rows)
        moves = warmth + 0.2 * own if path.endswith(("temperature", "humidity")) else 0.7 * own
        found[path] = mean + swing * np.clip(moves, -1.6, 1.6)
    return found


def unit_fault(plant, name, random):
    unit, size = plant.truth.parts[name], random.uniform(0.3, 1.0)
    if name in plant.coolers:
        return {"fouling": 0.15 + 0.35 * size} if random.random() < 0.75 else {"pressure_drop": 9e3 * size}
    if isinstance(unit, pt.Reciprocating):
        return {f"{random.choice(['suction', 'discharge'])}_valve_leakage": 0.12 * size}
    if isinstance(unit, pt.Stage):
        return {"polytropic_efficiency": -0.04 * size}
    if name in plant.stages:
        return {
            "efficiency_factor": -0.05 * size,
            "head_factor": -0.05 * size * random.choice([0, 0.3, 0.7, 1]),
        }
    return {"pressure_drop": 2.5e3 * size} if name == "filter" else {"clearance": 2.5 * size * unit.clearance}


def planted(plant, read, count, random):
    units = [*plant.stages, *plant.coolers, *plant.extras]
    meters = [path for path in read if instrument(path)[3]]
    for _ in range(count):
        onset = random.uniform(0.15, 0.85)
        course = (np.linspace(0, 1, ROWS) >= onset).astype(float)
        if random.random() < 0.5:
            onset = max(random.uniform(-0.3, 0.6), 0.0)
            course = np.maximum(np.linspace(0, 1, ROWS) - onset, 0.0) / (1 - onset)
        if random.random() < 0.65:
            name = units.pop(random.integers(len(units))) if units else None
            yield from [Fault(name, unit_fault(plant, name, random), course)] if name else []
        else:
            path = meters.pop(random.integers(len(meters)))
            size = random.choice([-1, 1]) * random.uniform(*sorted(map(abs, instrument(path)[3])))
            yield Fault(path, float(size), course)


def worn(plant, faults, row):
    return {
        f"{fault.path}.{key}": float(
            (getattr(plant.truth.parts[fault.path], key) or 0.0) + size * fault.course[row]
        )
        for fault in faults
        if isinstance(fault.sizes, dict)
        for key, size in fault.sizes.items()
    }


def inputs_at(given, row):
    return {
        p: q.Measure(v[row], q.MASS_FLOW) if p.endswith("flow") else float(v[row]) for p, v in given.items()
    }


def true_cost(plant, given, faults, fault, rows):
    """The mean excess power in these rows, against the restored machine at the same flow and pressure.

    Pistons at a fixed speed are taken to run for less of the time once restored.
    """
    found = []
    for row in rows:
        now = plant.truth.solve(inputs_at(given, row) | worn(plant, faults, -1))
        train = plant.truth.changed(
            inputs_at(given, row) | worn(plant, [f for f in faults if f is not fault], -1)
        )
        if plant.duty:
            train = train.with_specs(
                [pt.Spec(vary=plant.duty[0], target=plant.duty[1], value=now[plant.duty[1]])]
            )
        restored, flow = train.solve(start=now), "total.delivered_dry_molar_flow"
        power = restored["total.electric_power"]
        found.append((now["total.electric_power"] - power * now[flow] / restored[flow], power))
    cost, power = np.mean(found, axis=0)
    return float(cost), float(cost / power)


def as_read(path, values, random):
    """Return what an instrument that has no fault reads."""
    _, noise, steady, _ = instrument(path)
    scale = -abs(values).mean() if noise < 0 else 1.0
    noise *= scale * random.uniform(0.5, 1.5)
    errors = noise * (random.normal(size=len(values)) + 0.5 * wander(random, 5, len(values)))
    read = values + errors + steady * scale * random.normal()
    step = 10.0 ** math.floor(math.log10(noise))
    return np.clip(step * np.round(read / step), *((0, 1) if path.endswith("humidity") else (None, None)))


def readings_of(plant, instruments, random):
    compressors = plant.stages or plant.extras
    ports = [f"{name}.outlet" for name in (compressors[:-1] if plant.coolers else compressors)]
    ports += [f"{name}.inlet" for name in compressors[1:] if plant.coolers]
    between = [f"{port}.temperature" for port in ports]
    if instruments != SETS[1] and plant.coolers:
        between += [f"{port}.pressure" for port in ports] + ["K1.inlet.pressure"] * ("filter" in plant.extras)
    read = [*plant.inputs, *between, *plant.ends]
    spare = [
        path
        for path in read
        if path in (*between, *plant.ends) or path.endswith(("water_temperature", "humidity"))
    ]
    lost = random.choice(spare, random.integers(1, 3), replace=False) if instruments == SETS[2] else ()
    return [path for path in read if path not in lost]


def made(seed):
    """Return the log of a seed. Every third is read by the other model, and one in eleven has no fault."""
    random, kind = np.random.default_rng(seed), list(KINDS)[seed % len(KINDS)]
    plant, is_other, instruments = plant_of(kind), seed % 3 == 0, SETS[random.integers(len(SETS))]
    read, given = readings_of(plant, instruments, random), conditions(plant, random)
    faults = list(planted(plant, read, 0 if seed % 11 == 0 else random.integers(1, 4), random))
    prepared, rows, values = PreparedFlowsheet(plant.truth), [], []
    for row in range(ROWS):
        with suppress(pt.SolveError):  # a duty that the machine cannot meet is a gap in the log
            result = prepared.attempt(inputs_at(given, row) | worn(plant, faults, row))
            values.append([given[path][row] if path in given else result[path] for path in read])
            rows.append(row)
    columns = {path: as_read(path, own, random) for path, own in zip(read, np.array(values).T, strict=True)}
    offsets = {}
    for path, size, course in (fault for fault in faults if fault.path in columns):
        error = size * course[rows] * (columns[path] if instrument(path)[1] < 0 else 1.0)
        columns[path], offsets[path] = columns[path] + error, float(error[-1])
    frozen = None
    if random.random() < 0.2 and (frozen := read[random.integers(len(read))]) not in offsets:
        start = random.integers(5, len(rows) - 25)
        columns[frozen][start : start + random.integers(12, 20)] = columns[frozen][start]
    if random.random() < 0.2:
        columns[read[random.integers(len(read))]][random.integers(len(rows), size=3)] *= 1.08
    costs = {f.path: true_cost(plant, given, faults, f, rows[-10:]) for f in faults if f.path not in columns}

    def named(path):
        prefix = next((old for old in plant.renamed if is_other and path.startswith(old)), "")
        return plant.renamed.get(prefix, "") + path.removeprefix(prefix)

    columns, costs, offsets = (
        {named(path): v for path, v in own.items()} for own in (columns, costs, offsets)
    )
    frozen = named(frozen) if frozen and named(frozen) not in offsets else None
    return Made(
        kind, instruments, is_other, columns, [START + row * STEP for row in rows], costs, offsets, frozen
    )
