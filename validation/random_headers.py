"""Seeded random stations at 40 to 100 % load: machines with anti-surge valves on one header."""

import random_machines

import polytrain as pt
from polytrain.kit.stream import Stream

LOADS = (0.4, 1.0)
TURNDOWNS = (0.24, 0.3)  # alike enough for the vanes to reach equal margins at full load
GASES = {
    "air": ({"gas": "air"}, (0.95, 6)),
    "humid air": ({"gas": "air", "relative_humidity": 0.7}, (0.9, 1.02)),
    "nitrogen": ({"gas": "nitrogen"}, (1, 8)),
    "oxygen": ({"gas": "oxygen"}, (1, 3)),
    "natural gas": ({"gas": {"C1": 92, "C2": 8}}, (10, 40)),
}


def _datasheet(rng, name, feed, flow, ratio, valve):
    """Its units, its line, further chains, and the path of its control."""
    geared, coolers = rng.random() < 0.6, int(ratio > 2.2) + int(ratio > 4)
    rated = dict(feed.given) | {"flow": flow, "pressure_ratio": ratio, "turndown": rng.uniform(*TURNDOWNS)}
    rated |= {"polytropic_efficiency": rng.uniform(0.78, 0.86)}
    rated |= {"water_temperature": feed.temperature - 3} if coolers else {}
    unit = pt.Datasheet(
        rated=rated, geared=geared, intercoolers=coolers, anti_surge=valve[0], anti_surge_margin=valve[1]
    )
    return {name: unit}, [name], [], f"{name}.{'guide_vane_angle' if geared else 'speed'}"


def _mapped(rng, name, feed, flow, ratio, valve):
    unit, speed = random_machines.mapped(rng, Stream(feed.suction_state(), flow), ratio)
    units = {
        name: unit.changed({"shaft": f"{name}_shaft"}),
        f"{name}_shaft": pt.Shaft(speed=speed),
        f"{name}_valve": pt.AntiSurge(protects=[name], margin=valve[1]),
    }
    if valve[0] == "blow_off":
        units[f"{name}_sky"], back = pt.Product(), f"{name}_sky"
    else:
        units[f"{name}_cooler"] = pt.Cooler(outlet_temperature=feed.temperature)
        back = f"{name}_cooler -> {name}"
    return units, [name], [f"{name} -> {name}_valve -> {back}"], f"{name}_shaft.speed"


def header_station(rng):
    """The train, its gas, the results that it must give, and the overrides of another load."""
    name = rng.choice(list(GASES))
    gas, pressures = GASES[name]
    feed = pt.Feed(**gas, pressure=1e5 * rng.uniform(*pressures), temperature=rng.uniform(285, 306))
    ratio = rng.uniform(1.4, 2.0) if name == "natural gas" or rng.random() < 0.5 else rng.uniform(2, 6)
    margin, rule = rng.uniform(0.06, 0.12), rng.choice(["margins", "margins", "margins", "flows"])
    size = feed.suction_state().density * rng.uniform(3, 15)
    units = {"inlet": feed, "suction": pt.Header(), "discharge": pt.Header()}
    chains, specs, capacity = ["inlet -> suction", "discharge -> outlet"], [], 0.0
    for number in range(rng.randint(2, 4)):
        machine, flow = f"M{number}", size * (rng.uniform(0.6, 1.4) if rule == "margins" else 1.0)
        valve = "blow_off" if "air" in name and rng.random() < 0.4 else "recycle", margin
        build = _mapped if ratio < 2 and rng.random() < 0.5 else _datasheet
        own, line, loops, control = build(rng, machine, feed, flow, ratio, valve)
        if rule == "flows" or rng.random() < 0.6:
            own[f"{machine}_check"] = pt.CheckValve()
            line.append(f"{machine}_check")
        units |= own
        chains += [" -> ".join(["suction", *line, "discharge"]), *loops]
        capacity += flow
        if not number:
            specs.append(pt.Spec(control, "discharge.pressure", ratio * feed.pressure))
        else:
            tied = "{}.surge_margin" if rule == "margins" else "{}_check.outlet.mass_flow"
            specs.append(pt.Spec(control, tied.format(machine), equals=tied.format("M0")))
    # Condensate takes up to 3 % of a rated flow of humid air.
    demand, other = (0.96 * capacity * rng.uniform(*LOADS) for _ in range(2))
    units["outlet"] = pt.Product(flow=demand)
    rng.shuffle(chains)
    known = {"discharge.pressure": ratio * feed.pressure, "outlet.mass_flow": demand}
    return pt.Flowsheet(units, chains, specs), name, known, {"outlet.flow": other}
