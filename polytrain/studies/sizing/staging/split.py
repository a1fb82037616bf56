"""The pressures between sections at which the real gas takes the least power."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from polytrain import quantities as q
from polytrain.correlations.intercooling import ideal_split
from polytrain.errors import LiquidError, SolveError
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import edge_between
from polytrain.studies.sizing.staging.chain import Chain, Link
from polytrain.studies.sizing.staging.suctions import SUPERHEAT, site

LEAST_RATIO = 1.0005
_MARGIN = 1e-7  # a split on a limit is held this far inside it, so that rounding does not cross it
_FINE = {"ftol": 1e-10, "maxiter": 80, "finite_diff_rel_step": 1e-5}
_ROUGH = {"ftol": 1e-5, "maxiter": 12, "finite_diff_rel_step": 1e-6}
_NODES = 32
_NEARLY_IDEAL = 0.8  # below this Z the power can have several minima
_REFUSED = 1e6  # relative power of a trial that has no gas state

Limit = Callable[[Sequence[Link]], list[float]]  # relative room left under some limits; negative if over


class Splitter:
    """Finds splits of one chain, each under its own limits; if `rough`, to about 1e-5 of the power."""

    def __init__(self, chain: Chain, rough: bool = False):
        self.chain, self._rough = chain, rough
        duty, gas = chain.duty, chain.duty.suction.gas
        self._nodes = np.linspace(math.log(duty.inlet.pressure), math.log(duty.outlet.pressure), _NODES + 1)
        temperatures = [duty.cooling.gas_temperature(index) for index in range(chain.sections - 1)]
        by_temperature = {
            t: [site(gas, math.exp(x), t).compressibility for x in self._nodes] for t in set(temperatures)
        }
        self._temperatures, self._z = temperatures, [by_temperature[t] for t in temperatures]

    def least_power(self, limit: Limit | None = None, near: Sequence[float] = ()) -> list[float] | None:
        """The suction pressures after each intercooler; None if no split keeps within the limit.

        `near` is the answer for a like duty, which saves a search of the grid.
        """
        if self.chain.sections == 1:
            return [] if limit is None or min(limit(self.chain.links([]))) >= 0 else None
        smooth = all(z > _NEARLY_IDEAL for row in self._z for z in row)
        start = [math.log(pressure) for pressure in near]
        if not start or not all(self._is_gas(index, x) for index, x in enumerate(start)):
            start = self._ideal_start() if smooth else self._searched_start(limit)
        found = self._polish(start, limit)
        if limit is not None and min(limit(self.chain.links(found))) < 0:
            return None
        return found

    def _ideal_start(self) -> list[float]:
        chain, duty = self.chain, self.chain.duty
        state, count = duty.suction.state, chain.sections
        efficiencies = [chain.efficiency(index) for index in range(count)]
        exponent = state.cp / state.gas.gas_constant * sum(efficiencies) / count
        temperatures = [state.temperature, *self._temperatures]
        ratios = ideal_split(duty.pressure_ratio, temperatures, efficiencies, [], exponent)
        rises = np.maximum(np.log(ratios), 0.1 * math.log(duty.pressure_ratio) / count)
        span = self._nodes[-1] - self._nodes[0]
        return list(self._nodes[0] + span * np.cumsum(rises)[:-1] / sum(rises))

    def _searched_start(self, limit: Limit | None) -> list[float]:
        """The best path through a grid of pressures, by dynamic programming over the sections."""
        chain, suction = self.chain, self.chain.duty.suction
        # By node: the least cost of reaching it, the nodes on the way, and the gas that arrives.
        reached: dict[int, tuple[float, list[int], list[Link], Stream]] = {0: (0.0, [], [], suction)}
        stride = 5 * _NODES // (2 * chain.sections)
        for index in range(chain.sections):
            is_last = index == chain.sections - 1
            targets = [_NODES] if is_last else [n for n in range(1, _NODES) if self._z[index][n] > 0]
            following = {}
            for node in targets:
                pressure, ways = math.exp(self._nodes[node]), []
                for origin, (_, path, links, stream) in reached.items():
                    if origin < node and (
                        is_last or node - origin <= stride or self._wet(index, origin, node)
                    ):
                        try:
                            further = [*links, chain.link(index, stream, pressure)]
                        except SolveError:
                            continue
                        excess = 0.0 if limit is None else sum(max(-room, 0.0) for room in limit(further))
                        cost = sum(link.power for link in further) * (1 + 1e3 * excess)
                        ways.append((cost, [*path, node], further))
                if ways:
                    cost, path, links = min(ways, key=lambda way: way[0])
                    following[node] = (
                        cost,
                        path,
                        links,
                        suction if is_last else chain.cooled(index, links[-1].suction, pressure),
                    )
            if not following:
                raise self._liquid(index)
            reached = following
        return [float(self._nodes[node]) for node in reached[_NODES][1][:-1]]

    def _is_gas(self, index: int, x: float) -> bool:
        return not site(self.chain.duty.suction.gas, math.exp(x), self._temperatures[index]).bar

    def _wet(self, index: int, origin: int, node: int) -> bool:
        """Whether a section must step over pressures at which the next suction would be barred."""
        return any(math.isnan(z) for z in self._z[index][origin:node])

    def _liquid(self, index: int) -> SolveError:
        temperature = self._temperatures[min(index, len(self._temperatures) - 1)]
        return LiquidError(
            "no split keeps every suction {superheat} above its dew point, and clear of the "
            "critical point, when the gas is cooled to {temperature}; cool it less, or use fewer "
            "sections",
            superheat=q.show(SUPERHEAT, q.TEMPERATURE_DIFFERENCE),
            temperature=q.show(temperature, q.TEMPERATURE, 4),
        )

    def _dry_range(self, index: int, x: float) -> tuple[float, float]:
        """The logarithms of the pressures around x between which a cooler's outlet may be a suction."""
        nodes = self._nodes
        wet = [float(node) for node, z in zip(nodes, self._z[index], strict=True) if math.isnan(z)]

        def edge(bad: float | None, unbounded: float) -> float:
            if bad is None:
                return unbounded
            good = bad + math.copysign(min(nodes[1] - nodes[0], abs(x - bad)), x - bad)
            return edge_between(lambda node: self._is_gas(index, node), good, bad, 1e-4 * abs(bad - good))[0]

        below, above = (
            max((node for node in wet if node < x), default=None),
            min((node for node in wet if node > x), default=None),
        )
        return edge(below, nodes[0] - 1), edge(above, nodes[-1] + 1)

    def _polish(self, start: list[float], limit: Limit | None) -> list[float]:
        from scipy.optimize import minimize

        chain = self.chain
        first = chain.links([math.exp(x) for x in start])
        # Over this scale the power has about unit curvature, which is what the search assumes at first.
        scale = 2 * sum(link.suction.volume_flow * link.suction.pressure for link in first) / len(first)
        margin = 10 * (_ROUGH if self._rough else _FINE)["ftol"] + _MARGIN
        rows = len(first) + (0 if limit is None else len(limit(first)))

        def links(x: Any) -> list[Link] | None:
            try:
                return chain.links([math.exp(value) for value in x])
            except SolveError:
                return None

        def power(x: Any) -> float:
            trial = links(x)
            return _REFUSED if trial is None else sum(link.power for link in trial) / scale

        def room(x: Any) -> list[float]:
            if (trial := links(x)) is None:
                return [-1.0] * rows
            rising = [math.log(link.ratio / LEAST_RATIO) for link in trial]
            return rising + ([] if limit is None else [left - margin for left in limit(trial)])

        found = minimize(
            power,
            start,
            method="SLSQP",
            bounds=[self._dry_range(index, x) for index, x in enumerate(start)],
            constraints={"type": "ineq", "fun": room},
            jac="2-point" if self._rough else "3-point",
            options=_ROUGH if self._rough else _FINE,
        )
        if limit is None and not found.success and not power(found.x) <= power(start):
            return [math.exp(x) for x in start]
        return [math.exp(x) for x in (start if links(found.x) is None else found.x)]
