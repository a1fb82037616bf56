"""A tested machine as a train of `mapped` units."""

from typing import Any

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Unit
from polytrain.properties.methods import polytropic_head
from polytrain.studies.measured.shop.curves import speed_lines
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.performance import SectionPoint, TrainPoint
from polytrain.studies.measured.shop.study import ShopResult
from polytrain.units.cooler import Cooler
from polytrain.units.feed import Feed
from polytrain.units.mapped.measured import MapPoint
from polytrain.units.mapped.unit import Mapped
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft


def _map_point(point: SectionPoint) -> MapPoint:
    """Flange values on the integrated path, which is the one that a mapped unit follows."""
    head = polytropic_head(point.inlet.state, point.outlet.state)
    efficiency = point.efficiency * head / point.head
    return MapPoint(point.inlet.state, point.speed, point.inlet.mass_flow, head, efficiency)


def mapped_train(result: ShopResult) -> Flowsheet:
    """The sections on their tested curves, with coolers between them, set to a middle test point."""
    test = result.test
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
    ahead = None
    for name, section in middle.sections.items():
        if ahead is not None:
            units[f"{name}_cooler"] = _cooler(ahead, section)
        shaft = drive if section.speed == middle.speed else f"{name}_shaft"
        shafts.setdefault(shaft, Shaft(driven_by=drive, gear_ratio=section.speed / middle.speed))
        with InputError.placed(f"the map of {name}"):
            units[name] = _mapped(test, name, [list(line.points.values()) for line in lines], shaft)
        ahead = section
    units[f"{prefix}outlet"] = Product()
    title = f"{test.title or 'Shop test'}: the tested curves"
    return Flowsheet(shafts | units, [" -> ".join(units)], ambient=test.ambient, title=title)


def _mapped(test: ShopTest, name: str, lines: list[list[TrainPoint]], shaft: str) -> Mapped:
    points = []
    for line in lines:
        tested = [_map_point(point.sections[name]) for point in line]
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
