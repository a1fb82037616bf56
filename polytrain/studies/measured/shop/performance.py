"""A machine at one operating point, tested or converted, and its results by path."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.compressor import isentropic_results
from polytrain.kit.stream import Stream
from polytrain.properties import State, at_ph, at_pt
from polytrain.studies.measured.heads import Values
from polytrain.studies.measured.shop.inputs import STATE_READINGS, Section, ShopTest

_QUANTITIES = {
    **STATE_READINGS,
    **dict.fromkeys(("polytropic_head", "rotor.polytropic_head", "isentropic_head"), q.SPECIFIC_ENERGY),
    **dict.fromkeys(("power", "shaft_power", "measured_shaft_power", "heat_loss"), q.POWER),
    **dict.fromkeys(("inlet.mass_flow", "outlet.mass_flow", "rotor.mass_flow"), q.MASS_FLOW),
    **dict.fromkeys(("suction_flow", "delivered_flow", "drum_leakage", "condensate"), q.MASS_FLOW),
    **dict.fromkeys(("inlet.volume_flow", "rotor.volume_flow", "volume_flow"), q.VOLUME_FLOW),
    "rotor.temperature": q.TEMPERATURE,
    "discharge_pressure": q.PRESSURE,
    "speed": q.SPEED,
}


def quantity_of(path: str) -> q.Quantity:
    """The quantity of a point's result, such as K1.rotor.polytropic_head or total.power."""
    return _QUANTITIES.get(path.partition(".")[2], q.RATIO)


class SectionPoint(NamedTuple):
    """The flanges of a section, and its rotor's inlet, where balance-line and seal gas have mixed in."""

    speed: float
    inlet: Stream
    rotor: Stream
    outlet: Stream
    head: float
    rotor_head: float
    heat_loss: float
    drum_leakage: float
    seal_loss: float
    condensate: float  # removed ahead of it
    side_flow: float  # added ahead of it

    @property
    def power(self) -> float:
        return (
            self.rotor.mass_flow * (self.outlet.state.enthalpy - self.rotor.state.enthalpy) + self.heat_loss
        )

    @property
    def efficiency(self) -> float:
        rise = self.outlet.state.enthalpy - self.inlet.state.enthalpy
        return self.head / (rise + self.heat_loss / self.inlet.mass_flow)

    @property
    def rotor_efficiency(self) -> float:
        return self.rotor.mass_flow * self.rotor_head / self.power


class TrainPoint(NamedTuple):
    speed: float
    sections: Mapping[str, SectionPoint]
    mechanical_loss: float

    @property
    def first(self) -> SectionPoint:
        return next(iter(self.sections.values()))

    @property
    def last(self) -> SectionPoint:
        return next(reversed(list(self.sections.values())))


def rotor_inlet(inlet: Stream, joining: Iterable[Stream]) -> Stream:
    """The flange's stream mixed with those that join it inside the casing, counted as the same gas."""
    streams = [inlet] + [
        s if s.gas == inlet.gas else Stream(at_pt(inlet.gas, s.pressure, s.temperature), s.mass_flow)
        for s in joining
        if s.mass_flow
    ]
    if len(streams) == 1:
        return inlet
    flow = sum(stream.mass_flow for stream in streams)
    enthalpy = sum(stream.enthalpy_flow for stream in streams) / flow
    return Stream(at_ph(inlet.state, inlet.pressure, enthalpy), flow)


def tip_speed(section: Section, speed: float) -> float | None:
    return None if section.diameter is None else math.pi * section.diameter * speed / 60


def similarity_numbers(section: Section, speed: float, suction: State) -> Values:
    """The machine Mach and Reynolds numbers, as far as the dimensions are known."""
    tip = tip_speed(section, speed)
    if tip is None:
        return {}
    numbers = {"mach_number": tip / suction.speed_of_sound}
    if section.exit_width is not None:
        numbers["reynolds_number"] = tip * section.exit_width * suction.density / suction.viscosity
    return numbers


def _section_values(section: Section, point: SectionPoint) -> Values:
    inlet, rotor, outlet = point.inlet, point.rotor, point.outlet
    values = {
        "speed": point.speed,
        **{
            f"{port}.{key}": getattr(stream, key)
            for port, stream in (("inlet", inlet), ("outlet", outlet))
            for key in ("pressure", "temperature", "mass_flow")
        },
        "inlet.volume_flow": inlet.volume_flow,
        "pressure_ratio": outlet.pressure / inlet.pressure,
        "volume_ratio": outlet.state.density / rotor.state.density,
        "polytropic_head": point.head,
        "polytropic_efficiency": point.efficiency,
        "power": point.power,
        "heat_loss": point.heat_loss,
        "drum_leakage": point.drum_leakage,
        "condensate": point.condensate,
        **{f"rotor.{key}": getattr(rotor, key) for key in ("temperature", "mass_flow", "volume_flow")},
        "rotor.polytropic_head": point.rotor_head,
        "rotor.polytropic_efficiency": point.rotor_efficiency,
        **similarity_numbers(section, point.speed, rotor.state),
    }
    if head := isentropic_results(inlet.state, outlet.state).get("isentropic_head"):
        values |= {"isentropic_head": head, "isentropic_efficiency": head * point.efficiency / point.head}
    if section.diameter and (tip := tip_speed(section, point.speed)):
        values["flow_coefficient"] = rotor.volume_flow / (math.pi / 4 * section.diameter**2 * tip)
        values["head_coefficient"] = point.rotor_head / tip**2
    return values


def isothermal_work(suction: State, delivered: State) -> float | None:
    """∫ v dp of the delivered gas at the suction's temperature; None if that isotherm meets liquid."""
    try:
        low, high = (at_pt(delivered.gas, s.pressure, suction.temperature) for s in (suction, delivered))
    except SolveError:
        return None
    return high.enthalpy - low.enthalpy - suction.temperature * (high.entropy - low.entropy)


def point_values(test: ShopTest, point: TrainPoint) -> Values:
    """Every result of a point, by path."""
    inlet, outlet, sections = point.first.inlet, point.last.outlet, point.sections.values()
    power = sum(section.power for section in sections)
    total = {
        "speed": point.speed,
        "suction_flow": inlet.mass_flow,
        "volume_flow": inlet.volume_flow,
        "delivered_flow": outlet.mass_flow,
        "discharge_pressure": outlet.pressure,
        "pressure_ratio": outlet.pressure / inlet.pressure,
        "polytropic_head": sum(section.head for section in sections),
        "polytropic_efficiency": sum(s.inlet.mass_flow * s.head for s in sections)
        / sum(s.inlet.mass_flow * s.head / s.efficiency for s in sections),
        "power": power,
        "shaft_power": power / test.mechanical_efficiency + point.mechanical_loss,
    }
    if not any(s.side_flow for s in sections) and (work := isothermal_work(inlet.state, outlet.state)):
        total["isothermal_efficiency"] = outlet.mass_flow * work / power
    parts = {name: _section_values(test.sections[name], section) for name, section in point.sections.items()}
    return {
        f"{name}.{key}": float(value)
        for name, values in (parts | {"total": total}).items()
        for key, value in values.items()
    }
