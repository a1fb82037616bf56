"""An impeller's dimensions from its flow, work and speed (Zhong 2015, section 3.4, on real gas)."""

from contextlib import suppress
from dataclasses import dataclass
from math import atan, atan2, degrees, hypot, pi, radians, sqrt, tan
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.impeller import open_fraction, stodola_slip
from polytrain.correlations.model_stages import helix_angle, least_velocity_inducer
from polytrain.correlations.sizing import blade_count, least_velocity_eye
from polytrain.correlations.thrust import annulus
from polytrain.errors import SolveError
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import root_between
from polytrain.properties import PathInterpolant, polytrope_to_enthalpy

_THICKNESS = 0.008  # over D2
_LEAST_HUB = 0.22  # over D2, where the shaft would allow less
_EYE_MARGIN, _LEAST_EYE_MARGIN = 1.04, 0.93
_EDGE_RANGE = (0.46, 0.595)  # D1/D2, just inside the rule
_ACCELERATION, _LEAST_FLOW_ANGLE = 1.1, radians(30)
_WIDEST_EDGE = 0.85  # D1/D2 beyond which no impeller is left
_LEAST_SWIRL = 0.15  # over the tip speed, at which a wheel is still worth drawing; assumed
_MOST_BLOCKED = 0.6  # share of a ring that blades may fill; assumed
_MOST_INLET_MACH = 0.8  # assumed
_FIRST_OPENING = 0.85  # start for the inlet's open fraction; assumed
_INDUCER_EDGE = 0.375  # thickness of an inducer's leading edge over that of its trailing edge; assumed
_INDUCER_MARGIN = 1.05  # its eye over that of least relative velocity; assumed


class Shape(NamedTuple):
    """The choices for one impeller, with angles in degrees. None is left to the rules."""

    exit_angle: float
    flow_coefficient: float
    least_hub: float = 0.0  # what the shaft needs
    entries: int = 1
    diameter: float | None = None
    blades: int | None = None
    blade_thickness: float | None = None
    flange_width: float = 0.0
    hub_diameter: float | None = None
    eye_diameter: float | None = None
    eye_margin: float | None = None
    edge_ratio: float = 1.03
    acceleration: float | None = None
    inlet_angle: float | None = None
    incidence: float = -2.0
    wheel: str = "plain"
    model: str | None = None  # the model stage that twisted blades follow


class Load(NamedTuple):
    """What an impeller has to do."""

    inlet: Stream
    work: float
    efficiency: float  # of the stage
    parasitic: float  # work over u2 c2u by Stodola's slip, less 1
    exit_density: float | None = None  # that of the stage's polytrope if None
    momentum: float = 0.0  # cu r in the eye


@dataclass(frozen=True)
class ImpellerSize:
    """Lengths in m and angles in degrees from the tangent. Widths are of one side."""

    speed: float
    entries: int
    diameter: float
    exit_width: float
    exit_angle: float
    blades: int
    blade_thickness: float
    flange_width: float
    hub_diameter: float
    eye_diameter: float
    inlet_diameter: float
    inlet_width: float
    inlet_angle: float  # an inducer's is on its mean line, at inlet_diameter
    wheel: str = "plain"
    inlet_swirl_angle: float = 0.0  # of the gas in the eye, from the axis

    @property
    def is_twisted(self) -> bool:
        return self.wheel != "plain"

    @property
    def inlet_thickness(self) -> float:
        return self.blade_thickness * (_INDUCER_EDGE if self.is_twisted else 1.0)

    def edge_angle(self, diameter: float) -> float:
        """The angle of a twisted blade at a diameter of its leading edge."""
        return degrees(helix_angle(radians(self.inlet_angle), diameter / self.inlet_diameter))

    @property
    def tip_speed(self) -> float:
        return pi * self.diameter * self.speed / 60

    @property
    def eye_area(self) -> float:
        return self.entries * annulus(self.eye_diameter, self.hub_diameter)

    @property
    def shroud_slope(self) -> float:
        return degrees(atan2(2 * (self.inlet_width - self.exit_width), self.diameter - self.inlet_diameter))


def swirl_coefficient(exit_angle: float, flow_coefficient: float, blades: int) -> float:
    """c2u/u2 at an exit angle in degrees."""
    return 1 - stodola_slip(blades, radians(exit_angle)) - flow_coefficient / tan(radians(exit_angle))


def size_impeller(load: Load, speed: float, shape: Shape) -> ImpellerSize:
    """The impeller for a load at a speed in rpm."""
    state = load.inlet.state
    end = polytrope_to_enthalpy(state, state.enthalpy + load.work, load.efficiency)
    path = PathInterpolant(state, end, load.efficiency)
    size = _with_blades(load, path, speed, shape, shape.blades or 20)
    if shape.blades is not None:
        return size
    if shape.diameter is None:
        return _with_blades(load, path, speed, shape, _usual_blades(size))
    # On a fixed diameter, fewer blades need a steeper exit, which in turn calls for more blades.
    for blades in range(_usual_blades(size), size.blades):
        with suppress(SolveError):
            if _usual_blades(trial := _with_blades(load, path, speed, shape, blades)) <= blades:
                return trial
    return _with_blades(load, path, speed, shape, max(_usual_blades(size), size.blades))


def _usual_blades(size: ImpellerSize) -> int:
    factor = 6 + 3 * min(max((size.exit_angle - 20) / 35, 0.0), 1.0)
    angles = radians(size.inlet_angle), radians(size.exit_angle)
    return min(max(round(blade_count(factor, *angles, size.diameter / size.inlet_diameter)), 7), 28)


def impeller_of_width(load: Load, width_ratio: float, shape: Shape, speed: float = 3000.0) -> ImpellerSize:
    """The impeller with this b2/D2, at the speed that it takes (eq. 3-31); `speed` is a start."""
    for _ in range(50):
        size = size_impeller(load, speed, shape)
        change = sqrt(width_ratio * size.diameter / size.exit_width)
        if abs(change - 1) < 1e-8:
            break
        speed *= change
    return size


def _with_blades(load: Load, path: PathInterpolant, speed: float, shape: Shape, blades: int) -> ImpellerSize:
    blade_work, phi = load.work / (1 + load.parasitic), shape.flow_coefficient
    if shape.diameter is None:
        exit_angle, swirl = shape.exit_angle, swirl_coefficient(shape.exit_angle, phi, blades)
        if swirl < _LEAST_SWIRL:
            raise SolveError(
                f"an exit angle of {exit_angle:g}° does next to no work at a flow coefficient of {phi:g}; "
                "raise exit_angle or lower flow_coefficient"
            )
        tip_speed = sqrt(blade_work / swirl)
    else:
        tip_speed = pi * shape.diameter * speed / 60
        swirl = blade_work / tip_speed**2
        exit_angle = _angle_for(swirl, phi, blades, shape.diameter)
    diameter = 60 * tip_speed / (pi * speed)
    thickness = shape.blade_thickness or _THICKNESS * diameter
    static = load.inlet.state.enthalpy + load.work - (tip_speed * hypot(phi, swirl)) ** 2 / 2
    flow = load.inlet.mass_flow / shape.entries
    open_width = flow / ((load.exit_density or path.density(static)) * phi * tip_speed * pi * diameter)
    exit_width = _width(open_width, blades, thickness, diameter, exit_angle, shape.flange_width)
    hub = shape.hub_diameter or max(shape.least_hub, _LEAST_HUB * diameter)
    sized = _inlet if shape.wheel == "plain" else _inducer
    eye, edge, inlet_width, inlet_angle, axial = sized(
        load, path, speed, shape, blades, thickness, diameter, hub
    )
    return ImpellerSize(
        speed=speed,
        entries=shape.entries,
        diameter=diameter,
        exit_width=exit_width,
        exit_angle=exit_angle,
        blades=blades,
        blade_thickness=thickness,
        flange_width=shape.flange_width,
        hub_diameter=hub,
        eye_diameter=eye,
        inlet_diameter=edge,
        inlet_width=inlet_width,
        inlet_angle=inlet_angle,
        wheel=shape.wheel,
        inlet_swirl_angle=degrees(atan(2 * load.momentum / (_mean_diameter(eye, hub) * axial))),
    )


def _angle_for(swirl: float, flow_coefficient: float, blades: int, diameter: float) -> float:
    low, high = 15.0, 90.0
    least, most = (swirl_coefficient(angle, flow_coefficient, blades) for angle in (low, high))
    if not max(least, _LEAST_SWIRL) <= swirl <= most:
        raise SolveError(
            "no exit angle from 15° to 90° makes the head with a diameter of {diameter}; {remedy} "
            "the diameter, the speed or the number of stages",
            diameter=q.show(diameter, q.LENGTH),
            remedy="raise" if swirl > most else "lower",
        )
    return root_between(lambda angle: swirl_coefficient(angle, flow_coefficient, blades) - swirl, low, high)


def _width(
    open_width: float, blades: int, thickness: float, diameter: float, angle: float, flange: float
) -> float:
    """The width b that leaves τ b open."""
    blocked = 1 - open_fraction(blades, thickness, diameter, radians(angle))
    if blocked > _MOST_BLOCKED:
        raise SolveError(
            "{blades} blades of {thickness} would block most of the flow; lower blades or blade_thickness",
            blades=blades,
            thickness=q.show(thickness, q.LENGTH, 3),
        )
    return (open_width + 2 * flange * blocked) / (1 - blocked)


class _Inlet(NamedTuple):
    eye: float
    edge: float  # its diameter on the mean line
    width: float
    angle: float
    axial: float  # the velocity in the eye


def _mean_diameter(eye: float, hub: float) -> float:
    return hypot(eye, hub) / sqrt(2)


def _check_fit(hub: float, eye: float, edge: float, diameter: float, rule: str) -> None:
    if eye <= hub:
        raise SolveError(
            "the eye must be larger than the hub, {hub}; raise eye_diameter", hub=q.show(hub, q.LENGTH, 3)
        )
    if edge > _WIDEST_EDGE * diameter:
        raise SolveError(
            "the rule {rule} stops it: a hub of {hub} and an eye of {eye} do not fit a "
            "wheel of {diameter}; lower the speed or stages_per_shaft, or free the diameters",
            rule=rule,
            hub=q.show(hub, q.LENGTH, 3),
            eye=q.show(eye, q.LENGTH, 3),
            diameter=q.show(diameter, q.LENGTH, 3),
        )


def _check_mach(velocity: float, load: Load) -> None:
    if velocity > _MOST_INLET_MACH * load.inlet.state.speed_of_sound:
        raise SolveError(
            "the rule on inlet Mach number stops it: the eye would choke; lower the speed or the tip "
            "speed, or enlarge the eye"
        )


def _inducer(
    load: Load,
    path: PathInterpolant,
    speed: float,
    shape: Shape,
    blades: int,
    thickness: float,
    diameter: float,
    hub: float,
) -> _Inlet:
    """Twisted blades that start in the eye."""
    state, flow = load.inlet.state, load.inlet.mass_flow / shape.entries
    density, angle = state.density, 45.0
    for _ in range(80):
        least = least_velocity_inducer(flow / density, speed, hub)
        eye = shape.eye_diameter or (shape.eye_margin or _INDUCER_MARGIN) * least
        _check_fit(hub, eye, eye, diameter, "D0/D2 ≤ 0.75")
        edge, axial = _mean_diameter(eye, hub), flow / (density * annulus(eye, hub))
        _check_mach(axial, load)
        swirl = 2 * load.momentum / edge
        inside = _width(
            axial, blades, _INDUCER_EDGE * thickness, edge, angle, 0.0
        )  # blockage speeds it alike
        met = degrees(atan2(inside, pi * edge * speed / 60 - swirl))
        last, angle = angle, shape.inlet_angle or min(max(met + shape.incidence, 10.0), 70.0)
        before, density = density, path.density(state.enthalpy - (axial**2 + swirl**2) / 2)
        if abs(last - angle) < 1e-8 and abs(before / density - 1) < 1e-10:
            break
    return _Inlet(eye, edge, (eye - hub) / 2, angle, axial)


def _inlet(
    load: Load,
    path: PathInterpolant,
    speed: float,
    shape: Shape,
    blades: int,
    thickness: float,
    diameter: float,
    hub: float,
) -> _Inlet:
    """Of plain blades. The eye, and the width and angle at the leading edge, depend on one another."""
    state, flow = load.inlet.state, load.inlet.mass_flow / shape.entries
    density, opening, width = state.density, _FIRST_OPENING, 0.0
    for _ in range(80):
        acceleration = (shape.acceleration or _ACCELERATION) / opening
        eye = shape.eye_diameter or _eye(flow / density, speed, acceleration, shape, diameter, hub)
        edge = shape.edge_ratio * eye
        _check_fit(hub, eye, edge, diameter, "D1/D2 ≤ 0.6")
        axial = flow / (density * annulus(eye, hub))
        blade_speed = pi * edge * speed / 60 - 2 * load.momentum / edge  # as the gas sees it
        velocity = acceleration * axial
        if shape.acceleration is None:
            # An eye that is large for its flow is followed by a narrow inlet, to keep the blades steep.
            velocity = max(velocity, blade_speed * tan(_LEAST_FLOW_ANGLE))
        _check_mach(max(axial, velocity), load)
        angle = shape.inlet_angle or max(degrees(atan2(velocity, blade_speed)) + shape.incidence, 10.0)
        open_width = flow / (path.density(state.enthalpy - velocity**2 / 2) * velocity * pi * edge)
        last, width = width, _width(open_width, blades, thickness, edge, angle, shape.flange_width)
        density, opening = path.density(state.enthalpy - axial**2 / 2), open_width / width
        if abs(last / width - 1) < 1e-10:
            break
    return _Inlet(eye, edge, width, angle, axial)


def _eye(
    volume_flow: float, speed: float, acceleration: float, shape: Shape, diameter: float, hub: float
) -> float:
    """The eye a little above that of least relative velocity, moved to keep D1/D2 if that is free."""

    def at_margin(margin: float) -> float:
        # Eq. 3-13 with Kd = d/D0 is D0³ − d² D0 = K³.
        plain = margin * least_velocity_eye(volume_flow, speed, acceleration, 0.0, shape.edge_ratio)
        return root_between(lambda eye: eye**3 - hub**2 * eye - plain**3, max(plain, hub), plain + hub)

    if shape.eye_margin is not None:
        return at_margin(shape.eye_margin)
    least, most = (ratio * diameter / shape.edge_ratio for ratio in _EDGE_RANGE)
    return max(min(at_margin(_EYE_MARGIN), most), at_margin(_LEAST_EYE_MARGIN), least)
