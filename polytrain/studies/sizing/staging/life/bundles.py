"""The bundles of least present value for one number of sections.

A bundle has two sizes. More rows bring the gas closer to the water, and lose more pressure; a wider face,
which is a lower Reynolds number, loses less, and needs more area for the same approach.

Both are searched for each cooler in turn, within the Reynolds numbers of the fins' correlation. At the
duty's point each cooler keeps the next discharge within its limit, and an aftercooler reaches the duty's
approach. The water flow is that which `cooling.water_temperature_rise` gives there.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from polytrain.errors import PolytrainError
from polytrain.numerics.searching import root_between
from polytrain.studies.sizing.staging.life.hours import Point
from polytrain.studies.sizing.staging.life.line import Line, costs
from polytrain.units.cooler import Cooler

ROWS = (2, 4, 6, 8, 10, 12, 16, 20, 24, 28, 32, 40, 48, 64)
_PASSES = (2, 3, 4, 6, 8)
_LOG_REYNOLDS = math.log(5200), math.log(42000)  # at the hot inlet, so that the mean stays in ESDU's range
_STRIDE = 0.2  # in that logarithm
_FACE_SHAPE = 2.0  # tube length over the bundle's height; assumed
_RECOVERY_APPROACH = 10.0  # K, from which the two water flows are set; assumed
_WATER_CP, _WATER_DENSITY = 4185.0, 995.0
_RESERVE = 0.01  # K kept from a limit


class Size(NamedTuple):
    rows: int
    passes: int
    log_reynolds: float


Sizes = dict[str, Size]
_Score = tuple[float, float]  # kelvins above the limit, and the cost
_FIRST = {"R": Size(8, 2, math.log(8000)), "E": Size(16, 2, math.log(8000))}


class Sizer:
    """Sizes each cooler in turn, with all that it changes up to the next one on cooling water."""

    def __init__(self, line: Line, points: Sequence[Point], design: Point, electricity: float | None = None):
        self._line, self._points, self._design, self._electricity = line, points, design, electricity
        self._duty, self._life = line.duty, line.duty.life
        details = line.option.details
        self._cooled = [
            number for number, section in enumerate(details, 1) if section.cooler_duty is not None
        ]
        warmed = (self._life.recovery_temperature or math.inf) + self._life.recovery_rise
        self._hot = [
            n for n in self._cooled if details[n - 1].discharge_temperature > warmed + _RECOVERY_APPROACH
        ]
        self._cooler = cache(self._built)

    def coolers(self, sizes: Mapping[str, Size]) -> dict[str, Cooler]:
        return {name: self._cooler(name, size, f"R{name[1:]}" in sizes) for name, size in sizes.items()}

    def best(self, near: Sizes | None = None) -> Sizes:
        """Return the sizes; `near` are those for another price."""
        names = [*(f"E{number}" for number in self._cooled), *(f"R{number}" for number in self._hot)]
        sizes = near or {name: _FIRST[name[0]] for name in names}
        # What a cooler leaves in the gas may be recovered after the next section, so they are tied.
        for sweep in range(2 if self._hot and near is None else 1):
            for number in self._cooled:
                sizes = self._station(sizes, number, near is None and not sweep)
        return sizes

    def _station(self, sizes: Sizes, number: int, may_drop: bool) -> Sizes:
        """With the best coolers after one section."""
        line, cooler, recovery = self._line, f"E{number}", f"R{number}"
        start = line.names.index(recovery)
        ahead, window, present = line.names[:start], line.names[start : start + 4], self.coolers(sizes)
        inlets = [line.run(present, point, ahead)[-1].outlet for point in (*self._points, self._design)]

        def cost(trial: Sizes) -> float:
            coolers = self.coolers(trial)
            runs = zip(self._points, inlets, strict=False)
            usage = line.usage(coolers, ((point, line.run(coolers, point, window, at)) for point, at in runs))
            return sum(costs(self._duty, usage, electricity=self._electricity))

        def excess(trial: Sizes) -> float:
            """The next discharge over its limit, or an aftercooler's outlet over the duty's."""
            last = line.run(self.coolers(trial), self._design, window[:3], inlets[-1])[-1]
            limit = self._duty.temperature_limit
            if last.name == cooler:
                limit = self._duty.cooling.gas_temperature(number - 1)
            return last.outlet.temperature - limit + _RESERVE

        if recovery not in sizes:
            return self._resized(sizes, cooler, cost, excess)[1]
        recovering = self._resized(sizes, recovery, cost, lambda _: -1.0)[1]
        found = [self._resized(recovering, cooler, cost, excess)]
        if may_drop:
            plain = {name: size for name, size in found[0][1].items() if name != recovery}
            found.append(self._resized(plain, cooler, cost, excess))
        return min(found, key=lambda each: each[0])[1]

    def _resized(
        self, sizes: Sizes, name: str, cost: Callable[[Sizes], float], excess: Callable[[Sizes], float]
    ) -> tuple[_Score, Sizes]:
        """With one bundle's best rows, each count at its best face."""

        def at_rows(rows: int, start: float) -> tuple[_Score, Sizes]:
            passes = self._passes(name, rows, start, f"R{name[1:]}" in sizes)

            def trial(log_reynolds: float) -> Sizes:
                return sizes | {name: Size(rows, passes, log_reynolds)}

            try:
                best, least = _least(lambda at: cost(trial(at)), start)
                if excess(trial(best)) <= 0:
                    return (0.0, least), trial(best)
                best = root_between(lambda at: excess(trial(at)), _LOG_REYNOLDS[0], best, 1e-3)
                return (max(excess(trial(best)) - _RESERVE, 0.0), cost(trial(best))), trial(best)
            except PolytrainError:  # too narrow to pass the gas, or too large to build
                return (math.inf, math.inf), sizes

        first = place = ROWS.index(sizes[name].rows)
        best = at_rows(ROWS[place], sizes[name].log_reynolds)
        for step in (1, -1):
            while 0 <= place + step < len(ROWS):
                other = at_rows(ROWS[place + step], best[1][name].log_reynolds)
                if other[0] >= best[0]:
                    break
                best, place = other, place + step
            if place != first:
                break
        return best

    def _water_flow(self, name: str, recovers: bool) -> float:
        """That which the heat at the duty's point warms by the duty's rise."""
        index, life = int(name[1:]) - 1, self._life
        section, recovered = self._line.option.details[index], 0.0
        duty = section.cooler_duty or 0.0
        if recovers:
            hot = self._line.option.result.stream(f"K{index + 1}.outlet")
            fall = hot.temperature - (life.recovery_temperature or 0.0) - _RECOVERY_APPROACH
            recovered = min(hot.mass_flow * hot.state.cp * fall, 0.9 * duty)
        if name[0] == "R":
            return recovered / (_WATER_CP * life.recovery_rise)
        return (section.water_flow or 0.0) * (1 - recovered / duty)

    def _face(self, name: str, size: Size, recovers: bool) -> tuple[int, float]:
        """The tubes in a row that give the water its velocity, and the length that then gives the gas its."""
        tubes, gas = self._life.tubes, self._line.option.result.stream(f"K{name[1:]}.outlet")
        bore = math.pi / 4 * (tubes.tube_diameter - 2 * tubes.tube_wall) ** 2
        in_a_pass = self._water_flow(name, recovers) / (_WATER_DENSITY * self._life.water_velocity * bore)
        count = max(round(in_a_pass * size.passes / size.rows), 1)
        gap = tubes.pitch - tubes.tube_diameter - 2 * tubes.fin_height * tubes.fin_thickness / tubes.fin_pitch
        section = gas.mass_flow * tubes.tube_diameter / (gas.state.viscosity * math.exp(size.log_reynolds))
        return count, float(f"{section / (gap * count):.4g}")

    def _passes(self, name: str, rows: int, log_reynolds: float, recovers: bool) -> int:
        def misshape(passes: int) -> float:
            count, length = self._face(name, Size(rows, passes, log_reynolds), recovers)
            return abs(math.log(length / (count * self._life.tubes.pitch) / _FACE_SHAPE))

        return min((passes for passes in _PASSES if rows % passes == 0), key=misshape)

    def _built(self, name: str, size: Size, recovers: bool) -> Cooler:
        life = self._life
        own = {"recovers_heat": True, "water_temperature": life.recovery_temperature}
        if name[0] == "E":  # a recovering bundle shares this one's shell
            supply = self._duty.cooling.water_temperature
            own = {"water_temperature": supply, "pressure_drop_fraction": life.nozzle_drop_fraction}
        bundle = life.tubes.bundle(size.rows, size.passes, *self._face(name, size, recovers))
        return Cooler(bundle=bundle, water_flow=float(f"{self._water_flow(name, recovers):.4g}"), **own)


def _least(cost: Callable[[float], float], start: float) -> tuple[float, float]:
    """Walk downhill in even strides, then take the vertex of the last parabola, within the bounds."""
    (low, high), cost = _LOG_REYNOLDS, cache(cost)
    strides = round((high - low) / _STRIDE)
    grid = [low + (high - low) * place / strides for place in range(strides + 1)]
    place = min(range(1, strides), key=lambda each: abs(grid[each] - start))
    while True:
        left, middle, right = (cost(at) for at in grid[place - 1 : place + 2])
        step = 0 if middle <= min(left, right) else -1 if left < right else 1
        if not step or not 0 < place + step < strides:
            break
        place += step
    bend, slope = left - 2 * middle + right, (right - left) / 2
    shift = min(max(-slope / bend, -1.0), 1.0) if bend > 0 else float(step)
    return grid[place] + shift * (grid[1] - grid[0]), middle + shift * (slope + shift * bend / 2)
