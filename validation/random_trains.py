"""Seeded random trains, built forward from a suction so that each unit suits the gas that reaches it."""

import math
import random

import random_machines

import polytrain as pt
from polytrain.kit.roles import Context
from polytrain.kit.stream import Stream
from polytrain.properties import at_pt, real_gas
from polytrain.properties.phase import saturation_pressure

SOUR_GAS = {"methane": 72, "ethane": 5, "propane": 2, "CO2": 12, "H2S": 9}
# Name: gas, suction pressures in bar, highest pressure in bar, whether it may be wet.
GASES = {
    "hydrogen": ("hydrogen", (2, 40), 300, True),
    "helium": ("helium", (1, 20), 200, False),
    "air": ("air", (0.85, 1.05), 70, True),
    "oxygen": ("oxygen", (1.0, 5), 80, False),
    "CO2": ("CO2", (1, 30), 60, True),
    "critical CO2": ("CO2", (40, 80), 260, False),
    "R134a": ("R134a", (1, 2.5), None, False),
    "propane": ("propane", (1, 4), None, False),
    "ammonia": ("ammonia", (1, 3), None, False),
    "sour gas": (SOUR_GAS, (3, 50), 150, True),
}
MACHINES = ["stage"] * 3 + ["centrifugal"] * 3 + ["mapped", "mapped", "axial"]


class Builder:
    """Adds units to a main line, and carries the stream along as if nothing leaked or returned."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.gas_name = rng.choice(list(GASES))
        self.gas, pressures, highest, wet = GASES[self.gas_name]
        self.cold = rng.uniform(310, 325)
        self.highest = 1e5 * highest if highest else 0.6 * saturation_pressure(self._chief(), self.cold)
        self.units, self.line, self.chains, self.suctions, self.guarded = {}, ["inlet"], [], [], []
        humidity = {"relative_humidity": rng.uniform(0.1, 0.8)} if wet and rng.random() < 0.6 else {}
        temperature = self.cold if self.gas_name == "critical CO2" else rng.uniform(288, 312)
        feed = pt.Feed(
            gas=self.gas, pressure=1e5 * rng.uniform(*pressures), temperature=temperature, **humidity
        )
        self.heavily_recycled = False  # then only stages with a given rise are sure to suit their suction
        self.pistons = rng.random() < 0.2
        state = feed.suction_state()
        flow = state.density * (rng.uniform(0.2, 0.8) if self.pistons else rng.uniform(1, 15))
        self.units["inlet"], self.stream = feed.changed({"flow": flow}), Stream(state, flow)

    def _chief(self):
        return real_gas(self.gas).components[0]

    def name(self, prefix, unit):
        name = f"{prefix}{len(self.units)}"
        self.units[name] = unit
        return name

    def add(self, prefix, unit, speed=None, unknowns=None):
        context = Context(pt.Ambient(), speed)
        context.unknowns = unknowns or [guess.start for guess in unit.guess(self.stream, context)]
        self.last = unit, self.stream, context
        self.stream = unit.evaluate(self.stream, context).outlets[0]
        self.line.append(self.name(prefix, unit))
        return self.line[-1]

    def seal(self, share, kind=pt.Labyrinth, **more):
        """A seal that passes at most about this share of the flow from here."""
        state, teeth = self.stream.state, self.rng.randint(4, 24)
        area = share * self.stream.mass_flow / (0.7 * math.sqrt(state.pressure * state.density / teeth))
        diameter = more.pop("diameter", math.sqrt(area / math.pi / 1e-3))
        return self.name(
            "seal", kind(diameter=diameter, clearance=area / math.pi / diameter, teeth=teeth, **more)
        )

    def kv(self, share):
        """A valve that passes this share of the flow when choked."""
        state = self.stream.state
        return share * self.stream.mass_flow / (1.55e-5 * math.sqrt(state.pressure * state.density))

    def add_throttle(self):
        rng, drop = self.rng, self.rng.uniform(0.005, 0.03)
        if rng.random() < 0.5:
            self.add("valve", pt.Valve(kv=self.kv(0.55 / math.sqrt(drop)) / 0.6, opening=0.6))
        else:
            scaled = {"pressure_drop": drop * self.stream.pressure, "reference_flow": self.stream.mass_flow}
            self.add("loss", pt.PressureLoss(**scaled))

    def add_machine(self, kind):
        rng, kind = self.rng, "stage" if self.heavily_recycled else kind
        ratio = min(rng.uniform(2, 3) if kind == "reciprocating" else rng.uniform(1.3, 2), self.room())
        unit, speed = getattr(random_machines, kind)(rng, self.stream, ratio)
        if speed is not None:
            drivers = [n for n, u in self.units.items() if isinstance(u, pt.Shaft) and u.speed]
            geared = drivers and rng.random() < 0.6
            gear = (
                {"driven_by": drivers[0], "gear_ratio": speed / self.units[drivers[0]].speed}
                if geared
                else {}
            )
            shaft = pt.Shaft(mechanical_efficiency=0.98, **(gear or {"speed": speed}))
            unit = unit.changed({"shaft": self.name("shaft", shaft)})
        name = self.add("K", unit, speed, [ratio * self.stream.pressure] if kind == "reciprocating" else None)
        self.suctions.append(name)
        if kind in ("mapped", "axial") or (kind == "centrifugal" and unit.polytropic_efficiency is None):
            self.guarded.append(name)
        return name

    def room(self):
        return self.highest / self.stream.pressure

    def add_leaks(self, machine):
        rng, unit, share = self.rng, self.units[machine], self.rng.uniform(0.001, 0.012)
        earlier, pick = rng.choice(self.suctions[-3:]), rng.random()
        if pick < 0.25:
            self.chains.append(f"{machine} -> {self.seal(share)} -> {earlier}")
        elif pick < 0.4 and unit.type_name == "centrifugal":
            drum = self.seal(share, pt.BalanceDrum, diameter=0.45 * unit.impeller.diameter, shaft=unit.shaft)
            self.chains.append(f"{machine} -> {drum} -> {earlier}")
        elif pick < 0.5:
            point = rng.choice([machine, f"{machine}.inlet"])
            self.chains.append(f"{point} -> {self.seal(share)} -> {self.name('vent', pt.Product())}")
        elif pick < 0.6 and self.stream.state.compressibility > 0.9:
            chamber, vent = self.name("chamber", pt.Chamber()), self.name("vent", pt.Product())
            supply = self.name("buffer", pt.Feed(gas="N2", pressure=rng.uniform(1.5e5, 4e5), temperature=300))
            self.chains.append(
                f"{machine} -> {self.seal(share)} -> {chamber} -> {self.seal(8 * share)} -> {vent}"
            )
            self.chains.append(f"{supply} -> {self.seal(share)} -> {chamber}")

    def add_recycle(self):
        """From a hot discharge, and not of dense gas, which would flash as it is let down."""
        rng, share = self.rng, self.rng.uniform(0.005, 0.03)
        earlier, pick, here = rng.choice(self.suctions), rng.random(), self.line[-1]
        fixed = all(self.units[name].type_name == "stage" for name in self.suctions)
        if self.stream.state.compressibility < 0.8:
            return
        if pick < 0.25:
            big = fixed and self.stream.state.compressibility > 0.95
            split = self.add("split", pt.Splitter(branch_fraction=rng.uniform(0.05, 0.3) if big else share))
            self.chains.append(f"{split}.branch -> {earlier}")
            self.heavily_recycled |= big
        elif pick < 0.4:
            path = [self.name("valve", pt.Valve(kv=self.kv(share) / 0.5, opening=0.5))]
            path += [self.name("E", pt.Cooler(outlet_temperature=self.cold))] if rng.random() < 0.5 else []
            self.chains.append(" -> ".join([here, *path, earlier]))
        elif pick < 0.7 and self.suctions[-1] in self.guarded:
            valve = pt.AntiSurge(protects=self.suctions[-1:], margin=rng.choice([0.0, 0.1, 0.2, 0.3]))
            cooler = self.name("E", pt.Cooler(outlet_temperature=self.cold))
            self.hold_margin(valve.margin)
            self.chains.append(f"{here} -> {self.name('guard', valve)} -> {cooler} -> {self.suctions[-1]}")

    def hold_margin(self, margin):
        """Go on from the pressure that the last machine gives at the flow which its valve will hold."""
        unit, inlet, context = self.last
        outcome = unit.evaluate(inlet, context)
        flow = max((outcome.results | outcome.details())["surge_flow"] / (1 - margin), inlet.mass_flow)
        self.stream = Stream(
            unit.evaluate(Stream(inlet.state, flow), context).outlets[0].state, inlet.mass_flow
        )

    def add_cooler(self):
        rng, inlet = self.rng, self.stream
        drop = rng.choice([{}, {"pressure_drop_fraction": rng.uniform(0.002, 0.02)}])
        ways = [{"outlet_temperature": self.cold}, {"approach": 8.0, "water_temperature": self.cold - 8}]
        if inlet.temperature > self.cold + 15:
            design = {"gas": inlet.gas, "pressure": inlet.pressure, "temperature": inlet.temperature}
            design |= {"flow": inlet.mass_flow, "outlet_temperature": self.cold + 4}
            ways.append({"design": design | {"coolant_temperature": self.cold - 4}})
        self.add("E", pt.Cooler(**rng.choice(ways), **drop))

    def add_side_stream(self):
        rng, (state, flow) = self.rng, self.stream
        share = rng.uniform(0.02, 0.2)
        if rng.random() < 0.5:
            split = self.add("draw", pt.Splitter(branch_flow=share * flow))
            self.chains.append(f"{split}.branch -> {self.name('side', pt.Product())}")
            return
        gas = "nitrogen" if rng.random() < 0.5 and state.compressibility > 0.9 else self.gas
        share *= min(1.0, real_gas(gas).molar_mass / state.gas.molar_mass)
        side = pt.Feed(gas=gas, pressure=1.1 * state.pressure, temperature=self.cold + 15, flow=share * flow)
        junction = self.add("mixer", pt.Chamber())
        self.chains.append(f"{self.name('side', side)} -> {junction}")
        masses = {name: flow * state.gas.mass_fraction(name) for name in state.gas.components}
        for name in side.gas.gas.components:
            masses[name] = masses.get(name, 0.0) + side.flow * side.gas.gas.mass_fraction(name)
        mixed = type(state.gas).from_masses(masses)
        self.stream = Stream(at_pt(mixed, state.pressure, state.temperature + share * 10), flow + side.flow)


def random_train(seed):
    """A train and the name of its gas."""
    train = Builder(seed)
    rng, sections = train.rng, train.rng.randint(1, 5)
    if rng.random() < 0.3 and train.gas_name != "critical CO2":
        train.add_throttle()
    turbo_sections = rng.randint(0, sections - 1) if train.pistons else sections
    for index in range(sections):
        if train.room() < 1.25:
            break
        if index:
            train.add_cooler()
            if rng.random() < 0.25:
                train.add_side_stream()
        train.add_leaks(
            train.add_machine(rng.choice(MACHINES) if index < turbo_sections else "reciprocating")
        )
        train.add_recycle()
    has_pistons = any(unit.type_name == "reciprocating" for unit in train.units.values())
    train.units["outlet"] = pt.Product(pressure=train.stream.pressure if has_pistons else None)
    if has_pistons:
        train.units["inlet"] = train.units["inlet"].changed({"flow": None})
    return pt.Flowsheet(train.units, [" -> ".join([*train.line, "outlet"]), *train.chains]), train.gas_name
