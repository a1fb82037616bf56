"""A table's columns as readings by dotted path, in plain units."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from statistics import median
from typing import NamedTuple, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.values.paths import match_path
from polytrain.kit.composition import default_splits
from polytrain.kit.declarations import Number, choice, flag, names, text
from polytrain.kit.parameters import Parameters
from polytrain.kit.table_input import table_input
from polytrain.notices import Code, Notice
from polytrain.properties.methods import INTEGRATED, METHODS
from polytrain.quantities.binder import Binder
from polytrain.quantities.fault_codes import fault_codes
from polytrain.quantities.headings import name_key
from polytrain.quantities.table import Cell, Column, Table
from polytrain.studies.measured.guards import no_effect
from polytrain.studies.measured.keyed import as_written, by_path
from polytrain.studies.measured.stand_ins import nearest

COLUMN_UNUSED = Code("column_unused", "A column of a table is not used.")

BAROMETER = "ambient.pressure"
RUNNING = ".running"  # ends the path of a column that says whether a machine runs, read as 1 or 0
Row = Mapping[str, float]
# Beyond these a number is a historian's code for a fault.
_LARGEST = {q.PRESSURE: 1e9, q.TEMPERATURE: 3000.0, q.SPEED: 1e7}
_NEGATIVE_POWER = 0.1  # share of the usual power by which a meter may read below zero; assumed
_NEARLY, _MOST_TRIED = 0.85, 200  # likeness of a heading to a path, and columns tried for it; assumed
_STATES = dict.fromkeys(("1.0", "1", "true", "yes", "on", "run", "running"), 1.0)
_STATES |= dict.fromkeys(("0.0", "0", "false", "no", "off", "stop", "stopped"), 0.0)
_FRACTIONS = ("efficiency", "humidity", "opening", "fouling", "margin", "purity", "fraction")


class Source(Parameters):
    """Where the readings of one path come from."""

    exactly_one_of = (("column", "value"),)

    column: tuple[str, ...] | None = names("a heading, or several probes to average", default=None)
    unit: str | None = text("where the table gives none, or to say gauge", default=None)
    value: str | float | None = as_written("the same reading in every row")
    optional: bool = flag("a row is still good without it")
    role: str | None = choice(
        ("input", "result"),
        "whether the reading sets the model's input or is compared with its result",
        default=None,
    )

    def check(self) -> None:
        if self.column == ():
            raise InputError("column is an empty list; name a heading")
        if self.value is not None and self.unit is not None:
            raise InputError('a value carries its unit itself, as in value = "1 bar"; leave unit out')


class Measured(Parameters):
    """What every file of measurements gives."""

    title: str = text("shown above the results", default="")
    data: Table = table_input("the readings, one row for each point or moment")
    columns: dict[str, Source] = by_path(Source, "headings by path, where they differ", short_for="column")
    uncertainty: dict[str, str | float] = by_path(None, "of the instruments at 95 %, by kind or by path")
    method: str = choice(tuple(METHODS), "for the polytropic head between two states", default=INTEGRATED)


class Blank(str):
    """The words for a gap whose cell is empty, as against one that holds a fault."""


class Channel(NamedTuple):
    """One instrument. A flow's `quantity` is its basis: mass, standard or actual."""

    quantity: q.Quantity
    heading: str
    gauge: bool = False
    optional: bool = False
    role: str | None = None


@dataclass(frozen=True)
class Readings:
    """Rows of readings. A row lacks a path where its cell holds no number; `gaps` then says what it holds."""

    channels: Mapping[str, Channel]
    rows: tuple[Row, ...]
    gaps: tuple[Mapping[str, str], ...]
    held: frozenset[int] = frozenset()  # the rows that have an optional barometer from the nearest other
    lone_probes: Mapping[str, int] = field(default_factory=dict)  # rows whose mean lacks a probe, by path

    def faults(self, index: int) -> list[str]:
        """What a row lacks of the readings that are not optional."""
        return [gap for path, gap in self.gaps[index].items() if not self.channels[path].optional]

    def as_logged(self, index: int, path: str) -> float:
        """Return a gauge reading without what a logged barometer has added to it."""
        row = self.rows[index]
        return round(row[path] - row.get(BAROMETER, 0.0), 6)

    def shifted(self, path: str, steps: list[float]) -> Self:
        """A copy in which one instrument reads more by each row's step; gauges follow their barometer."""
        moved = [path] + [p for p, channel in self.channels.items() if channel.gauge and path == BAROMETER]
        rows = [
            {**row, **{p: row[p] + step for p in moved if p in row}}
            for row, step in zip(self.rows, steps, strict=True)
        ]
        return replace(self, rows=tuple(rows))


def read_columns(
    measured: Measured, binder: Binder, known: Mapping[str, q.Quantity], ambient_pressure: float
) -> Readings:
    """Read the paths in `columns`, and any other column that is headed by a known path."""
    table, sources = measured.data, dict(measured.columns)
    if not len(table):
        raise table.error("it has no rows")
    probes = {path: list(map(table.column, source.column or ())) for path, source in sources.items()}
    for column, path in binder.headed_by(known):
        if (
            path is not None
            and path not in measured.columns
            and not any(column is c for own in probes.values() for c in own)
        ):
            binder.assign(path, column, "average them in [columns], or remove one")
    probes |= {path: [column] for path, column in binder.columns.items()}
    sources |= {path: Source(column=column.heading) for path, column in binder.columns.items()}
    channels: dict[str, Channel] = {}
    rows: list[dict[str, float]] = [{} for _ in range(len(table))]
    gaps: list[dict[str, str]] = [{} for _ in rows]
    held, lone_probes = frozenset[int](), {}
    for path in sorted(sources, key=BAROMETER.__ne__):
        try:
            quantity = match_path(path, known) or q.RATIO
        except InputError:
            raise unknown_name("path", path, known).within("columns") from None
        with InputError.placed(path):
            channels[path], cells, lone_probes[path] = _channel(
                table, path, sources[path], probes[path], quantity
            )
        for column in probes[path]:
            if path.endswith(RUNNING):
                binder.note(column, path)
            else:
                binder.note_numbers(column, path, quantity, sources[path].unit, _is_fraction(path, quantity))
        if path == BAROMETER and channels[path].gauge:
            raise InputError(f"{BAROMETER} is the zero of gauge pressures; give it as absolute")
        if path == BAROMETER and channels[path].optional:
            cells, held = _held(cells)
        for row, gap, cell in zip(rows, gaps, cells, strict=True):
            if isinstance(cell, str):
                gap[path] = cell
            elif cell.gauge is not None:
                row[path] = cell.gauge + row.get(BAROMETER, ambient_pressure)
            else:
                row[path] = cell if quantity.alternatives else float(cell)
    return Readings(channels, tuple(rows), tuple(gaps), held, {p: n for p, n in lone_probes.items() if n})


def _held(cells: list[q.Measure | str]) -> tuple[list[q.Measure | str], frozenset[int]]:
    """Fill each gap from the nearest row; also return the rows that were filled."""
    having = [index for index, cell in enumerate(cells) if not isinstance(cell, str)]
    if not having:
        return cells, frozenset()
    return [cells[nearest(having, index)] for index in range(len(cells))], frozenset(range(len(cells))) - set(
        having
    )


def near_misses(binder: Binder, known: Collection[str]) -> Iterator[Notice]:
    """Name each unused column whose heading is nearly a path that no column gives."""
    taken = {use.meaning for use in binder.report().used}
    free = {name_key(path): path for path in known if path not in taken and "*" not in path}
    for column in binder.unused[:_MOST_TRIED]:
        for meant in get_close_matches(name_key(column.name), free, 1, _NEARLY):
            why = f"it is no path; if it is {free[meant]}, head it so or name it under [columns]"
            yield no_effect(repr(column.name), why).reworded("the column {notice}")


def assumed_readings(readings: Readings) -> Iterator[Assumption]:
    for path in readings.channels:
        owner, _, name = path.rpartition(".")
        if owner.rpartition(".")[2] == "gas":
            yield from (each.below(owner) for each in default_splits([name]))
    for path, count in readings.lone_probes.items():
        yield Assumption(path, "the mean of the probes that read", f"a probe is dead in {count} of the rows")


def _channel(
    table: Table, path: str, source: Source, columns: list[Column], quantity: q.Quantity
) -> tuple[Channel, list[q.Measure | str], int]:
    """The channel; each row's reading or why there is none; and how many means lack a probe."""
    lone = 0
    if source.column is None:
        value = Number(quantity=quantity, help="").read(source.value, True)
        cells: list[q.Measure | str] = [value if isinstance(value, q.Measure) else q.Measure(value, quantity)]
        cells *= len(table)
    else:
        probes = [_cells(table, column, path, source.unit, quantity) for column in columns]
        cells = probes[0] if len(probes) == 1 else [_mean(row) for row in zip(*probes, strict=True)]
        if len(probes) > 1:
            lone = sum(len({isinstance(cell, str) for cell in row}) > 1 for row in zip(*probes, strict=True))
    read = [cell for cell in cells if isinstance(cell, q.Measure)]
    if len({cell.quantity for cell in read}) > 1:
        raise table.error("the flows are on more than one basis; give all as mass, standard or actual flow")
    basis = read[0].quantity if read else (quantity.alternatives or (quantity,))[0]
    gauge = any(cell.gauge is not None for cell in read)
    return (
        Channel(basis, ", ".join(source.column or (path,)), gauge, source.optional, source.role),
        cells,
        lone,
    )


def _cells(
    table: Table, column: Column, path: str, unit: str | None, quantity: q.Quantity
) -> list[q.Measure | str]:
    if path.endswith(RUNNING):
        states = ((_STATES.get(str(cell).strip().casefold()), cell) for cell in column.cells)
        return [_gap(column, cell, False) if on is None else q.Measure(on, q.RATIO) for on, cell in states]
    codes, written = fault_codes(column.cells), column.cells
    column = column._replace(cells=tuple("" if cell in codes else cell for cell in written))
    is_fraction = _is_fraction(path, quantity)
    values = table.fractions(column, unit) if is_fraction else table.numbers(column, quantity, unit, 0.0)
    # A gauge reading is one that moves with the ambient pressure.
    raised = table.numbers(column, quantity, unit, 1e5) if quantity is q.PRESSURE else values
    found = table.conversion(column, quantity, unit)
    basis = quantity if found is None else found.quantity
    least = _least(quantity, [value for value in raised if value is not None])
    return [
        _gap(column, cell, cell in codes)
        if value is None or other is None or other < least or abs(value) > _LARGEST.get(quantity, 1e12)
        else q.Measure(value, getattr(value, "quantity", basis), None, None if other == value else value)
        for value, other, cell in zip(values, raised, written, strict=True)
    ]


def _is_fraction(path: str, quantity: q.Quantity) -> bool:
    return quantity is q.RATIO and path.endswith(_FRACTIONS)


def _least(quantity: q.Quantity, values: list[float]) -> float:
    """Below this no sound instrument reads: absolute zero, or a power against the column's usual sense."""
    if quantity is q.POWER and values and (usual := median(values)) > 0:
        return -_NEGATIVE_POWER * usual
    return 0.0 if quantity is q.TEMPERATURE else -math.inf


def _gap(column: Column, cell: Cell, is_code: bool) -> str:
    if is_code:
        return f"{column.name} reads {cell:.15g}, a code for a fault"
    return Blank(f"{column.name} is empty") if cell == "" else f"{column.name} reads {cell!r:.30}"


def _mean(probes: tuple[q.Measure | str, ...]) -> q.Measure | str:
    """The mean of the probes that work."""
    read = [probe for probe in probes if isinstance(probe, q.Measure)]
    if not read:
        return probes[0]
    if len({(probe.quantity, probe.gauge is None) for probe in read}) > 1:
        raise InputError(
            "probes to average must be of one kind: all gauge or all absolute, on one flow basis"
        )
    mean = sum(read) / len(read)
    return q.Measure(mean, read[0].quantity, None, None if read[0].gauge is None else mean)


def analysis(row: Row, prefix: str) -> dict[str, float]:
    """The mole amounts among a row's readings, such as gas.CO2. They must be the whole gas."""
    amounts = {path[len(prefix) :]: value for path, value in row.items() if path.startswith(prefix)}
    total = sum(amounts.values())
    if amounts and not (0.9 <= total <= 1.1 or 90 <= total <= 110):
        raise InputError(f"the gas analysis adds up to {total:.4g}; it must list every component")
    # An analyser at the end of its range reads a little below zero.
    return {name: 0.0 if -1e-3 * total < amount < 0 else amount for name, amount in amounts.items()}
