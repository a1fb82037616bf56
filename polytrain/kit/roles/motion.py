"""What units tell a transient of their moving parts and their metal. No steady state depends on it."""

from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.kit.declarations import number

# The inputs that a controller may move while a train runs. Any other describes the equipment.
ACTUATORS = frozenset(
    {
        *("speed", "guide_vane_angle", "guide_vane_position", "nozzle_opening", "opening", "throttle"),
        *("water_flow", "air_flow", "branch_fraction", "branch_flow", "bypass", "pocket_volume"),
        *("pressure", "outlet_pressure", "pressure_ratio", "pressure_drop", "pressure_drop_fraction"),
        *("outlet_temperature", "heat"),
    }
)
_LONGEST_STROKE = 3600.0  # s


class Stroke(NamedTuple):
    """How quickly an actuator moves one input. Times are in s, and None if not given."""

    time: float | None = None  # for the whole travel
    dead_time: float | None = None
    travel: float = 1.0  # in the input's unit


class Metal(NamedTuple):
    """The metal between a heat exchanger's gas and its coolant."""

    capacity: float  # J/K; 0 if its mass is not given
    coolant_rate: float  # W/K: the coolant's flow times its specific heat


def inertia(help: str) -> Any:
    """Declare a polar moment of inertia."""
    return number(q.INERTIA, f"{help}, for transients: J or WR², not GD²", default=None, above=0, at_most=1e9)


def stroke_time(help: str) -> Any:
    """Declare the time of an actuator's whole travel."""
    return number(q.DURATION, help, default=None, at_least=0, at_most=_LONGEST_STROKE)


def dead_time(help: str) -> Any:
    """Declare the time from a command to an actuator's first movement."""
    return number(q.DURATION, help, default=None, at_least=0, at_most=_LONGEST_STROKE)
