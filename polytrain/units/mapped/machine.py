"""What the machines on a map share: a speed line of the map, and warnings off its edges."""

import math
from collections.abc import Iterator
from functools import cached_property

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit import limits
from polytrain.kit.characteristic import AT_CHOKE, Characteristic, StagePoint
from polytrain.kit.dynamic import DynamicCompressor, Operation
from polytrain.kit.roles import Context, Results
from polytrain.kit.stream import Output
from polytrain.kit.suction import Suction
from polytrain.notices import Code
from polytrain.properties import State
from polytrain.units.mapped.chart import Chart, Section
from polytrain.units.mapped.columns import WORKS

MAP_SPEED_EXTRAPOLATED = Code("map_speed_extrapolated", "A stage runs outside the speeds of its map.")
MAP_ANGLE_EXTRAPOLATED = Code("map_angle_extrapolated", "A stage runs outside the vane angles of its map.")

MAP_OUTPUTS = {
    "speed": Output(q.SPEED, "running speed"),
    "corrected_speed": Output(q.SPEED, "speed with the same tip Mach number at the reference suction"),
    "map_position": Output(q.RATIO, "place along the speed line: 0 at surge, 1 at its end"),
}
_SPEED_SLACK = 0.005  # closer than this to the outermost line is not called extrapolation


class Reference(Suction):
    """The gas and suction state that a map holds for."""

    @cached_property
    def state(self) -> State:
        try:
            return self.suction_state()
        except SolveError as error:
            raise InputError("reference: {cause}", cause=error) from None


class MapLine(Characteristic):
    """A line of a chart. The three scales turn its flow, head and efficiency into the stage's own."""

    def __init__(self, chart: Chart, section: Section, speed: float, corrected_speed: float, *scales: float):
        self.chart, self.section, self.speed, self.corrected_speed = chart, section, speed, corrected_speed
        self.flow_scale, self.head_scale, self._efficiency_scale = scales
        self.surge_flow, self.choke_flow = self.flow_at(0.0), self.flow_at(1.0)
        self.vane_angles = chart.angles

    @cached_property
    def speed_shares(self) -> tuple[float, float]:  # type: ignore[override]
        (lowest, highest), mach = self.chart.mach_range(self.section.angle), self.section.mach
        return lowest / mach, highest / mach

    def flow_at(self, position: float) -> float:
        return self.flow_scale * self.section.flow(position)

    def at(self, flow: float) -> StagePoint:
        least = self.surge_flow or 0.0
        return self.along((flow - least) / (self.choke_flow - least))

    def along(self, position: float) -> StagePoint:
        """Rate the stage at a place on the line, which tells more than a flow where the line is vertical."""
        efficiency = self._efficiency_scale * self.section.efficiency(position)
        work = self.head_scale * self.section.head(position) / efficiency
        return StagePoint(work, efficiency, position > AT_CHOKE, model=position)

    def at_surge(self) -> StagePoint:
        return self.along(0.0)

    def choke_distance(self, flow: float, point: StagePoint) -> float:
        return float(1 - point.model)


class OnMap(DynamicCompressor):
    """Base of the compressors that follow a map."""

    def required_speed(self, context: Context) -> float:
        if (speed := super().required_speed(context)) <= 0:
            raise InputError("a machine at rest is on no map; give its shaft a speed above 0")
        return speed

    def angle_on(self, chart: Chart, angle: float) -> float:
        """The angle of the vanes; that of the map if it has only one and none is given."""
        if len(chart.angles) > 1:
            return angle
        if self.vane_input in self.given and angle != chart.angles[0]:
            raise InputError(
                f"{self.vane_input} is {angle:g}°, but the map has curves for {chart.angles[0]:g}° alone; "
                f"add a column {self.vane_input.replace('_', ' ')} with curves for other angles"
            )
        return chart.angles[0]

    @property
    def knows_speed(self) -> bool:
        return True

    @property
    def stated_efficiency(self) -> float:
        tables = filter(None, (getattr(self, key, None) for key in ("curves", "efficiency_curves")))
        columns = [kind.names for name, kind in WORKS.items() if "efficiency" in name]
        is_typed = any(table.find(*names) for table in tables for names in columns)
        return math.inf if is_typed and self.efficiency_factor <= 1 else 0.0

    def own_results(self, at: Operation) -> Results:
        speeds = (
            {"speed": at.line.speed, "corrected_speed": at.line.corrected_speed} if self.knows_speed else {}
        )
        return speeds | {"map_position": at.point.model, "choke_flow": at.line.choke_flow}

    def distance(self, at: Operation, limit: str) -> float | None:
        if limit != limits.SPEED:
            return super().distance(at, limit)
        lowest, highest = at.line.speed_shares
        return float(min(1 / lowest - 1, 1 - 1 / highest) + _SPEED_SLACK)

    def own_warnings(self, at: Operation) -> Iterator[str]:
        chart, angle = at.line.chart, at.line.section.angle
        if (beyond := self.distance(at, limits.SPEED) or 0.0) < 0:
            yield MAP_SPEED_EXTRAPOLATED(
                "the map is extrapolated: the tip Mach number (corrected speed) is {excess:.1%} "
                "{side} speed line",
                excess=_SPEED_SLACK - beyond,
                side="below its lowest" if at.line.speed_shares[0] > 1 else "above its highest",
            )
        if not chart.angles[0] - 1e-6 <= angle <= chart.angles[-1] + 1e-6:
            yield MAP_ANGLE_EXTRAPOLATED(
                "the map is extrapolated: {input} is {angle:.4g}°, and its curves run from "
                "{lowest:g}° to {highest:g}°",
                input=self.vane_input,
                angle=angle,
                lowest=chart.angles[0],
                highest=chart.angles[-1],
            )
        yield from chart.notes[:5]
