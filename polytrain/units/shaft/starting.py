"""The torque with which a driver starts its train."""

from itertools import pairwise

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import number, series
from polytrain.kit.parameters import Parameters

_MOST_POINTS = 200


class TorqueCurve(Parameters):
    """A driver's torque against its speed, with straight lines between the points."""

    for_transients = ("speeds", "torques", "rated_torque")

    speeds: tuple[float, ...] = series(
        q.RATIO, "shares of the running speed, from 0 to at least 1", at_least=0, at_most=2
    )
    torques: tuple[float, ...] = series(q.RATIO, "shares of rated_torque at those", at_least=0, at_most=10)
    rated_torque: float | None = number(
        q.TORQUE, "from the driver's rated_power, or else power_limit, if unset", default=None, above=0
    )

    def check(self) -> None:
        if not 2 <= len(self.speeds) == len(self.torques) <= _MOST_POINTS:
            raise InputError(f"speeds and torques need the same number of values, from 2 to {_MOST_POINTS}")
        if self.speeds[0] or self.speeds[-1] < 1 or any(a >= b for a, b in pairwise(self.speeds)):
            raise InputError("speeds must rise from 0 to at least 100 %")
