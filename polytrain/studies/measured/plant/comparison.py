"""One measured section at one moment, beside what its model does with the same suction, flow and speed."""

import math
from collections.abc import Mapping

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit.limits import SURGE
from polytrain.kit.marching import element, march
from polytrain.kit.roles import InLine
from polytrain.kit.stream import FLOW_KEYS, Stream, mass_flow_of
from polytrain.properties import State, at_pt, water
from polytrain.properties.methods import INTEGRATED, polytropic_head
from polytrain.studies.measured.heads import Values, gas_state, measured_head
from polytrain.studies.measured.instruments import Band
from polytrain.studies.measured.plant.binding import Binding, feed_state
from polytrain.studies.measured.plant.stations import MeasuredSection
from polytrain.studies.measured.readings import Row
from polytrain.units.mapped.machine import OnMap

SECTION_RESULTS = {
    "polytropic_head": q.SPECIFIC_ENERGY,
    "polytropic_efficiency": q.RATIO,
    "head_uncertainty": q.SPECIFIC_ENERGY,
    "efficiency_uncertainty": q.RATIO,
    "volume_flow": q.VOLUME_FLOW,
    "power": q.POWER,
    "model_head": q.SPECIFIC_ENERGY,
    "model_efficiency": q.RATIO,
    "head_deviation": q.RATIO,  # measured over model, less 1
    "efficiency_deviation": q.RATIO,  # measured less model
    "excess_power": q.POWER,  # beyond what the measured head takes at the model's efficiency
    "surge_margin": q.RATIO,
}
_STEP = 0.02


class SectionReading:
    """What the instruments say of a section. Without a solved model, only what needs none."""

    def __init__(
        self, binding: Binding, section: MeasuredSection, row: Row, train: Flowsheet, result: Result | None
    ):
        self.binding, self.section, self.row, self.result = binding, section, row, result
        self.ends = [tap.read(row, result) for tap in section.taps]
        for tap, value in zip(section.taps, self.ends, strict=True):
            if value <= 0:
                raise InputError(f"{tap.path} is not above absolute zero; is it a gauge reading?")
        if result is None:
            gas = water.cool(feed_state(train, binding.feed).gas, self.ends[0], self.ends[1]).vapour.gas
        else:
            gas = result.stream(f"{section.units[0]}.inlet").gas
        self.suction, self.discharge = at_pt(gas, *self.ends[:2]), at_pt(gas, *self.ends[2:])
        if result is None:  # a solve has checked its own suctions, and these lie close to them
            gas_state(self.suction)
        self.head = measured_head(self.suction, self.discharge, binding.method)
        self.efficiency = self.head / (self.discharge.enthalpy - self.suction.enthalpy)

    def measured(self, bands: Mapping[str, Band]) -> Values:
        values = {"polytropic_head": self.head, "polytropic_efficiency": self.efficiency}
        steps = [
            (index, _STEP * bands[tap.path].at(self.ends[index]))
            for index, tap in enumerate(self.section.taps)
            if tap.path in bands
        ]
        if steps:
            head, efficiency = _estimate(self.suction, self.discharge)
            moved = [_estimate(*self._moved(index, step)) for index, step in steps]
            values["head_uncertainty"] = math.hypot(*(h - head for h, _ in moved)) / _STEP
            values["efficiency_uncertainty"] = math.hypot(*(e - efficiency for _, e in moved)) / _STEP
        return values

    def _moved(self, index: int, step: float) -> tuple[State, State]:
        """Suction and discharge, with one of their four readings changed."""
        gas, ends = self.suction.gas, list(self.ends)
        ends[index] += step
        if index < 2:
            return at_pt(gas, ends[0], ends[1]), self.discharge
        return self.suction, at_pt(gas, ends[2], ends[3])

    def _flow(self, result: Result) -> float:
        """The flow measured at the section; else the model's, scaled to one measured at the train's ends."""
        first, line = self.section.units[0], self.binding.train.layout.main_line
        for basis, key in FLOW_KEYS.items():
            if (own := self.row.get(f"{first}.inlet.{key}")) is not None:
                return mass_flow_of(q.Measure(own, basis), self.suction)
        flow = float(result[f"{first}.inlet.mass_flow"])
        for path in (f"{name}.{key}" for name in (line[0], line[-1]) for key in FLOW_KEYS.values()):
            if path in self.row and result[path] > 0:  # recycles and leaks stay as the model has them
                end = result[f"{path.partition('.')[0]}.mass_flow"]
                return float(flow + (float(self.row[path]) / result[path] - 1) * min(end, flow))
        return flow

    def against_model(self, result: Result) -> Values:
        """The deviations; a PolytrainError if the section's model cannot run at these conditions."""
        flow = self._flow(result)
        if flow <= 0:
            raise InputError(f"the flow of {self.section.name} is not above zero")
        head, work, margins = self._modelled(result, Stream(self.suction, flow))
        efficiency = head / work
        values = {
            "volume_flow": flow / self.suction.density,
            "power": flow * self.head / self.efficiency,
            "model_head": head,
            "model_efficiency": efficiency,
            "head_deviation": self.head / head - 1,
            "efficiency_deviation": self.efficiency - efficiency,
            "excess_power": flow * self.head * (1 / self.efficiency - 1 / efficiency),
        }
        known = [margin for margin in margins if margin is not None]
        return values | ({"surge_margin": min(known)} if known else {})

    def _modelled(self, result: Result, stream: Stream) -> tuple[float, float, list[float | None]]:
        """The model's head and enthalpy rise, and each stage's surge margin."""
        train, names = result.flowsheet, self.section.units
        units = [unit for name in names if isinstance(unit := train.parts[name], InLine)]
        if any(unit.unknowns() for unit in units):  # a piston's discharge is set by what follows it
            ends = result.stream(f"{names[0]}.inlet").state, result.stream(f"{names[-1]}.outlet").state
            return *self._rise(*ends), [result.get(f"{name}.surge_margin") for name in names]
        speeds = [
            result.get(f"{beside(n, unit.driver or '')}.speed") for n, unit in zip(names, units, strict=True)
        ]
        line = zip(names, map(element, units, [train.ambient] * len(units), speeds), strict=True)
        outcomes = [step.outcome for step in march(line, stream)]
        margins = [
            o.distance(SURGE)
            for u, o in zip(units, outcomes, strict=True)
            if o.distance and SURGE in u.limit_names
        ]
        if len(units) == 1 and isinstance(units[0], OnMap) and self.binding.method == INTEGRATED:
            # Its discharge was found along that very path, which need not be searched for again.
            return outcomes[0].results["polytropic_head"], outcomes[0].results["work"], margins
        return *self._rise(self.suction, outcomes[-1].outlets[0].state), margins

    def _rise(self, start: State, end: State) -> tuple[float, float]:
        return polytropic_head(start, end, self.binding.method), end.enthalpy - start.enthalpy


def _estimate(suction: State, discharge: State) -> tuple[float, float]:
    """Head and efficiency by a quick method, whose slopes are as good as any."""
    head = polytropic_head(suction, discharge, "mallen-saville")
    return head, head / (discharge.enthalpy - suction.enthalpy)
