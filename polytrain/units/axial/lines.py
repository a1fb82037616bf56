"""An axial compressor's map, from its table to a chart."""

import math
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.properties import State, isentropic_head
from polytrain.quantities import STANDARD_PRESSURE
from polytrain.quantities.table import Table
from polytrain.units.mapped.chart import FLOW_TREND, HEAD_TREND, Chart, Curve, Line
from polytrain.units.mapped.columns import RISES, WORKS, CurveRow, CurveRows, read_points
from polytrain.units.mapped.curves import line_name
from polytrain.units.mapped.headings import heading_warnings
from polytrain.units.mapped.performance import Basis, compress, polytropic

_RATIO = {"pressure ratio": RISES["pressure ratio"]}
_EFFICIENCIES = {name: kind for name, kind in WORKS.items() if "efficiency" in name}
VALUES = (_RATIO, _EFFICIENCIES)


class Parent(NamedTuple):
    """A map's table and what its numbers mean."""

    table: Table
    suction: State
    path: str
    full_speed: float | None
    surge_rline: float | None


def _points(parent: Parent) -> tuple[CurveRows, CurveRows]:
    ratios, efficiencies = (
        read_points(parent.table, kinds, parent.suction, parent.full_speed, STANDARD_PRESSURE)
        for kinds in VALUES
    )
    return ratios, efficiencies


@lru_cache(maxsize=64)
def rline_range(parent: Parent) -> tuple[float, float] | None:
    """The R-lines of surge and of the map's far edge; None for plain speed lines."""
    points = [point for line in _points(parent)[0].lines.values() for point in line]
    rlines = [point.rline for point in points if point.rline is not None]
    if not rlines:
        if parent.surge_rline is not None:
            raise InputError("surge_rline is given, but the map has no column rline")
        return None
    if lacking := next((point for point in points if point.rline is None), None):
        raise InputError(f"{lacking.place}: the R-line is missing")
    if parent.surge_rline is not None and not min(rlines) <= parent.surge_rline <= max(rlines):
        raise InputError(f"surge_rline must be within the map's, {min(rlines):g} to {max(rlines):g}")
    # Surge is the edge with the higher ratio for its flow, whichever way the lines are numbered.
    first, last = (
        sum(point.value / point.flow for point in points if point.rline == edge) / rlines.count(edge)
        for edge in (min(rlines), max(rlines))
    )
    surge, end = (min(rlines), max(rlines)) if first >= last else (max(rlines), min(rlines))
    surge = surge if parent.surge_rline is None else parent.surge_rline
    if surge == end:
        raise InputError("the map needs two R-lines at least, from surge to choke")
    return surge, end


def axial_chart(parent: Parent, head_ratio: float = 1.0, efficiency_ratio: float = 1.0) -> Chart:
    """The chart, with the isentropic head and efficiency of every point multiplied by these ratios."""
    return _chart(parent, head_ratio, efficiency_ratio, parent.table.remarks)


@lru_cache(maxsize=64)
def _chart(parent: Parent, head_ratio: float, efficiency_ratio: float, _: Hashable) -> Chart:
    ratios, efficiencies = _points(parent)
    by_place = {point.place: point.value for line in efficiencies.lines.values() for point in line}
    basis, rlines, lines = Basis(parent.suction, parent.path), rline_range(parent), []
    for key, given in ratios.lines.items():
        # Maps are often carried on to a ratio of 1 or less, where the machine no longer compresses.
        usable = [point for point in given if point.value > 1.0001]
        positions, points = _positions(usable, rlines, line_name(key))
        heads, etas = [], []
        for point in points:
            with InputError.placed(point.place):
                if point.place not in by_place:
                    raise InputError("the efficiency is missing")
                found = polytropic(
                    basis, point.flow, ratios.kind, point.value, efficiencies.kind, by_place[point.place]
                )
                if (head_ratio, efficiency_ratio) != (1, 1):
                    found = _corrected(parent.suction, *found, head_ratio, efficiency_ratio)
            heads.append(found[0] / point.speed**2)
            etas.append(found[1])
        lines.append(
            Line(
                key[0],
                key[1] / parent.suction.speed_of_sound,
                Curve.through(positions, [point.flow / point.speed for point in points], FLOW_TREND),
                Curve.through(positions, heads, HEAD_TREND),
                Curve.through(positions, etas),
            )
        )
    return Chart.of(lines, [*heading_warnings(parent.table, parent.path, *VALUES), *ratios.notes])


def _corrected(
    suction: State, head: float, efficiency: float, head_ratio: float, efficiency_ratio: float
) -> tuple[float, float]:
    work = head / efficiency
    ideal = isentropic_head(suction, compress(suction, head, efficiency).pressure)
    basis = Basis(suction, "isentropic")
    return polytropic(basis, 1.0, "head", ideal * head_ratio, "efficiency", ideal / work * efficiency_ratio)


def _positions(
    points: Sequence[CurveRow], rlines: tuple[float, float] | None, name: str
) -> tuple[list[float], list[CurveRow]]:
    """The points from surge to choke, placed by their R-lines or else by length along the line."""
    points = list({point[1:]: point for point in points}.values())
    if len(points) < 2:
        raise InputError(f"{name} needs two points with a pressure ratio above 1 at least")
    if rlines is None:
        # Flow over ratio rises along a line even where it is vertical or past its peak.
        points.sort(key=lambda point: point.flow / point.value)
        steps = (
            math.hypot(math.log(b.flow / a.flow), math.log(b.value / a.value)) for a, b in pairwise(points)
        )
        lengths = list(accumulate(steps, initial=0.0))
        positions = [length / (lengths[-1] or 1) for length in lengths]
    else:
        placed = sorted(
            (((point.rline or 0.0) - rlines[0]) / (rlines[1] - rlines[0]), point) for point in points
        )
        positions, points = [position for position, _ in placed], [point for _, point in placed]
    for (before, after), point in zip(pairwise(positions), points[1:], strict=True):
        if after - before < 1e-9:
            raise InputError(f"{point.place}: {name} has this point twice, with different values")
    return positions, points
