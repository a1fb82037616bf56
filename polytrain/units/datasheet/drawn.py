"""The lines that a curve sheet draws, in SI."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.stream import mass_flow_of
from polytrain.properties import State
from polytrain.quantities.binder import Binder
from polytrain.quantities.table import Table
from polytrain.units.datasheet import columns
from polytrain.units.datasheet.columns import BLOW_OFF, KEYS, RISES, SURGE, WORKS, Tidied, tidied
from polytrain.units.datasheet.sheet import CurveSheet, Rated, Sheet, suction_state
from polytrain.units.mapped.columns import FLOW, SPEED, Kind, first_of, is_relative, read_points
from polytrain.units.mapped.headings import CURVE_LINES_MERGED, heading_warnings

MOST_SHEETS, MOST_LINES, MOST_ROWS = 12, 60, 5000  # of a machine; and of one table
_SAME_SPEED = 0.005  # relative difference within which two tables mean one line; assumed
_HEAD_OVER_ISOTHERMAL = 1.12  # of usual stages; only for first estimates


class Curve(NamedTuple):
    """One value along a line, by rising mass flow. `key` names it as the rated point's inputs do."""

    key: str
    flows: list[float]
    values: list[float]
    places: list[str]

    def at(self, flow: float) -> float:
        """Interpolate, and carry on straight beyond the ends."""
        if self.flows[0] <= flow <= self.flows[-1]:
            return float(np.interp(flow, self.flows, self.values))
        step = max(len(self.flows) // 6, 1)  # so that scatter does not set the slope
        end, inner = (0, step) if flow < self.flows[0] else (-1, -1 - step)
        run = self.flows[end] - self.flows[inner]
        slope = (self.values[end] - self.values[inner]) / run if run else 0.0
        return self.values[end] + slope * (flow - self.flows[end])


class Line(NamedTuple):
    vanes: float | None  # on the sheet's own scale
    speed: float  # in rpm, or a share where the sheet `is_relative`
    rise: Curve
    work: Curve | None
    name: str


class Drawn(NamedTuple):
    """A sheet as read."""

    number: int
    stated: CurveSheet
    suction: State
    lines: list[Line]
    limits: dict[str, Curve]  # its surge and blow-off lines
    vane_unit: str | None
    is_relative: bool  # its speeds are shares of one that is not known
    flow_basis: q.Quantity
    notes: list[str]

    @property
    def place(self) -> str:
        return f"sheets.{self.number}"

    @property
    def title(self) -> str:
        """Not its file's name, which a saved case no longer has."""
        return f"sheet {self.number}"

    def lift(self, key: str, value: float) -> float:
        return lift(self.suction, key, value)


def lift(suction: State, key: str, value: float) -> float:
    """Return roughly the isothermal head of a pressure or a polytropic head, which suits any suction."""
    if key == "polytropic_head":
        return value / _HEAD_OVER_ISOTHERMAL
    return suction.pressure / suction.density * math.log(max(value / suction.pressure, 1e-3))


def rows_named(places: Sequence[str], most: int = 6) -> str:
    """Name rows without repeating their file.

    >>> rows_named(["a.csv, line 3", "a.csv, line 4", "a.csv, line 3"])
    'a.csv, lines 3, 4'
    """
    groups: dict[str, list[str]] = {}
    for start, _, number in (place.rpartition(" ") for place in dict.fromkeys(places)):
        groups.setdefault(start, []).append(number)
    return "; ".join(
        f"{start}{'s' * (len(own) > 1)} {', '.join(sorted(own[:most], key=int))}"
        + (f" and {len(own) - most} more" if len(own) > most else "")
        for start, own in groups.items()
    )


def drawn_sheets(sheet: Sheet) -> list[Drawn]:
    if len(sheet.curve_sheets) > MOST_SHEETS:
        raise InputError(f"sheets: there are {len(sheet.curve_sheets)}; the limit is {MOST_SHEETS}")
    found = []
    for number, stated in enumerate(sheet.curve_sheets, 1):
        with InputError.placed(f"sheets.{number}"):
            found.append(_Reader(stated, sheet.rated, sheet.intercoolers > 0).drawn(number))
    if (count := sum(len(each.lines) for each in found)) > MOST_LINES:
        raise InputError(
            f"sheets: they have {count} lines; the limit is {MOST_LINES}. Give all rows of a line one setting"
        )
    if len({each.vane_unit for each in found} - {None}) > 1:
        raise InputError("sheets: some give the vanes in degrees and others in per cent; use one scale")
    return found


class _Reader:
    def __init__(self, stated: CurveSheet, rated: Rated, is_cooled: bool):
        self.stated, self.suction, self.is_cooled = stated, suction_state(stated, rated), is_cooled
        self.zero, self.full_speed = (
            float(rated.barometer or q.STANDARD_PRESSURE),
            stated.speed or rated.speed,
        )
        self.notes: list[str] = []
        self.hundreds = {key: rated.given.get(key) for key in KEYS.values()} | {
            "flow": rated.flow and mass_flow_of(rated.flow, self.suction),
            "outlet_pressure": rated.discharge(rated.pressure),
        }

    def _tidied(self, table: Table) -> Tidied:
        if len(table) > MOST_ROWS:
            raise table.error(f"it has {len(table):,} rows; the limit is {MOST_ROWS:,}. Keep fewer points")
        return tidied(table, self.hundreds)

    def _curves(self, table: Table, kinds: Mapping[str, Kind]) -> dict[tuple[float, float], Curve]:
        read = read_points(table, kinds, self.suction, float(self.full_speed or 1.0), self.zero)
        if read.kind == "efficiency" and self.is_cooled:
            raise table.error(
                "name its column isothermal efficiency or polytropic efficiency, as it is meant"
            )
        self.notes += read.notes
        scale, found = self.suction.pressure if read.kind == "pressure ratio" else 1.0, {}
        for setting, rows in read.lines.items():
            rows = sorted(rows, key=lambda row: (row.flow, -row.value))
            flows, values = [r.flow * self.suction.density for r in rows], [r.value * scale for r in rows]
            found[setting] = Curve(KEYS[read.kind], flows, values, [row.place for row in rows])
        return found

    def _check_headings(self, table: Table, *values: Mapping[str, Kind]) -> None:
        for warning in heading_warnings(table, "polytropic", *values):
            if getattr(warning, "code", None) == CURVE_LINES_MERGED:
                raise table.error(warning)
            self.notes.append(warning)

    def _limits(self, within: Mapping[str, Table], key: str) -> Iterator[tuple[str, Curve]]:
        for name in (SURGE, BLOW_OFF):
            if name in within and name in self.stated.given:
                raise InputError(f"{name} is given, and the curves have rows for it too; keep one")
            if (table := within.get(name) or self.stated.given.get(name)) is None:
                continue
            with InputError.placed(name):
                parts = list(self._curves(self._tidied(table).table, RISES).values())
                if parts[0].key != key:
                    raise table.error("give it as the curves are given, both by pressure or both by head")
            rows = sorted(row for part in parts for row in zip(*part[1:], strict=True))
            yield name, Curve(key, *map(list, zip(*rows, strict=True)))

    def drawn(self, number: int) -> Drawn:
        stated = self.stated
        table, vane_unit, limits = self._tidied(stated.curves)
        rises, works = self._curves(table, RISES), {}
        self._check_headings(table, RISES, *[WORKS] * (stated.power_curves is None))
        if stated.power_curves is not None:
            second = self._tidied(stated.power_curves).table
            works = self._curves(second, WORKS)
            self._check_headings(second, WORKS)
        elif first_of(table, WORKS):
            works = self._curves(table, WORKS)
        speed = table.find(*SPEED.names)
        in_rpm = speed is not None and not is_relative(table, speed)
        is_share = not (in_rpm or self.full_speed)
        lines = []
        for (vanes, own), rise in rises.items():
            name = _line_name(vanes, vane_unit, speed and own, is_share)
            if rise.flows[-1] < 1.001 * rise.flows[0]:
                raise InputError(f"{rows_named(rise.places)}: {name} needs points at two flows at least")
            partner = next((k for k in works if k[0] == vanes and abs(k[1] / own - 1) < _SAME_SPEED), None)
            lines.append(Line(vanes if vane_unit else None, own, rise, partner and works.pop(partner), name))
        for work in works.values():
            raise InputError(
                f"{rows_named(work.places)}: no line of pressure has this vane setting and speed; head both "
                "tables alike, or remove these rows"
            )
        self._note_unused(lines, in_rpm)
        lines.sort(key=lambda line: (line.speed, line.vanes or 0.0))
        found = dict(self._limits(limits, lines[0].rise.key))
        flow = table.find(*FLOW.names)
        written = flow and table.conversion(flow, q.FLOW)
        basis = written.quantity if written and written.quantity is not q.FLOW else q.MASS_FLOW
        notes = list(dict.fromkeys(self.notes))
        return Drawn(number, stated, self.suction, lines, found, vane_unit, is_share, basis, notes)

    def _note_unused(self, lines: Sequence[Line], in_rpm: bool) -> None:
        keys = {line.work.key for line in lines if line.work}
        idle = {
            "motor_efficiency": "motor_power" not in keys and "without a column of motor power",
            "speed": in_rpm and "since the curves state their speeds",
        }
        for key, why in idle.items():
            if why and key in self.stated.given:
                self.notes.append(NO_EFFECT("{key} has no effect {why}", key=key, why=why))


def _line_name(vanes: float, unit: str | None, speed: float | None, is_share: bool) -> str:
    parts = [f"{vanes:g}°" if unit == "deg" else f"{vanes:g} %"] if unit else []
    if speed:
        parts.append(f"{100 * speed:.4g} % speed" if is_share else f"{speed:.6g} rpm")
    return f"the line at {', '.join(parts)}" if parts else "the line"


def bound_tables(stated: CurveSheet) -> Iterator[Binder]:
    """Say how the columns of each of a sheet's tables are taken."""
    yield columns.bound(stated.curves, RISES, *[WORKS] * (stated.power_curves is None))
    for key, kinds in (("power_curves", WORKS), (SURGE, RISES), (BLOW_OFF, RISES)):
        if key in stated.given:
            yield columns.bound(stated.given[key], kinds)
