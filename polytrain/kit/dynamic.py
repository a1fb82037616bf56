"""The base of stages that follow curves: wear, surge margins, choke, limits and their results."""

from collections.abc import Iterable, Iterator
from math import log
from typing import Any, ClassVar, NamedTuple

from polytrain import quantities as q
from polytrain.errors import ChokeError, SolveError
from polytrain.kit import continuation, limits
from polytrain.kit.characteristic import Characteristic, StagePoint
from polytrain.kit.compressor import COMPRESSOR_OUTPUTS, Compressor, adiabatic_results, isentropic_results
from polytrain.kit.continuation import Duct, LinePoint
from polytrain.kit.declarations import Number, number
from polytrain.kit.parameters import group
from polytrain.kit.roles import Context, Outcome, Results
from polytrain.kit.roles.motion import Stroke, dead_time, stroke_time
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code
from polytrain.properties import State, at_pt, polytrope_to_enthalpy

BEYOND_SURGE = Code("beyond_surge", "A stage's flow is below its surge flow.")

DYNAMIC_OUTPUTS = {
    **COMPRESSOR_OUTPUTS,
    "surge_flow": Output(q.MASS_FLOW, "mass flow at surge, at this speed and suction"),
    "choke_flow": Output(q.MASS_FLOW, "mass flow at choke or at the end of the curve"),
    "surge_margin": Output(q.RATIO, "(flow − surge flow)/flow, at this speed and suction"),
    "surge_pressure_margin": Output(
        q.RATIO, "rise of the pressure ratio from this point to surge, as a share of it"
    ),
    "stability_factor": Output(
        q.RATIO, "pressure ratio per flow at surge, over that at this point; 1 at surge"
    ),
}
VANE_TRAVEL = 90.0  # degrees, for which a stroke time is stated
_AT_SURGE = -1e-7  # a train held on its surge line is there to the solver's tolerance
_LEAST_FLOW = 1e-9  # kg/s; solvers may try none at all
_CHOKED_SLOPE = 3.0  # of the pressure beyond choke, over ln(flow); it leads a solver back


def wear_factor(help: str) -> Any:
    """Declare a multiplier that is 1 unless set."""
    return number(q.RATIO, help, default=1.0, at_least=0.1, at_most=2)


def vane_angle(help: str, lowest: float, highest: float) -> Any:
    """Declare the angle of a stage's guide vanes, which is 0 if left out. Name the input `guide_vane_angle`.

    Parameters
    ----------
    help : str
        One line on what it means.
    lowest, highest : float
        The ends of the vanes' travel, in degrees.

    Returns
    -------
    Declaration

    Examples
    --------
    >>> from polytrain.custom import DynamicCompressor, vane_angle
    >>> class Blower(DynamicCompressor):
    ...     guide_vane_angle: float = vane_angle("positive closes", -10, 60)
    >>> Blower(guide_vane_angle="20 deg", shaft="main").vanes
    20.0
    """
    return number(q.ANGLE, help, default=0.0, at_least=lowest, at_most=highest)


class Operation(NamedTuple):
    """A stage at its inlet: its line, its point on that line, and what leaves it."""

    inlet: Stream
    flow: float  # the inlet's, but never quite zero
    line: Any  # of the kind that the stage's `characteristic` gives
    point: StagePoint
    discharge: State
    efficiency: float


class Moment(NamedTuple):
    """A stage at one instant of a transient, at any flow and speed."""

    rise: float  # in pressure, that it would hold at this flow
    work: float  # on each kilogram that passes
    churning: float  # further power, which heats the casing
    surge_flow: float
    is_on_line: bool  # whether `outcome` is the stage's own at this flow and speed
    point: LinePoint  # of its line, from which it is continued
    outcome: Outcome  # at that point


class DynamicCompressor(Compressor):
    """The base of centrifugal and axial stages. A subclass gives its `characteristic`.

    The base adds the discharge state, wear, the surge margins and the limits, so that maps, anti-surge
    valves and load sharing work. Below surge it keeps the efficiency and lets the head rise, and beyond
    choke it throttles, so that the solver finds its way back.

    Examples
    --------
    >>> from polytrain import Feed, Flowsheet, Product, Shaft
    >>> from polytrain.custom import Characteristic, DynamicCompressor
    >>> class Blower(DynamicCompressor):
    ...     type_name = "blower"
    ...
    ...     def characteristic(self, suction, speed, vanes):
    ...         return Characteristic(8.0, 12.0, lambda flow: (6e4 - 1e3 * flow, 0.8))
    >>> air = Feed(gas="air", pressure="1 bar", temperature="300 K", flow="10 kg/s")
    >>> units = {"air": air, "B": Blower(shaft="main"), "main": Shaft(speed=3000), "out": Product()}
    >>> round(Flowsheet(units, ["air -> B -> out"]).solve()["B.surge_margin"], 3)
    0.2
    """

    outputs = DYNAMIC_OUTPUTS
    limit_names = (limits.SURGE, limits.CHOKE, limits.TRAVEL, limits.SPEED, limits.TEMPERATURE)
    vane_input: ClassVar[str] = "guide_vane_angle"  # if it declares one
    for_transients = ("duct", "shut_off_rise", "vane_stroke_time", "vane_dead_time")

    head_factor: float = wear_factor("multiplies the polytropic head")
    efficiency_factor: float = wear_factor("multiplies the polytropic efficiency")
    duct: Duct | None = group(
        Duct, "the gas whose inertia sets the pace of surge in a transient", default=None
    )
    shut_off_rise: float | None = number(
        q.RATIO,
        "pressure rise at no flow over that at surge, in a transient; 0.7 if unset",
        default=None,
        at_least=0.1,
        at_most=0.95,
    )
    vane_stroke_time: float | None = stroke_time("for 90° of its vanes in a transient; at once if unset")
    vane_dead_time: float | None = dead_time("from a command to their first movement; none if unset")

    def __init_subclass__(cls) -> None:
        cls.outputs = {**DYNAMIC_OUTPUTS, **cls.outputs}
        super().__init_subclass__()

    def characteristic(self, suction: State, speed: float, vanes: float) -> Characteristic:
        """Give the stage's speed line.

        Parameters
        ----------
        suction : State
            The gas at its inlet, in SI.
        speed : float
            The shaft's speed, in rpm.
        vanes : float
            The vanes' angle, in degrees; 0 if it declares none.

        Returns
        -------
        Characteristic
        """
        raise NotImplementedError

    def own_results(self, at: Operation) -> Results:
        """Return further results that cost next to nothing."""
        return {}

    def own_details(self, at: Operation) -> Results:
        """Return further results, which are worked out when first read."""
        return {}

    def own_warnings(self, at: Operation) -> Iterable[str]:
        return ()

    @property
    def vanes(self) -> float:
        return float(getattr(self, self.vane_input, 0.0))

    def speed_line(self, suction: State, context: Context) -> Characteristic:
        """Return the characteristic as it runs, which is kept while the suction and speed stay."""
        speed = self.required_speed(context)
        return context.recall(type(self).characteristic, self, suction, speed, self.vanes)

    def nominal_flow(self, suction: State, context: Context) -> float:
        return self.speed_line(suction, context).nominal_flow()

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        return self.outcome(self.operation(inlet, self.speed_line(inlet.state, context)))

    def strokes(self) -> dict[str, Stroke]:
        return {self.vane_input: Stroke(self.vane_stroke_time, self.vane_dead_time, VANE_TRAVEL)}

    def continued(self, inlet: Stream, context: Context, slowing: float, stall_share: float) -> Moment:
        """Run the stage at a flow of either sign, and at `slowing` times the context's speed.

        The inlet's state is that at its suction side, whichever way the gas flows. A line without a surge
        flow is given `stall_share` of its `similar_flow`.
        """
        suction, flow = inlet
        line = self.speed_line(suction, context)
        surge_flow = line.surge_flow or stall_share * line.similar_flow()
        similar = flow / slowing
        rated = surge_flow if similar < surge_flow else line.within_choke(similar)
        outcome = self.evaluate(Stream(suction, rated), context)
        discharge = outcome.outlets[0].state
        point = LinePoint(rated, discharge.pressure - suction.pressure, discharge.enthalpy - suction.enthalpy)
        if rated == similar and slowing == 1:
            return Moment(point.rise, point.work, 0.0, surge_flow, True, point, outcome)
        if similar < surge_flow:
            surge, shut_off = point, self.shut_off_rise or continuation.USUAL_SHUT_OFF
            rise, work, churning = continuation.below_surge(flow, surge, slowing, shut_off)
        else:
            peak = self.evaluate(Stream(suction, surge_flow), context).outlets[0]
            surge = LinePoint(surge_flow, peak.pressure - suction.pressure, 0.0)
            rise, work, churning = slowing**2 * point.rise, slowing**2 * point.work, 0.0
            if rated < similar:
                rise, work, churning = continuation.beyond_choke(flow, point, surge.rise, slowing)
        rise -= continuation.friction_at_rest(flow, surge, slowing)
        return Moment(rise, work, churning, slowing * surge_flow, False, point, outcome)

    def operation(self, inlet: Stream, line: Characteristic, point: StagePoint | None = None) -> Operation:
        """Run the stage on a line, at the inlet's flow or at a given point."""
        flow = max(inlet.mass_flow, _LEAST_FLOW)
        point = point or line.at(flow)
        return Operation(inlet, flow, line, point, *self.compress(inlet.state, point))

    def compress(self, suction: State, point: StagePoint) -> tuple[State, float]:
        """Return the discharge state and the polytropic efficiency of the stage as worn."""
        work = point.work * self.head_factor / self.efficiency_factor
        efficiency = point.efficiency * self.efficiency_factor
        discharge = polytrope_to_enthalpy(suction, suction.enthalpy + work, efficiency)
        if point.overflow > 1:
            pressure = discharge.pressure / (1 + _CHOKED_SLOPE * log(point.overflow))
            discharge = at_pt(suction.gas, pressure, discharge.temperature)  # throttling might condense it
        return discharge, efficiency

    def outcome(self, at: Operation) -> Outcome:
        results = adiabatic_results(at.inlet, at.discharge, at.efficiency) | self.own_results(at)
        if (surge := at.line.surge_flow) is not None:
            results["surge_flow"], results["surge_margin"] = surge, 1 - surge / at.flow
        return Outcome(
            (Stream(at.discharge, at.inlet.mass_flow),),
            results,
            power=results["power"],
            obstacle=self.obstacle(at),
            warnings=lambda: self._all_warnings(at),
            details=lambda: self._all_details(at),
            distance=lambda limit: self.distance(at, limit),
        )

    def obstacle(self, at: Operation) -> SolveError | None:
        """Return the reason why this point cannot be a solution, if there is one."""
        line, point = at.line, at.point
        if point.is_choked:
            wording = (
                "beyond choke: it passes at most {choke_flow}, {cause}, when it draws from {pressure}, and "
                "the train asks for {flow} or for less pressure than it has there; lower the flow, or raise "
                "the speed or the pressures"
            )
            flow, most = (q.show(each, q.MASS_FLOW, 4) for each in (at.flow, line.choke_flow))
            pressure, cause = q.show(at.inlet.pressure, q.PRESSURE, 4), line.choke_cause(point)
            return ChokeError(wording, flow=flow, choke_flow=most, cause=cause, pressure=pressure)
        if at.flow < line.least_share * (line.surge_flow or 0.0):
            wording = (
                "far beyond surge, which is at {surge_flow}: next to nothing flows; lower the discharge "
                "pressure, or raise the speed or the flow"
            )
            return SolveError(wording, surge_flow=q.show(line.surge_flow, q.MASS_FLOW, 4))
        if (efficiency := point.efficiency * self.efficiency_factor) > 1:
            remedy = "lower efficiency_factor" if self.efficiency_factor > 1 else "check its characteristic"
            return SolveError(f"its efficiency comes to {efficiency:.1%}; {remedy}")
        return point.obstacle

    def distance(self, at: Operation, limit: str) -> float | None:
        """Return the signed distance to one of its limits; None if that does not apply."""
        line: Characteristic = at.line
        if limit == limits.SURGE:
            return limits.below(line.surge_flow, at.flow) if line.surge_flow else None
        if limit == limits.CHOKE:
            return line.choke_distance(at.flow, at.point)
        if limit == limits.TRAVEL:
            vanes = self.declared.get(self.vane_input)
            ends = line.vane_angles or (vanes.bounds if isinstance(vanes, Number) else ())
            return limits.within(self.vanes, ends[0], ends[-1]) if len(ends) > 1 else None
        return self.temperature_distance(at.discharge) if limit == limits.TEMPERATURE else None

    def _all_details(self, at: Operation) -> Results:
        suction, line = at.inlet.state, at.line
        details = isentropic_results(suction, at.discharge) | {"choke_flow": line.choke_flow}
        if line.surge_flow is not None:  # the margins after Jin, against the surge point of the same line
            rise = self.compress(suction, line.at_surge())[0].pressure / at.discharge.pressure
            details |= {
                "surge_pressure_margin": rise - 1,
                "stability_factor": rise * at.flow / line.surge_flow,
            }
        return details | self.own_details(at)

    def _all_warnings(self, at: Operation) -> Iterator[str]:
        if (self.distance(at, limits.SURGE) or 0.0) < _AT_SURGE:
            yield BEYOND_SURGE(
                "beyond surge: {flow} is below the surge flow {surge_flow}{set_by}; the machine has no "
                "steady state there and its results are extrapolated",
                flow=q.show(at.flow, q.MASS_FLOW, 4),
                surge_flow=q.show(at.line.surge_flow, q.MASS_FLOW, 4),
                set_by=at.line.surge_component and f", set by the {at.line.surge_component}",
            )
        yield from self.own_warnings(at)
        yield from self.temperature_warnings(at.discharge)
