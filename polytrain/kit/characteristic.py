"""A stage's speed line: its limits of flow, and its head and efficiency between them."""

from collections.abc import Callable
from math import inf, tanh
from typing import Any, NamedTuple

from polytrain.errors import InputError, SolveError

AT_CHOKE = 1 + 1e-7  # a train held there is so to the solver's tolerance
# Of the surge flow. Below it the gas all but circles in the diffuser, and a mean line has no answer; assumed.
DEEP_SURGE = 0.3
_USUAL_STALL = 0.5  # of the choke flow; assumed
_STALLED_DEPTH, _STALLED_LIFT = 0.15, 0.5


class StagePoint(NamedTuple):
    """What a new, clean stage does at one flow."""

    work: float
    efficiency: float  # polytropic
    is_choked: bool = False
    overflow: float = 1.0  # the flow over that at choke, where the stage is rated at choke and throttled
    obstacle: SolveError | None = None  # any other reason why the point cannot stand
    model: Any = None  # what the stage's own model found there


class Characteristic:
    """One speed line of a stage, at one suction state, speed and vane angle.

    Parameters
    ----------
    surge_flow, choke_flow : float
        The ends of the line, in kg/s.
    performance : callable
        Takes a flow in kg/s, and returns the polytropic head in J/kg and the polytropic efficiency as a
        fraction. It is called only between the two ends; outside them the line is extended for the solver.

    Examples
    --------
    >>> from polytrain.custom import Characteristic
    >>> line = Characteristic(8.0, 12.0, lambda flow: (6e4 - 1e3 * flow, 0.8))
    >>> line.at(10.0).work, line.at(13.0).is_choked
    (62500.0, True)
    """

    surge_flow: float | None
    surge_component = ""  # the part that stalls first, if the model knows
    least_share = 0.01  # of the surge flow, below which no point may stand; assumed
    speed_shares = (0.0, inf)  # of its speed, between which lines like it are known
    vane_angles: tuple[float, ...] = ()  # of those lines, if the stage has a map

    def __init__(
        self, surge_flow: float, choke_flow: float, performance: Callable[[float], tuple[float, float]]
    ):
        if not 0 < surge_flow < choke_flow:
            raise InputError("its characteristic needs a surge flow above 0 and below its choke flow")
        self.surge_flow, self.choke_flow, self._performance = (
            float(surge_flow),
            float(choke_flow),
            performance,
        )

    def at(self, flow: float) -> StagePoint:
        """Rate the stage at any positive flow, smoothly past both limits."""
        assert self.surge_flow is not None
        head, efficiency = self._performance(min(max(flow, self.surge_flow), self.choke_flow))
        if not (head > 0 and efficiency > 0):
            raise SolveError("its characteristic has no positive head and efficiency here; check its range")
        lift, over = 1 + _STALLED_LIFT * max(1 - flow / self.surge_flow, 0.0), flow / self.choke_flow
        return StagePoint(float(lift * head / efficiency), float(efficiency), over > AT_CHOKE, max(over, 1.0))

    def flow_at(self, position: float) -> float:
        """Return the flow at a place along the line: 0 at surge, 1 at choke."""
        least = self.surge_flow or 0.0
        return least + position * (self.choke_flow - least)

    def nominal_flow(self) -> float:
        """Return a flow that suits the stage."""
        return self.flow_at(0.5)

    def within_choke(self, flow: float) -> float:
        """Return this flow, or that at choke if it is less."""
        return min(flow, self.choke_flow)

    def likely_surge_flow(self) -> float:
        """Estimate the surge flow of a line that has none, for a transient."""
        return _USUAL_STALL * self.choke_flow

    def similar_flow(self) -> float:
        """Return a flow, quick to find, that moves with speed and suction as that estimate does."""
        return self.choke_flow

    def at_surge(self) -> StagePoint:
        return self.at(self.flow_at(0.0))

    def choke_distance(self, flow: float, point: StagePoint) -> float:
        return 1 - flow / self.choke_flow

    def choke_cause(self, point: StagePoint) -> str:
        """Say what ends the line, as a clause for a message."""
        return "where its curve ends"


def beyond_surge(flow: float, surge_flow: float) -> tuple[float, float]:
    """Return the flow at which to rate the stage, and a factor on its work.

    That is the flow itself down to deep surge. From there the losses would take all the head, so the rated
    flow levels off and the work rises, with no step in slope.

    >>> beyond_surge(4.0, 10.0), [round(value, 2) for value in beyond_surge(0.0, 10.0)]
    ((4.0, 1.0), [2.55, 1.5])
    """
    deep = DEEP_SURGE * surge_flow
    depth = 1 - flow / deep
    if depth <= 0:
        return flow, 1.0
    return deep * (1 - _STALLED_DEPTH * tanh(depth / _STALLED_DEPTH)), 1 + _STALLED_LIFT * depth * depth
