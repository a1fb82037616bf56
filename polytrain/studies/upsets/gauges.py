"""What is watched in each upset, and against which limits."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.graph.connections import INLET, OUTLET
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit import limits
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Drive
from polytrain.kit.upsets import LEAST_DIFFERENCE
from polytrain.studies.upsets.by_hand import buffers
from polytrain.studies.upsets.outcome import SEAL, TEMPERATURE, THRUST, Check, severity
from polytrain.studies.upsets.rewiring import cases

History = Callable[[str], Sequence[Any]]  # a path's values: one of a steady state, or many of a transient


class Gauge(NamedTuple):
    """One value to watch. Its limits are None where there is none to judge it by."""

    kind: str
    place: str
    path: str
    lowest: float | None = None
    highest: float | None = None
    sign: int = 1
    spread: str | None = None  # the path of an amount that may add to it either way
    needs_limit: bool = True
    assumed: Assumption | None = None

    @property
    def paths(self) -> list[str]:
        return [self.path, *filter(None, [self.spread])]

    def check(self, history: History, times: Sequence[float] = ()) -> Check:
        """Return its worst value, and the limit on that side."""
        values, found = history(self.path), []
        spreads = history(self.spread) if self.spread else [0.0] * len(values)
        for place, (value, spread) in enumerate(zip(values, spreads, strict=True)):
            if value is not None and not math.isnan(value):
                time, extra = times[place] if times else None, spread if spread and spread > 0 else 0.0
                found += [self._at(self.sign * value + side * extra, time) for side in (1, -1)]
        return max(found, key=severity, default=self._at(None, None))

    def _at(self, value: float | None, time: float | None) -> Check:
        is_floor = self.kind == SEAL or (self.kind == THRUST and value is not None and value < 0)
        limit = self.lowest if is_floor else self.highest
        return Check(self.kind, self.place, value, limit, time, self.needs_limit)


def gauges(normal: Result) -> list[Gauge]:
    """List them for a train in normal operation."""
    return [*_temperatures(normal), *_thrusts(normal), *_seals(normal)]


def _temperatures(normal: Result) -> Iterator[Gauge]:
    """Yield every point on a line. The stages come first, and so stand for the points that equal them."""
    train = normal.flowsheet
    parts, distances = train.parts, {each.unit: each.distance for each in normal.limits(limits.TEMPERATURE)}
    steps = [step for step in train.layout.steps if step.name not in train.layout.supplies]
    for step in sorted(steps, key=lambda step: not isinstance(parts[step.name], Compressor)):
        name, unit = step.name, parts[step.name]
        if limits.TEMPERATURE not in unit.limit_names:
            ports = unit.ports or (INLET,)
            yield from (Gauge(TEMPERATURE, name, f"{name}.{p}.temperature", needs_limit=False) for p in ports)
            continue
        path, key, limit = f"{name}.{OUTLET}.temperature", f"{name}.temperature_limit", None
        assumed: Assumption | None = Assumption(
            key, "none", "no limit is given, so the temperature is not judged"
        )
        if name in distances:
            limit = round(normal[path] / (1 - distances[name]), 9)
            why = "the default for this gas; give the maker's"
            assumed = None if key in normal else Assumption(key, q.Measure(limit, q.TEMPERATURE), why)
        yield Gauge(TEMPERATURE, name, path, highest=limit, assumed=assumed)
        # In surge the hot gas comes out at the suction.
        yield Gauge(
            TEMPERATURE, f"{name}.{INLET}", f"{name}.{INLET}.temperature", highest=limit, needs_limit=False
        )


def _thrusts(normal: Result) -> Iterator[Gauge]:
    train = normal.flowsheet
    parts = train.parts
    stages = [step.name for step in train.layout.steps if isinstance(parts[step.name], Compressor)]
    rotors = [
        beside(name, shaft) if (shaft := parts[name].driver) else name
        for name in stages
        if limits.ROD_LOAD not in parts[name].limit_names
    ]
    rotors += [name for name in train.layout.drives if any(getattr(parts[name], "thrust_limits", ()))]
    for name in dict.fromkeys(rotors):
        forward, reverse = getattr(parts[name], "thrust_limits", (None, None))
        path, assumed = f"{name}.net_thrust", None
        if path in normal and forward is None:
            assumed = Assumption(
                f"{name}.thrust_limit", "none", "no limit is given, so the thrust is not judged"
            )
        elif path in normal and f"{name}.reverse_thrust_limit" not in normal:
            assumed = Assumption(
                f"{name}.reverse_thrust_limit", q.Measure(forward or 0.0, q.FORCE), "as thrust_limit"
            )
        spread = f"{name}.coupling_friction" if isinstance(parts[name], Drive) and path in normal else None
        ends = reverse and -float(reverse), forward and float(forward)
        yield Gauge(THRUST, name, path, *ends, spread=spread, assumed=assumed)


def _seals(normal: Result) -> Iterator[Gauge]:
    train = normal.flowsheet
    for name, unit in train.parts.items():
        for result, limit, key in unit.barriers() if name not in train.layout.idle else ():
            assumed = Assumption(f"{name}.{key}", q.Measure(limit, q.PRESSURE_DIFFERENCE), "the default")
            place = f"{name} ({result.removesuffix('_difference')})"
            yield Gauge(
                SEAL, place, f"{name}.{result}", limit, assumed=None if key in unit.given else assumed
            )
    least = q.Measure(LEAST_DIFFERENCE, q.PRESSURE_DIFFERENCE)
    for prefix, case in cases(train):
        for seal, sign in {k: v for buffer in buffers(case) for k, v in buffer.barriers.items()}.items():
            name = prefix + seal
            assumed = Assumption(name, least, "the least difference across a seal that keeps two gases apart")
            yield Gauge(
                SEAL, name, f"{name}.pressure_difference", LEAST_DIFFERENCE, sign=sign, assumed=assumed
            )
