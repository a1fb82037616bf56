"""The limits of a machine. Each is a name and a signed distance: a share that is positive inside."""

from typing import NamedTuple

SURGE, CHOKE, TRAVEL, SPEED = "surge", "choke", "travel", "speed"
POWER, TEMPERATURE, THRUST, ROD_LOAD = "power", "temperature", "thrust", "rod_load"
LIMITS = (SURGE, CHOKE, TRAVEL, SPEED, POWER, TEMPERATURE, THRUST, ROD_LOAD)


class Limit(NamedTuple):
    """How far a unit is inside one of its limits; `distance` is negative beyond it."""

    distance: float
    unit: str
    name: str


def below(value: float, ceiling: float | None) -> float | None:
    """Return the distance from a ceiling, if there is one.

    >>> below(3.0, 4.0), below(3.0, None)
    (0.25, None)
    """
    return None if ceiling is None else 1 - value / ceiling


def within(value: float, lowest: float, highest: float) -> float:
    """Return the distance from the nearer end of a range, as a share of its width.

    >>> within(70.0, -20.0, 80.0)
    0.1
    """
    return min(value - lowest, highest - value) / (highest - lowest)
