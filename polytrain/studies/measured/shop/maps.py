"""A tested machine as a train of `mapped` units."""

import math
from typing import Any

from polytrain.correlations.labyrinth import INTERLOCKING, labyrinth_flux
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.cavities import ring_area
from polytrain.kit.roles import Unit
from polytrain.properties.methods import polytropic_head
from polytrain.studies.measured.shop.curves import speed_lines
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.leaks import INLET, OUTLET, Flange
from polytrain.studies.measured.shop.performance import SectionPoint, TrainPoint
from polytrain.studies.measured.shop.study import ShopResult
from polytrain.units.cooler import Cooler
from polytrain.units.feed import Feed
from polytrain.units.labyrinth import Labyrinth
from polytrain.units.mapped.measured import MapPoint
from polytrain.units.mapped.unit import Mapped
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft

_TEETH, _DIAMETER = 35, 0.3  # of a seal that stands for a leak; only its area counts, as it hardly chokes


def _map_point(point: SectionPoint, at_rotor: bool) -> MapPoint:
    """Values on the integrated path, which is the one that a mapped unit follows."""
    inlet, discharge = (point.rotor, point.rotor_exit) if at_rotor else (point.inlet, point.outlet.state)
    per_head = point.rotor_efficiency / point.rotor_head if at_rotor else point.efficiency / point.head
    head = polytropic_head(inlet.state, discharge)
    return MapPoint(inlet.state, point.speed, inlet.mass_flow, head, per_head * head)


def _seals(test: ShopTest, point: TrainPoint) -> tuple[dict[str, Unit], list[str]]:
    """Return a labyrinth that passes each leak of a point, and their connections."""
    units, chains = dict[str, Unit](), []
    states = {Flange(name, INLET): s.inlet.state for name, s in point.sections.items()}
    states |= {Flange(name, OUTLET): s.outlet.state for name, s in point.sections.items()}
    for leak, (flow, _) in point.leaks.items():
        name, high = leak.reading.removesuffix("flow").replace(".", "_").rstrip("_"), states[leak.source]
        low = states[leak.target].pressure if leak.target else test.ambient.pressure
        if flow and low < high.pressure:
            flux = labyrinth_flux(high.pressure, high.density, low, _TEETH, high.isentropic_exponent)[0]
            gap = flow / flux / ring_area(_DIAMETER, 1.0, INTERLOCKING)
            wider = max(
                1.0, math.sqrt(20 * gap / _DIAMETER)
            )  # a labyrinth's gap is a small part of its diameter
            units[name] = Labyrinth(diameter=_DIAMETER * wider, clearance=gap / wider, teeth=_TEETH)
            units |= {} if leak.target else {f"{name}_vent": Product()}
            chains.append(f"{leak.source} -> {name} -> {leak.target or f'{name}_vent'}")
    return units, chains


def mapped_train(result: ShopResult) -> Flowsheet:
    """The sections on their tested curves, with coolers between them, set to a middle test point.

    The curves are those of the flanges, unless gas leaks from one section to another. They are then those of
    the rotors, and each leak is a labyrinth.
    """
    test = result.test
    if test.separate_runs:
        raise InputError("separate runs are not written as a train; map each section from a file of its own")
    states = {index: point.state for index, point in enumerate(result.points) if point.state}
    lines = speed_lines(test, states)
    if any(len(line.points) < 2 for line in lines):
        raise InputError("a map needs at least two good points at each speed")
    at = sorted(lines[-1].points.values(), key=lambda point: point.first.inlet.volume_flow)
    middle = at[len(at) // 2]
    if any(section.side_flow for section in middle.sections.values()):
        raise InputError("a machine with side streams is not written as a train; map each section on its own")
    suction = middle.first.inlet
    prefix = "train_" if {"inlet", "outlet", "main"} & set(test.sections) else ""
    drive = f"{prefix}main"
    shafts: dict[str, Unit] = {
        drive: Shaft(
            speed=middle.speed,
            mechanical_efficiency=test.mechanical_efficiency,
            mechanical_loss=middle.mechanical_loss,
        )
    }
    feed = {"gas": suction.gas, "pressure": suction.pressure, "temperature": suction.temperature}
    units: dict[str, Unit] = {f"{prefix}inlet": Feed(**feed, flow=suction.mass_flow)}
    ahead, at_rotor = None, any(leak.target and leak.gain(leak.source.section) for leak in middle.leaks)
    for name, section in middle.sections.items():
        if ahead is not None:
            units[f"{name}_cooler"] = _cooler(ahead, section)
        shaft = drive if section.speed == middle.speed else f"{name}_shaft"
        shafts.setdefault(shaft, Shaft(driven_by=drive, gear_ratio=section.speed / middle.speed))
        with InputError.placed(f"the map of {name}"):
            units[name] = _mapped(test, name, [list(line.points.values()) for line in lines], shaft, at_rotor)
        ahead = section
    units[f"{prefix}outlet"] = Product()
    title = f"{test.title or 'Shop test'}: the tested curves"
    seals, chains = _seals(test, middle) if at_rotor else ({}, [])
    if taken := seals.keys() & (shafts | units):
        raise InputError(f"the map needs the name {min(taken)!r} for another unit; rename the leak")
    return Flowsheet(shafts | units | seals, [" -> ".join(units), *chains], ambient=test.ambient, title=title)


def _mapped(test: ShopTest, name: str, lines: list[list[TrainPoint]], shaft: str, at_rotor: bool) -> Mapped:
    points = []
    for line in lines:
        tested = [_map_point(point.sections[name], at_rotor) for point in line]
        mach = sum(point.speed / point.suction.speed_of_sound for point in tested) / len(tested)
        for point in tested:  # the fan laws bring each point to its line's Mach number
            scale = mach * point.suction.speed_of_sound / point.speed
            head = point.polytropic_head * scale**2
            points.append(
                point._replace(
                    speed=point.speed * scale, mass_flow=point.mass_flow * scale, polytropic_head=head
                )
            )
    section, inputs = test.sections[name], dict[str, Any](shaft=shaft)
    corrected = test.guarantee is not None and test.guarantee.reynolds_correction != "none"
    if corrected:
        sizes = {"tip_diameter": section.diameter, "exit_width": section.exit_width}
        inputs["reynolds"] = sizes | {"roughness": section.roughness}
    return Mapped.from_points(points, **inputs)


def _cooler(ahead: SectionPoint, section: SectionPoint) -> Cooler:
    return Cooler(
        outlet_temperature=section.inlet.temperature,
        pressure_drop=max(ahead.outlet.pressure - section.inlet.pressure, 0.0),
        reference_flow=ahead.outlet.mass_flow,
        reference_density=ahead.outlet.state.density,
    )
