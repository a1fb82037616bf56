"""Compressors of every type, each sized to work at a given suction and flow."""

import math

from polytrain import Ambient, Axial, Centrifugal, Mapped, Reciprocating, Stage
from polytrain.kit.roles import Context
from polytrain.units.reciprocating.cycle import run_cycle


def _reference(inlet):
    return {"gas": inlet.gas, "pressure": inlet.pressure, "temperature": inlet.temperature}


def _head(inlet, ratio):
    """Roughly the head for a pressure ratio; dense gas stiffens, so it is measured by sound speed too."""
    return min(
        1.1 * inlet.pressure / inlet.state.density * math.log(ratio), 0.8 * inlet.state.speed_of_sound**2
    )


def stage(rng, inlet, ratio):
    rise = rng.choice(
        [{"pressure_ratio": ratio}, {"outlet_pressure": ratio * inlet.pressure}]
        + [{f"{kind}_head": _head(inlet, ratio)} for kind in ("polytropic", "isentropic")]
    )
    kind = rng.choice(["polytropic", "isentropic"])
    return Stage(**rise, **{f"{kind}_efficiency": rng.uniform(0.65, 0.88)}), None


def centrifugal(rng, inlet, ratio):
    tip_speed = min(math.sqrt(_head(inlet, ratio) / 0.52), 0.85 * inlet.state.speed_of_sound, 420.0)
    width, inducer = rng.uniform(0.03, 0.06), rng.random() < 0.4
    shape = {"exit_angle": rng.uniform(40, 65), "blades": rng.randint(15, 21), "inducer": inducer}
    shape |= {"inlet_angle": rng.uniform(28, 34), "shrouded": not inducer or rng.random() < 0.5}
    inputs = {"polytropic_efficiency": rng.uniform(0.75, 0.86)} if rng.random() < 0.5 else {}
    inputs |= {"return_channel": {}} if rng.random() < 0.3 else {}
    load, diameter = rng.uniform(0.9, 1.0), 0.5
    for _ in range(3):
        sizes = {"diameter": 1, "exit_width": width, "eye_diameter": 0.38 + 3 * width, "hub_diameter": 0.25}
        impeller = shape | {key: share * diameter for key, share in sizes.items()}
        unit, speed = Centrifugal(impeller=impeller, **inputs), 60 * tip_speed / (math.pi * diameter)
        diameter *= math.sqrt(
            inlet.mass_flow / load / unit.nominal_flow(inlet.state, Context(Ambient(), speed))
        )
    return unit, speed


def _lines(best):
    """Speed, flow and head as shares of the design point's, and the efficiency."""
    for speed in (0.7, 0.85, 1.0, 1.15):
        for flow in (0.72, 0.85, 1.0, 1.15, 1.3):
            head = 1 - 0.55 * (flow - 1) - 0.8 * (flow - 1) ** 2
            yield speed, flow * speed, head * speed**2, best - 0.9 * (flow - 1) ** 2


def mapped(rng, inlet, ratio):
    return mapped_through(inlet, inlet.volume_flow, _head(inlet, ratio), rng.uniform(0.75, 0.86))


def mapped_through(inlet, flow, head, efficiency):
    rows = [[9000 * n, share * flow, h * head, eta] for n, share, h, eta in _lines(efficiency)]
    curves = {"columns": ["speed [rpm]", "flow [m3/s]", "head [J/kg]", "efficiency"], "rows": rows}
    return Mapped(curves=curves, reference=_reference(inlet)), 9000.0


def axial(rng, inlet, ratio):
    lines = _lines(rng.uniform(0.75, 0.86))
    rows = [[100 * n, flow * inlet.mass_flow, ratio**head, eta] for n, flow, head, eta in lines]
    columns = ["corrected speed [%]", "corrected flow [kg/s]", "pressure ratio", "isentropic efficiency"]
    return Axial(
        curves={"columns": columns, "rows": rows}, reference=_reference(inlet), map_speed=6000
    ), 6000.0


def reciprocating(rng, inlet, ratio):
    """The bore is scaled until the cylinder takes the flow at this ratio."""
    speed, pressure, bore = rng.uniform(300, 600), ratio * inlet.pressure, 0.3
    inputs = {"action": rng.choice(["double", "single"]), "clearance": rng.uniform(0.08, 0.2), "stroke": 0.3}
    for _ in range(4):
        unit = Reciprocating(bore=bore, rod_diameter=0.15 * bore, **inputs)
        bore *= math.sqrt(inlet.mass_flow / run_cycle(unit, inlet.state, pressure, speed).capacity)
    return unit, speed
