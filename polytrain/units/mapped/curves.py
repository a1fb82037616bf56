"""A maker's curves, from their tables to a chart."""

from collections.abc import Hashable, Sequence
from functools import lru_cache

from polytrain.errors import InputError
from polytrain.notices import Code
from polytrain.quantities.table import Table
from polytrain.units.mapped.chart import HEAD_TREND, Chart, Curve, Line
from polytrain.units.mapped.columns import RISES, WORKS, CurveRow, CurveRows, Kind, read_points
from polytrain.units.mapped.headings import heading_warnings
from polytrain.units.mapped.performance import Basis, polytropic

CURVE_HAS_GAP = Code("curve_has_gap", "Part of a map's line has no efficiency or power.")

_LEAST_STEP = 1e-4  # in position: a vertical stretch of a curve is given this much slant
_LARGEST_GAP = 0.15  # of a line that may lack efficiency points without a warning
_FINEST = 0.01  # in position: two curves' points that are closer count as one
_SAME_SPEED = 0.005  # relative difference within which two lines are one; assumed
_HOPELESS_GAP = 0.6  # of a line's range; assumed


def vendor_chart(
    curves: Table, second: Table | None, basis: Basis, full_speed: float | None, ambient_pressure: float
) -> Chart:
    """The chart of one table, or of a table of heads and one of efficiencies. Overrides reuse it."""
    remarks = curves.remarks, None if second is None else second.remarks
    return _chart(curves, second, basis, full_speed, ambient_pressure, remarks)


@lru_cache(maxsize=64)
def _chart(
    curves: Table,
    second: Table | None,
    basis: Basis,
    full_speed: float | None,
    ambient_pressure: float,
    _: Hashable,
) -> Chart:
    rises = read_points(curves, RISES, basis.suction, full_speed, ambient_pressure)
    works = read_points(
        curves if second is None else second, WORKS, basis.suction, full_speed, ambient_pressure
    )
    tables = values_by_table(curves, second)
    warnings = [
        warning for table, values in tables for warning in heading_warnings(table, basis.path, *values)
    ]
    notes = list(dict.fromkeys(warnings + rises.notes + works.notes))
    lines = [_line(key, rises, works, basis, notes) for key in rises.lines]
    return Chart.of(lines, notes)


def values_by_table(curves: Table, second: Table | None) -> list[tuple[Table, list[dict[str, Kind]]]]:
    """Each table, with the choices of kinds that are looked for in it."""
    return [(curves, [RISES, WORKS])] if second is None else [(curves, [RISES]), (second, [WORKS])]


def line_name(key: tuple[float, float]) -> str:
    angle, speed = key
    return (
        "the curve" + (f" for {speed:.6g} rpm" if speed != 1 else "") + (f" at {angle:g}°" if angle else "")
    )


def _line(
    key: tuple[float, float], rises: CurveRows, works: CurveRows, basis: Basis, notes: list[str]
) -> Line:
    angle, speed = key
    partner = min(works.lines, key=lambda other: (other[0] != angle, abs(other[1] - speed)))
    if partner[0] != angle or abs(partner[1] / speed - 1) > _SAME_SPEED:
        raise InputError(f"{line_name(key)} has a {rises.kind} but no {works.kind}; give both, or remove it")
    own, other = rises.lines[key], works.lines[partner]
    surge, end = (pick(point.flow / point.speed for point in own) for pick in (min, max))
    if end < surge * 1.001 or len(other) < 2:
        raise InputError(f"{own[0].place}: {line_name(key)} needs points at two flows at least")
    rise, work = _curve(own, surge, end), _curve(other, surge, end)
    gap = max(work.positions[0], 0) + max(1 - work.positions[-1], 0)
    if gap > _LARGEST_GAP:
        message = f"{line_name(key)} has no {works.kind} over {min(gap, 1):.0%} of its range of flow"
        if gap > _HOPELESS_GAP:
            raise InputError(f"{message}; check that both are against the same flow, in the same unit")
        notes.append(CURVE_HAS_GAP("{gap}; it is extrapolated there", gap=message))

    def converted(position: float, near: Sequence[CurveRow]) -> tuple[float, float]:
        flow = surge + position * (end - surge)
        point = min(near, key=lambda point: abs(point.flow / point.speed - flow))
        with InputError.placed(point.place):
            head, efficiency = polytropic(
                basis, flow * point.speed, rises.kind, rise.at(position), works.kind, work.at(position)
            )
        return head / point.speed**2, efficiency

    finer = [x for x in work.positions if 0 < x < 1 and min(abs(x - y) for y in rise.positions) > _FINEST]
    positions = sorted((*rise.positions, *finer))
    heads = [converted(x, own)[0] for x in rise.positions]
    efficiencies = [converted(x, other)[1] for x in positions]
    direct = basis.named(works.kind) == "polytropic efficiency"
    sound = 1.0 if basis.suction is None else basis.suction.speed_of_sound
    return Line(
        angle,
        speed / sound,
        Curve.through((0.0, 1.0), (surge, end)),
        Curve.through(rise.positions, heads, HEAD_TREND),
        work if direct else Curve.through(positions, efficiencies),
    )


def _curve(points: Sequence[CurveRow], surge: float, end: float) -> Curve:
    """Points in any order. Of two at one flow the higher comes first, as on a stonewall."""
    ordered = sorted({((point.flow / point.speed - surge) / (end - surge), -point.value) for point in points})
    if len(ordered) < 2:
        raise InputError(f"{points[0].place}: a curve needs two different points at least")
    positions = [position for position, _ in ordered]
    for index in range(len(positions) - 2, -1, -1):
        positions[index] = min(positions[index], positions[index + 1] - _LEAST_STEP)
    return Curve.through(positions, [-value for _, value in ordered])
