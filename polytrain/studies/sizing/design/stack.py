"""Sized stages run off design in the order of flow, with the drums' leakage held for each search.

A flowsheet gives the same points, but each solve that meets choke costs as much as tens of these passes.
The figures that a design reports are the flowsheet's.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.kit.marching import Element, march
from polytrain.kit.roles import Context, InLine
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import edge_from
from polytrain.studies.sizing.design.rotor import Running, running, with_drum
from polytrain.studies.sizing.design.train import Casing, mixed
from polytrain.studies.sizing.duty import Duty
from polytrain.units.shaft import Shaft

_STRIDES = (0.04, 0.003)  # in ln(flow): of a first search, and of a second with the leakage found by it
_TOLERANCES = (3e-3, 4e-4)


class Pass(NamedTuple):
    """The machine at one flow; without stages if the gas meets an obstacle."""

    flow: float
    casings: list[list[Running]]
    pressure: float
    obstacle: SolveError | None

    @property
    def stages(self) -> list[Running]:
        return [stage for casing in self.casings for stage in casing]

    @property
    def nearest_surge(self) -> Running:
        return min(self.stages, key=lambda stage: stage.outcome.results["surge_margin"])

    @property
    def surge_margin(self) -> float:
        return float(self.nearest_surge.outcome.results["surge_margin"])


def _less(lost: float, stream: Stream) -> Stream:
    if stream.mass_flow <= lost:
        raise SolveError("its seals pass the whole flow")
    return Stream(stream.state, stream.mass_flow - lost)


class Stack:
    """`wear` multiplies the gaps of all seals."""

    def __init__(self, duty: Duty, casings: Sequence[Casing], wear: float = 1.0):
        def worn(unit: InLine) -> InLine:
            return unit if wear == 1 else unit.changed(unit.worn(wear))

        self._duty, self._casings = duty, casings
        self._units = {stage.place.stage: worn(stage.unit) for casing in casings for stage in casing.stages}
        self._leaks = [Stream(casing.leak.state, wear * casing.leak.mass_flow) for casing in casings]
        # Each remembers its stage's last speed line, from which the next one's searches start.
        self._contexts = {index: Context(duty.ambient) for index in self._units}
        self.drums = [casing.drum and casing.drum.changed(casing.drum.worn(wear)) for casing in casings]
        self.drive = Shaft().changed(Shaft().worn(wear))

    def run(self, flow: float, speed: float = 1.0, vane_angle: float = 0.0) -> Pass:
        """March it at a mass flow, and a share of the design speed."""
        units = self._units | (
            {0: self._units[0].changed({"guide_vane_angle": vane_angle})} if vane_angle else {}
        )
        try:
            steps = list(march(self._line(units, speed), Stream(self._duty.suction.state, flow)))
        except SolveError as error:
            return Pass(flow, [], 0.0, error)
        found = {step.name: step[1:] for step in steps if step.outcome.results}
        names = [
            {stage.place.stage: running(stage).name for stage in casing.stages} for casing in self._casings
        ]
        casings = [
            [Running(name, units[index], *found[name]) for index, name in own.items()] for own in names
        ]
        return Pass(flow, casings, steps[-1].outlet.pressure, None)

    def _line(self, units: dict[int, InLine], speed: float) -> Iterator[tuple[str, Element]]:
        for casing, leak in zip(self._casings, self._leaks, strict=True):
            yield casing.shaft.name, partial(_less, casing.vented)
            yield casing.shaft.name, partial(mixed, leak=leak)
            for stage in casing.stages:
                index, name = stage.place.stage, running(stage).name
                self._contexts[index].speed = speed * casing.shaft.speed
                yield name, partial(units[index].evaluate, context=self._contexts[index])
                yield (
                    name,
                    partial(
                        _less, casing.taken.get(index, 0.0) + leak.mass_flow * (stage is casing.stages[-1])
                    ),
                )
                if index in casing.coolers:
                    context = self._duty.cooler_context(stage.place.section)
                    yield (
                        f"E{stage.place.section + 1}",
                        partial(casing.coolers[index].evaluate, context=context),
                    )

    def settle(self, point: Pass) -> None:
        """Take on the leakage that the drums have at a point."""
        for index, (stages, drum) in enumerate(zip(point.casings, self.drums, strict=True)):
            if drum is not None:
                flow = with_drum(self._duty, self.drive, stages, drum)[0]
                self._leaks[index] = Stream(stages[-1].outcome.outlets[0].state, max(flow, 0.0))

    def choke_end(self, flow: float, speed: float = 1.0) -> tuple[Pass, Pass]:
        """The last point before choke and the first beyond it, searched from a flow."""
        return self._end(flow, speed, 1, lambda point: None if point.obstacle else inf)

    def surge_end(self, flow: float, speed: float = 1.0) -> Pass:
        """The last stable point. A line that has none gives one that is choked."""
        return self._end(flow, speed, -1, lambda point: inf if point.obstacle else point.surge_margin)[0]

    def _end(
        self, flow: float, speed: float, side: int, distance: Callable[[Pass], float | None]
    ) -> tuple[Pass, Pass]:
        passes: dict[float, Pass] = {}

        def at(trial: float) -> float | None:
            passes[trial] = self.run(trial, speed)
            return distance(passes[trial])

        for stride, tolerance in zip(_STRIDES, _TOLERANCES, strict=True):
            if (edge := edge_from(at, flow, side, tolerance, stride)) is None:
                raise passes[flow].obstacle or SolveError("its line has no end")
            inside, outside = passes[flow := edge.inside], passes[edge.outside or edge.inside]
            if inside.obstacle is None:
                self.settle(inside)
        return inside, outside
