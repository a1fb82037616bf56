"""The loss model's mean line from the impeller's tip to the discharge."""

from math import atan2, cos, exp, hypot, pi, sin, sqrt
from typing import Final

from polytrain.correlations import stator_losses as loss
from polytrain.correlations.impeller_losses import entrance, incidence, near_choke, skin_friction
from polytrain.units.centrifugal.point import Station
from polytrain.units.centrifugal.rotor_flow import MeanLine
from polytrain.units.centrifugal.stator import ReturnShape, VoluteShape, round_sections
from polytrain.units.centrifugal.zhang_losses import volute_friction

# Assumed, in velocity heads of the meridional flow: the 180° bend, and the 90° turn into the next eye.
_BEND_LOSS, _EYE_TURN_LOSS = 0.5, 0.1
_CONE_SLOPE: Final = 0.1  # assumed of the discharge cone's wall


def to_diffuser_stall(line: MeanLine) -> None:
    """Go as far as is needed to tell how near the diffuser is to stall."""
    shape, wheel = line.at.machine.diffuser, line.at.wheel
    if shape.vanes:
        _vaneless(line)
        _to_throat(line)
        return
    radial = line.through * wheel.exit_open * shape.impeller_width / shape.stall_width
    mach = hypot(radial, line.swirl) / sqrt(line.state.sound_speed_squared)
    least = loss.vaneless_stall_angle(2 * shape.stall_width / wheel.diameter, mach)
    line.stall[shape.name] = shape.stall_share * least / atan2(radial, line.swirl)


def to_discharge(line: MeanLine) -> None:
    """Go on from `to_diffuser_stall`."""
    machine = line.at.machine
    if machine.diffuser.vanes:
        _channels(line)
    else:
        _vaneless(line)
    line.mark("diffuser_exit")
    if machine.return_channel:
        _return_channel(line, machine.return_channel)
    elif machine.volute:
        _volute(line, machine.volute)
    if machine.outlet_area:
        velocity = hypot(line.through, line.swirl)
        slowed = line.flow / (line.state.density * machine.outlet_area)
        line.lose("exit_cone", loss.expansion(velocity, slowed, _CONE_SLOPE))
        line.cross("outlet", machine.outlet_area)
        line.mark("outlet")


def _vaneless(line: MeanLine) -> None:
    """Stanitz's equations by the trapezoidal rule: d ln(r cu)/dr = −cf c/(b cm), T ds/dr = cf c³/(b cm)."""
    at, shape = line.at, line.at.machine.diffuser
    last, momentum = at.wheel.diameter, line.swirl * at.wheel.diameter
    friction = at.friction(line.state.density, hypot(line.through, line.swirl), 2 * shape.stall_width)
    friction *= line.loss_factor
    start = entropy = line.entropy
    drag = heat = 0.0
    for diameter, width in shape.vaneless:
        step, last = (diameter - last) / 2, diameter
        line.entropy = min(entropy + heat * step, at.most_entropy)
        line.cross(shape.name, pi * diameter * width, momentum * exp(-drag * step) / diameter)
        speed = hypot(line.through, line.swirl)
        new_drag = friction * speed / (width * line.through)
        new_heat = new_drag * speed * speed / line.state.temperature
        momentum *= exp(-(drag + new_drag) * step / 2)
        entropy += (heat + new_heat) * step / 2
        drag, heat = new_drag, new_heat
        if diameter in (shape.inlet_diameter, shape.exit_diameter):
            line.entropy = min(entropy, at.most_entropy)
            line.cross(shape.name, pi * diameter * width, momentum / diameter)
            if diameter == shape.inlet_diameter:
                line.mark("diffuser_inlet")
    line.entropies["vaneless_diffuser"] = entropy - start
    # The radial velocity meets a sudden expansion where the walls step apart.
    radial = line.stations["impeller_exit"]
    stepped = max(1 - shape.impeller_width / shape.inlet_width, 0.0) * radial.velocity * sin(radial.angle)
    line.lose("vaneless_diffuser", stepped**2 / 2)


def _to_throat(line: MeanLine) -> None:
    shape, gas = line.at.machine.diffuser, line.at.gas
    # Behind a step the flow fills only half of the added width (Zhong 2015, eq. 4-9).
    crowding = max(2 * shape.inlet_width / (shape.inlet_width + shape.impeller_width), 1.0)
    radial, total = crowding * line.through, gas.state(line.enthalpy, line.entropy)
    speed, ahead = hypot(line.through, line.swirl), line.state
    inside = gas.velocity(total, crowding * line.flow / (shape.throat_area * line.at.diffuser_throat))
    throat = gas.state(line.enthalpy - inside**2 / 2, line.entropy)
    recovery = (throat.pressure - ahead.pressure) / max(total.pressure - ahead.pressure, 1e-9)
    limit = loss.vaned_stall_recovery(speed / sqrt(ahead.sound_speed_squared))
    line.stall[shape.name] = sqrt((1 - limit) / max(1 - recovery, 1e-9))
    turning = incidence(hypot(radial, line.swirl), radial, shape.best_angle)
    line.lose("diffuser_incidence", entrance(speed, inside, turning))


def _channels(line: MeanLine) -> None:
    at, shape = line.at, line.at.machine.diffuser
    speed, ahead = hypot(line.through, line.swirl), line.state
    blockage = loss.throat_blockage(speed / sqrt(ahead.sound_speed_squared))
    load = line.cross(
        shape.name, shape.throat_area * at.diffuser_throat * min(1 - blockage, shape.contraction)
    )
    line.stations["diffuser_throat"] = Station(line.state, line.through, shape.inlet_angle)
    # The channel diffuses from its throat, where the gas speeds up steeply towards choke.
    total = at.gas.state(line.enthalpy, line.entropy)
    entering, leaving = line.throat_velocity(total, load), line.flow / (total.density * shape.leaving_area)
    friction = at.friction(ahead.density, speed, shape.hydraulic_diameter)
    rubbing = skin_friction(friction, shape.length / shape.hydraulic_diameter, entering, leaving)
    line.lose("diffuser_choke", near_choke(speed, load), ahead.temperature)
    line.lose("diffuser_friction", rubbing, ahead.temperature)
    line.lose("diffuser_expansion", loss.expansion(entering, leaving, shape.wall_slope), ahead.temperature)
    line.cross(shape.name, shape.leaving_area)
    if shape.kind == "vaned":  # the wakes of its trailing edges mix out
        line.lose(
            "diffuser_expansion", (line.through * sin(shape.leaving_angle) * (1 - shape.exit_open)) ** 2 / 2
        )
    line.through, line.swirl = (
        line.through * sin(shape.leaving_angle),
        line.through * cos(shape.leaving_angle),
    )


def _return_channel(line: MeanLine, shape: ReturnShape) -> None:
    at, diffuser = line.at, line.at.machine.diffuser
    speed = hypot(line.through, line.swirl)
    if shape.continues:
        line.lose("return_bend", _BEND_LOSS * line.through**2 / 2)
        line.cross("return channel", shape.inlet_area)
        entering = line.through
    else:
        width = (diffuser.exit_width + shape.inlet_width) / 2
        # Around a bend whose mean radius is its width, so π b long.
        drag = at.friction(line.state.density, speed, 2 * width) * pi * speed / line.through
        line.lose("return_bend", _BEND_LOSS * line.through**2 / 2 + speed**2 * (1 - exp(-2 * drag)) / 2)
        swirl = line.swirl * exp(-drag) * diffuser.exit_diameter / shape.inlet_diameter
        line.cross("return channel", shape.inlet_ring, swirl)
        entering = hypot(line.through, swirl)
        line.lose("return_incidence", incidence(entering, line.through, shape.inlet_angle, shape.inlet_open))
        line.cross("return channel", shape.inlet_area)
    line.stations["return_inlet"] = Station(line.state, line.through, shape.inlet_angle)
    leaving = line.flow / (line.state.density * shape.exit_area)
    friction = at.friction(line.state.density, entering, shape.hydraulic_diameter)
    rubbing = skin_friction(friction, shape.length / shape.hydraulic_diameter, line.through, leaving)
    across = 2 * pi * shape.inlet_diameter * entering * cos(shape.inlet_angle) / (shape.vanes * shape.length)
    slowing = loss.expansion(line.through, leaving, shape.wall_slope)
    line.lose("return_vanes", rubbing + across**2 / 48 + slowing + _EYE_TURN_LOSS * leaving**2 / 2)
    line.cross("return channel", shape.exit_area)
    line.mark("return_exit")


def _volute(line: MeanLine, shape: VoluteShape) -> None:
    at, density = line.at, line.state.density
    rim, volume = at.machine.diffuser.exit_diameter / 2, line.flow / density
    throat, sections = shape.throat_area, shape.sections
    if throat is None:
        # The section that keeps the angular momentum: π R² = V (rim + R)/(rim c).
        half = volume / (2 * pi * rim * hypot(line.swirl, line.through / 2))
        throat = pi * (half + sqrt(half * half + 2 * half * rim)) ** 2
        sections = round_sections(throat, rim)
    friction = 4 * at.friction(
        density, volume / throat, 2 * sections[len(sections) // 2].radius, shape.roughness
    )
    parts = loss.volute(sections, volume, line.through, line.swirl * rim, friction)
    if at.wheel.by_zhang:
        parts = parts[0], parts[1], volute_friction(at, sections, shape.roughness, density, volume)
    for name, energy in zip(("radial", "circumferential", "friction"), parts, strict=True):
        line.lose(f"volute_{name}", energy)
    line.cross("volute", throat)
    line.mark("volute_exit")
