"""A cylinder of ideal gas with orifices for valves, stepped through its turn without polytrain."""

import math
from typing import NamedTuple

K, GAS_CONSTANT = 1.4, 287.05


class Turn(NamedTuple):
    angles: list  # degrees from the outer dead centre
    volumes: list
    pressures: list
    power: float  # from the enthalpy that leaves less that which enters, not from p dV
    drawn: float  # kg a turn


def simulated(area, stroke, clearance, crank_ratio, speed, low, high, valves, end="head", steps=7200):
    """The third turn, without heat flow. `valves` are the suction and discharge areas over the piston's."""
    crank, rod = stroke / 2, stroke / 2 / crank_ratio

    def volume(step):
        angle = 2 * math.pi * step / steps
        way = crank + rod - crank * math.cos(angle) - math.sqrt(rod**2 - (crank * math.sin(angle)) ** 2)
        return area * (clearance * stroke + (way if end == "head" else stroke - way))

    time, cold, heat = 60 / speed / steps, 293.0, K * GAS_CONSTANT / (K - 1)
    pressure = high if end == "head" else low
    mass = pressure * volume(0) / GAS_CONSTANT / (cold * (pressure / low) ** (1 - 1 / K))
    for _ in range(3):
        pressures, energy, drawn = [], 0.0, 0.0
        for step in range(steps):
            pressures.append(pressure)
            space = volume(step + 1)
            pressure *= (volume(step) / space) ** K
            flow, temperature = 0.0, cold
            if pressure < low:
                flow = valves[0] * area * math.sqrt(2 * low / GAS_CONSTANT / cold * (low - pressure))
            elif pressure > high:
                temperature = pressure * space / mass / GAS_CONSTANT
                flow = -valves[1] * area * math.sqrt(2 * mass / space * (pressure - high))
            pressure += (K - 1) * flow * time * heat * temperature / space
            mass, drawn = mass + flow * time, drawn + max(flow, 0) * time
            energy -= flow * time * heat * temperature
    angles = [360 * step / steps for step in range(steps)]
    return Turn(angles, list(map(volume, range(steps))), pressures, energy * speed / 60, drawn)
