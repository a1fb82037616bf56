"""Which column of a map's table is which, and its rows sorted into lines."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.stream import mass_flow_of
from polytrain.notices import Code
from polytrain.properties import State
from polytrain.quantities.table import IN_RPM, Column, Table

CURVE_ROW_LEFT_OUT = Code("curve_row_left_out", "A row of a map's table has a cell that is no number.")


class Kind(NamedTuple):
    quantity: q.Quantity
    names: tuple[str, ...]


def _kind(quantity: q.Quantity, names: str, before: str = "") -> Kind:
    """The names, then each again after each of the words in `before`."""
    plain = names.split(", ")
    return Kind(quantity, (*plain, *(f"{word} {name}" for word in before.split() for name in plain)))


def _on_path(path: str, words: str) -> str:
    """The names of a head or an efficiency with the names of a path before or after them."""
    pairs = product(path.split(", "), words.split(", "))
    return ", ".join(name for a, b in pairs for name in (f"{a} {b}", f"{b} {a}"))


_POLYTROPIC = "polytropic, poly, pol, polytrop, polytrope, polytroper, политропный, 多变"
_ISENTROPIC = "isentropic, adiabatic, isen, is, isentrop, isentrope, isentroper, адиабатный, 等熵, 绝热"
_HEAD, _EFFICIENCY = "head, förderhöhe, напор, 能量头", "efficiency, eff, eta, η, wirkungsgrad, кпд, 效率"
_SPEED = _kind(
    q.SPEED,
    "speed, corrected speed, shaft speed, rotational speed, rpm, n, nc, 转速, drehzahl, "
    "обороты, частота вращения",
    before="rotor compressor impeller machine running operating relative",
)
SPEED = _SPEED._replace(names=(*_SPEED.names, IN_RPM))
ANGLE = _kind(
    q.ANGLE,
    "guide vane angle, stator angle, vane angle, igv, igv angle, vsv, angle, alpha, 导叶角度, guide vanes, "
    "guide vane, igv position, igv setting, vsv angle, stator setting, prewhirl angle",
    before="inlet",
)
FLOW = _kind(
    q.FLOW,
    "flow, corrected flow, corrected mass flow, volume flow, inlet volume flow, suction volume flow, "
    "inlet flow, suction flow, actual flow, volumetric flow, mass flow, flow rate, volume flow rate, "
    "mass flow rate, rate, capacity, q, wc, 流量, volumenstrom, massenstrom, расход, производительность",
    before="actual inlet suction",
)
RLINE = _kind(q.RATIO, "rline, beta")
# Where a table has several, the first is used.
RISES = {
    "polytropic head": _kind(q.SPECIFIC_ENERGY, _on_path(_POLYTROPIC, _HEAD)),
    "isentropic head": _kind(q.SPECIFIC_ENERGY, _on_path(_ISENTROPIC, _HEAD)),
    "head": _kind(q.SPECIFIC_ENERGY, _HEAD),
    "pressure ratio": _kind(q.RATIO, "pressure ratio, ratio, pr, 压比"),
    "discharge pressure": _kind(
        q.PRESSURE, "discharge pressure, outlet pressure, pd, p2, 出口压力, 排气压力"
    ),
}
WORKS = {
    "polytropic efficiency": _kind(q.RATIO, _on_path(_POLYTROPIC, _EFFICIENCY)),
    "isentropic efficiency": _kind(q.RATIO, _on_path(_ISENTROPIC, _EFFICIENCY)),
    "efficiency": _kind(q.RATIO, _EFFICIENCY),
    "gas power": _kind(q.POWER, "gas power, internal power"),
    "power": _kind(q.POWER, "power, shaft power, coupling power, 功率, 轴功率"),
    "discharge temperature": _kind(q.TEMPERATURE, "discharge temperature, outlet temperature, td, t2"),
}
_SAME_SPEED = 0.01  # the speeds of one measured line wander by less


class CurveRow(NamedTuple):
    """A row, with its flow as a volume flow at the reference suction."""

    place: str
    speed: float
    flow: float
    value: float
    rline: float | None


class CurveRows(NamedTuple):
    """One of a table's values, by line. A line's key is its angle and its speed."""

    kind: str
    lines: dict[tuple[float, float], list[CurveRow]]
    notes: list[str]


def read_points(
    table: Table,
    kinds: Mapping[str, Kind],
    suction: State | None,
    full_speed: float | None,
    ambient_pressure: float,
) -> CurveRows:
    """The first of `kinds` that the table has. `full_speed` stands for 100 %, or for a missing column."""
    flow_column = _required(table, {"flow": FLOW})[1]
    kind, column = _required(table, kinds)
    if "efficiency" in kind:
        values = table.fractions(column)
    else:
        values = table.numbers(column, kinds[kind].quantity, ambient_pressure=ambient_pressure)
    angle_column, rline_column = table.find(*ANGLE.names), table.find(*RLINE.names)
    rlines = (None,) * len(table) if rline_column is None else table.numbers(rline_column, q.RATIO)
    angles = _filled_down(table, angle_column, _in_own_unit(table, angle_column, q.ANGLE), 0.0)
    flows, speeds = _volume_flows(table, flow_column, suction), _speeds(table, full_speed)
    lines: dict[tuple[float, float], list[CurveRow]] = {}
    notes: list[str] = []
    # Many blank cells are how one table holds two curves that were sampled at different flows.
    sampled_apart = column.cells.count("") > len(table) / 4
    for row, (angle, speed, flow, value) in enumerate(zip(angles, speeds, flows, values, strict=True)):
        if flow is None or value is None or speed is None or angle is None:
            if column.cells[row] != "" or (flow is not None and not sampled_apart):
                notes.append(
                    CURVE_ROW_LEFT_OUT(
                        "{place} was left out of the curves, since a cell holds no number",
                        place=table.place(row),
                    )
                )
        elif not all(1e-9 < number < 1e12 for number in (speed, flow, value)):
            raise InputError(f"{table.place(row)}: speed, flow and {kind} must be above 0")
        else:
            lines.setdefault((angle, speed), []).append(
                CurveRow(table.place(row), speed, flow, value, rlines[row])
            )
    if not lines:
        raise table.error(f"no row has both a flow and a {kind}")
    return CurveRows(kind, _joined(lines), notes)


def first_of(table: Table, kinds: Mapping[str, Kind]) -> tuple[str, Column] | None:
    """The first of the kinds that the table has, and its column."""
    return next(((name, column) for name, kind in kinds.items() if (column := table.find(*kind.names))), None)


def _required(table: Table, kinds: Mapping[str, Kind]) -> tuple[str, Column]:
    if found := first_of(table, kinds):
        return found
    example = '{file = "...", columns = ["speed [rpm]", "flow [m3/h]", "head [kJ/kg]"]}'
    raise table.error(
        f"it has no column for {' or '.join(kinds)}, only {', '.join(table.names[:12])}; change the "
        f"headings, or name the columns in their order as in {example}. A column for one line states its "
        "setting with a unit, as in 'head 9000 rpm [kJ/kg]'"
    )


def _in_own_unit(table: Table, column: Column | None, quantity: q.Quantity) -> Sequence[float | None]:
    """Speeds and angles without a unit are in rpm and degrees."""
    if column is None:
        return ()
    return table.numbers(column, quantity, None if table.conversion(column, quantity) else quantity.unit)


def _filled_down(
    table: Table, column: Column | None, numbers: Sequence[float | None], missing: float
) -> Sequence[float | None]:
    """A speed or angle may be written on the first row of its line alone."""
    if column is None:
        return (missing,) * len(table)
    filled: list[float | None] = []
    for cell, number in zip(column.cells, numbers, strict=True):
        filled.append(filled[-1] if cell == "" and filled else number)
    if all(number is None for number in filled):
        raise table.error(f"column {column.name!r} holds {column.cells[0]!r} where a number is expected")
    return filled


def _speeds(table: Table, full_speed: float | None) -> Sequence[float | None]:
    column = table.find(*SPEED.names)
    if column is None:
        return _filled_down(table, None, (), full_speed or 1.0)
    if not is_relative(table, column):
        return _filled_down(table, column, _in_own_unit(table, column, q.SPEED), 0.0)
    if full_speed is None:
        raise table.error(
            f"column {column.name!r} holds relative speeds; give the speed that is 100 % as map_speed, or "
            "put [rpm] in the heading"
        )
    return _filled_down(
        table, column, [share and share * full_speed for share in table.fractions(column)], 0.0
    )


def is_relative(table: Table, column: Column) -> bool:
    if column.unit is not None:
        return column.unit in ("%", "-")
    plain = [cell for cell in column.cells if not isinstance(cell, str)]
    if not plain:
        return any(str(cell).endswith("%") for cell in column.cells)
    return table.conversion(column, q.SPEED) is None and max(plain) <= 150


def _volume_flows(table: Table, column: Column, suction: State | None) -> Sequence[float | None]:
    basis = table.conversion(column, q.FLOW)
    flows = [
        flow if flow is None or isinstance(flow, q.Measure) or not basis else q.Measure(flow, basis.quantity)
        for flow in table.numbers(column, q.FLOW)
    ]
    if suction is not None:
        return [flow and mass_flow_of(flow, suction) / suction.density for flow in flows]
    if any(isinstance(flow, q.Measure) and flow.quantity is not q.VOLUME_FLOW for flow in flows):
        raise table.error(
            "curves against mass or standard flow need the suction that they hold for; give reference"
        )
    return [flow and float(flow) for flow in flows]


def _joined(lines: dict[tuple[float, float], list[CurveRow]]) -> dict[tuple[float, float], list[CurveRow]]:
    """Measured points, each at a speed of its own, gathered into lines at their mean speeds."""
    if all(len(points) > 2 for points in lines.values()):
        return lines
    keys = sorted(lines)
    groups = [list(lines[keys[0]])]
    for (last_angle, last_speed), key in pairwise(keys):
        if key[0] != last_angle or key[1] > last_speed * (1 + _SAME_SPEED):
            groups.append([])
        groups[-1] += lines[key]
    angles = {point: angle for (angle, _), points in lines.items() for point in points}
    return {(angles[group[0]], sum(point.speed for point in group) / len(group)): group for group in groups}
