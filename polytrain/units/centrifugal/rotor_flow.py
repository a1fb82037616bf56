"""The loss model's mean line from the suction flange to the impeller's tip."""

from math import atan2, hypot, sqrt
from typing import Final

from polytrain.correlations import impeller_losses as loss
from polytrain.correlations import zhang
from polytrain.correlations.local_gas import Local
from polytrain.correlations.stator_losses import guide_vane_recirculation, guide_vanes
from polytrain.units.centrifugal.point import (
    LEAST_HEAD_COEFFICIENT,
    TYPICAL_EFFICIENCY,
    Conditions,
    Station,
)
from polytrain.units.centrifugal.zhang_losses import Passage

_THROAT_RESERVE: Final = 0.005  # of the critical flux, at which velocity would rise with infinite slope


class MeanLine:
    """The gas at the last section reached, and what has happened to it on the way."""

    def __init__(self, at: Conditions, flow: float):
        self.at, self.flow, self.state = at, flow, at.total
        self.stations: dict[str, Station] = {}
        self.entropies: dict[str, float] = {}  # made by each loss of pressure
        self.loads: dict[str, float] = {}  # each passage's flow over its choking flow
        self.stall: dict[str, float] = {}  # each part's loading over that at which it stalls
        self.swirl_factor, self.loss_factor = at.factors(flow)  # an anchor's
        self.enthalpy = 0.0  # stagnation
        self.entropy = 0.0
        self.through = 0.0  # the meridional velocity
        self.swirl = 0.0

    def lose(self, name: str, energy: float, temperature: float = 0.0) -> None:
        made = self.loss_factor * energy / (temperature or self.state.temperature)
        self.entropies[name] = self.entropies.get(name, 0.0) + made
        self.entropy += made
        if self.entropy > self.at.most_entropy:
            self.entropy = self.at.most_entropy

    def load(self, part: str, load: float) -> float:
        if not self.loads.get(part, -1.0) >= load:
            self.loads[part] = max(load, 0.0)
        return load

    def cross(self, part: str, area: float, swirl: float = 0.0) -> float:
        """Move on to a section that the gas crosses with this swirl, and give its load."""
        gas, flux, enthalpy = self.at.gas, self.flow / area, self.enthalpy - swirl * swirl / 2
        total = gas.state(enthalpy, self.entropy)
        self.through, self.swirl = gas.velocity(total, flux), swirl
        self.state = gas.state(enthalpy - self.through * self.through / 2, self.entropy)
        return self.load(part, flux / gas.critical_flux(total))

    def throat_velocity(self, total: Local, load: float) -> float:
        """The velocity with which the passage behind a throat starts.

        Aungier takes the greater of this and the inlet's; this alone was chosen on the measured stages.
        """
        gas, load = self.at.gas, min(load, 1.0)
        return gas.velocity(total, load * (1 - _THROAT_RESERVE * load**4) * gas.critical_flux(total))

    def mark(self, name: str) -> None:
        self.stations[name] = Station(
            self.state, hypot(self.through, self.swirl), atan2(self.through, self.swirl)
        )


class Work:
    """What the impeller gives to each kilogram delivered."""

    def __init__(self) -> None:
        self.blade = self.leakage = self.disc = self.recirculation = 0.0
        self.mean_temperature = 0.0  # of the stage's polytrope
        self.lost: dict[str, float] | None = None  # the impeller's losses as enthalpies, by Zhang's set


def through_rotor(at: Conditions, flow: float, with_stations: bool = True) -> tuple[MeanLine, Work]:
    line, wheel = MeanLine(at, flow), at.wheel
    if with_stations and at.machine.inlet_area:
        line.cross("inlet", at.machine.inlet_area)
        line.mark("inlet")
    axial, swirl, load = at.eye(at.total, flow)
    line.lose("suction", at.machine.suction_loss * axial**2 / 2, at.total.temperature)
    throttling = at.machine.vane_loss * guide_vanes(axial, at.vane_angle)
    line.lose("guide_vanes", throttling, at.total.temperature)
    if at.prewhirl:
        _, swirl, load = at.eye(at.gas.state(0.0, line.entropy), flow)
    line.load("eye", load)
    if with_stations:
        line.cross("eye", wheel.eye_area, swirl * wheel.inlet_diameter / wheel.eye_mean_diameter)
        line.mark("eye")
        line.cross("impeller", wheel.inlet_area * wheel.inlet_open, swirl)
        line.mark("blade_inlet")
    line.cross("impeller", wheel.inlet_area, swirl)
    return line, _impeller(line, "exit" if with_stations else "exit at stall")


def _impeller(line: MeanLine, search: str) -> Work:
    at, flow = line.at, line.flow
    wheel, gas, u1, u2 = at.wheel, at.gas, at.inlet_speed, at.tip_speed
    inlet, c1m, c1u = line.state, line.through, line.swirl
    w1, w1_tip = hypot(c1m, u1 - c1u), hypot(c1m, u1 * wheel.tip_inlet_diameter / wheel.inlet_diameter - c1u)
    relative = at.relative_total(c1u, line.entropy)
    tip_mach = w1_tip / sqrt(inlet.sound_speed_squared)
    throat = at.impeller_throat * wheel.open_throat(tip_mach)
    load = line.load("impeller", flow / (throat * gas.critical_flux(relative)))
    w_throat = line.throat_velocity(relative, load)
    if wheel.inducer:
        least = loss.inducer_stall_angle(wheel.inlet_angle, tip_mach, wheel.stall_incidence)
        line.stall["impeller"] = least / atan2(c1m, u1 - c1u)
    else:
        line.stall["impeller"] = w1_tip / (loss.impeller_stall_ratio(tip_mach) * w_throat)
    paper = Passage(at, flow, inlet, c1m, c1u) if wheel.by_zhang else None
    if paper is None:
        turning = loss.incidence(w1, c1m, wheel.inlet_angle, wheel.inlet_open)
        line.lose("incidence", loss.entrance(w1, w_throat, turning))
        line.lose("impeller_choke", loss.near_choke(w1, load))
    else:
        line.lose("incidence", paper.incidence())

    sonic, mach = (
        sqrt(relative.sound_speed_squared / (1 + gas.stiffness / 2)),
        w1 / sqrt(inlet.sound_speed_squared),
    )
    straight = at.pipe_friction(inlet.density, w1, wheel.hydraulic_diameter)
    friction = straight + wheel.bend_friction
    width, eye_ratio = (wheel.inlet_width + wheel.exit_width) / 2, wheel.tip_inlet_diameter / wheel.diameter
    fastest, least_work = sqrt(at.total.sound_speed_squared), LEAST_HEAD_COEFFICIENT * u2 * u2 / 2
    work, backflow = Work(), at.machine.vane_loss * guide_vane_recirculation(u2, at.vane_angle)
    temperature = heating = rubbing = loading = shock = mixing = clearance = 0.0

    def improve(density: float) -> float:
        nonlocal temperature, heating, rubbing, loading, shock, mixing, clearance
        line.through = c2m = min(flow / (density * wheel.exit_area), fastest)
        swirl, crowding = at.exit_swirl(c2m, density, w_throat, inlet.density, straight, w1_tip)
        line.swirl = line.swirl_factor * swirl
        c2u, w2 = max(line.swirl, 0.0), hypot(c2m, u2 - line.swirl)
        work.blade = blade = max(u2 * line.swirl - u1 * c1u, least_work)
        across = loss.loading_velocity(blade, at.omega, wheel.blades, wheel.blade_length)
        peak = (w1 + w2 + across) / 2
        if paper is None:
            slenderness = wheel.blade_length / wheel.hydraulic_diameter
            rubbing = loss.skin_friction(friction, slenderness, w_throat, w2)
            loading = across * across / 48 + loss.hub_to_shroud(wheel.curvature, width, (w1 + w2) / 2)
            shock = loss.shock(mach, max(peak, w1_tip), sonic)
            mixing = loss.wake_mixing(peak, c2m, u2 - line.swirl, wheel.exit_open)
            mixing += ((crowding - 1) * c2m) ** 2 / 2
            work.disc = at.disc_power(density) / flow
        else:
            rubbing, loading = paper.skin_friction(w2), across * across / 48
            mixing = zhang.wake_mixing(peak, c2m, u2 - line.swirl, wheel.exit_open)
            work.disc = paper.disc_work(density)
        if wheel.shrouded:
            clearance, work.leakage = 0.0, blade * at.leakage(density) / flow
        else:
            clearance = loss.tip_clearance(
                wheel.tip_clearance,
                wheel.exit_width,
                wheel.blades,
                wheel.inlet_area / wheel.entries,
                (wheel.diameter - wheel.tip_inlet_diameter) / 2,
                density / inlet.density,
                c2u,
                c1m,
            )
            mean_radius = (1 + wheel.inlet_diameter / wheel.diameter) / 2
            if paper is None:
                work.leakage = loss.tip_leakage(wheel.tip_clearance, width, mean_radius, blade)
            else:
                work.leakage = paper.tip_leakage(density, c2m, c2u)
        diffusion = loss.diffusion_factor(w1_tip, w2, blade / u2, wheel.blades, eye_ratio)
        work.recirculation = loss.recirculation(diffusion, c2u, c2m, u2) + backflow
        line.enthalpy = blade + work.leakage + work.disc + work.recirculation
        work.mean_temperature = gas.mean_temperature(line.enthalpy, TYPICAL_EFFICIENCY)
        static = line.enthalpy - (c2m * c2m + line.swirl * line.swirl) / 2
        temperature = gas.mean_temperature(static, TYPICAL_EFFICIENCY)
        heating = (line.enthalpy - blade) / work.mean_temperature
        made = line.loss_factor * (rubbing + loading + shock + mixing + clearance) / temperature
        line.state = gas.state(static, min(line.entropy + heating + made, at.most_entropy))
        return line.state.density

    at.settle_exit(search, flow, improve, at.typical_density)
    line.entropy += heating
    line.lose("skin_friction", rubbing, temperature)
    line.lose("blade_loading", loading, temperature)
    if paper is None:
        line.lose("shock", shock, temperature)
    else:
        work.lost = {
            "incidence": line.loss_factor * paper.incidence(),
            "skin_friction": line.loss_factor * rubbing,
            "blade_loading": line.loss_factor * loading,
            "wake_mixing": line.loss_factor * mixing,
            "clearance": line.loss_factor * clearance,
        }
    line.lose("wake_mixing", mixing, temperature)
    line.lose("clearance", clearance, temperature)
    line.load("impeller exit", at.exit_load(line.through, line.state))
    line.mark("impeller_exit")
    return work
