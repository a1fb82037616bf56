"""The limits of a machine. Each is a name and a signed distance: a share that is positive inside."""

from typing import NamedTuple

SURGE, CHOKE, TRAVEL, SPEED = "surge", "choke", "travel", "speed"
POWER, TEMPERATURE, THRUST, ROD_LOAD = "power", "temperature", "thrust", "rod_load"
LIMITS = (SURGE, CHOKE, TRAVEL, SPEED, POWER, TEMPERATURE, THRUST, ROD_LOAD)


class Limit(NamedTuple):
    """How far a unit is inside one of its limits. Maps, the range, `share` and `minimise` read the same list.

    Attributes
    ----------
    distance : float
        A share that is positive inside the limit and negative beyond it.
    unit : str
        The unit's name.
    name : str
        The kind of limit.

    Notes
    -----
    - `surge`: the stage's `surge_margin`.
    - `choke`: 1 − flow/choke flow; on a map, 1 − `map_position`.
    - `travel`: from the vanes' angle to the nearer end of their range, or of the map's, over that range.
    - `speed`: to a map's outermost speed line, plus 0.5 %; or to the nearer end of a shaft's `speed_range`,
      over that range.
    - `power`: 1 − power/limit, for a driver or a shaft with a `power_limit`.
    - `temperature`: 1 − discharge temperature/limit, both in K.
    - `thrust`, `rod_load`: 1 − load/limit.

    Examples
    --------
    >>> import polytrain
    >>> limit = polytrain.load("da500-oxygen.toml").solve().limits("temperature")[0]
    >>> limit.unit, limit.name, round(limit.distance, 2)
    ('K3', 'temperature', 0.12)
    """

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
