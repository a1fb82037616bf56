"""Seeded random plants: machines in parallel, trains that condense, and companders.

Each comes with results that are known apart from its own solve. A parallel machine's are those of
the machine solved alone at the header's pressure; a compander's are the point it was built round.
"""

import math
import random
from contextlib import suppress
from typing import NamedTuple

import random_machines

import polytrain as pt
from polytrain.kit.stream import Stream
from polytrain.properties import bubble_temperature, dew_pressure, real_gas

# Gas, and suction pressures in bar.
PARALLEL_GASES = {
    "air": ({"gas": "air"}, (0.9, 6)),
    "humid air": ({"gas": "air", "relative_humidity": 0.7}, (0.9, 1.05)),
    "oxygen": ({"gas": "oxygen"}, (1, 8)),
    "CO2": ({"gas": "CO2"}, (1, 12)),
    "hydrogen": ({"gas": "hydrogen"}, (5, 40)),
    "natural gas": ({"gas": {"C1": 92, "C2": 8}}, (10, 50)),
}
MOST_DRAWS = 20
HEAVY_ENDS = ("n-butane", "n-pentane", "n-hexane")
REFRIGERANTS = ("propane", "R134a", "ammonia")
GAS_TURBINE = ["ambient temperature [degC]", "power [W]", "heat rate [kJ/kWh]"]


class Plant(NamedTuple):
    train: pt.Flowsheet
    gas: str
    known: dict[str, float]
    choices: list[tuple[pt.Spec, float]]  # specifications that it meets, and how far off each may start
    redrawn: int = 0  # machines that did not suit the header, even alone
    alone: tuple[
        tuple[str, pt.Flowsheet], ...
    ] = ()  # by its stage's path, each machine that runs on its curve


class Branch(NamedTuple):
    """One machine between the headers. Its units are named for it: K1, shaft1 and so on."""

    units: dict
    line: list[str]
    chains: list[str]
    flow: float  # that it draws
    delivered: float


def _alone(feed, branch, specs=(), pressure=None):
    units = {"inlet": feed, **branch.units, "outlet": pt.Product(pressure=pressure)}
    return pt.Flowsheet(units, [" -> ".join(["inlet", *branch.line, "outlet"]), *branch.chains], specs)


def _machine(rng, n, kind, inlet, ratio):
    """A compressor with its shaft, and perhaps an aftercooler and a check valve."""
    unit, speed = getattr(random_machines, kind)(rng, inlet, ratio)
    changes = {"shaft": f"shaft{n}"}
    if kind == "centrifugal":
        changes |= {"polytropic_efficiency": None, "guide_vane_angle": rng.choice([0.0, 15.0, 25.0])}
    units = {f"shaft{n}": pt.Shaft(speed=speed, mechanical_efficiency=0.98), f"K{n}": unit.changed(changes)}
    if rng.random() < 0.5:
        drop = {"pressure_drop": 0.01 * inlet.pressure, "reference_flow": inlet.mass_flow}
        units[f"E{n}"] = pt.Cooler(outlet_temperature=inlet.temperature + rng.uniform(3, 12), **drop)
    if rng.random() < 0.6:
        units[f"check{n}"] = pt.CheckValve(pressure_drop_fraction=rng.choice([0.0, 0.005]))
    return Branch(units, list(units)[1:], [], inlet.mass_flow, 0.0)


def _tuned(feed, n, branch, pressure, margin=None):
    """At the speed, and for a given surge margin the flow, at which it makes the header's pressure."""
    specs = [pt.Spec(f"shaft{n}.speed", "outlet.pressure", pressure)]
    specs += [pt.Spec("inlet.flow", f"K{n}.surge_margin", margin)] if margin else []
    if branch.units[f"K{n}"].type_name == "reciprocating":
        alone = _alone(feed, branch, pressure=pressure).solve()
    else:
        alone = _alone(feed.changed({"flow": branch.flow}), branch, specs if pressure else ()).solve()
    shaft = branch.units[f"shaft{n}"].changed({"speed": alone[f"shaft{n}.speed"]})
    flows = {"flow": alone["inlet.mass_flow"], "delivered": alone["outlet.mass_flow"]}
    return branch._replace(units=branch.units | {f"shaft{n}": shaft}, **flows), alone


def _guarded(n, branch, margin, temperature, flow):
    """With a cooled recycle from its discharge, ahead of its check valve."""
    more = {
        f"guard{n}": pt.AntiSurge(protects=[f"K{n}"], margin=margin),
        f"R{n}": pt.Cooler(outlet_temperature=temperature),
    }
    chain = f"K{n} -> guard{n} -> R{n} -> K{n}"
    return branch._replace(units=branch.units | more, chains=[chain], flow=flow)


def _driver(rng, shaft, power):
    rows = [[-10, 1.4 * power, 10500], [15, 1.3 * power, 11000], [45, 1.1 * power, 11800]]
    steam = {"steam_pressure": 40e5, "steam_temperature": 673.0, "exhaust_pressure": rng.choice([1e4, 4e5])}
    return rng.choice(
        [
            pt.Motor(drives=shaft, rated_power=1.2 * power, drive_efficiency=0.98),
            pt.SteamTurbine(drives=shaft, isentropic_efficiency=0.75, rated_power=1.2 * power, **steam),
            pt.GasTurbine(drives=shaft, rating={"columns": GAS_TURBINE, "rows": rows}),
        ]
    )


class Station:
    """Machines between two headers, each first solved alone."""

    def __init__(self, rng):
        self.rng, self.gas = rng, rng.choice(list(PARALLEL_GASES))
        gas, pressures = PARALLEL_GASES[self.gas]
        self.feed = pt.Feed(**gas, pressure=1e5 * rng.uniform(*pressures), temperature=rng.uniform(285, 308))
        self.state, self.ratio = self.feed.suction_state(), rng.uniform(1.3, 1.9)
        self.units = {"discharge": pt.Header()}
        self.chains, self.known, self.choices = [], {}, []
        self.pressure, self.drawn, self.delivered = None, 0.0, 0.0
        self.redrawn, self.alone = 0, []
        self.has_intakes = rng.random() < 0.3  # a feed for each machine, in place of a suction header
        self.margins = {}  # of the machines that run on their curves, by the path of their units
        self.holds_pressure = False  # whether a machine on its control line sets the header's pressure

    def draw(self, n, kinds):
        kind = self.rng.choice(kinds)
        volume = self.rng.uniform(0.3, 0.9) if kind == "reciprocating" else self.rng.uniform(2, 9)
        ratio = self.pressure / self.state.pressure if self.pressure else self.ratio
        return _machine(self.rng, n, kind, Stream(self.state, volume * self.state.density), ratio)

    def suited(self, n):
        """A machine that makes the header's pressure alone and clear of surge; not every wheel can."""
        for _ in range(MOST_DRAWS):
            branch = self.draw(n, ["mapped", "axial", "centrifugal"] + ["reciprocating"] * (n > 1))
            is_turbo = branch.units[f"K{n}"].type_name != "reciprocating"
            has_twin = self.margins and is_turbo and self.rng.random() < 0.4
            twin = next(iter(self.margins.items())) if has_twin else None
            with suppress(pt.SolveError):
                branch, alone = _tuned(self.feed, n, branch, self.pressure, twin and twin[1])
                if not is_turbo or 0.05 < alone[f"K{n}.surge_margin"] < 0.6:
                    return branch, alone, twin
            self.redrawn += 1
        raise pt.SolveError(f"none of {MOST_DRAWS} machines suits the header")

    def add_running(self, n, may_recycle):
        rng, (branch, alone, twin) = self.rng, self.suited(n)
        self.pressure, margin = alone["outlet.pressure"], alone.get(f"K{n}.surge_margin")
        is_turbo = margin is not None
        recycles = is_turbo and may_recycle and not twin and rng.random() < 0.3
        if recycles:
            flow = rng.uniform(0.3, 0.9) * branch.flow
            branch, alone = _tuned(
                self.feed, n, _guarded(n, branch, margin, self.state.temperature, flow), self.pressure
            )
            self.holds_pressure = True
        elif is_turbo and rng.random() < 0.3:
            branch = _guarded(n, branch, margin / 3, self.state.temperature, branch.flow)
        at = self.connect(n, branch, alone["total.shaft_power"])
        self.known[f"{at}K{n}.power"] = alone[f"K{n}.power"]
        self.drawn, self.delivered = self.drawn + branch.flow, self.delivered + branch.delivered
        if recycles:
            return
        stage, speed = f"{at}K{n}", f"{at}shaft{n}.speed"
        if twin:
            spec = pt.Spec(speed, f"{stage}.surge_margin", equals=f"{twin[0]}.surge_margin")
            self.choices.append((spec, 0.02))
        elif n > 1 and branch.units[f"K{n}"].given.get("guide_vane_angle"):
            self.choices.append((pt.Spec(f"{stage}.guide_vane_angle", f"{stage}.inlet.mass_flow"), 0.5))
        elif n > 1:
            self.choices.append((pt.Spec(speed, f"{stage}.inlet.mass_flow"), 0.03))
        if is_turbo:
            self.margins[stage] = margin
            self.alone.append(
                (
                    stage,
                    alone.flowsheet.with_specs([]).changed(
                        {f"shaft{n}.speed": alone[f"shaft{n}.speed"], "inlet.flow": branch.flow}
                    ),
                )
            )

    def add_weak(self, n):
        """Too slow to reach the header, so that it recycles all it takes behind a shut check valve."""
        branch, alone = _tuned(self.feed, n, self.draw(n, ["mapped", "axial"]), self.pressure)
        slow = branch.units[f"shaft{n}"].changed({"speed": 0.8 * alone[f"shaft{n}.speed"]})
        units = {f"shaft{n}": slow, f"K{n}": branch.units[f"K{n}"], f"check{n}": pt.CheckValve()}
        branch = _guarded(n, Branch(units, list(units)[1:], [], 0.0, 0.0), 0.1, self.state.temperature, 0.0)
        at = self.connect(n, branch, alone["total.shaft_power"])
        self.known |= {f"{at}check{n}.shut": 1.0, f"{at}K{n}.surge_margin": 0.1}

    def add_stopped(self, n):
        branch = self.draw(n, ["mapped", "axial", "reciprocating"])
        branch.units[f"K{n}"] = branch.units[f"K{n}"].changed({"running": False})
        self.units |= branch.units
        self.chains.append(" -> ".join([self.intake(n), *branch.line, "discharge"]))

    def intake(self, n):
        if not self.has_intakes:
            return "suction"
        name = "inlet" if n == 1 else f"inlet{n}"
        self.units[name] = self.feed
        return name

    def connect(self, n, branch, power):
        """Flat or as a machine of its own; returns what comes before its units' names in a path."""
        if self.rng.random() < 0.4:
            branch.units[f"driver{n}"] = _driver(self.rng, f"shaft{n}", power)
        if self.rng.random() < 0.3:
            is_piston = branch.units[f"K{n}"].type_name == "reciprocating"
            feed = self.feed if is_piston else self.feed.changed({"flow": branch.flow or 1.0})
            self.units[f"M{n}"] = pt.Machine(
                case=_alone(feed, branch, pressure=self.pressure * is_piston or None)
            )
            self.chains.append(f"{self.intake(n)} -> M{n} -> discharge")
            return f"M{n}."
        self.units |= branch.units
        recycles = branch.chains
        if n % 2 and not self.has_intakes:  # to the common suction, in place of its own
            recycles = [chain.removesuffix(f"K{n}") + "suction" for chain in recycles]
        self.chains += [" -> ".join([self.intake(n), *branch.line, "discharge"]), *recycles]
        return ""

    def close(self):
        """The feed and the consumers, with one of the ways to fix the station's load."""
        rng, feed, product = self.rng, self.feed, pt.Product()
        ways = ["demand"] + ["supply"] * (not self.has_intakes) + ["pressure"] * (not self.holds_pressure)
        may_vent = "air" in self.gas and not self.holds_pressure and "K1" in self.margins
        way = "blow-off" if may_vent and rng.random() < 0.4 else rng.choice(ways)
        if way == "supply":
            feed = feed.changed({"flow": self.drawn})
        elif way == "pressure":
            product = pt.Product(pressure=self.pressure)
        elif way == "demand":
            product = pt.Product(flow=self.delivered)
        else:
            product = pt.Product(flow=rng.uniform(0.6, 0.95) * self.delivered)
            self.units |= {
                "blow": pt.AntiSurge(protects=["K1"], margin=self.margins["K1"]),
                "sky": pt.Product(),
            }
            self.chains.append("discharge -> blow -> sky")
        if way != "blow-off" and rng.random() < 0.25:
            share = rng.uniform(0.1, 0.4) * self.delivered
            self.units["user"] = pt.Product(flow=share)
            self.chains.append("discharge -> user")
            product = pt.Product(flow=self.delivered - share) if way == "demand" else product
        if way in ("supply", "demand") and not self.holds_pressure and "K1" in self.margins:
            self.choices.append((pt.Spec("shaft1.speed", "discharge.pressure"), 0.03))
        self.units |= {"inlet": feed, "outlet": product, "prices": pt.Prices(electricity_per_kwh=0.1)}
        self.chains.append("discharge -> outlet")
        self.known["discharge.pressure"] = self.pressure
        if not self.has_intakes:
            self.units["suction"], self.known["inlet.mass_flow"] = pt.Header(), self.drawn
            self.chains.append("inlet -> suction")


def parallel(rng):
    station = Station(rng)
    for n in range(1, rng.randint(2, 4) + 1):
        pick = rng.random() if n > 2 else 1.0
        if pick < 0.2:
            station.add_stopped(n)
        elif pick < 0.4:
            station.add_weak(n)
        else:
            station.add_running(n, may_recycle=n > 1 and not station.holds_pressure)
    station.close()
    rng.shuffle(station.chains)
    train = pt.Flowsheet(station.units, station.chains)
    return Plant(train, station.gas, station.known, station.choices, station.redrawn, tuple(station.alone))


def _rich_gas(rng):
    """Scrubbers before each stage; their liquid is drained, sold, or let down to the one before."""
    gas = {"methane": rng.uniform(65, 85), "propane": rng.uniform(5, 15)}
    gas[rng.choice(HEAVY_ENDS)] = rng.uniform(3, 10)
    humidity = {"water": rng.uniform(0.2, 1.0)} if rng.random() < 0.3 else {}
    pressure = 1e5 * rng.uniform(3, 8)
    feed = pt.Feed(gas=gas | humidity, pressure=pressure, temperature=rng.uniform(295, 320), flow=10.0)
    units, line, chains, choices = {"inlet": feed, "V0": pt.Scrubber()}, ["inlet", "V0"], [], []
    for n in range(1, rng.randint(2, 3) + 1):
        suction, pressure = pressure, pressure * rng.uniform(1.8, 2.4)
        units[f"K{n}"] = pt.Stage(outlet_pressure=pressure, polytropic_efficiency=rng.uniform(0.72, 0.84))
        pick, cold = rng.random(), rng.uniform(293, 313)
        outlet = {"outlet_temperature": cold}
        if rng.random() < 0.15:
            outlet = {"ua": rng.uniform(4e4, 9e4), "water_temperature": cold - 8, "water_flow": 80.0}
        else:
            choices.append((pt.Spec(f"E{n}.outlet_temperature", f"E{n}.duty"), 0.02))
        units[f"E{n}"] = pt.Cooler(**outlet, separates=pick < 0.25)
        line += [f"K{n}", f"E{n}"]
        if pick >= 0.25:
            units[f"V{n}"] = pt.Scrubber()
            line.append(f"V{n}")
        if pick >= 0.5 and f"V{n - 1}" in units:
            units[f"return{n}"] = pt.Valve(outlet_pressure=suction)
            chains.append(f"V{n}.liquid -> return{n} -> V{n - 1}")
        elif pick >= 0.4:
            units[f"sold{n}"] = pt.Product()
            chains.append(f"V{n}.liquid -> sold{n}")
    choices.append((pt.Spec("inlet.flow", "outlet.mass_flow"), 0.1))
    train = pt.Flowsheet(units | {"outlet": pt.Product()}, [" -> ".join([*line, "outlet"]), *chains])
    return Plant(train, "rich gas", {"outlet.pressure": pressure}, choices)


def _refrigeration(rng):
    """An economiser's vapour returns to the second stage; the lever rule gives its flow."""
    name = rng.choice(REFRIGERANTS)
    gas, cold = real_gas(name), rng.uniform(235, 265)
    low, high = dew_pressure(gas, cold), dew_pressure(gas, rng.uniform(303, 323))
    middle = math.sqrt(low * high) * rng.uniform(0.85, 1.15)
    units = {
        "inlet": pt.Feed(gas=name, pressure=low, superheat=rng.uniform(3, 10), flow=rng.uniform(2, 30)),
        "K1": pt.Stage(outlet_pressure=middle, polytropic_efficiency=rng.uniform(0.72, 0.84)),
        "K2": pt.Stage(outlet_pressure=high, polytropic_efficiency=rng.uniform(0.72, 0.84)),
        "condenser": pt.Cooler(subcooling=rng.choice([0.0, 2.0, 5.0])),
        "upper": pt.Valve(outlet_pressure=middle),
        "economiser": pt.Scrubber(),
        "lower": pt.Valve(outlet_pressure=low),
        "evaporator": pt.Heater(outlet_temperature=cold + 3),
        "outlet": pt.Product(),
    }
    chains = [
        "inlet -> K1 -> K2 -> condenser -> upper -> economiser",
        "economiser -> K2",
        "economiser.liquid -> lower -> evaporator -> outlet",
    ]
    known = {
        "outlet.mass_flow": units["inlet"].flow,
        "economiser.liquid.temperature": bubble_temperature(gas, middle),
    }
    return Plant(pt.Flowsheet(units, chains), name, known, [(pt.Spec("inlet.flow", "evaporator.heat"), 0.2)])


def condensing(rng):
    return _rich_gas(rng) if rng.random() < 0.65 else _refrigeration(rng)


def compander(rng):
    """Washed and dried air, boosted by the turbine that expands it. Its exhaust may be wet."""
    pressure, flow, ratio = 1e5 * rng.uniform(6, 30), rng.uniform(2, 20), rng.uniform(1.25, 1.5)
    units = {
        "inlet": pt.Feed(gas="air", pressure=pressure, temperature=rng.uniform(330, 380), flow=flow),
        "tower": pt.DirectContactCooler(water_temperature=rng.uniform(283, 300), approach=2.0),
        "sieve": pt.Separator(to_branch={"water": 1.0}, pressure_drop_fraction=0.01),
        "heater": pt.Heater(outlet_temperature=305.0),
        "booster": pt.Stage(shaft="free", pressure_ratio=ratio, polytropic_efficiency=0.8),
        "exchanger": pt.Cooler(outlet_temperature=rng.uniform(150, 200), pressure_drop_fraction=0.01),
        "turbine": pt.Expander(
            shaft="free", outlet_pressure=pressure / rng.uniform(2.5, 5), isentropic_efficiency=0.85
        ),
        "outlet": pt.Product(),
    }
    chains = [" -> ".join(units), "sieve.branch -> water"]
    units |= {"water": pt.Product(), "free": pt.Shaft(mechanical_efficiency=0.98)}
    design = pt.Flowsheet(units, chains, [pt.Spec("booster.pressure_ratio", "free.power", 0.0)]).solve()
    known = {path: design[path] for path in ("booster.power", "outlet.temperature", "outlet.pressure")}
    suction, cold = design.stream("booster.inlet"), design.stream("turbine.inlet")
    point = {"flow": suction.volume_flow, "head": design["booster.polytropic_head"], "efficiency": 0.8}
    booster, speed = random_machines.mapped_through(suction, **point)
    rated = {"gas": "air", "pressure": cold.pressure, "temperature": cold.temperature, "speed": speed}
    rated |= {"flow": cold.mass_flow, "outlet_pressure": known["outlet.pressure"]}
    turbine = {"shaft": "free", "rated": rated | {"isentropic_efficiency": 0.85}}
    units["booster"] = booster.changed({"shaft": "free"})
    units["free"] = pt.Shaft(free=True, speed=speed * rng.uniform(0.85, 1.15), mechanical_efficiency=0.98)
    units["inlet"] = units["inlet"].changed({"flow": None})
    if rng.random() < 0.5:
        units["turbine"] = pt.Expander(**turbine, outlet_pressure=known["outlet.pressure"])
    else:
        units |= {"turbine": pt.Expander(**turbine), "outlet": pt.Product(pressure=known["outlet.pressure"])}
    known |= {"free.speed": speed, "inlet.mass_flow": flow}
    choices = [(pt.Spec("turbine.nozzle_opening", "outlet.mass_flow"), 0.15)]
    choices.append((pt.Spec("exchanger.outlet_temperature", "booster.pressure_ratio"), 0.05))
    return Plant(pt.Flowsheet(units, chains), "air", known, choices)


def random_plant(family, seed):
    return {"parallel": parallel, "condensing": condensing, "compander": compander}[family](
        random.Random(seed)
    )
