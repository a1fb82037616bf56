"""Measured points as the curves of a map."""

from collections.abc import Iterable
from typing import NamedTuple

from polytrain.properties import State
from polytrain.quantities.table import Table

_HEADINGS = (
    "guide vane angle [deg]",
    "speed [rpm]",
    "volume flow [m3/s]",
    "polytropic head [J/kg]",
    "polytropic efficiency [-]",
)


class MapPoint(NamedTuple):
    """A tested or computed point of a stage, at a suction state of its own, for `Mapped.from_points`.

    Parameters
    ----------
    suction : State
        The gas at the suction flange.
    speed : float
        The speed, in rpm.
    mass_flow : float
        The flow, in kg/s.
    polytropic_head : float
        The head, in J/kg.
    polytropic_efficiency : float
        The efficiency, as a fraction.
    guide_vane_angle : float, default 0
        The vanes' setting, in degrees.

    Examples
    --------
    >>> from polytrain import Mapped, MapPoint
    >>> from polytrain.custom import at_pt, real_gas
    >>> air = at_pt(real_gas("air"), 1e5, 293.15)
    >>> tested = [(8, 52e3, 0.80), (10, 48e3, 0.82), (12, 40e3, 0.77)]
    >>> stage = Mapped.from_points([MapPoint(air, 9000, *point) for point in tested], shaft="main")
    """

    suction: State
    speed: float
    mass_flow: float
    polytropic_head: float
    polytropic_efficiency: float
    guide_vane_angle: float = 0.0


def referred(points: Iterable[MapPoint], reference: State) -> Table:
    """The points moved to one suction, at equal tip Mach number and flow coefficient."""
    rows = []
    for suction, speed, mass_flow, head, efficiency, angle in points:
        ratio = reference.speed_of_sound / suction.speed_of_sound
        rows.append((angle, speed * ratio, mass_flow / suction.density * ratio, head * ratio**2, efficiency))
    return Table.from_rows(_HEADINGS, rows)
