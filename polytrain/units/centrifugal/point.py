"""What the two flow models share: the machine, its conditions, and the point that they work out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import cos, hypot, log, pi, radians, sin, sqrt, tan
from typing import Final, NamedTuple

from polytrain.correlations.impeller import disc_friction, energy_average_factor, shroud_leakage
from polytrain.correlations.impeller_losses import exit_blockage, skin_friction, wake_blockage, wall_friction
from polytrain.correlations.local_gas import Local, LocalGas
from polytrain.correlations.scattered import Factor, Place
from polytrain.errors import SolveError
from polytrain.numerics.searching import fixed_point, root_from, root_near
from polytrain.properties import State
from polytrain.properties.state import Hints
from polytrain.units.centrifugal.stator import DiffuserShape, ReturnShape, VoluteShape
from polytrain.units.centrifugal.wheel import Wheel

GUIDE_VANE_TURNING: Final = 0.9  # flow angle over vane angle, assumed for flat vanes of unit solidity
# Boundary layers in a stage are thinner and more disturbed than in a long pipe. This factor on pipe friction
# was set against measurements.
_SHORT_PASSAGE: Final = 1.35
# Volume flow over u2 D2², at which disc friction rivals the blade work.
_LEAST_FLOW_COEFFICIENT: Final = 0.001
LEAST_HEAD_COEFFICIENT: Final = 0.05  # of u2², where a curve is taken to end
NO_HEAD = "loss of head"  # ends a curve on which no throat chokes
TYPICAL_STATIC_RISE: Final = 0.45  # of u2², at the tip; assumed
# For typical states and mean temperatures, which barely depend on it; assumed.
TYPICAL_EFFICIENCY: Final = 0.85
_PAST_CHOKE: Final = 1.1  # of the throat's greatest flow, as far as a search is followed; assumed
_INDUCER_MATCH: Final = 0.8  # tangent of the flow's angle over that of the blades at design; assumed
_RADIAL_MATCH: Final = 1.08  # the same for radial blades, before their blockage; assumed
_LEAST_SWIRL_TERM: Final = 0.6  # bounds the matched flow under counter-swirl; assumed
_MATCH_COMPRESSIBILITY: Final = 0.7  # keeps the matched velocity subsonic; assumed
_EXIT_CHOKE_MACH: Final = 0.8  # radial; assumed
_ROUGHEST: Final = 0.1  # relative roughness at which the friction law ends; assumed
_MACH_WEIGHT: Final = 0.25  # an anchor's factors change less with speed than along a speed line; assumed
_NEAR_LINE: Final = 0.1  # in ln(Mach number) and radians of the vanes: where hints still hold; assumed
# The exit's density starts from its hint within this share of that flow, and while the slope of its
# iteration shows that continuity is far from losing its root; assumed.
_NEAR_FLOW: Final = 0.05
_SAFE_SLOPE: Final = 0.5


class Corrections(NamedTuple):
    """An anchor's factors: the first two by `Conditions.place`, the rest by `Conditions.line`."""

    swirl: Factor = Factor()
    loss: Factor = Factor()  # on every loss of pressure
    impeller_throat: Factor = Factor()
    diffuser_throat: Factor = Factor()
    surge: Factor = Factor()


class Machine(NamedTuple):
    """The resolved geometry of a stage."""

    wheel: Wheel
    diffuser: DiffuserShape
    return_channel: ReturnShape | None
    volute: VoluteShape | None
    inlet_area: float | None
    outlet_area: float | None
    roughness: float
    suction_loss: float
    corrections: Corrections = Corrections()
    inlet_swirl: float = 0.0
    vane_loss: float = 1.0


class Station:
    """The static state and velocity at one section; the angle is from the tangent."""

    __slots__ = ("angle", "state", "velocity")

    def __init__(self, state: Local, velocity: float, angle: float):
        self.state, self.velocity, self.angle = state, velocity, angle


@dataclass(slots=True)
class MeanLinePoint:
    """The stage at one flow. Work and losses are per kilogram delivered."""

    blade_work: float
    leakage_work: float
    disc_work: float
    work: float
    efficiency: float
    eye_velocity: float
    eye: Callable[[], Station]
    tip: Station
    loads: dict[str, float]  # each passage's flow over its choking flow
    stations: Callable[[], dict[str, Station]]
    losses: dict[str, float] = field(default_factory=dict)

    @property
    def load(self) -> float:
        """Above 1 beyond choke."""
        return max(self.loads.values())

    @property
    def fullest(self) -> str:
        """The part that is nearest to choke."""
        return max(self.loads, key=self.loads.__getitem__)


class Conditions:
    """A machine at one suction state, speed and guide-vane angle: all that one speed line shares."""

    def __init__(
        self,
        machine: Machine,
        suction: State,
        speed: float,
        guide_vane_angle: float,
        hints: Hints | None = None,
    ):
        self._hints = hints
        self.machine, self.wheel = machine, machine.wheel
        self.omega = speed * pi / 30
        self.tip_speed = self.omega * self.wheel.diameter / 2
        self.inlet_speed = self.omega * self.wheel.inlet_diameter / 2
        self.gas = LocalGas(suction, 0.5 * self.tip_speed**2, hints.get("gas", ()) if hints else ())
        if hints is not None:
            hints["gas"] = self.gas.hint
        self.total = self.gas.state(0.0, 0.0)
        typical = self.gas.on_polytrope(TYPICAL_STATIC_RISE * self.tip_speed**2, TYPICAL_EFFICIENCY)
        self.typical_density = typical.density
        self.viscosity = suction.gas.viscosity(typical.density, typical.temperature)
        self.vane_angle = radians(guide_vane_angle)
        self.prewhirl = GUIDE_VANE_TURNING * self.vane_angle + machine.inlet_swirl
        # Searches pass through flows far outside any curve; these bounds keep the mean line finite there.
        self.most_entropy = 3 * self.tip_speed**2 / typical.temperature
        self.least_flow = _LEAST_FLOW_COEFFICIENT * typical.density * self.tip_speed * self.wheel.diameter**2
        self.line: Place = (
            _MACH_WEIGHT * self.tip_speed / sqrt(self.total.sound_speed_squared),
            self.vane_angle,
        )
        self._matched_flow = self._find_matched_flow()
        self.correct(machine.corrections)

    def correct(self, corrections: Corrections) -> None:
        """Take on an anchor's factors."""
        self._corrections = corrections
        self.impeller_throat = corrections.impeller_throat.at(self.line)
        self.diffuser_throat = corrections.diffuser_throat.at(self.line)
        self.surge_factor = corrections.surge.at(self.line)
        self._level = (
            None if corrections.swirl.varies else (corrections.swirl.at(()), corrections.loss.at(()))
        )
        narrowest = min(
            self.wheel.throat_area * self.impeller_throat, self.wheel.eye_area * cos(self.prewhirl)
        )
        self.most_flow = (
            _PAST_CHOKE * narrowest * self.gas.critical_flux(self.relative_total(-self.inlet_speed / 2, 0.0))
        )

    def place(self, flow: float) -> Place:
        """Where a flow lies on the stage's map, in terms that hold for any size and gas."""
        return (log(flow / self.matched_flow()), *self.line)

    def factors(self, flow: float) -> tuple[float, float]:
        """An anchor's factors on the exit swirl and on the losses of pressure."""
        if self._level is not None:
            return self._level
        place = self.place(flow)
        return self._corrections.swirl.at(place), self._corrections.loss.at(place)

    def matched_flow(self) -> float:
        """The mass flow that meets the impeller's blades at their usual design incidence."""
        return self._matched_flow

    def hint(self, search: str) -> tuple[float, ...]:
        """What a search noted on a speed line close to this one; empty if nothing."""
        noted = None if self._hints is None else self._hints.get(search)
        if noted is None or abs(log(noted[0] / self.line[0])) + abs(noted[1] - self.line[1]) > _NEAR_LINE:
            return ()
        return noted[2:]

    def note(self, search: str, *found: float) -> None:
        if self._hints is not None:
            self._hints[search] = self.line + found

    def limit(self, name: str, excess: Callable[[float], float], start: float, last_step: float) -> float:
        """Find the flow at which `excess` is zero: from its hint, or from `start` times the matched flow."""
        hint, matched = self.hint(name), self._matched_flow
        found = root_near(excess, hint[0] * matched, hint[1], last_step) if hint and hint[1] > 0 else None
        if (found := found or root_from(excess, start * matched)) is None:
            raise SolveError("its speed line has no end at this speed and suction; check geometry and speed")
        flow, slope = found
        self.note(name, flow / matched, slope)
        return flow

    def settle_exit(self, search: str, flow: float, improve: Callable[[float], float], start: float) -> None:
        """The `fixed_point` of the density at the impeller's exit: from its hint, or else from `start`."""
        hint, share, slope = self.hint(search), flow / self._matched_flow, 1.0
        if hint and abs(share - hint[0]) < _NEAR_FLOW * share and hint[2] > _SAFE_SLOPE:
            start, slope = hint[1] * self.typical_density, hint[2]
        density, slope, _ = fixed_point(improve, start, slope=slope)
        self.note(search, share, density / self.typical_density, slope)

    def _find_matched_flow(self) -> float:
        wheel = self.wheel
        swirl = tan(self.prewhirl) * wheel.inlet_area * wheel.eye_mean_diameter
        swirl /= wheel.eye_area * wheel.inlet_diameter
        # Inducers are laid out for some degrees of positive incidence, radial blades for about none.
        slope = tan(wheel.inlet_angle) * (
            _INDUCER_MATCH if wheel.inducer else _RADIAL_MATCH * wheel.inlet_open
        )
        velocity = self.inlet_speed * slope / max(1 + swirl * slope, _LEAST_SWIRL_TERM)
        velocity /= hypot(1, _MATCH_COMPRESSIBILITY * velocity / sqrt(self.total.sound_speed_squared))
        return self.gas.state(-velocity * velocity / 2, 0.0).density * velocity * wheel.inlet_area

    def eye(self, total: Local, flow: float) -> tuple[float, float, float]:
        """Axial velocity in the eye, swirl at the blades' leading edge, and the eye's load."""
        wheel = self.wheel
        flux = flow / (wheel.eye_area * cos(self.prewhirl))
        velocity = self.gas.velocity(total, flux)
        swirl = velocity * sin(self.prewhirl) * wheel.eye_mean_diameter / wheel.inlet_diameter
        return velocity * cos(self.prewhirl), swirl, flux / self.gas.critical_flux(total)

    def relative_total(self, swirl: float, entropy: float) -> Local:
        """The stagnation state that the blades' leading edge feels."""
        return self.gas.state(self.inlet_speed * (self.inlet_speed / 2 - swirl), entropy)

    def pipe_friction(
        self, density: float, velocity: float, diameter: float, roughness: float | None = None
    ) -> float:
        """The Fanning factor of a straight pipe with this hydraulic diameter."""
        relative = (self.machine.roughness if roughness is None else roughness) / diameter
        return wall_friction(density * velocity * diameter / self.viscosity, min(relative, _ROUGHEST))

    def friction(
        self, density: float, velocity: float, diameter: float, roughness: float | None = None
    ) -> float:
        """The Fanning factor of a stationary passage."""
        return _SHORT_PASSAGE * self.pipe_friction(density, velocity, diameter, roughness)

    def exit_swirl(
        self,
        radial: float,
        density: float,
        inlet_velocity: float,
        inlet_density: float,
        friction: float,
        tip_velocity: float,
    ) -> tuple[float, float]:
        """c2u for a radial velocity and density at the tip, and the factor of blockage on that velocity.

        The inlet velocity is the relative one with which the passage starts, and `friction` the passage's
        `pipe_friction`. `tip_velocity` is the relative one at the tip of the leading edge.
        """
        wheel, u2, crowding = self.wheel, self.tip_speed, 1.0
        backsweep = wheel.backsweep
        if wheel.slip_model == "wake":
            leaving = hypot(radial, u2 * wheel.slip + radial * backsweep)
            gap = wheel.tip_clearance / wheel.exit_width
            crowding = 1 / (1 - wake_blockage(leaving / tip_velocity, gap, wheel.wake_share))
            backsweep *= 1 - wheel.slip  # the slip factor multiplies the whole swirl
        elif wheel.slip_model == "energy_averaged":
            crowding = energy_average_factor(radial / u2, wheel.exit_width)
        elif wheel.slip_model == "aungier":
            bore, opening = (
                wheel.hydraulic_diameter,
                wheel.exit_area * sin(wheel.exit_angle) / wheel.throat_area,
            )
            for _ in range(3):  # the blockage and the exit velocity settle one another quickly
                leaving = hypot(radial, u2 * wheel.slip + crowding * radial * wheel.backsweep)
                loss = skin_friction(friction, wheel.blade_length / bore, inlet_velocity, leaving)
                blockage = exit_blockage(
                    2 * loss / leaving**2,
                    inlet_velocity / leaving,
                    density / inlet_density,
                    opening,
                    wheel.exit_width,
                    bore,
                    wheel.blade_length,
                    wheel.tip_clearance,
                )
                crowding = 1 / (1 - blockage)
        return u2 * (1 - wheel.slip) - radial * (crowding * backsweep - wheel.turning), crowding

    def exit_load(self, radial: float, tip: Local) -> float:
        """The exit is taken to choke a little before its continuity loses its root."""
        return radial / (
            _EXIT_CHOKE_MACH * sqrt(min(tip.sound_speed_squared, self.total.sound_speed_squared))
        )

    def leakage(self, tip_density: float) -> float:
        """The flow back through the eye seals."""
        wheel = self.wheel
        ratio, density = wheel.tip_inlet_diameter / wheel.diameter, sqrt(self.total.density * tip_density)
        return shroud_leakage(wheel.seal_area, wheel.seal_teeth, self.tip_speed, ratio, density)

    def disc_power(self, tip_density: float) -> float:
        wheel = self.wheel
        return wheel.rubbing * disc_friction(tip_density, wheel.diameter, self.tip_speed, self.viscosity)
