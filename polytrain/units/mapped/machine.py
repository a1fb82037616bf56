"""What the machines on a map share: from a point on it to a discharge state, margins and warnings."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

from polytrain import quantities as q
from polytrain.errors import ChokeError, InputError, SolveError
from polytrain.kit.compressor import COMPRESSOR_OUTPUTS, Compressor, adiabatic_results, isentropic_results
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, Outcome, Results
from polytrain.kit.stream import Output, Stream
from polytrain.kit.suction import Suction
from polytrain.kit.surge import SURGE_OUTPUTS, surge_results, surge_warnings
from polytrain.notices import Code, Message
from polytrain.properties import State
from polytrain.units.mapped.chart import Chart, Section
from polytrain.units.mapped.performance import compress

MAP_SPEED_EXTRAPOLATED = Code("map_speed_extrapolated", "A stage runs outside the speeds of its map.")
MAP_ANGLE_EXTRAPOLATED = Code("map_angle_extrapolated", "A stage runs outside the vane angles of its map.")

MAP_OUTPUTS = {
    **COMPRESSOR_OUTPUTS,
    **SURGE_OUTPUTS,
    "speed": Output(q.SPEED, "running speed"),
    "corrected_speed": Output(q.SPEED, "speed with the same tip Mach number at the reference suction"),
    "map_position": Output(q.RATIO, "place along the speed line: 0 at surge, 1 at its end"),
}
_AT_THE_END = 1 + 1e-7  # a train held on the end of its line is there to the solver's tolerance
_SPEED_SLACK = 0.005  # closer than this to the outermost line is not called extrapolation
_NO_FLOW = 1e-9
_NEXT_TO_NOTHING = 0.01  # of the surge flow; assumed


class Reference(Suction):
    """The gas and suction state that a map holds for."""

    @cached_property
    def state(self) -> State:
        try:
            return self.suction_state()
        except SolveError as error:
            raise InputError(Message("reference: {cause}", cause=error)) from None


class Running(NamedTuple):
    """A machine at one suction and speed. The scales turn the chart's flow and head into kg/s and J/kg."""

    chart: Chart
    section: Section
    speed: float
    corrected_speed: float
    flow_scale: float
    head_scale: float
    efficiency_scale: float
    surge_flow: float
    choke_flow: float

    @classmethod
    def on(cls, chart: Chart, section: Section, speed: float, corrected: float, *scales: float) -> "Running":
        """From the scales of flow, head and efficiency."""
        flow, head, efficiency = scales
        ends = flow * section.flow(0.0), flow * section.flow(1.0)
        return cls(chart, section, speed, corrected, flow, head, efficiency, *ends)

    def compress(self, suction: State, position: float) -> tuple[State, float]:
        """The discharge state and the polytropic efficiency."""
        head = self.head_scale * self.section.head(position)
        efficiency = self.efficiency_scale * self.section.efficiency(position)
        return compress(suction, head, efficiency), efficiency


class OnMap(Compressor):
    """Base of the compressors that follow a map."""

    angle_input: ClassVar[str]

    head_factor: float = number(
        q.RATIO, "multiplies the map's polytropic head", default=1.0, at_least=0.1, at_most=2
    )
    efficiency_factor: float = number(
        q.RATIO, "multiplies the map's polytropic efficiency", default=1.0, at_least=0.1, at_most=2
    )

    def required_speed(self, context: Context) -> float:
        if (speed := super().required_speed(context)) <= 0:
            raise InputError("a machine at rest is on no map; give its shaft a speed above 0")
        return speed

    def angle_on(self, chart: Chart) -> float:
        """The angle of the vanes; that of the map if it has only one and none is given."""
        angle: float = getattr(self, self.angle_input)
        if len(chart.angles) > 1:
            return angle
        if self.angle_input in self.given and angle != chart.angles[0]:
            raise InputError(
                f"{self.angle_input} is {angle:g}°, but the map has curves for {chart.angles[0]:g}° alone; "
                f"add a column {self.angle_input.replace('_', ' ')} with curves for other angles"
            )
        return chart.angles[0]

    def speed_line(self, suction: State, context: Context) -> Running:
        raise NotImplementedError

    def nominal_flow(self, suction: State, context: Context) -> float:
        running = self.speed_line(suction, context)
        return (running.surge_flow + running.choke_flow) / 2

    def outcome(
        self,
        inlet: Stream,
        running: Running,
        position: float,
        warnings: Callable[[], Iterable[str]],
        details: Callable[[], Results],
    ) -> Outcome:
        """The outcome at a position on the line, with the unit's own warnings and details added."""
        suction, flow = inlet.state, max(inlet.mass_flow, _NO_FLOW * running.surge_flow)
        discharge, efficiency = running.compress(suction, position)
        results = adiabatic_results(inlet, discharge, efficiency)
        results.update(
            speed=running.speed,
            corrected_speed=running.corrected_speed,
            map_position=position,
            surge_flow=running.surge_flow,
            choke_flow=running.choke_flow,
            surge_margin=1 - running.surge_flow / flow,
        )

        def all_details() -> Results:
            surge_ratio = running.compress(suction, 0.0)[0].pressure / suction.pressure
            margins = surge_results(flow, results["pressure_ratio"], running.surge_flow, surge_ratio)
            return margins | isentropic_results(suction, discharge) | details()

        def all_warnings() -> Iterator[str]:
            yield from surge_warnings(flow, running.surge_flow)
            yield from self._extrapolation(running)
            yield from running.chart.notes[:5]
            yield from warnings()
            yield from self.temperature_warnings(discharge)

        return Outcome(
            (Stream(discharge, inlet.mass_flow),),
            results,
            power=results["power"],
            obstacle=_obstacle(flow, running, position, efficiency),
            warnings=all_warnings,
            details=all_details,
        )

    def _extrapolation(self, running: Running) -> Iterator[str]:
        chart, mach, angle = running.chart, running.section.mach, running.section.angle
        lowest, highest = chart.mach_range(angle)
        if not lowest * (1 - _SPEED_SLACK) <= mach <= highest * (1 + _SPEED_SLACK):
            side, edge = ("below its lowest", lowest) if mach < lowest else ("above its highest", highest)
            yield (
                MAP_SPEED_EXTRAPOLATED(
                    "the map is extrapolated: the tip Mach number (corrected speed) is {excess:.1%} "
                    "{side} speed line",
                    excess=abs(mach / edge - 1),
                    side=side,
                )
            )
        if not chart.angles[0] - 1e-6 <= angle <= chart.angles[-1] + 1e-6:
            yield (
                MAP_ANGLE_EXTRAPOLATED(
                    "the map is extrapolated: {input} is {angle:.4g}°, and its curves run from "
                    "{lowest:g}° to {highest:g}°",
                    input=self.angle_input,
                    angle=angle,
                    lowest=chart.angles[0],
                    highest=chart.angles[-1],
                )
            )


def _obstacle(flow: float, running: Running, position: float, efficiency: float) -> SolveError | None:
    if position > _AT_THE_END:
        return ChokeError(
            Message(
                "beyond choke: the speed line ends at {choke_flow}, and the train asks for more flow "
                "or less pressure than it has there; lower the flow, raise the discharge pressure or "
                "change the speed",
                choke_flow=q.show(running.choke_flow, q.MASS_FLOW, 4),
            )
        )
    if flow < _NEXT_TO_NOTHING * running.surge_flow:
        return SolveError(
            Message(
                "far beyond surge, which is at {surge_flow}: next to nothing flows; lower the "
                "discharge pressure, or raise the speed or the flow",
                surge_flow=q.show(running.surge_flow, q.MASS_FLOW, 4),
            )
        )
    if efficiency > 1:
        return SolveError(f"its efficiency comes to {efficiency:.1%}; lower efficiency_factor")
    return None
