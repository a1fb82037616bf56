"""The set of losses of Zhang, Sai and Li (2022), where it departs from the default set.

A splitter counts as a whole blade. The paper does not define the mean, separation and exit velocities, nor
the diffuser's friction factor; they are taken from Jansen, Aungier and the default set. The isentropic head
is the blade work less the losses of pressure, and the negative loss "reheat" leads to the polytropic head.
"""

from collections.abc import Iterator
from math import hypot, log1p, pi, sqrt

from polytrain.correlations import impeller_losses, stator_losses, zhang
from polytrain.correlations.local_gas import Local
from polytrain.correlations.stator_losses import Section
from polytrain.notices import Code
from polytrain.units.centrifugal.point import Conditions

LOSS_SET_OUT_OF_RANGE = Code(
    "loss_set_out_of_range", "A stage is unlike the one that its `loss_set` was made for."
)

_MOST_TIP_MACH = 0.8  # assumed; the paper's stage has 0.66
_AHEAD_OF_THE_BLADES = ("suction", "guide_vanes")


class Passage:
    """An impeller's losses by the paper's table 1, for one state and velocity at its inlet."""

    def __init__(self, at: Conditions, flow: float, inlet: Local, meridional: float, swirl: float):
        wheel = at.wheel
        self.at, self.flow, self.inlet, self.meridional, self.swirl = at, flow, inlet, meridional, swirl
        self.relative = hypot(meridional, at.inlet_speed - swirl)
        # The mean line lies at the root mean square of the edge's two diameters.
        hub = sqrt(max(2 * wheel.inlet_diameter**2 - wheel.tip_inlet_diameter**2, 0.0))
        self._hub_and_tip = sum(
            hypot(meridional, at.omega * diameter / 2 - swirl) for diameter in (hub, wheel.tip_inlet_diameter)
        )

    def incidence(self) -> float:
        return impeller_losses.incidence(self.relative, self.meridional, self.at.wheel.inlet_angle)

    def skin_friction(self, leaving: float) -> float:
        """With Jansen's mean velocity, (w1h + w1s + 2 w2)/4."""
        at, wheel, density = self.at, self.at.wheel, self.inlet.density
        mean, bore = (self._hub_and_tip + 2 * leaving) / 4, wheel.hydraulic_diameter
        return zhang.skin_friction(
            at.pipe_friction(density, mean, bore),
            wheel.blade_length / bore,
            density * mean * bore / at.viscosity,
            bore / (2 * wheel.bend_radius),
            mean,
        )

    def tip_leakage(self, density: float, radial: float, swirl: float) -> float:
        """The clearance loss once more, on the whole velocities and the full blades alone."""
        wheel = self.at.wheel
        if swirl <= 0:
            return 0.0
        return (hypot(radial, swirl) / swirl) * impeller_losses.tip_clearance(
            wheel.tip_clearance,
            wheel.exit_width,
            wheel.full_blades,
            wheel.inlet_area / wheel.entries,
            (wheel.diameter - wheel.tip_inlet_diameter) / 2,
            density / self.inlet.density,
            swirl,
            hypot(self.meridional, self.swirl),
        )

    def disc_work(self, density: float) -> float:
        at, radius = self.at, self.at.wheel.diameter / 2
        reynolds = density * at.tip_speed * radius / at.viscosity
        one_face = zhang.disc_power((self.inlet.density + density) / 2, radius, at.tip_speed, reynolds)
        return 2 * at.wheel.rubbing * one_face / self.flow


def range_warnings(at: Conditions) -> Iterator[str]:
    """Where the stage is unlike the paper's."""
    if (tip_mach := at.tip_speed / sqrt(at.total.sound_speed_squared)) > _MOST_TIP_MACH:
        yield LOSS_SET_OUT_OF_RANGE(
            "the tip Mach number is {tip_mach:.2f}, and Zhang's set of losses has none for shocks or near "
            "choke; leave loss_set out",
            tip_mach=tip_mach,
        )
    machine = at.machine
    others = {
        "diffuser vanes": machine.diffuser.vanes,
        "a return channel": machine.return_channel,
        "an eye seal": at.wheel.shrouded,
    }
    if parts := [part for part, is_there in others.items() if is_there]:
        yield LOSS_SET_OUT_OF_RANGE(
            "Zhang's set has no losses for {parts}, so those of the default set are used",
            parts=" or ".join(parts),
        )


def volute_friction(
    at: Conditions, sections: list[Section], roughness: float, density: float, volume_flow: float
) -> float:
    """Eqs. 7 and 8: each section has its own friction factor, and the roughness counts twice in it."""
    total = 0.0
    for section in sections:
        velocity = volume_flow * section.wrap / (pi * section.radius**2)
        darcy = 4 * at.pipe_friction(density, velocity, 2 * section.radius, 2 * roughness)
        total += stator_losses.volute([section], volume_flow, 0.0, 0.0, darcy)[2]
    return total / len(sections)


def pressure_losses(
    at: Conditions, entropies: dict[str, float], of_impeller: dict[str, float], diffuser_exit: Local
) -> dict[str, float]:
    """Each loss as the enthalpy that eq. 18 takes off the blade work."""
    return {
        name: of_impeller.get(
            name, made * (at.total if name in _AHEAD_OF_THE_BLADES else diffuser_exit).temperature
        )
        for name, made in entropies.items()
    }


def polytropic_head(at: Conditions, isentropic_head: float, work: float) -> float:
    """Of the compression that takes this work to the pressure which this isentropic head reaches."""
    gas, start = at.gas, at.total.temperature
    ideal = gas.state(isentropic_head, 0.0).temperature
    warming = (work - isentropic_head) / (gas.suction.cp * ideal)
    rise = ideal * (1 + warming) / start - 1
    return work - gas.suction.cp * log1p(warming) * (start * rise / log1p(rise) if rise else start)
