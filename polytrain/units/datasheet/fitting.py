"""Figures of a machine as readings with uncertainties, and the member of a family that fits them best."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polytrain.correlations.generic_curves import limits
from polytrain.errors import InputError, SolveError
from polytrain.kit.stream import Stream
from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Estimate, Parameter, estimate
from polytrain.properties import at_pt
from polytrain.units.datasheet.family import LOSS, Family, Key, Mixing, Values
from polytrain.units.datasheet.running import Performance, Setting, point_at
from polytrain.units.datasheet.slopes import CONTROLS, Nudged, Slopes, slopes
from polytrain.units.datasheet.stack import Stack
from polytrain.units.fitted_stage import curvature_of, swirl_angle
from polytrain.units.generic_stage import VANE_RANGE, GenericStage

SURGE, CHOKE, RISE = "surge", "choke", "rise"
INTERSTAGE = "interstage_pressures"
# What a free setting may be: shares of the figure's flow and of the rated speed, degrees, and a share lost.
_SETTINGS = {
    "flow": Parameter(0.8, 0.2, 1.0, 0.1),
    "speed": Parameter(1.0, 0.3, 1.5, 0.1),
    "guide_vanes": Parameter(0.0, *VANE_RANGE, 20.0),
    "throttle": Parameter(0.0, -1e-9, 0.7, 0.1),
}


class Reading(NamedTuple):
    """One thing that is said of a point. It counts by its logarithm, which a margin is already.

    `key` is a key of the rated point, "motor_power", the margin to `SURGE` or `CHOKE`, or the `RISE` of
    pressure to a second point.
    """

    key: str
    value: float = 1.0
    deviation: float = 1.0
    label: str = ""  # its name in the table of guarantees
    at_least: bool = False  # more is no miss
    which: int = 0  # the intercooler; or the sheet whose motor it is
    stages: tuple[int, ...] = ()  # those whose margins count, unless all do

    @property
    def logarithm(self) -> float:
        return self.value if self.key in (SURGE, CHOKE, RISE) else math.log(self.value)


class Figure(NamedTuple):
    """One point of the evidence."""

    name: str
    inlet: Stream
    setting: Setting
    readings: tuple[Reading, ...]
    free: str | None = None  # which of `CONTROLS` the fit is to find
    second: tuple[Stream, Setting] | None = None

    def running(self, stack: Stack, values: Values) -> tuple[Stream, Setting]:
        value = values.get(("setting", self.name))
        if self.free is None or value is None:
            return self.inlet, self.setting
        if self.free == "flow":
            return self.inlet._replace(mass_flow=value * self.inlet.mass_flow), self.setting
        if self.free == "speed":
            return self.inlet, self.setting._replace(speed=value * stack.speed)
        if self.free == "guide_vanes":
            return self.inlet, self.setting._replace(guide_vane_angle=value)
        return self.inlet, self.setting._replace(throttle=max(value, 0.0))

    def parameter(self, stack: Stack) -> Parameter:
        assert self.free is not None
        usual = _SETTINGS[self.free]
        starts = {"speed": self.setting.speed / stack.speed, "guide_vanes": self.setting.guide_vane_angle}
        return usual._replace(start=min(max(starts.get(self.free, usual.start), usual.lower), usual.upper))


def motor(sheet: int) -> Key:
    """Return the key of the logarithm of that sheet's motor efficiency."""
    return "motor", sheet


def margins(point: Performance, key: str) -> Vector:
    """Return each stage's margin to surge or to choke, as the logarithm of a ratio of flows."""
    if key == SURGE:
        return -np.log([1 - stage.results["surge_margin"] for stage in point.stages])
    found = []
    for passed in point.stages:
        stage, own = passed.unit, passed.results
        assert isinstance(stage, GenericStage)
        choke = limits(stage.shape, own["tip_mach"], swirl_angle(stage.vanes, curvature_of(stage)))[1]
        found.append(choke * stage.design_flow_coefficient / own["flow_coefficient"])
    return np.log(found)


def least_of(values: Vector, blur: float, among: Sequence[int] = ()) -> tuple[float, Vector]:
    """Return the least value, rounded off over `blur`, and the weight of each in it."""
    if among:
        values = np.where(np.isin(range(len(values)), among), values, np.inf)
    weights = np.exp((values.min() - values) / max(blur, 1e-12))
    return float(values.min() - blur * np.log(weights.sum())), weights / weights.sum()


def _ahead_of_coolers(point: Performance) -> list[int]:
    return [at - 1 for at, each in enumerate(point.units) if at and not each.results]


def measured(point: Performance, inlet: Stream, reading: Reading, values: Values, blur: float = 0.0) -> float:
    """Return the model's value for a reading, on the scale of its `logarithm`."""
    key = reading.key
    if key in (SURGE, CHOKE):
        return least_of(margins(point, key), blur, reading.stages)[0]
    if key in ("outlet_pressure", RISE):
        return math.log(point.pressure)
    if key == INTERSTAGE:
        return math.log(point.units[_ahead_of_coolers(point)[reading.which]].pressures[1])
    if key == "polytropic_efficiency":
        return math.log(point.total("polytropic_head") / point.total("work"))
    if key in ("polytropic_head", "power"):
        return math.log(point.total(key))
    if key == "isothermal_efficiency":
        low, high = inlet.state, at_pt(inlet.gas, point.pressure, inlet.temperature)
        head = high.enthalpy - low.enthalpy - low.temperature * (high.entropy - low.entropy)
        return math.log(max(inlet.mass_flow * head / point.total("power"), 1e-3))
    efficiency = values[motor(reading.which)] if key == "motor_power" else 0.0
    return math.log(point.total("power") + point.loss) - efficiency


def gradient(point: Performance, found: Slopes, reading: Reading, blur: float = 0.0) -> Vector:
    """Return the derivatives of `measured` by the columns of `slopes`."""
    key = reading.key
    if key in (SURGE, CHOKE):
        weights = least_of(margins(point, key), blur, reading.stages)[1]
        return np.asarray(weights @ (found.surge if key == SURGE else found.choke))
    if key in ("outlet_pressure", RISE, INTERSTAGE):
        return found.pressures[_ahead_of_coolers(point)[reading.which] if key == INTERSTAGE else -1]
    plain = {"polytropic_head": found.head, "power": found.power}
    if key in plain:
        return plain[key]
    if key == "polytropic_efficiency":
        return np.asarray(found.head - found.work)
    power = point.total("power")
    if key == "isothermal_efficiency":
        rise = max(math.log(point.pressure / point.units[0].pressures[0]), 1e-3)
        own = found.pressures[-1] / rise - found.power
        own[CONTROLS.index("flow")] += 1
        return np.asarray(own)
    own = found.power * power
    own[CONTROLS.index("speed")] += point.loss_exponent * point.loss
    return np.asarray(own / (power + point.loss))


class Trial:
    """The figures on one member of the family."""

    def __init__(self, problem: "Problem", values: Values):
        self.problem, self.values, self.stack = problem, values, problem.family.member(values)
        self.running = [figure.running(self.stack, values) for figure in problem.figures]
        self.points = [self.point(f.name, *own) for f, own in zip(problem.figures, self.running, strict=True)]
        self._seconds = [f.second and self.point(f.name, *f.second) for f in problem.figures]

    def point(self, name: str, inlet: Stream, setting: Setting) -> Performance:
        with SolveError.placed(name):
            return point_at(self.stack, inlet, setting, self.problem.vaned_stages)

    def each(self) -> Iterator[tuple[int, Reading]]:
        return (
            (at, reading) for at, figure in enumerate(self.problem.figures) for reading in figure.readings
        )

    def miss(self, at: int, reading: Reading, blur: float = 0.0) -> float:
        """Return the model's logarithm less the reading's."""
        value = measured(self.points[at], self.running[at][0], reading, self.values, blur)
        if second := self._seconds[at]:
            value = math.log(second.pressure) - value
        return min(value - reading.logarithm, 0.0) if reading.at_least else value - reading.logarithm

    @cached_property
    def misses(self) -> Vector:
        return np.array([self.miss(at, reading, self.problem.blur) for at, reading in self.each()])

    @cached_property
    def shapes(self) -> list[Nudged]:
        return self.problem.family.shapes(self.values)

    @cached_property
    def slopes(self) -> list[Slopes]:
        return [slopes(point, self.shapes, self.problem.vaned_stages) for point in self.points]

    def by_control(self, at: int, key: str, control: str) -> float:
        """Return the derivative of a figure's value by one of `CONTROLS`."""
        return float(gradient(self.points[at], self.slopes[at], Reading(key))[CONTROLS.index(control)])

    def jacobian(self, keys: Sequence[Key]) -> Vector:
        """Return the derivatives of `misses` by these parameters."""
        problem, places = self.problem, {key: place for place, key in enumerate(keys)}
        mixing, rows = Mixing(problem.family, keys), np.zeros((len(self.misses), len(keys)))
        mixes = [mixing.at(point) for point in self.points]
        for row, miss, (at, reading) in zip(rows, self.misses, self.each(), strict=True):
            if reading.at_least and miss == 0:
                continue
            point, figure, key = self.points[at], problem.figures[at], reading.key
            own = gradient(point, self.slopes[at], reading, problem.blur)
            row += own @ mixes[at]
            if second := self._seconds[at]:
                row[:] = (
                    slopes(second, self.shapes, problem.vaned_stages).pressures[-1] @ mixing.at(second) - row
                )
            if figure.free and (setting := ("setting", figure.name)) in places:
                per_log = self.values[setting] if figure.free in ("flow", "speed") else 1.0
                row[places[setting]] = own[CONTROLS.index(figure.free)] / per_log
            if key in ("shaft_power", "motor_power") and LOSS in places:
                share = point.loss / self.stack.loss * problem.family.stack.power
                row[places[LOSS]] = share / (point.total("power") + point.loss)
            if key == "motor_power" and motor(reading.which) in places:
                row[places[motor(reading.which)]] = -1.0
        return rows

    def covariance(self, parameters: Mapping[Key, Parameter]) -> Vector:
        """Return that of these parameters in their own units, whether or not the fit has moved them."""
        every = {**parameters, **self.problem.settings(prior=1e3)}
        scales, deviations = np.array([each.scale for each in every.values()]), self.problem.deviations
        weighted = self.jacobian(list(every)) * scales / deviations[:, None]
        values = [self.values.get(key, each.start) for key, each in every.items()]
        found = Estimate(list(every.values()), values, -self.misses / deviations, -weighted, True).covariance
        return np.asarray((found * np.outer(scales, scales))[: len(parameters), : len(parameters)])


class Problem(NamedTuple):
    family: Family
    figures: Sequence[Figure]
    vaned_stages: int
    blur: float = 0.0  # over which the stages' margins blend, so that each one feels a limit

    @property
    def deviations(self) -> Vector:
        return np.array([reading.deviation for figure in self.figures for reading in figure.readings])

    def settings(self, prior: float = math.inf) -> dict[Key, Parameter]:
        return {
            ("setting", figure.name): figure.parameter(self.family.stack)._replace(prior=prior)
            for figure in self.figures
            if figure.free
        }

    def fitted(self, parameters: Mapping[Key, Parameter], start: Values, tolerance: float) -> Trial:
        """Move these parameters and the free settings from `start`, whose other values stay."""
        every, trials = {**parameters, **self.settings()}, dict[tuple[float, ...], Trial]()

        def trial(values: Sequence[float]) -> Trial:
            if (key := tuple(values)) not in trials:
                trials[key] = Trial(self, {**start, **dict(zip(every, values, strict=True))})
            return trials[key]

        deviations = self.deviations
        try:
            found = estimate(
                lambda values: trial(values).misses,
                np.zeros(len(deviations)),
                deviations,
                list(every.values()),
                slopes=lambda values: trial(values).jacobian(list(every)),
                initial=[start.get(key, each.start) for key, each in every.items()],
                tolerance=tolerance,
            )
            return trial(found.values)
        except SolveError as error:
            raise InputError(
                "no usual machine can run at {cause}; check it and its units", cause=error
            ) from None
