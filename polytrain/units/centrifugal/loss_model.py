"""A stage whose efficiency follows from its losses."""

from math import hypot, log, sin, sqrt
from typing import Final

from polytrain.units.centrifugal import zhang_losses
from polytrain.units.centrifugal.point import LEAST_HEAD_COEFFICIENT, NO_HEAD, Conditions, MeanLinePoint
from polytrain.units.centrifugal.rotor_flow import MeanLine, through_rotor
from polytrain.units.centrifugal.stator_flow import to_diffuser_stall, to_discharge

# Of the usual flow: far beyond surge, where the characteristic is made to level off.
_LEAST_FLOW: Final = 0.15
_USUAL_FLOW_COEFFICIENT: Final = 0.3  # c2r/u2 at suction density; assumed
_FIRST_STALL_SHARE: Final = 0.65  # of the matched flow, to start the search from; assumed
_LAST_STALL_STEP = (
    3e-8  # in ln(flow); it is the error too, just where another part becomes the first to stall
)


def _carried(at: Conditions, flow: float) -> float:
    """The flow itself, except far beyond either end of the curve."""
    usual = min(
        at.matched_flow(), _USUAL_FLOW_COEFFICIENT * at.total.density * at.tip_speed * at.wheel.exit_area
    )
    least = max(_LEAST_FLOW * usual, at.least_flow)
    return min(sqrt(sqrt(hypot(flow**4, least**4))), at.most_flow)


def rate(at: Conditions, flow: float) -> MeanLinePoint:
    """The point at a mass flow."""
    carried = _carried(at, flow)
    line, work = through_rotor(at, carried)
    to_diffuser_stall(line)
    to_discharge(line)
    if work.lost is None:
        losses = {name: made * work.mean_temperature for name, made in line.entropies.items()}
    else:
        leaving = line.stations["diffuser_exit"].state
        losses = zhang_losses.pressure_losses(at, line.entropies, work.lost, leaving)
        isentropic = max(work.blade - sum(losses.values()), 0.0)
        losses["reheat"] = isentropic - zhang_losses.polytropic_head(at, isentropic, line.enthalpy)
    head = work.blade - sum(losses.values())
    line.loads[NO_HEAD] = 1 + LEAST_HEAD_COEFFICIENT - head / at.tip_speed**2
    eye = line.stations["eye"]
    return MeanLinePoint(
        work.blade,
        work.leakage,
        work.disc,
        line.enthalpy,
        max(head, LEAST_HEAD_COEFFICIENT * at.tip_speed**2 / 2) / line.enthalpy,
        eye.velocity * sin(eye.angle) * flow / carried,
        lambda: eye,
        line.stations["impeller_exit"],
        {part: load * flow / carried for part, load in line.loads.items()},
        lambda: line.stations,
        losses | {"leakage": work.leakage, "disc_friction": work.disc, "recirculation": work.recirculation},
    )


def _to_stall(at: Conditions, flow: float) -> MeanLine:
    line, _ = through_rotor(at, min(flow, at.most_flow), with_stations=False)
    to_diffuser_stall(line)
    return line


def stalled_parts(at: Conditions, flow: float) -> list[str]:
    """At one flow, which spares the search for the limit."""
    return [part for part, loading in _to_stall(at, flow).stall.items() if loading > 1]


def stall_limit(at: Conditions) -> tuple[float, str]:
    """The flow at which the first part stalls, and that part."""
    part = ""

    def reserve(flow: float) -> float:
        nonlocal part
        line = _to_stall(at, flow)
        part = max(line.stall, key=line.stall.__getitem__)
        # A stage that stalls right up to choke has no stable flow; its two limits then meet.
        return max(-log(line.stall[part]), log(max(line.loads.values())), log(flow / at.most_flow))

    return at.surge_factor * at.limit("stall", reserve, _FIRST_STALL_SHARE, _LAST_STALL_STEP), part


def choke_limit(at: Conditions) -> tuple[float, str]:
    """The flow at which the first part chokes, and that part."""
    flow = at.limit("choke", lambda flow: log(rate(at, flow).load), 1.0, 0.0)
    return flow, rate(at, flow).fullest
