"""The p-V diagram of a solved piston stage, as data."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from polytrain.correlations.cylinder import cycle_work_factor
from polytrain.errors import InputError
from polytrain.numerics.searching import root_between
from polytrain.units.reciprocating.cylinder import CRANK, HEAD


class PvLoop(NamedTuple):
    """A closed loop for one end of one cylinder, from the start of compression; m3 and Pa."""

    volume: tuple[float, ...]
    pressure: tuple[float, ...]


def pv_diagram(result: Mapping[str, Any], name: str, points: int = 60) -> dict[str, PvLoop]:
    """Trace the pressure against the volume in a piston stage's cylinder.

    This is the equivalent diagram. Mean pressures stand for those that pulsate while a valve is open,
    suction lasts for the volumetric coefficient's share of the stroke, and the area is the indicated work.

    Parameters
    ----------
    result : Result
        The solved train.
    name : str
        The name of a reciprocating stage.
    points : int, default 60
        The number of points on each curved line.

    Returns
    -------
    dict
        A closed loop for each working end, "head" and "crank", with `volume` in m3 and `pressure` in Pa.

    Examples
    --------
    >>> import polytrain
    >>> result = polytrain.load("recip-oxygen.toml").solve()
    >>> volume, pressure = polytrain.pv_diagram(result, "K1")["head"]
    >>> round(max(pressure) / min(pressure), 1)
    3.5
    """
    if points < 2:
        raise InputError("a line of the diagram needs at least 2 points")
    ends = [end for end in (HEAD, CRANK) if f"{name}.{end}_end.swept_volume" in result]
    if not ends:
        raise InputError(f"{name!r} is not a reciprocating stage of this train, so it has no p-V diagram")
    return {end: _loop(result, f"{name}.{end}_end.", points) for end in ends}


def _loop(result: Mapping[str, Any], prefix: str, points: int) -> PvLoop:
    swept, filling = result[prefix + "swept_volume"], result[prefix + "volumetric_coefficient"]
    work = swept * result[prefix + "mean_effective_pressure"]
    low, high = result[prefix + "lowest_pressure"], result[prefix + "highest_pressure"]
    least = swept * result[prefix + "clearance"]
    most, ratio = least + swept, high / low
    if ratio == 1 or (filling == 0 and work > 0):  # unloaded
        return PvLoop((most, most, least, least, most), (low, high, high, low, low))
    opening = most - filling * swept
    # Each line is V ~ p^(−slope), the slope being the inverse of its exponent.
    expansion = max(math.log(opening / least) / math.log(ratio), 0.0) if least else 0.0
    compression = _slope_for((work / low + opening * _area(ratio, expansion)) / most, ratio)
    rises = [ratio ** (index / (points - 1)) for index in range(points)]
    corners = [(most * rise**-compression, low * rise) for rise in rises]
    corners += [(opening * rise**-expansion if least else 0.0, low * rise) for rise in reversed(rises)]
    return PvLoop(*zip(*corners, corners[0], strict=True))


def _area(ratio: float, slope: float) -> float:
    return cycle_work_factor(ratio, 1 / slope if slope else math.inf)


def _slope_for(area: float, ratio: float) -> float:
    return root_between(lambda slope: _area(ratio, slope) - area, 0.0, 8.0)
