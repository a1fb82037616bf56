"""The seals and holes on a wheel's back, and its faces as its rotor sees them."""

from math import cos, pi

from polytrain import quantities as q
from polytrain.correlations.labyrinth import INTERLOCKING
from polytrain.errors import InputError
from polytrain.kit.cavities import Gap, WheelFaces, ring_area
from polytrain.kit.declarations import count, number
from polytrain.kit.parameters import Parameters
from polytrain.units.centrifugal.point import Conditions, MeanLinePoint


class HubSeal(Parameters):
    """The labyrinth between a wheel's back and its neighbour, at impeller.hub_seal_diameter."""

    clearance: float = number(q.LENGTH, "radial gap", at_least=0)
    teeth: int = count("number of teeth", default=5, at_most=200)
    discharge_coefficient: float = number(
        q.RATIO, "discharge coefficient of the gap", default=INTERLOCKING, above=0, at_most=3
    )


class BackSeal(HubSeal):
    """A labyrinth on a wheel's back, and the holes that vent the chamber inside it to the eye."""

    diameter: float = number(q.LENGTH, "diameter at the gap", above=0)
    holes: int = count("number of balance holes", default=0, at_least=0, at_most=200)
    hole_diameter: float | None = number(q.LENGTH, "diameter of each balance hole", default=None, above=0)
    hole_coefficient: float = number(
        q.RATIO, "discharge coefficient of a hole", default=0.6, above=0, at_most=1
    )

    def check(self) -> None:
        if bool(self.holes) != (self.hole_diameter is not None):
            raise InputError("give holes and hole_diameter together")
        if "hole_coefficient" in self.given and not self.holes:
            raise InputError("hole_coefficient needs holes")
        if self.holes * (self.hole_diameter or 0.0) ** 2 >= self.diameter**2:
            raise InputError("the holes do not fit inside the seal; check hole_diameter")

    @property
    def gap(self) -> Gap:
        return Gap(
            self.diameter, ring_area(self.diameter, self.clearance, self.discharge_coefficient), self.teeth
        )


def wheel_faces(at: Conditions, point: MeanLinePoint, flow: float, back: BackSeal | None) -> WheelFaces:
    wheel, tip, total = at.wheel, point.tip, at.total
    return WheelFaces(
        wheel.diameter,
        wheel.eye_diameter,
        wheel.hub_diameter,
        wheel.hub_seal_diameter,
        at.tip_speed,
        tip.velocity * cos(tip.angle) / at.tip_speed,
        tip.state.pressure,
        tip.state.density,
        at.viscosity,
        total.sound_speed_squared * total.density / total.pressure,
        point.eye().state.pressure,
        flow * point.eye_velocity / wheel.entries,
        Gap(wheel.seal_diameter, wheel.seal_area / wheel.entries, wheel.seal_teeth)
        if wheel.shrouded
        else None,
        back.gap if back else None,
        back.holes * back.hole_coefficient * pi / 4 * (back.hole_diameter or 0.0) ** 2 if back else 0.0,
    )
