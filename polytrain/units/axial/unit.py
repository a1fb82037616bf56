"""The axial compressor."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.similarity import SELF_SIMILAR_REYNOLDS
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, number
from polytrain.kit.dynamic import Operation, vane_angle
from polytrain.kit.parameters import group
from polytrain.kit.roles import Context, Outcome, Results, Unknown
from polytrain.kit.stream import Output, Stream, mass_flow_of
from polytrain.kit.table_input import curves_input
from polytrain.notices import Code
from polytrain.numerics.searching import edge_between
from polytrain.properties import State
from polytrain.quantities.table import Table
from polytrain.units.axial.derivation import (
    Clearances,
    Duty,
    FirstRotor,
    ParentPoint,
    Restaging,
    front_match,
    restaged,
)
from polytrain.units.axial.lines import VALUES, Parent, axial_chart, rline_range
from polytrain.units.mapped.chart import Chart, Section
from polytrain.units.mapped.columns import SPEED
from polytrain.units.mapped.headings import unused_readings
from polytrain.units.mapped.machine import MAP_OUTPUTS, MapLine, OnMap, Reference
from polytrain.units.mapped.performance import compress

AXIAL_REYNOLDS_LOW = Code(
    "axial_reynolds_low", "An axial machine's Reynolds number is too low for similarity."
)
AXIAL_STAGES_APPROXIMATED = Code(
    "axial_stages_approximated", "Stages added to or removed from an axial machine are approximated."
)
AXIAL_OTHER_GAS = Code("axial_other_gas", "An axial machine runs on a gas unlike that of its map.")

_STANDARD_AIR = {"gas": "air", "pressure": "101.325 kPa", "temperature": "15 degC"}
_FARTHEST = 64.0  # in position: far into choke, or next to no flow
_LARGEST_SCALE = 20.0
_LIKE_EXPONENT = 0.05  # relative difference up to which stages match as on the map; assumed


class DesignPoint(NamedTuple):
    """The chosen point: on the parent's chart, and on the chart with stages added or removed."""

    position: float
    parent: Section
    restaged: Section


class Axial(OnMap):
    """An axial compressor on a map of corrected flow and speed, or one derived from it by similarity.

    Examples
    --------
    >>> from polytrain import Axial, read_table
    >>> unit = Axial(curves=read_table("axial-parent-map.csv"), map_speed="7000 rpm", shaft="main")
    """

    type_name = "axial"
    vane_input = "stator_angle"
    at_most_one_of = (("scale_factor", "duty"),)
    outputs = {
        **MAP_OUTPUTS,
        "corrected_flow": Output(
            q.MASS_FLOW, "flow with the same inlet Mach number at the reference suction"
        ),
        "rline": Output(q.RATIO, "R-line, if the map has them"),
        "scale_factor": Output(q.RATIO, "this machine's lengths over those of the parent, whose map it uses"),
        "design_speed": Output(q.SPEED, "speed at parent_point, at the duty's suction or else the reference"),
        "reynolds_number": Output(q.RATIO, "of the first rotor's chord, if reynolds is given"),
    }

    curves: Table = curves_input(
        "corrected speed and flow, pressure ratio and efficiency; R-line and stator angle if it has them"
    )
    reference: Reference = group(
        Reference, "gas and suction that the map is corrected to", default=_STANDARD_AIR
    )
    map_speed: float | None = number(
        q.SPEED, "the parent's corrected speed that is 100 % on the map", default=None, at_least=10
    )
    basis: str = choice(
        ("isentropic", "polytropic"),
        "the meaning of a column headed just efficiency",
        default="isentropic",
    )
    surge_rline: float | None = number(q.RATIO, "R-line of surge; the map's edge if left out", default=None)
    stator_angle: float = vane_angle("the stators' angle, on the same scale as the map's angles", -180, 180)
    scale_factor: float = number(
        q.RATIO,
        "this machine's lengths over those of the parent, whose map it uses",
        default=1.0,
        at_least=1 / _LARGEST_SCALE,
        at_most=_LARGEST_SCALE,
    )
    parent_point: ParentPoint | None = group(ParentPoint, "the point to derive a machine from", default=None)
    duty: Duty | None = group(Duty, "sets the scale so that parent_point has this flow", default=None)
    stages: Restaging | None = group(Restaging, "stages added or removed", default=None)
    clearances: Clearances | None = group(Clearances, "corrects for blade size and clearance", default=None)
    reynolds: FirstRotor | None = group(FirstRotor, "checks the Reynolds number", default=None)

    def check(self) -> None:
        if self.map_speed is None and self.curves.find(*SPEED.names) is None:
            raise InputError("its map does not say which speed it holds for; give map_speed")
        if self.duty is not None and self.parent_point is None:
            raise InputError("duty needs parent_point, the point of the map that is to deliver it")
        self.angle_on(self.chart, self.vanes)
        if self.parent_point is not None:
            _ = self.design_point

    @cached_property
    def parent(self) -> Parent:
        return Parent(self.curves, self.reference.state, self.basis, self.map_speed, self.surge_rline)

    @cached_property
    def chart(self) -> Chart:
        """This machine's chart, at the parent's size."""
        corrections = () if self.clearances is None else self.clearances.ratios(self.scale)
        corrected = axial_chart(self.parent, *corrections)
        return restaged(corrected, axial_chart(self.parent), self.stages, self.reference.state)

    @cached_property
    def design_point(self) -> DesignPoint:
        point, suction, chart = self.parent_point, self.reference.state, axial_chart(self.parent)
        if point is None:
            raise InputError("give parent_point, the point of the map to derive the machine from")
        speed = point.speed or self.map_speed
        if speed is None:
            raise InputError("parent_point: speed is missing, and there is no map_speed to stand for it")
        angle = chart.angles[0] if len(chart.angles) == 1 else point.stator_angle or 0.0
        parent = Section(chart, speed / suction.speed_of_sound, angle)
        lowest, highest = chart.mach_range(angle)
        if not (
            0.9999 * lowest < parent.mach < 1.0001 * highest and chart.angles[0] <= angle <= chart.angles[-1]
        ):
            raise InputError("parent_point: its speed or stator angle is outside the parent's map")
        position = self._position_on(parent, point, speed)
        if not -1e-6 <= position <= 1 + 1e-6:
            raise InputError(
                f"parent_point is beyond {'surge' if position < 0 else 'choke'} on the parent's map"
            )
        mach = parent.mach * front_match(parent, self.stages, suction)[1]
        return DesignPoint(
            position, parent, Section(restaged(chart, chart, self.stages, suction), mach, angle)
        )

    def _position_on(self, line: Section, point: ParentPoint, speed: float) -> float:
        suction = self.reference.state
        if point.flow is not None:
            return _position_of(line.flow, mass_flow_of(point.flow, suction) / suction.density / speed, -1, 2)
        if point.pressure_ratio is not None:

            def falling_ratio(x: float) -> float:
                return (
                    -compress(suction, speed**2 * line.head(x), line.efficiency(x)).pressure
                    / suction.pressure
                )

            # A line with a peak has some ratios twice; the stable one lies beyond the peak.
            peak = min((step / 50 for step in range(51)), key=falling_ratio)
            if -falling_ratio(peak) < point.pressure_ratio * (1 - 1e-7):
                return -1.0
            return _position_of(falling_ratio, -point.pressure_ratio, peak, 2)
        rlines = rline_range(self.parent)
        if rlines is None or point.rline is None:
            raise InputError("parent_point: the map has no R-lines; give pressure_ratio or flow instead")
        return (point.rline - rlines[0]) / (rlines[1] - rlines[0])

    @cached_property
    def scale(self) -> float:
        """Lengths over the parent's: as given, or from the duty's volume flow at equal Mach number."""
        if self.duty is None:
            return self.scale_factor
        position, _, line = self.design_point
        suction = self.duty.state
        volume_flow = mass_flow_of(self.duty.flow, suction) / suction.density
        scale = math.sqrt(volume_flow / (line.flow(position) * line.mach * suction.speed_of_sound))
        if not 1 / _LARGEST_SCALE <= scale <= _LARGEST_SCALE:
            raise InputError(f"the duty needs a scale factor of {scale:.3g}; choose a parent nearer in size")
        return scale

    @cached_property
    def design_speed(self) -> float:
        return (
            self.design_point.restaged.mach * (self.duty or self.reference).state.speed_of_sound / self.scale
        )

    def speed_line(self, suction: State, context: Context) -> MapLine:
        is_as_designed = context.speed is None and self.parent_point is not None
        speed = self.design_speed if is_as_designed else self.required_speed(context)
        return context.recall(Axial.characteristic, self, suction, speed, self.vanes)

    def characteristic(self, suction: State, speed: float, vanes: float) -> MapLine:
        sound, scale = suction.speed_of_sound, self.scale
        return MapLine(
            self.chart,
            Section(self.chart, speed * scale / sound, self.angle_on(self.chart, vanes)),
            speed,
            speed * self.reference.state.speed_of_sound / sound,
            speed * scale**3 * suction.density,
            (speed * scale) ** 2,
            1.0,
        )

    # Near choke a speed line is vertical and the flow does not tell the ratio, so the solver finds the place.
    def unknowns(self) -> tuple[str, ...]:
        return ("map_position",)

    def equations(self) -> tuple[str, ...]:
        return ("flow on the map",)

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        start = _position(inlet, self.speed_line(inlet.state, context), 2e-4)
        return (Unknown(start, -_FARTHEST, _FARTHEST, 1.0),)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        line = self.speed_line(inlet.state, context)
        position = context.unknowns[0] if len(context.unknowns) else _position(inlet, line, 1e-15)
        outcome = self.outcome(self.operation(inlet, line, line.along(position)))
        outcome.residuals = ((line.flow_at(position) - inlet.mass_flow) / line.choke_flow,)
        return outcome

    def own_details(self, at: Operation) -> Results:
        inlet, line, position = at.inlet, at.line, at.point.model
        corrected_flow = inlet.volume_flow * line.corrected_speed / line.speed * self.reference.state.density
        results: Results = {"corrected_flow": corrected_flow, "scale_factor": self.scale}
        if rlines := rline_range(self.parent):
            results["rline"] = rlines[0] + position * (rlines[1] - rlines[0])
        if self.parent_point is not None:
            results["design_speed"] = self.design_speed
        if self.reynolds is not None:
            results["reynolds_number"] = self.reynolds.reynolds_number(inlet.state, line.speed, self.scale)
        return results

    def own_warnings(self, at: Operation) -> Iterator[str]:
        suction, speed = at.inlet.state, at.line.speed
        yield from super().own_warnings(at)
        if "basis" in self.given:
            yield from (
                n for n in unused_readings(self, [(self.curves, VALUES)]) if n.values["key"] == "basis"
            )
        if self.reynolds is not None:
            found = self.reynolds.reynolds_number(suction, speed, self.scale)
            if found < SELF_SIMILAR_REYNOLDS:
                yield AXIAL_REYNOLDS_LOW(
                    "the first rotor's Reynolds number is {reynolds_number:,.0f}, below {least:,.0f}; "
                    "similarity with the parent is in doubt, and the map overstates the efficiency",
                    reynolds_number=found,
                    least=SELF_SIMILAR_REYNOLDS,
                )
        if self.stages is not None and (self.stages.front or self.stages.rear):
            yield AXIAL_STAGES_APPROXIMATED(
                "stages added or removed are approximated: each does the parent's mean work per "
                "stage at its polytropic efficiency, and the surge line keeps its place on each "
                "speed line"
            )
        exponent, own = suction.isentropic_exponent, self.reference.state.isentropic_exponent
        if abs(exponent / own - 1) > _LIKE_EXPONENT:
            yield AXIAL_OTHER_GAS(
                "the isentropic exponent is {exponent:.3g} and that of the map's gas "
                "{map_exponent:.3g}; the stages match differently, which the map does not show",
                exponent=exponent,
                map_exponent=own,
            )


def _position(inlet: Stream, line: MapLine, tolerance: float) -> float:
    flow = inlet.mass_flow / line.flow_scale
    return _position_of(line.section.flow, flow, -_FARTHEST, _FARTHEST, tolerance)


def _position_of(
    rising: Callable[[float], float], value: float, low: float, high: float, tolerance: float = 1e-15
) -> float:
    """Find where a rising function has a value, or the nearer bound. Bisection copes with a vertical line."""
    return sum(edge_between(lambda position: rising(position) < value, low, high, tolerance)) / 2
