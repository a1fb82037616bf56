"""Rotors from wheels whose states are made up, with no flowsheet around them."""

from polytrain import Labyrinth, Product, Shaft
from polytrain.flowsheet.graph.connections import Port
from polytrain.flowsheet.graph.rotors import plan_rotors
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.kit.roles import Cavities, MountedWheel, Mounting, Outcome
from polytrain.kit.stream import Stream
from polytrain.properties import PerfectGas, at_pt

AIR = PerfectGas(287.0, 1.4)


class Wheel(MountedWheel):
    def mounting(self):
        return self.__dict__["at"]


def rotor_of(wheels, pressures, seals=(), ambient=101325.0, half_speed=False, order=()):
    """`wheels` are (faces, direction) by name; `seals` (name, diameter, start, end, flow), or with a unit."""
    units = {"main": Shaft(order=order)}
    for name, (_, direction) in wheels.items():
        units[name] = Wheel()
        units[name].__dict__["at"] = Mounting(direction, False, 1)
    points = {Port(*path.split(".")): Stream(at_pt(AIR, p, 320.0), 1.0) for path, p in pressures.items()}
    units |= {point.unit: Product() for point in points if point.unit not in units}
    for name, size, *_ in seals:
        units[name] = (
            Labyrinth(diameter=size, clearance=1e-4, teeth=5, shaft="main")
            if isinstance(size, float)
            else size
        )
    passages = {name: tuple(Port(*end.split(".")) for end in ends) for name, _, *ends, _ in seals}
    plan = plan_rotors(units, list(wheels), {"main": [*wheels, *passages]}, {}, passages)["main"]
    outcomes = {name: Outcome((), {}, cavity=faces) for name, (faces, _) in wheels.items()}
    flows = {name: flow for name, *_, flow in seals}
    return Rotor(plan, Cavities(half_speed, 3e-4, 5), units, outcomes, points, flows, ambient)


def net(rotor):
    impellers, drums, steps = rotor.thrust()
    return impellers - drums + steps
