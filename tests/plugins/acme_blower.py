"""A user's stage, as a package would ship it."""

import math

from polytrain import quantities as q
from polytrain.custom import Characteristic, DynamicCompressor, flag, number, vane_angle


class Blower(DynamicCompressor):
    """A blower whose head coefficient falls on a parabola."""

    type_name = "blower"

    diameter: float = number(q.LENGTH, "of the wheel", above=0)
    best_efficiency: float = number(q.RATIO, "polytropic", default=0.8, above=0, at_most=1)
    inlet_area: float | None = number(q.AREA, "for the record", default=None, above=0)
    coated: bool = flag("whether the wheel is")
    guide_vane_angle: float = vane_angle("positive closes", -10, 60)

    def characteristic(self, suction, speed, vanes):
        tip = math.pi * self.diameter * speed / 60
        best = 0.06 * tip * self.diameter**2 * suction.density * (1 - vanes / 200)

        def performance(flow):
            share = flow / best
            return (0.7 - 0.2 * share**2) * tip**2, self.best_efficiency - 0.5 * (share - 1) ** 2

        return Characteristic(0.7 * best, 1.3 * best, performance)
