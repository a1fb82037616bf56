"""A stage whose efficiency is given: every static state lies on one polytrope (Zhong 2015)."""

from math import atan2, hypot, pi, sin, sqrt
from typing import Final

from polytrain.correlations.passages import diffuser_inlet_angle, vaneless_exit_angle
from polytrain.numerics.searching import fixed_point
from polytrain.units.centrifugal.point import (
    LEAST_HEAD_COEFFICIENT,
    NO_HEAD,
    Conditions,
    MeanLinePoint,
    Station,
)

_FIRST_STATIC_RISE: Final = 0.42  # of u2², to start the exit density from; assumed


def rate(at: Conditions, efficiency: float, parasitic: float | None, flow: float) -> MeanLinePoint:
    """The point at a mass flow. `parasitic` replaces leakage plus disc friction over blade work."""
    wheel, gas, u2 = at.wheel, at.gas, at.tip_speed
    eye_velocity, inlet_swirl, eye_load = at.eye(at.total, flow)
    in_eye = gas.state(-(eye_velocity**2) / 2, 0.0)
    eye_density = in_eye.density
    entering = eye_velocity * wheel.eye_area / wheel.inlet_area
    inlet_velocity = hypot(entering, at.inlet_speed - inlet_swirl)
    tip_velocity = hypot(entering, at.omega * wheel.tip_inlet_diameter / 2 - inlet_swirl)
    friction = (
        at.pipe_friction(eye_density, inlet_velocity, wheel.hydraulic_diameter)
        if wheel.slip_model == "aungier"
        else 0.0
    )
    # Towards no flow, leakage and friction stop growing per kilogram.
    bearing_flow = sqrt(hypot(flow * flow, at.least_flow**2))
    least_work, sound = LEAST_HEAD_COEFFICIENT * u2 * u2, sqrt(at.total.sound_speed_squared)
    radial = swirl = euler = blade_work = leakage = disc = 0.0
    tip = at.total

    def improve(density: float) -> float:
        nonlocal radial, swirl, euler, blade_work, leakage, disc, tip
        radial = min(flow / (density * wheel.exit_area), sound)
        swirl = at.exit_swirl(radial, density, inlet_velocity, eye_density, friction, tip_velocity)[0]
        euler = u2 * swirl - at.inlet_speed * inlet_swirl
        blade_work = max(euler, least_work / 2)
        leakage = blade_work * at.leakage(density) / bearing_flow
        disc = at.disc_power(density) / bearing_flow
        if parasitic is not None:
            share = leakage / (leakage + disc) if leakage else 0.0
            leakage, disc = share * parasitic * blade_work, (1 - share) * parasitic * blade_work
        tip = gas.on_polytrope(blade_work + leakage + disc - (radial**2 + swirl**2) / 2, efficiency)
        return tip.density

    at.settle_exit("exit", flow, improve, gas.on_polytrope(_FIRST_STATIC_RISE * u2 * u2, efficiency).density)
    work, angle = blade_work + leakage + disc, atan2(radial, swirl)
    capacity = gas.critical_flux(gas.on_polytrope(work, efficiency))
    throat = wheel.open_throat(tip_velocity / sqrt(in_eye.sound_speed_squared))
    loads = {
        "eye": eye_load,
        "impeller": flow / (throat * gas.critical_flux(at.relative_total(inlet_swirl, 0.0))),
        "impeller exit": at.exit_load(radial, tip),
        NO_HEAD: 1 + (least_work - euler) / (u2 * u2),
    }
    machine = at.machine
    if machine.inlet_area:
        loads["inlet"] = flow / (machine.inlet_area * gas.critical_flux(at.total))
    if machine.diffuser.vanes:
        loads[machine.diffuser.name] = flow / (machine.diffuser.throat_area * capacity)
    else:
        loads[machine.diffuser.name] = flow / (
            min(machine.diffuser.inlet_ring, machine.diffuser.exit_ring) * capacity
        )
    if machine.return_channel:
        narrowest = min(machine.return_channel.inlet_area, machine.return_channel.exit_area)
        loads["return channel"] = flow / (narrowest * capacity)
    if machine.outlet_area:
        loads["outlet"] = flow / (machine.outlet_area * capacity)
    exit_station = Station(tip, hypot(radial, swirl), angle)
    stations = _Stations(at, efficiency, flow, inlet_swirl, work, exit_station, swirl)
    return MeanLinePoint(
        blade_work,
        leakage,
        disc,
        work,
        efficiency,
        eye_velocity,
        stations.eye,
        exit_station,
        loads,
        stations.all,
    )


class _Stations:
    """The states round a known impeller exit, worked out when asked for."""

    def __init__(
        self,
        at: Conditions,
        efficiency: float,
        flow: float,
        inlet_swirl: float,
        work: float,
        tip: Station,
        swirl: float,
    ):
        self._at, self._efficiency, self._flow = at, efficiency, flow
        self._inlet_swirl, self._work, self._tip, self._swirl = inlet_swirl, work, tip, swirl

    def _station(self, enthalpy: float, area: float, swirl: float = 0.0) -> Station:
        gas, efficiency, flow = self._at.gas, self._efficiency, self._flow
        total = gas.on_polytrope(enthalpy, efficiency)
        limit = max(sqrt(total.sound_speed_squared), self._tip.velocity if enthalpy else 0.0)

        def through(density: float) -> float:
            velocity = min(flow / (density * area), limit)
            return gas.on_polytrope(enthalpy - (velocity * velocity + swirl * swirl) / 2, efficiency).density

        velocity = min(flow / (area * fixed_point(through, total.density)[0]), limit)
        state = gas.on_polytrope(enthalpy - (velocity**2 + swirl**2) / 2, efficiency)
        return Station(state, hypot(velocity, swirl), atan2(velocity, swirl))

    def eye(self) -> Station:
        wheel = self._at.wheel
        return self._station(
            0.0, wheel.eye_area, self._inlet_swirl * wheel.inlet_diameter / wheel.eye_mean_diameter
        )

    def all(self) -> dict[str, Station]:
        machine, wheel = self._at.machine, self._at.wheel
        found = {"inlet": self._station(0.0, machine.inlet_area)} if machine.inlet_area else {}
        found["eye"] = self.eye()
        found["blade_inlet"] = self._station(0.0, wheel.inlet_area * wheel.inlet_open, self._inlet_swirl)
        found["impeller_exit"] = self._tip
        if not machine.diffuser.vanes:
            free_swirl = self._swirl * wheel.diameter / machine.diffuser.inlet_diameter
            found["diffuser_inlet"] = self._station(self._work, machine.diffuser.inlet_ring, free_swirl)
        for name, (area, angle) in _stator_sections(self._at, self._tip.angle).items():
            found[name] = self._station(self._work, area)
            found[name].angle = angle
        return found


def _stator_sections(at: Conditions, impeller_angle: float) -> dict[str, tuple[float, float]]:
    """Each station behind the impeller, with its area normal to the flow and its flow angle."""
    diffuser, channel = at.machine.diffuser, at.machine.return_channel
    sections = {}
    if diffuser.vanes:
        angle = diffuser_inlet_angle(impeller_angle, diffuser.inlet_width / diffuser.impeller_width)
        sections["diffuser_inlet"] = diffuser.inlet_ring * sin(angle), angle
        sections["diffuser_throat"] = diffuser.throat_area, diffuser.inlet_angle
        sections["diffuser_exit"] = diffuser.exit_area, diffuser.exit_angle
    else:
        angle = vaneless_exit_angle(impeller_angle, diffuser.exit_width / diffuser.impeller_width)
        sections["diffuser_exit"] = diffuser.exit_ring * sin(angle), angle
    if channel:
        sections["return_inlet"] = channel.inlet_area, channel.inlet_angle
        sections["return_exit"] = channel.exit_area, pi / 2
    if at.machine.outlet_area:
        sections["outlet"] = at.machine.outlet_area, pi / 2
    return sections
