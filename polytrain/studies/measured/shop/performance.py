"""A machine at one operating point, tested or converted, and its results by path."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.compressor import isentropic_results
from polytrain.kit.stream import Stream
from polytrain.properties import State, at_pt
from polytrain.studies.measured.heads import Values
from polytrain.studies.measured.shop.inputs import STATE_READINGS, Section, ShopTest
from polytrain.studies.measured.shop.leaks import Leak, Leakage

_QUANTITIES = {
    **STATE_READINGS,
    **dict.fromkeys(("polytropic_head", "rotor.polytropic_head", "isentropic_head"), q.SPECIFIC_ENERGY),
    **dict.fromkeys(("power", "shaft_power", "measured_shaft_power", "heat_loss"), q.POWER),
    **dict.fromkeys(("inlet.mass_flow", "outlet.mass_flow", "rotor.mass_flow"), q.MASS_FLOW),
    **dict.fromkeys(("suction_flow", "delivered_flow", "drum_leakage", "condensate"), q.MASS_FLOW),
    **dict.fromkeys(("inlet.volume_flow", "rotor.volume_flow", "volume_flow"), q.VOLUME_FLOW),
    **dict.fromkeys(("mass_flow", "seal_loss", "side_flow"), q.MASS_FLOW),
    **dict.fromkeys(("rotor.temperature", "rotor.outlet_temperature"), q.TEMPERATURE),
    "discharge_pressure": q.PRESSURE,
    "speed": q.SPEED,
}


def quantity_of(path: str) -> q.Quantity:
    """The quantity of a point's result, such as K1.rotor.polytropic_head or total.power."""
    return _QUANTITIES.get(path.partition(".")[2], q.RATIO)


class SectionPoint(NamedTuple):
    """The flanges of a section, and its rotor's two ends, inside the leaks and the seal gas."""

    speed: float
    inlet: Stream
    rotor: Stream
    rotor_exit: State
    outlet: Stream
    head: float
    rotor_head: float
    heat_loss: float
    condensate: float  # removed ahead of it
    side_flow: float  # added ahead of it
    drum_leakage: float = 0.0  # these two repeat its own among the point's leaks
    seal_loss: float = 0.0

    @property
    def power(self) -> float:
        return self.rotor.mass_flow * (self.rotor_exit.enthalpy - self.rotor.state.enthalpy) + self.heat_loss

    @property
    def efficiency(self) -> float:
        rise = self.outlet.state.enthalpy - self.inlet.state.enthalpy
        return self.head / (rise + self.heat_loss / self.inlet.mass_flow)

    @property
    def rotor_efficiency(self) -> float:
        return self.rotor.mass_flow * self.rotor_head / self.power


class TrainPoint(NamedTuple):
    """The sections that a point tests, which in a separate run need not be all."""

    speed: float
    sections: Mapping[str, SectionPoint]
    mechanical_loss: float
    leaks: Mapping[Leak, Leakage]

    @property
    def first(self) -> SectionPoint:
        return next(iter(self.sections.values()))

    @property
    def last(self) -> SectionPoint:
        return next(reversed(list(self.sections.values())))


def train_point(
    speed: float, sections: Mapping[str, SectionPoint], mechanical_loss: float, leaks: Mapping[Leak, Leakage]
) -> TrainPoint:
    """Return a point whose sections know their own balance line and seal loss."""
    flows = {leak.result: leakage.flow for leak, leakage in leaks.items()}
    own = {
        name: section._replace(
            drum_leakage=flows.get(f"{name}.drum_leakage", 0.0), seal_loss=flows.get(f"{name}.seal_loss", 0.0)
        )
        for name, section in sections.items()
    }
    return TrainPoint(speed, own, mechanical_loss, leaks)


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
        "volume_ratio": point.rotor_exit.density / rotor.state.density,
        "polytropic_head": point.head,
        "polytropic_efficiency": point.efficiency,
        "power": point.power,
        "heat_loss": point.heat_loss,
        "drum_leakage": point.drum_leakage,
        "condensate": point.condensate,
        "side_flow": point.side_flow,
        **{f"rotor.{key}": getattr(rotor, key) for key in ("temperature", "mass_flow", "volume_flow")},
        "rotor.outlet_temperature": point.rotor_exit.temperature,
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


def _train_values(test: ShopTest, point: TrainPoint) -> Values:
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
    return total


def point_values(test: ShopTest, point: TrainPoint, in_series: bool = True) -> Values:
    """Every result of a point, by path. Sections that are not `in_series` have no common flow or ratio."""
    total = _train_values(test, point) if in_series else {"speed": point.speed}
    if not in_series and len(point.sections) == len(test.sections):
        power = sum(section.power for section in point.sections.values())
        total |= {"power": power, "shaft_power": power / test.mechanical_efficiency + point.mechanical_loss}
    parts = {name: _section_values(test.sections[name], section) for name, section in point.sections.items()}
    values = {
        f"{name}.{key}": float(value)
        for name, values in (parts | {"total": total}).items()
        for key, value in values.items()
    }
    values |= {leak.result: float(leakage.flow) for leak, leakage in point.leaks.items()}
    return {path: value for path, value in values.items() if not math.isnan(value)}
